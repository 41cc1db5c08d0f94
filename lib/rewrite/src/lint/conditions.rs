//! What can be told about conditions without evaluating rules.

use eqkit_term::{Builtin, Stop, Term, View};
use eqkit_theory::Terms;

use crate::{Condition, Relation};

/// With more questions than this, nothing is entailed.
const QUESTIONS: usize = 8;

/// How the first of two terms can compare with the second: a bit each for below, equal and above.
type Outcomes = u8;
const BELOW: Outcomes = 1;
const EQUAL: Outcomes = 2;
const ABOVE: Outcomes = 4;
const ANY: Outcomes = 7;

/// A conjunction: pairs of terms, each with the outcomes that it allows.
#[derive(Clone, Default)]
pub(super) struct Literals(Vec<((Term, Term), Outcomes)>);

impl Literals {
    pub fn of(terms: &mut Terms, conditions: &[Condition]) -> Result<Self, Stop> {
        let mut literals = Self::default();
        for &Condition { mut left, mut right, relation, mut holds } in conditions {
            if relation == Relation::Equal && terms.builtin(right) == Some(Builtin::False) {
                let [_, truth] = terms.signature.truth_values().expect("there is `false`");
                (right, holds) = (terms.bank.apply(truth, &[]), !holds);
            }
            let mut allowed = if relation == Relation::Equal { EQUAL } else { BELOW };
            if left > right {
                (left, right, allowed) = (right, left, if allowed == BELOW { ABOVE } else { allowed });
            }
            let allowed = if holds { allowed } else { ANY - allowed };
            let known = match (terms.view(left), terms.view(right)) {
                (View::Number(a), View::Number(b)) => [BELOW, EQUAL, ABOVE][(a.cmp(b) as i8 + 1) as usize],
                _ if left == right => EQUAL,
                _ => ANY,
            };
            if known & allowed != known {
                literals.restrict((left, right), known & allowed);
            }
        }
        Ok(literals)
    }

    fn restrict(&mut self, pair: (Term, Term), allowed: Outcomes) {
        match self.0.iter_mut().find(|literal| literal.0 == pair) {
            Some(literal) => literal.1 &= allowed,
            None => self.0.push((pair, allowed)),
        }
    }

    pub fn is_true(&self) -> bool {
        self.0.is_empty()
    }

    /// It is `false` only for a plain contradiction.
    pub fn is_satisfiable(&self) -> bool {
        self.0.iter().all(|literal| literal.1 != 0)
    }

    /// Whether one of the others holds whenever these do.
    pub fn entail(&self, others: &[Self]) -> bool {
        let mut questions = self.clone();
        others.iter().flat_map(|other| &other.0).for_each(|literal| questions.restrict(literal.0, ANY));
        let outcome = |world: usize, pair| {
            let position = questions.0.iter().position(|question| question.0 == pair).unwrap_or(0);
            1 << (world / 3usize.pow(position as u32) % 3)
        };
        let hold =
            |literals: &Self, world| literals.0.iter().all(|&(pair, allowed)| allowed & outcome(world, pair) != 0);
        let is_fine = |world| !hold(self, world) || others.iter().any(|other| hold(other, world));
        others.iter().any(Self::is_true)
            || (questions.0.len() <= QUESTIONS && (0..3usize.pow(questions.0.len() as u32)).all(is_fine))
    }
}
