//! Takes off the layers in which the sides of a large equation agree.
//!
//! Boudet's method solves a theory that is not regular anew after each identification, so it would spend a round on each.

use eqkit_term::{Set, Stop, Term};
use eqkit_theory::Terms;

/// Terms up to this size are left to the method.
const SMALL: u32 = 64;

/// Equations with the same solutions.
pub(crate) fn peel(terms: &mut Terms, equations: &[(Term, Term)]) -> Result<Vec<(Term, Term)>, Stop> {
    let (mut open, mut seen, mut kept) = (Vec::from_iter(equations.iter().rev().copied()), Set::default(), Vec::new());
    while let Some((left, right)) = open.pop() {
        terms.tick(1)?;
        if terms.size(left).min(terms.size(right)) <= SMALL || terms.head(left) != terms.head(right) {
            kept.push((left, right));
            continue;
        }
        if left == right || !seen.insert((left, right)) {
            continue;
        }
        let Some(theory) = terms.theory_of(left) else {
            open.extend(terms.arguments(left).iter().copied().zip(terms.arguments(right).iter().copied()).rev());
            continue;
        };
        let (unknown, other) = if terms.is_ground(left) { (right, left) } else { (left, right) };
        match terms.isolate(unknown, other)?.filter(|&(_, value)| terms.theory_of(value) != Some(theory)) {
            Some(inner) => open.push(inner),
            None => kept.push((left, right)),
        }
    }
    Ok(kept)
}
