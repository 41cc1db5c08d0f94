//! The file that keeps typed lines from one run to the next. No trouble with it keeps anyone from working.

use std::io;
use std::path::{Path, PathBuf};

use rustyline::error::ReadlineError;
use rustyline::history::{FileHistory, History as _};

use crate::output::remark;
use crate::{decode, files};

/// The file, as long as it can be written.
pub struct History(Option<PathBuf>);

/// `EQKIT_HISTORY` names another file, or none if it is empty.
fn history_file() -> Option<PathBuf> {
    let Some(chosen) = std::env::var_os("EQKIT_HISTORY") else {
        let folder = dirs::state_dir().or_else(dirs::data_local_dir)?.join("eqkit");
        return std::fs::create_dir_all(&folder).ok().map(|()| folder.join("history"));
    };
    (!chosen.is_empty()).then(|| chosen.into())
}

/// Runs an operation on the file. The editor refuses a whole file for one byte that is not UTF-8, so in that case the
/// file is written again in UTF-8, with all its lines, and the operation is repeated.
fn with_repair(path: &Path, mut operation: impl FnMut() -> rustyline::Result<()>) -> rustyline::Result<()> {
    match operation() {
        Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
            files::replace(path, &decode::with_legacy_bytes(&std::fs::read(path)?))?;
            operation()
        }
        outcome => outcome,
    }
}

impl History {
    pub fn load(lines: &mut FileHistory) -> Self {
        let path = history_file();
        if let Some(path) = &path {
            // A file that is missing is made by the first `append`, which also reports one that cannot be used.
            _ = with_repair(path, || lines.clear().and_then(|()| lines.load(path)));
        }
        Self(path)
    }

    /// Adds the new lines to the file. If that fails, it says so once.
    pub fn append(&mut self, lines: &mut FileHistory) {
        let Some(path) = &self.0 else { return };
        if let Err(error) = with_repair(path, || lines.append(path)) {
            remark(format_args!("warning: the history is not kept in `{}`: {error}", path.display()));
            self.0 = None;
        }
    }
}
