//! The tokens of `.eq` text.

use logos::Logos;

use crate::layout::{skip_blank, take_line};

/// A token. An operator carries its ASCII spelling.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
#[logos(skip r"[ \t\r]+")]
#[logos(skip(r"[^!-~]", callback = skip_blank, priority = 0))]
#[expect(missing_docs, reason = "the patterns say what each token is")]
pub enum Token<'s> {
    #[token("#", take_line)]
    Comment,
    #[regex(r"[\n\u{2028}\u{2029}]")]
    Newline,
    // A raised digit is no part of a name, or `x²` would be taken for one.
    #[regex(r"[\p{L}_][[\p{L}\p{N}\p{M}_']--[⁰¹²³⁴-⁹]]*")]
    Name(&'s str),
    #[regex(r"`[^`\n]+`", inner)]
    Quoted(&'s str),
    #[regex(r#""[^"\n]*""#, inner)]
    Text(&'s str),
    #[regex(r"\[[^\]\n]+\]", |lexer| inner(lexer).trim())]
    Label(&'s str),
    #[regex(r"[0-9]+(\.[0-9]+)?")]
    Numeral(&'s str),
    #[regex(r"0b[01]+")]
    Binary(&'s str),
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token(",")]
    Comma,
    #[token(":")]
    Colon,
    #[token(";")]
    Semicolon,
    #[token(":=")]
    Becomes,
    #[regex("->|→|⟶")]
    Arrow,
    #[regex("=>|⇒")]
    Implies,
    #[token("∨")]
    Or,
    #[token("∧")]
    And,
    #[token("¬")]
    Not,
    #[token("=")]
    Equals,
    #[regex("!=|≠", |_| "!=")]
    #[regex("<=|≤", |_| "<=")]
    #[regex(">=|≥", |_| ">=")]
    #[regex("<|>")]
    Relation(&'s str),
    #[token("|")]
    Bar,
    #[token("||")]
    Bars,
    #[regex("&&?")]
    Meet(&'s str),
    #[regex(r"::|\+\+|@")]
    Cons(&'s str),
    #[token("+")]
    Plus,
    #[regex("-|−")]
    Minus,
    #[regex(r"\*|×|·|⋅", |_| "*")]
    #[regex("/|%")]
    Times(&'s str),
    #[regex("~|!")]
    Prefix(&'s str),
    #[token("^")]
    Power,
    /// The first name of a statement.
    Command(&'s str),
    /// A name that is a whole argument, which spares the parser every level of precedence.
    Argument(&'s str),
    /// The `if` before the conditions of a rule.
    If,
    Priority,
    Where,
    /// A `:=` before a strategy and its `to`.
    BecomesResult,
    To,
    From,
    /// The `if` of a conditional term.
    When,
    Then,
    Else,
    /// Stands where the last branch of a conditional term ends, which is as late as can be.
    EndIf,
}

fn inner<'s>(lexer: &logos::Lexer<'s, Token<'s>>) -> &'s str {
    &lexer.slice()[1..lexer.slice().len() - 1]
}

impl Token<'_> {
    /// Whether a term can end with this token.
    pub(super) fn ends_operand(self) -> bool {
        matches!(
            self,
            Self::Name(_) | Self::Argument(_) | Self::Quoted(_) | Self::Numeral(_) | Self::Binary(_) | Self::Close
        )
    }

    /// Whether an expression before this token cannot go on after it.
    pub(super) fn ends_expression(self) -> bool {
        matches!(
            self,
            Self::Close
                | Self::CloseBrace
                | Self::Comma
                | Self::Colon
                | Self::Becomes
                | Self::Arrow
                | Self::If
                | Self::Priority
                | Self::Where
                | Self::To
                | Self::Then
                | Self::Else
        )
    }

    /// Whether a statement can end with this token.
    pub(super) fn ends_statement(self) -> bool {
        self.ends_operand() || matches!(self, Self::Command(_) | Self::Text(_) | Self::Label(_) | Self::CloseBrace)
    }

    pub(super) fn starts_operand(self) -> bool {
        (self.ends_operand() && self != Self::Close)
            || matches!(self, Self::Open | Self::Minus | Self::Prefix(_) | Self::Not)
    }
}

/// The tokens of a text with their places; `None` for what is no token.
pub fn tokens(source: &str) -> impl Iterator<Item = (Option<Token<'_>>, crate::Span)> {
    Token::lexer(source).spanned().map(|(token, span)| (token.ok(), span))
}
