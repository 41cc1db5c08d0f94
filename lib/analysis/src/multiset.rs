//! Multisets of terms.

use eqkit_term::{Map, Term};
use smallvec::SmallVec;

pub(crate) type Operands = SmallVec<[Term; 4]>;

/// Up to this many operands, a scan is quicker than a table.
const SCANNED: usize = 32;

/// Takes out of both what they have in common.
#[inline]
pub(crate) fn cancel(first: &mut Operands, second: &mut Operands) {
    if first.len().min(second.len()) <= SCANNED {
        first.retain(|own| second.iter().position(|other| other == own).map(|at| second.swap_remove(at)).is_none());
        return;
    }
    let mut counts = Map::<Term, usize>::default();
    second.iter().for_each(|&own| *counts.entry(own).or_default() += 1);
    let mut take = |own: &Term| counts.get_mut(own).filter(|count| **count > 0).map(|count| *count -= 1).is_some();
    first.retain(|own| !take(own));
    second.retain(|own| take(own));
}
