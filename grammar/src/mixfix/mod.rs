//! What Maude and CASL share: modules with mixfix operators, their terms, and the statements that they amount to.

pub(crate) mod cursor;
mod emit;
pub(crate) mod grammar;
mod lookahead;
pub(crate) mod module;
mod parser;
mod scope;
mod stage;
pub(crate) mod term;

pub use stage::Batch;
pub(crate) use stage::{Request, Stage};

use crate::Span;

/// Why a text is not read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// It does not parse, or does so in two ways.
    Syntax,
    /// A name is unknown, or two declarations conflict.
    Declaration,
    /// It has a construct that eqkit lacks.
    Unsupported,
}

/// A mistake in a module, or a refusal.
#[derive(Clone, Debug)]
pub struct ReadError {
    /// Its kind.
    pub fault: Fault,
    /// What is wrong.
    pub message: String,
    /// Where.
    pub span: Span,
}

pub(crate) type Result<T> = std::result::Result<T, ReadError>;

pub(crate) fn syntax(message: impl Into<String>, span: &Span) -> ReadError {
    ReadError { fault: Fault::Syntax, message: message.into(), span: span.clone() }
}

pub(crate) fn conflict(message: impl Into<String>, span: &Span) -> ReadError {
    ReadError { fault: Fault::Declaration, ..syntax(message, span) }
}

pub(crate) fn unsupported(construct: impl std::fmt::Display, span: &Span) -> ReadError {
    ReadError { fault: Fault::Unsupported, ..syntax(format!("{construct} is not supported"), span) }
}
