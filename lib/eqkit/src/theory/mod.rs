//! Theories from outside eqkit. They combine with the built-in ones by the same procedures.
//!
//! A theory sees terms through a [`Context`], as its own operators applied to [`Node`]s. Every other
//! node is an *alien*, which it must treat as a constant: two aliens are equal exactly when they are `==`.
//!
//! `examples/involution.rs` implements [`Theory`], and `examples/offsets.rs` adds [`Shostak`].

mod adapter;

use eqkit_term::{Symbol, Term};
use eqkit_theory::{Leaves, PureProblem, Terms, Unifier};

pub use eqkit_term::Stop;

/// A term, as a theory sees it. The order is arbitrary but fixed, which suffices to sort arguments.
///
/// A node is valid only during the call that received or made it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Node(Term);

/// Values for unknowns. No bound unknown occurs in a value.
pub type Bindings = Vec<(Node, Node)>;

/// An equational theory over operators of its own, all of one sort.
pub trait Theory: Send + Sync + 'static {
    /// The name that `show` and `analyze` print.
    fn name(&self) -> &str;

    /// The name and the arity of each operator. The other methods know an operator by its position here.
    fn operators(&self) -> Vec<(&str, usize)>;

    /// The axioms, each as text such as `inv(inv(X)) = X`. eqkit reads from them whether the theory is
    /// regular and collapse-free, and picks its procedures by that.
    fn axioms(&self) -> Vec<&str>;

    /// The canonical form of an operator applied to canonical arguments.
    ///
    /// Equal terms must get the same node, and it must have no alien that an equal term lacks.
    fn canonize(&self, context: &mut Context<'_>, operator: usize, arguments: &[Node]) -> Result<Node, Stop>;

    /// A finite complete set of unifiers that keep the problem's restrictions, with all constants
    /// distinct. `None` says that the theory cannot solve the problem, and answers are then incomplete.
    fn unify(&self, _context: &mut Context<'_>, _problem: &Problem<'_>) -> Result<Option<Vec<Bindings>>, Stop> {
        Ok(None)
    }
}

/// A convex theory with a solver, so that `check` and `prove` decide its ground equations.
///
/// Each satisfiable set of equations and disequations must have an infinite model.
pub trait Shostak: Theory {
    /// The solved form of an equation between different canonical terms, all of whose aliens are
    /// unknowns; `None` if it has no solution.
    fn solve(&self, context: &mut Context<'_>, left: Node, right: Node) -> Result<Option<Bindings>, Stop>;
}

/// A theory with a decision procedure, which `check` and `prove` combine with the others by Nelson and Oppen's method.
///
/// The theory need not be convex. Each satisfiable set of equations and disequations must have an infinite model.
pub trait Procedure: Theory {
    /// `None` if the equations have a model in which all `shared` nodes differ, and otherwise why they have none.
    /// Each equation has a shared node on its right. All aliens are constants.
    fn decide(
        &self,
        context: &mut Context<'_>,
        equations: &[(Node, Node)],
        shared: &[Node],
    ) -> Result<Option<Consequence>, Stop>;
}

/// That some equations imply one of several others.
#[derive(Clone, Debug)]
pub struct Consequence(eqkit_theory::Consequence);

impl Consequence {
    /// The premises are positions of the given equations; the fewer, the more the search learns. Each case equates
    /// two different shared nodes. With no case, the premises contradict each other.
    pub fn new(premises: Vec<usize>, cases: Vec<(Node, Node)>) -> Self {
        Self(eqkit_theory::Consequence {
            premises,
            cases: cases.into_iter().map(|(left, right)| (left.0, right.0)).collect(),
        })
    }
}

/// Equations over a theory's operators, unknowns and constants.
pub struct Problem<'a>(&'a PureProblem);

impl Problem<'_> {
    /// The equations.
    pub fn equations(&self) -> Vec<(Node, Node)> {
        self.0.equations.iter().map(|&(left, right)| (Node(left), Node(right))).collect()
    }

    /// Whether an alien is a constant, which no unifier may bind. All other aliens are unknowns.
    pub fn is_constant(&self, alien: Node) -> bool {
        self.0.constant(alien.0).is_some()
    }

    /// Pairs of a constant and an unknown whose value must not contain it.
    ///
    /// A regular theory can ignore them, since unifiers that break them are dropped.
    pub fn restrictions(&self) -> Vec<(Node, Node)> {
        self.0.restrictions.iter().map(|&(constant, unknown)| (Node(constant), Node(unknown))).collect()
    }
}

/// Where new unknowns come from.
enum Supply<'a> {
    None,
    Unifier(&'a mut Unifier, &'a PureProblem),
    Solver(&'a mut dyn Leaves),
}

/// Builds terms and takes them apart, for one theory.
pub struct Context<'a> {
    terms: &'a mut Terms,
    operators: &'a [Symbol],
    supply: Supply<'a>,
}

impl Context<'_> {
    /// The operator at the root and its arguments, or `None` for an alien.
    pub fn view(&self, node: Node) -> Option<(usize, Vec<Node>)> {
        let operator = self.operators.iter().position(|&symbol| self.terms.head(node.0) == Some(symbol))?;
        Some((operator, self.terms.arguments(node.0).iter().copied().map(Node).collect()))
    }

    /// Stores an application as it is, which is for [`Theory::canonize`].
    ///
    /// # Panics
    /// If there is no such operator.
    pub fn store(&mut self, operator: usize, arguments: &[Node]) -> Node {
        Node(self.terms.bank.apply(self.operators[operator], &Vec::from_iter(arguments.iter().map(|node| node.0))))
    }

    /// The canonical form of an application.
    ///
    /// # Panics
    /// If there is no such operator.
    pub fn apply(&mut self, operator: usize, arguments: &[Node]) -> Result<Node, Stop> {
        self.terms.apply(self.operators[operator], &Vec::from_iter(arguments.iter().map(|node| node.0))).map(Node)
    }

    /// The canonical form of a node with one unknown replaced.
    pub fn substitute(&mut self, node: Node, unknown: Node, value: Node) -> Result<Node, Stop> {
        self.terms.replace(node.0, |_, part| (part == unknown.0).then_some(value.0)).map(Node)
    }

    /// A new unknown for [`Theory::unify`] or [`Shostak::solve`], and `None` anywhere else.
    ///
    /// For a solver, `meaning` is a term that equals the new unknown wherever the equation holds. For a
    /// unifier it can be any node of the problem.
    pub fn new_unknown(&mut self, meaning: Node) -> Result<Option<Node>, Stop> {
        Ok(match &mut self.supply {
            Supply::None => None,
            Supply::Unifier(unifier, problem) => {
                Some(Node(unifier.parameter(self.terms, problem, self.terms.sort(meaning.0))))
            }
            Supply::Solver(leaves) => Some(Node(leaves.parameter(self.terms, meaning.0)?)),
        })
    }

    /// Counts a step of work. Call it in long loops, and pass its error on.
    pub fn tick(&mut self) -> Result<(), Stop> {
        self.terms.tick(1)
    }
}
