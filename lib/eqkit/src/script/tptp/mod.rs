//! Runs a TPTP problem. Its axioms stay in the session, and its goals are assumed only for its own verdict.

mod arithmetic;
mod formula;
mod signature;

use std::collections::BTreeSet;
use std::ops::ControlFlow::{self, Continue};
use std::sync::Arc;

use eqkit_grammar::Word;
use eqkit_grammar::tptp::{self, Formula, Input};
use eqkit_term::{Builtin, Term};

use self::formula::{Position, Translator};
use self::signature::Declarations;
use super::Runner;
use super::modules::read_error;
use crate::error::Result;
use crate::query::Caches;
use crate::query::explain::Last;
use crate::state::State;
use crate::{Answer, Decision, Error, ErrorKind, Format, Reason, Response, Satisfiability, Source};

/// What a problem does with a formula.
enum Role {
    Axiom,
    Conjecture,
    NegatedConjecture,
}

impl Role {
    fn named(role: &Word<'_>) -> Result<Self> {
        match role.text {
            "axiom" | "hypothesis" | "definition" | "assumption" | "lemma" | "theorem" | "corollary" | "plain"
            | "unknown" => Ok(Self::Axiom),
            // A question is a conjecture whose witnesses are of interest. Only its status is given.
            "conjecture" | "question" => Ok(Self::Conjecture),
            "negated_conjecture" => Ok(Self::NegatedConjecture),
            other => Err(unsupported(format!("the role `{other}`")).at(&role.span)),
        }
    }
}

fn unsupported(construct: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Unsupported, format!("{construct} is not supported"))
}

/// A formula that is assumed only while its problem is checked.
struct Goal {
    name: String,
    formula: Term,
}

#[derive(Default)]
struct Problem {
    /// What each amounts to where it is denied.
    conjectures: Vec<Term>,
    negated_conjectures: Vec<Goal>,
    declarations: Declarations,
    /// The names in double quotes and the numbers of untyped formulas, which all differ.
    objects: BTreeSet<Term>,
    /// How many variables were bound. The conjectures become one formula, so each needs its own.
    quantified: usize,
}

impl Problem {
    fn has_goals(&self) -> bool {
        !self.conjectures.is_empty() || !self.negated_conjectures.is_empty()
    }

    fn add(&mut self, state: &mut State, formula: &Formula<'_>) -> Result<()> {
        let role = Role::named(&formula.role)?;
        let position = if matches!(role, Role::Conjecture) { Position::Denied } else { Position::Asserted };
        let term = Translator::new(state, self, formula).translate(position)?;
        match role {
            Role::Axiom => state.assume_term(Some(formula.name.text), term, true)?,
            Role::Conjecture => self.conjectures.push(term),
            Role::NegatedConjecture => {
                self.negated_conjectures.push(Goal { name: formula.name.text.into(), formula: term });
            }
        }
        Ok(())
    }

    /// Assumes that each new object differs from all others, those of earlier files too.
    fn separate_objects(&self, state: &mut State) -> Result<()> {
        for &object in &self.objects {
            if state.shared.objects.contains(&object) {
                continue;
            }
            for other in Vec::from_iter(state.shared.objects.iter().copied()) {
                let different = state.apply_builtin(Builtin::Different, &[other, object])?;
                state.assume_term(None, different, true)?;
            }
            Arc::make_mut(&mut state.shared.objects).insert(object);
        }
        Ok(())
    }

    fn assume_goals(&self, state: &mut State) -> Result<()> {
        for Goal { name, formula } in &self.negated_conjectures {
            state.assume_term(Some(name), *formula, true)?;
        }
        if !self.conjectures.is_empty() {
            let all = state.conjunction(&self.conjectures)?;
            let negation = state.apply_builtin(Builtin::Not, &[all])?;
            state.assume_term(Some("conjecture"), negation, true)?;
        }
        Ok(())
    }

    /// The verdict in the words of the SZS ontology.
    fn status(&self, decision: &Decision<Satisfiability>) -> &'static str {
        let has_conjecture = !self.conjectures.is_empty();
        match (decision.result(), decision.reason()) {
            (Satisfiability::Unsat, _) if has_conjecture => "Theorem",
            (Satisfiability::Unsat, _) => "Unsatisfiable",
            (Satisfiability::Sat, _) if has_conjecture => "CounterSatisfiable",
            (Satisfiability::Sat, _) => "Satisfiable",
            (_, Some(Reason::Timeout)) => "Timeout",
            (_, Some(Reason::Memory)) => "MemoryOut",
            _ => "GaveUp",
        }
    }
}

