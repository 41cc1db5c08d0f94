//! `apply`, `search`, and stepping by hand with `redexes` and `take`.

use std::sync::Arc;

use eqkit_decide::Formula;
use eqkit_rewrite::strategy::{Engine, Graph, Library, Move, Strategy};
use eqkit_rewrite::{Condition, Rule, stuck_text};
use eqkit_term::{Stop, Term};
use eqkit_theory::{Gap, Terms};

use super::explain::Last;
use crate::note::{Asker, Note};
use crate::state::State;
use crate::{Error, ErrorKind, Reason, Session, TermRef};

/// One rewrite step.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rewrite<'s> {
    /// The name of its rule, or the rule itself if that has none.
    pub rule: String,
    /// Where it applies, such as `2.1`. An operand of a commutative symbol is a `*`.
    pub position: String,
    /// The values of the rule's variables.
    pub bindings: Vec<(TermRef<'s>, TermRef<'s>)>,
    /// The whole term before it.
    pub from: TermRef<'s>,
    /// The whole term after it.
    pub to: TermRef<'s>,
}

/// The answer to `apply` and `search`.
#[derive(Clone)]
pub struct Results<'s> {
    state: &'s State,
    graph: Arc<Graph>,
    labels: Vec<String>,
    reason: Option<Reason>,
    notes: &'s [Note],
}

impl<'s> Results<'s> {
    /// The distinct results, in the order in which they were found.
    pub fn terms(&self) -> impl ExactSizeIterator<Item = TermRef<'s>> {
        self.graph.found.iter().map(|&node| self.state.view(self.graph.nodes[node].0))
    }

    /// A shortest path of a search to the result at this position, from its last step back to its first.
    pub fn path_back(&self, result: usize) -> impl Iterator<Item = Rewrite<'s>> {
        let origin = |node: usize| self.graph.nodes[node].1.as_ref();
        let steps = std::iter::successors(self.graph.found.get(result).and_then(|&node| origin(node)), move |step| {
            origin(step.0)
        });
        steps.map(|(from, step)| self.state.rewrite(&self.labels, self.graph.nodes[*from].0, step))
    }

    /// Why there may be more.
    pub fn reason(&self) -> Option<Reason> {
        self.reason
    }

    /// What bears on the answer and was left out or assumed.
    pub fn notes(&self) -> Vec<Note> {
        self.notes.to_vec()
    }
}

impl std::fmt::Debug for Results<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.terms()).finish()
    }
}

/// The answer to `redexes` and `take`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Redexes<'s> {
    /// The present term.
    pub term: TermRef<'s>,
    /// The steps from it, by rules and by steps. `take` counts them from 1.
    pub choices: Vec<Rewrite<'s>>,
    /// Why there may be more.
    pub reason: Option<Reason>,
    notes: &'s [Note],
}

impl Redexes<'_> {
    /// What bears on the answer and was left out or assumed.
    pub fn notes(&self) -> Vec<Note> {
        self.notes.to_vec()
    }
}

impl State {
    /// The library, once all that it calls is known to be in it.
    pub(crate) fn checked_library(&self, strategy: Option<&Strategy>) -> Result<Library, Error> {
        let library = self.library();
        self.check_calls(&library, strategy).map(|()| library)
    }

    pub(crate) fn search_conditions(&mut self, pattern: Term, formulas: &[Formula]) -> Result<Vec<Condition>, Error> {
        let test = Rule { conditions: self.conditions(formulas)?, ..Rule::new(pattern, pattern) };
        let Some(variable) = self.unbound_variable(&test, &[]) else { return Ok(test.conditions) };
        let message = format!("the variable `{}` does not occur in the pattern", self.terms.display(variable));
        Err(Error::new(ErrorKind::Invalid, message))
    }

    pub(super) fn labels(&self, library: &Library) -> Vec<String> {
        library.rules.iter().map(|own| own.name.clone().unwrap_or_else(|| self.rule_text(&own.rule))).collect()
    }

