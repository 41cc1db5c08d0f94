//! The rules that can rewrite between two pairs of a chain. Only they must be oriented.
//!
//! An AC symbol in a left side is usable too, since the usual argument would cut its sums apart.

use eqkit_sat::{Circuit, Literal};
use eqkit_term::{Map, Set, Symbol, Term};
use eqkit_theory::{Shape, Terms};

use crate::Equation;

fn sums_in(terms: &Terms, term: Term) -> impl Iterator<Item = Symbol> {
    terms
        .subterms([term], |_| true)
        .into_iter()
        .filter_map(|own| terms.head(own))
        .filter(|&root| terms.shape(root) == Shape::Multiset)
}

pub(super) fn rules(terms: &Terms, rules: &[Equation], pairs: &[Equation]) -> Vec<Equation> {
    let (mut usable, mut open) = (Set::default(), pairs.to_vec());
    while let Some(Equation { left, right }) = open.pop() {
        for symbol in
            terms.subterms([right], |_| true).into_iter().filter_map(|own| terms.head(own)).chain(sums_in(terms, left))
        {
            if usable.insert(symbol) {
                open.extend(rules.iter().filter(|rule| terms.head(rule.left) == Some(symbol)));
            }
        }
    }
    rules.iter().copied().filter(|rule| terms.head(rule.left).is_some_and(|root| usable.contains(&root))).collect()
}

/// For each of the usable rules, whether it stays so when the ordering ignores some arguments.
pub(super) fn flags(
    terms: &Terms,
    circuit: &mut Circuit,
    (rules, pairs): (&[Equation], &[Equation]),
    regards: impl Fn(Symbol, usize) -> Literal,
) -> Vec<Literal> {
    let mut by_symbol: Map<Symbol, Literal> = Map::default();
    let mut usable =
        |circuit: &mut Circuit, symbol| *by_symbol.entry(symbol).or_insert_with(|| circuit.solver.variable());
    let subterms = terms.subterms(pairs.iter().chain(rules).map(|own| own.right), |term| !terms.is_variable(term));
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
        let sums = Vec::from_iter(sums_in(terms, equation.left).map(|symbol| usable(circuit, symbol)));
        sums.iter().chain(reached.get(&equation.right)).for_each(|&needed| circuit.solver.add(&[!flag, needed]));
    }
    flags
}
