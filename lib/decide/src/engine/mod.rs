//! The procedures for the pure equations of one theory.
//!
//! An engine hears of equations between pure terms, whose leaves are names of subterms. It reports
//! each equality between two names that follows, and can return to an earlier state.

pub(crate) mod binomial;
mod constructors;
pub(crate) mod lattice;
mod monomial;
mod polynomial;
mod ring;
mod shostak;

use std::sync::Arc;

use eqkit_arith::Ring;
use eqkit_term::{Map, Sort, Stop, Term, TheoryId, index};
use eqkit_theory::{Ground, Module, Multiset, Summands, Terms};

pub(crate) use monomial::Monomial;

use self::binomial::Binomials;
use self::constructors::Constructors;
use self::lattice::Abelian;
use self::ring::{Algebra, WithProducts};
use self::shostak::Substituting;
use crate::classes::{Classes, Node};
use crate::reason::Reason;

/// What an engine works on.
pub(crate) struct Context<'a> {
    pub terms: &'a mut Terms,
    pub classes: &'a mut Classes,
    /// The engine's own position.
    pub author: usize,
}

impl Context<'_> {
    /// Reports an inference on a pure equation, in the user's terms.
    pub fn trace(&mut self, inference: &str, left: Term, sign: &str, right: Term) -> Result<(), Stop> {
        if self.terms.tracer.is_some() {
            let (left, right) = (self.classes.meaning(self.terms, left)?, self.classes.meaning(self.terms, right)?);
            if left != right || inference == "Trivial" {
                self.terms.trace(inference, |terms| format!("{} {sign} {}", terms.display(left), terms.display(right)));
            }
        }
        Ok(())
    }

    pub fn report(&mut self, a: Node, b: Node, premises: &[Reason]) {
        if self.classes.find(a) != self.classes.find(b) {
            let reason = self.classes.reasons.joint(premises);
            self.classes.equate(a, b, reason, Some(self.author));
        }
    }
}

/// Work on a completion is wanted only where it can matter for terms up to this degree.
pub(crate) type Degree = u64;

/// How the relations of an engine can be written as rules over the user's own symbols.
#[derive(Clone, Copy)]
pub(crate) enum Form {
    /// They follow from congruences between the nodes.
    Free,
    Multiset(Multiset),
    Linear(LinearForm),
    Opaque,
}

/// A module, whichever theory it is.
#[derive(Clone, Copy)]
pub(crate) enum LinearForm {
    Group(eqkit_theory::Group),
    Arithmetic(eqkit_theory::Arithmetic),
}

impl Module for LinearForm {
    fn ring(self) -> Ring {
        match self {
            Self::Group(group) => group.ring(),
            Self::Arithmetic(arithmetic) => arithmetic.ring(),
        }
    }

    fn summands(self, bank: &mut eqkit_term::Bank, term: Term) -> Summands {
        match self {
            Self::Group(group) => group.summands(bank, term),
            Self::Arithmetic(arithmetic) => arithmetic.summands(bank, term),
        }
    }

    fn build(self, bank: &mut eqkit_term::Bank, summands: Summands) -> Term {
        match self {
            Self::Group(group) => group.build(bank, summands),
            Self::Arithmetic(arithmetic) => arithmetic.build(bank, summands),
        }
    }
}

pub(crate) trait Engine: Send {
    /// Whether a term of the theory is part of the pure term above it, and needs no name.
    fn absorbs(&self, _terms: &Terms, _term: Term) -> bool {
        true
    }

    /// Introduces a leaf.
    fn add(&mut self, context: &mut Context<'_>, leaf: Term) -> Result<(), Stop>;

    /// Takes in an equation, and does the work on it that needs no critical pairs.
    fn equate(&mut self, context: &mut Context<'_>, left: Term, right: Term, reason: Reason) -> Result<(), Stop>;

    /// Does one more step of completion, or returns `false` if none is needed.
    fn deduce(&mut self, _context: &mut Context<'_>, _degree: Degree) -> Result<bool, Stop> {
        Ok(false)
    }

    /// The normal form of a term of the theory over leaves and other aliens: a leaf if it equals one.
    fn normalize(&mut self, context: &mut Context<'_>, term: Term, used: &mut Vec<Reason>) -> Result<Term, Stop>;

    /// Tries to settle whether two terms with different normal forms are equal, with less work than a completion.
    fn connect(
        &mut self,
        _context: &mut Context<'_>,
        _ends: [Term; 2],
        _effort: u64,
        _used: &mut Vec<Reason>,
    ) -> Result<Option<bool>, Stop> {
        Ok(None)
    }

    /// What a leaf is bound to.
    fn value(&self, leaf: Term) -> Term {
        leaf
    }

    /// The rules, between pure terms.
    fn rules(&mut self, context: &mut Context<'_>) -> Result<Vec<(Term, Term)>, Stop>;

    fn form(&self) -> Form;

    /// Why all values of the theory's sort are equal, if they are.
    fn collapse(&self) -> Option<(Sort, Reason)> {
        None
    }

    fn checkpoint(&mut self);

    /// Returns to the newest checkpoint, and forgets it.
    fn rollback(&mut self);
}

/// The engine of a theory, unless congruence closure is all that it has.
pub(crate) fn of_theory(terms: &Terms, theory: TheoryId) -> Option<Box<dyn Engine>> {
    let linear = |form: LinearForm| Substituting::new(Arc::new(form), Form::Linear(form));
    Some(match terms.theory(theory).ground() {
        Ground::Unsupported | Ground::Procedure(_) | Ground::Commutative => return None,
        Ground::Multiset(multiset) => Box::new(Binomials::new(multiset)),
        Ground::Group(group) if group.ring() == Ring::Bits => Box::new(linear(LinearForm::Group(group))),
        Ground::Group(group) => Box::new(Abelian::new(group)),
        Ground::Arithmetic(ring) => {
            Box::new(WithProducts::new(linear(LinearForm::Arithmetic(ring)), Algebra::Numbers(ring)))
        }
        Ground::Boolean(ring) => {
            Box::new(WithProducts::new(linear(LinearForm::Group(ring.sums)), Algebra::Boolean(ring)))
        }
        Ground::Bits(bits) => Box::new(Substituting::new(Arc::new(bits), Form::Opaque)),
        Ground::Shostak(solver) => Box::new(Substituting::new(solver, Form::Opaque)),
    })
}

pub(crate) fn of_data() -> Box<dyn Engine> {
    Box::new(Constructors::default())
}

/// Small numbers for the leaves of an engine, in the order of their arrival.
#[derive(Clone, Default)]
pub(crate) struct Atoms {
    numbers: Map<Term, u32>,
    pub terms: Vec<Term>,
}

impl Atoms {
    pub fn number(&mut self, term: Term) -> u32 {
        *self.numbers.entry(term).or_insert_with(|| {
            self.terms.push(term);
            index(self.terms.len() - 1)
        })
    }

    pub fn term(&self, atom: u32) -> Term {
        self.terms[atom as usize]
    }

    pub fn truncate(&mut self, length: usize) {
        self.terms.drain(length..).for_each(|term| _ = self.numbers.remove(&term));
    }
}
