//! Rules and assumptions.

use std::sync::Arc;

use eqkit_decide::{Connective, Formula};
use eqkit_grammar::Word;
use eqkit_rewrite::strategy::Where;
use eqkit_rewrite::{Condition, Relation, Rule};
use eqkit_term::{Builtin, Set, Term};

use super::conflict;
use crate::error::Result;
use crate::state::{Assumption, State};
use crate::{Error, ErrorKind};

impl State {
    /// The conditions that formulas amount to.
    pub(crate) fn conditions(&mut self, formulas: &[Formula]) -> Result<Vec<Condition>> {
        let mut conditions = Vec::new();
        for formula in formulas {
            let mut open = vec![(formula.root(), true)];
            while let Some((position, holds)) = open.pop() {
                match (formula.nodes()[position as usize], holds) {
                    (Connective::Equal(left, right), _) => {
                        conditions.push(Condition { left, right, relation: Relation::Equal, holds })
                    }
                    (Connective::Less(left, right), _) => {
                        conditions.push(Condition { left, right, relation: Relation::Less, holds })
                    }
                    (Connective::Not(inner), _) => open.push((inner, !holds)),
                    (Connective::And(a, b), true) | (Connective::Or(a, b), false) => {
                        open.extend([(b, holds), (a, holds)])
                    }
                    _ => {
                        let (left, right) =
                            (self.formula_term(formula, position, false)?, self.apply_builtin(Builtin::True, &[])?);
                        let right = if holds { right } else { self.apply_builtin(Builtin::False, &[])? };
                        conditions.push(Condition { left, right, relation: Relation::Equal, holds: true });
                    }
                }
            }
        }
        Ok(conditions)
    }

    /// A rule, if the terms can be one.
    pub(crate) fn rule(&mut self, left: Term, right: Term, formulas: &[Formula]) -> Result<Rule> {
        if self.terms.head(left).is_none() {
            let what = if self.terms.is_variable(left) { "variable" } else { "number" };
            return Err(Error::new(
                ErrorKind::Invalid,
                format!("the left side of a rule cannot be the {what} `{}`", self.terms.display(left)),
            ));
        }
        if self.operation_in([left], |builtin| builtin == Builtin::If).is_some() {
            return Err(Error::new(ErrorKind::Invalid, "the left side of a rule cannot have an `if`"));
        }
        Ok(Rule { conditions: self.conditions(formulas)?, ..Rule::new(left, right) })
    }

    /// A part of a formula as a term of sort `Bool`. To `reduce`, `p = true` is false where `p` is stuck; in logic it is `p`.
    pub(crate) fn formula_term(&mut self, formula: &Formula, root: u32, is_logical: bool) -> Result<Term> {
        let mut parts: Vec<Term> = Vec::new();
        for &node in &formula.nodes()[..=root as usize] {
            let part = |position: u32| parts[position as usize];
            parts.push(match node {
                Connective::Equal(atom, truth) if self.terms.builtin(truth) == Some(Builtin::True) && is_logical => {
                    atom
                }
                Connective::Equal(left, right) => self.apply_builtin(Builtin::Equal, &[left, right])?,
                Connective::Less(left, right) => self.apply_builtin(Builtin::Less, &[left, right])?,
                Connective::Not(inner) => self.apply_builtin(Builtin::Not, &[part(inner)])?,
                Connective::And(a, b) => self.apply_builtin(Builtin::And, &[part(a), part(b)])?,
                Connective::Or(a, b) => self.apply_builtin(Builtin::Or, &[part(a), part(b)])?,
            });
        }
        Ok(parts[root as usize])
    }

    /// A variable of the rule that neither its left side nor an earlier `where` binds.
    pub(crate) fn unbound_variable(&self, rule: &Rule, bindings: &[Where]) -> Option<Term> {
        let mut bound = Set::from_iter(self.terms.variables([rule.left]));
        for binding in bindings {
            if let Some(&unbound) = self.terms.variables([binding.term]).iter().find(|own| !bound.contains(*own)) {
                return Some(unbound);
            }
            bound.extend(self.terms.variables([binding.pattern]));
        }
        self.terms.variables(rule.terms()).into_iter().find(|own| !bound.contains(own))
    }

    pub(crate) fn unbound_error(&self, variable: Term) -> Error {
        let message = format!("the variable `{}` does not occur in the left side", self.terms.display(variable));
        Error::new(ErrorKind::Invalid, message)
    }

    pub(crate) fn assume(&mut self, name: Option<&Word<'_>>, mut formula: Formula) -> Result<()> {
        if let Some(name) = name {
            if name.text.bytes().all(|byte| byte.is_ascii_digit())
                && name.text != (self.assumptions.len() + 1).to_string()
            {
                return Err(conflict(name, "a number names an assumption only by its position".into()));
            }
            if self.names.assumptions.get(name.text).is_some() {
                return Err(conflict(name, format!("there is already an assumption named `{}`", name.text)));
            }
            self.names.assumptions.set(name.text, Some(()));
        }
        formula.map_terms(|term| self.normalize(term))?;
        let is_named = name.is_some();
        let name = name.map_or_else(|| (self.assumptions.len() + 1).to_string(), |name| name.text.to_owned());
        let ends_equational = self.is_equational() && self.has_only_equations(&formula);
        self.assumptions.push(Assumption {
            name,
            is_named,
            formula: Arc::new(formula),
            is_improper_rule: false,
            ends_equational,
            is_tracked: true,
        });
        Ok(())
    }

    /// Assumes a term of sort `Bool` that a reader has built. Its label need not be new.
    pub(crate) fn assume_term(&mut self, label: Option<&str>, term: Term, is_tracked: bool) -> Result<()> {
        let (atom, holds) = if self.terms.builtin(term) == Some(Builtin::Not) {
            (self.terms.arguments(term)[0], false)
        } else {
            (term, true)
        };
        let formula = match (self.terms.builtin(atom), self.terms.arguments(atom)) {
            (Some(Builtin::Equal), &[left, right]) => Formula::literal(left, right, holds),
            _ => Formula::literal(term, self.apply_builtin(Builtin::True, &[])?, true),
        };
        let name = label.map_or_else(|| (self.assumptions.len() + 1).to_string(), String::from);
        label.into_iter().for_each(|label| self.names.assumptions.set(label, Some(())));
        self.assumptions.push(Assumption {
            name,
            is_named: label.is_some(),
            formula: Arc::new(formula),
            is_improper_rule: false,
            ends_equational: false,
            is_tracked,
        });
        Ok(())
    }
}
