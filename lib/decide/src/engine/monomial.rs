//! Multisets of atoms, in the graded reverse lexicographic order.

use std::cmp::Ordering;

use eqkit_term::Stop;
use smallvec::SmallVec;

/// Four bits for each of 32 lanes of atoms, which count an exponent in unary. A divisor has no bit
/// that its multiple lacks, and with few atoms and small exponents the converse holds too.
pub(crate) type Mask = u128;

/// Atoms by increasing number, with their exponents.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Monomial(SmallVec<[(u32, u32); 8]>);

impl FromIterator<(u32, u32)> for Monomial {
    /// The atoms must be distinct.
    fn from_iter<I: IntoIterator<Item = (u32, u32)>>(powers: I) -> Self {
        let mut powers: SmallVec<_> = powers.into_iter().collect();
        powers.sort_unstable();
        Self(powers)
    }
}

impl Monomial {
    pub fn powers(&self) -> &[(u32, u32)] {
        &self.0
    }

    pub fn degree(&self) -> u64 {
        self.0.iter().map(|power| u64::from(power.1)).sum()
    }

    pub fn as_atom(&self) -> Option<u32> {
        if let [(atom, 1)] = self.0[..] { Some(atom) } else { None }
    }

    #[inline]
    pub fn mask(&self) -> Mask {
        let mut halves = [0u64; 2];
        for &(atom, exponent) in &self.0 {
            halves[atom as usize / 16 % 2] |= ((1 << exponent.min(4)) - 1) << (atom % 16 * 4);
        }
        Mask::from(halves[1]) << 64 | Mask::from(halves[0])
    }

    /// How often `divisor`, which is not empty, goes into this monomial.
    #[inline]
    pub fn multiplicity(&self, divisor: &Self) -> u32 {
        let (mut own, mut times) = (self.0.iter(), u32::MAX);
        for &(atom, needed) in &divisor.0 {
            match own.find(|power| power.0 >= atom) {
                Some(&(found, exponent)) if found == atom && exponent >= needed => times = times.min(exponent / needed),
                _ => return 0,
            }
        }
        times
    }

    #[inline]
    pub fn divides(&self, multiple: &Self) -> bool {
        let mut other = multiple.0.iter();
        self.0.iter().all(|&(atom, needed)| other.find(|p| p.0 >= atom).is_some_and(|p| p.0 == atom && p.1 >= needed))
    }

    /// What is left after taking away as much of `times` copies of `other` as there is.
    #[inline]
    pub fn without(&self, other: &Self, times: u32) -> Self {
        let (mut rest, mut next) = (SmallVec::new(), 0);
        for &(atom, exponent) in &self.0 {
            while other.0.get(next).is_some_and(|power| power.0 < atom) {
                next += 1;
            }
            let taken =
                other.0.get(next).filter(|power| power.0 == atom).map_or(0, |power| power.1.saturating_mul(times));
            if exponent > taken {
                rest.push((atom, exponent - taken));
            }
        }
        Self(rest)
    }

    /// The product with `times` copies of `other`.
    #[inline]
    pub fn with(&self, other: &Self, times: u32) -> Result<Self, Stop> {
        let (mut product, mut own) = (SmallVec::new(), self.0.iter().copied().peekable());
        for &(atom, exponent) in &other.0 {
            while let Some(power) = own.next_if(|power| power.0 < atom) {
                product.push(power);
            }
            let present = own.next_if(|power| power.0 == atom).map_or(0, |power| power.1);
            let total = u64::from(exponent) * u64::from(times) + u64::from(present);
            product.push((atom, u32::try_from(total).map_err(|_| Stop::Memory)?));
        }
        product.extend(own);
        Ok(Self(product))
    }
}

impl Ord for Monomial {
    /// Among monomials of one degree, the one with more of the oldest atom is the smaller.
    fn cmp(&self, other: &Self) -> Ordering {
        self.degree().cmp(&other.degree()).then_with(|| {
            let first = self.0.iter().zip(&other.0).find(|(a, b)| a != b);
            first.map_or(Ordering::Equal, |(a, b)| a.0.cmp(&b.0).then(b.1.cmp(&a.1)))
        })
    }
}

impl PartialOrd for Monomial {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Of the critical pairs of one rule, each given by what its peak has beyond that rule's left side,
/// keeps those whose peak has no other's inside it (Gebauer and Möller).
pub(super) fn keep_minimal_peaks(pairs: &mut Vec<(Monomial, u32)>) {
    pairs.sort_by_cached_key(|pair| pair.0.degree());
    let mut kept: Vec<(Mask, Monomial)> = Vec::new();
    pairs.retain(|(excess, _)| {
        let mask = excess.mask();
        let is_minimal = !kept.iter().any(|(other_mask, other)| other_mask & !mask == 0 && other.divides(excess));
        kept.extend(is_minimal.then(|| (mask, excess.clone())));
        is_minimal
    });
}
