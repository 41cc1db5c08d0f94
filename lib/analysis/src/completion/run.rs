//! One run of completion, which takes the smallest equation next.
//!
//! Its ordering may change on the way, as long as it orients all present rules. That voids the usual
//! proof of correctness, so the run ends by checking all critical pairs and all inputs again.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use eqkit_term::{Set, Stop, Substitution, Term};
use eqkit_theory::Terms;
use fastrand::Rng;

use super::{Outcome, Problem};
use crate::Equation;
use crate::order::{Family, Order};
use crate::overlap::{Overlap, each_overlap};
use crate::system::{Sources, System};

/// How many moves the search for another ordering gets.
const MOVES: usize = 24;
/// The work for the first try at the overlaps of two rules.
const OVERLAP: u64 = 30_000;

pub(super) enum End {
    /// With a measure of the system.
    Paused(u64),
    Failed(Equation),
    Finished(Box<Outcome>),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Passive {
    size: u64,
    age: usize,
    equation: Equation,
    sources: Sources,
    /// For a critical pair, its rules. It is needless once one of them is gone.
    parents: Option<[usize; 2]>,
}

pub(super) struct Run {
    pub seed: u64,
    random: Rng,
    pub system: System,
    passive: BinaryHeap<Reverse<Passive>>,
    /// Two entries whose overlaps are still to come, after a size and the number of tries.
    overlaps: BinaryHeap<Reverse<(u64, u32, [usize; 2])>>,
    age: usize,
    /// The equations that could not be oriented, and whether a rule has come since.
    stuck: Vec<(Equation, Sources)>,
    has_new_rule: bool,
    /// Those that the ordering could not be adapted to.
    refused: Set<Equation>,
    /// Whether it tries to change the ordering rather than make a rule whose right side is the larger.
    prefers_shrinking: bool,
    is_unfailing: bool,
}

impl Run {
    pub fn new(seed: u64) -> Self {
        let (system, passive, overlaps, age, stuck, has_new_rule, refused, prefers_shrinking, is_unfailing) =
            Default::default();
        Self {
            seed,
            random: Rng::with_seed(seed),
            system,
            passive,
            overlaps,
            age,
            stuck,
            has_new_rule,
            refused,
            prefers_shrinking,
            is_unfailing,
        }
    }

    pub fn order(&mut self) -> &mut Order {
        self.system.order.as_mut().expect("a run begins with its ordering")
    }

    /// The first two runs follow the user's directions, with the usual orderings.
    fn begin(&mut self, terms: &mut Terms, problem: &Problem) -> Result<(), Stop> {
        let Self { seed, random, .. } = self;
        let is_path = if *seed < 2 { *seed == 0 } else { random.u8(..5) < 3 };
        let (roots, family) = (
            problem.equations.iter().chain(&problem.goals).flat_map(|own| own.sides()),
            if is_path { Family::Path } else { Family::KnuthBendix },
        );
        let mut order = problem.space.start(terms, roots, family, (*seed >= 2).then_some(random));
        let (mode, mut wanted) = (if *seed < 2 { 0 } else { random.u8(..6) }, problem.equations.clone());
        for equation in &mut wanted {
            let is_turned = match mode {
                0 | 1 => false,
                2 => random.usize(..problem.equations.len()) == 0,
                _ => terms.size(equation.left) < terms.size(equation.right),
            };
            *equation = if (is_turned && equation.reversed().is_rule(terms)) || !equation.is_rule(terms) {
                equation.reversed()
            } else {
                *equation
            };
        }
        if mode < 4 {
            problem.space.climb(terms, &mut order, &wanted, 8 + 4 * wanted.len().min(50), random)?;
        }
        self.prefers_shrinking = *seed >= 2 && mode > 2 && random.bool();
        self.is_unfailing = problem.is_unfailing && *seed % 3 != 2;
        terms.trace("Order", |terms| order.describe(terms));
        self.system.order = Some(order);
        self.add_inputs(terms, problem)
    }

    fn add_inputs(&mut self, terms: &mut Terms, problem: &Problem) -> Result<(), Stop> {
        (0..)
            .zip(&problem.equations)
            .try_for_each(|(position, &equation)| self.enqueue(terms, equation, 1 << (position % 64), None))
    }

