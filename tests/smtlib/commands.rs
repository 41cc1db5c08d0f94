//! Options, scopes, and what a command that fails leaves behind.

use eqkit::Session;

use super::responses;
use crate::support::summary;

/// Runs each command by itself, as a client does. A failure is `error`, whatever its message.
fn one_by_one(commands: &[&str]) -> String {
    let mut session = Session::new();
    let mut heard = Vec::new();
    for command in commands {
        let outcome = session.run(command, |answer| heard.push(summary(answer)));
        heard.extend(outcome.err().map(|_| "error".to_owned()));
    }
    heard.join(" ")
}

#[test]
fn options_are_accepted_at_their_defaults() {
    for (option, value) in [
        (":diagnostic-output-channel", "\"stderr\""),
        (":global-declarations", "false"),
        (":interactive-mode", "false"),
        (":print-success", "false"),
        (":produce-assertions", "false"),
        (":produce-assignments", "false"),
        (":produce-models", "false"),
        (":produce-proofs", "false"),
        (":produce-unsat-assumptions", "false"),
        (":produce-unsat-cores", "false"),
        (":random-seed", "0"),
        (":regular-output-channel", "\"stdout\""),
        (":reproducible-resource-limit", "0"),
        (":verbosity", "0"),
    ] {
        assert_eq!(responses(&format!("(get-option {option}) (set-option {option} {value})")), value);
    }
    assert_eq!(responses("(set-option :random-seed 7) (get-option :random-seed)"), "7");
    assert_eq!(one_by_one(&["(set-option :produce-proofs true)", "(check-sat)"]), "unsupported sat");
    assert_eq!(responses("(push 2) (get-info :assertion-stack-levels)"), "(:assertion-stack-levels 2)");
}

#[test]
fn global_declarations_outlive_their_scope() {
    let scope = "(push 2) (declare-sort U 0) (declare-datatype Box (par (T) ((box (inner T))))) (declare-const k (Box U))
        (define-fun same ((x U)) Bool (= (box x) k)) (assert (! (not (same (inner k))) :named never)) (check-sat) (pop 1)";
    let script = format!(
        "(set-option :global-declarations true) {scope} (check-sat) (pop 1) (check-sat-assuming (never))
        (reset-assertions) (check-sat) (assert never) (check-sat) (reset) (declare-sort U 0) (check-sat)"
    );
    assert_eq!(responses(&script), "unsat sat unsat sat unsat sat");
    assert_eq!(one_by_one(&[scope, "(declare-const k Int)", "(set-option :global-declarations true)"]), "unsat error");
}

#[test]
fn assertions_assignments_and_assumptions_are_reported() {
    let script = "(set-option :produce-assertions true) (set-option :produce-unsat-assumptions true)
        (declare-const p Bool) (declare-const q Bool) (declare-const r Bool) (assert (or (! p :named |is p|) q))
        (push 1) (assert (not q)) (get-assertions) (check-sat) (get-assignment) (pop 1) (get-assertions)
        (check-sat-assuming ((not p) r (not q))) (get-unsat-assumptions)";
    let first = "(or (! p :named |is p|) q)";
    assert_eq!(responses(script), format!("({first} (not q)) sat ((|is p| true)) ({first}) unsat ((not p) (not q))"));
}

#[test]
fn a_failed_command_changes_nothing() {
    for failure in [
        "(declare-const k Bool)",
        "(declare-datatypes ((T 0)) (((fresh) (k))))",
        "(define-fun d () Int (! true :named fresh))",
        "(get-value ((! k :named fresh) lost))",
        "(check-sat-assuming ((! true :named fresh) lost))",
        "(set-option :print-success maybe)",
        "(pop 2)",
    ] {
        let start = "(declare-const k Int) (push 1) (assert (< 2 k 4)) (check-sat)";
        let end = "(get-value (k)) (declare-sort T 0) (declare-const fresh T) (check-sat)";
        assert_eq!(one_by_one(&[start, failure, end]), "sat error ((k 3)) sat", "{failure}");
    }
}

#[test]
fn sat_has_a_note_after_a_failed_assertion() {
    for failure in ["(assert lost)", "(assert 1)", "(assert)", "((assert false))", "(define-fun-rec f () Int lost)"] {
        let mut session = Session::new();
        let mut notes = Vec::new();
        for commands in ["(push 1)", failure, "(check-sat) (pop 1) (check-sat)"] {
            let outcome = session.run(commands, |answer| notes.push((answer.notes().len(), summary(answer))));
            assert_eq!(outcome.is_err(), commands == failure);
        }
        assert_eq!(notes, [(1, "sat".to_owned()), (0, "sat".to_owned())], "{failure}");
    }
}
