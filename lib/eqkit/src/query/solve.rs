//! `match` and `unify`.

use std::fmt;
use std::sync::Arc;
use std::time::Instant;

use eqkit_combine::{self as combine, Matching, MinimalSet, Problem, Settings, Solutions as _, Unification, subsumes};
use eqkit_rewrite::{Convergent, Narrowing, Termination};
use eqkit_term::{Stop, Substitution, Term, index};
use eqkit_theory::Terms;

use crate::note::{Asker, Note};
use crate::state::State;
use crate::{Method, Options, Reason, Session, TermRef};

/// One solution: values for variables.
#[derive(Clone, Copy)]
pub struct Solution<'a> {
    state: &'a State,
    unknowns: &'a [Term],
    values: &'a [Term],
    is_matcher: bool,
}

impl<'a> Solution<'a> {
    /// The variables with their values, by name. A unifier leaves out those that it does not change.
    pub fn bindings(self) -> impl Iterator<Item = (TermRef<'a>, TermRef<'a>)> {
        let pairs =
            self.unknowns.iter().zip(self.values).filter(move |(unknown, value)| self.is_matcher || unknown != value);
        pairs.map(move |(&unknown, &value)| (self.state.view(unknown), self.state.view(value)))
    }

    /// The value of the variable with this name, if the solution gives it one.
    pub fn get(self, name: &str) -> Option<TermRef<'a>> {
        self.bindings()
            .find(|binding| matches!(binding.0.root(), crate::Root::Variable(own) if own == name))
            .map(|binding| binding.1)
    }
}

impl fmt::Display for Solution<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut separator = "";
        self.bindings().try_for_each(|(variable, value)| {
            write!(f, "{}{variable} = {value}", std::mem::replace(&mut separator, ", "))
        })
    }
}

impl fmt::Debug for Solution<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.bindings()).finish()
    }
}

/// Solutions of one length, in one block so that millions are freed at once.
#[derive(Default)]
struct Rows {
    values: Vec<Term>,
    count: usize,
}

impl Rows {
    fn push(&mut self, row: &[Term]) {
        self.values.extend_from_slice(row);
        self.count += 1;
    }

    fn get(&self, position: usize) -> Option<&[Term]> {
        let width = self.values.len().checked_div(self.count)?;
        (position < self.count).then(|| &self.values[position * width..][..width])
    }
}

enum Supply {
    Lazy(Box<dyn combine::Solutions>),
    /// With the position of the next one.
    Collected(Rows, usize),
}

/// The answer to `match` or `unify`. With [`Options::minimal`] off, each solution is computed when it
/// is asked for, and its terms are freed at the next.
pub struct Solutions<'s> {
    state: &'s mut State,
    unknowns: Vec<Term>,
    /// The sides of the equations and disequations.
    sides: Vec<Term>,
    is_matching: bool,
    supply: Supply,
    values: Vec<Term>,
    remaining: usize,
    is_finished: bool,
    reason: Option<Reason>,
}

impl fmt::Debug for Solutions<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solutions").field("reason", &self.reason).finish_non_exhaustive()
    }
}

/// Why a search that gives no more solutions is not complete.
fn shortfall(search: &dyn combine::Solutions, has_ended: bool) -> Option<Reason> {
    if has_ended || search.is_exhausted() { search.gap().map(Reason::of_gap) } else { Some(Reason::Limit) }
}

impl Solutions<'_> {
    /// The next solution.
    pub fn next_solution(&mut self) -> Option<Solution<'_>> {
        self.state.pin_kept();
        self.is_finished = self.is_finished || !self.advance();
        let Self { state, unknowns, values, is_matching, .. } = &*self;
        (!self.is_finished).then_some(Solution { state, unknowns, values, is_matcher: *is_matching })
    }

    fn advance(&mut self) -> bool {
        let search = match &mut self.supply {
            Supply::Collected(rows, next) => {
                *next += 1;
                return rows.get(*next - 1).map(|row| row.clone_into(&mut self.values)).is_some();
            }
            Supply::Lazy(search) => search,
        };
        match if self.remaining == 0 { Ok(None) } else { search.next(&mut self.state.terms) } {
            Ok(Some(values)) => {
                self.remaining -= 1;
                values.clone_into(&mut self.values);
                return true;
            }
            Ok(None) => self.reason = shortfall(&**search, self.remaining > 0).or(self.reason),
            Err(stop) => self.reason = Some(Reason::of_stop(stop)),
        }
        false
    }

    /// Runs `wait` with the clock stopped, as while a person reads the solutions so far.
    pub fn pause<R>(&mut self, wait: impl FnOnce() -> R) -> R {
        let (start, result) = (Instant::now(), wait());
        self.state.terms.budget.postpone(start.elapsed());
        result
    }

    /// After the last solution: whether every solution of the problem is an instance of one that came.
    pub fn is_complete(&self) -> bool {
        self.is_finished && self.reason.is_none()
    }

    /// After the last solution: why the set is not complete.
    pub fn reason(&self) -> Option<Reason> {
        self.reason
    }

    /// What bears on the answer and was left out or assumed.
    pub fn notes(&self) -> Vec<Note> {
        let asker = if self.is_matching { Asker::Match } else { Asker::Unify };
        self.state.unseen_by_theories(&self.sides).notes(asker, Some(self.state))
    }
}

