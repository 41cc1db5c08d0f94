//! The wreath-product orders on words, of which shortlex and the recursive path order are the two extremes.

use std::cmp::Ordering;

use super::Letter;

/// Where a comparison looks first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    FromLeft,
    FromRight,
}

/// Each letter has a level. Two words are compared by their letters of the highest level, in the shortlex order.
/// If those are the same, the first two stretches between them that differ decide.
pub(super) struct WreathOrder {
    ascending: Vec<Letter>,
    /// By letter, its place in `ascending`.
    ranks: Vec<usize>,
    /// So many of the least letters share one level. Each other letter has a level of its own.
    lowest_level: usize,
    direction: Direction,
}

impl WreathOrder {
    pub fn new(ascending: Vec<Letter>, lowest_level: usize, direction: Direction) -> Self {
        let mut ranks = vec![0; ascending.len()];
        for (rank, &letter) in ascending.iter().enumerate() {
            ranks[letter as usize] = rank;
        }
        Self { ascending, ranks, lowest_level, direction }
    }

    fn ranked(&self, word: &[Letter]) -> Vec<usize> {
        let mut ranks = Vec::from_iter(word.iter().map(|&letter| self.ranks[letter as usize]));
        if self.direction == Direction::FromRight {
            ranks.reverse();
        }
        ranks
    }

    pub fn compare(&self, first: &[Letter], second: &[Letter]) -> Ordering {
        let ranked = [self.ranked(first), self.ranked(second)];
        let mut stretches = [&ranked[0][..], &ranked[1][..]];
        loop {
            let [first, second] = stretches;
            let Some(top) = first.iter().chain(second).max().filter(|&&top| top >= self.lowest_level) else {
                return first.len().cmp(&second.len()).then_with(|| first.cmp(second));
            };
            let [first_count, second_count] = stretches.map(|word| word.iter().filter(|&rank| rank == top).count());
            if first_count != second_count {
                return first_count.cmp(&second_count);
            }
            let mut between = first.split(|rank| rank == top).zip(second.split(|rank| rank == top));
            let Some(different) = between.find(|(first, second)| first != second) else { return Ordering::Equal };
            stretches = different.into();
        }
    }

    pub fn describe(&self, name: impl Fn(Letter) -> String) -> String {
        let mut chain = String::new();
        for (rank, &letter) in self.ascending.iter().enumerate().rev() {
            chain += &name(letter);
            if rank > 0 {
                chain += if rank >= self.lowest_level { " >> " } else { " > " };
            }
        }
        let is_shortlex = self.lowest_level >= self.ascending.len();
        let kind = if is_shortlex { "the shortlex order" } else { "the wreath-product order" };
        let direction = if self.direction == Direction::FromRight { ", from right to left" } else { "" };
        format!("{kind} with {chain}{direction}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_order_is_total_and_kept_by_concatenation() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let direction = if random.bool() { Direction::FromLeft } else { Direction::FromRight };
            let order = WreathOrder::new(vec![2, 0, 1], random.usize(..=3), direction);
            let [a, b, c] = [(); 3].map(|()| Vec::from_iter((0..random.usize(..5)).map(|_| random.u32(..3))));
            let found = order.compare(&a, &b);
            assert_eq!(found.is_eq(), a == b);
            assert_eq!(order.compare(&b, &a), found.reverse());
            assert_eq!(order.compare(&[&a[..], &c].concat(), &[&b[..], &c].concat()), found);
            assert_eq!(order.compare(&[&c[..], &a].concat(), &[&c[..], &b].concat()), found);
            assert!(order.compare(&a, &[]).is_ge());
            assert!(order.compare(&b, &c) != found || order.compare(&a, &c) == found);
        }
    }
}
