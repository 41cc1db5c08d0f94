//! The symbols that axioms share with another theory: linear sums, among them the successor, and constructors.

use eqkit_arith::Rational;
use eqkit_term::{Sort, Stop, Symbol, Term};
use eqkit_theory::{Module, Terms};

use super::clause::{self, Clause};

/// The coefficients of the summands, and the constant part.
pub(super) type Sum = (Vec<Rational>, Rational);

#[derive(Clone)]
pub(super) struct SharedSymbol {
    pub symbol: Symbol,
    pub sort: Sort,
    /// A constructor has none, and is the session's own symbol.
    pub sum: Option<Sum>,
}

impl SharedSymbol {
    pub fn is_successor(&self) -> bool {
        self.sum.as_ref().is_some_and(|(factors, offset)| *factors == [Rational::ONE] && *offset == Rational::ONE)
    }

    /// What it makes of terms of the session.
    pub fn apply(&self, session: &mut Terms, arguments: Vec<Term>) -> Result<Term, Stop> {
        let Some(((factors, offset), ring)) = self.sum.as_ref().zip(session.arithmetic(self.sort)) else {
            return session.apply(self.symbol, &arguments);
        };
        let one = session.bank.number(Rational::ONE, self.sort);
        ring.combine(session, arguments.into_iter().zip(factors.iter().cloned()).chain([(one, offset.clone())]))
    }
}

#[derive(Clone, Default)]
pub(super) struct Shared(pub Vec<SharedSymbol>);

impl Shared {
    pub fn symbols(&self) -> impl Iterator<Item = Symbol> {
        self.0.iter().map(|own| own.symbol)
    }

    pub fn root_of(&self, terms: &Terms, term: Term) -> Option<&SharedSymbol> {
        self.0.iter().find(|own| terms.head(term) == Some(own.symbol))
    }

    /// Whether a clause does more with a function into a shared sort than to say what its values are. If none does, a
    /// model stays one when the values that saturation leaves open become those of the other theory.
    pub fn is_constrained_by(&self, terms: &Terms, clause: &Clause) -> bool {
        let is_open =
            |&term: &Term| !terms.arguments(term).is_empty() && self.0.iter().any(|own| own.sort == terms.sort(term));
        let subterms = terms.subterms(clause::sides(clause), |_| true);
        let free = subterms.into_iter().filter(|&own| self.root_of(terms, own).is_none());
        free.flat_map(|own| terms.arguments(own)).any(is_open)
            || clause.iter().any(|own| !own.holds && own.equation.sides().iter().any(is_open))
    }
}
