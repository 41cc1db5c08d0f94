//! Which of a list of statements mention a symbol. A note then costs as much as its query, and not as the session.

use eqkit_term::{Map, Set, Symbol};

/// An index of the first so many statements of a list. It is extended when a query needs it.
#[derive(Clone, Default)]
pub(crate) struct Mentions {
    /// The positions under each key, in increasing order. A statement without symbols is under `None`.
    positions: Map<Option<Symbol>, Vec<usize>>,
    /// The keys of each statement.
    keys: Vec<Vec<Option<Symbol>>>,
}

impl Mentions {
    /// Adds the statements up to `count`, given the symbols of each.
    pub fn extend_to(&mut self, count: usize, mut symbols_at: impl FnMut(usize) -> Set<Symbol>) {
        for position in self.keys.len()..count {
            let mut keys = Vec::from_iter(symbols_at(position).into_iter().map(Some));
            if keys.is_empty() {
                keys.push(None);
            }
            for &key in &keys {
                self.positions.entry(key).or_default().push(position);
            }
            self.keys.push(keys);
        }
    }

    /// Forgets the statements from `count` on.
    pub fn truncate(&mut self, count: usize) {
        for key in self.keys.drain(count.min(self.keys.len())..).flatten() {
            self.positions.entry(key).or_default().pop();
        }
    }

    /// The first statement from `start` on that has one of the symbols, or has none at all.
    pub fn first(&self, symbols: &Set<Symbol>, start: usize) -> Option<usize> {
        let first_under = |key: Option<Symbol>| {
            let positions = self.positions.get(&key)?;
            positions.get(positions.partition_point(|&position| position < start)).copied()
        };
        symbols.iter().copied().map(Some).chain([None]).filter_map(first_under).min()
    }
}
