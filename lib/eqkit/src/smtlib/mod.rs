//! The commands of SMT-LIB 2.6. An assertion is an assumption, and `check-sat` is `check`.

mod answers;
mod datatypes;
mod declarations;
mod functions;
mod numbers;
mod options;
mod print;
mod quantifiers;
mod scopes;
mod sorts;
mod terms;

use eqkit_grammar::SyntaxError;
use eqkit_grammar::sexp::{Form, Sexp};

use self::declarations::DECLARATIONS;
pub(crate) use self::options::Switches;
pub(crate) use self::scopes::Record;
use crate::error::Result;
use crate::state::State;
use crate::{Error, ErrorKind, Response, Session};

/// Commands of other solvers that only ask, as those do that start with `get-` or `check-sat`.
const QUESTIONS: [&str; 6] = ["apply", "display", "eval", "help", "labels", "simplify"];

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

fn misused(command: Sexp<'_, '_>) -> Error {
    invalid(format!("these are not the arguments of `{}`", command.head()), command)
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

impl Session {
    /// Notes that a command has not been carried out, if that can change the problem.
    pub(crate) fn leave_out(&mut self, command: Sexp<'_, '_>) {
        let head = command.head();
        let only_asks = head.starts_with("get-") || head.starts_with("check-sat") || QUESTIONS.contains(&head);
        if !only_asks && head != "set-option" {
            // "sat" becomes "unknown" until the scope ends, and a model of the problem so far is none of it.
            self.state.shared.is_partial = true;
            self.caches.last = None;
        }
        self.state.shared.lacks_names |= head.starts_with("de") || command.written().contains(":named");
    }

    /// Has "sat" come with a note until the present scope ends. The standard has the script go on as if the command
    /// had not been given, so the verdict itself stands.
    pub(crate) fn note_failed_assertion(&mut self) {
        self.state.shared.has_failed_assertion = true;
    }

    /// The response to a command that is not supported.
    pub(crate) fn refuse(&mut self, command: Sexp<'_, '_>) -> Response {
        self.leave_out(command);
        Response { command: command.head().into(), text: "unsupported".into(), decision: None }
    }

    /// Runs a command. One that fails changes nothing but the notes of later answers.
    pub(crate) fn respond(&mut self, command: Sexp<'_, '_>) -> Result<Option<Response>> {
        let printed_success = self.smtlib.prints_success;
        let items = Vec::from_iter(command.items().skip(1));
        let mut decision = None;
        let text = match (command.head(), &items[..]) {
            ("", _) => {
                // A pair of brackets too many can hide an assertion.
                if command.items().len() > 0 {
                    self.note_failed_assertion();
                }
                return Err(command.expected("a command in brackets").into());
            }
            ("check-sat", _) | ("check-sat-assuming", [_]) => {
                let literals = if command.head() == "check-sat" { items } else { list(items[0])? };
                let found = decision.insert(self.check_assuming(&literals)?);
                Some(format!("{:?}", found.result()).to_lowercase())
            }
            ("echo", [text]) if text.form() == Form::Text => Some(text.written().to_owned()),
            (head, _) if head.starts_with("get-") => Some(self.inquire(command, &items)?),
            (head, _) if DECLARATIONS.contains(&head) => self.declare_in_smtlib(command).map(|()| None)?,
            _ => self.control(command, &items).map(|()| None)?,
        };
        let prints_success = self.smtlib.prints_success || (printed_success && command.head() == "reset");
        let text = text.or_else(|| prints_success.then(|| "success".into()));
        Ok(text.map(|text| Response { command: command.head().into(), text, decision }))
    }

    /// Runs a declaration. If it fails, the model or the core of the last answer is still there.
    fn declare_or_keep_answer<R>(&mut self, work: impl FnOnce(&mut State) -> Result<R>) -> Result<R> {
        let last = self.caches.last.take();
        if last.is_some() {
            self.state.pin();
        }
        self.declare(work).inspect_err(|_| self.caches.last = last)
    }

    fn declare_in_smtlib(&mut self, command: Sexp<'_, '_>) -> Result<()> {
        let switches = self.smtlib.clone();
        let outcome = self.declare_or_keep_answer(|state| state.declaration_in_smtlib(command, &switches));
        match &outcome {
            Err(error) if error.kind() == ErrorKind::Stopped => self.leave_out(command),
            // A recursive definition is an axiom too, and need not have a model.
            Err(_) if command.head() == "assert" || command.head().ends_with("-rec") => self.note_failed_assertion(),
            _ => {}
        }
        outcome
    }

    fn control(&mut self, command: Sexp<'_, '_>, items: &[Sexp<'_, '_>]) -> Result<()> {
        match (command.head(), items) {
            ("set-info", _) | ("exit", []) => {}
            ("set-logic", [logic]) => self.smtlib.set_logic(logic.text()),
            ("set-option", &[option, value]) => self.set_smtlib_option(option, value)?,
            ("push", []) => self.open_scopes(1, command)?,
            ("push", &[levels]) => self.open_scopes(count(levels)?, command)?,
            ("pop", []) => self.close_scopes(1, command)?,
            ("pop", &[levels]) => self.close_scopes(count(levels)?, command)?,
            ("reset-assertions", []) => self.reset_assertions()?,
            ("reset", []) => {
                self.reset();
                self.smtlib = Switches::default();
            }
            (
                "set-logic" | "set-option" | "push" | "pop" | "reset" | "reset-assertions" | "exit" | "echo"
                | "check-sat-assuming",
                _,
            ) => return Err(misused(command)),
            (other, _) => return Err(unsupported(format!("the command `{other}`"), command)),
        }
        Ok(())
    }
}
