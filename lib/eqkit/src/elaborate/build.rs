//! Builds the terms. A chain of one associative symbol is built in one step, and not pair by pair.

use eqkit_arith::Rational;
use eqkit_grammar::Expr;
use eqkit_term::{Builtin, Map, Symbol, Term, View};
use eqkit_theory::{Bit, BitVectors, Module, Shape};
use smallvec::SmallVec;

use super::{Elaborator, Head};
use crate::ErrorKind;
use crate::error::Result;

impl Elaborator<'_, '_> {
    fn associative(&self, expr: Expr) -> Option<Symbol> {
        match self.heads[expr.0] {
            Head::Symbol(symbol) | Head::Difference { plus: symbol, .. } if self.tree.operands(expr).len() > 1 => {
                (self.state.terms.shape(symbol) != Shape::Fixed).then_some(symbol)
            }
            _ => None,
        }
    }

    pub(super) fn build(&mut self, truths: &Map<usize, Term>) -> Result<Vec<Option<Term>>> {
        let mut is_inner = vec![false; self.heads.len()];
        for expr in self.tree.exprs() {
            if let Some(symbol) = self.associative(expr) {
                self.tree
                    .operands(expr)
                    .iter()
                    .for_each(|&part| is_inner[part.0] = self.associative(part) == Some(symbol));
            }
        }
        let mut built: Vec<Option<Term>> = Vec::with_capacity(self.heads.len());
        for expr in self.tree.exprs() {
            let mut term = if is_inner[expr.0] { Ok(None) } else { self.term(expr, &built) };
            if let (Ok(Some(atom)), true) = (&term, self.is_embedded[expr.0])
                && let Some(&truth) = truths.get(&expr.0)
            {
                term = self.state.apply_builtin(Builtin::Equal, &[*atom, truth]).map(Some);
            }
            built.push(term.map_err(|error| error.at(&self.tree.node(expr).head.span))?);
        }
        Ok(built)
    }

    /// The terms below a chain, from left to right.
    fn chain(&mut self, root: Expr, built: &[Option<Term>]) -> Result<Vec<Term>> {
        let (mut operands, mut open) = (Vec::new(), vec![(root, None)]);
        while let Some((expr, negation)) = open.pop() {
            match (built.get(expr.0).copied().flatten(), self.heads[expr.0], self.tree.operands(expr)) {
                (Some(term), ..) => {
                    operands.push(negation.map_or(Ok(term), |minus| self.state.terms.apply(minus, &[term]))?)
                }
                (None, Head::Difference { minus, .. }, &[left, right]) => {
                    open.extend([(right, negation.xor(Some(minus))), (left, negation)])
                }
                (None, _, parts) => open.extend(parts.iter().rev().map(|&part| (part, negation))),
            }
        }
        Ok(operands)
    }

    fn term(&mut self, expr: Expr, built: &[Option<Term>]) -> Result<Option<Term>> {
        if let Some(symbol) = self.associative(expr) {
            let operands = self.chain(expr, built)?;
            return Ok(Some(self.state.terms.apply(symbol, &operands)?));
        }
        let parts = self.tree.operands(expr);
        let operands: SmallVec<[Term; 4]> = parts.iter().filter_map(|operand| built[operand.0]).collect();
        let number = |term| if let View::Number(value) = self.state.terms.view(term) { Some(value) } else { None };
        Ok(Some(match self.heads[expr.0] {
            Head::Ready(term) => term,
            Head::Sorted => operands[0],
            Head::Symbol(symbol) => self.state.terms.apply(symbol, &operands)?,
            Head::Quotient(arithmetic) => {
                let inverse = number(operands[1]).and_then(Rational::reciprocal);
                let inverse = inverse.ok_or_else(|| {
                    self.error(expr, ErrorKind::Unsupported, "the divisor must be a number other than 0")
                })?;
                arithmetic.combine(&mut self.state.terms, [(operands[0], inverse)])?
            }
            Head::Power(arithmetic) => {
                let exponent =
                    number(operands[1]).and_then(Rational::to_i64).and_then(|exponent| exponent.try_into().ok());
                let message = "the exponent must be a whole number from 0 to 4294967295";
                let exponent = exponent.ok_or_else(|| self.error(expr, ErrorKind::Unsupported, message))?;
                arithmetic.power(&mut self.state.terms, operands[0], exponent)?
            }
            Head::Logical => self.connective(self.tree.node(expr).head.text, &operands)?,
            Head::Conditional => self.state.apply_builtin(Builtin::If, &operands)?,
            Head::Concat => self.slice(&operands, 0, BitVectors::WIDEST)?,
            Head::Extract(low, width) => self.slice(&operands, low, width)?,
            _ => return Ok(None),
        }))
    }

    fn connective(&mut self, text: &str, operands: &[Term]) -> Result<Term> {
        let mut operands = operands.to_vec();
        if text.starts_with('>') {
            operands.reverse();
        } else if matches!(text, "=>" | "not") {
            operands[0] = self.state.apply_builtin(Builtin::Not, &operands[..1])?;
        }
        let builtin = match text {
            "=" => Builtin::Equal,
            "!=" => Builtin::Different,
            "<" | ">" => Builtin::Less,
            "<=" | ">=" => Builtin::AtMost,
            "and" => Builtin::And,
            _ => Builtin::Or,
        };
        operands[1..].iter().try_fold(operands[0], |left, &right| self.state.apply_builtin(builtin, &[left, right]))
    }

    fn slice(&mut self, vectors: &[Term], low: u32, width: u32) -> Result<Term> {
        let terms = &mut self.state.terms;
        let theory = BitVectors::of(terms);
        let all = vectors.iter().rev().flat_map(|&vector| theory.bits(terms, vector));
        let bits: Vec<Bit> = all.skip(low as usize).take(width as usize).collect();
        Ok(theory.build(terms, &bits)?)
    }
}
