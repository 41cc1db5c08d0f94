//! The numbers of TPTP's typed forms, and its defined words on them.

use eqkit_arith::{Rational, Ring};
use eqkit_term::{Builtin, Term, View};
use eqkit_theory::{Arithmetic, Module};

use super::unsupported;
use crate::error::Result;
use crate::state::State;
use crate::{Error, ErrorKind, Numbers};

/// Numbers are exact, so a short exponent could otherwise ask for any amount of memory.
const LARGEST_EXPONENT: u16 = 10_000;

pub(super) fn is_integer_literal(text: &str) -> bool {
    !text.contains(['/', '.', 'e', 'E'])
}

/// The value of a literal such as `-3`, `1/2` or `2.5E-3`.
pub(super) fn value(text: &str) -> Result<Rational> {
    let no_number = || Error::new(ErrorKind::Syntax, format!("`{text:.40}` is no number"));
    let decimal = |digits: &str| Rational::from_decimal(digits).ok_or_else(no_number);
    let unsigned = text.trim_start_matches(['+', '-']);
    let magnitude = if let Some((numerator, denominator)) = unsigned.split_once('/') {
        decimal(numerator)?.checked_div(&decimal(denominator)?).ok_or_else(no_number)?
    } else if let Some((mantissa, exponent)) = unsigned.split_once(['e', 'E']) {
        let zeros = exponent.trim_start_matches(['+', '-']).parse().ok().filter(|&zeros| zeros <= LARGEST_EXPONENT);
        let zeros: u16 = zeros.ok_or_else(|| unsupported(format!("an exponent beyond {LARGEST_EXPONENT}")))?;
        let power = decimal(&format!("1{}", "0".repeat(zeros.into())))?;
        let scale = if exponent.starts_with('-') { power.reciprocal().ok_or_else(no_number)? } else { power };
        &decimal(mantissa)? * &scale
    } else {
        decimal(unsigned)?
    };
    Ok(if text.starts_with('-') { -&magnitude } else { magnitude })
}

pub(super) fn number(state: &mut State, text: &str) -> Result<Term> {
    let sort = state.number_sort(if is_integer_literal(text) { Numbers::Int } else { Numbers::Rat });
    Ok(state.terms.bank.number(value(text)?, sort))
}

fn value_of(state: &State, term: Term) -> Option<Rational> {
    if let View::Number(value) = state.terms.view(term) { Some(value.clone()) } else { None }
}

/// Applies a defined word to operands of one sort.
pub(super) fn apply(state: &mut State, name: &str, operands: &[Term]) -> Result<Term> {
    let refusal = || unsupported(format!("`{name}` with these arguments"));
    let sort = state.terms.sort(*operands.first().ok_or_else(|| unsupported(format!("`{name}`")))?);
    let numbers = state.terms.arithmetic(sort).ok_or_else(refusal)?;
    let [plus, minus, times] = numbers.operations();
    let is_integral = numbers.ring() == Ring::Integers;
    match (name, operands) {
        ("$less", &[small, large]) | ("$greater", &[large, small]) => {
            state.apply_builtin(Builtin::Less, &[small, large])
        }
        ("$lesseq", &[small, large]) | ("$greatereq", &[large, small]) => {
            state.apply_builtin(Builtin::AtMost, &[small, large])
        }
        ("$sum", [_, _]) => Ok(state.terms.apply(plus, operands)?),
        ("$product", [_, _]) => Ok(state.terms.apply(times, operands)?),
        ("$uminus", [_]) => Ok(state.terms.apply(minus, operands)?),
        ("$difference", &[left, right]) => {
            Ok(numbers.combine(&mut state.terms, [(left, Rational::ONE), (right, Rational::MINUS_ONE)])?)
        }
        ("$abs", &[operand]) => {
            let negated = state.terms.apply(minus, operands)?;
            by_sign(state, operand, negated, operand)
        }
        ("$quotient", &[dividend, divisor]) if !is_integral => {
            match value_of(state, divisor).and_then(|value| value.reciprocal()) {
                Some(inverse) => Ok(numbers.combine(&mut state.terms, [(dividend, inverse)])?),
                None => state.apply_builtin(Builtin::Quotient, operands),
            }
        }
        ("$quotient_e", [_, _]) if is_integral => state.apply_builtin(Builtin::Quotient, operands),
        ("$remainder_e", [_, _]) if is_integral => state.apply_builtin(Builtin::Remainder, operands),
        ("$quotient_f" | "$quotient_t" | "$remainder_f" | "$remainder_t", &[dividend, divisor]) if is_integral => {
            // Each of these has a value of its own at 0, which the Euclidean operations cannot stand for.
            let divisor = value_of(state, divisor).filter(|value| !value.is_zero()).ok_or_else(refusal)?;
            let quotient = match name.ends_with('f') {
                true => floored_quotient(state, numbers, dividend, &divisor)?,
                false => truncated_quotient(state, numbers, dividend, &divisor)?,
            };
            if name.starts_with("$quotient") {
                return Ok(quotient);
            }
            Ok(numbers.combine(&mut state.terms, [(dividend, Rational::ONE), (quotient, -&divisor)])?)
        }
        ("$is_int" | "$is_rat", [_]) if is_integral => state.apply_builtin(Builtin::True, &[]),
        ("$to_int" | "$floor" | "$ceiling" | "$truncate" | "$round", &[operand]) if is_integral => Ok(operand),
        ("$to_real" | "$to_rat", &[operand]) if is_integral => as_fraction(state, operand),
        ("$to_real", &[operand]) => Ok(operand),
        // An unknown of the type `$real` need not be rational, and here it has the sort of those that are.
        ("$to_rat", &[operand]) if value_of(state, operand).is_some() => Ok(operand),
        ("$is_rat", &[operand]) if value_of(state, operand).is_some() => state.apply_builtin(Builtin::True, &[]),
        ("$to_int", &[operand]) => floor(state, operand),
        ("$floor", &[operand]) => rounded_down(state, operand),
        ("$ceiling", &[operand]) => rounded_up(state, numbers, operand),
        ("$truncate", &[operand]) => {
            let up = rounded_up(state, numbers, operand)?;
            let down = rounded_down(state, operand)?;
            by_sign(state, operand, up, down)
        }
        ("$is_int", &[operand]) => {
            let down = rounded_down(state, operand)?;
            state.apply_builtin(Builtin::AtMost, &[operand, down])
        }
        _ => Err(refusal()),
    }
}

