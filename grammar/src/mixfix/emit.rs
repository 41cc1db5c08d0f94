//! Writes the parts of a module as statements.

use std::collections::{HashMap, HashSet};

use super::Request;
use super::module::{Axiom, Operator, Role};
use super::scope::Scope;
use super::term::{Head, Sort, Symbol, Term, Terms, Variable};
use crate::{Command, Expr, Kind, Rule, SortName, Span, Statement, Tree, Where, Word};

pub(super) struct Emitter<'a> {
    scope: &'a Scope,
    span: Span,
    pub statements: Vec<Statement<'a>>,
    /// The terms and the variables of the statement to come.
    tree: Tree<'a>,
    variables: HashMap<&'a str, &'a Sort>,
}

impl<'a> Emitter<'a> {
    pub fn new(scope: &'a Scope, span: Span) -> Self {
        Self { scope, span, statements: Vec::new(), tree: Tree::default(), variables: HashMap::new() }
    }

    pub fn command(&mut self, command: Command<'a>) {
        self.variables.clear();
        self.statements.push(Statement { command, tree: std::mem::take(&mut self.tree), span: self.span.clone() });
    }

    fn word(&self, text: &'a str) -> Word<'a> {
        Word { text, span: self.span.clone() }
    }

    fn name(&self, symbol: &Symbol) -> Word<'a> {
        self.word(&self.scope.names[symbol])
    }

    fn sort(&self, sort: &'a Sort) -> SortName<'a> {
        SortName { name: self.word(sort.name()), parameters: Vec::new() }
    }

    pub fn sorts(&mut self) {
        for sort in self.scope.module.sorts.iter().filter(|sort| !self.scope.is_data(sort)) {
            match sort {
                Sort::Bool => {}
                Sort::Number => self.command(Command::Use(self.word("int"))),
                Sort::Named(_) => self.command(Command::Sort(vec![self.word(sort.name())])),
            }
        }
        for free in &self.scope.data {
            let constructors = free.constructors.iter().map(|(constructor, selectors)| {
                let selectors = selectors.iter().map(|selector| selector.as_ref().map(|symbol| self.name(symbol)));
                (
                    self.name(constructor),
                    selectors.zip(constructor.arguments.iter().map(|sort| self.sort(sort))).collect(),
                )
            });
            self.command(Command::Data { name: self.word(free.sort.name()), constructors: constructors.collect() });
        }
    }

    pub fn operators(&mut self, operators: impl Iterator<Item = &'a Operator> + Clone) {
        let in_data: HashSet<&Symbol> = self.scope.data.iter().flat_map(|free| free.symbols()).collect();
        for Operator { symbol, .. } in operators.clone().filter(|operator| !in_data.contains(&operator.symbol)) {
            let arguments = symbol.arguments.iter().map(|sort| self.sort(sort)).collect();
            self.command(Command::Op { names: vec![self.name(symbol)], arguments, result: self.sort(&symbol.result) });
        }
        for Operator { symbol, laws, .. } in operators {
            if let Some(theory) = self.scope.theories.get(symbol) {
                let symbols = [symbol].into_iter().chain(&laws.unit).map(|symbol| self.name(symbol)).collect();
                self.command(Command::Theory { name: self.word(theory), symbols });
            }
        }
    }

    /// Declares a variable ahead of its statement, since one name can have another sort in the next.
    fn variable(&mut self, variable: &'a Variable) -> &'a str {
        let is_taken = self.scope.taken.contains(&variable.name)
            || !variable.name.starts_with(char::is_alphabetic)
            || matches!(&*variable.name, "true" | "false")
            || self.variables.get(&*variable.name).is_some_and(|&sort| *sort != variable.sort);
        let name = if is_taken { &variable.qualified } else { &variable.name };
        if self.variables.insert(name, &variable.sort).is_none() {
            let command = Command::Var { names: vec![self.word(name)], sort: Some(self.sort(&variable.sort)) };
            self.statements.push(Statement { command, tree: Tree::default(), span: self.span.clone() });
        }
        name
    }

    fn term(&mut self, terms: &'a Terms, root: Term, is_own: bool) -> Expr {
        let mut built = Vec::new();
        for node in terms.walk(root).into_iter().map(|term| &terms[term]) {
            let (kind, text) = match &node.head {
                Head::Symbol(symbol) => (Kind::Quoted, self.name(symbol).text),
                Head::Variable(variable) => (Kind::Quoted, self.variable(variable)),
                Head::Numeral(digits) => (Kind::Numeral, digits.trim_start_matches('-')),
                Head::Builtin(kind, text) => (*kind, *text),
                Head::Phrase(text) => unreachable!("the reader has taken `{text}` apart"),
            };
            let span = if is_own { &node.span } else { &self.span };
            let operands = built.split_off(built.len() - node.operands.len());
            let mut expr = self.tree.add(kind, Word { text, span: span.clone() }, &operands);
            if matches!(&node.head, Head::Numeral(digits) if digits.starts_with('-')) {
                expr = self.tree.add(Kind::Operator, Word { text: "-", span: span.clone() }, &[expr]);
            }
            built.push(expr);
        }
        built[0]
    }

    pub fn axiom(&mut self, Axiom { role, label, clause }: &'a Axiom, is_own: bool) {
        if matches!(role, Role::Selection(sort) if self.scope.is_data(sort)) {
            return;
        }
        let mut term = |root| self.term(&clause.terms, root, is_own);
        let mut rule = Rule::new(term(clause.left), term(clause.right), Vec::new());
        for &(pattern, subject) in &clause.bindings {
            rule.bindings.push(Where { pattern: term(pattern), strategy: None, term: term(subject) });
        }
        rule.conditions.extend(clause.conditions.iter().map(|&condition| term(condition)));
        rule.name = label.as_deref().map(|label| self.word(label));
        rule.priority = -i32::from(*role == Role::Otherwise);
        self.command(if *role == Role::Transition { Command::Step(rule) } else { Command::Rule(rule) });
    }

    pub fn request(&mut self, request: &'a Request) {
        let command = match request {
            Request::Reduce(terms, root) => Command::Reduce(self.term(terms, *root, true)),
            Request::Search(clause) => {
                let mut term = |root| self.term(&clause.terms, root, true);
                let (start, pattern) = (term(clause.left), term(clause.right));
                Command::Search {
                    start,
                    pattern,
                    conditions: clause.conditions.iter().map(|&root| term(root)).collect(),
                }
            }
        };
        self.command(command);
    }
}
