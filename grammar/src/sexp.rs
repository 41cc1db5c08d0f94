//! S-expressions, as ARI and SMT-LIB write them.

use std::ops::Range;

use logos::Logos;

use crate::layout::{skip_blank, take_line};
use crate::pasted::Format;
use crate::{Span, SyntaxError, Word};

/// How an expression is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
#[logos(skip r"[ \t\r\n]+")]
#[logos(skip(r"[^!-~]", callback = skip_blank, priority = 0))]
#[logos(skip(";", callback = take_line))]
pub enum Form {
    /// In brackets.
    #[token("(")]
    List,
    /// No expression has this form.
    #[token(")")]
    Close,
    /// A name, a number or a keyword.
    #[regex(r#"[^\s\p{Cf}()|";]+"#)]
    Plain,
    /// Between bars.
    #[regex(r"\|[^|]*\|")]
    Quoted,
    /// Between double quotes, which are doubled inside.
    #[regex(r#"("[^"]*")+"#)]
    Text,
}

#[derive(Clone, Debug)]
struct Node {
    form: Form,
    span: Span,
    items: Range<usize>,
}

/// One outermost expression. It is flat, so nothing recurses on its depth.
#[derive(Clone, Debug)]
pub struct Document<'s> {
    source: &'s str,
    nodes: Vec<Node>,
    items: Vec<usize>,
}

/// A part of a [`Document`].
#[derive(Clone, Copy, Debug)]
pub struct Sexp<'d, 's> {
    document: &'d Document<'s>,
    id: usize,
}

impl<'s> Document<'s> {
    /// The whole.
    pub fn root(&self) -> Sexp<'_, 's> {
        Sexp { document: self, id: self.nodes.len() - 1 }
    }
}

impl<'d, 's> Sexp<'d, 's> {
    /// How it is written.
    pub fn form(self) -> Form {
        self.document.nodes[self.id].form
    }

    /// Where it stands.
    pub fn span(self) -> Span {
        self.document.nodes[self.id].span.clone()
    }

    /// Its text as it stands.
    pub fn written(self) -> &'s str {
        &self.document.source[self.span()]
    }

    /// Its text without quotes, or none for a list.
    pub fn text(self) -> &'s str {
        match (self.form(), self.written()) {
            (Form::Plain, text) => text,
            (Form::Quoted | Form::Text, text) => &text[1..text.len() - 1],
            _ => "",
        }
    }

    /// Its items, if it is a list.
    pub fn items(self) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator + Clone {
        self.document.items[self.document.nodes[self.id].items.clone()].iter().map(move |&id| Self { id, ..self })
    }

    /// The text of its first item.
    pub fn head(self) -> &'s str {
        self.items().next().map_or("", Self::text)
    }

    /// The error that something else should stand here.
    pub fn expected(self, what: &str) -> SyntaxError {
        SyntaxError::expected(what, self.written(), "nothing", self.span())
    }

    /// Its items, of which `form` describes all.
    pub fn exactly<const N: usize>(self, form: &str) -> Result<[Self; N], SyntaxError> {
        let items = <[Self; N]>::try_from(Vec::from_iter(self.items().take(N + 1))).ok();
        items.filter(|_| self.form() == Form::List).ok_or_else(|| self.expected(form))
    }

    /// It as a name.
    pub fn name(self) -> Result<Word<'s>, SyntaxError> {
        let is_name = matches!(self.form(), Form::Plain | Form::Quoted);
        is_name.then(|| Word { text: self.text(), span: self.span() }).ok_or_else(|| self.expected("a name"))
    }
}

/// The outermost expressions of a text.
pub struct Documents<'s>(logos::Lexer<'s, Form>, Format);

impl<'s> Documents<'s> {
    /// Starts at the beginning of a script of SMT-LIB.
    pub fn new(source: &'s str) -> Self {
        Self(Form::lexer(source), Format::SmtLib)
    }

    pub(crate) fn of_ari(source: &'s str) -> Self {
        Self(Form::lexer(source), Format::Ari)
    }

    /// Passes over the rest of the lists that are open at an error, so that reading can go on with the next expression.
    fn skip_lists(&mut self, mut depth: usize, error: SyntaxError) -> SyntaxError {
        while depth > 0 {
            match self.0.next() {
                Some(Ok(Form::List)) => depth += 1,
                Some(Ok(Form::Close)) => depth -= 1,
                Some(_) => {}
                None => break,
            }
        }
        error
    }
}

impl<'s> Iterator for Documents<'s> {
    type Item = Result<Document<'s>, SyntaxError>;

    fn next(&mut self) -> Option<Self::Item> {
        let source = self.0.source();
        let mut document = Document { source, nodes: Vec::new(), items: Vec::new() };
        // Each open list has its start in the text, and that of its items in `done`.
        let (mut open, mut done) = (Vec::<(usize, usize)>::new(), Vec::new());
        let unclosed = |start: usize| {
            let error = SyntaxError::new(format!("this {} is not closed", &source[start..=start]), start..start + 1);
            Err(SyntaxError { remedy: Some(crate::Remedy::MoreText), ..error })
        };
        loop {
            let Some(token) = self.0.next() else { return open.first().map(|&(start, _)| unclosed(start)) };
            let (mut span, first) = (self.0.span(), document.items.len());
            let form = match token {
                Err(()) if self.0.slice().starts_with(['|', '"']) => return Some(unclosed(span.start)),
                Err(()) => return Some(Err(self.skip_lists(open.len(), self.1.stray(source, span.start)))),
                Ok(Form::Plain) if let Err(error) = self.1.check_name(source, &span) => {
                    return Some(Err(self.skip_lists(open.len(), error)));
                }
                Ok(Form::List) => {
                    open.push((span.start, done.len()));
                    continue;
                }
                Ok(Form::Close) => {
                    let Some((start, height)) = open.pop() else {
                        return Some(Err(SyntaxError::new("this ) closes nothing", span)));
                    };
                    span.start = start;
                    document.items.extend(done.drain(height..));
                    Form::List
                }
                Ok(form) => form,
            };
            done.push(document.nodes.len());
            document.nodes.push(Node { form, span, items: first..document.items.len() });
            if open.is_empty() {
                return Some(Ok(document));
            }
        }
    }
}
