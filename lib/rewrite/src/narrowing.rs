//! Unification modulo convergent rules and the built-in theories, by folding variant narrowing
//! (Escobar, Sasse and Meseguer) with decomposition of constructors.
//!
//! Invariant: a normal solution either makes the selected equation hold in the built-in theories, or
//! makes it reducible outside the solution itself. So the set is complete whenever the search ends,
//! which it does if the variants are finite.

use std::collections::VecDeque;
use std::sync::Arc;

use eqkit_combine::{Problem, Settings, Solutions, subsumes};
use eqkit_term::{Map, Set, Stop, Substitution, Term};
use eqkit_theory::{Gap, Terms};

use crate::Convergent;
use crate::unknowns::Unknowns;

#[derive(Clone)]
struct Variant {
    equations: Vec<(Term, Term)>,
    values: Vec<Term>,
    depth: u32,
}

impl Variant {
    fn sides(&self) -> impl Iterator<Item = Term> {
        self.equations.iter().flat_map(|&(left, right)| [left, right])
    }

    fn instantiate(&mut self, terms: &mut Terms, substitution: &Substitution) -> Result<(), Stop> {
        for term in self.equations.iter_mut().flat_map(|(left, right)| [left, right]).chain(&mut self.values) {
            *term = terms.substitute(*term, substitution)?;
        }
        Ok(())
    }
}

/// The unifiers of a problem modulo a convergent theory, breadth first.
pub struct Narrowing {
    theory: Arc<Convergent>,
    problem: Problem,
    settings: Settings,
    unknowns: Unknowns,
    /// The variables of the problem that are constants.
    constants: Vec<Term>,
    open: VecDeque<Variant>,
    /// The variants that were expanded, each as one row of terms.
    expanded: Vec<Vec<Term>>,
    gap: Option<Gap>,
    found: usize,
    values: Vec<Term>,
}

impl Narrowing {
    /// A search that is not endless gives up after this many variants.
    pub const MOST_VARIANTS: usize = 1000;

    /// Starts a search.
    pub fn new(terms: &mut Terms, theory: Arc<Convergent>, problem: Problem, settings: Settings) -> Result<Self, Stop> {
        let mut start = Variant { equations: problem.equations.clone(), values: problem.unknowns.clone(), depth: 0 };
        let mut constants = terms.variables(start.sides());
        let sought: Set<Term> = problem.unknowns.iter().copied().collect();
        constants.retain(|variable| !sought.contains(variable));
        let unknowns = Unknowns(terms.first_unused(constants.iter().copied()));
        let renaming = unknowns.rename(terms, &problem.unknowns);
        start.instantiate(terms, &renaming)?;
        let (open, expanded, values) = (VecDeque::from([start]), Vec::new(), Vec::new());
        Ok(Self { theory, problem, settings, unknowns, constants, open, expanded, gap: None, found: 0, values })
    }

    /// Whether no instance of a term can be rewritten at its root, or lose that root.
    fn is_constructed(&self, terms: &Terms, term: Term) -> bool {
        let is_rigid =
            if terms.is_variable(term) { !self.unknowns.contains(terms, term) } else { terms.is_rigid(term) };
        is_rigid
            && !self.theory.defines(terms, term)
            && (terms.theory_of(term).is_none() || !self.theory.occurs_in(terms, [term]))
    }

    /// Normalizes and decomposes the equations, and says whether they are free of clashes.
    fn simplify(&self, terms: &mut Terms, variant: &mut Variant) -> Result<bool, Stop> {
        let mut pending = Vec::new();
        for (left, right) in std::mem::take(&mut variant.equations).into_iter().rev() {
            pending.push((self.theory.normalize(terms, left)?, self.theory.normalize(terms, right)?));
        }
        let mut seen = Set::default();
        while let Some((left, right)) = pending.pop() {
            terms.tick(1)?;
            if left == right || !seen.insert((left, right)) {
                continue;
            }
            if self.is_constructed(terms, left) && self.is_constructed(terms, right) {
                if terms.head(left) != terms.head(right) || terms.head(left).is_none() {
                    return Ok(false);
                }
                if terms.theory_of(left).is_none() {
                    pending.extend(
                        terms.arguments(left).iter().copied().zip(terms.arguments(right).iter().copied()).rev(),
                    );
                    continue;
                }
            }
            if self.is_cyclic(terms, left, right) || self.is_cyclic(terms, right, left) {
                return Ok(false);
            }
            variant.equations.push((left, right));
        }
        Ok(true)
    }

    /// Whether a variable occurs in a term below constructors only.
    fn is_cyclic(&self, terms: &Terms, variable: Term, term: Term) -> bool {
        let is_free = |part| terms.theory_of(part).is_none() && !self.theory.defines(terms, part);
        terms.is_variable(variable) && terms.subterms([term], is_free).contains(&variable)
    }

    /// Each equation as a binding, if one side is an unknown that the equations have nowhere else.
    fn solved_forms(&self, terms: &mut Terms, variant: &Variant) -> Result<Vec<Option<(Term, Term)>>, Stop> {
        let mut sides_with: Map<Term, usize> = Map::default();
        for side in variant.sides() {
            let open = terms.subterms([side], |term| !terms.is_ground(term));
            terms.tick(open.len() / 4)?;
            let unknowns = open.into_iter().filter(|&term| self.unknowns.contains(terms, term));
            unknowns.for_each(|unknown| *sides_with.entry(unknown).or_default() += 1);
        }
        let form = |&(left, right): &(Term, Term)| {
            [(left, right), (right, left)].into_iter().find(|(x, _)| sides_with.get(x) == Some(&1))
        };
        Ok(variant.equations.iter().map(form).collect())
    }

