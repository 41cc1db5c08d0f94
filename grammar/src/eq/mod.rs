//! The `.eq` language. It is read one statement at a time, so a mistake stops nothing before it.

mod lexer;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    parser,
    "/eq/parser.rs"
);

use std::iter::Peekable;

pub use lexer::{Token, tokens};
use logos::{Logos, SpannedIter};

use crate::{Expr, Remedy, Span, Statement, SyntaxError, Tree, is_line_end};

/// The words that start a statement.
pub const COMMANDS: [&str; 42] = [
    "analyze",
    "apply",
    "assume",
    "check",
    "complete",
    "confluent",
    "data",
    "equal",
    "graph",
    "help",
    "inferred",
    "lint",
    "load",
    "match",
    "op",
    "pairs",
    "pop",
    "precedence",
    "profile",
    "prove",
    "push",
    "quit",
    "redexes",
    "reduce",
    "reload",
    "reset",
    "rule",
    "save",
    "search",
    "set",
    "show",
    "sort",
    "step",
    "strategy",
    "take",
    "terminates",
    "theory",
    "tour",
    "unify",
    "use",
    "var",
    "why",
];

/// How a chain of one infix operator groups.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grouping {
    /// `a - b - c` is `(a - b) - c`.
    Left,
    /// `a ^ b ^ c` is `a ^ (b ^ c)`.
    Right,
}

/// The precedence and grouping of an infix operator on terms. Prefix operators have precedence 70.
pub fn infix(text: &str) -> Option<(u8, Grouping)> {
    Some(match text {
        "|" | "||" => (20, Grouping::Left),
        "&" | "&&" => (30, Grouping::Left),
        "::" | "++" | "@" => (40, Grouping::Right),
        "+" | "-" => (50, Grouping::Left),
        "*" | "/" | "%" => (60, Grouping::Left),
        "^" => (80, Grouping::Right),
        _ => return None,
    })
}

/// Whether a text is a prefix operator.
pub fn is_prefix(text: &str) -> bool {
    matches!(text, "-" | "~" | "!")
}

/// The one token that a whole text is.
pub fn sole_token(text: &str) -> Option<Token<'_>> {
    tokens(text).next().filter(|(_, span)| *span == (0..text.len()))?.0
}

/// The most tokens in a statement. Its tree is built before any memory limit applies.
const LONGEST: usize = 1 << 25;

type Spanned<'s> = (usize, Token<'s>, usize);

/// The conditional terms that are open: where each starts, inside how many brackets, and whether its `else` has come.
#[derive(Default)]
struct Conditionals(Vec<(Span, usize, bool)>);

impl Conditionals {
    fn unfinished(&self) -> Option<Span> {
        self.0.iter().rfind(|open| !open.2).map(|open| open.0.clone())
    }

    /// Ends those in their last branch that are inside `depth` brackets.
    fn close(&mut self, depth: usize, line: &mut Vec<Spanned<'_>>) {
        let end = line.last().map_or(0, |last| last.2);
        while self.0.pop_if(|open| open.1 == depth && open.2).is_some() {
            line.push((end, Token::EndIf, end));
        }
    }

    fn read(&mut self, token: Token<'_>, span: &Span, depth: usize, line: &mut Vec<Spanned<'_>>) {
        if token.ends_expression() {
            self.close(depth, line);
        }
        match (token, self.0.last_mut()) {
            (Token::When, _) => self.0.push((span.clone(), depth, false)),
            (Token::Else, Some(open)) => open.2 = true,
            _ => {}
        }
    }
}

/// The statements of a text. After an error there are no more.
pub struct Statements<'s> {
    source: &'s str,
    tokens: Peekable<SpannedIter<'s, Token<'s>>>,
}

impl<'s> Statements<'s> {
    /// Starts at the beginning of a text.
    pub fn new(source: &'s str) -> Self {
        Self { source, tokens: Token::lexer(source).spanned().peekable() }
    }

