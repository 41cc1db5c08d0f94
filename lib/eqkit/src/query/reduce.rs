//! `reduce` and `equal`.

use eqkit_combine::Settings;
use eqkit_decide::Solver;
use eqkit_rewrite::{Evaluator, Features, Rule};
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
    pub evaluator: Evaluator,
    /// Each compiled rule as it was written, with its position if it is one of the user's.
    pub sources: Vec<(Option<usize>, Rule)>,
    /// For a completed system that has no rules over the user's own symbols.
    canonizer: Option<Solver>,
}

impl Rewriter {
    pub fn new(state: &mut State, features: Features) -> Result<Self, Reason> {
        let (convergent, completed) = (state.shared.convergent.clone(), state.shared.completed.clone());
        let mut rules: Vec<Rule> = convergent.iter().flat_map(|theory| theory.rules()).cloned().collect();
        let mut sources: Vec<_> = rules.iter().map(|rule| (None, rule.clone())).collect();
        let replaced = completed.as_ref().map_or(0, |completed| completed.replaces);
        for position in state.rule_order(replaced) {
            let rule = &state.rules[position].rule;
            let endless = Reason::Incomplete(
                "the left side of a rule has too many variants, or one that loses a variable, modulo the declared theories",
            );
            rules.extend(match &convergent {
                Some(theory) => theory.specialize(&mut state.terms, rule).map_err(Reason::of_stop)?.ok_or(endless)?,
                None => vec![rule.clone()],
            });
            sources.resize(rules.len(), (Some(position), rule.clone()));
        }
        rules.extend(completed.iter().flat_map(|completed| completed.rules.clone()));
        sources.extend(rules[sources.len()..].iter().map(|rule| (None, rule.clone())));
        let canonizer =
            completed.filter(|completed| completed.uses_solver).map(|completed| state.solver_for(&completed.equations));
        let canonizer = canonizer.transpose().map_err(Reason::of_stop)?;
        Ok(Self {
            evaluator: Evaluator::new(&mut state.terms, &rules, features).map_err(Reason::of_stop)?,
            sources,
            canonizer,
        })
    }

    fn is_current(&self, state: &State, features: Features) -> bool {
        !self.evaluator.is_stale(&state.terms, features)
            && self.canonizer.as_ref().is_none_or(|s| s.is_for(&state.terms, &state.shared.data))
    }

    pub fn normalize(
        &mut self,
        state: &mut State,
        mut term: Term,
        settings: Settings,
        steps: &mut u64,
    ) -> Result<Term, Reason> {
        let mut seen = Vec::new();
        term = state.normalize(term).map_err(Reason::of_stop)?;
        loop {
            let run = self.evaluator.normalize(&mut state.terms, term, settings);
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
        self.caches.reduced = Some(term);
        self.reduction(result, steps)
    }

    pub(super) fn reduction(&self, result: Result<Term, Reason>, steps: u64) -> Reduction<'_> {
        Reduction { result: result.ok().map(|id| self.state.view(id)), steps, reason: result.err() }
    }

    pub(crate) fn features(&self) -> Features {
        Features { builtins: true, memo: self.options.memo, profile: false, native: self.options.native }
    }

    pub(crate) fn settings(&self) -> Settings {
        Settings { method: self.options.method, ..Settings::default() }
    }

    fn rewrite(&mut self, term: Term, steps: &mut u64) -> Result<Term, Reason> {
        let (features, settings) = (self.features(), self.settings());
        let (mut rewriter, mut depth) =
            match self.caches.rewriter.take().filter(|cached| cached.0.is_current(&self.state, features)) {
                Some(cached) => cached,
                None => {
                    let rewriter = Rewriter::new(&mut self.state, features)?;
                    self.state.pin();
                    (rewriter, self.state.scopes.len())
                }
            };
        let remembered = rewriter.evaluator.remembered();
        let result = rewriter.normalize(&mut self.state, term, settings, steps);
        if rewriter.evaluator.remembered() > remembered {
            self.state.pin();
            depth = self.state.scopes.len();
        }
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
