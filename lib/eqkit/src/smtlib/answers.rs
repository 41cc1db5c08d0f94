//! `check-sat`, and the commands that ask about its answer and leave that as it is.

use eqkit_decide::Formula;
use eqkit_grammar::sexp::Sexp;
use eqkit_term::{Builtin, Term};

use super::terms::Reader;
use super::{Record, invalid, list, misused, print, unsupported};
use crate::error::Result;
use crate::query::explain::Last;
use crate::{Decision, Satisfiability, Session};

fn listed<T: AsRef<str>>(items: &[T]) -> String {
    format!("({})", Vec::from_iter(items.iter().map(T::as_ref)).join(" "))
}

impl Session {
    pub(super) fn check_assuming(&mut self, literals: &[Sexp<'_, '_>]) -> Result<Decision<Satisfiability>> {
        let mut assumed = Vec::from_iter(literals.iter().map(|literal| literal.written().to_owned()));
        let decision = if literals.is_empty() {
            self.check()
        } else {
            let switches = self.smtlib.clone();
            let (formulas, all) = self.declare_or_keep_answer(|state| {
                let mut reader = Reader::new(state, &switches);
                let formulas: Vec<Term> = literals.iter().map(|&sexp| reader.formula(sexp)).collect::<Result<_>>()?;
                let all = reader.operation("and", formulas.clone())?;
                Ok((formulas, all))
            })?;
            if self.state.terms.is_ground(all) {
                let decision = self.check_with_ground(all)?;
                if decision.result() == Satisfiability::Unsat
                    && switches.produces_unsat_assumptions
                    && let Ok(Some(needed)) = self.needed_among(&formulas)
                {
                    assumed = needed.into_iter().map(|position| assumed[position].clone()).collect();
                }
                decision
            } else {
                self.check_in_scope(all)?
            }
        };
        self.smtlib.reason_unknown = decision.reason();
        self.smtlib.assumed = assumed.into();
        Ok(decision)
    }

    fn check_with_ground(&mut self, formula: Term) -> Result<Decision<Satisfiability>> {
        let goal =
            self.declare(|state| Ok(Formula::literal(formula, state.apply_builtin(Builtin::True, &[])?, false)))?;
        Ok(self.decide(Some(goal), [Satisfiability::Unsat, Satisfiability::Sat, Satisfiability::Unknown]))
    }

    /// The negation of a goal has no universal variables, so a formula with quantifiers is assumed for a while.
    fn check_in_scope(&mut self, formula: Term) -> Result<Decision<Satisfiability>> {
        self.push();
        let decision = self.declare(|state| state.assume_closed(None, formula, false)).map(|()| self.check());
        let last = self.caches.last.take();
        self.pop()?;
        self.caches.last = match last {
            Some(Last::Core(mut core, lines)) => {
                core.retain(|&number| number < self.state.assumptions.len());
                Some(Last::Core(core, lines))
            }
            Some(Last::Model(_)) => {
                Some(Last::Lines(vec!["the model has ended with the scope of the literals".into()]))
            }
            last => last,
        };
        decision
    }

    /// Runs a command that starts with `get-`.
    pub(super) fn inquire(&mut self, command: Sexp<'_, '_>, items: &[Sexp<'_, '_>]) -> Result<String> {
        self.state.pin();
        self.start();
        let response = match (command.head(), items) {
            ("get-info", &[flag]) => self.info(flag),
            ("get-option", &[option]) => self.smtlib.get(option),
            ("get-assertions", []) => self.assertions(command),
            ("get-model", []) => self.model_text(command),
            ("get-value", &[wanted]) => self.values(command, wanted),
            ("get-assignment", []) => self.assignment(command),
            ("get-unsat-core", []) => self.last_core(command).map(|core| self.labels_of(core)),
            ("get-unsat-assumptions", []) => self.last_core(command).map(|_| listed(&self.smtlib.assumed)),
            (
                "get-info"
                | "get-option"
                | "get-assertions"
                | "get-model"
                | "get-value"
                | "get-assignment"
                | "get-unsat-core"
                | "get-unsat-assumptions",
                _,
            ) => Err(misused(command)),
            (other, _) => Err(unsupported(format!("the command `{other}`"), command)),
        };
        self.state.pin();
        response
    }

