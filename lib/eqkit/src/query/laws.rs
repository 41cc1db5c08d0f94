//! Axioms that are the laws of C or AC. Their symbols get those theories, which AC(X) decides.

use std::sync::Arc;

use eqkit_term::{Builtin, Map, Set, Stop, Symbol, Term};
use eqkit_theory::{Commutative, Multiset, Shape, Terms};

use super::combined::Premise;
use crate::state::State;

/// The free symbol that a formula commutes, or with `true` associates.
fn law(terms: &Terms, formula: Term) -> Option<(Symbol, bool)> {
    let (Some(Builtin::Equal), &[left, right]) = (terms.builtin(formula), terms.arguments(formula)) else {
        return None;
    };
    let symbol = terms.head(left).filter(|_| terms.theory_of(left).is_none() && terms.builtin(left).is_none())?;
    let operands =
        |term| <[Term; 2]>::try_from(terms.arguments(term)).ok().filter(|_| terms.head(term) == Some(symbol));
    let are_variables =
        |all: &[Term]| all.iter().all(|&own| terms.is_variable(own)) && terms.variables([left]).len() == all.len();
    let ([a, b], [c, d]) = (operands(left)?, operands(right)?);
    let associates = |[xy, z]: [Term; 2], [x, yz]: [Term; 2]| {
        operands(xy).is_some_and(|[first, y]| first == x && operands(yz) == Some([y, z]) && are_variables(&[x, y, z]))
    };
    match [a, b] == [d, c] && are_variables(&[a, b]) {
        true => Some((symbol, false)),
        false => (associates([a, b], [c, d]) || associates([c, d], [a, b])).then_some((symbol, true)),
    }
}

/// By root, its copy with other symbols, which may be associative.
fn renamed(terms: &mut Terms, roots: &[Term], symbols: &Map<Symbol, Symbol>) -> Result<Map<Term, Term>, Stop> {
    let subterms = terms.subterms(roots.iter().copied(), |_| true);
    let new_root = |terms: &Terms, term| terms.head(term).and_then(|root| symbols.get(&root).copied());
    // A sum that is only a part of one other gets no copy, since those of a long chain would take quadratic space.
    let (mut needed, mut seen) = (Set::from_iter(roots.iter().copied()), Set::default());
    for &term in &subterms {
        let is_sum = new_root(terms, term).is_some_and(|root| terms.shape(root) == Shape::Multiset);
        let is_inner = |part| is_sum && terms.head(part) == terms.head(term);
        needed.extend(terms.arguments(term).iter().filter(|&&part| !is_inner(part) || !seen.insert(part)));
    }
    let mut copies = Map::<Term, Term>::default();
    for term in subterms.into_iter().filter(|term| needed.contains(term)) {
        let (mut arguments, mut open) = (Vec::new(), vec![term]);
        while let Some(part) = open.pop() {
            match copies.get(&part) {
                Some(&copy) => arguments.push(copy),
                None => open.extend(terms.arguments(part).iter().rev()),
            }
        }
        let copy = match new_root(terms, term) {
            Some(symbol) => terms.apply(symbol, &arguments)?,
            None => terms.rebuild(term, &arguments)?,
        };
        copies.insert(term, copy);
    }
    Ok(copies)
}

impl State {
    /// Takes out such axioms, and returns their numbers. The other formulas get new symbols that have the theories.
    pub(super) fn build_in_laws(&mut self, premises: &mut Vec<Premise>) -> Result<Vec<usize>, Stop> {
        let laws = Vec::from_iter(premises.iter().filter_map(|premise| law(&self.terms, premise.0)));
        let mut symbols = Map::<Symbol, Symbol>::default();
        for &(old, _) in laws.iter().filter(|law| !law.1 && !self.shared.data.declares(law.0)) {
            symbols.entry(old).or_insert_with(|| {
                let info = self.terms.signature.symbol(old).clone();
                let symbol = self.terms.bank.signature.add_symbol(info);
                match laws.contains(&(old, true)) {
                    true => self.terms.add_theory(Arc::new(Multiset { symbol, unit: None, idempotent: false })),
                    false => self.terms.add_theory(Arc::new(Commutative(symbol))),
                };
                symbol
            });
        }
        let is_built_in =
            |premise: &mut Premise| law(&self.terms, premise.0).is_some_and(|law| symbols.contains_key(&law.0));
        let numbers = premises.extract_if(.., is_built_in).filter_map(|premise| premise.1).collect();
        let copies = renamed(&mut self.terms, &Vec::from_iter(premises.iter().map(|premise| premise.0)), &symbols)?;
        premises.iter_mut().for_each(|premise| premise.0 = copies[&premise.0]);
        Ok(numbers)
    }
}
