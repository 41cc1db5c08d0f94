//! WST: the sections `VAR`, `THEORY` and `RULES`. Those that do not change the meaning are skipped.

use super::System;
use crate::error::{ReadError, Result, syntax, unsupported};
use crate::layout::{blank_at, has_no_width};
use crate::pasted::Format;
use crate::{Expr, Statement, SyntaxError, Word};

const SIGNS: [&str; 6] = ["(", ")", ",", "->=", "->", "→"];
const SECTIONS: [&str; 6] = ["VAR", "THEORY", "RULES", "EQUATIONS", "REPLACEMENT-MAP", "STRATEGY"];

struct Reader<'s> {
    source: &'s str,
    /// The next token, which is empty at the end.
    next: Word<'s>,
    system: System<'s>,
}

/// Reads a `.trs` file.
pub fn wst(source: &str) -> Result<Vec<Statement<'_>>> {
    let mut reader = Reader { source, next: Word { text: "", span: 0..0 }, system: System::default() };
    // Variables may be declared after the rules that have them.
    for has_variables in [false, true] {
        reader.next.span = 0..0;
        reader.advance();
        while !reader.next.text.is_empty() {
            reader.section(has_variables)?;
        }
    }
    Ok(reader.system.statements())
}

impl<'s> Reader<'s> {
    fn advance(&mut self) -> Word<'s> {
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
        let name = rest.char_indices().find(ends_name).map_or(rest.len(), |end| end.0);
        let length = if name > 0 {
            name
        } else {
            SIGNS.iter().find(|sign| rest.starts_with(**sign)).map_or(0, |sign| sign.len())
        };
        std::mem::replace(&mut self.next, Word { text: &rest[..length], span: start..start + length })
    }

    fn eat(&mut self, sign: &str) -> bool {
        self.next.text == sign && !self.advance().text.is_empty()
    }

    fn expected(&self, what: &str) -> ReadError {
        let Word { text, span } = &self.next;
        let pasted = Format::Wst.check_name(self.source, span).err().filter(|_| !SIGNS.contains(text));
        pasted.unwrap_or_else(|| SyntaxError::expected(what, text, "the end of the file", span.clone())).into()
    }

    fn expect(&mut self, sign: &str) -> Result<()> {
        if self.eat(sign) { Ok(()) } else { Err(self.expected(&format!("`{sign}`"))) }
    }

    fn name(&mut self) -> Result<Word<'s>> {
        let is_name = !self.next.text.is_empty()
            && !SIGNS.contains(&self.next.text)
            && Format::Wst.check_name(self.source, &self.next.span).is_ok();
        if is_name { Ok(self.advance()) } else { Err(self.expected("a name")) }
    }

    fn section(&mut self, has_variables: bool) -> Result<()> {
        self.expect("(")?;
        let title = self.name()?;
        // It would be skipped as unknown.
        if let Some(meant) = SECTIONS.iter().find(|own| **own != title.text && own.eq_ignore_ascii_case(title.text)) {
            return Err(syntax(format!("expected `{meant}` in capitals, found `{}`", title.text), &title.span));
        }
        let mut depth = 0usize;
        while depth > 0 || !self.eat(")") {
            match (title.text, has_variables) {
                ("VAR", false) => self.name().and_then(|name| self.system.variable(&name))?,
                ("THEORY", true) => self.theory()?,
                ("RULES", true) => self.pair()?,
                ("EQUATIONS" | "REPLACEMENT-MAP", _) => {
                    return Err(unsupported(format!("the section `{}`", title.text), &title.span));
                }
                ("STRATEGY", _) if self.next.text != "FULL" => {
                    return Err(unsupported(format!("the strategy `{}`", self.next.text), &self.next.span));
                }
                _ if self.next.text.is_empty() => return Err(syntax("this section is not closed", &title.span)),
                // The first pass checks names too, since a full-width bracket would hide where the section ends.
                ("RULES", false) if !SIGNS.contains(&self.next.text) => _ = self.name()?,
                _ => {
                    let skipped = self.advance().text;
                    depth = depth + usize::from(skipped == "(") - usize::from(skipped == ")");
                }
            }
        }
        Ok(())
    }

    fn theory(&mut self) -> Result<()> {
        self.expect("(")?;
        let laws = self.name()?;
        while !self.eat(")") {
            self.name().and_then(|symbol| self.system.theory(laws.clone(), symbol))?;
        }
        Ok(())
    }

    fn pair(&mut self) -> Result<()> {
        let (span, left) = (self.next.span.clone(), self.term()?);
        match self.next.text {
            "->" | "→" => _ = self.advance(),
            "==" => return Err(unsupported("`==`", &self.next.span)),
            "->=" => return Err(unsupported("a relative rule", &self.next.span)),
            _ => return Err(self.expected("`->`")),
        }
        let right = self.term()?;
        if self.next.text.starts_with('|')
            && !(self.next.text.bytes().all(|sign| sign == b'|') && self.source[self.next.span.end..].starts_with('('))
        {
            return Err(unsupported("a condition", &self.next.span));
        }
        self.eat(",");
        self.system.pair(left, right, span);
        Ok(())
    }

    fn term(&mut self) -> Result<Expr> {
        let (mut open, mut done) = (Vec::new(), Vec::new());
        loop {
            let head = self.name()?;
            if self.eat("(") && !self.eat(")") {
                open.push((head, done.len()));
                continue;
            }
            let mut term = self.system.term(head, &[])?;
            loop {
                let Some((head, start)) = open.last().cloned() else { return Ok(term) };
                done.push(term);
                if self.eat(",") {
                    break;
                }
                self.expect(")")?;
                term = self.system.term(head, &done.split_off(start))?;
                open.pop();
            }
        }
    }
}
