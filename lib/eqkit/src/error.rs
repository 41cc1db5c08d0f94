//! Errors in the input. After one, the session is as it was before the statement.

use std::fmt;

use eqkit_grammar::{Span, SyntaxError};
use eqkit_term::Stop;

use crate::{Location, Reason, Source};

/// What kind of mistake an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The text does not parse.
    Syntax,
    /// Sorts or numbers of arguments do not fit.
    Sort,
    /// A name is unknown, or a declaration conflicts with an earlier one.
    Declaration,
    /// A statement cannot be carried out as it stands.
    Invalid,
    /// A file cannot be read.
    File,
    /// The input asks for something that eqkit does not have.
    Unsupported,
    /// A declaration, or the building of a term, hit a limit or was cancelled.
    Stopped,
    /// eqkit has failed, through no fault of the input. See [`Host::catches_panics`](crate::Host::catches_panics).
    Internal,
}

/// A mistake in the input, with its place if the input was text.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    hint: Option<String>,
    span: Option<Span>,
    location: Option<Location>,
    stop: Option<Stop>,
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details { kind, message: message.into(), hint: None, span: None, location: None, stop: None }))
    }

    /// Places the error, unless it has a place already.
    pub(crate) fn at(mut self, span: &Span) -> Self {
        self.0.span.get_or_insert(span.clone());
        self
    }

    /// Forgets a place in a text that the user does not have before them.
    pub(crate) fn unplaced(mut self) -> Self {
        self.0.span = None;
        self
    }

    pub(crate) fn stop(&self) -> Option<Stop> {
        self.0.stop
    }

    pub(crate) fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.0.hint = Some(hint.into());
        self
    }

    /// Adds the candidate that `word` is most likely a slip for, if there is one.
    pub(crate) fn suggesting<'a>(self, word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        let distance = |candidate: &str| strsim::osa_distance(&word.to_lowercase(), &candidate.to_lowercase());
        let near = candidates
            .into_iter()
            .filter(|candidate| word.len() < 100 && distance(candidate) <= word.len().div_ceil(3));
        match near.min_by_key(|&candidate| (distance(candidate), std::cmp::Reverse(candidate.len()), candidate)) {
            Some(best) => self.with_hint(format!("did you mean `{best}`?")),
            None => self,
        }
    }

    pub(crate) fn within(mut self, source: &Source) -> Self {
        if self.0.location.is_none() {
            self.0.location = self.0.span.clone().map(|span| source.locate(span));
        }
        self
    }

    pub(crate) fn reason(&self) -> Option<Reason> {
        self.0.stop.map(Reason::of_stop)
    }

    /// What kind of mistake it is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What might mend it.
    pub fn hint(&self) -> Option<&str> {
        self.0.hint.as_deref()
    }

    /// Where it is, if the input was text.
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }

    pub(crate) fn syntax(error: SyntaxError) -> Self {
        Self::new(ErrorKind::Syntax, error.message).at(&error.span)
    }

    pub(crate) fn stopped(stop: Stop) -> Self {
        let mut error = Self::new(ErrorKind::Stopped, stop.to_string());
        error.0.stop = Some(stop);
        error
    }
}

#[doc(hidden)]
impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        Self::stopped(stop)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(location) = self.location() {
            write!(f, "{}:{}:{}: ", location.file(), location.line(), location.column())?;
        }
        f.write_str(self.message())?;
        self.hint().map_or(Ok(()), |hint| write!(f, "; {hint}"))
    }
}

impl std::error::Error for Error {}
