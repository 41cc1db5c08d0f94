//! Learning at the first unique implication point, and forgetting.

use std::cmp::Reverse;

use super::clauses::{ClauseId, Kind};
use super::{DECIDED, Solver, UNEXPLAINED};
use crate::{Literal, Theory};

impl Solver {
    pub(super) fn explanation(&mut self, theory: &mut impl Theory, literal: Literal) -> ClauseId {
        let mut clause = vec![!literal];
        theory.explain(literal, &mut clause);
        clause.iter_mut().for_each(|own| *own = !*own);
        self.clauses.add(&clause, Kind::Explanation)
    }

    /// The reason of a literal that holds.
    fn reason(&mut self, theory: &mut impl Theory, literal: Literal) -> ClauseId {
        if self.causes[literal.variable()].1 == UNEXPLAINED {
            self.causes[literal.variable()].1 = self.explanation(theory, literal);
        }
        self.causes[literal.variable()].1
    }

    /// The clause to learn, with its literal of the present level first.
    fn analyze(&mut self, theory: &mut impl Theory, mut clause: ClauseId) -> Vec<Literal> {
        let (level, mut learned, mut open, mut place) =
            (self.levels.len() as u32, vec![Literal::FALSE], 0, self.trail.len());
        for skipped in [0].into_iter().chain(std::iter::repeat(1)) {
            if let Kind::Learned { glue, .. } = self.clauses.kind(clause) {
                self.clauses.set_kind(clause, Kind::Learned { glue, used: self.progress.purges as u16 });
            }
            for &literal in &self.clauses.get(clause)[skipped..] {
                let own = self.level(literal);
                if own > 0 && !std::mem::replace(&mut self.is_seen[literal.variable()], true) {
                    self.activity.bump(literal.variable());
                    if own == level { open += 1 } else { learned.push(literal) }
                }
            }
            place = self.trail[..place]
                .iter()
                .rposition(|own| self.is_seen[own.variable()])
                .expect("the level has a decision");
            (self.is_seen[self.trail[place].variable()], open, learned[0]) = (false, open - 1, !self.trail[place]);
            if open == 0 {
                break;
            }
            clause = self.reason(theory, self.trail[place]);
        }
        learned
    }

    /// Drops the literals whose negations follow from those of the others.
    fn minimize(&mut self, theory: &mut impl Theory, learned: &mut Vec<Literal>) {
        let levels = learned.iter().fold(0u64, |levels, &own| levels | 1 << (self.level(own) % 64));
        let (mut seen, mut open, first) = (learned.clone(), Vec::new(), learned[0]);
        learned.retain(|&literal| {
            let start = seen.len();
            open.clear();
            open.push(literal);
            while let Some(own) = open.pop() {
                let is_hopeless = literal == first || levels >> (self.level(own) % 64) & 1 == 0;
                let reason = if is_hopeless { DECIDED } else { self.reason(theory, !own) };
                if reason == DECIDED {
                    seen.drain(start..).for_each(|own| self.is_seen[own.variable()] = false);
                    return true;
                }
                for &premise in &self.clauses.get(reason)[1..] {
                    if self.level(premise) > 0 && !std::mem::replace(&mut self.is_seen[premise.variable()], true) {
                        seen.push(premise);
                        open.push(premise);
                    }
                }
            }
            false
        });
        seen.iter().for_each(|literal| self.is_seen[literal.variable()] = false);
    }

    /// The theory may notice a conflict only at a later level.
    pub(super) fn learn(&mut self, theory: &mut impl Theory, conflict: ClauseId) {
        let highest = self.clauses.get(conflict).iter().map(|&own| self.level(own)).max().unwrap_or(0);
        (self.progress.conflicts, self.progress.is_refuted) = (self.progress.conflicts + 1, highest == 0);
        if highest == 0 {
            return;
        }
        self.backtrack(highest as usize);
        let mut learned = self.analyze(theory, conflict);
        self.minimize(theory, &mut learned);
        learned[1..].sort_by_key(|&literal| Reverse(self.level(literal)));
        let glue = learned.chunk_by(|&a, &b| self.level(a) == self.level(b)).count().try_into().unwrap_or(u16::MAX);
        self.backtrack(learned.get(1).map_or(0, |&second| self.level(second)) as usize);
        let kind = Kind::Learned { glue, used: self.progress.purges as u16 };
        let reason = if learned.len() > 1 { self.attach(&learned, kind) } else { DECIDED };
        self.assign(learned[0], reason);
        self.activity.decay();
    }

    /// Finds the assumptions that have made another one false.
    pub(super) fn blame(&mut self, theory: &mut impl Theory, assumed: Literal) {
        self.core.push(assumed);
        self.is_seen[assumed.variable()] = self.level(assumed) > 0;
        for place in (self.levels.first().copied().unwrap_or(usize::MAX)..self.trail.len()).rev() {
            let literal = self.trail[place];
            if std::mem::take(&mut self.is_seen[literal.variable()]) {
                match self.reason(theory, literal) {
                    DECIDED => self.core.push(literal),
                    reason => self.clauses.get(reason)[1..]
                        .iter()
                        .for_each(|&own| self.is_seen[own.variable()] = self.causes[own.variable()].0 > 0),
                }
            }
        }
    }

    /// At level 0, forgets the worse half of the learned clauses, but for those that tie few levels together.
    pub(super) fn purge(&mut self) {
        let (clauses, now) = (std::mem::take(&mut self.clauses), self.progress.purges as u16);
        let cost = |id| match clauses.kind(id) {
            Kind::Learned { glue: glue @ 3.., used } if glue > 6 || now.wrapping_sub(used) > 2 => {
                Some((now.wrapping_sub(used), glue))
            }
            _ => None,
        };
        let mut costs = Vec::from_iter(clauses.ids().filter_map(cost));
        costs.sort_unstable();
        self.watches.iter_mut().for_each(Vec::clear);
        let mut open = Vec::new();
        for id in clauses
            .ids()
            .filter(|&id| clauses.kind(id) != Kind::Explanation && cost(id) <= costs.get(costs.len() / 2).copied())
        {
            open.clear();
            open.extend(clauses.get(id).iter().filter(|&&own| !self.holds(!own)));
            match open[..] {
                _ if open.iter().any(|&own| self.holds(own)) => {}
                [] | [_] => self.add(&open),
                _ => _ = self.attach(&open, clauses.kind(id)),
            }
        }
    }
}
