//! Finds the files that a script names, reads them, and writes them whole.

use std::ffi::OsStr;
use std::fs;
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use eqkit::{Format, Source};

use crate::decode;

/// Reads a file whose path is relative to the file `from`.
pub fn read_beside(path: &str, from: &str) -> io::Result<Source> {
    // TPTP's problems name their axioms from the root of the library.
    let roots = Path::new(from)
        .ancestors()
        .skip(2)
        .take(2)
        .map(PathBuf::from)
        .chain(std::env::var_os("TPTP").map(PathBuf::from));
    let is_tptp = matches!(Format::of_file(from), Some(Format::Tptp | Format::TptpAxioms))
        || (from.starts_with('<') && Format::of_file(path) == Some(Format::TptpAxioms));
    let mut others = roots.filter(|_| is_tptp).map(|root| root.join(path));
    let first = beside(path, from);
    // Windows and macOS ignore case.
    let in_other_case = || respelled(&first, |name| name.to_lowercase());
    match read(&first) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            read(&others.find(|other| other.exists()).unwrap_or_else(in_other_case))
        }
        outcome => outcome,
    }
}

/// A path with each part that does not exist replaced by the one entry of its folder that has the same key.
fn respelled(path: &Path, key: fn(String) -> String) -> PathBuf {
    let key = |name: &OsStr| eqkit_grammar::normalized(key(name.to_string_lossy().into_owned()));
    path.iter().fold(PathBuf::new(), |folder, name| {
        if folder.join(name).exists() {
            return folder.join(name);
        }
        let entries = fs::read_dir(Path::new(".").join(&folder)).into_iter().flatten().flatten();
        match &Vec::from_iter(entries.map(|entry| entry.file_name()).filter(|own| key(own) == key(name)))[..] {
            [only] => folder.join(only),
            _ => folder.join(name),
        }
    })
}

/// A script spells accents in one way, and a file system in any.
fn beside(path: &str, from: &str) -> PathBuf {
    respelled(&Path::new(from).parent().unwrap_or(Path::new("")).join(path), |name| name)
}

/// The path of a file without links and detours, or as it is written if there is no such file.
pub fn identity(path: &str, from: &str) -> String {
    let named = beside(path, from);
    fs::canonicalize(&named).unwrap_or(named).to_string_lossy().into_owned()
}

/// Writes a file whose path is relative to the file `from`.
pub fn write_beside(path: &str, from: &str, text: &str) -> io::Result<()> {
    replace(&beside(path, from), text)
}

/// Writes a draft next to the file and then renames it, so that a failure leaves the old file as it was.
pub fn replace(path: &Path, text: &str) -> io::Result<()> {
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let old = fs::metadata(&target).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return fs::write(target, text);
    }
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"));
    }
    let draft = target.with_added_extension(format!("{}.draft", std::process::id()));
    let mut file = fs::File::create_new(&draft)?;
    let written = old
        .map_or(Ok(()), |old| file.set_permissions(old.permissions()))
        .and_then(|()| file.write_all(text.as_bytes()));
    written
        .and_then(|()| file.sync_all())
        .and_then(|()| fs::rename(&draft, target))
        .inspect_err(|_| _ = fs::remove_file(&draft))
}

pub fn read(path: &Path) -> io::Result<Source> {
    let (name, file) =
        (PathBuf::from_iter(path.components().filter(|&part| part != Component::CurDir)), fs::File::open(path)?);
    let size = file.metadata()?.len();
    if size > decode::LARGEST {
        return Err(decode::too_large());
    }
    Ok(Source::new(name.to_string_lossy(), decode::read_rest(Vec::with_capacity(size as usize + 1), file)?))
}
