//! Splits a WST file into its sections, each of which is `(TITLE ...)`.

use super::tokens::Tokens;
use crate::Word;
use crate::error::{Result, syntax};
use crate::layout::is_line_end;

/// What a title announces.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Content {
    Variables,
    Signature,
    Theory,
    Rules,
    /// It may restrict the derivations that count.
    Restriction,
    /// It has no bearing on the rules.
    Remark,
    /// It changes the meaning in a way that eqkit lacks.
    Refused,
    Unknown,
}

/// The titles of the termination, complexity and confluence competitions.
const TITLES: [(&str, Content); 13] = [
    ("VAR", Content::Variables),
    ("SIG", Content::Signature),
    ("THEORY", Content::Theory),
    ("RULES", Content::Rules),
    ("STRATEGY", Content::Restriction),
    ("STARTTERM", Content::Restriction),
    ("COMMENT", Content::Remark),
    // It matters only for conditions, which are refused where they stand.
    ("CONDITIONTYPE", Content::Remark),
    ("EQUATIONS", Content::Refused),
    ("REPLACEMENT-MAP", Content::Refused),
    ("CONDITION", Content::Refused),
    ("PROBLEM", Content::Refused),
    ("FUN", Content::Refused),
];

pub(super) struct Section<'s> {
    pub title: Word<'s>,
    pub content: Content,
    /// The tokens after the title.
    pub body: Tokens<'s>,
}

fn content_of(title: &str) -> Option<Content> {
    TITLES.iter().find(|(known, _)| *known == title).map(|&(_, content)| content)
}

/// The known title that this one is, or is most likely a slip for.
fn nearest_title(title: &str) -> Option<(&'static str, Content)> {
    let title = format!("{title:.40}").to_ascii_uppercase();
    let distance = |known: &str| strsim::osa_distance(known, &title);
    // Such as `VARIABLES`, `SIGNATURE` and `THEORIES`.
    let shares_stem = |known: &str| title.starts_with(&known[..known.len().min(5)]);
    let near = TITLES.into_iter().filter(|(known, _)| distance(known) <= known.len() / 3 || shares_stem(known));
    near.min_by_key(|(known, _)| distance(known))
}

/// A misspelt title is an error if its section would matter, since a verdict on the rest would mislead.
fn classify(title: &Word<'_>) -> Result<Content> {
    let found = title.text;
    match nearest_title(found) {
        Some((known, content)) if known == found || content == Content::Remark => Ok(content),
        Some((known, _)) if known.eq_ignore_ascii_case(found) => {
            Err(syntax(format!("expected `{known}` in capitals, found `{found}`"), &title.span))
        }
        Some((known, _)) => Err(syntax(format!("expected `{known}`, found `{found:.40}`"), &title.span)),
        None => Ok(Content::Unknown),
    }
}

pub(super) fn sections(source: &str) -> Result<Vec<Section<'_>>> {
    let mut tokens = Tokens::at(source, 0);
    let mut sections = Vec::new();
    while !tokens.is_at_end() {
        tokens.expect("(")?;
        let title = tokens.name()?;
        let content = classify(&title)?;
        let rest = match content {
            Content::Remark | Content::Unknown => after_prose(tokens.clone()),
            _ => after_brackets(tokens.clone())?,
        };
        let rest = rest.ok_or_else(|| syntax("this section is not closed", &title.span))?;
        sections.push(Section { title, content, body: std::mem::replace(&mut tokens, rest) });
    }
    Ok(sections)
}

/// The tokens after the bracket that closes the open one.
fn after_brackets(mut tokens: Tokens<'_>) -> Result<Option<Tokens<'_>>> {
    let mut depth = 1_usize;
    while depth > 0 {
        // A full-width bracket would hide where the section ends, so the names are checked here already.
        tokens.names()?;
        match tokens.advance().text {
            "" => return Ok(None),
            "(" => depth += 1,
            ")" => depth -= 1,
            _ => {}
        }
    }
    Ok(Some(tokens))
}

/// The tokens after a section of free text, whose brackets need not match, as in `1) first` and `:-(`.
///
/// It ends at a `)` that the end of the file or another section follows. It reaches over a known section only
/// if that stands inside matching brackets, so a missing bracket is an error and loses no rules.
fn after_prose(mut tokens: Tokens<'_>) -> Option<Tokens<'_>> {
    let mut depth = 1_isize;
    let mut first_match = None;
    // Where the text ends if one of its brackets is never closed.
    let mut early_end = None;
    let mut has_section = false;
    while !tokens.is_at_end() {
        if first_match.is_some() && content_of(tokens.next.text).is_some() {
            break;
        }
        has_section |= title_ahead(&tokens).and_then(content_of).is_some();
        let token = tokens.advance();
        if token.text == "(" {
            depth += 1;
        } else if token.text == ")" {
            depth -= 1;
            let title = title_ahead(&tokens);
            let is_surely_over = tokens.is_at_end() || title.and_then(nearest_title).is_some();
            let starts_line = tokens.source[token.span.end..tokens.next.span.start].contains(is_line_end);
            let is_capitalized = |title: &str| title.bytes().all(|byte| byte.is_ascii_uppercase());
            if depth <= 0 {
                if is_surely_over || title.is_some_and(|title| starts_line || is_capitalized(title)) {
                    return Some(tokens);
                }
                first_match.get_or_insert_with(|| tokens.clone());
            } else if is_surely_over && !has_section {
                early_end.get_or_insert_with(|| tokens.clone());
            }
        }
    }
    first_match.or(early_end)
}

/// The name after the next token, if that is an opening bracket.
fn title_ahead<'s>(tokens: &Tokens<'s>) -> Option<&'s str> {
    let mut ahead = tokens.clone();
    (ahead.eat("(") && ahead.is_at_name()).then_some(ahead.next.text)
}
