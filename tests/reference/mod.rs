//! Plain trees, and naive procedures on them.

pub mod canon;
pub mod closure;
pub mod order;
pub mod proof;
pub mod relation;

use std::fmt;

use eqkit::{Root, TermRef};

use crate::support::Substitution;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Tree {
    pub head: String,
    pub arguments: Vec<Tree>,
}

pub fn node(head: &str, arguments: impl IntoIterator<Item = Tree>) -> Tree {
    Tree { head: head.to_owned(), arguments: arguments.into_iter().collect() }
}

pub fn leaf(head: &str) -> Tree {
    node(head, [])
}

impl Tree {
    pub fn of(term: TermRef<'_>) -> Self {
        let head = match term.root() {
            Root::Symbol(name) => name.to_owned(),
            _ => term.to_string(),
        };
        let mut arguments = Vec::new();
        for (argument, weight) in term.arguments() {
            let argument = Self::of(argument);
            match weight.parse::<isize>() {
                _ if head == "+" => arguments.push(node("*", [leaf(&weight), argument])),
                Ok(copies @ ..0) => arguments.extend(vec![node("neg", [argument]); copies.unsigned_abs()]),
                copies => arguments.extend(vec![argument; copies.unwrap() as usize]),
            }
        }
        if arguments.len() == 1 && matches!(&*head, "+" | "add") {
            arguments.remove(0)
        } else {
            Self { head, arguments }
        }
    }

    pub fn is_variable(&self) -> bool {
        self.head.starts_with(|first: char| first == '_' || first.is_uppercase())
    }

    pub fn subterms(&self) -> Vec<&Self> {
        self.arguments.iter().flat_map(Self::subterms).chain([self]).collect()
    }

    pub fn variables(&self) -> Vec<String> {
        let names = self.subterms().into_iter().filter(|term| term.is_variable()).map(|term| term.head.clone());
        std::collections::BTreeSet::from_iter(names).into_iter().collect()
    }

    pub fn map(&self, change: impl FnMut(&Self) -> Self) -> Self {
        node(&self.head, self.arguments.iter().map(change))
    }

    pub fn substitute(&self, substitution: &Substitution) -> Self {
        substitution.get(&self.head).cloned().unwrap_or_else(|| self.map(|argument| argument.substitute(substitution)))
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let arguments: Vec<String> = self.arguments.iter().map(Self::to_string).collect();
        match &*self.head {
            "+" | "*" => write!(f, "({})", arguments.join(&format!(" {} ", self.head))),
            head if arguments.is_empty() => f.write_str(head),
            head => write!(f, "{head}({})", arguments.join(", ")),
        }
    }
}

impl fmt::Debug for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
