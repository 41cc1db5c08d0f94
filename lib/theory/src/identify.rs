//! Identification of constants, for procedures that take all constants to be distinct.
//!
//! The procedure says which pairs are worth identifying. Each partition is tried at most once,
//! because the branch for a pair keeps the pairs before it apart.

use eqkit_term::{Stop, Substitution, Term};

use crate::{Gap, PureProblem, Terms, Unifier, Unifiers};

/// The result of solving a problem with its constants distinct.
#[derive(Default)]
pub struct Attempt {
    /// Unifiers that keep the restrictions.
    pub unifiers: Vec<Unifier>,
    /// Pairs of constants. A solution that is no instance of the unifiers identifies one of them.
    pub retry: Vec<(Term, Term)>,
    /// Why there may be other solutions still.
    pub gap: Option<Gap>,
}

impl Attempt {
    /// Asks for a retry with each pair of these constants of the problem that can be equal.
    pub fn retry_pairs(&mut self, terms: &mut Terms, problem: &PureProblem, constants: &[Term]) -> Result<(), Stop> {
        let all = Vec::from_iter(constants.iter().filter_map(|&variable| problem.constant(variable)));
        // Fixed constants differ from each other, so a problem with many of them needs few pairs.
        let open = Vec::from_iter(all.iter().copied().filter(|constant| !constant.is_fixed));
        let mut open_so_far = 0;
        for (position, first) in all.iter().enumerate() {
            open_so_far += usize::from(!first.is_fixed);
            let later = if first.is_fixed { &open[open_so_far..] } else { &all[position + 1..] };
            terms.tick(later.len())?;
            terms.budget.admit(size_of_val(&self.retry[..]))?;
            let partners = later.iter().filter(|second| first.may_equal(second, terms));
            self.retry.extend(partners.map(|second| (first.variable, second.variable)));
        }
        Ok(())
    }
}

#[derive(Clone, Default)]
struct Partition {
    /// Constants, each with the one that stands for its class.
    merged: Vec<(Term, Term)>,
    apart: Vec<(Term, Term)>,
}

impl Partition {
    fn class(&self, representative: Term) -> impl Iterator<Item = Term> {
        self.merged.iter().filter(move |entry| entry.1 == representative).map(|entry| entry.0).chain([representative])
    }

    fn can_join(&self, terms: &Terms, problem: &PureProblem, first: Term, second: Term) -> bool {
        self.class(first).all(|a| {
            self.class(second).all(|b| {
                problem.constant(a).zip(problem.constant(b)).is_some_and(|(a, b)| a.may_equal(b, terms))
                    && !self.apart.iter().any(|&pair| pair == (a, b) || pair == (b, a))
            })
        })
    }

    fn joined(&self, first: Term, second: Term) -> Self {
        let mut joined = self.clone();
        joined.merged.iter_mut().filter(|entry| entry.1 == second).for_each(|entry| entry.1 = first);
        joined.merged.push((second, first));
        joined
    }

    fn apply(&self, terms: &mut Terms, problem: &PureProblem) -> Result<PureProblem, Stop> {
        let renaming: Substitution = self.merged.iter().copied().collect();
        let mut problem = problem.clone();
        for (left, right) in problem.equations.iter_mut().chain(&mut problem.restrictions) {
            (*left, *right) = (terms.substitute(*left, &renaming)?, terms.substitute(*right, &renaming)?);
        }
        problem.constants.retain(|constant| renaming.get(constant.variable).is_none());
        Ok(problem)
    }
}

struct Identification<F> {
    problem: PureProblem,
    attempt: F,
    partitions: Vec<Partition>,
    ready: Vec<Unifier>,
    gap: Option<Gap>,
}

/// The unifiers of a problem, from a procedure that takes its constants to be distinct.
pub fn identify(
    problem: PureProblem,
    attempt: impl Fn(&mut Terms, &PureProblem) -> Result<Attempt, Stop> + 'static,
) -> Box<dyn Unifiers> {
    Box::new(Identification { problem, attempt, partitions: vec![Partition::default()], ready: Vec::new(), gap: None })
}

impl<F: Fn(&mut Terms, &PureProblem) -> Result<Attempt, Stop>> Unifiers for Identification<F> {
    fn next(&mut self, terms: &mut Terms, unifier: &mut Unifier) -> Result<bool, Stop> {
        loop {
            if let Some(ready) = self.ready.pop() {
                *unifier = ready;
                return Ok(true);
            }
            let Some(mut partition) = self.partitions.pop() else { return Ok(false) };
            let problem = partition.apply(terms, &self.problem)?;
            let attempt = (self.attempt)(terms, &problem)?;
            self.gap = self.gap.or(attempt.gap);
            self.ready.extend(attempt.unifiers.into_iter().rev());
            self.ready.iter_mut().for_each(|ready| ready.bindings.extend(&partition.merged));
            let start = self.partitions.len();
            for (first, second) in attempt.retry {
                terms.tick(1 + partition.apart.len())?;
                if partition.can_join(terms, &self.problem, first, second) {
                    self.partitions.push(partition.joined(first, second));
                    partition.apart.push((first, second));
                }
            }
            self.partitions[start..].reverse();
        }
    }

    fn gap(&self) -> Option<Gap> {
        self.gap
    }

    fn is_exhausted(&self) -> bool {
        self.partitions.is_empty() && self.ready.is_empty() && self.gap.is_none()
    }

    fn keeps_terms(&self) -> bool {
        !self.ready.is_empty()
    }
}
