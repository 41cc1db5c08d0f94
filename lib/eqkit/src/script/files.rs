//! The statements that read and write files. A `load` happens whole or not at all, and a drawing replaces no source.

use std::ops::ControlFlow;

use eqkit_grammar::Word;
use eqkit_term::Stop;

use super::Runner;
use crate::error::Result;
use crate::{Error, ErrorKind, Format, Source};

/// Files may load each other to this depth.
const DEEPEST: usize = 64;

impl Runner<'_> {
    /// The name of the running source, which paths are relative to.
    fn origin(&self) -> String {
        self.open.last().cloned().unwrap_or_default()
    }

    pub(super) fn read(&mut self, path: &str, place: &Word<'_>) -> Result<Source> {
        let error = |message| Error::new(ErrorKind::File, message).at(&place.span);
        let source =
            self.host.read(path, &self.origin()).map_err(|cause| error(format!("cannot read `{path}`: {cause}")))?;
        let identity = self.host.identify(source.name(), "");
        if self.open.iter().any(|name| self.host.identify(name, "") == identity) {
            return Err(error(format!("`{path}` loads itself")));
        }
        if self.open.len() >= DEEPEST {
            return Err(error(format!("files load each other more than {DEEPEST} deep")));
        }
        self.files_read.push(identity);
        Ok(source)
    }

    pub(super) fn write(&mut self, path: &Word<'_>, text: &str) -> Result<()> {
        let failure =
            |cause| Error::new(ErrorKind::File, format!("cannot write `{}`: {cause}", path.text)).at(&path.span);
        self.host.write(path.text, &self.origin(), text).map_err(failure)
    }

    /// A file is one statement: if it has an error or is interrupted, nothing of it stays.
    pub(super) fn load(&mut self, path: &Word<'_>) -> Result<ControlFlow<()>> {
        let source = self.read(path.text, path)?;
        self.recorded_load(&source)
    }

    /// Runs files, and returns to the session before them unless `is_whole` accepts how they have ended.
    pub(super) fn atomically(
        &mut self,
        run: impl FnOnce(&mut Self) -> Result<ControlFlow<()>>,
        is_whole: fn(&ControlFlow<()>) -> bool,
    ) -> Result<ControlFlow<()>> {
        self.session.begin();
        let state = self.session.state.clone();
        let options = self.session.options.clone();
        let switches = self.session.smtlib.clone();

        let was_loading = std::mem::replace(&mut self.is_loading, true);
        let mut flow = run(self);
        self.is_loading = was_loading;
        if std::mem::take(&mut self.is_interrupted) {
            flow = Err(Stop::Cancelled.into());
        }
        if !flow.as_ref().is_ok_and(is_whole) {
            self.session.replace_state(state);
            self.session.options = options;
            self.session.smtlib = switches;
        }
        flow.map_err(|error| match error.stop() {
            Some(Stop::Cancelled) => error.with_hint("the session is as it was before the `load` or `reload`"),
            _ => error,
        })
    }

    pub(super) fn save(&mut self, source: &Source, path: &Word<'_>) -> Result<()> {
        let wrong = || Error::new(ErrorKind::Invalid, "`save` writes files that end in `.eq`, `.trs` or `.ari`");
        let format =
            Format::of_file(path.text).filter(|format| matches!(format, Format::Eq | Format::Wst | Format::Ari));
        let format = format.ok_or_else(|| wrong().at(&path.span))?;
        let text = self.session.save(format).map_err(|error| error.at(&path.span))?;
        self.write(path, &text)?;
        let identity = self.host.identify(path.text, &self.origin());
        self.record_save(path.text, identity, format);
        if format == Format::Eq && self.session.state.assumptions.iter().any(|assumption| assumption.is_improper_rule) {
            let warning = Error::new(ErrorKind::Unsupported, "a pair that cannot be a rule is saved as an equation")
                .with_hint("once the file is loaded, `terminates` and `confluent` judge the rules without it");
            self.host.warn(&warning.at(&path.span).within(source));
        }
        Ok(())
    }

    /// Fails if a drawing would replace a file that the session has read, or one whose ending says that it could.
    pub(super) fn check_is_no_source(&mut self, path: &Word<'_>) -> Result<()> {
        let origin = self.origin();
        let identity = self.host.identify(path.text, &origin);
        let has_source_ending = Format::of_file(path.text).or(Format::of_file(&identity)).is_some();
        let is_source = self.has_read(&identity)
            || (has_source_ending
                && self.host.read(path.text, &origin).is_ok_and(|old| !old.text().starts_with("digraph ")));
        if is_source {
            let error = Error::new(ErrorKind::File, format!("`graph` would overwrite the source file `{}`", path.text));
            return Err(error.with_hint("name a file that ends in `.dot`").at(&path.span));
        }
        Ok(())
    }
}
