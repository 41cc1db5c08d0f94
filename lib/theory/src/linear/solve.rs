//! Unification with constant restrictions in a free module.
//!
//! Each constant has a linear system of its own, over the variables that may contain it. The most
//! general unifier is one solution for each, plus the kernel of the whole matrix. It stays most
//! general when constants are identified, so that is tried only where a system has no solution.

use std::collections::BTreeMap;

use eqkit_arith::{Echelon, Rational, Sparse};
use eqkit_term::{Set, Stop, Term};

use super::{Module, Summands};
use crate::{Attempt, Gap, PureProblem, Terms, Unifier, Unifiers, identify};

pub(super) fn unifiers(module: impl Module + 'static, problem: PureProblem) -> Box<dyn Unifiers> {
    identify(problem, move |terms, problem| attempt(module, terms, problem))
}

fn attempt(module: impl Module, terms: &mut Terms, problem: &PureProblem) -> Result<Attempt, Stop> {
    let mut columns: BTreeMap<Term, Sparse> = BTreeMap::new();
    for (row, &(left, right)) in (0u32..).zip(&problem.equations) {
        let difference = module.combine(terms, [(left, Rational::ONE), (right, Rational::MINUS_ONE)])?;
        for (generator, coefficient) in module.summands(&mut terms.bank, difference) {
            columns.entry(generator).or_default().push((row, coefficient));
        }
    }
    let is_unknown = |generator: Term| terms.is_variable(generator) && problem.constant(generator).is_none();
    let (mut unknowns, constants): (Vec<_>, Vec<_>) = columns.into_iter().partition(|column| is_unknown(column.0));
    let contested: Set<Term> = problem.contested.iter().copied().collect();
    unknowns.sort_by_key(|column| contested.contains(&column.0));
    let is_fixed = |&factor: &Term| problem.constant(factor).is_some_and(|constant| constant.is_fixed);
    if !constants.iter().all(|(generator, _)| terms.arguments(*generator).iter().all(is_fixed)) {
        let gap = Some(Gap::Unsupported("equations with products of unknowns are not solved"));
        return Ok(Attempt { gap, ..Attempt::default() });
    }
    let echelon = |terms: &mut Terms, forbidden: &Set<Term>| {
        let mut echelon = Echelon::new(module.ring());
        for (position, (_, column)) in (0u32..).zip(&unknowns).filter(|entry| !forbidden.contains(&entry.1.0)) {
            echelon.add_column(position, column.clone(), |work| terms.tick(work))?;
        }
        Ok(echelon)
    };
    let whole = echelon(terms, &Set::default())?;
    let mut values = vec![Summands::new(); unknowns.len()];
    let mut spread = |generator: Term, solution: &Sparse| {
        solution.iter().for_each(|(position, weight)| values[*position as usize].push((generator, weight.clone())));
    };
    for (constant, column) in &constants {
        terms.tick(column.len() + problem.restrictions.len() / 16)?;
        let forbidden: Set<Term> = problem.restrictions.iter().filter(|r| r.0 == *constant).map(|r| r.1).collect();
        let restricted = (!forbidden.is_empty()).then(|| echelon(terms, &forbidden)).transpose()?;
        let system = restricted.as_ref().unwrap_or(&whole);
        let Some(solution) = system.solve(column) else {
            // Solvable columns are closed under sums, so only another unsolvable one can help.
            let mut attempt = Attempt::default();
            for (other, column) in constants.iter().filter(|other| other.0 != *constant) {
                terms.tick(column.len())?;
                attempt.retry.extend(system.solve(column).is_none().then_some((*constant, *other)));
            }
            return Ok(attempt);
        };
        terms.tick(solution.len() / 4)?;
        spread(*constant, &solution);
    }
    let mut unifier = Unifier::default();
    for solution in whole.kernel() {
        spread(unifier.parameter(terms, problem, terms.sort(unknowns[0].0)), solution);
    }
    for ((unknown, _), value) in unknowns.iter().zip(values) {
        unifier.bindings.push((*unknown, module.combine(terms, value)?));
    }
    Ok(Attempt { unifiers: vec![unifier], ..Attempt::default() })
}
