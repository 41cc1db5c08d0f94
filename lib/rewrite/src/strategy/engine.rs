//! Runs strategies by backtracking. Continuations and choice points are data, so nothing recurses.

use std::collections::BTreeMap;
use std::rc::Rc;

use eqkit_term::{Builtin, Map, Set, Stop, Substitution, Term};
use eqkit_theory::{Gap, Terms};

use super::firing::{Attempt, Matches, Prepared};
use super::operands::{Descent, Operand};
use super::settled::Settled;
use super::{Id, Library, Node, Strategy};
use crate::copies::Mixtures;
use crate::stuck::Functions;

/// Gives the normal form under the compiled rules, and adds to a count of steps and perhaps to a gap.
pub type Reducer<'a> = dyn FnMut(&mut Terms, Term, &mut u64, &mut Option<Gap>) -> Result<Term, Stop> + 'a;

/// A node of a strategy, with the place in [`Engine::arguments`] where the values of its parameters start.
#[derive(Clone, Copy)]
pub(super) struct Closure<'a>(pub &'a Strategy, pub Id, pub usize);

impl<'a> Closure<'a> {
    pub fn of(strategy: &'a Strategy) -> Self {
        Self(strategy, strategy.root(), 0)
    }

    fn at(self, node: Id) -> Self {
        Self(self.0, node, self.2)
    }

    fn key(self, term: Term) -> (usize, usize, Term) {
        (std::ptr::from_ref(&self.0.nodes[self.1]).addr(), self.2, term)
    }
}

/// A position in [`Engine::frames`].
pub(super) type Continuation = usize;

