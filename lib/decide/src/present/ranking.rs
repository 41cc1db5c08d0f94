//! The least way to write each class, found in Dijkstra's manner.
//!
//! Terms are compared by weight, or under a precedence by paths. Every way that is ready is above all settled
//! classes, so the path order compares two of them by their roots and then by the places of their arguments.
//!
//! A class that is a linear combination of those before it must be written as that, since no rule
//! can fold a sum back into a name. It weighs as much as the last class that it needs.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use eqkit_arith::{Echelon, Rational, Sparse};
use eqkit_term::{Map, Stop, Term, index};
use eqkit_theory::{Module, Terms};

use super::{Ranks, Relations};
use crate::Solver;
use crate::classes::{Classes, Node};
use crate::engine::{Atoms, Form, LinearForm};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Way {
    /// As a free application.
    Node(Node),
    /// As a pure term of an engine.
    Monomial(usize, Term),
    Linear(usize, Term),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Candidate {
    pub class: Node,
    pub way: Way,
}

/// What the classes so far span in one linear theory.
pub(super) struct Span {
    pub engine: usize,
    pub module: LinearForm,
    /// The generators, in their order.
    pub basis: Vec<Term>,
    /// Sums of generators that are 0.
    pub relations: Vec<Term>,
    rows: Atoms,
    /// Its first columns are the engine's relations, and the generators follow.
    echelon: Echelon,
    given: u32,
    open: Vec<Node>,
    has_grown: bool,
}

impl Span {
    fn new(
        solver: &Solver,
        terms: &mut Terms,
        engine: usize,
        module: LinearForm,
        relations: &[(Term, Term)],
    ) -> Result<Self, Stop> {
        let mut open: Vec<Node> =
            solver.slots[engine].members.keys().copied().filter(|&n| solver.classes.find(n) == n).collect();
        open.sort_unstable();
        let (basis, rows, echelon, given) =
            (Vec::new(), Atoms::default(), Echelon::new(module.ring()), index(relations.len()));
        let mut span =
            Self { engine, module, basis, relations: Vec::new(), rows, echelon, given, open, has_grown: true };
        for (position, &(left, right)) in (0..).zip(relations) {
            let zero = module.combine(terms, [(left, Rational::ONE), (right, Rational::MINUS_ONE)])?;
            let column = span.vector(terms, zero);
            span.echelon.add_column(position, column, |work| terms.tick(work))?;
        }
        if let LinearForm::Arithmetic(arithmetic) = module {
            let one = terms.bank.number(Rational::ONE, arithmetic.sort());
            span.add_generator(terms, one)?;
        }
        Ok(span)
    }

    fn vector(&mut self, terms: &mut Terms, term: Term) -> Sparse {
        let summands = self.module.summands(&mut terms.bank, term);
        self.module
            .ring()
            .collect(summands.into_iter().map(|(leaf, weight)| (!self.rows.number(leaf), weight)).collect())
    }

    fn sum(&self, terms: &mut Terms, weights: &Sparse) -> Result<Term, Stop> {
        let own = weights.iter().filter(|entry| entry.0 >= self.given);
        self.module.combine(terms, own.map(|(column, weight)| (self.basis[(column - self.given) as usize], -weight)))
    }

    fn add_generator(&mut self, terms: &mut Terms, leaf: Term) -> Result<(), Stop> {
        let (column, known) = (self.vector(terms, leaf), self.echelon.kernel().len());
        self.echelon.add_column(self.given + index(self.basis.len()), column, |work| terms.tick(work))?;
        self.basis.push(leaf);
        self.has_grown = true;
        if let Some(weights) = self.echelon.kernel().get(known) {
            self.relations.push(self.sum(terms, weights)?);
        }
        Ok(())
    }

    /// Takes out an open class that the generators span.
    fn determined(&mut self, solver: &Solver, terms: &mut Terms) -> Result<Option<(Node, Way)>, Stop> {
        if !self.has_grown {
            return Ok(None);
        }
        for position in (0..self.open.len()).rev() {
            terms.tick(8)?;
            let leaf = solver.classes.leaf(self.open[position]);
            let target = self.vector(terms, leaf);
            if let Some(weights) = self.echelon.solve(&target) {
                return Ok(Some((self.open.remove(position), Way::Linear(self.engine, self.sum(terms, &weights)?))));
            }
        }
        self.has_grown = false;
        Ok(None)
    }
}

/// A class, with how it is written.
#[derive(Clone, Copy)]
pub(super) struct Settled {
    pub class: Node,
    pub way: Way,
    pub weight: u64,
    /// The place of its root in the precedence.
    pub root_place: usize,
}

pub(super) struct Ranking {
    /// Each class after those that its way needs.
    pub order: Vec<Settled>,
    /// By class, its position in `order`.
    positions: Map<Node, usize>,
    pub spans: Vec<Span>,
}

/// The fields are compared in turn, and the least candidate is taken first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Priority {
    weight: u64,
    root_place: usize,
    /// The positions of the classes that it needs, with their multiplicities.
    arguments: Vec<(usize, u32)>,
    /// On a tie the newer subterm stands for the class, so that left sides rewrite to right sides.
    candidate: Reverse<usize>,
}

