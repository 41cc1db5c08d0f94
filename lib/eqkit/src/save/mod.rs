//! `save`: a session as the text of a file.

mod dialect;
mod eq;
mod part;
mod rename;
mod trs;

use self::dialect::Dialect;
use crate::{Error, ErrorKind, Format, Session};

impl Session {
    /// The text that `save` writes.
    ///
    /// In [`Format::Eq`] it has all that holds now, and is read back before it is returned. [`Format::Wst`] and
    /// [`Format::Ari`] have the rules and the equations. What a format cannot hold is an error.
    ///
    /// ```
    /// # use eqkit::{Format, Session};
    /// let mut session = Session::new();
    /// session.run("rule twice(X) -> pair(X, X)", |_| {})?;
    /// let text = session.save(Format::Eq)?;
    /// assert!(text.ends_with("rule twice(X) -> pair(X, X)\n"));
    /// # Ok::<(), eqkit::Error>(())
    /// ```
    pub fn save(&mut self, format: Format) -> Result<String, Error> {
        self.begin();
        match format {
            Format::Eq => {
                let (mut options, mut initial) = (self.options.statements(), self.initial_options.clone());
                // The file sets this one before it completes.
                initial.order = self.state.shared.completed.as_ref().map_or(initial.order, |own| own.order);
                let initial = initial.statements();
                options.retain(|statement| !initial.contains(statement));
                eq::text(&self.state, &options)
            }
            Format::Wst => trs::text(&mut self.state, Dialect::Wst),
            Format::Ari => trs::text(&mut self.state, Dialect::Ari),
            _ => Err(Error::new(ErrorKind::Unsupported, format!("{format:?} files are read, and not written"))),
        }
    }
}
