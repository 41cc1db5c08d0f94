//! `complete`: by AC(X) for ground equations, and otherwise by Knuth-Bendix completion.

use std::sync::Arc;

use eqkit_decide::{Formula, System};
use eqkit_rewrite::Rule;
use eqkit_term::Term;
use eqkit_theory::Terms;

use super::explain::Last;
use crate::names::{Entry, symbol_info};
use crate::state::{Completed, State};
use crate::{Order, Reason, Session, TermRef};

/// How a completion ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Convergence {
    /// With a convergent system.
    Convergent,
    /// The assumptions have no model, or only one in which all terms of a sort are equal.
    Inconsistent,
    /// Without an answer.
    Unknown,
}

/// The answer to `complete`.
#[derive(Clone, Debug)]
pub struct Completion<'s> {
    result: Convergence,
    rules: Vec<(TermRef<'s>, TermRef<'s>)>,
    unoriented: Option<(TermRef<'s>, TermRef<'s>)>,
    reason: Option<Reason>,
}

impl<'s> Completion<'s> {
    /// How it ended.
    pub fn result(&self) -> Convergence {
        self.result
    }

    /// The inter-reduced rules, without their extensions.
    pub fn rules(&self) -> &[(TermRef<'s>, TermRef<'s>)] {
        &self.rules
    }

    /// An equation that follows, and that no ordering was found for, if that is why the result is "unknown".
    pub fn unoriented(&self) -> Option<(TermRef<'s>, TermRef<'s>)> {
        self.unoriented
    }

    /// Why the result is "unknown".
    pub fn reason(&self) -> Option<Reason> {
        self.reason
    }
}

/// How a completion has ended, with what `why` says about it.
pub(super) enum Ending {
    Rules(Vec<(Term, Term)>, String),
    Inconsistent(String),
    Unoriented(Term, Term, Option<Reason>),
}

impl State {
    fn complete(&mut self, order: Order) -> Result<Ending, Reason> {
        if self.has_bindings() || self.rules.iter().any(|named| !named.rule.conditions.is_empty()) {
            return Err(Reason::Incomplete("conditional rules are not completed"));
        }
        let mut equations: Vec<Arc<Formula>> =
            self.assumptions.iter().map(|assumption| assumption.formula.clone()).collect();
        for (left, right) in self.rules.iter().map(|named| (named.rule.left, named.rule.right)).collect::<Vec<_>>() {
            let mut equation = Formula::literal(left, right, true);
            equation.map_terms(|term| self.normalize(term)).map_err(Reason::of_stop)?;
            equations.push(Arc::new(equation));
        }
        let is_collapse = |(x, t): (Term, Term)| self.terms.is_variable(x) && !self.terms.occurs(x, t);
        if equations
            .iter()
            .filter_map(|formula| formula.as_equation())
            .any(|(s, t)| is_collapse((s, t)) || is_collapse((t, s)))
        {
            return Ok(Ending::Inconsistent("an equation makes all terms of a sort equal".into()));
        }
        let is_ground = equations.iter().flat_map(|formula| formula.terms()).all(|term| self.terms.is_ground(term));
        let is_free =
            order == Order::Auto && self.precedence.is_empty() && self.user_theory_doubt(equations.iter()).is_none();
        if !(is_ground && is_free) {
            match self.complete_by_pairs(&equations, order) {
                Err(Reason::Incomplete(_)) if is_ground => {}
                ending => return ending,
            }
        }
        let mut solver = self.solver_for(&equations).map_err(Reason::of_stop)?;
        let (names, mut numbers, mut meanings) = (&mut self.names, 1.., Vec::new());
        let mut constant = |terms: &mut Terms, meaning: Term| {
            let is_unused = |text: &String| names.symbols.get(text).is_none() && names.variables.get(text).is_none();
            let text = numbers.by_ref().map(|number| format!("k{number}")).find(is_unused).unwrap_or_default();
            let info = symbol_info(&text, Vec::new(), terms.sort(meaning), false);
            let symbol = terms.bank.signature.add_symbol(info);
            names.symbols.set(&text, Some(Entry { symbol, is_declared: false }));
            meanings.push(Rule::new(terms.bank.apply(symbol, &[]), meaning));
            meanings[meanings.len() - 1].left
        };
        let unwritten = Reason::Incomplete(
            "two theories determine one term, which no rules express; `reduce` has canonical forms all the same",
        );
        let (written, rules, uses_solver) =
            match solver.system(&mut self.terms, &mut constant).map_err(Reason::of_stop)? {
                System::Plain(rules) => {
                    (Ok(rules.clone()), rules.into_iter().map(|(left, right)| Rule::new(left, right)).collect(), false)
                }
                System::Named(rules) => (Ok(rules), meanings, true),
                System::Unwritten => (Err(unwritten), meanings, true),
                System::Inconsistent => return Ok(Ending::Inconsistent("the ground equations have no model".into())),
                System::Unknown(why) => return Err(Reason::Incomplete(why)),
            };
        self.user_theory_doubt(equations.iter()).or(self.builtin_doubt(equations.iter())).map_or(Ok(()), Err)?;
        let (replaces, chains) = (self.rules.len(), self.precedence.len());
        self.shared.completed =
            Some(Arc::new(Completed { equations, rules, uses_solver, normal_forms: None, replaces, order, chains }));
        self.pin();
        written.map(|rules| Ending::Rules(rules, "ground completion modulo the theories has ended".into()))
    }
}

impl Session {
    pub(crate) fn run_complete(&mut self) -> Completion<'_> {
        let earlier = self.state.shared.completed.take();
        self.caches.rewriter = None;
        let (mut rules, mut unoriented) = (Vec::new(), None);
        let (result, remark, reason) = match self.state.complete(self.options.order) {
            Ok(Ending::Rules(found, remark)) => {
                rules = found;
                (Convergence::Convergent, Some(remark), None)
            }
            Ok(Ending::Inconsistent(remark)) => (Convergence::Inconsistent, Some(remark), None),
            Ok(Ending::Unoriented(left, right, reason)) => {
                unoriented = Some((left, right));
                (Convergence::Unknown, None, reason.or(Some(Reason::Incomplete("an equation cannot be oriented"))))
            }
            Err(reason) => (Convergence::Unknown, None, Some(reason)),
        };
        if reason.is_some_and(|reason| !matches!(reason, Reason::Incomplete(_))) {
            // A query that is stopped leaves the session as it was.
            self.state.shared.completed = earlier;
        }
        self.caches.last = remark.map(|remark| Last::Lines(vec![remark])).or(reason.map(Last::Unknown));
        let view = |(left, right)| (self.state.view(left), self.state.view(right));
        Completion { result, rules: rules.into_iter().map(view).collect(), unoriented: unoriented.map(view), reason }
    }
}
