//! The language of the Rewrite Engines Competition, in its present dialect and that of 2018.

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    parser,
    "/rec/parser.rs"
);

use logos::Logos;

use crate::{Statement, SyntaxError, Tree, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
#[logos(skip r"[ \t\r\n\x0C\u{A0}\u{2000}-\u{200B}\u{202F}\u{3000}\u{FEFF}]+")]
#[logos(skip(r"[#%][^\n]*", allow_greedy = true))]
pub(crate) enum Token<'s> {
    #[regex(r#"#include[ \t]*"[^"\n]*"[^\n]*"#, |lexer| lexer.slice().split('"').nth(1), priority = 20, allow_greedy = true)]
    Include(&'s str),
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

/// Reads a file.
pub fn specification(source: &str) -> Result<Specification<'_>, SyntaxError> {
    let mut includes = Vec::new();
    let tokens = Token::lexer(source).spanned().filter_map(|(token, span)| match token {
        Ok(Token::Include(text)) => {
            includes.push(Import::File(Word { text, span }));
            None
        }
        Ok(Token::Fixed("META")) => {
            Some(Err(SyntaxError::new("a META section is a program, which eqkit does not run", span)))
        }
        Ok(token) => Some(Ok((span.start, token, span.end))),
        Err(()) => Some(Err(SyntaxError::stray(source, span))),
    });
    let plain = |terminal: &str| if terminal == "name" { "a name".into() } else { format!("`{terminal}`") };
    let parsed = parser::SpecificationParser::new().parse(&mut Tree::default(), tokens);
    let mut specification =
        parsed.map_err(|error| SyntaxError::from_parser(source, error, "the end of the file", plain))?;
    specification.imports.append(&mut includes);
    Ok(specification)
}
