//! The formats of the termination and confluence competitions: WST, for terms and for strings, and ARI.

mod ari;
mod section;
mod system;
mod tokens;
mod wst;

pub use self::ari::ari;
pub use self::wst::{srs, wst};
use crate::{ReadError, Statement};

/// What a file of rules amounts to.
pub struct Problem<'s> {
    /// The declarations, and then a [`Pair`](crate::Command::Pair) for each rule.
    pub statements: Vec<Statement<'s>>,
    /// The parts of the file that were skipped.
    pub warnings: Vec<ReadError>,
}
