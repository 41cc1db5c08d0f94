//! Stands in for native code on the platforms and in the builds that have none.

use super::{Exit, Machine};
use crate::Native;
use crate::code::Address;

#[derive(Default)]
pub(crate) struct Tier;

impl Tier {
    pub fn new(_: Native) -> Self {
        Self
    }

    pub fn warm(&mut self, _calls: u32) {}
}

impl Machine<'_> {
    pub(super) fn advance(&mut self, counter: Address) -> Exit {
        self.interpret::<false>(counter)
    }
}
