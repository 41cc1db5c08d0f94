//! Rules that are loaded from `.eq` text while the program runs.

mod found;
mod instance;
mod load;
mod matcher;
mod net;
mod plan;
mod rule;
mod script;

use std::fmt;
use std::marker::PhantomData;

pub use self::found::{Binding, Match};
pub use self::load::LoadError;
use self::matcher::Matcher;
use self::net::{Bits, Net};
use self::plan::Plan;
use self::rule::{Part, Rule};
use crate::{Rewritten, Traversal, View, Work};

/// Compiled rules for the terms of a view. It is `Send` and `Sync`.
///
/// Rules are tried by falling priority, and then in the order of the text.
pub struct RuleSet<V> {
    rules: Vec<(Rule, Plan)>,
    /// By the operator at the root.
    nets: Vec<Vec<Net>>,
    text: String,
    view: PhantomData<fn(&V)>,
}

impl<V> Clone for RuleSet<V> {
    fn clone(&self) -> Self {
        Self { rules: self.rules.clone(), nets: self.nets.clone(), text: self.text.clone(), view: PhantomData }
    }
}

impl<V> fmt::Debug for RuleSet<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RuleSet").field("rules", &self.rules.len()).finish_non_exhaustive()
    }
}

impl<V: View> RuleSet<V> {
    /// Compiles the rules of an `.eq` text. Its symbols are the operators of the view.
    ///
    /// # Errors
    ///
    /// At the first statement that does not parse, does not fit the operators, or has no place in a rule set.
    pub fn parse(text: &str) -> Result<Self, LoadError> {
        let mut rules = load::rules(text, V::OPERATORS)?;
        let mut nets = Vec::from_iter(V::OPERATORS.iter().map(|_| Vec::<Net>::new()));
        let text = rules.iter().map(|rule| rule.statement(V::OPERATORS) + "\n").collect();
        rules.sort_by_key(|rule| std::cmp::Reverse(rule.priority));
        for (number, rule) in rules.iter().enumerate() {
            let Part::Node { operator, .. } = rule.parts[rule.left] else { unreachable!("a left side is no variable") };
            let mut net = nets[operator].pop_if(|last| !last.is_full()).unwrap_or_default();
            net.insert(V::OPERATORS, rule, number);
            nets[operator].push(net);
        }
        let plan = |rule: Rule| {
            let plan = Plan::new(V::OPERATORS, &rule);
            (rule, plan)
        };
        Ok(Self { rules: rules.into_iter().map(plan).collect(), nets, text, view: PhantomData })
    }

    /// The ways in which rules match at the root of a term and meet their conditions. Each is found when it is asked for.
    pub fn matches<'a, 'w>(&'a self, view: &'a V, term: &'a V::Term, work: &'w mut Work) -> Matches<'a, 'w, V> {
        let nets = &self.nets[view.operator(term)];
        Matches {
            set: self,
            view,
            term,
            work,
            nets,
            candidates: (&[], Bits::default()),
            current: None,
            matcher: Matcher::new(view),
        }
    }

    /// What the first match rewrites the term to.
    pub fn apply(&self, view: &mut V, term: &V::Term, work: &mut Work) -> Option<V::Term> {
        let mut matches = self.matches(view, term, work);
        let instance = loop {
            let (rule, matcher) = matches.advance()?;
            if let Some(instance) = instance::of(view, &rule.0, &rule.1, &matcher.values) {
                break instance;
            }
        };
        drop(matches);
        Some(instance.build(view))
    }

    /// Applies the rules throughout a term. Each applies to any part of a sum, so this visits
    /// [whole sums](Traversal::whole_sums).
    pub fn rewrite(&self, view: &mut V, term: V::Term, traversal: Traversal, work: &mut Work) -> Rewritten<V::Term> {
        traversal.whole_sums().rewrite(view, term, work, |view, term, work| self.apply(view, term, work))
    }

    /// The operators and the rules as an `.eq` text that a session can load, and so check with `lint`.
    pub fn to_script(&self) -> String {
        script::declarations(V::OPERATORS, self.rules.iter().map(|rule| &rule.0)) + &self.text
    }
}

/// The matches of a [`RuleSet`] at one term. They end early if the work runs out.
#[must_use = "matches are found only when they are asked for"]
pub struct Matches<'a, 'w, V: View> {
    set: &'a RuleSet<V>,
    view: &'a V,
    term: &'a V::Term,
    work: &'w mut Work,
    /// Those that are still to be asked.
    nets: &'a [Net],
    /// The rules of the last one, and those among them that are still to be tried.
    candidates: (&'a [usize], Bits),
    current: Option<&'a (Rule, Plan)>,
    matcher: Matcher<'a, V>,
}

impl<V: View> fmt::Debug for Matches<'_, '_, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Matches").field("work", &self.work).finish_non_exhaustive()
    }
}

impl<'a, V: View> Matches<'a, '_, V> {
    fn advance(&mut self) -> Option<(&'a (Rule, Plan), &Matcher<'a, V>)> {
        loop {
            if let Some(rule) = self.current {
                if !self.matcher.advance(self.work) {
                    self.current = None;
                } else if instance::holds(self.view, &rule.0, &rule.1, &self.matcher.values, self.work) {
                    return Some((rule, &self.matcher));
                }
                continue;
            }
            let Some(place) = self.candidates.1.pop_first() else {
                let net = self.nets.split_off_first()?;
                self.candidates = (&net.rules, net.candidates(self.view, self.term, self.work));
                continue;
            };
            let rule = &self.set.rules[self.candidates.0[place]];
            self.matcher.start(&rule.1, self.term);
            self.current = Some(rule);
        }
    }
}

impl<'a, V: View> Iterator for Matches<'a, '_, V> {
    type Item = Match<'a, V>;

    fn next(&mut self) -> Option<Match<'a, V>> {
        let view = self.view;
        self.advance().map(|((rule, plan), matcher)| Match {
            view,
            rule,
            plan,
            values: matcher.values[..plan.registers].to_vec(),
        })
    }
}