/// A search, and what minimizing its solutions must know.
struct Search {
    solutions: Box<dyn combine::Solutions>,
    /// The variables that are constants, which no instance may change.
    constants: Vec<Term>,
    theory: Option<Arc<Convergent>>,
}

impl Search {
    /// Collects a minimal set, and returns it with the reason why it is not complete.
    fn collect(&mut self, terms: &mut Terms, limit: usize) -> (Rows, Option<Reason>) {
        let (mut plain, mut set) = (Rows::default(), MinimalSet::new(terms, self.theory.is_none()));
        // A copy, since the search lends its values and is asked again before they are stored.
        let mut row = Vec::new();
        let theory = self.theory.clone().filter(|_| limit == usize::MAX);
        let mut run = |terms: &mut Terms| -> Result<Option<Reason>, Stop> {
            while plain.count + set.count() < limit {
                let Some(values) = self.solutions.next(terms)? else { return Ok(shortfall(&*self.solutions, true)) };
                row.clear();
                row.extend(values.iter().chain(&self.constants));
                if self.solutions.is_minimal() {
                    plain.push(&row);
                    continue;
                }
                let earlier = std::mem::take(&mut plain);
                (0..).map_while(|position| earlier.get(position)).for_each(|own| set.push(terms, own.to_vec()));
                set.insert(terms, row.clone(), |terms, general, special| {
                    is_more_general(terms, self.theory.as_ref(), general, special)
                })?;
            }
            Ok(shortfall(&*self.solutions, false))
        };
        let outcome = match theory {
            Some(theory) => theory.search(terms, run),
            None => run(terms),
        };
        let reason = outcome.unwrap_or_else(|stop| Some(Reason::of_stop(stop)));
        set.into_rows().for_each(|row| plain.push(&row));
        (plain, reason)
    }
}

fn is_more_general(
    terms: &mut Terms,
    theory: Option<&Arc<Convergent>>,
    general: &[Term],
    special: &[Term],
) -> Result<bool, Stop> {
    if subsumes(terms, general, special)? {
        return Ok(true);
    }
    let Some(theory) = theory.filter(|theory| theory.occurs_in(terms, general.iter().copied())) else {
        return Ok(false);
    };
    let pairs = general.iter().copied().zip(special.iter().copied()).collect();
    let problem = as_unification(terms, pairs, &terms.variables(general.iter().copied()))?;
    let tracer = terms.tracer.take();
    let found = Narrowing::new(terms, theory.clone(), problem, Settings::default())
        .and_then(|mut search| Ok(search.next(terms)?.is_some()));
    terms.tracer = tracer;
    found
}

/// A matching problem with its unknowns renamed apart from the variables of the subjects.
fn as_unification(terms: &mut Terms, mut pairs: Vec<(Term, Term)>, unknowns: &[Term]) -> Result<Problem, Stop> {
    let first_fresh = terms.first_unused(pairs.iter().flat_map(|&(pattern, subject)| [pattern, subject]));
    let mut renaming = Substitution::default();
    for (position, &unknown) in unknowns.iter().enumerate() {
        let sort = terms.sort(unknown);
        renaming.bind(unknown, terms.bank.fresh(first_fresh + index(position), sort));
    }
    for (pattern, _) in &mut pairs {
        *pattern = terms.substitute(*pattern, &renaming)?;
    }
    let unknowns = renaming.entries().iter().map(|entry| entry.1).collect();
    Ok(Problem { equations: pairs, unknowns, first_fresh, ..Problem::default() })
}

/// The patterns and subjects of a problem that the matchers of regular theories solve more cheaply.
fn as_matching(terms: &Terms, problem: &Problem, settings: Settings) -> Option<Vec<(Term, Term)>> {
    let is_regular = terms.theories().all(|theory| terms.properties(theory).regular);
    let applies =
        settings.method == Method::Auto && is_regular && problem.disequations.is_empty() && terms.tracer.is_none();
    let orient = |&(s, t): &(Term, Term)| [(s, t), (t, s)].into_iter().find(|pair| terms.is_ground(pair.1));
    applies.then(|| problem.equations.iter().map(orient).collect())?
}

