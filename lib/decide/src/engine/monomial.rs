//! Multisets of atoms, in the graded reverse lexicographic order.
//!
//! Over the first 32 atoms, exponents up to 127 are packed into bytes, and each operation is a few
//! instructions on four words. The spare bit of each byte takes the borrow or the carry.

use std::borrow::Cow;
use std::cmp::Ordering;

use eqkit_term::{Excess, Stop};
use eqkit_theory::Terms;

/// For each of 32 lanes of atoms, four bits that count an exponent in unary. A divisor has no bit
/// that its multiple lacks, and with few atoms and small exponents the converse holds too.
pub(crate) type Mask = u128;

pub(super) type Words = [u64; 4];
/// An atom and its exponent.
type Power = (u32, u32);

const LANES: u32 = 32;
const ONES: u64 = 0x0101_0101_0101_0101;
const SPARE: u64 = ONES << 7;

/// It is packed whenever it can be, so equal monomials are equal values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Monomial {
    Packed(Words),
    /// By increasing atom.
    Sparse(Vec<Power>),
}

use Monomial::{Packed, Sparse};

impl Default for Monomial {
    fn default() -> Self {
        Packed([0; 4])
    }
}

impl FromIterator<Power> for Monomial {
    /// The atoms must be distinct.
    fn from_iter<I: IntoIterator<Item = Power>>(powers: I) -> Self {
        let mut powers: Vec<Power> = powers.into_iter().collect();
        if powers.iter().any(|&(atom, exponent)| atom >= LANES || exponent > 127) {
            powers.sort();
            return Sparse(powers);
        }
        let mut words = [0; 4];
        powers.iter().for_each(|&(atom, exponent)| words[atom as usize / 8] |= u64::from(exponent) << (atom % 8 * 8));
        Packed(words)
    }
}

/// The spare bit of each byte in which `a` is at least `b`.
#[inline]
fn at_least(a: u64, b: u64) -> u64 {
    ((a | SPARE) - b) & SPARE
}

#[inline]
fn pairwise(a: &Words, b: &Words, operation: impl Fn(u64, u64) -> u64) -> Words {
    std::array::from_fn(|i| operation(a[i], b[i]))
}

#[inline]
pub(super) fn packed_divides(divisor: &Words, multiple: &Words) -> bool {
    pairwise(multiple, divisor, at_least).iter().fold(SPARE, |all, bits| all & bits) == SPARE
}

impl Monomial {
    /// The words, if every monomial of this degree over these lanes is packed.
    pub(super) fn packed(&self) -> Option<Words> {
        if let (Packed(words), ..=127) = (self, self.degree()) { Some(*words) } else { None }
    }

    /// The atoms in increasing order, with their exponents.
    #[inline]
    pub fn powers(&self) -> impl Iterator<Item = Power> + Clone {
        let (mut words, mut word, mut sparse) = match self {
            Packed(words) => (*words, 0, [].iter()),
            Sparse(powers) => ([0; 4], 4, powers.iter()),
        };
        std::iter::from_fn(move || {
            while word < 4 && words[word] == 0 {
                word += 1;
            }
            let Some(bytes) = words.get_mut(word) else { return sparse.next().copied() };
            let shift = bytes.trailing_zeros() & !7;
            let exponent = *bytes >> shift & 0xFF;
            *bytes ^= exponent << shift;
            Some((8 * word as u32 + shift / 8, exponent as u32))
        })
    }

