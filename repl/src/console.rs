//! The host of a session: it prints answers and errors, and reads and writes the files that are named.

use std::io::{self, IsTerminal, Write};
use std::ops::ControlFlow;
use std::path::Path;
use std::process::ExitCode;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex};

use annotate_snippets::Level;
use eqkit::{Answer, Cancel, Error, Format, Host, Options, Session, Source};

use crate::files;
use crate::output::pager::Pager;
use crate::output::{Sink, diagnostic, json, remark, text};

pub struct Console {
    is_json: bool,
    options: Options,
    sink: Sink,
    /// What Ctrl-C stops: each session that was started.
    sessions: Arc<Mutex<Vec<Cancel>>>,
    /// Whether a person is at the prompt.
    is_attended: bool,
    wants_tour: bool,
    /// Whether the REPL follows the files and the statements.
    is_interactive: bool,
    /// Whether the running script has gone on after an error.
    has_skipped_error: bool,
    /// Why nothing more can be written.
    failure: Option<io::Error>,
}

/// How a script has ended.
pub struct Ending {
    pub flow: ControlFlow<()>,
    pub has_error: bool,
}

/// The memory that the process has in use, or 0 where the system does not tell.
fn resident_bytes() -> usize {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kilobytes =
        status.lines().find_map(|line| line.strip_prefix("VmRSS:")?.trim().strip_suffix(" kB")?.parse().ok());
    kilobytes.unwrap_or(0usize).saturating_mul(1024)
}

impl Console {
    pub fn new(is_json: bool, options: Options) -> Self {
        let (sink, sessions) = Default::default();
        Self {
            is_json,
            options,
            sink,
            sessions,
            is_attended: false,
            wants_tour: false,
            is_interactive: false,
            has_skipped_error: false,
            failure: None,
        }
    }

    /// Says which file the answers from now on belong to: in a heading, or in a field of each.
    pub fn label(&mut self, file: &Path) {
        let name = file.to_string_lossy();
        if self.is_json {
            self.sink.file = Some(name.into_owned());
        } else {
            self.print(&format!("==> {} <==\n", name.replace(char::is_control, "?")));
        }
    }

    pub fn is_interactive(&self) -> bool {
        self.is_interactive
    }

    /// A new session that reports here. Inferences go among the answers, or beside them if those are JSON.
    pub fn session(&self) -> Session {
        let mut session = Session::new();
        session.set_options(self.options.clone());
        session.set_memory_gauge(resident_bytes);
        self.sessions.lock().into_iter().for_each(|mut all| all.push(session.cancel_handle()));
        let (is_json, progress, cancel) = (self.is_json, self.sink.progress.clone(), session.cancel_handle());
        session.set_tracer(move |inference, description| {
            progress.clear();
            let line = format!("  {inference:<9} {description}\n");
            let out: &mut dyn Write = if is_json { &mut io::stderr() } else { &mut io::stdout() };
            // Nobody reads any more, and the query might never end.
            if out.write_all(line.as_bytes()).is_err() {
                cancel.cancel();
            }
        });
        if io::stderr().is_terminal() && !is_json {
            let line = self.sink.progress.clone();
            session.set_observer(move |progress| line.show(progress));
        }
        session
    }

    /// From now on Ctrl-C stops the running statements, and not the program.
    pub fn become_interactive(&mut self) {
        self.is_interactive = true;
        let (interrupted, sessions) = (self.sink.interrupted.clone(), self.sessions.clone());
        let handler = move || {
            interrupted.store(true, Ordering::Relaxed);
            sessions.lock().iter().flat_map(|all| all.iter()).for_each(Cancel::cancel);
        };
        if let Err(error) = ctrlc::set_handler(handler) {
            remark(format_args!("warning: Ctrl-C will end the program: {error}"));
        }
    }

