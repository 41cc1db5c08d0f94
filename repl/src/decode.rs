//! Text as people save it: UTF-8 or UTF-16, with or without a byte-order mark, or Windows-1252.

use std::io::{self, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The most bytes of a file. It is read whole, before any memory limit applies.
pub const LARGEST: u64 = 256 << 20;

pub fn too_large() -> io::Error {
    io::Error::new(io::ErrorKind::FileTooLarge, format!("it is larger than {} MiB", LARGEST >> 20))
}

/// The text of the bytes so far and all that follow.
pub fn read_rest(mut bytes: Vec<u8>, input: impl Read) -> io::Result<String> {
    input.take(LARGEST + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > LARGEST { Err(too_large()) } else { decode(bytes) }
}

/// The byte order of UTF-16 without a mark. Every format has ASCII signs, whose high bytes are 0.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let units = bytes.chunks_exact(2).take(256);
    let [big, little] = [0, 1].map(|high| units.clone().filter(|unit| unit[high] == 0 && unit[1 - high] != 0).count());
    (4 * big.max(little) > units.len()).then_some(if big > little { UTF_16BE } else { UTF_16LE })
}

pub fn decode(bytes: Vec<u8>) -> io::Result<String> {
    if matches!(
        bytes[..],
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] | [1..=0xFF, 0, 0, 0, ..] | [0, 0, 0, 1..=0xFF, ..]
    ) {
        return Err(io::Error::new(io::ErrorKind::InvalidData, "it is in UTF-32; save it as UTF-8"));
    }
    let marked = Encoding::for_bom(&bytes).map(|found| found.0);
    if let Some(wide) = marked.or_else(|| unmarked_utf16(&bytes)).filter(|&encoding| encoding != UTF_8) {
        return match wide.decode(&bytes) {
            (text, _, false) => Ok(text.into_owned()),
            (text, ..) => {
                let line = text.split('\u{FFFD}').next().unwrap_or("").split('\n').count();
                Err(io::Error::new(io::ErrorKind::InvalidData, format!("its UTF-16 is broken in line {line}")))
            }
        };
    }
    Ok(String::from_utf8(bytes).unwrap_or_else(|mixed| with_legacy_bytes(mixed.as_bytes())))
}

/// Windows-1252 can look like UTF-8 by chance, so a text counts as a mix only if its mark or a whole line says so.
pub fn with_legacy_bytes(bytes: &[u8]) -> String {
    let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let is_unicode = |line: &[u8]| !line.is_ascii() && str::from_utf8(line).is_ok();
    if !bytes.starts_with("\u{FEFF}".as_bytes()) && !bytes.split(|&byte| byte == b'\n').any(is_unicode) {
        return legacy(bytes).into_owned();
    }
    bytes.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), legacy(chunk.invalid())]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "é\nreduce déjà\n";
        let wide = |bytes: fn(u16) -> [u8; 2], mark: &str| {
            Vec::from_iter([mark, text].concat().encode_utf16().flat_map(bytes))
        };
        for bytes in [
            text.as_bytes().to_vec(),
            format!("\u{FEFF}{text}").into_bytes(),
            b"\xE9\nreduce d\xE9j\xE0\n".to_vec(),
            b"\xEF\xBB\xBF\xC3\xA9\nreduce d\xE9j\xE0\n".to_vec(),
            wide(u16::to_le_bytes, "\u{FEFF}"),
            wide(u16::to_be_bytes, "\u{FEFF}"),
            wide(u16::to_le_bytes, ""),
            wide(u16::to_be_bytes, ""),
        ] {
            assert_eq!(decode(bytes).unwrap().trim_start_matches('\u{FEFF}'), text);
        }
    }

    #[test]
    fn an_old_byte_does_not_garble_its_line() {
        assert_eq!(decode(b"men\xC3\xBA # caf\xE9\nmen\xC3\xBA".to_vec()).unwrap(), "menú # café\nmenú");
        assert_eq!(decode(b"\xC9\xA0= caf\xE9".to_vec()).unwrap(), "É\u{A0}= café");
    }

    #[test]
    fn what_cannot_be_read_is_named() {
        assert!(decode(b"\xFF\xFE\n\0\0\xD8a\0".to_vec()).unwrap_err().to_string().contains("broken in line 2"));
        assert!(decode(b"\xFF\xFE\0\0a\0\0\0".to_vec()).unwrap_err().to_string().contains("UTF-32"));
        assert!(read_rest(Vec::new(), io::repeat(b' ')).unwrap_err().to_string().contains("256 MiB"));
    }
}