    fn assertions(&self, command: Sexp<'_, '_>) -> Result<String> {
        if !self.smtlib.produces_assertions {
            return Err(invalid("this needs `(set-option :produce-assertions true)` before the assertions", command));
        }
        let assertions = self.state.smtlib_records.iter().filter_map(|record| match record {
            Record::Assertion(text) => Some(text),
            _ => None,
        });
        Ok(listed(&Vec::from_iter(assertions)))
    }

    fn last_core(&self, command: Sexp<'_, '_>) -> Result<&[usize]> {
        match &self.caches.last {
            Some(Last::Core(core, _) | Last::Proof(core, _)) => Ok(core),
            _ => Err(invalid("this needs a `check-sat` that has just answered `unsat`", command)),
        }
    }

    fn labels_of(&self, core: &[usize]) -> String {
        let assumptions = core.iter().filter_map(|&number| self.state.assumptions.get(number));
        let named = assumptions.filter(|assumption| assumption.is_named);
        listed(&Vec::from_iter(named.map(|assumption| print::symbol(&assumption.name))))
    }

    /// Has the last answer hold a model, which is looked for now if "sat" was found without one.
    fn ensure_model(&mut self, command: Sexp<'_, '_>) -> Result<()> {
        let found = match &self.caches.last {
            Some(Last::Consistent(None)) => {
                self.state.bool_sort();
                self.model(None)?
            }
            Some(Last::Lines(_)) if self.smtlib.assumed.is_empty() => self.state.model_of_axioms()?,
            _ => None,
        };
        if let Some(model) = found {
            self.caches.last = Some(Last::Model(model));
        }
        match &self.caches.last {
            // A model has their symbols only on the terms that occur.
            Some(Last::Model(_)) if self.state.has_declared_theories() => {
                Err(unsupported("a model of declared theories", command))
            }
            Some(Last::Model(_)) => Ok(()),
            Some(Last::Lines(_) | Last::Consistent(_)) => Err(unsupported("a model of these assertions", command)),
            _ => Err(invalid("this needs a `check-sat` that has just answered `sat`", command)),
        }
    }

    fn model_text(&mut self, command: Sexp<'_, '_>) -> Result<String> {
        self.ensure_model(command)?;
        let Some(Last::Model(model)) = &mut self.caches.last else { unreachable!("there is a model") };
        model.extend_to(self.state.shared.data.clone());
        self.state.model_in_smtlib(model)
    }

    /// Each text with the value of its term.
    fn evaluated(&mut self, entries: Vec<(String, Term)>) -> Result<String> {
        let Some(Last::Model(model)) = &mut self.caches.last else { unreachable!("there is a model") };
        model.extend_to(self.state.shared.data.clone());
        let mut pairs = Vec::new();
        for (text, term) in entries {
            let value = model.evaluate(&mut self.state.terms, term)?;
            pairs.push(format!("({text} {})", self.state.value_in_smtlib(value)?));
        }
        Ok(listed(&pairs))
    }

    fn values(&mut self, command: Sexp<'_, '_>, wanted: Sexp<'_, '_>) -> Result<String> {
        self.ensure_model(command)?;
        self.state.pin();
        let switches = self.smtlib.clone();
        let entries = self.attempt(|state| {
            let entry = |sexp: Sexp<'_, '_>| {
                let term = Reader::of_values(state, &switches).term(sexp)?;
                if state.has_quantifier(term) {
                    return Err(unsupported("the value of a term with a quantifier", sexp));
                }
                Ok((sexp.written().to_owned(), term))
            };
            list(wanted)?.into_iter().map(entry).collect()
        })?;
        self.evaluated(entries)
    }

    /// The values of the labelled formulas that have no quantifier.
    fn assignment(&mut self, command: Sexp<'_, '_>) -> Result<String> {
        self.ensure_model(command)?;
        let truth = self.state.bool_sort();
        let mut entries = Vec::new();
        for record in &self.state.smtlib_records {
            if let Record::Label(label) = record
                && let Some((_, term)) = self.state.names.definitions.get(label)
                && self.state.terms.sort(term) == truth
                && self.state.terms.is_ground(term)
            {
                entries.push((print::symbol(label), term));
            }
        }
        self.evaluated(entries)
    }
}
