//! Answers for people.

use std::io::{self, IsTerminal};

use eqkit::{Analysis, Answer, Decision, Reason, Redexes, Reduction, Results, Solution, Solutions};

use super::{
    Sink, axiom_properties, brief, judgement, normal_form, printable, properties, satisfiability, system, validity,
};
use crate::help;

pub fn answer(sink: &mut Sink, answer: Answer<'_>) -> io::Result<()> {
    match answer {
        Answer::Reduce(reduction) => reduce(sink, &reduction),
        Answer::Profile(profile) => {
            sink.line(format!("{:>12} {:>12}  rule", "tried", "fired"));
            for usage in profile.rules() {
                let label = usage.name().map_or(String::new(), |name| format!("[{name}] "));
                sink.line(format!("{:>12} {:>12}  {label}{}", usage.tried(), usage.fired(), usage.rule()));
            }
            reduce(sink, &profile.reduction());
        }
        Answer::Equal(equality) => {
            sink.line(outcome(&equality.result().map_or("unknown".into(), |r| r.to_string()), equality.reason()))
        }
        Answer::Match(all) => solutions(sink, "matcher", all)?,
        Answer::Unify(all) => solutions(sink, "unifier", all)?,
        Answer::Check(found) => decision(sink, satisfiability(found.result()), &found),
        Answer::Prove(found) => decision(sink, validity(found.result()), &found),
        Answer::Complete(completion) => {
            let (result, rules, reason) = system(&completion);
            rules.iter().for_each(|(left, right)| sink.line(format!("  {left} -> {right}")));
            let count = if result == "convergent" {
                format!(", {}", counted(rules.len() as u64, "rule"))
            } else {
                String::new()
            };
            completion
                .unoriented()
                .into_iter()
                .for_each(|(left, right)| sink.line(format!("  {} = {}    # not oriented", brief(left), brief(right))));
            sink.line(outcome(result, reason) + &count);
        }
        Answer::Apply(all) | Answer::Search(all) => results(sink, &all),
        Answer::Redexes(found) => redexes(sink, &found),
        Answer::Graph { dot, reason, .. } => {
            sink.text.extend(dot);
            reason.into_iter().for_each(|reason| sink.line(format!("// the graph is not whole: {reason}")));
        }
        Answer::Pairs(found) => {
            for (&(left, right), &peak) in found.pairs.iter().zip(&found.peaks) {
                sink.line(format!("  {} = {}    # from {}", brief(left), brief(right), brief(peak)));
            }
            total(sink, found.pairs.len(), "critical pair", found.reason);
        }
        Answer::Terminates(found) | Answer::Confluent(found) => sink.line(outcome(judgement(&found), found.reason())),
        Answer::Lint(lint) => {
            lint.findings().iter().for_each(|finding| sink.line(format!("  {finding}")));
            total(sink, lint.findings().len(), "finding", lint.reason());
        }
        Answer::Response(response) => sink.line(response.text()),
        Answer::Analyze(analysis) => analyze(sink, &analysis),
        Answer::Why(explanation) => sink.text += &explanation.to_string(),
        Answer::Show(lines) if lines.is_empty() => sink.line("# nothing yet"),
        Answer::Show(lines) => lines.iter().for_each(|line| sink.line(line)),
        Answer::Help(topic) => sink.text += &help::text(topic),
        Answer::Stopped(_, reason) => sink.line(outcome("unknown", Some(reason))),
        _ => {}
    }
    Ok(())
}

fn reduce(sink: &mut Sink, reduction: &Reduction<'_>) {
    match normal_form(reduction) {
        Ok(term) => {
            term.write_to(&mut sink.text);
            sink.line(format!("    # {}", counted(reduction.steps(), "step")));
        }
        Err(reason) => sink.line(format!("no result after {}: {reason}", counted(reduction.steps(), "step"))),
    }
}

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn outcome(result: &str, reason: Option<Reason>) -> String {
    reason.map_or(result.to_owned(), |reason| format!("{result}: {reason}"))
}

fn solutions(sink: &mut Sink, noun: &str, all: Solutions<'_>) -> io::Result<()> {
    let print = |text: &mut String, _, solution: Solution<'_>| {
        let mut separator = "  ";
        for (variable, value) in solution.bindings() {
            text.push_str(std::mem::replace(&mut separator, ", "));
            variable.write_to(text);
            text.push_str(" = ");
            value.write_to(text);
        }
        text.push_str(if separator == ", " { "\n" } else { "  (nothing to bind)\n" });
    };
    let (count, reason) = sink.solutions(all, if io::stdout().is_terminal() { 0 } else { 1 << 16 }, print)?;
    total(sink, count, noun, reason);
    Ok(())
}

fn total(sink: &mut Sink, count: usize, noun: &str, reason: Option<Reason>) {
    let count = counted(count as u64, noun);
    sink.line(reason.map_or(count.clone(), |reason| format!("{count}, perhaps not all: {reason}")));
}

fn results(sink: &mut Sink, all: &Results<'_>) {
    /// The last steps of a path that are named. `why` has them all.
    const NAMED: usize = 16;
    let (terms, reason) = printable(all);
    for &(position, term) in &terms {
        let mut rules = Vec::from_iter(all.path_back(position).take(NAMED + 1).map(|step| step.rule));
        rules.iter_mut().skip(NAMED).for_each(|earlier| *earlier = "…".into());
        rules.reverse();
        sink.line(if rules.is_empty() {
            format!("  {term}")
        } else {
            format!("  {term}    # by {}", rules.join("; "))
        });
    }
    total(sink, terms.len(), "result", reason);
}

fn redexes(sink: &mut Sink, found: &Redexes<'_>) {
    sink.line(brief(found.term));
    for (number, step) in (1..).zip(&found.choices) {
        let bindings: String =
            step.bindings.iter().map(|&(variable, value)| format!(", {variable} = {}", brief(value))).collect();
        sink.line(format!("{number:>4}. {}    # by {} at {}{bindings}", brief(step.to), step.rule, step.position));
    }
    total(sink, found.choices.len(), "choice", found.reason);
}

fn decision<V: Copy>(sink: &mut Sink, result: &str, decision: &Decision<V>) {
    sink.line(match decision.core() {
        None => outcome(result, decision.reason()),
        Some([]) => format!("{result}, by the theories alone"),
        Some(core) => format!(
            "{result}, by {}{}",
            core.join(", "),
            if decision.is_irredundant() { "" } else { " (fewer may do)" }
        ),
    });
}

fn analyze(sink: &mut Sink, analysis: &Analysis) {
    for report in &analysis.theories {
        sink.line(&report.name);
        for (name, property) in properties(report) {
            sink.line(format!("  {name:<19} {property}"));
        }
    }
    if let Some(report) = &analysis.axioms {
        sink.line("the axioms");
        axiom_properties(report).into_iter().for_each(|(name, property)| sink.line(format!("  {name:<19} {property}")));
        report.obstacle.iter().for_each(|clause| sink.line(format!("  {:<19} {clause}", "obstacle")));
    }
    for report in &analysis.problems {
        sink.line(format!(
            "{}: {}",
            report.problem,
            report.reason.map_or("decidable".into(), |reason| format!("unknown, since {reason}"))
        ));
        sink.line(format!("  {:<19} {}", "theorem", report.theorem));
        sink.line(format!("  {:<19} {}", "procedure", report.procedure));
    }
}
