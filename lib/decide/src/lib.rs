//! Ground completion modulo AC and Shostak theories: AC(X), with case splits for what is not convex.
//!
//! The source is chapter 4 of Iguernelala, *Strengthening the Heart of an SMT-Solver*. Every alien
//! subterm is abstracted first (section 4.5), so each theory completes or solves pure equations over
//! finitely many names, and the procedure always ends. This crate is an internal part of the
//! `eqkit` crate, and has no stable interface of its own.

mod canonical;
mod classes;
mod cores;
mod counting;
mod data;
mod engine;
mod formula;
mod present;
mod procedure;
mod proof;
mod reason;
mod search;
mod solver;

pub use cores::Cores;
pub use data::{Constructor, DataTypes};
pub use formula::{Connective, Formula, Literals};
pub use present::{Precedence, Ranks, System};
pub use procedure::Completion;
pub use proof::{Link, Source, Step, derive};
pub use search::Verdict;
pub use solver::Solver;
