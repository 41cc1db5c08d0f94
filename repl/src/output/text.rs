//! Answers for people.

use std::io;

use eqkit::{
    Analysis, Answer, Completion, Decision, Reason, Redexes, Reduction, Results, Solution, Solutions, TermRef,
};

use super::remark;
use super::{Sink, Written, axiom_properties, convergence, each, judgement, properties, satisfiability, validity};
use crate::help;

pub fn answer(sink: &mut Sink, answer: Answer<'_>) -> io::Result<()> {
    let notes = answer.notes();
    // Other programs read these, and would not know a note.
    let is_foreign = matches!(answer, Answer::Response(_) | Answer::Graph { .. });
    result(sink, answer)?;
    for note in notes {
        if is_foreign {
            sink.flush()?;
            remark(format_args!("note: {note}"));
        } else {
            sink.line(format!("note: {note}"));
        }
    }
    Ok(())
}

fn result(sink: &mut Sink, answer: Answer<'_>) -> io::Result<()> {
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
        Answer::Complete(completion) => complete(sink, &completion),
        Answer::Apply(all) | Answer::Search(all) => results(sink, &all)?,
        Answer::Redexes(found) => redexes(sink, &found),
        Answer::Graph { dot, reason, .. } => {
            sink.text.extend(dot);
            reason.into_iter().for_each(|reason| sink.line(format!("// the graph is not whole: {reason}")));
        }
        Answer::Pairs(found) => {
            let pairs = found.pairs.iter().zip(&found.peaks);
            let (count, cut) = each(&mut sink.text, pairs, |text, _, (&(left, right), &peak)| {
                line(text, [("  ", left), (" = ", right), ("    # from ", peak)])
            });
            total(sink, count, "critical pair", found.reason.or(cut));
        }
        Answer::Terminates(found) | Answer::Confluent(found) => sink.line(outcome(judgement(&found), found.reason())),
        Answer::Lint(lint) => {
            lint.findings().iter().for_each(|finding| sink.line(format!("  {finding}")));
            total(sink, lint.findings().len(), "finding", lint.reason());
        }
        Answer::Response(response) => sink.line(response.text()),
        Answer::Analyze(analysis) => analyze(sink, &analysis),
        Answer::Why(explanation) => {
            explanation.write_to(&mut sink.text).unwrap_or_else(|reason| sink.line(outcome("and more", Some(reason))))
        }
        Answer::Show(lines) if lines.is_empty() => sink.line("# nothing yet"),
        Answer::Show(lines) => lines.iter().for_each(|line| sink.line(line)),
        Answer::Help(topic) => sink.text += &help::text(topic),
        Answer::Stopped(_, reason) => sink.line(outcome("unknown", Some(reason))),
        _ => {}
    }
    Ok(())
}

/// Writes each term after its text.
fn terms<'s>(text: &mut String, parts: impl IntoIterator<Item = (&'s str, TermRef<'s>)>) -> Written {
    parts.into_iter().try_for_each(|(before, term)| {
        text.push_str(before);
        term.write_to(text)
    })
}

fn line<'s>(text: &mut String, parts: impl IntoIterator<Item = (&'s str, TermRef<'s>)>) -> Written {
    terms(text, parts).map(|()| text.push('\n'))
}

fn reduce(sink: &mut Sink, reduction: &Reduction<'_>) {
    let steps = counted(reduction.steps(), "step");
    match reduction.result().map_or(reduction.reason(), |term| term.write_to(&mut sink.text).err()) {
        None => sink.line(format!("    # {steps}")),
        Some(reason) => sink.line(format!("no result after {steps}: {reason}")),
    }
}

fn complete(sink: &mut Sink, completion: &Completion<'_>) {
    let (count, cut) =
        each(&mut sink.text, completion.rules(), |text, _, &(left, right)| line(text, [("  ", left), (" -> ", right)]));
    each(&mut sink.text, completion.unoriented(), |text, _, (left, right)| {
        terms(text, [("  ", left), (" = ", right)]).map(|()| text.push_str("    # not oriented\n"))
    });
    sink.line(match convergence(completion, cut) {
        ("convergent", _) => format!("convergent, {}", counted(count as u64, "rule")),
        (result, reason) => outcome(result, reason),
    });
}

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn outcome(result: &str, reason: Option<Reason>) -> String {
    reason.map_or(result.to_owned(), |reason| format!("{result}: {reason}"))
}

fn solutions(sink: &mut Sink, noun: &str, all: Solutions<'_>) -> io::Result<()> {
    let (count, reason) = sink.solutions(all, |text, _, solution: Solution<'_>| {
        let mut separator = "  ";
        for (variable, value) in solution.bindings() {
            terms(text, [(std::mem::replace(&mut separator, ", "), variable), (" = ", value)])?;
        }
        text.push_str(if separator == ", " { "\n" } else { "  (nothing to bind)\n" });
        Ok(())
    })?;
    total(sink, count, noun, reason);
    Ok(())
}

fn total(sink: &mut Sink, count: usize, noun: &str, reason: Option<Reason>) {
    let count = counted(count as u64, noun);
    sink.line(reason.map_or(count.clone(), |reason| format!("{count}, perhaps not all: {reason}")));
}

fn results(sink: &mut Sink, all: &Results<'_>) -> io::Result<()> {
    /// The last steps of a path that are named. `why` has them all.
    const NAMED: usize = 16;
    let (count, cut) = each(&mut sink.text, all.terms().enumerate(), |text, _, (position, term)| {
        let mut rules = Vec::from_iter(all.path_back(position).take(NAMED + 1).map(|step| step.rule));
        rules.iter_mut().skip(NAMED).for_each(|earlier| *earlier = "…".into());
        rules.reverse();
        terms(text, [("  ", term)])?;
        text.extend([if rules.is_empty() { "" } else { "    # by " }, &rules.join("; "), "\n"]);
        Ok(())
    });
    sink.flush_pages()?;
    total(sink, count, "result", all.reason().or(cut));
    Ok(())
}

fn redexes(sink: &mut Sink, found: &Redexes<'_>) {
    let (_, unprinted) = each(&mut sink.text, [found.term], |text, _, term| line(text, [("", term)]));
    let (count, cut) = each(&mut sink.text, (1..).zip(&found.choices), |text, _, (number, step)| {
        terms(text, [(&format!("{number:>4}. ")[..], step.to)])?;
        text.extend(["    # by ", &step.rule, " at ", &step.position]);
        line(text, step.bindings.iter().flat_map(|&(variable, value)| [(", ", variable), (" = ", value)]))
    });
    total(sink, count, "choice", found.reason.or(unprinted).or(cut));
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
        let verdict =
            report.reason.map_or("decided by eqkit".into(), |reason| format!("not always decided, since {reason}"));
        sink.line(format!("{}: {verdict}", report.problem));
        sink.line(format!("  {:<19} {}", "procedure", report.procedure));
        sink.line(format!("  {:<19} {}", "in theory", report.in_theory));
        sink.line(format!("  {:<19} {}", "theorem", report.theorem));
        report.assumptions.iter().for_each(|clause| sink.line(format!("  {:<19} {clause}", "assuming that")));
    }
}
