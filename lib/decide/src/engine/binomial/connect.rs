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

/// Whether different ends are in one class, if `effort` tries of an equation show it. A path goes to `used`.
pub(super) fn connect(
    terms: &mut Terms,
    equations: &[(Monomial, Monomial, Reason)],
    ends: [Monomial; 2],
    mut effort: u64,
    used: &mut Vec<Reason>,
) -> Result<Option<bool>, Stop> {
    // Each equation is two moves, and the reverse of a move differs from it in the last bit.
    let moves = equations.iter().flat_map(|(left, right, _)| [(left, right), (right, left)]);
    let moves: Option<Vec<(Words, Words)>> = moves.map(|(from, to)| from.packed().zip(to.packed())).collect();
    let (Some(moves), [Some(first), Some(second)]) = (moves, ends.map(|end| end.packed())) else { return Ok(None) };
    let (mut near, mut far) = (&mut Reached::default(), &mut Reached::default());
    near.add(first, u32::MAX);
    far.add(second, u32::MAX);
    while let Some(rest) = effort.checked_sub(1 + moves.len() as u64) {
        effort = rest;
        terms.tick(1 + moves.len() / 16)?;
        if near.steps.len() > far.steps.len() {
            std::mem::swap(&mut near, &mut far);
        }
        let Some(&(words, _, arrival)) = near.steps.get(near.expanded) else { return Ok(Some(false)) };
        for (by, (from, to)) in
            (0u32..).zip(&moves).filter(|(by, (from, _))| packed_divides(from, &words) && by ^ 1 != arrival)
        {
            effort = effort.saturating_sub(LOOKUP);
            let next: Words = std::array::from_fn(|i| words[i] - from[i] + to[i]);
            if near.position(&next, hash(&next)).is_some() {
                continue;
            }
            if let Some(meeting) = far.position(&next, hash(&next)) {
                let path = near.moves(index(near.expanded)).chain([by]).chain(far.moves(meeting));
                used.extend(path.map(|by| equations[by as usize / 2].2));
                return Ok(Some(true));
            }
            near.add(next, by);
        }
        near.expanded += 1;
    }
    Ok(None)
}
