//! The instructions that match modulo theories: by a rule's greedy plan, or else by the general matcher.

use std::rc::Rc;

use eqkit_combine::{Matcher, Settings};
use eqkit_term::Stop;
use eqkit_theory::Gap;

use super::Machine;
use super::heap::draft;
use crate::code::{List, Register};
use crate::greedy::Picks;
use crate::summands::Summands;

pub(super) enum Search {
    Greedy(Picks),
    General(Matcher),
}

impl Machine<'_> {
    pub(super) fn begin_match(&mut self, plan: u32, inputs: List) -> Result<(), Stop> {
        let (plan, values) = (&self.program.plans[plan as usize], self.export(inputs)?);
        let mut pairs = plan.patterns.iter().copied().zip(values.iter().copied());
        if let Some((greedy, (&subject, bound))) = plan.greedy.as_ref().zip(values.split_last())
            && let Some(picks) = greedy.start(self.terms, subject, pairs.clone().take(bound.len()).collect())
        {
            self.searches.push(Search::Greedy(picks));
            return Ok(());
        }
        let root = plan.summands.and_then(|rest| pairs.next_back().map(|pair| (pair, rest)));
        let mut matcher = Matcher::new(pairs, Settings { recycles: plan.is_final, is_endless: false, ..self.settings });
        if let Some(((pattern, subject), rest)) = root {
            matcher.also(pattern, subject, Rc::new(Summands::new(self.terms, pattern, subject, rest)));
        }
        self.searches.push(Search::General(matcher));
        Ok(())
    }

    pub(super) fn next_match(&mut self, plan: u32, outputs: Register) -> Result<bool, Stop> {
        let plan = &self.program.plans[plan as usize];
        let search = self.searches.last_mut().expect("a match is open");
        if matches!(search, Search::General(matcher) if matcher.has_parameters(self.terms)) {
            self.gap = Some(Gap::Unsupported("a condition fails for a matcher, but may hold for one of its instances"));
        }
        loop {
            let bindings = match (&mut *search, &plan.greedy) {
                (Search::General(matcher), _) => matcher.advance(self.terms)?.then(|| matcher.bindings()),
                (Search::Greedy(picks), greedy) => {
                    let greedy = greedy.as_ref().expect("picks come from a greedy plan");
                    picks.advance(greedy, self.terms, &mut self.indexes)?.then_some(&picks.bindings)
                }
            };
            let Some(bindings) = bindings else { break };
            if let Some((left, right)) = plan.progress
                && self.terms.substitute(left, bindings)? == self.terms.substitute(right, bindings)?
            {
                continue;
            }
            for (register, &variable) in self.registers[outputs as usize..].iter_mut().zip(&plan.outputs) {
                let value = bindings.get(variable).expect("a matcher binds every variable that is used");
                // A unit is no part of the subject, so it may have rules of its own.
                if plan.is_normal && self.terms.size(value) > 1 {
                    self.heap.set_normal(value);
                }
                *register = draft(value);
            }
            return Ok(true);
        }
        if let Some(Search::General(matcher)) = self.searches.pop() {
            self.gap = self.gap.or(matcher.gap());
        }
        Ok(false)
    }
}
