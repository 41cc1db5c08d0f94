//! Applies one rule at the root of a term: each matcher in turn, and then the clauses of the rule.

use std::rc::Rc;

use eqkit_combine::{Matcher, Settings};
use eqkit_term::{Set, Stop, Substitution, Term};
use eqkit_theory::{Gap, Terms};

use super::Declared;
use super::engine::{Closure, Engine, Frame, Task};
use crate::collapse;
use crate::rule::Extended;
use crate::stuck::Suspicion;
use crate::summands::SummandMatch;
use crate::{Condition, position};

#[derive(Clone, Copy)]
enum Clause {
    Condition(usize),
    Where(usize),
}

pub(super) struct Prepared {
    extensions: Vec<Extended>,
    clauses: Vec<Clause>,
    /// Whether its left side can collapse to a part of a sum, where it is not tried.
    is_partial: bool,
}

impl Prepared {
    pub fn new(terms: &mut Terms, declared: &Declared) -> Result<Self, Stop> {
        let Declared { rule, bindings, .. } = declared;
        let (mut clauses, mut waiting) = (Vec::new(), Vec::from_iter(0..rule.conditions.len()));
        for done in 0..=bindings.len() {
            let patterns = bindings[..done].iter().map(|binding| binding.pattern);
            let bound = Set::from_iter(terms.variables(patterns.chain([rule.left])));
            terms.tick(1 + bound.len() + waiting.len())?;
            let sides = |position: usize| [rule.conditions[position].left, rule.conditions[position].right];
            let is_ready =
                |position: &mut usize| terms.variables(sides(*position)).iter().all(|own| bound.contains(own));
            clauses.extend(waiting.extract_if(.., is_ready).map(Clause::Condition));
            clauses.extend((done < bindings.len()).then_some(Clause::Where(done)));
        }
        let first = terms.first_unused(declared.terms());
        let mut extensions = rule.extensions_from(terms, first, true)?;
        // The clauses are those of the rule as written, which an instance of it would not bind.
        let roots = collapse::roots(terms, rule).unwrap_or_else(|| terms.signature.symbols().collect());
        let instances = collapse::extensions(terms, rule, &roots, true)?;
        let is_partial = !clauses.is_empty() && !instances.is_empty();
        extensions.extend(instances.into_iter().filter(|_| !is_partial));
        Ok(Self { extensions, clauses, is_partial })
    }
}

/// A rule that is being applied.
#[derive(Clone)]
pub(super) struct Attempt {
    rule: usize,
    extension: usize,
    /// The next of its clauses.
    clause: usize,
    bindings: Rc<Substitution>,
    reduces: bool,
}

/// The matchers that are left, for the left side of a rule or for the pattern of a `where`.
pub(super) struct Matches {
    matcher: Matcher,
    attempt: Attempt,
}

fn matcher(pairs: impl IntoIterator<Item = (Term, Term)>) -> Matcher {
    Matcher::new(pairs, Settings::default())
}

