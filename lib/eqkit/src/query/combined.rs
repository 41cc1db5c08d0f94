//! `check` and `prove` beyond AC(X): clause learning modulo the theories, and for axioms several methods in turn.

use eqkit_decide::Formula;
use eqkit_rewrite::Rule;
use eqkit_smt::{Model, Outcome, Solver};
use eqkit_term::{Builtin, Name, Notation, Stop, Substitution, SymbolInfo, Term};
use eqkit_theory::Shape;

use super::explain::Last;
use crate::state::State;
use crate::{Order, Reason, Session};

/// The work of each method's first turn. Each further one has `GROWTH` times as much.
const FIRST_TURN: u64 = 300_000;
const GROWTH: u64 = 6;
/// Without a time limit, no turn is longer.
const PATIENCE: u64 = 70_000_000;
/// The least work for the test whether a core needs one of its assumptions.
const TEST: u64 = 100_000;

/// What is known of the assumptions and a negated goal.
pub(crate) enum Finding {
    Refuted { core: Vec<usize>, is_irredundant: bool, lines: Vec<String> },
    Satisfied(Last),
    Unknown(Reason),
}

/// A formula as a term, its number for cores, and whether a core may leave it out.
pub(super) type Premise = (Term, Option<usize>, bool);

/// It has no finding if more work would not help.
type Method = fn(&mut State, Option<&Formula>, Order) -> Result<Option<Finding>, Stop>;

#[derive(Clone)]
pub(crate) struct Searcher {
    solver: Solver,
    /// How many assumptions it has.
    fed: usize,
}

impl State {
    pub(super) fn as_term(&mut self, formula: &Formula) -> Result<Term, Stop> {
        self.formula_term(formula, formula.root(), true).map_err(|error| error.stop().unwrap_or(Stop::Memory))
    }

    fn premises(&mut self, start: usize) -> Result<Vec<Premise>, Stop> {
        let numbers = start..self.assumptions.len();
        let premise = |number: usize| {
            let assumption = self.assumptions[number].clone();
            Ok((self.as_term(&assumption.formula)?, Some(number), assumption.is_tracked))
        };
        numbers.map(premise).collect()
    }

    /// The negation of a goal, with constants for its variables.
    fn skolemized(&mut self, goal: &Formula) -> Result<Formula, Stop> {
        let mut constants = Substitution::default();
        for variable in self.terms.variables(goal.terms()) {
            let (text, sort) = (self.terms.display(variable).to_string(), self.terms.sort(variable));
            let key = format!("{text} {sort:?}");
            let symbol = self.names.skolems.get(&key).unwrap_or_else(|| {
                let symbol = self.terms.bank.signature.add_symbol(SymbolInfo::new(
                    Name::new(&text, &text),
                    Vec::new(),
                    sort,
                    Notation::Call,
                ));
                self.names.skolems.set(&key, Some(symbol));
                symbol
            });
            constants.bind(variable, self.terms.bank.apply(symbol, &[]));
        }
        let mut negation = goal.clone().negated();
        negation.map_terms(|term| self.terms.substitute(term, &constants))?;
        Ok(negation)
    }

    fn conclude(&mut self, solver: &mut Solver) -> Result<Finding, Stop> {
        let start = self.terms.budget.work();
        Ok(match solver.check(&mut self.terms)? {
            Outcome::Satisfiable(model) => Finding::Satisfied(Last::Model(model)),
            Outcome::Unknown(why) => Finding::Unknown(Reason::Incomplete(why)),
            Outcome::Unsatisfiable(mut core) => {
                let lines = vec![format!(
                    "every case contradicts the theories; the search has learned from {} conflicts",
                    solver.conflicts()
                )];
                let work = TEST.max(self.terms.budget.work() - start);
                let is_tracked = core.iter().any(|&number| self.assumptions[number].is_tracked);
                let is_irredundant =
                    core.is_empty() || (is_tracked && solver.clone().shrink(&mut self.terms, &mut core, work));
                Finding::Refuted { core, is_irredundant, lines }
            }
        })
    }

    /// The assumptions, the negated goal, and the rules of the user's theories if these matter.
    pub(super) fn problem(&mut self, negation: Option<&Formula>) -> Result<Vec<Premise>, Stop> {
        let mut premises = self.premises(0)?;
        premises.extend(negation.map(|negation| self.as_term(negation)).transpose()?.map(|term| (term, None, false)));
        if self.needs_user_theories(negation) {
            let own = self.user_theories.iter().filter(|theory| theory.data.is_none()).flat_map(|theory| &theory.rules);
            for Rule { left, right, .. } in own.cloned().collect::<Vec<_>>() {
                let symbol = self.builtin(Builtin::Equal, self.terms.sort(left));
                premises.push((self.terms.apply(symbol, &[left, right])?, None, false));
            }
        }
        Ok(premises)
    }

    fn needs_user_theories(&self, negation: Option<&Formula>) -> bool {
        let goal = negation.cloned().map(std::sync::Arc::new);
        self.user_theory_doubt(self.assumptions.iter().map(|assumption| &assumption.formula).chain(&goal)).is_some()
    }

