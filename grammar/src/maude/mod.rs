//! Maude's functional and system modules, without subsorts and parameters.

mod axiom;
mod declare;
mod lexer;
mod notation;
mod registry;
mod settings;
#[cfg(test)]
mod tests;
mod unit;

use std::rc::Rc;

use self::declare::KEYWORDS;
use self::notation::Notation;
use self::registry::{Origin, Registry};
use self::unit::Unit;
use crate::error::{Result, syntax, unsupported};
use crate::mixfix::cursor::{Cursor, nesting};
use crate::mixfix::{Batch, Stage};
use crate::pasted::Format;
use crate::{Span, Word};

const PRELUDE: &str = include_str!("prelude.maude");
const OTHER_COMMANDS: &str = "rew rewrite frew frewrite erew erewrite srew srewrite dsrew dsrewrite match xmatch \
    unify irredundant variant get filtered vu-narrow fvu-narrow smt-search check continue cont loop debug cd popd pushd";

fn is_among(list: &str, word: &str) -> bool {
    list.split(' ').any(|entry| entry == word)
}

/// What a file asks for next.
pub enum Item<'s> {
    /// A module or a command.
    Statements(Batch),
    /// Another file, whose modules join the [`Library`].
    Load(Word<'s>),
    /// The end of the run.
    Quit,
}

/// The tokens of a file, and how far they are read.
pub struct File<'s> {
    source: &'s str,
    tokens: Vec<Word<'s>>,
    position: usize,
}

impl<'s> File<'s> {
    /// Splits a text into tokens.
    pub fn new(source: &'s str) -> Result<Self> {
        Ok(Self { source, tokens: lexer::tokens(source)?, position: 0 })
    }

    fn cursor(&self) -> Cursor<'_, 's> {
        Cursor { rest: &self.tokens[self.position..], end: self.source.len()..self.source.len() }
    }
}

/// The modules that a file, and those that it loads, have defined so far.
pub struct Library {
    registry: Registry,
    /// The module that `show` has made the present one, if it is not in the registry.
    missing: Option<String>,
    /// The notation of the module that was last asked about.
    notation: Option<Rc<Notation>>,
    stage: Stage,
}

/// The tokens of a statement without its period, which may be attached to the last of them.
#[derive(Clone)]
struct Sentence<'s> {
    tokens: Vec<Word<'s>>,
    period: Span,
}

impl<'s> Sentence<'s> {
    /// A period can be part of a term too. `is_last` decides by its end and the token after it.
    fn read(input: &mut Cursor<'_, 's>, is_last: impl Fn(usize, &str) -> bool) -> Result<Self> {
        let (start, mut tokens, mut brackets) = (input.span(), Vec::new(), Vec::new());
        while let Ok(token) = input.next("`.`") {
            match nesting(token) {
                1 => brackets.push(token),
                -1 => _ = brackets.pop(),
                _ => {}
            }
            let Span { start, end } = token.span;
            match token.text.strip_suffix('.').filter(|_| brackets.is_empty() && is_last(end, input.peek())) {
                Some(text) => {
                    tokens.extend((!text.is_empty()).then_some(Word { text, span: start..end - 1 }));
                    return Ok(Self { tokens, period: end - 1..end });
                }
                None => tokens.push(token.clone()),
            }
        }
        Err(match brackets.first() {
            Some(bracket) => syntax(format!("this `{}` is not closed", bracket.text), &bracket.span),
            None => syntax("this statement does not end in a period", &start),
        })
    }

    fn cursor(&self) -> Cursor<'_, 's> {
        Cursor { rest: &self.tokens, end: self.period.clone() }
    }
}

impl Library {
    /// A library with `BOOL`, `NAT` and `INT`.
    pub fn new() -> Result<Self> {
        let mut library =
            Self { registry: Registry::default(), missing: None, notation: None, stage: Stage::default() };
        let tokens = lexer::tokens(PRELUDE)?;
        let mut input = Cursor { rest: &tokens, end: 0..0 };
        while input.eat("fmod") {
            library.module(&mut input, Origin::Prelude)?;
        }
        Ok(library)
    }

