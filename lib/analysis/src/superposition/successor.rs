//! The rules of Nicolini, Ringeissen and Rusinowitch for a successor `s`, which is injective and has no cycles.

use eqkit_term::{Map, Symbol, Term};
use eqkit_theory::Terms;
use smallvec::smallvec;

use super::calculus::Conclusion;
use super::clause::{Clause, Literal};
use crate::Equation;

#[derive(Default)]
pub(super) struct Successors {
    /// One for each sort of numbers.
    pub symbols: Vec<Symbol>,
    /// By `t`, the `u` and the number of a clause `s(u) = t`.
    predecessors: Map<Term, (Term, usize)>,
}

impl Successors {
    fn argument(&self, terms: &Terms, term: Term) -> Option<Term> {
        terms.head(term).filter(|root| self.symbols.contains(root)).map(|_| terms.arguments(term)[0])
    }

    /// The `t` of `s(...s(t))`.
    pub fn base(&self, terms: &Terms, term: Term) -> Term {
        std::iter::successors(Some(term), |&own| self.argument(terms, own)).last().unwrap_or(term)
    }

    /// R1 makes `s(u) = s(v)` into `u = v`, and C1 makes `s(...s(t)) = t` false. A tautology leaves nothing.
    pub fn reduce(&self, terms: &Terms, mut clause: Clause) -> Option<Clause> {
        let is_ground = |own: &Literal| own.equation.sides().iter().all(|&side| terms.is_ground(side));
        for Literal { equation, .. } in clause.iter_mut().filter(|own| is_ground(own)) {
            while let [Some(left), Some(right)] = equation.sides().map(|side| self.argument(terms, side)) {
                *equation = Equation { left, right };
            }
        }
        let is_cycle = |own: &mut Literal| {
            let Equation { left, right } = own.equation;
            is_ground(own) && left != right && self.base(terms, left) == self.base(terms, right)
        };
        let is_tautology = clause.extract_if(.., is_cycle).any(|own| !own.holds);
        (!is_tautology).then_some(clause)
    }

    /// R2: from `s(u) = t` and an earlier `s(v) = t` follows `u = v`.
    pub fn infer(&mut self, terms: &Terms, id: usize, equation: Equation) -> Option<Conclusion> {
        let step = |way: Equation| Some((self.argument(terms, way.left)?, way.right));
        let (argument, value) = step(equation).or_else(|| step(equation.reversed()))?;
        let (other, parent) = *self.predecessors.entry(value).or_insert((argument, id));
        (other != argument).then(|| Conclusion {
            clause: vec![Literal::new(argument, other, true)],
            rule: "R2",
            parents: smallvec![parent, id],
        })
    }
}
