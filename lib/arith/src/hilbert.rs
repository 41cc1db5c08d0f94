//! Minimal solutions of homogeneous linear Diophantine systems (Contejean and Devie).
//!
//! Vectors grow one unit at a time, and only in a direction that points back at the origin. The
//! search goes level by level, so a solution is minimal unless it is above an earlier one.

use smallvec::{SmallVec, smallvec};

/// The coefficients of one unknown, as `(row, coefficient)`. They must be below 2^40 in size.
pub type Column = SmallVec<[(u32, i64); 2]>;

/// A vector of natural numbers, as `(column, value)` by increasing column, without zeros.
pub type Vector = SmallVec<[(u32, u32); 4]>;

/// The value of the rows at a vector, by increasing row, without zeros.
type Defect = SmallVec<[(u32, i128); 2]>;

/// The minimal non-zero solutions of `columns * x = 0` over the natural numbers.
///
/// `admits(vector, column, work)` says whether `vector` may grow by one in `column`, and is told what
/// that step costs. The set of admitted vectors must be closed downwards. Its error stops the search.
pub fn hilbert_basis<E>(
    columns: &[Column],
    mut admits: impl FnMut(&Vector, u32, usize) -> Result<bool, E>,
) -> Result<Vec<Vector>, E> {
    let rows = columns.iter().flatten().map(|&(row, _)| row as usize + 1).max().unwrap_or(0);
    // For each row, its columns with a negative and with a positive coefficient.
    let mut by_sign = vec![[Vec::new(), Vec::new()]; rows];
    let mut frontier: Vec<(Vector, Defect)> = Vec::new();
    for (index, column) in (0u32..).zip(columns) {
        for &(row, coefficient) in column {
            by_sign[row as usize][usize::from(coefficient > 0)].push(index);
        }
        frontier.push((smallvec![(index, 1)], shifted(&Defect::new(), column)));
    }
    let mut basis: Vec<Vector> = Vec::new();
    let mut basis_by_column: Vec<Vec<usize>> = vec![Vec::new(); columns.len()];
    let mut candidates = Vec::new();
    while !frontier.is_empty() {
        for (vector, _) in frontier.extract_if(.., |(_, defect)| defect.is_empty()) {
            for &(column, _) in &vector {
                basis_by_column[column as usize].push(basis.len());
            }
            basis.push(vector);
        }
        let mut next: Vec<(Vector, Defect)> = Vec::new();
        // A vector keeps its first column, so each group is sorted alone, between two calls of `admits`.
        for group in frontier.chunk_by(|a, b| a.0[0].0 == b.0[0].0) {
            let start = next.len();
            for (vector, defect) in group {
                // A solution is reached from its first column, so earlier ones are never needed.
                candidates.clear();
                for &(row, value) in defect {
                    let opposite = &by_sign[row as usize][usize::from(value < 0)];
                    candidates.extend_from_slice(&opposite[opposite.partition_point(|&c| c < vector[0].0)..]);
                }
                candidates.sort_unstable();
                candidates.dedup();
                for &index in &candidates {
                    let column = &columns[index as usize];
                    let work = 4 + (basis_by_column[index as usize].len() + defect.len()) / 16;
                    if dot(defect, column) >= 0 || !admits(vector, index, work)? {
                        continue;
                    }
                    let grown = incremented(vector, index);
                    if !basis_by_column[index as usize].iter().any(|&known| is_below(&basis[known], &grown)) {
                        next.push((grown, shifted(defect, column)));
                    }
                }
            }
            next[start..].sort_unstable_by(|a, b| a.0.cmp(&b.0));
        }
        next.dedup_by(|a, b| a.0 == b.0);
        frontier = next;
    }
    Ok(basis)
}

fn dot(defect: &Defect, column: &Column) -> i128 {
    let at = |row| defect.binary_search_by_key(&row, |entry| entry.0).map_or(0, |found| defect[found].1);
    column.iter().map(|&(row, coefficient)| at(row) * i128::from(coefficient)).sum()
}

fn shifted(defect: &Defect, column: &Column) -> Defect {
    let mut sum = defect.clone();
    for &(row, coefficient) in column {
        match sum.binary_search_by_key(&row, |entry| entry.0) {
            Ok(found) => sum[found].1 += i128::from(coefficient),
            Err(place) => sum.insert(place, (row, coefficient.into())),
        }
    }
    sum.retain(|entry| entry.1 != 0);
    sum
}

fn incremented(vector: &Vector, column: u32) -> Vector {
    let mut grown = vector.clone();
    match grown.binary_search_by_key(&column, |entry| entry.0) {
        Ok(found) => grown[found].1 += 1,
        Err(place) => grown.insert(place, (column, 1)),
    }
    grown
}

fn is_below(small: &Vector, large: &Vector) -> bool {
    let mut rest = large.iter();
    small.iter().all(|&(column, value)| rest.find(|e| e.0 >= column).is_some_and(|e| e.0 == column && e.1 >= value))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const BOUND: u32 = 6;

    fn by_enumeration(matrix: &[Vec<i64>]) -> Vec<Vector> {
        let solutions: Vec<Vector> = (1..(BOUND + 1).pow(4))
            .map(|code| (0..4).map(|i| (i, code / (BOUND + 1).pow(i) % (BOUND + 1))).filter(|e| e.1 > 0).collect())
            .filter(|v: &Vector| {
                matrix.iter().all(|row| v.iter().map(|&(c, n)| row[c as usize] * i64::from(n)).sum::<i64>() == 0)
            })
            .collect();
        let below = |w: &Vector, v: &Vector| w.iter().all(|a| v.iter().any(|b| a.0 == b.0 && a.1 <= b.1));
        solutions.iter().filter(|&v| !solutions.iter().any(|w| w != v && below(w, v))).cloned().collect()
    }

    proptest! {
        #![proptest_config(crate::seeded(200))]

        #[test]
        fn agrees_with_enumeration(matrix in prop::collection::vec(prop::collection::vec(-3i64..4, 4), 1..3)) {
            let columns: Vec<Column> = (0..4)
                .map(|c| (0..).zip(&matrix).map(|(r, row)| (r, row[c])).filter(|e| e.1 != 0).collect())
                .collect();
            let mut basis = hilbert_basis(&columns, |_, _, _| Ok::<_, ()>(true)).unwrap();
            basis.retain(|vector| vector.iter().all(|entry| entry.1 <= BOUND));
            let mut expected = by_enumeration(&matrix);
            basis.sort();
            expected.sort();
            prop_assert_eq!(basis, expected);
        }
    }
}
