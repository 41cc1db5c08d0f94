//! The formats of the termination and confluence competitions: WST and ARI. They have one sort.

mod ari;
mod wst;

use std::collections::{HashMap, HashSet};

pub use self::ari::ari;
pub use self::wst::wst;
use crate::error::{Result, conflict, unsupported};
use crate::{Command, Expr, Kind, SortName, Span, Statement, Tree, Word};

/// No real symbol has more arguments, and a declaration takes room for each.
const WIDEST: usize = 1 << 20;

/// A file so far.
#[derive(Default)]
struct System<'s> {
    arities: HashMap<&'s str, usize>,
    variables: HashSet<&'s str>,
    declarations: Vec<Statement<'s>>,
    theories: Vec<Statement<'s>>,
    pairs: Vec<Statement<'s>>,
    tree: Tree<'s>,
}

fn statement<'s>(command: Command<'s>, span: &Span) -> Statement<'s> {
    Statement { command, tree: Tree::default(), span: span.clone() }
}

fn checked<'s>(name: &Word<'s>) -> Result<Word<'s>> {
    match name.text.is_empty() || name.text.contains(['`', '\n']) {
        true => Err(unsupported("a name that is empty, or has a backtick or a line break,", &name.span)),
        false => Ok(name.clone()),
    }
}

impl<'s> System<'s> {
    fn variable(&mut self, name: &Word<'s>) -> Result<()> {
        if self.variables.insert(name.text) {
            self.declarations.push(statement(Command::Var { names: vec![checked(name)?], sort: None }, &name.span));
        }
        Ok(())
    }

    /// Declares a symbol, or checks another use of it.
    fn symbol(&mut self, name: &Word<'s>, arity: usize) -> Result<()> {
        if self.variables.contains(name.text) {
            return Err(conflict(format!("`{}` is a variable, and takes no arguments", name.text), &name.span));
        }
        match self.arities.insert(name.text, arity) {
            Some(known) if known == arity => Ok(()),
            Some(known) => Err(conflict(format!("`{}` has the arity {known}, not {arity}", name.text), &name.span)),
            None if arity > WIDEST => Err(unsupported(format!("an arity above {WIDEST}"), &name.span)),
            None => {
                let result = SortName { name: Word { text: "Term", span: name.span.clone() }, parameters: Vec::new() };
                let command =
                    Command::Op { names: vec![checked(name)?], arguments: vec![result.clone(); arity], result };
                self.declarations.push(statement(command, &name.span));
                Ok(())
            }
        }
    }

    fn theory(&mut self, laws: Word<'s>, symbol: Word<'s>) -> Result<()> {
        if !matches!(laws.text, "A" | "C" | "AC") {
            return Err(unsupported(format!("the theory `{}`", laws.text), &laws.span));
        }
        self.symbol(&symbol, 2)?;
        let span = symbol.span.clone();
        self.theories.push(statement(Command::Theory { name: laws, symbols: vec![symbol] }, &span));
        Ok(())
    }

    fn term(&mut self, head: Word<'s>, operands: &[Expr]) -> Result<Expr> {
        if !operands.is_empty() || !self.variables.contains(head.text) {
            self.symbol(&head, operands.len())?;
        }
        Ok(self.tree.add(Kind::Quoted, head, operands))
    }

    fn pair(&mut self, left: Expr, right: Expr, span: Span) {
        self.pairs.push(Statement { command: Command::Pair(left, right), tree: std::mem::take(&mut self.tree), span });
    }

    fn statements(self) -> Vec<Statement<'s>> {
        self.declarations.into_iter().chain(self.theories).chain(self.pairs).collect()
    }
}
