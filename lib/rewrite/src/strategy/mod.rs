//! Strategies in the manner of ELAN, and the exploration of a rewrite relation.
//!
//! A strategy is a graph over a few primitives, in which a cycle stands for recursion.

mod engine;
mod explore;
mod firing;
mod operands;
mod settled;

use std::sync::Arc;

use eqkit_term::{Map, Set, Term};

pub use self::engine::{Engine, Reducer};
pub use self::explore::{Graph, Move};
use crate::Rule;

/// A node of a [`Strategy`].
pub type Id = usize;

#[derive(Clone, Debug)]
enum Node {
    Identity,
    Sequence(Id, Id),
    /// All results of each. With none, it fails.
    Choice(Vec<Id>),
    /// All results of the first, or if it has none, those of the second.
    OrElse(Id, Id),
    /// The first result alone.
    Once(Id),
    All(Id),
    One(Id),
    /// On the first argument for which it has results.
    Leftmost(Id),
    /// Until it fails.
    Repeat(Id),
    Iterate(Id),
    Parameter(usize),
    /// Rules, or a declared strategy. The name is looked up when the strategy runs.
    Call(Arc<str>, Vec<Id>),
}

/// The built-in words, each with the least and the most arguments that it takes.
pub const COMBINATORS: [(&str, usize, usize); 17] = [
    ("id", 0, 0),
    ("fail", 0, 0),
    (";", 2, 2),
    ("dk", 1, usize::MAX),
    ("first", 1, usize::MAX),
    ("first_one", 1, usize::MAX),
    ("dc", 1, usize::MAX),
    ("dc_one", 1, usize::MAX),
    ("try", 1, 1),
    ("repeat", 1, 1),
    ("iterate", 1, 1),
    ("all", 1, 1),
    ("one", 1, 1),
    ("topdown", 1, 1),
    ("bottomup", 1, 1),
    ("innermost", 1, 1),
    ("outermost", 1, 1),
];

/// A strategy. It is built from its leaves up, and the node that was added last is its root.
#[derive(Clone, Debug, Default)]
pub struct Strategy {
    nodes: Vec<Node>,
    /// How many strategies it takes.
    pub parameters: usize,
    /// How it was written.
    pub text: String,
}

impl Strategy {
    fn add(&mut self, node: Node) -> Id {
        self.nodes.push(node);
        self.root()
    }

    fn root(&self) -> Id {
        self.nodes.len() - 1
    }

    /// One of its parameters.
    pub fn parameter(&mut self, position: usize) -> Id {
        self.add(Node::Parameter(position))
    }

    /// The rules of a name, or the strategy.
    pub fn call(&mut self, name: &str, arguments: Vec<Id>) -> Id {
        self.add(Node::Call(name.into(), arguments))
    }

    /// One of the [`COMBINATORS`], with as many arguments as it takes.
    pub fn combine(&mut self, word: &str, arguments: Vec<Id>) -> Id {
        // What is added next has these numbers.
        let (s, [a, b]) = (arguments.first().copied().unwrap_or(0), [0, 1].map(|n| self.nodes.len() + n));
        let nodes = match word {
            "id" => vec![Node::Identity],
            "fail" | "dk" => vec![Node::Choice(arguments)],
            ";" => vec![Node::Sequence(s, arguments[1])],
            "try" => vec![Node::Identity, Node::OrElse(s, a)],
            "repeat" => vec![Node::Repeat(s)],
            "iterate" => vec![Node::Iterate(s)],
            "all" => vec![Node::All(s)],
            "one" => vec![Node::One(s)],
            "topdown" => vec![Node::All(b), Node::Sequence(s, a)],
            "bottomup" => vec![Node::All(b), Node::Sequence(a, s)],
            "innermost" => vec![Node::Leftmost(b), Node::OrElse(a, s), Node::Repeat(b)],
            "outermost" => vec![Node::Leftmost(b), Node::OrElse(s, a), Node::Repeat(b)],
            _ => {
                let none = self.add(Node::Choice(Vec::new()));
                let first = arguments.iter().rfold(none, |others, &own| self.add(Node::OrElse(own, others)));
                Vec::from_iter(word.ends_with("_one").then_some(Node::Once(first)))
            }
        };
        self.nodes.extend(nodes);
        self.root()
    }

    /// The names that it calls, each with the number of its arguments.
    fn calls(&self) -> impl Iterator<Item = (&str, usize)> {
        self.nodes.iter().filter_map(|node| {
            if let Node::Call(name, arguments) = node { Some((&**name, arguments.len())) } else { None }
        })
    }
}

/// `where pattern := strategy to term`.
#[derive(Clone, Debug)]
pub struct Where {
    /// It is matched with each result.
    pub pattern: Term,
    /// Without one, the result is the normal form.
    pub strategy: Option<Arc<Strategy>>,
    /// What it is applied to.
    pub term: Term,
}

/// A rule with all that the user can say about it.
#[derive(Clone, Debug)]
pub struct Declared {
    /// The name that strategies know it by.
    pub name: Option<String>,
    /// Its conditions may have the variables of the bindings.
    pub rule: Rule,
    /// They run in order, and each condition as soon as its variables are bound.
    pub bindings: Vec<Where>,
    /// A higher one is tried first.
    pub priority: i32,
}

impl Declared {
    /// A rule and no more.
    pub fn new(rule: Rule) -> Self {
        Self { name: None, rule, bindings: Vec::new(), priority: 0 }
    }

    /// All its terms.
    pub fn terms(&self) -> impl Iterator<Item = Term> {
        self.rule.terms().chain(self.bindings.iter().flat_map(|binding| [binding.pattern, binding.term]))
    }
}

/// What strategies can use.
#[derive(Default)]
pub struct Library {
    /// The rules that give normal forms, in the order in which they are tried, and then the steps.
    pub rules: Vec<Declared>,
    /// How many of them are no steps.
    pub reducing: usize,
    /// Whether the reducer has rules that are not among these.
    pub has_other_rules: bool,
    /// By name.
    pub strategies: Map<String, Arc<Strategy>>,
}

impl Library {
    /// The names that a strategy calls, itself or through other strategies, each with the number of its arguments.
    pub fn calls<'a>(&'a self, strategy: &'a Strategy) -> Vec<(&'a str, usize)> {
        let (mut calls, mut seen, mut open) = (Vec::new(), Set::default(), vec![strategy]);
        while let Some(strategy) = open.pop() {
            for call in strategy.calls().filter(|&call| seen.insert(call)) {
                open.extend(self.strategies.get(call.0).map(|called| &**called));
                calls.push(call);
            }
        }
        calls
    }

    /// Whether a strategy applies a rule that is no step. Reducing its input would leave that nothing to do.
    pub fn names_a_rule(&self, strategy: &Strategy) -> bool {
        let is_rule = |name| self.rules[..self.reducing].iter().any(|rule| rule.name.as_deref() == Some(name));
        self.calls(strategy).into_iter().any(|call| is_rule(call.0))
    }

    /// Whether normal forms need strategies, and so cannot be left to compiled rules.
    pub(crate) fn reduces_by_strategies(&self) -> bool {
        self.rules[..self.reducing].iter().any(|rule| !rule.bindings.is_empty())
    }
}
