//! Proofs as numbered steps over the user's own terms. They come from a second run, on the core alone.

use std::sync::Arc;

use eqkit_term::{Map, Set, Stop, Term};
use eqkit_theory::Terms;

use crate::classes::Author;
use crate::reason::{Cause, Reason};
use crate::{DataTypes, Formula, Solver, Verdict};

/// Between terms above this size, a replacement is not spelled out level by level, as the text would be quadratic.
const SPELLED_OUT: u32 = 64;

/// Where a literal comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    /// The assumption with this number.
    Assumption(usize),
    /// The negation of the goal.
    Goal,
    /// The present case of the split at this depth.
    Case(usize),
    /// Guesses that were not exhaustive.
    Guess,
}

/// One step in a chain of equalities.
#[derive(Clone, Debug)]
pub struct Link {
    /// The term that it leads to.
    pub term: Term,
    /// The theory whose solver combines the premises. Without one, they replace equals by equals.
    pub theory: Option<String>,
    /// Earlier steps.
    pub premises: Vec<usize>,
}

/// A step of a refutation.
#[derive(Clone, Debug)]
pub enum Step {
    /// A literal that is given.
    Given {
        /// Where it comes from.
        source: Source,
        /// Its sides.
        sides: (Term, Term),
        /// Whether it is an equation.
        is_equality: bool,
    },
    /// The first term equals the last.
    Chain(Term, Vec<Link>),
    /// These steps contradict each other, in a theory if one is named.
    Contradiction(Option<String>, Vec<usize>),
    /// Every case of a split is contradictory, by these steps.
    Cases(Vec<usize>),
}

#[derive(Default)]
pub(crate) struct Recorder {
    steps: Vec<Step>,
    /// The equations that hold in the present case.
    known: Map<(Term, Term), usize>,
    /// For each open split, its first step and the refutations of its cases.
    splits: Vec<(usize, Vec<usize>)>,
}

/// A refutation of the assumptions and the negated goal, whose last step is the contradiction.
pub fn derive(
    terms: &mut Terms,
    data: Arc<DataTypes>,
    assumptions: &[(usize, Arc<Formula>)],
    goal: Option<&Arc<Formula>>,
) -> Result<Option<Vec<Step>>, Stop> {
    let (mut solver, mut recorder) = (Solver::new(terms, data), Recorder::default());
    solver.classes.records = true;
    assumptions.iter().try_for_each(|(number, formula)| solver.assume(terms, formula, *number))?;
    let verdict = match goal {
        Some(goal) => solver.search_without(terms, goal, Some(&mut recorder))?,
        None => solver.search(terms, Some(&mut recorder))?,
    };
    matches!(verdict, Verdict::Unsatisfiable(_)).then(|| recorder.into_needed_steps(terms)).transpose()
}

impl Step {
    fn premises_mut(&mut self) -> Vec<&mut usize> {
        match self {
            Self::Given { .. } => Vec::new(),
            Self::Chain(_, links) => links.iter_mut().flat_map(|link| &mut link.premises).collect(),
            Self::Contradiction(_, premises) | Self::Cases(premises) => premises.iter_mut().collect(),
        }
    }
}

/// A link before its premises have their steps.
type Draft = (Term, Author, Vec<Reason>);

impl Solver {
    /// The reasons below `reason` that state an equation or a literal.
    fn facts(&self, terms: &mut Terms, reason: Reason) -> Result<Vec<Reason>, Stop> {
        let (mut open, mut seen, mut facts) = (vec![reason], Set::default(), Vec::new());
        while let Some(reason) = open.pop() {
            terms.tick(1)?;
            match self.classes.reasons.cause(reason) {
                _ if !seen.insert(reason) => {}
                Cause::Joint => open.extend(self.classes.reasons.premises(reason).iter().rev()),
                Cause::Source(_) => {}
                _ => facts.push(reason),
            }
        }
        Ok(facts)
    }

