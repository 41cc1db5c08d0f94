//! One JSON object a line. Terms and solutions are streamed, since they can be huge.

use std::collections::HashSet;
use std::io;

use eqkit::{
    Analysis, Answer, Decision, Error, Finding, Property, Query, Reason, Results, Rewrite, RuleUsage, Satisfiability,
    Solution, Solutions, TermRef,
};
use serde_json::{Value, json};

use super::{
    Sink, axiom_properties, brief, judgement, normal_form, printable, properties, satisfiability, system, validity,
};
use crate::help;

/// Bytes that are collected before they are written.
const BUFFER: usize = 1 << 16;

pub fn error(sink: &mut Sink, error: &Error) -> io::Result<()> {
    let message = [error.message()].into_iter().chain(error.hint()).collect::<Vec<_>>().join("; ");
    let (file, line, column) =
        error.location().map_or(("", 1, 1), |place| (place.file(), place.line(), place.column()));
    failure(sink, &message, file, line, column)
}

pub fn failure(sink: &mut Sink, message: &str, file: &str, line: usize, column: usize) -> io::Result<()> {
    sink.line(format!(r#"{{"error":{},"file":{},"line":{line},"column":{column}}}"#, json!(message), json!(file)));
    sink.flush()
}

pub fn answer(sink: &mut Sink, answer: Answer<'_>) -> io::Result<()> {
    let reason = match answer {
        Answer::Reduce(reduction) => reduce(sink, "reduce", normal_form(&reduction), reduction.steps()),
        Answer::Profile(profile) => {
            let reason = reduce(sink, "profile", normal_form(&profile.reduction()), profile.reduction().steps());
            let row = |usage: &RuleUsage| json!({ "name": usage.name(), "rule": usage.rule(), "tried": usage.tried(), "fired": usage.fired() });
            field(sink, "rules", &profile.rules().iter().map(row).collect());
            reason
        }
        Answer::Equal(equality) => open(sink, "equal", [("result", json!(equality.result()))], equality.reason()),
        Answer::Match(all) => solutions(sink, "match", all)?,
        Answer::Unify(all) => solutions(sink, "unify", all)?,
        Answer::Check(found) => decision(sink, "check", satisfiability(found.result()), &found),
        Answer::Prove(found) => decision(sink, "prove", validity(found.result()), &found),
        Answer::Complete(completion) => {
            let (result, rules, reason) = system(&completion);
            let rules: Vec<[String; 2]> =
                rules.iter().map(|(left, right)| [left.to_string(), right.to_string()]).collect();
            open(sink, "complete", [("result", json!(result)), ("rules", json!(rules))], None);
            completion
                .unoriented()
                .into_iter()
                .for_each(|(left, right)| field(sink, "unoriented", &json!([brief(left), brief(right)])));
            reason
        }
        Answer::Apply(all) => results(sink, "apply", &all),
        Answer::Search(all) => {
            let (reason, mut seen) = (results(sink, "search", &all), HashSet::new());
            let mut steps = Vec::new();
            for result in 0..all.terms().len() {
                let start = steps.len();
                steps.extend(
                    all.path_back(result).take_while(|step| seen.insert(brief(step.to))).map(|step| rewrite(&step)),
                );
                steps[start..].reverse();
            }
            field(sink, "paths", &json!(steps));
            reason
        }
        Answer::Redexes(found) => {
            let choices = ("redexes", found.choices.iter().map(rewrite).collect());
            open(
                sink,
                "redexes",
                [("term", json!(brief(found.term))), choices, ("complete", json!(found.reason.is_none()))],
                found.reason,
            )
        }
        Answer::Graph { dot, reason, .. } => {
            open(sink, "graph", [("dot", json!(dot)), ("complete", json!(reason.is_none()))], reason)
        }
        Answer::Pairs(found) => {
            let pairs =
                ("pairs", found.pairs.iter().map(|&(left, right)| json!([brief(left), brief(right)])).collect());
            let peaks = ("peaks", found.peaks.iter().map(|&peak| brief(peak)).collect());
            open(sink, "pairs", [pairs, peaks, ("complete", json!(found.reason.is_none()))], found.reason)
        }
        Answer::Terminates(found) => open(sink, "terminates", [("result", json!(judgement(&found)))], found.reason()),
        Answer::Confluent(found) => open(sink, "confluent", [("result", json!(judgement(&found)))], found.reason()),
        Answer::Lint(lint) => {
            let row = |finding: &Finding<'_>| {
                let witness = finding.witness().map(|witness| witness.to_string());
                json!({ "kind": finding.kind().to_string(), "rules": finding.rules(), "witness": witness, "message": finding.to_string() })
            };
            let fields =
                [("findings", lint.findings().iter().map(row).collect()), ("complete", json!(lint.reason().is_none()))];
            open(sink, "lint", fields, lint.reason())
        }
        Answer::Response(response) => match response.decision() {
            Some(found) => {
                let reason = match (response.command(), found.result()) {
                    ("prove", Satisfiability::Unsat) => decision(sink, "prove", "valid", found),
                    ("prove", Satisfiability::Sat) => decision(sink, "prove", "invalid", found),
                    ("prove", _) => decision(sink, "prove", "unknown", found),
                    (_, result) => decision(sink, "check", satisfiability(result), found),
                };
                response.text().split(' ').nth(3).into_iter().for_each(|status| field(sink, "szs", &json!(status)));
                reason
            }
            None if response.command().starts_with("get-") && response.text() != "unsupported" => {
                open(sink, response.command(), [("response", json!(response.text()))], None)
            }
            None => return Ok(()),
        },
        Answer::Analyze(analysis) => analyze(sink, &analysis),
        Answer::Why(why) => open(sink, "why", [("lines", why.to_string().lines().collect())], why.reason()),
        Answer::Show(lines) => open(sink, "show", [("lines", json!(lines))], None),
        Answer::Help(topic) => open(sink, "help", [("lines", help::text(topic).lines().collect())], None),
        Answer::Stopped(query, reason) => stopped(sink, query, reason),
        _ => return Ok(()),
    };
    if let Some(reason) = reason {
        field(sink, "reason", &reason_code(reason));
    }
    sink.line("}");
    Ok(())
}

fn reason_code(reason: Reason) -> Value {
    match reason {
        Reason::Timeout => json!("timeout"),
        Reason::Memory | Reason::Limit => json!("limit"),
        _ => json!(reason.to_string()),
    }
}

/// Starts the object of a command, and passes its reason on.
fn open<const N: usize>(
    sink: &mut Sink,
    command: &str,
    fields: [(&str, Value); N],
    reason: Option<Reason>,
) -> Option<Reason> {
    sink.text.extend([r#"{"command":""#, command, "\""]);
    fields.iter().for_each(|(name, value)| field(sink, name, value));
    reason
}

fn field(sink: &mut Sink, name: &str, value: &Value) {
    sink.text.extend([",\"", name, "\":", &value.to_string()]);
}

fn term(text: &mut String, term: TermRef<'_>) {
    let start = text.len();
    text.push('"');
    term.write_to(text);
    if text.as_bytes()[start + 1..]
        .iter()
        .fold(false, |found, &byte| found | (byte < b' ') | (byte == b'"') | (byte == b'\\'))
    {
        let escaped = json!(text[start + 1..]).to_string();
        text.replace_range(start.., &escaped);
    } else {
        text.push('"');
    }
}

fn reduce(sink: &mut Sink, command: &str, result: Result<TermRef<'_>, Reason>, steps: u64) -> Option<Reason> {
    open(sink, command, [], None);
    sink.text.push_str(r#","result":"#);
    match result {
        Ok(normal) => term(&mut sink.text, normal),
        Err(_) => sink.text.push_str("null"),
    }
    field(sink, "steps", &json!(steps));
    result.err()
}

fn solution(text: &mut String, position: usize, solution: Solution<'_>) {
    text.push_str(if position == 0 { "{" } else { ",{" });
    for (position, (variable, value)) in solution.bindings().enumerate() {
        text.extend((position > 0).then_some(','));
        term(text, variable);
        text.push(':');
        term(text, value);
    }
    text.push('}');
}

fn solutions(sink: &mut Sink, command: &str, all: Solutions<'_>) -> io::Result<Option<Reason>> {
    open(sink, command, [], None);
    sink.text.push_str(r#","solutions":["#);
    let (_, reason) = sink.solutions(all, BUFFER, solution)?;
    sink.text.push(']');
    field(sink, "complete", &json!(reason.is_none()));
    Ok(reason)
}

fn results(sink: &mut Sink, command: &str, all: &Results<'_>) -> Option<Reason> {
    let (terms, reason) = printable(all);
    let results = terms.iter().map(|result| result.1.to_string()).collect();
    open(sink, command, [("results", results), ("complete", json!(reason.is_none()))], reason)
}

fn rewrite(step: &Rewrite<'_>) -> Value {
    let bindings: Value = step.bindings.iter().map(|&(variable, value)| (brief(variable), brief(value))).collect();
    json!({ "from": brief(step.from), "rule": step.rule, "position": step.position, "bindings": bindings, "to": brief(step.to) })
}

fn decision<V: Copy>(sink: &mut Sink, command: &str, result: &str, decision: &Decision<V>) -> Option<Reason> {
    open(sink, command, [("result", json!(result))], None);
    if let Some(core) = decision.core() {
        field(sink, "core", &json!(core));
        field(sink, "irredundant", &json!(decision.is_irredundant()));
    }
    decision.reason()
}

fn stopped(sink: &mut Sink, query: Query, reason: Reason) -> Option<Reason> {
    let nothing = |name| [(name, json!([])), ("complete", json!(false))];
    match query {
        Query::Reduce => reduce(sink, "reduce", Err(reason), 0),
        Query::Profile => {
            open(sink, "profile", [("result", Value::Null), ("steps", json!(0)), ("rules", json!([]))], Some(reason))
        }
        Query::Equal => open(sink, "equal", [("result", Value::Null)], Some(reason)),
        Query::Match => open(sink, "match", nothing("solutions"), Some(reason)),
        Query::Unify => open(sink, "unify", nothing("solutions"), Some(reason)),
        Query::Apply => open(sink, "apply", nothing("results"), Some(reason)),
        Query::Search => open(sink, "search", nothing("results"), Some(reason)),
        Query::Redexes => open(sink, "redexes", nothing("redexes"), Some(reason)),
        Query::Graph => open(sink, "graph", [("dot", Value::Null), ("complete", json!(false))], Some(reason)),
        _ => open(sink, "prove", [("result", json!("unknown"))], Some(reason)),
    }
}

fn analyze(sink: &mut Sink, analysis: &Analysis) -> Option<Reason> {
    let result = |reason: Option<Reason>| json!(if reason.is_none() { "decidable" } else { "unknown" });
    let with = |mut row: Value, properties: &[(&str, &Property)]| {
        row["witnesses"] = json!({});
        for &(name, property) in properties {
            let name = &name.replace([' ', '-'], "_");
            row[name] = json!((*property != Property::Unknown).then_some(*property == Property::Holds));
            if let Property::Fails(witness) = property {
                row["witnesses"][name] = json!(witness);
            }
        }
        row
    };
    let theories = analysis.theories.iter().map(|report| with(json!({ "theory": report.name }), &properties(report)));
    let axioms =
        analysis.axioms.as_ref().map(|report| with(json!({ "obstacle": report.obstacle }), &axiom_properties(report)));
    let problems = analysis.problems.iter().map(|report| {
        let mut row = json!({ "problem": report.problem, "result": result(report.reason), "theorem": report.theorem, "procedure": report.procedure });
        report.reason.into_iter().for_each(|reason| row["reason"] = reason_code(reason));
        row
    });
    let fields = [
        ("result", result(analysis.reason())),
        ("theories", theories.collect()),
        ("axioms", json!(axioms)),
        ("problems", problems.collect()),
    ];
    open(sink, "analyze", fields, analysis.reason())
}
