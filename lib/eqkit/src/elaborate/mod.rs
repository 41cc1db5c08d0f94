//! From syntax trees to terms and formulas: names are resolved, sorts inferred, and new symbols added.
//!
//! Each pass is one loop over a flat tree.

mod build;
mod infer;
mod resolve;
mod slips;

use eqkit_decide::{Connective, Formula};
use eqkit_grammar::{Expr, Kind, Tree};
use eqkit_term::{Map, Sort, Symbol, Term};
use eqkit_theory::Arithmetic;

use self::infer::{Slot, Slots};
pub(crate) use self::infer::{is_truth_value, operation};
use crate::error::Result;
use crate::state::State;
use crate::{Error, ErrorKind};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Term,
    /// A term that stands for a formula.
    Atom,
    Connective,
}

/// What the head of a node means.
#[derive(Clone, Copy)]
enum Head {
    /// A connective, or a position in an `extract`.
    Nothing,
    Ready(Term),
    Variable,
    Symbol(Symbol),
    /// The symbol at this position among the new ones.
    New(usize),
    /// A numeral, an operator of arithmetic or a truth value, whose meaning depends on its sort.
    Overloaded,
    /// A sum, whose second operand is negated.
    Difference {
        plus: Symbol,
        minus: Symbol,
    },
    Quotient(Arithmetic),
    Power(Arithmetic),
    /// A connective that is part of a term.
    Logical,
    Conditional,
    /// An annotation, which stands for its operand.
    Sorted,
    Concat,
    /// With the lowest position and the width.
    Extract(u32, u32),
}

/// What a statement expects of its tree.
#[derive(Default)]
pub(crate) struct Request<'a> {
    /// The roots that are formulas. All others are terms.
    pub formulas: &'a [Expr],
    /// Pairs of roots of one sort.
    pub alike: &'a [(Expr, Expr)],
    pub given: &'a [Term],
    /// Whether `true` and `false` are the built-in ones where nothing else decides.
    pub is_logical: bool,
}

struct Elaborator<'a, 's> {
    state: &'a mut State,
    tree: &'a Tree<'s>,
    roles: Vec<Role>,
    /// Whether a node is part of a formula inside a term.
    is_embedded: Vec<bool>,
    heads: Vec<Head>,
    slots: Slots,
    variables: Map<&'s str, Slot>,
    /// The first use of each new symbol, and the symbol once it is made.
    new_symbols: Vec<(Expr, Option<Symbol>)>,
    new_by_key: Map<&'s str, usize>,
}

/// The terms of a tree.
pub(crate) struct Elaborated<'a, 's> {
    tree: &'a Tree<'s>,
    roles: Vec<Role>,
    is_embedded: Vec<bool>,
    terms: Vec<Option<Term>>,
    /// The `true` that each atom is compared with.
    truths: Map<usize, Term>,
}

pub(crate) fn elaborate<'a, 's>(
    state: &mut State,
    tree: &'a Tree<'s>,
    request: Request<'_>,
) -> Result<Elaborated<'a, 's>> {
    let ((roles, is_embedded), count) = (roles(tree, request.formulas), tree.exprs().len());
    let (variables, new_symbols, new_by_key) = Default::default();
    let (heads, slots) = (Vec::with_capacity(count), Slots::new(count));
    let mut elaborator =
        Elaborator { state, tree, roles, is_embedded, heads, slots, variables, new_symbols, new_by_key };
    elaborator.infer(&request)?;
    elaborator.resolve(request.is_logical)?;
    let truths = elaborator.truths()?;
    let terms = elaborator.build(&truths)?;
    Ok(Elaborated { tree, roles: elaborator.roles, is_embedded: elaborator.is_embedded, terms, truths })
}

fn joins_formulas(tree: &Tree<'_>, expr: Expr) -> bool {
    matches!(
        (tree.node(expr).kind, tree.node(expr).head.text, tree.operands(expr).len()),
        (Kind::Relation, "=>", _) | (Kind::Connective, ..) | (Kind::Name, "not", 1) | (Kind::Name, "and" | "or", 2..)
    )
}

