//! Text to syntax trees with positions, for each format that eqkit reads.
//!
//! Trees are flat, so nothing recurses on their depth. This crate is an internal part of the `eqkit`
//! crate, and has no stable interface of its own.

pub mod casl;
pub mod eq;
mod error;
mod layout;
pub mod maude;
pub mod mixfix;
mod pasted;
pub mod rec;
pub mod sexp;
mod syntax;
pub mod tptp;
pub mod trs;

pub use error::{Fault, ReadError, Remedy, SyntaxError};
pub use layout::{is_line_end, normalized};
pub use syntax::{
    Command, Constructor, Expr, Kind, Node, Rule, SortName, Span, Statement, Strategy, Tree, Where, Word,
};
