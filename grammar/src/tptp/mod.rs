//! TPTP, in its forms CNF and FOF. A variable is a [`Kind::Name`](crate::Kind), and a number or a distinct object a `Numeral`.

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    parser,
    "/tptp/parser.rs"
);

use logos::Logos;

use crate::error::{Result, syntax, unsupported};
use crate::layout::{skip_blank, take_line};
use crate::pasted::Format;
use crate::{Expr, Span, SyntaxError, Tree, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
#[logos(skip r"[ \t\r\n]+")]
#[logos(skip(r"[^!-~]", callback = skip_blank, priority = 0))]
#[logos(skip("[%#]", callback = take_line))]
#[logos(skip r"/\*([^*]|\*+[^*/])*\*+/")]
pub(crate) enum Token<'s> {
    #[regex(r"[()\[\],.:~&|=]|!=")]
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
    #[regex(r#"[+-]?[0-9]+|"([^"\\\n]|\\.)*""#)]
    Object(&'s str),
}

/// A name keeps its quotes if it would be taken for a number, a distinct object or a defined word without them.
fn unquoted(quoted: &str) -> &str {
    let text = &quoted[1..quoted.len() - 1];
    if text.starts_with(|first: char| first.is_ascii_digit() || "+-\"$".contains(first)) { quoted } else { text }
}

/// One input of a file.
pub enum Input<'s> {
    /// A file, and the names of the formulas to take from it if not all.
    Include(Word<'s>, Option<Vec<Word<'s>>>),
    /// A formula. The operands of a quantifier are its variables and then its body.
    Formula {
        /// Its name.
        name: Word<'s>,
        /// Such as `axiom`.
        role: Word<'s>,
        /// Its nodes.
        tree: Tree<'s>,
        /// The last of them.
        root: Expr,
    },
}

type Spanned<'s> = (usize, Token<'s>, usize);

fn word<'s>(part: &[Spanned<'s>], place: &Span) -> Result<Word<'s>> {
    match *part {
        [(start, Token::Functor(text) | Token::Object(text), end)] => Ok(Word { text, span: start..end }),
        _ => Err(syntax("expected a name", &part.first().map_or(place.clone(), |first| first.0..first.2))),
    }
}

fn names<'s>(part: &[Spanned<'s>], place: &Span) -> Result<Vec<Word<'s>>> {
    match part {
        [(_, Token::Fixed("["), _), inner @ .., (_, Token::Fixed("]"), _)] => {
            inner.split(|own| own.1 == Token::Fixed(",")).map(|own| word(own, place)).collect()
        }
        _ => Err(syntax("expected a list of names", &part.first().map_or(place.clone(), |first| first.0..first.2))),
    }
}

/// Reads a file.
pub fn inputs(source: &str) -> Result<Vec<Input<'_>>> {
    let mut tokens = Token::lexer(source).spanned().map(|(token, span)| match token {
        Ok(token) => Ok((span.start, token, span.end)),
        Err(()) => Err(Format::Tptp.stray(source, span.start)),
    });
    let mut inputs = Vec::new();
    while let Some(first) = tokens.next().transpose()? {
        let (head, place) = (&source[first.0..first.2], first.0..first.2);
        match (head, tokens.next().transpose()?) {
            ("cnf" | "fof" | "include", Some((_, Token::Fixed("("), _))) => {}
            ("tff" | "thf" | "tcf" | "tpi", _) => return Err(unsupported(format!("the form `{head}`"), &place)),
            _ => return Err(syntax("expected `fof(`, `cnf(` or `include(`", &place)),
        }
        let (mut parts, mut depth) = (vec![Vec::new()], 0usize);
        loop {
            let token = match tokens.next() {
                // Annotations may have any signs.
                Some(Err(_)) if parts.len() > 3 => continue,
                next => next.ok_or_else(|| syntax("this input is not closed", &place))??,
            };
            match (token.1, depth) {
                (Token::Fixed(")"), 0) => break,
                (Token::Fixed(","), 0) => parts.push(Vec::new()),
                (own, _) => {
                    depth = (depth + usize::from(matches!(own, Token::Fixed("(" | "["))))
                        .saturating_sub(matches!(own, Token::Fixed(")" | "]")).into());
                    parts.last_mut().into_iter().for_each(|part| part.push(token));
                }
            }
        }
        if !matches!(tokens.next().transpose()?, Some((_, Token::Fixed("."), _))) {
            return Err(syntax("this input does not end in `).`", &place));
        }
        inputs.push(match (head, &parts[..]) {
            ("include", [file, selection @ ..]) => {
                let names = selection.first().map(|part| names(part, &place)).transpose()?;
                let path = word(file, &place)?;
                Input::Include(Word { text: path.text.trim_matches('\''), ..path }, names)
            }
            (_, [name, role, formula, ..]) if !formula.is_empty() => {
                let (mut tree, plain) = (Tree::default(), |terminal: &str| {
                    if terminal.len() > 2 { format!("a {terminal}") } else { format!("`{terminal}`") }
                });
                let root = parser::FormulaParser::new().parse(&mut tree, formula.iter().copied().map(Ok));
                let root =
                    root.map_err(|error| SyntaxError::from_parser(source, error, "the end of the formula", plain))?;
                Input::Formula { name: word(name, &place)?, role: word(role, &place)?, tree, root }
            }
            _ => return Err(syntax("expected a name, a role and a formula", &place)),
        });
    }
    Ok(inputs)
}
