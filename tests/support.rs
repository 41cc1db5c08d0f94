//! Runs scripts, and gives their answers as plain values.

use std::collections::BTreeMap;

use eqkit::{Answer, Error, Reason, Session, Solutions};

pub use crate::floor::decides_at_least;
use crate::reference::Tree;
pub use crate::seeded::seeded;

pub type Substitution = BTreeMap<String, Tree>;

pub fn session(script: &str) -> Session {
    let mut session = Session::new();
    session.run(script, |_| {}).unwrap_or_else(|error| panic!("{error}\n{script}"));
    session
}

fn listed(mut solutions: Solutions<'_>) -> String {
    let mut all =
        Vec::from_iter(std::iter::from_fn(|| solutions.next_solution().map(|solution| format!("{{{solution}}}"))));
    all.sort();
    all.extend(solutions.reason().map(|reason| format!("{reason:?}")));
    all.join(" ")
}

pub fn summary(answer: Answer<'_>) -> String {
    let verdict = |result: String, core: Option<&[String]>| {
        [&[result.to_lowercase()], core.unwrap_or_default()].concat().join(" ")
    };
    match answer {
        Answer::Reduce(reduction) => {
            reduction.result().map_or_else(|| format!("{:?}", reduction.reason().unwrap()), |t| t.to_string())
        }
        Answer::Profile(profile) => Vec::from_iter(
            profile.rules().iter().map(|rule| format!("{}/{} {}", rule.fired(), rule.tried(), rule.rule())),
        )
        .join("; "),
        Answer::Equal(equality) => equality.result().unwrap().to_string(),
        Answer::Match(solutions) | Answer::Unify(solutions) => listed(solutions),
        Answer::Check(decision) => verdict(format!("{:?}", decision.result()), decision.core()),
        Answer::Prove(decision) => verdict(format!("{:?}", decision.result()), decision.core()),
        Answer::Complete(completion) => {
            let rules = completion.rules().iter().map(|(left, right)| format!("; {left} -> {right}"));
            format!("{:?}", completion.result()).to_lowercase() + &rules.collect::<String>()
        }
        Answer::Lint(lint) => {
            let findings = lint.findings().iter().map(ToString::to_string);
            Vec::from_iter(findings.chain(lint.reason().map(|reason| reason.to_string()))).join("; ")
        }
        Answer::Apply(results) | Answer::Search(results) => {
            let terms = results.terms().map(|term| term.to_string());
            Vec::from_iter(terms.chain(results.reason().map(|reason| format!("{reason:?}")))).join("; ")
        }
        Answer::Redexes(found) => {
            Vec::from_iter(found.choices.iter().map(|step| format!("{} at {}", step.to, step.position))).join("; ")
        }
        Answer::Graph { dot, .. } => dot.unwrap_or_default(),
        Answer::Terminates(found) | Answer::Confluent(found) => {
            found.result().map_or("unknown", |holds| if holds { "yes" } else { "no" }).into()
        }
        Answer::Response(response) => response.text().into(),
        Answer::Show(lines) => lines.join("\n"),
        Answer::Why(explanation) => explanation.to_string(),
        Answer::Stopped(_, reason) => format!("{reason:?}"),
        _ => String::new(),
    }
}

/// One line for each answer.
pub fn ask(session: &mut Session, script: &str) -> Vec<String> {
    let mut answers = Vec::new();
    session
        .run(script, |answer| answers.push(summary(answer)))
        .unwrap_or_else(|error| panic!("{error}\n{script:.2000}"));
    answers
}

pub fn answers(script: &str) -> Vec<String> {
    ask(&mut Session::new(), script)
}

/// The first word of the answer to one query.
pub fn verdict(session: &mut Session, query: &str) -> String {
    ask(session, query)[0].split([' ', ';']).next().unwrap().to_owned()
}

pub fn error(script: &str) -> Error {
    Session::new().run(script, |_| {}).expect_err(script)
}

pub fn solve(session: &mut Session, query: &str) -> (Vec<Substitution>, Option<Reason>) {
    let (mut found, mut reason) = (Vec::new(), None);
    let collect = |answer: Answer<'_>| {
        let (Answer::Match(mut solutions) | Answer::Unify(mut solutions)) = answer else { panic!("{query}") };
        while let Some(solution) = solutions.next_solution() {
            found.push(solution.bindings().map(|(variable, value)| (variable.to_string(), Tree::of(value))).collect());
        }
        reason = solutions.reason();
    };
    session.run(query, collect).unwrap_or_else(|error| panic!("{error}\n{query}"));
    (found, reason)
}

pub fn reduce(session: &mut Session, term: &Tree) -> Tree {
    let term = session.parse(&term.to_string()).unwrap();
    let reduction = session.reduce(term).unwrap();
    Tree::of(reduction.result().unwrap_or_else(|| panic!("{:?}", reduction.reason())))
}
