//! Shostak theories: a canonizer, which is that of the [`Theory`](crate::Theory), and a solver.

use eqkit_term::{Stop, Term};

use crate::Terms;

/// The solved form of an equation.
pub enum Solved {
    /// No values of the leaves satisfy it.
    Unsatisfiable,
    /// It holds exactly when, for some values of the new parameters, these bindings do. No bound
    /// leaf occurs in a value.
    Bindings(Vec<(Term, Term)>),
}

/// What a solver may ask about the leaves of an equation, which are variables.
pub trait Leaves {
    /// How much work it is to bind a leaf. A solver that has the choice binds a cheap one.
    fn cost(&self, leaf: Term) -> usize;

    /// A new leaf, whose value is that of `meaning` wherever the equation holds.
    fn parameter(&mut self, terms: &mut Terms, meaning: Term) -> Result<Term, Stop>;
}

/// The solver of a theory in which an entailed equation is one between equal canonical forms.
pub trait Shostak: Send + Sync {
    /// Solves an equation between different canonical terms of the theory.
    fn solve(&self, terms: &mut Terms, left: Term, right: Term, leaves: &mut dyn Leaves) -> Result<Solved, Stop>;
}
