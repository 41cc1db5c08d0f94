//! The rules that can rewrite between two pairs of a chain. Only they must be oriented.
//!
//! An AC symbol in a left side is usable too, since the usual argument would cut its sums apart.

use eqkit_sat::{Circuit, Literal};
use eqkit_term::{Map, Set, Stop, Symbol, Term};
use eqkit_theory::{Shape, Terms};

use crate::Equation;
use crate::walk::{symbols_in, tick_walk};

fn sums_in(terms: &Terms, term: Term) -> impl Iterator<Item = Symbol> {
    symbols_in(terms, [term]).into_iter().filter(|&root| terms.shape(root) == Shape::Multiset)
}

pub(super) fn rules(terms: &Terms, rules: &[Equation], pairs: &[Equation]) -> Vec<Equation> {
    let mut by_root = Map::<Option<Symbol>, Vec<Equation>>::default();
    rules.iter().for_each(|&rule| by_root.entry(terms.head(rule.left)).or_default().push(rule));
    // The pairs of one rule share their subterms, so each is walked once as a call and once as a part of a left side.
    let (mut usable, mut open, mut calls, mut patterns) =
        (Set::default(), pairs.to_vec(), Set::default(), Set::default());
    while let Some(Equation { left, right }) = open.pop() {
        let roots = |side, seen: &mut Set<Term>| {
            terms.subterms([side], |term| seen.insert(term)).into_iter().filter_map(|term| terms.head(term))
        };
        let sums = roots(left, &mut patterns).filter(|&root| terms.shape(root) == Shape::Multiset);
        for symbol in roots(right, &mut calls).chain(sums) {
            if usable.insert(symbol) {
                open.extend(by_root.get(&Some(symbol)).into_iter().flatten());
            }
        }
    }
    rules.iter().copied().filter(|rule| terms.head(rule.left).is_some_and(|root| usable.contains(&root))).collect()
}

/// For each of the usable rules, whether it stays so when the ordering ignores some arguments.
pub(super) fn flags(
    terms: &mut Terms,
    circuit: &mut Circuit,
    (rules, pairs): (&[Equation], &[Equation]),
    regards: impl Fn(Symbol, usize) -> Literal,
) -> Result<Vec<Literal>, Stop> {
    let mut by_symbol: Map<Symbol, Literal> = Map::default();
    let mut usable =
        |circuit: &mut Circuit, symbol| *by_symbol.entry(symbol).or_insert_with(|| circuit.solver.variable());
    let subterms = terms.subterms(pairs.iter().chain(rules).map(|own| own.right), |term| !terms.is_variable(term));
    terms.tick(subterms.len())?;
    let reached: Map<Term, Literal> = subterms.iter().map(|&term| (term, circuit.solver.variable())).collect();
    for (&term, root) in subterms.iter().filter_map(|term| Some((term, terms.head(*term)?))) {
        let own = usable(circuit, root);
        circuit.solver.add(&[!reached[&term], own]);
        for (place, argument) in
            terms.arguments(term).iter().enumerate().filter_map(|(place, own)| Some((place, reached.get(own)?)))
        {
            circuit.solver.add(&[
                !reached[&term],
                !regards(root, if terms.theory_of(term).is_some() { 0 } else { place }),
                *argument,
            ]);
        }
    }
    let flags = Vec::from_iter(rules.iter().filter_map(|rule| terms.head(rule.left)).map(|root| usable(circuit, root)));
    for (equation, &flag) in rules.iter().zip(&flags).chain(pairs.iter().map(|pair| (pair, &Literal::TRUE))) {
        tick_walk(terms, [equation.left])?;
        let sums = Vec::from_iter(sums_in(terms, equation.left).map(|symbol| usable(circuit, symbol)));
        sums.iter().chain(reached.get(&equation.right)).for_each(|&needed| circuit.solver.add(&[!flag, needed]));
    }
    Ok(flags)
}
