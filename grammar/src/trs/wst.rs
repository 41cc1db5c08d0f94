//! WST: rules on terms, with or without sorts, and rules on strings.

use super::Problem;
use super::section::{Content, Section, sections};
use super::system::System;
use super::tokens::Tokens;
use crate::error::{ReadError, Result, conflict, syntax, unsupported};
use crate::layout::is_line_end;
use crate::{Expr, Word};

/// Reads a `.trs` file.
pub fn wst(source: &str) -> Result<Problem<'_>> {
    let sections = sections(source)?;
    let warnings = screen(&sections)?;
    let bodies =
        |content| sections.iter().filter(move |section| section.content == content).map(|section| section.body.clone());
    let mut reader = Reader { system: System::default(), undeclared: Undeclared::Constant };

    // The sections may stand in any order, so the declarations are read first.
    for mut body in bodies(Content::Variables) {
        while !body.eat(")") {
            reader.system.variable(&body.name()?)?;
        }
    }
    for mut body in bodies(Content::Signature) {
        while !body.eat(")") {
            reader.declaration(&mut body)?;
        }
    }
    let lists_variables = bodies(Content::Variables).next().is_some();
    let lists_symbols = bodies(Content::Signature).next().is_some();
    if lists_symbols && !lists_variables {
        reader.undeclared = if reader.system.has_sorts() { Undeclared::Variable } else { Undeclared::Ambiguous };
    }
    for mut body in bodies(Content::Theory) {
        while !body.eat(")") {
            reader.theory(&mut body)?;
        }
    }
    for mut body in bodies(Content::Rules) {
        while !body.eat(")") {
            reader.pair(&mut body)?;
        }
    }
    Ok(Problem { statements: reader.system.statements(), warnings })
}

/// Reads an `.srs` file.
pub fn srs(source: &str) -> Result<Problem<'_>> {
    let sections = sections(source)?;
    let warnings = screen(&sections)?;
    let mut system = System::default();
    for Section { title, content, mut body } in sections {
        match content {
            Content::Rules => string_rules(&mut system, &mut body)?,
            Content::Variables | Content::Signature | Content::Theory => {
                let message =
                    format!("rules on strings have no section `{}`; a file of terms ends in `.trs`", title.text);
                return Err(syntax(message, &title.span));
            }
            _ => {}
        }
    }
    Ok(Problem { statements: system.statements(), warnings })
}

/// Refuses the sections that change the meaning of the rules, and returns a warning for each unknown one.
fn screen(sections: &[Section<'_>]) -> Result<Vec<ReadError>> {
    let mut warnings = Vec::new();
    for Section { title, content, body } in sections {
        match content {
            Content::Refused => return Err(unsupported(format!("the section `{}`", title.text), &title.span)),
            Content::Unknown => {
                warnings.push(syntax(format!("the unknown section `{:.40}` is skipped", title.text), &title.span));
            }
            Content::Restriction => {
                let mut body = body.clone();
                while body.eat("FULL") || body.eat("UNRESTRICTED") {}
                if body.next.text != ")" {
                    let what = if title.text == "STRATEGY" { "the strategy" } else { "the kind of start terms" };
                    return Err(unsupported(format!("{what} `{}`", body.next.text), &body.next.span));
                }
            }
            _ => {}
        }
    }
    Ok(warnings)
}

fn arrow(tokens: &mut Tokens<'_>) -> Result<()> {
    match tokens.next.text {
        "->" | "→" => tokens.advance(),
        "==" => return Err(unsupported("`==`", &tokens.next.span)),
        "->=" => return Err(unsupported("a relative rule", &tokens.next.span)),
        _ => return Err(tokens.expected("`->`")),
    };
    Ok(())
}

/// Commas separate the rules, and so do line ends if each rule has a line of its own.
fn string_rules<'s>(system: &mut System<'s>, tokens: &mut Tokens<'s>) -> Result<()> {
    let source = tokens.source;
    let is_on_one_line = |start: usize, end: usize| !source[start..end].contains(is_line_end);
    let mut left = tokens.names()?;
    while !(left.is_empty() && tokens.eat(")")) {
        let arrow_span = tokens.next.span.clone();
        arrow(tokens)?;
        let mut right = tokens.names()?;
        let next_left = if tokens.is_at_arrow() {
            let next_arrow = tokens.next.span.start;
            let count = right.partition_point(|letter| is_on_one_line(arrow_span.end, letter.span.start));
            if right.get(count).is_none_or(|first| !is_on_one_line(first.span.start, next_arrow)) {
                return Err(tokens.expected("`,` between two rules"));
            }
            right.split_off(count)
        } else {
            tokens.eat(",");
            tokens.names()?
        };
        let span = left.first().map_or(arrow_span, |first| first.span.clone());
        system.string_pair(&left, &right, span)?;
        left = next_left;
    }
    Ok(())
}

