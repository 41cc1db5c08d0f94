//! What unfailing completion adds (Bachmair, Dershowitz and Plaisted): equations that rewrite in
//! whichever direction decreases, and goals.

use eqkit_term::{Stop, Substitution, Term};
use eqkit_theory::Terms;

use super::run::Run;
use super::{Outcome, Problem};
use crate::Equation;
use crate::system::Sources;
use crate::unify::{find_matcher, matches};
use crate::walk::tick_walk;

impl Run {
    pub(super) fn keep(&mut self, terms: &mut Terms, equation: Equation, sources: Sources) -> Result<(), Stop> {
        let reversed = equation.reversed().renamed(terms, 1)?;
        self.activate(terms, &[equation, reversed][..if reversed == equation { 1 } else { 2 }], sources, false)
    }

    /// Whether the sides differ only by an instance of an equation that was kept.
    pub(super) fn is_subsumed(&mut self, terms: &mut Terms, mut equation: Equation) -> Result<bool, Stop> {
        loop {
            for id in self.system.candidates(terms, equation.left) {
                let entry = &self.system.entries[id];
                for rule in entry.rule.own.iter().filter(|_| !entry.is_oriented) {
                    let fits = |terms: &mut Terms, matcher: &Substitution| {
                        if rule.is_rule(terms) {
                            return Ok((terms.substitute(rule.right, matcher)? == equation.right).then_some(()));
                        }
                        let agrees = |_: &mut Terms, other: &Substitution| {
                            Ok(other
                                .entries()
                                .iter()
                                .all(|&(own, value)| matcher.get(own).is_none_or(|first| first == value))
                                .then_some(()))
                        };
                        find_matcher(terms, (rule.right, equation.right), agrees)
                    };
                    if matches(terms, rule.right, equation.right)?
                        && find_matcher(terms, (rule.left, equation.left), fits)?.is_some()
                    {
                        return Ok(true);
                    }
                }
            }
            let [left, right] = equation.sides().map(|side| terms.arguments(side));
            let mut different = left.iter().zip(right).filter(|pair| pair.0 != pair.1);
            let is_free =
                terms.head(equation.left) == terms.head(equation.right) && terms.theory_of(equation.left).is_none();
            let (true, Some((&left, &right)), None) = (is_free, different.next(), different.next()) else {
                return Ok(false);
            };
            equation = Equation { left, right };
        }
    }

    /// Whether an overlap uses an equation in a direction in which no instance decreases.
    pub(super) fn climbs(
        &mut self,
        terms: &mut Terms,
        ways: [(Equation, bool); 2],
        unifier: &Substitution,
    ) -> Result<bool, Stop> {
        for (equation, _) in ways.into_iter().filter(|way| !way.1) {
            let Equation { left, right } = equation.instance(terms, unifier)?;
            if left == right || self.order().greater(terms, right, left)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The proof of a goal whose sides have one normal form.
    pub(super) fn proof(&mut self, terms: &mut Terms, problem: &Problem) -> Result<Option<Outcome>, Stop> {
        for &goal in &problem.goals {
            let (normal, sources) = self.system.normalize_both(terms, goal)?;
            if normal.left == normal.right {
                let mut lines = vec![format!("completion under {} joins the sides", self.order().describe(terms))];
                for side in goal.sides() {
                    terms.within(1 << 16, |terms| self.derivation(terms, side, &mut lines))?;
                }
                return Ok(Some(Outcome::Proved(Self::positions(problem, sources), lines)));
            }
        }
        Ok(None)
    }

    /// Lists the steps to the normal form, each with the rule that completion has derived for it.
    fn derivation(&mut self, terms: &mut Terms, mut term: Term, lines: &mut Vec<String>) -> Result<(), Stop> {
        lines.push(format!("  {}", terms.display(term)));
        'steps: loop {
            tick_walk(terms, [term])?;
            for subterm in terms.subterms([term], |_| true) {
                let mut candidates = self.system.candidates(terms, subterm);
                candidates.sort_unstable_by_key(|&id| (!self.system.entries[id].is_oriented, id));
                for id in candidates {
                    if let Some(reduct) = self.system.apply(terms, id, subterm)? {
                        term = terms.replace(term, |_, own| (own == subterm).then_some(reduct))?;
                        let rule = self.system.entries[id].rule.rule().show(terms, "=")?;
                        lines.push(format!("  = {}    by {rule}", terms.display(term)));
                        continue 'steps;
                    }
                }
            }
            return Ok(());
        }
    }
}
