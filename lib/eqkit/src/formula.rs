//! Formulas as a program builds them.

use eqkit_decide::{self as decide, Connective};

use crate::Term;
use crate::error::Result;
use crate::state::State;

/// A quantifier-free formula. `!formula` is its negation.
#[derive(Clone, Debug)]
pub struct Formula {
    shape: decide::Formula,
    /// The sides of its equations, to be checked against the session.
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
        state.resolve_pairs(&self.sides).map(|_| self.shape.clone())
    }
}

impl std::ops::Not for Formula {
    type Output = Self;

    fn not(self) -> Self {
        Self { shape: self.shape.negated(), ..self }
    }
}
