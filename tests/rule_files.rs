//! The sections of WST, rules on strings, files with sorts, and the names in saved files.

use eqkit::{Format, Session};
use proptest::prelude::*;

use crate::files::{Folder, loaded};
use crate::support::{seeded, session};

#[test]
fn with_sorts_an_undeclared_name_is_a_variable() {
    let wst = "(RULES len(nil) -> z  len(cons(x, y)) -> s(len(y))  pred(s(y)) -> y)
        (SIG (z -> 0) (s 0 -> 0) (pred 0 -> 0) (nil -> Int) (cons 0 Int -> Int) (len Int -> 0))";
    let ari = "(format MSTRS) (sort |0|) (sort Int) (fun z |0|) (fun s (-> |0| |0|)) (fun pred (-> |0| |0|))
        (fun nil Int) (fun cons (-> |0| Int Int)) (fun len (-> Int |0|))
        (rule (len nil) z) (rule (len (cons x y)) (s (len y))) (rule (pred (s y)) y)";
    for (name, text) in [("l.trs", wst), ("l.ari", ari)] {
        let found = loaded(name, text, "reduce pred(len(cons(z, cons(z, nil))))\nconfluent\nreduce len(z)");
        assert_eq!(found[..2], ["s(z)", "yes"]);
        assert!(found[2].contains("expected a term of sort Int"), "{found:?}");
    }
    assert_eq!(loaded("a.trs", "(VAR x) (SIG (f 1) (unused 2)) (RULES f(x) -> a)", "reduce f(b)"), ["a"]);
}

#[test]
fn mistakes_in_sections_have_their_place() {
    for (name, text, message) in [
        ("f.trs", "(SIG (f 1)) (RULES f(x) -> x)", "1:22: `x` is listed under neither `SIG` nor `VAR`"),
        ("f.trs", "(SIG (f S -> S)) (RULES g(x) -> x)", "1:25: `g` is not declared with its sorts"),
        ("f.trs", "(VAR x) (SIG (f S -> S)) (RULES f(y) -> x)", "1:35: `y` is not declared with its sorts"),
        ("f.trs", "(SIG (f 2)) (VAR x) (RULES f(x) -> x)", "1:28: `f` has the arity 2, not 1"),
        ("f.trs", "(VARS x)", "1:2: expected `VAR`, found `VARS`"),
        ("f.trs", "(RULSE a -> b)", "1:2: expected `RULES`, found `RULSE`"),
        ("f.trs", "(THEORIES (AC f))", "1:2: expected `THEORY`, found `THEORIES`"),
        ("f.trs", "(STRATEGY FULL OUTERMOST)", "1:16: the strategy `OUTERMOST` is not supported"),
        ("f.trs", "(STARTTERM AUTOMATON)", "1:12: the kind of start terms `AUTOMATON` is not supported"),
        ("f.trs", "(PROBLEM COMMUTATION)", "1:2: the section `PROBLEM` is not supported"),
        ("f.trs", "(COMMENT open\n(RULES a -> a)", "1:2: this section is not closed"),
        ("f.trs", "(COMMENT done)\nRULES a -> a)", "2:1: expected `(`, found `RULES`"),
        ("f.trs", "(COMMENT done) stray\n(RULES a -> a)", "1:16: expected `(`, found `stray`"),
        ("f.srs", "(RULES a ->= b)", "1:10: a relative rule is not supported"),
        ("f.srs", "(RULES a -> b c -> d)", "1:17: expected `,` between two rules, found `->`"),
        ("f.srs", "(RULES a -> b) (STRATEGY LEFTMOST)", "1:26: the strategy `LEFTMOST` is not supported"),
        ("f.ari", "(sort S) (fun f (-> S T))", "1:23: expected a sort that is declared with `sort`, found `T`"),
    ] {
        assert_eq!(loaded(name, text, ""), [format!("{name}:{message}")]);
    }
}

#[test]
fn an_unknown_section_is_skipped_with_a_warning() {
    let found = loaded("f.trs", "(SOURCE page 7) (RULES a -> b)", "reduce a");
    assert_eq!(found, ["f.trs:1:2: the unknown section `SOURCE` is skipped", "b"]);
}

#[test]
fn an_empty_problem_is_warned_of() {
    assert_eq!(loaded("f.trs", "", "terminates"), ["f.trs:1:1: this file has no rule", "yes"]);
    assert_eq!(loaded("f.p", "% lost", ""), ["f.p:1:1: this file has no formula", "% SZS status Satisfiable for f"]);
}

