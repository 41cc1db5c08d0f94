//! Formulas as a program builds them.

use eqkit_decide::{self as decide, Connective};

use crate::error::Result;
use crate::state::State;
use crate::{Error, ErrorKind, Term};

/// A quantifier-free formula. `!formula` is its negation.
#[derive(Clone, Debug)]
pub struct Formula {
    shape: decide::Formula,
    /// The sides of its atoms, to be checked against the session.
    sides: Vec<(Term, Term)>,
}

impl Formula {
    /// `left = right`.
    pub fn equal(left: Term, right: Term) -> Self {
        Self { shape: decide::Formula::literal(left.id, right.id, true), sides: vec![(left, right)] }
    }

    /// `left != right`.
    pub fn different(left: Term, right: Term) -> Self {
        !Self::equal(left, right)
    }

    /// `left < right`, for numbers. Its negation is `left >= right`.
    pub fn less(left: Term, right: Term) -> Self {
        let mut shape = decide::Formula::default();
        shape.push(Connective::Less(left.id, right.id));
        Self { shape, sides: vec![(left, right)] }
    }

    /// The conjunction.
    pub fn and(self, other: Self) -> Self {
        self.join(other, Connective::And)
    }

    /// The disjunction.
    pub fn or(self, other: Self) -> Self {
        self.join(other, Connective::Or)
    }

    /// The implication.
    pub fn implies(self, other: Self) -> Self {
        (!self).or(other)
    }

    fn join(mut self, other: Self, connective: fn(u32, u32) -> Connective) -> Self {
        let (first, second) = (self.shape.root(), self.shape.append(&other.shape));
        self.shape.push(connective(first, second));
        self.sides.extend(other.sides);
        self
    }

    pub(crate) fn resolve(&self, state: &State) -> Result<decide::Formula> {
        state.resolve_pairs(&self.sides)?;
        let compares_others = |node: &Connective| matches!(*node, Connective::Less(left, _) if state.terms.arithmetic(state.terms.sort(left)).is_none());
        match self.shape.nodes().iter().any(compares_others) {
            true => Err(Error::new(ErrorKind::Sort, "`<` compares numbers")),
            false => Ok(self.shape.clone()),
        }
    }
}

impl std::ops::Not for Formula {
    type Output = Self;

    fn not(self) -> Self {
        Self { shape: self.shape.negated(), ..self }
    }
}
