//! The errors of all readers. One of syntax says what was found, and what could have stood there.

use lalrpop_util::ParseError;

use crate::Span;
use crate::pasted::Format;

/// A mistake in the text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    /// What is wrong.
    pub message: String,
    /// Where.
    pub span: Span,
    /// What could mend it, if that is known.
    pub remedy: Option<Remedy>,
}

/// What could mend a [`SyntaxError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Remedy {
    /// More text.
    MoreText,
    /// A command in the place of the word.
    Command,
}

impl SyntaxError {
    pub(crate) fn new(message: impl Into<String>, span: Span) -> Self {
        Self { message: message.into(), span, remedy: None }
    }

    /// The error for what is no token of `.eq`.
    pub(crate) fn stray(source: &str, span: Span) -> Self {
        Format::Eq.stray(source, span.start)
    }

    /// `end` is what to call an empty `found`.
    pub(crate) fn expected(what: &str, found: &str, end: &str, span: Span) -> Self {
        let found = found.lines().next().map_or(end.into(), |line| format!("`{line:.40}`"));
        Self::new(format!("expected {what}, found {found}"), span)
    }

    /// `end` names the end of the input, and `plain` puts a terminal of the grammar into words.
    pub(crate) fn from_parser<T>(
        source: &str,
        error: ParseError<usize, T, Self>,
        end: &str,
        plain: fn(&str) -> String,
    ) -> Self {
        let (span, expected) = match error {
            ParseError::User { error } => return error,
            ParseError::InvalidToken { location } => return Self::stray(source, location..location),
            ParseError::UnrecognizedEof { location, expected } => (location..location, expected),
            ParseError::UnrecognizedToken { token: (start, _, stop), expected } => (start..stop, expected),
            ParseError::ExtraToken { token: (start, _, stop) } => (start..stop, Vec::new()),
        };
        let mut words: Vec<String> = Vec::new();
        for word in expected.iter().map(|terminal| plain(terminal.trim_matches('"'))) {
            words.extend((!words.contains(&word)).then_some(word));
        }
        let expected = match &words[..] {
            [] => end.to_owned(),
            [only] => only.clone(),
            [most @ .., last] => format!("{} or {last}", most.join(", ")),
        };
        Self::expected(&expected, &source[span.clone()], end, span)
    }
}

/// Why a text is not read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// It does not parse, or does so in two ways.
    Syntax,
    /// A name is unknown, or two declarations conflict.
    Declaration,
    /// It has a construct that eqkit lacks.
    Unsupported,
}

/// A mistake in a file, or a refusal.
#[derive(Clone, Debug)]
pub struct ReadError {
    /// Its kind.
    pub fault: Fault,
    /// What is wrong.
    pub message: String,
    /// Where.
    pub span: Span,
}

pub(crate) type Result<T> = std::result::Result<T, ReadError>;

pub(crate) fn syntax(message: impl Into<String>, span: &Span) -> ReadError {
    ReadError { fault: Fault::Syntax, message: message.into(), span: span.clone() }
}

pub(crate) fn conflict(message: impl Into<String>, span: &Span) -> ReadError {
    ReadError { fault: Fault::Declaration, ..syntax(message, span) }
}

pub(crate) fn unsupported(construct: impl std::fmt::Display, span: &Span) -> ReadError {
    ReadError { fault: Fault::Unsupported, ..syntax(format!("{construct} is not supported"), span) }
}

impl From<SyntaxError> for ReadError {
    fn from(error: SyntaxError) -> Self {
        syntax(error.message, &error.span)
    }
}
