//! Walks the classes of two monomials along the given equations.
//!
//! Where equations keep the degree, each class is finite, and often far smaller than the completed
//! system. The walk is a shortcut beside completion, which decides the goal if the walk does not.

use eqkit_term::{Map, Stop};
use eqkit_theory::Terms;

use crate::engine::Monomial;
use crate::reason::Reason;

/// The monomials reached from one end, each with the position and the reason that it came by.
struct Reached {
    steps: Vec<(Monomial, usize, Reason)>,
    positions: Map<Monomial, usize>,
    expanded: usize,
}

impl Reached {
    fn path(&self, end: usize) -> impl Iterator<Item = Reason> {
        std::iter::successors(Some(end), |&position| (position > 0).then(|| self.steps[position].1))
            .map(|position| self.steps[position].2)
    }
}

/// Whether the ends are in one class, if `effort` tries of an equation show it. A path goes to `used`.
pub(super) fn connect(
    terms: &mut Terms,
    equations: &[(Monomial, Monomial, Reason)],
    ends: [Monomial; 2],
    effort: u64,
    used: &mut Vec<Reason>,
) -> Result<Option<bool>, Stop> {
    let cost = equations.len() * ends[0].width();
    let start = |end: Monomial| Reached {
        positions: Map::from_iter([(end.clone(), 0)]),
        steps: vec![(end, 0, Reason::TRIVIAL)],
        expanded: 0,
    };
    let [mut near, mut far] = ends.map(start);
    for _ in 0..effort / (1 + cost as u64) {
        terms.tick(1 + cost / 4)?;
        if near.steps.len() > far.steps.len() {
            std::mem::swap(&mut near, &mut far);
        }
        let Some((monomial, ..)) = near.steps.get(near.expanded).cloned() else { return Ok(Some(false)) };
        for (from, to, reason) in
            equations.iter().flat_map(|(left, right, reason)| [(left, right, *reason), (right, left, *reason)])
        {
            if !from.divides(&monomial) {
                continue;
            }
            let next = monomial.without(from).with(to)?;
            if *near.positions.entry(next.clone()).or_insert(near.steps.len()) < near.steps.len() {
                continue;
            }
            if let Some(&meeting) = far.positions.get(&next) {
                used.extend(near.path(near.expanded).chain([reason]).chain(far.path(meeting)));
                return Ok(Some(true));
            }
            near.steps.push((next, near.expanded, reason));
        }
        near.expanded += 1;
    }
    Ok(None)
}
