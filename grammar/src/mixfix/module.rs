//! A module, with all that it imports.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::grammar::{Level, Levels};
use super::term::{Head, Sort, Symbol, Term, Terms};
use crate::Span;
use crate::error::{Result, conflict, unsupported};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Laws {
    pub is_associative: bool,
    pub is_commutative: bool,
    pub is_idempotent: bool,
    pub unit: Option<Symbol>,
}

#[derive(Clone, Debug)]
pub(crate) struct Operator {
    pub symbol: Symbol,
    /// Its tokens, with `_` for each hole. Without holes, the arguments follow in brackets.
    pub form: Vec<String>,
    pub laws: Laws,
    /// The precedence and what each hole gathers, in a format that declares them with the operator.
    pub binding: Option<(Level, Vec<Levels>)>,
    /// Whether a prelude defines it. It then enters a session only when a term needs it.
    pub is_predefined: bool,
    pub span: Span,
}

impl Operator {
    pub fn tokens(&self) -> Vec<&str> {
        self.form.iter().map(String::as_str).collect()
    }

    pub fn holes(&self) -> usize {
        self.form.iter().filter(|token| *token == "_").count()
    }

    /// The name of the theory with its laws.
    pub fn theory(&self) -> Result<Option<&'static str>> {
        let Laws { is_associative, is_commutative, is_idempotent, ref unit } = self.laws;
        let theory = match (is_associative, is_commutative, unit.is_some(), is_idempotent) {
            (false, false, false, false) => return Ok(None),
            (false, true, false, false) => "C",
            (true, false, false, false) => "A",
            (true, false, true, false) => "AU",
            (true, true, false, false) => "AC",
            (true, true, true, false) => "ACU",
            (true, true, false, true) => "ACI",
            (true, true, true, true) => "ACUI",
            (.., true) => return Err(unsupported("`idem` without both `assoc` and `comm`", &self.span)),
            _ => return Err(unsupported("a unit without `assoc`", &self.span)),
        };
        match &self.symbol.arguments[..] {
            [left, right] if left == right && (!is_associative || *left == self.symbol.result) => Ok(Some(theory)),
            _ => Err(conflict(format!("the sorts of `{}` do not fit its attributes", self.symbol.name), &self.span)),
        }
    }
}

/// A left and a right side with conditions: a rule, a step, or the start and the pattern of a search.
#[derive(Clone, Debug)]
pub(crate) struct Clause {
    pub terms: Rc<Terms>,
    pub left: Term,
    pub right: Term,
    /// Patterns with the terms that they match, in order. They come before the conditions.
    pub bindings: Vec<(Term, Term)>,
    pub conditions: Vec<Term>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Equation,
    Otherwise,
    Transition,
    /// It defines a selector of the sort, which a data type does by itself.
    Selection(Sort),
}

#[derive(Debug)]
pub(crate) struct Axiom {
    pub role: Role,
    pub label: Option<String>,
    pub clause: Clause,
}

impl Axiom {
    pub fn root(&self) -> Option<&Symbol> {
        if let Head::Symbol(symbol) = &self.clause.terms[self.clause.left].head { Some(symbol) } else { None }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct FreeType {
    pub sort: Sort,
    /// Each with the selector of each field.
    pub constructors: Vec<(Symbol, Vec<Option<Symbol>>)>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Module {
    pub sorts: Vec<Sort>,
    pub operators: Vec<Operator>,
    positions: HashMap<Symbol, usize>,
    pub free_types: Vec<FreeType>,
    pub axioms: Vec<Rc<Axiom>>,
}

impl Module {
    pub fn add_sort(&mut self, sort: Sort) {
        if !self.sorts.contains(&sort) {
            self.sorts.push(sort);
        }
    }

    pub fn operator(&self, symbol: &Symbol) -> Option<&Operator> {
        self.positions.get(symbol).map(|&position| &self.operators[position])
    }

    /// A second declaration adds its laws to those of the first.
    pub fn add_operator(&mut self, operator: Operator) -> Result<()> {
        let Some(&position) = self.positions.get(&operator.symbol) else {
            self.positions.insert(operator.symbol.clone(), self.operators.len());
            self.operators.push(operator);
            return Ok(());
        };
        let (known, laws) = (&mut self.operators[position], operator.laws);
        if (&known.binding, known.is_predefined) != (&operator.binding, operator.is_predefined)
            || known.laws.unit.as_ref().zip(laws.unit.as_ref()).is_some_and(|(old, new)| old != new)
        {
            let message = format!("`{}` is already declared with other attributes", operator.symbol.name);
            return Err(conflict(message, &operator.span));
        }
        known.laws.is_associative |= laws.is_associative;
        known.laws.is_commutative |= laws.is_commutative;
        known.laws.is_idempotent |= laws.is_idempotent;
        known.laws.unit = known.laws.unit.take().or(laws.unit);
        known.span = operator.span;
        Ok(())
    }

    /// What arrives by two paths counts once.
    pub fn import(&mut self, other: &Self, span: &Span) -> Result<()> {
        other.sorts.iter().for_each(|sort| self.add_sort(sort.clone()));
        for operator in &other.operators {
            self.add_operator(Operator { span: span.clone(), ..operator.clone() })?;
        }
        for free in &other.free_types {
            self.free_types.extend((!self.free_types.contains(free)).then(|| free.clone()));
        }
        let known: HashSet<*const Axiom> = self.axioms.iter().map(Rc::as_ptr).collect();
        self.axioms.extend(other.axioms.iter().filter(|axiom| !known.contains(&Rc::as_ptr(axiom))).cloned());
        Ok(())
    }
}
