//! The decision procedures that Nelson and Oppen's method combines.

use eqkit_term::{Stop, Term};

use crate::Terms;

/// Some equations imply that one of the cases holds. A convex theory needs at most one case.
#[derive(Clone, Debug)]
pub struct Consequence {
    /// The positions of the equations. After these come those of the axioms, if the procedure is made of some.
    pub premises: Vec<usize>,
    /// Equations, whose sides are shared from then on. With none, the premises contradict each other.
    pub cases: Vec<(Term, Term)>,
}

/// Whether equations have a model that keeps the shared terms apart.
#[derive(Clone, Debug)]
pub enum Finding {
    /// They have one, and it is infinite.
    Satisfiable,
    /// They have none, by at least one consequence.
    Entails(Vec<Consequence>),
    /// It can tell only once these terms are shared too.
    Needs(Vec<Term>),
    /// The procedure cannot tell, for this reason.
    Unknown(&'static str),
}

/// A procedure for the ground equations of a stably infinite theory. It treats aliens as constants.
pub trait Procedure: Send + Sync {
    /// Tests the arrangement in which all shared terms differ. Each equation has another term on its left, and a shared one on its right.
    fn decide(&self, terms: &mut Terms, equations: &[(Term, Term)], shared: &[Term]) -> Result<Finding, Stop>;
}
