//! The rewrite relation of rules that need be neither terminating nor confluent.

use std::rc::Rc;

use eqkit_rewrite::{Net, replace_argument};
use eqkit_term::{Map, Set, Stop, Term};
use eqkit_theory::Terms;

use crate::Equation;
use crate::equation::APART;
use crate::unify::find_matcher;

/// A rule's position, and the term that it gives.
pub(crate) type Step = (usize, Term);

pub(crate) struct Relation {
    pub rules: Vec<Equation>,
    /// The rules and their extensions.
    net: Net<(usize, Equation)>,
    known: Map<Term, Rc<[Step]>>,
}

/// Terms in breadth-first order.
pub(crate) struct Reached {
    pub terms: Vec<Term>,
    /// Whether there are no others.
    pub is_closed: bool,
}

impl Reached {
    pub fn meets(&self, other: &Self) -> bool {
        let own: Set<Term> = self.terms.iter().copied().collect();
        other.terms.iter().any(|term| own.contains(term))
    }
}

impl Relation {
    pub fn new(terms: &mut Terms, rules: &[Equation]) -> Result<Self, Stop> {
        let mut net = Net::default();
        for (position, &rule) in rules.iter().enumerate() {
            let rule = rule.renamed(terms, APART)?;
            [rule]
                .into_iter()
                .chain(rule.extension(terms, APART)?)
                .for_each(|own| net.insert(terms, own.left, (position, own)));
        }
        Ok(Self { rules: rules.to_vec(), net, known: Map::default() })
    }

    /// The rules, and their extensions, that may apply at the root.
    pub fn candidates(&self, terms: &Terms, term: Term) -> Vec<(usize, Equation)> {
        let mut found = Vec::new();
        self.net.generalizations(terms, term, |rule| found.push(rule));
        found.sort_unstable();
        found
    }

    /// All steps from a term.
    pub fn steps(&mut self, terms: &mut Terms, root: Term) -> Result<Rc<[Step]>, Stop> {
        for term in terms.subterms([root], |term| !self.known.contains_key(&term)) {
            let mut steps = Vec::new();
            for (position, rule) in self.candidates(terms, term) {
                find_matcher(terms, (rule.left, term), |terms, matcher| {
                    steps.push((position, terms.substitute(rule.right, matcher)?));
                    Ok(None::<()>)
                })?;
            }
            for (place, argument) in terms.arguments(term).to_vec().into_iter().enumerate() {
                for &(rule, reduct) in &*self.known[&argument] {
                    steps.push((rule, replace_argument(terms, term, place, reduct)?));
                }
            }
            terms.tick(4 + steps.len())?;
            steps.sort_unstable();
            steps.dedup();
            self.known.insert(term, steps.into());
        }
        Ok(self.known[&root].clone())
    }

    /// What a term rewrites to, until about `most` terms are found.
    pub fn reach(&mut self, terms: &mut Terms, start: Term, most: usize) -> Result<Reached, Stop> {
        let (mut all, mut seen, mut expanded) = (vec![start], Set::from_iter([start]), 0);
        while let Some(&term) = all
            .get(expanded)
            .filter(|&&term| all.len() < most && terms.size(term) < terms.size(start).saturating_add(500))
        {
            all.extend(self.steps(terms, term)?.iter().map(|step| step.1).filter(|&reduct| seen.insert(reduct)));
            expanded += 1;
        }
        terms.tick(all.len())?;
        Ok(Reached { is_closed: expanded == all.len(), terms: all })
    }
}
