//! The patterns whose matchers are worth an instance.

use eqkit_term::{Builtin, Map, Stop, Term};
use eqkit_theory::Terms;

use crate::encode::is_computed;

/// The least subterms that have all variables, or else several that have as many as they can together.
pub(super) fn of(terms: &mut Terms, formula: Term, variables: &[Term]) -> Result<Vec<Vec<Term>>, Stop> {
    let (mut candidates, mut is_pattern) = (Vec::<(Term, Vec<Term>)>::new(), Map::<Term, bool>::default());
    for term in terms.subterms([formula], |term| !terms.is_ground(term)) {
        let is_plain = terms.builtin(term).is_none_or(|builtin| matches!(builtin, Builtin::Select | Builtin::Store));
        let is_fit = is_plain && terms.arguments(term).iter().all(|own| is_pattern.get(own) != Some(&false));
        is_pattern.insert(term, is_fit);
        if is_fit && !terms.is_variable(term) && !is_computed(terms, term) {
            terms.tick(terms.size(term).min(1 << 12) as usize + candidates.len())?;
            candidates.push((term, terms.variables([term])));
        }
    }
    let mut whole = Vec::from_iter(candidates.iter().filter(|own| own.1.len() == variables.len()).map(|own| own.0));
    // A sum alone matches in too many ways.
    if whole.iter().any(|&own| terms.theory_of(own).is_none()) {
        whole.retain(|&own| terms.theory_of(own).is_none());
    }
    let mut least: Vec<Term> = Vec::new();
    whole
        .into_iter()
        .for_each(|own| least.extend((!least.iter().any(|&smaller| terms.occurs(smaller, own))).then_some(own)));
    if !least.is_empty() {
        return Ok(least.into_iter().map(|own| vec![own]).collect());
    }
    let (mut trigger, mut missing) = (Vec::new(), variables.to_vec());
    let gain = |own: &[Term], missing: &[Term]| own.iter().filter(|variable| missing.contains(variable)).count();
    while let Some((best, own)) =
        candidates.iter().rev().max_by_key(|own| gain(&own.1, &missing)).filter(|own| gain(&own.1, &missing) > 0)
    {
        trigger.push(*best);
        missing.retain(|variable| !own.contains(variable));
    }
    Ok(vec![trigger])
}
