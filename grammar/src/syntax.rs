//! The syntax trees that all formats share.

use std::ops::Range;

/// Bytes of the source text.
pub type Span = Range<usize>;

/// A name or an operator, without its quotes.
#[derive(Clone, Debug)]
pub struct Word<'s> {
    /// Its text, with the ASCII spelling for a mathematical sign.
    pub text: &'s str,
    /// Where it stands.
    pub span: Span,
}

/// A node of a [`Tree`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Expr(pub usize);

/// How the head of a node was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A plain name.
    Name,
    /// `not`, `and` or `or`, written as an operator.
    Connective,
    /// A name that is a variable only if it is declared as one.
    Quoted,
    /// Decimal digits.
    Numeral,
    /// Binary digits after `0b`.
    Binary,
    /// An infix or prefix operator on terms.
    Operator,
    /// One of `= != < <= > >= =>`.
    Relation,
    /// `if … then … else …`.
    Conditional,
    /// `t : S`, with the position of `S` among the [`Tree::sorts`].
    Sorted(usize),
    /// The term with this number among those that a program passes in.
    Given(usize),
}

/// A head with its operands.
#[derive(Clone, Debug)]
pub struct Node<'s> {
    /// The head.
    pub head: Word<'s>,
    /// How it was written.
    pub kind: Kind,
    operands: Range<usize>,
}

/// Terms and formulas. Each node comes after its operands, and has at most one parent.
#[derive(Clone, Debug, Default)]
pub struct Tree<'s> {
    nodes: Vec<Node<'s>>,
    operands: Vec<Expr>,
    /// Each a name or `;`, after its arguments.
    pub strategies: Vec<(Word<'s>, Vec<Strategy>)>,
    /// The sorts that terms are annotated with.
    pub sorts: Vec<SortName<'s>>,
}

impl<'s> Tree<'s> {
    /// Adds a node.
    pub fn add(&mut self, kind: Kind, head: Word<'s>, operands: &[Expr]) -> Expr {
        self.operands.extend_from_slice(operands);
        self.nodes.push(Node { head, kind, operands: self.operands.len() - operands.len()..self.operands.len() });
        Expr(self.nodes.len() - 1)
    }

    /// Annotates a term with its sort.
    pub fn add_sorted(&mut self, term: Expr, sort: SortName<'s>) -> Expr {
        let head = Word { text: ":", span: sort.name.span.clone() };
        self.sorts.push(sort);
        self.add(Kind::Sorted(self.sorts.len() - 1), head, &[term])
    }

    /// Adds a strategy.
    pub fn add_strategy(&mut self, head: Word<'s>, arguments: Vec<Strategy>) -> Strategy {
        self.strategies.push((head, arguments));
        Strategy(self.strategies.len() - 1)
    }

    /// All nodes, operands first.
    pub fn exprs(&self) -> impl DoubleEndedIterator<Item = Expr> + ExactSizeIterator + use<> {
        (0..self.nodes.len()).map(Expr)
    }

    /// A node.
    pub fn node(&self, expr: Expr) -> &Node<'s> {
        &self.nodes[expr.0]
    }

    /// The operands of a node.
    pub fn operands(&self, expr: Expr) -> &[Expr] {
        &self.operands[self.node(expr).operands.clone()]
    }
}

/// A sort as it is written: `Nat`, `Bits(8)`, `Array(Int, Bool)`.
#[derive(Clone, Debug)]
pub struct SortName<'s> {
    /// The name.
    pub name: Word<'s>,
    /// What follows it in brackets.
    pub parameters: Vec<SortName<'s>>,
}

impl SortName<'_> {
    /// Sorts nest up to this depth, so a walk over one may recurse.
    pub const DEEPEST: usize = 32;

    pub(crate) fn depth(&self) -> usize {
        1 + self.parameters.iter().map(Self::depth).max().unwrap_or(0)
    }
}

/// A constructor of a data type, with the selector and the sort of each field.
pub type Constructor<'s> = (Word<'s>, Vec<(Option<Word<'s>>, SortName<'s>)>);

/// A strategy of a [`Tree`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Strategy(pub usize);

/// `where pattern := strategy to term`.
#[derive(Clone, Copy, Debug)]
pub struct Where {
    /// It is matched with each result.
    pub pattern: Expr,
    /// Without one, the result is the normal form.
    pub strategy: Option<Strategy>,
    /// What it is applied to.
    pub term: Expr,
}

/// A rule as it is written.
#[derive(Clone, Debug)]
pub struct Rule<'s> {
    /// Its label.
    pub name: Option<Word<'s>>,
    /// The pattern.
    pub left: Expr,
    /// Its replacement.
    pub right: Expr,
    /// Formulas.
    pub conditions: Vec<Expr>,
    /// The clauses that bind further variables, in order.
    pub bindings: Vec<Where>,
    /// A higher one is tried first.
    pub priority: i32,
}

impl Rule<'_> {
    /// A rule with no name, and the usual priority.
    pub fn new(left: Expr, right: Expr, conditions: Vec<Expr>) -> Self {
        Self { name: None, left, right, conditions, bindings: Vec::new(), priority: 0 }
    }
}

/// A declaration or a query. `docs/language.md` describes each.
#[derive(Clone, Debug)]
#[expect(missing_docs, reason = "the variants and fields are the words of the language")]
pub enum Command<'s> {
    Sort(Vec<Word<'s>>),
    Op { names: Vec<Word<'s>>, arguments: Vec<SortName<'s>>, result: SortName<'s> },
    Inferred { names: Vec<Word<'s>>, arguments: Vec<SortName<'s>>, result: SortName<'s> },
    Var { names: Vec<Word<'s>>, sort: Option<SortName<'s>> },
    Data { name: Word<'s>, constructors: Vec<Constructor<'s>> },
    Use(Word<'s>),
    Theory { name: Word<'s>, symbols: Vec<Word<'s>> },
    UserTheory { name: Word<'s>, rules: Vec<(Expr, Expr)> },
    Rule(Rule<'s>),
    Step(Rule<'s>),
    Pair(Expr, Expr),
    Strategy { name: Word<'s>, parameters: Vec<Word<'s>>, body: Strategy },
    Precedence(Vec<Word<'s>>),
    Assume { name: Option<Word<'s>>, formula: Expr },
    Push,
    Pop,
    Reset,
    Load(Word<'s>),
    Set { option: Word<'s>, value: Word<'s> },
    Reduce(Expr),
    Profile(Option<Expr>),
    Equal(Expr),
    Match(Vec<Expr>),
    Unify(Vec<Expr>),
    Check,
    Prove(Expr),
    Complete,
    Analyze,
    Lint,
    Apply { strategy: Strategy, term: Expr },
    Search { start: Expr, pattern: Expr, conditions: Vec<Expr> },
    Redexes(Expr),
    Take(Word<'s>),
    Graph { term: Expr, has_steps: bool, file: Option<Word<'s>> },
    Pairs,
    Terminates,
    Confluent,
    Save(Word<'s>),
    Reload,
    Why,
    Show(Option<Word<'s>>),
    Help(Option<Word<'s>>),
    Quit,
}

/// A command, with the terms in it.
#[derive(Clone, Debug)]
pub struct Statement<'s> {
    /// The command.
    pub command: Command<'s>,
    /// Its terms and formulas.
    pub tree: Tree<'s>,
    /// Where it stands.
    pub span: Span,
}
