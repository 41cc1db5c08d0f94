//! The fixed syntax of a specification. Names, terms and formulas are stretches of the text, to be parsed later.

use crate::Span;

pub(crate) struct Specification {
    pub name: Span,
    pub parts: Vec<Part>,
}

/// An operand of `then` or `and`.
pub(crate) enum Part {
    Reference(Span),
    /// The items of a basic specification, and whether they are `%implies`.
    Basic(Vec<Item>, bool),
}

/// Names with their sort.
pub(crate) type Group = (Vec<Span>, Span);

pub(crate) enum Attribute {
    Associative,
    Commutative,
    Idempotent,
    Unit(Span),
}

/// A constructor, with the selectors and the sort of each group of fields.
pub(crate) type Alternative = (Span, Vec<Group>);

pub(crate) struct Formula {
    pub variables: Vec<Group>,
    pub body: Span,
    pub label: Option<Span>,
    pub is_implied: bool,
}

/// A predicate is an operation with no result.
pub(crate) enum Item {
    Sorts(Vec<Span>),
    Operations { names: Vec<Span>, arguments: Vec<Span>, result: Option<Span>, attributes: Vec<Attribute> },
    Definition { name: Span, result: Option<Span>, formula: Formula },
    Types { types: Vec<(Span, Vec<Alternative>)>, is_free: bool },
    Variables(Vec<Group>),
    Axioms(Vec<Group>, Vec<Formula>),
    Refused(&'static str, Span),
}

pub(super) fn extended(before: Option<Vec<Item>>, more: impl IntoIterator<Item = Item>) -> Vec<Item> {
    let mut items = before.unwrap_or_default();
    items.extend(more);
    items
}
