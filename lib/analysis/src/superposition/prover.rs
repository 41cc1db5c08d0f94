//! The given-clause loop. It takes the smallest clause next, and every so often the oldest, which keeps it fair.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use eqkit_term::{Map, Set, Stop, Symbol, Term};
use eqkit_theory::Terms;
use smallvec::smallvec;

use super::calculus::{Calculus, Conclusion};
use super::clause::{self, Clause, Literal};
use super::simplify::Simplifier;
use super::successor::Successors;
use crate::Equation;

/// One in this many clauses is taken for its age.
const AGE_PERIOD: usize = 5;

pub(super) struct Prover {
    pub calculus: Calculus,
    simplifier: Simplifier,
    /// Every clause that was kept, after its parents.
    records: Vec<Conclusion>,
    is_waiting: Vec<bool>,
    by_size: BinaryHeap<Reverse<(u64, usize)>>,
    oldest: usize,
    turn: usize,
    /// Constants that differ from each other, and the records of the pairs that were needed.
    pub distinct: Set<Term>,
    pub differences: Map<usize, Equation>,
    /// A clause is put off while it has a ground term with one of these roots that is not among `named`.
    pub interpreted: Vec<Symbol>,
    pub named: Set<Term>,
    /// Each with that term.
    pub postponed: Vec<(usize, Term)>,
    pub successors: Successors,
    /// The equations between successors of distinct constants, which are for arithmetic and take no part here.
    pub basis: Vec<(usize, Equation)>,
}

impl Prover {
    pub fn new(calculus: Calculus) -> Self {
        let simplifier = Simplifier::new(calculus.order.clone());
        let (records, is_waiting, by_size, oldest, turn, distinct, differences, interpreted, named, postponed) =
            Default::default();
        Self {
            calculus,
            simplifier,
            records,
            is_waiting,
            by_size,
            oldest,
            turn,
            distinct,
            differences,
            interpreted,
            named,
            postponed,
            successors: Successors::default(),
            basis: Vec::new(),
        }
    }

    fn record(&mut self, conclusion: Conclusion) -> usize {
        self.records.push(conclusion);
        self.is_waiting.push(false);
        self.records.len() - 1
    }

    pub fn enqueue(&mut self, terms: &Terms, id: usize) {
        (self.is_waiting[id], self.oldest) = (true, self.oldest.min(id));
        self.by_size.push(Reverse((clause::size(terms, &self.records[id].clause), id)));
    }

    pub fn assume(&mut self, terms: &Terms, clause: Clause) -> usize {
        let id = self.record(Conclusion { clause, rule: "given", parents: smallvec![] });
        self.enqueue(terms, id);
        id
    }

    pub fn active(&self) -> impl Iterator<Item = &Clause> {
        self.simplifier.clauses()
    }

    fn take(&mut self) -> Option<usize> {
        self.turn += 1;
        let id = match self.turn % AGE_PERIOD {
            0 => (self.oldest..self.records.len()).find(|&id| self.is_waiting[id]).inspect(|&id| self.oldest = id)?,
            _ => std::iter::from_fn(|| self.by_size.pop()).map(|own| own.0.1).find(|&id| self.is_waiting[id])?,
        };
        self.is_waiting[id] = false;
        Some(id)
    }

    /// Records what is left of a conclusion, if anything.
    fn keep(
        &mut self,
        terms: &mut Terms,
        Conclusion { clause, rule, mut parents }: Conclusion,
    ) -> Result<Option<usize>, Stop> {
        let simplified = self.simplifier.simplify(terms, clause, &mut parents)?;
        let Some(mut clause) = simplified.and_then(|own| self.successors.reduce(terms, own)) else { return Ok(None) };
        let is_settled = |own: &mut Literal| own.equation.sides().iter().all(|side| self.distinct.contains(side));
        for own in clause.extract_if(.., is_settled).collect::<Vec<_>>() {
            if !own.holds {
                return Ok(None);
            }
            parents.push(self.record(Conclusion {
                clause: vec![Literal { holds: false, ..own }],
                rule: "given",
                parents: smallvec![],
            }));
            self.differences.insert(self.records.len() - 1, own.equation);
        }
        let clause = clause::renamed(terms, &clause, 0)?;
        Ok(Some(self.record(Conclusion { clause, rule, parents })))
    }

