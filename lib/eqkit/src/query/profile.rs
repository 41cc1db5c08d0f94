//! `profile`: a reduction with rules that count their own use.

use std::cmp::Reverse;

use eqkit_rewrite::Features;
use eqkit_term::Term;

use super::reduce::Rewriter;
use crate::error::Result;
use crate::{Error, ErrorKind, Reason, Reduction, Session};

/// How much one rule was used.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RuleUsage {
    name: Option<String>,
    rule: String,
    tried: u64,
    fired: u64,
}

impl RuleUsage {
    /// The rule's name, if it has one.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The rule as it is written.
    pub fn rule(&self) -> &str {
        &self.rule
    }

    /// How often the indexes could not rule it out, so that its theories or conditions were looked at.
    pub fn tried(&self) -> u64 {
        self.tried
    }

    /// How often it rewrote a term.
    pub fn fired(&self) -> u64 {
        self.fired
    }
}

/// The answer to `profile`.
#[derive(Clone, Debug)]
pub struct Profile<'s> {
    reduction: Reduction<'s>,
    rules: Vec<RuleUsage>,
}

impl<'s> Profile<'s> {
    /// What `reduce` answers.
    pub fn reduction(&self) -> Reduction<'s> {
        self.reduction
    }

    /// All rules, the most tried first. If the reduction was stopped, the counts are those up to then.
    pub fn rules(&self) -> &[RuleUsage] {
        &self.rules
    }
}

impl Session {
    pub(crate) fn profile_last(&mut self) -> Result<Profile<'_>> {
        let nothing = Error::new(ErrorKind::Invalid, "`profile` needs a term, or a `reduce` just before it");
        let term = self.caches.reduced.ok_or(nothing)?;
        self.start();
        Ok(self.run_profile(term))
    }

    pub(crate) fn run_profile(&mut self, term: Term) -> Profile<'_> {
        let (features, settings) = (Features { profile: true, ..self.features() }, self.settings());
        let (mut steps, mut rules) = (0, Vec::<RuleUsage>::new());
        if self.state.has_bindings() {
            return Profile {
                reduction: self.reduction(Err(Reason::Incomplete("rules with `where` are not profiled")), 0),
                rules,
            };
        }
        let result = Rewriter::new(&mut self.state, features).and_then(|mut rewriter| {
            let result = rewriter.reduce(&mut self.state.terms, term, settings, &mut steps);
            self.note_stuck_term(rewriter.evaluator.take_stuck_condition());
            let mut previous = None;
            for ((position, rule), usage) in rewriter.sources.iter().zip(rewriter.evaluator.usage()) {
                // The variants of one rule come one after the other.
                if position.is_none() || std::mem::replace(&mut previous, *position) != *position {
                    let name = position.and_then(|position| self.state.rules[position].name.clone());
                    rules.push(RuleUsage { name, rule: self.state.rule_text(rule), tried: 0, fired: 0 });
                }
                if let Some(own) = rules.last_mut() {
                    (own.tried, own.fired) = (own.tried + usage.tried, own.fired + usage.fired);
                }
            }
            result
        });
        rules.sort_by_key(|usage| Reverse(usage.tried));
        Profile { reduction: self.reduction(result, steps), rules }
    }
}
