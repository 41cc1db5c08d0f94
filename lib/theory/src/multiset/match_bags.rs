//! Matching modulo AC and ACU.
//!
//! Settled parts of the pattern are subtracted first, then rigid aliens each take one element, and
//! the variables share out the rest. Multiplicities are counted before anything is enumerated.

use std::cmp::Reverse;
use std::rc::Rc;

use eqkit_term::{Stop, Substitution, Term};
use num_integer::Integer;
use smallvec::SmallVec;

use super::{Elements, Multiset};
use crate::matching::{breadth, known_value, may_match, only, succeed_if};
use crate::{Branches, Goal, Remainder, Terms};

/// What is left of both sides, without the part of the pattern that is being chosen for.
struct Problem {
    theory: Multiset,
    pattern: Elements,
    subject: Elements,
}

/// A problem, less what the chosen part has taken, as `(position in the subject, count)`.
struct Rest(Rc<Problem>, SmallVec<[(usize, u32); 8]>);

impl Remainder for Rest {
    fn branches(&self, terms: &mut Terms, bindings: &Substitution) -> Result<Box<dyn Branches>, Stop> {
        let mut subject = Elements::from_slice(&self.0.subject);
        self.1.iter().for_each(|&(position, count)| subject[position].1 -= count);
        start(self.0.theory, terms, &self.0.pattern, subject, bindings)
    }

    fn breadth(&self, terms: &Terms, bindings: &Substitution) -> usize {
        breadth(terms, self.0.pattern.iter().map(|part| part.0), self.0.subject.len(), bindings)
    }
}

pub(super) fn start(
    theory: Multiset,
    terms: &mut Terms,
    pattern: &[(Term, u32)],
    mut subject: Elements,
    bindings: &Substitution,
) -> Result<Box<dyn Branches>, Stop> {
    terms.tick(pattern.len() + subject.len())?;
    let (mut open, mut settled) = (Elements::new(), Elements::new());
    for &(part, copies) in pattern {
        match known_value(terms, part, bindings)? {
            Some(value) => theory.flatten(terms, value, copies, &mut settled)?,
            None => open.push((part, copies)),
        }
    }
    for (alien, count) in settled {
        match subject.binary_search_by_key(&alien, |element| element.0) {
            Ok(found) if subject[found].1 >= count => subject[found].1 -= count,
            _ => return Ok(succeed_if(false)),
        }
    }
    subject.retain(|element| element.1 > 0);
    if open.is_empty() || !counts_fit(theory, terms, &open, &subject) {
        return Ok(succeed_if(open.is_empty() && subject.is_empty()));
    }
    if let Some((chosen, candidates)) = most_constrained_alien(terms, &open, &subject, bindings)? {
        let (alien, copies) = open.remove(chosen);
        let problem = Rc::new(Problem { theory, pattern: open, subject });
        return Ok(Box::new(AlienChoice { problem, alien, copies, candidates: candidates.into_iter() }));
    }
    let divisor = open.iter().fold(0, |divisor, part| part.1.gcd(&divisor));
    let least = open.iter().map(|part| part.1).min().unwrap_or(1);
    if least > 1 && subject.iter().any(|element| element.1 % divisor != 0 || element.1 < least) {
        return Ok(succeed_if(false));
    }
    let chosen = (0..open.len()).min_by_key(|&i| (Reverse(open[i].1), terms.is_variable(open[i].0))).unwrap_or(0);
    let (part, copies) = open.remove(chosen);
    if open.is_empty() {
        subject.iter_mut().for_each(|element| element.1 /= copies);
        return Ok(only(part, theory.build(terms, &mut subject)?));
    }
    // A rule takes the first matcher, so that gives a repeated variable all it can have, and others half.
    let first = |i: usize| match subject[i].1 {
        count if copies > 1 => count / copies,
        count if i.is_multiple_of(2) => count.div_ceil(2),
        count => count / 2,
    };
    let shares = (0..subject.len())
        .filter(|&i| subject[i].1 >= copies)
        .map(|i| Share { position: i, taken: 0, first: first(i) })
        .collect();
    let reserved = if theory.unit.is_none() { total(&open) } else { 0 };
    let room = total(&subject).saturating_sub(reserved) / u64::from(copies);
    let problem = Rc::new(Problem { theory, pattern: open, subject });
    Ok(Box::new(ShareChoice { problem, part, copies, shares, room, started: false }))
}

fn total(elements: &[(Term, u32)]) -> u64 {
    elements.iter().map(|element| u64::from(element.1)).sum()
}

fn counts_fit(theory: Multiset, terms: &Terms, pattern: &[(Term, u32)], subject: &[(Term, u32)]) -> bool {
    let needed = pattern.iter().filter(|part| theory.unit.is_none() || terms.is_rigid(part.0));
    let (least, most) = needed.fold((0, 0), |(sum, most), part| (sum + u64::from(part.1), part.1.max(most)));
    let available = total(subject);
    let is_exact = pattern.iter().all(|part| terms.is_rigid(part.0));
    (least == available || (least < available && !is_exact)) && (most == 0 || subject.iter().any(|e| e.1 >= most))
}

