//! Settles the sorts that inference left open, and with them what each head means.

use eqkit_arith::{Rational, Ring};
use eqkit_grammar::{Expr, Kind};
use eqkit_term::{Builtin, Map, Set, Sort, SortKind, Symbol, Term};
use eqkit_theory::{Arithmetic, Ground, Module};

use super::infer::{Slot, is_truth_value, operation};
use super::{Elaborator, Head, Role};
use crate::ErrorKind;
use crate::error::Result;
use crate::names::key;

impl Elaborator<'_, '_> {
    pub(super) fn resolve(&mut self, is_logical: bool) -> Result<()> {
        self.settle_comparisons();
        self.settle_sorts(is_logical);
        for expr in self.tree.exprs() {
            self.state.terms.tick(1)?;
            let node = self.tree.node(expr);
            self.heads[expr.0] = match self.heads[expr.0] {
                Head::Variable => {
                    let sort = self.sort(expr);
                    if self.variables.get(node.head.text) == Some(&Slot(expr.0)) {
                        self.check_variable(expr, sort);
                    }
                    Head::Ready(self.state.variable(node.head.text, sort))
                }
                Head::New(position) => {
                    let symbol = self.new_symbols[position].1.unwrap_or_else(|| self.introduce(expr));
                    Head::Symbol(*self.new_symbols[position].1.insert(symbol))
                }
                Head::Overloaded => self.overloaded(expr).inspect(|_| _ = self.sort(expr))?,
                head @ (Head::Nothing | Head::Logical) if self.is_comparison(expr) => {
                    let sort = self.sort(self.tree.operands(expr)[0]);
                    let error = self.error(expr, ErrorKind::Sort, format!("`{}` compares numbers", node.head.text));
                    self.state
                        .terms
                        .arithmetic(sort)
                        .map(|_| head)
                        .ok_or(error.with_hint("say `use int` or `use rat` first"))?
                }
                settled => settled,
            };
        }
        Ok(())
    }

    fn is_comparison(&self, expr: Expr) -> bool {
        let node = self.tree.node(expr);
        node.kind == Kind::Relation && node.head.text.starts_with(['<', '>'])
    }

    /// Operands of `<` whose sort is open get one of the session's sorts of numbers: `Rat` if they have a fraction.
    fn settle_comparisons(&mut self) {
        let terms = &self.state.terms;
        let sort_over = |ring| {
            terms.theories().find_map(|id| match terms.theory(id).ground() {
                Ground::Arithmetic(arithmetic) if arithmetic.ring() == ring => Some(arithmetic.sort()),
                _ => None,
            })
        };
        let comparisons = self.tree.exprs().filter(|&expr| self.is_comparison(expr));
        let operands: Vec<Slot> = comparisons.map(|expr| Slot(self.tree.operands(expr)[0].0)).collect();
        if operands.is_empty() {
            return;
        }
        let (default, rationals) = (self.state.shared.default_sort, sort_over(Ring::Rationals));
        let compared: Set<usize> = operands.iter().map(|&slot| self.slots.find(slot).0).collect();
        for expr in self.tree.exprs().filter(|expr| matches!(self.heads[expr.0], Head::Overloaded)) {
            if self.tree.node(expr).head.text.contains(['/', '.'])
                && compared.contains(&self.slots.find(Slot(expr.0)).0)
            {
                rationals.map(|sort| self.slots.offer(Slot(expr.0), sort));
            }
        }
        if let (None, Some(sort)) = (terms.arithmetic(default), sort_over(Ring::Integers).or(rationals)) {
            operands.into_iter().for_each(|slot| _ = self.slots.offer(slot, sort));
        }
    }

    /// An open sort is that of an overloaded symbol in it, or `Bool` for a formula, or the default.
    fn settle_sorts(&mut self, is_logical: bool) {
        let has_numbers = self.state.terms.arithmetic(self.state.shared.default_sort).is_some();
        // Among numbers, or beside `if` and `and`, a truth value is meant as one.
        let is_operator = |expr| matches!(self.tree.node(expr).kind, Kind::Connective | Kind::Conditional);
        let is_logical = is_logical || has_numbers || self.tree.exprs().any(is_operator);
        for is_first_choice in [true, false] {
            for expr in self.tree.exprs() {
                let is_overloaded = matches!(self.heads[expr.0], Head::Overloaded);
                if (is_overloaded || self.roles[expr.0] == Role::Atom) && self.slots.sort(Slot(expr.0)).is_none() {
                    let is_truth = is_overloaded && is_truth_value(self.tree.node(expr).head.text);
                    let is_connective = self.tree.node(expr).kind == Kind::Connective;
                    // A `true` that only a query has made ordinary must not change what a formula means.
                    let counts = |symbol: &Symbol| match is_truth {
                        true => !is_logical || self.state.is_established(*symbol),
                        false => !has_numbers && (!is_connective || self.state.is_established(*symbol)),
                    };
                    let sort = match is_first_choice {
                        true => self.ordinary(expr).filter(counts).map(|f| self.state.terms.signature.symbol(f).result),
                        false => (self.roles[expr.0] == Role::Atom || is_connective || (is_truth && is_logical))
                            .then(|| self.state.bool_sort()),
                    };
                    sort.map(|sort| self.slots.offer(Slot(expr.0), sort));
                }
            }
        }
    }

