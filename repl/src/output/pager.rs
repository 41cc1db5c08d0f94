//! Waits for a key after each screen of solutions.

use std::io::{self, Write};

use rustyline::error::ReadlineError;
use rustyline::{Cmd, DefaultEditor, KeyEvent};

const UP_AND_ERASE: &str = "\x1b[A\r\x1b[K";

pub struct Pager {
    editor: DefaultEditor,
    /// The columns and the rows of a page.
    size: (usize, usize),
    used_rows: usize,
    wants_all: bool,
}

impl Pager {
    pub fn new() -> rustyline::Result<Self> {
        let mut editor = DefaultEditor::new()?;
        for (key, command) in [(' ', Cmd::AcceptLine), ('a', Cmd::EndOfFile), ('q', Cmd::Interrupt)] {
            editor.bind_sequence(KeyEvent::from(key), command);
        }
        editor.bind_sequence(KeyEvent::ctrl('D'), Cmd::Interrupt);
        Ok(Self { editor, size: (80, 22), used_rows: 0, wants_all: false })
    }

    /// Starts a new list. The query and the prompt take two rows.
    pub fn start(&mut self) {
        let (columns, rows) = self.editor.dimensions().filter(|size| size.1 < u16::MAX).unwrap_or((80, 24));
        self.size = (usize::from(columns).max(1), usize::from(rows).saturating_sub(2).max(1));
        (self.used_rows, self.wants_all) = (0, false);
    }

    /// Whether to show a line after `shown` others. If the page is full, it asks.
    pub fn admit(&mut self, shown: usize, line: &str) -> bool {
        let rows = line.trim_end().chars().count().div_ceil(self.size.0);
        self.used_rows += rows;
        if self.wants_all || shown == 0 || self.used_rows <= self.size.1 {
            return true;
        }
        self.used_rows = rows;
        let key = self.editor.readline(&format!("-- {shown} so far. Enter: more, a: all, q: stop -- "));
        if !std::env::var("TERM").is_ok_and(|name| name == "dumb") {
            _ = io::stdout().write_all(UP_AND_ERASE.as_bytes());
        }
        // A terminal without raw keys gives the letter as a line.
        let line = key.as_deref().map(str::trim);
        self.wants_all = matches!(line, Ok("a") | Err(ReadlineError::Eof));
        self.wants_all || line.is_ok_and(|line| line != "q")
    }
}
