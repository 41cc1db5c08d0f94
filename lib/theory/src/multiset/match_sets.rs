//! Matching modulo ACI and ACUI.
//!
//! Each part of the pattern takes a subset of the subject. The subsets may overlap, and together
//! they must cover it.

use std::rc::Rc;

use eqkit_term::{Stop, Substitution, Term};

use super::{Elements, Multiset};
use crate::matching::{known_value, may_match, succeed_if};
use crate::{Branches, Goal, Remainder, Terms};

#[derive(Clone)]
struct Problem {
    theory: Multiset,
    pattern: Vec<Term>,
    /// The elements by increasing id, and whether each is covered.
    subject: Vec<(Term, bool)>,
}

/// A problem, and the positions that the chosen part covers.
struct Rest(Rc<Problem>, Vec<usize>);

impl Remainder for Rest {
    fn branches(&self, terms: &mut Terms, bindings: &Substitution) -> Result<Box<dyn Branches>, Stop> {
        let mut problem = (*self.0).clone();
        self.1.iter().for_each(|&position| problem.subject[position].1 = true);
        problem.branches(terms, bindings)
    }
}

pub(super) fn start(
    theory: Multiset,
    terms: &mut Terms,
    pattern: &[(Term, u32)],
    subject: &[(Term, u32)],
    bindings: &Substitution,
) -> Result<Box<dyn Branches>, Stop> {
    let pattern = pattern.iter().map(|part| part.0).collect();
    Problem { theory, pattern, subject: subject.iter().map(|e| (e.0, false)).collect() }.branches(terms, bindings)
}

impl Problem {
    fn branches(mut self, terms: &mut Terms, bindings: &Substitution) -> Result<Box<dyn Branches>, Stop> {
        terms.tick(self.pattern.len() + self.subject.len())?;
        for part in std::mem::take(&mut self.pattern) {
            let Some(value) = known_value(terms, part, bindings)? else {
                self.pattern.push(part);
                continue;
            };
            for (alien, _) in self.theory.elements(terms, value) {
                match self.subject.binary_search_by_key(&alien, |element| element.0) {
                    Ok(found) => self.subject[found].1 = true,
                    Err(_) => return Ok(succeed_if(false)),
                }
            }
        }
        let uncovered = self.subject.iter().filter(|element| !element.1).count();
        if self.pattern.iter().all(|&part| terms.is_rigid(part)) && uncovered > self.pattern.len() {
            return Ok(succeed_if(false));
        }
        let rank = |&i: &usize| (!terms.is_rigid(self.pattern[i]), terms.is_variable(self.pattern[i]));
        let Some(chosen) = (0..self.pattern.len()).min_by_key(rank) else { return Ok(succeed_if(true)) };
        let part = self.pattern.remove(chosen);
        let positions = 0..self.subject.len();
        let choice = if terms.is_rigid(part) {
            Taken::One(positions.rev().filter(|&i| may_match(terms, part, self.subject[i].0, bindings)).collect())
        } else {
            let (forced, optional): (Vec<_>, _) =
                positions.partition(|&i| self.pattern.is_empty() && !self.subject[i].1);
            Taken::Subset { forced, optional: optional.into_iter().map(|i| (i, false)).collect(), started: false }
        };
        Ok(Box::new(Choice { problem: Rc::new(self), part, choice }))
    }
}

enum Taken {
    /// The candidates of a rigid alien.
    One(Vec<usize>),
    /// The last part must take what is still uncovered.
    Subset { forced: Vec<usize>, optional: Vec<(usize, bool)>, started: bool },
}

impl Taken {
    fn next(&mut self) -> Option<Vec<usize>> {
        match self {
            Self::One(candidates) => candidates.pop().map(|position| vec![position]),
            Self::Subset { forced, optional, started } => {
                let flip = |(_, taken): &mut (usize, bool)| !std::mem::replace(taken, !*taken);
                let found = !std::mem::replace(started, true) || optional.iter_mut().any(flip);
                found.then(|| forced.iter().copied().chain(optional.iter().filter(|e| e.1).map(|e| e.0)).collect())
            }
        }
    }
}

struct Choice {
    problem: Rc<Problem>,
    part: Term,
    choice: Taken,
}

impl Branches for Choice {
    fn next(&mut self, terms: &mut Terms, goals: &mut Vec<Goal>) -> Result<bool, Stop> {
        let theory = self.problem.theory;
        let mut choices = std::iter::from_fn(|| self.choice.next());
        let Some(taken) = choices.find(|taken| !taken.is_empty() || theory.unit.is_some()) else { return Ok(false) };
        let mut value: Elements = taken.iter().map(|&position| (self.problem.subject[position].0, 1)).collect();
        goals.push(Goal::Resume(Rc::new(Rest(self.problem.clone(), taken))));
        goals.push(Goal::Match(self.part, theory.build(terms, &mut value)?));
        Ok(true)
    }
}
