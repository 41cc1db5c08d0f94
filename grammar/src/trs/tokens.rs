//! The tokens of WST. A name is any run of characters up to a blank or a sign.

use crate::error::{ReadError, Result};
use crate::layout::{blank_at, has_no_width};
use crate::pasted::Format;
use crate::{SyntaxError, Word};

const SIGNS: [&str; 6] = ["(", ")", ",", "->=", "->", "→"];

#[derive(Clone)]
pub(super) struct Tokens<'s> {
    pub source: &'s str,
    /// The next token, which is empty at the end.
    pub next: Word<'s>,
}

impl<'s> Tokens<'s> {
    /// The tokens from a byte of the text on.
    pub fn at(source: &'s str, position: usize) -> Self {
        let mut tokens = Self { source, next: Word { text: "", span: position..position } };
        tokens.advance();
        tokens
    }

    /// Takes the next token.
    pub fn advance(&mut self) -> Word<'s> {
        let mut start = self.next.span.end;
        while let Some(length) = blank_at(self.source, start) {
            start += length;
        }
        let rest = &self.source[start..];
        let ends_name = |&(place, sign): &(usize, char)| {
            // Of a row of marks without width, the first decides.
            let is_blank = !rest[..place].ends_with(has_no_width) && blank_at(self.source, start + place).is_some();
            is_blank || matches!(sign, '(' | ')' | ',' | '→') || rest[place..].starts_with("->")
        };
        let length = match rest.char_indices().find(ends_name) {
            None => rest.len(),
            Some((0, _)) => SIGNS.iter().find(|sign| rest.starts_with(**sign)).map_or(0, |sign| sign.len()),
            Some((end, _)) => end,
        };
        std::mem::replace(&mut self.next, Word { text: &rest[..length], span: start..start + length })
    }

    pub fn is_at_end(&self) -> bool {
        self.next.text.is_empty()
    }

    pub fn is_at_name(&self) -> bool {
        !self.is_at_end() && !SIGNS.contains(&self.next.text)
    }

    pub fn is_at_arrow(&self) -> bool {
        matches!(self.next.text, "->" | "→" | "->=")
    }

    pub fn eat(&mut self, sign: &str) -> bool {
        let is_there = self.next.text == sign;
        if is_there {
            self.advance();
        }
        is_there
    }

    pub fn expected(&self, what: &str) -> ReadError {
        let Word { text, span } = &self.next;
        let pasted = Format::Wst.check_name(self.source, span).err().filter(|_| self.is_at_name());
        pasted.unwrap_or_else(|| SyntaxError::expected(what, text, "the end of the file", span.clone())).into()
    }

    pub fn expect(&mut self, sign: &str) -> Result<()> {
        if self.eat(sign) { Ok(()) } else { Err(self.expected(&format!("`{sign}`"))) }
    }

    pub fn name(&mut self) -> Result<Word<'s>> {
        let is_name = self.is_at_name() && Format::Wst.check_name(self.source, &self.next.span).is_ok();
        if is_name { Ok(self.advance()) } else { Err(self.expected("a name")) }
    }

    /// The names up to the next sign.
    pub fn names(&mut self) -> Result<Vec<Word<'s>>> {
        let mut names = Vec::new();
        while self.is_at_name() {
            names.push(self.name()?);
        }
        Ok(names)
    }
}