    fn rewrite(&self, labels: &[String], from: Term, step: &Move) -> Rewrite<'_> {
        Rewrite {
            rule: labels[step.rule].clone(),
            position: step.position.clone(),
            bindings: step.bindings.iter().map(|&(variable, value)| (self.view(variable), self.view(value))).collect(),
            from: self.view(from),
            to: self.view(step.result),
        }
    }

    /// The way to each result of a search, from where it leaves the ways before it.
    pub(super) fn paths(&self, graph: &Graph, text: &mut String) -> Result<(), Stop> {
        let (labels, mut is_shown) = (self.labels(&self.library()), vec![false; graph.nodes.len()]);
        for mut node in graph.found.iter().copied() {
            let mut way = Vec::new();
            while let (false, Some((from, step))) = (std::mem::replace(&mut is_shown[node], true), &graph.nodes[node].1)
            {
                way.push((graph.nodes[node].0, step));
                node = *from;
            }
            self.write_lines(
                text,
                format_args!(
                    "{}
",
                    self.terms.display(graph.nodes[node].0)
                ),
            )?;
            for (term, Move { rule, position, .. }) in way.into_iter().rev() {
                let (term, label) = (self.terms.display(term), &labels[*rule]);
                self.write_lines(
                    text,
                    format_args!(
                        "  -> {term}    # by {label} at {position}
"
                    ),
                )?;
            }
        }
        if graph.found.is_empty() {
            *text += &format!(
                "none of the {} terms that were reached matches
",
                graph.nodes.len()
            );
        }
        Ok(())
    }
}

