//! Unification and disunification in the union, by either method.
//!
//! Where a theory is not finitary, the search is repeated at growing depths, which makes it fair.

use eqkit_term::{Set, Stop, Substitution, Term};
use eqkit_theory::{Gap, Terms};
use smallvec::SmallVec;

use crate::Solutions;
use crate::baader_schulz::BaaderSchulz;
use crate::boudet::Boudet;
use crate::peel::peel;
use crate::purify::purify;

/// How the unification procedures of the theories are combined.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The cheapest sound method for the theories of the problem.
    #[default]
    Auto,
    /// Boudet's method, which mends conflicts and cycles when they occur.
    Boudet,
    /// Baader and Schulz's method, which guesses identifications, labels and an order first.
    BaaderSchulz,
}

/// How a search runs.
#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    /// The combination method.
    pub method: Method,
    /// Whether all terms made since a solution was asked for may be freed at the next call.
    pub recycles: bool,
    /// Whether a search that need not end goes on for as long as solutions are asked for.
    pub is_endless: bool,
}

impl Settings {
    /// A search that is not endless goes no deeper once it has this many solutions.
    pub const SAMPLE: usize = 16;
    /// A search that is not endless goes no deeper than this.
    pub const DEEPEST: u32 = 64;
}

/// Equations and disequations. A variable that is not among the unknowns is a constant.
#[derive(Clone, Debug, Default)]
pub struct Problem {
    /// Pairs to make equal.
    pub equations: Vec<(Term, Term)>,
    /// Pairs to keep different.
    pub disequations: Vec<(Term, Term)>,
    /// The variables to solve for.
    pub unknowns: Vec<Term>,
    /// The number of the first fresh variable in a solution.
    pub first_fresh: u32,
    /// Whether an unknown that stays free is itself in a solution, or else a fresh variable.
    pub keeps_names: bool,
}

/// A complete set of unifiers, unless it reports a gap.
pub struct Unification {
    problem: Problem,
    settings: Settings,
    depth: u32,
    search: Option<Box<dyn Solutions>>,
    /// The solutions so far, if a deeper search would find them again.
    seen: Option<Set<SmallVec<[Term; 8]>>>,
    values: Vec<Term>,
}

impl Unification {
    /// Purifies the problem. The search starts when the first solution is asked for.
    pub fn new(terms: &mut Terms, mut problem: Problem, settings: Settings) -> Result<Self, Stop> {
        if settings.method == Method::Auto && terms.tracer.is_none() {
            problem.equations = peel(terms, &problem.equations)?;
        }
        let mut unification = Self { problem, settings, depth: 2, search: None, seen: None, values: Vec::new() };
        unification.start(terms)?;
        Ok(unification)
    }

    fn start(&mut self, terms: &mut Terms) -> Result<(), Stop> {
        let Some(purified) = purify(terms, &self.problem)? else { return Ok(()) };
        if !purified.graph.theories.iter().all(|&theory| terms.theory(theory).is_finitary()) {
            self.seen.get_or_insert_default();
        }
        let recycles = self.settings.recycles && self.seen.is_none();
        self.search = Some(match self.settings.method {
            Method::Auto | Method::Boudet => {
                Box::new(Boudet::new(terms, purified, &self.problem, self.depth, recycles))
            }
            Method::BaaderSchulz => Box::new(BaaderSchulz::new(purified, &self.problem, self.depth, recycles)),
        });
        Ok(())
    }

    fn can_deepen(&self) -> bool {
        let is_small = self.seen.as_ref().is_some_and(|seen| seen.len() < Settings::SAMPLE);
        self.gap() == Some(Gap::Depth) && (self.settings.is_endless || (is_small && self.depth < Settings::DEEPEST))
    }

    /// A unifier that makes two terms equal does so in all its instances; any other is a solution.
    fn keeps_apart(&self, terms: &mut Terms) -> Result<bool, Stop> {
        if self.problem.disequations.is_empty() {
            return Ok(true);
        }
        let solution: Substitution = self.problem.unknowns.iter().copied().zip(self.values.iter().copied()).collect();
        for &(left, right) in &self.problem.disequations {
            if terms.substitute(left, &solution)? == terms.substitute(right, &solution)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl Solutions for Unification {
    fn next(&mut self, terms: &mut Terms) -> Result<Option<&[Term]>, Stop> {
        while let Some(search) = &mut self.search {
            if let Some(values) = search.next(terms)? {
                self.values.clear();
                self.values.extend_from_slice(values);
                let is_new = self.seen.as_mut().map_or(Ok(true), |seen| terms.budget.insert(seen, values.into()))?;
                if is_new && self.keeps_apart(terms)? {
                    return Ok(Some(&self.values));
                }
            } else if self.can_deepen() {
                self.depth = self.depth.saturating_add(1 + self.depth / 4);
                self.start(terms)?;
            } else {
                break;
            }
        }
        Ok(None)
    }

    fn gap(&self) -> Option<Gap> {
        self.search
            .as_ref()
            .map_or(Some(Gap::Unsupported("a problem mixes more than 63 theories")), |search| search.gap())
    }

    fn is_exhausted(&self) -> bool {
        self.search.as_ref().is_none_or(|search| search.is_exhausted()) && !self.can_deepen()
    }

    fn is_minimal(&self) -> bool {
        self.seen.is_none() && self.search.as_ref().is_none_or(|search| search.is_minimal())
    }
}
