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
//! [`keep`](TermRef::keep) them. A procedure that is stopped or incomplete gives a [`Reason`], and
//! an answer that has left something out has a [`Note`].
//!
//! [`embed`] matches and rewrites a program's own data instead, and needs no session.

#![cfg_attr(not(feature = "session"), allow(rustdoc::broken_intra_doc_links))]

pub mod embed;

#[cfg(feature = "session")]
mod answer;
#[cfg(feature = "session")]
mod declare;
#[cfg(feature = "session")]
mod elaborate;
#[cfg(feature = "session")]
mod error;
#[cfg(feature = "session")]
mod formula;
#[cfg(feature = "session")]
mod mentions;
#[cfg(feature = "session")]
mod names;
#[cfg(feature = "session")]
mod note;
#[cfg(feature = "session")]
mod operations;
#[cfg(feature = "session")]
mod options;
#[cfg(feature = "session")]
mod output;
#[cfg(feature = "session")]
mod query;
#[cfg(feature = "session")]
mod save;
#[cfg(feature = "session")]
mod script;
#[cfg(feature = "session")]
mod session;
#[cfg(feature = "session")]
mod smtlib;
#[cfg(feature = "session")]
mod source;
#[cfg(feature = "session")]
mod state;
#[cfg(feature = "session")]
mod statements;
#[cfg(feature = "session")]
mod term;
#[cfg(feature = "session")]
pub mod theory;

#[cfg(feature = "session")]
pub use {
    answer::{Answer, Query, Reason, Response},
    declare::{Laws, Numbers},
    eqkit_combine::Method,
    eqkit_rewrite::Native,
    eqkit_term::{Cancel, Progress},
    error::{Error, ErrorKind},
    formula::Formula,
    note::{Note, NoteKind},
    options::{Options, Order},
    query::analyze::{Analysis, AxiomReport, Decidability, ProblemReport, Property, TheoryReport},
    query::complete::{Completion, Convergence},
    query::decide::{Decision, Satisfiability, Validity},
    query::explain::{Explanation, Link, Origin, Step},
    query::explore::{Redexes, Results, Rewrite},
    query::lint::{Finding, FindingKind, Lint},
    query::profile::{Profile, RuleUsage},
    query::properties::{Judgement, Pairs},
    query::reduce::{Equality, Reduction},
    query::solve::{Solution, Solutions},
    script::Host,
    session::Session,
    source::{Format, Location, Source},
    term::{Root, Term, TermRef},
};
