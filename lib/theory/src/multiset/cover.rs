//! Unifiers as selections from a basis (Stickel; Herold and Siekmann for constants).
//!
//! A selection has each constant in exactly one vector. Of the vectors without constants it has all
//! when there is a unit, and otherwise any subset that leaves no variable empty.

use eqkit_term::{Stop, Term};

use super::Multiset;
use super::basis::Basis;
use crate::{PureProblem, Terms, Unifier, Unifiers, unification};

struct Covers {
    theory: Multiset,
    problem: PureProblem,
    basis: Basis,
    /// Each constant's column with the vectors that have it, the most constrained first.
    constants: Vec<(u32, Vec<usize>)>,
    /// The choices so far, as positions in `constants` and in its list of vectors.
    anchors: Vec<(usize, usize)>,
    /// The vectors without constants, and whether each is selected.
    free: Vec<(usize, bool)>,
    /// For each column, the last position in `free` that has it.
    last_chance: Vec<Option<usize>>,
    /// For each column, how many selected vectors have it.
    coverage: Vec<u32>,
    started: bool,
    values: Vec<Vec<(Term, u32)>>,
}

pub(super) fn unifiers(theory: Multiset, problem: PureProblem, basis: Basis) -> Box<dyn Unifiers> {
    let width = basis.columns.len();
    let mut by_column = vec![Vec::new(); width];
    let (mut free, mut last_chance) = (Vec::new(), vec![None; width]);
    for (position, vector) in basis.vectors.iter().enumerate() {
        vector.iter().for_each(|entry| by_column[entry.0 as usize].push(position));
        if !vector.iter().any(|entry| basis.is_constant(entry.0)) {
            vector.iter().for_each(|entry| last_chance[entry.0 as usize] = Some(free.len()));
            free.push((position, theory.unit.is_some()));
        }
    }
    if theory.unit.is_none() && by_column.iter().any(Vec::is_empty) {
        return unification::none(None);
    }
    let mut constants: Vec<_> = (0u32..).zip(by_column).filter(|entry| basis.is_constant(entry.0)).collect();
    constants.sort_by_key(|entry| entry.1.len());
    let (anchors, coverage, values) = (Vec::new(), vec![0; width], vec![Vec::new(); width]);
    Box::new(Covers { theory, problem, basis, constants, anchors, free, last_chance, coverage, started: false, values })
}

impl Covers {
    fn count(&mut self, vector: usize, change: i32) {
        for &(column, _) in &self.basis.vectors[vector] {
            self.coverage[column as usize] = self.coverage[column as usize].wrapping_add_signed(change);
        }
    }

    fn is_covered(&self, column: u32) -> bool {
        self.coverage[column as usize] > 0
    }

    /// Takes back the last choice, and returns the place to go on from.
    fn retract(&mut self) -> Option<(usize, usize)> {
        let (constant, option) = self.anchors.pop()?;
        self.count(self.constants[constant].1[option], -1);
        Some((constant, option + 1))
    }

    /// Moves to the next exact cover of the constants.
    fn next_anchors(&mut self, terms: &mut Terms) -> Result<bool, Stop> {
        let mut place = if std::mem::replace(&mut self.started, true) { self.retract() } else { Some((0, 0)) };
        while let Some((constant, option)) = place {
            terms.tick(1)?;
            let Some((column, options)) = self.constants.get(constant) else {
                let can_fill = |(coverage, last): (&u32, &Option<usize>)| *coverage > 0 || last.is_some();
                if self.theory.unit.is_some() || self.coverage.iter().zip(&self.last_chance).all(can_fill) {
                    return Ok(true);
                }
                place = self.retract();
                continue;
            };
            let overlaps =
                |v: usize| self.basis.vectors[v].iter().any(|e| self.basis.is_constant(e.0) && self.is_covered(e.0));
            place = match options.get(option) {
                _ if self.is_covered(*column) => Some((constant + 1, 0)),
                None => self.retract(),
                Some(&vector) if overlaps(vector) => Some((constant, option + 1)),
                Some(&vector) => {
                    self.count(vector, 1);
                    self.anchors.push((constant, option));
                    Some((constant + 1, 0))
                }
            };
        }
        Ok(false)
    }

    fn select(&mut self, position: usize, selected: bool) {
        self.free[position].1 = selected;
        self.count(self.free[position].0, if selected { 1 } else { -1 });
    }

    /// From `start` on, selects only the vectors that are some variable's last chance.
    fn fill(&mut self, start: usize) {
        for position in start..self.free.len() {
            let needs = |&(c, _): &(u32, u32)| !self.is_covered(c) && self.last_chance[c as usize] == Some(position);
            if self.basis.vectors[self.free[position].0].iter().any(needs) {
                self.select(position, true);
            }
        }
    }

    /// Counts upwards in binary, skipping the subsets that leave a variable empty.
    fn next_subset(&mut self) -> bool {
        for position in (0..self.free.len()).rev() {
            let selected = self.free[position].1;
            self.select(position, !selected);
            if !selected {
                self.fill(position + 1);
                return true;
            }
        }
        false
    }

    fn advance(&mut self, terms: &mut Terms) -> Result<bool, Stop> {
        if self.theory.unit.is_some() {
            return self.next_anchors(terms);
        }
        if self.started && self.next_subset() {
            return Ok(true);
        }
        let found = self.next_anchors(terms)?;
        self.fill(0);
        Ok(found)
    }

    fn write(&mut self, terms: &mut Terms, unifier: &mut Unifier) -> Result<(), Stop> {
        unifier.clear();
        self.values.iter_mut().for_each(Vec::clear);
        let sort = terms.signature.symbol(self.theory.symbol).result;
        let mut spread = |vector: usize, alien: Term| {
            for &(column, count) in &self.basis.vectors[vector] {
                self.values[column as usize].push((alien, count));
            }
        };
        for &(constant, option) in &self.anchors {
            let (column, options) = &self.constants[constant];
            spread(options[option], self.basis.columns[*column as usize].0);
        }
        for &(vector, _) in self.free.iter().filter(|entry| entry.1) {
            spread(vector, unifier.parameter(terms, &self.problem, sort));
        }
        for (&(variable, _), elements) in self.basis.columns.iter().zip(&mut self.values) {
            let value = if let [(alien, 1)] = elements[..] { alien } else { self.theory.build(terms, elements)? };
            if value != variable {
                unifier.bindings.push((variable, value));
            }
        }
        Ok(())
    }
}

impl Unifiers for Covers {
    fn next(&mut self, terms: &mut Terms, unifier: &mut Unifier) -> Result<bool, Stop> {
        while self.advance(terms)? {
            terms.tick(self.free.len())?;
            self.write(terms, unifier)?;
            if self.problem.permits(terms, unifier) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn is_exhausted(&self) -> bool {
        let is_last = |&(constant, option): &(usize, usize)| option + 1 == self.constants[constant].1.len();
        self.free.iter().rev().all(|entry| entry.1) && self.anchors.iter().rev().all(is_last)
    }

    /// Without idempotence no vector of the basis is a sum of others, so selections are independent.
    fn is_minimal(&self) -> bool {
        !self.theory.idempotent
    }
}