    fn listed(&self) -> Cow<'_, [Power]> {
        if let Sparse(powers) = self { powers.into() } else { self.powers().collect() }
    }

    /// A measure of the work in one operation.
    pub fn width(&self) -> usize {
        if let Sparse(powers) = self { powers.len() } else { 1 }
    }

    #[inline]
    pub fn degree(&self) -> u64 {
        const EVEN: u64 = 0x00FF_00FF_00FF_00FF;
        match self {
            Packed(words) => {
                words.iter().map(|word| (word & EVEN) + (word >> 8 & EVEN)).sum::<u64>().wrapping_mul(ONES & EVEN) >> 48
            }
            Sparse(powers) => powers.iter().map(|power| u64::from(power.1)).sum(),
        }
    }

    pub fn as_atom(&self) -> Option<u32> {
        self.powers().next().filter(|_| self.degree() == 1).map(|power| power.0)
    }

    #[inline]
    pub fn mask(&self) -> Mask {
        let words = match self {
            Packed(words) => *words,
            Sparse(powers) => powers.iter().fold([0; 4], |mut words, &(atom, exponent)| {
                // Lanes are shared, and in unary their greatest exponent is their union.
                let (word, shift) = (&mut words[(atom % LANES / 8) as usize], atom % 8 * 8);
                *word += u64::from(exponent.min(4)).saturating_sub(*word >> shift & 0xFF) << shift;
                words
            }),
        };
        let level = |least: u64| (0..4).fold(0, |bits, i| bits | at_least(words[i], least * ONES) >> i);
        Mask::from(level(3) | level(4) >> 4) << 64 | Mask::from(level(1) | level(2) >> 4)
    }

    #[inline]
    pub fn divides(&self, multiple: &Self) -> bool {
        match (self, multiple) {
            (Packed(a), Packed(b)) => packed_divides(a, b),
            _ => multiple.multiplicity(self) > 0,
        }
    }

    /// How often `divisor` goes into this monomial.
    pub fn multiplicity(&self, divisor: &Self) -> u32 {
        let (mut own, mut times) = (self.powers(), u32::MAX);
        for (atom, needed) in divisor.powers() {
            match own.find(|power| power.0 >= atom) {
                Some((found, exponent)) if found == atom && exponent >= needed => times = times.min(exponent / needed),
                _ => return 0,
            }
        }
        times
    }

    /// What is left after taking away as much of `other` as there is.
    #[inline]
    pub fn without(&self, other: &Self) -> Self {
        let (Packed(a), Packed(b)) = (self, other) else {
            let other = other.listed();
            let taken = |atom| other.binary_search_by_key(&atom, |power| power.0).map_or(0, |found| other[found].1);
            return self
                .powers()
                .map(|(atom, exponent)| (atom, exponent.saturating_sub(taken(atom))))
                .filter(|power| power.1 > 0)
                .collect();
        };
        Packed(pairwise(a, b, |a, b| {
            let enough = at_least(a, b);
            ((a | SPARE) - b) & (enough - (enough >> 7))
        }))
    }

    /// The product.
    #[inline]
    pub fn with(&self, other: &Self) -> Result<Self, Stop> {
        if let (Packed(a), Packed(b)) = (self, other) {
            let sum = pairwise(a, b, |a, b| a + b);
            if sum.iter().fold(0, |all, word| all | word) & SPARE == 0 {
                return Ok(Packed(sum));
            }
        }
        let (mut product, mut own) = (Vec::with_capacity(self.width() + other.width()), self.powers().peekable());
        for (atom, exponent) in other.powers() {
            product.extend(std::iter::from_fn(|| own.next_if(|power| power.0 < atom)));
            let present = own.next_if(|power| power.0 == atom).map_or(0, |power| power.1);
            product.push((atom, exponent.checked_add(present).ok_or(Stop::TooLarge(Excess::Copies))?));
        }
        product.extend(own);
        Ok(product.into_iter().collect())
    }

    /// A power, with an exponent above 0.
    pub fn repeated(&self, times: u32) -> Result<Self, Stop> {
        self.powers()
            .map(|(atom, exponent)| Ok((atom, exponent.checked_mul(times).ok_or(Stop::TooLarge(Excess::Copies))?)))
            .collect()
    }
}

impl Ord for Monomial {
    /// Among monomials of one degree, the one with more of the oldest atom is the smaller.
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.degree().cmp(&other.degree()).then_with(|| match (self, other) {
            (Packed(a), Packed(b)) => b.map(u64::swap_bytes).cmp(&a.map(u64::swap_bytes)),
            _ => {
                let first = self.powers().zip(other.powers()).find(|(a, b)| a != b);
                first.map_or(Ordering::Equal, |(a, b)| a.0.cmp(&b.0).then(b.1.cmp(&a.1)))
            }
        })
    }
}

impl PartialOrd for Monomial {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Of the critical pairs of one rule, each given by what its peak has beyond that rule's left side,
/// those whose peak has no other's inside it (Gebauer and Möller).
#[inline]
pub(super) fn minimal_peaks(
    terms: &mut Terms,
    pairs: impl Iterator<Item = (Monomial, u32)>,
) -> Result<Vec<(Monomial, u32)>, Stop> {
    // Most peaks exceed one that has a single atom more, so those are looked for first.
    let (mut minimal, mut singles) = (Vec::<(Monomial, u32)>::new(), [0; 4]);
    for (excess, other) in pairs {
        terms.tick(if let Sparse(powers) = &excess { powers.len() + minimal.len() / 8 } else { 1 })?;
        if let Packed(words) = &excess {
            if pairwise(words, &singles, |a, b| a & b) != [0; 4] {
                continue;
            }
            if excess.degree() == 1 {
                singles = pairwise(words, &singles, |a, b| (a * 0x7F) | b);
            }
        }
        if !minimal.iter().any(|kept| kept.0.divides(&excess)) {
            minimal.retain(|kept| !excess.divides(&kept.0));
            minimal.push((excess, other));
        }
    }
    Ok(minimal)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    fn exponents() -> impl Strategy<Value = Vec<u32>> {
        let exponent = prop_oneof![200 => Just(0u32), 60 => 1..6u32, 4 => 120..128u32, 1 => 128..300u32];
        (prop::collection::vec(exponent, 36), prop::bool::weighted(0.8)).prop_map(|(mut all, is_narrow)| {
            all[32..].iter_mut().filter(|_| is_narrow).for_each(|exponent| *exponent = 0);
            all
        })
    }

    fn monomial(exponents: impl IntoIterator<Item = u32>) -> Monomial {
        (0..).zip(exponents).filter(|power| power.1 > 0).collect()
    }

    proptest! {
        #![proptest_config(Config { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn both_forms_agree_with_plain_vectors(a in exponents(), b in exponents()) {
            let (m, n, pairs) = (monomial(a.clone()), monomial(b.clone()), || a.iter().zip(&b));
            let product = m.with(&n).unwrap();
            prop_assert_eq!(&product, &monomial(pairs().map(|(x, y)| x + y)));
            prop_assert_eq!(m.without(&n), monomial(pairs().map(|(x, y)| x.saturating_sub(*y))));
            prop_assert_eq!(m.divides(&n), pairs().all(|(x, y)| x <= y));
            prop_assert!(m.divides(&product) && m.mask() & !product.mask() == 0);
            prop_assert_eq!(m.degree(), u64::from(a.iter().sum::<u32>()));
            prop_assert_eq!(m.cmp(&monomial(a.iter().rev().copied())), a.iter().rev().cmp(a.iter()));
        }
    }
}
