//! What a script needs of the program that runs it.

use std::io;
use std::ops::ControlFlow::{self, Continue};

use crate::{Answer, Error, Source};

/// The program that runs a script. The library itself prints nothing and opens no file.
pub trait Host {
    /// Receives an answer. A `Break` ends the script.
    fn answer(&mut self, answer: Answer<'_>) -> ControlFlow<()>;

    /// Reads the file that the source named `from` asks for.
    fn read(&mut self, path: &str, from: &str) -> io::Result<Source> {
        Err(io::Error::new(
            io::ErrorKind::Unsupported,
            format!("{from} cannot load {path}, since this host reads no files"),
        ))
    }

    /// Writes the file that the source named `from` asks for, whole or not at all.
    fn write(&mut self, path: &str, from: &str, _text: &str) -> io::Result<()> {
        Err(io::Error::new(
            io::ErrorKind::Unsupported,
            format!("{from} cannot write {path}, since this host writes no files"),
        ))
    }

    /// Hears of input that is taken otherwise than it is written. The script goes on.
    fn warn(&mut self, _warning: &Error) {}

    /// A name for the file that the source named `from` asks for, which is the same for every spelling of its path.
    ///
    /// By default that is the path without its `.` and `..` parts.
    fn identify(&mut self, path: &str, _from: &str) -> String {
        let mut parts = Vec::new();
        for part in path.split('/').filter(|&part| part != ".") {
            match parts.last() {
                Some(&last) if part == ".." && last != ".." => _ = parts.pop(),
                _ => parts.push(part),
            }
        }
        parts.join("/")
    }

    /// Hears of a command of SMT-LIB that has an error, and says whether the script goes on, as that standard has it.
    /// By default it does not, and the error is returned.
    fn goes_on_after(&mut self, _error: &Error) -> bool {
        false
    }

    /// Whether a panic in a statement becomes an error of the kind [`Internal`](crate::ErrorKind::Internal). By default
    /// it goes on to the caller. Either way the statement is taken back, and the session can be used further.
    fn catches_panics(&self) -> bool {
        false
    }
}

pub(super) struct Callback<F>(pub F);

impl<F: FnMut(Answer<'_>)> Host for Callback<F> {
    fn answer(&mut self, answer: Answer<'_>) -> ControlFlow<()> {
        (self.0)(answer);
        Continue(())
    }
}
