//! Answers as text and as JSON.

pub mod diagnostic;
pub mod json;
pub mod progress;
pub mod text;

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use eqkit::{
    AxiomReport, Convergence, Judgement, Property, Reason, Results, Satisfiability, Solution, Solutions, TermRef,
    TheoryReport, Validity,
};

/// Sharing can hide a term that is too large to print. One of more symbols than this is not.
const LARGEST: usize = 1 << 28;

/// Standard output, behind a buffer that terms print into directly.
pub struct Sink {
    pub text: String,
    pub interrupted: Arc<AtomicBool>,
    pub progress: progress::Line,
}

impl Sink {
    pub fn new(interrupted: Arc<AtomicBool>) -> Self {
        Self { text: String::new(), interrupted, progress: progress::Line::default() }
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }

    pub fn line(&mut self, line: impl AsRef<str>) {
        self.text.extend([line.as_ref(), "\n"]);
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.progress.clear();
        let mut out = io::stdout().lock();
        let written = out.write_all(self.text.as_bytes()).and_then(|()| out.flush());
        self.text.clear();
        written
    }

    /// Prints each solution as it comes, and returns how many there were and why that is not all.
    fn solutions(
        &mut self,
        mut solutions: Solutions<'_>,
        flush_above: usize,
        mut print: impl FnMut(&mut String, usize, Solution<'_>),
    ) -> io::Result<(usize, Option<Reason>)> {
        let (mut count, mut skipped) = (0, None);
        while let Some(solution) = solutions.next_solution() {
            if self.is_interrupted() {
                return Ok((count, Some(Reason::Cancelled)));
            }
            if !solution.bindings().all(|binding| is_printable(binding.1)) {
                skipped = Some(Reason::Memory);
                continue;
            }
            print(&mut self.text, count, solution);
            count += 1;
            if self.text.len() > flush_above {
                self.flush()?;
            }
        }
        Ok((count, solutions.reason().or(skipped)))
    }
}

fn is_printable(term: TermRef<'_>) -> bool {
    term.size().is_some_and(|size| size <= LARGEST)
}

/// The results that can be printed, with their positions, and why those may not be all.
fn printable<'s>(results: &Results<'s>) -> (Vec<(usize, TermRef<'s>)>, Option<Reason>) {
    let terms = Vec::from_iter(results.terms().enumerate().filter(|result| is_printable(result.1)));
    let reason = results.reason().or((terms.len() < results.terms().len()).then_some(Reason::Memory));
    (terms, reason)
}

/// The text of a term that is shown beside an answer.
fn brief(term: TermRef<'_>) -> String {
    if is_printable(term) { term.to_string() } else { "…".into() }
}

fn properties(report: &TheoryReport) -> [(&'static str, &Property); 6] {
    [
        ("regular", &report.regular),
        ("collapse-free", &report.collapse_free),
        ("linear", &report.linear),
        ("finitary", &report.finitary),
        ("convex", &report.convex),
        ("stably infinite", &report.stably_infinite),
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

/// The normal form if it can be printed, or else why there is none.
fn normal_form<'s>(reduction: &eqkit::Reduction<'s>) -> Result<TermRef<'s>, Reason> {
    reduction.result().filter(|&term| is_printable(term)).ok_or(reduction.reason().unwrap_or(Reason::Memory))
}

/// The outcome of a completion and its rules, unless one of them cannot be printed.
fn system<'a, 's>(
    completion: &'a eqkit::Completion<'s>,
) -> (&'static str, &'a [(TermRef<'s>, TermRef<'s>)], Option<Reason>) {
    match completion.result() {
        _ if !completion.rules().iter().all(|&(l, r)| is_printable(l) && is_printable(r)) => {
            ("unknown", &[], Some(Reason::Memory))
        }
        Convergence::Convergent => ("convergent", completion.rules(), None),
        Convergence::Inconsistent => ("inconsistent", &[], None),
        _ => ("unknown", &[], completion.reason()),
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