    /// The tokens up to the end of a line that leaves nothing open.
    fn line(&mut self, has_command: bool) -> Result<Vec<Spanned<'s>>, SyntaxError> {
        let (mut line, mut brackets) = (Vec::<Spanned<'s>>::new(), Vec::new());
        let mut conditionals = Conditionals::default();
        while let Some((token, span)) = self.tokens.next() {
            let previous = line.last().map(|last| last.1);
            let token = match token.map_err(|()| SyntaxError::stray(self.source, span.clone()))? {
                Token::Newline
                    if brackets.is_empty()
                        && conditionals.unfinished().is_none()
                        && previous.is_some_and(Token::ends_statement)
                        && !self.continues_rule(&line) =>
                {
                    conditionals.close(0, &mut line);
                    return Ok(line);
                }
                Token::Newline | Token::Comment => continue,
                Token::Name(word) if previous.is_none() && has_command => Token::Command(word),
                Token::Name(word) if self.is_argument(&line, &brackets) => Token::Argument(word),
                Token::Name(word) => self.keyword(word, &span, previous.is_some_and(Token::ends_operand), &line),
                token => token,
            };
            conditionals.read(token, &span, brackets.len(), &mut line);
            match token {
                Token::To => {
                    let starts_clause = |earlier: &&mut Spanned<'s>| matches!(earlier.1, Token::Becomes | Token::To);
                    if let Some((_, sign @ Token::Becomes, _)) = line.iter_mut().rfind(starts_clause) {
                        *sign = Token::BecomesResult;
                    }
                }
                Token::Open | Token::OpenBrace => {
                    let has_terms = !matches!(
                        line.first(),
                        Some((_, Token::Command("op" | "inferred" | "var" | "data" | "theory"), _))
                    );
                    brackets
                        .push((span.clone(), has_terms && matches!(previous, Some(Token::Name(_) | Token::Quoted(_)))));
                }
                Token::Close | Token::CloseBrace if brackets.pop().is_none() => {
                    return Err(SyntaxError::new("this bracket closes nothing", span));
                }
                _ => {}
            }
            if line.len() >= LONGEST {
                return Err(SyntaxError::new(format!("a statement has at most {LONGEST} tokens"), span));
            }
            line.push((span.start, token, span.end));
        }
        let error = match (brackets.pop(), line.last()) {
            (Some((bracket, _)), _) => SyntaxError::new("this bracket is never closed", bracket),
            (_, Some(&(start, last, end))) if !last.ends_statement() => {
                SyntaxError::new(format!("expected more after `{}`", &self.source[start..end]), start..end)
            }
            _ if let Some(start) = conditionals.unfinished() => {
                SyntaxError::new("this `if` needs `then` and `else`", start)
            }
            _ => {
                conditionals.close(0, &mut line);
                return Ok(line);
            }
        };
        Err(SyntaxError { remedy: Some(Remedy::MoreText), ..error })
    }

    /// No statement starts with `if` or `where`, so a line that does goes on with the rule before it.
    fn continues_rule(&mut self, line: &[Spanned<'s>]) -> bool {
        matches!(line.first(), Some((_, Token::Command("rule" | "step"), _)))
            && matches!(self.tokens.peek(), Some((Ok(Token::Name("if" | "where")), _)))
    }

    /// Whether the name just read is all of one argument. Each open bracket says whether it is of a call.
    fn is_argument(&mut self, line: &[Spanned<'s>], brackets: &[(Span, bool)]) -> bool {
        matches!((line.last(), brackets.last()), (Some((_, Token::Open | Token::Comma, _)), Some((_, true))))
            && matches!(self.tokens.peek(), Some((Ok(Token::Comma | Token::Close), _)))
    }

    /// No word is reserved: each is a keyword only where a name cannot stand.
    fn keyword(&mut self, word: &'s str, span: &Span, follows_operand: bool, line: &[Spanned<'s>]) -> Token<'s> {
        let has_terms = !matches!(
            line.first(),
            Some((
                _,
                Token::Command(
                    "op" | "inferred" | "var" | "sort" | "data" | "set" | "help" | "precedence" | "strategy"
                ),
                _
            ))
        );
        let governs = |(next, place): &(Result<Token<'s>, ()>, Span)| {
            next.is_ok_and(|next| next.starts_operand() && (next != Token::Open || place.start > span.end))
        };
        match (word, follows_operand) {
            _ if !has_terms => Token::Name(word),
            ("and", true) => Token::And,
            ("or", true) => Token::Or,
            ("if", true) => Token::If,
            ("where", true) => Token::Where,
            ("to", true) => Token::To,
            ("from", false)
                if matches!(line, [(_, Token::Command("graph"), _)]) && self.tokens.peek().is_some_and(governs) =>
            {
                Token::From
            }
            ("priority", true) => Token::Priority,
            ("then", true) => Token::Then,
            ("else", true) => Token::Else,
            ("div" | "mod", true) => Token::Times(word),
            ("if", false) if self.tokens.peek().is_some_and(governs) => Token::When,
            ("not", false) if self.tokens.peek().is_some_and(governs) => Token::Not,
            _ => Token::Name(word),
        }
    }