    fn nameless(&self, terms: &Terms, roots: impl IntoIterator<Item = Term>) -> Option<Term> {
        terms.subterms(roots, |_| !self.interpreted.is_empty()).into_iter().find(|own| {
            terms.is_ground(*own)
                && terms.head(*own).is_some_and(|root| self.interpreted.contains(&root))
                && !self.named.contains(own)
        })
    }

    /// Whether a clause is put off, or left to arithmetic. A ground equation needs no names for its outer successors.
    fn sets_aside(&mut self, terms: &Terms, id: usize, given: &Clause, found: &mut Vec<Conclusion>) -> bool {
        let mut nameless = self.nameless(terms, clause::sides(given));
        if let [Literal { holds: true, equation }] = given[..]
            && equation.sides().iter().all(|&side| terms.is_ground(side))
        {
            let bases = equation.sides().map(|side| self.successors.base(terms, side));
            if nameless.is_some() && bases.iter().all(|own| self.distinct.contains(own)) {
                self.basis.push((id, equation));
                return true;
            }
            nameless = self.nameless(terms, bases);
            found.extend(nameless.is_none().then(|| self.successors.infer(terms, id, equation)).flatten());
        }
        self.postponed.extend(nameless.map(|term| (id, term)));
        nameless.is_some()
    }

    /// The empty clause, or none once only clauses that are put off are left.
    pub fn run(&mut self, terms: &mut Terms) -> Result<Option<usize>, Stop> {
        let mut found = Vec::new();
        while let Some(old) = self.take() {
            terms.budget.admit(terms.bytes().saturating_add(self.records.len() * 200))?;
            let again = Conclusion {
                clause: self.records[old].clause.clone(),
                rule: "simplification",
                parents: smallvec![old],
            };
            let Some(id) = self.keep(terms, again)? else { continue };
            let given = self.records[id].clause.clone();
            if given.is_empty() {
                return Ok(Some(id));
            }
            if self.sets_aside(terms, id, &given, &mut found) {
                continue;
            }
            if terms.tracer.is_some() {
                let text = clause::show(terms, &given)?;
                terms.trace("Given", |_| text);
            }
            for (other, is_needed) in self.simplifier.add(terms, id, &given)? {
                self.calculus.retire(other);
                if is_needed {
                    self.enqueue(terms, other);
                }
            }
            self.calculus.activate(terms, id, &given, &mut found)?;
            for conclusion in found.drain(..) {
                self.keep(terms, conclusion)?.into_iter().for_each(|new| self.enqueue(terms, new));
            }
        }
        Ok(None)
    }

    /// A clause and all that it comes from, oldest first.
    pub fn ancestors(&self, last: usize) -> Vec<usize> {
        let mut is_used = vec![false; last + 1];
        is_used[last] = true;
        for id in (0..=last).rev() {
            if is_used[id] {
                self.records[id].parents.iter().for_each(|&parent| is_used[parent] = true);
            }
        }
        (0..=last).filter(|&id| is_used[id]).collect()
    }

    /// A proof as numbered lines. A clause that was only taken up again gets none of its own.
    pub fn lines(&self, terms: &mut Terms, proof: &[usize]) -> Result<Vec<String>, Stop> {
        let (mut numbers, mut lines) = (Map::<usize, usize>::default(), Vec::new());
        for &id in proof {
            let Conclusion { clause, rule, parents } = &self.records[id];
            if let ("simplification", &[only]) = (*rule, &parents[..])
                && (!clause.is_empty() || self.records[only].clause.is_empty())
            {
                numbers.insert(id, numbers[&only]);
                continue;
            }
            let mut premises = Vec::from_iter(parents.iter().map(|parent| numbers[parent]));
            premises.sort_unstable();
            premises.dedup();
            let from = Vec::from_iter(premises.iter().map(|number| format!("({number})"))).join(", ");
            lines.push(format!(
                "({}) {}    {rule}{}{from}",
                lines.len() + 1,
                clause::show(terms, clause)?,
                if from.is_empty() { "" } else { " from " }
            ));
            numbers.insert(id, lines.len());
        }
        Ok(lines)
    }
}
