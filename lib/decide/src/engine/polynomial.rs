//! Gröbner bases over the rationals and over GF(2), by Buchberger's algorithm.
//!
//! The order is by degree first, so the linear members of the basis generate all linear consequences.

use std::collections::{BTreeMap, BTreeSet};

use eqkit_arith::{Rational, Ring};
use eqkit_term::{Map, Stop, index};

use super::monomial::minimal_peaks;
use super::{Context, Monomial};
use crate::reason::Reason;

/// Without zeros; the last monomial leads.
pub(super) type Polynomial = BTreeMap<Monomial, Rational>;

/// A monic polynomial that is 0.
struct Member {
    leading: Monomial,
    tail: Polynomial,
    reason: Reason,
}

/// The degree of the peak, and the two members.
type Pair = (u64, u32, u32);

pub(super) struct Basis {
    field: Ring,
    /// Members never change. One whose leading monomial a later one divides is only passed over.
    members: Vec<Member>,
    /// The members whose leading monomial has an atom, oldest first. One that is a constant is under `None`.
    by_atom: Map<Option<u32>, Vec<u32>>,
    pairs: BTreeSet<Pair>,
    /// The pairs that were added or taken.
    toggled: Vec<Pair>,
}

fn keys(leading: &Monomial) -> impl Iterator<Item = Option<u32>> {
    leading.powers().map(|power| Some(power.0)).chain((leading.degree() == 0).then_some(None))
}

impl Basis {
    pub fn new(field: Ring) -> Self {
        Self { field, members: Vec::new(), by_atom: Map::default(), pairs: BTreeSet::new(), toggled: Vec::new() }
    }

    pub fn add_to(&self, sum: &mut Polynomial, monomial: Monomial, weight: &Rational) {
        let total = self.field.reduce(&sum.remove(&monomial).unwrap_or(Rational::ZERO) + weight);
        sum.extend((!total.is_zero()).then_some((monomial, total)));
    }

    /// The lists that have all members whose leading monomial shares an atom with this one, or is a constant.
    fn near<'a>(&'a self, monomial: &'a Monomial) -> impl Iterator<Item = &'a Vec<u32>> {
        monomial.powers().map(|power| Some(power.0)).chain([None]).filter_map(|key| self.by_atom.get(&key))
    }

    /// The newest member whose leading monomial divides this one.
    fn divisor(&self, context: &mut Context<'_>, monomial: &Monomial) -> Result<Option<u32>, Stop> {
        let mut newest = None;
        for list in self.near(monomial) {
            context.terms.tick(1 + list.len() / 16)?;
            let mut newer = list.iter().rev().copied().take_while(|&id| Some(id) > newest);
            newest = newer.find(|&id| self.members[id as usize].leading.divides(monomial)).or(newest);
        }
        Ok(newest)
    }

    /// Adds `weight * monomial` after rewriting it once with a member.
    fn add_rewritten(
        &self,
        sum: &mut Polynomial,
        monomial: &Monomial,
        weight: &Rational,
        member: &Member,
    ) -> Result<(), Stop> {
        let cofactor = monomial.without(&member.leading);
        for (other, coefficient) in &member.tail {
            self.add_to(sum, other.with(&cofactor)?, &-&(coefficient * weight));
        }
        Ok(())
    }

    pub fn reduce(
        &self,
        context: &mut Context<'_>,
        mut rest: Polynomial,
        used: &mut Vec<Reason>,
    ) -> Result<Polynomial, Stop> {
        let mut normal = Polynomial::new();
        while let Some((monomial, weight)) = rest.pop_last() {
            context.terms.tick(1)?;
            match self.divisor(context, &monomial)?.map(|id| &self.members[id as usize]) {
                Some(member) => {
                    context.terms.tick((1 + member.tail.len()) * (1 + weight.bits() as usize / 8))?;
                    used.push(member.reason);
                    self.add_rewritten(&mut rest, &monomial, &weight, member)?;
                }
                None => _ = normal.insert(monomial, weight),
            }
        }
        Ok(normal)
    }

