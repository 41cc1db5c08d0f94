//! The loop that reads statements from a terminal.

use std::io;
use std::ops::ControlFlow;

use eqkit::{Session, Source};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config};

use crate::console::Console;
use crate::editor::Assistant;
use crate::help::TOUR;
use crate::history::History;
use crate::output::remark;

const PROMPT: &str = "eqkit> ";

type Editor = rustyline::Editor<Assistant, FileHistory>;

/// Reads a line. One that is not UTF-8 is dropped, with a word on that, and another is read in its place.
fn read_line(editor: &mut Editor, prompt: &str, initial: &str) -> rustyline::Result<String> {
    loop {
        match editor.readline_with_initial(prompt, (initial, "")) {
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                remark("\nerror: this line has a byte that is not UTF-8, and was not run; set the terminal to UTF-8");
            }
            outcome => return outcome,
        }
    }
}

pub fn run(session: &mut Session, console: &mut Console) -> rustyline::Result<()> {
    let config =
        Config::builder().auto_add_history(true).completion_type(CompletionType::List).max_history_size(10_000)?;
    let mut editor = Editor::with_config(config.build())?;
    let mut history = History::load(editor.history_mut());
    console.attend()?;
    let version = env!("CARGO_PKG_VERSION");
    remark(format_args!(
        "eqkit {version}. Type `tour` for a short tour, `help` for the commands, and `quit` to leave."
    ));
    loop {
        editor.set_helper(Some(Assistant::new(session.names())));
        let line = match read_line(&mut editor, PROMPT, "") {
            // A line that is pasted from the manual has its prompt.
            Ok(line) => line.split_inclusive('\n').map(|own| own.strip_prefix(PROMPT).unwrap_or(own)).collect(),
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(()),
            Err(error) => return Err(error),
        };
        history.append(editor.history_mut());
        if ends_run(session, console, line) {
            return Ok(());
        }
        if console.take_tour_request() {
            tour(&mut editor, console)?;
        }
    }
}

/// Runs a line, and says whether it was the last.
fn ends_run(session: &mut Session, console: &mut Console, line: String) -> bool {
    console.run(session, &Source::new("<input>", line)) == Some(ControlFlow::Break(())) && !console.was_interrupted()
}

/// Offers each statement of the tour at the prompt, in a session of its own.
fn tour(editor: &mut Editor, console: &mut Console) -> rustyline::Result<()> {
    let mut session = console.session();
    remark("Enter runs each line, which you may change first. Ctrl-C ends the tour.\n");
    for line in TOUR.lines() {
        if line.is_empty() || line.starts_with('#') {
            remark(line);
            continue;
        }
        editor.set_helper(Some(Assistant::new(session.names())));
        let typed = match read_line(editor, "tour> ", line) {
            // A terminal that cannot edit shows no text to start from.
            Ok(typed) if typed.is_empty() => {
                remark(line);
                line.to_owned()
            }
            Ok(typed) => typed,
            Err(ReadlineError::Interrupted | ReadlineError::Eof) => break,
            Err(error) => return Err(error),
        };
        if ends_run(&mut session, console, typed) {
            break;
        }
    }
    console.take_tour_request();
    remark("\nThat was the tour, and your session is as before it. `help` lists the commands.");
    Ok(())
}
