//! A position in a list of tokens. What a token means depends on the declarations before it.

use crate::error::{ReadError, Result};
use crate::{Span, SyntaxError, Word};

#[derive(Clone)]
pub(crate) struct Cursor<'t, 's> {
    pub rest: &'t [Word<'s>],
    /// Where the tokens end.
    pub end: Span,
}

/// How a token changes the number of open brackets.
pub(crate) fn nesting(token: &Word<'_>) -> isize {
    match token.text {
        "(" | "[" | "{" => 1,
        ")" | "]" | "}" => -1,
        _ => 0,
    }
}

impl<'t, 's> Cursor<'t, 's> {
    /// The text of a token to come, which is empty after the last.
    pub fn ahead(&self, distance: usize) -> &'s str {
        self.rest.get(distance).map_or("", |token| token.text)
    }

    pub fn peek(&self) -> &'s str {
        self.ahead(0)
    }

    pub fn span(&self) -> Span {
        self.rest.first().map_or(&self.end, |token| &token.span).clone()
    }

    pub fn expected(&self, what: &str) -> ReadError {
        SyntaxError::expected(what, self.peek(), "nothing more", self.span()).into()
    }

    pub fn next(&mut self, what: &str) -> Result<&'t Word<'s>> {
        let (first, rest) = self.rest.split_first().ok_or_else(|| self.expected(what))?;
        self.rest = rest;
        Ok(first)
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let is_there = self.peek() == text;
        self.rest = &self.rest[usize::from(is_there)..];
        is_there
    }

    pub fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    /// Fails unless all tokens are used. `closer` is what should have come next.
    pub fn finish(&self, closer: &str) -> Result<()> {
        if self.rest.is_empty() { Ok(()) } else { Err(self.expected(closer)) }
    }

    /// Splits off some tokens.
    pub fn take(&mut self, count: usize) -> Self {
        let (taken, rest) = self.rest.split_at(count);
        self.rest = rest;
        Self { rest: taken, end: self.span() }
    }

    /// Splits off the tokens before the first one outside brackets that `is_stop` accepts, or else all.
    pub fn until(&mut self, is_stop: impl Fn(&str) -> bool) -> Self {
        let mut depth = 0;
        let stop = self.rest.iter().position(|token| {
            let is_outside = depth <= 0;
            depth += nesting(token);
            is_outside && is_stop(token.text)
        });
        self.take(stop.unwrap_or(self.rest.len()))
    }
}
