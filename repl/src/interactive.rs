//! The loop that reads statements from a terminal.

use std::ops::ControlFlow;
use std::path::PathBuf;

use eqkit::{Session, Source};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};

use crate::console::Console;
use crate::editor::Assistant;

/// `EQKIT_HISTORY` names another file, or none if it is empty.
fn history_file() -> Option<PathBuf> {
    let Some(chosen) = std::env::var_os("EQKIT_HISTORY") else {
        let folder = dirs::state_dir().or_else(dirs::data_local_dir)?.join("eqkit");
        return std::fs::create_dir_all(&folder).ok().map(|()| folder.join("history"));
    };
    (!chosen.is_empty()).then(|| chosen.into())
}

pub fn run(session: &mut Session, console: &mut Console) -> rustyline::Result<()> {
    let config =
        Config::builder().auto_add_history(true).completion_type(CompletionType::List).max_history_size(10_000)?;
    let mut editor: Editor<Assistant, FileHistory> = Editor::with_config(config.build())?;
    // A missing or read-only history must not keep anyone from working.
    let history = history_file().inspect(|path| _ = editor.load_history(path));
    eprintln!("eqkit {}. Type `help` for the commands, and `quit` to leave.", env!("CARGO_PKG_VERSION"));
    loop {
        editor.set_helper(Some(Assistant::new(session.names())));
        let line = match editor.readline("eqkit> ") {
            Ok(line) => line,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(()),
            Err(error) => return Err(error),
        };
        history.iter().for_each(|path| _ = editor.append_history(path));
        if console.run(session, &Source::new("<input>", line)) == Some(ControlFlow::Break(()))
            && !console.was_interrupted()
        {
            return Ok(());
        }
    }
}
