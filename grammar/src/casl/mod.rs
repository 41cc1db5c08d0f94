//! CASL's basic specifications with total functions and no subsorts, joined by `then` and `and`.

mod axiom;
mod declare;
mod lexer;
mod notation;
mod tree;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    parser,
    "/casl/parser.rs"
);

use std::collections::HashMap;
use std::rc::Rc;

use self::declare::Reader;
use self::lexer::Text;
use self::notation::Precedences;
use self::tree::{Part, Specification};
use crate::error::{Result, conflict, syntax, unsupported};
use crate::mixfix::module::Module;
use crate::mixfix::{Batch, Stage};
use crate::pasted::Format;
use crate::{SyntaxError, Word};

fn parse(source: &str, text: &Text<'_>) -> Result<Vec<Specification>> {
    let tokens = text.tokens.iter().zip(&text.words).map(|(&token, word)| Ok((word.span.start, token, word.span.end)));
    let plain = |terminal: &str| match terminal {
        "name" | "sign" | "label" => format!("a {terminal}"),
        _ => format!("`{terminal}`"),
    };
    parser::LibraryParser::new().parse(tokens).map_err(|error| {
        let SyntaxError { message, span, .. } = SyntaxError::from_parser(source, error, "the end of the file", plain);
        missing_construct(text.within(&(0..span.end))).map_or(syntax(message, &span), |name| unsupported(name, &span))
    })
}

/// The construct of CASL that the last word starts, given that the grammar has no place for that word.
fn missing_construct(words: &[Word<'_>]) -> Option<&'static str> {
    let last: Vec<&str> = words[words.len().saturating_sub(3)..].iter().map(|word| word.text).collect();
    Some(match last[..] {
        ["spec", _, "["] => "a parameterized specification",
        ["=" | "and" | "then", _, "["] => "an instance of a parameterized specification",
        [.., "["] => "a compound sort",
        [.., "free" | "generated", "{"] => "a `free` or `generated` block",
        [.., ":?"] => "a partial function (`:?`)",
        [.., ")", "?"] => "a partial constructor",
        [.., "::=" | "|", "sort" | "sorts"] => "a subsort",
        _ => return None,
    })
}

/// Reads a file. Each specification is declared in a scope of its own, and then the last one outside any.
pub fn library(source: &str) -> Result<Vec<Batch>> {
    let text = Text::new(source)?;
    batches(source, &text).map_err(|error| Format::Casl.explain(error, source, &text.words))
}

fn batches(source: &str, text: &Text<'_>) -> Result<Vec<Batch>> {
    let precedences = Precedences::new(&text.annotations)?;
    let (mut modules, mut stage, mut batches) = (HashMap::<&str, Rc<Module>>::new(), Stage::default(), Vec::new());
    for Specification { name, parts } in parse(source, text)? {
        let mut reader = Reader::new(text, &precedences);
        for part in parts {
            match part {
                Part::Basic(items, is_implied) => reader.basic(items, is_implied)?,
                Part::Reference(span) => {
                    let other = &source[span.clone()];
                    let unknown = || conflict(format!("there is no specification `{other}`"), &span);
                    reader.module.import(modules.get(other).ok_or_else(unknown)?, &span)?;
                }
            }
        }
        let module = Rc::new(reader.module);
        batches.push(stage.define(&module, 0, &name)?);
        if modules.insert(&source[name.clone()], module).is_some() {
            return Err(conflict("there is already a specification of this name", &name));
        }
    }
    batches.extend(stage.finish(&(0..0))?);
    Ok(batches)
}
