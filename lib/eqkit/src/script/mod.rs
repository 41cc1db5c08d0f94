//! Runs texts: each statement in turn, with its answer handed to the host.

mod blanks;
mod files;
mod host;
mod modules;
mod reload;
mod rules;
mod smtlib;
mod statement;
mod tptp;

use std::any::Any;
use std::ops::ControlFlow::{self, Break, Continue};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use eqkit_grammar::rec::{self, Import};
use eqkit_grammar::{Command, Remedy, Statement, SyntaxError, eq, trs};

use self::host::Callback;
pub use self::host::Host;
pub(crate) use self::reload::Journal;
use self::reload::Traces;
use self::statement::Mode;
use crate::error::Result;
use crate::{Answer, Error, ErrorKind, Format, Session, Source};

struct Runner<'a> {
    session: &'a mut Session,
    host: &'a mut dyn Host,
    /// The names of the sources that are running.
    open: Vec<String>,
    /// The identities of the files that have been read, and that the journal does not have yet.
    files_read: Vec<String>,
    /// Whether a `load` or a `reload` is running.
    is_loading: bool,
    /// Whether that was cancelled during a query.
    is_interrupted: bool,
    /// A panic that goes on to the caller, once the session has been put in order.
    panic: Option<Box<dyn Any + Send>>,
}

impl Drop for Runner<'_> {
    fn drop(&mut self) {
        self.session.is_in_script = false;
    }
}

impl Session {
    /// Runs statements of the `.eq` language up to the first error, and passes each answer on.
    ///
    /// ```
    /// # use eqkit::{Answer, Session};
    /// let mut results = Vec::new();
    /// Session::new().run("rule twice(X) -> pair(X, X)\nreduce twice(a)", |answer| {
    ///     if let Answer::Reduce(reduction) = answer {
    ///         results.extend(reduction.result().map(|term| term.to_string()));
    ///     }
    /// })?;
    /// assert_eq!(results, ["pair(a, a)"]);
    /// # Ok::<(), eqkit::Error>(())
    /// ```
    pub fn run(&mut self, text: &str, on_answer: impl FnMut(Answer<'_>)) -> std::result::Result<(), Error> {
        self.run_source(&Source::new("<text>", text), &mut Callback(on_answer)).map(drop)
    }

    /// Runs a source up to its first error. It returns `Break` after `quit`, or when the host has.
    pub fn run_source(&mut self, source: &Source, host: &mut dyn Host) -> std::result::Result<ControlFlow<()>, Error> {
        self.state.terms.budget.rearm();
        self.is_in_script = true;
        let mut runner = Runner {
            session: self,
            host,
            open: Vec::new(),
            files_read: Vec::new(),
            is_loading: false,
            is_interrupted: false,
            panic: None,
        };
        let flow = if source.is_file() { runner.recorded_file(source) } else { runner.recorded_input(source) };
        if let Some(panic) = runner.panic.take() {
            resume_unwind(panic);
        }
        flow
    }
}

fn syntax_error(text: &str, error: SyntaxError) -> Error {
    let (word, remedy) = (&text[error.span.clone()], error.remedy);
    match remedy {
        Some(Remedy::Command) => {
            Error::syntax(error).with_hint("`help` lists the commands").suggesting(word, eq::COMMANDS)
        }
        _ => Error::syntax(error),
    }
}

impl Runner<'_> {
    fn source(&mut self, source: &Source) -> Result<ControlFlow<()>> {
        self.inside(source, |runner| match source.format() {
            Format::SmtLib => runner.smtlib(source),
            Format::Rec => runner.specification(source, &mut Vec::new(), true),
            Format::Wst => runner.rules(source, trs::wst(source.text())),
            Format::Srs => runner.rules(source, trs::srs(source.text())),
            Format::Ari => runner.rules(source, trs::ari(source.text())),
            Format::Maude => runner.maude(source),
            Format::Casl => runner.casl(source),
            Format::Tptp | Format::TptpAxioms => runner.tptp(source),
            Format::Eq => runner.statements(
                source,
                eq::Statements::new(source.text())
                    .map(|parsed| parsed.map_err(|error| syntax_error(source.text(), error))),
            ),
        })
    }

    fn tell(&mut self, answer: Answer<'static>) -> ControlFlow<()> {
        let flow = self.host.answer(answer);
        self.answered(flow)
    }

