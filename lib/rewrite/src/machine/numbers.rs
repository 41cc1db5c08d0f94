//! Arithmetic in rules. A whole number stays in a machine word until a result does not fit, and the
//! instruction then goes through the term bank, where numbers are unbounded.

use eqkit_term::{Excess, Stop, View};

use super::Machine;
use super::heap::Value;
use crate::code::{Calculation, List, Operation};

impl Machine<'_> {
    pub(super) fn calculate(&mut self, calculation: &Calculation, operands: List) -> Result<Option<Value>, Stop> {
        if let Some(word) = self.on_words(&calculation.operation, operands) {
            return Ok(Some(self.heap.build_number(calculation.model, word)));
        }
        if matches!(calculation.operation, Operation::Sum(_) | Operation::Product(_)) {
            return Ok(None);
        }
        let operands = self.export(operands)?;
        let (View::Number(dividend), View::Number(divisor)) =
            (self.terms.view(operands[0]), self.terms.view(operands[1]))
        else {
            return Ok(None);
        };
        if !dividend.is_tractable_with(divisor) {
            return Err(Stop::TooLarge(Excess::Number));
        }
        let words = (dividend.bits() + divisor.bits()) / 64;
        let Some(quotient) = dividend.floor_div(&divisor.abs()) else { return Ok(None) };
        let value = match calculation.operation {
            Operation::Remainder => dividend - &(&quotient * &divisor.abs()),
            _ if divisor.is_negative() => -&quotient,
            _ => quotient,
        };
        self.terms.tick(words as usize)?;
        let sort = self.terms.sort(calculation.model);
        let term = self.terms.bank.number(value, sort);
        self.heap.import(self.terms, term).map(Some)
    }

    #[inline]
    fn on_words(&self, operation: &Operation, operands: List) -> Option<i64> {
        let mut operands = self.program.list(operands).iter();
        let mut next = || self.heap.word(self.registers[*operands.next()? as usize]);
        match operation {
            Operation::Sum(weights) => {
                weights.iter().try_fold(0i64, |sum, weight| sum.checked_add(weight.checked_mul(next()?)?))
            }
            Operation::Product(exponents) => exponents
                .iter()
                .try_fold(1i64, |product, &exponent| product.checked_mul(next()?.checked_pow(exponent)?)),
            Operation::Quotient => next()?.checked_div_euclid(next()?),
            Operation::Remainder => next()?.checked_rem_euclid(next()?),
        }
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
