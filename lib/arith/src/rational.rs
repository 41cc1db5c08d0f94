//! Unbounded rationals that stay in machine words until they overflow.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};

use num_bigint::BigInt;
use num_integer::Integer as _;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

use crate::Integer;

/// An exact rational number of any size.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Rational(Repr);

/// In lowest terms, and `Small` whenever it fits, so that equal numbers are equal values.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small(i64, i64),
    Big(Box<BigRational>),
}

impl Rational {
    /// The number 0.
    pub const ZERO: Self = Self(Repr::Small(0, 1));
    /// The number 1.
    pub const ONE: Self = Self(Repr::Small(1, 1));
    /// The number -1.
    pub const MINUS_ONE: Self = Self(Repr::Small(-1, 1));

    /// Reads an unsigned numeral such as `12` or `0.25`.
    pub fn from_decimal(text: &str) -> Option<Self> {
        let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
        let digits = [whole, fraction].concat();
        if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let scale = BigInt::from(10).pow(u32::try_from(fraction.len()).ok()?);
        Some(Self::reduced(digits.parse().ok()?, scale))
    }

    /// Whether this is 0.
    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0, _))
    }

    /// Whether this is 1.
    pub fn is_one(&self) -> bool {
        matches!(self.0, Repr::Small(1, 1))
    }

    /// Whether this is below 0.
    pub fn is_negative(&self) -> bool {
        match &self.0 {
            Repr::Small(numerator, _) => *numerator < 0,
            Repr::Big(big) => big.is_negative(),
        }
    }

    /// Whether the denominator is 1.
    pub fn is_integer(&self) -> bool {
        match &self.0 {
            Repr::Small(_, denominator) => *denominator == 1,
            Repr::Big(big) => big.is_integer(),
        }
    }

    /// The number as a machine integer, if it is one.
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Repr::Small(numerator, 1) => Some(numerator),
            _ => None,
        }
    }

    /// The absolute value.
    pub fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// The greatest integer that is not above this number.
    pub fn floor(&self) -> Self {
        match &self.0 {
            Repr::Small(numerator, denominator) => numerator.div_euclid(*denominator).into(),
            Repr::Big(big) => Self::from_big(big.floor()),
        }
    }

    /// The denominator in lowest terms, which is positive.
    pub fn denominator(&self) -> Self {
        match &self.0 {
            Repr::Small(_, denominator) => (*denominator).into(),
            Repr::Big(big) => Self::from_big(big.denom().clone().into()),
        }
    }

    /// The natural number with these binary digits, the lowest first.
    pub fn from_binary(digits: impl Iterator<Item = bool>) -> Self {
        let mut number = BigInt::ZERO;
        (0..).zip(digits).for_each(|(position, digit)| number.set_bit(position, digit));
        Self::from_big(number.into())
    }

    /// A binary digit of the numerator; the lowest is at position 0.
    pub fn binary_digit(&self, position: u32) -> bool {
        match &self.0 {
            Repr::Small(numerator, _) => numerator >> position.min(63) & 1 == 1,
            Repr::Big(big) => big.numer().bit(position.into()),
        }
    }

    /// The reciprocal, or `None` for 0.
    pub fn reciprocal(&self) -> Option<Self> {
        (!self.is_zero()).then(|| Self::from_big(self.to_big().recip()))
    }

    /// The quotient rounded down, or `None` when `divisor` is 0.
    pub fn floor_div(&self, divisor: &Self) -> Option<Self> {
        if self.words(divisor).is_some() || divisor.is_zero() {
            return self.checked_div(divisor).map(|exact| exact.floor());
        }
        let (a, b) = (self.to_big(), divisor.to_big());
        Some(Self::from_big((a.numer() * b.denom()).div_floor(&(a.denom() * b.numer())).into()))
    }

    /// Whether an operation on the two numbers is sure to be quick. Fractions need a greatest common
    /// divisor, which takes quadratic time and cannot be interrupted.
    pub fn is_tractable_with(&self, other: &Self) -> bool {
        self.bits() + other.bits() <= if self.is_integer() && other.is_integer() { 1 << 22 } else { 1 << 16 }
    }

    /// The remainder of the division that rounds down; this number itself when `divisor` is 0.
    pub fn modulo(&self, divisor: &Self) -> Self {
        self.floor_div(divisor).map_or_else(|| self.clone(), |quotient| self - &(divisor * &quotient))
    }

    /// The quotient, or `None` when `divisor` is 0.
    pub fn checked_div(&self, divisor: &Self) -> Option<Self> {
        if divisor.is_zero() {
            return None;
        }
        Some(match self.words(divisor) {
            Some((a, b, c, d)) => Self::from_wide(a * d * c.signum(), b * c.abs()),
            None => {
                let (a, b) = (self.to_big(), divisor.to_big());
                Self::reduced(a.numer() * b.denom() * b.numer().signum(), a.denom() * b.numer().abs())
            }
        })
    }

    /// The number of bits in the numerator and the denominator together.
    pub fn bits(&self) -> u64 {
        match &self.0 {
            Repr::Small(n, d) => u64::from(128 - n.unsigned_abs().leading_zeros() - d.leading_zeros()),
            Repr::Big(big) => big.numer().bits() + big.denom().bits(),
        }
    }

    /// Roughly the memory that it owns beside itself.
    #[inline]
    pub fn heap_bytes(&self) -> usize {
        match self.0 {
            Repr::Small(..) => 0,
            Repr::Big(_) => size_of::<BigRational>() + (self.bits() / 8) as usize,
        }
    }

    /// Both fractions, widened so that two products and their sum cannot overflow.
    #[inline]
    fn words(&self, other: &Self) -> Option<(i128, i128, i128, i128)> {
        match (&self.0, &other.0) {
            (&Repr::Small(a, b), &Repr::Small(c, d)) => Some((a.into(), b.into(), c.into(), d.into())),
            _ => None,
        }
    }

    /// A fraction. The denominator must not be 0.
    #[inline]
    pub fn ratio(numerator: &Integer, denominator: &Integer) -> Self {
        match (numerator.to_i64(), denominator.to_i64()) {
            (Some(n), Some(d)) => Self::from_wide(i128::from(n) * i128::from(d.signum()), i128::from(d).abs()),
            _ => Self::reduced(numerator.to_big() * denominator.to_big().signum(), denominator.to_big().abs()),
        }
    }

    /// The numerator and the denominator in lowest terms.
    pub fn parts(&self) -> (Integer, Integer) {
        match &self.0 {
            &Repr::Small(numerator, denominator) => (numerator.into(), denominator.into()),
            Repr::Big(big) => (Integer::from_big(big.numer().clone()), Integer::from_big(big.denom().clone())),
        }
    }

    /// The denominator must be positive. `BigRational` would reduce it one bit at a time.
    fn reduced(numerator: BigInt, denominator: BigInt) -> Self {
        let divisor = crate::integer::gcd(&numerator, &denominator);
        Self::from_big(BigRational::new_raw(numerator / &divisor, denominator / divisor))
    }

    #[inline]
    fn from_wide(numerator: i128, denominator: i128) -> Self {
        match (i64::try_from(numerator), i64::try_from(denominator)) {
            (Ok(numerator), Ok(1)) => Self(Repr::Small(numerator, 1)),
            (Ok(numerator), Ok(denominator)) => {
                let divisor = crate::integer::word_gcd(numerator.unsigned_abs(), denominator as u64) as i64;
                Self(Repr::Small(numerator / divisor, denominator / divisor))
            }
            _ => Self::from_wider(numerator, denominator),
        }
    }

    fn from_wider(mut numerator: i128, mut denominator: i128) -> Self {
        if denominator != 1 {
            let divisor = numerator.gcd(&denominator);
            numerator /= divisor;
            denominator /= divisor;
        }
        Self(match (i64::try_from(numerator), i64::try_from(denominator)) {
            (Ok(numerator), Ok(denominator)) => Repr::Small(numerator, denominator),
            _ => Repr::Big(Box::new(BigRational::new_raw(numerator.into(), denominator.into()))),
        })
    }

    fn from_big(big: BigRational) -> Self {
        Self(match (big.numer().to_i64(), big.denom().to_i64()) {
            (Some(numerator), Some(denominator)) => Repr::Small(numerator, denominator),
            _ => Repr::Big(Box::new(big)),
        })
    }

    fn to_big(&self) -> BigRational {
        match &self.0 {
            Repr::Small(n, d) => BigRational::new_raw((*n).into(), (*d).into()),
            Repr::Big(big) => (**big).clone(),
        }
    }

    fn cmp_big(&self, other: &Self) -> Ordering {
        let (left, right) = (self.to_big(), other.to_big());
        (left.numer() * right.denom()).cmp(&(right.numer() * left.denom()))
    }

    /// Integers skip the greatest common divisor, which is quadratic on big numbers.
    fn combine_big(
        &self,
        other: &Self,
        integers: fn(&BigInt, &BigInt) -> BigInt,
        fractions: fn(&BigRational, &BigRational) -> BigInt,
    ) -> Self {
        let (left, right) = (self.to_big(), other.to_big());
        if left.is_integer() && right.is_integer() {
            Self::from_big(BigRational::from_integer(integers(left.numer(), right.numer())))
        } else {
            Self::reduced(fractions(&left, &right), left.denom() * right.denom())
        }
    }
}

