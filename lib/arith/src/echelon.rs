//! Linear systems over GF(2), the integers and the rationals.
//!
//! Columns are brought to echelon form by invertible column operations: Gauss over a field, and
//! Hermite's method, which runs Euclid's algorithm on the leading entries, over the integers.

use std::collections::BTreeMap;
use std::convert::Infallible;

use crate::Rational;

/// Where coefficients live.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ring {
    /// The field of two elements.
    Bits,
    /// The integers.
    Integers,
    /// The rationals.
    Rationals,
}

/// A vector, as `(position, value)` by increasing position, without zeros.
pub type Sparse = Vec<(u32, Rational)>;

impl Ring {
    /// The canonical representative of a number.
    pub fn reduce(self, value: Rational) -> Rational {
        match self {
            Self::Bits => value.modulo(&Rational::from(2)),
            _ => value,
        }
    }

    /// Sorts entries by key, adds those of one key, and drops the zeros.
    pub fn collect<K: Ord + Copy>(self, entries: Vec<(K, Rational)>) -> Vec<(K, Rational)> {
        let Ok(collected) = self.collect_with(entries, |total, value| Ok::<_, Infallible>(total + value));
        collected
    }

    /// The same, with an addition whose error stops the work.
    pub fn collect_with<K: Ord + Copy, E>(
        self,
        mut entries: Vec<(K, Rational)>,
        mut add: impl FnMut(&Rational, &Rational) -> Result<Rational, E>,
    ) -> Result<Vec<(K, Rational)>, E> {
        let mut outcome = Ok(());
        entries.sort_by_key(|entry| entry.0);
        entries.dedup_by(|later, first| {
            if later.0 == first.0 && outcome.is_ok() {
                outcome = add(&first.1, &later.1).map(|total| first.1 = total);
            }
            later.0 == first.0
        });
        entries.retain_mut(|(_, value)| {
            if self == Self::Bits {
                *value = self.reduce(value.clone());
            }
            !value.is_zero()
        });
        outcome.map(|()| entries)
    }

    /// How often `divisor`, which is not 0, goes into `dividend`; rounded down over the integers.
    pub fn quotient(self, dividend: &Rational, divisor: &Rational) -> Rational {
        let quotient = if self == Self::Integers { dividend.floor_div(divisor) } else { dividend.checked_div(divisor) };
        quotient.expect("a leading entry is not zero")
    }

    /// Takes a multiple of `source` from `target`.
    pub fn subtract(self, target: &mut Sparse, factor: &Rational, source: &Sparse) {
        let mut own = std::mem::replace(target, Vec::with_capacity(target.len() + source.len())).into_iter().peekable();
        for (position, value) in source {
            target.extend(std::iter::from_fn(|| own.next_if(|entry| entry.0 < *position)));
            let present = own.next_if(|entry| entry.0 == *position).map_or(Rational::ZERO, |entry| entry.1);
            let rest = self.reduce(&present - &(factor * value));
            target.extend((!rest.is_zero()).then_some((*position, rest)));
        }
        target.extend(own);
    }
}

/// A combination of the given columns, and its value.
struct Combination {
    weights: Sparse,
    value: Sparse,
}

impl Combination {
    /// Takes as much of `pivot` away as the leading entries allow.
    fn reduce(&mut self, ring: Ring, pivot: &Self) {
        let factor = ring.quotient(&self.value[0].1, &pivot.value[0].1);
        ring.subtract(&mut self.value, &factor, &pivot.value);
        ring.subtract(&mut self.weights, &factor, &pivot.weights);
    }

    fn leading_row(&self) -> Option<u32> {
        self.value.first().map(|entry| entry.0)
    }
}

/// A matrix in column echelon form.
pub struct Echelon {
    ring: Ring,
    pivots: BTreeMap<u32, Combination>,
    kernel: Vec<Sparse>,
}

impl Echelon {
    /// The matrix without columns.
    pub fn new(ring: Ring) -> Self {
        Self { ring, pivots: BTreeMap::new(), kernel: Vec::new() }
    }

