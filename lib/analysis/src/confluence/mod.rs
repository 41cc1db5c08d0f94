//! Confluence of rewriting modulo C and AC.

mod closedness;
mod labelling;
mod refutation;
mod reversible;

use eqkit_term::{Set, Stop, Symbol};
use eqkit_theory::Terms;

use crate::equation::listed;
use crate::order::Space;
use crate::overlap::{CriticalPair, Prepared, critical_pairs};
use crate::reducts::Relation;
use crate::system::System;
use crate::termination::terminates;
use crate::unfolding::unfoldings;
use crate::walk::{symbols_in, tick_walk};
use crate::{Equation, Verdict};

/// What one method may cost.
const ATTEMPT: u64 = 600_000;

/// Whether every two reducts of a term have a common one.
pub fn is_confluent(terms: &mut Terms, rules: &[Equation], space: &Space) -> Result<Verdict, Stop> {
    let (pairs, mut relation) = (critical_pairs(terms, rules)?, Relation::new(terms, rules)?);
    if let Some(Some(lines)) =
        terms.within(ATTEMPT / 4, |terms| refutation::from_pairs(terms, &mut relation, &pairs, 12))?
    {
        return Ok(Verdict::No(lines));
    }
    let verdict = directly(terms, rules, &pairs, Some((space, true)))?;
    if !matches!(verdict, Verdict::Unknown(_)) {
        return Ok(verdict);
    }
    if let Some(Some(lines)) = terms.within(3 * ATTEMPT, |terms| refutation::search(terms, &mut relation, &pairs))? {
        return Ok(Verdict::No(lines));
    }
    if terms.theories().len() == 0 {
        if let Some(Some(verdict)) =
            terms.within(8 * ATTEMPT, |terms| reversible::criterion(terms, &mut relation, space))?
        {
            return Ok(verdict);
        }
        for method in [by_removing, by_adding, by_parts] {
            if let Some(Some(lines)) = terms.within(8 * ATTEMPT, |terms| method(terms, rules, &pairs, space))? {
                return Ok(Verdict::Yes(lines));
            }
        }
    }
    Ok(by_newman(terms, rules, &pairs, (space, false))?.unwrap_or(verdict))
}

/// With `termination`, that is searched for too; its flag asks for a brief search.
fn directly(
    terms: &mut Terms,
    rules: &[Equation],
    pairs: &[CriticalPair],
    termination: Option<(&Space, bool)>,
) -> Result<Verdict, Stop> {
    let mut relation = Relation::new(terms, rules)?;
    let is_plain = terms.theories().len() == 0;
    if is_plain
        && let Some(Some(reason)) = terms.within(ATTEMPT, |terms| closedness::criterion(terms, &mut relation, pairs))?
    {
        return Ok(Verdict::Yes(vec![reason.into()]));
    }
    if let Some(verdict) =
        termination.map(|termination| by_newman(terms, rules, pairs, termination)).transpose()?.flatten()
    {
        return Ok(verdict);
    }
    if is_plain
        && let Some(Some(lines)) =
            terms.within(2 * ATTEMPT, |terms| labelling::criterion(terms, &mut relation, pairs))?
    {
        return Ok(Verdict::Yes(lines));
    }
    Ok(Verdict::Unknown(vec![
        "termination is not shown, no criterion without it applies, and no two reducts are known not to join".into(),
    ]))
}

fn by_newman(
    terms: &mut Terms,
    rules: &[Equation],
    pairs: &[CriticalPair],
    (space, is_brief): (&Space, bool),
) -> Result<Option<Verdict>, Stop> {
    let Verdict::Yes(proof) = terminates(terms, rules, space, is_brief)? else { return Ok(None) };
    let mut system = System::default();
    rules.iter().try_for_each(|&rule| system.add(terms, rule, 0, true).map(drop))?;
    for pair in pairs {
        let normal = system.normalize_both(terms, pair.reducts)?.0;
        if normal.left != normal.right {
            return refutation::report(terms, pair.peak, normal, "are different normal forms")
                .map(|lines| Some(Verdict::No(lines)));
        }
    }
    let title = format!("by Newman's lemma: the critical pairs ({}) join, and the rules terminate, since", pairs.len());
    Ok(Some(Verdict::Yes([vec![title], proof].concat())))
}

fn proof(terms: &mut Terms, rules: &[Equation], space: Option<&Space>) -> Result<Option<Vec<String>>, Stop> {
    let pairs = critical_pairs(terms, rules)?;
    Ok(if let Verdict::Yes(lines) = directly(terms, rules, &pairs, space.map(|space| (space, true)))? {
        Some(lines)
    } else {
        None
    })
}

