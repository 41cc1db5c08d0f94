//! Abelian groups, and those in which each element is its own inverse (XOR).

use eqkit_arith::{Rational, Ring};
use eqkit_term::{Bank, Stop, Symbol, Term, View};

use super::{Module, Summands, isolate, reweighted, solve};
use crate::law::{Law, axioms};
use crate::{Axiom, Ground, Multiset, PureProblem, Shape, Terms, Theory, Unifiers};

/// One of the theories `AG(plus, minus, zero)` and `XOR(plus, zero)`.
#[derive(Clone, Copy, Debug)]
pub struct Group {
    pub(crate) plus: Symbol,
    minus: Option<Symbol>,
    pub(crate) zero: Symbol,
}

impl Group {
    /// `XOR(plus, zero)`.
    pub fn xor(plus: Symbol, zero: Symbol) -> Self {
        Self { plus, minus: None, zero }
    }

    /// `AG(plus, minus, zero)`. This tells the signature how to print negative coefficients.
    pub fn abelian(bank: &mut Bank, plus: Symbol, minus: Symbol, zero: Symbol) -> Self {
        bank.signature.symbol_mut(plus).inverse = Some(minus);
        Self { plus, minus: Some(minus), zero }
    }

    pub(crate) fn laws(self, bank: &mut Bank) -> Vec<Law> {
        let mut laws = Multiset { symbol: self.plus, unit: Some(self.zero), idempotent: false }.laws(bank);
        let zero = bank.apply(self.zero, &[]);
        laws.push(self.minus.map_or(Law::Nilpotent(self.plus, zero), |minus| Law::Inverse(self.plus, minus, zero)));
        laws
    }
}

impl Module for Group {
    fn ring(self) -> Ring {
        if self.minus.is_some() { Ring::Integers } else { Ring::Bits }
    }

    fn summands(self, bank: &mut Bank, term: Term) -> Summands {
        match bank.view(term) {
            View::Apply(head, _) if head == self.zero => Summands::new(),
            View::Bag(head, all, _) | View::Sum(head, all, _) if head == self.plus => reweighted(bank, term, all),
            _ => vec![(term, Rational::ONE)],
        }
    }

    fn build(self, bank: &mut Bank, summands: Summands) -> Term {
        let (generators, coefficients): (Vec<Term>, Vec<Rational>) = summands.into_iter().unzip();
        match &coefficients[..] {
            [] => bank.apply(self.zero, &[]),
            [only] if only.is_one() => generators[0],
            _ if self.minus.is_none() => bank.bag(self.plus, &generators, &vec![1; generators.len()]),
            _ => bank.sum(self.plus, &generators, &coefficients),
        }
    }
}

impl Theory for Group {
    fn name(&self) -> &str {
        if self.minus.is_some() { "AG" } else { "XOR" }
    }

    fn symbols(&self) -> Vec<Symbol> {
        [self.plus].into_iter().chain(self.minus).chain([self.zero]).collect()
    }

    fn axioms(&self, bank: &mut Bank) -> Vec<Axiom> {
        let laws = self.laws(bank);
        axioms(bank, self.plus, laws)
    }

    fn shape(&self, symbol: Symbol) -> Shape {
        if symbol == self.plus { Shape::Multiset } else { Shape::Fixed }
    }

    fn apply(&self, terms: &mut Terms, symbol: Symbol, arguments: &[Term]) -> Result<Term, Stop> {
        let sign = if Some(symbol) == self.minus { Rational::MINUS_ONE } else { Rational::ONE };
        self.combine(terms, arguments.iter().map(|&argument| (argument, sign.clone())))
    }

    fn rebuild(&self, terms: &mut Terms, term: Term, arguments: &[Term]) -> Result<Term, Stop> {
        self.combine(terms, reweighted(terms, term, arguments))
    }

    fn isolate(&self, terms: &mut Terms, left: Term, right: Term) -> Result<Option<(Term, Term)>, Stop> {
        isolate(*self, terms, left, right)
    }

    fn ground(&self) -> Ground {
        Ground::Group(*self)
    }

    fn unifiers(&self, _: &mut Terms, problem: PureProblem) -> Result<Box<dyn Unifiers>, Stop> {
        Ok(solve::unifiers(*self, problem))
    }
}
