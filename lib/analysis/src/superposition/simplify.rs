//! What the active clauses make redundant: by demodulation, by subsumption, and by cutting off literals with units.

use eqkit_rewrite::Net;
use eqkit_term::{Map, Stop, Term};
use eqkit_theory::Terms;
use smallvec::SmallVec;

use super::clause::{self, Clause, Literal, subsumes};
use crate::Equation;
use crate::order::Order;
use crate::system::System;
use crate::unify::matches;
use crate::walk::tick_walk;

struct Member {
    clause: Clause,
    /// The symbols in it, as [`System::symbols`] gives them.
    symbols: u64,
    /// Its entries among the demodulators.
    entries: SmallVec<[usize; 2]>,
}

pub(super) struct Simplifier {
    /// By the number of the clause.
    members: std::collections::BTreeMap<usize, Member>,
    /// Each clause under its largest side.
    net: Net<usize>,
    demodulators: System,
    owners: Map<usize, usize>,
}

/// Without repeated literals and those `t != t`. There is none if it is a tautology.
pub(super) fn tidy(mut clause: Clause) -> Option<Clause> {
    for own in &mut clause {
        own.equation = own.equation.max(own.equation.reversed());
    }
    clause.sort_unstable_by_key(|own| std::cmp::Reverse((own.equation, own.holds)));
    clause.dedup();
    clause.retain(|own| own.holds || own.equation.left != own.equation.right);
    let is_trivial = clause.iter().any(|own| own.equation.left == own.equation.right)
        || clause.windows(2).any(|pair| pair[0].equation == pair[1].equation);
    (!is_trivial).then_some(clause)
}

impl Simplifier {
    pub fn new(order: Order) -> Self {
        let mut demodulators = System::default();
        demodulators.order = Some(order);
        Self { members: Default::default(), net: Net::default(), demodulators, owners: Map::default() }
    }

    pub fn clauses(&self) -> impl Iterator<Item = &Clause> {
        self.members.values().map(|member| &member.clause)
    }

    fn greater(&mut self, terms: &mut Terms, s: Term, t: Term) -> Result<bool, Stop> {
        self.demodulators.order.as_mut().expect("it was made with an ordering").greater(terms, s, t)
    }

    /// Adds a clause, and takes out those that it subsumes or rewrites. It returns them, each with whether it is still needed.
    pub fn add(&mut self, terms: &mut Terms, id: usize, clause: &Clause) -> Result<Vec<(usize, bool)>, Stop> {
        let (mut entries, mut removed) = (SmallVec::new(), Vec::new());
        if let [literal @ Literal { holds: true, .. }] = clause[..] {
            for way in literal.ways() {
                if way.is_rule(terms) && !self.greater(terms, way.right, way.left)? {
                    let is_oriented = self.greater(terms, way.left, way.right)?;
                    entries.push(self.demodulators.add(terms, way, 0, is_oriented)?);
                }
            }
        }
        self.owners.extend(entries.iter().map(|&entry| (entry, id)));
        let symbols = clause::sides(clause).fold(0, |all, side| all | self.demodulators.symbols(terms, side));
        let needs = SmallVec::<[u64; 3]>::from_iter(
            entries.iter().map(|&entry| self.demodulators.entries[entry].symbols).chain([symbols]),
        );
        terms.tick(self.members.len() / 8)?;
        let suspects = self.members.iter().filter(|own| needs.iter().any(|needed| needed & !own.1.symbols == 0));
        for (other, old) in suspects.map(|(&other, member)| (other, member.clause.clone())).collect::<Vec<_>>() {
            let is_subsumed = subsumes(terms, clause, &old)?;
            if is_subsumed || self.is_rewritten(terms, &entries, &old)? || self.is_cut(terms, clause, &old)? {
                let member = self.members.remove(&other);
                member.into_iter().flat_map(|own| own.entries).for_each(|entry| self.demodulators.remove(terms, entry));
                removed.push((other, !is_subsumed));
            }
        }
        clause::sides(clause)
            .max_by_key(|&side| terms.size(side))
            .into_iter()
            .for_each(|side| self.net.insert(terms, side, id));
        self.members.insert(id, Member { clause: clause.clone(), symbols, entries });
        Ok(removed)
    }

