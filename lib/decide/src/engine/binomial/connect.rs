//! Walks the classes of two monomials along the given equations.
//!
//! Where equations keep the degree, each class is finite, and often far smaller than the completed
//! system. The walk is a shortcut beside completion, which decides the goal if the walk does not.

use eqkit_term::{Stop, index};
use eqkit_theory::Terms;
use hashbrown::HashTable;

use crate::engine::Monomial;
use crate::engine::monomial::{Words, packed_divides};
use crate::reason::Reason;

/// How many tries of an equation cost as much as looking up what it leads to.
const LOOKUP: u64 = 6;

fn hash(words: &Words) -> u64 {
    words
        .iter()
        .fold(0, |hash: u64, word| (hash ^ hash >> 29 ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15))
        .rotate_left(26)
}

/// The monomials reached from one end, each with the position and the move that it came by.
#[derive(Default)]
struct Reached {
    steps: Vec<(Words, u32, u32)>,
    positions: HashTable<u32>,
    expanded: usize,
}

impl Reached {
    #[inline]
    fn position(&self, words: &Words, hash: u64) -> Option<u32> {
        self.positions.find(hash, |&position| self.steps[position as usize].0 == *words).copied()
    }

    #[inline]
    fn add(&mut self, words: Words, by: u32) {
        self.steps.push((words, index(self.expanded), by));
        self.positions
            .insert_unique(hash(&words), index(self.steps.len() - 1), |&other| hash(&self.steps[other as usize].0));
    }

    fn moves(&self, end: u32) -> impl Iterator<Item = u32> {
        let positions = std::iter::successors(Some(end), |&position| Some(self.steps[position as usize].1));
        positions.take_while(|&position| position > 0).map(|position| self.steps[position as usize].2)
    }
}

/// A walk from two ends, which can be taken up again.
pub(super) struct Walk {
    pub ends: [Monomial; 2],
    /// Each equation is two moves, and the reverse of a move differs from it in the last bit.
    moves: Vec<(Words, Words)>,
    reached: [Reached; 2],
}

impl Walk {
    /// `None` unless all monomials are packed. The ends must differ.
    pub fn new(equations: &[(Monomial, Monomial, Reason)], ends: [Monomial; 2]) -> Option<Self> {
        let mut reached = [Reached::default(), Reached::default()];
        for (side, end) in reached.iter_mut().zip(&ends) {
            side.add(end.packed()?, u32::MAX);
        }
        let moves = equations.iter().flat_map(|(left, right, _)| [(left, right), (right, left)]);
        Some(Self {
            moves: moves.map(|(from, to)| from.packed().zip(to.packed())).collect::<Option<_>>()?,
            ends,
            reached,
        })
    }

    /// Whether the ends are in one class, if `effort` more tries of a move show it. The positions of the
    /// equations on a path go to `path`.
    pub fn advance(&mut self, terms: &mut Terms, mut effort: u64, path: &mut Vec<usize>) -> Result<Option<bool>, Stop> {
        let [near, far] = &mut self.reached;
        let (mut near, mut far) = (near, far);
        while let Some(rest) = effort.checked_sub(1 + self.moves.len() as u64) {
            effort = rest;
            terms.tick(1 + self.moves.len() / 16)?;
            if near.steps.len() - near.expanded > far.steps.len() - far.expanded {
                std::mem::swap(&mut near, &mut far);
            }
            let Some(&(words, _, arrival)) = near.steps.get(near.expanded) else { return Ok(Some(false)) };
            for (by, (from, to)) in
                (0u32..).zip(&self.moves).filter(|(by, (from, _))| packed_divides(from, &words) && by ^ 1 != arrival)
            {
                effort = effort.saturating_sub(LOOKUP);
                let next: Words = std::array::from_fn(|i| words[i] - from[i] + to[i]);
                if near.position(&next, hash(&next)).is_some() {
                    continue;
                }
                if let Some(meeting) = far.position(&next, hash(&next)) {
                    path.extend(
                        near.moves(index(near.expanded))
                            .chain([by])
                            .chain(far.moves(meeting))
                            .map(|by| by as usize / 2),
                    );
                    return Ok(Some(true));
                }
                near.add(next, by);
            }
            near.expanded += 1;
        }
        Ok(None)
    }
}
