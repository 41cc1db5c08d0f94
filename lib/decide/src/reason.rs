//! Why a fact holds, as a DAG that facts share.

use std::ops::Range;

use eqkit_term::{Term, index};

use crate::Source;
use crate::classes::Node;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Reason(u32);

impl Reason {
    /// For what holds in the theories alone.
    pub const TRIVIAL: Self = Self(0);
}

#[derive(Clone)]
pub(crate) enum Cause {
    Source(Source),
    /// A literal of a formula that holds for the one premise.
    Literal {
        left: Term,
        right: Term,
        is_equality: bool,
    },
    /// Two nodes are in one class. The path between them is looked up only when it is asked for.
    Equal(Node, Node),
    /// All the premises.
    Joint,
    /// Each term equals the next by the premise at its position. Only a proof records these.
    Chain(Box<[Term]>),
}

#[derive(Clone)]
pub(crate) struct Reasons {
    causes: Vec<(Cause, Range<u32>)>,
    premises: Vec<Reason>,
}

impl Default for Reasons {
    fn default() -> Self {
        Self { causes: vec![(Cause::Joint, 0..0)], premises: Vec::new() }
    }
}

impl Reasons {
    pub fn add(&mut self, cause: Cause, premises: &[Reason]) -> Reason {
        let start = index(self.premises.len());
        self.premises.extend_from_slice(premises);
        self.causes.push((cause, start..index(self.premises.len())));
        Reason(index(self.causes.len() - 1))
    }

    pub fn joint(&mut self, premises: &[Reason]) -> Reason {
        let mut real = premises.iter().copied().filter(|&premise| premise != Reason::TRIVIAL);
        match real.next() {
            Some(first) if real.any(|other| other != first) => self.add(Cause::Joint, premises),
            only => only.unwrap_or(Reason::TRIVIAL),
        }
    }

    pub fn equal(&mut self, a: Node, b: Node) -> Reason {
        if a == b { Reason::TRIVIAL } else { self.add(Cause::Equal(a, b), &[]) }
    }

    pub fn cause(&self, reason: Reason) -> &Cause {
        &self.causes[reason.0 as usize].0
    }

    pub fn premises(&self, reason: Reason) -> &[Reason] {
        let range = &self.causes[reason.0 as usize].1;
        &self.premises[range.start as usize..range.end as usize]
    }

    pub fn mark(&self) -> usize {
        self.causes.len()
    }

    pub fn truncate(&mut self, mark: usize) {
        self.causes.truncate(mark);
        self.premises.truncate(self.causes[mark - 1].1.end as usize);
    }
}
