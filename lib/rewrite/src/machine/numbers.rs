//! Arithmetic in rules. A whole number stays in a machine word until a result does not fit, and the
//! instruction then goes through the term bank, where numbers are unbounded.

use eqkit_term::{Stop, Term, View};

use super::Machine;
use super::heap::Value;
use crate::code::List;

impl Machine<'_> {
    /// A sum or a product with new operands, if they and the result are machine words.
    #[inline]
    pub(super) fn calculate(&self, template: Term, operands: List) -> Option<i64> {
        let mut operands =
            self.program.list(operands).iter().map(|&register| self.heap.word(self.registers[register as usize]));
        self.terms.arithmetic(self.terms.sort(template)).and_then(|arithmetic| match self.terms.view(template) {
            View::Sum(symbol, _, weights) if symbol == arithmetic.operations()[0] => weights
                .iter()
                .try_fold(0i64, |sum, weight| sum.checked_add(weight.to_i64()?.checked_mul(operands.next()??)?)),
            View::Bag(symbol, _, exponents) if symbol == arithmetic.operations()[2] => exponents
                .iter()
                .try_fold(1i64, |product, &exponent| product.checked_mul(operands.next()??.checked_pow(exponent)?)),
            _ => None,
        })
    }

    /// Whether one value is below another, if their difference is a number.
    pub(super) fn is_less(&mut self, left: Value, right: Value) -> Result<Option<bool>, Stop> {
        if let (Some(left), Some(right)) = (self.heap.word(left), self.heap.word(right)) {
            return Ok(Some(left < right));
        }
        let (left, right) = (self.heap.export(self.terms, left)?, self.heap.export(self.terms, right)?);
        self.terms
            .arithmetic(self.terms.sort(left))
            .map_or(Ok(None), |arithmetic| arithmetic.is_less(self.terms, left, right))
    }
}
