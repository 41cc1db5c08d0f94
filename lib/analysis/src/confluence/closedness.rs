//! The criteria for left-linear rules that need no termination.

use eqkit_term::{Map, Stop, Substitution, Term};
use eqkit_theory::Terms;

use crate::overlap::CriticalPair;
use crate::reducts::{Reached, Relation};
use crate::unify::find_matcher;
use crate::walk::is_linear;

/// How many reducts of a term are looked at.
const REDUCTS: usize = 300;

/// Some of the ways to choose one from each list.
fn choices(lists: &[&[Term]]) -> Vec<Vec<Term>> {
    lists.iter().fold(vec![Vec::new()], |all, list| {
        list.iter().flat_map(|&last| all.iter().map(move |own| [&own[..], &[last]].concat())).take(REDUCTS).collect()
    })
}

/// Terms that come from contracting a set of redexes at once.
fn developments(terms: &mut Terms, relation: &Relation, root: Term) -> Result<Reached, Stop> {
    let mut known: Map<Term, Vec<Term>> = Map::default();
    for term in terms.subterms([root], |_| true) {
        let mut all = Vec::new();
        for (_, rule) in relation.candidates(terms, term) {
            let Some(matcher) = find_matcher(terms, (rule.left, term), |_, matcher| Ok(Some(matcher.clone())))? else {
                continue;
            };
            for values in choices(&Vec::from_iter(matcher.entries().iter().map(|entry| &known[&entry.1][..]))) {
                let instance: Substitution = matcher.entries().iter().map(|entry| entry.0).zip(values).collect();
                all.push(terms.substitute(rule.right, &instance)?);
            }
        }
        for arguments in choices(&Vec::from_iter(terms.arguments(term).iter().map(|argument| &known[argument][..]))) {
            all.push(terms.rebuild(term, &arguments)?);
        }
        all.sort_unstable_by_key(|&own| (own != term, terms.size(own), own));
        all.dedup();
        known.insert(term, all);
    }
    Ok(Reached { terms: known.remove(&root).unwrap_or_default(), is_closed: false })
}

pub(super) fn criterion(
    terms: &mut Terms,
    relation: &mut Relation,
    pairs: &[CriticalPair],
) -> Result<Option<&'static str>, Stop> {
    if !relation.rules.iter().all(|rule| is_linear(terms, rule.left)) {
        return Ok(None);
    }
    if pairs.is_empty() {
        return Ok(Some("the rules are weakly orthogonal: left-linear, and each critical pair is trivial"));
    }
    let (mut is_developed, mut is_strong) = (true, relation.rules.iter().all(|rule| is_linear(terms, rule.right)));
    for pair in pairs {
        for (own, is_inner) in [(pair.reducts, true), (pair.reducts.reversed(), false)] {
            let others = relation.reach(terms, own.right, REDUCTS)?;
            let near = relation.steps(terms, own.left)?;
            is_strong &= near.iter().map(|step| step.1).chain([own.left]).any(|term| others.terms.contains(&term));
            if is_developed && (is_inner || pair.is_overlay) {
                let reached = developments(terms, relation, own.left)?;
                is_developed =
                    if pair.is_overlay { reached.meets(&others) } else { reached.terms.contains(&own.right) };
            }
        }
        if !is_developed && !is_strong {
            return Ok(None);
        }
    }
    Ok(Some(match is_strong {
        true => "the rules are linear, and each critical pair is strongly closed (Huet)",
        false => "the rules are left-linear, and each critical pair is almost development closed (van Oostrom)",
    }))
}
