//! Two reducts of one term that cannot join: their caps clash, or all their reducts are known.

use eqkit_term::{Set, Stop, Term};
use eqkit_theory::Terms;

use crate::Equation;
use crate::cap::Caps;
use crate::names::with_plain_names;
use crate::overlap::{CriticalPair, Prepared, critical_pairs};
use crate::reducts::{Reached, Relation};
use crate::unfolding::unfoldings;
use crate::walk::{is_linear, symbols_in, tick_walk};

pub(super) fn report(terms: &mut Terms, peak: Term, reducts: Equation, reason: &str) -> Result<Vec<String>, Stop> {
    let [peak, first, second] =
        with_plain_names(terms, [peak, reducts.left, reducts.right])?.map(|term| terms.display(term).to_string());
    Ok(vec![format!("{peak} rewrites to {first} and to {second},"), format!("which {reason}")])
}

/// The rules that can ever apply in a reduct of a term, since all their symbols can come to be there.
fn usable(terms: &mut Terms, rules: &[Equation], term: Term) -> Result<Vec<Equation>, Stop> {
    tick_walk(terms, rules.iter().flat_map(|rule| rule.sides()).chain([term]))?;
    let (mut present, mut usable) = (Set::from_iter(symbols_in(terms, [term])), Vec::new());
    let mut waiting = Vec::from_iter(rules.iter().map(|&rule| (rule, symbols_in(terms, [rule.left]))));
    while let Some(place) = waiting.iter().position(|own| own.1.iter().all(|symbol| present.contains(symbol))) {
        terms.tick(place / 8)?;
        let (rule, _) = waiting.remove(place);
        present.extend(symbols_in(terms, [rule.right]));
        usable.push(rule);
    }
    Ok(usable)
}

/// Whether no reduct of `term` is one of the `known` terms, by the rules that it can use.
fn avoids(terms: &mut Terms, relation: &Relation, term: Term, known: &[Term]) -> Result<bool, Stop> {
    let rules = usable(terms, &relation.rules, term)?;
    terms.tick(8 * relation.rules.len())?;
    let never_shrinks = |rule: &Equation| {
        let variables = terms.variables([rule.left]).len();
        terms.size(rule.right) >= terms.size(rule.left)
            && is_linear(terms, rule.left)
            && terms.variables([rule.right]).len() == variables
    };
    let (grows, mut caps) = (rules.iter().all(never_shrinks), Caps::new(terms, &rules, false));
    let sources = Vec::from_iter(rules.iter().map(|rule| rule.right).chain([term]));
    let (possible, variables) = (Set::from_iter(symbols_in(terms, sources)), Set::from_iter(terms.variables([term])));
    for &other in known {
        tick_walk(terms, [other])?;
        let is_foreign =
            |own: &Term| terms.head(*own).map_or_else(|| !variables.contains(own), |root| !possible.contains(&root));
        let is_excluded =
            (grows && terms.size(other) < terms.size(term)) || terms.subterms([other], |_| true).iter().any(is_foreign);
        if !is_excluded && caps.may_join(terms, term, other)? {
            return Ok(false);
        }
    }
    Ok(true)
}

struct Refuter<'a> {
    relation: &'a mut Relation,
    caps: Caps,
    /// How many reducts of a term are looked at.
    most: usize,
}