#[test]
fn the_brackets_of_a_comment_need_not_match() {
    for comment in ["i) one ii) two", "sad :-( ", "a) (b) c", "\") \"", "not (RULES a -> c)", "f(x) -> (", ""] {
        for text in [format!("(COMMENT {comment})\n(RULES a -> b)"), format!("(RULES a -> b)\n(COMMENT {comment})")] {
            assert_eq!(loaded("f.trs", &text, "show rules"), ["rule a -> b"], "{text}");
        }
    }
}

#[test]
fn letters_are_unary_symbols() {
    for rules in ["a X -> X 0 a, 0 0 -> ,", "a X -> X 0 a\n 0 0 ->\n", "a\nX ->\nX 0\na,\n0 0 ->"] {
        let found = loaded("s.srs", &format!("(RULES {rules})"), "reduce a(X(X(end)))\nterminates");
        assert_eq!(found, ["X(`0`(X(`0`(a(end)))))", "yes"], "{rules}");
    }
    assert_eq!(loaded("s.srs", "(RULES a b -> b b a a)", "terminates"), ["no"]);
}

#[test]
fn a_pair_that_cannot_be_a_rule_loops_if_its_sorts_allow_that() {
    let signature = "(SIG (a -> S) (f S -> S) (t -> T) (g T -> S) (c -> S))";
    for (text, expected) in [
        ("(VAR x y) (RULES f(x) -> g(y))".to_owned(), "no"),
        ("(VAR x) (RULES x -> a)".to_owned(), "no"),
        (format!("{signature} (RULES a -> f(y))"), "no"),
        // No term of the sort `T` has an `a` in it, so this terminates.
        (format!("{signature} (RULES a -> g(y))"), "unknown"),
        (format!("{signature} (SIG (h S -> T)) (RULES a -> g(y))"), "no"),
    ] {
        assert_eq!(loaded("p.trs", &text, "terminates")[1..], [expected], "{text}");
    }
    assert!(loaded("p.trs", "(VAR y) (RULES a -> y)", "terminates\nwhy")[2].starts_with("a -> y rewrites forever"));
}

fn is_name_of_wst(name: &str) -> bool {
    let sequences = ["->", "==", "COMMENT", "VAR", "RULES", "\"", "|", "\\"];
    name.bytes().all(|byte| byte.is_ascii_graphic()) && !sequences.iter().any(|sequence| name.contains(sequence))
}

fn is_name_of_ari(name: &str) -> bool {
    match name.strip_prefix('|').and_then(|rest| rest.strip_suffix('|')) {
        Some(quoted) => quoted.bytes().all(|byte| byte.is_ascii_graphic() && !b"|\\;:".contains(&byte)),
        None => {
            name.chars().all(|sign| sign.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(sign))
                && !name.starts_with(|first: char| first.is_ascii_digit())
                && !["fun", "rule", "TRS"].contains(&name)
        }
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn saved_names_are_allowed_and_distinct(
        names in prop::collection::btree_set(r#"(a|1|_|_1|-|>|=|VAR|RULES|SIG|fun|TRS|[ (),;:|"\\#'αé≤]){1,3}"#, 1..8),
    ) {
        let script: String = names.iter().map(|name| format!("rule `{name}`(X) -> X\n")).collect();
        let mut session = session(&script);
        let wst = session.save(Format::Wst).unwrap();
        let ari = session.save(Format::Ari).unwrap();
        let in_wst = Vec::from_iter(wst.lines().filter_map(|line| line.strip_prefix("  ")?.strip_suffix("(X) -> X")));
        let in_ari = Vec::from_iter(ari.lines().filter_map(|line| line.strip_prefix("(fun ")?.strip_suffix(" 1)")));
        prop_assert!(in_wst.len() == names.len() && in_wst.iter().all(|name| is_name_of_wst(name)), "{}", wst);
        prop_assert!(in_ari.len() == names.len() && in_ari.iter().all(|name| is_name_of_ari(name)), "{}", ari);
        for (file, text) in [("n.trs", &wst), ("n.ari", &ari)] {
            let found = Folder::with(file, text).run(&mut Session::new(), &format!("load \"{file}\"\nshow symbols"));
            prop_assert_eq!(found[0].lines().filter(|line| line.starts_with("op ")).count(), names.len(), "{}", text);
        }
    }
}
