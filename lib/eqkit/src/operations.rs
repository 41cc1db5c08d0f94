//! Operations that both SMT-LIB and TPTP have, as terms. Conversions and quotients of numerals are computed at once.

use eqkit_arith::Rational;
use eqkit_term::{Builtin, Term, View};
use eqkit_theory::{Arithmetic, Module};

use crate::Numbers;
use crate::error::Result;
use crate::state::State;

impl State {
    pub(crate) fn conjunction(&mut self, formulas: &[Term]) -> Result<Term> {
        let Some((&first, others)) = formulas.split_first() else { return self.apply_builtin(Builtin::True, &[]) };
        others.iter().try_fold(first, |all, &next| self.apply_builtin(Builtin::And, &[all, next]))
    }

    /// The value of a term that is a number.
    pub(crate) fn number_value(&self, term: Term) -> Option<Rational> {
        if let View::Number(value) = self.terms.view(term) { Some(value.clone()) } else { None }
    }

    /// A term of the integers as one of the fractions.
    pub(crate) fn fraction_of(&mut self, integer: Term) -> Result<Term> {
        let fractions = self.number_sort(Numbers::Rat);
        match self.number_value(integer) {
            Some(value) => Ok(self.terms.bank.number(value, fractions)),
            None => self.apply_builtin(Builtin::ToRational, &[integer]),
        }
    }

    /// The greatest integer that is not above a fraction.
    pub(crate) fn floor(&mut self, fraction: Term) -> Result<Term> {
        let integers = self.number_sort(Numbers::Int);
        match self.number_value(fraction) {
            Some(value) => Ok(self.terms.bank.number(value.floor(), integers)),
            None => self.apply_builtin(Builtin::Floor, &[fraction]),
        }
    }

    /// The quotient of two fractions. It is linear if the divisor is a number other than 0.
    pub(crate) fn quotient(&mut self, fractions: Arithmetic, dividend: Term, divisor: Term) -> Result<Term> {
        match self.number_value(divisor).and_then(|value| value.reciprocal()) {
            Some(inverse) => Ok(fractions.combine(&mut self.terms, [(dividend, inverse)])?),
            None => self.apply_builtin(Builtin::Quotient, &[dividend, divisor]),
        }
    }

    pub(crate) fn absolute_value(&mut self, numbers: Arithmetic, operand: Term) -> Result<Term> {
        let [_, minus, _] = numbers.operations();
        let negated = self.terms.apply(minus, &[operand])?;
        self.by_sign(operand, negated, operand)
    }

    /// `if subject < 0 then negative else otherwise`.
    pub(crate) fn by_sign(&mut self, subject: Term, negative: Term, otherwise: Term) -> Result<Term> {
        let sort = self.terms.sort(subject);
        let zero = self.terms.bank.number(Rational::ZERO, sort);
        let is_negative = self.apply_builtin(Builtin::Less, &[subject, zero])?;
        self.apply_builtin(Builtin::If, &[is_negative, negative, otherwise])
    }
}