fn settings(options: &Options) -> Settings {
    Settings { method: options.method, recycles: !options.minimal, is_endless: options.limit.is_some() }
}

impl State {
    /// The variables of some terms, by name.
    fn unknowns(&self, roots: impl IntoIterator<Item = Term>) -> Vec<Term> {
        let mut variables = self.terms.variables(roots);
        variables.sort_by_cached_key(|&variable| {
            let name = self.terms.display(variable).to_string();
            (name.trim_end_matches(|c: char| c.is_ascii_digit()).to_owned(), name.len(), name)
        });
        variables
    }

    fn theory_of(&self, pairs: &[(Term, Term)]) -> Option<Arc<Convergent>> {
        self.shared
            .convergent
            .clone()
            .filter(|theory| theory.occurs_in(&self.terms, pairs.iter().flat_map(|&(s, t)| [s, t])))
    }

    fn matching(&mut self, pairs: Vec<(Term, Term)>, unknowns: &[Term], settings: Settings) -> Result<Search, Stop> {
        let (constants, theory) = (self.terms.variables(pairs.iter().map(|pair| pair.1)), self.theory_of(&pairs));
        let solutions: Box<dyn combine::Solutions> = match theory.clone() {
            Some(theory) => {
                let problem = as_unification(&mut self.terms, pairs, unknowns)?;
                Box::new(Narrowing::new(&mut self.terms, theory, problem, settings)?)
            }
            None => Box::new(Matching::new(pairs, unknowns.to_vec(), settings)),
        };
        Ok(Search { solutions, constants, theory })
    }

    fn unification(&mut self, problem: Problem, settings: Settings) -> Result<Search, Stop> {
        let theory = self.theory_of(&[&problem.equations[..], &problem.disequations].concat());
        let solutions: Box<dyn combine::Solutions> = match theory.clone() {
            Some(theory) => Box::new(Narrowing::new(&mut self.terms, theory, problem, settings)?),
            None if let Some(pairs) = as_matching(&self.terms, &problem, settings) => {
                Box::new(Matching::new(pairs, problem.unknowns, settings))
            }
            None => Box::new(Unification::new(&mut self.terms, problem, settings)?),
        };
        Ok(Search { solutions, constants: Vec::new(), theory })
    }

    fn solutions(
        &mut self,
        search: Result<Search, Stop>,
        unknowns: Vec<Term>,
        sides: Vec<Term>,
        is_matching: bool,
        options: &Options,
    ) -> Solutions<'_> {
        let remaining = options.limit.unwrap_or(usize::MAX);
        let (supply, reason) = match search {
            Ok(search) if !options.minimal => (Supply::Lazy(search.solutions), None),
            Ok(mut search) => {
                let (rows, reason) = search.collect(&mut self.terms, remaining);
                (Supply::Collected(rows, 0), reason)
            }
            Err(stop) => (Supply::Collected(Rows::default(), 0), Some(Reason::of_stop(stop))),
        };
        // Narrowing finds only the solutions that have normal forms.
        let loops = self.has_theory_for(sides.iter().copied(), |theory| theory.termination == Termination::Refuted);
        let reason = reason.or(loops.then_some(Reason::Incomplete("the rules of a `theory` do not terminate")));
        Solutions {
            state: self,
            unknowns,
            sides,
            is_matching,
            supply,
            values: Vec::new(),
            remaining,
            is_finished: false,
            reason,
        }
    }
}

impl Session {
    pub(crate) fn run_match(&mut self, pairs: Vec<(Term, Term)>) -> Solutions<'_> {
        let unknowns = self.state.unknowns(pairs.iter().map(|pair| pair.0));
        let sides = Vec::from_iter(pairs.iter().flat_map(|&(pattern, subject)| [pattern, subject]));
        let search = self.state.matching(pairs, &unknowns, settings(&self.options));
        self.state.solutions(search, unknowns, sides, true, &self.options)
    }

    pub(crate) fn run_unify(
        &mut self,
        equations: Vec<(Term, Term)>,
        disequations: Vec<(Term, Term)>,
        options: &Options,
    ) -> Solutions<'_> {
        let sides = Vec::from_iter(equations.iter().chain(&disequations).flat_map(|&(left, right)| [left, right]));
        let unknowns = self.state.unknowns(sides.iter().copied());
        let first_fresh = self.state.terms.first_unused(unknowns.iter().copied());
        let problem = Problem { equations, disequations, unknowns: unknowns.clone(), first_fresh, keeps_names: true };
        let search = self.state.unification(problem, settings(options));
        self.state.solutions(search, unknowns, sides, false, options)
    }
}