    fn enqueue(
        &mut self,
        terms: &mut Terms,
        equation: Equation,
        sources: Sources,
        parents: Option<[usize; 2]>,
    ) -> Result<(), Stop> {
        let (equation, used) = self.system.normalize_both(terms, equation)?;
        if equation.left != equation.right {
            self.age += 1;
            terms.budget.admit(self.passive.len() * size_of::<Passive>())?;
            self.passive.push(Reverse(Passive {
                size: equation.size(terms),
                age: self.age,
                equation,
                sources: sources | used,
                parents,
            }));
        }
        Ok(())
    }

    /// Goes on for about this much work.
    pub fn advance(&mut self, terms: &mut Terms, problem: &Problem, work: u64) -> Result<End, Stop> {
        let end = terms.budget.work().saturating_add(work);
        if self.system.order.is_none() {
            self.begin(terms, problem)?;
        }
        while terms.budget.work() < end {
            let (count, next) = (self.system.entries.len(), self.passive.peek().map_or(u64::MAX, |next| next.0.size));
            if self.overlaps.peek().is_some_and(|overlap| overlap.0.0 < next) {
                self.overlap_next(terms)?;
                continue;
            }
            let outcome = match self.passive.pop() {
                Some(Reverse(Passive { parents: Some(parents), .. }))
                    if parents.iter().any(|&id| !self.system.entries[id].is_alive) =>
                {
                    None
                }
                Some(Reverse(Passive { equation, sources, .. })) => self.consider(terms, problem, equation, sources)?,
                None if self.stuck.is_empty() => self.conclude(terms, problem)?,
                None if !std::mem::take(&mut self.has_new_rule) => return Ok(End::Failed(self.stuck[0].0)),
                None => std::mem::take(&mut self.stuck)
                    .into_iter()
                    .try_for_each(|(own, sources)| self.enqueue(terms, own, sources, None))
                    .map(|()| None)?,
            };
            let proof = if self.system.entries.len() > count { self.proof(terms, problem)? } else { None };
            if let Some(outcome) = outcome.or(proof) {
                return Ok(End::Finished(outcome.into()));
            }
        }
        let rules = self.system.alive().map(|(_, entry)| entry.rule.rule().size(terms)).sum::<u64>();
        let next = self.passive.peek().map_or(0, |next| next.0.size);
        // Small equations still to come are a sign of progress, and those that are stuck of failure.
        let measure = (rules + 8 * next).saturating_mul(1024 * (1 + self.stuck.len() as u64));
        Ok(End::Paused(measure.saturating_add(self.passive.len() as u64 % 1024)))
    }

    pub fn positions(problem: &Problem, sources: Sources) -> Vec<usize> {
        (0..problem.equations.len()).filter(|position| sources >> (position % 64) & 1 == 1).collect()
    }

    fn consider(
        &mut self,
        terms: &mut Terms,
        problem: &Problem,
        equation: Equation,
        sources: Sources,
    ) -> Result<Option<Outcome>, Stop> {
        let (equation, used) = self.system.normalize_both(terms, equation)?;
        if equation.left == equation.right {
            return Ok(None);
        }
        let (equation, sources) = (equation.renamed(terms, 1)?, sources | used);
        if [equation, equation.reversed()]
            .iter()
            .any(|own| terms.is_variable(own.left) && !terms.occurs(own.left, own.right))
        {
            return Ok(Some(Outcome::Collapsed(Self::positions(problem, sources), terms.sort(equation.left))));
        }
        match self.orient(terms, problem, equation)? {
            Some(rule) => self.activate(terms, &[rule], sources, true)?,
            None if self.is_unfailing && self.is_subsumed(terms, equation)? => {}
            None if self.stuck.iter().any(|own| own.0 == equation) => {}
            None => {
                self.split(terms, equation, sources)?;
                match self.is_unfailing {
                    true => self.keep(terms, equation, sources)?,
                    false => self.stuck.push((equation, sources)),
                }
            }
        }
        Ok(None)
    }

