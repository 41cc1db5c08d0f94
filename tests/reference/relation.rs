//! The rewrite relation modulo C (`com`) and AC (`u` and `v`), by trying everything.

use std::collections::BTreeSet;

use super::canon::{canon, operands};
use super::{Tree, leaf, node};
use crate::support::Substitution;

pub type Rule = (Tree, Tree);

pub fn is_sum(term: &Tree) -> bool {
    matches!(&*term.head, "u" | "v")
}

fn all_match(pairs: &[(&Tree, Tree)], bindings: &Substitution) -> Vec<Substitution> {
    let step = |all: Vec<Substitution>, (pattern, subject): &(&Tree, Tree)| {
        all.iter().flat_map(|own| matchers(pattern, subject, own)).collect()
    };
    pairs.iter().fold(vec![bindings.clone()], step)
}

pub fn matchers(pattern: &Tree, subject: &Tree, bindings: &Substitution) -> Vec<Substitution> {
    if pattern.is_variable() {
        let mut own = bindings.clone();
        return Vec::from_iter((own.entry(pattern.head.clone()).or_insert(subject.clone()) == subject).then_some(own));
    }
    let in_order = |parts: Vec<Tree>| all_match(&Vec::from_iter(pattern.arguments.iter().zip(parts)), bindings);
    match &*pattern.head {
        head if head != subject.head => Vec::new(),
        "com" => {
            [in_order(subject.arguments.clone()), in_order(subject.arguments.iter().rev().cloned().collect())].concat()
        }
        head if is_sum(pattern) => {
            let (rest, count) = (canon(&node(head, pattern.arguments[1..].to_vec())), subject.arguments.len());
            let part = |mask: usize| {
                canon(&node(
                    head,
                    (0..count).filter(|place| mask >> place & 1 == 1).map(|place| subject.arguments[place].clone()),
                ))
            };
            let masks =
                (1..(1usize << count) - 1).filter(|mask| pattern.arguments[0].is_variable() || mask.is_power_of_two());
            let splits = BTreeSet::from_iter(masks.map(|mask| (part(mask), part(!mask))));
            splits
                .into_iter()
                .flat_map(|(first, others)| all_match(&[(&pattern.arguments[0], first), (&rest, others)], bindings))
                .collect()
        }
        _ => in_order(subject.arguments.clone()),
    }
}

/// A rule, and its extension by a variable.
pub fn extended((left, right): &Rule, rest: &str) -> Vec<Rule> {
    let widen = |side: &Tree| canon(&node(&left.head, [operands(&left.head, side), vec![leaf(rest)]].concat()));
    [(canon(left), canon(right))].into_iter().chain(is_sum(left).then(|| (widen(left), widen(right)))).collect()
}

pub fn at_root(rules: &[Rule], term: &Tree) -> BTreeSet<Tree> {
    let results = |(left, right): Rule| {
        matchers(&left, term, &Substitution::new()).into_iter().map(move |own| canon(&right.substitute(&own)))
    };
    rules.iter().flat_map(|rule| extended(rule, "Rest")).flat_map(results).collect()
}

pub fn with_argument(term: &Tree, place: usize, new: Tree) -> Tree {
    let mut changed = term.clone();
    changed.arguments[place] = new;
    canon(&changed)
}

pub fn reducts(rules: &[Rule], term: &Tree) -> BTreeSet<Tree> {
    let below =
        |(place, argument)| reducts(rules, argument).into_iter().map(move |new| with_argument(term, place, new));
    term.arguments.iter().enumerate().flat_map(below).chain(at_root(rules, term)).collect()
}

pub fn normal_form(rules: &[Rule], term: &Tree) -> Tree {
    let term = canon(&term.map(|argument| normal_form(rules, argument)));
    at_root(rules, &term).first().map_or(term.clone(), |reduct| normal_form(rules, reduct))
}

/// All that a term rewrites to in at least one step, unless that is many or large terms.
pub fn reachable(rules: &[Rule], term: &Tree) -> Option<BTreeSet<Tree>> {
    let (mut all, mut open) = (BTreeSet::new(), vec![canon(term)]);
    while let Some(term) = open.pop() {
        (all.len() < 60 && term.subterms().len() < 14).then_some(())?;
        open.extend(reducts(rules, &term).into_iter().filter(|reduct| all.insert(reduct.clone())));
    }
    Some(all)
}
