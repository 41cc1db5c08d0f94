//! Keeps one module at a time in the session, in a scope of its own.

use std::collections::HashSet;
use std::rc::Rc;

use super::emit::Emitter;
use super::module::{Clause, Module};
use super::scope::Scope;
use super::term::{Head, Symbol, Term, Terms};
use crate::error::Result;
use crate::{Command, Span, Statement};

pub(crate) enum Request {
    Reduce(Terms, Term),
    Search(Clause),
}

/// What a module or a command amounts to. It owns the names that its statements borrow.
pub struct Batch {
    scope: Rc<Scope>,
    /// The `pop` of the module before, and the `push` of this one.
    prologue: Vec<Command<'static>>,
    declares_module: bool,
    /// The predefined operators that enter the session.
    predefined: HashSet<Symbol>,
    request: Option<Request>,
    /// The axioms from this one on have their places in the present text. All others are placed at `span`.
    first_own: usize,
    span: Span,
}

#[derive(Default)]
pub(crate) struct Stage {
    scope: Option<Rc<Scope>>,
    predefined: HashSet<Symbol>,
}

impl Stage {
    /// Makes a module the present one, and then asks something of it.
    pub fn enter(&mut self, module: &Rc<Module>, request: Option<Request>, span: &Span) -> Result<Batch> {
        let present = self.scope.clone().filter(|scope| Rc::ptr_eq(&scope.module, module));
        let (declares_module, mut prologue, mut open) = (present.is_none(), Vec::new(), Vec::new());
        let scope = present.map_or_else(|| Scope::new(module.clone()).map(Rc::new), Ok)?;
        if declares_module {
            prologue.extend(self.scope.replace(scope.clone()).map(|_| Command::Pop));
            prologue.push(Command::Push);
            self.predefined.clear();
            let own = module.axioms.iter().filter(|axiom| !axiom.root().is_some_and(|root| scope.is_predefined(root)));
            open.extend(own.map(|axiom| &*axiom.clause.terms));
        }
        open.extend(request.as_ref().map(|request| match request {
            Request::Reduce(terms, _) => terms,
            Request::Search(clause) => &*clause.terms,
        }));
        // The axioms of one formula share its terms.
        let (mut predefined, mut seen) = (HashSet::new(), HashSet::new());
        while let Some(terms) = open.pop() {
            if !seen.insert(std::ptr::from_ref(terms)) {
                continue;
            }
            for node in terms.nodes() {
                if let Head::Symbol(symbol) = &node.head
                    && scope.is_predefined(symbol)
                    && self.predefined.insert(symbol.clone())
                {
                    predefined.insert(symbol.clone());
                    let defining = module.axioms.iter().filter(|axiom| axiom.root() == Some(symbol));
                    open.extend(defining.map(|axiom| &*axiom.clause.terms));
                }
            }
        }
        Ok(Batch { scope, prologue, declares_module, predefined, request, first_own: usize::MAX, span: span.clone() })
    }

    /// Enters a module that was just read, so that its mistakes show at their places.
    pub fn define(&mut self, module: &Rc<Module>, first_own: usize, span: &Span) -> Result<Batch> {
        Ok(Batch { first_own, ..self.enter(module, None, span)? })
    }

    pub fn present(&self) -> Option<Rc<Module>> {
        self.scope.as_ref().map(|scope| scope.module.clone())
    }

    /// Closes the scope, and declares its module again for whatever follows the file.
    pub fn finish(&mut self, span: &Span) -> Result<Option<Batch>> {
        let Some(scope) = self.scope.take() else { return Ok(None) };
        Ok(Some(Batch { prologue: vec![Command::Pop], ..Self::default().enter(&scope.module, None, span)? }))
    }
}

impl Batch {
    /// The statements, in order.
    pub fn statements(&self) -> Vec<Statement<'_>> {
        let (scope, mut emitter) = (&*self.scope, Emitter::new(&self.scope, self.span.clone()));
        self.prologue.iter().for_each(|command| emitter.command(command.clone()));
        let is_wanted = |symbol: Option<&Symbol>| match symbol.filter(|symbol| scope.is_predefined(symbol)) {
            Some(symbol) => self.predefined.contains(symbol),
            None => self.declares_module,
        };
        if self.declares_module {
            emitter.sorts();
        }
        if self.declares_module || !self.predefined.is_empty() {
            emitter.operators(scope.module.operators.iter().filter(|operator| is_wanted(Some(&operator.symbol))));
            for (position, axiom) in scope.module.axioms.iter().enumerate().filter(|(_, axiom)| is_wanted(axiom.root()))
            {
                emitter.axiom(axiom, position >= self.first_own);
            }
        }
        self.request.iter().for_each(|request| emitter.request(request));
        emitter.statements
    }
}
