//! The recursive path order. At an AC symbol it is that of Rubio, *A fully syntactic AC-RPO*.

use eqkit_rewrite::replace_argument;
use eqkit_term::{Stop, Term};
use eqkit_theory::{Shape, Terms};

use super::{Answer, Order, any, check_width};
use crate::multiset::{Operands, cancel};

impl Order {
    pub(super) fn by_paths(&self, terms: &mut Terms, s: Term, t: Term) -> Answer {
        let at_least = |terms: &Terms, own| Ok(own == t || self.above(terms, own, t)?);
        let Some(root) = terms.head(t).filter(|_| self.rank(terms, s) >= self.rank(terms, t)) else {
            return any(terms.arguments(s), |argument| at_least(terms, argument));
        };
        // In a simplification order, a term that is not above each argument of another is not above that one.
        if any(terms.arguments(t), |argument| Ok(!self.above(terms, s, argument)?))? {
            return Ok(false);
        }
        let is_sum = terms.shape(root) == Shape::Multiset;
        if terms.head(s) != Some(root)
            || (!is_sum && self.by_arguments(terms, root, s, t)?)
            || any(terms.arguments(s), |own| at_least(terms, own))?
        {
            return Ok(true);
        }
        if !is_sum {
            return Ok(false);
        }
        check_width(terms, [s, t])?;
        if self.by_operands(terms, s, t)?
            && !any(&self.embedded(terms, t)?, |smaller| Ok(!self.above(terms, s, smaller)?))?
        {
            return Ok(true);
        }
        any(&self.embedded(terms, s)?, |smaller| at_least(terms, smaller))
    }

    /// The sum, with one operand that has a smaller root replaced by one of its arguments.
    fn embedded(&self, terms: &mut Terms, sum: Term) -> Result<Operands, Stop> {
        let mut found = Operands::new();
        for (place, operand) in terms.arguments(sum).to_vec().into_iter().enumerate() {
            if self.rank(terms, operand) < self.rank(terms, sum) {
                for argument in terms.arguments(operand).to_vec() {
                    found.push(replace_argument(terms, sum, place, argument)?);
                }
            }
        }
        Ok(found)
    }

    fn by_operands(&self, terms: &Terms, s: Term, t: Term) -> Answer {
        let ([big, _, mut variables], [other_big, _, mut other_variables]) =
            (self.parted(terms, s), self.parted(terms, t));
        let joined = |first: &Operands, second: &Operands| first.iter().chain(second).copied().collect();
        if self.dominates(terms, joined(&big, &variables), joined(&other_big, &other_variables))? == Some(false) {
            return Ok(false);
        }
        if self.dominates(terms, big, other_big)? == Some(true) {
            return Ok(true);
        }
        // The numbers of operands are compared for all values of the variables.
        cancel(&mut other_variables, &mut variables);
        if !other_variables.is_empty() {
            return Ok(false);
        }
        let (all, other_all) = (terms.operands(s), terms.operands(t));
        Ok(all.len() > other_all.len()
            || (all.len() == other_all.len() && self.dominates(terms, all, other_all)? == Some(true)))
    }
}
