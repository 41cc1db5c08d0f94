//! What stands between the tokens of every format: spaces, line ends, and marks without width.

use logos::{Lexer, Logos};
use unicode_normalization::{UnicodeNormalization, is_nfc};

/// A text as the readers take it: lines end in `\n`, and a letter with its accents is spelled in one way.
pub fn normalized(mut text: String) -> String {
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    if text.is_ascii() {
        return text;
    }
    let mut is_in_word = false;
    text.retain(|sign| {
        let is_kept = !(is_in_word && is_unseen_letter(sign));
        is_in_word = !is_kept || is_wordlike(sign);
        is_kept
    });
    if is_nfc(&text) { text } else { text.nfc().collect() }
}

fn is_wordlike(sign: char) -> bool {
    sign.is_alphanumeric() || matches!(sign, '_' | '\'')
}

/// Unicode counts these as parts of words, but they show as nothing: a joiner, selectors of glyphs, and fillers.
fn is_unseen_letter(sign: char) -> bool {
    matches!(sign, '\u{34F}' | '\u{FE00}'..='\u{FE0F}' | '\u{3164}' | '\u{FFA0}')
}

/// Editors leave these unseen: byte-order marks, soft hyphens, and hints on line breaks and direction.
pub(crate) fn has_no_width(sign: char) -> bool {
    matches!(sign, '\u{AD}' | '\u{200B}' | '\u{200E}' | '\u{200F}' | '\u{2060}' | '\u{FEFF}')
}

/// Whether a character ends a line.
pub fn is_line_end(sign: char) -> bool {
    matches!(sign, '\n' | '\r' | '\u{2028}' | '\u{2029}')
}

pub(crate) fn is_blank(sign: char) -> bool {
    sign.is_whitespace() || has_no_width(sign)
}

/// A blank that stays on its line.
pub(crate) fn is_space(sign: char) -> bool {
    is_blank(sign) && !is_line_end(sign)
}

/// The bytes before the first line end.
pub(crate) fn line_length(text: &str) -> usize {
    text.find(is_line_end).unwrap_or(text.len())
}

/// The bytes of the blank that starts here, if one does. A mark without width is none inside a word, where
/// it would make two names of what looks like one.
pub(crate) fn blank_at(source: &str, position: usize) -> Option<usize> {
    let (before, rest) = source.split_at(position);
    let (first, after) = (rest.chars().next()?, rest.trim_start_matches(has_no_width));
    if !has_no_width(first) {
        return first.is_whitespace().then_some(first.len_utf8());
    }
    (!before.ends_with(is_wordlike) || !after.starts_with(is_wordlike)).then_some(rest.len() - after.len())
}

/// A lexer's last resort, for a character outside printable ASCII that starts no token.
pub(crate) fn skip_blank<'s, T: Logos<'s, Source = str>>(lexer: &mut Lexer<'s, T>) -> Result<(), ()> {
    let length = blank_at(lexer.source(), lexer.span().start).ok_or(())?;
    lexer.bump(length - lexer.slice().len());
    Ok(())
}

/// Makes the rest of the line a part of the token.
pub(crate) fn take_line<'s, T: Logos<'s, Source = str>>(lexer: &mut Lexer<'s, T>) {
    lexer.bump(line_length(lexer.remainder()));
}
