//! A cheap test that an equation is needed for a goal.
//!
//! Read each AC symbol as addition, and each free symbol as the sum of its arguments and a constant
//! of its own. That is a model of the theories over the rationals, in which equations are linear.
//! If the goal is not a combination of the other equations, some such model refutes it.

use std::collections::BTreeMap;

use eqkit_arith::{Echelon, Rational, Ring, Sparse};
use eqkit_term::{Map, Set, SortKind, Stop, Term, View, index};
use eqkit_theory::{Ground, Module, Terms};

const RING: Ring = Ring::Rationals;
/// The row of the number 1. Newer symbols have earlier rows, which keeps chains of definitions sparse.
const CONSTANT: u32 = u32::MAX;

/// Whether the root of a term can be read as a linear map.
fn is_countable(terms: &Terms, term: Term) -> bool {
    matches!(terms.signature.sort_kind(terms.sort(term)), SortKind::Uninterpreted | SortKind::Int | SortKind::Rat)
        && terms.theory_of(term).is_none_or(|theory| match terms.theory(theory).ground() {
            Ground::Commutative => true,
            Ground::Multiset(multiset) => !multiset.idempotent,
            Ground::Group(group) => group.ring() == Ring::Integers,
            Ground::Arithmetic(numbers) => numbers.ring() == RING && !matches!(terms.view(term), View::Bag(..)),
            _ => false,
        })
}

/// How often the left side has each symbol, less how often the right side has it.
fn counts(terms: &mut Terms, (left, right): (Term, Term)) -> Result<Option<Sparse>, Stop> {
    // A term is younger than its arguments, so the newest has all its weight. Leaves need no queue.
    let (mut open, mut entries) = (BTreeMap::<Term, Rational>::new(), Sparse::new());
    let mut shares = vec![(left, Rational::ONE), (right, Rational::MINUS_ONE)];
    loop {
        for (term, weight) in shares.drain(..) {
            terms.tick(1 + weight.bits() as usize / 64)?;
            match (terms.view(term), terms.head(term)) {
                _ if !is_countable(terms, term) => return Ok(None),
                (View::Number(value), _) => entries.push((CONSTANT, &weight * value)),
                (_, Some(symbol)) if terms.theory_of(term).is_none() => {
                    entries.push((CONSTANT - 1 - index(symbol.index()), weight.clone()))
                }
                (_, None) => entries.push((term.to_word(), weight.clone())),
                _ => {}
            }
            if !terms.arguments(term).is_empty() {
                open.entry(term).and_modify(|sum| *sum = &*sum + &weight).or_insert(weight);
            }
        }
        let Some((term, weight)) = open.pop_last() else { return Ok(Some(RING.collect(entries))) };
        let share = |position: usize| match terms.view(term) {
            View::Bag(_, _, counts) if counts[position] > 1 => &weight * &i64::from(counts[position]).into(),
            View::Sum(_, _, coefficients) => &weight * &coefficients[position],
            _ => weight.clone(),
        };
        shares
            .extend(terms.arguments(term).iter().enumerate().map(|(position, &argument)| (argument, share(position))));
    }
}

pub(crate) enum Counted {
    /// Counting does not apply.
    Nothing,
    /// The equations do not entail the goal.
    Refuted,
    /// Without any one of the equations with these numbers, the others do not entail it.
    Needs(Vec<usize>),
}

/// What is known of the assumptions that were in some core.
pub(crate) struct Counts {
    columns: Map<usize, Option<Sparse>>,
    /// Of all the columns, each under the number of its assumption, for as long as they are independent
    /// and have a model. Then one solution serves for every subset.
    all: Option<Echelon>,
}

impl Default for Counts {
    fn default() -> Self {
        Self { columns: Map::default(), all: Some(Echelon::new(RING)) }
    }
}

fn has_model(echelon: &Echelon) -> bool {
    echelon.solve(&vec![(CONSTANT, Rational::ONE)]).is_none()
}

impl Counts {
    /// Whether all of the equations can be counted.
    fn learn(&mut self, terms: &mut Terms, equations: &[(usize, (Term, Term))]) -> Result<bool, Stop> {
        for &(number, equation) in equations {
            if !self.columns.contains_key(&number) {
                let column = counts(terms, equation)?;
                if let (Some(all), Some(column)) = (&mut self.all, &column) {
                    all.add_column(index(number), column.clone(), |work| terms.tick(work))?;
                }
                self.all.take_if(|all| !all.kernel().is_empty() || !has_model(all));
                self.columns.insert(number, column);
            }
        }
        Ok(equations.iter().all(|(number, _)| self.columns[number].is_some()))
    }

    pub fn test(
        &mut self,
        terms: &mut Terms,
        equations: &[(usize, (Term, Term))],
        goal: (Term, Term),
    ) -> Result<Counted, Stop> {
        let (true, Some(goal)) = (self.learn(terms, equations)?, counts(terms, goal)?) else {
            return Ok(Counted::Nothing);
        };
        let mut own = Echelon::new(RING);
        for (number, _) in equations.iter().filter(|_| self.all.is_none()) {
            own.add_column(index(*number), self.columns[number].clone().unwrap_or_default(), |work| terms.tick(work))?;
        }
        if !has_model(&own) {
            return Ok(Counted::Nothing);
        }
        let numbers: Set<usize> = equations.iter().map(|equation| equation.0).collect();
        let is_within = |combination: &Sparse| combination.iter().all(|entry| numbers.contains(&(entry.0 as usize)));
        let Some(combination) = self.all.as_ref().unwrap_or(&own).solve(&goal).filter(is_within) else {
            return Ok(Counted::Refuted);
        };
        let replaceable: Set<u32> = own.kernel().iter().flatten().map(|entry| entry.0).collect();
        Ok(Counted::Needs(
            combination.iter().filter(|entry| !replaceable.contains(&entry.0)).map(|entry| entry.0 as usize).collect(),
        ))
    }
}
