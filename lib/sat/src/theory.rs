//! The boundary between the search and what its literals mean.

use crate::Literal;

/// It hears of each literal once, in the order of the trail, and always before the next level is opened.
pub trait Theory {
    /// Why it ends a search.
    type Error;

    /// Hears of the work that was done.
    fn tick(&mut self, work: usize) -> Result<(), Self::Error>;

    /// A decision follows.
    fn open_level(&mut self) {}

    /// Only this many levels stay. It may have no more than that.
    fn backtrack(&mut self, _level: usize) {}

    /// Adds what the literals so far imply, or returns some of them that contradict each other.
    fn propagate(
        &mut self,
        _new: &[Literal],
        _implied: &mut Vec<Literal>,
    ) -> Result<Option<Vec<Literal>>, Self::Error> {
        Ok(None)
    }

    /// Adds the literals that one of its own was implied by. It is asked only if a conflict needs them.
    fn explain(&mut self, _literal: Literal, _premises: &mut Vec<Literal>) {}

    /// The way to decide the variable of a literal, which is otherwise that literal.
    fn phase(&self, saved: Literal) -> Literal {
        saved
    }
}

/// No theory, and a function that hears of the work.
pub(crate) struct Plain<F>(pub F);

impl<E, F: FnMut(usize) -> Result<(), E>> Theory for Plain<F> {
    type Error = E;

    fn tick(&mut self, work: usize) -> Result<(), E> {
        (self.0)(work)
    }
}
