//! The engine of a Shostak theory: each name has a canonical value, into which every solved form is
//! substituted at once. Two names are equal exactly when their values are.

use std::sync::Arc;

use eqkit_term::{Map, Stop, Substitution, Term};
use eqkit_theory::{Leaves, Shostak, Solved, Terms};

use super::{Context, Engine, Form};
use crate::classes::Classes;
use crate::reason::Reason;

enum Undo {
    Value(Term, Option<(Term, Reason)>),
    Owner(Term),
    Use(Term),
}

pub(super) struct Substituting {
    solver: Arc<dyn Shostak>,
    form: Form,
    values: Map<Term, (Term, Reason)>,
    /// A name for each value. Values with a leaf that is bound by now stay, but cannot come again.
    owners: Map<Term, Term>,
    /// The names whose values may have a leaf.
    uses: Map<Term, Vec<Term>>,
    trail: Vec<Undo>,
    checkpoints: Vec<usize>,
}

struct Asked<'a>(&'a Map<Term, Vec<Term>>, &'a mut Classes);

impl Leaves for Asked<'_> {
    fn cost(&self, leaf: Term) -> usize {
        if self.1.keeps_older_names { 0 } else { self.0.get(&leaf).map_or(0, Vec::len) }
    }

    fn parameter(&mut self, terms: &mut Terms, meaning: Term) -> Result<Term, Stop> {
        self.1.parameter(terms, meaning)
    }
}

impl Substituting {
    pub fn new(solver: Arc<dyn Shostak>, form: Form) -> Self {
        let (values, owners, uses, trail, checkpoints) = Default::default();
        Self { solver, form, values, owners, uses, trail, checkpoints }
    }

    fn log(&mut self, undo: Undo) {
        if !self.checkpoints.is_empty() {
            self.trail.push(undo);
        }
    }

    /// `leaves` are those that the value may have gained.
    fn assign(&mut self, context: &mut Context<'_>, name: Term, value: Term, reason: Reason, leaves: &[Term]) {
        let old = self.values.insert(name, (value, reason));
        self.log(Undo::Value(name, old));
        for &leaf in leaves {
            self.uses.entry(leaf).or_default().push(name);
            self.log(Undo::Use(leaf));
        }
        let Some(&owner) = self.owners.get(&value) else {
            self.owners.insert(value, name);
            return self.log(Undo::Owner(value));
        };
        if let [Some(a), Some(b)] = [name, owner].map(|leaf| Classes::named(context.terms, leaf)) {
            context.report(a, b, &[reason, self.values[&owner].1]);
        }
    }

    fn substituted(&self, terms: &mut Terms, term: Term, used: &mut Vec<Reason>) -> Result<Term, Stop> {
        terms.replace(term, |terms, part| match self.values.get(&part) {
            Some(&(value, reason)) => {
                used.push(reason);
                Some(value)
            }
            // An alien that is no name is in normal form already.
            None => (terms.is_ground(part) || terms.theory_of(part) != terms.theory_of(term)).then_some(part),
        })
    }

    fn compose(&mut self, context: &mut Context<'_>, bindings: Vec<(Term, Term)>, reason: Reason) -> Result<(), Stop> {
        for (leaf, value) in bindings {
            context.trace("Orient", leaf, "->", value)?;
            let (leaves, step) = (context.terms.variables([value]), Substitution::from_iter([(leaf, value)]));
            for name in self.uses.get(&leaf).cloned().unwrap_or_default() {
                let (old, old_reason) = self.values[&name];
                let new = context.terms.substitute(old, &step)?;
                if new != old {
                    if name != leaf {
                        context.trace("Compose", name, "->", new)?;
                    }
                    let reason = context.classes.reasons.joint(&[old_reason, reason]);
                    self.assign(context, name, new, reason, &leaves);
                }
            }
        }
        Ok(())
    }
}

impl Engine for Substituting {
    fn add(&mut self, context: &mut Context<'_>, leaf: Term) -> Result<(), Stop> {
        self.assign(context, leaf, leaf, Reason::TRIVIAL, &[leaf]);
        Ok(())
    }

    fn equate(&mut self, context: &mut Context<'_>, left: Term, right: Term, reason: Reason) -> Result<(), Stop> {
        let mut used = vec![reason];
        let s = self.substituted(context.terms, left, &mut used)?;
        let t = self.substituted(context.terms, right, &mut used)?;
        let is_echo = context.terms.is_variable(left) && context.terms.is_variable(right);
        if s == t {
            return if is_echo { Ok(()) } else { context.trace("Trivial", s, "=", t) };
        }
        if (s, t) != (left, right) {
            context.trace("Simplify", s, "=", t)?;
        }
        let joint = context.classes.reasons.joint(&used);
        // A definition binds its new name, whatever the solver would choose.
        let is_definition = reason == Reason::TRIVIAL && context.terms.is_variable(s) && !context.terms.occurs(s, t);
        let solved = match is_definition {
            true => Solved::Bindings(vec![(s, t)]),
            false => self.solver.solve(context.terms, s, t, &mut Asked(&self.uses, context.classes))?,
        };
        match solved {
            Solved::Bindings(bindings) => self.compose(context, bindings, joint),
            Solved::Unsatisfiable => {
                context.classes.refute(joint, Some(context.author));
                context.trace("Bottom", s, "=", t)
            }
        }
    }

    fn normalize(&mut self, context: &mut Context<'_>, term: Term, used: &mut Vec<Reason>) -> Result<Term, Stop> {
        let value = self.substituted(context.terms, term, used)?;
        let owner = self.owners.get(&value).copied();
        used.extend(owner.map(|owner| self.values[&owner].1));
        Ok(owner.unwrap_or(value))
    }

    fn value(&self, leaf: Term) -> Term {
        self.values.get(&leaf).map_or(leaf, |entry| entry.0)
    }

    fn rules(&mut self, _: &mut Context<'_>) -> Result<Vec<(Term, Term)>, Stop> {
        let mut rules: Vec<_> =
            self.values.iter().map(|(&name, entry)| (name, entry.0)).filter(|r| r.0 != r.1).collect();
        rules.sort_unstable();
        Ok(rules)
    }

    fn form(&self) -> Form {
        self.form
    }

    fn checkpoint(&mut self) {
        self.checkpoints.push(self.trail.len());
    }

    fn rollback(&mut self) {
        for undo in self.trail.drain(self.checkpoints.pop().unwrap_or(0)..).rev() {
            match undo {
                Undo::Value(name, Some(old)) => _ = self.values.insert(name, old),
                Undo::Value(name, None) => _ = self.values.remove(&name),
                Undo::Owner(value) => _ = self.owners.remove(&value),
                Undo::Use(leaf) => _ = self.uses.get_mut(&leaf).and_then(Vec::pop),
            }
        }
    }
}
