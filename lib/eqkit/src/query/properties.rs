//! `pairs`, `terminates` and `confluent`. They speak of rewriting at any position and by any rule, modulo C and AC.
//!
//! `reduce` also applies the rules of the user's theories, and canonizes in the built-in ones. Neither termination nor
//! confluence survives every such union, so a "yes" has to cover those too: see [`System`].

use eqkit_analysis::Verdict;
use eqkit_analysis::order::Space;
use eqkit_analysis::overlap::critical_pairs;
use eqkit_rewrite::strategy::Declared;
use eqkit_term::Term;

use super::explain::Last;
use super::system::{CONDITIONS, System, reason_of};
use crate::note::{Asker, Note};
use crate::state::State;
use crate::{Reason, Session, TermRef};

/// The answer to `terminates` and `confluent`. [`Session::why`] has the argument.
#[derive(Clone, Copy, Debug)]
pub struct Judgement {
    result: Result<bool, Reason>,
    scope: Scope,
}

impl Judgement {
    /// Whether the rules have the property, unless there is a [`reason`](Self::reason).
    pub fn result(&self) -> Option<bool> {
        self.result.ok()
    }

    /// Why that is unknown.
    pub fn reason(&self) -> Option<Reason> {
        self.result.err()
    }

    /// What bears on the answer and was left out or assumed.
    pub fn notes(&self) -> Vec<Note> {
        self.scope.notes(self.result())
    }
}

/// The answer to `pairs`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pairs<'s> {
    /// The two different reducts of each overlap.
    pub pairs: Vec<(TermRef<'s>, TermRef<'s>)>,
    /// The term that each pair comes from.
    pub peaks: Vec<TermRef<'s>>,
    /// Why these may not be exactly the critical pairs.
    pub reason: Option<Reason>,
    scope: Scope,
}

impl Pairs<'_> {
    /// What bears on the answer and was left out or assumed.
    pub fn notes(&self) -> Vec<Note> {
        self.scope.notes(None)
    }
}

/// What a session has beside its rules, which a user might take an answer about them to cover.
#[derive(Clone, Copy, Debug)]
struct Scope {
    asker: Asker,
    has_steps: bool,
    /// The position of an assumption that bears on the rules.
    assumption: Option<usize>,
    is_completed: bool,
    has_priorities: bool,
    has_theory_by_rules: bool,
}

impl Scope {
    fn of(state: &State, asker: Asker) -> Self {
        let is_completed = state.shared.completed.is_some();
        let assumption = match state.rules.is_empty() {
            true => (!state.assumptions.is_empty()).then_some(0),
            false => state.assumption_for(state.rules.iter().flat_map(Declared::terms), 0),
        };
        Self {
            asker,
            has_steps: !state.steps.is_empty(),
            assumption: assumption.filter(|&position| !is_completed && !state.assumptions[position].is_improper_rule),
            is_completed,
            has_priorities: state.rules.iter().any(|declared| declared.priority != 0),
            has_theory_by_rules: state.user_theories.iter().any(|theory| theory.data.is_none()),
        }
    }

    fn notes(self, verdict: Option<bool>) -> Vec<Note> {
        let asker = self.asker;
        let notes = [
            self.has_steps.then(|| Note::unseen_steps(asker)),
            self.assumption.map(|position| Note::unseen_assumptions(asker, position + 1)),
            self.is_completed.then(|| Note::completed_system(asker)),
            (self.has_priorities && verdict == Some(false)).then(|| Note::priorities(asker)),
            (self.has_theory_by_rules && verdict.is_some()).then(|| Note::oriented_theory(asker)),
        ];
        notes.into_iter().flatten().collect()
    }
}

type Method = fn(System, &Space) -> Result<Verdict, Reason>;

impl State {
    /// Each peak with its two reducts, and why these may not be exactly the critical pairs.
    fn critical_pairs(&mut self) -> Result<(Vec<[Term; 3]>, Option<Reason>), Reason> {
        let mut system = System::of(self, &self.rules.clone())?;
        let pairs = critical_pairs(&mut system.workspace.terms, &system.rules).map_err(reason_of)?;
        let mut exported = Vec::new();
        for pair in pairs {
            let terms = [pair.peak, pair.reducts.left, pair.reducts.right];
            exported.push(system.workspace.export(&mut self.terms, terms).map_err(Reason::of_stop)?);
        }
        Ok((exported, system.doubt.or(system.has_conditions().then_some(CONDITIONS))))
    }

    /// The verdict on the declared rules. A "yes" must also hold of what `reduce` does after a `complete`.
    fn verdict(&mut self, method: Method, space: &Space) -> Result<Verdict, Reason> {
        let declared = method(System::of(self, &self.rules.clone())?, space)?;
        // A completed system is convergent until further rules are declared.
        let extended = self.shared.completed.clone().filter(|completed| completed.replaces < self.rules.len());
        let (Verdict::Yes(_), Some(completed)) = (&declared, extended) else { return Ok(declared) };
        if completed.uses_solver || completed.normal_forms.is_some() {
            return Err(Reason::Incomplete("the rules since `complete` are not analyzed together with its system"));
        }
        let later = self.rules[completed.replaces..].iter().cloned();
        let in_use = Vec::from_iter(later.chain(completed.rules.iter().cloned().map(Declared::new)));
        Ok(match method(System::of(self, &in_use)?, space)? {
            Verdict::Yes(_) => declared,
            Verdict::No(mut lines) => {
                lines.insert(0, "together with the system that `complete` has made:".into());
                Verdict::No(lines)
            }
            unknown => unknown,
        })
    }
}

impl Session {
    pub(crate) fn run_pairs(&mut self) -> Pairs<'_> {
        let (mut found, reason) = self.state.critical_pairs().unwrap_or_else(|reason| (Vec::new(), Some(reason)));
        found.retain(|[_, left, right]| left != right);
        let (peaks, pairs) = found
            .into_iter()
            .map(|all| all.map(|term| self.state.view(term)))
            .map(|[peak, left, right]| (peak, (left, right)))
            .unzip();
        Pairs { pairs, peaks, reason, scope: Scope::of(&self.state, Asker::Pairs) }
    }

    pub(crate) fn run_terminates(&mut self) -> Judgement {
        if let Some(argument) = self.state.improper_loop() {
            self.caches.last = Some(Last::Lines(vec![argument]));
            return Judgement { result: Ok(false), scope: Scope::of(&self.state, Asker::Terminates) };
        }
        self.judge(Asker::Terminates, System::termination)
    }

    pub(crate) fn run_confluent(&mut self) -> Judgement {
        self.judge(Asker::Confluent, System::confluence)
    }

    fn judge(&mut self, asker: Asker, method: Method) -> Judgement {
        let space = self.state.space(self.options.order);
        let (result, last) = match self.state.verdict(method, &space) {
            Ok(Verdict::Yes(lines)) => (Ok(true), Last::Lines(lines)),
            Ok(Verdict::No(lines)) => (Ok(false), Last::Lines(lines)),
            Ok(Verdict::Unknown(lines)) => (Err(Reason::Incomplete("no method applies")), Last::Lines(lines)),
            Err(reason) => (Err(reason), Last::Unknown(reason)),
        };
        self.caches.last = Some(last);
        Judgement { result, scope: Scope::of(&self.state, asker) }
    }
}
