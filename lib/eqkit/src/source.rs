//! Named texts, and places in them.

use std::ops::Range;

use eqkit_grammar::{is_line_end, tptp};

/// A text to run. The ending of its name picks the format, which is `.eq` if no other has that ending.
///
/// A name in angle brackets, such as `<stdin>`, is that of no file, so `reload` does not ask for it.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    text: String,
    first_line: usize,
}

/// A format of files.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// `.eq`, the language of eqkit.
    Eq,
    /// `.rec`, of the Rewrite Engines Competition.
    Rec,
    /// `.trs`, of the Workshop on Termination.
    Wst,
    /// `.ari`, of the termination and confluence competitions.
    Ari,
    /// `.smt2`.
    SmtLib,
    /// `.maude`.
    Maude,
    /// `.casl`.
    Casl,
    /// `.p` or `.tptp`, a problem of TPTP.
    Tptp,
    /// `.ax`, axioms of TPTP.
    TptpAxioms,
    /// `.srs`, the rules on strings of the Workshop on Termination.
    Srs,
}

impl Format {
    /// The format that the ending of a file's name stands for, in either case.
    pub fn of_file(name: &str) -> Option<Self> {
        Some(match name.rsplit_once('.')?.1.to_ascii_lowercase().as_str() {
            "eq" => Self::Eq,
            "rec" => Self::Rec,
            "trs" => Self::Wst,
            "srs" => Self::Srs,
            "ari" => Self::Ari,
            "smt2" => Self::SmtLib,
            "maude" => Self::Maude,
            "casl" => Self::Casl,
            "p" | "tptp" => Self::Tptp,
            "ax" => Self::TptpAxioms,
            _ => return None,
        })
    }
}

impl Source {
    /// A text, with the name that errors show.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), text: eqkit_grammar::normalized(text.into()), first_line: 1 }
    }

    /// The same text as a part of a longer one, in which it starts on this line.
    pub fn starting_at(self, first_line: usize) -> Self {
        Self { first_line, ..self }
    }

    /// How it is read.
    ///
    /// Without an ending, a text that is no file is SMT-LIB if it starts with `(` or `;`. It is TPTP if it starts,
    /// after any comments, with `fof(`, `cnf(`, `tff(`, `include(` or another form of TPTP.
    pub fn format(&self) -> Format {
        match Format::of_file(&self.name) {
            Some(format) => format,
            None if self.is_file() => Format::Eq,
            None if self.text().trim_start().starts_with(['(', ';']) => Format::SmtLib,
            None if tptp::starts_with_input(self.text()) => Format::Tptp,
            None => Format::Eq,
        }
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn text(&self) -> &str {
        self.text.strip_prefix('\u{FEFF}').unwrap_or(&self.text)
    }

    pub(crate) fn is_file(&self) -> bool {
        !self.name.starts_with('<')
    }

    pub(crate) fn locate(&self, span: Range<usize>) -> Location {
        let text = self.text();
        let start = text[..span.start].trim_end_matches(|sign| !is_line_end(sign)).len();
        let excerpt = text[start..].split(is_line_end).next().unwrap_or("");
        Location {
            file: self.name.clone(),
            line: self.first_line.saturating_add(text[..start].matches(is_line_end).count()),
            marked: span.start - start..(span.end - start).min(excerpt.len()),
            excerpt: excerpt.to_owned(),
        }
    }
}

/// A place in a [`Source`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    file: String,
    line: usize,
    excerpt: String,
    marked: Range<usize>,
}

impl Location {
    /// The name of the source.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The line, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The character in the line, counted from 1.
    pub fn column(&self) -> usize {
        1 + self.excerpt[..self.marked.start].chars().count()
    }

    /// The text of the line.
    pub fn excerpt(&self) -> &str {
        &self.excerpt
    }

    /// The bytes of the [`excerpt`](Self::excerpt) that are meant.
    pub fn marked(&self) -> Range<usize> {
        self.marked.clone()
    }
}
