//! Sorts, operators and flat terms, which outlive the text that they were read from.

use std::rc::Rc;

use crate::{Kind, Span};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sort {
    Bool,
    Number,
    Named(Rc<str>),
}

impl Sort {
    /// Its name in a session, where predicates need the built-in `Bool`.
    pub fn name(&self) -> &str {
        match self {
            Self::Bool => "Bool",
            Self::Number => "Int",
            Self::Named(name) if &**name == "Bool" => "Bool'",
            Self::Named(name) => name,
        }
    }
}

/// An operator is known by its name and its sorts, in whichever module it is declared.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Profile {
    pub name: String,
    pub arguments: Vec<Sort>,
    pub result: Sort,
}

pub(crate) type Symbol = Rc<Profile>;

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Variable {
    pub name: String,
    /// The name with the sort, for where the name alone is taken.
    pub qualified: String,
    pub sort: Sort,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Head {
    Symbol(Symbol),
    Variable(Rc<Variable>),
    Numeral(Rc<str>),
    /// An operation of eqkit, as `.eq` writes it.
    Builtin(Kind, &'static str),
    /// Syntax of the format, which its reader takes apart.
    Phrase(&'static str),
}

impl Head {
    pub const TRUE: Self = Self::Builtin(Kind::Name, "true");
    pub const FALSE: Self = Self::Builtin(Kind::Name, "false");
    pub const EQUAL: Self = Self::Builtin(Kind::Relation, "=");
    pub const IMPLIES: Self = Self::Builtin(Kind::Relation, "=>");
    pub const NOT: Self = Self::Builtin(Kind::Connective, "not");
    pub const AND: Self = Self::Builtin(Kind::Connective, "and");
    pub const OR: Self = Self::Builtin(Kind::Connective, "or");
    pub const IF: Self = Self::Builtin(Kind::Conditional, "if");

    pub fn variable(name: &str, sort: Sort) -> Self {
        Self::Variable(Rc::new(Variable { name: name.into(), qualified: format!("{name}:{}", sort.name()), sort }))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Term(usize);

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub head: Head,
    pub operands: Vec<Term>,
    pub span: Span,
}

/// The terms of one statement.
#[derive(Clone, Debug, Default)]
pub(crate) struct Terms(Vec<Node>);

impl Terms {
    pub fn add(&mut self, head: Head, operands: Vec<Term>, span: &Span) -> Term {
        self.0.push(Node { head, operands, span: span.clone() });
        Term(self.0.len() - 1)
    }

    pub fn nodes(&self) -> &[Node] {
        &self.0
    }

    /// The parts of a term, each after its operands.
    pub fn walk(&self, root: Term) -> Vec<Term> {
        let (mut order, mut open) = (Vec::new(), vec![root]);
        while let Some(term) = open.pop() {
            order.push(term);
            open.extend(&self[term].operands);
        }
        order.reverse();
        order
    }

    /// The operands of a chain of one head, from left to right.
    pub fn chain(&self, root: Term, head: &Head) -> Vec<Term> {
        let (mut parts, mut open) = (Vec::new(), vec![root]);
        while let Some(term) = open.pop() {
            if self[term].head == *head { open.extend(self[term].operands.iter().rev()) } else { parts.push(term) }
        }
        parts
    }

    /// The condition that a Boolean term reduces to `true`.
    pub fn holds(&mut self, term: Term) -> Term {
        if matches!(self[term].head, Head::Builtin(Kind::Relation, sign) if sign != "=>") {
            return term;
        }
        let span = self[term].span.clone();
        let truth = self.add(Head::TRUE, Vec::new(), &span);
        self.add(Head::EQUAL, vec![term, truth], &span)
    }
}

impl std::ops::Index<Term> for Terms {
    type Output = Node;

    fn index(&self, term: Term) -> &Node {
        &self.0[term.0]
    }
}

impl std::ops::IndexMut<Term> for Terms {
    fn index_mut(&mut self, term: Term) -> &mut Node {
        &mut self.0[term.0]
    }
}
