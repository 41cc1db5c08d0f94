//! A discrimination net: finds, among many patterns, the few that can match a term.
//!
//! It looks at the free symbols near the root, and at no more of a theory's term than its root. So
//! it may offer a pattern that does not match, but never misses one that does.

use eqkit_term::{Symbol, Term, View, index};
use eqkit_theory::Terms;
use smallvec::{SmallVec, smallvec};

/// How many positions of a pattern are looked at.
const LONGEST: usize = 48;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Key {
    Any,
    Symbol(Symbol),
    Number(Term),
}

#[derive(Clone)]
struct Node<V> {
    /// Sorted.
    children: SmallVec<[(Key, u32); 2]>,
    values: Vec<V>,
}

/// Patterns, each with a value.
#[derive(Clone)]
pub struct Net<V>(Vec<Node<V>>);

impl<V> Default for Net<V> {
    fn default() -> Self {
        Self(vec![Node { children: SmallVec::new(), values: Vec::new() }])
    }
}

/// The key of a term whose variables are constants, and the terms that come after it.
#[inline]
fn open(terms: &Terms, term: Term) -> (Key, &[Term]) {
    match terms.view(term) {
        View::Variable(_) | View::Fresh(_) => (Key::Any, &[]),
        View::Number(_) => (Key::Number(term), &[]),
        View::Apply(symbol, arguments) if terms.signature.symbol(symbol).theory.is_none() => {
            (Key::Symbol(symbol), arguments)
        }
        View::Apply(symbol, _) | View::Bag(symbol, ..) | View::Sum(symbol, ..) => (Key::Symbol(symbol), &[]),
    }
}

impl<V: Copy> Net<V> {
    /// Adds a pattern.
    pub fn insert(&mut self, terms: &Terms, pattern: Term, value: V) {
        let (mut keys, mut pending) = (Vec::new(), vec![pattern]);
        while let Some(term) = pending.pop().filter(|_| keys.len() < LONGEST) {
            let (key, arguments) = if terms.is_rigid(term) { open(terms, term) } else { (Key::Any, &[][..]) };
            keys.push(key);
            pending.extend(arguments.iter().rev());
        }
        while keys.pop_if(|key| *key == Key::Any).is_some() {}
        let mut node = 0;
        for key in keys {
            let next = index(self.0.len());
            let children = &mut self.0[node].children;
            node = match children.binary_search_by_key(&key, |child| child.0) {
                Ok(position) => children[position].1 as usize,
                Err(position) => {
                    children.insert(position, (key, next));
                    self.0.push(Node { children: SmallVec::new(), values: Vec::new() });
                    next as usize
                }
            };
        }
        self.0[node].values.push(value);
    }

    /// Passes on the value of each pattern that may match `subject`.
    pub fn generalizations(&self, terms: &Terms, subject: Term, mut found: impl FnMut(V)) {
        // Lists of the subterms that are still to come, with shared tails.
        let mut lists: SmallVec<[(Term, u32); 32]> = smallvec![(subject, u32::MAX)];
        let mut branches: SmallVec<[(u32, u32); 16]> = smallvec![(0, 0)];
        while let Some((node, list)) = branches.pop() {
            let Node { children, values } = &self.0[node as usize];
            values.iter().copied().for_each(&mut found);
            let Some(&(first_key, first)) = children.first() else { continue };
            let Some(&(term, mut rest)) = lists.get(list as usize) else { continue };
            branches.extend((first_key == Key::Any).then_some((first, rest)));
            let (key, arguments) = open(terms, term);
            if let Ok(position) = children.binary_search_by_key(&key, |child| child.0)
                && key != Key::Any
            {
                for &argument in arguments.iter().rev() {
                    lists.push((argument, rest));
                    rest = index(lists.len() - 1);
                }
                branches.push((children[position].1, rest));
            }
        }
    }
}
