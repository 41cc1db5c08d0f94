//! Writes files whole, and reads them as people save them: UTF-8 or UTF-16, with or without a byte-order mark, or Windows-1252.

use std::fs;
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use eqkit::Source;

/// Reads a file whose path is relative to the file `from`.
pub fn read_beside(path: &str, from: &str) -> io::Result<Source> {
    // TPTP's problems name their axioms from the root of the library.
    let roots = Path::new(from)
        .ancestors()
        .skip(2)
        .take(2)
        .map(PathBuf::from)
        .chain(std::env::var_os("TPTP").map(PathBuf::from));
    let mut others = roots.filter(|_| from.ends_with(".p") || from.ends_with(".ax")).map(|root| root.join(path));
    read(&beside(path, from)).or_else(|error| others.find_map(|other| read(&other).ok()).ok_or(error))
}

fn beside(path: &str, from: &str) -> PathBuf {
    Path::new(from).parent().unwrap_or(Path::new("")).join(path)
}

/// Writes a draft next to the file and then renames it, so that a failure leaves the old file as it was.
pub fn write_beside(path: &str, from: &str, text: &str) -> io::Result<()> {
    let target = fs::canonicalize(beside(path, from)).unwrap_or_else(|_| beside(path, from));
    let old = fs::metadata(&target).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return fs::write(target, text);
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
    let name: PathBuf = path.components().filter(|&part| part != Component::CurDir).collect();
    Ok(Source::new(name.to_string_lossy(), decode(&fs::read(path)?)))
}

pub fn decode(bytes: &[u8]) -> String {
    let guess = || match bytes {
        [0, 1..=0x7F, ..] => UTF_16BE,
        [1..=0x7F, 0, ..] => UTF_16LE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    };
    Encoding::for_bom(bytes).map_or_else(guess, |found| found.0).decode(bytes).0.into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "reduce déjà\n";
        let wide = |bytes: fn(u16) -> [u8; 2], mark: &str| {
            Vec::from_iter([mark, text].concat().encode_utf16().flat_map(bytes))
        };
        for bytes in [
            text.as_bytes().to_vec(),
            format!("\u{FEFF}{text}").into_bytes(),
            b"reduce d\xE9j\xE0\n".to_vec(),
            wide(u16::to_le_bytes, "\u{FEFF}"),
            wide(u16::to_be_bytes, "\u{FEFF}"),
            wide(u16::to_le_bytes, ""),
            wide(u16::to_be_bytes, ""),
        ] {
            assert_eq!(decode(&bytes), text);
        }
    }
}
