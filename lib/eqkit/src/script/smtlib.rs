//! Runs a script of SMT-LIB, which goes on after a command that is not supported or has an error.

use std::ops::ControlFlow::{self, Break, Continue};

use eqkit_grammar::sexp::{Documents, Sexp};

use super::Runner;
use crate::error::Result;
use crate::{Answer, Error, ErrorKind, Reason, Source};

impl Runner<'_> {
    pub(super) fn smtlib(&mut self, source: &Source) -> Result<ControlFlow<()>> {
        for document in Documents::new(source.text()) {
            if document.as_ref().is_err_and(|error| &source.text()[error.span.clone()] != ")") {
                self.session.note_failed_assertion();
            }
            let outcome = document.map_err(Error::syntax).and_then(|document| {
                let command = document.root();
                let flow = self.guarded(|runner| runner.command(source, command));
                if flow.as_ref().is_err_and(|error| error.kind() == ErrorKind::Internal) {
                    self.session.leave_out(command);
                }
                let flow = flow.map_err(|error| error.at(&command.span()))?;
                // `exit` ends its own file, and the run only where a client is typing.
                Ok(match command.head() {
                    "exit" if source.is_file() && flow.is_continue() => Some(Continue(())),
                    "exit" => Some(Break(())),
                    _ => flow.is_break().then_some(Break(())),
                })
            });
            match outcome.map_err(|error| error.within(source)) {
                Ok(None) => {}
                Ok(Some(end)) => return Ok(end),
                Err(error) => {
                    let ends_script = error.reason() == Some(Reason::Cancelled) || self.panic.is_some();
                    if ends_script || !self.host.goes_on_after(&error) {
                        return Err(error);
                    }
                }
            }
        }
        Ok(Continue(()))
    }

    fn command(&mut self, source: &Source, command: Sexp<'_, '_>) -> Result<ControlFlow<()>> {
        let response = match self.session.respond(command) {
            Err(error) if error.kind() == ErrorKind::Unsupported => {
                self.host.warn(&error.at(&command.span()).within(source));
                Some(self.session.refuse(command))
            }
            response => response?,
        };
        Ok(response.map_or(Continue(()), |response| self.tell(Answer::Response(response))))
    }
}
