//! The exchange of equalities between congruence closure and the engines.
//!
//! Invariant: an engine knows every equality between two of its names that the classes know. Each
//! class has one *member* for each engine that knows it, and a merge equates the two members.

mod abstraction;

use std::collections::VecDeque;
use std::sync::Arc;

use eqkit_term::{Map, Set, SortKind, Stop, Term, TheoryId};
use eqkit_theory::{Ground, Terms};
use smallvec::SmallVec;

use crate::classes::{Classes, ClassesMark, Node};
use crate::engine::{self, Context, Degree, Engine, Form};
use crate::reason::Reason;
use crate::search::Clause;
use crate::{DataTypes, Precedence};

/// The one doubt that a combination removes.
pub(crate) const OWN_PROCEDURE: &str = "a theory has a procedure of its own";
const ON_FINITE_SORT: &str = "a theory on a finite sort can have consequences that are not searched for";

pub(crate) struct Slot {
    pub engine: Box<dyn Engine>,
    /// `None` for the data types.
    pub theory: Option<TheoryId>,
    queue: VecDeque<(Term, Term, Reason)>,
    names: Set<Node>,
    /// By root.
    pub members: Map<Node, Node>,
}

enum Undo {
    Name(usize, Node),
    Member(usize, Node),
    Watched(Node),
}

/// What the equations so far mean for the answers.
#[derive(Clone, Copy, Default)]
pub(crate) struct Status {
    /// Why a consistent state need not have a model.
    pub doubt: Option<&'static str>,
    /// Whether an equality can follow without the engines finding it.
    pub needs_search: bool,
    /// How many clauses have been split.
    pub split: usize,
}

struct Checkpoint {
    classes: ClassesMark,
    trail: usize,
    clauses: usize,
    equalities: usize,
    status: Status,
}

/// An incremental decision procedure for ground formulas. After a [`Stop`] it must be dropped.
pub struct Solver {
    pub(crate) classes: Classes,
    pub(crate) data: Arc<DataTypes>,
    /// Those that solve come first, so that completion starts from equations that are simplified.
    pub(crate) slots: Vec<Slot>,
    pub(crate) status: Status,
    pub(crate) clauses: Vec<Clause>,
    /// How many steps of completion were made, and how many may be.
    pub(crate) steps: u64,
    pub(crate) allowance: u64,
    pub(crate) precedence: Option<Precedence>,
    theory_count: usize,
    /// Equations of the data types that are still to be added.
    lemmas: Vec<(Term, Term)>,
    /// By root, a node of the class that is watched.
    watched: Map<Node, Node>,
    equalities: Vec<(Term, Term)>,
    trail: Vec<Undo>,
    checkpoints: Vec<Checkpoint>,
}

impl Solver {
    /// A solver without assumptions, for the present theories.
    pub fn new(terms: &Terms, data: Arc<DataTypes>) -> Self {
        let slot = |engine, theory| Slot {
            engine,
            theory,
            queue: VecDeque::new(),
            names: Set::default(),
            members: Map::default(),
        };
        let mut slots: Vec<Slot> =
            terms.theories().filter_map(|id| Some(slot(engine::of_theory(terms, id)?, Some(id)))).collect();
        slots.extend((!data.is_empty()).then(|| slot(engine::of_data(), None)));
        slots.sort_by_key(|slot| matches!(slot.engine.form(), Form::Multiset(_)));
        // Not every finite set carries a Boolean ring, for one.
        let constrains_size = |id| {
            let is_finite = |&symbol: &_| data.is_finite(&terms.signature, terms.signature.symbol(symbol).result);
            !matches!(terms.theory(id).ground(), Ground::Commutative | Ground::Multiset(_))
                && terms.theory(id).symbols().iter().any(is_finite)
        };
        let status =
            Status { doubt: terms.theories().any(constrains_size).then_some(ON_FINITE_SORT), ..Status::default() };
        let (classes, clauses, lemmas, watched, equalities, trail, checkpoints) = Default::default();
        let (theory_count, steps, allowance) = (terms.theories().len(), 0, u64::MAX);
        Self {
            classes,
            data,
            slots,
            status,
            clauses,
            steps,
            allowance,
            precedence: None,
            theory_count,
            lemmas,
            watched,
            equalities,
            trail,
            checkpoints,
        }
    }

