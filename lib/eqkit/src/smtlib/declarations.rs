//! The commands that declare, define and assert.

use eqkit_grammar::sexp::Sexp;
use eqkit_term::{Builtin, Sort, SortKind, Symbol, Term};

use super::terms::{Reader, label};
use super::{Record, Switches, count, list, misused, name};
use crate::error::Result;
use crate::names::symbol_info;
use crate::state::State;
use crate::{Error, ErrorKind};

pub(super) const DECLARATIONS: [&str; 11] = [
    "assert",
    "declare-const",
    "declare-datatype",
    "declare-datatypes",
    "declare-fun",
    "declare-sort",
    "define-const",
    "define-fun",
    "define-fun-rec",
    "define-funs-rec",
    "define-sort",
];

/// The parts of a function's definition, as they are written.
struct Function<'d, 's> {
    name: Sexp<'d, 's>,
    parameters: Vec<Sexp<'d, 's>>,
    result: Sexp<'d, 's>,
    body: Sexp<'d, 's>,
}

impl<'d, 's> Function<'d, 's> {
    fn new([name, parameters, result]: [Sexp<'d, 's>; 3], body: Sexp<'d, 's>) -> Result<Self> {
        Ok(Self { name, parameters: list(parameters)?, result, body })
    }
}

impl State {
    pub(super) fn new_name<'s>(&self, sexp: Sexp<'_, 's>) -> Result<&'s str> {
        let text = name(sexp)?;
        let is_taken = self.names.symbols.get(text).is_some_and(|entry| self.is_established(entry.symbol))
            || self.names.definitions.get(text).is_some();
        let error = || Error::new(ErrorKind::Declaration, format!("`{text}` is already declared")).at(&sexp.span());
        if is_taken { Err(error()) } else { Ok(text) }
    }

    pub(super) fn define(&mut self, name: &str, parameters: Vec<Sort>, body: Term) {
        let info = symbol_info(name, parameters, self.terms.sort(body), true);
        let symbol = self.terms.bank.signature.add_symbol(info);
        self.names.definitions.set(name, Some((symbol, body)));
    }

    /// Runs one of the [`DECLARATIONS`].
    pub(super) fn declaration_in_smtlib(&mut self, command: Sexp<'_, '_>, switches: &Switches) -> Result<()> {
        match (command.head(), &Vec::from_iter(command.items().skip(1))[..]) {
            ("declare-sort", &[name]) => self.declare_opaque_sort(name, 0)?,
            ("declare-sort", &[name, arity]) => self.declare_opaque_sort(name, count(arity)?)?,
            ("define-sort", &[name, parameters, body]) => self.define_sort(name, parameters, body)?,
            ("declare-datatype", &[name, declaration]) => self.declare_datatype(name, declaration)?,
            ("declare-datatypes", &[heads, declarations]) => self.declare_datatypes(heads, declarations)?,
            ("declare-const", &[name, result]) => _ = self.declare_function(name, &[], result)?,
            ("declare-fun", &[name, arguments, result]) => {
                _ = self.declare_function(name, &list(arguments)?, result)?
            }
            ("define-const", &[name, result, body]) => {
                self.define_function(&Function { name, parameters: Vec::new(), result, body }, switches)?
            }
            ("define-fun", &[name, parameters, result, body]) => {
                self.define_function(&Function::new([name, parameters, result], body)?, switches)?
            }
            ("define-fun-rec", &[name, parameters, result, body]) => {
                self.define_recursively(&[Function::new([name, parameters, result], body)?], switches)?
            }
            ("define-funs-rec", &[heads, bodies]) if list(heads)?.len() == list(bodies)?.len() => {
                let function = |(head, body)| Function::new(Sexp::exactly(head, "`(name (parameters) sort)`")?, body);
                let functions: Vec<_> = heads.items().zip(bodies.items()).map(function).collect::<Result<_>>()?;
                self.define_recursively(&functions, switches)?
            }
            ("assert", &[formula]) => self.assert(formula, switches)?,
            _ => return Err(misused(command)),
        }
        self.record_if_global(command, switches);
        Ok(())
    }

