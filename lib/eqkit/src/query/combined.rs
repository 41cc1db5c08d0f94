//! `check` and `prove` beyond AC(X): clause learning modulo the theories.

use eqkit_decide::Formula;
use eqkit_smt::{Model, Outcome, Solver};
use eqkit_term::{Name, Notation, Obstacle, Stop, Substitution, SymbolInfo, Term};
use eqkit_theory::Shape;

use super::explain::Last;
use crate::state::State;
use crate::{Reason, Session};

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

#[derive(Clone)]
pub(crate) struct Searcher {
    solver: Solver,
    /// How many assumptions it has.
    fed: usize,
}

impl State {
    pub(super) fn as_term(&mut self, formula: &Formula) -> Result<Term, Stop> {
        self.formula_term(formula, formula.root(), true)
            .map_err(|error| error.stop().unwrap_or(Stop::Obstacle(Obstacle::UntranslatedFormula)))
    }

    pub(super) fn premises(&mut self, start: usize) -> Result<Vec<Premise>, Stop> {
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
                    // No name of the user has a backtick, so this one takes none away.
                    Name::new(&format!("`{text}"), &text),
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

    pub(super) fn conclude(&mut self, solver: &mut Solver) -> Result<Finding, Stop> {
        let start = self.terms.budget.work();
        Ok(match solver.check(&mut self.terms)? {
            Outcome::Satisfiable(model) if model.bounds_a_sort() && self.has_declared_theories() => {
                Finding::Unknown(Reason::Incomplete(Solver::BOUNDED_SORT))
            }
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
}

impl Session {
    /// Runs `work` on a solver that has all assumptions, unless one has variables. A solver that is stopped is dropped.
    pub(crate) fn with_searcher<R>(
        &mut self,
        work: impl FnOnce(&mut Solver, &mut State) -> Result<R, Stop>,
    ) -> Result<Option<R>, Stop> {
        let (state, cached) = (&mut self.state, &mut self.caches.searchers);
        state.bool_sort();
        cached.retain(|own| own.0.solver.is_for(&state.terms, &state.shared.data));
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

    /// Gives the present scope a solver to return to, unless an outer one will do.
    pub(crate) fn prepare_searcher(&mut self) {
        if self.caches.searchers.last().is_none_or(|own| own.0.fed < self.state.assumptions.len()) {
            _ = self.with_searcher(|_, _| Ok(()));
        }
    }

    /// It has no finding if an assumption has variables, or if the rules of a user's theory matter.
    fn by_search(&mut self, negation: Option<&Formula>) -> Result<Option<Finding>, Stop> {
        if self.state.needs_user_theories(negation) {
            return Ok(None);
        }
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
        match self.by_search(negation.as_ref())? {
            Some(Finding::Unknown(_)) if has_words(&self.state) => {}
            Some(finding) => return Ok(finding),
            None => {}
        }
        self.state.in_turns(negation.as_ref(), self.options.order)
    }

    /// After a refutation of the assumptions with some ground formulas, the positions of those that suffice.
    /// The last core becomes one that suffices beside them.
    pub(crate) fn needed_among(&mut self, formulas: &[Term]) -> Result<Option<Vec<usize>>, Stop> {
        let Some(mut solver) = self.with_searcher(|solver, _| Ok(solver.clone()))? else { return Ok(None) };
        let first = self.state.assumptions.len();
        let terms = &mut self.state.terms;
        let start = terms.budget.work();
        let premises = Vec::from_iter((first..).zip(formulas).map(|(number, &formula)| (formula, Some(number), true)));
        solver.assume(terms, &premises)?;
        let Outcome::Unsatisfiable(mut core) = solver.check(terms)? else { return Ok(None) };
        solver.shrink(terms, &mut core, TEST.max(terms.budget.work() - start));
        let needed = core.extract_if(.., |number| *number >= first).map(|number| number - first).collect();
        if let Some(Last::Core(last, _)) = &mut self.caches.last {
            *last = core;
        }
        Ok(Some(needed))
    }

    /// A model of the assumptions in which a goal is false.
    pub(crate) fn model(&mut self, goal: Option<&Formula>) -> Result<Option<Box<Model>>, Stop> {
        let negation = goal.map(|goal| self.state.skolemized(goal)).transpose()?;
        let found = self.by_search(negation.as_ref())?;
        Ok(if let Some(Finding::Satisfied(Last::Model(model))) = found { Some(model) } else { None })
    }
}
