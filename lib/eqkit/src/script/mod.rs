//! Runs texts: each statement in turn, with its answer handed to the host.

mod modules;
mod reload;
mod rules;
mod statement;
mod tptp;

use std::io;
use std::ops::ControlFlow::{self, Break, Continue};

use eqkit_grammar::rec::{self, Import};
use eqkit_grammar::{Command, Remedy, Statement, SyntaxError, Word, eq, sexp, trs};

pub(crate) use self::reload::Journal;
use crate::error::Result;
use crate::{Answer, Error, ErrorKind, Format, Session, Source};

/// Files may load each other to this depth.
const DEEPEST: usize = 64;

/// The program that runs a script. The library itself prints nothing and opens no file.
pub trait Host {
    /// Receives an answer. A `Break` ends the script.
    fn answer(&mut self, answer: Answer<'_>) -> ControlFlow<()>;

    /// Reads the file that the source named `from` asks for.
    fn read(&mut self, path: &str, from: &str) -> io::Result<Source> {
        Err(io::Error::new(
            io::ErrorKind::Unsupported,
            format!("{from} cannot load {path}, since this host reads no files"),
        ))
    }

    /// Writes the file that the source named `from` asks for, whole or not at all.
    fn write(&mut self, path: &str, from: &str, _text: &str) -> io::Result<()> {
        Err(io::Error::new(
            io::ErrorKind::Unsupported,
            format!("{from} cannot write {path}, since this host writes no files"),
        ))
    }

    /// Hears of input that is taken otherwise than it is written. The script goes on.
    fn warn(&mut self, _warning: &Error) {}
}

struct Callback<F>(F);

impl<F: FnMut(Answer<'_>)> Host for Callback<F> {
    fn answer(&mut self, answer: Answer<'_>) -> ControlFlow<()> {
        (self.0)(answer);
        Continue(())
    }
}

struct Runner<'a> {
    session: &'a mut Session,
    host: &'a mut dyn Host,
    /// The names of the sources that are running.
    open: Vec<String>,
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
        let mut runner = Runner { session: self, host, open: Vec::new() };
        if source.is_file() { runner.recorded(source, Runner::source) } else { runner.source(source) }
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

    fn smtlib(&mut self, source: &Source) -> Result<ControlFlow<()>> {
        for document in sexp::Documents::new(source.text()) {
            let document = document.map_err(Error::syntax)?;
            let command = document.root();
            let response = match self.session.respond(command).map_err(|error| error.at(&command.span())) {
                Err(error) if error.kind() == ErrorKind::Unsupported => {
                    self.host.warn(&error.within(source));
                    Some(self.session.refuse(command))
                }
                response => response?,
            };
            if response.is_some_and(|response| self.tell(Answer::Response(response)).is_break())
                || command.head() == "exit"
            {
                return Ok(if command.head() == "exit" && source.is_file() { Continue(()) } else { Break(()) });
            }
        }
        Ok(Continue(()))
    }

    fn tell(&mut self, answer: Answer<'static>) -> ControlFlow<()> {
        let flow = self.host.answer(answer);
        self.answered(flow)
    }

    /// The host has had its say on a request to cancel, so the next statement starts without one.
    fn answered(&self, flow: ControlFlow<()>) -> ControlFlow<()> {
        self.session.state.terms.budget.rearm();
        flow
    }

    fn inside(
        &mut self,
        source: &Source,
        run: impl FnOnce(&mut Self) -> Result<ControlFlow<()>>,
    ) -> Result<ControlFlow<()>> {
        self.open.push(source.name().to_owned());
        let flow = run(self);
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
            if self.statement(source, &statement).map_err(|error| error.at(&statement.span))?.is_break() {
                return Ok(Break(()));
            }
        }
        Ok(Continue(()))
    }

    fn save(&mut self, source: &Source, path: &Word<'_>) -> Result<()> {
        let wrong = || Error::new(ErrorKind::Invalid, "`save` writes files that end in `.eq`, `.trs` or `.ari`");
        let format = Format::of_file(path.text).filter(|own| matches!(own, Format::Eq | Format::Wst | Format::Ari));
        let text = format.ok_or_else(wrong).and_then(|format| self.session.save(format));
        self.write(path, &text.map_err(|error| error.at(&path.span))?)?;
        if format != Some(Format::Eq) {
            return Ok(());
        }
        self.note_saved(path.text);
        if self.session.state.assumptions.iter().any(|own| own.is_improper_rule) {
            let warning = Error::new(ErrorKind::Unsupported, "a pair that cannot be a rule is saved as an equation")
                .with_hint("once the file is loaded, `terminates` and `confluent` judge the rules without it");
            self.host.warn(&warning.at(&path.span).within(source));
        }
        Ok(())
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
            command => match (self.session.execute(statement)?, command) {
                (Some(Answer::Graph { dot: Some(dot), reason }), Command::Graph { file: Some(path), .. }) => {
                    self.write(path, &dot)?;
                    return Ok(self.tell(Answer::Graph { dot: None, reason }));
                }
                (Some(answer), _) => {
                    let flow = self.host.answer(answer);
                    return Ok(self.answered(flow));
                }
                (None, _) => self.record(source, statement),
            },
        }
        Ok(Continue(()))
    }

    fn read(&mut self, path: &str, place: &Word<'_>) -> Result<Source> {
        let error = |message| Error::new(ErrorKind::File, message).at(&place.span);
        let from = self.open.last().map_or("", String::as_str);
        let source = self.host.read(path, from).map_err(|cause| error(format!("cannot read `{path}`: {cause}")))?;
        if self.open.iter().any(|name| name == source.name()) {
            return Err(error(format!("`{path}` loads itself")));
        }
        if self.open.len() >= DEEPEST {
            return Err(error(format!("files load each other more than {DEEPEST} deep")));
        }
        Ok(source)
    }

    /// A file is one statement: if it has an error, nothing of it stays.
    fn load(&mut self, path: &Word<'_>) -> Result<ControlFlow<()>> {
        let source = self.read(path.text, path)?;
        self.recorded(&source, |runner, source| runner.atomically(|runner| runner.source(source)))
    }

    fn write(&mut self, path: &Word<'_>, text: &str) -> Result<()> {
        let failure =
            |cause| Error::new(ErrorKind::File, format!("cannot write `{}`: {cause}", path.text)).at(&path.span);
        self.host.write(path.text, self.open.last().map_or("", String::as_str), text).map_err(failure)
    }

    fn atomically(&mut self, run: impl FnOnce(&mut Self) -> Result<ControlFlow<()>>) -> Result<ControlFlow<()>> {
        self.session.begin();
        let (state, options) = (self.session.state.clone(), self.session.options.clone());
        run(self).inspect_err(|_| {
            self.session.replace_state(state);
            self.session.options = options;
        })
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
