//! Matching in the union.
//!
//! In regular theories every alien of the pattern is matched with a part of the subject, so their
//! matchers suffice (Ringeissen's Figures 6 and 7), and no solution comes twice. The equations of
//! other theories wait until the rest has bound what it can, and are then unified with the variables
//! of the subject as constants (section 4.3.3).

use std::rc::Rc;

use eqkit_term::{Mark, Stop, Substitution, Term, index};
use eqkit_theory::{Branches, Gap, Goal, Permutations, Remainder, Terms, breadth};

use crate::snapshot::Snapshot;
use crate::{Problem, Settings, Solutions, Unification};

/// A pattern above this size remembers its subject, so that it is matched once however it is shared.
const UNSHARED: u32 = 64;
/// How many of the newest deferred goals compete to be next.
const CONSIDERED: usize = 16;

enum Alternatives {
    Orders(Term, Term, Permutations),
    Branches(Box<dyn Branches>),
    /// The unifiers of the residue, with the variable of the pattern for each unknown.
    Unifiers(Box<Unification>, Vec<Term>),
}

struct Choice {
    alternatives: Alternatives,
    deferred: Snapshot<Goal>,
    residue: usize,
    bindings: usize,
    terms: Mark,
}

/// Enumerates the substitutions that make patterns equal to their subjects.
#[derive(Default)]
pub struct Matcher {
    settings: Settings,
    given: Vec<(Term, Term)>,
    goals: Vec<Goal>,
    /// Goals that need a choice.
    deferred: Vec<Goal>,
    /// Equations that need unification.
    residue: Vec<(Term, Term)>,
    bindings: Substitution,
    choices: Vec<Choice>,
    started: bool,
    has_unified: bool,
    gap: Option<Gap>,
}

impl Matcher {
    /// A search for the matchers of pairs of a pattern and a subject.
    pub fn new(pairs: impl IntoIterator<Item = (Term, Term)>, settings: Settings) -> Self {
        let given: Vec<_> = pairs.into_iter().collect();
        let goals = given.iter().rev().map(|&(pattern, subject)| Goal::Match(pattern, subject)).collect();
        Self { settings, given, goals, ..Self::default() }
    }

    /// Adds a problem that is not a plain pair. `pattern` and `subject` have all its variables.
    pub fn also(&mut self, pattern: Term, subject: Term, problem: Rc<dyn Remainder>) {
        self.given.push((pattern, subject));
        self.goals.push(Goal::Resume(problem));
    }

    /// The present matcher. It binds every variable of the patterns.
    pub fn bindings(&self) -> &Substitution {
        &self.bindings
    }

    /// Whether the present matcher has variables of its own, and so stands for many.
    pub fn has_parameters(&self, terms: &Terms) -> bool {
        let given = || terms.first_unused(self.given.iter().flat_map(|&(pattern, subject)| [pattern, subject]));
        self.has_unified && terms.first_unused(self.bindings.entries().iter().map(|entry| entry.1)) > given()
    }

    /// Whether it is known that no matcher is left.
    pub fn is_exhausted(&self) -> bool {
        self.started && self.choices.is_empty()
    }

    /// Why the search so far may have missed matchers.
    pub fn gap(&self) -> Option<Gap> {
        self.gap
    }

    /// Moves to the next matcher, or returns `false` if there is none.
    pub fn advance(&mut self, terms: &mut Terms) -> Result<bool, Stop> {
        while !std::mem::replace(&mut self.started, true) || self.backtrack(terms)? {
            if !self.decompose(terms)? {
                continue;
            }
            let Some(alternatives) = self.choose(terms)? else { return Ok(true) };
            self.choices.push(Choice {
                alternatives,
                deferred: Snapshot::of(&self.deferred),
                residue: self.residue.len(),
                bindings: self.bindings.entries().len(),
                terms: terms.mark(),
            });
        }
        Ok(false)
    }

    /// Does all that needs no choice, and says whether it succeeded.
    fn decompose(&mut self, terms: &mut Terms) -> Result<bool, Stop> {
        while let Some(goal) = self.goals.pop() {
            terms.tick(1)?;
            let Goal::Match(pattern, subject) = goal else {
                self.deferred.push(goal);
                continue;
            };
            let remembers = terms.is_variable(pattern) || terms.size(pattern) > UNSHARED;
            let known = if terms.is_ground(pattern) {
                Some(pattern)
            } else {
                remembers.then(|| self.bindings.get(pattern)).flatten()
            };
            if let Some(value) = known {
                if value != subject {
                    return Ok(false);
                }
                continue;
            }
            if remembers {
                self.bindings.bind(pattern, subject);
            }
            if terms.head(pattern) != terms.head(subject) && terms.is_rigid(pattern) {
                return Ok(false);
            }
            if terms.theory_of(pattern).is_none() {
                let pairs = terms.arguments(pattern).iter().zip(terms.arguments(subject));
                self.goals.extend(pairs.rev().map(|(&part, &value)| Goal::Match(part, value)));
            } else if let Some((part, value)) = terms.isolate(pattern, subject)? {
                self.goals.push(Goal::Match(part, value));
            } else {
                self.deferred.push(goal);
            }
        }
        Ok(true)
    }

