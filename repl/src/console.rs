//! The host of a session: it prints answers and errors, and reads and writes the files that are named.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use annotate_snippets::Level;
use eqkit::{Answer, Cancel, Error, Host, Progress, Session, Source};

use crate::files;
use crate::output::{Sink, diagnostic, json, text};

pub struct Console {
    is_json: bool,
    sink: Sink,
    /// Why nothing more can be written.
    failure: Option<io::Error>,
}

impl Console {
    pub fn new(is_json: bool) -> Self {
        Self { is_json, sink: Sink::new(Arc::new(AtomicBool::new(false))), failure: None }
    }

    /// Prints inferences among the answers, or beside them if those are JSON.
    pub fn tracer(&self) -> impl Fn(&str, &str) + Send + Sync + use<> {
        let (is_json, progress) = (self.is_json, self.sink.progress.clone());
        move |inference, description| {
            progress.clear();
            let line = format!("  {inference:<9} {description}\n");
            // A closed pipe shows at the next answer.
            _ = if is_json { io::stderr().write_all(line.as_bytes()) } else { io::stdout().write_all(line.as_bytes()) };
        }
    }

    pub fn observer(&self) -> impl Fn(Progress) + Send + Sync + use<> {
        let line = self.sink.progress.clone();
        move |progress| line.show(progress)
    }

    /// From now on Ctrl-C stops the running statements, and not the program.
    pub fn catch_interrupts(&self, cancel: Cancel) {
        let interrupted = self.sink.interrupted.clone();
        let handler = move || {
            interrupted.store(true, Ordering::Relaxed);
            cancel.cancel();
        };
        if let Err(error) = ctrlc::set_handler(handler) {
            eprintln!("warning: Ctrl-C will end the program: {error}");
        }
    }

    pub fn was_interrupted(&self) -> bool {
        self.sink.is_interrupted()
    }

    /// Runs a source. After an error, which it reports, it returns `None`.
    pub fn run(&mut self, session: &mut Session, source: &Source) -> Option<ControlFlow<()>> {
        self.sink.interrupted.store(false, Ordering::Relaxed);
        let outcome = session.run_source(source, self);
        self.sink.progress.clear();
        outcome.map_err(|error| self.report(&error, source.is_smtlib())).ok()
    }

    fn report(&mut self, error: &Error, is_smtlib: bool) {
        if self.is_json {
            self.failure = json::error(&mut self.sink, error).err();
        } else if is_smtlib {
            self.sink.line(format!("(error \"{}\")", error.to_string().replace('"', "\"\"")));
            self.failure = self.sink.flush().err();
        } else {
            _ = writeln!(io::stderr(), "{}", diagnostic::render(Level::ERROR, error));
        }
    }

    pub fn report_unreadable(&mut self, path: &Path, cause: &io::Error) {
        let message = format!("cannot read `{}`: {cause}", path.display());
        if self.is_json {
            self.failure = json::failure(&mut self.sink, &message, &path.to_string_lossy(), 1, 1).err();
        } else {
            _ = writeln!(io::stderr(), "error: {message}");
        }
    }

    /// A reader that has gone away is no failure.
    pub fn finish(self) -> ExitCode {
        self.failure.filter(|error| error.kind() != io::ErrorKind::BrokenPipe).map_or(ExitCode::SUCCESS, |error| {
            _ = writeln!(io::stderr(), "error: cannot write the answer: {error}");
            ExitCode::FAILURE
        })
    }
}

impl Host for Console {
    fn answer(&mut self, answer: Answer<'_>) -> ControlFlow<()> {
        let print = if self.is_json { json::answer } else { text::answer };
        self.failure = print(&mut self.sink, answer).and_then(|()| self.sink.flush()).err();
        if self.failure.is_some() || self.was_interrupted() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    fn read(&mut self, path: &str, from: &str) -> io::Result<Source> {
        files::read_beside(path, from)
    }

    fn write(&mut self, path: &str, from: &str, text: &str) -> io::Result<()> {
        files::write_beside(path, from, text)
    }

    fn warn(&mut self, warning: &Error) {
        _ = writeln!(io::stderr(), "{}", diagnostic::render(Level::WARNING, warning));
    }
}
