//! The patterns whose matchers are worth an instance.

use eqkit_term::{Builtin, Map, Set, Stop, Term};
use eqkit_theory::Terms;

use crate::kinds::is_computed;

/// The least subterms that have all variables, or else several that have as many as they can together.
pub(super) fn of(terms: &mut Terms, formula: Term, variables: &[Term]) -> Result<Vec<Vec<Term>>, Stop> {
    let open = terms.subterms([formula], |term| !terms.is_ground(term));
    // By each subterm that can be matched, its variables.
    let (mut candidates, mut patterns) = (Vec::new(), Map::<Term, Vec<Term>>::default());
    for &term in &open {
        let is_plain = terms.builtin(term).is_none_or(|builtin| matches!(builtin, Builtin::Select | Builtin::Store));
        let parts = || terms.arguments(term).iter().filter(|&&part| !terms.is_ground(part));
        if !is_plain || !parts().all(|part| patterns.contains_key(part)) {
            continue;
        }
        let mut own = Vec::from_iter(parts().flat_map(|part| &patterns[part]).copied());
        own.extend(terms.is_variable(term).then_some(term));
        terms.tick(own.len())?;
        own.sort_unstable();
        own.dedup();
        patterns.insert(term, own);
        candidates.extend((!terms.is_variable(term) && !is_computed(terms, term)).then_some(term));
    }
    let mut whole = Set::from_iter(candidates.iter().copied().filter(|own| patterns[own].len() == variables.len()));
    // A sum alone matches in too many ways.
    if whole.iter().any(|&own| terms.theory_of(own).is_none()) {
        whole.retain(|&own| terms.theory_of(own).is_none());
    }
    let (mut least, mut has_trigger) = (Vec::new(), Set::default());
    for term in open {
        let has_smaller = terms.arguments(term).iter().any(|part| has_trigger.contains(part));
        if has_smaller || whole.contains(&term) {
            has_trigger.insert(term);
            least.extend((!has_smaller).then(|| vec![term]));
        }
    }
    if !least.is_empty() {
        return Ok(least);
    }
    let (mut trigger, mut missing) = (Vec::new(), Set::from_iter(variables.iter().copied()));
    let work: usize = patterns.values().map(Vec::len).sum();
    loop {
        terms.tick(work)?;
        let gain = |own: &&Term| patterns[*own].iter().filter(|&variable| missing.contains(variable)).count();
        let Some(best) = candidates.iter().rev().max_by_key(gain).filter(|own| gain(own) > 0) else {
            return Ok(vec![trigger]);
        };
        trigger.push(*best);
        patterns[best].iter().for_each(|variable| _ = missing.remove(variable));
    }
}
