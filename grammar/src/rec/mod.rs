//! The language of the Rewrite Engines Competition, in its present dialect and that of 2018.

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    parser,
    "/rec/parser.rs"
);

use logos::Logos;

use crate::layout::{is_space, skip_blank, take_line};
use crate::pasted::Format;
use crate::{Span, Statement, SyntaxError, Tree, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
#[logos(skip r"[ \t\r\n]+")]
#[logos(skip(r"[^!-~]", callback = skip_blank, priority = 0))]
pub(crate) enum Token<'s> {
    /// It may be an `#include`.
    #[regex("[#%]", take_line)]
    Comment,
    #[regex("REC-SPEC|SORTS|CONS|OPNS|VARS|RULES|EVAL|META|END-SPEC|and-if|if", priority = 20)]
    #[regex(r"[(),;:=]|->|<>")]
    #[regex("→", |_| "->")]
    #[regex("-><-", |_| "=")]
    #[regex("->/<-|≠", |_| "<>")]
    Fixed(&'s str),
    #[regex(r#"[\p{L}\p{N}_][\p{L}\p{N}\p{M}_'"]*"#)]
    Name(&'s str),
}

/// A specification that another one builds on.
#[derive(Clone, Debug)]
pub enum Import<'s> {
    /// By its name, after the colon of the header.
    Named(Word<'s>),
    /// By its file, in an `#include`.
    File(Word<'s>),
}

/// A file, as the statements that it amounts to. Each term under `EVAL` is a `reduce`.
#[derive(Clone, Debug)]
pub struct Specification<'s> {
    /// What must be read first.
    pub imports: Vec<Import<'s>>,
    /// Its own declarations, rules and terms.
    pub statements: Vec<Statement<'s>>,
}

/// The file of a comment that is an `#include`.
fn included<'s>(source: &'s str, span: Span) -> Result<Option<Import<'s>>, SyntaxError> {
    let Some(rest) = source[span.clone()].strip_prefix("#include") else { return Ok(None) };
    let rest = rest.trim_start_matches(is_space);
    let start = span.end - rest.len();
    match rest.strip_prefix('"').map(|inner| inner.split_once('"')) {
        Some(Some((text, _))) => Ok(Some(Import::File(Word { text, span }))),
        Some(None) => Err(Format::Rec.stray(source, start)),
        None => Format::Rec.check_name(source, &(start..start + rest.ceil_char_boundary(1))).map(|()| None),
    }
}

/// Reads a file.
pub fn specification(source: &str) -> Result<Specification<'_>, SyntaxError> {
    // A stray character comes first, since it may have cut a keyword short.
    let (mut includes, mut tokens) = (Vec::new(), Vec::new());
    for (token, span) in Token::lexer(source).spanned() {
        match token.map_err(|()| Format::Rec.stray(source, span.start))? {
            Token::Comment => includes.extend(included(source, span)?),
            Token::Fixed("META") => {
                return Err(SyntaxError::new("a META section is a program, which eqkit does not run", span));
            }
            token => tokens.push((span.start, token, span.end)),
        }
    }
    let plain = |terminal: &str| if terminal == "name" { "a name".into() } else { format!("`{terminal}`") };
    let parsed = parser::SpecificationParser::new().parse(&mut Tree::default(), tokens.into_iter().map(Ok));
    let mut specification =
        parsed.map_err(|error| SyntaxError::from_parser(source, error, "the end of the file", plain))?;
    specification.imports.append(&mut includes);
    Ok(specification)
}
