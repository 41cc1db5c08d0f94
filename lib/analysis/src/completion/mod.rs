//! Knuth-Bendix completion modulo C and AC, and its unfailing form.
//!
//! Whether completion ends depends on the ordering. So many runs with different orderings take turns,
//! and those whose systems stay smallest get more and more of the work.

mod run;
mod unfailing;
pub mod words;

use eqkit_term::{Sort, Stop};
use eqkit_theory::Terms;

use self::run::{End, Run};
use crate::Equation;
use crate::order::{Order, Space};
use crate::walk::linear_share;

/// Without a time limit, a search gives up after this much work.
const PATIENCE: u64 = 400_000_000;
/// The work of a run's first turn. Each further turn has `GROWTH` times as much, and one in `GROWTH` runs gets it.
const FIRST_TURN: u64 = 40_000;
const GROWTH: usize = 3;
/// How many runs wait for each further turn.
const WAITING: usize = 6;
/// After this many runs that have all failed, no other is expected to succeed.
const HOPELESS: u64 = 300;

/// What is to be completed.
#[derive(Clone, Default)]
pub struct Problem {
    /// The equations. Their direction is kept where that works.
    pub equations: Vec<Equation>,
    /// Ground equations, of which one is to be proved.
    pub goals: Vec<Equation>,
    /// The orderings to try.
    pub space: Space,
    /// Whether most runs keep an equation that they cannot orient, and use it where its instances decrease.
    pub is_unfailing: bool,
}

/// How completion has ended.
pub enum Outcome {
    /// No goal follows.
    Saturated {
        /// Convergent and inter-reduced. With `equations`, they are so on ground terms.
        rules: Vec<Equation>,
        /// Those that are not oriented.
        equations: Vec<Equation>,
        /// The ordering in which the rules decrease.
        order: Order,
        /// The normal forms of the goals.
        goals: Vec<Equation>,
    },
    /// A goal follows from some of the equations, by their positions. The lines say how.
    Proved(Vec<usize>, Vec<String>),
    /// By these equations, all terms of a sort are equal.
    Collapsed(Vec<usize>, Sort),
    /// There is no answer. It has an equation that could not be oriented, if that has ended a run.
    Unknown(Option<Equation>, Option<Stop>),
}

struct Turn {
    run: Run,
    terms: Terms,
}

#[derive(Default)]
struct Rung {
    /// The most promising last, each with its size.
    waiting: Vec<(u64, Turn)>,
    /// The sizes of all runs that have come here.
    sizes: Vec<u64>,
    promoted: usize,
}

impl Rung {
    /// A run of the very same size is most likely the same.
    fn admit(&mut self, size: u64, turn: Turn) {
        if !self.sizes.contains(&size) {
            self.waiting.insert(self.waiting.partition_point(|other| other.0 > size), (size, turn));
            self.waiting.drain(..self.waiting.len().saturating_sub(WAITING));
        }
        self.sizes.push(size);
    }

    fn promote(&mut self) -> Option<Turn> {
        let turn = self.waiting.pop_if(|_| self.promoted * GROWTH < self.sizes.len().saturating_sub(GROWTH - 1))?;
        self.promoted += 1;
        Some(turn.1)
    }
}

/// Completes equations. The terms of the outcome are in `terms`.
pub fn complete(terms: &mut Terms, problem: &Problem) -> Outcome {
    let (mut rungs, mut failure, mut has_hope) = (Vec::<Rung>::new(), None::<(u64, _, _)>, false);
    let (start, tracer) = (terms.budget.work(), terms.tracer.take());
    let mut seeds = 0..;
    // Without this, no turn would get as far as reading a large input.
    let reading = linear_share(terms, problem.equations.iter().chain(&problem.goals).flat_map(|own| own.sides()));
    let stop = loop {
        let waiting = (0..rungs.len()).rev().find_map(|rung| Some((rung + 1, rungs[rung].promote()?)));
        let is_spent = !terms.budget.has_deadline() && terms.budget.work() - start > PATIENCE;
        if is_spent || (!has_hope && seeds.start > HOPELESS) {
            break has_hope.then_some(Stop::Allowance);
        }
        let (rung, mut turn) =
            waiting.unwrap_or_else(|| (0, Turn { run: Run::new(seeds.next().unwrap_or(0)), terms: terms.clone() }));
        let work = FIRST_TURN * (GROWTH as u64).pow(rung as u32);
        turn.terms.budget = terms.budget.clone();
        let most = 8 * work + (seeds.start << 12) + 10 * FIRST_TURN + reading;
        let end = turn.terms.within(most, |terms| turn.run.advance(terms, problem, work + reading));
        terms.budget = turn.terms.budget.clone();
        match end {
            Err(Stop::Memory | Stop::TooLarge(_) | Stop::Obstacle(_)) | Ok(None) => has_hope = true,
            Err(stop) => break Some(stop),
            Ok(Some(End::Paused(size))) => {
                has_hope = true;
                rungs.resize_with(rungs.len().max(rung + 1), Rung::default);
                rungs[rung].admit(size, turn);
            }
            Ok(Some(End::Failed(equation))) => {
                let size = equation.size(&turn.terms);
                if failure.as_ref().is_none_or(|(least, ..)| size < *least) {
                    failure = Some((size, equation, turn.terms));
                }
            }
            Ok(Some(End::Finished(outcome))) => {
                if tracer.is_some() {
                    // Only the run that has succeeded is traced, by doing it again.
                    let mut again = Terms::clone(terms);
                    again.tracer = tracer;
                    _ = Run::new(turn.run.seed).advance(&mut again, problem, u64::MAX);
                }
                *terms = turn.terms;
                return *outcome;
            }
        }
        let held = rungs.iter().flat_map(|rung| &rung.waiting).map(|waiting| 2 * waiting.1.terms.bytes()).sum();
        if let Err(stop) = terms.budget.check(held) {
            break Some(stop);
        }
    };
    Outcome::Unknown(
        failure.map(|(_, equation, own)| {
            *terms = own;
            equation
        }),
        stop,
    )
}
