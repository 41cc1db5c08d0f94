//! The instructions that build terms of theories, and that choose among many AC patterns.

use eqkit_term::{Stop, Term, View};
use eqkit_theory::{Elements, Multiset};

use super::Machine;
use super::heap::{DRAFT, Value, draft};
use crate::code::{List, Register};
use crate::multiset::Bag;
use crate::multiset::select::Selection;

impl Machine<'_> {
    pub(super) fn canonize(&mut self, template: Term, arguments: List) -> Result<Value, Stop> {
        if let Some(theory) = self.terms.head(template).and_then(|symbol| self.program.multiset(symbol))
            && let Some(bag) = self.add_up(theory, template, arguments)?
        {
            return self.heap.build_bag(self.terms, theory.symbol, bag);
        }
        let arguments = self.export(arguments)?;
        self.terms.rebuild(template, &arguments).map(draft)
    }

    /// The sum, if all its elements are known to be normal. The largest bag among the operands is extended.
    fn add_up(&mut self, theory: Multiset, template: Term, arguments: List) -> Result<Option<Bag>, Stop> {
        let (mut largest, mut elements) = (Bag::default(), Elements::new());
        for (position, &register) in self.program.list(arguments).iter().enumerate() {
            let View::Bag(_, _, counts) = self.terms.view(template) else { return Ok(None) };
            let (value, copies, start) = (self.registers[register as usize], counts[position], elements.len());
            if copies == 1
                && let Some(mut bag) = self.normal_elements(theory, value)?
            {
                if bag.distinct > largest.distinct {
                    std::mem::swap(&mut bag, &mut largest);
                }
                self.heap.bags.elements(bag, &mut elements);
                continue;
            }
            let term = self.heap.export(self.terms, value)?;
            theory.flatten(self.terms, term, copies, &mut elements)?;
            let is_draft = value & DRAFT != 0 || self.heap.draft_bag(value).is_some();
            if is_draft && !elements[start..].iter().all(|element| self.heap.is_normal(element.0)) {
                return Ok(None);
            }
        }
        self.heap.bags.extend(self.terms, largest, elements).map(Some)
    }

    /// The bag of a value that is a sum of the theory, and no draft of the bank.
    fn normal_elements(&mut self, theory: Multiset, value: Value) -> Result<Option<Bag>, Stop> {
        if value & DRAFT == 0 { self.bag_of(theory, value) } else { Ok(None) }
    }

    /// The bag of a value that is a sum of the theory.
    pub(super) fn bag_of(&mut self, theory: Multiset, value: Value) -> Result<Option<Bag>, Stop> {
        match self.term_in(value) {
            Some(term) => self.heap.bags.convert(self.terms, theory, term),
            None => Ok(self.heap.bag(value).filter(|found| found.0 == theory.symbol).map(|found| found.1)),
        }
    }

    fn term_in(&self, value: Value) -> Option<Term> {
        if value & DRAFT == 0 { self.heap.opaque(value) } else { Some(Term::from_word(value & !DRAFT)) }
    }

    /// The first pattern from `start` on that may match. A long subject is cheaper to probe pattern by pattern.
    pub(super) fn select(&mut self, selection: &Selection, subject: Register, start: u32) -> Result<u32, Stop> {
        let theory = self.program.multiset(selection.symbol).expect("a selection is among sums");
        let bag = self.bag_of(theory, self.registers[subject as usize])?;
        let Some(bag) = bag.filter(|bag| bag.distinct <= selection.len() - start) else { return Ok(start) };
        let mut elements = Elements::new();
        self.heap.bags.elements(bag, &mut elements);
        self.terms.tick(elements.len())?;
        Ok(selection.first(self.terms, elements.iter().map(|element| element.0), start))
    }
}
