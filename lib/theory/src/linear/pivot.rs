//! The Shostak solver of linear equations.
//!
//! Over a field any leaf can be the pivot. Over the integers the least coefficient is reduced as in
//! Euclid's algorithm, with a new parameter at each step, until it is a unit.

use eqkit_arith::{Rational, Ring};
use eqkit_term::{Stop, Substitution, Term};

use super::Module;
use crate::{Leaves, Shostak, Solved, Terms};

impl<M: Module + Send + Sync> Shostak for M {
    fn solve(&self, terms: &mut Terms, left: Term, right: Term, leaves: &mut dyn Leaves) -> Result<Solved, Stop> {
        let ring = self.ring();
        let mut zero = self.combine(terms, [(left, Rational::ONE), (right, Rational::MINUS_ONE)])?;
        let mut bindings: Vec<(Term, Term)> = Vec::new();
        loop {
            let summands = self.summands(&mut terms.bank, zero);
            let rank = |(leaf, weight): &&(Term, Rational)| {
                ((ring == Ring::Integers).then(|| weight.abs()), leaves.cost(*leaf), std::cmp::Reverse(*leaf))
            };
            let Some((pivot, divisor)) =
                summands.iter().filter(|summand| terms.is_variable(summand.0)).min_by_key(rank)
            else {
                return Ok(if summands.is_empty() { Solved::Bindings(bindings) } else { Solved::Unsatisfiable });
            };
            let others = || summands.iter().filter(|summand| summand.0 != *pivot);
            let is_exact = |(_, weight): &(Term, Rational)| &ring.quotient(weight, divisor) * divisor == *weight;
            let mut value =
                self.combine(terms, others().map(|(term, weight)| (*term, -&ring.quotient(weight, divisor))))?;
            if !others().all(is_exact) {
                if others().filter(|summand| terms.is_variable(summand.0)).all(is_exact) {
                    return Ok(Solved::Unsatisfiable);
                }
                let meaning = self.combine(terms, [(*pivot, Rational::ONE), (value, Rational::MINUS_ONE)])?;
                let parameter = leaves.parameter(terms, meaning)?;
                value = self.combine(terms, [(parameter, Rational::ONE), (value, Rational::ONE)])?;
            }
            let step: Substitution = [(*pivot, value)].into_iter().collect();
            for term in bindings.iter_mut().map(|binding| &mut binding.1).chain([&mut zero]) {
                *term = terms.substitute(*term, &step)?;
            }
            bindings.push((*pivot, value));
        }
    }
}
