//! TPTP, in its first-order forms: CNF, FOF, and with types TCF and TFF.
//!
//! A variable is a [`Kind::Name`](crate::Kind), a symbol is `Quoted`, and a number or a distinct object is a `Numeral`.

mod lexer;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    parser,
    "/tptp/parser.rs"
);

use logos::{Lexer, Logos};

use self::lexer::{Spanned, Token};
use crate::error::{Result, syntax, unsupported};
use crate::pasted::Format;
use crate::{Expr, Span, SyntaxError, Tree, Word};

const FORMS: [&str; 5] = ["cnf", "fof", "tcf", "tff", "include"];
const OTHER_FORMS: [&str; 2] = ["thf", "tpi"];

/// One input of a file.
pub enum Input<'s> {
    /// A file, and the names of the formulas to take from it if not all.
    Include(Word<'s>, Option<Vec<Word<'s>>>),
    /// A formula with its role.
    Formula(Formula<'s>),
    /// A type or a symbol, under the role `type`.
    Declaration(Declaration<'s>),
}

/// An annotated formula. The operands of a quantifier are its variables, each perhaps `Sorted`, and then its body.
pub struct Formula<'s> {
    /// Its name.
    pub name: Word<'s>,
    /// Such as `axiom`.
    pub role: Word<'s>,
    /// Whether its form is TCF or TFF.
    pub is_typed: bool,
    /// Its nodes.
    pub tree: Tree<'s>,
    /// The last of them.
    pub root: Expr,
}

/// `symbol: (argument * ...) > result`. The result `$tType` makes the symbol a type.
pub struct Declaration<'s> {
    /// The name of the input.
    pub name: Word<'s>,
    /// What is declared.
    pub symbol: Word<'s>,
    /// The types of its arguments.
    pub arguments: Vec<Word<'s>>,
    /// The type of its result.
    pub result: Word<'s>,
}

/// Whether the first thing after the comments of a text is the start of an input.
pub fn starts_with_input(source: &str) -> bool {
    let mut lexer = Token::lexer(source);
    let is_form = |word| FORMS.contains(&word) || OTHER_FORMS.contains(&word);
    matches!(lexer.next(), Some(Ok(Token::Functor(word))) if is_form(word))
        && lexer.next() == Some(Ok(Token::Fixed("(")))
}

/// Reads a file.
pub fn inputs(source: &str) -> Result<Vec<Input<'_>>> {
    let mut lexer = Token::lexer(source);
    let mut inputs = Vec::new();
    while let Some((start, _, end)) = next(&mut lexer)? {
        let form = Word { text: &source[start..end], span: start..end };
        if OTHER_FORMS.contains(&form.text) {
            return Err(unsupported(format!("the form `{}`", form.text), &form.span));
        }
        let second = next(&mut lexer)?;
        if !FORMS.contains(&form.text) || !matches!(second, Some((_, Token::Fixed("("), _))) {
            return Err(syntax("expected `fof(`, `cnf(`, `tff(`, `tcf(` or `include(`", &form.span));
        }
        let fields = fields(&mut lexer, &form.span)?;
        inputs.push(input(source, &form, &fields)?);
    }
    Ok(inputs)
}

fn next<'s>(lexer: &mut Lexer<'s, Token<'s>>) -> Result<Option<Spanned<'s>>> {
    match lexer.next() {
        None => Ok(None),
        Some(Ok(token)) => Ok(Some((lexer.span().start, token, lexer.span().end))),
        Some(Err(())) => Err(Format::Tptp.stray(lexer.source(), lexer.span().start).into()),
    }
}

/// The tokens up to the `).` of an input, split at its outermost commas.
fn fields<'s>(lexer: &mut Lexer<'s, Token<'s>>, place: &Span) -> Result<Vec<Vec<Spanned<'s>>>> {
    let mut fields = Vec::new();
    let mut field = Vec::new();
    let mut depth = 0_usize;
    loop {
        // The annotations after the name, the role and the formula may have any signs.
        let is_annotation = fields.len() >= 3;
        let (start, token, end) = match next(lexer) {
            Err(_) if is_annotation => continue,
            next => next?.ok_or_else(|| syntax("this input is not closed", place))?,
        };
        match token {
            Token::Fixed(")") if depth == 0 => break,
            Token::Fixed(",") if depth == 0 => {
                fields.push(std::mem::take(&mut field));
                continue;
            }
            Token::Refused(construct) if !is_annotation => return Err(unsupported(construct, &(start..end))),
            Token::Functor(word) if word.starts_with("$let") && !is_annotation => {
                return Err(unsupported(format!("`{word}`"), &(start..end)));
            }
            Token::Fixed("(" | "[") => depth += 1,
            Token::Fixed(")" | "]") => depth = depth.saturating_sub(1),
            _ => {}
        }
        field.push((start, token, end));
    }
    fields.push(field);
    match next(lexer)? {
        Some((_, Token::Fixed("."), _)) => Ok(fields),
        _ => Err(syntax("this input does not end in `).`", place)),
    }
}