impl Session {
    /// Runs `work` with strategies. It has no value if a result may be missing.
    pub(super) fn with_engine<'a, R>(
        &mut self,
        library: &'a Library,
        work: impl for<'e> FnOnce(&mut Engine<'a, 'e>) -> Result<R, Stop>,
    ) -> Result<R, Reason> {
        let settings = self.settings();
        self.state
            .check_calls(library, None)
            .map_err(|_| Reason::Incomplete("a `where` calls a strategy that is not declared"))?;
        let patterns = library
            .rules
            .iter()
            .flat_map(|own| own.bindings.iter().map(|binding| binding.pattern).chain([own.rule.left]));
        let doubt = self.matching_doubt(patterns);
        let mut stuck = None;
        let mut cycle = None;
        let outcome = self.with_rewriter(|rewriter, state| {
            let mut reducer = |terms: &mut Terms, term, steps: &mut u64, gap: &mut Option<Gap>| {
                rewriter.normalize(terms, term, settings, (steps, gap))
            };
            let mut engine = Engine::new(&mut state.terms, library, &mut reducer).map_err(Reason::of_stop)?;
            let value = work(&mut engine).map_err(Reason::of_stop);
            stuck = engine.stuck_condition;
            // A loop that was stopped may have had a result still to come.
            cycle = engine.cycle().filter(|_| value.is_ok());
            let value = value?;
            engine.gap.map(Reason::of_gap).or(doubt).map_or(Ok(value), Err)
        });
        self.note_stuck_term(stuck.map(|term| stuck_text(&self.state.terms, term)));
        self.notes.extend(cycle.map(|term| Note::cycle(&stuck_text(&self.state.terms, term))));
        outcome
    }

    /// Why rules that match only modulo the built-in theories may have missed a step.
    fn matching_doubt(&self, patterns: impl IntoIterator<Item = Term>) -> Option<Reason> {
        let is_affected = self.state.shared.convergent.as_ref()?.occurs_in(&self.state.terms, patterns);
        is_affected.then_some(Reason::Incomplete("strategies do not match modulo a theory that is given by rules"))
    }

    fn results_of(&self, library: &Library, graph: Arc<Graph>, outcome: Result<bool, Reason>) -> Results<'_> {
        let reason = outcome.map_or_else(Some, |is_all| (!is_all).then_some(Reason::Limit));
        Results { state: &self.state, graph, labels: self.state.labels(library), reason, notes: &self.notes }
    }

    pub(crate) fn run_apply(&mut self, library: &Library, strategy: &Strategy, term: Term) -> Results<'_> {
        let (most, mut graph) = (self.options.limit, Graph::default());
        let outcome = self.with_engine(library, |engine| {
            let term = if library.names_a_rule(strategy) { term } else { engine.reduce(term)? };
            engine.apply(strategy, term, |result| {
                graph.found.push(graph.nodes.len());
                graph.nodes.push((result, None));
                Some(graph.nodes.len()) != most
            })
        });
        let results = graph.nodes.iter().map(|node| node.0);
        self.notes.extend(self.state.uncompleted_assumption(Asker::Apply, results.chain([term])));
        self.results_of(library, Arc::new(graph), outcome)
    }

    pub(crate) fn run_search(
        &mut self,
        library: &Library,
        start: Term,
        pattern: Term,
        conditions: &[Condition],
    ) -> Results<'_> {
        let (most, mut graph) = (self.options.limit.unwrap_or(usize::MAX), Graph::default());
        let outcome = self.with_engine(library, |engine| {
            engine.explore((start, true), &mut graph, most, |engine, term| engine.satisfies(term, pattern, conditions))
        });
        let outcome =
            outcome.and_then(|()| self.matching_doubt([pattern]).map_or(Ok(graph.expanded == graph.nodes.len()), Err));
        self.note_limits_of_search(start, pattern, graph.found.is_empty());
        let graph = Arc::new(graph);
        self.caches.last = Some(Last::Paths(graph.clone()));
        self.results_of(library, graph, outcome)
    }

    fn note_limits_of_search(&mut self, start: Term, pattern: Term, is_fruitless: bool) {
        let state = &mut self.state;
        if state.steps.is_empty() {
            self.notes.push(Note::no_steps());
        } else if is_fruitless && let Some(rule) = state.rule_for([pattern]) {
            self.notes.push(Note::reducible_pattern(state.rule_example(rule)));
        }
        let of_steps = state.steps.iter().flat_map(|declared| declared.rule.terms());
        self.notes.extend(state.uncompleted_assumption(Asker::Search, of_steps.chain([start, pattern])));
        self.notes.extend(state.merged_operands());
    }

    fn moves(&mut self, library: &Library, term: Term) -> (Vec<Move>, Option<Reason>) {
        let mut moves = Vec::new();
        let outcome =
            self.with_engine(library, |engine| engine.moves(term, 0..library.rules.len()).map(|found| moves = found));
        (moves, outcome.err())
    }

    pub(crate) fn run_redexes(&mut self, library: &Library, term: Term) -> Redexes<'_> {
        self.caches.walk.clear();
        self.walk_to(library, term)
    }

    fn walk_to(&mut self, library: &Library, term: Term) -> Redexes<'_> {
        self.caches.walk.push(term);
        let ((moves, reason), labels) = (self.moves(library, term), self.state.labels(library));
        // The reducts stay too, since the order of operands, and so of the choices, depends on the age of terms.
        self.state.pin();
        let choices = moves.iter().map(|step| self.state.rewrite(&labels, term, step)).collect();
        Redexes { term: self.state.view(term), choices, reason, notes: &self.notes }
    }

    pub(crate) fn run_take(&mut self, number: &str) -> Result<Redexes<'_>, Error> {
        let invalid = |message: &str| Error::new(ErrorKind::Invalid, message);
        let term = *self.caches.walk.last().ok_or_else(|| invalid("`take` needs a `redexes` before it"))?;
        let library = self.state.checked_library(None)?;
        self.begin();
        let next = match (number.parse::<usize>(), &self.caches.walk[..]) {
            (Ok(0), &[.., earlier, _]) => {
                self.caches.walk.truncate(self.caches.walk.len() - 2);
                earlier
            }
            (Ok(0), _) => return Err(invalid("there is no step to take back")),
            (number, _) => {
                let moves = self.moves(&library, term).0;
                let hint = format!("the term has {}, and `take 0` goes back", moves.len());
                number
                    .ok()
                    .and_then(|number| moves.get(number - 1))
                    .ok_or_else(|| invalid("there is no such redex").with_hint(hint))?
                    .result
            }
        };
        Ok(self.walk_to(&library, next))
    }
}
