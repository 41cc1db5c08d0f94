//! The solver: two watched literals, first-UIP learning, saved phases and Luby restarts.

use std::ops::Not;

use crate::activity::Activity;

/// A variable or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Literal(u32);

impl Literal {
    /// It holds in every model.
    pub const TRUE: Self = Self(0);
    /// It holds in none.
    pub const FALSE: Self = Self(1);

    fn variable(self) -> usize {
        self.0 as usize / 2
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl From<bool> for Literal {
    fn from(value: bool) -> Self {
        if value { Self::TRUE } else { Self::FALSE }
    }
}

/// A position in [`Solver::clauses`].
type ClauseId = u32;
const DECIDED: ClauseId = u32::MAX;

/// Its first two literals are watched. One that is a reason starts with the literal that it implies.
struct Clause {
    start: u32,
    length: u32,
    /// If it was learned, over how many levels. It is 0 for one that was given.
    glue: u32,
}

#[derive(Clone, Copy)]
struct Watch {
    clause: ClauseId,
    /// If this holds, the clause needs no look.
    blocker: Literal,
}

/// Clauses, and the search for a model of them.
pub struct Solver {
    clauses: Vec<Clause>,
    literals: Vec<Literal>,
    /// By literal, the clauses to look at when it becomes false.
    watches: Vec<Vec<Watch>>,
    /// By literal.
    values: Vec<Option<bool>>,
    /// By variable, its level and its reason.
    causes: Vec<(u32, ClauseId)>,
    phases: Vec<Literal>,
    is_seen: Vec<bool>,
    activity: Activity,
    trail: Vec<Literal>,
    /// Where each level starts in the trail.
    levels: Vec<usize>,
    propagated: usize,
    is_refuted: bool,
    work: usize,
}

impl Default for Solver {
    fn default() -> Self {
        let (clauses, literals, watches, values, causes, phases, is_seen, activity, trail, levels) = Default::default();
        let (propagated, is_refuted, work) = Default::default();
        let mut solver = Self {
            clauses,
            literals,
            watches,
            values,
            causes,
            phases,
            is_seen,
            activity,
            trail,
            levels,
            propagated,
            is_refuted,
            work,
        };
        let truth = solver.variable();
        solver.assign(truth, DECIDED);
        solver
    }
}

/// The sequence 1, 1, 2, 1, 1, 2, 4, and so on, from 1.
fn luby(mut position: u64) -> u64 {
    while !(position + 1).is_power_of_two() {
        position -= (1 << position.ilog2()) - 1;
    }
    position.div_ceil(2)
}

impl Solver {
    /// A new variable. It is false unless something speaks for it.
    pub fn variable(&mut self) -> Literal {
        let literal = Literal(u32::try_from(self.values.len()).expect("budgets end a search before 2^31 variables"));
        self.watches.extend([Vec::new(), Vec::new()]);
        self.values.extend([None; 2]);
        self.causes.push((0, DECIDED));
        self.phases.push(!literal);
        self.is_seen.push(false);
        self.activity.add_variable();
        literal
    }

    /// Roughly the memory that it takes.
    pub fn bytes(&self) -> usize {
        48 * self.values.len() + 32 * self.clauses.len() + 4 * self.literals.len()
    }

    /// The value in the model that was found last.
    pub fn holds(&self, literal: Literal) -> bool {
        self.value(literal) == Some(true)
    }

    #[inline]
    fn value(&self, literal: Literal) -> Option<bool> {
        self.values[literal.0 as usize]
    }

    fn clause(&self, id: ClauseId) -> &[Literal] {
        let Clause { start, length, .. } = self.clauses[id as usize];
        &self.literals[start as usize..][..length as usize]
    }

    /// Adds a disjunction.
    pub fn add(&mut self, literals: &[Literal]) {
        self.backtrack(0);
        if literals.iter().any(|&literal| self.holds(literal)) {
            return;
        }
        let mut open: smallvec::SmallVec<[Literal; 4]> =
            literals.iter().copied().filter(|&own| self.value(own).is_none()).collect();
        open.sort_unstable();
        open.dedup();
        match open[..] {
            [] => self.is_refuted = true,
            [only] => self.assign(only, DECIDED),
            _ if open.windows(2).any(|pair| pair[0] == !pair[1]) => {}
            _ => _ = self.attach(&open, 0),
        }
    }

    fn attach(&mut self, literals: &[Literal], glue: u32) -> ClauseId {
        let clause = self.clauses.len() as ClauseId;
        self.clauses.push(Clause { start: self.literals.len() as u32, length: literals.len() as u32, glue });
        self.literals.extend(literals);
        self.watches[literals[0].0 as usize].push(Watch { clause, blocker: literals[1] });
        self.watches[literals[1].0 as usize].push(Watch { clause, blocker: literals[0] });
        clause
    }

    #[inline]
    fn assign(&mut self, literal: Literal, reason: ClauseId) {
        (self.values[literal.0 as usize], self.values[(!literal).0 as usize]) = (Some(true), Some(false));
        self.causes[literal.variable()] = (self.levels.len() as u32, reason);
        self.trail.push(literal);
    }

    fn backtrack(&mut self, level: usize) {
        let Some(&start) = self.levels.get(level) else { return };
        for literal in self.trail.drain(start..) {
            (self.values[literal.0 as usize], self.values[(!literal).0 as usize]) = (None, None);
            self.phases[literal.variable()] = literal;
            self.activity.restore(literal.variable());
        }
        self.levels.truncate(level);
        self.propagated = start;
    }

    /// Returns a clause that has become false.
    fn propagate(&mut self) -> Option<ClauseId> {
        let mut conflict = None;
        while let Some(falsified) = self.trail.get(self.propagated).filter(|_| conflict.is_none()).map(|&own| !own) {
            self.propagated += 1;
            let mut watches = std::mem::take(&mut self.watches[falsified.0 as usize]);
            self.work += 1 + watches.len() / 4;
            watches.retain_mut(|watch| {
                if conflict.is_some() || self.holds(watch.blocker) {
                    return true;
                }
                let Clause { start, length, .. } = self.clauses[watch.clause as usize];
                let clause = &mut self.literals[start as usize..][..length as usize];
                let other = Literal(clause[0].0 ^ clause[1].0 ^ falsified.0);
                (clause[0], clause[1], watch.blocker) = (other, falsified, other);
                let value = self.values[other.0 as usize];
                if value == Some(true) {
                    return true;
                }
                if let Some(place) =
                    (2..clause.len()).find(|&place| self.values[clause[place].0 as usize] != Some(false))
                {
                    clause.swap(1, place);
                    self.watches[clause[1].0 as usize].push(*watch);
                    return false;
                }
                if value.is_none() {
                    self.assign(other, watch.clause)
                } else {
                    conflict = Some(watch.clause)
                }
                true
            });
            self.watches[falsified.0 as usize] = watches;
        }
        conflict
    }

    /// The clause to learn, with its literal of the present level first and the next highest second.
    fn analyze(&mut self, mut clause: ClauseId) -> Vec<Literal> {
        let (level, mut learned, mut open, mut place) =
            (self.levels.len() as u32, vec![Literal::FALSE], 0, self.trail.len());
        for skipped in [0].into_iter().chain(std::iter::repeat(1)) {
            for position in skipped..self.clause(clause).len() {
                let literal = self.clause(clause)[position];
                let own = self.causes[literal.variable()].0;
                if own > 0 && !std::mem::replace(&mut self.is_seen[literal.variable()], true) {
                    self.activity.bump(literal.variable());
                    if own == level { open += 1 } else { learned.push(literal) }
                }
            }
            place = self.trail[..place]
                .iter()
                .rposition(|own| self.is_seen[own.variable()])
                .expect("the level has a decision");
            let variable = self.trail[place].variable();
            (self.is_seen[variable], open, learned[0], clause) =
                (false, open - 1, !self.trail[place], self.causes[variable].1);
            if open == 0 {
                break;
            }
        }
        let is_implied = |literal: &Literal| {
            let reason = self.causes[literal.variable()].1;
            reason != DECIDED
                && self.clause(reason)[1..]
                    .iter()
                    .all(|own| self.is_seen[own.variable()] || self.causes[own.variable()].0 == 0)
        };
        let mut shorter =
            Vec::from_iter(learned[..1].iter().chain(learned[1..].iter().filter(|own| !is_implied(own))).copied());
        learned.iter().for_each(|literal| self.is_seen[literal.variable()] = false);
        shorter[1..].sort_by_key(|literal| std::cmp::Reverse(self.causes[literal.variable()].0));
        shorter
    }

    fn learn(&mut self, conflict: ClauseId) {
        let learned = self.analyze(conflict);
        let level = |literal: &Literal| self.causes[literal.variable()].0;
        let glue = learned.chunk_by(|a, b| level(a) == level(b)).count() as u32;
        self.backtrack(learned.get(1).map_or(0, level) as usize);
        let reason = if learned.len() > 1 { self.attach(&learned, glue) } else { DECIDED };
        self.assign(learned[0], reason);
        self.activity.decay();
    }

    /// At level 0, forgets the older half of the learned clauses, but for those that tie few levels together.
    fn forget(&mut self) {
        let (clauses, literals) = (std::mem::take(&mut self.clauses), std::mem::take(&mut self.literals));
        let mut surplus = clauses.iter().filter(|clause| clause.glue > 3).count() / 2;
        self.watches.iter_mut().for_each(Vec::clear);
        for Clause { start, length, glue } in clauses {
            if glue > 3 && surplus > 0 {
                surplus -= 1;
            } else {
                self.attach(&literals[start as usize..][..length as usize], glue);
            }
        }
    }

    /// Whether the clauses have a model. `tick` hears of the work that is done, and can end the search.
    pub fn solve<E>(&mut self, mut tick: impl FnMut(usize) -> Result<(), E>) -> Result<bool, E> {
        let (mut restarts, mut until_restart, mut room) = (1, 100, self.clauses.len() + 4000);
        while !self.is_refuted {
            tick(std::mem::take(&mut self.work))?;
            if let Some(conflict) = self.propagate() {
                self.is_refuted = self.levels.is_empty();
                if !self.is_refuted {
                    self.learn(conflict);
                    until_restart = u64::saturating_sub(until_restart, 1);
                }
            } else if until_restart == 0 {
                (restarts, until_restart) = (restarts + 1, 100 * luby(restarts + 1));
                self.backtrack(0);
                if self.clauses.len() > room {
                    self.forget();
                    room = self.clauses.len() + 4000;
                }
            } else {
                let open =
                    std::iter::from_fn(|| self.activity.pop()).find(|&variable| self.values[2 * variable].is_none());
                let Some(variable) = open else { return Ok(true) };
                self.levels.push(self.trail.len());
                self.assign(self.phases[variable], DECIDED);
            }
        }
        Ok(false)
    }
}

#[cfg(test)]
mod tests {
    use batsat::{BasicSolver, Lit, SolverInterface, lbool};
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// Near the density at which half of all problems have a model.
    fn problem() -> impl Strategy<Value = Vec<Vec<(usize, bool)>>> {
        prop_oneof![20 => 3..60usize, 1 => Just(190)].prop_flat_map(|variables| {
            prop::collection::vec(prop::collection::vec((0..variables, any::<bool>()), 3), variables * 43 / 10)
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 120, ..Default::default() })]

        #[test]
        fn it_agrees_with_batsat(clauses in problem()) {
            let (mut own, mut peer) = (Solver::default(), BasicSolver::default());
            let variables = Vec::from_iter((0..190).map(|_| (own.variable(), peer.new_var_default())));
            let literal = |&(variable, sign): &(usize, bool)| if sign { variables[variable].0 } else { !variables[variable].0 };
            for half in clauses.chunks(clauses.len() * 3 / 4) {
                for clause in half {
                    own.add(&Vec::from_iter(clause.iter().map(literal)));
                    peer.add_clause_reuse(&mut clause.iter().map(|&(variable, sign)| Lit::new(variables[variable].1, sign)).collect());
                }
                let has_model = own.solve(|_| Ok::<(), ()>(())).unwrap();
                prop_assert_eq!(has_model, peer.solve_limited(&[]) == lbool::TRUE);
                prop_assert!(!has_model || half.iter().all(|clause| clause.iter().any(|part| own.holds(literal(part)))));
            }
        }
    }
}
