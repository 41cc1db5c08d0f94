//! Entailment of ground equations, by search.

use std::collections::BTreeSet;

use super::canon::{canon, operands};
use super::{Tree, node};

/// What is left of `whole` without `part`, as multisets.
pub fn without(whole: &[Tree], part: &[Tree]) -> Option<Vec<Tree>> {
    part.iter().try_fold(whole.to_vec(), |mut rest, element| {
        rest.remove(rest.iter().position(|other| other == element)?);
        Some(rest)
    })
}

/// All that one replacement of `from` by `to` gives, modulo C, AC and ACU.
pub fn replacements(term: &Tree, from: &Tree, to: &Tree) -> Vec<Tree> {
    let mut found = Vec::from_iter((term == from).then(|| to.clone()));
    if matches!(&*term.head, "u" | "v" | "bag") {
        let rest = without(&term.arguments, &operands(&term.head, from));
        found.extend(rest.map(|rest| canon(&node(&term.head, rest.into_iter().chain([to.clone()])))));
    }
    for (position, argument) in term.arguments.iter().enumerate() {
        for replaced in replacements(argument, from, to) {
            let mut copy = term.clone();
            copy.arguments[position] = replaced;
            found.push(canon(&copy));
        }
    }
    found
}

/// The terms that the equations make equal to `start`, or `None` if they are too many.
pub fn class(equations: &[(Tree, Tree)], start: &Tree) -> Option<BTreeSet<Tree>> {
    let steps: Vec<(Tree, Tree)> =
        equations.iter().flat_map(|(s, t)| [(canon(s), canon(t)), (canon(t), canon(s))]).collect();
    let (mut seen, mut open) = (BTreeSet::from([canon(start)]), std::collections::VecDeque::from([canon(start)]));
    while let Some(term) = open.pop_front() {
        open.extend(
            steps.iter().flat_map(|(from, to)| replacements(&term, from, to)).filter(|next| seen.insert(next.clone())),
        );
        if seen.len() > 150 || term.subterms().len() > 30 {
            return None;
        }
    }
    Some(seen)
}
