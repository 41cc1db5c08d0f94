//! Completion, highlighting and multi-line input for the line editor.

use std::borrow::Cow;

use eqkit::{Laws, Options};
use eqkit_grammar::Remedy;
use eqkit_grammar::eq::{COMMANDS, Statements, Token, tokens};
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::Hinter;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{Context, Helper};

use crate::output::diagnostic::wants_color;

pub struct Assistant {
    /// The symbols and variables of the session.
    names: Vec<String>,
    files: FilenameCompleter,
    has_color: bool,
}

impl Assistant {
    pub fn new(names: Vec<String>) -> Self {
        Self { names, files: FilenameCompleter::new(), has_color: wants_color(&std::io::stdout()) }
    }

    /// What can follow the words of a statement so far.
    fn vocabulary(&self, before: &[&str]) -> Vec<&str> {
        match before {
            [] | ["help"] => COMMANDS.into(),
            ["theory"] => Laws::names().collect(),
            ["use"] => vec!["int", "rat"],
            ["show"] => vec!["assumptions", "options", "rules", "symbols", "theories"],
            ["set"] => Options::NAMES.into(),
            ["set", option] => Options::choices(option),
            ["set", ..] => Vec::new(),
            _ => self.names.iter().map(String::as_str).collect(),
        }
    }
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<Pair>)> {
        if matches!(line.split_whitespace().next(), Some("load" | "save")) && line[..cursor].trim_start().contains(' ')
        {
            return self.files.complete_path(line, cursor);
        }
        let start = line[..cursor].trim_end_matches(|c: char| c.is_alphanumeric() || matches!(c, '_' | '\'')).len();
        let words = self.vocabulary(&line[..start].split_whitespace().collect::<Vec<_>>());
        let matching = words.into_iter().filter(|word| word.starts_with(&line[start..cursor]));
        Ok((start, matching.map(|word| Pair { display: word.to_owned(), replacement: word.to_owned() }).collect()))
    }
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        if !self.has_color {
            return line.into();
        }
        let (mut colored, mut written) = (String::new(), 0);
        for (token, span) in tokens(line) {
            let starts_line =
                line[..span.start].trim_end_matches([' ', '\t']).chars().last().is_none_or(|last| last == '\n');
            let style = match token {
                Some(Token::Name(word)) if starts_line && COMMANDS.contains(&word) => "1;34",
                Some(Token::Name(word))
                    if word.starts_with(|c: char| c.is_uppercase() || c == '_')
                        && !line[span.end..].starts_with('(') =>
                {
                    "36"
                }
                Some(Token::Numeral(_) | Token::Binary(_)) => "35",
                Some(Token::Text(_) | Token::Label(_)) => "32",
                Some(Token::Comment) => "2",
                _ => continue,
            };
            colored.extend([&line[written..span.start], "\x1b[", style, "m", &line[span.clone()], "\x1b[0m"]);
            written = span.end;
        }
        (colored + &line[written..]).into()
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        self.has_color && kind != CmdKind::MoveCursor
    }
}

impl Validator for Assistant {
    /// An unfinished statement goes on in the next line, unless that is left empty.
    fn validate(&self, context: &mut ValidationContext<'_>) -> rustyline::Result<ValidationResult> {
        let is_unfinished = Statements::new(context.input())
            .any(|statement| statement.is_err_and(|error| error.remedy == Some(Remedy::MoreText)));
        Ok(if is_unfinished && !context.input().ends_with('\n') {
            ValidationResult::Incomplete
        } else {
            ValidationResult::Valid(None)
        })
    }
}

impl Hinter for Assistant {
    type Hint = String;
}

impl Helper for Assistant {}