    fn chain(&self, terms: &mut Terms, fact: Reason) -> Result<Option<(Term, Vec<Draft>)>, Stop> {
        let Self { classes, .. } = self;
        let (start, links): (Term, Vec<(Term, Author, Reason)>) = match classes.reasons.cause(fact) {
            &Cause::Equal(a, b) => {
                let edges = classes.path(a, b).into_iter();
                (classes.term(a), edges.map(|edge| (classes.term(edge.to), edge.author, edge.reason)).collect())
            }
            Cause::Chain(stops) => {
                let links = stops[1..].iter().zip(classes.reasons.premises(fact));
                (stops[0], links.map(|(&stop, &premise)| (stop, None, premise)).collect())
            }
            _ => return Ok(None),
        };
        let drafts = links.into_iter().map(|(term, author, reason)| Ok((term, author, self.facts(terms, reason)?)));
        Ok(Some((start, drafts.collect::<Result<_, Stop>>()?)))
    }

    fn theory_name(&self, terms: &Terms, author: Author) -> Option<String> {
        author.map(|engine| self.slots[engine].theory.map_or("data types".into(), |theory| terms.describe(theory)))
    }
}

impl Recorder {
    pub fn contradiction(
        &mut self,
        solver: &Solver,
        terms: &mut Terms,
        reason: Reason,
        author: Author,
    ) -> Result<(), Stop> {
        // A fact that is an identity in the user's terms has no step.
        let mut done: Map<Reason, Option<usize>> = Map::default();
        let facts = solver.facts(terms, reason)?;
        let mut open: Vec<Reason> = facts.iter().rev().copied().collect();
        while let Some(&fact) = open.last() {
            terms.tick(8)?;
            let chain = if done.contains_key(&fact) { None } else { solver.chain(terms, fact)? };
            let waiting = open.len();
            let premises = chain.iter().flat_map(|chain| &chain.1).flat_map(|link| &link.2);
            open.extend(premises.filter(|premise| !done.contains_key(*premise)).rev());
            if open.len() == waiting && open.pop().is_some_and(|fact| !done.contains_key(&fact)) {
                let step = match chain {
                    Some((start, drafts)) => self.chain(solver, terms, start, drafts, &done),
                    None => self.given(solver, fact),
                };
                done.insert(fact, step);
            }
        }
        self.steps.push(Step::Contradiction(solver.theory_name(terms, author), Self::premises(&facts, &done)));
        Ok(())
    }

    fn premises(facts: &[Reason], done: &Map<Reason, Option<usize>>) -> Vec<usize> {
        let mut premises: Vec<usize> = facts.iter().filter_map(|fact| done[fact]).collect();
        premises.sort_unstable();
        premises.dedup();
        premises
    }

    fn given(&mut self, solver: &Solver, fact: Reason) -> Option<usize> {
        let reasons = &solver.classes.reasons;
        let Cause::Literal { left, right, is_equality } = *reasons.cause(fact) else { return None };
        let Cause::Source(source) = *reasons.cause(reasons.premises(fact)[0]) else { return None };
        let step = Step::Given { source, sides: (left, right), is_equality };
        if is_equality {
            return self.state(left, right, step);
        }
        self.steps.push(step);
        Some(self.steps.len() - 1)
    }

    fn chain(
        &mut self,
        solver: &Solver,
        terms: &Terms,
        start: Term,
        drafts: Vec<Draft>,
        done: &Map<Reason, Option<usize>>,
    ) -> Option<usize> {
        let mut links: Vec<Link> = Vec::new();
        for (term, author, facts) in drafts {
            let (previous, premises) = (links.last().map_or(start, |link| link.term), Self::premises(&facts, done));
            let is_stated =
                premises.len() == 1 && self.known.get(&(previous.min(term), previous.max(term))) == premises.first();
            let theory = solver.theory_name(terms, author).filter(|_| !is_stated);
            links.extend((term != previous).then_some(Link { term, theory, premises }));
        }
        self.state(start, links.last()?.term, Step::Chain(start, links))
    }

