//! Finite maps from terms to terms that remember the order of their entries.

use crate::{Map, Term};

/// Up to this many entries are found by a scan.
const SCANNED: usize = 16;

/// A map from terms, usually variables, to terms. The newest entries can be taken back.
#[derive(Clone, Debug, Default)]
pub struct Substitution {
    entries: Vec<(Term, Term)>,
    /// The entries after the first `SCANNED`.
    overflow: Map<Term, Term>,
}

impl Substitution {
    /// The value of `key`.
    #[inline]
    pub fn get(&self, key: Term) -> Option<Term> {
        let scanned = self.entries.iter().take(SCANNED).find(|entry| entry.0 == key).map(|entry| entry.1);
        if self.entries.len() <= SCANNED { scanned } else { scanned.or_else(|| self.overflow.get(&key).copied()) }
    }

    /// Gives a value to `key`, which must have none.
    #[inline]
    pub fn bind(&mut self, key: Term, value: Term) {
        debug_assert!(self.get(key).is_none());
        if self.entries.len() >= SCANNED {
            self.overflow.insert(key, value);
        }
        self.entries.push((key, value));
    }

    /// The entries, oldest first.
    pub fn entries(&self) -> &[(Term, Term)] {
        &self.entries
    }

    /// Keeps only the oldest `length` entries.
    #[inline]
    pub fn truncate(&mut self, length: usize) {
        for (key, _) in self.entries.iter().skip(length.max(SCANNED)) {
            self.overflow.remove(key);
        }
        self.entries.truncate(length);
    }
}

impl FromIterator<(Term, Term)> for Substitution {
    fn from_iter<I: IntoIterator<Item = (Term, Term)>>(entries: I) -> Self {
        let mut substitution = Self::default();
        entries.into_iter().for_each(|(key, value)| substitution.bind(key, value));
        substitution
    }
}
