//! `reload`: the session goes back to before its first file, and then hears again all that it was told.

use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::Arc;

use eqkit_grammar::{Command, Statement, eq};

use super::Runner;
use super::statement::Mode;
use crate::error::Result;
use crate::state::{Completed, State};
use crate::{Error, ErrorKind, Format, Options, Reason, Source};

/// The name under which typed statements run again.
const EARLIER_INPUT: &str = "<earlier input>";

#[derive(Clone)]
enum Entry {
    File(String),
    /// Input that stood in no file: a declaration, a `complete`, or a text in another format.
    Typed(Source),
    /// A typed query that has given symbols their sorts. It is read again, and not answered.
    Query(String),
}

/// All that a session has been told since just before its first file.
pub(crate) struct Journal {
    start: State,
    options: Options,
    entries: Vec<Entry>,
    /// The file of the last `load`, if that had an error. It is likely the one that the user is mending.
    failed: Option<String>,
    /// The identities of all files that were read, also by other files.
    files_read: Vec<String>,
    /// A file that was read, and then overwritten with a part of the session.
    overwritten: Option<String>,
    /// Whether a program has declared something by a call, which has no text to run again.
    has_calls: bool,
}

impl Journal {
    fn new(start: State, options: Options) -> Self {
        Self {
            start,
            options,
            entries: Vec::new(),
            failed: None,
            files_read: Vec::new(),
            overwritten: None,
            has_calls: false,
        }
    }

    pub(crate) fn note_call(&mut self) {
        self.has_calls = true;
    }

    fn files(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().filter_map(|entry| if let Entry::File(name) = entry { Some(name.as_str()) } else { None })
    }
}

/// What a query can leave in a session.
pub(super) struct Traces {
    symbols: usize,
    theories: usize,
    completed: Option<Arc<Completed>>,
}

impl Traces {
    pub fn of(state: &State) -> Self {
        Self {
            symbols: state.terms.signature.symbols().len(),
            theories: state.terms.theories().len(),
            completed: state.shared.completed.clone(),
        }
    }
}

/// Whether files of this name are whole problems, which their authors have not meant to be read together.
fn is_problem(name: &str) -> bool {
    !matches!(Format::of_file(name), None | Some(Format::Eq | Format::Maude | Format::Casl | Format::TptpAxioms))
}

