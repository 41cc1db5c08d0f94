//! Which part of the solver gives a term its meaning.

use eqkit_arith::Rational;
use eqkit_term::{Builtin, Sort, SortKind, Term, View};
use eqkit_theory::Terms;

/// Whether the terms of a sort have values outside the graph.
pub(crate) fn is_valued(terms: &Terms, sort: Sort) -> bool {
    matches!(terms.signature.sort_kind(sort), SortKind::Int | SortKind::Rat | SortKind::Bits(_))
}

/// Whether the root is a number, a sum, a product, a slice or a concatenation.
pub(crate) fn is_computed(terms: &Terms, term: Term) -> bool {
    terms.theory_of(term).is_some_and(|id| terms.theory(id).ground().has_own_sorts())
}

pub(crate) fn number(terms: &Terms, term: Term) -> Option<&Rational> {
    if let View::Number(value) = terms.view(term) { Some(value) } else { None }
}

/// Whether it is an application that congruence applies to, or that a procedure interprets.
pub(crate) fn is_application(terms: &Terms, term: Term) -> bool {
    match terms.builtin(term) {
        None => !terms.arguments(term).is_empty() && !is_computed(terms, term),
        Some(Builtin::Quotient | Builtin::Remainder) => {
            number(terms, terms.arguments(term)[1]).is_none_or(Rational::is_zero)
        }
        Some(builtin) => matches!(builtin, Builtin::Select | Builtin::Store | Builtin::Constant),
    }
}

pub(crate) fn is_product(terms: &Terms, term: Term) -> bool {
    matches!(terms.view(term), View::Bag(..)) && is_computed(terms, term)
}

/// The numbers, products and aliens of a term of arithmetic, with their coefficients.
pub(crate) fn summands(terms: &Terms, term: Term) -> impl Iterator<Item = (Term, &Rational)> {
    static ONE: Rational = Rational::ONE;
    let (parts, factors) = match terms.view(term) {
        View::Sum(_, parts, factors) if is_computed(terms, term) => (parts, factors),
        _ => (&[][..], &[][..]),
    };
    parts.iter().copied().zip(factors).chain(parts.is_empty().then_some((term, &ONE)))
}
