//! Case analysis: a pattern is split by constructors, until each case is matched by a rule or by none.

use std::collections::VecDeque;

use eqkit_term::{Set, Stop, Substitution, Symbol, Term};
use eqkit_theory::{Gap, Shape};

use super::conditions::Literals;
use super::{Claim, Finding, Linter, sides_of_step};
use crate::redex::Searcher;

/// Modulo A or AC the splitting need not end, so it is given this many cases for each rule.
const CASES: usize = 200;
/// A case costs the size of the rules, so there are fewer for left sides that are larger than this.
const FULL_SIZE: usize = 2048;
/// This many matchers of one rule are looked at, for conditions that complement each other.
const MATCHERS: usize = 16;

pub(super) enum Cover {
    /// One of these rules applies to every instance.
    Always(Vec<usize>),
    /// With whether some rule matches under a condition.
    NotAlways(bool),
}

enum Outcome {
    Covered(Vec<usize>),
    Open(Term, bool),
    Unknown,
}

impl Linter<'_> {
    pub(super) fn cover(&mut self, case: Term, rules: &[usize], given: &Literals, claim: Claim) -> Result<Cover, Stop> {
        self.terms.tick(1 + rules.len())?;
        let (mut conditions, mut used) = (Vec::new(), Vec::new());
        for &rule in rules {
            let start = conditions.len();
            let left = self.rules[rule].0.left;
            for extension in &self.extensions[rule] {
                self.searcher.find_matcher(self.terms, (extension.left, case), |terms, matcher| {
                    // A case that collapses has no sum, to which a rule could add in the place of a unit.
                    if claim == Claim::Certain && extension.left != left && !terms.is_rigid(case) {
                        let (redex, theory) = (terms.substitute(left, matcher)?, terms.theory_of(left));
                        let is_operand = |&term: &Term| terms.is_rigid(term) && terms.theory_of(term) != theory;
                        let operands = if terms.theory_of(redex) == theory { terms.arguments(redex) } else { &[redex] };
                        if !operands.iter().any(is_operand) {
                            return Ok(None);
                        }
                    }
                    let instance = extension.instance(terms, matcher)?;
                    let own = Literals::of(terms, &instance.conditions)?;
                    let is_step = match sides_of_step(terms, left, &instance)? {
                        None => true,
                        Some(sides) if claim == Claim::Certain => {
                            let mut searcher = Searcher::default();
                            let idle = searcher.find_unifier(terms, sides, &[], |_, _| Ok(Some(())))?;
                            idle.is_none() && searcher.gap.is_none()
                        }
                        Some((before, after)) => before != after,
                    };
                    let is_enough = own.is_true() && is_step;
                    conditions.extend((own.is_satisfiable() && is_step).then_some(own));
                    Ok((is_enough || conditions.len() > start + MATCHERS).then_some(()))
                })?;
            }
            if conditions.len() > start && given.entail(self.terms, &conditions[start..], claim)? {
                return Ok(Cover::Always(vec![rule]));
            }
            used.extend((conditions.len() > start).then_some(rule));
        }
        Ok(if !used.is_empty() && given.entail(self.terms, &conditions, claim)? {
            Cover::Always(used)
        } else {
            Cover::NotAlways(!used.is_empty())
        })
    }

    /// The earlier rules that together apply wherever this one does.
    pub(super) fn shadows(&mut self, position: usize) -> Result<Option<Vec<usize>>, Stop> {
        let rule = &self.rules[position].0;
        let (earlier, given) = (self.candidates(rule.left, position), Literals::of(self.terms, &rule.conditions)?);
        if let Cover::Always(rules) = self.cover(rule.left, &earlier, &given, Claim::Certain)? {
            return Ok(Some(rules));
        }
        Ok(if let Outcome::Covered(rules) = self.split(rule.left, &earlier, Claim::Certain)? {
            Some(rules)
        } else {
            None
        })
    }

    /// A normal term with this root to which no rule applies. A symbol that rules match on is data, and needs no cover.
    pub(super) fn uncovered(&mut self, root: Symbol) -> Result<Option<Finding>, Stop> {
        let info = self.terms.signature.symbol(root);
        let is_data = self.constructors.symbols.get(&info.result).is_some_and(|symbols| symbols.contains(&root));
        if is_data || info.builtin.is_some() || self.terms.shape(root) != Shape::Fixed {
            return Ok(None);
        }
        let (general, rules) = (self.most_general(root, 1)?, self.by_root[&root].clone());
        Ok(match self.split(general, &rules, Claim::Typical)? {
            Outcome::Covered(_) | Outcome::Unknown => None,
            Outcome::Open(case, is_conditional) => Some(Finding::Uncovered(case, is_conditional)),
        })
    }

    fn most_general(&mut self, symbol: Symbol, first: u32) -> Result<Term, Stop> {
        let sorts = self.terms.signature.symbol(symbol).arguments.clone();
        let variables: Vec<Term> =
            (first..).zip(sorts).map(|(number, sort)| self.terms.bank.fresh(number, sort)).collect();
        self.terms.apply(symbol, &variables)
    }

    /// For a certain claim, only the sorts that have no other values are split.
    fn split(&mut self, start: Term, rules: &[usize], claim: Claim) -> Result<Outcome, Stop> {
        let is_strict = claim == Claim::Certain;
        let (mut open, mut seen, mut used) = (VecDeque::from([start]), Set::default(), Vec::new());
        let largest = rules.iter().map(|&rule| self.terms.size(self.rules[rule].0.left) as usize).max().unwrap_or(0);
        let most = (CASES * FULL_SIZE / largest.max(FULL_SIZE)).max(2) * (1 + rules.len());
        while let Some(case) = open.pop_front() {
            if seen.len() > most {
                self.searcher.gap.get_or_insert(Gap::Unsupported("the cases of a symbol did not come to an end"));
                return Ok(Outcome::Unknown);
            }
            if !seen.insert(case) || (!is_strict && self.inner_redex(case, usize::MAX, claim)?.is_some()) {
                continue;
            }
            let is_conditional = match self.cover(case, rules, &Literals::default(), claim)? {
                Cover::NotAlways(is_conditional) => is_conditional,
                Cover::Always(rules) => {
                    used.extend(rules);
                    continue;
                }
            };
            let Some(variable) = self.demanded(case, rules, is_strict)? else {
                return Ok(Outcome::Open(case, is_conditional));
            };
            for &constructor in &self.constructors.symbols[&self.terms.sort(variable)] {
                let value = self.most_general(constructor, self.terms.first_unused([case]))?;
                open.push_back(self.terms.substitute(case, &Substitution::from_iter([(variable, value)]))?);
            }
        }
        used.sort_unstable();
        used.dedup();
        Ok(Outcome::Covered(used))
    }

    /// A variable of the case whose root some rule needs to know, and whose sort has constructors.
    fn demanded(&mut self, case: Term, rules: &[usize], is_strict: bool) -> Result<Option<Term>, Stop> {
        let mut variables = self.terms.variables([case]);
        variables.retain(|&variable| {
            let sort = self.terms.sort(variable);
            self.constructors.symbols.contains_key(&sort) && (!is_strict || self.constructors.closed.contains(&sort))
        });
        let is_constant =
            |terms: &eqkit_theory::Terms, &symbol: &Symbol| terms.signature.symbol(symbol).arguments.is_empty();
        for &rule in rules.iter().filter(|_| !variables.is_empty()) {
            let left = self.rules[rule].0.apart_from(self.terms, [case])?.left;
            let found = self.searcher.find_unifier(self.terms, (case, left), &[], |terms, unifier| {
                let value = |variable| unifier.get(variable).unwrap_or(variable);
                // A repeated variable is settled by splitting only if the sort has finitely many values.
                let is_repeated = |variable| {
                    self.constructors.symbols[&terms.sort(variable)].iter().all(|symbol| is_constant(terms, symbol))
                        && self.constructors.closed.contains(&terms.sort(variable))
                        && variables.iter().any(|&other| other != variable && value(other) == value(variable))
                };
                Ok(variables
                    .iter()
                    .copied()
                    .find(|&variable| !terms.is_variable(value(variable)) || is_repeated(variable)))
            })?;
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }
}
