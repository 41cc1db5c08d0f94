//! Boudet's method: solve each theory, and mend conflicts and cycles only when they occur.
//!
//! Invariant: each solution of the problem satisfies the merges, labels and restrictions of some
//! open branch. The search ends, because every choice merges two given cells, narrows the labels of
//! one, or restricts a pair of them. In collapse-free theories a definition settles the label, so
//! there are no conflicts to branch on (Tidén), and if they are regular too every cycle fails (Yelick).

mod mend;
mod solve;

use eqkit_term::{Mark, Stop, Term};
use eqkit_theory::{Gap, Permutations, Terms, Unifier, Unifiers};

use crate::graph::{Cell, Graph, GraphMark, Labels, Merge, Pending, members};
use crate::purify::{PureEquation, Purified};
use crate::snapshot::Snapshot;
use crate::solution::Reader;
use crate::walk::Walk;
use crate::{Problem, Solutions, worse};

/// The value of `variable` in `theory` must not contain `constant`.
#[derive(Clone, Copy)]
struct Restriction {
    theory: usize,
    constant: Cell,
    variable: Cell,
}

/// The work that remains in a branch.
#[derive(Clone, Default)]
struct Agenda {
    pending: Pending,
    /// Unsolved equations of regular theories, whose definitions stay valid meanwhile.
    equations: Vec<(usize, Term, Term)>,
    /// The other theories, where they must be solved anew from their given equations.
    stale: Labels,
    restrictions: Vec<Restriction>,
}

/// The alternatives that are left; lists give their last first.
enum Alternatives {
    Orders(Cell, Cell, Permutations),
    Unifiers(usize, Box<dyn Unifiers>),
    Labels(Cell, Vec<Labels>),
    Restrictions(Vec<Restriction>),
}

impl Alternatives {
    fn is_exhausted(&self) -> bool {
        match self {
            Self::Orders(_, _, orders) => orders.is_empty(),
            Self::Unifiers(_, unifiers) => unifiers.is_exhausted(),
            Self::Labels(_, labels) => labels.is_empty(),
            Self::Restrictions(restrictions) => restrictions.is_empty(),
        }
    }
}

struct Choice {
    alternatives: Alternatives,
    /// Without the permuted schemas, which are in `permuted`.
    agenda: Agenda,
    permuted: Snapshot<(Cell, Cell, Permutations)>,
    graph: GraphMark,
    terms: Mark,
}

enum Step {
    Continue,
    Fail,
    Choose(Alternatives),
    Solved,
}

pub(crate) struct Boudet {
    graph: Graph,
    given: Vec<PureEquation>,
    regular: Labels,
    collapse_free: Labels,
    agenda: Agenda,
    choices: Vec<Choice>,
    started: bool,
    depth: u32,
    recycles: bool,
    gap: Option<Gap>,
    /// How many choices were opened, counting twice those that can give redundant solutions.
    doubt: usize,
    reader: Reader,
    walk: Walk,
    unifier: Unifier,
}

impl Boudet {
    pub fn new(terms: &Terms, purified: Purified, problem: &Problem, depth: u32, recycles: bool) -> Self {
        let Purified { graph, equations: given, pending, unknowns } = purified;
        let properties = (0..).zip(&graph.theories).map(|(i, &theory)| (1 << i, terms.properties(theory)));
        let regular = properties.clone().filter(|entry| entry.1.regular).map(|entry| entry.0).sum();
        let collapse_free = properties.filter(|entry| entry.1.collapse_free).map(|entry| entry.0).sum();
        let mut search = Self {
            graph,
            given,
            regular,
            collapse_free,
            agenda: Agenda { pending, ..Agenda::default() },
            choices: Vec::new(),
            started: false,
            depth,
            recycles,
            gap: None,
            doubt: 0,
            reader: Reader::new(unknowns, problem),
            walk: Walk::default(),
            unifier: Unifier::default(),
        };
        for &PureEquation { theory, names, left, right } in &search.given {
            match names {
                _ if regular >> theory & 1 == 0 => search.agenda.stale |= 1 << theory,
                Some(cell) => search.graph.define(cell, theory, right),
                None => search.agenda.equations.push((theory, left, right)),
            }
        }
        search
    }

    /// Forced work comes first, and the choices that constrain most come before the others.
    fn step(&mut self, terms: &mut Terms) -> Result<Step, Stop> {
        while let Some((a, b)) = self.agenda.pending.merges.pop() {
            terms.tick(1)?;
            if !self.merge(terms, a, b) {
                terms.trace("Clash", |terms| {
                    let [a, b] = [a, b].map(|cell| self.graph.class(self.graph.find(cell)).shape);
                    terms.equation(a, b)
                });
                return Ok(Step::Fail);
            }
            if self.choices.is_empty() {
                self.graph.commit();
            }
        }
        let permuted = &mut self.agenda.pending.permuted;
        if let Some(choice) = self.choices.last_mut() {
            choice.permuted.save_from(permuted, permuted.len().saturating_sub(1));
        }
        if let Some((first, second, orders)) = permuted.pop() {
            return Ok(Step::Choose(Alternatives::Orders(first, second, orders)));
        }
        if let Some(theory) = members(self.agenda.stale).next() {
            return self.solve_anew(terms, theory);
        }
        if let Some(&(theory, ..)) = self.agenda.equations.last() {
            return self.solve_pending(terms, theory);
        }
        terms.tick(self.graph.cell_count())?;
        if let Some(step) = self.conflict(terms) {
            return Ok(step);
        }
        Ok(match self.reader.order(terms, &self.graph) {
            Ok(()) => Step::Solved,
            Err(cycle) => self.cycle(terms, &cycle),
        })
    }

