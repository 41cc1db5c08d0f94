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
        return Ok(wide.decode(&bytes).0.into_owned());
    }
    // Line by line, so that one line from an older editor does not garble the others.
    Ok(String::from_utf8(bytes).unwrap_or_else(|mixed| {
        let lines = mixed.as_bytes().strip_prefix(b"\xEF\xBB\xBF").unwrap_or(mixed.as_bytes());
        let legacy = |line| WINDOWS_1252.decode_without_bom_handling(line).0;
        lines
            .split_inclusive(|&byte| byte == b'\n')
            .map(|line| str::from_utf8(line).map_or_else(|_| legacy(line), Into::into))
            .collect()
    }))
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
    fn what_cannot_be_read_is_named() {
        assert!(decode(b"\xFF\xFE\0\0a\0\0\0".to_vec()).unwrap_err().to_string().contains("UTF-32"));
        assert!(read_rest(Vec::new(), io::repeat(b' ')).unwrap_err().to_string().contains("256 MiB"));
    }
}
