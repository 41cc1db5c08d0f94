//! The protocol between a combination method and the unification procedure of one theory.
//!
//! A pure problem has the theory's own symbols and variables only. Some variables are *constants*:
//! they stand for aliens, so a unifier may bind one to another constant and to nothing else.

use eqkit_term::{Sort, Stop, Term};
use smallvec::{SmallVec, smallvec};

use crate::Terms;

/// A variable that stands for an alien.
#[derive(Clone, Copy, Debug)]
pub struct Constant {
    /// The variable.
    pub variable: Term,
    /// The theories that the alien can belong to, as bits. With none, it equals no other constant.
    pub labels: u64,
    /// A term that the alien is an instance of.
    pub shape: Term,
    /// Whether the alien is `shape` itself.
    pub is_fixed: bool,
}

impl Constant {
    /// A quick test of whether two different constants can stand for one alien.
    pub fn may_equal(&self, other: &Self, terms: &Terms) -> bool {
        /// How many pairs of subterms are compared.
        const EFFORT: usize = 16;
        if self.labels & other.labels == 0
            || (self.is_fixed && other.is_fixed)
            || terms.sort(self.variable) != terms.sort(other.variable)
        {
            return false;
        }
        let mut pairs: SmallVec<[(Term, Term); EFFORT]> = smallvec![(self.shape, other.shape)];
        for _ in 0..EFFORT {
            let Some((s, t)) = pairs.pop() else { break };
            if s != t && terms.is_rigid(s) && terms.is_rigid(t) {
                if terms.head(s) != terms.head(t) || (terms.is_ground(s) && terms.is_ground(t)) {
                    return false;
                }
                if terms.theory_of(s).is_none() {
                    pairs.extend(
                        terms.arguments(s).iter().copied().zip(terms.arguments(t).iter().copied()).take(EFFORT),
                    );
                }
            }
        }
        true
    }
}

/// Equations in one theory, with constants and restrictions on where they may occur.
#[derive(Clone, Debug, Default)]
pub struct PureProblem {
    /// The equations.
    pub equations: Vec<(Term, Term)>,
    /// The constants, by increasing variable.
    pub constants: Vec<Constant>,
    /// Pairs of a constant and a variable whose value must not contain it.
    pub restrictions: Vec<(Term, Term)>,
    /// Variables that other theories have bound, and that are best left alone.
    pub contested: Vec<Term>,
    /// The number of the first fresh variable that a unifier may introduce.
    pub first_parameter: u32,
    /// How far a theory that is not finitary searches.
    pub depth: u32,
}

impl PureProblem {
    /// What is known of a variable, if it is a constant.
    pub fn constant(&self, variable: Term) -> Option<&Constant> {
        self.constants.binary_search_by_key(&variable, |constant| constant.variable).ok().map(|i| &self.constants[i])
    }

    /// The variables and constants of the equations, from left to right.
    pub fn atoms(&self, terms: &Terms) -> Vec<Term> {
        terms.variables(self.equations.iter().flat_map(|&(left, right)| [left, right]))
    }

    /// Whether a unifier keeps the restrictions.
    ///
    /// In a regular theory no instance loses a constant, so this filter keeps a set complete.
    pub fn permits(&self, terms: &Terms, unifier: &Unifier) -> bool {
        let value = |variable| unifier.bindings.iter().find(|entry| entry.0 == variable).map_or(variable, |e| e.1);
        self.restrictions.iter().all(|&(constant, variable)| !terms.occurs(value(constant), value(variable)))
    }
}

/// An idempotent substitution, with the fresh variables that it introduces.
#[derive(Clone, Debug, Default)]
pub struct Unifier {
    /// Variables and their values.
    pub bindings: Vec<(Term, Term)>,
    parameters: Vec<Term>,
}

impl Unifier {
    /// Introduces a fresh variable. They are numbered from the problem's first, without gaps.
    #[inline]
    pub fn parameter(&mut self, terms: &mut Terms, problem: &PureProblem, sort: Sort) -> Term {
        let parameter = terms.bank.fresh(problem.first_parameter + eqkit_term::index(self.parameters.len()), sort);
        self.parameters.push(parameter);
        parameter
    }

    /// The fresh variables, in the order of their numbers.
    pub fn parameters(&self) -> &[Term] {
        &self.parameters
    }

    /// Makes this the identity.
    pub fn clear(&mut self) {
        self.bindings.clear();
        self.parameters.clear();
    }
}

/// Why a set of solutions may lack some.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gap {
    /// A search that need not end was cut off; a deeper one may find more.
    Depth,
    /// The problem is outside what the procedure decides.
    Unsupported(&'static str),
}

/// A lazy set of unifiers of a pure problem.
pub trait Unifiers {
    /// Overwrites `unifier` with the next one, or returns `false` if there is none.
    fn next(&mut self, terms: &mut Terms, unifier: &mut Unifier) -> Result<bool, Stop>;

    /// After the last unifier: why the set is not complete, if it is not.
    fn gap(&self) -> Option<Gap> {
        None
    }

    /// Whether it is known that there is no further unifier, and no gap.
    fn is_exhausted(&self) -> bool {
        false
    }

    /// Whether a later call needs terms that `next` has made. If not, they may be freed.
    fn keeps_terms(&self) -> bool {
        false
    }

    /// Whether no unifier is an instance of another, when constants stay distinct.
    fn is_minimal(&self) -> bool {
        false
    }
}

struct Empty(Option<Gap>);

impl Unifiers for Empty {
    fn next(&mut self, _: &mut Terms, _: &mut Unifier) -> Result<bool, Stop> {
        Ok(false)
    }

    fn gap(&self) -> Option<Gap> {
        self.0
    }
}

pub(crate) fn none(gap: Option<Gap>) -> Box<dyn Unifiers> {
    Box::new(Empty(gap))
}
