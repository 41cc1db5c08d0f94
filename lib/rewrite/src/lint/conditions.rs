//! What can be told about conditions without evaluating rules.

use eqkit_term::{Builtin, Stop, Term, View};
use eqkit_theory::Terms;

use super::Claim;
use crate::{Condition, Relation};

/// With more questions than this, nothing is entailed.
const QUESTIONS: usize = 8;

/// How the first of two terms can compare with the second: a bit each for below, equal, above, and different
/// without an answer. A term that is `false` counts as below or above `true`.
type Outcomes = u8;
const BELOW: Outcomes = 1;
const EQUAL: Outcomes = 2;
const ABOVE: Outcomes = 4;
const STUCK: Outcomes = 8;
const ANY: Outcomes = BELOW | EQUAL | ABOVE | STUCK;

/// A conjunction: pairs of terms, each with the outcomes that it allows.
#[derive(Clone, Default)]
pub(super) struct Literals(Vec<((Term, Term), Outcomes)>);

impl Literals {
    pub fn of(terms: &mut Terms, conditions: &[Condition]) -> Result<Self, Stop> {
        let mut literals = Self::default();
        for &Condition { mut left, mut right, relation, holds } in conditions {
            let is_denial = relation == Relation::Equal && terms.builtin(right) == Some(Builtin::False);
            if is_denial {
                let [_, truth] = terms.signature.truth_values().expect("there is `false`");
                right = terms.bank.apply(truth, &[]);
            }
            let (less, more) = if left > right { (ABOVE, BELOW) } else { (BELOW, ABOVE) };
            (left, right) = (left.min(right), left.max(right));
            let same = if is_denial { BELOW | ABOVE } else { EQUAL };
            let allowed = match (relation, holds) {
                (Relation::Equal, true) => same,
                (Relation::Equal, false) => ANY - same,
                (Relation::Less, true) => less,
                (Relation::Less, false) => EQUAL | more,
            };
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
    pub fn entail(&self, terms: &mut Terms, others: &[Self], claim: Claim) -> Result<bool, Stop> {
        if others.iter().any(Self::is_true) {
            return Ok(true);
        }
        let outcomes: usize = if claim == Claim::Certain { 4 } else { 3 };
        let mut questions = self.clone();
        for literal in others.iter().flat_map(|other| &other.0) {
            if questions.0.len() <= QUESTIONS {
                questions.restrict(literal.0, ANY);
            }
        }
        let outcome = |world: usize, pair| {
            let position = questions.0.iter().position(|question| question.0 == pair).unwrap_or(0);
            1 << (world / outcomes.pow(position as u32) % outcomes)
        };
        let hold =
            |literals: &Self, world| literals.0.iter().all(|&(pair, allowed)| allowed & outcome(world, pair) != 0);
        if questions.0.len() > QUESTIONS {
            return Ok(false);
        }
        for world in 0..outcomes.pow(questions.0.len() as u32) {
            terms.tick(1 + others.len())?;
            if hold(self, world) && !others.iter().any(|other| hold(other, world)) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