/// The proof for a system that differs by some rules, after those rules and the words around them.
fn amended(
    terms: &mut Terms,
    [before, after]: [&str; 2],
    rules: Vec<Equation>,
    proof: Vec<String>,
) -> Result<Vec<String>, Stop> {
    Ok([vec![before.into()], listed(terms, rules)?, vec![after.into()], proof].concat())
}

/// A rule whose sides the other rules join can be left out (Nagele, Felgenhauer and Middeldorp).
fn by_removing(
    terms: &mut Terms,
    rules: &[Equation],
    _: &[CriticalPair],
    space: &Space,
) -> Result<Option<Vec<String>>, Stop> {
    for is_reversed in [false, true] {
        let (mut kept, mut removed, mut order) = (rules.to_vec(), Vec::new(), rules.to_vec());
        order.sort_by_key(|rule| std::cmp::Reverse(rule.size(terms)));
        if is_reversed {
            order.reverse();
        }
        for rule in order {
            let others = Vec::from_iter(kept.iter().copied().filter(|&own| own != rule));
            let mut relation = Relation::new(terms, &others)?;
            if relation.reach(terms, rule.left, 60)?.meets(&relation.reach(terms, rule.right, 60)?) {
                kept = others;
                removed.push(rule);
            }
        }
        if removed.is_empty() {
            break;
        }
        if let Some(lines) = proof(terms, &kept, Some(space))? {
            return amended(terms, ["the other rules join the sides of", "and without these,"], removed, lines)
                .map(Some);
        }
    }
    Ok(None)
}

/// A rule that stands for several steps can be added: those that join critical pairs, or two steps in a row.
fn by_adding(
    terms: &mut Terms,
    rules: &[Equation],
    pairs: &[CriticalPair],
    _: &Space,
) -> Result<Option<Vec<String>>, Stop> {
    let (mut relation, mut joining, mut composed) = (Relation::new(terms, rules)?, Vec::new(), Vec::new());
    for pair in pairs {
        let [first, second] = pair.reducts.sides().map(|side| relation.reach(terms, side, 100));
        let (first, second) = (first?.terms, second?.terms);
        let Some(&right) = first.iter().filter(|own| second.contains(own)).min_by_key(|&&own| terms.size(own)) else {
            return Ok(None);
        };
        joining.extend(pair.reducts.sides().map(|left| Equation { left, right }));
    }
    let prepared: Vec<Prepared> = rules.iter().map(|&rule| Prepared::new(terms, rule)).collect::<Result<_, _>>()?;
    for rule in &prepared {
        composed.extend(
            relation.steps(terms, rule.rule().right)?.iter().map(|step| Equation { right: step.1, ..rule.rule() }),
        );
    }
    let mut narrowed = Vec::new();
    for rule in &prepared {
        unfoldings(terms, rule.rule(), &prepared, (false, false), |_, longer| {
            narrowed.push(longer);
            Ok(())
        })?;
    }
    for candidates in [joining, composed, narrowed] {
        let mut added: Vec<Equation> = Vec::new();
        for candidate in candidates.into_iter().filter(|own| own.left != own.right).take(40) {
            let (candidate, mut is_new) = (candidate.renamed(terms, 1)?, true);
            for known in rules.iter().chain(&added) {
                is_new = is_new && known.renamed(terms, 1)? != candidate;
            }
            added.extend((is_new && candidate.is_rule(terms)).then_some(candidate));
        }
        let all = [rules, &added].concat();
        if !added.is_empty()
            && let Some(Some(lines)) = terms.within(2 * ATTEMPT, |terms| proof(terms, &all, None))?
        {
            return amended(terms, ["several steps amount to each of", "and with these,"], added, lines).map(Some);
        }
    }
    Ok(None)
}

/// Confluence is modular for systems that share no symbol (Toyama).
fn by_parts(
    terms: &mut Terms,
    rules: &[Equation],
    _: &[CriticalPair],
    space: &Space,
) -> Result<Option<Vec<String>>, Stop> {
    let mut parts: Vec<(Set<Symbol>, Vec<Equation>)> = Vec::new();
    for &rule in rules {
        tick_walk(terms, rule.sides())?;
        terms.tick(parts.len())?;
        let mut own = (Set::from_iter(symbols_in(terms, rule.sides())), vec![rule]);
        while let Some(place) = parts.iter().position(|part| !part.0.is_disjoint(&own.0)) {
            let (symbols, others) = parts.remove(place);
            own.0.extend(symbols);
            own.1.splice(0..0, others);
        }
        parts.push(own);
    }
    let mut lines = vec!["the rules fall into parts that share no symbol, and each is confluent:".to_owned()];
    for (_, part) in parts.iter().filter(|_| parts.len() > 1) {
        let Verdict::Yes(own) = is_confluent(terms, part, space)? else { return Ok(None) };
        lines.extend([listed(terms, part.iter().copied())?, own].concat());
    }
    Ok((parts.len() > 1).then_some(lines))
}
