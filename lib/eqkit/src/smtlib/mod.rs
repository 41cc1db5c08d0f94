//! The commands of SMT-LIB 2.6. An assertion is an assumption, and `check-sat` is `check`.

mod functions;
mod print;
mod sorts;
mod terms;

use eqkit_decide::Formula;
use eqkit_grammar::SyntaxError;
use eqkit_grammar::sexp::{Form, Sexp};
use eqkit_term::{Builtin, Sort, SortKind, Term};

use self::terms::{Polarity, Reader};
use crate::error::Result;
use crate::names::symbol_info;
use crate::query::explain::Last;
use crate::state::State;
use crate::{Decision, Error, ErrorKind, Response, Satisfiability, Session};

/// What `pop` does not take back.
#[derive(Clone, Default)]
pub(crate) struct Switches {
    prints_success: bool,
    produces_cores: bool,
    /// Whether the logic has no integers, so that numerals are rationals.
    has_only_reals: bool,
    reason_unknown: Option<crate::Reason>,
}

/// `(push n)` opens at most this many scopes.
const MOST_SCOPES: usize = 1 << 16;

#[doc(hidden)]
impl From<SyntaxError> for Error {
    fn from(error: SyntaxError) -> Self {
        Self::syntax(error)
    }
}

fn unsupported(what: impl std::fmt::Display, place: Sexp<'_, '_>) -> Error {
    Error::new(ErrorKind::Unsupported, format!("{what} is not supported")).at(&place.span())
}

fn invalid(message: impl Into<String>, place: Sexp<'_, '_>) -> Error {
    Error::new(ErrorKind::Invalid, message).at(&place.span())
}

/// Keys that start with a backtick are the session's own.
fn name<'s>(sexp: Sexp<'_, 's>) -> Result<&'s str> {
    let text = sexp.name()?.text;
    if text.contains('`') { Err(unsupported("a name with a backtick", sexp)) } else { Ok(text) }
}

fn list<'d, 's>(sexp: Sexp<'d, 's>) -> Result<Vec<Sexp<'d, 's>>> {
    if sexp.form() == Form::List { Ok(sexp.items().collect()) } else { Err(sexp.expected("a list").into()) }
}

fn count(sexp: Sexp<'_, '_>) -> Result<usize> {
    Ok(sexp.written().parse().map_err(|_| sexp.expected("a whole number"))?)
}

impl State {
    fn new_name<'s>(&self, sexp: Sexp<'_, 's>) -> Result<&'s str> {
        let text = name(sexp)?;
        let is_taken = self.names.symbols.get(text).is_some_and(|entry| self.is_established(entry.symbol))
            || self.names.definitions.get(text).is_some();
        let error = || Error::new(ErrorKind::Declaration, format!("`{text}` is already declared")).at(&sexp.span());
        if is_taken { Err(error()) } else { Ok(text) }
    }

    fn define(&mut self, name: &str, parameters: Vec<Sort>, body: Term) {
        let info = symbol_info(name, parameters, self.terms.sort(body), true);
        let symbol = self.terms.bank.signature.add_symbol(info);
        self.names.definitions.set(name, Some((symbol, body)));
    }

    fn declaration_in_smtlib(&mut self, command: Sexp<'_, '_>, switches: &Switches) -> Result<()> {
        match (command.head(), &Vec::from_iter(command.items().skip(1))[..]) {
            ("declare-sort", &[name, ref arity @ ..]) if arity.len() < 2 => {
                match arity.first().map_or(Ok(0), |&own| count(own))? {
                    0 => {
                        let text = self.new_sort_name(name)?;
                        let sort = self.terms.bank.signature.add_sort(text, SortKind::Uninterpreted);
                        self.names.sorts.set(text, Some(sort));
                    }
                    arity => self.declare_template(name, &format!("(opaque {arity} ())"))?,
                }
            }
            ("define-sort", &[name, parameters, body]) => self.define_sort(name, parameters, body)?,
            ("declare-datatype", &[name, declaration]) => self.declare_datatypes(&[(name, declaration)])?,
            ("declare-datatypes", &[names, declarations]) => {
                let (heads, bodies) = (list(names)?, list(declarations)?);
                if heads.len() != bodies.len() {
                    return Err(names.expected("one `(name arity)` for each data type").into());
                }
                heads.iter().try_for_each(|head| head.exactly::<2>("`(name arity)`").map(drop))?;
                self.declare_datatypes(&Vec::from_iter(
                    heads.into_iter().filter_map(|head| head.items().next()).zip(bodies),
                ))?;
            }
            ("declare-const", &[name, result]) => {
                let result = self.read_sort(result)?;
                self.introduce(self.new_name(name)?, Vec::new(), result, true);
            }
            ("declare-fun", &[name, arguments, result]) => {
                let arguments = list(arguments)?.into_iter().map(|sort| self.read_sort(sort)).collect::<Result<_>>()?;
                let result = self.read_sort(result)?;
                self.introduce(self.new_name(name)?, arguments, result, true);
            }
            ("define-fun", &[name, _, result, body]) | ("define-const", &[name, result, body]) => {
                let parameters =
                    command.items().nth(2).filter(|_| command.head() == "define-fun").map_or(Ok(Vec::new()), list)?;
                let (sort, mut reader) = (self.read_sort(result)?, Reader::new(self, switches));
                let parameters = reader.bind_parameters(&parameters)?;
                let body = reader.term_of_sort(body, sort, Polarity::Mixed)?;
                self.define(self.new_name(name)?, parameters, body);
            }
            ("assert", &[formula]) => self.assert(formula, switches)?,
            (head, _) => return Err(invalid(format!("these are not the arguments of `{head}`"), command)),
        }
        Ok(())
    }

