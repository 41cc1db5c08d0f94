//! A rule whose names are resolved against the operators of a view.

use crate::Laws;
use crate::view::DatumType;

/// The names of the laws in `.eq` text.
pub(super) const THEORIES: [(Laws, &str); 3] = [(Laws::Commutative, "C"), (Laws::Ac, "AC"), (Laws::List, "A")];

/// A position in [`Rule::parts`].
pub(super) type Id = usize;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Quotient,
    Remainder,
}

pub(super) const ARITHMETIC: [(&str, Arithmetic); 5] = [
    ("+", Arithmetic::Add),
    ("-", Arithmetic::Subtract),
    ("*", Arithmetic::Multiply),
    ("div", Arithmetic::Quotient),
    ("mod", Arithmetic::Remainder),
];

#[derive(Clone)]
pub(super) enum Part {
    Variable(usize),
    /// The children of an associative operator are flattened.
    Node {
        operator: usize,
        data: Vec<(Id, DatumType)>,
        children: Vec<Id>,
    },
    Integer(i128),
    /// Another datum, by its text.
    Word(String),
    Arithmetic(Arithmetic, [Id; 2]),
}

#[derive(Clone)]
pub(super) struct Variable {
    pub name: String,
    /// Present if it stands for a datum.
    pub datum: Option<DatumType>,
}

#[derive(Clone)]
pub(super) struct Condition {
    /// One of `= != < <= > >=`.
    pub relation: &'static str,
    pub sides: [Id; 2],
}

#[derive(Clone, Default)]
pub(super) struct Rule {
    pub name: Option<String>,
    pub position: usize,
    pub priority: i32,
    /// Each comes after its own parts. They nest no deeper than the loader allows.
    pub parts: Vec<Part>,
    pub variables: Vec<Variable>,
    pub left: Id,
    pub right: Id,
    pub conditions: Vec<Condition>,
}
