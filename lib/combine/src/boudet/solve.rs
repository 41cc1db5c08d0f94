//! Hands the open equations of one theory to its solver.
//!
//! The definitions of a regular theory stay triangular, and only those that an equation reaches are
//! substituted into it. Any other theory is solved anew from its given equations, which keeps its
//! unifiers small, and its definitions are then substituted in full, since aliens can cancel.

use eqkit_term::{Map, Stop, Term};
use eqkit_theory::Terms;

use super::{Alternatives, Boudet, Step};
use crate::graph::Cell;

impl Boudet {
    pub(super) fn solve_pending(&mut self, terms: &mut Terms, theory: usize) -> Result<Step, Stop> {
        let own = self.agenda.equations.extract_if(.., |equation| equation.0 == theory);
        let equations = own.map(|(_, left, right)| (left, right)).collect();
        self.solve(terms, theory, equations, Vec::new())
    }

    pub(super) fn solve_anew(&mut self, terms: &mut Terms, theory: usize) -> Result<Step, Stop> {
        terms.tick(self.graph.origins.len() + self.given.len() * self.agenda.restrictions.len() / 16)?;
        self.agenda.stale &= !(1 << theory);
        for root in self.defined_in(theory) {
            self.graph.class_mut(root).defined &= !(1 << theory);
        }
        let mut equations = Vec::new();
        for equation in self.given.iter().filter(|equation| equation.theory == theory) {
            let is_restricted = |root| self.agenda.restrictions.iter().any(|r| self.graph.find(r.variable) == root);
            let is_open = |&root: &Cell| {
                let class = self.graph.class(root);
                class.labels >> theory & 1 == 1 && class.defined == 0 && !is_restricted(root)
            };
            match equation.names.map(|cell| self.graph.find(cell)).filter(is_open) {
                Some(root) => self.graph.define(root, theory, equation.right),
                None => equations.push((equation.left, equation.right)),
            }
        }
        self.solve(terms, theory, equations, self.defined_in(theory))
    }

    fn defined_in(&self, theory: usize) -> Vec<Cell> {
        let is_defined =
            |&cell: &Cell| self.graph.find(cell) == cell && self.graph.class(cell).defined >> theory & 1 == 1;
        self.graph.given().filter(is_defined).collect()
    }

    fn solve(
        &mut self,
        terms: &mut Terms,
        theory: usize,
        mut equations: Vec<(Term, Term)>,
        mut roots: Vec<Cell>,
    ) -> Result<Step, Stop> {
        for &(left, right) in &equations {
            [left, right].into_iter().for_each(|side| self.graph.leaves(terms, side, &mut roots));
        }
        let values = self.expand(terms, theory, roots, &mut equations)?;
        for (left, right) in &mut equations {
            (*left, *right) = (self.substitute(terms, *left, &values)?, self.substitute(terms, *right, &values)?);
        }
        equations.retain(|(left, right)| left != right);
        if equations.is_empty() {
            self.unifier.clear();
            return Ok(if self.adopt(terms, theory)? { Step::Continue } else { Step::Fail });
        }
        let id = self.graph.theories[theory];
        terms.trace("Solve", |terms| {
            let shown: Vec<_> = equations.iter().map(|&(left, right)| terms.equation(left, right)).collect();
            format!("{} in {}", shown.join(", "), terms.describe(id))
        });
        let mut problem = self.graph.problem(terms, theory, equations, self.depth);
        for restriction in self.agenda.restrictions.iter().filter(|restriction| restriction.theory == theory) {
            let [constant, variable] = [restriction.constant, restriction.variable]
                .map(|cell| self.graph.variable(terms, self.graph.find(cell)));
            problem.restrictions.push((constant, variable));
        }
        let is_elementary = problem.contested.is_empty() && problem.constants.iter().all(|constant| constant.is_fixed);
        let unifiers = terms.theory(id).clone().unifiers(terms, problem)?;
        self.doubt += usize::from(!is_elementary || !unifiers.is_minimal());
        Ok(Step::Choose(Alternatives::Unifiers(theory, unifiers)))
    }

    /// The value in one theory of each class that `roots` reach. A definition that leads back to
    /// itself becomes an equation.
    fn expand(
        &mut self,
        terms: &mut Terms,
        theory: usize,
        mut roots: Vec<Cell>,
        equations: &mut Vec<(Term, Term)>,
    ) -> Result<Map<Cell, Term>, Stop> {
        loop {
            self.walk.restart(self.graph.cell_count());
            let graph = &self.graph;
            let Err(cycle) = self.walk.visit(roots.iter().copied(), |root, found| {
                if graph.class(root).defined >> theory & 1 == 1 {
                    graph.leaves(terms, graph.definition(root, theory), found);
                }
            }) else {
                break;
            };
            terms.tick(roots.len() + self.walk.order.len())?;
            let (variable, value) = self.retract(terms, cycle[0], theory);
            self.graph.leaves(terms, value, &mut roots);
            equations.push((variable, value));
        }
        let mut values = Map::default();
        for &root in &self.walk.order {
            let value = match self.graph.class(root).defined >> theory & 1 {
                1 => self.substitute(terms, self.graph.definition(root, theory), &values)?,
                _ => self.graph.variable(terms, root),
            };
            values.insert(root, value);
        }
        Ok(values)
    }

    fn substitute(&self, terms: &mut Terms, term: Term, values: &Map<Cell, Term>) -> Result<Term, Stop> {
        terms.replace(term, |terms, part| self.graph.root_of(terms, part).map(|root| values[&root]))
    }

    /// Takes over the present unifier, and says whether the labels allow it.
    pub(super) fn adopt(&mut self, terms: &mut Terms, theory: usize) -> Result<bool, Stop> {
        if !self.unifier.bindings.is_empty() {
            terms.trace("Choose", |terms| {
                let shown: Vec<_> = self.unifier.bindings.iter().map(|&(x, value)| terms.equation(x, value)).collect();
                shown.join(", ")
            });
        }
        self.graph.adopt(terms, theory, &self.unifier, &mut self.agenda.pending);
        if self.regular >> theory & 1 == 0 {
            let defined = self.defined_in(theory);
            let values = self.expand(terms, theory, defined.clone(), &mut Vec::new())?;
            for root in defined {
                self.graph.define(root, theory, values[&root]);
                if let Some(other) = self.graph.root_of(terms, values[&root]) {
                    self.graph.class_mut(root).defined &= !(1 << theory);
                    self.agenda.pending.merges.push((root, other));
                }
            }
        }
        if self.collapse_free >> theory & 1 == 1 {
            for position in 0..self.unifier.bindings.len() {
                let (variable, value) = self.unifier.bindings[position];
                let defined = self.graph.root_of(terms, variable).filter(|_| !terms.is_variable(value));
                if defined.is_some_and(|root| !self.narrow(terms, root, 1 << theory)) {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}
