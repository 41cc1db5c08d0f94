//! A discrimination net over all left sides, which leaves only a few of them to be matched.
//!
//! Below an operator with laws it asks only that some operand looks like each of the two largest
//! parts of the pattern. So it may offer a rule that does not match, but never misses one.

use smallvec::{SmallVec, smallvec};

use super::rule::{Id, Part, Rule};
use crate::operands::flatten;
use crate::view::{children, data};
use crate::{Laws, Operator, View, Work};

/// How many positions of a left side are looked at.
const LONGEST: usize = 24;
/// How many operands of a pattern with laws are.
const SOUGHT: usize = 2;
const NONE: u32 = u32::MAX;

/// An operator with the number of its children, or the fingerprint of a datum.
type Key = u64;

fn key(operator: usize, children: usize) -> Key {
    (operator as u64) << 32 | children as u64
}

struct Node {
    /// Where a pattern goes on that has a variable here.
    any: u32,
    /// Sorted.
    cases: Vec<(Key, u32)>,
    rules: Vec<u32>,
}

pub(super) struct Net(Vec<Node>);

impl Default for Net {
    fn default() -> Self {
        Self(vec![Node { any: NONE, cases: Vec::new(), rules: Vec::new() }])
    }
}

/// A position of the subject that is still to be looked at.
enum Position<'a, T> {
    Term(&'a T),
    Datum(&'a dyn crate::Datum),
    /// Any operand of this term.
    Operand(&'a T),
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

/// The keys of a part in preorder; `None` stands for anything.
fn keys(operators: &[Operator], rule: &Rule, part: Option<Id>, found: &mut Vec<Option<Key>>) {
    let Some(Part::Node { operator, data, children }) = part.map(|part| &rule.parts[part]) else {
        return found.push(None);
    };
    let is_free = operators[*operator].laws == Laws::Free;
    found.push(Some(key(*operator, if is_free { children.len() } else { 0 })));
    found.extend(data.iter().map(|&(datum, kind)| match &rule.parts[datum] {
        Part::Integer(value) => (kind.from_integer)(*value).map(|value| value.fingerprint()),
        Part::Word(word) => (kind.from_text)(word).map(|value| value.fingerprint()),
        _ => None,
    }));
    let mut sought: Vec<Option<Id>> = children.iter().copied().map(Some).collect();
    if !is_free {
        sought.sort_by_cached_key(|&child| std::cmp::Reverse(child.map(|child| weight(rule, child))));
        sought.resize(SOUGHT, None);
    }
    sought.into_iter().for_each(|child| keys(operators, rule, child, found));
}

impl Net {
    pub fn insert(&mut self, operators: &[Operator], rule: &Rule, number: u32) {
        let (mut path, mut node) = (Vec::new(), 0);
        keys(operators, rule, Some(rule.left), &mut path);
        path.truncate(LONGEST);
        while path.pop_if(|key| key.is_none()).is_some() {}
        for key in path {
            let new = u32::try_from(self.0.len()).expect("a net has fewer than 2^32 nodes");
            let Node { any, cases, .. } = &mut self.0[node];
            let next = match key.map(|key| (key, cases.binary_search_by_key(&key, |case| case.0))) {
                None => any,
                Some((_, Ok(position))) => &mut cases[position].1,
                Some((key, Err(position))) => {
                    cases.insert(position, (key, NONE));
                    &mut cases[position].1
                }
            };
            *next = new.min(*next);
            node = *next as usize;
            self.0.extend((node == self.0.len()).then(|| Node { any: NONE, cases: Vec::new(), rules: Vec::new() }));
        }
        self.0[node].rules.push(number);
    }

    /// The rules that may match, by falling number.
    pub fn candidates<'a, V: View>(&self, view: &'a V, subject: &'a V::Term, work: &mut Work) -> SmallVec<[u32; 32]> {
        let mut found = SmallVec::new();
        // Lists of positions, with shared tails. A branch has a node, a list, and how many cells it may rely on.
        let mut cells: SmallVec<[(Position<'a, V::Term>, u32); 96]> = SmallVec::new();
        let mut branches: SmallVec<[(u32, u32, usize); 32]> = smallvec![(0, 0, 1)];
        cells.push((Position::Term(subject), NONE));
        while let Some((node, list, length)) = branches.pop().filter(|_| work.charge(1)) {
            cells.truncate(length);
            let Node { any, cases, rules } = &self.0[node as usize];
            rules.iter().for_each(|&rule| found.push(rule));
            let Some(&(ref position, rest)) = cells.get(list as usize) else { continue };
            if *any != NONE {
                branches.push((*any, rest, length));
            }
            let case =
                |key: Key| cases.binary_search_by_key(&key, |case| case.0).ok().map(|position| cases[position].1);
            let mut terms = SmallVec::<[&V::Term; 8]>::new();
            match *position {
                _ if cases.is_empty() => {}
                Position::Datum(datum) => branches.extend(case(datum.fingerprint()).map(|next| (next, rest, length))),
                Position::Term(term) => terms.push(term),
                Position::Operand(term) if V::OPERATORS[view.operator(term)].is_associative() => {
                    flatten(view, view.operator(term), children(view, term), work, |operand, _| terms.push(operand));
                }
                Position::Operand(term) => terms.extend(children(view, term)),
            }
            for term in terms {
                let (operator, start) = (view.operator(term), cells.len());
                let is_free = V::OPERATORS[operator].laws == Laws::Free;
                let Some(next) = case(key(operator, if is_free { children(view, term).count() } else { 0 })) else {
                    continue;
                };
                let mut add = |position| cells.push((position, cells.len() as u32 + 1));
                data(view, term).for_each(|datum| add(Position::Datum(datum)));
                match is_free {
                    true => children(view, term).for_each(|child| add(Position::Term(child))),
                    false => (0..SOUGHT).for_each(|_| add(Position::Operand(term))),
                }
                let first = cells[start..].last_mut().map(|last| last.1 = rest).map_or(rest, |()| start as u32);
                branches.push((next, first, cells.len()));
            }
        }
        found.sort_unstable_by(|a: &u32, b| b.cmp(a));
        found.dedup();
        found
    }
}
