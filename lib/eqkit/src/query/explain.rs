//! `why`: the proof behind the last verdict.

use std::fmt;
use std::sync::Arc;

use eqkit_decide::{self as decide, Formula, Source, derive};
use eqkit_rewrite::strategy::Graph;
use eqkit_smt::Model;
use eqkit_term::{Stop, Term};

use crate::error::Result;
use crate::state::State;
use crate::{Error, ErrorKind, Reason, Session, TermRef};

#[derive(Clone)]
pub(crate) enum Last {
    /// AC(X) has refuted these assumptions and the negation of the goal.
    Proof(Vec<usize>, Option<Arc<Formula>>),
    /// AC(X) has found them all consistent with it.
    Consistent(Option<Arc<Formula>>),
    Core(Vec<usize>, Vec<String>),
    Model(Box<Model>),
    Lines(Vec<String>),
    Paths(Arc<Graph>),
    Unknown(Reason),
}

/// Where a literal of a proof comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// The assumption with this name.
    Assumption(String),
    /// The negation of the goal.
    Goal,
    /// One case of a split, with how many splits are open around that.
    Case(usize),
}

/// One step in a chain of equalities.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Link<'s> {
    /// The term that it leads to.
    pub term: TermRef<'s>,
    /// The theory whose solver combines the premises. Without one, they replace equals by equals.
    pub theory: Option<String>,
    /// The positions of earlier steps, from 0.
    pub premises: Vec<usize>,
}

/// A step of a proof. Premises are positions of earlier steps, from 0.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Step<'s> {
    /// A literal that is given.
    #[non_exhaustive]
    Given {
        /// Where it comes from.
        origin: Origin,
        /// One side.
        left: TermRef<'s>,
        /// The other side.
        right: TermRef<'s>,
        /// Whether it is an equation, and not a disequation.
        is_equality: bool,
    },
    /// `start` equals the term of the last link.
    #[non_exhaustive]
    Chain {
        /// The first term.
        start: TermRef<'s>,
        /// The steps from it.
        links: Vec<Link<'s>>,
    },
    /// The premises contradict each other.
    #[non_exhaustive]
    Contradiction {
        /// The theory in which they do, if equality alone does not show it.
        theory: Option<String>,
        /// The contradictory steps.
        premises: Vec<usize>,
    },
    /// Every case of a split is contradictory.
    #[non_exhaustive]
    Cases {
        /// The contradiction in each case.
        premises: Vec<usize>,
    },
}

/// The answer to `why`. It prints as numbered lines.
#[derive(Clone)]
pub struct Explanation<'s> {
    state: &'s State,
    model: Vec<(TermRef<'s>, TermRef<'s>)>,
    steps: Vec<Step<'s>>,
    remark: Option<String>,
    reason: Option<Reason>,
}

impl<'s> Explanation<'s> {
    fn empty(state: &'s State, reason: Option<Reason>) -> Self {
        Self { state, model: Vec::new(), steps: Vec::new(), remark: None, reason }
    }

    /// Appends its lines, as many as the limits of the query allow. See [`TermRef::write_to`].
    pub fn write_to(&self, text: &mut String) -> std::result::Result<(), Reason> {
        self.state.write_lines(text, self).map_err(Reason::of_stop)
    }

    /// After "unsat" or "valid" by equations alone, a refutation of them and the negated goal. Otherwise empty.
    pub fn steps(&self) -> &[Step<'s>] {
        &self.steps
    }

    /// After "sat" or "invalid" on ground assumptions, symbols applied to values, each with its value.
    /// An element of a sort without structure is `_1`, `_2` and so on.
    pub fn model(&self) -> &[(TermRef<'s>, TermRef<'s>)] {
        &self.model
    }

    /// Why there is no explanation, or only a part of one.
    pub fn reason(&self) -> Option<Reason> {
        self.reason
    }
}

impl fmt::Debug for Explanation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

fn citation(theory: &Option<String>, premises: &[usize]) -> String {
    let numbers: Vec<String> = premises.iter().map(|premise| format!("({})", premise + 1)).collect();
    match (theory, numbers.is_empty()) {
        (Some(theory), true) => format!("in {theory}"),
        (Some(theory), false) => format!("by {} in {theory}", numbers.join(", ")),
        (None, true) => "by the laws alone".into(),
        (None, false) => format!("by {}", numbers.join(", ")),
    }
}

impl fmt::Display for Explanation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.remark.iter().try_for_each(|remark| writeln!(f, "{remark}"))?;
        self.model.iter().try_for_each(|(term, value)| writeln!(f, "  {} = {}", term.brief(), value.brief()))?;
        self.reason.iter().try_for_each(|reason| {
            writeln!(f, "{}: {reason}", if self.remark.is_some() { "and more" } else { "no explanation" })
        })?;
        // A direct proof ends with the goal itself, which needs no refutation.
        let shown = match &self.steps[..] {
            [direct @ .., Step::Given { origin: Origin::Goal, is_equality: false, .. }, Step::Contradiction { .. }]
                if !direct.is_empty() =>
            {
                direct
            }
            all => all,
        };
        let width = shown.len().to_string().len() + 2;
        for (position, step) in shown.iter().enumerate() {
            write!(f, "{:width$} ", format!("({})", position + 1))?;
            match step {
                Step::Given { origin, left, right, is_equality } => {
                    let origin = match origin {
                        Origin::Assumption(name) => &format!("assumption {name}"),
                        Origin::Goal => "against the goal",
                        Origin::Case(depth) => &format!("case of split {}", depth + 1),
                    };
                    writeln!(
                        f,
                        "{} {} {}    {origin}",
                        left.brief(),
                        if *is_equality { "=" } else { "!=" },
                        right.brief()
                    )?;
                }
                Step::Chain { start, links } => {
                    write!(f, "{}{}", start.brief(), if links.len() == 1 { " " } else { "\n" })?;
                    let indent = if links.len() == 1 { 0 } else { width + 3 };
                    let line = |link: &Link<'_>| {
                        writeln!(
                            f,
                            "{:indent$}= {}    {}",
                            "",
                            link.term.brief(),
                            citation(&link.theory, &link.premises)
                        )
                    };
                    links.iter().try_for_each(line)?;
                }
                Step::Contradiction { theory, premises } => {
                    writeln!(f, "contradiction    {}", citation(theory, premises))?
                }
                Step::Cases { premises } => {
                    writeln!(f, "contradiction in every case    {}", citation(&None, premises))?
                }
            }
        }
        Ok(())
    }
}

