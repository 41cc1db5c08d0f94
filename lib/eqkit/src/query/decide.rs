//! `check` and `prove`. The solver hears of assumptions when a query or a `push` needs them.

use std::sync::Arc;

use eqkit_decide::{Connective, Cores, Formula, Solver, Verdict};
use eqkit_rewrite::{Rule, Termination};
use eqkit_term::{Stop, Symbol, Term};

use super::combined::Finding;
use super::explain::Last;
use crate::note::{Asker, Note};
use crate::state::{State, UserTheory};
use crate::{Reason, Session};

/// Whether the assumptions have a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Satisfiability {
    /// They have one.
    Sat,
    /// They have none.
    Unsat,
    /// The procedure cannot tell.
    Unknown,
}

/// Whether the assumptions entail a goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Validity {
    /// They do.
    Valid,
    /// They have a model in which it is false.
    Invalid,
    /// The procedure cannot tell.
    Unknown,
}

/// The answer to `check` or `prove`.
#[derive(Clone, Debug)]
pub struct Decision<V> {
    result: V,
    core: Option<Vec<String>>,
    is_irredundant: bool,
    reason: Option<Reason>,
    notes: Vec<Note>,
}

impl<V: Copy> Decision<V> {
    pub(crate) fn plain(result: V, reason: Option<Reason>) -> Self {
        Self { result, core: None, is_irredundant: false, reason, notes: Vec::new() }
    }

    /// The verdict.
    pub fn result(&self) -> V {
        self.result
    }

    /// For "unsat" and "valid", the names of assumptions that suffice. An unnamed one is its position from 1.
    pub fn core(&self) -> Option<&[String]> {
        self.core.as_deref()
    }

    /// Whether each assumption of the core is known to be needed.
    pub fn is_irredundant(&self) -> bool {
        self.is_irredundant
    }

    /// Why the verdict is "unknown".
    pub fn reason(&self) -> Option<Reason> {
        self.reason
    }

    /// What bears on the answer and was left out or assumed.
    pub fn notes(&self) -> Vec<Note> {
        self.notes.clone()
    }
}

pub(crate) struct Decider {
    pub solver: Solver,
    pub cores: Option<Cores>,
    /// How many assumptions and watched terms the solver has.
    pub fed: (usize, usize),
    /// How many equalities between watched terms were handed out.
    pub reported: usize,
}

impl State {
    /// Whether a formula has no inequality and no built-in operation.
    pub(crate) fn has_only_equations(&self, formula: &Formula) -> bool {
        !formula.nodes().iter().any(|node| matches!(node, Connective::Less(..)))
            && self.operation_in(formula.terms(), eqkit_term::Builtin::is_operation).is_none()
    }

    /// Whether the assumptions are for AC(X) alone.
    pub(crate) fn is_equational(&self) -> bool {
        self.assumptions.last().is_none_or(|last| last.ends_equational) && !self.terms.signature.has_arrays()
    }

    /// Why a model of these formulas need not give the built-in operations their meaning.
    pub(crate) fn builtin_doubt<'a>(&self, formulas: impl Iterator<Item = &'a Arc<Formula>>) -> Option<Reason> {
        let found = self.operation_in(formulas.flat_map(|formula| formula.terms()), eqkit_term::Builtin::is_operation);
        found.map(|_| Reason::Incomplete("`if`, `div`, `mod`, arrays and the formulas inside terms are not completed"))
    }

    /// Why a model of these formulas need not be one of the user's theories.
    pub(crate) fn user_theory_doubt<'a>(&self, formulas: impl Iterator<Item = &'a Arc<Formula>>) -> Option<Reason> {
        let own = self.user_theories.iter().filter(|theory| theory.data.is_none());
        let symbols = self.symbols_of(own.flat_map(|theory| &theory.rules).flat_map(Rule::terms));
        // Through a finite sort, a theory can bound the size of any other.
        let has_finite_sort = |&symbol: &Symbol| {
            let info = self.terms.signature.symbol(symbol);
            info.arguments
                .iter()
                .chain([&info.result])
                .any(|&sort| self.shared.data.is_finite(&self.terms.signature, sort))
        };
        let is_affected = symbols.iter().any(has_finite_sort)
            || !symbols.is_empty()
                && !self.symbols_of(formulas.flat_map(|formula| formula.terms())).is_disjoint(&symbols);
        is_affected.then_some(Reason::Incomplete("a theory that is given by rules is used only to normalize terms"))
    }

    fn unseen_by_solvers(&self, goal: Option<&[Term]>) -> Vec<Note> {
        let asker = if goal.is_some() { Asker::Prove } else { Asker::Check };
        let assumed = || self.assumptions.iter().flat_map(|assumption| assumption.formula.terms());
        let roots = || goal.unwrap_or_default().iter().copied().chain(assumed());
        let mut notes =
            Vec::from_iter(self.rule_for(roots()).map(|rule| Note::unseen_rules(asker, self.rule_example(rule))));
        if self.has_theory_for(roots(), |theory| theory.termination == Termination::Assumed) {
            notes.push(Note::assumed_termination());
        }
        notes.extend(self.shared.has_failed_assertion.then(Note::failed_assertion));
        notes
    }

    pub(crate) fn assumption_names(&self, numbers: &[usize]) -> Vec<String> {
        numbers
            .iter()
            .filter_map(|&number| self.assumptions.get(number))
            .map(|assumption| assumption.name.clone())
            .collect()
    }
}

