//! What can be told about conditions without evaluating rules.

use eqkit_sat::{Literal, Solver};
use eqkit_term::{Builtin, Map, Stop, Term, View};
use eqkit_theory::Terms;

use super::Claim;
use crate::{Condition, Relation};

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
        // The search is for an outcome of each pair under which these hold and none of the others does.
        let possible = if claim == Claim::Certain { ANY } else { ANY - STUCK };
        let (mut solver, mut questions) = (Solver::default(), Map::default());
        let mut one_of = |solver: &mut Solver, pair, outcomes: Outcomes| {
            let answers = *questions.entry(pair).or_insert_with(|| exactly_one(solver, possible));
            selected(answers, outcomes & possible)
        };
        for &(pair, allowed) in &self.0 {
            let holds = Vec::from_iter(one_of(&mut solver, pair, allowed));
            solver.add(&holds);
        }
        for other in others {
            let fails = Vec::from_iter(other.0.iter().flat_map(|&(pair, allowed)| one_of(&mut solver, pair, !allowed)));
            solver.add(&fails);
        }
        terms.tick(others.len())?;
        solver.solve(|work| terms.tick(work)).map(|has_counterexample| !has_counterexample)
    }
}

fn selected(answers: [Literal; 4], outcomes: Outcomes) -> impl Iterator<Item = Literal> {
    (0..4).filter(move |bit| outcomes >> bit & 1 == 1).map(move |bit| answers[bit])
}

/// A variable for each outcome of one comparison.
fn exactly_one(solver: &mut Solver, possible: Outcomes) -> [Literal; 4] {
    let answers = [(); 4].map(|()| solver.variable());
    solver.add(&Vec::from_iter(selected(answers, possible)));
    for (place, &answer) in answers.iter().enumerate() {
        answers[..place].iter().for_each(|&other| solver.add(&[!answer, !other]));
    }
    answers
}
