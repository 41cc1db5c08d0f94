//! The instructions that match modulo theories: by a rule's greedy plan, or else by the general matcher.

use std::rc::Rc;

use eqkit_combine::{Matcher, Settings};
use eqkit_term::{Stop, Substitution, Term};
use eqkit_theory::{Gap, Terms};

use super::Machine;
use super::heap::{Heap, Value, as_word, draft};
use crate::code::{List, Plan, Register};
use crate::multiset::greedy::Picks;
use crate::summands::SummandMatch;

pub(super) enum Search {
    Failed,
    Greedy(Picks),
    General(Box<Matcher>),
}

impl Search {
    /// The tree that it searches in.
    pub fn tree(&mut self) -> Option<&mut u32> {
        if let Self::Greedy(picks) = self { Some(&mut picks.subject.tree.0) } else { None }
    }
}

/// Whether a matcher changes the term.
fn progresses(terms: &mut Terms, plan: &Plan, bindings: &Substitution) -> Result<bool, Stop> {
    let Some((left, right)) = plan.progress else { return Ok(true) };
    Ok(terms.substitute(left, bindings)? != terms.substitute(right, bindings)?)
}

/// The draft of a variable's value. A unit is no part of the subject, so it may have rules of its own.
fn output(heap: &mut Heap<'_>, terms: &Terms, value: Term, is_normal: bool) -> Value {
    if is_normal && (terms.size(value) > 1 || terms.theory_of(value).is_none()) {
        heap.set_normal(value);
    }
    as_word(terms, value).map_or(draft(value), |word| heap.build_number(value, word))
}

impl Machine<'_> {
    pub(super) fn begin_match(&mut self, plan: u32, inputs: List) -> Result<(), Stop> {
        let plan = &self.program.plans[plan as usize];
        let search = self.begin_in_bag(plan, inputs)?.map_or_else(|| self.begin_general(plan, inputs), Ok)?;
        self.searches.push(search);
        Ok(())
    }

    /// The search, if it can do without the subject as a term of the bank.
    fn begin_in_bag(&mut self, plan: &Plan, inputs: List) -> Result<Option<Search>, Stop> {
        let Some((sieve, &last)) = plan.sieve.as_ref().zip(self.program.list(inputs).last()) else { return Ok(None) };
        let Some(bag) = self.bag_of(sieve.theory, self.registers[last as usize])? else { return Ok(None) };
        if !sieve.passes(&self.heap.bags, bag) {
            return Ok(Some(Search::Failed));
        }
        let Some(greedy) = &plan.greedy else { return Ok(None) };
        let bound = self.export(List { length: inputs.length - 1, ..inputs })?;
        let bindings = plan.patterns.iter().copied().zip(bound).collect();
        Ok(greedy.start(self.terms, &mut self.heap.bags, (sieve.theory, bag), bindings)?.map(Search::Greedy))
    }

    fn begin_general(&mut self, plan: &Plan, inputs: List) -> Result<Search, Stop> {
        let mut pairs = plan.patterns.iter().copied().zip(self.export(inputs)?);
        let root = plan.summands.and_then(|rest| pairs.next_back().map(|pair| (pair, rest)));
        let mut matcher = Matcher::new(pairs, Settings { recycles: plan.is_final, is_endless: false, ..self.settings });
        if let Some(((pattern, subject), rest)) = root {
            matcher.also(pattern, subject, Rc::new(SummandMatch::new(self.terms, pattern, subject, rest)));
        }
        Ok(Search::General(Box::new(matcher)))
    }

    pub(super) fn next_match(&mut self, plan: u32, outputs: Register) -> Result<bool, Stop> {
        let plan = &self.program.plans[plan as usize];
        let Self { terms, heap, gap, .. } = self;
        let outputs = self.registers[outputs as usize..].iter_mut().zip(&plan.outputs);
        let value = |bindings: &Substitution, variable| bindings.get(variable).expect("a matcher binds every variable");
        match (self.searches.last_mut(), plan.greedy.as_ref().zip(plan.sieve.as_ref())) {
            (Some(Search::General(matcher)), _) => {
                if matcher.has_parameters(terms) {
                    *gap = Some(Gap::Unsupported(
                        "a condition fails for a matcher, but may hold for one of its instances",
                    ));
                }
                while matcher.advance(terms)? {
                    if progresses(terms, plan, matcher.bindings())? {
                        for (register, &variable) in outputs {
                            *register = output(heap, terms, value(matcher.bindings(), variable), plan.is_normal);
                        }
                        return Ok(true);
                    }
                }
                *gap = gap.or(matcher.gap());
            }
            (Some(Search::Greedy(picks)), Some((greedy, sieve))) => {
                while picks.advance(greedy, terms, &heap.bags)? {
                    if let Some(rest) = greedy.rest.filter(|_| plan.progress_needs_rest) {
                        let bag = picks.rest(greedy, terms, &mut heap.bags);
                        picks.bindings.bind(rest, heap.bags.export(terms, sieve.theory, bag)?);
                    }
                    if !progresses(terms, plan, &picks.bindings)? {
                        continue;
                    }
                    for (register, &variable) in outputs {
                        *register = if Some(variable) == greedy.rest {
                            let bag = picks.rest(greedy, terms, &mut heap.bags);
                            let rest = heap.build_bag(terms, sieve.theory.symbol, bag)?;
                            if plan.is_normal && bag.total > 1 {
                                heap.settle_bag(rest);
                            }
                            rest
                        } else {
                            output(heap, terms, value(&picks.bindings, variable), true)
                        };
                    }
                    return Ok(true);
                }
            }
            _ => {}
        }
        self.searches.pop();
        Ok(false)
    }
}