/// The rigid alien with the fewest candidates; one with none if some cannot all be served.
fn most_constrained_alien(
    terms: &mut Terms,
    pattern: &[(Term, u32)],
    subject: &[(Term, u32)],
    bindings: &Substitution,
) -> Result<Option<(usize, Vec<usize>)>, Stop> {
    /// In a long pattern only so many aliens are compared.
    const CONSIDERED: usize = 16;
    let mut best: Option<(usize, Vec<usize>)> = None;
    let rigid: SmallVec<[usize; 8]> = (0..pattern.len()).filter(|&i| terms.is_rigid(pattern[i].0)).collect();
    for &position in rigid.iter().take(CONSIDERED) {
        terms.tick(subject.len())?;
        let (alien, copies) = pattern[position];
        let fits = |&i: &usize| subject[i].1 >= copies && may_match(terms, alien, subject[i].0, bindings);
        let with_head = |side: &[(Term, u32)]| -> u64 {
            side.iter().filter(|e| terms.head(e.0) == terms.head(alien)).map(|e| u64::from(e.1)).sum()
        };
        if rigid.len() > 1 && with_head(pattern) > with_head(subject) {
            return Ok(Some((position, Vec::new())));
        }
        let candidates: Vec<usize> = (0..subject.len()).filter(fits).collect();
        if candidates.len() <= 1 {
            return Ok(Some((position, candidates)));
        }
        if best.as_ref().is_none_or(|best| candidates.len() < best.1.len()) {
            best = Some((position, candidates));
        }
    }
    Ok(best)
}

/// Which element a rigid alien matches.
struct AlienChoice {
    problem: Rc<Problem>,
    alien: Term,
    copies: u32,
    candidates: std::vec::IntoIter<usize>,
}

impl Branches for AlienChoice {
    fn next(&mut self, _: &mut Terms, goals: &mut Vec<Goal>) -> Result<bool, Stop> {
        let Some(position) = self.candidates.next() else { return Ok(false) };
        goals.push(Goal::Resume(Rc::new(Rest(self.problem.clone(), [(position, self.copies)][..].into()))));
        goals.push(Goal::Match(self.alien, self.problem.subject[position].0));
        Ok(true)
    }

    fn is_exhausted(&self) -> bool {
        self.candidates.len() == 0
    }
}

/// Which elements a variable, or an alien that can collapse, takes.
struct ShareChoice {
    problem: Rc<Problem>,
    part: Term,
    copies: u32,
    shares: Vec<Share>,
    /// How many more elements it can take, and still leave one for each copy of the other parts.
    room: u64,
    started: bool,
}

/// How many copies of one element are taken. It counts round, from `first` back to `first`.
struct Share {
    position: usize,
    taken: u32,
    first: u32,
}

impl ShareChoice {
    /// Counts with the shares as digits, and skips the numbers that there is no room for.
    fn advance(&mut self) -> bool {
        let changed = if std::mem::replace(&mut self.started, true) { self.carry() } else { Some(self.shares.len()) };
        let Some(changed) = changed else { return false };
        for share in self.shares[..changed].iter_mut().rev() {
            share.taken = if u64::from(share.first) <= self.room { share.first } else { 0 };
            self.room -= u64::from(share.taken);
        }
        true
    }

    /// Moves on the lowest share that has a value left, and gives back what those below it have.
    fn carry(&mut self) -> Option<usize> {
        self.shares.iter_mut().position(|share| {
            let can_grow = self.room > 0 && share.taken < self.problem.subject[share.position].1 / self.copies;
            let next = if can_grow { share.taken + 1 } else { 0 };
            let moves_on = next != share.first && (can_grow || share.taken >= share.first);
            self.room += u64::from(share.taken);
            share.taken = if moves_on { next } else { 0 };
            self.room -= u64::from(share.taken);
            moves_on
        })
    }
}

impl Branches for ShareChoice {
    fn next(&mut self, terms: &mut Terms, goals: &mut Vec<Goal>) -> Result<bool, Stop> {
        while self.advance() {
            terms.tick(self.shares.len())?;
            let Problem { theory, pattern, subject } = &*self.problem;
            let taken = self.shares.iter().filter(|share| share.taken > 0);
            let mut value: Elements = taken.clone().map(|share| (subject[share.position].0, share.taken)).collect();
            if value.is_empty() && theory.unit.is_none() {
                continue;
            }
            let taken = taken.map(|share| (share.position, share.taken * self.copies));
            if let [(last, 1)] = pattern[..] {
                // The common case needs no further choice.
                let mut rest = Elements::from_slice(subject);
                taken.for_each(|(position, count)| rest[position].1 -= count);
                goals.push(Goal::Match(last, theory.build(terms, &mut rest)?));
            } else {
                goals.push(Goal::Resume(Rc::new(Rest(self.problem.clone(), taken.collect()))));
            }
            goals.push(Goal::Match(self.part, theory.build(terms, &mut value)?));
            return Ok(true);
        }
        Ok(false)
    }
}
