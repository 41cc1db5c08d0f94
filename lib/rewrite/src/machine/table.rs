//! A map from addresses or ids to words, as an array.

use std::ops::Range;

/// Entries are stored plus one, so that a long gap is fresh memory that nothing has to touch.
#[derive(Default)]
pub(super) struct Table(Vec<u32>);

/// A shorter gap is cheaper to fill.
const LONG_GAP: usize = 1 << 16;

impl Table {
    /// No entry is at this position or after it.
    pub fn end(&self) -> usize {
        self.0.len()
    }

    #[inline]
    pub fn get(&self, position: u32) -> Option<u32> {
        self.0.get(position as usize)?.checked_sub(1)
    }

    #[inline]
    pub fn set(&mut self, position: u32, word: u32) {
        if self.end() <= position as usize {
            self.extend(position as usize + 64);
        }
        self.0[position as usize] = word + 1;
    }

    fn extend(&mut self, end: usize) {
        if end < 2 * self.end() + LONG_GAP {
            return self.0.resize(end, 0);
        }
        let old = std::mem::replace(&mut self.0, vec![0; end]);
        self.0[..old.len()].copy_from_slice(&old);
    }

    pub fn remove(&mut self, positions: Range<usize>) {
        self.0.iter_mut().take(positions.end).skip(positions.start).for_each(|entry| *entry = 0);
    }

    pub fn words(&self) -> impl Iterator<Item = u32> {
        self.0.iter().filter_map(|entry| entry.checked_sub(1))
    }

    /// Replaces each word by a function of its position and itself.
    pub fn update(&mut self, mut new: impl FnMut(u32, u32) -> u32) {
        for (position, entry) in (0..).zip(&mut self.0).filter(|entry| *entry.1 != 0) {
            *entry = new(position, *entry - 1) + 1;
        }
    }
}
