//! Writes the text of an answer within the limits of its query.

use std::fmt::{self, Write};

use eqkit_term::{Budget, Excess, Stop, Term};

use crate::state::State;

/// The limits are looked at whenever a text grows past a multiple of this.
const STRIDE: usize = 1 << 14;
/// A term of up to this many symbols is written in one go.
const SMALL: u32 = 1 << 10;
/// One of more than this many is refused at once.
const LARGEST: u32 = 1 << 28;

struct Limited<'a> {
    text: &'a mut String,
    budget: &'a Budget,
    outcome: Result<(), Stop>,
}

impl Limited<'_> {
    #[inline]
    fn grown_from(&mut self, before: usize) -> fmt::Result {
        if before / STRIDE == self.text.len() / STRIDE {
            return Ok(());
        }
        self.outcome = self.budget.admit_text(self.text.len());
        self.outcome.map_err(|_| fmt::Error)
    }
}

impl Write for Limited<'_> {
    #[inline]
    fn write_str(&mut self, part: &str) -> fmt::Result {
        self.text.push_str(part);
        self.grown_from(self.text.len() - part.len())
    }

    #[inline]
    fn write_char(&mut self, sign: char) -> fmt::Result {
        self.text.push(sign);
        self.grown_from(self.text.len() - sign.len_utf8())
    }
}

impl State {
    /// Appends the whole term or nothing.
    #[inline]
    pub(crate) fn write_term(&self, text: &mut String, term: Term) -> Result<(), Stop> {
        let (start, printed) = (text.len(), self.terms.display(term));
        let mut out = Limited { text, budget: &self.terms.budget, outcome: Ok(()) };
        _ = match self.terms.size(term) {
            ..=SMALL => printed.write_to(out.text).and_then(|()| out.grown_from(start)),
            size if size > LARGEST => return Err(Stop::TooLarge(Excess::Term)),
            size => {
                out.budget.admit(size as usize)?;
                printed.write_to(&mut out)
            }
        };
        out.outcome.inspect_err(|_| text.truncate(start))
    }

    /// Appends whole lines, and after a stop those before it.
    pub(crate) fn write_lines(&self, text: &mut String, lines: impl fmt::Display) -> Result<(), Stop> {
        let start = text.len();
        let mut out = Limited { text, budget: &self.terms.budget, outcome: Ok(()) };
        _ = write!(out, "{lines}");
        out.outcome.inspect_err(|_| text.truncate(start + text[start..].rfind('\n').map_or(0, |end| end + 1)))
    }
}