    fn is_folded(&mut self, terms: &mut Terms, variant: &Variant) -> Result<bool, Stop> {
        let row: Vec<Term> = self.constants.iter().chain(&variant.values).copied().chain(variant.sides()).collect();
        for known in self.expanded.iter().filter(|known| known.len() == row.len()) {
            if subsumes(terms, known, &row)? {
                return Ok(true);
            }
        }
        self.expanded.push(row);
        Ok(false)
    }

    fn expand(&mut self, terms: &mut Terms, variant: &Variant, position: usize) -> Result<(), Stop> {
        let (left, right) = variant.equations[position];
        let unused = terms.first_unused(variant.sides().chain(variant.values.iter().copied())).max(self.unknowns.0);
        let Self { unknowns, settings, .. } = *self;
        let solving = unknowns.unifiers(terms, (left, right), unused, settings, &mut self.gap)?;
        let narrowing = self.theory.narrowings(terms, &[left, right], unknowns, unused, settings, &mut self.gap)?;
        for (unifier, steps) in solving.into_iter().map(|u| (u, 0)).chain(narrowing.into_iter().map(|step| (step.1, 1)))
        {
            let mut next = Variant { depth: variant.depth + steps, ..variant.clone() };
            next.instantiate(terms, &unifier)?;
            if !self.theory.is_blocked(terms, &next.values)? {
                terms.trace(if steps == 0 { "Solve" } else { "Narrow" }, |terms| {
                    let shown: Vec<_> =
                        unifier.entries().iter().filter(|e| e.0 != e.1).map(|e| terms.equation(e.0, e.1)).collect();
                    format!("{} with {}", terms.equation(left, right), shown.join(", "))
                });
                self.open.push_back(next);
            }
        }
        Ok(())
    }

    /// Writes a solution with the names and numbers that the problem asks for, and says whether it
    /// keeps the disequations.
    fn finish(&mut self, terms: &mut Terms, mut variant: Variant, solved: &Substitution) -> Result<bool, Stop> {
        variant.instantiate(terms, solved)?;
        for value in &mut variant.values {
            *value = self.theory.normalize(terms, *value)?;
        }
        let mut names = Substitution::default();
        for (&unknown, &value) in self.problem.unknowns.iter().zip(&variant.values).rev() {
            if self.problem.keeps_names && self.unknowns.contains(terms, value) && names.get(value).is_none() {
                names.bind(value, unknown);
            }
        }
        let mut unnamed = self.unknowns.of(terms, variant.values.iter().copied());
        unnamed.retain(|&variable| names.get(variable).is_none());
        Unknowns(self.problem.first_fresh).rename(terms, &unnamed).entries().iter().for_each(|e| names.bind(e.0, e.1));
        variant.instantiate(terms, &names)?;
        self.values = variant.values;
        let solution: Substitution = self.problem.unknowns.iter().copied().zip(self.values.iter().copied()).collect();
        for &(left, right) in &self.problem.disequations {
            let (left, right) = (terms.substitute(left, &solution)?, terms.substitute(right, &solution)?);
            if self.theory.normalize(terms, left)? == self.theory.normalize(terms, right)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Searches on to the next solution, and says whether there is one.
    fn advance(&mut self, terms: &mut Terms) -> Result<bool, Stop> {
        while let Some(mut variant) = self.open.pop_front() {
            if !self.simplify(terms, &mut variant)? || self.is_folded(terms, &variant)? {
                continue;
            }
            let forms = self.solved_forms(terms, &variant)?;
            // An equation without rules to apply, or with a side that can clash, branches least.
            let rank = |&position: &usize| {
                let (left, right) = variant.equations[position];
                (
                    self.theory.occurs_in(terms, [left, right]),
                    ![left, right].iter().any(|&t| self.is_constructed(terms, t)),
                )
            };
            let Some(position) = (0..forms.len()).filter(|&i| forms[i].is_none()).min_by_key(rank) else {
                if self.finish(terms, variant, &forms.into_iter().flatten().collect())? {
                    self.found += 1;
                    return Ok(true);
                }
                continue;
            };
            let is_long = variant.depth > Settings::DEEPEST || self.expanded.len() > Self::MOST_VARIANTS;
            if !self.settings.is_endless
                && (is_long || (self.found >= Settings::SAMPLE && variant.depth as usize >= Settings::SAMPLE))
            {
                self.gap = Some(Gap::Depth);
            } else {
                self.expand(terms, &variant, position)?;
            }
        }
        Ok(false)
    }
}

impl Solutions for Narrowing {
    fn next(&mut self, terms: &mut Terms) -> Result<Option<&[Term]>, Stop> {
        let has_found = match self.settings.is_endless {
            true => self.advance(terms)?,
            false => self.theory.clone().search(terms, |terms| self.advance(terms))?,
        };
        Ok(has_found.then_some(&self.values))
    }

    fn gap(&self) -> Option<Gap> {
        self.gap
    }

    fn is_exhausted(&self) -> bool {
        self.open.is_empty()
    }

    fn is_minimal(&self) -> bool {
        false
    }
}
