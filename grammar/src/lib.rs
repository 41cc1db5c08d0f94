//! Text to syntax trees with positions, for `.eq`, `.rec`, `.maude` and `.casl` files.
//!
//! Trees are flat, so nothing recurses on their depth. This crate is an internal part of the `eqkit`
//! crate, and has no stable interface of its own.

pub mod casl;
pub mod eq;
mod error;
pub mod maude;
pub mod mixfix;
pub mod rec;
mod syntax;

pub use error::SyntaxError;
pub use syntax::{
    Command, Constructor, Expr, Kind, Node, Rule, SortName, Span, Statement, Strategy, Tree, Where, Word,
};
