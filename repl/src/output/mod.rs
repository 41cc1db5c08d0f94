//! Answers as text and as JSON, and what the two share.

pub mod diagnostic;
pub mod json;
pub mod pager;
pub mod progress;
mod sink;
pub mod text;

use std::fmt::Display;
use std::io::{self, Write};

use eqkit::{
    AxiomReport, Completion, Convergence, Judgement, Property, Reason, Satisfiability, TheoryReport, Validity,
};

pub use self::sink::Sink;

/// Writes a line to standard error. Unlike `eprintln!`, it does not mind if that is closed.
pub fn remark(line: impl Display) {
    _ = writeln!(io::stderr(), "{line}");
}

/// Printing is a part of its query, and ends at that query's limits.
type Written = Result<(), Reason>;

/// Prints whole items, each with the number of those before it. It leaves out one that is too large, and ends at any
/// other limit. It returns how many it has printed, and why that is not all.
fn each<T>(
    text: &mut String,
    items: impl IntoIterator<Item = T>,
    mut print: impl FnMut(&mut String, usize, T) -> Written,
) -> (usize, Option<Reason>) {
    let (mut count, mut skipped) = (0, None);
    for item in items {
        let start = text.len();
        match print(text, count, item).inspect_err(|_| text.truncate(start)) {
            Ok(()) => count += 1,
            Err(reason @ (Reason::Memory | Reason::TooLarge(_))) => skipped = Some(reason),
            Err(reason) => return (count, Some(reason)),
        }
    }
    (count, skipped)
}

fn properties(report: &TheoryReport) -> [(&'static str, &Property); 7] {
    [
        ("regular", &report.regular),
        ("collapse-free", &report.collapse_free),
        ("linear", &report.linear),
        ("finitary", &report.finitary),
        ("convex", &report.convex),
        ("stably infinite", &report.stably_infinite),
        ("terminating", &report.terminating),
    ]
}

fn axiom_properties(report: &AxiomReport) -> [(&'static str, &Property); 4] {
    [
        ("terminating", &report.terminating),
        ("variable-inactive", &report.variable_inactive),
        ("stably infinite", &report.stably_infinite),
        ("deduction complete", &report.deduction_complete),
    ]
}

fn judgement(judgement: &Judgement) -> &'static str {
    judgement.result().map_or("unknown", |holds| if holds { "yes" } else { "no" })
}

/// The outcome of a completion, which is unknown if a limit has `cut` its rules short.
fn convergence(completion: &Completion<'_>, cut: Option<Reason>) -> (&'static str, Option<Reason>) {
    match completion.result() {
        Convergence::Convergent if cut.is_none() => ("convergent", None),
        Convergence::Inconsistent => ("inconsistent", None),
        _ => ("unknown", completion.reason().or(cut)),
    }
}

fn satisfiability(result: Satisfiability) -> &'static str {
    match result {
        Satisfiability::Sat => "sat",
        Satisfiability::Unsat => "unsat",
        Satisfiability::Unknown => "unknown",
    }
}

fn validity(result: Validity) -> &'static str {
    match result {
        Validity::Valid => "valid",
        Validity::Invalid => "invalid",
        Validity::Unknown => "unknown",
    }
}
