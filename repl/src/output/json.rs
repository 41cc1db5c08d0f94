//! One JSON object a line. Terms and solutions are streamed, since they can be huge.

use std::collections::HashSet;
use std::io;

use eqkit::{
    Analysis, Answer, Completion, Decision, Error, Finding, Pairs, Property, Query, Reason, Redexes, Reduction,
    Results, Rewrite, RuleUsage, Satisfiability, Solution, Solutions, TermRef,
};
use serde_json::{Value, json};

use super::{Sink, Written, axiom_properties, convergence, each, judgement, properties, satisfiability, validity};
use crate::help;

pub fn error(sink: &mut Sink, error: &Error) -> io::Result<()> {
    let message = [error.message()].into_iter().chain(error.hint()).collect::<Vec<_>>().join("; ");
    let (file, line, column) =
        error.location().map_or(("", 1, 1), |place| (place.file(), place.line(), place.column()));
    failure(sink, &message, file, line, column)
}

pub fn failure(sink: &mut Sink, message: &str, file: &str, line: usize, column: usize) -> io::Result<()> {
    sink.line(format!(
        r#"{{"error":{},"file":{},"line":{line},"column":{column}}}"#,
        encoded(&json!(message)),
        encoded(&json!(file))
    ));
    sink.flush()
}

pub fn answer(sink: &mut Sink, answer: Answer<'_>) -> io::Result<()> {
    let mut notes = Vec::from_iter(answer.notes().iter().map(ToString::to_string));
    let reason = match answer {
        Answer::Reduce(reduction) => reduce(sink, "reduce", &reduction),
        Answer::Profile(profile) => {
            let reason = reduce(sink, "profile", &profile.reduction());
            let row = |usage: &RuleUsage| json!({ "name": usage.name(), "rule": usage.rule(), "tried": usage.tried(), "fired": usage.fired() });
            field(sink, "rules", &profile.rules().iter().map(row).collect());
            reason
        }
        Answer::Equal(equality) => open(sink, "equal", [("result", json!(equality.result()))], equality.reason()),
        Answer::Match(all) => solutions(sink, "match", all)?,
        Answer::Unify(all) => solutions(sink, "unify", all)?,
        Answer::Check(found) => decision(sink, "check", satisfiability(found.result()), &found),
        Answer::Prove(found) => decision(sink, "prove", validity(found.result()), &found),
        Answer::Complete(completion) => complete(sink, &completion),
        Answer::Apply(all) => {
            let cut = results(sink, "apply", &all).1;
            completeness(sink, all.reason().or(cut))
        }
        Answer::Search(all) => search(sink, &all),
        Answer::Redexes(found) => redexes(sink, &found),
        Answer::Graph { dot, reason, .. } => {
            open(sink, "graph", [("dot", json!(dot)), ("complete", json!(reason.is_none()))], reason)
        }
        Answer::Pairs(found) => pairs(sink, &found),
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
        Answer::Why(why) => {
            let mut text = String::new();
            let cut = why.write_to(&mut text).err();
            open(sink, "why", [("lines", text.lines().collect())], why.reason().or(cut))
        }
        Answer::Show(lines) => open(sink, "show", [("lines", json!(lines))], None),
        Answer::Help(topic) => open(sink, "help", [("lines", help::text(topic).lines().collect())], None),
        Answer::Stopped(query, reason) => stopped(sink, query, reason),
        _ => return Ok(()),
    };
    if let Some(reason) = reason {
        field(sink, "reason", &reason_code(reason));
        // The code of all limits is "limit", which does not say what to change.
        notes.extend(matches!(reason, Reason::Memory | Reason::Work | Reason::TooLarge(_)).then(|| reason.to_string()));
    }
    if !notes.is_empty() {
        field(sink, "notes", &json!(notes));
    }
    if let Some(file) = sink.file.clone() {
        field(sink, "file", &json!(file));
    }
    sink.line("}");
    Ok(())
}

