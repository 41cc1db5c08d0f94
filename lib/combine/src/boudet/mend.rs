//! What keeps solved theories from being a solution together: conflicts and compound cycles.

use eqkit_theory::Terms;

use super::{Alternatives, Boudet, Restriction, Step};
use crate::graph::{Cell, Labels, members};

impl Boudet {
    /// A class that two theories define is either headed by the first of them, or a constant in it.
    pub(super) fn conflict(&self, terms: &Terms) -> Option<Step> {
        let is_contested =
            |&cell: &Cell| self.graph.class(cell).defined.count_ones() > 1 && self.graph.find(cell) == cell;
        let root = self.graph.given().find(is_contested)?;
        let defined = self.graph.class(root).defined;
        terms.trace("Conflict", |terms| {
            format!("{} is bound in {}", self.graph.describe(terms, root), self.names(terms, defined).join(" and in "))
        });
        members(defined).next().map(|theory| Self::label(root, theory))
    }

    fn label(root: Cell, theory: usize) -> Step {
        Step::Choose(Alternatives::Labels(root, vec![!(1 << theory), 1 << theory]))
    }

    /// If each class on a cycle is headed by the theory that defines it, then some class does not
    /// contain the next after all, and only a theory that is not regular can bring that about.
    pub(super) fn cycle(&mut self, terms: &mut Terms, cycle: &[Cell]) -> Step {
        terms.trace("Cycle", |terms| {
            let names: Vec<_> = cycle.iter().chain(&cycle[..1]).map(|&root| self.graph.describe(terms, root)).collect();
            names.join(" > ")
        });
        let owners: Vec<Option<usize>> =
            cycle.iter().map(|&root| members(self.graph.class(root).defined).next()).collect();
        if let Some(theory) = owners[0].filter(|_| owners.iter().all(|&owner| owner == owners[0])) {
            self.reopen(terms, cycle[0], theory);
            return Step::Continue;
        }
        let mut restrictions = Vec::new();
        for (position, (&root, &owner)) in cycle.iter().zip(&owners).enumerate() {
            let Some(theory) = owner else { continue };
            if self.graph.class(root).labels != 1 << theory {
                return Self::label(root, theory);
            }
            if self.regular >> theory & 1 == 0 {
                restrictions.push(Restriction {
                    theory,
                    constant: cycle[(position + 1) % cycle.len()],
                    variable: root,
                });
            }
        }
        Step::Choose(Alternatives::Restrictions(restrictions))
    }

    pub(super) fn restrict(&mut self, terms: &Terms, restriction: Restriction) {
        terms.trace("Eliminate", |terms| {
            let [constant, variable] =
                [restriction.constant, restriction.variable].map(|c| self.graph.describe(terms, c));
            format!("{constant} from {variable}")
        });
        self.agenda.stale |= 1 << restriction.theory;
        self.agenda.restrictions.push(restriction);
    }

    pub(super) fn trace_labels(&self, terms: &Terms, root: Cell, labels: Labels) {
        terms.trace("Mark", |terms| {
            let (verb, set) =
                if labels.count_ones() == 1 { ("belongs to", labels) } else { ("is a constant in", !labels) };
            format!("{} {verb} {}", self.graph.describe(terms, root), self.names(terms, set).concat())
        });
    }

    fn names(&self, terms: &Terms, labels: Labels) -> Vec<String> {
        members(labels).map(|theory| terms.describe(self.graph.theories[theory])).collect()
    }
}
