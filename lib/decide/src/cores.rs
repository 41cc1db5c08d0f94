//! Shrinks a core until each of its assumptions is needed (Junker's QuickXplain).

use std::sync::Arc;

use eqkit_term::{Set, Stop, Term};
use eqkit_theory::Terms;

use crate::counting::{Counted, Counts};
use crate::{Connective, Formula, Solver, Verdict};

/// Counting is repeated for each subset only in a core up to this size.
const RECOUNTED: usize = 64;
/// The sizes of all tested subsets together. Beyond it, the rest of a core is kept untested.
const MOST_TESTED: usize = 4_000_000;

/// What shrinking one core keeps for the next, which tends to be much the same. It holds terms, and
/// must be dropped when an assumption is taken back.
pub struct Cores {
    /// It has each of `assumed` in a scope of its own.
    solver: Solver,
    assumed: Vec<usize>,
    counts: Counts,
}

/// One core that is being shrunk.
struct Problem<'a> {
    assumptions: &'a dyn Fn(usize) -> Arc<Formula>,
    goal: Option<&'a Arc<Formula>>,
    /// Steps for each test. Showing that a subset does not suffice can be far harder than the proof.
    allowance: u64,
    tested: usize,
    is_certain: bool,
}

impl Cores {
    /// For the cores that this solver finds.
    pub fn new(terms: &Terms, solver: &Solver) -> Self {
        Self { solver: Solver::new(terms, solver.data.clone()), assumed: Vec::new(), counts: Counts::default() }
    }

    /// Changes whenever it comes to hold other terms.
    pub fn version(&self) -> (usize, u64) {
        self.solver.version()
    }

    /// A part of `core` that still refutes the negated goal, and whether each member is known to be needed.
    pub fn shrink(
        &mut self,
        terms: &mut Terms,
        solver: &Solver,
        assumptions: &dyn Fn(usize) -> Arc<Formula>,
        goal: Option<&Arc<Formula>>,
        core: Vec<usize>,
    ) -> (Vec<usize>, bool) {
        let allowance = solver.steps.saturating_mul(4).max(100_000);
        let (mut problem, tracer) =
            (Problem { assumptions, goal, allowance, tested: 0, is_certain: true }, terms.tracer.take());
        let shrunk = self.run(terms, &mut problem, &core).inspect_err(|_| *self = Self::new(terms, solver));
        terms.tracer = tracer;
        shrunk.map_or((core, false), |shrunk| (shrunk, problem.is_certain))
    }

    fn run(&mut self, terms: &mut Terms, problem: &mut Problem<'_>, core: &[usize]) -> Result<Vec<usize>, Stop> {
        let mut kept = if let Counted::Needs(needed) = self.count(terms, problem, core)? { needed } else { Vec::new() };
        kept.sort_unstable();
        let open: Vec<usize> = core.iter().copied().filter(|number| kept.binary_search(number).is_err()).collect();
        if !open.is_empty() {
            let needed = self.needed(terms, problem, &mut kept, &open, true)?;
            kept.extend(needed);
            kept.sort_unstable();
        }
        Ok(kept)
    }

    /// What counting says, if the problem is equations against one disequation.
    fn count(&mut self, terms: &mut Terms, problem: &Problem<'_>, core: &[usize]) -> Result<Counted, Stop> {
        let mut equations = Vec::<(usize, (Term, Term))>::new();
        let mut goals = Vec::from_iter(problem.goal.map(|goal| (goal.as_equation(), None)));
        for &number in core {
            match *(problem.assumptions)(number).nodes() {
                [Connective::Equal(left, right)] => equations.push((number, (left, right))),
                [Connective::Equal(left, right), Connective::Not(_)] => goals.push((Some((left, right)), Some(number))),
                _ => return Ok(Counted::Nothing),
            }
        }
        let [(Some(goal), own)] = goals[..] else { return Ok(Counted::Nothing) };
        let mut counted = self.counts.test(terms, &equations, goal)?;
        if let Counted::Needs(needed) = &mut counted {
            needed.extend(own);
        }
        Ok(counted)
    }

    /// Whether some assumptions suffice. The solver keeps as much as it can of the last test.
    fn test(&mut self, terms: &mut Terms, problem: &Problem<'_>, subset: &[usize]) -> Result<Verdict, Stop> {
        let mut missing: Set<usize> = subset.iter().copied().collect();
        let common = self.assumed.iter().take_while(|&number| missing.remove(number)).count();
        let taken_back = self.assumed.split_off(common);
        taken_back.iter().for_each(|_| _ = self.solver.pop());
        // What two tests in a row have is likely to be in the third, so it goes in first.
        for &number in taken_back.iter().chain(subset).filter(|&number| missing.remove(number)) {
            self.solver.checkpoint(terms)?;
            self.solver.assume(terms, &(problem.assumptions)(number), number)?;
            self.assumed.push(number);
        }
        self.solver.allowance = self.solver.steps.saturating_add(problem.allowance);
        // New assumptions mostly need a few steps, and the goal is not read before them in vain.
        self.solver.complete(terms, 1, 8)?;
        match problem.goal {
            Some(goal) => self.solver.refute(terms, goal),
            None => self.solver.check(terms),
        }
    }

    /// The candidates that are needed beside `fixed`, which is tested alone if it has grown. It recurses on halves.
    fn needed(
        &mut self,
        terms: &mut Terms,
        problem: &mut Problem<'_>,
        fixed: &mut Vec<usize>,
        candidates: &[usize],
        has_grown: bool,
    ) -> Result<Vec<usize>, Stop> {
        terms.tick(fixed.len())?;
        problem.tested += fixed.len();
        if problem.tested > MOST_TESTED {
            problem.is_certain = false;
            return Ok(candidates.to_vec());
        }
        let is_refuted = |counted| matches!(counted, Counted::Refuted);
        if has_grown && !(fixed.len() <= RECOUNTED && is_refuted(self.count(terms, problem, fixed)?)) {
            match self.test(terms, problem, fixed)? {
                Verdict::Unsatisfiable(_) => return Ok(Vec::new()),
                verdict => problem.is_certain &= verdict == Verdict::Satisfiable,
            }
        }
        if candidates.len() == 1 {
            return Ok(candidates.to_vec());
        }
        let ((first, second), length) = (candidates.split_at(candidates.len() / 2), fixed.len());
        fixed.extend(first);
        let mut needed = self.needed(terms, problem, fixed, second, true)?;
        fixed.truncate(length);
        fixed.extend(&needed);
        needed.extend(self.needed(terms, problem, fixed, first, !needed.is_empty())?);
        fixed.truncate(length);
        Ok(needed)
    }
}
