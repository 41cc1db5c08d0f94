//! Syntax errors, which say what was found and what could have stood there.

use lalrpop_util::ParseError;

use crate::Span;

/// A mistake in the text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    /// What is wrong.
    pub message: String,
    /// Where.
    pub span: Span,
    /// Whether more text could mend it.
    pub is_unfinished: bool,
}

impl SyntaxError {
    pub(crate) fn new(message: impl Into<String>, span: Span) -> Self {
        Self { message: message.into(), span, is_unfinished: false }
    }

    pub(crate) fn stray(source: &str, span: Span) -> Self {
        let sign = source[span.start..].chars().next().unwrap_or(' ');
        let message = match sign {
            '`' | '"' | '[' => format!("this {sign} is not closed on its line"),
            _ if sign.is_control() => format!("unexpected character U+{:04X}", u32::from(sign)),
            _ => format!("unexpected character `{sign}`"),
        };
        Self::new(message, span.start..span.start + sign.len_utf8())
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
        let found = if span.is_empty() {
            end.to_owned()
        } else {
            format!("`{}`", source[span.clone()].chars().take(40).collect::<String>())
        };
        Self::new(format!("expected {expected}, found {found}"), span)
    }
}
