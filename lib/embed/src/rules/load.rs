//! Reads rules, and checks them against the operators of a view.

use std::fmt;

use eqkit_grammar::eq::Statements;
use eqkit_grammar::{Command, Expr, Kind, Span, Tree, Word};

use super::rule::{ARITHMETIC, Arithmetic, Condition, Id, Part, Rule, THEORIES, Variable};
use crate::view::{Content, DatumType};
use crate::{Operator, Set};

/// Rules may nest this deep. The terms that they rewrite may have any depth.
const DEEPEST: usize = 200;
/// The most operands of one operator in a rule, and the most variables. Planning a sum is quadratic in them.
const WIDEST: usize = 1024;

/// A mistake in the text of a [`RuleSet`](crate::RuleSet).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LoadError {
    message: String,
    line: usize,
    column: usize,
}

impl LoadError {
    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The line, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The character in the line, counted from 1.
    pub fn column(&self) -> usize {
        self.column
    }
}

impl fmt::Display for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}: {}", self.line, self.column, self.message)
    }
}

impl std::error::Error for LoadError {}

type Result<T> = std::result::Result<T, (String, Span)>;

pub(super) fn rules(text: &str, operators: &[Operator]) -> std::result::Result<Vec<Rule>, LoadError> {
    let text = eqkit_grammar::normalized(text.trim_start_matches('\u{FEFF}').into());
    read(&text, operators).map_err(|(message, span)| {
        let before = &text[..span.start];
        let column = 1 + before.chars().rev().take_while(|&sign| sign != '\n').count();
        LoadError { message, line: 1 + before.matches('\n').count(), column }
    })
}

fn read(text: &str, operators: &[Operator]) -> Result<Vec<Rule>> {
    let (mut rules, mut declared) = (Vec::new(), Set::default());
    for statement in Statements::new(text) {
        let statement = statement.map_err(|error| (error.message, error.span))?;
        match statement.command {
            Command::Var { names, .. } => declared.extend(names.iter().map(|name| name.text)),
            Command::Theory { name, symbols } => check_theory(operators, &name, &symbols)?,
            Command::Rule(written) if written.bindings.is_empty() => {
                let name = written.name.map(|name| name.text.to_owned());
                let rule = Rule { name, position: rules.len(), priority: written.priority, ..Rule::default() };
                let mut reader = Reader { operators, tree: &statement.tree, declared: &declared, rule, binds: true };
                reader.rule.left = reader.term(written.left, 0)?;
                if let Part::Variable(_) = reader.rule.parts[reader.rule.left] {
                    return reader.fail(written.left, "the left side of a rule cannot be a variable");
                }
                reader.binds = false;
                reader.rule.right = reader.term(written.right, 0)?;
                written.conditions.iter().try_for_each(|&condition| reader.condition(condition))?;
                rules.push(reader.rule);
            }
            // These let the same file be tried in the REPL.
            Command::Sort(_) | Command::Op { .. } | Command::Inferred { .. } | Command::Reduce(_) | Command::Lint => {}
            _ => {
                return Err((
                    "a rule set has only `rule` without `where`, `var`, `theory`, `sort` and `op`".into(),
                    statement.span,
                ));
            }
        }
    }
    Ok(rules)
}

fn check_theory(operators: &[Operator], name: &Word<'_>, symbols: &[Word<'_>]) -> Result<()> {
    let laws = THEORIES.into_iter().find(|laws| laws.1 == name.text);
    match (laws, symbols) {
        (Some((laws, _)), [symbol]) if operators.iter().any(|own| (own.name, own.laws) == (symbol.text, laws)) => {
            Ok(())
        }
        _ => Err((
            format!("the view has no operator `{}` with the theory {}", symbols[0].text, name.text),
            name.span.clone(),
        )),
    }
}

struct Reader<'a, 's> {
    operators: &'a [Operator],
    tree: &'a Tree<'s>,
    declared: &'a Set<&'s str>,
    rule: Rule,
    /// Whether this is the left side.
    binds: bool,
}

impl Reader<'_, '_> {
    fn fail<T>(&self, expr: Expr, message: impl Into<String>) -> Result<T> {
        Err((message.into(), self.tree.node(expr).head.span.clone()))
    }

    fn add(&mut self, part: Part) -> Id {
        self.rule.parts.push(part);
        self.rule.parts.len() - 1
    }

    fn variable_name(&self, expr: Expr) -> Option<&str> {
        let (node, is_leaf) = (self.tree.node(expr), self.tree.operands(expr).is_empty());
        let text = node.head.text;
        let looks_so = node.kind == Kind::Name && text.starts_with(|first: char| first == '_' || first.is_uppercase());
        let is_operator = self.operators.iter().any(|operator| operator.name == text && operator.fields.is_empty());
        (is_leaf && (self.declared.contains(text) || (looks_so && !is_operator))).then_some(text)
    }

    fn bound(&self, expr: Expr) -> Option<usize> {
        self.variable_name(expr).and_then(|name| self.rule.variables.iter().position(|own| own.name == name))
    }

    fn variable(&mut self, expr: Expr, datum: Option<DatumType>) -> Result<Id> {
        let name = self.tree.node(expr).head.text;
        if self.bound(expr).is_none() && self.binds {
            if self.rule.variables.len() == WIDEST {
                return self.fail(expr, format!("a rule has more than {WIDEST} variables"));
            }
            self.rule.variables.push(Variable { name: name.to_owned(), datum });
        }
        let Some(number) = self.bound(expr) else {
            return self.fail(expr, format!("the variable `{name}` does not occur in the left side"));
        };
        let own = self.rule.variables[number].datum;
        let describe = |kind: Option<DatumType>| kind.map_or("term".into(), |kind| format!("`{}`", (kind.name)()));
        let fits = match (own, datum) {
            (Some(own), Some(wanted)) if !self.binds && own.is_integer() => wanted.is_integer(),
            _ => own.map(|kind| (kind.id)()) == datum.map(|kind| (kind.id)()),
        };
        if !fits {
            return self.fail(expr, format!("expected a {}, but `{name}` is a {}", describe(datum), describe(own)));
        }
        Ok(self.add(Part::Variable(number)))
    }

