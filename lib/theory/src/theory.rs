//! What a theory offers to the procedures that combine theories.

use std::sync::Arc;

use eqkit_term::{Bank, Stop, Substitution, Symbol, Term};

use crate::{
    Arithmetic, Axiom, BitVectors, BooleanRing, Branches, Gap, Group, Multiset, Properties, PureProblem, Shostak,
    Terms, Unifiers, unification,
};

/// The orders in which a symbol may take its arguments without changing its value.
pub type Permutations = &'static [&'static [usize]];

/// How the applications of a symbol relate to each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// It takes the arguments that it was declared with.
    Fixed,
    /// It is associative, so a redex can be a stretch of a longer application.
    Sequence,
    /// It is associative and commutative, so a redex can be any part of a longer application.
    Multiset,
}

/// The procedure for the ground equations of a theory.
#[derive(Clone)]
pub enum Ground {
    /// There is none, so its symbols count as free, and only entailments can be trusted.
    Unsupported,
    /// Congruence closure with arguments in any order.
    Commutative,
    /// Completion of equations between multisets.
    Multiset(Multiset),
    /// Gauss or Hermite.
    Group(Group),
    /// Solving, and Gröbner bases for products.
    Arithmetic(Arithmetic),
    /// Gröbner bases over GF(2).
    Boolean(BooleanRing),
    /// Slicing.
    Bits(BitVectors),
    /// The theory's own solver.
    Shostak(Arc<dyn Shostak>),
    /// The theory's own procedure, which exchanges equalities with the others.
    Procedure(Arc<dyn crate::Procedure>),
}

impl Ground {
    /// Whether it is that of numbers or of bit-vectors, which come with their sorts and are not declared.
    pub fn has_own_sorts(&self) -> bool {
        matches!(self, Self::Arithmetic(_) | Self::Bits(_))
    }
}

/// An equational theory over symbols of its own.
///
/// A subterm that is not headed by one of these symbols is an *alien*, which the theory treats as a
/// constant. Aliens are equal modulo the union exactly when their ids are.
pub trait Theory: Send + Sync {
    /// The name in a declaration, such as `AC`.
    fn name(&self) -> &str;

    /// The symbols that it claims, in the order of the declaration.
    fn symbols(&self) -> Vec<Symbol>;

    /// Its axioms, built without canonizing.
    fn axioms(&self, bank: &mut Bank) -> Vec<Axiom>;

    /// What its axioms say of it.
    fn properties(&self, bank: &Bank, axioms: &[Axiom]) -> Properties {
        Properties::of(bank, axioms)
    }

    /// Whether each unification problem has a finite complete set of unifiers.
    fn is_finitary(&self) -> bool {
        true
    }

    /// Whether a program has implemented it, so that eqkit takes its procedures on trust.
    fn is_external(&self) -> bool {
        false
    }

    /// Whether `symbol` is associative, and commutative too.
    fn shape(&self, _symbol: Symbol) -> Shape {
        Shape::Fixed
    }

    /// The canonical form of `symbol` applied to canonical arguments.
    ///
    /// It has no alien that an equal term lacks, so terms are layer-reduced.
    fn apply(&self, terms: &mut Terms, symbol: Symbol, arguments: &[Term]) -> Result<Term, Stop>;

    /// The canonical form of `term` with new arguments, each with the weight of the old one.
    fn rebuild(&self, terms: &mut Terms, term: Term, arguments: &[Term]) -> Result<Term, Stop> {
        let symbol = terms.head(term).expect("a term with arguments has a head");
        self.apply(terms, symbol, arguments)
    }

    /// Present if the axioms only permute arguments, so that equations decompose like free ones.
    fn permutations(&self) -> Option<Permutations> {
        None
    }

    /// The ways to match a pattern of this theory. A theory may offer them only for a pattern of which no part
    /// can vanish, as is so for all in a regular one.
    ///
    /// Different branches must give different values to some part of the pattern. Without a
    /// matcher, the equation goes to unification with constants.
    fn matchers(
        &self,
        _terms: &mut Terms,
        _pattern: Term,
        _subject: Term,
        _bindings: &Substitution,
    ) -> Result<Option<Box<dyn Branches>>, Stop> {
        Ok(None)
    }

    /// An equivalent equation whose left side is the one part of `left` that has variables, if the rest can change sides.
    fn isolate(&self, _terms: &mut Terms, _left: Term, _right: Term) -> Result<Option<(Term, Term)>, Stop> {
        Ok(None)
    }

    /// A complete set of unifiers. A theory with [`permutations`](Self::permutations) needs none.
    fn unifiers(&self, _terms: &mut Terms, _problem: PureProblem) -> Result<Box<dyn Unifiers>, Stop> {
        Ok(unification::none(Some(Gap::Unsupported("a theory has no unification procedure"))))
    }

    /// How ground equations of this theory are decided.
    fn ground(&self) -> Ground {
        Ground::Unsupported
    }
}
