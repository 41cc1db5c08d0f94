//! `complete`: by AC(X) for ground equations, on strings for ground words, and otherwise by Knuth-Bendix completion.

use std::cmp::Reverse;
use std::sync::Arc;

use eqkit_decide::{Formula, Precedence, Ranks, Solver, System};
use eqkit_rewrite::Rule;
use eqkit_term::{Stop, Term};
use eqkit_theory::Terms;

use super::explain::Last;
use crate::names::{Entry, symbol_info};
use crate::state::{Completed, State};
use crate::{Order, Reason, Session, TermRef};

/// The work that Knuth-Bendix completion gets on equations that AC(X) can complete too.
const GROUND_PATIENCE: u64 = 40_000_000;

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
        let roots = Vec::from_iter(equations.iter().flat_map(|formula| formula.terms()));
        if !roots.iter().all(|&term| self.terms.is_ground(term)) {
            return self.complete_by_pairs(&equations, order);
        }
        if let Some(ending) = self.complete_words(&equations, order)? {
            return Ok(ending);
        }
        // AC(X) has no engine for words and for the user's theories, but it may still find a contradiction.
        if self.word_symbol(&roots).is_some() || self.user_theory_doubt(equations.iter()).is_some() {
            return match self.complete_by_pairs(&equations, order) {
                Err(gap @ Reason::Incomplete(_)) => match self.complete_ground(equations, order) {
                    Err(Reason::Incomplete(_)) => Err(gap),
                    ending => ending,
                },
                ending => ending,
            };
        }
        if self.needs_exact_order(&roots, order)
            && let Some(ending) = self.try_pairs(&equations, order)?
        {
            return Ok(ending);
        }
        self.complete_ground(equations, order)
    }

    /// Whether Knuth-Bendix completion comes first on ground equations, since it has the very orderings that the user
    /// can name. A precedence alone leads there only modulo C and AC, since the other laws would become rules.
    fn needs_exact_order(&self, roots: &[Term], order: Order) -> bool {
        let subterms = self.terms.subterms(roots.iter().copied(), |_| true);
        let mut theories = subterms.into_iter().filter_map(|term| self.terms.theory_of(term));
        let is_permutative = |theory| self.terms.properties(theory).keeps_size;
        order != Order::Auto || (!self.precedence.is_empty() && theories.all(is_permutative))
    }

    /// Knuth-Bendix completion with a part of the work. It has no ending if it does not get to one.
    fn try_pairs(&mut self, equations: &[Arc<Formula>], order: Order) -> Result<Option<Ending>, Reason> {
        let outer = self.terms.budget.allowance;
        self.terms.budget.allowance = outer.min(self.terms.budget.work().saturating_add(GROUND_PATIENCE));
        let ending = self.complete_by_pairs(equations, order);
        self.terms.budget.allowance = outer;
        match ending {
            Ok(Ending::Unoriented(..)) | Err(Reason::Incomplete(_)) => Ok(None),
            ending => ending.map(Some),
        }
    }

    /// A solver for ground formulas, in which the user's precedence picks the normal forms.
    fn ordered_solver(&mut self, formulas: &[Arc<Formula>], order: Order) -> Result<Solver, Stop> {
        let mut solver = Solver::new(&self.terms, self.shared.data.clone());
        let space = self.space(order);
        if !space.precedence.is_empty() {
            let roots = Vec::from_iter(formulas.iter().flat_map(|formula| formula.terms()));
            // Where the precedence is silent, constants are the least, and a left side is above its right side.
            let mut symbols = Vec::from_iter(self.symbols_of(roots.iter().copied()));
            symbols.extend(space.precedence.iter().flat_map(|&(high, low)| [high, low]));
            symbols.sort_by_key(|&symbol| (!self.terms.signature.symbol(symbol).arguments.is_empty(), Reverse(symbol)));
            symbols.dedup();
            let ranks = if order == Order::Kbo { Ranks::ByWeights } else { Ranks::ByPaths };
            let precedence = Precedence::new(space.total_precedence(&self.terms, symbols), ranks);
            solver.prefer(&mut self.terms, &roots, precedence)?;
        }
        for (number, formula) in formulas.iter().enumerate() {
            solver.assume(&mut self.terms, formula, number)?;
        }
        Ok(solver)
    }

    /// The solver that has made a completed system. A later `precedence` does not change it.
    pub(super) fn canonizer(&mut self, completed: &Completed) -> Result<Solver, Stop> {
        let later_chains = self.precedence.split_off(completed.chains);
        let solver = self.ordered_solver(&completed.equations, completed.order);
        self.precedence.extend(later_chains);
        solver
    }

    /// Makes `reduce` use rules that need no help from a solver.
    pub(super) fn adopt_rules(&mut self, equations: &[Arc<Formula>], rules: &[(Term, Term)], order: Order) {
        let rules = rules.iter().map(|&(left, right)| Rule::new(left, right)).collect();
        self.adopt(self.completed(equations.to_vec(), rules, order));
    }

    pub(super) fn completed(&self, equations: Vec<Arc<Formula>>, rules: Vec<Rule>, order: Order) -> Completed {
        Completed {
            equations,
            rules,
            uses_solver: false,
            normal_forms: None,
            replaces: self.rules.len(),
            order,
            chains: self.precedence.len(),
        }
    }

    pub(super) fn adopt(&mut self, completed: Completed) {
        self.shared.completed = Some(Arc::new(completed));
        self.pin();
    }

    fn complete_ground(&mut self, equations: Vec<Arc<Formula>>, order: Order) -> Result<Ending, Reason> {
        let mut solver = self.ordered_solver(&equations, order).map_err(Reason::of_stop)?;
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
        self.adopt(Completed { uses_solver, ..self.completed(equations, rules, order) });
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