/// The name of a file without its folder and its ending.
fn problem_name(source: &Source) -> &str {
    let file = source.name().rsplit(['/', '\\']).next().unwrap_or("");
    let stem = file.rsplit_once('.').map_or(file, |(stem, _)| stem);
    stem.trim_matches(['<', '>'])
}

impl Runner<'_> {
    /// A file of axioms alone is not checked.
    pub(super) fn tptp(&mut self, source: &Source) -> Result<ControlFlow<()>> {
        let mut problem = Problem::default();
        let decision = match self.read_problem(source, &mut problem) {
            Ok(()) if source.format() == Format::TptpAxioms && !problem.has_goals() => return Ok(Continue(())),
            Ok(()) => self.refute(&problem)?,
            Err(error) => {
                let reason = error.reason().ok_or(error)?;
                // A problem that was read in part must not be taken for the whole.
                self.session.state.shared.is_partial = true;
                Decision::plain(Satisfiability::Unknown, Some(reason))
            }
        };
        let command = if problem.conjectures.is_empty() { "check" } else { "prove" };
        let text = format!("% SZS status {} for {}", problem.status(&decision), problem_name(source));
        Ok(self.tell(Answer::Response(Response { command: command.into(), text, decision: Some(decision) })))
    }

    fn read_problem(&mut self, source: &Source, problem: &mut Problem) -> Result<()> {
        if self.read_inputs(source, None, problem)?.is_empty() {
            let warning = Error::new(ErrorKind::Invalid, "this file has no formula");
            self.host.warn(&warning.at(&(0..0)).within(source));
        }
        self.session.declare(|state| problem.separate_objects(state))
    }

    /// Takes the formulas that are selected and all declarations. Returns the names of all inputs.
    fn read_inputs(
        &mut self,
        source: &Source,
        selection: Option<&[&str]>,
        problem: &mut Problem,
    ) -> Result<BTreeSet<String>> {
        let is_selected = |name: &str| selection.is_none_or(|names| names.contains(&name));
        let mut met = BTreeSet::new();
        for input in tptp::inputs(source.text()).map_err(read_error)? {
            match input {
                Input::Include(path, None) => met.extend(self.include(&path, selection, problem)?),
                Input::Include(path, Some(names)) => {
                    let wanted = Vec::from_iter(names.iter().map(|name| name.text).filter(|name| is_selected(name)));
                    let found = self.include(&path, Some(&wanted), problem)?;
                    if let Some(name) = names.iter().find(|name| !found.contains(name.text)) {
                        let message = format!("`{}` has no formula `{}`", path.text, name.text);
                        return Err(Error::new(ErrorKind::Declaration, message).at(&name.span));
                    }
                    met.extend(found);
                }
                Input::Declaration(declaration) => {
                    met.insert(declaration.name.text.into());
                    let outcome = self.session.declare(|state| problem.declarations.add(state, &declaration));
                    outcome.map_err(|error| error.at(&declaration.symbol.span))?;
                }
                Input::Formula(formula) => {
                    met.insert(formula.name.text.into());
                    if is_selected(formula.name.text) {
                        let outcome = self.session.declare(|state| problem.add(state, &formula));
                        outcome.map_err(|error| error.at(&formula.name.span))?;
                    }
                }
            }
        }
        Ok(met)
    }

    fn include(
        &mut self,
        path: &Word<'_>,
        selection: Option<&[&str]>,
        problem: &mut Problem,
    ) -> Result<BTreeSet<String>> {
        let source = self.read(path.text, path)?;
        let mut met = BTreeSet::new();
        _ = self.inside(&source, |runner| {
            met = runner.read_inputs(&source, selection, problem)?;
            Ok(Continue(()))
        })?;
        Ok(met)
    }

    fn refute(&mut self, problem: &Problem) -> Result<Decision<Satisfiability>> {
        if !problem.has_goals() {
            return Ok(self.session.check());
        }
        let checkpoint = self.session.state.checkpoint();
        self.session.declare(|state| problem.assume_goals(state))?;
        let decision = self.guarded(|runner| Ok(runner.session.check()));
        // Only an explanation in words outlives the goals.
        let lines = self.session.why().ok().map(|why| why.to_string().lines().map(String::from).collect());
        self.session.state.restore(checkpoint);
        self.session.caches = Caches { last: lines.map(Last::Lines), ..Caches::default() };
        self.session.unharmed = None;
        decision
    }
}
