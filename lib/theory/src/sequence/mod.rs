//! Associativity, with or without a unit: A and AU.
//!
//! A canonical term is a word of at least two aliens, an alien, or the unit.

mod levi;
mod match_words;

use eqkit_term::{Bank, Stop, Substitution, Symbol, Term};

use crate::law::{Law, axioms};
use crate::{Axiom, Branches, PureProblem, Shape, Terms, Theory, Unifiers};

/// One of the theories `A(f)` and `AU(f, e)`.
#[derive(Clone, Copy, Debug)]
pub struct Sequence {
    /// The binary symbol.
    pub symbol: Symbol,
    /// Its unit.
    pub unit: Option<Symbol>,
}

impl Sequence {
    /// The aliens of a term, in order.
    fn letters<'a>(self, bank: &'a Bank, term: &'a Term) -> &'a [Term] {
        match bank.head(*term) {
            Some(head) if head == self.symbol || Some(head) == self.unit => bank.arguments(*term),
            _ => std::slice::from_ref(term),
        }
    }

    /// The word of these aliens. Without a unit there must be at least one.
    fn build(self, terms: &mut Terms, letters: &[Term]) -> Result<Term, Stop> {
        terms.tick(letters.len())?;
        Ok(match letters {
            [] => terms.bank.apply(self.unit.expect("an empty word needs a unit"), &[]),
            [letter] => *letter,
            _ => terms.bank.apply(self.symbol, letters),
        })
    }
}

impl Theory for Sequence {
    fn name(&self) -> &str {
        if self.unit.is_some() { "AU" } else { "A" }
    }

    fn symbols(&self) -> Vec<Symbol> {
        [self.symbol].into_iter().chain(self.unit).collect()
    }

    fn axioms(&self, bank: &mut Bank) -> Vec<Axiom> {
        let unit = self.unit.map(|unit| bank.apply(unit, &[]));
        let units = unit.into_iter().flat_map(|e| [Law::LeftUnit(self.symbol, e), Law::RightUnit(self.symbol, e)]);
        axioms(bank, self.symbol, [Law::Associative(self.symbol)].into_iter().chain(units))
    }

    fn is_finitary(&self) -> bool {
        false
    }

    fn shape(&self, symbol: Symbol) -> Shape {
        if symbol == self.symbol { Shape::Sequence } else { Shape::Fixed }
    }

    fn apply(&self, terms: &mut Terms, _: Symbol, arguments: &[Term]) -> Result<Term, Stop> {
        let length: usize = arguments.iter().map(|argument| self.letters(terms, argument).len()).sum();
        terms.budget.admit(terms.bytes().saturating_add(2 * length * size_of::<Term>()))?;
        let letters: Vec<Term> = arguments.iter().flat_map(|argument| self.letters(terms, argument)).copied().collect();
        self.build(terms, &letters)
    }

    fn matchers(
        &self,
        terms: &mut Terms,
        pattern: Term,
        subject: Term,
        bindings: &Substitution,
    ) -> Result<Option<Box<dyn Branches>>, Stop> {
        match_words::start(*self, terms, pattern, subject, bindings).map(Some)
    }

    fn unifiers(&self, terms: &mut Terms, problem: PureProblem) -> Result<Box<dyn Unifiers>, Stop> {
        Ok(levi::unifiers(*self, terms, problem))
    }
}
