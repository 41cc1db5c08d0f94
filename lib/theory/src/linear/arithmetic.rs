//! The integers and the rationals as commutative rings.
//!
//! A canonical term is a polynomial: a number, a monomial, or a sum of monomials in which the
//! number 1 carries the constant part. A monomial is an alien or a bag of aliens.

use eqkit_arith::{Rational, Ring};
use eqkit_term::{Bank, Sort, Stop, Substitution, Symbol, Term, View};

use super::{Module, Summands, isolate, product, reweighted, solve, total};
use crate::law::{Law, axioms};
use crate::{Axiom, Branches, Ground, Multiset, PureProblem, Shape, Terms, Theory, Unifiers};

/// The arithmetic of one sort.
#[derive(Clone, Copy, Debug)]
pub struct Arithmetic {
    sort: Sort,
    ring: Ring,
    plus: Symbol,
    minus: Symbol,
    times: Symbol,
}

impl Arithmetic {
    /// The ring over `sort`, with a binary sum and product and a unary minus.
    pub fn new(sort: Sort, ring: Ring, [plus, minus, times]: [Symbol; 3]) -> Self {
        Self { sort, ring, plus, minus, times }
    }

    /// The sort of its terms.
    pub fn sort(self) -> Sort {
        self.sort
    }

    /// The sum, the negation and the product.
    pub fn operations(self) -> [Symbol; 3] {
        [self.plus, self.minus, self.times]
    }

    /// The theory of its products alone.
    pub fn monomials(self) -> Multiset {
        Multiset { symbol: self.times, unit: None, idempotent: false }
    }

    /// The product of two canonical terms.
    pub fn multiply(self, terms: &mut Terms, left: Term, right: Term) -> Result<Term, Stop> {
        let monomials = self.monomials();
        let one = terms.bank.number(Rational::ONE, self.sort);
        let (left, right) = (self.summands(&mut terms.bank, left), self.summands(&mut terms.bank, right));
        terms.budget.admit(left.len().saturating_mul(right.len() * size_of::<(Term, Rational)>()))?;
        let mut all = Summands::new();
        for (m, a) in &left {
            for (n, b) in &right {
                let monomial = match (*m, *n) {
                    (unit, other) | (other, unit) if unit == one => other,
                    (m, n) => monomials.sum(terms, [(m, 1), (n, 1)])?,
                };
                all.push((monomial, product(terms, a, b)?));
            }
        }
        total(self, terms, all)
    }

    /// Whether `left` is below `right`, if their difference is a number.
    pub fn is_less(self, terms: &mut Terms, left: Term, right: Term) -> Result<Option<bool>, Stop> {
        let difference = self.combine(terms, [(left, Rational::ONE), (right, Rational::MINUS_ONE)])?;
        Ok(if let View::Number(value) = terms.view(difference) { Some(value.is_negative()) } else { None })
    }

    /// A power of a canonical term.
    pub fn power(self, terms: &mut Terms, base: Term, exponent: u32) -> Result<Term, Stop> {
        let mut result = terms.bank.number(Rational::ONE, self.sort);
        for bit in (0..u32::BITS - exponent.leading_zeros()).rev() {
            result = self.multiply(terms, result, result)?;
            if exponent >> bit & 1 == 1 {
                result = self.multiply(terms, result, base)?;
            }
        }
        Ok(result)
    }

    /// Multiplies in pairs, so that a long product is not copied once for each factor.
    fn multiply_all(self, terms: &mut Terms, mut factors: Vec<Term>) -> Result<Term, Stop> {
        while factors.len() > 1 {
            let mut pair = |pair: &[Term]| if let [a, b] = *pair { self.multiply(terms, a, b) } else { Ok(pair[0]) };
            factors = factors.chunks(2).map(&mut pair).collect::<Result<_, _>>()?;
        }
        Ok(factors[0])
    }
}

impl Module for Arithmetic {
    fn ring(self) -> Ring {
        self.ring
    }