    fn is_cut(&self, terms: &mut Terms, unit: &[Literal], clause: &[Literal]) -> Result<bool, Stop> {
        for own in clause.iter().filter(|_| unit.len() == 1) {
            if subsumes(terms, unit, &[Literal { holds: !own.holds, ..*own }])? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn is_rewritten(&mut self, terms: &mut Terms, entries: &[usize], clause: &[Literal]) -> Result<bool, Stop> {
        for (&entry, literal) in entries.iter().flat_map(|entry| clause.iter().map(move |literal| (entry, literal))) {
            for way in literal.ways() {
                tick_walk(terms, [way.left])?;
                for subterm in terms.subterms([way.left], |own| !terms.is_variable(own)) {
                    let is_limited = literal.holds && subterm == way.left;
                    let reduct = match is_limited {
                        true => self.at_root(terms, entry, way)?,
                        false => self.demodulators.apply(terms, entry, subterm)?,
                    };
                    if reduct.is_some() {
                        return Ok(true);
                    }
                }
            }
        }
        Ok(false)
    }

    /// The whole side of a positive literal is rewritten only by an equation that is smaller, or more general.
    fn at_root(
        &mut self,
        terms: &mut Terms,
        entry: usize,
        Equation { left, right }: Equation,
    ) -> Result<Option<Term>, Stop> {
        let Some(reduct) = self.demodulators.apply(terms, entry, left)? else { return Ok(None) };
        let is_variant = matches(terms, left, self.demodulators.entries[entry].rule.rule().left)?;
        Ok((!is_variant || self.greater(terms, right, reduct)?).then_some(reduct))
    }

    fn normalize(&mut self, terms: &mut Terms, term: Term, used: &mut SmallVec<[usize; 4]>) -> Result<Term, Stop> {
        let normal = self.demodulators.normalize(terms, term)?.0;
        used.extend(self.demodulators.used_for(terms, term).into_iter().map(|entry| self.owners[&entry]));
        Ok(normal)
    }

    fn side(
        &mut self,
        terms: &mut Terms,
        way: Equation,
        holds: bool,
        used: &mut SmallVec<[usize; 4]>,
    ) -> Result<Term, Stop> {
        if holds && !terms.is_variable(way.left) {
            let mut is_normal = true;
            for argument in SmallVec::<[Term; 4]>::from(terms.arguments(way.left)) {
                is_normal &= self.demodulators.normalize(terms, argument)?.0 == argument;
            }
            if is_normal {
                for entry in self.demodulators.candidates(terms, way.left) {
                    if let Some(reduct) = self.at_root(terms, entry, way)? {
                        used.push(self.owners[&entry]);
                        return self.normalize(terms, reduct, used);
                    }
                }
                return Ok(way.left);
            }
        }
        self.normalize(terms, way.left, used)
    }

    fn candidates(&self, terms: &Terms, clause: &[Literal]) -> Vec<usize> {
        let mut found = Vec::new();
        clause::sides(clause).for_each(|side| self.net.generalizations(terms, side, |id| found.push(id)));
        found.sort_unstable();
        found.dedup();
        found
    }

    /// What is left of a clause, if anything. It adds the clauses that it has used.
    pub fn simplify(
        &mut self,
        terms: &mut Terms,
        mut clause: Clause,
        used: &mut SmallVec<[usize; 4]>,
    ) -> Result<Option<Clause>, Stop> {
        for own in &mut clause {
            own.equation.left = self.side(terms, own.equation, own.holds, used)?;
            own.equation.right = self.side(terms, own.equation.reversed(), own.holds, used)?;
        }
        let Some(mut clause) = tidy(clause) else { return Ok(None) };
        for (id, member) in
            self.candidates(terms, &clause).into_iter().filter_map(|id| Some((id, self.members.get(&id)?)))
        {
            if subsumes(terms, &member.clause, &clause)? {
                return Ok(None);
            }
            for place in (0..clause.len()).rev() {
                if self.is_cut(terms, &member.clause, &clause[place..=place])? {
                    clause.remove(place);
                    used.push(id);
                }
            }
        }
        Ok(Some(clause))
    }
}
