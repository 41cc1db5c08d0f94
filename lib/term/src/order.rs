//! The order in which the arguments of bags and sums print.
//!
//! It is total, and depends on the terms alone and not on their ids.

use std::cmp::Ordering;

use smallvec::SmallVec;

use crate::{Bank, Map, Term, View, index};

/// The positions of a node's arguments, in the order in which they print.
pub(crate) type Positions = SmallVec<[u32; 14]>;

pub(crate) struct PrintOrder<'a> {
    bank: &'a Bank,
    /// The terms that stand below a bag or a sum; the positions are empty for ordered nodes.
    nested: Map<Term, Positions>,
}

impl<'a> PrintOrder<'a> {
    pub(crate) fn new(bank: &'a Bank) -> Self {
        Self { bank, nested: Map::default() }
    }

    /// The printed order of the arguments of a bag or a sum.
    pub(crate) fn positions(&mut self, term: Term) -> Positions {
        if !self.nested.is_empty()
            && let Some(known) = self.nested.get(&term)
        {
            return known.clone();
        }
        if self.bank.nests_unordered(term) {
            let below = self.bank.arguments(term).iter().copied();
            let pending = |t| (self.bank.nests_unordered(t) || self.is_unordered(t)) && !self.nested.contains_key(&t);
            for inner in self.bank.subterms(below, pending) {
                let positions = if self.is_unordered(inner) { self.sorted(inner) } else { Positions::new() };
                self.nested.insert(inner, positions);
            }
        }
        self.sorted(term)
    }

    fn is_unordered(&self, term: Term) -> bool {
        matches!(self.bank.view(term), View::Bag(..) | View::Sum(..))
    }

    fn sorted(&self, term: Term) -> Positions {
        let arguments = self.bank.arguments(term);
        let mut positions: Positions = (0..index(arguments.len())).collect();
        positions.sort_unstable_by(|&a, &b| self.compare(arguments[a as usize], arguments[b as usize]));
        positions
    }

    /// Sharing means that only the first pair of different arguments needs a look.
    fn compare(&self, mut left: Term, mut right: Term) -> Ordering {
        let signature = &self.bank.signature;
        loop {
            let views = (self.bank.view(left), self.bank.view(right));
            let by_sort = || self.bank.sort(left).cmp(&self.bank.sort(right));
            match views {
                (View::Variable(a), View::Variable(b)) => {
                    return signature.variable(a).natural_cmp(signature.variable(b)).then_with(by_sort);
                }
                (View::Fresh(a), View::Fresh(b)) => return a.cmp(&b).then_with(by_sort),
                (View::Number(a), View::Number(b)) => return a.cmp(b).then_with(by_sort),
                _ => {}
            }
            let (Some(f), Some(g)) = (self.bank.head(left), self.bank.head(right)) else {
                return rank(views.0).cmp(&rank(views.1));
            };
            if f != g {
                return signature.symbol(f).name.natural_cmp(&signature.symbol(g).name).then(f.cmp(&g));
            }
            let (xs, ys) = (self.bank.arguments(left), self.bank.arguments(right));
            let orders = self.is_unordered(left).then(|| (&self.nested[&left], &self.nested[&right]));
            let pairs = (0..xs.len().min(ys.len()))
                .map(|k| orders.map_or((k, k), |(first, second)| (first[k] as usize, second[k] as usize)));
            let by_weight = |(i, j): (usize, usize)| match views {
                (View::Bag(_, _, a), View::Bag(_, _, b)) => b[j].cmp(&a[i]),
                (View::Sum(_, _, a), View::Sum(_, _, b)) => a[i].cmp(&b[j]),
                _ => Ordering::Equal,
            };
            match pairs.into_iter().find(|&(i, j)| xs[i] != ys[j] || by_weight((i, j)).is_ne()) {
                Some((i, j)) if xs[i] != ys[j] => (left, right) = (xs[i], ys[j]),
                Some(pair) => return by_weight(pair),
                None => return xs.len().cmp(&ys.len()),
            }
        }
    }
}

/// Numbers come last, as in `x + 1`.
fn rank(view: View<'_>) -> u8 {
    match view {
        View::Variable(_) => 0,
        View::Fresh(_) => 1,
        View::Apply(..) | View::Bag(..) | View::Sum(..) => 2,
        View::Number(_) => 3,
    }
}