    fn toggle(&mut self, pair: Pair) {
        _ = self.pairs.remove(&pair) || self.pairs.insert(pair);
        self.toggled.push(pair);
    }

    /// Adds a polynomial that is 0, and returns the new member, if there is one.
    pub fn insert(
        &mut self,
        context: &mut Context<'_>,
        zero: Polynomial,
        mut used: Vec<Reason>,
    ) -> Result<Option<(Polynomial, Reason)>, Stop> {
        let mut monic = self.reduce(context, zero, &mut used)?;
        let Some((leading, scale)) = monic.last_key_value().map(|(m, weight)| (m.clone(), weight.clone())) else {
            return Ok(None);
        };
        monic.values_mut().for_each(|weight| *weight = self.field.quotient(weight, &scale));
        for (excess, other) in self.partners(context, &leading)? {
            self.toggle((leading.degree() + excess.degree(), index(self.members.len()), other));
        }
        let (mut tail, reason) = (monic.clone(), context.classes.reasons.joint(&used));
        tail.pop_last();
        keys(&leading).for_each(|key| self.by_atom.entry(key).or_default().push(index(self.members.len())));
        self.members.push(Member { leading, tail, reason });
        Ok(Some((monic, reason)))
    }

    /// The members that a new one must be paired with, each with what its leading monomial has beyond the new one.
    fn partners(&self, context: &mut Context<'_>, leading: &Monomial) -> Result<Vec<(Monomial, u32)>, Stop> {
        let own = |id: u32| &self.members[id as usize].leading;
        let mut others = Vec::from_iter(self.near(leading).flatten().copied());
        match leading.as_atom() {
            // In a Boolean ring, a sum of idempotent atoms is idempotent.
            Some(atom) if self.field == Ring::Bits => others.retain(|&id| own(id).powers().ne([(atom, 2)])),
            // The members that do not overlap it have no pairs, but make some of the others redundant.
            None if !others.is_empty() => others = (0..index(self.members.len())).collect(),
            _ => {}
        }
        let mut pairs = minimal_peaks(context.terms, others.into_iter().map(|id| (own(id).without(leading), id)))?;
        pairs.retain(|(excess, id)| excess != own(*id));
        Ok(pairs)
    }

    /// The S-polynomial of the least pair.
    pub fn next_pair(&mut self) -> Result<Option<(Polynomial, Vec<Reason>)>, Stop> {
        let Some(&pair) = self.pairs.first() else { return Ok(None) };
        self.toggle(pair);
        let [first, second] = [pair.1, pair.2].map(|id| &self.members[id as usize]);
        let (peak, mut difference) = (second.leading.without(&first.leading).with(&first.leading)?, Polynomial::new());
        self.add_rewritten(&mut difference, &peak, &Rational::ONE, first)?;
        self.add_rewritten(&mut difference, &peak, &Rational::MINUS_ONE, second)?;
        Ok(Some((difference, vec![first.reason, second.reason])))
    }

    /// The leading monomials of the reduced basis.
    pub fn leading_monomials(&self, context: &mut Context<'_>) -> Result<Vec<Monomial>, Stop> {
        let mut needed = Vec::new();
        for (id, Member { leading, .. }) in (0..).zip(&self.members) {
            if self.divisor(context, leading)? == Some(id) {
                needed.push(leading.clone());
            }
        }
        Ok(needed)
    }

    pub fn mark(&self) -> (usize, usize) {
        (self.members.len(), self.toggled.len())
    }

    pub fn undo(&mut self, (members, toggled): (usize, usize)) {
        for member in self.members.drain(members..) {
            keys(&member.leading).for_each(|key| _ = self.by_atom.entry(key).or_default().pop());
        }
        for pair in self.toggled.split_off(toggled) {
            _ = self.pairs.remove(&pair) || self.pairs.insert(pair);
        }
    }
}