impl State {
    fn step(&self, step: decide::Step) -> Step<'_> {
        match step {
            decide::Step::Given { source, sides: (left, right), is_equality } => {
                let origin = match source {
                    Source::Assumption(number) => Origin::Assumption(self.assumptions[number].name.clone()),
                    Source::Goal => Origin::Goal,
                    Source::Case(depth) => Origin::Case(depth),
                    Source::Guess => unreachable!("a guess is the source of no literal"),
                };
                Step::Given { origin, left: self.view(left), right: self.view(right), is_equality }
            }
            decide::Step::Chain(start, links) => {
                let link = |decide::Link { term, theory, premises }| Link { term: self.view(term), theory, premises };
                Step::Chain { start: self.view(start), links: links.into_iter().map(link).collect() }
            }
            decide::Step::Contradiction(theory, premises) => Step::Contradiction { theory, premises },
            decide::Step::Cases(premises) => Step::Cases { premises },
        }
    }
}

impl Session {
    pub(crate) fn run_why(&mut self) -> Result<Explanation<'_>> {
        let nothing =
            || Error::new(ErrorKind::Invalid, "`why` explains a verdict, a completion or a search just before it");
        let last = self
            .caches
            .last
            .clone()
            .ok_or_else(|| nothing().with_hint("`set trace on` shows the steps of other queries"))?;
        let (core, goal) = match last {
            Last::Proof(core, goal) => (core, goal),
            Last::Lines(lines) | Last::Core(_, lines) => return Ok(self.in_words(lines, None)),
            Last::Unknown(reason) => return Ok(Explanation::empty(&self.state, Some(reason))),
            Last::Paths(graph) => {
                let mut text = String::new();
                let reason = self.state.paths(&graph, &mut text).err().map(Reason::of_stop);
                let remark = text.strip_suffix('\n').map(String::from);
                return Ok(Explanation { remark, ..Explanation::empty(&self.state, reason) });
            }
            Last::Model(model) => return Ok(self.in_words(Vec::new(), Some(&model))),
            Last::Consistent(goal) => {
                let remark = goal
                    .as_ref()
                    .and_then(|goal| goal.as_equation())
                    .map(|sides| self.canonical_forms(sides))
                    .transpose();
                let model = remark.and_then(|remark| Ok((remark, self.model(goal.as_deref())?)));
                return Ok(match model {
                    Ok((remark, model)) => self.in_words(Vec::from_iter(remark), model.as_deref()),
                    Err(stop) => Explanation::empty(&self.state, Some(Reason::of_stop(stop))),
                });
            }
        };
        let state = &mut self.state;
        let assumptions: Vec<_> =
            core.into_iter().map(|number| (number, state.assumptions[number].formula.clone())).collect();
        let proof =
            derive(&mut state.terms, state.shared.data.clone(), &assumptions, goal.as_ref()).map_err(Reason::of_stop);
        let proof =
            proof.and_then(|steps| steps.ok_or(Reason::Incomplete("the core alone leads the search elsewhere")));
        let reason = proof.as_ref().err().copied();
        Ok(Explanation {
            steps: proof.into_iter().flatten().map(|step| self.state.step(step)).collect(),
            ..Explanation::empty(&self.state, reason)
        })
    }

    fn in_words(&self, mut lines: Vec<String>, model: Option<&Model>) -> Explanation<'_> {
        lines.extend(model.map(|_| "a model:".into()));
        let mut entries = model.map_or(Vec::new(), |model| model.entries().to_vec());
        entries.retain(|entry| !self.state.shared.data.is_projection(&self.state.terms, entry.0));
        entries.sort_by_key(|entry| self.state.terms.head(entry.0));
        let model = entries
            .into_iter()
            .map(|(application, value)| (self.state.view(application), self.state.view(value)))
            .collect();
        Explanation { remark: Some(lines.join("\n")), model, ..Explanation::empty(&self.state, None) }
    }

    fn canonical_forms(&mut self, (left, right): (Term, Term)) -> std::result::Result<String, Stop> {
        let forms = self.with_solver(|decider, state| {
            Ok([
                decider.solver.canonical_form(&mut state.terms, left)?,
                decider.solver.canonical_form(&mut state.terms, right)?,
            ])
        })?;
        let [left, right] = forms.map(|form| self.state.view(form).brief());
        Ok(format!("the sides have the different canonical forms {left} and {right}"))
    }
}
