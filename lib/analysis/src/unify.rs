//! Matching and unification modulo C and AC, with a quick way for small free terms.

use eqkit_rewrite::Searcher;
use eqkit_term::{Obstacle, Stop, Substitution, Term};
use eqkit_theory::Terms;
use smallvec::{SmallVec, smallvec};

use crate::walk::{LARGE, tick_walk};

/// Whether two terms have different roots at a position that has only free symbols above it. `None` if
/// they have not, but a theory stands in the way.
fn clashes(terms: &Terms, left: Term, right: Term, mut meet: impl FnMut(Term, Term) -> bool) -> Option<bool> {
    let (mut open, mut is_plain): (SmallVec<[_; 16]>, _) = (smallvec![(left, right)], true);
    // Sharing can make a walk over a large term exponential, and the general procedures exploit it.
    if terms.size(left) >= LARGE {
        return (terms.is_ground(left) && terms.is_ground(right)).then_some(left != right);
    }
    while let Some((s, t)) = open.pop() {
        match (terms.head(s), terms.head(t)) {
            _ if terms.is_ground(s) && (s == t || terms.is_ground(t)) => {
                if s != t {
                    return Some(true);
                }
            }
            (Some(f), Some(g)) if f != g => return Some(true),
            (Some(f), Some(_)) if terms.signature.symbol(f).theory.is_some() => is_plain = false,
            (Some(_), Some(_)) => {
                terms.arguments(s).iter().zip(terms.arguments(t)).for_each(|(&a, &b)| open.push((a, b)))
            }
            _ if meet(s, t) => {}
            _ => return Some(true),
        }
    }
    is_plain.then_some(false)
}

/// Whether a matcher has an extension to one more pair, which it then is. `None` if that takes a theory's matcher.
pub(crate) fn extend_matcher(
    terms: &Terms,
    (pattern, subject): (Term, Term),
    matcher: &mut Substitution,
) -> Option<bool> {
    if terms.size(pattern) > terms.size(subject) || terms.sort(pattern) != terms.sort(subject) {
        return Some(false);
    }
    let bind = |variable, value| match matcher.get(variable) {
        None if terms.is_variable(variable) => {
            matcher.bind(variable, value);
            true
        }
        known => known == Some(value),
    };
    clashes(terms, pattern, subject, bind).map(|clashes| !clashes)
}

/// The first value that `visit` has for a matcher. The variables of the subject are constants.
pub(crate) fn find_matcher<T>(
    terms: &mut Terms,
    (pattern, subject): (Term, Term),
    mut visit: impl FnMut(&mut Terms, &Substitution) -> Result<Option<T>, Stop>,
) -> Result<Option<T>, Stop> {
    let mut matcher = Substitution::default();
    terms.tick(2)?;
    match extend_matcher(terms, (pattern, subject), &mut matcher) {
        Some(false) => Ok(None),
        Some(true) => visit(terms, &matcher),
        None => {
            terms.tick(20)?;
            tick_walk(terms, [pattern])?;
            Searcher::default().find_matcher(terms, (pattern, subject), visit)
        }
    }
}

pub(crate) fn matches(terms: &mut Terms, pattern: Term, subject: Term) -> Result<bool, Stop> {
    Ok(find_matcher(terms, (pattern, subject), |_, _| Ok(Some(())))?.is_some())
}

/// Visits a complete set of unifiers. Their new variables are not in `context`.
pub(crate) fn each_unifier(
    terms: &mut Terms,
    (left, right): (Term, Term),
    context: &[Term],
    mut visit: impl FnMut(&mut Terms, &Substitution) -> Result<(), Stop>,
) -> Result<(), Stop> {
    terms.tick(2)?;
    if terms.sort(left) != terms.sort(right) || clashes(terms, left, right, |_, _| true) == Some(true) {
        return Ok(());
    }
    if terms.theories().len() == 0 && terms.size(left).max(terms.size(right)) < LARGE {
        return unify(terms, left, right)?.map_or(Ok(()), |unifier| visit(terms, &unifier));
    }
    // C and AC keep the size, and no instance is smaller than its term.
    let outgrows = |term, ground| terms.is_ground(ground) && terms.size(term) > terms.size(ground).max(LARGE);
    if outgrows(left, right) || outgrows(right, left) {
        return Ok(());
    }
    let mut searcher = Searcher::default();
    tick_walk(terms, context.iter().copied().chain([left, right]))?;
    terms.tick(100)?;
    searcher
        .find_unifier(terms, (left, right), context, |terms, unifier| visit(terms, unifier).map(|()| None::<()>))?;
    // Modulo C and AC there is always a finite complete set, so only a limit can leave a gap.
    searcher.gap.map_or(Ok(()), |_| Err(Stop::Obstacle(Obstacle::IncompleteUnifiers)))
}

/// Robinson's algorithm. The unifier is idempotent at every step.
fn unify(terms: &mut Terms, left: Term, right: Term) -> Result<Option<Substitution>, Stop> {
    let (mut open, mut unifier): (SmallVec<[_; 16]>, _) = (smallvec![(left, right)], Substitution::default());
    while let Some((s, t)) = open.pop() {
        let (s, t) = (unifier.get(s).unwrap_or(s), unifier.get(t).unwrap_or(t));
        terms.tick(1)?;
        let (variable, value) = match (terms.head(s), terms.head(t)) {
            _ if s == t => continue,
            (Some(f), Some(g)) if f != g => return Ok(None),
            (Some(_), Some(_)) => {
                open.extend(terms.arguments(s).iter().copied().zip(terms.arguments(t).iter().copied()));
                continue;
            }
            (_, None) => (t, terms.substitute(s, &unifier)?),
            _ => (s, terms.substitute(t, &unifier)?),
        };
        if !terms.is_ground(value) && !terms.is_variable(value) && terms.occurs(variable, value) {
            return Ok(None);
        }
        let single = Substitution::from_iter([(variable, value)]);
        let updated = unifier.entries().iter().map(|&(own, old)| Ok((own, terms.substitute(old, &single)?)));
        unifier = updated.chain([Ok((variable, value))]).collect::<Result<_, Stop>>()?;
    }
    Ok(Some(unifier))
}
