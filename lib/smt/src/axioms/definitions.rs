//! Axioms that define a function, as `f(X, Y) = t` does if `t` has neither `f` nor another variable.
//!
//! Any model of the other formulas, with `t` in the place of `f`, extends to one of the axiom.

use eqkit_decide::DataTypes;
use eqkit_term::{Builtin, Map, Set, Stop, Substitution, Term};
use eqkit_theory::Terms;

pub(super) struct Definition {
    /// The function on distinct variables.
    call: Term,
    body: Term,
}

impl Definition {
    /// The definition that a formula is, if it is one.
    pub fn of(terms: &Terms, data: &DataTypes, formula: Term, [no, yes]: [Term; 2]) -> Option<Self> {
        let sides = match (terms.builtin(formula), terms.arguments(formula)) {
            (Some(Builtin::Equal), &[left, right]) => vec![(left, right), (right, left)],
            (Some(Builtin::Not), &[atom]) => vec![(atom, no)],
            _ => vec![(formula, yes)],
        };
        sides.into_iter().map(|(call, body)| Self { call, body }).find(|candidate| candidate.is_proper(terms, data))
    }

    fn is_proper(&self, terms: &Terms, data: &DataTypes) -> bool {
        let Some(function) = terms.free_head(self.call) else { return false };
        let arguments = terms.arguments(self.call);
        let parameters = Set::from_iter(arguments.iter().filter(|&&argument| terms.is_variable(argument)));
        let is_allowed = |part: &Term| match terms.is_variable(*part) {
            true => parameters.contains(part),
            false => terms.head(*part) != Some(function),
        };
        terms.builtin(self.call).is_none()
            && !data.declares(function)
            && !arguments.is_empty()
            && parameters.len() == arguments.len()
            && terms.subterms([self.body], |_| true).iter().all(is_allowed)
    }

    /// A formula without the function.
    pub fn expand(&self, terms: &mut Terms, formula: Term) -> Result<Term, Stop> {
        let mut copies = Map::<Term, Term>::default();
        for term in terms.subterms([formula], |_| true) {
            let arguments = Vec::from_iter(terms.arguments(term).iter().map(|argument| copies[argument]));
            let copy = if terms.head(term) == terms.head(self.call) {
                let values = Substitution::from_iter(terms.arguments(self.call).iter().copied().zip(arguments));
                terms.substitute(self.body, &values)?
            } else {
                terms.rebuild(term, &arguments)?
            };
            copies.insert(term, copy);
        }
        Ok(copies[&formula])
    }
}