    /// Whether it was made for these theories and data types.
    pub fn is_for(&self, terms: &Terms, data: &Arc<DataTypes>) -> bool {
        self.theory_count == terms.theories().len() && Arc::ptr_eq(&self.data, data)
    }

    /// Changes whenever the solver comes to hold terms that it did not hold before.
    pub fn version(&self) -> (usize, u64) {
        (self.classes.nodes().len(), self.steps)
    }

    pub(crate) fn with_engine<R>(
        &mut self,
        terms: &mut Terms,
        author: usize,
        work: impl FnOnce(&mut dyn Engine, &mut Context<'_>) -> R,
    ) -> R {
        work(&mut *self.slots[author].engine, &mut Context { terms, classes: &mut self.classes, author })
    }

    fn admit(&mut self, engine: usize, root: Node, node: Node) {
        if let Some(&member) = self.slots[engine].members.get(&root) {
            let (left, right) = (self.classes.leaf(node), self.classes.leaf(member));
            self.slots[engine].queue.push_back((left, right, self.classes.reasons.equal(node, member)));
        } else {
            self.slots[engine].members.insert(root, node);
            self.trail.push(Undo::Member(engine, root));
        }
    }

    /// Does all the work that needs no critical pairs.
    pub(crate) fn propagate(&mut self, terms: &mut Terms) -> Result<(), Stop> {
        while self.classes.conflict.is_none() {
            terms.tick(2 + std::mem::take(&mut self.classes.work))?;
            if let Some((from, edge)) = self.classes.pending.pop() {
                if let Some((root, absorbed)) = self.classes.merge(terms, from, edge) {
                    self.pass_on(root, absorbed);
                }
            } else if let Some((left, right)) = self.lemmas.pop() {
                let (a, b) = (self.name(terms, left)?, self.name(terms, right)?);
                self.classes.equate(a, b, Reason::TRIVIAL, self.data_engine());
            } else if let Some((engine, (left, right, reason))) =
                self.slots.iter_mut().enumerate().find_map(|(engine, slot)| Some((engine, slot.queue.pop_front()?)))
            {
                self.steps += 1;
                self.with_engine(terms, engine, |engine, context| engine.equate(context, left, right, reason))?;
            } else {
                break;
            }
        }
        Ok(())
    }

    fn pass_on(&mut self, root: Node, absorbed: Node) {
        for engine in 0..self.slots.len() {
            if let Some(&member) = self.slots[engine].members.get(&absorbed) {
                self.admit(engine, root, member);
            }
        }
        if let Some(&node) = self.watched.get(&absorbed) {
            self.observe(root, node);
        }
    }

    /// Makes up to `effort` steps of completion, and says whether none is left.
    pub(crate) fn complete(&mut self, terms: &mut Terms, degree: Degree, effort: u64) -> Result<bool, Stop> {
        let end = self.steps.saturating_add(effort).min(self.allowance);
        loop {
            self.propagate(terms)?;
            let before = self.steps;
            for engine in
                (0..self.slots.len()).filter(|_| self.classes.conflict.is_none()).collect::<SmallVec<[_; 8]>>()
            {
                self.steps +=
                    u64::from(self.with_engine(terms, engine, |engine, context| engine.deduce(context, degree))?);
                self.spread_collapse(terms, engine)?;
            }
            if self.classes.conflict.is_some() || (self.steps == before && self.classes.pending.is_empty()) {
                return Ok(true);
            }
            if self.steps >= end {
                return self.propagate(terms).map(|()| self.classes.conflict.is_some());
            }
        }
    }

    /// In a Boolean ring where 0 is 1, the whole sort has one value.
    fn spread_collapse(&mut self, terms: &mut Terms, engine: usize) -> Result<(), Stop> {
        let Some((sort, reason)) = self.slots[engine].engine.collapse() else { return Ok(()) };
        if matches!(terms.signature.sort_kind(sort), SortKind::Int | SortKind::Rat) {
            self.classes.refute(reason, Some(engine));
            return Ok(());
        }
        terms.tick(self.classes.nodes().len())?;
        let nodes: Vec<Node> =
            self.classes.nodes().filter(|&node| terms.sort(self.classes.term(node)) == sort).collect();
        for &node in &nodes {
            if self.classes.find(node) != self.classes.find(nodes[0]) {
                self.classes.equate(node, nodes[0], reason, Some(engine));
            }
        }
        let has_structure = |sort| matches!(terms.signature.sort_kind(sort), SortKind::Data | SortKind::Array(..));
        if terms.signature.sort_kind(sort) != SortKind::Uninterpreted
            || self.classes.nodes().any(|node| has_structure(terms.sort(self.classes.term(node))))
        {
            self.status.doubt = Some("a sort with one value can make a data type or an array sort finite");
        }
        Ok(())
    }

    /// From now on, [`equalities`](Self::equalities) tells when the term becomes equal to another watched one.
    pub fn watch(&mut self, terms: &mut Terms, term: Term) -> Result<(), Stop> {
        let node = self.name(terms, term)?;
        self.observe(self.classes.find(node), node);
        Ok(())
    }

    fn observe(&mut self, root: Node, node: Node) {
        match self.watched.get(&root) {
            Some(&other) if other == node => {}
            Some(&other) => {
                self.equalities.push((self.classes.term(other.min(node)), self.classes.term(other.max(node))))
            }
            None => {
                self.watched.insert(root, node);
                self.trail.push(Undo::Watched(root));
            }
        }
    }

    /// Finds all equalities between names that need no case split.
    pub fn saturate(&mut self, terms: &mut Terms) -> Result<(), Stop> {
        self.complete(terms, 1, u64::MAX).map(drop)
    }

    /// Equations between watched terms, in the order found, from which all others between them follow.
    pub fn equalities(&self) -> &[(Term, Term)] {
        &self.equalities
    }

    /// Opens a scope. It first completes a little, since work inside a scope is lost with it.
    pub fn push(&mut self, terms: &mut Terms) -> Result<(), Stop> {
        const EFFORT: u64 = 20_000;
        self.complete(terms, 1, EFFORT)?;
        self.checkpoint(terms)
    }

    pub(crate) fn checkpoint(&mut self, terms: &mut Terms) -> Result<(), Stop> {
        self.propagate(terms)?;
        self.slots.iter_mut().for_each(|slot| slot.engine.checkpoint());
        let (classes, trail, clauses, equalities) =
            (self.classes.mark(), self.trail.len(), self.clauses.len(), self.equalities.len());
        self.checkpoints.push(Checkpoint { classes, trail, clauses, equalities, status: self.status });
        Ok(())
    }

    /// Closes the newest scope, or returns `false` if there is none.
    pub fn pop(&mut self) -> bool {
        let Some(checkpoint) = self.checkpoints.pop() else { return false };
        for slot in &mut self.slots {
            slot.engine.rollback();
            slot.queue.clear();
        }
        for undo in self.trail.drain(checkpoint.trail..) {
            match undo {
                Undo::Name(engine, node) => _ = self.slots[engine].names.remove(&node),
                Undo::Member(engine, root) => _ = self.slots[engine].members.remove(&root),
                Undo::Watched(root) => _ = self.watched.remove(&root),
            }
        }
        self.classes.undo(checkpoint.classes);
        self.clauses.truncate(checkpoint.clauses);
        self.equalities.truncate(checkpoint.equalities);
        self.lemmas.clear();
        self.status = checkpoint.status;
        true
    }
}
