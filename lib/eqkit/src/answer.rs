//! What a script hands to its host.

use std::fmt;

use eqkit_term::Stop;
use eqkit_theory::Gap;

use crate::{
    Analysis, Completion, Decision, Equality, Explanation, Judgement, Lint, Note, Pairs, Profile, Redexes, Reduction,
    Results, Satisfiability, Solutions, Validity,
};

/// Why an answer is unknown or not complete.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reason {
    /// The time limit passed.
    Timeout,
    /// The memory limit was reached.
    Memory,
    /// As many solutions as were asked for have been found.
    Limit,
    /// The query was cancelled.
    Cancelled,
    /// The procedure does not cover the problem. The text is for people, and may change.
    Incomplete(&'static str),
    /// The limit on [work](crate::Options::work) was reached.
    Work,
    /// A number or a term outgrew a fixed limit, which no option raises. The text is for people, and may change.
    TooLarge(&'static str),
}

impl Reason {
    pub(crate) fn of_stop(stop: Stop) -> Self {
        match stop {
            Stop::Timeout => Self::Timeout,
            Stop::Cancelled => Self::Cancelled,
            Stop::Allowance => Self::Incomplete("the search gave up; with a `timeout` it goes on until then"),
            Stop::Memory => Self::Memory,
            Stop::Work => Self::Work,
            Stop::TooLarge(excess) => Self::TooLarge(excess.text()),
            Stop::Obstacle(obstacle) => Self::Incomplete(obstacle.text()),
            _ => Self::Incomplete("the procedure gave up"),
        }
    }

    pub(crate) fn of_gap(gap: Gap) -> Self {
        Self::Incomplete(match gap {
            Gap::Depth => "the search need not end and was cut off; with a `limit` it goes on",
            Gap::Unsupported(what) => what,
        })
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Timeout => "the time limit passed",
            Self::Memory => "the memory limit was reached",
            Self::Limit => "the limit on solutions was reached",
            Self::Cancelled => "interrupted",
            Self::Work => "the limit on work was reached",
            Self::Incomplete(what) | Self::TooLarge(what) => what,
        })
    }
}

/// The queries that take terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Query {
    /// `reduce`.
    Reduce,
    /// `profile`.
    Profile,
    /// `equal`.
    Equal,
    /// `match`.
    Match,
    /// `unify`.
    Unify,
    /// `prove`.
    Prove,
    /// `apply`.
    Apply,
    /// `search`.
    Search,
    /// `redexes`.
    Redexes,
    /// `graph`.
    Graph,
}

/// The outcome of a statement that has one.
#[derive(Debug)]
#[non_exhaustive]
pub enum Answer<'s> {
    /// Of `reduce`.
    Reduce(Reduction<'s>),
    /// Of `profile`.
    Profile(Profile<'s>),
    /// Of `equal`.
    Equal(Equality),
    /// Of `match`.
    Match(Solutions<'s>),
    /// Of `unify`.
    Unify(Solutions<'s>),
    /// Of `check`.
    Check(Decision<Satisfiability>),
    /// Of `prove`.
    Prove(Decision<Validity>),
    /// Of `complete`.
    Complete(Completion<'s>),
    /// Of `apply`.
    Apply(Results<'s>),
    /// Of `search`.
    Search(Results<'s>),
    /// Of `redexes` and `take`.
    Redexes(Redexes<'s>),
    /// Of `graph`.
    #[non_exhaustive]
    Graph {
        /// The graph in Graphviz DOT, unless it has gone to a file.
        dot: Option<String>,
        /// Why it is not whole.
        reason: Option<Reason>,
        /// What bears on it and was left out or assumed.
        notes: Vec<Note>,
    },
    /// Of `pairs`.
    Pairs(Pairs<'s>),
    /// Of `terminates`.
    Terminates(Judgement),
    /// Of `confluent`.
    Confluent(Judgement),
    /// Of a command of SMT-LIB, or of a TPTP problem.
    Response(Response),
    /// Of `analyze`.
    Analyze(Analysis),
    /// Of `lint`.
    Lint(Lint<'s>),
    /// Of `why`.
    Why(Explanation<'s>),
    /// Of `show`: statements, one a line.
    Show(Vec<String>),
    /// `help` was asked for, perhaps on a topic. `tour` is the topic of that name.
    Help(Option<&'s str>),
    /// A query was stopped while its terms were being built.
    Stopped(Query, Reason),
}

impl Answer<'_> {
    /// What bears on the answer and was left out or assumed.
    pub fn notes(&self) -> Vec<Note> {
        match self {
            Self::Reduce(reduction) => reduction.notes(),
            Self::Profile(profile) => profile.reduction().notes(),
            Self::Equal(equality) => equality.notes(),
            Self::Match(solutions) | Self::Unify(solutions) => solutions.notes(),
            Self::Check(decision) => decision.notes(),
            Self::Prove(decision) => decision.notes(),
            Self::Apply(results) | Self::Search(results) => results.notes(),
            Self::Redexes(redexes) => redexes.notes(),
            Self::Graph { notes, .. } => notes.clone(),
            Self::Pairs(pairs) => pairs.notes(),
            Self::Terminates(judgement) | Self::Confluent(judgement) => judgement.notes(),
            Self::Response(response) => response.decision().map_or(Vec::new(), Decision::notes),
            Self::Lint(lint) => lint.notes(),
            _ => Vec::new(),
        }
    }
}

/// An answer in the words of another format.
#[derive(Clone, Debug)]
pub struct Response {
    pub(crate) command: String,
    pub(crate) text: String,
    pub(crate) decision: Option<Decision<Satisfiability>>,
}

impl Response {
    /// The name of an SMT-LIB command. For a TPTP problem it is `prove` if that has a conjecture, and otherwise `check`.
    pub fn command(&self) -> &str {
        &self.command
    }

    /// The response of SMT-LIB, or the SZS status line.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// What `check` answers, if the command is one. A conjecture is among the assumptions, negated.
    pub fn decision(&self) -> Option<&Decision<Satisfiability>> {
        self.decision.as_ref()
    }
}
