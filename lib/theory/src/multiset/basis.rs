//! The ways in which one alien can be spread over the variables of a system of equations.
//!
//! A *vector* says how often the alien occurs in each variable, and which constants it is. All
//! equations are solved as one system, since solving them one at a time need not terminate.

use eqkit_arith::{Column, Vector, hilbert_basis};
use eqkit_term::{Map, Set, Stop, Term, index};

use super::Multiset;
use crate::{Constant, PureProblem, Terms};

/// The vectors that every solution is made of.
pub(super) struct Basis {
    /// The variable of each column, with what is known of it if it is a constant.
    pub columns: Vec<(Term, Option<Constant>)>,
    pub vectors: Vec<Vector>,
}

impl Basis {
    pub fn is_constant(&self, column: u32) -> bool {
        self.columns[column as usize].1.is_some()
    }

    /// Whether the alien of `vector` can be in `column` once more.
    fn admits(&self, terms: &Terms, vector: &[(u32, u32)], column: u32) -> bool {
        let constant = |column: u32| self.columns[column as usize].1.as_ref();
        constant(column).is_none_or(|new| {
            vector.iter().all(|&(other, _)| other != column && constant(other).is_none_or(|c| c.may_equal(new, terms)))
        })
    }
}

pub(super) fn of(theory: Multiset, terms: &mut Terms, problem: &PureProblem) -> Result<Basis, Stop> {
    let mut positions: Map<Term, usize> = Map::default();
    let mut columns: Vec<(Term, Column)> = Vec::new();
    for (row, &(left, right)) in (0u32..).zip(&problem.equations) {
        for (side, sign) in [(left, 1), (right, -1)] {
            for (atom, count) in theory.elements(terms, side) {
                let position = *positions.entry(atom).or_insert_with(|| {
                    columns.push((atom, Column::new()));
                    columns.len() - 1
                });
                let (column, coefficient) = (&mut columns[position].1, sign * i64::from(count));
                match column.last_mut().filter(|last| last.0 == row && !theory.idempotent) {
                    Some(last) => last.1 += coefficient,
                    None => column.push((row, coefficient)),
                }
            }
        }
    }
    columns.retain_mut(|(_, column)| {
        column.retain(|entry| entry.1 != 0);
        !column.is_empty()
    });
    let (atoms, matrix): (Vec<Term>, Vec<Column>) = columns.into_iter().unzip();
    let columns = atoms.into_iter().map(|atom| (atom, problem.constant(atom).copied())).collect();
    let mut basis = Basis { columns, vectors: Vec::new() };
    basis.vectors = match theory.idempotent {
        true => idempotent_basis(&basis, terms, &matrix, problem.equations.len())?,
        false => hilbert_basis(&matrix, |vector, column, work| {
            terms.tick(work).map(|()| basis.admits(terms, vector, column))
        })?,
    };
    Ok(basis)
}

fn contains(vector: &Vector, column: u32) -> bool {
    vector.binary_search(&(column, 1)).is_ok()
}

fn is_subset(small: &Vector, large: &Vector) -> bool {
    small.iter().all(|entry| contains(large, entry.0))
}

fn union<'a>(vectors: impl IntoIterator<Item = &'a Vector>) -> Vector {
    let mut all: Vector = vectors.into_iter().flatten().copied().collect();
    all.sort_unstable();
    all.dedup();
    all
}

/// With idempotence a vector is a set of columns that meets both sides of an equation or neither.
/// Such sets are closed under union, so those that are no union of others generate them.
fn generators(basis: &Basis, terms: &mut Terms, matrix: &[Column], rows: usize) -> Result<Vec<Vector>, Stop> {
    let mut sides = vec![[Vec::new(), Vec::new()]; rows];
    for (column, entries) in (0u32..).zip(matrix) {
        entries.iter().for_each(|&(row, sign)| sides[row as usize][usize::from(sign > 0)].push(column));
    }
    let mut open: Vec<Vector> =
        (0..index(matrix.len())).rev().map(|column| Vector::from_slice(&[(column, 1)])).collect();
    let (mut seen, mut closed) = (Set::default(), Vec::new());
    while let Some(vector) = open.pop() {
        let entries = vector.iter().flat_map(|entry| &matrix[entry.0 as usize]);
        let mut opposite = entries.map(|&(row, sign)| &sides[row as usize][usize::from(sign < 0)]);
        let Some(missing) = opposite.find(|side| !vector.iter().any(|entry| side.binary_search(&entry.0).is_ok()))
        else {
            drop(opposite);
            closed.push(vector);
            continue;
        };
        for &column in missing {
            terms.tick(vector.len())?;
            if basis.admits(terms, &vector, column) {
                let grown = union([&vector, &Vector::from_slice(&[(column, 1)])]);
                open.extend(seen.insert(grown.clone()).then_some(grown));
            }
        }
    }
    let mut generators = Vec::new();
    for vector in &closed {
        terms.tick(closed.len())?;
        if union(closed.iter().filter(|&part| part != vector && is_subset(part, vector))) != *vector {
            generators.push(vector.clone());
        }
    }
    Ok(generators)
}

/// A constant is in exactly one chosen vector, so the generators that share one are joined here.
fn idempotent_basis(basis: &Basis, terms: &mut Terms, matrix: &[Column], rows: usize) -> Result<Vec<Vector>, Stop> {
    let constants = |vector: &Vector| -> Vector { vector.iter().copied().filter(|e| basis.is_constant(e.0)).collect() };
    let (mut vectors, anchored): (Vec<Vector>, Vec<Vector>) =
        generators(basis, terms, matrix, rows)?.into_iter().partition(|vector| constants(vector).is_empty());
    let mut joined = anchored.clone();
    let mut seen: Set<Vector> = joined.iter().cloned().collect();
    let mut next = 0;
    while let Some(vector) = joined.get(next).cloned() {
        terms.tick(anchored.len() * vector.len())?;
        for other in anchored.iter().filter(|other| constants(other).iter().any(|entry| contains(&vector, entry.0))) {
            if other.iter().all(|entry| contains(&vector, entry.0) || basis.admits(terms, &vector, entry.0)) {
                let both = union([&vector, other]);
                joined.extend(seen.insert(both.clone()).then_some(both));
            }
        }
        next += 1;
    }
    let free = vectors.len();
    for vector in &joined {
        // What the parameters can add to a smaller vector needs no vector of its own.
        let spare = union(vectors[..free].iter().filter(|part| is_subset(part, vector)));
        terms.tick(free + if spare.is_empty() { 0 } else { joined.len() })?;
        let makes = |small: &Vector| small != vector && is_subset(small, vector) && union([small, &spare]) == *vector;
        if spare.is_empty() || !joined.iter().any(makes) {
            vectors.push(vector.clone());
        }
    }
    Ok(vectors)
}