/// How far a candidate is from being ready.
struct Progress {
    weight: u64,
    missing: usize,
}

/// The weight of a way's own symbol, and the classes that it needs with their multiplicities.
fn parts(solver: &Solver, terms: &Terms, way: Way) -> (u64, Vec<(Node, u32)>) {
    match (way, way_form(solver, way)) {
        (Way::Node(node), _) => {
            let own = if solver.data.constructor_of(terms, solver.classes.term(node)).is_some() { 1 } else { 2 };
            (own, solver.classes.arguments(node).iter().map(|&argument| (solver.classes.find(argument), 1)).collect())
        }
        (Way::Monomial(_, monomial), Form::Multiset(theory)) => {
            let elements = theory.elements(terms, monomial).into_iter();
            let classes: Vec<_> =
                elements.filter_map(|(leaf, count)| Some((Classes::named(terms, leaf)?, count))).collect();
            (classes.is_empty().into(), classes)
        }
        _ => (0, Vec::new()),
    }
}

fn way_form(solver: &Solver, way: Way) -> Form {
    if let Way::Monomial(engine, _) = way { solver.slots[engine].engine.form() } else { Form::Free }
}

impl Ranking {
    /// The priority of a candidate whose parts are settled.
    fn priority(&self, solver: &Solver, terms: &Terms, way: Way, position: usize, weight: u64) -> Priority {
        let mut priority = Priority { weight, root_place: 0, arguments: Vec::new(), candidate: Reverse(position) };
        let Some(precedence) = &solver.precedence else { return priority };
        let (_, classes) = parts(solver, terms, way);
        priority.arguments.extend(classes.iter().map(|(class, count)| (self.positions[class], *count)));
        let root = match (way, way_form(solver, way)) {
            (Way::Node(node), _) => {
                let term = solver.classes.term(node);
                let is_value = classes.is_empty() && solver.data.constructor_of(terms, term).is_some();
                terms.head(term).filter(|_| !is_value)
            }
            (_, Form::Multiset(theory)) if !classes.is_empty() => {
                priority.arguments.sort_unstable_by_key(|&argument| Reverse(argument));
                Some(theory.symbol)
            }
            _ => None,
        };
        // A unit, or a value such as `true`, is the least of its class.
        priority.root_place = root.map_or(0, |root| precedence.place(root));
        priority
    }

    /// `None` if a weight is too large to compare.
    pub fn new(
        solver: &Solver,
        terms: &mut Terms,
        candidates: &[Candidate],
        relations: &Relations,
        ranks: Ranks,
    ) -> Result<Option<Self>, Stop> {
        let mut ranking = Self { order: Vec::new(), positions: Map::default(), spans: Vec::new() };
        for (engine, slot) in solver.slots.iter().enumerate() {
            if let Form::Linear(module) = slot.engine.form() {
                ranking.spans.push(Span::new(solver, terms, engine, module, &relations[engine])?);
            }
        }
        let enqueued = |ranking: &Self, terms: &Terms, position: usize, weight: u64| {
            let weight = if ranks == Ranks::ByPaths { 1 } else { weight };
            Reverse(ranking.priority(solver, terms, candidates[position].way, position, weight))
        };
        let mut ready = BinaryHeap::new();
        let mut waiting: Map<Node, Vec<(usize, u32)>> = Map::default();
        let mut progress = Vec::new();
        for (position, candidate) in candidates.iter().enumerate() {
            let (weight, classes) = parts(solver, terms, candidate.way);
            classes.iter().for_each(|&(class, count)| waiting.entry(class).or_default().push((position, count)));
            if classes.is_empty() {
                ready.push(enqueued(&ranking, terms, position, weight));
            }
            progress.push(Progress { weight, missing: classes.len() });
        }
        let mut weight = 1;
        loop {
            terms.tick(4)?;
            let determined =
                ranking.spans.iter_mut().find_map(|span| span.determined(solver, terms).transpose()).transpose()?;
            let settled = if let Some((class, way)) = determined {
                Settled { class, way, weight, root_place: 0 }
            } else if let Some(Reverse(least)) = ready.pop() {
                let Candidate { class, way } = candidates[least.candidate.0];
                weight = least.weight;
                Settled { class, way, weight, root_place: least.root_place }
            } else {
                return Ok((weight < u64::MAX).then_some(ranking));
            };
            let class = settled.class;
            if ranking.positions.contains_key(&class) {
                continue;
            }
            ranking.positions.insert(class, ranking.order.len());
            ranking.order.push(settled);
            for span in &mut ranking.spans {
                if let Ok(position) = span.open.binary_search(&class) {
                    span.open.remove(position);
                    let leaf = solver.classes.leaf(class);
                    span.add_generator(terms, leaf)?;
                }
            }
            for (position, count) in waiting.remove(&class).unwrap_or_default() {
                let progress = &mut progress[position];
                progress.weight = progress.weight.saturating_add(weight.saturating_mul(count.into()));
                progress.missing -= 1;
                if progress.missing == 0 {
                    ready.push(enqueued(&ranking, terms, position, progress.weight));
                }
            }
        }
    }
}
