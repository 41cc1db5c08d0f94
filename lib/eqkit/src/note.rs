//! What bears on an answer and was left out or assumed. All such sentences are written here.

use std::fmt::{self, Display};

/// What a [`Note`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NoteKind {
    /// Rules that the query does not see.
    Rules,
    /// Steps that the query does not see, or that it lacks.
    Steps,
    /// Assumptions that the query does not see.
    Assumptions,
    /// A built-in operation that the query takes for a free symbol.
    Operation,
    /// The system that `complete` has made, which `reduce` uses in place of the rules.
    CompletedSystem,
    /// The priorities of rules.
    Priorities,
    /// How a theory was taken, or what was assumed of it.
    Theory,
    /// A negative condition that held only because a term is stuck.
    StuckTerm,
    /// A strategy that had no result because it runs in a cycle.
    Cycle,
}

/// Something that bears on an answer and was left out or assumed. It prints as a sentence, which is for people and may
/// change.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    kind: NoteKind,
    text: String,
}

/// A query that sees only a part of the session.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Asker {
    Apply,
    Check,
    Confluent,
    Equal,
    Lint,
    Match,
    Pairs,
    Prove,
    Reduce,
    Search,
    Terminates,
    Unify,
}

impl Display for Asker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}`", format!("{self:?}").to_lowercase())
    }
}

impl Note {
    /// What it is about.
    pub fn kind(&self) -> NoteKind {
        self.kind
    }

    pub(crate) fn unseen_rules(asker: Asker, example: impl Display) -> Self {
        let remedy = match asker {
            Asker::Check | Asker::Prove => "`assume` a rule as an equation to reason with it",
            Asker::Equal => "`reduce` both sides, or put the rules in a `theory name { l -> r }`",
            _ => "put them in a `theory name { l -> r }` to solve modulo them",
        };
        Self { kind: NoteKind::Rules, text: format!("{asker} does not see rules, such as {example}; {remedy}") }
    }

    pub(crate) fn unseen_assumptions(asker: Asker, example: impl Display) -> Self {
        let remedy = match asker {
            Asker::Equal => "`prove` does",
            Asker::Match | Asker::Unify => "declare laws with `theory` to solve modulo them",
            Asker::Apply | Asker::Reduce | Asker::Search => "`complete` turns equations into rules",
            _ => "declare laws with `theory`, or write equations as `rule`s",
        };
        let text = format!("{asker} does not see assumptions, such as assumption {example}; {remedy}");
        Self { kind: NoteKind::Assumptions, text }
    }

    pub(crate) fn failed_assertion() -> Self {
        let text = "a command that had an error is left out, and the answer is for the other assertions";
        Self { kind: NoteKind::Assumptions, text: text.into() }
    }

    pub(crate) fn unseen_steps(asker: Asker) -> Self {
        let remedy = match asker {
            Asker::Reduce => "`search` and `apply` fire them, and `reduce` applies what is declared with `rule`",
            _ => "declare them with `rule` to include them",
        };
        Self { kind: NoteKind::Steps, text: format!("{asker} does not see steps; {remedy}") }
    }

    pub(crate) fn no_steps() -> Self {
        let text = "`search` follows steps, and there are none; rules only give normal forms, so declare transitions \
                    with `step`";
        Self { kind: NoteKind::Steps, text: text.into() }
    }

    pub(crate) fn reducible_pattern(example: impl Display) -> Self {
        let text = format!(
            "`search` reaches only normal forms, and does not apply rules, such as {example}, to the pattern; match a \
             variable and compare it in a condition, as in `=> X if X = t`"
        );
        Self { kind: NoteKind::Rules, text }
    }

    pub(crate) fn free_operation(asker: Asker) -> Self {
        let text = format!(
            "{asker} takes built-in operations, such as `div`, `if` and `select`, for free symbols; `prove` knows \
             their laws"
        );
        Self { kind: NoteKind::Operation, text }
    }

    pub(crate) fn completed_system(asker: Asker) -> Self {
        let text = format!(
            "{asker} speaks of the rules as they were declared, but `reduce` uses the system that `complete` has made"
        );
        Self { kind: NoteKind::CompletedSystem, text }
    }

    pub(crate) fn priorities(asker: Asker) -> Self {
        let text = format!("{asker} lets any rule fire, whatever its priority, so `reduce` need not show the fault");
        Self { kind: NoteKind::Priorities, text }
    }

    pub(crate) fn oriented_theory(asker: Asker) -> Self {
        let text = format!("{asker} has taken the rules of each `theory` too, from left to right as `reduce` does");
        Self { kind: NoteKind::Theory, text }
    }

    pub(crate) fn assumed_termination() -> Self {
        let text =
            "this assumes that the rules of a `theory` terminate, which eqkit could not prove; `analyze` names it";
        Self { kind: NoteKind::Theory, text: text.into() }
    }

    pub(crate) fn merged_operands(theory: &str) -> Self {
        let text = format!(
            "steps apply to canonical forms, in which {theory} has merged or cancelled equal operands; with `AC` or \
             `ACU` each copy takes its own steps"
        );
        Self { kind: NoteKind::Theory, text }
    }

    pub(crate) fn stuck_term(term: &str) -> Self {
        let text = format!(
            "no rule evaluates `{term}`, so a `not` or `!=` on it has held; add a rule for that case, which `lint` finds"
        );
        Self { kind: NoteKind::StuckTerm, text }
    }

    pub(crate) fn cycle(term: &str) -> Self {
        let text = format!(
            "a loop of the strategy has no result, since it comes back to `{term}` and never ends; `iterate` and \
             `search` give the terms on the way"
        );
        Self { kind: NoteKind::Cycle, text }
    }
}

impl Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
