//! `complete` on ground equations between the words of one associative symbol.

use std::sync::Arc;

use eqkit_analysis::completion::words::{Outcome, Presentation};
use eqkit_decide::Formula;
use eqkit_term::{Map, SortKind, Stop, Symbol, Term};
use eqkit_theory::Shape;

use super::complete::Ending;
use crate::state::State;
use crate::{Order, Reason};

impl State {
    /// An associative symbol in some terms that is not commutative.
    pub(super) fn word_symbol(&self, roots: &[Term]) -> Option<Symbol> {
        let symbols = self.symbols_of(roots.iter().copied());
        // The unit stands for its product too.
        let theories = symbols.into_iter().filter_map(|symbol| self.terms.signature.symbol(symbol).theory);
        let members = theories.flat_map(|theory| self.terms.theory(theory).symbols());
        members.filter(|&symbol| self.terms.shape(symbol) == Shape::Sequence).min()
    }

    fn presentation(&self, formulas: &[Arc<Formula>]) -> Option<Presentation> {
        let roots = Vec::from_iter(formulas.iter().flat_map(|formula| formula.terms()));
        let product = self.word_symbol(&roots)?;
        let theory = self.terms.theory(self.terms.signature.symbol(product).theory?);
        // Another theory can bound the size of such a sort, or tell its values apart.
        let is_open = |&term: &Term| {
            let kind = self.terms.signature.sort_kind(self.terms.sort(term));
            matches!(kind, SortKind::Uninterpreted | SortKind::Int | SortKind::Rat)
        };
        let is_plain = matches!(theory.name(), "A" | "AU")
            && self.terms.subterms(roots, |_| true).iter().all(is_open)
            && self.user_theory_doubt(formulas.iter()).or(self.builtin_doubt(formulas.iter())).is_none();
        let literals = Vec::from_iter(formulas.iter().map(|formula| formula.implied_literals()));
        if !is_plain || literals.iter().any(|literals| literals.has_others) {
            return None;
        }
        let equations = Vec::from_iter(literals.iter().flat_map(|literals| literals.equations.iter().copied()));
        let goals = Vec::from_iter(literals.iter().flat_map(|literals| literals.disequations.iter().copied()));
        let unit = theory.symbols().into_iter().find(|&symbol| symbol != product);
        Presentation::new(&self.terms, product, unit, &equations, &goals)
    }

    /// It has no ending if the formulas are not all about words.
    pub(super) fn complete_words(&mut self, formulas: &[Arc<Formula>], order: Order) -> Result<Option<Ending>, Reason> {
        let Some(presentation) = self.presentation(formulas) else { return Ok(None) };
        let space = self.space(order);
        Ok(match presentation.complete(&mut self.terms, &space).map_err(Reason::of_stop)? {
            Outcome::Convergent { rules, order: found_order } => {
                let rules = Vec::from_iter(rules.into_iter().map(|rule| (rule.left, rule.right)));
                self.adopt_rules(formulas, &rules, order);
                Some(Ending::Rules(
                    rules,
                    format!("the critical pairs join, and every rule decreases in {found_order}"),
                ))
            }
            Outcome::Proved(goal) => {
                Some(Ending::Inconsistent(format!("the equations give {}", self.terms.equation(goal.left, goal.right))))
            }
            Outcome::Entangled => None,
        })
    }

    /// Removes each rule that only extends another by a variable at one end of a word. Rewriting modulo A needs none.
    pub(super) fn drop_word_extensions(&mut self, rules: &mut Vec<(Term, Term)>) -> Result<(), Stop> {
        let right_sides = Map::from_iter(rules.iter().copied());
        let mut needed = Vec::new();
        for &(left, right) in rules.iter() {
            if !self.is_word_extension(left, right, &right_sides)? {
                needed.push((left, right));
            }
        }
        *rules = needed;
        Ok(())
    }

    fn is_word_extension(&mut self, left: Term, right: Term, right_sides: &Map<Term, Term>) -> Result<bool, Stop> {
        let terms = &mut self.terms;
        let Some(product) = terms.head(left).filter(|&root| terms.shape(root) == Shape::Sequence) else {
            return Ok(false);
        };
        let factors = terms.arguments(left).to_vec();
        for inner in [0..factors.len() - 1, 1..factors.len()] {
            let shorter = match factors[inner.clone()] {
                [only] => only,
                ref several => terms.apply(product, several)?,
            };
            if let Some(&replacement) = right_sides.get(&shorter) {
                let mut rewritten = factors.clone();
                rewritten.splice(inner, [replacement]);
                if terms.apply(product, &rewritten)? == right {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}