    fn ordinary(&self, expr: Expr) -> Option<Symbol> {
        let key = key(self.tree.node(expr).head.text, self.tree.operands(expr).len());
        self.state.names.symbols.get(key).map(|entry| entry.symbol)
    }

    fn introduce(&mut self, expr: Expr) -> Symbol {
        let arguments = self.tree.operands(expr).iter().map(|&operand| self.sort(operand)).collect();
        let result = self.sort(expr);
        let symbol = self.state.introduce(self.tree.node(expr).head.text, arguments, result, false);
        self.check_new_symbol(expr, symbol);
        symbol
    }

    fn overloaded(&mut self, expr: Expr) -> Result<Head> {
        // The sort stays open for now, since a symbol that this statement has introduced may settle it.
        let (node, sort) =
            (self.tree.node(expr), self.slots.sort(Slot(expr.0)).unwrap_or(self.state.shared.default_sort));
        if is_truth_value(node.head.text) {
            if let Some(symbol) = self.state.truth_value(sort, node.head.text == "true") {
                return Ok(Head::Symbol(symbol));
            }
        } else if let Some(builtin) = operation(node.head.text, self.tree.operands(expr).len()) {
            let fits = match builtin {
                Builtin::Quotient | Builtin::Remainder => self.state.terms.signature.sort_kind(sort) == SortKind::Int,
                _ => self.state.truth_value(sort, true).is_some(),
            };
            if fits && self.ordinary(expr).is_none_or(|own| self.state.terms.signature.symbol(own).result != sort) {
                return Ok(Head::Symbol(self.state.builtin(builtin, sort)));
            }
        } else if let Some(arithmetic) = self.state.terms.arithmetic(sort) {
            return self.arithmetic(expr, arithmetic);
        }
        if let Some(symbol) = self.ordinary(expr) {
            return self.apply(expr, symbol).map(|()| Head::Symbol(symbol));
        }
        let difference =
            self.group_difference(sort).filter(|_| (node.head.text, self.tree.operands(expr).len()) == ("-", 2));
        Ok(difference.unwrap_or_else(|| Head::Symbol(self.introduce(expr))))
    }

    /// In a group whose inverse is `-`, `a - b` is the sum of `a` and `-b`.
    fn group_difference(&self, sort: Sort) -> Option<Head> {
        let minus = self.state.names.symbols.get(key("-", 1))?.symbol;
        let info = self.state.terms.signature.symbol(minus);
        let plus = *self.state.terms.theory(info.theory?).symbols().first()?;
        (info.result == sort && self.state.terms.signature.symbol(plus).inverse == Some(minus))
            .then_some(Head::Difference { plus, minus })
    }

    fn arithmetic(&mut self, expr: Expr, arithmetic: Arithmetic) -> Result<Head> {
        let ([plus, minus, times], text) = (arithmetic.operations(), self.tree.node(expr).head.text);
        let is_integral = arithmetic.ring() == Ring::Integers;
        Ok(match (text, self.tree.operands(expr).len()) {
            ("+", 2..) => Head::Symbol(plus),
            ("*", 2..) => Head::Symbol(times),
            ("-", 1) => Head::Symbol(minus),
            ("-", 2) => Head::Difference { plus, minus },
            ("^", 2) => Head::Power(arithmetic),
            ("/", 2) if is_integral => {
                return Err(self.error(expr, ErrorKind::Sort, "`/` divides terms of sort Rat, not Int"));
            }
            ("/", 2) => Head::Quotient(arithmetic),
            _ => match Rational::from_decimal(text).filter(|value| value.is_integer() || !is_integral) {
                Some(value) => Head::Ready(self.state.terms.bank.number(value, arithmetic.sort())),
                None => {
                    return Err(self.error(expr, ErrorKind::Sort, format!("`{text}` is not a number of this sort")));
                }
            },
        })
    }

    /// The `true` of the sort of each term that stands for a formula, but for one of sort `Bool` inside a term.
    pub(super) fn truths(&mut self) -> Result<Map<usize, Term>> {
        let mut truths = Map::default();
        for expr in self.tree.exprs().filter(|expr| self.roles[expr.0] == Role::Atom).collect::<Vec<_>>() {
            let sort = self.sort(expr);
            if self.is_embedded[expr.0] && self.state.truth_value(sort, true).is_some() {
                continue;
            }
            let signature = &self.state.terms.signature;
            let is_truth = |&symbol: &Symbol| {
                signature.symbol(symbol).result == sort && signature.symbol(symbol).arguments.is_empty()
            };
            let own = self.state.names.symbols.get("true").map(|entry| entry.symbol).filter(is_truth);
            let message =
                format!("expected a formula such as `s = t`, found a term of sort {}", signature.sort_name(sort));
            let symbol =
                self.state.truth_value(sort, true).or(own).ok_or_else(|| self.error(expr, ErrorKind::Sort, message))?;
            truths.insert(expr.0, self.state.terms.apply(symbol, &[])?);
        }
        Ok(truths)
    }
}
