//! The view of the terms that describes an inference.
//!
//! Sharing lets one step have a term of millions of symbols, and nothing looks at the clock while a line is written.
//! So a trace shows only the start of a long term.

use std::ops::Deref;

use eqkit_term::Term;

use crate::Terms;

/// The most bytes of one term in a trace.
const LONGEST: usize = 4096;

/// The terms, with a `display` and an `equation` that cut a long term short.
#[derive(Clone, Copy)]
pub struct Tracing<'a>(pub(crate) &'a Terms);

impl Deref for Tracing<'_> {
    type Target = Terms;

    fn deref(&self) -> &Terms {
        self.0
    }
}

impl Tracing<'_> {
    /// The text of a term, or its start and `…`.
    pub fn display(&self, term: Term) -> String {
        self.0.display(term).abridged(LONGEST)
    }

    /// The text of an equation.
    pub fn equation(&self, left: Term, right: Term) -> String {
        format!("{} = {}", self.display(left), self.display(right))
    }
}