/// What a name without arguments is if no section declares it.
#[derive(Clone, Copy)]
enum Undeclared {
    Constant,
    /// A signature with sorts lists all symbols.
    Variable,
    /// A signature without sorts may list only the symbols that the rules lack.
    Ambiguous,
}

struct Reader<'s> {
    system: System<'s>,
    undeclared: Undeclared,
}

impl<'s> Reader<'s> {
    /// `(f 2)` or `(f S S -> S)`.
    fn declaration(&mut self, tokens: &mut Tokens<'s>) -> Result<()> {
        tokens.expect("(")?;
        let name = tokens.name()?;
        let arguments = tokens.names()?;
        if tokens.eat("->") || tokens.eat("→") {
            self.system.sorted_symbol(&name, arguments, tokens.name()?)?;
        } else if let [arity] = &arguments[..]
            && let Ok(arity) = arity.text.parse()
        {
            self.system.symbol(&name, arity)?;
        } else {
            return Err(syntax("expected an arity, as in `(f 2)`, or sorts, as in `(f S S -> S)`", &name.span));
        }
        tokens.expect(")")
    }

    /// `(AC f g)`.
    fn theory(&mut self, tokens: &mut Tokens<'s>) -> Result<()> {
        tokens.expect("(")?;
        let laws = tokens.name()?;
        while !tokens.eat(")") {
            self.system.theory(laws.clone(), tokens.name()?)?;
        }
        Ok(())
    }

    fn pair(&mut self, tokens: &mut Tokens<'s>) -> Result<()> {
        let span = tokens.next.span.clone();
        let left = self.term(tokens)?;
        arrow(tokens)?;
        let right = self.term(tokens)?;
        let Word { text: next, span: next_span } = &tokens.next;
        // Old files have symbols such as `||`, with which the next rule can start.
        let is_call = next.bytes().all(|sign| sign == b'|') && tokens.source[next_span.end..].starts_with('(');
        if next.starts_with('|') && !is_call {
            return Err(unsupported("a condition", next_span));
        }
        tokens.eat(",");
        self.system.pair(left, right, span);
        Ok(())
    }

    fn leaf(&mut self, name: Word<'s>) -> Result<Expr> {
        if !self.system.is_symbol(name.text) && !self.system.is_variable(name.text) {
            match self.undeclared {
                Undeclared::Constant => {}
                Undeclared::Variable => self.system.variable(&name)?,
                Undeclared::Ambiguous => {
                    return Err(conflict(
                        format!("`{}` is listed under neither `SIG` nor `VAR`", name.text),
                        &name.span,
                    ));
                }
            }
        }
        self.system.term(name, &[])
    }

    fn term(&mut self, tokens: &mut Tokens<'s>) -> Result<Expr> {
        // Each open application has its head, and the place of its first operand in `done`.
        let mut open = Vec::new();
        let mut done = Vec::new();
        loop {
            let head = tokens.name()?;
            let mut term = if !tokens.eat("(") {
                self.leaf(head)?
            } else if tokens.eat(")") {
                self.system.term(head, &[])?
            } else {
                open.push((head, done.len()));
                continue;
            };
            loop {
                let Some((head, start)) = open.last().cloned() else { return Ok(term) };
                done.push(term);
                if tokens.eat(",") {
                    break;
                }
                tokens.expect(")")?;
                term = self.system.term(head, &done.split_off(start))?;
                open.pop();
            }
        }
    }
}