fn as_fraction(state: &mut State, integer: Term) -> Result<Term> {
    let fractions = state.number_sort(Numbers::Rat);
    match value_of(state, integer) {
        Some(value) => Ok(state.terms.bank.number(value, fractions)),
        None => state.apply_builtin(Builtin::ToRational, &[integer]),
    }
}

/// The greatest integer that is not above a fraction.
fn floor(state: &mut State, fraction: Term) -> Result<Term> {
    let integers = state.number_sort(Numbers::Int);
    match value_of(state, fraction) {
        Some(value) => Ok(state.terms.bank.number(value.floor(), integers)),
        None => state.apply_builtin(Builtin::Floor, &[fraction]),
    }
}

fn rounded_down(state: &mut State, fraction: Term) -> Result<Term> {
    let integer = floor(state, fraction)?;
    as_fraction(state, integer)
}

fn rounded_up(state: &mut State, numbers: Arithmetic, fraction: Term) -> Result<Term> {
    let negated = numbers.combine(&mut state.terms, [(fraction, Rational::MINUS_ONE)])?;
    let down = rounded_down(state, negated)?;
    Ok(numbers.combine(&mut state.terms, [(down, Rational::MINUS_ONE)])?)
}

/// `if subject < 0 then negative else otherwise`.
fn by_sign(state: &mut State, subject: Term, negative: Term, otherwise: Term) -> Result<Term> {
    let sort = state.terms.sort(subject);
    let zero = state.terms.bank.number(Rational::ZERO, sort);
    let is_negative = state.apply_builtin(Builtin::Less, &[subject, zero])?;
    state.apply_builtin(Builtin::If, &[is_negative, negative, otherwise])
}

/// Euclidean division rounds down if the divisor is positive, so the sign of the divisor goes to the dividend.
fn floored_quotient(state: &mut State, numbers: Arithmetic, dividend: Term, divisor: &Rational) -> Result<Term> {
    let sign = if divisor.is_negative() { Rational::MINUS_ONE } else { Rational::ONE };
    let dividend = numbers.combine(&mut state.terms, [(dividend, sign)])?;
    let divisor = state.terms.bank.number(divisor.abs(), numbers.sort());
    state.apply_builtin(Builtin::Quotient, &[dividend, divisor])
}

/// Euclidean division rounds towards 0 if the dividend is not negative.
fn truncated_quotient(state: &mut State, numbers: Arithmetic, dividend: Term, divisor: &Rational) -> Result<Term> {
    let negated = numbers.combine(&mut state.terms, [(dividend, Rational::MINUS_ONE)])?;
    let negated_divisor = state.terms.bank.number(-divisor, numbers.sort());
    let divisor = state.terms.bank.number(divisor.clone(), numbers.sort());
    let of_negative = state.apply_builtin(Builtin::Quotient, &[negated, negated_divisor])?;
    let of_others = state.apply_builtin(Builtin::Quotient, &[dividend, divisor])?;
    by_sign(state, dividend, of_negative, of_others)
}
