//! Declarations. Each either succeeds or is rolled back by its caller.

mod convergent;
mod data;
mod rules;
mod sorts;
mod statement;
mod strategies;
mod symbols;
mod theories;

use eqkit_grammar::Word;

pub use sorts::Numbers;
pub(crate) use sorts::is_arithmetical;
pub use theories::Laws;

use crate::{Error, ErrorKind};

fn conflict(word: &Word<'_>, message: String) -> Error {
    Error::new(ErrorKind::Declaration, message).at(&word.span)
}
