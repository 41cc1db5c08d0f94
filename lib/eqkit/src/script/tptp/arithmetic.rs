//! The numbers of TPTP's typed forms, and its defined words on them.

use eqkit_arith::{Rational, Ring};
use eqkit_term::{Builtin, Term};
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
        ("$abs", &[operand]) => state.absolute_value(numbers, operand),
        ("$quotient", &[dividend, divisor]) if !is_integral => state.quotient(numbers, dividend, divisor),
        ("$quotient_e", [_, _]) if is_integral => state.apply_builtin(Builtin::Quotient, operands),
        ("$remainder_e", [_, _]) if is_integral => state.apply_builtin(Builtin::Remainder, operands),
        ("$quotient_f" | "$quotient_t" | "$remainder_f" | "$remainder_t", &[dividend, divisor]) if is_integral => {
            // Each of these has a value of its own at 0, which the Euclidean operations cannot stand for.
            let divisor = state.number_value(divisor).filter(|value| !value.is_zero()).ok_or_else(refusal)?;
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
        ("$to_real" | "$to_rat", &[operand]) if is_integral => state.fraction_of(operand),
        ("$to_real", &[operand]) => Ok(operand),
        // An unknown of the type `$real` need not be rational, and here it has the sort of those that are.
        ("$to_rat", &[operand]) if state.number_value(operand).is_some() => Ok(operand),
        ("$is_rat", &[operand]) if state.number_value(operand).is_some() => state.apply_builtin(Builtin::True, &[]),
        ("$to_int", &[operand]) => state.floor(operand),
        ("$floor", &[operand]) => rounded_down(state, operand),
        ("$ceiling", &[operand]) => rounded_up(state, numbers, operand),
        ("$truncate", &[operand]) => {
            let up = rounded_up(state, numbers, operand)?;
            let down = rounded_down(state, operand)?;
            state.by_sign(operand, up, down)
        }
        ("$is_int", &[operand]) => {
            let down = rounded_down(state, operand)?;
            state.apply_builtin(Builtin::AtMost, &[operand, down])
        }
        _ => Err(refusal()),
    }
}

fn rounded_down(state: &mut State, fraction: Term) -> Result<Term> {
    let integer = state.floor(fraction)?;
    state.fraction_of(integer)
}

fn rounded_up(state: &mut State, numbers: Arithmetic, fraction: Term) -> Result<Term> {
    let negated = numbers.combine(&mut state.terms, [(fraction, Rational::MINUS_ONE)])?;
    let down = rounded_down(state, negated)?;
    Ok(numbers.combine(&mut state.terms, [(down, Rational::MINUS_ONE)])?)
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
    state.by_sign(dividend, of_negative, of_others)
}