    fn by_instances(&mut self, negation: Option<&Formula>, _: Order) -> Result<Option<Finding>, Stop> {
        let mut premises = self.problem(negation)?;
        let laws = self.build_in_laws(&mut premises)?;
        let mut solver = Solver::new(&mut self.terms, self.shared.data.clone());
        solver.assume(&mut self.terms, &premises)?;
        Ok(match self.conclude(&mut solver)? {
            Finding::Refuted { mut core, is_irredundant, lines } => {
                core.extend(&laws);
                core.sort_unstable();
                Some(Finding::Refuted { core, is_irredundant: is_irredundant && laws.is_empty(), lines })
            }
            Finding::Satisfied(_) => Some(Finding::Satisfied(Last::Lines(vec![
                "the axioms are those of C and AC, modulo which the rest has a model".into(),
            ]))),
            Finding::Unknown(_) => None,
        })
    }

    /// No one method is best for axioms, and none need end.
    fn in_turns(&mut self, negation: Option<&Formula>, order: Order) -> Result<Finding, Stop> {
        let mut methods: Vec<Method> = vec![Self::by_completion, Self::by_instances];
        let mut work = FIRST_TURN;
        while !methods.is_empty() {
            if work > PATIENCE && !self.terms.budget.has_deadline() {
                return Err(Stop::Allowance);
            }
            for method in std::mem::take(&mut methods) {
                let checkpoint = self.checkpoint();
                self.terms.budget.allowance = self.terms.budget.work().saturating_add(work);
                let outcome = method(self, negation, order);
                self.terms.budget.allowance = u64::MAX;
                self.restore(checkpoint);
                match outcome {
                    Ok(Some(finding)) => return Ok(finding),
                    Ok(None) => {}
                    Err(Stop::Allowance) => methods.push(method),
                    Err(stop) => return Err(stop),
                }
            }
            work = work.saturating_mul(GROWTH);
        }
        Ok(Finding::Unknown(Reason::Incomplete("no proof was found from the axioms, and no model of them")))
    }
}

impl Session {
    /// Runs `work` on a solver that has all assumptions, unless one has variables. A solver that is stopped is dropped.
    pub(crate) fn with_searcher<R>(
        &mut self,
        work: impl FnOnce(&mut Solver, &mut State) -> Result<R, Stop>,
    ) -> Result<Option<R>, Stop> {
        let (state, cached) = (&mut self.state, &mut self.caches.searchers);
        state.bool_sort();
        cached.retain(|own| own.0.solver.is_for(&state.shared.data));
        let premises = state.premises(cached.last().map_or(0, |own| own.0.fed))?;
        if !premises.iter().all(|premise| state.terms.is_ground(premise.0)) {
            return Ok(None);
        }
        let own = cached
            .pop_if(|own| own.1 == state.scopes.len())
            .map(|own| own.0)
            .or_else(|| cached.last().map(|outer| outer.0.clone()));
        let mut solver = own.map_or_else(|| Solver::new(&mut state.terms, state.shared.data.clone()), |own| own.solver);
        solver.assume(&mut state.terms, &premises)?;
        let result = work(&mut solver, state)?;
        state.pin();
        cached.push((Searcher { solver, fed: state.assumptions.len() }, state.scopes.len()));
        Ok(Some(result))
    }

    /// It has no finding if an assumption has variables.
    fn by_search(&mut self, negation: Option<&Formula>) -> Result<Option<Finding>, Stop> {
        let Some(negation) = negation else { return self.with_searcher(|solver, state| state.conclude(solver)) };
        let Some(mut solver) = self.with_searcher(|solver, _| Ok(solver.clone()))? else { return Ok(None) };
        let negation = self.state.as_term(negation)?;
        solver.assume(&mut self.state.terms, &[(negation, None, false)])?;
        self.state.conclude(&mut solver).map(Some)
    }

    pub(super) fn by_combination(&mut self, goal: Option<&Formula>) -> Result<Finding, Stop> {
        self.state.bool_sort();
        let negation = goal.map(|goal| self.state.skolemized(goal)).transpose()?;
        let has_words =
            |state: &State| state.terms.signature.symbols().any(|symbol| state.terms.shape(symbol) == Shape::Sequence);
        let found =
            if self.state.needs_user_theories(negation.as_ref()) { None } else { self.by_search(negation.as_ref())? };
        match found {
            Some(Finding::Unknown(_)) if has_words(&self.state) => {}
            Some(finding) => return Ok(finding),
            None => {}
        }
        self.state.in_turns(negation.as_ref(), self.options.order)
    }

    /// A model of the assumptions in which a goal is false.
    pub(super) fn model(&mut self, goal: Option<&Formula>) -> Result<Option<Box<Model>>, Stop> {
        let negation = goal.map(|goal| self.state.skolemized(goal)).transpose()?;
        let found =
            if self.state.needs_user_theories(negation.as_ref()) { None } else { self.by_search(negation.as_ref())? };
        Ok(if let Some(Finding::Satisfied(Last::Model(model))) = found { Some(model) } else { None })
    }
}
