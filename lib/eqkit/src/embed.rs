//! Matching and rewriting modulo C, AC and A on your own data, without converting it.
//!
//! Derive [`View`](macro@View) for an enum, or implement [the trait](trait@View) for anything else. Then write
//! rules with [`rules!`], which compiles them to plain Rust, or load them at run time as a `RuleSet`. The guide is
//! `docs/embedding.md`.
//!
//! ```
//! use eqkit::embed::{View, rules};
//!
//! #[derive(Clone, Debug, PartialEq, View)]
//! enum Expr {
//!     Num(i64),
//!     Var(char),
//!     #[view(commutative)]
//!     Mul(Box<Expr>, Box<Expr>),
//! }
//!
//! let product = Expr::Mul(Box::new(Expr::Num(1)), Box::new(Expr::Var('x')));
//! let simpler = rules!(match &product as Expr {
//!     Mul(x, Num(1)) => x.clone(),
//! });
//! assert_eq!(simpler, Some(Expr::Var('x')));
//! ```

pub use eqkit_embed::{Arena, Datum, Field, Laws, Node, Operator, Rewritten, Traversal, Trees, View, Work};
#[cfg(feature = "load")]
pub use eqkit_embed::{Binding, LoadError, Match, Matches, RuleSet};
pub use eqkit_macros::{View, operators, rules};

/// What the macros expand to. It may change in any release.
#[doc(hidden)]
pub mod support {
    pub use eqkit_embed::support::*;
    pub use eqkit_macros::compile_rules;
}
