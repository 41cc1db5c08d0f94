//! Negative conditions that hold only because a term is stuck.
//!
//! `not p(X)` holds whenever the normal form of `p(X)` is not `true`, and `f(X) != a` whenever that of `f(X)` is not
//! `a`. If no rule covers the case, that is seldom what the author meant, so the answer says so.

use eqkit_term::{Set, Symbol, Term};
use eqkit_theory::Terms;

use crate::{Condition, Relation, Rule};

/// How the normal form of a side of a condition shows that it is stuck.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Suspicion {
    /// It differs from `true`, and is not `false` either.
    NoTruthValue,
    /// It still has the root of this function.
    Unevaluated(Symbol),
}

impl Suspicion {
    pub fn is_confirmed(self, terms: &Terms, normal_form: Term) -> bool {
        match self {
            Self::NoTruthValue => !is_constant(terms, normal_form, "false"),
            Self::Unevaluated(function) => terms.head(normal_form) == Some(function),
        }
    }
}

/// Truth values go by their names, since on sorts other than `Bool` they are ordinary constants.
fn is_constant(terms: &Terms, term: Term, name: &str) -> bool {
    let is_named = |symbol| terms.signature.symbol(symbol).name.text() == name;
    terms.arguments(term).is_empty() && terms.head(term).is_some_and(is_named)
}

/// The free symbols that rules define and never match on. A normal form with such a root is stuck, whereas `s` in
/// `s(p(X)) -> X` and `p(s(X)) -> X` builds data.
#[derive(Default)]
pub(crate) struct Functions(Set<Symbol>);

impl Functions {
    pub fn of<'a>(terms: &Terms, rules: impl Iterator<Item = &'a Rule> + Clone) -> Self {
        let is_user_symbol = |left: &Term| terms.builtin(*left).is_none();
        let lefts = rules.map(|rule| rule.left).filter(is_user_symbol);
        let mut functions = Set::from_iter(lefts.clone().filter_map(|left| terms.free_head(left)));
        let patterns = lefts.flat_map(|left| terms.arguments(left)).copied();
        for root in terms.subterms(patterns, |_| true).into_iter().filter_map(|part| terms.head(part)) {
            functions.remove(&root);
        }
        Self(functions)
    }

    /// What to look for in the normal forms of the left and the right side, once the condition has held.
    pub fn suspicions(&self, terms: &Terms, condition: &Condition) -> [Option<Suspicion>; 2] {
        if condition.holds || condition.relation != Relation::Equal {
            return [None, None];
        }
        if is_constant(terms, condition.right, "true") {
            return [Some(Suspicion::NoTruthValue), None];
        }
        let function = |side| terms.head(side).filter(|root| self.0.contains(root));
        [condition.left, condition.right].map(|side| function(side).map(Suspicion::Unevaluated))
    }
}

/// A stuck term as an answer names it.
pub fn stuck_text(terms: &Terms, term: Term) -> String {
    /// Enough to know the term by.
    const LONGEST: usize = 120;
    terms.display(term).abridged(LONGEST)
}
