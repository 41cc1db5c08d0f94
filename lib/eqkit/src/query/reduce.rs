//! `reduce` and `equal`.

use eqkit_combine::Settings;
use eqkit_decide::Solver;
use eqkit_rewrite::{Program, Rule};
use eqkit_term::{Stop, Term};

use crate::state::State;
use crate::{Reason, Session, TermRef};

/// The answer to `reduce`.
#[derive(Clone, Copy, Debug)]
pub struct Reduction<'s> {
    result: Option<TermRef<'s>>,
    steps: u64,
    reason: Option<Reason>,
}

impl<'s> Reduction<'s> {
    /// The normal form, unless there is a [`reason`](Self::reason).
    pub fn result(&self) -> Option<TermRef<'s>> {
        self.result
    }

    /// How many rules fired.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Why there is no result.
    pub fn reason(&self) -> Option<Reason> {
        self.reason
    }
}

/// The answer to `equal`.
#[derive(Clone, Copy, Debug)]
pub struct Equality(Result<bool, Reason>);

impl Equality {
    /// Whether the terms are equal, unless there is a [`reason`](Self::reason).
    pub fn result(&self) -> Option<bool> {
        self.0.ok()
    }

    /// Why there is no result.
    pub fn reason(&self) -> Option<Reason> {
        self.0.err()
    }
}

pub(crate) struct Rewriter {
    program: Program,
    /// For a completed system that has no rules over the user's own symbols.
    canonizer: Option<Solver>,
}

impl Rewriter {
    fn new(state: &mut State) -> Result<Self, Reason> {
        let (convergent, completed) = (state.shared.convergent.clone(), state.shared.completed.clone());
        let mut rules: Vec<Rule> = convergent.iter().flat_map(|theory| theory.rules()).cloned().collect();
        for (_, rule) in &state.rules[completed.as_ref().map_or(0, |completed| completed.replaces)..] {
            let Some(theory) = &convergent else {
                rules.push(rule.clone());
                continue;
            };
            let endless = Reason::Incomplete(
                "the left side of a rule has too many variants, or one that loses a variable, modulo the declared theories",
            );
            rules.extend(theory.specialize(&mut state.terms, rule).map_err(Reason::of_stop)?.ok_or(endless)?);
        }
        rules.extend(completed.iter().flat_map(|completed| completed.rules.clone()));
        let canonizer =
            completed.filter(|completed| completed.uses_solver).map(|completed| state.solver_for(&completed.equations));
        let canonizer = canonizer.transpose().map_err(Reason::of_stop)?;
        Ok(Self { program: Program::compile(&mut state.terms, &rules).map_err(Reason::of_stop)?, canonizer })
    }

    fn is_current(&self, state: &State) -> bool {
        !self.program.is_stale(&state.terms)
            && self.canonizer.as_ref().is_none_or(|s| s.is_for(&state.terms, &state.shared.data))
    }

    fn normalize(
        &mut self,
        state: &mut State,
        mut term: Term,
        settings: Settings,
        steps: &mut u64,
    ) -> Result<Term, Reason> {
        let mut seen = Vec::new();
        term = state.normalize(term).map_err(Reason::of_stop)?;
        loop {
            let run = self.program.normalize(&mut state.terms, term, settings);
            *steps += run.steps;
            term = run.result.map_err(Reason::of_stop)?;
            run.gap.map_or(Ok(()), |gap| Err(Reason::of_gap(gap)))?;
            let Some(canonizer) = &mut self.canonizer else { return Ok(term) };
            let version = canonizer.version();
            term = canonizer.canonical_form(&mut state.terms, term).map_err(Reason::of_stop)?;
            if version != canonizer.version() {
                state.pin();
            }
            if seen.contains(&term) {
                return Ok(term);
            }
            seen.push(term);
        }
    }
}

impl Session {
    pub(crate) fn run_reduce(&mut self, term: Term) -> Reduction<'_> {
        let mut steps = 0;
        let result = self.rewrite(term, &mut steps);
        Reduction { result: result.ok().map(|id| self.state.view(id)), steps, reason: result.err() }
    }

    fn rewrite(&mut self, term: Term, steps: &mut u64) -> Result<Term, Reason> {
        let (mut rewriter, depth) = match self.caches.rewriter.take().filter(|cached| cached.0.is_current(&self.state))
        {
            Some(cached) => cached,
            None => {
                let rewriter = Rewriter::new(&mut self.state)?;
                self.state.pin();
                (rewriter, self.state.scopes.len())
            }
        };
        let settings = Settings { method: self.options.method, ..Settings::default() };
        let result = rewriter.normalize(&mut self.state, term, settings, steps);
        if result.is_ok() || rewriter.canonizer.is_none() {
            let depth = if rewriter.canonizer.is_some() { self.state.scopes.len() } else { depth };
            self.caches.rewriter = Some((rewriter, depth));
        }
        result
    }

    pub(crate) fn run_equal(&mut self, left: Term, right: Term) -> Equality {
        let mut compare = || -> Result<bool, Stop> {
            Ok(left == right || self.state.normalize(left)? == self.state.normalize(right)?)
        };
        Equality(compare().map_err(Reason::of_stop))
    }
}