fn reason_code(reason: Reason) -> Value {
    match reason {
        Reason::Timeout => json!("timeout"),
        Reason::Memory | Reason::Limit | Reason::Work | Reason::TooLarge(_) => json!("limit"),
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
    sink.text.extend([",\"", name, "\":", &encoded(value)]);
}

/// JSON allows Unicode's other line breaks in a string, but a reader of lines may split at them.
fn encoded(value: &Value) -> String {
    let text = value.to_string();
    match text.is_ascii() {
        true => text,
        false => text.replace('\u{85}', r"\u0085").replace('\u{2028}', r"\u2028").replace('\u{2029}', r"\u2029"),
    }
}

fn completeness(sink: &mut Sink, reason: Option<Reason>) -> Option<Reason> {
    field(sink, "complete", &json!(reason.is_none()));
    reason
}

/// A field with a list of the items that can be printed.
fn list<T>(
    text: &mut String,
    name: &str,
    items: impl IntoIterator<Item = T>,
    mut print: impl FnMut(&mut String, T) -> Written,
) -> (usize, Option<Reason>) {
    text.extend([",\"", name, "\":["]);
    let outcome = each(text, items, |text, position, item| {
        text.extend((position > 0).then_some(','));
        print(text, item)
    });
    text.push(']');
    outcome
}

#[inline]
fn term(text: &mut String, term: TermRef<'_>) -> Written {
    let start = text.len();
    text.push('"');
    term.write_to(text)?;
    let is_special = |byte: u8| !(b' '..0x80).contains(&byte) | (byte == b'"') | (byte == b'\\');
    if text.as_bytes()[start + 1..].iter().fold(false, |found, &byte| found | is_special(byte)) {
        let escaped = encoded(&json!(text[start + 1..]));
        text.replace_range(start.., &escaped);
    } else {
        text.push('"');
    }
    Ok(())
}

/// A field with a term, which is null if it cannot be printed.
fn term_field(text: &mut String, name: &str, value: Option<TermRef<'_>>) -> Option<Reason> {
    text.extend([",\"", name, "\":"]);
    let (count, cut) = each(text, value, |text, _, value| term(text, value));
    text.extend((count == 0).then_some("null"));
    cut
}

fn pair(text: &mut String, (left, right): (TermRef<'_>, TermRef<'_>)) -> Written {
    [('[', left), (',', right)].into_iter().try_for_each(|(before, side)| {
        text.push(before);
        term(text, side)
    })?;
    text.push(']');
    Ok(())
}

#[inline]
fn bindings<'s>(text: &mut String, bindings: impl Iterator<Item = (TermRef<'s>, TermRef<'s>)>) -> Written {
    text.push('{');
    for (position, (variable, value)) in bindings.enumerate() {
        text.extend((position > 0).then_some(','));
        term(text, variable)?;
        text.push(':');
        term(text, value)?;
    }
    text.push('}');
    Ok(())
}

fn rewrite(text: &mut String, step: &Rewrite<'_>) -> Written {
    let [rule, position] = [&step.rule, &step.position].map(|own| encoded(&json!(own)));
    text.push_str(r#"{"from":"#);
    term(text, step.from)?;
    text.extend([r#","rule":"#, &rule, r#","position":"#, &position, r#","bindings":"#]);
    bindings(text, step.bindings.iter().copied())?;
    text.push_str(r#","to":"#);
    term(text, step.to).map(|()| text.push('}'))
}

fn reduce(sink: &mut Sink, command: &str, reduction: &Reduction<'_>) -> Option<Reason> {
    open(sink, command, [], None);
    let cut = term_field(&mut sink.text, "result", reduction.result());
    field(sink, "steps", &json!(reduction.steps()));
    reduction.reason().or(cut)
}

fn solutions(sink: &mut Sink, command: &str, all: Solutions<'_>) -> io::Result<Option<Reason>> {
    open(sink, command, [], None);
    sink.text.push_str(r#","solutions":["#);
    let (_, reason) = sink.solutions(all, |text, position, solution: Solution<'_>| {
        text.extend((position > 0).then_some(','));
        bindings(text, solution.bindings())
    })?;
    sink.text.push(']');
    Ok(completeness(sink, reason))
}

fn complete(sink: &mut Sink, completion: &Completion<'_>) -> Option<Reason> {
    let mut rules = String::new();
    let (result, reason) =
        convergence(completion, list(&mut rules, "rules", completion.rules().iter().copied(), pair).1);
    open(sink, "complete", [("result", json!(result))], None);
    sink.text += if reason.is_none() { &rules } else { r#","rules":[]"# };
    each(&mut sink.text, completion.unoriented(), |text, _, equation| {
        text.push_str(r#","unoriented":"#);
        pair(text, equation)
    });
    reason
}

fn results(sink: &mut Sink, command: &str, all: &Results<'_>) -> (usize, Option<Reason>) {
    open(sink, command, [], None);
    list(&mut sink.text, "results", all.terms(), term)
}

fn search(sink: &mut Sink, all: &Results<'_>) -> Option<Reason> {
    let ((count, cut), mut seen) = (results(sink, "search", all), HashSet::new());
    let way = |result| Vec::from_iter(all.path_back(result).take_while(|step| seen.insert(step.to))).into_iter().rev();
    let paths_cut = list(&mut sink.text, "paths", (0..count).flat_map(way), |text, step| rewrite(text, &step)).1;
    completeness(sink, all.reason().or(cut).or(paths_cut))
}

fn redexes(sink: &mut Sink, found: &Redexes<'_>) -> Option<Reason> {
    open(sink, "redexes", [], None);
    let unprinted = term_field(&mut sink.text, "term", Some(found.term));
    let cut = list(&mut sink.text, "redexes", &found.choices, rewrite).1;
    completeness(sink, found.reason.or(unprinted).or(cut))
}

fn pairs(sink: &mut Sink, found: &Pairs<'_>) -> Option<Reason> {
    open(sink, "pairs", [], None);
    let mut peaks = Vec::new();
    let (_, cut) = list(&mut sink.text, "pairs", found.pairs.iter().zip(&found.peaks), |text, (&sides, &peak)| {
        let mut own = String::new();
        pair(text, sides).and_then(|()| term(&mut own, peak)).map(|()| peaks.push(own))
    });
    sink.text.extend([r#","peaks":["#, &peaks.join(","), "]"]);
    completeness(sink, found.reason.or(cut))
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
        Query::Reduce => open(sink, "reduce", [("result", Value::Null), ("steps", json!(0))], Some(reason)),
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
        let mut row = json!({ "problem": report.problem, "result": result(report.reason), "in_theory": report.in_theory.to_string(), "theorem": report.theorem, "procedure": report.procedure, "assumes": report.assumptions });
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
