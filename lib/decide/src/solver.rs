//! Abstraction, and the exchange of equalities between congruence closure and the engines.
//!
//! Invariant: an engine knows every equality between two of its names that the classes know. Each
//! class has one *member* for each engine that knows it, and a merge equates the two members.

use std::collections::VecDeque;
use std::sync::Arc;

use eqkit_term::{Map, Set, Sort, SortKind, Stop, Term, TheoryId};
use eqkit_theory::{Ground, Terms};
use smallvec::SmallVec;

use crate::DataTypes;
use crate::classes::{Classes, ClassesMark, Node};
use crate::engine::{self, Context, Degree, Engine, Form};
use crate::reason::{Cause, Reason};
use crate::search::Clause;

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
        slots.extend((!data.is_empty()).then(|| slot(engine::of_data(data.clone()), None)));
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

    /// The engine that interprets the root of a term.
    pub(crate) fn engine_of(&self, terms: &Terms, term: Term) -> Option<usize> {
        let theory = terms.theory_of(term);
        let is_interpreted = theory.is_some() || self.data.constructor_of(terms, term).is_some();
        self.slots.iter().position(|slot| is_interpreted && slot.theory == theory)
    }

    /// The engine that knows all values of a sort.
    pub(crate) fn engine_of_sort(&self, terms: &Terms, sort: Sort) -> Option<usize> {
        let is_bits = |theory| matches!(terms.theory(theory).ground(), Ground::Bits(_));
        match terms.signature.sort_kind(sort) {
            SortKind::Data => self.slots.iter().position(|slot| slot.theory.is_none()),
            SortKind::Bits(_) => self.slots.iter().position(|slot| slot.theory.is_some_and(is_bits)),
            _ => None,
        }
    }

    fn absorbs(&self, terms: &Terms, engine: usize, term: Term) -> bool {
        self.engine_of(terms, term) == Some(engine) && self.slots[engine].engine.absorbs(terms, term)
    }

    /// What having this root anywhere in the problem means for the answers.
    pub(crate) fn assess(&self, terms: &Terms, term: Term, status: &mut Status) {
        let sort = terms.sort(term);
        status.needs_search |= matches!(terms.signature.sort_kind(sort), SortKind::Data | SortKind::Bits(_));
        match terms.theory_of(term).map(|theory| terms.theory(theory).ground()) {
            None | Some(Ground::Commutative | Ground::Bits(_)) => {}
            Some(Ground::Unsupported) => {
                status.doubt = Some("ground equations are not decided modulo A, AU or a theory without a solver")
            }
            Some(_) if self.data.is_finite(&terms.signature, sort) => {
                status.doubt = Some(ON_FINITE_SORT);
            }
            Some(Ground::Boolean(_)) => status.needs_search = true,
            Some(Ground::Arithmetic(ring)) => status.needs_search |= terms.head(term) == Some(ring.operations()[2]),
            Some(_) => {}
        }
    }

    /// The subterms that need names before `term` can have one.
    fn aliens(&self, terms: &Terms, term: Term) -> SmallVec<[Term; 8]> {
        let Some(engine) = self.engine_of(terms, term) else { return terms.arguments(term).into() };
        let is_inner = |part| self.absorbs(terms, engine, part);
        let is_alien =
            |&part: &Term| !is_inner(part) && !terms.bit_vectors().is_some_and(|bits| bits.is_position(terms, part));
        if terms.arguments(term).iter().all(|&part| terms.arguments(part).is_empty() || !is_inner(part)) {
            return terms.arguments(term).iter().copied().filter(is_alien).collect();
        }
        let inner = terms.subterms([term], |part| part == term || is_inner(part));
        inner.iter().flat_map(|&part| terms.arguments(part)).copied().filter(is_alien).collect()
    }

    /// The name of a term, which it gets now if it has none.
    pub(crate) fn name(&mut self, terms: &mut Terms, root: Term) -> Result<Node, Stop> {
        let mut open: SmallVec<[Term; 16]> = SmallVec::from_slice(&[root]);
        while let Some(&term) = open.last() {
            terms.tick(4)?;
            let waiting = open.len();
            if self.classes.node(term).is_none() {
                open.extend(
                    self.aliens(terms, term).into_iter().rev().filter(|&alien| self.classes.node(alien).is_none()),
                );
                if open.len() > waiting {
                    continue;
                }
                self.abstract_term(terms, term)?;
            }
            open.pop();
        }
        Ok(self.classes.node(root).expect("the root was named"))
    }

    fn abstract_term(&mut self, terms: &mut Terms, term: Term) -> Result<(), Stop> {
        let mut status = self.status;
        self.assess(terms, term, &mut status);
        self.status = status;
        let engine = self.engine_of(terms, term);
        let is_free = engine.is_none_or(|engine| self.slots[engine].theory.is_none());
        let operands = if is_free { terms.operands(term) } else { SmallVec::new() };
        let node =
            self.classes.add(terms, term, operands.iter().filter_map(|&operand| self.classes.node(operand)).collect());
        if let Some(engine) = engine {
            terms.trace("Abstract", |terms| format!("{} gets a name", terms.display(term)));
            let pure = self.pure(terms, engine, term)?;
            let leaf = self.enrol(terms, engine, node)?;
            self.slots[engine].queue.push_back((leaf, pure, Reason::TRIVIAL));
        }
        if let Some(engine) = self.engine_of_sort(terms, terms.sort(term)) {
            self.enrol(terms, engine, node)?;
        }
        let data = self.data.clone();
        for (&selector, &field) in
            data.constructor_of(terms, term).iter().flat_map(|c| c.selectors.iter().zip(&operands))
        {
            self.lemmas.push((terms.apply(selector, &[term])?, field));
        }
        if let Some(record) = data.selected(terms, term).filter(|&record| data.constructor_of(terms, record).is_none())
            && let [only] = data.constructors(terms.sort(record))
        {
            self.lemmas.push((record, only.expand(terms, record)?));
        }
        Ok(())
    }

    /// A term of an engine over the names of its aliens, which must have them.
    pub(crate) fn pure(&mut self, terms: &mut Terms, engine: usize, term: Term) -> Result<Term, Stop> {
        for alien in self.aliens(terms, term) {
            self.enrol(terms, engine, self.classes.node(alien).expect("an alien is named first"))?;
        }
        let is_alien = |terms: &Terms, part| part != term && !self.absorbs(terms, engine, part);
        terms.replace(term, |terms, part| {
            self.classes.node(part).filter(|_| is_alien(terms, part)).map(|node| self.classes.leaf(node))
        })
    }

    /// Introduces a name to an engine, and returns its leaf.
    fn enrol(&mut self, terms: &mut Terms, engine: usize, node: Node) -> Result<Term, Stop> {
        if self.slots[engine].names.is_empty()
            && let Some(Ground::Boolean(ring)) = self.slots[engine].theory.map(|theory| terms.theory(theory).ground())
        {
            // The engine of a Boolean ring takes its first leaf for 1.
            let one = ring.monomials.sum(terms, [])?;
            if self.classes.term(node) != one {
                self.name(terms, one)?;
            }
        }
        let leaf = self.classes.leaf(node);
        if self.slots[engine].names.insert(node) {
            self.trail.push(Undo::Name(engine, node));
            self.with_engine(terms, engine, |engine, context| engine.add(context, leaf))?;
            self.admit(engine, self.classes.find(node), node);
        }
        Ok(leaf)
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

    pub(crate) fn assert_literal(
        &mut self,
        terms: &mut Terms,
        sides: [Term; 2],
        is_equality: bool,
        why: Reason,
    ) -> Result<(), Stop> {
        let [left, right] = sides;
        let reason = self.classes.reasons.add(Cause::Literal { left, right, is_equality }, &[why]);
        let absorbing =
            |side| self.engine_of(terms, side).filter(|&engine| is_equality && self.absorbs(terms, engine, side));
        let Some(engine) = absorbing(left).or(absorbing(right)) else {
            let (a, b) = (self.name(terms, left)?, self.name(terms, right)?);
            match is_equality {
                true => self.classes.equate(a, b, reason, None),
                false => self.classes.separate(a, b, reason),
            }
            return Ok(());
        };
        // The sides of an equation need no names of their own in the engine that reads them.
        let (left, right) = (self.side(terms, engine, left)?, self.side(terms, engine, right)?);
        self.slots[engine].queue.push_back((left, right, reason));
        Ok(())
    }

    fn side(&mut self, terms: &mut Terms, engine: usize, side: Term) -> Result<Term, Stop> {
        if !self.absorbs(terms, engine, side) {
            let node = self.name(terms, side)?;
            return self.enrol(terms, engine, node);
        }
        let mut status = self.status;
        self.assess(terms, side, &mut status);
        self.status = status;
        self.aliens(terms, side).into_iter().try_for_each(|alien| self.name(terms, alien).map(drop))?;
        self.pure(terms, engine, side)
    }

    /// Does all the work that needs no critical pairs.
    pub(crate) fn propagate(&mut self, terms: &mut Terms) -> Result<(), Stop> {
        while self.classes.conflict.is_none() {
            terms.tick(2)?;
            if let Some((from, edge)) = self.classes.pending.pop() {
                if let Some((root, absorbed)) = self.classes.merge(terms, from, edge) {
                    self.pass_on(root, absorbed);
                }
            } else if let Some((left, right)) = self.lemmas.pop() {
                let (a, b) = (self.name(terms, left)?, self.name(terms, right)?);
                self.classes.equate(a, b, Reason::TRIVIAL, self.slots.iter().position(|slot| slot.theory.is_none()));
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
                self.spread_collapse(terms, engine);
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
    fn spread_collapse(&mut self, terms: &Terms, engine: usize) {
        let Some((sort, reason)) = self.slots[engine].engine.collapse() else { return };
        if matches!(terms.signature.sort_kind(sort), SortKind::Int | SortKind::Rat) {
            return self.classes.refute(reason, Some(engine));
        }
        let nodes: Vec<Node> =
            self.classes.nodes().filter(|&node| terms.sort(self.classes.term(node)) == sort).collect();
        for &node in &nodes {
            if self.classes.find(node) != self.classes.find(nodes[0]) {
                self.classes.equate(node, nodes[0], reason, Some(engine));
            }
        }
        if self
            .classes
            .nodes()
            .any(|node| terms.signature.sort_kind(terms.sort(self.classes.term(node))) == SortKind::Data)
        {
            self.status.doubt = Some("a sort with one value can make a data type finite");
        }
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
