//! A cheap test that an equation is needed for a goal.
//!
//! Read each AC symbol as addition, and each free symbol as the sum of its arguments and a constant
//! of its own. That is a model of the theories over the rationals, in which equations are linear.
//! If the goal is not a combination of the other equations, some such model refutes it.

use eqkit_arith::{Echelon, Rational, Ring, Sparse};
use eqkit_term::{Map, SortKind, Stop, Term, View, index};
use eqkit_theory::{Ground, Module, Terms};

const RING: Ring = Ring::Rationals;
/// The row of the number 1. Newer symbols have earlier rows, which keeps chains of definitions sparse.
const CONSTANT: u32 = u32::MAX;

/// Whether the root of a term can be read as a linear map.
fn is_countable(terms: &Terms, term: Term) -> bool {
    matches!(terms.signature.sort_kind(terms.sort(term)), SortKind::Uninterpreted | SortKind::Rat)
        && terms.theory_of(term).is_none_or(|theory| match terms.theory(theory).ground() {
            Ground::Commutative => true,
            Ground::Multiset(multiset) => !multiset.idempotent,
            Ground::Group(group) => group.ring() == Ring::Integers,
            Ground::Arithmetic(_) => !matches!(terms.view(term), View::Bag(..)),
            _ => false,
        })
}

/// How often the left side has each symbol, less how often the right side has it.
fn counts(terms: &mut Terms, (left, right): (Term, Term)) -> Result<Option<Sparse>, Stop> {
    let mut weights: Map<Term, Rational> = Map::default();
    let add = |weights: &mut Map<Term, Rational>, term, weight: Rational| {
        weights.entry(term).and_modify(|sum| *sum = &*sum + &weight).or_insert(weight);
    };
    add(&mut weights, left, Rational::ONE);
    add(&mut weights, right, Rational::MINUS_ONE);
    let mut entries = Sparse::new();
    for term in terms.subterms([left, right], |_| true).into_iter().rev() {
        let weight = weights.remove(&term).unwrap_or(Rational::ZERO);
        terms.tick(1 + weight.bits() as usize / 64)?;
        if !is_countable(terms, term) {
            return Ok(None);
        }
        let view = terms.view(term);
        for (position, &argument) in terms.arguments(term).iter().enumerate() {
            let share = match view {
                View::Bag(_, _, counts) => &weight * &i64::from(counts[position]).into(),
                View::Sum(_, _, coefficients) => &weight * &coefficients[position],
                _ => weight.clone(),
            };
            add(&mut weights, argument, share);
        }
        match (view, terms.head(term)) {
            (View::Number(value), _) => entries.push((CONSTANT, &weight * value)),
            (_, Some(symbol)) if terms.theory_of(term).is_none() => {
                entries.push((CONSTANT - 1 - index(symbol.index()), weight))
            }
            (_, None) => entries.push((term.to_word(), weight)),
            _ => {}
        }
    }
    Ok(Some(RING.collect(entries)))
}

/// The positions of some equations without each of which the others do not entail the goal.
pub(crate) fn needed(
    terms: &mut Terms,
    equations: &[(Term, Term)],
    goal: (Term, Term),
) -> Result<Option<Vec<usize>>, Stop> {
    let mut echelon = Echelon::new(RING);
    for (position, &equation) in (0..).zip(equations) {
        let Some(column) = counts(terms, equation)? else { return Ok(None) };
        echelon.add_column(position, column);
    }
    let has_model = echelon.solve(&vec![(CONSTANT, Rational::ONE)]).is_none();
    let Some(combination) = counts(terms, goal)?.filter(|_| has_model).and_then(|goal| echelon.solve(&goal)) else {
        return Ok(None);
    };
    let mut is_replaceable = vec![false; equations.len()];
    echelon.kernel().iter().flatten().for_each(|entry| is_replaceable[entry.0 as usize] = true);
    Ok(Some(combination.iter().map(|entry| entry.0 as usize).filter(|&position| !is_replaceable[position]).collect()))
}
