//! `reduce` and `equal`.

use std::sync::Arc;

use eqkit_analysis::NormalForms;
use eqkit_combine::Settings;
use eqkit_decide::Solver;
use eqkit_rewrite::{Convergent, Evaluator, Features, Rule};
use eqkit_term::{Stop, Term};
use eqkit_theory::{Gap, Terms};

use super::unseen::Unseen;
use crate::note::{Asker, Note, NoteKind};
use crate::state::{State, UserTheory};
use crate::{Reason, Session, TermRef};

/// The answer to `reduce`.
#[derive(Clone, Copy, Debug)]
pub struct Reduction<'s> {
    result: Option<TermRef<'s>>,
    steps: u64,
    reason: Option<Reason>,
    /// Those that came up while the rules ran.
    notes: &'s [Note],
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

    /// What bears on the answer and was left out or assumed.
    pub fn notes(&self) -> Vec<Note> {
        let mut notes = self.notes.to_vec();
        if let Some(TermRef { state, id }) = self.result {
            notes.extend(state.uncompleted_assumption(Asker::Reduce, [id]));
            // Beside rules, steps are meant to be left alone.
            if state.rules.is_empty() && state.has_step_for(id) {
                notes.push(Note::unseen_steps(Asker::Reduce));
            }
        }
        notes
    }
}

/// The answer to `equal`.
#[derive(Clone, Copy, Debug)]
pub struct Equality {
    result: Result<bool, Reason>,
    unseen: Unseen,
}

impl Equality {
    /// Whether the terms are equal, unless there is a [`reason`](Self::reason).
    pub fn result(&self) -> Option<bool> {
        self.result.ok()
    }

    /// Why there is no result.
    pub fn reason(&self) -> Option<Reason> {
        self.result.err()
    }

    /// What bears on the answer and was left out or assumed.
    pub fn notes(&self) -> Vec<Note> {
        self.unseen.notes(Asker::Equal, None)
    }
}

pub(crate) struct Rewriter {
    pub evaluator: Evaluator,
    /// Each compiled rule as it was written, with its position if it is one of the user's.
    pub sources: Vec<(Option<usize>, Rule)>,
    /// For a completed system that has no rules over the user's own symbols.
    canonizer: Option<Solver>,
    normal_forms: Option<Arc<NormalForms>>,
    convergent: Option<Arc<Convergent>>,
    /// Whether the user's rules are left to strategies.
    has_bindings: bool,
}

