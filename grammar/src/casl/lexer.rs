//! CASL's tokens, comments and annotations.

use logos::{Lexer, Logos};

use crate::error::{Result, syntax, unsupported};
use crate::layout::{is_blank, skip_blank, take_line};
use crate::pasted::Format;
use crate::{Span, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
#[logos(skip r"[ \t\r\n]+")]
#[logos(skip(r"[^!-~]", callback = skip_blank, priority = 0))]
pub(crate) enum Token<'s> {
    #[regex("spec|end|then|and|free|generated|forall|assoc|comm|idem|unit", priority = 20)]
    #[regex("(sort|op|pred|type|var|axiom)s?", |lexer| lexer.slice().trim_end_matches('s'), priority = 20)]
    #[regex(r"[()\[\]{},;:.*=|<]|->|::=|:\?|<=>", priority = 20)]
    #[token("·", |_| ".", priority = 20)]
    #[token("×", |_| "*", priority = 20)]
    Fixed(&'s str),
    #[regex(r"[\p{L}0-9][\p{L}\p{M}0-9'₀-₉]*(_[\p{L}\p{M}0-9'₀-₉]+)*")]
    Name,
    #[regex(r"[-+*/\\&=<>!?:.$@#^~|¡¿×÷£©±¶§¹²³·¢°¬]+|__|=e=")]
    Sign,
    /// The start of a comment or an annotation. Of these, only labels reach the parser.
    #[token("%")]
    Label,
}

/// What an annotation says about parsing, with the tokens of its body.
pub(super) struct Annotation<'s> {
    pub name: &'s str,
    pub body: Vec<Word<'s>>,
    pub span: Span,
}

#[derive(Default)]
pub(super) struct Text<'s> {
    pub tokens: Vec<Token<'s>>,
    /// The text and the place of each token.
    pub words: Vec<Word<'s>>,
    pub annotations: Vec<Annotation<'s>>,
    /// Whether a `%{` was found that is closed only if such comments do not nest.
    has_flat_comments: bool,
}

fn refused(word: &str) -> Option<&'static str> {
    Some(match word {
        "->?" => "a partial function (`->?`)",
        "def" | "=e=" => "a test of definedness",
        "exists" => "an existential quantifier",
        "in" => "a membership (`in`)",
        "as" => "a cast to a subsort (`as`)",
        "with" => "a renaming (`with`)",
        "hide" | "reveal" | "local" => "hiding",
        "from" => "an import from another library (`from`)",
        "view" => "a view",
        "closed" => "a closed specification",
        "arch" => "an architectural specification",
        _ => return None,
    })
}

/// Moves past a closing text, and returns the place of what came before it.
fn enclosed<'s>(lexer: &mut Lexer<'s, Token<'s>>, opening: usize, closing: &str) -> Result<Span> {
    let unclosed = || syntax(format!("this `%` is not closed by `{closing}`"), &lexer.span());
    let length = lexer.remainder()[opening..].find(closing).ok_or_else(unclosed)?;
    let start = lexer.span().end + opening;
    lexer.bump(opening + length + closing.len());
    Ok(start..start + length)
}

/// Moves past a comment that may have others of its kind in it, and returns whether it is closed.
fn skip_nested<'s>(lexer: &mut Lexer<'s, Token<'s>>, opening: &str, closing: &str) -> bool {
    let text = &lexer.source().as_bytes()[lexer.span().start..];
    let mut depth = 0_usize;
    let mut position = 0;
    while position < text.len() {
        if text[position..].starts_with(opening.as_bytes()) {
            depth += 1;
            position += opening.len();
        } else if text[position..].starts_with(closing.as_bytes()) {
            depth -= 1;
            position += closing.len();
            if depth == 0 {
                lexer.bump(position - lexer.span().len());
                return true;
            }
        } else {
            position += 1;
        }
    }
    false
}

/// Moves past the name of a library or a logic, or a version. These have signs such as `/` and `.` in them.
fn take_name<'s>(lexer: &mut Lexer<'s, Token<'s>>) -> Word<'s> {
    let rest = lexer.remainder().trim_start_matches(is_blank);
    let text = rest.split(|sign| is_blank(sign) || sign == '%').next().unwrap_or("");
    let start = lexer.source().len() - rest.len();
    lexer.bump(start + text.len() - lexer.span().end);
    Word { text, span: start..start + text.len() }
}