    fn assert(&mut self, formula: Sexp<'_, '_>, switches: &Switches) -> Result<()> {
        let truth = self.bool_sort();
        let term = Reader::new(self, switches).term_of_sort(formula, truth, Polarity::Positive)?;
        let label =
            formula.items().filter(|_| formula.head() == "!").skip_while(|item| item.written() != ":named").nth(1);
        self.assume_term(label.map(Sexp::text), term, label.is_some() && switches.produces_cores)
    }
}

impl Session {
    fn leave_out(&mut self, command: Sexp<'_, '_>) {
        self.state.shared.is_partial |=
            !command.head().starts_with("get-") && !matches!(command.head(), "set-option" | "check-sat-assuming");
        self.state.shared.lacks_names |= command.head().starts_with("de") || command.written().contains(":named");
    }

    /// The response to a command that is not supported.
    pub(crate) fn refuse(&mut self, command: Sexp<'_, '_>) -> Response {
        self.leave_out(command);
        Response { command: command.head().into(), text: "unsupported".into(), decision: None }
    }

    pub(crate) fn respond(&mut self, command: Sexp<'_, '_>) -> Result<Option<Response>> {
        let (items, switches, mut decision) = (Vec::from_iter(command.items().skip(1)), self.smtlib.clone(), None);
        let text = match (command.head(), &items[..]) {
            ("", _) => return Err(command.expected("a command in brackets").into()),
            ("check-sat", []) | ("check-sat-assuming", [_]) => {
                let found = decision.insert(self.check_assuming(items.first().copied())?);
                self.smtlib.reason_unknown = found.reason();
                Some(format!("{:?}", found.result()).to_lowercase())
            }
            ("echo", [text]) if text.form() == Form::Text => Some(text.written().to_owned()),
            (head, _) if head.starts_with("get-") => Some(self.inquire(command, &items)?),
            (
                "declare-sort" | "define-sort" | "declare-datatype" | "declare-datatypes" | "declare-const"
                | "declare-fun" | "define-fun" | "define-const" | "assert",
                _,
            ) => {
                let outcome = self.declare(|state| state.declaration_in_smtlib(command, &switches));
                if outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::Stopped) {
                    self.leave_out(command);
                }
                outcome.map(|()| None)?
            }
            _ => self.control(command, &items).map(|()| None)?,
        };
        let text = text.or_else(|| {
            (self.smtlib.prints_success || (switches.prints_success && command.head() == "reset"))
                .then(|| "success".into())
        });
        Ok(text.map(|text| Response { command: command.head().into(), text, decision }))
    }

    fn check_assuming(&mut self, literals: Option<Sexp<'_, '_>>) -> Result<Decision<Satisfiability>> {
        let Some(literals) = literals else { return Ok(self.check()) };
        let switches = self.smtlib.clone();
        let goal = self.declare(|state| {
            let (truth, yes) = (state.bool_sort(), state.apply_builtin(Builtin::True, &[])?);
            let all = list(literals)?.into_iter().try_fold(yes, |all, own| {
                let literal = Reader::new(state, &switches).term_of_sort(own, truth, Polarity::Mixed)?;
                state.apply_builtin(Builtin::And, &[all, literal])
            })?;
            Ok(Formula::literal(all, yes, false))
        })?;
        Ok(self.decide(Some(goal), [Satisfiability::Unsat, Satisfiability::Sat, Satisfiability::Unknown]))
    }

    fn control(&mut self, command: Sexp<'_, '_>, items: &[Sexp<'_, '_>]) -> Result<()> {
        let switch =
            |value: Sexp<'_, '_>| value.text().parse::<bool>().map_err(|_| value.expected("`true` or `false`"));
        match (command.head(), items) {
            ("set-info", _) | ("exit", []) => {}
            ("set-logic", [logic]) => {
                self.smtlib.has_only_reals = ["LRA", "NRA", "RDL"].iter().any(|own| logic.text().ends_with(own))
            }
            ("set-option", &[option, value]) => match option.text() {
                ":print-success" => self.smtlib.prints_success = switch(value)?,
                ":produce-unsat-cores" => self.smtlib.produces_cores = switch(value)?,
                ":produce-models" | ":incremental" | ":random-seed" | ":verbosity" | ":diagnostic-output-channel" => {}
                other => return Err(unsupported(format!("the option `{other}`"), option)),
            },
            ("push" | "pop", [] | [_]) => match (command.head(), items.first().map_or(Ok(1), |&own| count(own))?) {
                ("push", MOST_SCOPES..) => {
                    return Err(invalid(format!("`push` opens fewer than {MOST_SCOPES} scopes"), command));
                }
                ("push", count) => (0..count).for_each(|_| self.push()),
                (_, count) if count > self.state.scopes.len() => {
                    return Err(invalid("there are not that many scopes", command));
                }
                (_, count) => (0..count).try_for_each(|_| self.pop())?,
            },
            ("reset" | "reset-assertions", []) => {
                self.reset();
                self.smtlib = if command.head() == "reset" { Switches::default() } else { self.smtlib.clone() };
            }
            (
                head @ ("set-logic" | "set-option" | "push" | "pop" | "reset" | "reset-assertions" | "exit" | "echo"
                | "check-sat" | "check-sat-assuming"),
                _,
            ) => {
                return Err(invalid(format!("these are not the arguments of `{head}`"), command));
            }
            (other, _) => return Err(unsupported(format!("the command `{other}`"), command)),
        }
        Ok(())
    }

    /// The commands that ask, and that leave the last answer as it is.
    fn inquire(&mut self, command: Sexp<'_, '_>, items: &[Sexp<'_, '_>]) -> Result<String> {
        self.state.pin();
        self.start();
        if let ("get-model" | "get-value", Some(Last::Consistent(None))) = (command.head(), &self.caches.last) {
            self.state.bool_sort();
            if let Some(model) = self.model(None)? {
                self.caches.last = Some(Last::Model(model));
            }
        }
        let (state, switches) = (&mut self.state, &self.smtlib);
        let response = match (command.head(), items, &mut self.caches.last) {
            // A model has their symbols only on the terms that occur.
            ("get-model" | "get-value", _, Some(Last::Model(_))) if state.has_declared_theories() => {
                Err(unsupported("a model of declared theories", command))
            }
            ("get-model", [], Some(Last::Model(model))) => {
                model.extend_to(state.shared.data.clone());
                state.model_in_smtlib(model)
            }
            ("get-value", &[wanted], Some(Last::Model(model))) => {
                let mut pairs = Vec::new();
                for sexp in list(wanted)? {
                    let term = Reader::new(state, switches).term(sexp, Polarity::Mixed)?;
                    model.extend_to(state.shared.data.clone());
                    let value = model.evaluate(&mut state.terms, term)?;
                    pairs.push(format!("({} {})", sexp.written(), state.value_in_smtlib(value)?));
                }
                Ok(format!("({})", pairs.join(" ")))
            }
            ("get-model" | "get-value", _, Some(Last::Lines(_) | Last::Consistent(_))) => {
                Err(unsupported("a model of these assertions", command))
            }
            ("get-model" | "get-value", ..) => {
                Err(invalid("this needs a `check-sat` that has just answered `sat`", command))
            }
            ("get-unsat-core", [], Some(Last::Core(core, _) | Last::Proof(core, _))) => {
                let named = core.iter().filter_map(|&number| state.assumptions.get(number)).filter(|own| own.is_named);
                Ok(format!("({})", Vec::from_iter(named.map(|own| print::symbol(&own.name))).join(" ")))
            }
            ("get-unsat-core", ..) => Err(invalid("this needs a `check-sat` that has just answered `unsat`", command)),
            ("get-info", [flag], _) => {
                let value = match (flag.text(), switches.reason_unknown) {
                    (":name", _) => "\"eqkit\"",
                    (":version", _) => concat!("\"", env!("CARGO_PKG_VERSION"), "\""),
                    (":error-behavior", _) => "continued-execution",
                    (":reason-unknown", Some(crate::Reason::Memory)) => "memout",
                    (":reason-unknown", Some(crate::Reason::Timeout)) => "timeout",
                    (":reason-unknown", Some(_)) => "incomplete",
                    (other, _) => return Err(unsupported(format!("`{other}`"), *flag)),
                };
                Ok(format!("({} {value})", flag.text()))
            }
            (other, ..) => Err(unsupported(format!("the command `{other}`"), command)),
        };
        self.state.pin();
        response
    }
}
