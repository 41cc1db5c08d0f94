//! Boolean rings.
//!
//! A canonical term is an exclusive or of distinct monomials, each a conjunction of distinct aliens.

mod boole;

use eqkit_arith::Rational;
use eqkit_term::{Bank, Stop, Symbol, Term};

use crate::law::{Law, axioms};
use crate::{Axiom, Ground, Group, Module, Multiset, PureProblem, Shape, Summands, Terms, Theory, Unifiers, identify};

/// The theory `BR(xor, and, zero, one)`.
#[derive(Clone, Copy, Debug)]
pub struct BooleanRing {
    /// The exclusive or.
    pub sums: Group,
    /// The conjunction.
    pub monomials: Multiset,
}

impl BooleanRing {
    /// The ring with these symbols.
    pub fn new(xor: Symbol, and: Symbol, zero: Symbol, one: Symbol) -> Self {
        Self { sums: Group::xor(xor, zero), monomials: Multiset { symbol: and, unit: Some(one), idempotent: true } }
    }

    fn multiply(self, terms: &mut Terms, factors: &[Term]) -> Result<Term, Stop> {
        let is_sum = |&factor: &Term| terms.head(factor).is_some_and(|f| f == self.sums.plus || f == self.sums.zero);
        let (sums, monomials): (Vec<Term>, Vec<Term>) = factors.iter().copied().partition(is_sum);
        let common = self.monomials.sum(terms, monomials.into_iter().map(|monomial| (monomial, 1)))?;
        let mut product = vec![(common, Rational::ONE)];
        for sum in sums {
            let mut expanded = Summands::new();
            for (right, _) in self.sums.summands(&mut terms.bank, sum) {
                for &(left, _) in &product {
                    expanded.push((self.monomials.sum(terms, [(left, 1), (right, 1)])?, Rational::ONE));
                }
                terms.budget.admit(size_of_val(&expanded[..]))?;
            }
            product = self.sums.ring().collect(expanded);
        }
        Ok(self.sums.build(&mut terms.bank, product))
    }
}

impl Theory for BooleanRing {
    fn name(&self) -> &str {
        "BR"
    }

    fn symbols(&self) -> Vec<Symbol> {
        [self.sums.plus, self.monomials.symbol, self.sums.zero].into_iter().chain(self.monomials.unit).collect()
    }

    fn axioms(&self, bank: &mut Bank) -> Vec<Axiom> {
        let distributive = Law::Distributive(self.monomials.symbol, self.sums.plus);
        let laws = [self.sums.laws(bank), self.monomials.laws(bank), vec![distributive]].concat();
        axioms(bank, self.sums.plus, laws)
    }

    fn shape(&self, symbol: Symbol) -> Shape {
        if symbol == self.monomials.symbol { Shape::Multiset } else { self.sums.shape(symbol) }
    }

    fn apply(&self, terms: &mut Terms, symbol: Symbol, arguments: &[Term]) -> Result<Term, Stop> {
        if symbol == self.sums.plus || symbol == self.sums.zero {
            self.sums.apply(terms, symbol, arguments)
        } else {
            self.multiply(terms, arguments)
        }
    }

    fn isolate(&self, terms: &mut Terms, left: Term, right: Term) -> Result<Option<(Term, Term)>, Stop> {
        self.sums.isolate(terms, left, right)
    }

    fn ground(&self) -> Ground {
        Ground::Boolean(*self)
    }

    fn unifiers(&self, _: &mut Terms, problem: PureProblem) -> Result<Box<dyn Unifiers>, Stop> {
        let ring = *self;
        Ok(identify(problem, move |terms, problem| boole::attempt(ring, terms, problem)))
    }
}