#[derive(Clone)]
pub(super) enum Frame<'a> {
    Done,
    Then(Closure<'a>),
    /// Takes away the alternative at this height, but not the choices above it.
    Commit(usize),
    /// Takes away all choices from this height on.
    Cut(usize),
    /// The next round of the loop with this number.
    Again(Closure<'a>, usize),
    /// It goes on with the next operand, by a strategy or else by reducing. It has the result of the
    /// operand before, and that one's frame.
    Each(Operand, Option<Closure<'a>>, Option<(Term, Continuation)>),
    Replace(Operand, Descent),
    /// Waits for the results for a repeated summand, which go to this one of [`Engine::results_of_copies`].
    Copies(Operand, usize),
    /// The arguments are normal, and the root is next.
    Root,
    Branch(Term),
    NormalFormOf(Term),
    /// Waits for the value of a clause of a rule, or for its second side.
    Clause(Attempt, Option<Term>),
}

pub(super) enum Task<'a> {
    Apply(Closure<'a>, Term),
    Reduce(Term),
    /// Tries the rules from a position on, and says whether their results are to be reduced.
    Fire(Rc<[usize]>, usize, Term, bool),
    Match(Box<Matches>),
    Return(Term),
    /// Goes on with the alternative at a position of a `Choice`.
    Choose(Closure<'a>, usize, Term),
    /// Goes on with an operand of a `One`, or of a `Leftmost`.
    Descend(Closure<'a>, Operand, Descent),
    /// Goes on with the next way to give the copies of a summand their results.
    Mix(Box<Mixtures>),
    /// The body of the `Repeat` with this number has failed.
    Stuck(Closure<'a>, usize, Term),
    /// No rule applies at the root.
    Irreducible(Term),
    Fail,
}

struct Choice<'a> {
    task: Task<'a>,
    next: Continuation,
    frames: usize,
    operands: usize,
    results_of_copies: usize,
}

/// Runs the strategies of a library.
pub struct Engine<'a, 'e> {
    pub(super) terms: &'e mut Terms,
    pub(super) library: &'a Library,
    reducer: &'e mut Reducer<'e>,
    pub(super) prepared: Vec<Prepared>,
    by_name: Map<&'a str, Rc<[usize]>>,
    /// The rules that give normal forms, if the reducer does not have them.
    reducing: Option<Rc<[usize]>>,
    /// Each with the continuation after it.
    pub(super) frames: Vec<(Frame<'a>, Continuation)>,
    choices: Vec<Choice<'a>>,
    pub(super) operands: Vec<Term>,
    /// For each repeated summand that is being worked on, its results so far.
    pub(super) results_of_copies: Vec<Vec<Term>>,
    arguments: Vec<Closure<'a>>,
    /// The terms that each loop has been at.
    visited: Set<(usize, Term)>,
    stuck: Set<(usize, usize, Term)>,
    /// The numbers of the `Repeat` loops that have had a result.
    ended: Set<usize>,
    /// The `Repeat` loops that have come back to a term, and have had no result so far.
    cycling: BTreeMap<usize, Term>,
    /// The normal forms that `reducing` has given.
    normal: Map<Term, Term>,
    pub(super) settled: Settled,
    pub(super) next: Continuation,
    /// The rule that fired last, and its matcher.
    pub(super) fired: Option<(usize, Rc<Substitution>)>,
    /// How many rules have fired.
    pub steps: u64,
    /// Why a result may be missing.
    pub gap: Option<Gap>,
    /// The first stuck term that has made a negative condition hold.
    pub stuck_condition: Option<Term>,
    pub(super) functions: Functions,
}

impl<'a, 'e> Engine<'a, 'e> {
    /// Every name that a strategy calls must be in the library.
    pub fn new(terms: &'e mut Terms, library: &'a Library, reducer: &'e mut Reducer<'e>) -> Result<Self, Stop> {
        let prepared = library.rules.iter().map(|rule| Prepared::new(terms, rule)).collect::<Result<_, _>>()?;
        let mut named: Map<&str, Vec<usize>> = Map::default();
        for (position, rule) in library.rules.iter().enumerate() {
            rule.name.iter().for_each(|name| named.entry(name).or_default().push(position));
        }
        Ok(Self {
            by_name: named.into_iter().map(|(name, rules)| (name, rules.into())).collect(),
            reducing: library.reduces_by_strategies().then(|| (0..library.reducing).collect()),
            settled: Settled::new(terms, library),
            functions: Functions::of(terms, library.rules[..library.reducing].iter().map(|declared| &declared.rule)),
            terms,
            library,
            reducer,
            prepared,
            frames: Vec::new(),
            choices: Vec::new(),
            operands: Vec::new(),
            results_of_copies: Vec::new(),
            arguments: Vec::new(),
            visited: Set::default(),
            stuck: Set::default(),
            ended: Set::default(),
            cycling: BTreeMap::new(),
            normal: Map::default(),
            next: 0,
            fired: None,
            steps: 0,
            gap: None,
            stuck_condition: None,
        })
    }

    /// Passes on each result of a strategy once, while `found` asks for more. Returns whether none is left.
    pub fn apply(
        &mut self,
        strategy: &'a Strategy,
        term: Term,
        mut found: impl FnMut(Term) -> bool,
    ) -> Result<bool, Stop> {
        let mut seen = Set::default();
        self.run(Task::Apply(Closure::of(strategy), term), |engine, result| {
            Ok(!engine.terms.budget.insert(&mut seen, result)? || found(result))
        })
    }

    /// The normal form.
    pub fn reduce(&mut self, term: Term) -> Result<Term, Stop> {
        let mut normal = term;
        self.run(Task::Reduce(term), |_, result| {
            normal = result;
            Ok(false)
        })?;
        Ok(normal)
    }

    pub(super) fn run(
        &mut self,
        mut task: Task<'a>,
        mut found: impl FnMut(&mut Self, Term) -> Result<bool, Stop>,
    ) -> Result<bool, Stop> {
        (self.frames, self.choices, self.next) = (vec![(Frame::Done, 0)], Vec::new(), 0);
        loop {
            if self.terms.budget.is_due(1) {
                let own = size_of_val(&self.frames[..]) + 256 * self.choices.len() + self.visited.allocation_size();
                self.terms.budget.steps = self.steps;
                self.terms.check(own + size_of_val(&self.arguments[..]))?;
            }
            task = match task {
                Task::Return(result) if self.next == 0 && !found(self, result)? => {
                    return Ok(self.choices.iter().all(|choice| matches!(choice.task, Task::Fail)));
                }
                Task::Return(result) => self.resume(result)?,
                Task::Fail => {
                    let Some(choice) = self.choices.pop() else { return Ok(true) };
                    self.frames.truncate(choice.frames);
                    self.operands.truncate(choice.operands);
                    self.results_of_copies.truncate(choice.results_of_copies);
                    self.next = choice.next;
                    choice.task
                }
                other => self.perform(other)?,
            };
        }
    }

    pub(super) fn push(&mut self, frame: Frame<'a>) {
        self.frames.push((frame, self.next));
        self.next = self.frames.len() - 1;
    }

    /// Leaves a task for when all that follows has failed.
    pub(super) fn offer(&mut self, task: Task<'a>) {
        self.choices.push(Choice {
            task,
            next: self.next,
            frames: self.frames.len(),
            operands: self.operands.len(),
            results_of_copies: self.results_of_copies.len(),
        });
    }

    /// Leaves a task for the case that what runs next has no result.
    pub(super) fn otherwise(&mut self, task: Task<'a>) {
        self.offer(task);
        self.push(Frame::Commit(self.choices.len() - 1));
    }

    fn perform(&mut self, task: Task<'a>) -> Result<Task<'a>, Stop> {
        Ok(match task {
            Task::Apply(closure, term) => self.enter(closure, term)?,
            Task::Reduce(term) => self.normalize(term)?,
            Task::Fire(rules, start, term, reduces) => self.fire(rules, start, term, reduces),
            Task::Match(matches) => self.next_match(matches)?,
            Task::Choose(closure, position, term) => {
                let Node::Choice(all) = &closure.0.nodes[closure.1] else { unreachable!("only a choice is resumed") };
                if position + 1 < all.len() {
                    self.offer(Task::Choose(closure, position + 1, term));
                }
                all.get(position).map_or(Task::Fail, |&own| Task::Apply(closure.at(own), term))
            }
            Task::Descend(closure, operand, descent) => self.descend(closure, operand, descent),
            Task::Mix(mixtures) => self.next_mixture(mixtures)?,
            Task::Stuck(closure, number, term) => {
                self.stuck.insert(closure.key(term));
                self.end_loop(number, term)?
            }
            Task::Irreducible(term) if self.library.has_other_rules || self.terms.builtin(term).is_some() => {
                let computed = self.compute(term)?;
                if computed == term { Task::Return(term) } else { Task::Reduce(computed) }
            }
            Task::Irreducible(term) => Task::Return(term),
            Task::Return(_) | Task::Fail => task,
        })
    }

    fn enter(&mut self, closure: Closure<'a>, term: Term) -> Result<Task<'a>, Stop> {
        let apply = |node| Task::Apply(closure.at(node), term);
        let (frame, inner) = match closure.0.nodes[closure.1] {
            Node::Identity => return Ok(Task::Return(term)),
            Node::Sequence(first, second) => (Frame::Then(closure.at(second)), first),
            Node::Once(inner) => (Frame::Cut(self.choices.len()), inner),
            Node::Choice(_) => return Ok(Task::Choose(closure, 0, term)),
            Node::OrElse(first, second) => {
                self.otherwise(apply(second));
                return Ok(apply(first));
            }
            Node::All(inner) => return self.each(term, Some(closure.at(inner))),
            ref node @ (Node::One(inner) | Node::Leftmost(inner)) => {
                let descent = if matches!(node, Node::One(_)) { Descent::Any } else { Descent::Leftmost };
                let descend = |operand| Task::Descend(closure.at(inner), operand, descent);
                return Ok(self.first_operand(term)?.map_or(Task::Fail, descend));
            }
            // Each loop adds to the set, so its size is a new number.
            Node::Repeat(_) | Node::Iterate(_) => return self.round(closure, self.visited.len(), term),
            Node::Parameter(position) => return Ok(Task::Apply(self.arguments[closure.2 + position], term)),
            Node::Call(ref name, ref arguments) => {
                let Some(strategy) = self.library.strategies.get(&**name) else {
                    return Ok(self
                        .by_name
                        .get(&**name)
                        .map_or(Task::Fail, |rules| Task::Fire(rules.clone(), 0, term, true)));
                };
                let start = if arguments.is_empty() { 0 } else { self.arguments.len() };
                for &argument in arguments {
                    // A parameter that is passed on stays one look-up away.
                    let passed = if let Node::Parameter(own) = closure.0.nodes[argument] {
                        self.arguments[closure.2 + own]
                    } else {
                        closure.at(argument)
                    };
                    self.arguments.push(passed);
                }
                return Ok(Task::Apply(Closure(strategy, strategy.root(), start), term));
            }
        };
        self.push(frame);
        Ok(apply(inner))
    }

    /// A loop that comes to a term again has nothing new to find.
    fn round(&mut self, closure: Closure<'a>, number: usize, term: Term) -> Result<Task<'a>, Stop> {
        let (Node::Repeat(body) | Node::Iterate(body)) = closure.0.nodes[closure.1] else {
            unreachable!("only a loop has rounds")
        };
        if !self.terms.budget.insert(&mut self.visited, (number, term))? {
            // Without a cycle, the first visit would have led to a result.
            if matches!(closure.0.nodes[closure.1], Node::Repeat(_)) && !self.ended.contains(&number) {
                self.cycling.entry(number).or_insert(term);
            }
            return Ok(Task::Fail);
        }
        if self.stuck.contains(&closure.key(term)) {
            return self.end_loop(number, term);
        }
        let (outer, step) = (self.next, Task::Apply(closure.at(body), term));
        if let Node::Iterate(_) = closure.0.nodes[closure.1] {
            self.push(Frame::Again(closure, number));
            self.offer(step);
            self.next = outer;
            return Ok(Task::Return(term));
        }
        self.offer(Task::Stuck(closure, number, term));
        self.push(Frame::Again(closure, number));
        self.push(Frame::Commit(self.choices.len() - 1));
        Ok(step)
    }

    fn end_loop(&mut self, number: usize, result: Term) -> Result<Task<'a>, Stop> {
        self.terms.budget.insert(&mut self.ended, number)?;
        self.cycling.remove(&number);
        Ok(Task::Return(result))
    }

    /// A term that a loop has come back to, if that is why the loop had no result.
    pub fn cycle(&self) -> Option<Term> {
        self.cycling.values().next().copied()
    }

    fn resume(&mut self, result: Term) -> Result<Task<'a>, Stop> {
        let position = self.next;
        let (frame, after) = self.frames[position].clone();
        self.next = after;
        match frame {
            Frame::Done => return Ok(Task::Fail),
            Frame::Then(closure) => return Ok(Task::Apply(closure, result)),
            Frame::Commit(height) if height + 1 == self.choices.len() => drop(self.choices.pop()),
            Frame::Commit(height) => self.choices[height].task = Task::Fail,
            Frame::Cut(height) => self.choices.truncate(height),
            Frame::Again(closure, number) => return self.round(closure, number, result),
            Frame::Each(..) => return self.visited(position, result),
            Frame::Replace(operand, descent) => return self.replaced(operand, descent, result),
            Frame::Copies(operand, list) => return self.result_for_copies(operand, list, result),
            Frame::Root => {
                self.offer(Task::Irreducible(result));
                self.push(Frame::Cut(self.choices.len() - 1));
                return Ok(Task::Fire(self.reducing.clone().unwrap_or_default(), 0, result, true));
            }
            Frame::Branch(term) => {
                let mut parts = self.terms.arguments(term).to_vec();
                parts[0] = result;
                return Ok(match self.terms.builtin(result) {
                    Some(Builtin::True) => Task::Reduce(parts[1]),
                    Some(Builtin::False) => Task::Reduce(parts[2]),
                    _ => Task::Return(self.terms.rebuild(term, &parts)?),
                });
            }
            Frame::NormalFormOf(term) => self.normal.extend([(term, result), (result, result)]),
            Frame::Clause(attempt, first) => return self.clause_value(attempt, first, result),
        }
        Ok(Task::Return(result))
    }

    fn compute(&mut self, term: Term) -> Result<Term, Stop> {
        (self.reducer)(self.terms, term, &mut self.steps, &mut self.gap)
    }

    fn normalize(&mut self, term: Term) -> Result<Task<'a>, Stop> {
        if let Some(&normal) = self.normal.get(&term) {
            return Ok(Task::Return(normal));
        }
        if self.reducing.is_none() {
            let normal = if self.settled.is_normal(self.terms, term) { term } else { self.compute(term)? };
            self.settled.insert(self.terms, normal)?;
            return Ok(Task::Return(normal));
        }
        self.push(Frame::NormalFormOf(term));
        if self.terms.builtin(term) == Some(Builtin::If) {
            self.push(Frame::Branch(term));
            return Ok(Task::Reduce(self.terms.arguments(term)[0]));
        }
        self.push(Frame::Root);
        self.each(term, None)
    }
}