impl From<i64> for Rational {
    fn from(value: i64) -> Self {
        Self(Repr::Small(value, 1))
    }
}

impl From<&Integer> for Rational {
    fn from(value: &Integer) -> Self {
        value.to_i64().map_or_else(|| Self::from_big(value.to_big().into()), Self::from)
    }
}

impl Add for &Rational {
    type Output = Rational;

    #[inline]
    fn add(self, other: Self) -> Rational {
        match self.words(other) {
            Some((a, b, c, d)) => Rational::from_wide(a * d + c * b, b * d),
            None => self.combine_big(other, |x, y| x + y, |x, y| x.numer() * y.denom() + y.numer() * x.denom()),
        }
    }
}

impl Sub for &Rational {
    type Output = Rational;

    #[inline]
    fn sub(self, other: Self) -> Rational {
        match self.words(other) {
            Some((a, b, c, d)) => Rational::from_wide(a * d - c * b, b * d),
            None => self.combine_big(other, |x, y| x - y, |x, y| x.numer() * y.denom() - y.numer() * x.denom()),
        }
    }
}

impl Mul for &Rational {
    type Output = Rational;

    #[inline]
    fn mul(self, other: Self) -> Rational {
        match self.words(other) {
            Some((a, b, c, d)) => Rational::from_wide(a * c, b * d),
            None => self.combine_big(other, |x, y| x * y, |x, y| x.numer() * y.numer()),
        }
    }
}

