//! Shrinks a core until each of its assumptions is needed (Junker's QuickXplain).

use std::sync::Arc;

use eqkit_term::{Stop, Term};
use eqkit_theory::Terms;

use crate::{Connective, Formula, Solver, Verdict, counting};

struct Shrinker<'a> {
    solver: Solver,
    assumptions: &'a dyn Fn(usize) -> Arc<Formula>,
    goal: Option<&'a Arc<Formula>>,
    /// Steps for each test. Showing that a subset does not suffice can be far harder than the proof.
    allowance: u64,
    is_certain: bool,
}

/// A part of `core` that still refutes the negated goal, and whether each member is known to be needed.
pub fn irredundant(
    terms: &mut Terms,
    solver: &Solver,
    assumptions: &dyn Fn(usize) -> Arc<Formula>,
    goal: Option<&Arc<Formula>>,
    core: Vec<usize>,
) -> (Vec<usize>, bool) {
    let (mark, tracer) = (terms.mark(), terms.tracer.take());
    let allowance = solver.steps.saturating_mul(4).max(100_000);
    let mut shrinker =
        Shrinker { solver: Solver::new(terms, solver.data.clone()), assumptions, goal, allowance, is_certain: true };
    let shrunk = shrinker.run(terms, &core);
    terms.tracer = tracer;
    terms.bank.truncate(mark);
    shrunk.map_or((core, false), |shrunk| (shrunk, shrinker.is_certain))
}

impl Shrinker<'_> {
    fn run(&mut self, terms: &mut Terms, core: &[usize]) -> Result<Vec<usize>, Stop> {
        let mut kept = self.counted(terms, core)?.unwrap_or_default();
        kept.sort_unstable();
        let open: Vec<usize> = core.iter().copied().filter(|number| kept.binary_search(number).is_err()).collect();
        if !open.is_empty() {
            self.assume(terms, &kept)?;
            kept.extend(self.shrink(terms, &open)?);
            kept.sort_unstable();
        }
        Ok(kept)
    }

    /// The members that counting shows to be needed, if the problem is equations against one disequation.
    fn counted(&self, terms: &mut Terms, core: &[usize]) -> Result<Option<Vec<usize>>, Stop> {
        let (mut equations, mut numbers) = (Vec::<(Term, Term)>::new(), Vec::new());
        let mut goals = Vec::from_iter(self.goal.map(|goal| (goal.as_equation(), None)));
        for &number in core {
            match *(self.assumptions)(number).nodes() {
                [Connective::Equal(left, right)] => {
                    equations.push((left, right));
                    numbers.push(number);
                }
                [Connective::Equal(left, right), Connective::Not(_)] => goals.push((Some((left, right)), Some(number))),
                _ => return Ok(None),
            }
        }
        let [(Some(goal), own)] = goals[..] else { return Ok(None) };
        let needed = counting::needed(terms, &equations, goal)?;
        Ok(needed.map(|positions| positions.into_iter().map(|position| numbers[position]).chain(own).collect()))
    }

    fn assume(&mut self, terms: &mut Terms, numbers: &[usize]) -> Result<(), Stop> {
        numbers.iter().try_for_each(|&number| self.solver.assume(terms, &(self.assumptions)(number), number))
    }

    /// The candidates that are needed beside what the solver has. It recurses on halves.
    fn shrink(&mut self, terms: &mut Terms, candidates: &[usize]) -> Result<Vec<usize>, Stop> {
        self.solver.allowance = self.solver.steps.saturating_add(self.allowance);
        let verdict = match self.goal {
            Some(goal) => self.solver.refute(terms, goal)?,
            None => self.solver.check(terms)?,
        };
        if matches!(verdict, Verdict::Unsatisfiable(_)) {
            return Ok(Vec::new());
        }
        if candidates.len() == 1 {
            self.is_certain &= verdict == Verdict::Satisfiable;
            return Ok(candidates.to_vec());
        }
        let (first, second) = candidates.split_at(candidates.len() / 2);
        let mut needed = self.shrink_beside(terms, first, second)?;
        needed.extend(self.shrink_beside(terms, &needed, first)?);
        Ok(needed)
    }

    fn shrink_beside(&mut self, terms: &mut Terms, fixed: &[usize], candidates: &[usize]) -> Result<Vec<usize>, Stop> {
        self.solver.checkpoint(terms)?;
        self.assume(terms, fixed)?;
        let needed = self.shrink(terms, candidates)?;
        self.solver.pop();
        Ok(needed)
    }
}