    fn merge(&mut self, terms: &mut Terms, a: Cell, b: Cell) -> bool {
        let (root, absorbed) = match self.graph.merge(terms, a, b, &mut self.agenda.pending) {
            Merge::Same => return true,
            Merge::Clash => return false,
            Merge::Joined { root, absorbed, mentioned_both } => {
                self.agenda.stale |= members(mentioned_both & !self.regular).map(|i| 1 << i).sum::<Labels>();
                (root, absorbed)
            }
        };
        for theory in members(self.graph.class(absorbed).defined) {
            let value = self.graph.definition(absorbed, theory);
            if self.graph.class(root).defined >> theory & 1 == 0 {
                self.graph.define(root, theory, value);
            } else if self.regular >> theory & 1 == 1 {
                self.agenda.equations.push((theory, self.graph.definition(root, theory), value));
            }
        }
        self.narrow(terms, root, Labels::MAX)
    }

    /// Narrows the labels of a class, and reopens the definitions that they now forbid.
    fn narrow(&mut self, terms: &mut Terms, root: Cell, labels: Labels) -> bool {
        let labels = self.graph.class(root).labels & labels;
        if labels != self.graph.class(root).labels {
            self.graph.class_mut(root).labels = labels;
        }
        for theory in members(self.graph.class(root).defined & !labels) {
            self.reopen(terms, root, theory);
        }
        labels != 0
    }

    /// Turns a definition back into an equation.
    fn reopen(&mut self, terms: &mut Terms, root: Cell, theory: usize) {
        if self.regular >> theory & 1 == 1 {
            let (variable, value) = self.retract(terms, root, theory);
            self.agenda.equations.push((theory, variable, value));
        } else {
            self.agenda.stale |= 1 << theory;
        }
    }

    fn retract(&mut self, terms: &mut Terms, root: Cell, theory: usize) -> (Term, Term) {
        self.graph.class_mut(root).defined &= !(1 << theory);
        (self.graph.variable(terms, root), self.graph.definition(root, theory))
    }

    /// Moves to the next alternative of the newest choice that has one.
    fn backtrack(&mut self, terms: &mut Terms) -> Result<bool, Stop> {
        while let Some(mut choice) = self.choices.pop() {
            self.graph.undo(choice.graph);
            if self.recycles {
                terms.bank.truncate(choice.terms);
            }
            self.agenda.restore(&choice.agenda);
            choice.permuted.restore(&mut self.agenda.pending.permuted);
            let Some(is_consistent) = self.take(terms, &mut choice)? else { continue };
            if !choice.alternatives.is_exhausted() {
                self.choices.push(choice);
            }
            if is_consistent {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Applies the next alternative, if there is one, and says whether the branch is still open.
    fn take(&mut self, terms: &mut Terms, choice: &mut Choice) -> Result<Option<bool>, Stop> {
        terms.tick(1 + choice.agenda.equations.len() / 16)?;
        Ok(match &mut choice.alternatives {
            Alternatives::Orders(first, second, orders) => orders.split_off_first().map(|order| {
                terms.trace("Decompose", |terms| {
                    let [s, t] = [*first, *second].map(|cell| self.graph.origins[cell.index()].0);
                    format!("{} in the order {order:?}", terms.equation(s, t))
                });
                self.graph.pair_arguments(*first, *second, order.iter().copied(), &mut self.agenda.pending);
                true
            }),
            Alternatives::Labels(root, labels) => labels.pop().map(|labels| {
                self.trace_labels(terms, *root, labels);
                self.narrow(terms, *root, labels)
            }),
            Alternatives::Restrictions(restrictions) => restrictions.pop().map(|restriction| {
                self.restrict(terms, restriction);
                true
            }),
            Alternatives::Unifiers(theory, unifiers) => {
                if !unifiers.next(terms, &mut self.unifier)? {
                    self.gap = worse(self.gap, unifiers.gap());
                    return Ok(None);
                }
                if unifiers.keeps_terms() {
                    choice.terms = terms.mark();
                }
                Some(self.adopt(terms, *theory)?)
            }
        })
    }
}

impl Agenda {
    /// Copies all but the permuted schemas, without giving up the buffers.
    fn restore(&mut self, saved: &Self) {
        self.pending.merges.clone_from(&saved.pending.merges);
        self.equations.clone_from(&saved.equations);
        self.restrictions.clone_from(&saved.restrictions);
        self.stale = saved.stale;
    }
}

impl Solutions for Boudet {
    fn next(&mut self, terms: &mut Terms) -> Result<Option<&[Term]>, Stop> {
        let mut step = if std::mem::replace(&mut self.started, true) { Step::Fail } else { Step::Continue };
        loop {
            step = match step {
                Step::Continue => self.step(terms)?,
                Step::Fail if self.backtrack(terms)? => Step::Continue,
                Step::Fail => return Ok(None),
                Step::Choose(alternatives) => {
                    self.doubt += if matches!(alternatives, Alternatives::Unifiers(..)) { 1 } else { 2 };
                    let mut agenda = std::mem::take(&mut self.agenda);
                    self.agenda.pending.permuted = std::mem::take(&mut agenda.pending.permuted);
                    let permuted = Snapshot::of(&self.agenda.pending.permuted);
                    self.choices.push(Choice {
                        alternatives,
                        agenda,
                        permuted,
                        graph: self.graph.mark(),
                        terms: terms.mark(),
                    });
                    Step::Fail
                }
                Step::Solved => {
                    self.reader.read(terms, &self.graph)?;
                    return Ok(Some(&self.reader.values));
                }
            };
        }
    }

    fn gap(&self) -> Option<Gap> {
        self.gap
    }

    fn is_exhausted(&self) -> bool {
        self.started && self.choices.is_empty()
    }

    fn is_minimal(&self) -> bool {
        self.doubt <= 1
    }
}