    /// A side that does not depend on one of its variables equals its instance by a constant.
    fn split(&mut self, terms: &mut Terms, equation: Equation, sources: Sources) -> Result<(), Stop> {
        for own in [equation, equation.reversed()] {
            let mut instance = Substitution::default();
            for variable in terms.variables(own.sides()).split_off(terms.variables([own.left]).len()) {
                let fits = |symbol: &&_| {
                    terms.signature.symbol(**symbol).arguments.is_empty()
                        && terms.signature.symbol(**symbol).result == terms.sort(variable)
                };
                if let Some(&least) = self.order().precedence.iter().find(fits) {
                    instance.bind(variable, terms.apply(least, &[])?);
                }
            }
            if !instance.entries().is_empty() {
                let right = terms.substitute(own.right, &instance)?;
                self.enqueue(terms, Equation { left: own.right, right }, sources, None)?;
            }
        }
        Ok(())
    }

    fn orient(&mut self, terms: &mut Terms, problem: &Problem, equation: Equation) -> Result<Option<Equation>, Stop> {
        let mut ways = [equation, equation.reversed()];
        ways.sort_by_key(|own| Reverse(terms.size(own.left)));
        let [first, second] = ways.map(|own| self.order().greater(terms, own.left, own.right));
        let found = [first?, second?].iter().position(|&holds| holds);
        let is_content = found == Some(0) || (found.is_some() && !self.prefers_shrinking);
        if !is_content && !self.is_unfailing && self.refused.insert(equation) {
            let mut rules = Vec::from_iter(self.system.alive().map(|(_, entry)| entry.rule.rule()));
            for wanted in ways.into_iter().take(found.unwrap_or(2)) {
                let order = self.system.order.as_ref().filter(|_| wanted.is_rule(terms));
                if let Some(Some(order)) = order
                    .map(|order| problem.space.adapt(terms, order, (wanted, &mut rules), MOVES, &mut self.random))
                    .transpose()?
                {
                    terms.trace("Order", |terms| order.describe(terms));
                    self.system.order = Some(order);
                    return Ok(Some(wanted));
                }
            }
        }
        Ok(found.map(|way| ways[way]))
    }

    pub fn activate(
        &mut self,
        terms: &mut Terms,
        rules: &[Equation],
        sources: Sources,
        is_oriented: bool,
    ) -> Result<(), Stop> {
        let first = self.system.entries.len();
        self.has_new_rule = true;
        if terms.tracer.is_some() {
            let text = rules[0].show(terms, if is_oriented { "->" } else { "=" })?;
            terms.trace(if is_oriented { "Orient" } else { "Keep" }, |_| text);
        }
        rules.iter().try_for_each(|&rule| self.system.add(terms, rule, sources, is_oriented).map(drop))?;
        for new in first..self.system.entries.len() {
            self.collapse_and_compose(terms, new, first)?;
        }
        (first..self.system.entries.len()).try_for_each(|new| self.deduce(terms, new, true))
    }