    fn term(&mut self, expr: Expr, depth: usize) -> Result<Id> {
        let (text, mut arguments) = (self.tree.node(expr).head.text, self.tree.operands(expr).to_vec());
        if depth > DEEPEST {
            return self.fail(expr, format!("a rule nests more than {DEEPEST} deep"));
        }
        if let Kind::Sorted(_) = self.tree.node(expr).kind {
            return self.fail(expr, "a view has no sorts");
        }
        if self.variable_name(expr).is_some() {
            return self.variable(expr, None);
        }
        let takes = |own: &Operator| match (own.is_associative(), own.is_variadic()) {
            (true, _) => arguments.len() >= 2,
            (false, true) => arguments.len() + 1 >= own.fields.len(),
            (false, false) => arguments.len() == own.fields.len(),
        };
        let Some(operator) = self.operators.iter().position(|own| own.name == text && takes(own)) else {
            let names = Vec::from_iter(self.operators.iter().map(|own| own.name));
            return match names.contains(&text) {
                true => self.fail(expr, format!("`{text}` cannot take {} arguments", arguments.len())),
                false => self.fail(expr, format!("there is no operator `{text}`; the view has {}", names.join(", "))),
            };
        };
        let (own, mut data, mut children) = (self.operators[operator], Vec::new(), Vec::new());
        arguments.reverse();
        while let Some(argument) = arguments.pop() {
            if (own.is_associative() || own.is_variadic()) && children.len() == WIDEST {
                return self.fail(expr, format!("`{text}` has more than {WIDEST} operands"));
            }
            let inner = self.tree.operands(argument);
            match own.fields.get(data.len() + children.len()).map(|field| field.0) {
                Some(Content::Datum(kind)) => data.push((self.datum(argument, kind, depth + 1)?, kind)),
                _ if own.is_associative() && self.tree.node(argument).head.text == text && inner.len() > 1 => {
                    arguments.extend(inner.iter().rev());
                }
                _ => children.push(self.term(argument, depth + 1)?),
            }
        }
        Ok(self.add(Part::Node { operator, data, children }))
    }

    fn datum(&mut self, expr: Expr, kind: DatumType, depth: usize) -> Result<Id> {
        if self.variable_name(expr).is_some() {
            return self.variable(expr, Some(kind));
        }
        let (text, is_integer) = (self.tree.node(expr).head.text, kind.is_integer());
        let word = match *self.tree.operands(expr) {
            [] => text.to_owned(),
            [number] if text == "-" && self.tree.node(number).kind == Kind::Numeral => {
                format!("-{}", self.tree.node(number).head.text)
            }
            _ if is_integer && !self.binds => return self.integer(expr, depth),
            _ => return self.fail(expr, format!("expected a variable or a value of the type `{}`", (kind.name)())),
        };
        match (kind.from_text)(&word) {
            Some(value) => Ok(self.add(value.integer().map_or(Part::Word(word), Part::Integer))),
            None => self.fail(expr, format!("`{word}` cannot be read as a `{}`", (kind.name)())),
        }
    }

    fn integer(&mut self, expr: Expr, depth: usize) -> Result<Id> {
        let operation = ARITHMETIC.iter().find(|operation| operation.0 == self.tree.node(expr).head.text);
        let (operation, operands) = match (operation, self.tree.operands(expr)) {
            _ if depth > DEEPEST => return self.fail(expr, format!("a rule nests more than {DEEPEST} deep")),
            (_, []) => return self.datum(expr, DatumType::of::<i128>(), depth),
            (Some(&(_, Arithmetic::Subtract)), &[only]) => {
                (Arithmetic::Subtract, [self.add(Part::Integer(0)), self.integer(only, depth + 1)?])
            }
            (Some(&(_, operation)), &[left, right]) => {
                (operation, [self.integer(left, depth + 1)?, self.integer(right, depth + 1)?])
            }
            _ => return self.fail(expr, "expected an integer, or one of `+ - * div mod`"),
        };
        Ok(self.add(Part::Arithmetic(operation, operands)))
    }

    fn condition(&mut self, expr: Expr) -> Result<()> {
        let relation =
            ["=", "!=", "<", "<=", ">", ">="].into_iter().find(|&sign| sign == self.tree.node(expr).head.text);
        let (Some(relation), &[left, right]) = (relation, self.tree.operands(expr)) else {
            return self.fail(expr, "expected a comparison; commas join several");
        };
        let kinds = [left, right].map(|side| self.bound(side).map(|number| self.rule.variables[number].datum));
        let sides = match kinds {
            _ if !matches!(relation, "=" | "!=") => [self.integer(left, 0)?, self.integer(right, 0)?],
            [Some(None), Some(None)] => [self.variable(left, None)?, self.variable(right, None)?],
            [Some(None), _] | [_, Some(None)] => {
                return self.fail(expr, "a condition compares a term only with another variable");
            }
            [Some(Some(kind)), _] | [_, Some(Some(kind))] if !kind.is_integer() => {
                [self.datum(left, kind, 0)?, self.datum(right, kind, 0)?]
            }
            _ => [self.integer(left, 0)?, self.integer(right, 0)?],
        };
        self.rule.conditions.push(Condition { relation, sides });
        Ok(())
    }
}