impl Session {
    /// Runs `work` on a solver that has all assumptions. A solver that is stopped is dropped.
    pub(crate) fn with_solver<R>(
        &mut self,
        work: impl FnOnce(&mut Decider, &mut State) -> Result<R, Stop>,
    ) -> Result<R, Stop> {
        let state = &mut self.state;
        let cached =
            self.caches.decider.take().filter(|cached| cached.0.solver.is_for(&state.terms, &state.shared.data));
        let (mut decider, depth) = cached.unwrap_or_else(|| {
            (
                Decider {
                    solver: Solver::new(&state.terms, state.shared.data.clone()),
                    cores: None,
                    fed: (0, 0),
                    reported: 0,
                },
                state.scopes.len(),
            )
        });
        let version =
            |decider: &Decider| (decider.fed, decider.solver.version(), decider.cores.as_ref().map(Cores::version));
        let before = version(&decider);
        for (number, assumption) in state.assumptions.iter().enumerate().skip(decider.fed.0) {
            decider.solver.assume(&mut state.terms, &assumption.formula, number)?;
        }
        state.watched[decider.fed.1..].iter().try_for_each(|&term| decider.solver.watch(&mut state.terms, term))?;
        decider.fed = (state.assumptions.len(), state.watched.len());
        let result = work(&mut decider, state)?;
        if before != version(&decider) {
            state.pin();
        }
        self.caches.decider = Some((decider, depth));
        Ok(result)
    }

    pub(crate) fn run_check(&mut self) -> Decision<Satisfiability> {
        self.decide(None, [Satisfiability::Unsat, Satisfiability::Sat, Satisfiability::Unknown])
    }

    pub(crate) fn run_prove(&mut self, goal: Formula) -> Decision<Validity> {
        self.decide(Some(goal), [Validity::Valid, Validity::Invalid, Validity::Unknown])
    }

    pub(crate) fn decide<V: Copy>(
        &mut self,
        goal: Option<Formula>,
        [refuted, satisfied, unknown]: [V; 3],
    ) -> Decision<V> {
        let plain = Decision::plain;
        let undecided = |reason| (plain(unknown, Some(reason)), Last::Unknown(reason));
        let goal_terms = goal.as_ref().map(|goal| Vec::from_iter(goal.terms()));
        let (mut decision, last) = match self.find(goal).unwrap_or_else(|stop| Finding::Unknown(Reason::of_stop(stop)))
        {
            Finding::Unknown(reason) => undecided(reason),
            Finding::Satisfied(_) if self.state.shared.is_partial => {
                undecided(Reason::Incomplete("a part of the input is left out"))
            }
            Finding::Satisfied(last) => (plain(satisfied, None), last),
            Finding::Refuted { core, is_irredundant, lines } => {
                let decision =
                    Decision { core: Some(self.state.assumption_names(&core)), is_irredundant, ..plain(refuted, None) };
                (decision, self.caches.last.take().unwrap_or(Last::Core(core, lines)))
            }
        };
        self.caches.last = Some(last);
        // A refutation stands whatever is added to the assumptions.
        if decision.core.is_none() {
            decision.notes = self.state.unseen_by_solvers(goal_terms.as_deref());
        }
        decision
    }

    /// AC(X) alone comes first, since it is incremental and has proofs that can be read.
    fn find(&mut self, mut goal: Option<Formula>) -> Result<Finding, Stop> {
        goal.iter_mut().try_for_each(|goal| goal.map_terms(|term| self.state.normalize(term)))?;
        let goal = goal.map(Arc::new);
        if !self.state.is_equational() || goal.as_deref().is_some_and(|goal| !self.state.has_only_equations(goal)) {
            return self.by_combination(goal.as_deref());
        }
        let (verdict, is_irredundant) = self.with_solver(|Decider { solver, cores, .. }, state| {
            let verdict = match &goal {
                Some(goal) => solver.refute(&mut state.terms, goal)?,
                None => solver.check(&mut state.terms)?,
            };
            let Verdict::Unsatisfiable(core) = verdict else { return Ok((verdict, false)) };
            let cores = cores.get_or_insert_with(|| Cores::new(&state.terms, solver));
            let (core, is_irredundant) =
                cores.shrink(&mut state.terms, solver, &|n| state.assumptions[n].formula.clone(), goal.as_ref(), core);
            Ok((Verdict::Unsatisfiable(core), is_irredundant))
        })?;
        let formulas = self.state.assumptions.iter().map(|assumption| &assumption.formula).chain(&goal);
        match verdict {
            Verdict::Unsatisfiable(core) => {
                self.caches.last = Some(Last::Proof(core.clone(), goal));
                Ok(Finding::Refuted { core, is_irredundant, lines: Vec::new() })
            }
            Verdict::Satisfiable
                if self.is_word_problem(goal.as_deref()) || self.state.user_theory_doubt(formulas).is_none() =>
            {
                Ok(Finding::Satisfied(Last::Consistent(goal)))
            }
            _ => self.by_combination(goal.as_deref()),
        }
    }

    /// Without assumptions, the normal forms are a model that keeps different ones apart.
    fn is_word_problem(&self, goal: Option<&Formula>) -> bool {
        let has_free_sorts = self.state.shared.data.is_empty() && self.state.terms.bit_vectors().is_none();
        let is_confluent = !self.state.user_theories.iter().any(UserTheory::may_have_equal_normal_forms);
        self.state.assumptions.is_empty()
            && has_free_sorts
            && is_confluent
            && goal.and_then(Formula::as_equation).is_some()
    }
}
