//! The completed system as the thesis gives it, with a constant for each class that has none.

use eqkit_term::{Map, Sort, Stop, Term};
use eqkit_theory::Terms;

use super::Relations;
use crate::Solver;
use crate::classes::{Classes, Node};
use crate::engine::Form;

impl Solver {
    pub(super) fn named_rules(
        &self,
        terms: &mut Terms,
        relations: &Relations,
        name: &mut dyn FnMut(&mut Terms, Sort) -> Term,
    ) -> Result<Vec<(Term, Term)>, Stop> {
        let mut shown: Map<Node, Term> = Map::default();
        for node in self.classes.nodes() {
            let term = self.classes.term(node);
            if terms.size(term) == 1 && terms.theory_of(term).is_none() {
                shown.insert(self.classes.find(node), term);
            }
        }
        for node in self.classes.nodes() {
            let sort = terms.sort(self.classes.term(node));
            shown.entry(self.classes.find(node)).or_insert_with(|| name(terms, sort));
        }
        let mut rules = self.congruence_rules(terms, &shown)?;
        let mut parameters: Map<Term, Term> = Map::default();
        let interpreted =
            self.slots.iter().zip(relations).filter(|(slot, _)| !matches!(slot.engine.form(), Form::Free));
        for &(left, right) in interpreted.flat_map(|(_, rules)| rules) {
            let mut constant = |terms: &mut Terms, part| match Classes::named(terms, part) {
                Some(class) => Some(shown[&class]),
                None => terms
                    .is_variable(part)
                    .then(|| *parameters.entry(part).or_insert_with(|| name(terms, terms.sort(part)))),
            };
            rules.push((terms.replace(left, &mut constant)?, terms.replace(right, &mut constant)?));
        }
        Ok(rules)
    }
}
