//! Maude's tokens, which only white space, brackets and commas separate.

use logos::{Lexer, Logos};

use crate::Word;
use crate::error::{Result, syntax};
use crate::layout::{is_line_end, is_space, line_length, skip_blank};
use crate::pasted::Format;

#[derive(Clone, Copy, Logos)]
#[logos(skip r"[ \t\r\n]+")]
#[logos(skip(r"[^!-~]", callback = skip_blank, priority = 0))]
enum Token {
    #[regex(r"[()\[\]{},]")]
    #[regex(r#""([^"\\\n]|\\[^\n])*""#)]
    Sign,
    #[regex(r#"([^\s\p{Cf}()\[\]{},"`]|`[^\s])+"#)]
    Name,
}

fn starts_comment(text: &str) -> bool {
    text.starts_with("***") || text.starts_with("---")
}

/// Skips a comment whose marker ends at `start`: to its closing bracket if it opens with one, or else its line.
fn comment(lexer: &mut Lexer<'_, Token>, start: usize) -> Option<()> {
    let rest = &lexer.source()[start..];
    let is_bracketed = rest.trim_start_matches(is_space).starts_with('(');
    let length = if is_bracketed { bracketed_length(rest)? } else { line_length(rest) };
    lexer.bump((start + length).saturating_sub(lexer.span().end));
    Some(())
}

/// The bytes up to and with the bracket that closes the first one. A bracket after a backquote does not count.
fn bracketed_length(text: &str) -> Option<usize> {
    let mut depth = 0_usize;
    for (position, bracket) in text.match_indices(['(', ')']) {
        if text[..position].ends_with('`') {
            continue;
        }
        depth = if bracket == "(" { depth + 1 } else { depth - 1 };
        if depth == 0 {
            return Some(position + 1);
        }
    }
    None
}

/// The tokens up to the end of the text, or to a line that says `eof`.
pub(super) fn tokens(source: &str) -> Result<Vec<Word<'_>>> {
    let (mut lexer, mut tokens) = (Token::lexer(source), Vec::new());
    while let Some(token) = lexer.next() {
        let (text, span) = (lexer.slice(), lexer.span());
        token.map_err(|()| match text.starts_with(['"', '`']) {
            true => syntax("this quote is not closed, or escapes nothing", &span),
            false => Format::Maude.stray(source, span.start).into(),
        })?;
        if starts_comment(text) {
            comment(&mut lexer, span.start + 3).ok_or_else(|| syntax("this comment is not closed", &span))?;
        } else if text == "eof" && starts_line(source, span.start) && ends_line(source, span.end) {
            break;
        } else {
            tokens.push(Word { text, span });
        }
    }
    Ok(tokens)
}

pub(super) fn starts_line(source: &str, position: usize) -> bool {
    source[..position].trim_end_matches(is_space).chars().next_back().is_none_or(is_line_end)
}

/// Whether only a comment, or nothing, follows on the line.
pub(super) fn ends_line(source: &str, position: usize) -> bool {
    let rest = source[position..].trim_start_matches(is_space);
    rest.chars().next().is_none_or(is_line_end) || starts_comment(rest)
}

pub(super) fn is_special(sign: char) -> bool {
    "()[]{},".contains(sign)
}

/// The tokens of an operator's name, with `_` for each hole.
pub(super) fn form(words: &[Word<'_>]) -> Vec<String> {
    let mut spaced = String::new();
    for sign in words.iter().flat_map(|word| word.text.chars().chain([' '])) {
        match sign {
            '`' => spaced.push(' '),
            _ if sign == '_' || is_special(sign) => spaced.extend([' ', sign, ' ']),
            _ => spaced.push(sign),
        }
    }
    spaced.split_whitespace().map(String::from).collect()
}

/// The name of a form, with a space only where two tokens would run together.
pub(super) fn name(form: &[String]) -> String {
    let (mut name, is_separator) = (String::new(), |sign| sign == '_' || is_special(sign));
    for token in form {
        name.extend(
            (!name.is_empty() && !name.ends_with(is_separator) && !token.starts_with(is_separator)).then_some(' '),
        );
        name.push_str(token);
    }
    name
}
