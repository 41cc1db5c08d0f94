//! The bytecode that rules compile to.
//!
//! Each defined symbol is a function from normal arguments, in the first registers, to a normal
//! form. A symbol of a theory takes one argument instead: the whole term, as a draft. A call may
//! change every register, so the caller saves those that it still needs.

use eqkit_term::{Symbol, Term, index};
use eqkit_theory::Terms;

use crate::Relation;
use crate::greedy::Greedy;

pub(crate) type Register = u32;
/// A position in the code.
pub(crate) type Address = u32;

/// A stretch of [`Program::lists`].
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct List {
    pub start: u32,
    pub length: u32,
}

/// The first word of a node that holds a term of the bank: a variable, or a term of a theory.
pub(crate) const OPAQUE: u32 = 0;

/// The first word of a node that holds a whole number: a term of its sort, and its two halves.
pub(crate) const NUMBER: u32 = 1;
pub(crate) const NUMBER_WORDS: usize = 4;

/// The first word of the nodes of a free symbol.
pub(crate) fn header(symbol: Symbol) -> u32 {
    index(symbol.index() + 2)
}

/// A *draft* is a canonical term of the bank that need not be normal. All other values are normal.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Op {
    /// If the node has this header, loads its arguments into the registers from `fields` on.
    Test {
        value: Register,
        header: u32,
        fields: Register,
        arity: u32,
        otherwise: Address,
    },
    /// Jumps by the node's header, through a table that starts at the header `first`.
    Switch {
        value: Register,
        first: u32,
        table: List,
        otherwise: Address,
    },
    Unpack {
        value: Register,
        fields: Register,
        arity: u32,
    },
    /// Goes on if the value is this number or ground term of a theory.
    Is {
        value: Register,
        term: Term,
        otherwise: Address,
    },
    Compare {
        left: Register,
        right: Register,
        relation: Relation,
        holds: bool,
        otherwise: Address,
    },
    Goto(Address),
    Constant {
        target: Register,
        header: u32,
    },
    /// Loads a term that is known to be normal.
    Ground {
        target: Register,
        term: Term,
    },
    Build {
        target: Register,
        header: u32,
        arguments: List,
    },
    /// The draft of `template` with other arguments, or its value if that is a machine word.
    Canonize {
        target: Register,
        template: Term,
        arguments: List,
    },
    /// The draft of a free symbol applied to arguments.
    Draft {
        target: Register,
        symbol: Symbol,
        arguments: List,
    },
    /// Is followed by its `Resume`.
    Call {
        function: Address,
        arguments: List,
        saved: List,
    },
    Resume {
        target: Register,
        saved: List,
    },
    /// A call that ends a rewrite step.
    TailCall {
        function: Address,
        arguments: List,
    },
    Return {
        value: Register,
        steps: u32,
    },
    /// Returns a draft to which no rule applies.
    Settle {
        value: Register,
    },
    /// Opens a search for the matchers of a plan.
    BeginMatch {
        plan: u32,
        inputs: List,
    },
    /// Loads the next matcher as drafts, or closes the search and jumps.
    NextMatch {
        plan: u32,
        outputs: Register,
        count: u32,
        otherwise: Address,
    },
    EndMatch,
    Trace {
        step: u32,
        values: List,
    },
    /// The function that normalizes a draft.
    Evaluate,
    /// Where `Evaluate` gets the normal form of an argument.
    Evaluated,
    /// Where `Evaluate` gets the normal form of a shared subterm of the input.
    Remember,
    Halt,
}

pub(crate) const EVALUATE: Address = 0;
pub(crate) const EVALUATED: Address = 1;
pub(crate) const REMEMBER: Address = 2;
pub(crate) const HALT: Address = 3;

/// The parts of a left side that need matching modulo theories.
#[derive(Clone)]
pub(crate) struct Plan {
    /// One pattern for each input; the variables that the decision tree has bound are among them.
    pub patterns: Vec<Term>,
    /// Present if the last pattern is matched summand by summand, with the variable for the rest.
    pub summands: Option<Option<Term>>,
    /// Present if there is one alien, and it is simple enough.
    pub greedy: Option<Greedy>,
    /// The variables to load.
    pub outputs: Vec<Term>,
    /// Whether their values are parts of normal terms, and so normal themselves.
    pub is_normal: bool,
    /// Whether only the first matcher is asked for.
    pub is_final: bool,
    /// For a root that can collapse, the sides of the rule: a match that makes them equal is no step.
    pub progress: Option<(Term, Term)>,
}

/// A rule as a trace shows it.
#[derive(Clone)]
pub(crate) struct TracedStep {
    pub left: Term,
    pub right: Term,
    pub variables: Vec<Term>,
}

/// Compiled rules.
#[derive(Clone)]
pub struct Program {
    pub(crate) ops: Vec<Op>,
    pub(crate) lists: Vec<u32>,
    pub(crate) plans: Vec<Plan>,
    pub(crate) traced: Vec<TracedStep>,
    /// By symbol; those that are missing have no rules.
    pub(crate) functions: Vec<Option<Address>>,
    pub(crate) registers: usize,
    /// The most words that are allocated between two calls or returns.
    pub(crate) allocation: usize,
    /// Whether some rule applies to all symbols of a sort, and so to those that are added later.
    pub(crate) covers_all_symbols: bool,
    pub(crate) is_traced: bool,
}

impl Program {
    #[inline]
    pub(crate) fn list(&self, list: List) -> &[u32] {
        &self.lists[list.start as usize..][..list.length as usize]
    }

    pub(crate) fn add_list(&mut self, items: impl IntoIterator<Item = u32>) -> List {
        let start = index(self.lists.len());
        self.lists.extend(items);
        List { start, length: index(self.lists.len()) - start }
    }

    pub(crate) fn function(&self, symbol: Symbol) -> Option<Address> {
        *self.functions.get(symbol.index())?
    }

    /// Whether the same rules would now compile to something else.
    pub fn is_stale(&self, terms: &Terms) -> bool {
        self.is_traced != terms.tracer.is_some()
            || (self.covers_all_symbols && self.functions.len() != terms.signature.symbols().len())
    }
}
