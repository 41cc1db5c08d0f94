//! Associativity and commutativity, with or without a unit and idempotence: AC, ACU, ACI and ACUI.
//!
//! A canonical term is a bag of at least two aliens, an alien, or the unit.

mod basis;
mod cover;
mod match_bags;
mod match_sets;

use eqkit_term::{Bank, Excess, Stop, Substitution, Symbol, Term, View};
use smallvec::SmallVec;

use crate::law::{Law, axioms};
use crate::{Axiom, Branches, Ground, PureProblem, Shape, Terms, Theory, Unifiers};

/// Terms with their multiplicities.
pub type Elements = SmallVec<[(Term, u32); 16]>;

/// One of the theories `AC(f)`, `ACU(f, e)`, `ACI(f)` and `ACUI(f, e)`.
#[derive(Clone, Copy, Debug)]
pub struct Multiset {
    /// The binary symbol.
    pub symbol: Symbol,
    /// Its unit.
    pub unit: Option<Symbol>,
    /// Whether `f(X, X) = X`.
    pub idempotent: bool,
}

impl Multiset {
    /// Appends the aliens of `copies` copies of a term.
    #[inline]
    pub fn flatten(self, bank: &Bank, term: Term, copies: u32, elements: &mut Elements) -> Result<(), Stop> {
        match bank.view(term) {
            View::Bag(symbol, arguments, counts) if symbol == self.symbol => {
                for (&argument, count) in arguments.iter().zip(counts) {
                    elements.push((argument, count.checked_mul(copies).ok_or(Stop::TooLarge(Excess::Copies))?));
                }
            }
            View::Apply(symbol, _) if Some(symbol) == self.unit => {}
            _ => elements.push((term, copies)),
        }
        Ok(())
    }

    /// The aliens of a term, by increasing id.
    pub fn elements(self, bank: &Bank, term: Term) -> Elements {
        let mut elements = Elements::new();
        self.flatten(bank, term, 1, &mut elements).expect("one copy cannot overflow");
        elements
    }

    /// The sum of aliens in any order. Without a unit there must be at least one.
    #[inline]
    pub fn build(self, terms: &mut Terms, elements: &mut [(Term, u32)]) -> Result<Term, Stop> {
        terms.tick(elements.len())?;
        if !elements.is_sorted_by_key(|element| element.0) {
            elements.sort_by_key(|element| element.0);
        }
        let mut arguments: SmallVec<[Term; 16]> = SmallVec::with_capacity(elements.len());
        let mut counts: SmallVec<[u32; 16]> = SmallVec::with_capacity(elements.len());
        for &(term, count) in elements.iter().filter(|element| element.1 > 0) {
            match counts.last_mut().filter(|_| arguments.last() == Some(&term)) {
                Some(_) if self.idempotent => {}
                Some(last) => *last = last.checked_add(count).ok_or(Stop::TooLarge(Excess::Copies))?,
                None => {
                    arguments.push(term);
                    counts.push(if self.idempotent { 1 } else { count });
                }
            }
        }
        Ok(match counts[..] {
            [] => terms.bank.apply(self.unit.expect("an empty sum needs a unit"), &[]),
            [1] => arguments[0],
            _ => terms.bank.bag(self.symbol, &arguments, &counts),
        })
    }

    /// The sum of canonical terms, each taken some number of times.
    #[inline]
    pub fn sum(self, terms: &mut Terms, operands: impl IntoIterator<Item = (Term, u32)>) -> Result<Term, Stop> {
        let mut elements = Elements::new();
        for (term, copies) in operands {
            self.flatten(terms, term, copies, &mut elements)?;
            terms.budget.admit(elements.len() * size_of::<(Term, u32)>())?;
        }
        self.build(terms, &mut elements)
    }

    pub(crate) fn laws(self, bank: &mut Bank) -> Vec<Law> {
        let mut laws = vec![Law::Associative(self.symbol), Law::Commutative(self.symbol)];
        laws.extend(self.unit.map(|unit| Law::RightUnit(self.symbol, bank.apply(unit, &[]))));
        laws.extend(self.idempotent.then_some(Law::Idempotent(self.symbol)));
        laws
    }
}

impl Theory for Multiset {
    fn name(&self) -> &str {
        match (self.unit, self.idempotent) {
            (None, false) => "AC",
            (Some(_), false) => "ACU",
            (None, true) => "ACI",
            (Some(_), true) => "ACUI",
        }
    }

    fn symbols(&self) -> Vec<Symbol> {
        [self.symbol].into_iter().chain(self.unit).collect()
    }

    fn axioms(&self, bank: &mut Bank) -> Vec<Axiom> {
        let laws = self.laws(bank);
        axioms(bank, self.symbol, laws)
    }

    fn shape(&self, symbol: Symbol) -> Shape {
        if symbol == self.symbol { Shape::Multiset } else { Shape::Fixed }
    }

    fn apply(&self, terms: &mut Terms, _: Symbol, arguments: &[Term]) -> Result<Term, Stop> {
        self.sum(terms, arguments.iter().map(|&argument| (argument, 1)))
    }

    fn rebuild(&self, terms: &mut Terms, term: Term, arguments: &[Term]) -> Result<Term, Stop> {
        let View::Bag(_, _, counts) = terms.view(term) else { return Ok(term) };
        let mut elements = Elements::new();
        for (&argument, &copies) in arguments.iter().zip(counts) {
            self.flatten(terms, argument, copies, &mut elements)?;
            terms.budget.admit(elements.len() * size_of::<(Term, u32)>())?;
        }
        self.build(terms, &mut elements)
    }

    fn matchers(
        &self,
        terms: &mut Terms,
        pattern: Term,
        subject: Term,
        bindings: &Substitution,
    ) -> Result<Option<Box<dyn Branches>>, Stop> {
        let (pattern, subject) = (self.elements(terms, pattern), self.elements(terms, subject));
        Ok(Some(match self.idempotent {
            true => match_sets::start(*self, terms, &pattern, &subject, bindings)?,
            false => match_bags::start(*self, terms, &pattern, subject, bindings)?,
        }))
    }

    fn ground(&self) -> Ground {
        Ground::Multiset(*self)
    }

    fn unifiers(&self, terms: &mut Terms, problem: PureProblem) -> Result<Box<dyn Unifiers>, Stop> {
        let basis = basis::of(*self, terms, &problem)?;
        Ok(cover::unifiers(*self, problem, basis))
    }
}
