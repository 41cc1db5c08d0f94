//! Terms as a program sees them.

use std::fmt;

use eqkit_term::{self as bank, View};

use crate::Reason;
use crate::state::State;

/// A term that a session keeps. Two from one session are `==` exactly when they are equal modulo the
/// built-in theories.
///
/// It lasts until the scope in which it was made is popped, or the session is reset. After that,
/// using it is an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Term {
    pub(crate) id: bank::Term,
    pub(crate) stamp: u64,
}

/// A term inside a session. It prints as text that reads back as the same term.
#[derive(Clone, Copy)]
pub struct TermRef<'s> {
    pub(crate) state: &'s State,
    pub(crate) id: bank::Term,
}

/// What is at the root of a term.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Root<'s> {
    /// A variable, by its name.
    Variable(String),
    /// A number or a bit-vector, as it is written.
    Number(String),
    /// A symbol, by its name.
    Symbol(&'s str),
}

impl<'s> TermRef<'s> {
    /// Its text for a message, which leaves out a huge term.
    pub(crate) fn brief(self) -> impl fmt::Display + 's {
        self.state.terms.display(self.id)
    }

    /// A handle that outlives this answer.
    pub fn keep(self) -> Term {
        self.state.keep(self.id)
    }

    /// What is at its root.
    pub fn root(self) -> Root<'s> {
        let signature = &self.state.terms.bank.signature;
        match self.state.terms.view(self.id) {
            View::Variable(name) => Root::Variable(signature.variable(name).text().to_owned()),
            View::Fresh(_) => Root::Variable(self.to_string()),
            View::Number(_) => Root::Number(self.to_string()),
            View::Apply(f, _) | View::Bag(f, ..) | View::Sum(f, ..) => Root::Symbol(signature.symbol(f).name.text()),
        }
    }

    /// Its arguments, each with a weight in decimal.
    ///
    /// Below a commutative symbol they are distinct and in no particular order, and the weight says
    /// how often each occurs. In arithmetic and in a group it is a coefficient. Otherwise it is 1.
    pub fn arguments(self) -> impl Iterator<Item = (Self, String)> {
        let bank = &self.state.terms.bank;
        bank.arguments(self.id).iter().enumerate().map(move |(position, &id)| {
            let weight = match bank.view(self.id) {
                View::Bag(_, _, counts) => counts[position].to_string(),
                View::Sum(_, _, coefficients) => coefficients[position].to_string(),
                _ => "1".to_owned(),
            };
            (Self { id, ..self }, weight)
        })
    }

    /// The name of its sort.
    pub fn sort(self) -> &'s str {
        self.state.terms.bank.signature.sort_name(self.state.terms.sort(self.id))
    }

    /// How many symbols it prints as, or `None` if sharing hides more than four billion.
    pub fn size(self) -> Option<usize> {
        Some(self.state.terms.size(self.id)).filter(|&size| size < u32::MAX).map(|size| size as usize)
    }

    /// Appends its text, as a part of the last query: more quickly than `Display`, and within that query's limits.
    ///
    /// Sharing can hide a text of any length. If the time runs out, the query is cancelled or `text` outgrows the
    /// memory limit, `text` stays as it was.
    #[inline]
    pub fn write_to(self, text: &mut String) -> Result<(), Reason> {
        self.state.write_term(text, self.id).map_err(Reason::of_stop)
    }
}

impl PartialEq for TermRef<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.state, other.state) && self.id == other.id
    }
}

impl Eq for TermRef<'_> {}

impl std::hash::Hash for TermRef<'_> {
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        self.id.hash(hasher);
    }
}

impl fmt::Display for TermRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.state.terms.display(self.id).write_to(f)
    }
}

impl fmt::Debug for TermRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
