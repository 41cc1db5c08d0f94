//! `--each`: a session for each file.
//!
//! Each file gets a process of its own. The memory limit counts a whole process, and a problem that brings one down
//! then takes no other with it.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;
use std::process::{Command, ExitCode, Output, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;

use crate::arguments::Arguments;
use crate::output::remark;

/// Runs all files, also those after one with an error, and prints their output in their order.
pub fn run(arguments: &Arguments) -> ExitCode {
    let files = &arguments.files;
    let jobs = arguments.jobs.map_or(1, usize::from).min(files.len());
    let next_file = AtomicUsize::new(0);
    let (sender, finished) = mpsc::channel();
    let mut has_error = false;
    std::thread::scope(|scope| {
        for _ in 0..jobs {
            let sender = sender.clone();
            let next_file = &next_file;
            scope.spawn(move || {
                loop {
                    let position = next_file.fetch_add(1, Ordering::Relaxed);
                    let Some(file) = files.get(position) else { return };
                    if sender.send((position, run_file(arguments, file))).is_err() {
                        return;
                    }
                }
            });
        }
        drop(sender);
        // The files that have finished before one that comes earlier.
        let mut waiting = BTreeMap::new();
        let mut printed = 0;
        for (position, outcome) in finished {
            waiting.insert(position, outcome);
            while let Some(outcome) = waiting.remove(&printed) {
                match relay(&files[printed], outcome) {
                    Ok(has_run) => has_error |= !has_run,
                    Err(error) => {
                        // A reader that has gone away is no failure. Either way, no further file is started.
                        if error.kind() != io::ErrorKind::BrokenPipe {
                            remark(format_args!("error: cannot write the answer: {error}"));
                            has_error = true;
                        }
                        next_file.store(files.len(), Ordering::Relaxed);
                        return;
                    }
                }
                printed += 1;
            }
        }
    });
    if has_error { ExitCode::FAILURE } else { ExitCode::SUCCESS }
}

fn run_file(arguments: &Arguments, file: &Path) -> io::Result<Output> {
    Command::new(std::env::current_exe()?).args(arguments.for_file(file)).stdin(Stdio::inherit()).output()
}

/// Prints what the run of a file has printed, and returns whether all its statements ran.
fn relay(file: &Path, outcome: io::Result<Output>) -> io::Result<bool> {
    let output = match outcome {
        Ok(output) => output,
        Err(error) => {
            remark(format_args!("error: cannot start the run of `{}`: {error}", file.display()));
            return Ok(false);
        }
    };
    let mut out = io::stdout().lock();
    out.write_all(&output.stdout)?;
    if output.stdout.last().is_some_and(|&last| last != b'\n') {
        writeln!(out)?;
    }
    out.flush()?;
    _ = io::stderr().write_all(&output.stderr);
    if !matches!(output.status.code(), Some(0 | 1)) {
        remark(format_args!("error: the run of `{}` has ended early, with {}", file.display(), output.status));
    }
    Ok(output.status.success())
}
