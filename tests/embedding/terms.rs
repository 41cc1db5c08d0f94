//! A host's terms, with a naive canonical form and a session as their references.

use std::collections::BTreeSet;

use eqkit::embed::View;
use eqkit::{Answer, Session};
use proptest::prelude::*;

#[derive(Clone, Debug, PartialEq, View)]
pub enum Expr {
    A,
    B,
    Num(i32),
    Name(String),
    F(Box<Expr>),
    G([Box<Expr>; 2]),
    #[view(commutative)]
    C(Box<Expr>, Box<Expr>),
    #[view(ac)]
    U(Box<Expr>, Box<Expr>),
    #[view(ac)]
    V(Vec<Expr>),
    #[view(list)]
    L(Box<Expr>, Box<Expr>),
    Call {
        name: String,
        arguments: Vec<Expr>,
    },
}

impl Expr {
    /// Equal terms, and no others, have the same text. A name is a variable there.
    pub fn canonical(&self) -> String {
        let (head, mut parts) = self.flat();
        if matches!(head.as_str(), "c" | "u" | "v") {
            parts.sort();
        }
        if parts.is_empty() { head } else { format!("{head}({})", parts.join(", ")) }
    }

    fn flat(&self) -> (String, Vec<String>) {
        let (head, children): (String, Vec<&Self>) = match self {
            Self::A => ("a".into(), vec![]),
            Self::B => ("b".into(), vec![]),
            Self::Num(value) => return ("num".into(), vec![value.to_string()]),
            Self::Name(name) => (name.clone(), vec![]),
            Self::F(x) => ("f".into(), vec![x]),
            Self::G([x, y]) => ("g".into(), vec![x, y]),
            Self::C(x, y) => ("c".into(), vec![x, y]),
            Self::U(x, y) => ("u".into(), vec![x, y]),
            Self::V(all) => ("v".into(), all.iter().collect()),
            Self::L(x, y) => ("l".into(), vec![x, y]),
            Self::Call { name, arguments } => (name.clone(), arguments.iter().collect()),
        };
        let operands = |child: &Self| match child.flat() {
            (own, parts) if own == head && matches!(own.as_str(), "u" | "v" | "l") => parts,
            _ => vec![child.canonical()],
        };
        (head.clone(), children.into_iter().flat_map(operands).collect())
    }
}

pub fn expr(variables: &'static [&'static str], depth: u32) -> impl Strategy<Value = Expr> {
    let leaves =
        [Expr::A, Expr::B, Expr::Num(1)].into_iter().chain(variables.iter().map(|&name| Expr::Name(name.into())));
    prop::sample::select(Vec::from_iter(leaves)).prop_recursive(depth, 12, 3, |inner| {
        (0..9, [inner.clone(), inner.clone(), inner]).prop_map(|(kind, [x, y, z])| match kind {
            0 => Expr::F(x.into()),
            1 => Expr::G([x.into(), y.into()]),
            2 => Expr::C(x.into(), y.into()),
            3..6 => Expr::U(x.into(), y.into()),
            6 => Expr::V(vec![x, y, z]),
            _ => Expr::L(x.into(), y.into()),
        })
    })
}

/// The term with values for its names, and with its operands in another order and nesting.
pub fn instance(pattern: &Expr, values: &[Expr; 3], choices: &mut u64) -> Expr {
    *choices = choices.rotate_right(1);
    let turns = *choices & 1 == 1;
    let mut of = |part: &Expr| Box::new(instance(part, values, choices));
    match pattern {
        Expr::Name(name) => instance(&values[usize::from(name.as_bytes()[0] - b'X')], values, choices),
        Expr::F(x) => Expr::F(of(x)),
        Expr::G([x, y]) => Expr::G([of(x), of(y)]),
        Expr::C(x, y) if turns => Expr::C(of(y), of(x)),
        Expr::C(x, y) => Expr::C(of(x), of(y)),
        Expr::U(x, y) if turns => Expr::U(of(y), of(x)),
        Expr::U(x, y) => Expr::U(of(x), of(y)),
        Expr::V(all) => Expr::V(all.iter().rev().map(|part| *of(part)).collect()),
        Expr::L(x, z) => match (*of(x), of(z)) {
            (Expr::L(x, y), z) if turns => Expr::L(x, Expr::L(y, z).into()),
            (x, z) => Expr::L(x.into(), z),
        },
        leaf => leaf.clone(),
    }
}

pub struct Reference(Session);

impl Reference {
    pub fn new() -> Self {
        let mut session = Session::new();
        session.run("theory C(c)\ntheory AC(u)\ntheory AC(v)\ntheory A(l)", |_| {}).unwrap();
        Self(session)
    }

    /// The text of a term, as the session prints it.
    pub fn printed(&mut self, text: &str) -> String {
        let term = self.0.parse(text).unwrap();
        self.0.term(term).unwrap().to_string()
    }

    /// For each matcher, the values of these variables.
    pub fn matchers(&mut self, pattern: &str, subject: &Expr, variables: &[&str]) -> BTreeSet<Vec<String>> {
        let mut found = BTreeSet::new();
        let collect = |answer: Answer<'_>| {
            let Answer::Match(mut all) = answer else { return };
            while let Some(matcher) = all.next_solution() {
                found.insert(
                    variables.iter().filter_map(|name| matcher.get(name)).map(|value| value.to_string()).collect(),
                );
            }
        };
        self.0.run(&format!("match {pattern} = {}", subject.canonical()), collect).unwrap();
        found
    }
}
