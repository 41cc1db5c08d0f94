//! The completed system as the thesis gives it: a class that a solver has bound is written as its
//! value, and every other class as a constant, which is new if the class has none.

use eqkit_term::{Map, Set, Stop, Term};
use eqkit_theory::Terms;

use super::Relations;
use crate::Solver;
use crate::classes::{Classes, Node};
use crate::engine::Form;

impl Solver {
    /// `None` if two theories bind one class, or bind classes in a cycle.
    pub(super) fn named_rules(
        &self,
        terms: &mut Terms,
        relations: &Relations,
        name: &mut dyn FnMut(&mut Terms, Term) -> Term,
    ) -> Result<Option<Vec<(Term, Term)>>, Stop> {
        let interpreted =
            self.slots.iter().zip(relations).filter(|(slot, _)| !matches!(slot.engine.form(), Form::Free));
        let (bindings, others): (Vec<(Term, Term)>, Vec<_>) =
            interpreted.flat_map(|(_, rules)| rules).partition(|rule| terms.is_variable(rule.0));
        let mut values: Map<Term, Term> = Map::default();
        if bindings.iter().any(|&(leaf, value)| *values.entry(leaf).or_insert(value) != value) {
            return Ok(None);
        }
        let roots: Vec<Node> = self.classes.nodes().filter(|&node| self.classes.find(node) == node).collect();
        let sides = others.iter().flat_map(|&(left, right)| [left, right]);
        let Some(order) =
            dependencies_first(terms, roots.iter().map(|&root| self.classes.leaf(root)).chain(sides), &values)
        else {
            return Ok(None);
        };
        let is_constant = |&node: &Node| {
            terms.size(self.classes.term(node)) == 1 && terms.theory_of(self.classes.term(node)).is_none()
        };
        let constants: Map<Node, Term> = self
            .classes
            .by_rising_preference()
            .into_iter()
            .filter(is_constant)
            .map(|node| (self.classes.find(node), self.classes.term(node)))
            .collect();
        let mut written: Map<Term, Term> = Map::default();
        for leaf in order {
            let term = match (values.get(&leaf), Classes::named(terms, leaf).and_then(|class| constants.get(&class))) {
                (Some(&value), _) => terms.replace(value, |_, part| written.get(&part).copied())?,
                (None, Some(&constant)) => constant,
                (None, None) => self.classes.meaning(terms, leaf).map(|meaning| name(terms, meaning))?,
            };
            written.insert(leaf, term);
        }
        let mut rules = self
            .congruence_rules(terms, &roots.iter().map(|&root| (root, written[&self.classes.leaf(root)])).collect())?;
        for (left, right) in others {
            let [left, right] = [left, right].map(|side| terms.replace(side, |_, part| written.get(&part).copied()));
            rules.push((left?, right?));
        }
        Ok(Some(rules))
    }
}

/// The leaves of some terms, each after those of its value; `None` if there is a cycle.
fn dependencies_first(terms: &Terms, roots: impl Iterator<Item = Term>, values: &Map<Term, Term>) -> Option<Vec<Term>> {
    let (mut order, mut entered, mut finished) = (Vec::new(), Set::default(), Set::default());
    let mut open: Vec<(Term, bool)> = terms.variables(roots).into_iter().rev().map(|leaf| (leaf, false)).collect();
    while let Some((leaf, is_ready)) = open.pop() {
        if is_ready {
            finished.insert(leaf);
            order.push(leaf);
        } else if entered.insert(leaf) {
            open.push((leaf, true));
            open.extend(terms.variables(values.get(&leaf).copied()).into_iter().map(|part| (part, false)));
        } else if !finished.contains(&leaf) {
            return None;
        }
    }
    Some(order)
}