impl Runner<'_> {
    fn is_outside_files(&self) -> bool {
        !self.is_loading && self.open.iter().all(|name| name.starts_with('<'))
    }

    pub(super) fn has_read(&self, identity: &str) -> bool {
        let earlier = self.session.journal.iter().flat_map(|journal| &journal.files_read);
        earlier.chain(&self.files_read).any(|other| other == identity)
    }

    /// The journal, which starts now if this is the first file. It warns of a file that does not go with those before.
    fn journal_before(&mut self, source: &Source) -> &mut Journal {
        self.session.begin();
        let session = &mut *self.session;
        let journal =
            session.journal.get_or_insert_with(|| Journal::new(session.state.clone(), session.options.clone()));
        let name = source.name();
        let identity = self.host.identify(name, "");
        let warning = if journal.files().any(|earlier| self.host.identify(earlier, "") == identity) {
            let warning =
                Error::new(ErrorKind::File, format!("`{name}` was loaded before, and is now added once more"));
            Some(warning.with_hint("`reload` replaces what the files have declared"))
        } else if let Some(earlier) = journal.files().find(|earlier| is_problem(earlier) && is_problem(name)) {
            let message = format!("`{name}` shares its session with `{earlier}`, and sees what that has declared");
            Some(Error::new(ErrorKind::File, message).with_hint("`--each` or `reset` gives each problem its own"))
        } else {
            None
        };
        warning.iter().for_each(|warning| self.host.warn(warning));
        self.files_read.push(identity);
        journal
    }

    /// The journal, with the files that have been read since it was last looked at.
    fn journal_after(&mut self) -> &mut Journal {
        let journal = self.session.journal.as_mut().expect("only typed input ends a journal");
        journal.files_read.append(&mut self.files_read);
        journal.files_read.sort_unstable();
        journal.files_read.dedup();
        journal
    }

    /// Runs a file that the host has named. What comes before an error in it stays, so it counts as read.
    pub(super) fn recorded_file(&mut self, source: &Source) -> Result<ControlFlow<()>> {
        self.journal_before(source).entries.push(Entry::File(source.name().to_owned()));
        let flow = self.source(source);
        self.journal_after().failed = None;
        flow
    }

    /// Runs the file of a `load`, and notes it unless another file has loaded it.
    pub(super) fn recorded_load(&mut self, source: &Source) -> Result<ControlFlow<()>> {
        let is_typed = self.is_outside_files();
        if is_typed {
            self.journal_before(source);
        }
        let flow = self.atomically(|runner| runner.source(source), |_| true);
        if is_typed {
            let journal = self.journal_after();
            let name = source.name().to_owned();
            journal.failed = None;
            match flow {
                Ok(_) => journal.entries.push(Entry::File(name)),
                // The user has taken it back.
                Err(ref error) if error.reason() == Some(Reason::Cancelled) => {}
                // A file that is loaded already is read again anyway.
                Err(_) if journal.files().any(|earlier| earlier == name) => {}
                Err(_) => journal.failed = Some(name),
            }
        }
        flow
    }

    /// Runs a text that is no file. Statements of `.eq` are noted one by one, and any other format as a whole.
    pub(super) fn recorded_input(&mut self, source: &Source) -> Result<ControlFlow<()>> {
        let flow = self.source(source)?;
        if let Some(journal) = self.session.journal.as_mut().filter(|_| source.format() != Format::Eq) {
            journal.entries.push(Entry::Typed(source.clone()));
        }
        Ok(flow)
    }

    /// The journal, if this source is typed `.eq`.
    fn journal_for(&mut self, source: &Source) -> Option<&mut Journal> {
        let is_typed = self.session.journal.is_some() && self.is_outside_files() && source.format() == Format::Eq;
        self.session.journal.as_mut().filter(|_| is_typed)
    }

    pub(super) fn record_declaration(&mut self, source: &Source, statement: &Statement<'_>) {
        let Some(journal) = self.journal_for(source) else { return };
        if matches!(statement.command, Command::Reset) {
            self.session.journal = None;
        } else {
            journal.entries.push(Entry::Typed(Source::new(EARLIER_INPUT, &source.text()[statement.span.clone()])));
        }
    }

    /// Notes a query if it has left something that later answers depend on.
    pub(super) fn record_query(&mut self, source: &Source, statement: &Statement<'_>, before: &Traces) {
        let after = Traces::of(&self.session.state);
        let Some(journal) = self.journal_for(source) else { return };
        let text = &source.text()[statement.span.clone()];
        let has_terms = statement.tree.exprs().len() > 0;
        if after.completed.as_ref().map(Arc::as_ptr) != before.completed.as_ref().map(Arc::as_ptr) {
            journal.entries.push(Entry::Typed(Source::new(EARLIER_INPUT, text)));
        } else if has_terms && (after.symbols != before.symbols || after.theories != before.theories) {
            journal.entries.push(Entry::Query(text.to_owned()));
        }
    }

    /// Notes a `save` over a file that the session has read. An `.eq` file then holds all that it was told.
    pub(super) fn record_save(&mut self, path: &str, identity: String, format: Format) {
        if !self.is_outside_files() || !self.has_read(&identity) {
            return;
        }
        let options = self.session.initial_options.clone();
        let Some(journal) = &mut self.session.journal else { return };
        if format == Format::Eq {
            *journal = Journal::new(State::new(), options);
            journal.entries.push(Entry::File(path.to_owned()));
            journal.files_read.push(identity);
        } else {
            journal.overwritten = Some(path.to_owned());
        }
    }

    pub(super) fn reload(&mut self) -> Result<ControlFlow<()>> {
        if !self.is_outside_files() {
            return Err(Error::new(ErrorKind::Invalid, "a file cannot `reload`"));
        }
        let nothing = || Error::new(ErrorKind::Invalid, "no file has been loaded");
        if let Some(name) = &self.session.journal.as_ref().ok_or_else(nothing)?.overwritten {
            let message =
                format!("`{name}` now has rules that were also typed or loaded, and `reload` would double them");
            return Err(Error::new(ErrorKind::Invalid, message).with_hint("`reset`, and then `load` it"));
        }
        // Without a journal, the statements that run again are not noted again.
        let mut journal = self.session.journal.take().ok_or_else(nothing)?;
        let entries = Vec::from_iter(journal.entries.iter().cloned().chain(journal.failed.clone().map(Entry::File)));
        let replay = |runner: &mut Self| {
            runner.session.replace_state(journal.start.clone());
            runner.session.options = journal.options.clone();
            runner.replay(&entries)
        };
        let flow = self.atomically(replay, ControlFlow::is_continue);
        if matches!(flow, Ok(Continue(()))) {
            journal.entries = entries;
            journal.failed = None;
            if std::mem::take(&mut journal.has_calls) {
                let message = "what the program has declared by calls since the first file is left out";
                self.host.warn(&Error::new(ErrorKind::Unsupported, message));
            }
        }
        self.session.journal = Some(journal);
        self.journal_after();
        flow
    }

    fn replay(&mut self, entries: &[Entry]) -> Result<ControlFlow<()>> {
        // Any other error means that the files have changed, and the statement no longer fits them.
        let is_failure = |error: &Error| matches!(error.kind(), ErrorKind::Stopped | ErrorKind::Internal);
        for entry in entries {
            let flow = match entry {
                Entry::File(name) => {
                    let unreadable = |cause| Error::new(ErrorKind::File, format!("cannot read `{name}`: {cause}"));
                    let source = self.host.read(name, "").map_err(unreadable)?;
                    self.source(&source)?
                }
                Entry::Typed(source) => match self.source(source) {
                    Err(error) if !is_failure(&error) => {
                        self.host.warn(&error.with_hint("this no longer fits the files, and is left out"));
                        Continue(())
                    }
                    flow => flow?,
                },
                Entry::Query(text) => match self.guarded(|runner| runner.read_query(text)) {
                    Err(error) if is_failure(&error) => return Err(error.unplaced()),
                    _ => Continue(()),
                },
            };
            if flow.is_break() {
                return Ok(Break(()));
            }
        }
        Ok(Continue(()))
    }

    fn read_query(&mut self, text: &str) -> Result<()> {
        for statement in eq::Statements::new(text) {
            self.session.execute(&statement?, Mode::ReadOnly)?;
        }
        self.session.state.warnings.clear();
        Ok(())
    }
}
