//! An index of left sides, which looks at each position of a subject once, for all rules together.
//!
//! A position has, for each operator or datum, the set of rules that want it there, as bits. Below an
//! operator with laws the index asks only that some operand fits each of the largest parts of a
//! pattern. So it may offer a rule that does not match, but never misses one.

use super::rule::{Id, Part, Rule};
use crate::operands::{Few, flatten};
use crate::view::children;
use crate::{Laws, Operator, View, Work};

/// How deep it looks, and at how many operands of a pattern with laws.
const DEEPEST: usize = 12;
const SOUGHT: usize = 4;
const WORDS: usize = 16;

/// Rules of one [`Net`], by their places in it.
#[derive(Clone, Copy, Default)]
pub(super) struct Bits([u64; WORDS]);

impl Bits {
    #[inline]
    fn with(self, other: &Self, operation: impl Fn(u64, u64) -> u64) -> Self {
        Self(std::array::from_fn(|word| operation(self.0[word], other.0[word])))
    }

    fn insert(&mut self, place: usize) {
        self.0[place / 64] |= 1 << (place % 64);
    }

    pub fn pop_first(&mut self) -> Option<usize> {
        let (word, bits) = self.0.iter_mut().enumerate().find(|entry| *entry.1 != 0)?;
        let place = 64 * word + bits.trailing_zeros() as usize;
        *bits &= *bits - 1;
        Some(place)
    }
}

#[derive(Clone, Default)]
struct Position {
    /// The rules that have no variable here.
    demanding: Bits,
    /// Sorted by the operator, or by the fingerprint of the datum.
    cases: Vec<(u64, Bits)>,
    data: Vec<Self>,
    children: Vec<Self>,
    /// Each stands for some operand.
    operands: Vec<Self>,
}

fn weight(rule: &Rule, part: Id) -> usize {
    match &rule.parts[part] {
        Part::Variable(_) => 0,
        Part::Node { data, children, .. } => {
            1 + data.iter().map(|datum| &datum.0).chain(children).map(|&part| weight(rule, part)).sum::<usize>()
        }
        _ => 2,
    }
}

fn at(positions: &mut Vec<Position>, number: usize) -> &mut Position {
    positions.resize_with(positions.len().max(number + 1), Position::default);
    &mut positions[number]
}

impl Position {
    fn demand(&mut self, key: u64, place: usize) {
        let case = self.cases.binary_search_by_key(&key, |case| case.0);
        let case =
            case.inspect_err(|&case| self.cases.insert(case, (key, Bits::default()))).unwrap_or_else(|case| case);
        self.cases[case].1.insert(place);
        self.demanding.insert(place);
    }

    fn insert(&mut self, operators: &[Operator], (rule, place): (&Rule, usize), part: Id, depth: usize) {
        let (Part::Node { operator, data, children }, ..DEEPEST) = (&rule.parts[part], depth) else { return };
        self.demand(*operator as u64, place);
        for (number, &(datum, kind)) in data.iter().enumerate() {
            let value = match &rule.parts[datum] {
                Part::Integer(value) => (kind.from_integer)(*value),
                Part::Word(word) => (kind.from_text)(word),
                _ => None,
            };
            value.into_iter().for_each(|value| at(&mut self.data, number).demand(value.fingerprint(), place));
        }
        let (mut sought, is_free) = (children.clone(), operators[*operator].laws == Laws::Free);
        if !is_free {
            sought.sort_by_cached_key(|&child| std::cmp::Reverse(weight(rule, child)));
            sought.truncate(SOUGHT);
        }
        let below = if is_free { &mut self.children } else { &mut self.operands };
        for (number, child) in sought.into_iter().enumerate() {
            at(below, number).insert(operators, (rule, place), child, depth + 1);
        }
    }

    /// Drops the rules that want another key, and returns whether some that want this one are left.
    #[inline]
    fn restrict(&self, key: u64, alive: &mut Bits) -> bool {
        let Ok(case) = self.cases.binary_search_by_key(&key, |case| case.0) else {
            alive.0.iter_mut().zip(&self.demanding.0).for_each(|(own, demanding)| *own &= !demanding);
            return false;
        };
        let mut fitting = 0;
        for ((own, demanding), wanting) in alive.0.iter_mut().zip(&self.demanding.0).zip(&self.cases[case].1.0) {
            fitting |= *own & wanting;
            *own &= !demanding | wanting;
        }
        fitting != 0
    }

    fn filter<V: View>(&self, view: &V, term: &V::Term, alive: &mut Bits, work: &mut Work) {
        let operator = view.operator(term);
        if self.cases.is_empty() || !self.restrict(operator as u64, alive) || !work.charge(1) {
            return;
        }
        for (position, datum) in self.data.iter().zip(crate::view::data(view, term)) {
            if !position.cases.is_empty() {
                position.restrict(datum.fingerprint(), alive);
            }
        }
        if V::OPERATORS[operator].laws == Laws::Free {
            return self
                .children
                .iter()
                .zip(children(view, term))
                .for_each(|(own, child)| own.filter(view, child, alive, work));
        }
        let mut operands = Few::new();
        let nested = if V::OPERATORS[operator].is_associative() { operator } else { usize::MAX };
        flatten(view, nested, children(view, term), work, |operand, _| operands.push(operand));
        for position in &self.operands {
            let mut wanting = alive.with(&position.demanding, |a, b| a & b);
            for operand in &operands {
                let mut served = wanting;
                position.filter(view, operand, &mut served, work);
                wanting = wanting.with(&served, |a, b| a & !b);
            }
            *alive = alive.with(&wanting, |a, b| a & !b);
        }
    }
}

/// Up to 1,024 rules with one root.
#[derive(Clone, Default)]
pub(super) struct Net {
    /// By place, the number of each.
    pub rules: Vec<usize>,
    root: Position,
}

impl Net {
    pub fn is_full(&self) -> bool {
        self.rules.len() == 64 * WORDS
    }

    pub fn insert(&mut self, operators: &[Operator], rule: &Rule, number: usize) {
        self.root.insert(operators, (rule, self.rules.len()), rule.left, 0);
        self.rules.push(number);
    }

    /// The rules that may match.
    pub fn candidates<V: View>(&self, view: &V, subject: &V::Term, work: &mut Work) -> Bits {
        let mut alive = self.root.demanding;
        self.root.filter(view, subject, &mut alive, work);
        alive
    }
}