    /// Adds the column of the unknown `unknown`. Earlier unknowns are solved for in preference.
    ///
    /// `tick` gets the size of each step, and its error stops the work.
    pub fn add_column<E>(
        &mut self,
        unknown: u32,
        column: Sparse,
        mut tick: impl FnMut(usize) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut new = Combination { weights: vec![(unknown, Rational::ONE)], value: column };
        while let Some(row) = new.leading_row() {
            let Some(pivot) = self.pivots.get_mut(&row) else {
                self.pivots.insert(row, new);
                return Ok(());
            };
            tick((pivot.value.len() + pivot.weights.len()) * (1 + pivot.value[0].1.bits() as usize / 64))?;
            new.reduce(self.ring, pivot);
            if new.leading_row() == Some(row) {
                std::mem::swap(&mut new, pivot);
            }
        }
        self.kernel.push(new.weights);
        Ok(())
    }

    /// A basis of the solutions of `matrix * x = 0`.
    pub fn kernel(&self) -> &[Sparse] {
        &self.kernel
    }

    /// One solution of `matrix * x + offset = 0`.
    pub fn solve(&self, offset: &Sparse) -> Option<Sparse> {
        // In a tree, a step costs what its pivot has and not all that is left.
        let (mut rest, mut weights) = (BTreeMap::from_iter(offset.iter().cloned()), Sparse::new());
        while let Some((&row, leading)) = rest.first_key_value() {
            let pivot = self.pivots.get(&row)?;
            let factor = self.ring.quotient(leading, &pivot.value[0].1);
            for (position, value) in &pivot.value {
                let present = rest.remove(position).unwrap_or(Rational::ZERO);
                let left = self.ring.reduce(&present - &(&factor * value));
                rest.extend((!left.is_zero()).then_some((*position, left)));
            }
            if rest.contains_key(&row) {
                return None;
            }
            weights.extend(pivot.weights.iter().map(|(unknown, weight)| (*unknown, -&(&factor * weight))));
        }
        Some(self.ring.collect(weights))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn unlimited(_: usize) -> Result<(), ()> {
        Ok(())
    }

    fn sparse(ring: Ring, dense: &[i64]) -> Sparse {
        ring.collect((0..).zip(dense).map(|(i, &n)| (i, n.into())).collect())
    }

    fn product(ring: Ring, columns: &[Sparse], x: &Sparse) -> Sparse {
        let scaled = x.iter().flat_map(|(j, weight)| columns[*j as usize].iter().map(move |(i, n)| (*i, n * weight)));
        ring.collect(scaled.collect())
    }

    proptest! {
        #![proptest_config(crate::seeded(500))]

        #[test]
        fn spans_every_planted_solution(
            ring in prop::sample::select(vec![Ring::Bits, Ring::Integers, Ring::Rationals]),
            matrix in prop::collection::vec(prop::collection::vec(-6i64..7, 2), 4),
            planted in prop::collection::vec(-5i64..6, 4),
        ) {
            let columns: Vec<Sparse> = matrix.iter().map(|column| sparse(ring, column)).collect();
            let mut echelon = Echelon::new(ring);
            (0..).zip(&columns).for_each(|(j, column)| echelon.add_column(j, column.clone(), unlimited).unwrap());
            let planted = sparse(ring, &planted);
            let found = echelon.solve(&product(ring, &columns, &planted)).unwrap();
            let difference = ring.collect([found, planted].concat());
            prop_assert!(product(ring, &columns, &difference).is_empty());
            let mut kernel = Echelon::new(ring);
            for (j, vector) in (0..).zip(echelon.kernel()) {
                prop_assert!(product(ring, &columns, vector).is_empty());
                kernel.add_column(j, vector.clone(), unlimited).unwrap();
            }
            prop_assert!(kernel.solve(&difference).is_some());
        }
    }

    #[test]
    fn integers_do_not_divide() {
        let mut echelon = Echelon::new(Ring::Integers);
        echelon.add_column(0, sparse(Ring::Integers, &[6]), unlimited).unwrap();
        echelon.add_column(1, sparse(Ring::Integers, &[10]), unlimited).unwrap();
        assert!(echelon.solve(&sparse(Ring::Integers, &[3])).is_none());
    }
}
