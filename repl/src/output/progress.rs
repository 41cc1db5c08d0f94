//! The line on a terminal that tells how far a long query has come.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use eqkit::Progress;

const ERASE: &str = "\r\x1b[K";

/// Knows whether it is on the screen.
#[derive(Clone, Default)]
pub struct Line(Arc<AtomicBool>);

impl Line {
    pub fn show(&self, progress: Progress) {
        let steps = if progress.steps == 0 { String::new() } else { format!(", {} steps", progress.steps) };
        self.0.store(true, Ordering::Relaxed);
        _ = io::stderr().write_all(format!("{ERASE}{} s{steps} (Ctrl-C stops)", progress.elapsed.as_secs()).as_bytes());
    }

    pub fn clear(&self) {
        if self.0.swap(false, Ordering::Relaxed) {
            _ = io::stderr().write_all(ERASE.as_bytes());
        }
    }
}
