//! Sort inference, by unification within one statement.

use eqkit_grammar::{Expr, Kind};
use eqkit_term::{Builtin, Sort, SortKind, Symbol};
use eqkit_theory::Shape;

use super::{Elaborator, Head, Request, Role, joins_formulas};
use crate::ErrorKind;
use crate::error::Result;
use crate::names::{is_numeral, key, looks_like_variable};

/// The unknown sort of the node with this number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Slot(pub usize);

pub(super) struct Slots(Vec<(Slot, Option<Sort>)>);

impl Slots {
    pub fn new(count: usize) -> Self {
        Self((0..count).map(|slot| (Slot(slot), None)).collect())
    }

    pub fn find(&mut self, mut slot: Slot) -> Slot {
        while self.0[slot.0].0 != slot {
            self.0[slot.0].0 = self.0[self.0[slot.0].0.0].0;
            slot = self.0[slot.0].0;
        }
        slot
    }

    pub fn sort(&mut self, slot: Slot) -> Option<Sort> {
        let root = self.find(slot);
        self.0[root.0].1
    }

    /// Gives a slot a sort if it has none, and returns the one that it has then.
    pub fn offer(&mut self, slot: Slot, sort: Sort) -> Sort {
        let root = self.find(slot);
        *self.0[root.0].1.get_or_insert(sort)
    }
}

pub(crate) fn is_truth_value(text: &str) -> bool {
    matches!(text, "true" | "false")
}

/// What a name means on `Int` or `Bool`, unless it is declared.
pub(crate) fn operation(text: &str, arity: usize) -> Option<Builtin> {
    Some(match (text, arity) {
        ("div", 2) => Builtin::Quotient,
        ("mod", 2) => Builtin::Remainder,
        ("not", 1) => Builtin::Not,
        ("and", 2) => Builtin::And,
        ("or", 2) => Builtin::Or,
        _ => return None,
    })
}

/// Quotes make no difference, since a symbol prints without them.
fn is_overloaded(text: &str, arity: usize) -> bool {
    match arity {
        0 => is_truth_value(text) || (text.starts_with(|first: char| first.is_ascii_digit()) && is_numeral(text)),
        _ => matches!((text, arity), ("+" | "*", 2..) | ("-", 1) | ("-" | "/" | "^", 2)),
    }
}

impl Elaborator<'_, '_> {
    pub(super) fn infer(&mut self, request: &Request<'_>) -> Result<()> {
        for expr in self.tree.exprs() {
            self.state.terms.tick(1)?;
            let head = self.head(expr, request).map_err(|error| error.at(&self.tree.node(expr).head.span))?;
            self.heads.push(head);
        }
        request.alike.iter().try_for_each(|&(first, second)| self.unify(Slot(first.0), second))
    }

    pub(super) fn require(&mut self, expr: Expr, expected: Sort) -> Result<()> {
        let found = self.slots.offer(Slot(expr.0), expected);
        if found == expected {
            Ok(())
        } else {
            Err(self.state.sort_clash(expected, found).at(&self.tree.node(expr).head.span))
        }
    }

    fn unify(&mut self, expected: Slot, expr: Expr) -> Result<()> {
        if let Some(sort) = self.slots.sort(expected) {
            self.require(expr, sort)?;
        }
        let (from, to) = (self.slots.find(expected), self.slots.find(Slot(expr.0)));
        self.slots.0[from.0].0 = to;
        Ok(())
    }

    fn head(&mut self, expr: Expr, request: &Request<'_>) -> Result<Head> {
        let (node, operands) = (self.tree.node(expr), self.tree.operands(expr));
        let (text, own) = (node.head.text, Slot(expr.0));
        if self.roles[expr.0] == Role::Connective {
            if !joins_formulas(self.tree, expr) {
                self.unify(Slot(operands[0].0), operands[1])?;
            }
            if !self.is_embedded[expr.0] {
                return Ok(Head::Nothing);
            }
            let truth = self.state.bool_sort();
            return self.require(expr, truth).map(|()| Head::Logical);
        }
        if node.kind == Kind::Conditional {
            return operands[1..].iter().try_for_each(|&branch| self.unify(own, branch)).map(|()| Head::Conditional);
        }
        if let Kind::Sorted(position) = node.kind {
            let sort = self.state.sort(&self.tree.sorts[position])?;
            self.require(expr, sort)?;
            return self.unify(own, operands[0]).map(|()| Head::Sorted);
        }
        if let Some(head) = self.literal(expr, request)? {
            return Ok(head);
        }
        if let Some(symbol) = self.array_operation(expr) {
            return self.apply(expr, symbol).map(|()| Head::Symbol(symbol));
        }
        let entry = self.state.names.symbols.get(key(text, operands.len()));
        let info = entry.map(|entry| self.state.terms.signature.symbol(entry.symbol));
        if operands.is_empty() {
            let is_constant =
                entry.is_some_and(|entry| entry.is_declared) && info.is_some_and(|info| info.arguments.is_empty());
            let declared = self.state.names.variables.get(text).filter(|_| node.kind != Kind::Numeral);
            if declared.is_some() || (node.kind == Kind::Name && looks_like_variable(text) && !is_constant) {
                let first = *self.variables.entry(text).or_insert(own);
                self.unify(first, expr)?;
                return declared.flatten().map_or(Ok(()), |sort| self.require(expr, sort)).map(|()| Head::Variable);
            }
        }
        let is_unclaimed = entry.is_none_or(|entry| !entry.is_declared) && node.kind != Kind::Quoted;
        if (is_overloaded(text, operands.len()) || (is_unclaimed && operation(text, operands.len()).is_some()))
            && info.is_none_or(|info| info.arguments.iter().all(|&s| s == info.result))
        {
            return operands.iter().try_for_each(|&operand| self.unify(own, operand)).map(|()| Head::Overloaded);
        }
        if let Some(entry) = entry {
            return self.apply(expr, entry.symbol).map(|()| Head::Symbol(entry.symbol));
        }
        let position = *self.new_by_key.entry(key(text, operands.len())).or_insert(self.new_symbols.len());
        self.new_symbols.extend((position == self.new_symbols.len()).then_some((expr, None)));
        let first = self.new_symbols[position].0;
        self.check_arity(expr, self.tree.operands(first).len(), false)?;
        self.unify(Slot(first.0), expr)?;
        self.tree
            .operands(first)
            .iter()
            .zip(operands)
            .try_for_each(|(model, &operand)| self.unify(Slot(model.0), operand))?;
        Ok(Head::New(position))
    }

