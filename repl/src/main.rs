//! The `eqkit` program: batches of files and statements, and the REPL.

mod arguments;
mod console;
mod editor;
mod files;
mod help;
mod interactive;
mod output;
mod pipe;

use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::process::ExitCode;

use clap::Parser;
use eqkit::{Session, Source};

use crate::arguments::Arguments;
use crate::console::Console;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let mut session = Session::new();
    session.set_options(arguments.options());
    session.set_memory_gauge(resident_bytes);
    let mut console = Console::new(arguments.json);
    session.set_tracer(console.tracer());
    if io::stderr().is_terminal() && !arguments.json {
        session.set_observer(console.observer());
    }

    let has_input = !arguments.files.is_empty() || !arguments.statements.is_empty();
    let is_interactive = arguments.interactive || (!has_input && io::stdin().is_terminal());
    if is_interactive {
        console.catch_interrupts(session.cancel_handle());
    }
    let piped = (!has_input && !is_interactive).then(|| "-".into());
    let files = arguments.files.iter().cloned().chain(piped).map(Ok);
    for input in files.chain(arguments.statements.iter().map(Err)) {
        let outcome = match input {
            Ok(path) if path.as_os_str() == "-" => pipe::run(&mut session, &mut console).map_err(|cause| (path, cause)),
            Ok(path) => {
                files::read(&path).map(|source| console.run(&mut session, &source)).map_err(|cause| (path, cause))
            }
            Err(text) => Ok(console.run(&mut session, &Source::new("<command line>", text))),
        };
        match outcome {
            Ok(Some(ControlFlow::Continue(()))) => continue,
            Ok(Some(ControlFlow::Break(()))) if !console.was_interrupted() => return console.finish(),
            Err((path, cause)) => console.report_unreadable(&path, &cause),
            _ => {}
        }
        if !is_interactive {
            return ExitCode::FAILURE;
        }
        break;
    }
    if is_interactive && let Err(error) = interactive::run(&mut session, &mut console) {
        eprintln!("error: cannot use the terminal: {error}");
        return ExitCode::FAILURE;
    }
    // Freeing a large session would only delay the exit.
    std::mem::forget(session);
    console.finish()
}

/// The memory that the process has in use, or 0 where the system does not tell.
fn resident_bytes() -> usize {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kilobytes =
        status.lines().find_map(|line| line.strip_prefix("VmRSS:")?.trim().strip_suffix(" kB")?.parse().ok());
    kilobytes.unwrap_or(0usize).saturating_mul(1024)
}
