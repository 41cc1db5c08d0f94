//! Other coordinates for the integer points, in which some linear forms have small coefficients.
//!
//! The reduction is that of Lenstra, Lenstra and Lovász. Floating point only steers it: each step is exact and unimodular.

use crate::Integer;

/// One coordinate.
#[derive(Clone)]
pub struct Direction {
    /// The point at which it is 1 and the others are 0.
    pub vector: Vec<Integer>,
    /// The coordinate as a form in the old ones.
    pub form: Vec<Integer>,
    /// The values of the given forms at `vector`.
    image: Vec<Integer>,
}

/// Coordinates, of which the given forms depend on the first `rank`, and in turn determine these.
pub struct Basis {
    /// Among the first `rank`, a later one changes the forms more.
    pub directions: Vec<Direction>,
    /// The rank of the forms.
    pub rank: usize,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn add_multiple(target: &mut [Integer], factor: &Integer, source: &[Integer]) {
    let pairs = target.iter_mut().zip(source).filter(|pair| !pair.1.is_zero());
    pairs.for_each(|(own, other)| *own = own.combine(&Integer::ONE, other, factor));
}

impl Basis {
    /// Each form comes with the logarithm of how far it can vary.
    pub fn new<E>(
        dimension: usize,
        forms: &[(Vec<Integer>, i32)],
        mut tick: impl FnMut(usize) -> Result<(), E>,
    ) -> Result<Self, E> {
        let direction = |place: usize| {
            let unit = Vec::from_iter((0..dimension).map(|own| i64::from(own == place).into()));
            Direction {
                vector: unit.clone(),
                form: unit,
                image: forms.iter().map(|form| form.0[place].clone()).collect(),
            }
        };
        let mut basis = Self { directions: (0..dimension).map(direction).collect(), rank: dimension };
        let weights = Vec::from_iter(forms.iter().map(|form| 0.5f64.powi(form.1.clamp(-200, 200))));
        basis.reduce(&weights, &mut tick)?;
        if !basis.is_independent(&mut tick)? {
            basis.triangulate(&mut tick)?;
        }
        Ok(basis)
    }

    fn subtract(&mut self, target: usize, factor: &Integer, source: usize) {
        let [target, source] = self.directions.get_disjoint_mut([target, source]).expect("the directions differ");
        add_multiple(&mut target.image, &-factor, &source.image);
        add_multiple(&mut target.vector, &-factor, &source.vector);
        add_multiple(&mut source.form, factor, &target.form);
    }

    /// It gives up where precision does not suffice.
    fn reduce<E>(&mut self, weights: &[f64], tick: &mut impl FnMut(usize) -> Result<(), E>) -> Result<(), E> {
        // The orthogonal parts of the directions that are done, with their squared lengths.
        let mut done: Vec<(Vec<f64>, f64)> = Vec::new();
        for _ in 0..1000 + 40 * self.rank * self.rank {
            let (next, mut last, mut largest) = (done.len(), 0.0, 0.0f64);
            let Some(Direction { image, .. }) = self.directions[..self.rank].get(next) else { break };
            tick(1 + next * weights.len() / 16)?;
            if image.iter().all(Integer::is_zero) {
                self.directions[next..self.rank].rotate_left(1);
                self.rank -= 1;
                continue;
            }
            let scaled = |image: &[Integer]| {
                Vec::from_iter(image.iter().zip(weights).map(|(own, weight)| own.to_f64() * weight))
            };
            let mut rest = scaled(image);
            for (earlier, (part, length)) in done.iter().enumerate().rev() {
                let share = dot(&rest, part) / length;
                if share.abs() > 0.51 {
                    let Some(factor) = Integer::nearest(share) else { return Ok(()) };
                    self.subtract(next, &factor, earlier);
                    (rest, largest) = (scaled(&self.directions[next].image), largest.max(share.abs()));
                }
            }
            for (part, length) in &done {
                last = dot(&rest, part) / length;
                rest.iter_mut().zip(part).for_each(|(own, other)| *own -= last * other);
            }
            let length = dot(&rest, &rest);
            if largest > 1e6 || self.directions[next].image.iter().all(Integer::is_zero) {
                continue;
            }
            if done.pop_if(|before| length < (0.9 - last * last) * before.1).is_some() {
                self.directions.swap(next - 1, next);
            } else {
                done.push((rest, length));
            }
        }
        Ok(())
    }

    /// Whether the images are independent modulo a prime, and so for certain.
    fn is_independent<E>(&self, tick: &mut impl FnMut(usize) -> Result<(), E>) -> Result<bool, E> {
        const PRIME: i64 = (1 << 31) - 1;
        let mut rows: Vec<(usize, Vec<i64>)> = Vec::new();
        for Direction { image, .. } in &self.directions[..self.rank] {
            let residue =
                |own: &Integer| own.combine(&Integer::ONE, &own.quotient(&PRIME.into()), &(-PRIME).into()).to_i64();
            let mut own = Vec::from_iter(image.iter().filter_map(residue));
            tick(rows.len() * own.len() / 16)?;
            for (pivot, row) in &rows {
                let factor = own[*pivot];
                own.iter_mut()
                    .zip(row)
                    .filter(|_| factor != 0)
                    .for_each(|(own, other)| *own = (*own * row[*pivot] - other * factor) % PRIME);
            }
            let Some(pivot) = own.iter().position(|&entry| entry != 0) else { return Ok(false) };
            rows.push((pivot, own));
        }
        Ok(true)
    }

    /// Euclid's algorithm on one form after the other, as for the Hermite form.
    fn triangulate<E>(&mut self, tick: &mut impl FnMut(usize) -> Result<(), E>) -> Result<(), E> {
        let end = std::mem::take(&mut self.rank);
        for form in 0..self.directions.first().map_or(0, |first| first.image.len()) {
            for other in self.rank + 1..end {
                while !self.directions[other].image[form].is_zero() {
                    tick(self.directions.len() * (1 + self.directions[other].image[form].bits() as usize / 64))?;
                    let factor = self.directions[self.rank].image[form].quotient(&self.directions[other].image[form]);
                    self.subtract(self.rank, &factor, other);
                    self.directions.swap(self.rank, other);
                }
            }
            self.rank += usize::from(self.rank < end && !self.directions[self.rank].image[form].is_zero());
        }
        self.directions[..self.rank].reverse();
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded(300))]

        #[test]
        fn the_change_is_unimodular_and_splits_off_the_kernel(rows in prop::collection::vec((prop::array::uniform4(-40i64..40), -150..150), 0..4)) {
            let forms = Vec::from_iter(rows.iter().map(|row| (row.0.map(Integer::from).to_vec(), row.1)));
            let basis = Basis::new(4, &forms, |_| Ok::<(), ()>(())).unwrap();
            let value = |form: &[Integer], point: &[Integer]| form.iter().zip(point).fold(Integer::ZERO, |sum, (a, b)| sum.combine(&Integer::ONE, a, b));
            prop_assert!(basis.rank <= rows.len());
            for (place, own) in basis.directions.iter().enumerate() {
                prop_assert_eq!(forms.iter().all(|form| value(&form.0, &own.vector).is_zero()), place >= basis.rank);
                for (other_place, other) in basis.directions.iter().enumerate() {
                    prop_assert_eq!(value(&own.form, &other.vector), i64::from(place == other_place).into());
                }
            }
        }
    }
}
