//! The session, and the frame in which each of its statements runs.

mod build;
mod declare;
mod query;

use std::sync::Arc;

use eqkit_grammar::Word;
use eqkit_theory::Tracer;

use crate::error::Result;
use crate::query::Caches;
use crate::script::Journal;
use crate::state::{Checkpoint, State};
use crate::{Cancel, Error, ErrorKind, Note, Options, Progress, smtlib};

/// Declarations, rules and assumptions, and the queries on them.
///
/// A call that returns an error leaves the session as it was. Sessions share nothing, and can be sent
/// to other threads.
pub struct Session {
    pub(crate) state: State,
    pub(crate) caches: Caches,
    pub(crate) options: Options,
    /// The options that `reset` returns to.
    pub(crate) initial_options: Options,
    tracer: Option<Tracer>,
    pub(crate) smtlib: smtlib::Switches,
    pub(crate) journal: Option<Journal>,
    /// If so, a request to cancel lasts from one statement to the next, so that none falls between two.
    pub(crate) is_in_script: bool,
    /// Those that have come up during the running query.
    pub(crate) notes: Vec<Note>,
    /// The state before the running query or declaration, to which a panic in it returns.
    pub(crate) unharmed: Option<Checkpoint>,
}

impl Default for Session {
    fn default() -> Self {
        Self::new()
    }
}

impl std::fmt::Debug for Session {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Session").field("options", &self.options).finish_non_exhaustive()
    }
}

/// A name that a program gave, which has no place in any text.
pub(crate) fn word(text: &str) -> Result<Word<'_>> {
    if text.is_empty() || text.contains(['`', '\n', '\r']) {
        return Err(Error::new(ErrorKind::Invalid, "a name must not be empty, nor have a backtick or a line break"));
    }
    Ok(Word { text, span: 0..0 })
}

impl Session {
    /// A session with nothing declared.
    pub fn new() -> Self {
        Self {
            state: State::new(),
            caches: Caches::default(),
            options: Options::default(),
            initial_options: Options::default(),
            tracer: None,
            smtlib: Default::default(),
            journal: None,
            is_in_script: false,
            notes: Vec::new(),
            unharmed: None,
        }
    }

    /// The present options.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// Sets the options, and makes them those that [`reset`](Self::reset) returns to.
    pub fn set_options(&mut self, options: Options) {
        (self.initial_options, self.options) = (options.clone(), options);
    }

    /// A handle with which another thread can stop the running query.
    pub fn cancel_handle(&self) -> Cancel {
        self.state.terms.budget.cancel_handle()
    }

    /// Sets where inferences go while [`Options::trace`] is on. It gets the name of each, and a description.
    pub fn set_tracer(&mut self, tracer: impl Fn(&str, &str) + Send + Sync + 'static) {
        self.tracer = Some(Arc::new(tracer));
    }

    /// Sets a function that tells how many bytes the process uses. Its growth during a query then counts
    /// against [`Options::memory`]. Without one, only terms and the stacks of rewriting count.
    pub fn set_memory_gauge(&mut self, gauge: impl Fn() -> usize + Send + Sync + 'static) {
        self.state.terms.budget.set_gauge(Arc::new(gauge));
    }

    /// Sets a function that hears, a few times a second, from each query that has run for a second.
    pub fn set_observer(&mut self, observer: impl Fn(Progress) + Send + Sync + 'static) {
        self.state.terms.budget.set_observer(Arc::new(observer));
    }

    /// Opens a scope for declarations, rules, assumptions and terms.
    pub fn push(&mut self) {
        self.begin();
        if !self.state.is_equational() {
            self.caches.decider = None;
            self.prepare_searcher();
        } else if self.caches.decider.is_some() || !self.state.assumptions.is_empty() {
            // A solver that is stopped here is built again by the next query.
            _ = self.with_solver(|decider, state| decider.solver.push(&mut state.terms));
        }
        self.state.pin();
        self.state.scopes.push(self.state.checkpoint());
        self.unharmed = None;
    }

    /// Takes back all since the last [`push`](Self::push), but for the options.
    pub fn pop(&mut self) -> std::result::Result<(), Error> {
        let checkpoint = self
            .state
            .scopes
            .pop()
            .ok_or_else(|| Error::new(ErrorKind::Invalid, "there is no `push` for this `pop`"))?;
        self.state.restore(checkpoint);
        self.unharmed = None;
        let Caches { rewriter, decider, searchers, last, reduced, walk } = &mut self.caches;
        rewriter.take_if(|cached| cached.1 > self.state.scopes.len());
        decider.take_if(|cached| cached.1 > self.state.scopes.len() || !cached.0.solver.pop());
        searchers.retain(|cached| cached.1 <= self.state.scopes.len());
        if let Some((decider, _)) = decider {
            decider.cores = None;
            decider.fed = (self.state.assumptions.len(), self.state.watched.len());
            decider.reported = decider.reported.min(decider.solver.equalities().len());
        }
        (*last, *reduced, *walk) = (None, None, Vec::new());
        Ok(())
    }

    /// Forgets everything, and returns to the options that were last [set](Self::set_options).
    pub fn reset(&mut self) {
        self.replace_state(State::new());
        self.options = self.initial_options.clone();
    }

    pub(crate) fn replace_state(&mut self, mut state: State) {
        state.terms.budget = self.state.terms.budget.clone();
        state.kept.get_mut().issued = self.state.kept.get_mut().issued;
        self.state = state;
        self.caches = Caches::default();
        self.unharmed = None;
    }

    /// Takes back the statement that has panicked. Whatever it has cached may be half built, and goes too.
    pub(crate) fn recover(&mut self) {
        if let Some(checkpoint) = self.unharmed.take() {
            self.state.restore(checkpoint);
        }
        self.state.terms.budget.allowance = u64::MAX;
        self.caches = Caches::default();
    }

    /// Starts the clock for a statement.
    pub(crate) fn start(&mut self) {
        if !self.is_in_script {
            self.state.terms.budget.rearm();
        }
        self.state.terms.budget.start(self.options.limits());
        self.state.terms.tracer = self.tracer.clone().filter(|_| self.options.trace);
        self.state.warnings.clear();
        self.notes.clear();
        self.unharmed = Some(self.state.checkpoint());
    }

    /// Starts a statement after which the last answer is gone.
    pub(crate) fn begin(&mut self) {
        (self.caches.last, self.caches.reduced) = (None, None);
        self.state.release();
        self.start();
    }

    /// Runs the part of a statement that can fail, and takes it back if it does.
    pub(crate) fn attempt<R>(&mut self, work: impl FnOnce(&mut State) -> Result<R>) -> Result<R> {
        self.state.pin_kept();
        self.start();
        self.state.terms.budget.heed()?;
        let checkpoint = self.state.checkpoint();
        let result = work(&mut self.state);
        if result.is_err() {
            self.state.restore(checkpoint);
            self.state.warnings.clear();
        }
        result
    }

    /// Runs a declaration, whose terms stay.
    pub(crate) fn declare<R>(&mut self, work: impl FnOnce(&mut State) -> Result<R>) -> Result<R> {
        self.begin();
        let before = self.state.rule_sources();
        let result = self.attempt(work)?;
        self.state.pin();
        self.caches.rewriter.take_if(|_| before != self.state.rule_sources());
        self.caches.walk.clear();
        self.unharmed = None;
        Ok(result)
    }
}

impl State {
    /// Changes whenever the rules must be compiled again.
    fn rule_sources(&self) -> [usize; 3] {
        [self.rules.len(), self.user_theories.len(), self.terms.theories().len()]
    }
}