    /// Gives the names of a global declaration their meaning again. Of an assertion, only the labels return.
    pub(super) fn declare_again(&mut self, command: Sexp<'_, '_>, switches: &Switches) -> Result<()> {
        let Some(formula) = command.items().nth(1).filter(|_| command.head() == "assert") else {
            return self.declaration_in_smtlib(command, switches);
        };
        Reader::new(self, switches).formula(formula)?;
        self.record_if_global(command, switches);
        Ok(())
    }

    fn record_if_global(&mut self, command: Sexp<'_, '_>, switches: &Switches) {
        if switches.has_global_declarations && (command.head() != "assert" || command.written().contains(":named")) {
            self.smtlib_records.push(Record::Declaration(command.written().into()));
        }
    }

    fn declare_opaque_sort(&mut self, name: Sexp<'_, '_>, arity: usize) -> Result<()> {
        if arity > 0 {
            return self.declare_template(name, &format!("(opaque {arity} ())"));
        }
        let text = self.new_sort_name(name)?;
        let sort = self.terms.bank.signature.add_sort(text, SortKind::Uninterpreted);
        self.names.sorts.set(text, Some(sort));
        Ok(())
    }

    fn declare_function(
        &mut self,
        name: Sexp<'_, '_>,
        arguments: &[Sexp<'_, '_>],
        result: Sexp<'_, '_>,
    ) -> Result<Symbol> {
        let arguments = arguments.iter().map(|&sort| self.read_sort(sort)).collect::<Result<_>>()?;
        let result = self.read_sort(result)?;
        Ok(self.introduce(self.new_name(name)?, arguments, result, true))
    }

    fn define_function(&mut self, function: &Function<'_, '_>, switches: &Switches) -> Result<()> {
        let result = self.read_sort(function.result)?;
        let mut reader = Reader::new(self, switches);
        let parameters = reader.bind_parameters(&function.parameters)?;
        let body = reader.term_of_sort(function.body, result)?;
        self.define(self.new_name(function.name)?, parameters, body);
        Ok(())
    }

    /// As the standard has it, each is a declared function with its equation as an axiom.
    fn define_recursively(&mut self, functions: &[Function<'_, '_>], switches: &Switches) -> Result<()> {
        let mut symbols = Vec::new();
        for function in functions {
            let sort = |parameter| Ok(Sexp::exactly::<2>(parameter, "`(name sort)`")?[1]);
            let sorts: Vec<_> = function.parameters.iter().copied().map(sort).collect::<Result<_>>()?;
            symbols.push(self.declare_function(function.name, &sorts, function.result)?);
        }
        for (function, symbol) in functions.iter().zip(symbols) {
            let result = self.terms.signature.symbol(symbol).result;
            let mut reader = Reader::new(self, switches);
            let variables = reader.bind_variables(&function.parameters)?;
            let body = reader.term_of_sort(function.body, result)?;
            let call = self.terms.apply(symbol, &variables)?;
            let equation = self.apply_builtin(Builtin::Equal, &[call, body])?;
            let axiom = self.for_all(&variables, equation)?;
            self.assume_closed(None, axiom, false)?;
        }
        Ok(())
    }

    fn assert(&mut self, formula: Sexp<'_, '_>, switches: &Switches) -> Result<()> {
        let term = Reader::new(self, switches).formula(formula)?;
        if switches.produces_assertions {
            self.smtlib_records.push(Record::Assertion(formula.written().into()));
        }
        let label = label(formula).map(Sexp::text);
        self.assume_closed(label, term, label.is_some() && switches.produces_cores)
    }

    /// Assumes a formula that may have quantifiers.
    pub(super) fn assume_closed(&mut self, label: Option<&str>, formula: Term, is_tracked: bool) -> Result<()> {
        let formula = self.without_quantifiers(formula)?;
        self.assume_term(label, formula, is_tracked)
    }
}
