//! Canonical forms modulo the assumptions, computed without adding the term to the solver.
//!
//! A form is the leaf of a class, or, for a term that equals no name, a term over such leaves.

use eqkit_term::{Map, Stop, Term, View};
use eqkit_theory::Terms;
use hashbrown::hash_map::Entry;
use smallvec::SmallVec;

use crate::Solver;
use crate::classes::{Classes, Node};
use crate::engine::Degree;
use crate::reason::Reason;
use crate::solver::Status;

/// What some forms rest on.
#[derive(Default)]
pub(crate) struct Reading {
    pub used: Vec<Reason>,
    /// The largest multiset that was met, and the largest below the roots.
    pub degree: Degree,
    pub inner_degree: Degree,
    pub status: Status,
    /// For a term that an engine interprets, what the engine was given to normalize.
    pub drafts: Map<Term, Term>,
}

impl Solver {
    pub(crate) fn forms<const N: usize>(
        &mut self,
        terms: &mut Terms,
        roots: [Term; N],
    ) -> Result<([Term; N], Reading), Stop> {
        let mut reading = Reading { status: self.status, degree: 1, inner_degree: 1, ..Reading::default() };
        let (mut forms, mut degrees) = (Map::<Term, Term>::default(), Map::<Term, Degree>::default());
        for term in terms.subterms(roots, |term| self.classes.node(term).is_none()) {
            self.assess(terms, term, &mut reading.status);
            let parts: SmallVec<[Term; 16]> = terms.arguments(term).into();
            let arguments: SmallVec<[Term; 16]> =
                parts.iter().map(|&part| self.form(part, &forms, &mut reading)).collect();
            let (form, degree) = self.evaluate(terms, term, arguments, &mut reading)?;
            degrees.insert(term, degree);
            reading.inner_degree =
                parts.iter().filter_map(|part| degrees.get(part)).fold(reading.inner_degree, |a, &b| a.max(b));
            reading.degree = reading.degree.max(degree);
            forms.insert(term, form);
        }
        Ok((roots.map(|root| self.form(root, &forms, &mut reading)), reading))
    }

    fn form(&mut self, term: Term, forms: &Map<Term, Term>, reading: &mut Reading) -> Term {
        self.classes.node(term).map_or_else(|| forms[&term], |node| self.class_leaf(node, reading))
    }

    fn class_leaf(&mut self, node: Node, reading: &mut Reading) -> Term {
        let root = self.classes.find(node);
        self.switch(node, root, reading)
    }

    fn switch(&mut self, from: Node, to: Node, reading: &mut Reading) -> Term {
        reading.used.extend((from != to).then(|| self.classes.reasons.equal(from, to)));
        self.classes.leaf(to)
    }

    /// The form of a term whose arguments have theirs, and the size of the multiset at its root.
    fn evaluate(
        &mut self,
        terms: &mut Terms,
        term: Term,
        mut arguments: SmallVec<[Term; 16]>,
        reading: &mut Reading,
    ) -> Result<(Term, Degree), Stop> {
        let Some(engine) = self.engine_of(terms, term) else {
            let form = terms.rebuild(term, &arguments)?;
            let found = self.classes.congruent_to_form(terms, form);
            reading.used.extend(found.map(|found| found.1));
            return Ok((found.map_or(form, |(node, _)| self.class_leaf(node, reading)), 1));
        };
        for argument in &mut arguments {
            if let Some(root) = Classes::named(terms, *argument)
                && let Some(&member) = self.slots[engine].members.get(&root)
            {
                *argument = self.switch(root, member, reading);
            }
        }
        let mut form = terms.rebuild(term, &arguments)?;
        let degree = if let View::Bag(_, _, counts) = terms.view(form) {
            counts.iter().map(|&count| u64::from(count)).sum()
        } else {
            1
        };
        if self.engine_of(terms, form) == Some(engine) {
            reading.drafts.insert(term, form);
            form =
                self.with_engine(terms, engine, |engine, context| engine.normalize(context, form, &mut reading.used))?;
        }
        Ok((Classes::named(terms, form).map_or(form, |node| self.class_leaf(node, reading)), degree))
    }

    /// The constructors of a class and of its fields, down to the leaves of the classes that have none.
    fn unfolded(&self, terms: &mut Terms, start: Node, known: &mut Map<Node, Term>) -> Result<Term, Stop> {
        let start = self.classes.find(start);
        let mut open = vec![(start, false)];
        while let Some((class, is_ready)) = open.pop() {
            let leaf = self.classes.leaf(class);
            let value = self.data_engine().map_or(leaf, |engine| self.slots[engine].engine.value(leaf));
            let class_of = |field: Term| Classes::named(terms, field).map(|node| self.classes.find(node));
            let fields = terms.arguments(value).iter().copied();
            if is_ready {
                let fields = Vec::from_iter(fields.map(|field| class_of(field).map_or(field, |class| known[&class])));
                known.insert(class, terms.rebuild(value, &fields)?);
            } else if let Entry::Vacant(entry) = known.entry(class) {
                // Only a cycle, and so a conflict, leads back to this leaf.
                entry.insert(leaf);
                open.push((class, true));
                open.extend(fields.filter_map(class_of).map(|class| (class, false)));
            }
        }
        Ok(known[&start])
    }

    /// A term that equals `term` under the assumed equations, and is the same for all that do.
    pub fn canonical_form(&mut self, terms: &mut Terms, term: Term) -> Result<Term, Stop> {
        self.complete(terms, Degree::MAX, u64::MAX)?;
        let ([form], _) = self.forms(terms, [term])?;
        let mut smallest: Map<Node, Term> = Map::default();
        for node in self.classes.by_rising_preference() {
            let best = smallest.entry(self.classes.find(node)).or_insert(self.classes.term(node));
            *best = std::cmp::min_by_key(self.classes.term(node), *best, |&term| terms.size(term));
        }
        if self.slots.iter().filter_map(|slot| slot.engine.collapse()).any(|(sort, _)| sort == terms.sort(term)) {
            return Ok(self
                .classes
                .nodes()
                .map(|node| self.classes.term(node))
                .find(|&t| terms.sort(t) == terms.sort(term))
                .unwrap_or(term));
        }
        let plain = |node| smallest[&self.classes.find(node)];
        let (mut shown, mut unfolded) = (Map::<Node, Term>::default(), Map::default());
        for leaf in terms.variables([form]) {
            let Some(node) = Classes::named(terms, leaf) else { continue };
            // A class that a solver has bound is shown as its value.
            let mut value = leaf;
            for slot in self.slots.iter().rev() {
                let member = slot.members.get(&self.classes.find(node)).map(|&member| self.classes.leaf(member));
                value = member
                    .map(|member| slot.engine.value(member))
                    .filter(|&value| !terms.is_variable(value))
                    .unwrap_or(value);
            }
            if self.data.constructor_of(terms, value).is_some() {
                value = self.unfolded(terms, node, &mut unfolded)?;
            }
            shown.insert(node, self.classes.meaning_with(terms, value, plain)?);
        }
        self.classes.meaning_with(terms, form, |node| shown[&node])
    }
}
