//! The tokens of TPTP.

use logos::Logos;

use crate::layout::{skip_blank, take_line};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
#[logos(skip r"[ \t\r\n]+")]
#[logos(skip(r"[^!-~]", callback = skip_blank, priority = 0))]
#[logos(skip("[%#]", callback = take_line))]
#[logos(skip r"/\*([^*]|\*+[^*/])*\*+/")]
pub(crate) enum Token<'s> {
    #[regex(r"[()\[\],.:~&|=*>]|!=")]
    Fixed(&'s str),
    #[regex(r"=>|<=|<=>|<~>|~\||~&")]
    Binary(&'s str),
    #[regex("[!?]")]
    Quantifier(&'s str),
    #[regex(r"\p{Lu}[\p{L}\p{N}\p{M}_]*")]
    Variable(&'s str),
    #[regex(r"\$*[\p{Ll}\p{Lo}][\p{L}\p{N}\p{M}_]*")]
    #[regex(r"'([^'\\\n]|\\.)+'", |lexer| unquoted(lexer.slice()))]
    Functor(&'s str),
    /// A number or a distinct object.
    #[regex(r"[+-]?[0-9]+(/[0-9]+|(\.[0-9]+)?([eE][+-]?[0-9]+)?)")]
    #[regex(r#""([^"\\\n]|\\.)*""#)]
    Object(&'s str),
    /// A sign of an extension that eqkit lacks, with the name of that.
    #[regex(r"!>|\?\*", |_| "a polymorphic type")]
    #[token(":=", |_| "a definition with `:=`")]
    #[token("-->", |_| "a sequent")]
    #[token("<<", |_| "a subtype")]
    #[regex(r"[@^]", |_| "a higher-order term")]
    #[regex(r"[{}]", |_| "a non-classical connective")]
    Refused(&'s str),
}

pub(super) type Spanned<'s> = (usize, Token<'s>, usize);

/// A name keeps its quotes if it would be taken for a number, a distinct object or a defined word without them.
fn unquoted(quoted: &str) -> &str {
    let text = &quoted[1..quoted.len() - 1];
    if text.starts_with(|first: char| first.is_ascii_digit() || "+-\"$".contains(first)) { quoted } else { text }
}
