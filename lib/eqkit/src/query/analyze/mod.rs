//! `analyze`: the properties of each theory, and what they mean for the problems of the union.
//!
//! For each problem it keeps apart what is known in theory and what eqkit's own procedure decides.

mod satisfiability;
mod solving;
mod theories;

use std::fmt;

use self::solving::Union;
use crate::state::State;
use crate::{Method, Reason};

/// Whether a theory has a property.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Property {
    /// It has it.
    Holds,
    /// This axiom or problem shows that it does not.
    Fails(String),
    /// eqkit cannot tell.
    Unknown,
}

impl fmt::Display for Property {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Holds => f.write_str("yes"),
            Self::Fails(witness) => write!(f, "no, by {witness}"),
            Self::Unknown => f.write_str("unknown"),
        }
    }
}

/// The properties of one theory.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TheoryReport {
    /// The theory as it is declared.
    pub name: String,
    /// Both sides of each axiom have the same variables.
    pub regular: Property,
    /// No side of an axiom is a variable.
    pub collapse_free: Property,
    /// No side of an axiom has a variable twice.
    pub linear: Property,
    /// Each unification problem has a finite complete set of unifiers.
    pub finitary: Property,
    /// Literals that entail a disjunction of equations entail one of them.
    pub convex: Property,
    /// Literals that have a model have an infinite one.
    pub stably_infinite: Property,
    /// Its rules terminate. A built-in theory has a canonizer in their place, which does.
    pub terminating: Property,
}

/// What saturating axioms with a schema of all ground literals has shown. In a clause, `c` is any constant.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AxiomReport {
    /// Saturation ends on every ground problem, and so decides it.
    pub terminating: Property,
    /// No greatest literal equates a variable with a term that lacks it.
    pub variable_inactive: Property,
    /// Literals that have a model have an infinite one.
    pub stably_infinite: Property,
    /// Saturation derives all equations between constants that follow.
    pub deduction_complete: Property,
    /// A clause that keeps the axioms from being a part of a decision procedure.
    pub obstacle: Option<String>,
}

/// Whether any procedure decides a problem, be it eqkit's or not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Decidability {
    /// One does.
    Decidable,
    /// None does for all input, though eqkit may answer yours.
    Undecidable,
    /// No theorem that eqkit knows says either.
    Unknown,
}

impl fmt::Display for Decidability {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Decidable => "decidable",
            Self::Undecidable => "undecidable",
            Self::Unknown => "unknown",
        })
    }
}

/// How one kind of query fares in the union.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ProblemReport {
    /// `word problem`, `matching`, `unification` or `satisfiability`.
    pub problem: &'static str,
    /// Why eqkit's procedure does not decide it, or `None` if it does.
    pub reason: Option<Reason>,
    /// What holds in theory.
    pub in_theory: Decidability,
    /// The result that [`in_theory`](Self::in_theory) rests on, or "none applies". The text is for people, and may change.
    pub theorem: &'static str,
    /// The procedure that will run. The text is for people, and may change.
    pub procedure: String,
    /// What both verdicts take for granted, as clauses for people.
    pub assumptions: Vec<String>,
}

/// What is known of a problem in theory, and by which result.
#[derive(Clone, Copy)]
enum Theorem {
    Decides(&'static str),
    Refutes(&'static str),
    None,
}

impl ProblemReport {
    /// A report on a problem that the procedure decides without assumptions.
    fn new(problem: &'static str, theorem: Theorem, procedure: impl Into<String>) -> Self {
        let (in_theory, theorem) = match theorem {
            Theorem::Decides(text) => (Decidability::Decidable, text),
            Theorem::Refutes(text) => (Decidability::Undecidable, text),
            Theorem::None => (Decidability::Unknown, "none applies"),
        };
        Self { problem, reason: None, in_theory, theorem, procedure: procedure.into(), assumptions: Vec::new() }
    }
}

/// The answer to `analyze`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Analysis {
    /// One report for each theory.
    pub theories: Vec<TheoryReport>,
    /// What is known of the assumptions with variables and the theories that are given by rules, if there are any.
    pub axioms: Option<AxiomReport>,
    /// One report for each problem.
    pub problems: Vec<ProblemReport>,
}

impl Analysis {
    /// Why `check` does not decide the present assumptions, or `None` if it does.
    pub fn reason(&self) -> Option<Reason> {
        self.problems.iter().find(|report| report.problem == SATISFIABILITY).and_then(|report| report.reason)
    }
}

const SATISFIABILITY: &str = "satisfiability";

impl State {
    /// An analysis that is stopped leaves "unknown" where it has not come to an end.
    pub(crate) fn analyze(&mut self, method: Method) -> Analysis {
        let built_in: Vec<TheoryReport> = self.terms.theories().map(|id| self.built_in_report(id)).collect();
        let mut stop = None;
        let mut by_rules = Vec::new();
        for theory in self.user_theories.clone().iter().filter(|theory| !theory.rules.is_empty()) {
            by_rules.push(self.user_report(theory, &mut stop));
        }
        let union = Union::new(self, &built_in, &by_rules, method, stop.map(Reason::of_stop));
        let mut problems = vec![union.word_problem(), union.matching(), union.unification()];

        let theories = [built_in, by_rules, self.sort_reports()].concat();
        let checkpoint = self.checkpoint();
        let (satisfiability, axioms) = self.satisfiability(&theories);
        self.restore(checkpoint);
        problems.push(satisfiability);
        Analysis { theories, axioms, problems }
    }
}
