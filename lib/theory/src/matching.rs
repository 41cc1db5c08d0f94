//! The protocol between the matching machine and the matchers of regular theories.
//!
//! A matcher makes one choice at a time and hands the consequences back as goals, so that what one
//! theory binds narrows the choices of all the others.

use std::rc::Rc;

use eqkit_term::{Stop, Substitution, Term};

use crate::Terms;

/// Something that remains to be matched.
#[derive(Clone)]
pub enum Goal {
    /// A pattern and its subject.
    Match(Term, Term),
    /// The rest of a problem that a theory has begun.
    Resume(Rc<dyn Remainder>),
}

/// The rest of a matching problem, after a choice.
pub trait Remainder {
    /// The ways to go on, given what has been bound since.
    fn branches(&self, terms: &mut Terms, bindings: &Substitution) -> Result<Box<dyn Branches>, Stop>;

    /// A guess at how wide the next choice is, on the scale of [`breadth`].
    fn breadth(&self, _terms: &Terms, _bindings: &Substitution) -> usize {
        1
    }
}

/// A guess at how wide the choice is when `parts` share `width` elements. A forced one has 0.
pub fn breadth(terms: &Terms, parts: impl Iterator<Item = Term>, width: usize, bindings: &Substitution) -> usize {
    let open = parts.filter(|&part| !terms.is_ground(part) && bindings.get(part).is_none());
    match open.fold((0, false), |(count, rigid), part| (count + 1, rigid || terms.is_rigid(part))) {
        (0 | 1, _) => 0,
        (_, true) => width,
        (count, false) => 4 * count * width,
    }
}

/// The alternatives of one choice. The terms that `next` makes may be gone at its next call.
pub trait Branches {
    /// Adds the goals of the next alternative, or returns `false` if there is none.
    fn next(&mut self, terms: &mut Terms, goals: &mut Vec<Goal>) -> Result<bool, Stop>;

    /// Whether it is known that there is no further alternative.
    fn is_exhausted(&self) -> bool {
        false
    }
}

/// At most one alternative, with at most one goal.
enum Forced {
    Fail,
    Succeed(Option<Goal>),
}

impl Branches for Forced {
    fn next(&mut self, _: &mut Terms, goals: &mut Vec<Goal>) -> Result<bool, Stop> {
        let Self::Succeed(goal) = std::mem::replace(self, Self::Fail) else { return Ok(false) };
        goals.extend(goal);
        Ok(true)
    }

    fn is_exhausted(&self) -> bool {
        matches!(self, Self::Fail)
    }
}

pub(crate) fn succeed_if(condition: bool) -> Box<dyn Branches> {
    Box::new(if condition { Forced::Succeed(None) } else { Forced::Fail })
}

pub(crate) fn only(pattern: Term, subject: Term) -> Box<dyn Branches> {
    Box::new(Forced::Succeed(Some(Goal::Match(pattern, subject))))
}

/// The value of a part of a pattern, if it is settled and cheap to tell.
pub(crate) fn known_value(terms: &mut Terms, part: Term, bindings: &Substitution) -> Result<Option<Term>, Stop> {
    if terms.is_ground(part) {
        return Ok(Some(part));
    }
    if terms.is_variable(part) || terms.is_rigid(part) {
        return Ok(bindings.get(part));
    }
    let open = terms.subterms([part], |term| !terms.is_ground(term));
    terms.tick(open.len() / 4)?;
    let is_bound = open.into_iter().all(|term| !terms.is_variable(term) || bindings.get(term).is_some());
    is_bound.then(|| terms.substitute(part, bindings)).transpose()
}

/// A quick test, by the roots and one level below, of whether a rigid pattern can match.
#[inline]
pub(crate) fn may_match(terms: &Terms, pattern: Term, subject: Term, bindings: &Substitution) -> bool {
    let fits = |(&part, &value): (&Term, &Term)| match terms.is_variable(part) {
        true => bindings.get(part).is_none_or(|bound| bound == value),
        false => !terms.is_ground(part) || part == value,
    };
    terms.head(pattern) == terms.head(subject)
        && (terms.theory_of(pattern).is_some()
            || terms.arguments(pattern).iter().zip(terms.arguments(subject)).all(fits))
}