    fn statement(&mut self) -> Result<Option<Statement<'s>>, SyntaxError> {
        let line = self.line(true)?;
        let (Some(&(start, first, first_end)), Some(&(_, _, end))) = (line.first(), line.last()) else {
            return Ok(None);
        };
        if !matches!(first, Token::Command(word) if COMMANDS.contains(&word)) {
            let error = SyntaxError::expected("a command", &self.source[start..first_end], "", start..first_end);
            return Err(SyntaxError { remedy: Some(Remedy::Command), ..error });
        }
        let mut tree = Tree::default();
        let parsed = parser::CommandParser::new().parse(self.source, &mut tree, line.into_iter().map(Ok));
        let command =
            parsed.map_err(|error| SyntaxError::from_parser(self.source, error, "the end of the line", plain))?;
        Ok(Some(Statement { command, tree, span: start..end }))
    }
}

impl<'s> Iterator for Statements<'s> {
    type Item = Result<Statement<'s>, SyntaxError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.statement().inspect_err(|_| *self = Self::new("")).transpose()
    }
}

/// How much of a text, which ends with a line and may go on, is statements that no further line can continue.
///
/// A mistake that no further line can mend makes it all of the text.
pub fn finished_length(source: &str) -> usize {
    let mut statements = Statements::new(source);
    let mut finished = 0;
    loop {
        let line = match statements.line(true) {
            Ok(line) if !line.is_empty() => line,
            Err(error) if error.remedy == Some(Remedy::MoreText) => return finished,
            _ => return source.len(),
        };
        finished = match statements.tokens.peek() {
            Some((_, next)) => source[..next.start].trim_end_matches(|sign| !is_line_end(sign)).len(),
            // The next line may start with `if` or `where`.
            None if matches!(line[0].1, Token::Command("rule" | "step")) => return finished,
            None => return source.len(),
        };
    }
}

/// Reads a text that is one term or formula.
pub fn expression(source: &str) -> Result<(Tree<'_>, Expr), SyntaxError> {
    let (mut statements, mut tree) = (Statements::new(source), Tree::default());
    let mut line = statements.line(false)?;
    line.extend(statements.line(false)?);
    let root = parser::ExprParser::new().parse(source, &mut tree, line.into_iter().map(Ok));
    Ok((tree, root.map_err(|error| SyntaxError::from_parser(source, error, "the end of the text", plain))?))
}

/// Reads a text that is one sort.
pub fn sort(source: &str) -> Result<crate::SortName<'_>, SyntaxError> {
    let line = Statements::new(source).line(false)?;
    let sort = parser::SortParser::new().parse(source, &mut Tree::default(), line.into_iter().map(Ok));
    sort.map_err(|error| SyntaxError::from_parser(source, error, "the end of the text", plain))
}

fn plain(terminal: &str) -> String {
    match terminal {
        "name" | "argument" | "quoted" => "a name".into(),
        "numeral" | "binary" => "a number".into(),
        "text" => "a file name in double quotes".into(),
        "label" => "a `[name]`".into(),
        ":= strategy" => "`:=`".into(),
        "when" => "`if`".into(),
        "end" => "the end of the `else` branch".into(),
        "=>" | "or" | "and" | "not" | "relation" | "|" | "||" | "meet" | "cons" | "+" | "-" | "times" | "prefix"
        | "^" => "an operator".into(),
        _ => format!("`{terminal}`"),
    }
}