    /// Reads the next module or command.
    pub fn next<'s>(&mut self, file: &mut File<'s>) -> Result<Option<Item<'s>>> {
        let item = match self.settings(file) {
            Ok(None) => self.item(file),
            selection => selection.map(|batch| batch.map(Item::Statements)),
        };
        item.map_err(|error| Format::Maude.explain(error, file.source, &file.tokens))
    }

    fn item<'s>(&mut self, file: &mut File<'s>) -> Result<Option<Item<'s>>> {
        let source = file.source;
        let mut input = file.cursor();
        let Ok(Word { text, span }) = input.next("a command") else { return Ok(None) };
        let item = match *text {
            "fmod" | "mod" => {
                let origin = if *text == "mod" { Origin::SystemModule } else { Origin::FunctionalModule };
                let (unit, first_own) = self.module(&mut input, origin)?;
                Item::Statements(self.stage.define(&unit.module, first_own, span)?)
            }
            "red" | "reduce" | "search" | "select" => {
                let sentence = Sentence::read(&mut input, |end, _| lexer::ends_line(source, end))?;
                Item::Statements(self.command(text, sentence.cursor(), span)?)
            }
            "load" | "sload" | "in" => {
                let last = input.rest.iter().position(|token| lexer::ends_line(source, token.span.end));
                let last = last.filter(|_| !lexer::ends_line(source, span.end));
                let path = input.take(1 + last.ok_or_else(|| syntax("expected the name of a file", span))?).rest;
                let path = if let [name @ .., _, Word { text: ".", .. }] = path { &path[..=name.len()] } else { path };
                let span = path[0].span.start..path[path.len() - 1].span.end;
                let text = &source[span.clone()];
                if text.starts_with(['“', '„', '«']) {
                    return Err(syntax("expected the name of a file", &span));
                }
                Item::Load(Word { text: text.trim_matches('"'), span })
            }
            "quit" | "q" => Item::Quit,
            "eof" => return Ok(None),
            "fth" | "th" | "sth" | "oth" => return Err(unsupported(format!("a theory (`{text}`)"), span)),
            "smod" | "omod" | "view" => return Err(unsupported(format!("`{text}`"), span)),
            "(" => return Err(unsupported("Full Maude", span)),
            _ if is_among(OTHER_COMMANDS, text) => return Err(unsupported(format!("the command `{text}`"), span)),
            _ => return Err(syntax(format!("expected a module or a command, found `{text:.40}`"), span)),
        };
        file.position = file.tokens.len() - input.rest.len();
        Ok(Some(item))
    }

    /// What leaves the present module in the session, outside any scope.
    pub fn finish(&mut self) -> Result<Option<Batch>> {
        self.stage.finish(&(0..0))
    }

    /// Returns the module, and the number of axioms that it imports.
    fn module(&mut self, input: &mut Cursor<'_, '_>, origin: Origin) -> Result<(Rc<Unit>, usize)> {
        let name = input.next("the name of a module")?;
        if input.peek() == "{" {
            return Err(unsupported("a parameterized module", &input.span()));
        }
        input.expect("is")?;
        let end = if origin == Origin::SystemModule { "endm" } else { "endfm" };
        let mut sentences = Vec::new();
        while !input.eat(end) {
            if !is_among(KEYWORDS, input.peek()) || input.peek().starts_with("end") {
                return Err(input.expected(&format!("a declaration or `{end}`")));
            }
            sentences.push(Sentence::read(input, |_, next| next.is_empty() || is_among(KEYWORDS, next))?);
        }
        self.missing = None;
        self.registry.define(name, &sentences, origin)
    }

    /// Makes a module the present one.
    fn select(&mut self, name: &Word<'_>, span: &Span) -> Result<Batch> {
        let unit = self.registry.unit(name)?;
        self.missing = None;
        self.stage.enter(&unit.module, None, span)
    }

    /// The module of a command that names none.
    fn present(&mut self, span: &Span) -> Result<Rc<Unit>> {
        let present = self.stage.present().and_then(|module| self.registry.unit_of(&module));
        match (&self.missing, present) {
            (Some(name), _) => self.registry.unit(&Word { text: name, span: span.clone() }),
            (None, Some(unit)) => Ok(unit),
            // Before any module, Maude computes with numbers.
            (None, None) => self.registry.unit(&Word { text: "INT", span: span.clone() }),
        }
    }

    fn command(&mut self, keyword: &str, mut input: Cursor<'_, '_>, span: &Span) -> Result<Batch> {
        if keyword == "select" {
            let name = input.next("the name of a module")?;
            input.finish("`.`")?;
            return self.select(name, span);
        }
        let is_bound = |text: &str| text == "," || text.bytes().all(|byte| byte.is_ascii_digit());
        let is_bounded = keyword == "search" && input.peek() == "[" && is_bound(input.ahead(1));
        let unit = if input.peek() == "in" && input.ahead(2) == ":" {
            self.missing = None;
            self.registry.unit(&input.take(3).rest[1])?
        } else {
            self.present(span)?
        };
        let known = self.notation.take().filter(|notation| Rc::ptr_eq(&notation.unit.module, &unit.module));
        let notation = self.notation.insert(known.unwrap_or_else(|| Rc::new(Notation::new((*unit).clone(), false))));
        let request = match if keyword == "search" { notation.search(&input) } else { notation.reduce(&input) } {
            Err(_) if is_bounded => return Err(unsupported("a bound on a search", &input.span())),
            request => request?,
        };
        self.stage.enter(&unit.module, Some(request), span)
    }
}
