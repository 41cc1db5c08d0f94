//! The signature and the rules of a file, as statements.

use std::collections::{HashMap, HashSet};

use crate::error::{Result, conflict, unsupported};
use crate::{Command, Expr, Kind, SortName, Span, Statement, Tree, Word};

/// No real symbol has more arguments, and a declaration takes room for each.
const WIDEST: usize = 1 << 20;

/// The sort of all terms in a file that names no sorts.
const ONLY_SORT: &str = "Term";

/// A file so far.
#[derive(Default)]
pub(super) struct System<'s> {
    sorts: HashSet<&'s str>,
    arities: HashMap<&'s str, usize>,
    variables: HashSet<&'s str>,
    declarations: Vec<Statement<'s>>,
    theories: Vec<Statement<'s>>,
    pairs: Vec<Statement<'s>>,
    /// The terms of the pair to come.
    tree: Tree<'s>,
}

fn statement<'s>(command: Command<'s>, span: &Span) -> Statement<'s> {
    Statement { command, tree: Tree::default(), span: span.clone() }
}

fn checked<'s>(name: &Word<'s>) -> Result<Word<'s>> {
    if name.text.is_empty() || name.text.contains(['`', '\n']) {
        return Err(unsupported("a name that is empty, or has a backtick or a line break,", &name.span));
    }
    Ok(name.clone())
}

fn sort_name(name: Word<'_>) -> SortName<'_> {
    SortName { name, parameters: Vec::new() }
}

impl<'s> System<'s> {
    pub fn has_sorts(&self) -> bool {
        !self.sorts.is_empty()
    }

    pub fn is_sort(&self, name: &str) -> bool {
        self.sorts.contains(name)
    }

    pub fn is_symbol(&self, name: &str) -> bool {
        self.arities.contains_key(name)
    }

    pub fn is_variable(&self, name: &str) -> bool {
        self.variables.contains(name)
    }

    pub fn sort(&mut self, name: &Word<'s>) -> Result<()> {
        if self.sorts.insert(name.text) {
            self.declarations.push(statement(Command::Sort(vec![checked(name)?]), &name.span));
        }
        Ok(())
    }

    /// Declares a variable. Its sort is inferred in each rule anew.
    pub fn variable(&mut self, name: &Word<'s>) -> Result<()> {
        if self.is_symbol(name.text) {
            return Err(conflict(format!("`{}` is a symbol, and cannot be a variable", name.text), &name.span));
        }
        if self.variables.insert(name.text) {
            self.declare_variable(checked(name)?);
        }
        Ok(())
    }

    fn declare_variable(&mut self, name: Word<'s>) {
        let span = name.span.clone();
        self.declarations.push(statement(Command::Var { names: vec![name], sort: None }, &span));
    }

    /// Notes the arity of a symbol, and returns whether the symbol is new.
    fn record_arity(&mut self, name: &Word<'s>, arity: usize) -> Result<bool> {
        if self.is_variable(name.text) {
            return Err(conflict(format!("`{}` is a variable, and takes no arguments", name.text), &name.span));
        }
        match self.arities.insert(name.text, arity) {
            Some(known) if known == arity => Ok(false),
            Some(known) => Err(conflict(format!("`{}` has the arity {known}, not {arity}", name.text), &name.span)),
            None if arity > WIDEST => Err(unsupported(format!("an arity above {WIDEST}"), &name.span)),
            None => Ok(true),
        }
    }

    /// Declares a symbol without sorts, or checks another use of any symbol.
    pub fn symbol(&mut self, name: &Word<'s>, arity: usize) -> Result<()> {
        if !self.record_arity(name, arity)? {
            return Ok(());
        }
        if self.has_sorts() {
            return Err(conflict(format!("`{}` is not declared with its sorts", name.text), &name.span));
        }
        let sort = sort_name(Word { text: ONLY_SORT, span: name.span.clone() });
        let command = Command::Op { names: vec![checked(name)?], arguments: vec![sort.clone(); arity], result: sort };
        self.declarations.push(statement(command, &name.span));
        Ok(())
    }

    /// Declares a symbol, and those of its sorts that are new.
    pub fn sorted_symbol(&mut self, name: &Word<'s>, arguments: Vec<Word<'s>>, result: Word<'s>) -> Result<()> {
        self.record_arity(name, arguments.len())?;
        for sort in arguments.iter().chain([&result]) {
            self.sort(sort)?;
        }
        let arguments = arguments.into_iter().map(sort_name).collect();
        let command = Command::Op { names: vec![checked(name)?], arguments, result: sort_name(result) };
        self.declarations.push(statement(command, &name.span));
        Ok(())
    }

    pub fn theory(&mut self, laws: Word<'s>, symbol: Word<'s>) -> Result<()> {
        if !matches!(laws.text, "A" | "C" | "AC") {
            return Err(unsupported(format!("the theory `{}`", laws.text), &laws.span));
        }
        self.symbol(&symbol, 2)?;
        let span = symbol.span.clone();
        self.theories.push(statement(Command::Theory { name: laws, symbols: vec![symbol] }, &span));
        Ok(())
    }

    pub fn term(&mut self, head: Word<'s>, operands: &[Expr]) -> Result<Expr> {
        if !operands.is_empty() || !self.is_variable(head.text) {
            self.symbol(&head, operands.len())?;
        }
        Ok(self.tree.add(Kind::Quoted, head, operands))
    }

    pub fn pair(&mut self, left: Expr, right: Expr, span: Span) {
        self.pairs.push(Statement { command: Command::Pair(left, right), tree: std::mem::take(&mut self.tree), span });
    }

    /// Adds a rule on strings. Each letter is a unary symbol, so `a b -> c` is `a(b(X)) -> c(X)`.
    pub fn string_pair(&mut self, left: &[Word<'s>], right: &[Word<'s>], span: Span) -> Result<()> {
        // A letter always has an argument, so it is not confused with a variable of its name.
        let rest = Word { text: "X", span: span.clone() };
        if self.pairs.is_empty() {
            self.declare_variable(rest.clone());
        }
        let left = self.string(left, &rest)?;
        let right = self.string(right, &rest)?;
        self.pair(left, right, span);
        Ok(())
    }

    fn string(&mut self, letters: &[Word<'s>], rest: &Word<'s>) -> Result<Expr> {
        let mut term = self.tree.add(Kind::Quoted, rest.clone(), &[]);
        for letter in letters.iter().rev() {
            term = self.term(letter.clone(), &[term])?;
        }
        Ok(term)
    }

    pub fn statements(self) -> Vec<Statement<'s>> {
        self.declarations.into_iter().chain(self.theories).chain(self.pairs).collect()
    }
}