    fn check_arity(&self, expr: Expr, arity: usize, is_associative: bool) -> Result<()> {
        let (text, found) = (self.tree.node(expr).head.text, self.tree.operands(expr).len());
        if found == arity || (is_associative && found > arity) {
            return Ok(());
        }
        let (more, plural) = (if is_associative { " or more" } else { "" }, if arity == 1 { "" } else { "s" });
        Err(self.error(expr, ErrorKind::Sort, format!("`{text}` takes {arity}{more} argument{plural}, not {found}")))
    }

    pub(super) fn apply(&mut self, expr: Expr, symbol: Symbol) -> Result<()> {
        let arity = self.state.terms.signature.symbol(symbol).arguments.len();
        self.check_arity(expr, arity, self.state.terms.shape(symbol) != Shape::Fixed)?;
        for (position, &operand) in self.tree.operands(expr).iter().enumerate() {
            self.require(operand, self.state.terms.signature.symbol(symbol).arguments[position.min(arity - 1)])?;
        }
        let (expected, found) = (self.slots.sort(Slot(expr.0)), self.state.terms.signature.symbol(symbol).result);
        self.slots.offer(Slot(expr.0), found);
        let clash = |expected| Err(self.state.sort_clash(expected, found).at(&self.tree.node(expr).head.span));
        expected.filter(|&expected| expected != found).map_or(Ok(()), clash)
    }

    /// `select` and `store` are built in only on known arrays.
    fn array_operation(&mut self, expr: Expr) -> Option<Symbol> {
        let builtin = match (self.tree.node(expr).kind, self.tree.node(expr).head.text) {
            (Kind::Name, "select") => Builtin::Select,
            (Kind::Name, "store") => Builtin::Store,
            _ => return None,
        };
        let sort = self.slots.sort(Slot(self.tree.operands(expr).first()?.0))?;
        matches!(self.state.terms.signature.sort_kind(sort), SortKind::Array(..))
            .then(|| self.state.builtin(builtin, sort))
    }

    fn width(&mut self, expr: Expr) -> Option<u32> {
        let kind = self.slots.sort(Slot(expr.0)).map(|sort| self.state.terms.signature.sort_kind(sort));
        if let Some(SortKind::Bits(width)) = kind { Some(width) } else { None }
    }

    /// Given terms and bit-vectors. `concat` and `extract` are built in only on known bit-vectors.
    fn literal(&mut self, expr: Expr, request: &Request<'_>) -> Result<Option<Head>> {
        let (node, operands) = (self.tree.node(expr), self.tree.operands(expr));
        let (head, width) = match (node.kind, node.head.text) {
            (Kind::Given(position), _) => {
                let term = request.given[position];
                return self.require(expr, self.state.terms.sort(term)).map(|()| Some(Head::Ready(term)));
            }
            (Kind::Binary, text) => {
                let sort = self.state.bits_sort(text.len() as u64 - 2)?;
                let value = eqkit_arith::Rational::from_binary(text[2..].bytes().rev().map(|digit| digit == b'1'));
                (Head::Ready(self.state.terms.bank.number(value, sort)), text.len() as u64 - 2)
            }
            (Kind::Name, "concat")
                if operands.len() > 1 && operands.iter().any(|&operand| self.width(operand).is_some()) =>
            {
                let mut width = |&operand: &Expr| {
                    let unknown = self
                        .error(operand, ErrorKind::Sort, "expected a bit-vector whose width is declared")
                        .with_hint("declare it as in `var X : Bits(8)`");
                    self.width(operand).map(u64::from).ok_or(unknown)
                };
                (Head::Concat, operands.iter().map(&mut width).sum::<Result<u64>>()?)
            }
            (Kind::Name, "extract") if operands.len() == 3 && self.width(operands[0]).is_some() => {
                let whole = self.width(operands[0]).unwrap_or(0);
                let position = |operand: Expr| {
                    let node = self.tree.node(operand);
                    let position = node
                        .head
                        .text
                        .parse()
                        .ok()
                        .filter(|&position: &u32| node.kind == Kind::Numeral && position < whole);
                    position.ok_or_else(|| {
                        self.error(operand, ErrorKind::Sort, format!("expected a position from 0 to {}", whole - 1))
                    })
                };
                let (high, low) = (position(operands[1])?, position(operands[2])?);
                let width = high
                    .checked_sub(low)
                    .ok_or_else(|| self.error(operands[1], ErrorKind::Sort, "the high position comes first"))?;
                operands[1..].iter().for_each(|operand| self.heads[operand.0] = Head::Nothing);
                (Head::Extract(low, width + 1), u64::from(width) + 1)
            }
            _ => return Ok(None),
        };
        let sort = self.state.bits_sort(width)?;
        self.require(expr, sort).map(|()| Some(head))
    }
}
