//! Matching modulo A and AU, from left to right: each part of the pattern takes a prefix.

use std::ops::Range;
use std::rc::Rc;

use eqkit_term::{Stop, Substitution, Term};

use super::Sequence;
use crate::matching::{known_value, may_match, succeed_if};
use crate::{Branches, Goal, Remainder, Terms};

/// Past this many parts of unknown length, the others count as short, so that a long pattern is not
/// read again for each part.
const LOOKAHEAD: usize = 16;

/// Both sides, with how many letters of each are matched.
#[derive(Clone, Copy)]
struct Rest {
    theory: Sequence,
    pattern: Term,
    subject: Term,
    parts: usize,
    letters: usize,
}

pub(super) fn start(
    theory: Sequence,
    terms: &mut Terms,
    pattern: Term,
    subject: Term,
    bindings: &Substitution,
) -> Result<Box<dyn Branches>, Stop> {
    Rest { theory, pattern, subject, parts: 0, letters: 0 }.branches(terms, bindings)
}

impl Rest {
    fn pattern<'a>(&'a self, terms: &'a Terms) -> &'a [Term] {
        &self.theory.letters(terms, &self.pattern)[self.parts..]
    }

    fn subject<'a>(&'a self, terms: &'a Terms) -> &'a [Term] {
        &self.theory.letters(terms, &self.subject)[self.letters..]
    }

    /// The lengths that the first part can take, given what the later ones need.
    fn lengths(&self, terms: &Terms, bindings: &Substitution) -> Range<usize> {
        let (pattern, subject) = (self.pattern(terms), self.subject(terms));
        if terms.is_rigid(pattern[0]) {
            return 1..1 + usize::from(subject.first().is_some_and(|&s| may_match(terms, pattern[0], s, bindings)));
        }
        let shortest = usize::from(self.theory.unit.is_none());
        let exact = |&part: &Term| match bindings.get(part) {
            Some(value) => Some(self.theory.letters(terms, &value).len()),
            None => terms.is_rigid(part).then_some(1),
        };
        let (mut needed, mut open, mut later) = (0, 0, pattern[1..].iter());
        while open < LOOKAHEAD
            && let Some(part) = later.next()
        {
            let length = exact(part);
            needed += length.unwrap_or(shortest);
            open += usize::from(length.is_none());
        }
        let Some(longest) = subject.len().checked_sub(needed + later.len() * shortest) else { return 0..0 };
        if open == 0 { longest.max(shortest)..longest + 1 } else { shortest..longest + 1 }
    }
}

impl Remainder for Rest {
    fn branches(&self, terms: &mut Terms, bindings: &Substitution) -> Result<Box<dyn Branches>, Stop> {
        let mut rest = *self;
        while let Some(&part) = rest.pattern(terms).first() {
            let Some(value) = known_value(terms, part, bindings)? else {
                terms.tick(1)?;
                return Ok(Box::new(Prefixes { lengths: rest.lengths(terms, bindings), rest }));
            };
            terms.tick(1 + terms.arguments(value).len() / 64)?;
            let letters = rest.theory.letters(terms, &value);
            if !rest.subject(terms).starts_with(letters) {
                return Ok(succeed_if(false));
            }
            rest = Self { parts: rest.parts + 1, letters: rest.letters + letters.len(), ..rest };
        }
        Ok(succeed_if(rest.subject(terms).is_empty()))
    }
}

struct Prefixes {
    rest: Rest,
    lengths: Range<usize>,
}

impl Branches for Prefixes {
    fn next(&mut self, terms: &mut Terms, goals: &mut Vec<Goal>) -> Result<bool, Stop> {
        let rest = self.rest;
        let (pattern, subject) = (rest.pattern(terms), rest.subject(terms));
        // Looking at the next letter saves building a prefix that cannot do.
        let follower = pattern.get(1).filter(|&&part| terms.is_rigid(part));
        let fits = |&length: &usize| {
            follower.is_none_or(|&part| subject.get(length).is_some_and(|&next| terms.head(next) == terms.head(part)))
        };
        let offered = self.lengths.len();
        let Some(length) = self.lengths.find(fits) else { return terms.tick(offered / 16).map(|()| false) };
        let (part, prefix) = (pattern[0], subject[..length].to_vec());
        goals.push(Goal::Resume(Rc::new(Rest { parts: rest.parts + 1, letters: rest.letters + length, ..rest })));
        goals.push(Goal::Match(part, rest.theory.build(terms, &prefix)?));
        Ok(true)
    }

    fn is_exhausted(&self) -> bool {
        self.lengths.is_empty()
    }
}