    fn summands(self, bank: &mut Bank, term: Term) -> Summands {
        match bank.view(term) {
            View::Number(value) if value.is_zero() => Summands::new(),
            View::Number(value) => {
                let value = value.clone();
                vec![(bank.number(Rational::ONE, self.sort), value)]
            }
            View::Sum(head, monomials, _) if head == self.plus => reweighted(bank, term, monomials),
            _ => vec![(term, Rational::ONE)],
        }
    }

    fn build(self, bank: &mut Bank, summands: Summands) -> Term {
        let (monomials, coefficients): (Vec<Term>, Vec<Rational>) = summands.into_iter().unzip();
        match &coefficients[..] {
            [] => bank.number(Rational::ZERO, self.sort),
            [only] if only.is_one() => monomials[0],
            [only] if matches!(bank.view(monomials[0]), View::Number(_)) => bank.number(only.clone(), self.sort),
            _ => bank.sum(self.plus, &monomials, &coefficients),
        }
    }
}

impl Theory for Arithmetic {
    fn name(&self) -> &str {
        if self.ring == Ring::Integers { "Int" } else { "Rat" }
    }

    fn symbols(&self) -> Vec<Symbol> {
        vec![self.plus, self.minus, self.times]
    }

    fn axioms(&self, bank: &mut Bank) -> Vec<Axiom> {
        let Self { plus, minus, times, .. } = *self;
        let (zero, one) = (bank.number(Rational::ZERO, self.sort), bank.number(Rational::ONE, self.sort));
        let monoid = |f, unit| [Law::Associative(f), Law::Commutative(f), Law::RightUnit(f, unit)];
        let laws = monoid(plus, zero).into_iter().chain([Law::Inverse(plus, minus, zero)]).chain(monoid(times, one));
        axioms(bank, plus, laws.chain([Law::Distributive(times, plus)]))
    }

    fn shape(&self, symbol: Symbol) -> Shape {
        if symbol == self.minus { Shape::Fixed } else { Shape::Multiset }
    }

    fn apply(&self, terms: &mut Terms, symbol: Symbol, arguments: &[Term]) -> Result<Term, Stop> {
        if symbol == self.times {
            return self.multiply_all(terms, arguments.to_vec());
        }
        let sign = if symbol == self.minus { Rational::MINUS_ONE } else { Rational::ONE };
        self.combine(terms, arguments.iter().map(|&argument| (argument, sign.clone())))
    }

    fn rebuild(&self, terms: &mut Terms, term: Term, arguments: &[Term]) -> Result<Term, Stop> {
        let View::Bag(_, _, exponents) = terms.view(term) else {
            return self.combine(terms, reweighted(terms, term, arguments));
        };
        let powers =
            arguments.iter().zip(exponents.to_vec()).map(|(&base, exponent)| self.power(terms, base, exponent));
        let factors = powers.collect::<Result<_, _>>()?;
        self.multiply_all(terms, factors)
    }

    /// A product whose factors stay aliens in every instance is always a monomial, and so matches modulo AC alone.
    fn matchers(
        &self,
        terms: &mut Terms,
        pattern: Term,
        subject: Term,
        bindings: &Substitution,
    ) -> Result<Option<Box<dyn Branches>>, Stop> {
        let is_product = terms.head(pattern) == Some(self.times);
        if is_product && terms.arguments(pattern).iter().all(|&factor| terms.is_rigid(factor)) {
            return self.monomials().matchers(terms, pattern, subject, bindings);
        }
        Ok(None)
    }

    fn isolate(&self, terms: &mut Terms, left: Term, right: Term) -> Result<Option<(Term, Term)>, Stop> {
        isolate(*self, terms, left, right)
    }

    fn ground(&self) -> Ground {
        Ground::Arithmetic(*self)
    }

    fn unifiers(&self, _: &mut Terms, problem: PureProblem) -> Result<Box<dyn Unifiers>, Stop> {
        Ok(solve::unifiers(*self, problem))
    }
}