impl Rewriter {
    pub fn new(state: &mut State, features: Features) -> Result<Self, Reason> {
        let (convergent, completed) = (state.shared.convergent.clone(), state.shared.completed.clone());
        let mut rules: Vec<Rule> = convergent.iter().flat_map(|theory| theory.rules()).cloned().collect();
        let mut sources: Vec<_> = rules.iter().map(|rule| (None, rule.clone())).collect();
        let replaced = completed.as_ref().map_or(0, |completed| completed.replaces);
        let (has_bindings, normal_forms) =
            (state.has_bindings(), completed.as_ref().and_then(|own| own.normal_forms.clone()));
        for position in state.rule_order(if has_bindings { state.rules.len() } else { replaced }) {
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
            completed.filter(|completed| completed.uses_solver).map(|completed| state.canonizer(&completed));
        let canonizer = canonizer.transpose().map_err(Reason::of_stop)?;
        Ok(Self {
            evaluator: Evaluator::new(&mut state.terms, &rules, features).map_err(Reason::of_stop)?,
            sources,
            canonizer,
            normal_forms,
            convergent,
            has_bindings,
        })
    }

    fn is_current(&self, state: &State, features: Features) -> bool {
        !self.evaluator.is_stale(&state.terms, features)
            && self.canonizer.as_ref().is_none_or(|s| s.is_for(&state.terms, &state.shared.data))
    }

    /// Changes when it has made terms that must stay.
    fn version(&self) -> impl PartialEq + use<> {
        (self.evaluator.remembered(), self.canonizer.as_ref().map(Solver::version))
    }

    pub fn normalize(
        &mut self,
        terms: &mut Terms,
        mut term: Term,
        settings: Settings,
        (steps, gap): (&mut u64, &mut Option<Gap>),
    ) -> Result<Term, Stop> {
        let mut seen = Vec::new();
        term = self.convergent.as_ref().map_or(Ok(term), |theory| theory.normalize(terms, term))?;
        loop {
            let run = self.evaluator.normalize(terms, term, settings);
            (*steps, *gap) = (*steps + run.steps, gap.or(run.gap));
            term = run.result?;
            term = match (&mut self.canonizer, &self.normal_forms) {
                (Some(canonizer), _) => canonizer.canonical_form(terms, term)?,
                (_, Some(system)) => {
                    let numbers = Gap::Unsupported("this completed system does not apply to terms with numbers");
                    let Some((normal, count)) = system.of(terms, term)? else {
                        *gap = Some(numbers);
                        return Ok(term);
                    };
                    *steps += if normal == term { 0 } else { count };
                    normal
                }
                _ => return Ok(term),
            };
            if seen.contains(&term) {
                return Ok(term);
            }
            seen.push(term);
        }
    }

    /// The normal form, unless a redex may have been missed.
    pub fn reduce(
        &mut self,
        terms: &mut Terms,
        term: Term,
        settings: Settings,
        steps: &mut u64,
    ) -> Result<Term, Reason> {
        let mut gap = None;
        let normal = self.normalize(terms, term, settings, (steps, &mut gap)).map_err(Reason::of_stop)?;
        gap.map_or(Ok(normal), |gap| Err(Reason::of_gap(gap)))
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
        Reduction { result: result.ok().map(|id| self.state.view(id)), steps, reason: result.err(), notes: &self.notes }
    }

    pub(crate) fn features(&self) -> Features {
        Features { builtins: true, memo: self.options.memo, profile: false, native: self.options.native }
    }

    pub(crate) fn settings(&self) -> Settings {
        Settings { method: self.options.method, ..Settings::default() }
    }

    fn rewrite(&mut self, term: Term, steps: &mut u64) -> Result<Term, Reason> {
        let settings = self.settings();
        let compiled = self.with_rewriter(|rewriter, state| match rewriter.has_bindings {
            true => Ok(None),
            false => rewriter.reduce(&mut state.terms, term, settings, steps).map(Some),
        })?;
        let Some(normal) = compiled else {
            let library = self.state.library();
            return self.with_engine(&library, |engine| {
                let normal = engine.reduce(term);
                *steps += engine.steps;
                normal
            });
        };
        Ok(normal)
    }

    /// Runs `work` with the compiled rules, which stay for the next query.
    pub(super) fn with_rewriter<R>(
        &mut self,
        work: impl FnOnce(&mut Rewriter, &mut State) -> Result<R, Reason>,
    ) -> Result<R, Reason> {
        let features = self.features();
        let (mut rewriter, mut depth) =
            match self.caches.rewriter.take().filter(|cached| cached.0.is_current(&self.state, features)) {
                Some(cached) => cached,
                None => {
                    let rewriter = Rewriter::new(&mut self.state, features)?;
                    self.state.pin();
                    (rewriter, self.state.scopes.len())
                }
            };
        let version = rewriter.version();
        let result = work(&mut rewriter, &mut self.state);
        self.note_stuck_term(rewriter.evaluator.take_stuck_condition());
        if rewriter.version() != version {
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
        let mut result = compare().map_err(Reason::of_stop);
        if result != Ok(false) {
            return Equality { result, unseen: Unseen::default() };
        }
        if self.state.has_theory_for([left, right], UserTheory::may_have_equal_normal_forms) {
            result = Err(Reason::Incomplete(
                "the rules of a `theory` loop and may not be confluent, so different normal forms can be equal",
            ));
        }
        Equality { result, unseen: self.state.unseen_by_theories(&[left, right]) }
    }

    /// One stuck term is enough for a query.
    pub(super) fn note_stuck_term(&mut self, term: Option<String>) {
        if self.notes.iter().all(|note| note.kind() != NoteKind::StuckTerm) {
            self.notes.extend(term.as_deref().map(Note::stuck_term));
        }
    }
}