    /// The host has had its say on a request to cancel, so the next statement starts without one. A `load` is one
    /// statement, so there the request ends the whole file.
    fn answered(&mut self, flow: ControlFlow<()>) -> ControlFlow<()> {
        let budget = &self.session.state.terms.budget;
        self.is_interrupted |= self.is_loading && budget.heed().is_err();
        budget.rearm();
        self.session.unharmed = None;
        if self.is_interrupted { Break(()) } else { flow }
    }

    /// Runs a part of a script, and turns a panic in it into an error.
    fn guarded<T>(&mut self, run: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        catch_unwind(AssertUnwindSafe(|| run(self))).unwrap_or_else(|panic| {
            self.session.recover();
            let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            let error = Error::new(ErrorKind::Internal, format!("internal failure: {}", text.unwrap_or("a panic")));
            if !self.host.catches_panics() {
                self.panic = Some(panic);
            }
            Err(error.with_hint("this is a fault of eqkit; the session is as it was before the statement"))
        })
    }

    fn inside(
        &mut self,
        source: &Source,
        run: impl FnOnce(&mut Self) -> Result<ControlFlow<()>>,
    ) -> Result<ControlFlow<()>> {
        self.open.push(source.name().to_owned());
        let flow = self.guarded(run);
        self.open.pop();
        flow.map_err(|error| error.within(source))
    }

    fn statements<'s>(
        &mut self,
        source: &Source,
        statements: impl Iterator<Item = Result<Statement<'s>>>,
    ) -> Result<ControlFlow<()>> {
        for statement in statements {
            let statement = statement?;
            let flow = self.guarded(|runner| runner.statement(source, &statement));
            for warning in std::mem::take(&mut self.session.state.warnings) {
                self.host.warn(&warning.at(&statement.span).within(source));
            }
            if flow.map_err(|error| error.at(&statement.span))?.is_break() {
                return Ok(Break(()));
            }
        }
        Ok(Continue(()))
    }

    fn statement(&mut self, source: &Source, statement: &Statement<'_>) -> Result<ControlFlow<()>> {
        match &statement.command {
            Command::Quit => return Ok(Break(())),
            Command::Load(path) => return self.load(path),
            Command::Reload => return self.reload(),
            Command::Save(path) => self.save(source, path)?,
            &Command::Pair(left, right) => {
                let obstacle = self.session.declare(|state| state.pair(&statement.tree, left, right))?;
                obstacle.into_iter().for_each(|obstacle| self.host.warn(&obstacle.within(source)));
            }
            _ => return self.declaration_or_query(source, statement),
        }
        Ok(Continue(()))
    }

    fn declaration_or_query(&mut self, source: &Source, statement: &Statement<'_>) -> Result<ControlFlow<()>> {
        for warning in blanks::repeated(statement) {
            self.host.warn(&warning.within(source));
        }
        if let Command::Graph { file: Some(path), .. } = &statement.command {
            self.check_is_no_source(path)?;
        }
        let before = Traces::of(&self.session.state);
        let flow = match (self.session.execute(statement, Mode::Answer)?, &statement.command) {
            (None, _) => {
                self.record_declaration(source, statement);
                return Ok(Continue(()));
            }
            (Some(Answer::Graph { dot: Some(dot), reason, notes }), Command::Graph { file: Some(path), .. }) => {
                self.write(path, &dot).map(|()| self.host.answer(Answer::Graph { dot: None, reason, notes }))
            }
            (Some(answer), _) => Ok(self.host.answer(answer)),
        };
        self.record_query(source, statement, &before);
        Ok(self.answered(flow?))
    }

    /// An imported specification is read once, and its terms are not evaluated.
    fn specification(&mut self, source: &Source, imported: &mut Vec<String>, is_main: bool) -> Result<ControlFlow<()>> {
        let specification = rec::specification(source.text()).map_err(Error::syntax)?;
        for import in &specification.imports {
            let other = match import {
                Import::File(path) => self.read(path.text, path)?,
                Import::Named(name) => {
                    let lower = self.read(&format!("{}.rec", name.text.to_lowercase()), name);
                    lower.or_else(|error| self.read(&format!("{}.rec", name.text), name).map_err(|_| error))?
                }
            };
            if !imported.iter().any(|name| name == other.name()) {
                imported.push(other.name().to_owned());
                _ = self.inside(&other, |runner| runner.specification(&other, imported, false))?;
            }
        }
        let is_wanted = |statement: &Statement<'_>| is_main || !matches!(statement.command, Command::Reduce(_));
        self.statements(source, specification.statements.into_iter().filter(is_wanted).map(Ok))
    }
}