/// The role of each node, and whether it is part of a formula inside a term.
fn roles(tree: &Tree<'_>, formulas: &[Expr]) -> (Vec<Role>, Vec<bool>) {
    let (mut roles, mut is_embedded) = (vec![Role::Term; tree.exprs().len()], vec![false; tree.exprs().len()]);
    formulas.iter().for_each(|root| roles[root.0] = Role::Atom);
    for expr in tree.exprs().rev() {
        let (kind, operands) = (tree.node(expr).kind, tree.operands(expr));
        if kind == Kind::Relation || (roles[expr.0] == Role::Atom && joins_formulas(tree, expr)) {
            is_embedded[expr.0] |= roles[expr.0] == Role::Term;
            roles[expr.0] = Role::Connective;
            for operand in operands.iter().filter(|_| joins_formulas(tree, expr)) {
                (roles[operand.0], is_embedded[operand.0]) = (Role::Atom, is_embedded[expr.0]);
            }
        } else if kind == Kind::Conditional {
            (roles[operands[0].0], is_embedded[operands[0].0]) = (Role::Atom, true);
        }
    }
    (roles, is_embedded)
}

impl Elaborator<'_, '_> {
    fn error(&self, expr: Expr, kind: ErrorKind, message: impl Into<String>) -> Error {
        Error::new(kind, message).at(&self.tree.node(expr).head.span)
    }

    /// The sort of a node, once inference is over. An open one becomes the default for good.
    fn sort(&mut self, expr: Expr) -> Sort {
        self.slots.offer(Slot(expr.0), self.state.shared.default_sort)
    }
}

impl Elaborated<'_, '_> {
    /// The term of a root, or of a side of an equation.
    pub fn term(&self, expr: Expr) -> Term {
        self.terms[expr.0].expect("a root has its own term")
    }

    pub fn is(&self, expr: Expr, term: Term) -> bool {
        self.terms[expr.0] == Some(term)
    }

    pub fn formula(&self, root: Expr) -> Formula {
        let (mut parts, mut open) = (Vec::new(), vec![root]);
        while let Some(expr) = open.pop() {
            parts.push(expr);
            let operands = self.tree.operands(expr).iter();
            let is_formula = |operand: &&Expr| self.roles[operand.0] != Role::Term && !self.is_embedded[operand.0];
            open.extend(operands.filter(|_| self.roles[expr.0] == Role::Connective).filter(is_formula));
        }
        let (mut formula, mut positions) = (Formula::default(), Map::<usize, u32>::default());
        for expr in parts.into_iter().rev() {
            let (text, operands) = (self.tree.node(expr).head.text, self.tree.operands(expr));
            let (side, part) = (|i: usize| self.term(operands[i]), |i: usize| positions[&operands[i].0]);
            let position = match text {
                _ if self.roles[expr.0] == Role::Atom => {
                    formula.push(Connective::Equal(self.term(expr), self.truths[&expr.0]))
                }
                "=" | "!=" => formula.push(Connective::Equal(side(0), side(1))),
                "<" | ">=" => formula.push(Connective::Less(side(0), side(1))),
                ">" | "<=" => formula.push(Connective::Less(side(1), side(0))),
                "not" | "=>" => formula.push(Connective::Not(part(0))),
                "and" => (1..operands.len()).fold(part(0), |all, i| formula.push(Connective::And(all, part(i)))),
                _ => (1..operands.len()).fold(part(0), |any, i| formula.push(Connective::Or(any, part(i)))),
            };
            let position = match text {
                _ if self.roles[expr.0] == Role::Atom => position,
                "!=" | ">=" | "<=" => formula.push(Connective::Not(position)),
                "=>" => formula.push(Connective::Or(position, part(1))),
                _ => position,
            };
            positions.insert(expr.0, position);
        }
        formula
    }
}
