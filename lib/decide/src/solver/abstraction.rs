//! Abstraction: each subterm that is alien where it stands gets a name, and each engine pure equations.

use eqkit_term::{Sort, SortKind, Stop, Term};
use eqkit_theory::{Ground, Terms};
use smallvec::SmallVec;

use super::{ON_FINITE_SORT, OWN_PROCEDURE, Solver, Status, Undo};
use crate::classes::Node;
use crate::reason::{Cause, Reason};

impl Solver {
    /// The engine that interprets the root of a term.
    pub(crate) fn engine_of(&self, terms: &Terms, term: Term) -> Option<usize> {
        let theory = terms.theory_of(term);
        let is_interpreted = theory.is_some() || self.data.constructor_of(terms, term).is_some();
        self.slots.iter().position(|slot| is_interpreted && slot.theory == theory)
    }

    pub(crate) fn data_engine(&self) -> Option<usize> {
        self.slots.iter().position(|slot| slot.theory.is_none())
    }

    /// The engine that knows all values of a sort.
    pub(crate) fn engine_of_sort(&self, terms: &Terms, sort: Sort) -> Option<usize> {
        let is_bits = |theory| matches!(terms.theory(theory).ground(), Ground::Bits(_));
        match terms.signature.sort_kind(sort) {
            SortKind::Data => self.data_engine(),
            SortKind::Bits(_) => self.slots.iter().position(|slot| slot.theory.is_some_and(is_bits)),
            _ => None,
        }
    }

    pub(crate) fn absorbs(&self, terms: &Terms, engine: usize, term: Term) -> bool {
        self.engine_of(terms, term) == Some(engine) && self.slots[engine].engine.absorbs(terms, term)
    }

    /// What having this root anywhere in the problem means for the answers.
    pub(crate) fn assess(&self, terms: &Terms, term: Term, status: &mut Status) {
        let sort = terms.sort(term);
        status.needs_search |= matches!(terms.signature.sort_kind(sort), SortKind::Data | SortKind::Bits(_));
        match terms.theory_of(term).map(|theory| terms.theory(theory).ground()) {
            None | Some(Ground::Commutative | Ground::Bits(_)) => {}
            Some(Ground::Procedure(_)) => status.doubt = status.doubt.or(Some(OWN_PROCEDURE)),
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
    pub(crate) fn enrol(&mut self, terms: &mut Terms, engine: usize, node: Node) -> Result<Term, Stop> {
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
}