/// Hets lets a library name its logic. A sublogic follows after a dot, as in `CASL.FOL=`.
fn check_logic(name: &Word<'_>) -> Result<()> {
    match name.text.split('.').next() {
        Some("CASL") => Ok(()),
        Some("") => Err(syntax("expected the name of a logic", &name.span)),
        _ => Err(unsupported(format!("the logic `{:.40}`", name.text), &name.span)),
    }
}

fn skip_line<'s>(lexer: &mut Lexer<'s, Token<'s>>) -> Span {
    let start = lexer.span().end;
    take_line(lexer);
    start..lexer.span().end
}

impl<'s> Text<'s> {
    pub fn new(source: &'s str) -> Result<Self> {
        let (mut text, mut lexer) = (Self::default(), Token::lexer(source));
        while let Some(token) = lexer.next() {
            let (word, span) = (lexer.slice(), lexer.span());
            if let Some(construct) = refused(word) {
                return Err(unsupported(construct, &span));
            }
            let is_operand = |last: &Word<'_>| matches!(last.text, "(" | "=>" | "<=>" | "/\\" | "\\/" | "if" | "not");
            if word == "forall" && text.words.last().is_some_and(is_operand) {
                return Err(unsupported("a quantifier inside a formula", &span));
            }
            match token.map_err(|()| Format::Casl.stray(source, span.start))? {
                Token::Label => text.annotation(&mut lexer)?,
                _ if matches!(word, "library" | "version") && text.tokens.is_empty() => _ = take_name(&mut lexer),
                _ if word == "logic" && text.is_between_specifications(&lexer) => check_logic(&take_name(&mut lexer))?,
                token @ Token::Fixed(".") => text.push(token, ".", span),
                token => text.push(token, if word == "¬" { "not" } else { word }, span),
            }
        }
        Ok(text)
    }

    /// Whether the present word and the name after it stand outside all specifications, whose `end` is optional.
    fn is_between_specifications(&self, lexer: &Lexer<'s, Token<'s>>) -> bool {
        let mut ahead = lexer.clone();
        let is_logic_name = take_name(&mut ahead).text.starts_with(char::is_uppercase);
        matches!(self.tokens.last(), None | Some(Token::Fixed("end")))
            || (is_logic_name && ahead.next() == Some(Ok(Token::Fixed("spec"))))
    }

    fn push(&mut self, token: Token<'s>, text: &'s str, span: Span) {
        self.tokens.push(token);
        self.words.push(Word { text, span });
    }

    fn annotation(&mut self, lexer: &mut Lexer<'s, Token<'s>>) -> Result<()> {
        let (source, rest) = (lexer.source(), lexer.remainder());
        let name = &rest[..rest.find(|sign: char| !sign.is_alphanumeric() && sign != '_').unwrap_or(rest.len())];
        match (name, rest[name.len()..].chars().next()) {
            ("", Some('%')) => _ = skip_line(lexer),
            ("", Some('{')) => {
                if self.has_flat_comments || !skip_nested(lexer, "%{", "}%") {
                    self.has_flat_comments = true;
                    enclosed(lexer, 1, "}%")?;
                }
            }
            ("", Some('[')) => {
                if !skip_nested(lexer, "%[", "]%") {
                    return Err(syntax("this `%` is not closed by `]%`", &lexer.span()));
                }
            }
            ("", Some('(')) => {
                let label = source[enclosed(lexer, 1, ")%")?].trim();
                self.push(Token::Label, label, lexer.span());
            }
            ("", _) => return Err(syntax("expected a comment, a label or an annotation after `%`", &lexer.span())),
            ("implied" | "implies", _) => {
                lexer.bump(name.len());
                self.push(Token::Fixed(lexer.slice()), lexer.slice(), lexer.span());
            }
            // These claim something of an extension, which may follow on the same line.
            ("def" | "cons" | "mono" | "mcons" | "ccons" | "wdef", _) => lexer.bump(name.len()),
            (_, next) => {
                lexer.bump(name.len());
                let body = if next == Some('(') { enclosed(lexer, 1, ")%")? } else { skip_line(lexer) };
                let spans = Token::lexer(&source[body.clone()]).spanned().map(|(_, span)| span);
                let spans = spans.map(|span| body.start + span.start..body.start + span.end);
                let body = spans.map(|span| Word { text: &source[span.clone()], span }).collect();
                self.annotations.push(Annotation { name, body, span: lexer.span() });
            }
        }
        Ok(())
    }

    /// The words within a stretch of the text.
    pub fn within(&self, span: &Span) -> &[Word<'s>] {
        let index = |position| self.words.partition_point(|word| word.span.start < position);
        &self.words[index(span.start)..index(span.end)]
    }
}