    /// The narrowest choice that remains, or `None` if the match is complete.
    fn choose(&mut self, terms: &mut Terms) -> Result<Option<Alternatives>, Stop> {
        while let Some(goal) = self.narrowest(terms) {
            let (pattern, subject) = match goal {
                Goal::Resume(rest) => return Ok(Some(Alternatives::Branches(rest.branches(terms, &self.bindings)?))),
                Goal::Match(pattern, subject) => (pattern, subject),
            };
            let theory = terms.theory_of(pattern).expect("a deferred pattern has a theory");
            if let Some(orders) = terms.permutations(theory) {
                // Between equal arguments the order makes no difference.
                let is_symmetric = terms.arguments(pattern).len().min(terms.arguments(subject).len()) == 1;
                return Ok(Some(Alternatives::Orders(
                    pattern,
                    subject,
                    if is_symmetric { &orders[..1] } else { orders },
                )));
            }
            match terms.theory(theory).clone().matchers(terms, pattern, subject, &self.bindings)? {
                Some(branches) => return Ok(Some(Alternatives::Branches(branches))),
                None => self.residue.push((pattern, subject)),
            }
        }
        self.unify_residue(terms)
    }

    fn narrowest(&mut self, terms: &Terms) -> Option<Goal> {
        let width = |&position: &usize| match &self.deferred[position] {
            Goal::Resume(rest) => rest.breadth(terms, &self.bindings),
            &Goal::Match(pattern, subject) => {
                breadth(terms, terms.arguments(pattern).iter().copied(), terms.arguments(subject).len(), &self.bindings)
            }
        };
        let position = match self.deferred.len() {
            1 => 0,
            count => (0..count).rev().take(CONSIDERED).min_by_key(width)?,
        };
        if let Some(choice) = self.choices.last_mut() {
            choice.deferred.save_from(&self.deferred, position);
        }
        Some(self.deferred.remove(position))
    }

    fn unify_residue(&mut self, terms: &mut Terms) -> Result<Option<Alternatives>, Stop> {
        if self.residue.is_empty()
            || matches!(self.choices.last(), Some(Choice { alternatives: Alternatives::Unifiers(..), .. }))
        {
            return Ok(None);
        }
        let mut open = terms.variables(self.residue.iter().map(|equation| equation.0));
        open.retain(|&variable| self.bindings.get(variable).is_none());
        let first_fresh = terms.first_unused(self.given.iter().flat_map(|&(pattern, subject)| [pattern, subject]));
        // The unknowns are renamed, since the subject may have variables of the same names.
        let mut problem = Problem { first_fresh, ..Problem::default() };
        let mut renaming = self.bindings.clone();
        for (position, &variable) in open.iter().enumerate() {
            let sort = terms.sort(variable);
            problem.unknowns.push(terms.bank.fresh(first_fresh + index(position), sort));
            renaming.bind(variable, problem.unknowns[position]);
        }
        for &(pattern, subject) in &self.residue {
            problem.equations.push((terms.substitute(pattern, &renaming)?, subject));
        }
        if open.is_empty() && problem.equations.iter().all(|(left, right)| left == right) {
            return Ok(None);
        }
        self.has_unified = true;
        Ok(Some(Alternatives::Unifiers(Box::new(Unification::new(terms, problem, self.settings)?), open)))
    }

    /// Moves to the next alternative of the newest choice that has one.
    fn backtrack(&mut self, terms: &mut Terms) -> Result<bool, Stop> {
        self.goals.clear();
        while let Some(choice) = self.choices.last_mut() {
            self.bindings.truncate(choice.bindings);
            self.residue.truncate(choice.residue);
            choice.deferred.restore(&mut self.deferred);
            if self.settings.recycles && !matches!(choice.alternatives, Alternatives::Unifiers(..)) {
                terms.bank.truncate(choice.terms);
            }
            let (found, is_last) = match &mut choice.alternatives {
                Alternatives::Branches(branches) => (branches.next(terms, &mut self.goals)?, branches.is_exhausted()),
                Alternatives::Orders(pattern, subject, orders) => {
                    let (parts, values) = (terms.operands(*pattern), terms.operands(*subject));
                    let order = orders.split_off_first().expect("an exhausted choice is dropped");
                    self.goals.extend(parts.iter().zip(*order).map(|(&part, &i)| Goal::Match(part, values[i])));
                    (true, orders.is_empty())
                }
                Alternatives::Unifiers(unification, variables) => {
                    let values = unification.next(terms)?;
                    let found = values.is_some();
                    variables
                        .iter()
                        .zip(values.unwrap_or_default())
                        .for_each(|(&x, &value)| self.bindings.bind(x, value));
                    self.gap = self.gap.or(unification.gap().filter(|_| !found));
                    (found, false)
                }
            };
            if !found || is_last {
                self.choices.pop();
            }
            if found {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// The matchers of a problem, as values for the variables of its patterns.
pub struct Matching {
    matcher: Matcher,
    unknowns: Vec<Term>,
    values: Vec<Term>,
}

impl Matching {
    /// `unknowns` must be variables of the patterns.
    pub fn new(pairs: Vec<(Term, Term)>, unknowns: Vec<Term>, settings: Settings) -> Self {
        Self { matcher: Matcher::new(pairs, settings), unknowns, values: Vec::new() }
    }
}

impl Solutions for Matching {
    fn next(&mut self, terms: &mut Terms) -> Result<Option<&[Term]>, Stop> {
        if !self.matcher.advance(terms)? {
            return Ok(None);
        }
        self.values.clear();
        self.values.extend(self.unknowns.iter().map(|&unknown| self.matcher.bindings.get(unknown).unwrap_or(unknown)));
        Ok(Some(&self.values))
    }

    fn gap(&self) -> Option<Gap> {
        self.matcher.gap
    }

    fn is_exhausted(&self) -> bool {
        self.matcher.is_exhausted()
    }

    fn is_minimal(&self) -> bool {
        !self.matcher.has_unified
    }
}
