//! Gröbner bases over the rationals and over GF(2), by Buchberger's algorithm.
//!
//! The order is by degree first, so the linear members of the basis generate all linear consequences.

use std::collections::{BTreeMap, BTreeSet};

use eqkit_arith::{Rational, Ring};
use eqkit_term::{Stop, index};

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
    pairs: BTreeSet<Pair>,
    /// The pairs that were added or taken.
    toggled: Vec<Pair>,
}

impl Basis {
    pub fn new(field: Ring) -> Self {
        Self { field, members: Vec::new(), pairs: BTreeSet::new(), toggled: Vec::new() }
    }

    pub fn add_to(&self, sum: &mut Polynomial, monomial: Monomial, weight: &Rational) {
        let total = self.field.reduce(&sum.remove(&monomial).unwrap_or(Rational::ZERO) + weight);
        sum.extend((!total.is_zero()).then_some((monomial, total)));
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
            context.terms.tick(1 + self.members.len() / 16)?;
            match self.members.iter().rev().find(|member| member.leading.divides(&monomial)) {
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
        let excess = |(id, member): (u32, &Member)| (member.leading.without(&leading), id);
        context.terms.tick(self.members.len())?;
        // The search for minimal peaks is quadratic, and a member that overlaps no other has no pairs.
        let has_overlap = self.members.iter().any(|member| member.leading.without(&leading) != member.leading);
        let mut pairs = if has_overlap { minimal_peaks(context.terms, (0..).zip(&self.members).map(excess))? } else { Vec::new() };
        pairs.retain(|(excess, other)| *excess != self.members[*other as usize].leading);
        for (excess, other) in pairs {
            self.toggle((leading.degree() + excess.degree(), index(self.members.len()), other));
        }
        let (mut tail, reason) = (monic.clone(), context.classes.reasons.joint(&used));
        tail.pop_last();
        self.members.push(Member { leading, tail, reason });
        Ok(Some((monic, reason)))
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
        for (position, Member { leading, .. }) in self.members.iter().enumerate() {
            context.terms.tick(1 + self.members.len() / 16)?;
            if !self.members[position + 1..].iter().any(|later| later.leading.divides(leading)) {
                needed.push(leading.clone());
            }
        }
        Ok(needed)
    }

    pub fn mark(&self) -> (usize, usize) {
        (self.members.len(), self.toggled.len())
    }

    pub fn undo(&mut self, (members, toggled): (usize, usize)) {
        self.members.truncate(members);
        for pair in self.toggled.split_off(toggled) {
            _ = self.pairs.remove(&pair) || self.pairs.insert(pair);
        }
    }
}