    /// From now on, if a person reads the answers, they come in pages and the tour in steps.
    pub fn attend(&mut self) -> rustyline::Result<()> {
        self.is_attended = !self.is_json && io::stdin().is_terminal() && io::stdout().is_terminal();
        self.sink.pager = self.is_attended.then(Pager::new).transpose()?;
        Ok(())
    }

    pub fn take_tour_request(&mut self) -> bool {
        std::mem::take(&mut self.wants_tour)
    }

    pub fn was_interrupted(&self) -> bool {
        self.sink.is_interrupted()
    }

    /// Runs a source. After an error, which it reports, it returns `None`.
    pub fn run(&mut self, session: &mut Session, source: &Source) -> Option<ControlFlow<()>> {
        let ending = self.run_script(session, source);
        (!ending.has_error).then_some(ending.flow)
    }

    /// The same for a script of SMT-LIB, which can have errors and still come to its `exit`.
    pub fn run_script(&mut self, session: &mut Session, source: &Source) -> Ending {
        self.sink.interrupted.store(false, Ordering::Relaxed);
        let outcome = session.run_source(source, self);
        self.sink.progress.clear();
        let has_error = std::mem::take(&mut self.has_skipped_error) || outcome.is_err();
        let flow = outcome.unwrap_or_else(|error| {
            self.report(&error, source.format());
            ControlFlow::Continue(())
        });
        Ending { flow, has_error }
    }

    fn report(&mut self, error: &Error, format: Format) {
        self.sink.abandon_answer();
        if self.is_json {
            self.failure = json::error(&mut self.sink, error).err();
        } else if format == Format::SmtLib {
            self.sink.line(format!("(error \"{}\")", error.to_string().replace('"', "\"\"")));
            self.failure = self.sink.flush().err();
        } else {
            remark(diagnostic::render(Level::ERROR, error));
        }
    }

    pub fn report_unreadable(&mut self, path: &Path, cause: &io::Error) {
        let message = format!("cannot read `{}`: {cause}", path.display());
        if self.is_json {
            self.failure = json::failure(&mut self.sink, &message, &path.to_string_lossy(), 1, 1).err();
        } else {
            remark(format_args!("error: {message}"));
        }
    }

    pub fn print(&mut self, text: &str) {
        self.sink.text += text;
        self.failure = self.sink.flush().err();
    }

    pub fn has_failed(&self) -> bool {
        self.failure.is_some()
    }

    /// A reader that has gone away is no failure.
    pub fn finish(self) -> ExitCode {
        self.failure.filter(|error| error.kind() != io::ErrorKind::BrokenPipe).map_or(ExitCode::SUCCESS, |error| {
            remark(format_args!("error: cannot write the answer: {error}"));
            ExitCode::FAILURE
        })
    }
}

impl Host for Console {
    fn answer(&mut self, answer: Answer<'_>) -> ControlFlow<()> {
        if self.is_attended && matches!(answer, Answer::Help(Some("tour"))) {
            self.wants_tour = true;
            return ControlFlow::Continue(());
        }
        let print = if self.is_json { json::answer } else { text::answer };
        self.failure = print(&mut self.sink, answer).and_then(|()| self.sink.flush()).err();
        if self.has_failed() || self.was_interrupted() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn read(&mut self, path: &str, from: &str) -> io::Result<Source> {
        files::read_beside(path, from)
    }

    fn write(&mut self, path: &str, from: &str, text: &str) -> io::Result<()> {
        files::write_beside(path, from, text)
    }

    fn warn(&mut self, warning: &Error) {
        remark(diagnostic::render(Level::WARNING, warning));
    }

    fn identify(&mut self, path: &str, from: &str) -> String {
        files::identity(path, from)
    }

    fn goes_on_after(&mut self, error: &Error) -> bool {
        self.report(error, Format::SmtLib);
        self.has_skipped_error = true;
        !self.has_failed()
    }

    fn catches_panics(&self) -> bool {
        true
    }
}
