//! Standard output, behind a buffer that terms print into directly.

use std::io::{self, IsTerminal, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use eqkit::{Reason, Solution, Solutions};

use super::pager::Pager;
use super::{Written, progress};

/// Bytes that are collected before they go to a file or a pipe.
const BUFFER: usize = 1 << 16;
/// A terminal is slow, so Ctrl-C is heard after each piece of this many bytes.
const PIECE: usize = 1 << 12;

#[derive(Default)]
pub struct Sink {
    pub text: String,
    pub interrupted: Arc<AtomicBool>,
    pub progress: progress::Line,
    /// Only where a person reads the answers.
    pub pager: Option<Pager>,
    /// The file that each JSON answer names, if files run one by one.
    pub file: Option<String>,
    /// Whether what has been flushed ends inside a line.
    is_in_line: bool,
}

impl Sink {
    pub fn is_interrupted(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }

    pub fn line(&mut self, line: impl AsRef<str>) {
        self.text.extend([line.as_ref(), "\n"]);
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.progress.clear();
        let (mut out, size) = (io::stdout().lock(), if self.pager.is_some() { PIECE } else { usize::MAX });
        let (mut rest, mut written) = (&self.text[..], Ok(()));
        while written.is_ok() && !rest.is_empty() {
            let (piece, after) = rest.split_at(rest.floor_char_boundary(size));
            written = out.write_all(piece.as_bytes());
            rest = if !after.is_empty() && self.is_interrupted() { "…\ninterrupted\n" } else { after };
        }
        if let Some(last) = self.text.bytes().last() {
            self.is_in_line = last != b'\n';
        }
        self.text.clear();
        written.and_then(|()| out.flush())
    }

    /// Drops the rest of an answer that has failed halfway, so that what follows starts on a line of its own.
    pub fn abandon_answer(&mut self) {
        self.text.clear();
        if self.is_in_line {
            self.line("");
            // The next write meets the same failure, and reports it.
            _ = self.flush();
        }
    }

    /// Writes the lines in the buffer a page at a time, until the reader has had enough.
    pub fn flush_pages(&mut self) -> io::Result<()> {
        let Some(pager) = &mut self.pager else { return Ok(()) };
        pager.start();
        for (shown, line) in std::mem::take(&mut self.text).lines().enumerate() {
            if !self.pager.as_mut().is_none_or(|pager| pager.admit(shown, line)) {
                break;
            }
            self.line(line);
            self.flush()?;
            if self.is_interrupted() {
                break;
            }
        }
        Ok(())
    }

    /// Prints each solution as it comes, and returns how many there were and why that is not all.
    pub fn solutions(
        &mut self,
        mut solutions: Solutions<'_>,
        mut print: impl FnMut(&mut String, usize, Solution<'_>) -> Written,
    ) -> io::Result<(usize, Option<Reason>)> {
        let (mut count, mut skipped) = (0, None);
        let flush_above = if io::stdout().is_terminal() { 0 } else { BUFFER };
        self.pager.iter_mut().for_each(Pager::start);
        while let Some(solution) = solutions.next_solution() {
            let start = self.text.len();
            let mut written = print(&mut self.text, count, solution);
            if let (Ok(()), Some(pager)) = (written, &mut self.pager) {
                self.progress.clear();
                let is_wanted =
                    !self.interrupted.load(Ordering::Relaxed) && solutions.pause(|| pager.admit(count, &self.text));
                written = if is_wanted { Ok(()) } else { Err(Reason::Cancelled) };
            }
            match written.inspect_err(|_| self.text.truncate(start)) {
                Ok(()) => count += 1,
                Err(reason @ (Reason::Memory | Reason::TooLarge(_))) => skipped = Some(reason),
                Err(reason) => return Ok((count, Some(reason))),
            }
            if self.text.len() > flush_above {
                self.flush()?;
            }
        }
        Ok((count, solutions.reason().or(skipped)))
    }
}
