//! Equational reasoning: rewriting, matching, unification and ground completion, modulo any union of
//! theories.
//!
//! A [`Session`] holds the declarations and answers the queries. It takes text in the `.eq` language,
//! or terms that a program builds.
//!
//! ```
//! use eqkit::{Laws, Session};
//!
//! let mut session = Session::new();
//! session.add_theory(Laws::AC, &["u"])?;
//! let pattern = session.parse("u(X, f(Y))")?;
//! let subject = session.parse("u(a, b, f(c))")?;
//!
//! let mut matchers = session.matchers(&[(pattern, subject)])?;
//! assert_eq!(matchers.next_solution().unwrap().to_string(), "X = u(a, b), Y = c");
//! assert!(matchers.next_solution().is_none() && matchers.is_complete());
//! # Ok::<(), eqkit::Error>(())
//! ```
//!
//! An answer borrows the session, and its terms are freed at the next call unless you
//! [`keep`](TermRef::keep) them. A procedure that is stopped or incomplete gives a [`Reason`].

mod answer;
mod declare;
mod elaborate;
mod error;
mod formula;
mod names;
mod options;
mod query;
mod script;
mod session;
mod source;
mod state;
mod term;
pub mod theory;

pub use answer::{Answer, Query, Reason};
pub use declare::{Laws, Numbers};
pub use eqkit_combine::Method;
pub use eqkit_rewrite::Native;
pub use eqkit_term::{Cancel, Progress};
pub use error::{Error, ErrorKind};
pub use formula::Formula;
pub use options::Options;
pub use query::analyze::{Analysis, ProblemReport, Property, TheoryReport};
pub use query::complete::{Completion, Convergence};
pub use query::decide::{Decision, Satisfiability, Validity};
pub use query::explain::{Explanation, Link, Origin, Step};
pub use query::profile::{Profile, RuleUsage};
pub use query::reduce::{Equality, Reduction};
pub use query::solve::{Solution, Solutions};
pub use script::Host;
pub use session::Session;
pub use source::{Location, Source};
pub use term::{Root, Term, TermRef};