impl<'a> Engine<'a, '_> {
    pub(super) fn fire(&mut self, rules: Rc<[usize]>, start: usize, term: Term, reduces: bool) -> Task<'a> {
        let may_match = |&position: &usize| {
            let rule = &self.library.rules[rules[position]].rule;
            let keeps_root = self.terms.is_rigid(rule.left) || rule.has_cancelling_root(self.terms);
            self.terms.sort(rule.left) == self.terms.sort(term)
                && (!keeps_root || self.terms.head(rule.left) == self.terms.head(term))
        };
        let mut candidates = (start..rules.len()).filter(may_match);
        let (position, later) = (candidates.next(), candidates.next());
        // The loop of the engine looks at the budget next.
        self.terms.budget.is_due((later.unwrap_or(rules.len()) - start) / 4);
        let Some(position) = position else { return Task::Fail };
        let rule = rules[position];
        if self.prepared[rule].is_partial {
            self.gap =
                Some(Gap::Unsupported("a conditional left side that collapses is not tried on the parts of a sum"));
        }
        if let Some(later) = later {
            self.offer(Task::Fire(rules, later, term, reduces));
        }
        for extension in (0..self.prepared[rule].extensions.len()).rev() {
            let Extended { rule: own, rest, .. } = &self.prepared[rule].extensions[extension];
            let cancels = own.has_cancelling_root(self.terms);
            let mut matcher = matcher((!cancels).then_some((own.left, term)));
            if cancels {
                matcher.also(own.left, term, Rc::new(SummandMatch::new(self.terms, own.left, term, *rest)));
            }
            let attempt = Attempt { rule, extension, clause: 0, bindings: Rc::default(), reduces };
            self.offer(Task::Match(Box::new(Matches { matcher, attempt })));
        }
        Task::Fail
    }

    pub(super) fn next_match(&mut self, mut matches: Box<Matches>) -> Result<Task<'a>, Stop> {
        if !matches.matcher.advance(self.terms)? {
            self.gap = self.gap.or(matches.matcher.gap());
            return Ok(Task::Fail);
        }
        if matches.matcher.has_parameters(self.terms) {
            self.gap = Some(Gap::Unsupported("a matcher has variables of its own, whose instances are not tried"));
        }
        let attempt = Attempt { bindings: Rc::new(matches.matcher.bindings().clone()), ..matches.attempt };
        if !matches.matcher.is_exhausted() {
            self.offer(Task::Match(matches));
        }
        self.next_clause(attempt)
    }

    fn next_clause(&mut self, attempt: Attempt) -> Result<Task<'a>, Stop> {
        let (declared, prepared) = (&self.library.rules[attempt.rule], &self.prepared[attempt.rule]);
        let (term, strategy) = match prepared.clauses.get(attempt.clause) {
            Some(&Clause::Condition(position)) => (declared.rule.conditions[position].left, None),
            Some(&Clause::Where(position)) => {
                (declared.bindings[position].term, declared.bindings[position].strategy.as_ref())
            }
            None => return self.finish(attempt),
        };
        let instance = self.terms.substitute(term, &attempt.bindings)?;
        self.push(Frame::Clause(attempt, None));
        let Some(strategy) = strategy else { return Ok(Task::Reduce(instance)) };
        if self.library.names_a_rule(strategy) {
            return Ok(Task::Apply(Closure::of(strategy), instance));
        }
        self.push(Frame::Then(Closure::of(strategy)));
        Ok(Task::Reduce(instance))
    }

    pub(super) fn clause_value(
        &mut self,
        attempt: Attempt,
        first: Option<Term>,
        value: Term,
    ) -> Result<Task<'a>, Stop> {
        let (declared, after) =
            (&self.library.rules[attempt.rule], Attempt { clause: attempt.clause + 1, ..attempt.clone() });
        let (condition, left) = match (self.prepared[attempt.rule].clauses[attempt.clause], first) {
            (Clause::Where(position), _) => {
                let pairs =
                    attempt.bindings.entries().iter().copied().chain([(declared.bindings[position].pattern, value)]);
                return Ok(Task::Match(Box::new(Matches { matcher: matcher(pairs), attempt: after })));
            }
            (Clause::Condition(position), Some(left)) => (declared.rule.conditions[position], left),
            (Clause::Condition(position), None) => {
                let right = self.terms.substitute(declared.rule.conditions[position].right, &attempt.bindings)?;
                self.push(Frame::Clause(attempt, Some(value)));
                return Ok(Task::Reduce(right));
            }
        };
        if self.is_met(&condition, left, value)? { self.next_clause(after) } else { Ok(Task::Fail) }
    }

    /// Whether a condition holds for these normal forms of its sides.
    pub(super) fn is_met(&mut self, condition: &Condition, left: Term, right: Term) -> Result<bool, Stop> {
        let is_met = condition.is_met(self.terms, left, right)?;
        if is_met && self.stuck_condition.is_none() {
            let is_stuck = |(suspicion, value): (Option<Suspicion>, Term)| {
                suspicion.is_some_and(|suspicion| suspicion.is_confirmed(self.terms, value)).then_some(value)
            };
            let suspicions = self.functions.suspicions(self.terms, condition);
            self.stuck_condition = suspicions.into_iter().zip([left, right]).find_map(is_stuck);
        }
        Ok(is_met)
    }

    fn finish(&mut self, Attempt { rule, extension, bindings, reduces, .. }: Attempt) -> Result<Task<'a>, Stop> {
        let Extended { rule: own, core, .. } = &self.prepared[rule].extensions[extension];
        let can_idle = rule < self.library.reducing && !self.terms.is_rigid(core.0);
        if can_idle && self.terms.substitute(core.0, &bindings)? == self.terms.substitute(core.1, &bindings)? {
            return Ok(Task::Fail);
        }
        if self.terms.tracer.is_some() && reduces {
            let mut path = Some(Vec::new());
            for frame in
                std::iter::successors(Some(self.next), |&own| Some(self.frames[own].1)).take_while(|&own| own > 0)
            {
                match (&self.frames[frame].0, &mut path) {
                    (Frame::Each(operand, ..) | Frame::Replace(operand, _), Some(path)) => {
                        path.push(position::step(self.terms, operand.parent, operand.place));
                    }
                    (Frame::Clause(..), _) => path = None,
                    _ => {}
                }
            }
            path.iter_mut().for_each(|path| path.reverse());
            position::trace(self.terms, own.name.as_deref(), *core, &bindings, path.as_deref())?;
        }
        let result = self.terms.substitute(own.right, &bindings)?;
        (self.fired, self.steps) = (Some((rule, bindings)), self.steps + 1);
        Ok(if reduces { Task::Reduce(result) } else { Task::Return(result) })
    }
}
