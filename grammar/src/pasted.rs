//! Characters that come from a paper or a word processor, and what each format has in their place.

use crate::error::{Fault, ReadError};
use crate::layout::{has_no_width, line_length};
use crate::{Span, SyntaxError, Word};

/// The first seven are the columns of [`SIGNS`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Format {
    Eq,
    Rec,
    Wst,
    SmtLib,
    Tptp,
    Maude,
    Casl,
    Ari,
}

/// Signs with their spellings, which a space separates if there are several.
const SIGNS: [(&str, [&str; 7]); 17] = [
    ("→⟶↦⟼➔➝", ["->", "->", "->", "=>", "=>", "-> =>", "-> =>"]),
    ("⇒⟹", ["=>", "->", "->", "=>", "=>", "=> implies", "=>"]),
    ("⇐⟸←⟵", ["", "if", "", "", "<=", "if", "if"]),
    ("⇔⟺↔⟷", ["=", "", "", "=", "<=>", "==", "<=>"]),
    ("≈≃≡", ["=", "=", "", "=", "=", "= ==", "="]),
    ("≠", ["!=", "<>", "!=", "distinct", "!=", "=/=", "not"]),
    ("≤⩽≦", ["<=", "", "<=", "<=", "", "<=", "<="]),
    ("≥⩾≧", [">=", "", ">=", ">=", "", ">=", ">="]),
    ("∧⋀", ["and", "and-if", "and", "and", "&", "and /\\", "/\\"]),
    ("∨⋁", ["or", "", "or", "or", "|", "or", "\\/"]),
    ("¬", ["not", "", "not", "not", "~", "not", "not"]),
    ("∀", ["", "", "", "forall", "!", "", "forall"]),
    ("∃", ["", "", "", "exists", "?", "", ""]),
    ("⊤", ["true", "true", "true", "true", "$true", "true", "true"]),
    ("⊥", ["false", "false", "false", "false", "$false", "false", "false"]),
    ("×·⋅∗", ["*", "", "*", "*", "", "*", "*"]),
    ("•∙", ["*", "", "*", "*", "", "*", "."]),
];

/// The ASCII that a character is a typeset form of, in any format.
fn plain_form(sign: char) -> Option<String> {
    let text = match sign {
        '‘' | '’' | '‚' | '′' | '´' => "'",
        '“' | '”' | '„' | '″' | '«' | '»' => "\"",
        '−' | '‐' | '‑' | '‒' | '–' | '—' => "-",
        '∣' => "|",
        '∶' => ":",
        '≔' => ":=",
        '∼' | '˜' => "~",
        '、' => ",",
        '。' => ".",
        '\u{37E}' => ";",
        // The full-width forms of East Asian keyboards. Their letters are letters.
        '！'..='～' if !sign.is_alphabetic() => return char::from_u32(u32::from(sign) - 0xFEE0).map(String::from),
        _ => return None,
    };
    Some(text.into())
}

/// Whether it shows as nothing, or steers how its neighbours show.
fn is_unseen(sign: char) -> bool {
    sign.is_control()
        || has_no_width(sign)
        || matches!(sign, '\u{200C}' | '\u{200D}' | '\u{202A}'..='\u{202E}' | '\u{2061}'..='\u{206F}')
}

fn described(sign: char) -> String {
    let point = format!("U+{:04X}", u32::from(sign));
    if is_unseen(sign) { point } else { format!("`{sign}` ({point})") }
}

impl Format {
    /// What to do about a character, if it is likely not to be meant as it stands.
    fn advice(self, sign: char) -> Option<String> {
        if is_unseen(sign) {
            return Some("it is invisible, so delete it".into());
        }
        if sign.is_ascii() {
            return None;
        }
        if let Some(plain) = plain_form(sign) {
            return Some(format!("write `{plain}`"));
        }
        if self == Self::Eq && "⁰¹²³⁴⁵⁶⁷⁸⁹⁻".contains(sign) {
            return Some("write a power with `^`".into());
        }
        let row = SIGNS.iter().find(|row| row.0.contains(sign))?.1;
        let spellings = match (self, row[Self::Wst as usize]) {
            (Self::Ari, "->") => return Some("write `(rule left right)`".into()),
            (Self::Ari, spellings) => spellings,
            _ => row[self as usize],
        };
        Some(match spellings {
            "" => "this format has no such sign, so write a name or do without it".into(),
            _ => format!("write `{}`", spellings.replace(' ', "` or `")),
        })
    }

    /// The error for a character that starts no token.
    pub fn stray(self, source: &str, position: usize) -> SyntaxError {
        let sign = source[position..].chars().next().unwrap_or(' ');
        let message = match (sign, self.advice(sign)) {
            ('`' | '"' | '[', _) => format!("this {sign} is not closed on its line"),
            (_, Some(advice)) => format!("unexpected character {}; {advice}", described(sign)),
            _ if sign.is_ascii() => format!("unexpected character `{sign}`"),
            _ => format!("unexpected character {}", described(sign)),
        };
        SyntaxError::new(message, position..position + sign.len_utf8())
    }

    /// Refuses a pasted character in a name, where the format would take any.
    pub fn check_name(self, source: &str, name: &Span) -> Result<(), SyntaxError> {
        let found = source[name.clone()].char_indices().find(|&(_, sign)| self.advice(sign).is_some());
        found.map_or(Ok(()), |(offset, _)| Err(self.stray(source, name.start + offset)))
    }

    /// Where a module may declare any sign, one is a likely cause only once there is an error on its line.
    pub fn explain(self, mut error: ReadError, source: &str, words: &[Word<'_>]) -> ReadError {
        let Some((before, rest)) = source.split_at_checked(error.span.start) else { return error };
        let line = before.rfind('\n').unwrap_or(0)..before.len() + line_length(rest);
        let [start, own, end] =
            [line.start, before.len(), line.end].map(|place| words.partition_point(|word| word.span.end <= place));
        let is_prose = |word: &&Word<'_>| word.text.starts_with('"') || source[word.span.clone()].starts_with('%');
        let near = words[own..end].iter().chain(&words[start..own]).filter(|word| !is_prose(word));
        let found = near.flat_map(|word| word.text.chars()).find_map(|sign| Some((sign, self.advice(sign)?)));
        if let Some((sign, advice)) = found.filter(|_| error.fault != Fault::Unsupported) {
            error.message += &format!("; unless {} is meant as a name, {advice}", described(sign));
        }
        error
    }
}