impl Refuter<'_> {
    /// Looks for two terms that do not join, one from each list.
    fn compare(
        &mut self,
        terms: &mut Terms,
        peak: Term,
        [first, second]: [&[Term]; 2],
    ) -> Result<Option<Vec<String>>, Stop> {
        let mut reach = |all: &[Term]| -> Result<Vec<(Term, Reached)>, Stop> {
            all.iter().map(|&term| Ok((term, self.relation.reach(terms, term, 2 * self.most)?))).collect()
        };
        let (first, second) = (reach(first)?, reach(second)?);
        first
            .iter()
            .chain(&second)
            .filter(|own| own.1.is_closed && own.1.terms.len() == 1)
            .for_each(|own| self.caps.fix(terms, own.0));
        for ((left, own), (right, other)) in first.iter().flat_map(|own| second.iter().map(move |other| (own, other))) {
            terms.tick(own.terms.len())?;
            let reason = match (own.is_closed, other.is_closed) {
                _ if own.meets(other) => continue,
                (true, true) if own.terms.len() + other.terms.len() == 2 => "are different normal forms",
                (true, true) => "have finitely many reducts, and none in common",
                _ if !self.caps.may_join(terms, *left, *right)? => "differ at a place that no rule can change",
                (true, _) if avoids(terms, self.relation, *right, &own.terms)? => {
                    "do not join: the second reaches none of the few reducts of the first"
                }
                (_, true) if avoids(terms, self.relation, *left, &other.terms)? => {
                    "do not join: the first reaches none of the few reducts of the second"
                }
                _ => continue,
            };
            return report(terms, peak, Equation { left: *left, right: *right }, reason).map(Some);
        }
        Ok(None)
    }
}

pub(super) fn from_pairs(
    terms: &mut Terms,
    relation: &mut Relation,
    pairs: &[CriticalPair],
    most: usize,
) -> Result<Option<Vec<String>>, Stop> {
    let mut refuter = Refuter { caps: Caps::new(terms, &relation.rules, false), relation, most };
    for pair in pairs {
        let [first, second] = pair.reducts.sides().map(|side| {
            refuter.relation.reach(terms, side, most).map(|mut own| {
                own.terms.truncate(most);
                own.terms
            })
        });
        if let Some(lines) = refuter.compare(terms, pair.peak, [&first?, &second?])? {
            return Ok(Some(lines));
        }
    }
    Ok(None)
}

/// Also starts from the terms in the rules, and from the peaks of longer derivations.
pub(super) fn search(
    terms: &mut Terms,
    relation: &mut Relation,
    pairs: &[CriticalPair],
) -> Result<Option<Vec<String>>, Stop> {
    let rules = relation.rules.clone();
    let prepared: Vec<Prepared> = rules.iter().map(|&rule| Prepared::new(terms, rule)).collect::<Result<_, _>>()?;
    let mut starts =
        Vec::from_iter(pairs.iter().map(|pair| pair.peak).chain(rules.iter().flat_map(|rule| rule.sides())));
    let (mut longer, mut seen) = (rules.clone(), Set::default());
    for round in 0..3 {
        starts.retain(|&start| seen.insert(start));
        starts.sort_by_key(|&start| terms.size(start));
        let mut refuter =
            Refuter { caps: Caps::new(terms, &rules, false), relation, most: if round == 0 { 30 } else { 12 } };
        for start in std::mem::take(&mut starts).into_iter().take(300) {
            let mut reducts = refuter.relation.reach(terms, start, 4 * refuter.most)?.terms;
            reducts.sort_by_key(|&own| terms.size(own));
            reducts.truncate(refuter.most);
            if let Some(lines) = refuter.compare(terms, start, [&reducts, &reducts])? {
                return Ok(Some(lines));
            }
        }
        for derivation in longer.clone() {
            for mode in [(false, true), (true, true)] {
                let derivation = derivation.renamed(terms, 1)?;
                unfoldings(terms, derivation, &prepared, mode, |terms, own| {
                    longer.extend(Some(own.renamed(terms, 1)?).filter(|_| own.is_rule(terms)));
                    Ok(())
                })?;
            }
        }
        longer.sort_by_key(|own| (own.size(terms), *own));
        longer.dedup();
        longer.truncate(rules.len() + 40);
        starts.extend(longer.iter().map(|own| own.left));
        for pair in critical_pairs(terms, &longer)? {
            starts.push(Equation { left: pair.peak, right: pair.peak }.renamed(terms, 1)?.left);
        }
    }
    Ok(None)
}
