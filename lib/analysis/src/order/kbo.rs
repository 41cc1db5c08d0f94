//! The Knuth-Bendix order. At an AC symbol it is the ACKBO of Yamada, Winkler, Hirokawa and Middeldorp.

use eqkit_term::{Excess, Stop, Term, View};
use eqkit_theory::{Shape, Terms};
use smallvec::SmallVec;

use super::{Answer, Order, check_width};
use crate::multiset::cancel;

impl Order {
    /// By how much the first term is heavier, unless some variable is more frequent in the second.
    fn balance(&self, terms: &mut Terms, s: Term, t: Term) -> Result<Option<i128>, Stop> {
        if terms.size(s).max(terms.size(t)) == u32::MAX {
            return Err(Stop::TooLarge(Excess::Term));
        }
        let mut open: SmallVec<[(Term, i128); 32]> = SmallVec::from_slice(&[(s, 1), (t, -1)]);
        let (mut weight, mut variables) = (0, SmallVec::<[(Term, i128); 8]>::new());
        while let Some((term, copies)) = open.pop() {
            terms.tick(1 + variables.len() / 8)?;
            let nodes = match terms.view(term) {
                View::Bag(_, operands, counts) => {
                    open.extend(
                        operands.iter().zip(counts).map(|(&operand, &count)| (operand, copies * i128::from(count))),
                    );
                    counts.iter().map(|&count| i128::from(count)).sum::<i128>() - 1
                }
                View::Apply(_, arguments) => {
                    arguments.iter().for_each(|&argument| open.push((argument, copies)));
                    1
                }
                _ => {
                    match variables.iter_mut().find(|entry| entry.0 == term) {
                        Some(entry) => entry.1 += copies,
                        None => variables.push((term, copies)),
                    }
                    1
                }
            };
            weight += copies * nodes * terms.head(term).map_or(1, |symbol| self.weights[symbol.index()].into());
        }
        Ok(variables.iter().all(|entry| entry.1 >= 0).then_some(weight))
    }

    pub(super) fn by_weights(&self, terms: &mut Terms, s: Term, t: Term) -> Answer {
        let weight = self.balance(terms, s, t)?;
        let Some(root) = terms.head(t).filter(|&root| weight == Some(0) && terms.head(s) == Some(root)) else {
            // With equal weights, a variable is below the unary symbol of weight 0 that is applied to it.
            return Ok(
                weight.is_some_and(|weight| weight > 0 || (weight == 0 && self.rank(terms, s) > self.rank(terms, t)))
            );
        };
        if terms.shape(root) != Shape::Multiset {
            return self.by_arguments(terms, root, s, t);
        }
        check_width(terms, [s, t])?;
        let ([big, small, mut variables], [mut other_big, other_small, mut other_variables]) =
            (self.parted(terms, s), self.parted(terms, t));
        cancel(&mut other_variables, &mut variables);
        other_big.extend(other_variables);
        if let Some(answer) = self.dominates(terms, big, other_big)? {
            return Ok(answer);
        }
        let (count, other_count) = (terms.operands(s).len(), terms.operands(t).len());
        Ok(count > other_count || (count == other_count && self.dominates(terms, small, other_small)? == Some(true)))
    }
}
