//! The operands of an associative operator, however its applications are nested.

use smallvec::SmallVec;

use crate::view::children;
use crate::{Set, View, Work};

/// After this many nested applications, one that is met again stays whole. Else 64 nodes could hide 2^64 operands.
const EXPANDED: usize = 1024;

pub(crate) type Few<T> = SmallVec<[T; 16]>;

/// Visits the operands below `roots` from left to right, and returns `false` if the work ran out.
#[inline]
pub(crate) fn flatten<'a, V: View + ?Sized>(
    view: &'a V,
    operator: usize,
    roots: impl Iterator<Item = &'a V::Term>,
    work: &mut Work,
    mut visit: impl FnMut(&'a V::Term, usize),
) -> bool {
    let (mut open, mut expanded, mut seen) = (Few::new(), 0, Set::default());
    for root in roots {
        open.push(root);
        while let Some(term) = open.pop() {
            if !work.charge(1) {
                return false;
            }
            let own = view.operator(term);
            if own != operator {
                visit(term, own);
                continue;
            }
            expanded += 1;
            if expanded > EXPANDED && view.identity(term).is_some_and(|identity| !seen.insert(identity)) {
                work.cut();
                visit(term, own);
                continue;
            }
            let start = open.len();
            children(view, term).for_each(|child| open.push(child));
            open[start..].reverse();
        }
    }
    true
}

/// The operands of one node, which several rules share.
pub struct Operands<T> {
    /// From left to right.
    pub all: Few<T>,
    /// A bit for each of their operators, modulo 64.
    operators: u64,
    is_filled: bool,
}

impl<T> Default for Operands<T> {
    #[inline]
    fn default() -> Self {
        Self { all: Few::new(), operators: 0, is_filled: false }
    }
}

impl<T> Operands<T> {
    /// Collects the operands, once, and returns whether they have all the `needed` operators.
    #[inline]
    pub fn fill<'a, V: View>(
        &mut self,
        view: &'a V,
        (operator, needed): (usize, u64),
        roots: impl Iterator<Item = &'a V::Term>,
        work: &mut Work,
        hold: impl Fn(&'a V::Term) -> T,
    ) -> bool {
        if !std::mem::replace(&mut self.is_filled, true) {
            flatten(view, operator, roots, work, |operand, own| {
                self.all.push(hold(operand));
                self.operators |= 1 << (own % 64);
            });
        }
        !work.is_spent() && self.operators & needed == needed
    }

    /// All but those at the positions `taken`.
    pub fn rest(&self, taken: &[usize]) -> Few<T>
    where
        T: Clone,
    {
        self.all
            .iter()
            .enumerate()
            .filter(|(position, _)| !taken.contains(position))
            .map(|entry| entry.1.clone())
            .collect()
    }
}
