//! Ground equations in abelian groups. `a + a = b + b` does not make `a` equal `b`, so equations
//! cannot be solved; they span a lattice, and its Hermite form gives each sum a canonical remainder.

use std::collections::BTreeMap;

use eqkit_arith::{Rational, Ring, Sparse};
use eqkit_term::{Map, Stop, Term};
use eqkit_theory::{Group, Module, Terms};

use super::{Atoms, Context, Degree, Engine, Form, LinearForm};
use crate::classes::Classes;
use crate::reason::Reason;

const RING: Ring = Ring::Integers;

/// Sums that are 0, in echelon form. The newest atom of each leads it, with a positive coefficient.
pub(crate) struct Lattice {
    module: LinearForm,
    pub atoms: Atoms,
    rows: BTreeMap<u32, (Sparse, Reason)>,
    trail: Vec<(u32, Option<(Sparse, Reason)>)>,
}

impl Lattice {
    pub fn new(module: LinearForm) -> Self {
        Self { module, atoms: Atoms::default(), rows: BTreeMap::new(), trail: Vec::new() }
    }

    fn vector(&mut self, terms: &mut Terms, term: Term) -> Sparse {
        RING.collect(
            self.module.summands(&mut terms.bank, term).into_iter().map(|(t, n)| (!self.atoms.number(t), n)).collect(),
        )
    }

    fn term(&self, terms: &mut Terms, vector: Sparse) -> Result<Term, Stop> {
        self.module.combine(terms, vector.into_iter().map(|(position, weight)| (self.atoms.term(!position), weight)))
    }

    /// Adds a sum that is 0, and says whether the lattice has grown.
    pub fn insert(&mut self, context: &mut Context<'_>, zero: Term, mut reason: Reason) -> Result<bool, Stop> {
        let (mut row, before) = (self.vector(context.terms, zero), self.trail.len());
        while let Some((position, leading)) = row.first().cloned() {
            context.terms.tick(row.len())?;
            if leading.is_negative() {
                row.iter_mut().for_each(|entry| entry.1 = -&entry.1);
            }
            if let Some((pivot, why)) = self.rows.get(&position) {
                RING.subtract(&mut row, &RING.quotient(&leading.abs(), &pivot[0].1), pivot);
                reason = context.classes.reasons.joint(&[reason, *why]);
            }
            if row.first().is_some_and(|entry| entry.0 == position) {
                let old = self.rows.insert(position, (row, reason));
                self.trail.push((position, old.clone()));
                (row, reason) = old.unwrap_or((Sparse::new(), reason));
            }
        }
        Ok(self.trail.len() > before)
    }

    pub fn remainder(&mut self, terms: &mut Terms, term: Term, used: &mut Vec<Reason>) -> Result<Term, Stop> {
        let (mut vector, mut next) = (self.vector(terms, term), 0);
        while let Some((position, weight)) = vector.get(next).cloned() {
            terms.tick(1)?;
            match self.rows.get(&position).map(|row| (row, RING.quotient(&weight, &row.0[0].1))) {
                Some(((row, reason), times)) if !times.is_zero() => {
                    terms.tick(vector.len() + row.len())?;
                    RING.subtract(&mut vector, &times, row);
                    used.push(*reason);
                }
                _ => next += 1,
            }
        }
        self.term(terms, vector)
    }

    /// For a leading `n * x`, the rules for `n * x` and for `-x`, which keep remainders in `0..n`.
    pub fn rules(&mut self, terms: &mut Terms) -> Result<Vec<(Term, Term)>, Stop> {
        let leading: Vec<(u32, Rational)> = self.rows.values().rev().map(|row| row.0[0].clone()).collect();
        let mut rules = Vec::new();
        for (position, weight) in leading {
            for weight in (!weight.is_one()).then_some(Rational::MINUS_ONE).into_iter().chain([weight]).rev() {
                let left = self.term(terms, vec![(position, weight)])?;
                rules.push((left, self.remainder(terms, left, &mut Vec::new())?));
            }
        }
        Ok(rules)
    }
}

pub(super) struct Abelian {
    lattice: Lattice,
    /// The names by their remainders, unless the lattice or the names have changed since.
    owners: Option<Map<Term, (Term, Reason)>>,
    checkpoints: Vec<(usize, usize)>,
}

impl Abelian {
    pub fn new(group: Group) -> Self {
        Self { lattice: Lattice::new(LinearForm::Group(group)), owners: None, checkpoints: Vec::new() }
    }
}

impl Engine for Abelian {
    fn add(&mut self, _: &mut Context<'_>, leaf: Term) -> Result<(), Stop> {
        self.lattice.atoms.number(leaf);
        self.owners = None;
        Ok(())
    }

    fn equate(&mut self, context: &mut Context<'_>, left: Term, right: Term, reason: Reason) -> Result<(), Stop> {
        let zero = self.lattice.module.combine(context.terms, [(left, Rational::ONE), (right, Rational::MINUS_ONE)])?;
        let has_grown = self.lattice.insert(context, zero, reason)?;
        self.owners.take_if(|_| has_grown);
        context.trace(if has_grown { "Orient" } else { "Trivial" }, left, "=", right)
    }

    fn deduce(&mut self, context: &mut Context<'_>, _: Degree) -> Result<bool, Stop> {
        if self.owners.is_some() {
            return Ok(false);
        }
        let mut owners = Map::default();
        for leaf in self.lattice.atoms.terms.clone() {
            let mut used = Vec::new();
            let remainder = self.lattice.remainder(context.terms, leaf, &mut used)?;
            let reason = context.classes.reasons.joint(&used);
            let (owner, why) = *owners.entry(remainder).or_insert((leaf, reason));
            if let [Some(a), Some(b)] = [leaf, owner].map(|leaf| Classes::named(context.terms, leaf)) {
                context.report(a, b, &[reason, why]);
            }
        }
        self.owners = Some(owners);
        Ok(true)
    }

    fn normalize(&mut self, context: &mut Context<'_>, term: Term, used: &mut Vec<Reason>) -> Result<Term, Stop> {
        let known = self.lattice.atoms.terms.len();
        let remainder = self.lattice.remainder(context.terms, term, used)?;
        self.lattice.atoms.truncate(known);
        let owner = self.owners.as_ref().and_then(|owners| owners.get(&remainder));
        used.extend(owner.map(|owner| owner.1));
        Ok(owner.map_or(remainder, |owner| owner.0))
    }

    fn rules(&mut self, context: &mut Context<'_>) -> Result<Vec<(Term, Term)>, Stop> {
        self.lattice.rules(context.terms)
    }

    fn form(&self) -> Form {
        Form::Linear(self.lattice.module)
    }

    fn checkpoint(&mut self) {
        self.checkpoints.push((self.lattice.trail.len(), self.lattice.atoms.terms.len()));
    }

    fn rollback(&mut self) {
        let (trail, atoms) = self.checkpoints.pop().expect("a rollback has its checkpoint");
        for (position, old) in self.lattice.trail.drain(trail..).rev() {
            match old {
                Some(row) => self.lattice.rows.insert(position, row),
                None => self.lattice.rows.remove(&position),
            };
        }
        self.lattice.atoms.truncate(atoms);
        self.owners = None;
    }
}