impl Neg for &Rational {
    type Output = Rational;

    fn neg(self) -> Rational {
        self * &Rational::MINUS_ONE
    }
}

impl Ord for Rational {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match self.words(other) {
            Some((a, b, c, d)) => (a * d).cmp(&(c * b)),
            None => self.cmp_big(other),
        }
    }
}

impl PartialOrd for Rational {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Small(numerator, 1) => write!(f, "{numerator}"),
            Repr::Small(numerator, denominator) => write!(f, "{numerator}/{denominator}"),
            Repr::Big(big) => write!(f, "{big}"),
        }
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn fraction() -> impl Strategy<Value = BigRational> {
        let word = || prop_oneof![-4i64..5, any::<i64>(), Just(i64::MIN), Just(i64::MAX)];
        (word(), word(), 1i64..3).prop_map(|(n, d, scale)| {
            BigRational::new(BigInt::from(n) * scale, BigInt::from(if d == 0 { 1 } else { d }))
        })
    }

    proptest! {
        #![proptest_config(crate::seeded(2000))]

        #[test]
        fn agrees_with_big_numbers(x in fraction(), y in fraction()) {
            let (a, b) = (Rational::from_big(x.clone()), Rational::from_big(y.clone()));
            prop_assert_eq!(&a + &b, Rational::from_big(&x + &y));
            prop_assert_eq!(&a - &b, Rational::from_big(&x - &y));
            prop_assert_eq!(&a * &b, Rational::from_big(&x * &y));
            prop_assert_eq!(a.floor(), Rational::from_big(x.floor()));
            prop_assert_eq!(a.floor_div(&b), (!b.is_zero()).then(|| Rational::from_big((&x / &y).floor())));
            prop_assert_eq!(a.cmp(&b), x.cmp(&y));
            prop_assert_eq!(a.checked_div(&b), (!b.is_zero()).then(|| Rational::from_big(&x / &y)));
        }
    }

    #[test]
    fn reads_decimals_exactly() {
        assert_eq!(Rational::from_decimal("0.250").unwrap().to_string(), "1/4");
        assert_eq!(Rational::from_decimal("1e3"), None);
    }
}
