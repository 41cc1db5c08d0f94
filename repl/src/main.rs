//! The `eqkit` program: batches of files and statements, and the REPL.

mod arguments;
mod console;
mod decode;
mod each;
mod editor;
mod files;
mod help;
mod history;
mod interactive;
mod output;
mod pipe;

use std::io::{self, IsTerminal};
use std::mem::ManuallyDrop;
use std::ops::ControlFlow;
use std::process::ExitCode;

use clap::Parser;
use eqkit::Source;

use crate::arguments::Arguments;
use crate::console::Console;
use crate::output::remark;

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let mut console = Console::new(arguments.json, arguments.options());
    if let Some(script) = arguments.completion_script() {
        console.print(&script);
        return console.finish();
    }
    match &arguments.files[..] {
        [only] if arguments.each => console.label(only),
        _ if arguments.each => return each::run(&arguments),
        _ => {}
    }
    // Freeing a large session would only delay the exit.
    let mut session = ManuallyDrop::new(console.session());

    let has_input = !arguments.files.is_empty() || !arguments.statements.is_empty();
    let is_interactive = arguments.interactive || (!has_input && io::stdin().is_terminal());
    if is_interactive {
        console.become_interactive();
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
            Ok(Some(ControlFlow::Break(()))) => remark("warning: interrupted, and the rest of the input was not run"),
            Err((path, cause)) => console.report_unreadable(&path, &cause),
            Ok(None) => {}
        }
        if !is_interactive {
            return ExitCode::FAILURE;
        }
        break;
    }
    if is_interactive && let Err(error) = interactive::run(&mut session, &mut console) {
        remark(format_args!("error: cannot use the terminal: {error}"));
        return ExitCode::FAILURE;
    }
    console.finish()
}
