//! The search: two watched literals, saved phases and Luby restarts, modulo a theory.

mod clauses;
mod learn;

use smallvec::SmallVec;

use self::clauses::{ClauseId, Clauses, Kind};
use crate::activity::Activity;
use crate::theory::Plain;
use crate::{Literal, Theory};

const DECIDED: ClauseId = u32::MAX;
/// The theory has implied it, and has not been asked why.
const UNEXPLAINED: ClauseId = u32::MAX - 1;
/// Conflicts for each unit of Luby's sequence.
const RESTART: u64 = 100;

#[derive(Clone, Copy)]
struct Watch {
    clause: ClauseId,
    /// If this holds, the clause needs no look.
    blocker: Literal,
}

/// Clauses, and the search for a model of them.
#[derive(Clone)]
pub struct Solver {
    clauses: Clauses,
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
    progress: Progress,
    core: Vec<Literal>,
}

#[derive(Clone, Default)]
struct Progress {
    /// How much of the trail the watches have seen, and how much the theory.
    propagated: usize,
    heard: usize,
    is_refuted: bool,
    work: usize,
    conflicts: u64,
    restarts: u64,
    next_restart: u64,
    purges: u64,
    next_purge: u64,
}

impl Default for Solver {
    fn default() -> Self {
        let (clauses, watches, values, causes, phases, is_seen, activity, trail, levels, progress, core) =
            Default::default();
        let mut solver =
            Self { clauses, watches, values, causes, phases, is_seen, activity, trail, levels, progress, core };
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

    /// Has a literal tried soon, and before its negation.
    pub fn prefer(&mut self, literal: Literal) {
        self.phases[literal.variable()] = literal;
        self.activity.bump(literal.variable());
    }

    /// Roughly the memory that it takes.
    pub fn bytes(&self) -> usize {
        48 * self.values.len() + self.clauses.bytes()
    }

    /// How many conflicts there have been.
    pub fn conflicts(&self) -> u64 {
        self.progress.conflicts
    }

    /// After a search without a model, those of its assumptions that suffice for that.
    pub fn core(&self) -> &[Literal] {
        &self.core
    }

    /// Whether a literal is true at present, as in the model that was just found.
    #[inline]
    pub fn holds(&self, literal: Literal) -> bool {
        self.value(literal) == Some(true)
    }

    #[inline]
    fn value(&self, literal: Literal) -> Option<bool> {
        self.values[literal.0 as usize]
    }

    #[inline]
    fn level(&self, literal: Literal) -> u32 {
        self.causes[literal.variable()].0
    }

    /// Takes back all decisions.
    pub fn restart(&mut self) {
        self.backtrack(0);
    }

    /// Adds a disjunction. It takes back only the decisions that stand in its way.
    pub fn add(&mut self, literals: &[Literal]) {
        let is_fixed = |own: Literal| self.holds(own) && self.level(own) == 0;
        let mut open: SmallVec<[Literal; 4]> = literals.iter().copied().filter(|&own| !is_fixed(!own)).collect();
        open.sort_unstable();
        open.dedup();
        if open.iter().any(|&own| is_fixed(own)) || open.windows(2).any(|pair| pair[0] == !pair[1]) {
            return;
        }
        open.sort_by_key(|&own| if self.holds(!own) { u32::MAX - self.level(own) } else { 0 });
        let reason = match open[..] {
            [] => return self.progress.is_refuted = true,
            [_] => {
                self.backtrack(0);
                DECIDED
            }
            [first, second, ..] => {
                if self.holds(!second) && !self.holds(first) {
                    let is_tie = self.holds(!first) && self.level(first) == self.level(second);
                    self.backtrack(self.level(second) as usize - usize::from(is_tie));
                }
                self.attach(&open, Kind::Given)
            }
        };
        if self.value(open[0]).is_none() && open.get(1).is_none_or(|&second| self.holds(!second)) {
            self.assign(open[0], reason);
        }
    }

    fn attach(&mut self, literals: &[Literal], kind: Kind) -> ClauseId {
        let clause = self.clauses.add(literals, kind);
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
        (self.progress.propagated, self.progress.heard) = (start, start);
    }

    /// Returns a clause that has become false.
    fn propagate(&mut self) -> Option<ClauseId> {
        let mut conflict = None;
        while let Some(falsified) =
            self.trail.get(self.progress.propagated).filter(|_| conflict.is_none()).map(|&own| !own)
        {
            self.progress.propagated += 1;
            let (mut watches, mut kept) = (std::mem::take(&mut self.watches[falsified.0 as usize]), 0);
            self.progress.work += 1 + watches.len() / 4;
            for position in 0..watches.len() {
                let mut watch = watches[position];
                if conflict.is_none() && !self.holds(watch.blocker) {
                    let clause = self.clauses.get_mut(watch.clause);
                    let other = Literal(clause[0].0 ^ clause[1].0 ^ falsified.0);
                    (clause[0], clause[1], watch.blocker) = (other, falsified, other);
                    let value = self.values[other.0 as usize];
                    if value != Some(true) {
                        if let Some(place) =
                            clause[2..].iter().position(|own| self.values[own.0 as usize] != Some(false))
                        {
                            clause.swap(1, place + 2);
                            self.watches[clause[1].0 as usize].push(watch);
                            continue;
                        }
                        if value.is_none() { self.assign(other, watch.clause) } else { conflict = Some(watch.clause) }
                    }
                }
                watches[kept] = watch;
                kept += 1;
            }
            watches.truncate(kept);
            self.watches[falsified.0 as usize] = watches;
        }
        conflict
    }

    /// Lets the clauses and the theory take turns until nothing is new. Returns a clause that has become false.
    fn settle<T: Theory>(&mut self, theory: &mut T, implied: &mut Vec<Literal>) -> Result<Option<ClauseId>, T::Error> {
        loop {
            theory.tick(std::mem::take(&mut self.progress.work))?;
            if let Some(conflict) = self.propagate() {
                return Ok(Some(conflict));
            }
            implied.clear();
            let new = std::mem::replace(&mut self.progress.heard, self.trail.len());
            if let Some(mut premises) = theory.propagate(&self.trail[new..], implied)? {
                premises.iter_mut().for_each(|premise| *premise = !*premise);
                return Ok(Some(self.clauses.add(&premises, Kind::Explanation)));
            }
            for &literal in implied.iter() {
                match self.value(literal) {
                    None => self.assign(literal, UNEXPLAINED),
                    Some(false) => return Ok(Some(self.explanation(theory, literal))),
                    Some(true) => {}
                }
            }
            if self.progress.heard == self.trail.len() {
                return Ok(None);
            }
        }
    }

    /// Whether the clauses have a model. `tick` hears of the work that is done, and can end the search.
    pub fn solve<E>(&mut self, tick: impl FnMut(usize) -> Result<(), E>) -> Result<bool, E> {
        self.search(&mut Plain(tick), &[])
    }

    /// Whether the clauses and the assumptions have a model that the theory accepts. It goes on from the
    /// present decisions, so other assumptions need a [`restart`](Self::restart) first.
    pub fn search<T: Theory>(&mut self, theory: &mut T, assumptions: &[Literal]) -> Result<bool, T::Error> {
        let mut implied = Vec::new();
        self.core.clear();
        while !self.progress.is_refuted {
            theory.backtrack(self.levels.len());
            if let Some(conflict) = self.settle(theory, &mut implied)? {
                self.learn(theory, conflict);
                continue;
            }
            let Progress { conflicts, restarts, next_restart, purges, next_purge, .. } = self.progress;
            if conflicts >= next_restart {
                (self.progress.restarts, self.progress.next_restart) =
                    (restarts + 1, conflicts + RESTART * luby(restarts + 1));
                self.backtrack(0);
                if conflicts >= next_purge {
                    (self.progress.purges, self.progress.next_purge) = (purges + 1, conflicts + 2000 + 200 * purges);
                    self.purge();
                }
                continue;
            }
            let decision = match assumptions.get(self.levels.len()) {
                Some(&assumed) if self.holds(!assumed) => {
                    self.blame(theory, assumed);
                    return Ok(false);
                }
                Some(&assumed) => assumed,
                None => {
                    let open = std::iter::from_fn(|| self.activity.pop())
                        .find(|&variable| self.values[2 * variable].is_none());
                    let Some(variable) = open else { return Ok(true) };
                    theory.phase(self.phases[variable])
                }
            };
            self.levels.push(self.trail.len());
            theory.open_level();
            if self.value(decision).is_none() {
                self.assign(decision, DECIDED);
            }
        }
        Ok(false)
    }
}