fn input<'s>(source: &'s str, form: &Word<'s>, fields: &[Vec<Spanned<'s>>]) -> Result<Input<'s>> {
    let place = &form.span;
    match (form.text, fields) {
        ("include", [file, selection @ ..]) => {
            let names = selection.first().map(|field| names(field, place)).transpose()?;
            let path = word(file, place)?;
            Ok(Input::Include(Word { text: path.text.trim_matches('\''), ..path }, names))
        }
        (_, [name, role, body, ..]) if !body.is_empty() => {
            let name = word(name, place)?;
            let role = word(role, place)?;
            let is_typed = matches!(form.text, "tcf" | "tff");
            if is_typed && role.text == "type" {
                return declaration(name, body).map(Input::Declaration);
            }
            let mut tree = Tree::default();
            let plain = |terminal: &str| {
                if terminal.len() > 2 { format!("a {terminal}") } else { format!("`{terminal}`") }
            };
            let root = parser::FormulaParser::new().parse(&mut tree, body.iter().copied().map(Ok));
            let root =
                root.map_err(|error| SyntaxError::from_parser(source, error, "the end of the formula", plain))?;
            Ok(Input::Formula(Formula { name, role, is_typed, tree, root }))
        }
        _ => Err(syntax("expected a name, a role and a formula", place)),
    }
}

/// A first-order type has at most one `>`, so its brackets say nothing.
fn declaration<'s>(name: Word<'s>, body: &[Spanned<'s>]) -> Result<Declaration<'s>> {
    let tokens = Vec::from_iter(body.iter().copied().filter(|(_, token, _)| !matches!(token, Token::Fixed("(" | ")"))));
    let [(start, Token::Functor(text), end), (_, Token::Fixed(":"), _), rank @ ..] = &tokens[..] else {
        return Err(syntax("expected a name, `:` and a type", &start_of(body, &name.span)));
    };
    let symbol = Word { text, span: *start..*end };
    let type_name = |tokens: &[Spanned<'s>]| match tokens {
        [(_, Token::Functor(_), _)] => word(tokens, &symbol.span),
        [(start, Token::Fixed("["), end), ..] => Err(unsupported("a tuple", &(*start..*end))),
        _ => Err(syntax("expected the name of a type", &start_of(tokens, &symbol.span))),
    };
    let (arguments, result) = match Vec::from_iter(rank.split(|(_, token, _)| *token == Token::Fixed(">")))[..] {
        [result] => (Vec::new(), type_name(result)?),
        [arguments, result] => {
            let factors = arguments.split(|(_, token, _)| *token == Token::Fixed("*"));
            (factors.map(type_name).collect::<Result<_>>()?, type_name(result)?)
        }
        _ => return Err(unsupported("a type with more than one `>`", &symbol.span)),
    };
    Ok(Declaration { name, symbol, arguments, result })
}

/// The place of the first token, or else `fallback`.
fn start_of(tokens: &[Spanned<'_>], fallback: &Span) -> Span {
    tokens.first().map_or(fallback.clone(), |&(start, _, end)| start..end)
}

fn word<'s>(field: &[Spanned<'s>], place: &Span) -> Result<Word<'s>> {
    match *field {
        [(start, Token::Functor(text) | Token::Object(text), end)] => Ok(Word { text, span: start..end }),
        _ => Err(syntax("expected a name", &start_of(field, place))),
    }
}

fn names<'s>(field: &[Spanned<'s>], place: &Span) -> Result<Vec<Word<'s>>> {
    match field {
        [(_, Token::Fixed("["), _), inner @ .., (_, Token::Fixed("]"), _)] => {
            inner.split(|(_, token, _)| *token == Token::Fixed(",")).map(|name| word(name, place)).collect()
        }
        _ => Err(syntax("expected a list of names", &start_of(field, place))),
    }
}