    fn state(&mut self, left: Term, right: Term, step: Step) -> Option<usize> {
        (left != right).then(|| {
            *self.known.entry((left.min(right), left.max(right))).or_insert_with(|| {
                self.steps.push(step);
                self.steps.len() - 1
            })
        })
    }

    pub fn open_split(&mut self) {
        self.splits.push((self.steps.len(), Vec::new()));
    }

    /// The last step refutes the present case, or even the state before the split.
    pub fn leave_case(&mut self, is_to_blame: bool, is_closed: bool) {
        let (start, mut cases) = self.splits.pop().expect("a case belongs to a split");
        self.known.retain(|_, step| *step < start);
        cases.push(self.steps.len() - 1);
        if !is_closed {
            self.splits.push((start, cases));
        } else if is_to_blame {
            self.steps.push(Step::Cases(cases));
        }
    }

    /// The premises of a step, if it only replaces equals by equals in a large term.
    fn lifted(&self, terms: &mut Terms, step: usize) -> Result<Option<&[usize]>, Stop> {
        let Step::Chain(start, links) = &self.steps[step] else { return Ok(None) };
        let [link] = &links[..] else { return Ok(None) };
        let is_lifted = terms.size(*start) > SPELLED_OUT
            && (link.theory.is_none() || self.replaces_arguments(terms, [*start, link.term], &link.premises)?);
        Ok(is_lifted.then_some(&link.premises))
    }

    /// Whether the premises turn the arguments of one term into those of the other.
    fn replaces_arguments(&self, terms: &mut Terms, [from, to]: [Term; 2], premises: &[usize]) -> Result<bool, Stop> {
        let equations = premises.iter().filter_map(|&premise| match &self.steps[premise] {
            Step::Given { sides, is_equality: true, .. } => Some(*sides),
            Step::Chain(start, links) => Some((*start, links.last()?.term)),
            _ => None,
        });
        let other: Map<Term, Term> = equations.flat_map(|(s, t)| [(s, t), (t, s)]).collect();
        let arguments = Vec::from_iter(terms.arguments(from).iter().map(|part| *other.get(part).unwrap_or(part)));
        Ok(terms.rebuild(from, &arguments)? == to)
    }

    /// Makes a replacement cite what is at the bottom of the steps that lift it.
    fn shorten(&mut self, terms: &mut Terms, step: usize) -> Result<(), Stop> {
        let Some(premises) = self.lifted(terms, step)? else { return Ok(()) };
        let (mut open, mut seen, mut sources) = (premises.to_vec(), Set::default(), Vec::new());
        while let Some(premise) = open.pop() {
            terms.tick(1)?;
            if seen.insert(premise) {
                self.lifted(terms, premise)?.map_or_else(|| sources.push(premise), |below| open.extend(below));
            }
        }
        sources.sort_unstable();
        if let Step::Chain(_, links) = &mut self.steps[step] {
            (links[0].theory, links[0].premises) = (None, sources);
        }
        Ok(())
    }

    fn into_needed_steps(mut self, terms: &mut Terms) -> Result<Vec<Step>, Stop> {
        let mut is_needed = vec![false; self.steps.len()];
        is_needed[self.steps.len() - 1] = true;
        for position in (0..self.steps.len()).rev() {
            if is_needed[position] {
                self.shorten(terms, position)?;
                self.steps[position].premises_mut().into_iter().for_each(|premise| is_needed[*premise] = true);
            }
        }
        let (mut kept, mut numbers) = (Vec::new(), Vec::new());
        for (mut step, is_needed) in self.steps.into_iter().zip(is_needed) {
            numbers.push(kept.len());
            step.premises_mut().into_iter().for_each(|premise| *premise = numbers[*premise]);
            kept.extend(is_needed.then_some(step));
        }
        Ok(kept)
    }
}
