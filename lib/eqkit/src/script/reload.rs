//! `reload`: the session goes back to before its first file, and then hears again all that it was told.

use std::ops::ControlFlow::{self, Break, Continue};

use eqkit_grammar::{Command, Statement};

use super::Runner;
use crate::error::Result;
use crate::state::State;
use crate::{Error, ErrorKind, Options, Source};

#[derive(Clone)]
enum Entry {
    File(String),
    /// A declaration that stood in no file.
    Typed(String),
}

pub(crate) struct Journal {
    start: (State, Options),
    entries: Vec<Entry>,
    /// The last file, if it had an error.
    failed: Option<String>,
}

impl Runner<'_> {
    fn is_outside_files(&self) -> bool {
        self.open.iter().all(|name| name.starts_with('<'))
    }

    /// Runs a file, and notes it unless another file has loaded it.
    pub(super) fn recorded(
        &mut self,
        source: &Source,
        run: impl FnOnce(&mut Self, &Source) -> Result<ControlFlow<()>>,
    ) -> Result<ControlFlow<()>> {
        if !self.is_outside_files() {
            return run(self, source);
        }
        self.session.begin();
        let mut journal = self.session.journal.take().unwrap_or_else(|| Journal {
            start: (self.session.state.clone(), self.session.options.clone()),
            entries: Vec::new(),
            failed: None,
        });
        let flow = run(self, source);
        journal.failed = flow.is_err().then(|| source.name().to_owned());
        journal.entries.extend(flow.is_ok().then(|| Entry::File(source.name().to_owned())));
        self.session.journal = Some(journal);
        flow
    }

    pub(super) fn record(&mut self, source: &Source, statement: &Statement<'_>) {
        match (self.is_outside_files(), &mut self.session.journal, &statement.command) {
            (true, journal, Command::Reset) => *journal = None,
            (true, Some(journal), _) => {
                journal.entries.push(Entry::Typed(source.text()[statement.span.clone()].to_owned()))
            }
            _ => {}
        }
    }

    /// A loaded file that the session was saved over holds all that it was told.
    pub(super) fn note_saved(&mut self, path: &str) {
        let (path, is_typed) = (path.trim_start_matches("./"), self.is_outside_files());
        let is_it = |entry: &Entry| matches!(entry, Entry::File(name) if name == path);
        if let Some(journal) = self.session.journal.as_mut().filter(|own| is_typed && own.entries.iter().any(is_it)) {
            let start = (State::new(), self.session.initial_options.clone());
            *journal = Journal { start, entries: vec![Entry::File(path.into())], failed: None };
        }
    }

    pub(super) fn reload(&mut self) -> Result<ControlFlow<()>> {
        if !self.is_outside_files() {
            return Err(Error::new(ErrorKind::Invalid, "a file cannot `reload`"));
        }
        let nothing = || Error::new(ErrorKind::Invalid, "no file has been loaded");
        let mut journal = self.session.journal.take().ok_or_else(nothing)?;
        let entries = Vec::from_iter(journal.entries.iter().cloned().chain(journal.failed.clone().map(Entry::File)));
        let flow = self.atomically(|runner| {
            runner.session.replace_state(journal.start.0.clone());
            runner.session.options = journal.start.1.clone();
            runner.replay(&entries)
        });
        if flow.is_ok() {
            (journal.entries, journal.failed) = (entries, None);
        }
        self.session.journal = Some(journal);
        flow
    }

    fn replay(&mut self, entries: &[Entry]) -> Result<ControlFlow<()>> {
        for entry in entries {
            let flow = match entry {
                Entry::File(name) => {
                    let unreadable = |cause| Error::new(ErrorKind::File, format!("cannot read `{name}`: {cause}"));
                    let source = self.host.read(name, "").map_err(unreadable)?;
                    self.source(&source)?
                }
                Entry::Typed(text) => self.source(&Source::new("<earlier input>", text)).unwrap_or_else(|error| {
                    self.host.warn(&error.with_hint("this no longer fits the files, and is left out"));
                    Continue(())
                }),
            };
            if flow.is_break() {
                return Ok(Break(()));
            }
        }
        Ok(Continue(()))
    }
}
