//! Strategies and reduction below the root: on every operand of a term, or on one of them.

use eqkit_term::{Stop, Term, View};

use super::engine::{Closure, Continuation, Engine, Frame, Task};
use crate::copies::{Mixtures, Repeated, with_totals};

/// The operand of a term that is being worked on. All operands are in [`Engine::operands`] from `start` on.
#[derive(Clone, Copy)]
pub(super) struct Operand {
    pub parent: Term,
    start: usize,
    count: usize,
    pub place: usize,
}

impl Operand {
    fn following(self) -> Option<Self> {
        (self.place + 1 < self.count).then_some(Self { place: self.place + 1, ..self })
    }
}

/// To which operands a strategy that takes one of them goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Descent {
    /// To each in turn, and in a sum to one copy of it.
    Any,
    /// To the first on which it has results. It is repeated until it fails, so in a sum it takes all copies in one
    /// round, which costs the same for any coefficient.
    Leftmost,
}

impl<'a> Engine<'a, '_> {
    pub(super) fn first_operand(&mut self, parent: Term) -> Result<Option<Operand>, Stop> {
        if let View::Bag(_, _, counts) = self.terms.view(parent) {
            self.terms.budget.admit(counts.iter().map(|&count| 64 * count as usize).sum())?;
        }
        self.terms.tick(self.terms.arguments(parent).len() / 16)?;
        self.settled.descend(self.terms, parent);
        let start = self.operands.len();
        self.operands.extend(self.terms.operands(parent));
        let count = self.operands.len() - start;
        Ok((count > 0).then_some(Operand { parent, start, count, place: 0 }))
    }

    /// Applies a strategy to one operand, and leaves the later ones as an alternative.
    pub(super) fn descend(&mut self, closure: Closure<'a>, operand: Operand, descent: Descent) -> Task<'a> {
        if let Some(following) = operand.following() {
            let later = Task::Descend(closure, following, descent);
            match descent {
                Descent::Any => self.offer(later),
                Descent::Leftmost => self.otherwise(later),
            }
        }
        self.push(Frame::Replace(operand, descent));
        if descent == Descent::Leftmost {
            self.mix_copies(operand);
        }
        Task::Apply(closure, self.operands[operand.start + operand.place])
    }

    /// The parent with the result for one operand.
    pub(super) fn replaced(&mut self, operand: Operand, descent: Descent, result: Term) -> Result<Task<'a>, Stop> {
        let Operand { parent, start, count, place } = operand;
        let mut operands = self.operands[start..start + count].to_vec();
        operands[place] = result;
        let rebuilt = match (Repeated::at(self.terms, parent, place), descent) {
            (None, _) => self.with_operands(parent, &operands)?,
            (Some(summand), Descent::Any) => summand.with_one_replaced(self.terms, result)?,
            (Some(_), Descent::Leftmost) => {
                let totals = Vec::from_iter((0..count).map(|other| other == place));
                with_totals(self.terms, parent, &operands, &totals)?
            }
        };
        Ok(after_change(parent, rebuilt))
    }

    /// Applies a strategy to every operand, or without one reduces them.
    pub(super) fn each(&mut self, term: Term, closure: Option<Closure<'a>>) -> Result<Task<'a>, Stop> {
        Ok(self.first_operand(term)?.map_or(Task::Return(term), |operand| self.visit(operand, closure, None)))
    }

    fn visit(
        &mut self,
        operand: Operand,
        closure: Option<Closure<'a>>,
        before: Option<(Term, Continuation)>,
    ) -> Task<'a> {
        self.push(Frame::Each(operand, closure, before));
        let term = self.operands[operand.start + operand.place];
        let Some(closure) = closure else { return Task::Reduce(term) };
        self.mix_copies(operand);
        Task::Apply(closure, term)
    }

    /// Goes on after the [`Frame::Each`] at `frame` has its result: to the next operand, or to the parent.
    pub(super) fn visited(&mut self, frame: Continuation, result: Term) -> Result<Task<'a>, Stop> {
        let Frame::Each(operand, closure, mut before) = self.frames[frame].0 else {
            unreachable!("the frame is that of an operand")
        };
        if let Some(following) = operand.following() {
            return Ok(self.visit(following, closure, Some((result, frame))));
        }
        let mut operands = vec![result];
        while let Some((earlier, earlier_frame)) = before {
            operands.push(earlier);
            before = if let Frame::Each(.., before) = self.frames[earlier_frame].0 { before } else { None };
        }
        operands.reverse();

        let parent = operand.parent;
        let rebuilt = if closure.is_some() && matches!(self.terms.view(parent), View::Sum(..)) {
            let is_repeated = |place| Repeated::at(self.terms, parent, place).is_some();
            let totals = Vec::from_iter((0..operand.count).map(is_repeated));
            with_totals(self.terms, parent, &operands, &totals)?
        } else {
            self.with_operands(parent, &operands)?
        };
        if closure.is_none() && rebuilt != parent {
            // The new term is reduced from the start, which makes the look at the root needless.
            self.next = self.frames[self.next].1;
        }
        Ok(after_change(parent, rebuilt))
    }

    /// If the operand is a repeated summand, has the results for it turned into totals of all its copies.
    fn mix_copies(&mut self, operand: Operand) {
        if Repeated::at(self.terms, operand.parent, operand.place).is_some() {
            self.results_of_copies.push(Vec::new());
            self.push(Frame::Copies(operand, self.results_of_copies.len() - 1));
        }
    }

    /// Takes a result for a repeated summand. Each copy may become that one, or any that came before it.
    pub(super) fn result_for_copies(&mut self, operand: Operand, list: usize, result: Term) -> Result<Task<'a>, Stop> {
        let summand = Repeated::at(self.terms, operand.parent, operand.place).expect("the frame is that of one");
        let results = &mut self.results_of_copies[list];
        self.terms.tick(results.len())?;
        if results.contains(&result) {
            return Ok(Task::Fail);
        }
        results.push(result);
        Ok(match results.len() {
            1 => Task::Return(summand.total(self.terms, result)?),
            _ => Task::Mix(Box::new(Mixtures::new(summand, results.clone()))),
        })
    }

    pub(super) fn next_mixture(&mut self, mut mixtures: Box<Mixtures>) -> Result<Task<'a>, Stop> {
        let total = mixtures.next(self.terms)?;
        if !mixtures.is_exhausted() {
            self.offer(Task::Mix(mixtures));
        }
        Ok(Task::Return(total))
    }

    fn with_operands(&mut self, parent: Term, operands: &[Term]) -> Result<Term, Stop> {
        match self.terms.view(parent) {
            View::Bag(symbol, ..) => self.terms.apply(symbol, operands),
            _ => self.terms.rebuild(parent, operands),
        }
    }
}

/// If an operand has changed, there was a step, and so the whole is reduced.
fn after_change<'a>(parent: Term, rebuilt: Term) -> Task<'a> {
    if rebuilt == parent { Task::Return(parent) } else { Task::Reduce(rebuilt) }
}
