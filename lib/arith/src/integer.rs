//! Unbounded integers that stay in a machine word until they overflow.

use std::ops::{Mul, Neg};

use num_bigint::BigInt;
use num_integer::Integer as _;
use num_traits::{FromPrimitive, Signed, ToPrimitive, Zero};

/// An integer of any size.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Integer(Repr);

/// `Small` whenever it fits.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Repr {
    Small(i64),
    Big(Box<BigInt>),
}

#[inline]
pub(crate) fn word_gcd(a: u64, b: u64) -> u64 {
    let (low, high) = (a.min(b), a.max(b));
    if low <= 1 { if low == 1 { 1 } else { high } } else { low.gcd(&(high % low)) }
}

/// By Lehmer's method, which makes many of Euclid's steps at once on the leading bits.
pub(crate) fn gcd(a: &BigInt, b: &BigInt) -> BigInt {
    let (mut high, mut low) = if a.magnitude() < b.magnitude() { (b.abs(), a.abs()) } else { (a.abs(), b.abs()) };
    while low.bits() > 64 {
        let [mut x, mut y] = [&high, &low].map(|own| (own >> (high.bits() - 62)).to_i64().unwrap_or(0));
        let (mut a, mut b, mut c, mut d) = (1i64, 0i64, 0i64, 1i64);
        while y + c != 0 && y + d != 0 && (x + a) / (y + c) == (x + b) / (y + d) {
            let quotient = (x + a) / (y + c);
            (a, b, c, d, x, y) = (c, d, a - quotient * c, b - quotient * d, y, x - quotient * y);
        }
        (high, low) = if b == 0 { (low.clone(), high % low) } else { (&high * a + &low * b, high * c + low * d) };
    }
    match low.to_u64().filter(|_| !low.is_zero()) {
        Some(word) => word_gcd(word, (high % word).to_u64().unwrap_or(0)).into(),
        None => high,
    }
}

impl Integer {
    /// The number 0.
    pub const ZERO: Self = Self(Repr::Small(0));
    /// The number 1.
    pub const ONE: Self = Self(Repr::Small(1));

    /// The number as a machine integer, if it fits.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        if let Repr::Small(word) = self.0 { Some(word) } else { None }
    }

    /// Whether this is 0.
    #[inline]
    pub fn is_zero(&self) -> bool {
        self.to_i64() == Some(0)
    }

    /// Whether this is 1.
    #[inline]
    pub fn is_one(&self) -> bool {
        self.to_i64() == Some(1)
    }

    /// Whether this is below 0.
    #[inline]
    pub fn is_negative(&self) -> bool {
        match &self.0 {
            Repr::Small(word) => *word < 0,
            Repr::Big(big) => big.is_negative(),
        }
    }

    /// The number of its binary digits.
    #[inline]
    pub fn bits(&self) -> u64 {
        match &self.0 {
            Repr::Small(word) => (64 - word.unsigned_abs().leading_zeros()).into(),
            Repr::Big(big) => big.bits(),
        }
    }

    /// `self * a + other * b`.
    #[inline]
    pub fn combine(&self, a: &Self, other: &Self, b: &Self) -> Self {
        let small = || self.to_i64()?.checked_mul(a.to_i64()?)?.checked_add(other.to_i64()?.checked_mul(b.to_i64()?)?);
        small().map_or_else(|| Self::from_big(self.big_product(a) + other.big_product(b)), Self::from)
    }

    /// The greatest common divisor, which is not negative.
    #[inline]
    pub fn gcd(&self, other: &Self) -> Self {
        let small = || i64::try_from(word_gcd(self.to_i64()?.unsigned_abs(), other.to_i64()?.unsigned_abs())).ok();
        small().map_or_else(|| Self::from_big(gcd(&self.to_big(), &other.to_big())), Self::from)
    }

    /// The quotient, rounded towards 0. The divisor must not be 0.
    #[inline]
    pub fn quotient(&self, divisor: &Self) -> Self {
        let small = || self.to_i64()?.checked_div(divisor.to_i64()?);
        small().map_or_else(|| Self::from_big(self.to_big() / divisor.to_big()), Self::from)
    }

    pub(crate) fn to_f64(&self) -> f64 {
        match &self.0 {
            Repr::Small(word) => *word as f64,
            Repr::Big(big) => big.to_f64().unwrap_or(f64::NAN),
        }
    }

    pub(crate) fn nearest(value: f64) -> Option<Self> {
        if value.abs() < 1e18 {
            Some((value.round() as i64).into())
        } else {
            BigInt::from_f64(value).map(Self::from_big)
        }
    }

    fn big_product(&self, other: &Self) -> BigInt {
        match (&self.0, &other.0) {
            (&Repr::Small(a), &Repr::Small(b)) => (i128::from(a) * i128::from(b)).into(),
            (Repr::Big(big), Repr::Small(word)) | (Repr::Small(word), Repr::Big(big)) => &**big * word,
            (Repr::Big(a), Repr::Big(b)) => &**a * &**b,
        }
    }

    pub(crate) fn to_big(&self) -> BigInt {
        match &self.0 {
            Repr::Small(word) => (*word).into(),
            Repr::Big(big) => (**big).clone(),
        }
    }

    pub(crate) fn from_big(big: BigInt) -> Self {
        big.to_i64().map_or_else(|| Self(Repr::Big(Box::new(big))), Self::from)
    }
}

impl From<i64> for Integer {
    #[inline]
    fn from(word: i64) -> Self {
        Self(Repr::Small(word))
    }
}

impl Mul for &Integer {
    type Output = Integer;

    #[inline]
    fn mul(self, other: Self) -> Integer {
        let small = || self.to_i64()?.checked_mul(other.to_i64()?);
        small().map_or_else(|| Integer::from_big(self.big_product(other)), Integer::from)
    }
}

impl Neg for &Integer {
    type Output = Integer;

    #[inline]
    fn neg(self) -> Integer {
        self * &Integer::from(-1)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn number() -> impl Strategy<Value = BigInt> {
        let word = prop_oneof![-4i64..5, any::<i64>(), Just(i64::MIN), Just(i64::MAX)];
        prop::collection::vec(word, 0..5).prop_map(|words| words.into_iter().map(BigInt::from).product())
    }

    proptest! {
        #![proptest_config(crate::seeded(2000))]

        #[test]
        fn agrees_with_big_numbers(x in number(), y in number(), z in number()) {
            let [a, b, c] = [&x, &y, &z].map(|own| Integer::from_big(own.clone()));
            prop_assert_eq!(a.combine(&b, &c, &a), Integer::from_big(&x * &y + &z * &x));
            prop_assert_eq!((&a * &c).gcd(&(&b * &c)), Integer::from_big((&x * &z).gcd(&(&y * &z))));
            prop_assert!(b.is_zero() || a.quotient(&b) == Integer::from_big(&x / &y));
        }
    }
}
