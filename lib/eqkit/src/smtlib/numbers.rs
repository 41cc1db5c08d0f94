//! The functions of the theories Ints, Reals and Reals_Ints.

use eqkit_arith::Rational;
use eqkit_grammar::sexp::Sexp;
use eqkit_term::{Builtin, Term};
use eqkit_theory::Module;

use super::functions::misuse;
use super::terms::Reader;
use crate::Numbers;
use crate::error::Result;

impl Reader<'_, '_> {
    /// `to_int`, which undoes a `to_real`.
    fn floor(&mut self, real: Term) -> Result<Term> {
        if self.state.terms.builtin(real) == Some(Builtin::ToRational) {
            return Ok(self.state.terms.arguments(real)[0]);
        }
        self.state.floor(real)
    }

    /// `to_real`, `to_int` or `is_int`. Each takes a number of either sort.
    pub fn conversion(&mut self, text: &str, argument: Term) -> Result<Term> {
        let reals = self.state.number_sort(Numbers::Rat);
        let real = self.coerce(argument, reals)?;
        match text {
            "to_real" => Ok(real),
            "to_int" => self.floor(real),
            _ => {
                let floor = self.floor(real)?;
                let floor = self.state.fraction_of(floor)?;
                // The floor is never above, so one inequality says that it is equal.
                self.state.apply_builtin(Builtin::AtMost, &[real, floor])
            }
        }
    }

    /// `((_ divisible n) dividend)`.
    pub fn divisible(&mut self, divisor: Sexp<'_, '_>, dividend: Term) -> Result<Term> {
        let is_numeral = divisor.written().bytes().all(|byte| byte.is_ascii_digit());
        let value = Rational::from_decimal(divisor.written()).filter(|value| is_numeral && !value.is_zero());
        let value = value.ok_or_else(|| divisor.expected("a whole number above 0"))?;
        let integers = self.state.number_sort(Numbers::Int);
        let [divisor, zero] = [value, Rational::ZERO].map(|value| self.state.terms.bank.number(value, integers));
        let remainder = self.arithmetic("mod", vec![dividend, divisor])?;
        self.state.apply_builtin(Builtin::Equal, &[remainder, zero])
    }

    pub fn arithmetic(&mut self, text: &str, mut arguments: Vec<Term>) -> Result<Term> {
        let wanted = match text {
            "/" => Some(self.state.number_sort(Numbers::Rat)),
            "div" | "mod" => Some(self.state.number_sort(Numbers::Int)),
            _ => None,
        };
        let sort =
            if let Some(sort) = wanted { self.coerce_all(&mut arguments, sort) } else { self.align(&mut arguments) }?;
        let ring = self.state.terms.arithmetic(sort).ok_or_else(|| misuse(format!("`{text}` takes numbers")))?;
        let [plus, minus, times] = ring.operations();
        let first = arguments[0];
        let others = &arguments[1..];
        let terms = &mut self.state.terms;
        Ok(match (text, arguments.len()) {
            ("+", _) => terms.apply(plus, &arguments)?,
            ("*", _) => terms.apply(times, &arguments)?,
            ("-", 1) => terms.apply(minus, &arguments)?,
            ("-", _) => {
                let subtracted = others.iter().map(|&subtrahend| (subtrahend, Rational::MINUS_ONE));
                ring.combine(terms, subtracted.chain([(first, Rational::ONE)]))?
            }
            ("abs", _) => self.state.absolute_value(ring, first)?,
            ("/", _) => {
                others.iter().try_fold(first, |dividend, &divisor| self.state.quotient(ring, dividend, divisor))?
            }
            _ => self.fold(if text == "div" { Builtin::Quotient } else { Builtin::Remainder }, &arguments)?,
        })
    }
}
