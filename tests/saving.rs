//! `save` as `.eq`: a session that was saved and loaded answers as the first one does.

use eqkit::{ErrorKind, Format, Session};

use crate::files::Folder;
use crate::support::{ask, session};

/// The answers, which are the same before and after.
fn answers_after(mut folder: Folder, script: &str, queries: &str) -> Vec<String> {
    let (mut first, mut second) = (Session::new(), Session::new());
    folder.run(&mut first, script);
    assert_eq!(folder.run(&mut first, "save \"saved.eq\""), [""; 0], "{script}");
    folder.run(&mut second, "load \"saved.eq\"");
    let expected = folder.run(&mut first, queries);
    assert_eq!(folder.run(&mut second, queries), expected, "{}", folder.files["saved.eq"]);
    expected
}

fn same(script: &str, queries: &str) -> Vec<String> {
    answers_after(Folder::default(), script, queries)
}

const ALL_KINDS: &str = include_str!("stored/format-1.eq");
const QUERIES: &str = "reduce size(cons(a, cons(`B`, nil)))\nreduce dec(enc(u(a, e), b), b)\napply drain to u(a, a, b)
    prove c != red\nprove extract(flags, 0, 0) = 0b1\nreduce pick(u(a, b))\nunify u(X, Y) = u(a, b)\nreduce p";
const ANSWERS: [&str; 8] = ["2", "a", "b; Limit", "valid not red", "valid 2", "b", "{X = u(a, b), Y = e} Limit", "p"];

/// This file is never changed, since users have ones like it.
#[test]
fn a_file_of_the_first_format_opens() {
    assert_eq!(ask(&mut session(ALL_KINDS), QUERIES), ANSWERS);
    assert_eq!(same(ALL_KINDS, QUERIES), ANSWERS);
}

/// Nor is this one.
#[test]
fn a_file_of_the_second_format_opens() {
    let queries = "reduce twice(a)\nprove x + x = 2 * x\nprove y / 2 < y + 1 or y < 0\nop a : Int\nreduce g(a)";
    assert_eq!(same(include_str!("stored/format-2.eq"), queries), ["pair(a, a)", "valid", "valid", "g(a)"]);
}

#[test]
fn the_examples_save() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples");
    for (name, queries) in [
        ("tour.eq", "reduce u(a, c2 - c1, 0, e1)\nprove a = u(a, 0)"),
        ("sorting.maude", "reduce sort(upto(3))"),
        ("trees.casl", "reduce two * two"),
    ] {
        let files = Folder::with(name, &std::fs::read_to_string(folder.join(name)).unwrap());
        answers_after(files, &format!("load \"{name}\""), queries);
    }
}

#[test]
fn sorts_that_nothing_implies_are_written() {
    assert_eq!(same("op n : Int\nassume n - n = 1", "check"), ["unsat 1"]);
    assert_eq!(same("data One = one\nvar X : One\nassume X = Y\nvar X\nassume a != b", "check"), ["sat"]);
    assert_eq!(same("op n : Int\nrule a -> b\nuse int", "reduce a\nreduce 1 + 1\nop a : Term"), ["b", "2"]);
    assert_eq!(same("use int\nop n : Term\nuse rat", "reduce 1 / 2\nunify 2 * n * X = 0 * n + 1").len(), 2);
}

#[test]
fn names_that_the_language_cannot_tell_apart_are_changed() {
    assert_eq!(same("rule f(X) -> X\nop X : Term", "reduce f(a)\nreduce f(X)"), ["a", "X"]);
    assert_eq!(same("op b : Bits(2)\nrule f(X) -> g(concat(k, X), k = b)", "equal f(a) = a"), ["false"]);
    assert_eq!(same("rule h(X) -> X div X\nuse int", "reduce h(2)"), ["div(2, 2)"]);
    assert_eq!(same("use int\nrule h(X) -> X div X\nop div : Int, Int -> Int", "reduce h(2)"), ["1"]);
    for (name, text) in
        [("s.smt2", include_str!("fuzz/samples/sample.smt2")), ("s.p", include_str!("fuzz/samples/sample.p"))]
    {
        let (mut folder, mut second) = (Folder::with(name, text), Session::new());
        let first = folder.run(
            &mut Session::new(),
            &format!("load \"{name}\"\nsave \"s.eq\"\nset timeout 2\nprove true\nshow assumptions"),
        );
        let found = folder.run(&mut second, "load \"s.eq\"\nshow assumptions");
        assert_eq!(found[0].lines().count(), first.last().unwrap().lines().count(), "{first:?}");
    }
    let text = "(declare-sort || 0) (declare-const |a\nb| ||) (declare-const a_b ||) (assert (! (distinct |a\nb| a_b) :named |]|))";
    assert_eq!(answers_after(Folder::with("n.smt2", text), "load \"n.smt2\"", "check"), ["sat"]);
}

#[test]
fn a_completed_system_is_made_again() {
    let script = "set order lpo\nprecedence f > g\nassume g(X) = f(X)\ncomplete\nrule h(X) -> f(X)\nassume a = b";
    assert_eq!(same(script, "reduce h(a)\nreduce b"), ["g(a)", "b"]);
}

#[test]
fn a_completed_system_keeps_the_ordering_that_made_it() {
    assert_eq!(same("rule f(g(X)) -> g(g(f(X)))\ncomplete\nset order kbo", "reduce f(g(a))"), ["g(g(f(a)))"]);
    assert_eq!(same("rule f(X) -> g(X)\ncomplete\nprecedence g > f", "reduce f(a)\nshow rules")[0], "g(a)");
    let script = "set order lpo\nprecedence f > g > b\nassume f(a) = g(b, b, b)\ncomplete\nset order auto";
    assert_eq!(same(script, "reduce f(a)\nshow options")[0], "g(b, b, b)");

    let (mut first, mut options) = (Session::new(), eqkit::Options::default());
    options.order = eqkit::Order::Lpo;
    first.set_options(options);
    let expected = ask(&mut first, "assume f(a) = g(b, b, b)\ncomplete");
    assert_eq!(ask(&mut Session::new(), &first.save(Format::Eq).unwrap()), expected);
}

#[test]
fn a_pair_that_becomes_an_equation_is_warned_of() {
    let heard = crate::files::loaded("p.trs", "(VAR x y) (RULES f(x) -> g(f(x), y))", "save \"p.eq\"");
    assert!(heard.last().unwrap().contains("is saved as an equation"), "{heard:?}");
}

#[test]
fn what_cannot_load_back_is_not_written() {
    let mutual = "(declare-datatypes ((A 0) (B 0)) (((a (b B))) ((leaf) (node (inner A)))))";
    for text in [mutual, "(assert (= \"a\" \"b\"))"] {
        let (mut folder, mut session) = (Folder::with("m.smt2", text), Session::new());
        folder.run(&mut session, "load \"m.smt2\"\nsave \"m.eq\"");
        assert_eq!(session.save(Format::Eq).unwrap_err().kind(), ErrorKind::Unsupported);
        assert!(!folder.files.contains_key("m.eq"));
    }
}

#[test]
fn reload_after_saving_over_a_loaded_file_adds_nothing_twice() {
    let script = "load \"r.eq\"\nrule b -> c\nsave \"r.eq\"\nreload\nshow rules";
    assert_eq!(Folder::with("r.eq", "rule a -> b").run(&mut Session::new(), script), ["rule a -> b\nrule b -> c"]);
}
