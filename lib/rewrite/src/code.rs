//! The bytecode that rules compile to.
//!
//! Each defined symbol is a function from normal arguments, in the first registers, to a normal
//! form. A symbol of a theory takes one argument instead: the whole term, as a draft. A call may
//! change every register, so the caller saves those that it still needs.

use eqkit_term::{Map, Symbol, Term, index};
use eqkit_theory::Multiset;

use crate::multiset::Lookups;
use crate::multiset::greedy::{Greedy, Sieve};
use crate::multiset::select::Selection;
use crate::stuck::Suspicion;
use crate::{Features, Relation};

pub(crate) type Register = u32;
/// A position in the code.
pub(crate) type Address = u32;

/// A stretch of [`Program::lists`].
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct List {
    pub start: u32,
    pub length: u32,
}

/// The first word of a node that holds a term of the bank: a variable, a term of a theory,
/// or a conditional that is stuck.
pub(crate) const OPAQUE: u32 = 0;

/// The first word of a node that holds a whole number: a term of its sort, and its two halves.
pub(crate) const NUMBER: u32 = 1;
pub(crate) const NUMBER_WORDS: usize = 4;

/// The first word of a node that holds an AC or ACU sum of two or more normal elements.
pub(crate) const BAG: u32 = 2;
pub(crate) const BAG_WORDS: usize = 7;

/// The first word of the nodes of a free symbol.
pub(crate) fn header(symbol: Symbol) -> u32 {
    index(symbol.index()) + BAG + 1
}

/// A *draft* need not be normal. It is a canonical term of the bank, or a bag that is marked so.
/// All other values are normal.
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
    /// Loads one of [`Program::grounds`].
    Ground {
        target: Register,
        slot: u32,
    },
    Build {
        target: Register,
        header: u32,
        arguments: List,
    },
    /// Computes with numbers. It jumps if an operand is none, or if a sum or product is no machine word.
    Calculate {
        target: Register,
        calculation: u32,
        arguments: List,
        otherwise: Address,
    },
    /// The draft of `template` with other arguments.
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
    /// The value of one of [`Program::conditionals`] whose condition, the first of `values`, is stuck.
    Suspend {
        target: Register,
        conditional: u32,
        values: List,
    },
    TailCall {
        function: Address,
        arguments: List,
        steps: u32,
    },
    Return {
        value: Register,
        steps: u32,
    },
    /// Returns a draft to which no rule applies.
    Settle {
        value: Register,
    },
    /// Skips the patterns from `start` on that cannot match the value. `table` has the code of each.
    Select {
        value: Register,
        selection: u32,
        start: u32,
        table: List,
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
    /// Notes a side of a negative condition that has held, if it is the first that is stuck.
    Inspect {
        value: Register,
        suspicion: Suspicion,
    },
    Count {
        rule: u32,
        has_fired: bool,
    },
    /// Returns the normal form of this call if it is known, and else has it memorized.
    Recall {
        symbol: Symbol,
        arguments: List,
    },
    /// The function that normalizes a draft.
    Evaluate,
    /// Where `Evaluate` gets the normal form of an argument.
    Evaluated,
    /// Where `Evaluate` gets the normal form of a shared subterm of the input.
    Remember,
    /// Where a call returns to that `Recall` did not know.
    Memorize,
    Halt,
}

pub(crate) const EVALUATE: Address = 0;
pub(crate) const EVALUATED: Address = 1;
pub(crate) const REMEMBER: Address = 2;
pub(crate) const MEMORIZE: Address = 3;
pub(crate) const HALT: Address = 4;

/// An operation on whole numbers.
#[derive(Clone)]
pub(crate) enum Operation {
    /// With the coefficients.
    Sum(Vec<i64>),
    /// With the exponents.
    Product(Vec<u32>),
    /// Euclidean, so that a remainder is never negative.
    Quotient,
    Remainder,
}

#[derive(Clone)]
pub(crate) struct Calculation {
    pub operation: Operation,
    /// A term of the sort of the result.
    pub model: Term,
}

/// The parts of a left side that need matching modulo theories.
#[derive(Clone)]
pub(crate) struct Plan {
    /// One pattern for each input; the variables that the decision tree has bound are among them.
    pub patterns: Vec<Term>,
    /// Present if the last pattern is matched summand by summand, with the variable for the rest.
    pub summands: Option<Option<Term>>,
    /// Present if the last pattern is an AC or ACU sum.
    pub sieve: Option<Sieve>,
    /// Present if that is the only alien, and it is simple enough.
    pub greedy: Option<Greedy>,
    /// The variables to load.
    pub outputs: Vec<Term>,
    /// Whether their values are parts of normal terms, and so normal themselves.
    pub is_normal: bool,
    /// Whether only the first matcher is asked for.
    pub is_final: bool,
    /// For a root that can collapse, the sides of the rule: a match that makes them equal is no step.
    pub progress: Option<(Term, Term)>,
    /// Whether that can depend on the value of the greedy plan's rest.
    pub progress_needs_rest: bool,
}

/// A rule as a trace shows it.
#[derive(Clone)]
pub(crate) struct TracedStep {
    pub name: Option<std::sync::Arc<str>>,
    pub left: Term,
    pub right: Term,
    pub variables: Vec<Term>,
}

/// Compiled rules.
#[derive(Clone, Default)]
pub(crate) struct Program {
    pub ops: Vec<Op>,
    pub lists: Vec<u32>,
    pub plans: Vec<Plan>,
    pub traced: Vec<TracedStep>,
    /// For a trace: by return address, where the call is in its right side. One in a condition has no entry.
    pub places: Map<Address, Vec<Option<usize>>>,
    pub calculations: Vec<Calculation>,
    pub selections: Vec<Selection>,
    /// Ground terms that are normal.
    pub grounds: Vec<Term>,
    /// Each with its variables.
    pub conditionals: Vec<(Term, Vec<Term>)>,
    pub lookups: Lookups,
    /// By symbol, its theory if that is AC or ACU.
    pub multisets: Vec<Option<Multiset>>,
    /// The registers that are in use at each address that is jumped to.
    pub live: Map<Address, Vec<Register>>,
    /// By symbol; those that are missing have no rules.
    pub functions: Vec<Option<Address>>,
    pub registers: usize,
    /// The most words that are allocated between two calls or returns.
    pub allocation: usize,
    /// Whether some rule applies to all symbols of a sort, and so to those that are added later.
    pub covers_all_symbols: bool,
    pub is_traced: bool,
    pub features: Features,
    /// How many built-in symbols the signature had.
    pub builtins: usize,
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

    pub(crate) fn multiset(&self, symbol: Symbol) -> Option<Multiset> {
        *self.multisets.get(symbol.index())?
    }
}