    fn is_reducible(&mut self, terms: &mut Terms, id: usize, term: Term) -> Result<bool, Stop> {
        let Self { system, .. } = self;
        let (left, needed) = (system.entries[id].rule.rule().left, system.entries[id].symbols);
        if needed & !system.symbols(terms, term) != 0 || terms.size(left) > terms.size(term) {
            return Ok(false);
        }
        for subterm in terms.subterms([term], |own| terms.size(own) >= terms.size(left)) {
            terms.tick(1)?;
            if terms.head(subterm) == terms.head(left) && system.apply(terms, id, subterm)?.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Simplifies the entries before `end` with a new one.
    fn collapse_and_compose(&mut self, terms: &mut Terms, new: usize, end: usize) -> Result<(), Stop> {
        let (mut collapsed, mut composed) = (Vec::new(), Vec::new());
        terms.tick(end / 8)?;
        for id in (0..end).filter(|&id| self.system.entries[id].is_alive).collect::<Vec<_>>() {
            let (rule, is_oriented) = (self.system.entries[id].rule.rule(), self.system.entries[id].is_oriented);
            let is_right_reducible = self.is_reducible(terms, new, rule.right)?;
            if self.is_reducible(terms, new, rule.left)? || (is_right_reducible && !is_oriented) {
                collapsed.push((rule, self.system.entries[id].sources));
                self.system.remove(terms, id);
            } else if is_right_reducible {
                composed.push((id, rule.right));
            }
        }
        for (id, right) in composed {
            let (right, sources) = self.system.normalize(terms, right)?;
            self.system.compose(terms, id, right, sources)?;
        }
        for (rule, sources) in collapsed {
            if terms.tracer.is_some() {
                let text = rule.show(terms, "->")?;
                terms.trace("Collapse", |_| text);
            }
            self.enqueue(terms, rule, sources, None)?;
        }
        Ok(())
    }

    /// The critical pairs of an entry with itself and those before it. Modulo AC they are costly, and so wait their turn.
    fn deduce(&mut self, terms: &mut Terms, new: usize, may_wait: bool) -> Result<(), Stop> {
        for other in (0..=new).filter(|&id| self.system.entries[id].is_alive).collect::<Vec<_>>() {
            let size = [new, other].map(|id| self.system.entries[id].rule.rule().size(terms));
            match may_wait && terms.theories().len() > 0 {
                true => self.overlaps.push(Reverse((size[0].max(size[1]) + size[0].min(size[1]) / 2, 0, [new, other]))),
                false => self.overlap(terms, [new, other])?,
            }
        }
        Ok(())
    }

    /// Overlaps that turn out too costly go back into the queue.
    fn overlap_next(&mut self, terms: &mut Terms) -> Result<(), Stop> {
        let Some(Reverse((size, tries, ids))) = self.overlaps.pop() else { return Ok(()) };
        if ids.iter().all(|&id| self.system.entries[id].is_alive)
            && terms.within(OVERLAP << (2 * tries.min(20)), |terms| self.overlap(terms, ids))?.is_none()
        {
            self.overlaps.push(Reverse((size + size / 2, tries + 1, ids)));
        }
        Ok(())
    }

    fn overlap(&mut self, terms: &mut Terms, [new, other]: [usize; 2]) -> Result<(), Stop> {
        for (outer, inner) in [(new, other), (other, new)].into_iter().take(if new == other { 1 } else { 2 }) {
            let [first, second] = [outer, inner].map(|id| self.system.entries[id].clone());
            terms.tick(1)?;
            each_overlap(terms, (&first.rule, &second.rule), outer == new, |terms, overlap| {
                let ways = [(overlap.outer, first.is_oriented), (overlap.inner, second.is_oriented)];
                if !self.is_prime(terms, &overlap)? || self.climbs(terms, ways, overlap.unifier)? {
                    return Ok(());
                }
                let pair = overlap.pair(terms)?;
                self.enqueue(terms, pair, first.sources | second.sources, Some([outer, inner]))
            })?;
        }
        Ok(())
    }

    /// An overlap whose redex has a smaller redex inside is joined by way of smaller overlaps (Kapur, Musser and Narendran).
    fn is_prime(&mut self, terms: &mut Terms, overlap: &Overlap<'_>) -> Result<bool, Stop> {
        let redex = terms.substitute(overlap.inner.left, overlap.unifier)?;
        if terms.is_variable(overlap.inner.left) {
            return Ok(true);
        }
        // A part of a sum is no smaller redex, since its overlaps are at the same position.
        for part in terms.arguments(redex).to_vec() {
            if self.system.normalize(terms, part)?.0 != part {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn conclude(&mut self, terms: &mut Terms, problem: &Problem) -> Result<Option<Outcome>, Stop> {
        let alive = Vec::from_iter(self.system.alive().map(|(id, entry)| (id, entry.rule.rule(), entry.is_oriented)));
        self.add_inputs(terms, problem)?;
        alive.iter().try_for_each(|own| self.deduce(terms, own.0, false))?;
        for Reverse(passive) in std::mem::take(&mut self.passive) {
            if !self.is_unfailing || !self.is_subsumed(terms, passive.equation)? {
                self.passive.push(Reverse(passive));
            }
        }
        if !self.passive.is_empty() {
            return Ok(None);
        }
        let kind = |is_oriented| Vec::from_iter(alive.iter().filter(|own| own.2 == is_oriented).map(|own| own.1));
        let goals: Vec<Equation> = problem
            .goals
            .iter()
            .map(|&goal| Ok(self.system.normalize_both(terms, goal)?.0))
            .collect::<Result<_, Stop>>()?;
        let saturated =
            Outcome::Saturated { rules: kind(true), equations: kind(false), order: self.order().clone(), goals };
        Ok(Some(self.proof(terms, problem)?.unwrap_or(saturated)))
    }
}
