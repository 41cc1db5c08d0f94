//! Equality modulo C, AC and A.
//!
//! Small free terms are compared side by side, without allocating. Everything else is decided by
//! numbering the subterms, so that equal ones get the same number.

use smallvec::SmallVec;

use crate::operands::{Few, flatten};
use crate::view::{children, data};
use crate::{Datum, Laws, Map, View, Work};

/// In shared terms, a comparison side by side can take exponential time, so it gets only this many steps.
const SIDE_BY_SIDE: usize = 512;

/// Whether two terms are equal modulo the laws of their operators. It is `false` if the work runs out.
#[inline]
pub(crate) fn equal<V: View + ?Sized>(view: &V, left: &V::Term, right: &V::Term, work: &mut Work) -> bool {
    is_identical(view, left, right) || (view.operator(left) == view.operator(right) && compare(view, left, right, work))
}

#[inline]
fn is_identical<V: View + ?Sized>(view: &V, left: &V::Term, right: &V::Term) -> bool {
    view.identity(left).is_some_and(|identity| view.identity(right) == Some(identity))
}

fn compare<'a, V: View + ?Sized>(view: &'a V, left: &'a V::Term, right: &'a V::Term, work: &mut Work) -> bool {
    // Each open pair with the position of its next children.
    let mut open: SmallVec<[_; 64]> = SmallVec::new();
    let (mut next, mut steps, mut numbering) = (Some((left, right)), 0, None);
    loop {
        if let Some((a, b)) = next.take().filter(|&(a, b)| !is_identical(view, a, b)) {
            let operator = view.operator(a);
            if operator != view.operator(b)
                || !data(view, a).zip(data(view, b)).all(|(a, b)| a.equals(b))
                || !work.charge(1)
            {
                return false;
            }
            steps += usize::from(view.identity(a).is_some());
            if V::OPERATORS[operator].laws == Laws::Free && steps < SIDE_BY_SIDE {
                open.push((a, b, 0));
            } else if sketch(view, a, work) != sketch(view, b, work) {
                return false;
            } else {
                let numbering = numbering.get_or_insert_with(|| Numbering::new(view));
                if numbering.number(a, work).is_none_or(|number| numbering.number(b, work) != Some(number)) {
                    return false;
                }
            }
        }
        let Some((a, b, position)) = open.last_mut() else { return true };
        *position += 1;
        match (view.child(a, *position - 1), view.child(b, *position - 1)) {
            (Some(a), Some(b)) => next = Some((a, b)),
            (None, None) => _ = open.pop(),
            _ => return false,
        }
    }
}

/// The children of a term, or the operands if its operator is associative.
fn parts<'a, V: View + ?Sized>(
    view: &'a V,
    term: &'a V::Term,
    work: &mut Work,
    mut visit: impl FnMut(&'a V::Term),
) -> bool {
    let operator = view.operator(term);
    if V::OPERATORS[operator].is_associative() {
        return flatten(view, operator, children(view, term), work, |operand, _| visit(operand));
    }
    children(view, term).for_each(visit);
    work.charge(1)
}

/// A hash of the roots of a term's parts, in any order.
fn sketch<V: View + ?Sized>(view: &V, term: &V::Term, work: &mut Work) -> u64 {
    let mut sum = 0u64;
    parts(view, term, work, |part| {
        let root = data(view, part)
            .fold(view.operator(part) as u64 + 1, |hash, datum| hash.rotate_left(7) ^ datum.fingerprint());
        sum = sum.wrapping_add(root.wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29));
    });
    sum
}

/// Gives equal terms equal numbers.
pub(crate) struct Numbering<'a, V: View + ?Sized> {
    view: &'a V,
    by_identity: Map<u64, usize>,
    /// By an operator and the numbers of its data and its parts.
    nodes: Map<(usize, SmallVec<[usize; 4]>), usize>,
    /// By fingerprint.
    data: Map<u64, Vec<(&'a dyn Datum, usize)>>,
    data_count: usize,
}

impl<'a, V: View + ?Sized> Numbering<'a, V> {
    pub fn new(view: &'a V) -> Self {
        Self { view, by_identity: Map::default(), nodes: Map::default(), data: Map::default(), data_count: 0 }
    }

    fn datum(&mut self, datum: &'a dyn Datum, work: &mut Work) -> usize {
        let alike = self.data.entry(datum.fingerprint()).or_default();
        work.charge(alike.len().saturating_sub(1));
        alike.iter().find(|known| known.0.equals(datum)).map(|known| known.1).unwrap_or_else(|| {
            self.data_count += 1;
            alike.push((datum, self.data_count));
            self.data_count
        })
    }

    /// The number of a term, unless the work runs out.
    pub fn number(&mut self, root: &'a V::Term, work: &mut Work) -> Option<usize> {
        // A term comes up again with the place in `numbers` where those of its parts start.
        let (view, mut open, mut numbers) = (self.view, Few::from_slice(&[(root, None)]), Few::new());
        while let Some((term, start)) = open.pop() {
            let identity = view.identity(term);
            let Some(start) = start else {
                if let Some(&number) = identity.and_then(|identity| self.by_identity.get(&identity)) {
                    numbers.push(number);
                    continue;
                }
                open.push((term, Some(numbers.len())));
                parts(view, term, work, |part| open.push((part, None))).then_some(())?;
                continue;
            };
            let operator = view.operator(term);
            if matches!(V::OPERATORS[operator].laws, Laws::Commutative | Laws::Ac) {
                numbers[start..].sort_unstable();
            }
            let key = (
                operator,
                data(view, term).map(|datum| self.datum(datum, work)).chain(numbers.drain(start..)).collect(),
            );
            let next = self.nodes.len();
            let number = *self.nodes.entry(key).or_insert(next);
            self.by_identity.extend(identity.map(|identity| (identity, number)));
            numbers.push(number);
        }
        numbers.pop()
    }
}
