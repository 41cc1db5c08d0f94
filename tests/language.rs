//! Syntax, sort inference, errors with their places, and the REC dialects.

use std::ops::ControlFlow;

use eqkit::{Answer, ErrorKind, Host, Session, Source};

use crate::support::{answers, ask, error, session};

#[test]
fn operators_group_and_print_as_usual() {
    for term in [
        "a - (b - c) - d",
        "(a ^ b) ^ c ^ d",
        "-(a + b) * -c",
        "(-a) ^ b",
        "-(-a)",
        "a :: (b :: c) :: d",
        "!a & b | ~c",
        "2 * 0.5",
    ] {
        assert_eq!(answers(&format!("reduce {term}")), [term]);
    }
    assert_eq!(
        answers("reduce ((a) + (b * c))\nreduce `two words`(`A`, B, `+`(a, b))"),
        ["a + b * c", "`two words`(`A`, B, a + b)"]
    );
}

#[test]
fn no_word_is_reserved_inside_terms() {
    assert_eq!(answers("rule and(if, not(X)) -> or if X != reduce\nreduce and(if, not(one))"), ["or"]);
    assert_eq!(answers("reduce not a and b\nprove not (a = b) or a = b"), ["not a and b", "valid"]);
}

#[test]
fn a_statement_goes_on_after_a_bracket_an_operator_or_a_comma() {
    assert_eq!(
        answers("rule f(X) →\n  g(X,\n  # note\n  a) +\n b\r\nunify X = a,\n Y ≠ X\nreduce f(é)"),
        ["{X = a}", "g(é, a) + b"]
    );
}

#[test]
fn capitals_are_variables_unless_declared_or_applied() {
    assert_eq!(answers("op Nil : Term\nvar x\nunify F(x, Nil) = F(a, Y)"), ["{Y = Nil, x = a}"]);
}

#[test]
fn sorts_are_inferred_from_use() {
    let script =
        "sort List\nop nil : List\nop n : Int\nrule size(nil) -> n + 1\nrule size(cons(X, L)) -> size(L)\nshow symbols";
    assert_eq!(answers(script), ["op cons : Term, List -> List\nop n : Int\nop nil : List\nop size : List -> Int"]);
    assert_eq!(answers("theory AC(u)\nrule f(X) -> u(X, X)\nuse rat\nreduce f(1 + 1)"), ["u(2, 2)"]);
    assert_eq!(answers("reduce f(a, b)\ntheory C(f)\nequal f(a, b) = f(b, a)"), ["f(a, b)", "true"]);
}

#[test]
fn errors_have_a_kind_a_place_and_a_hint() {
    use ErrorKind::*;
    for (script, kind, column, words) in [
        ("reduce f(a", Syntax, 9, "never closed"),
        ("reduce f(a))", Syntax, 12, "closes nothing"),
        ("reduce a b", Syntax, 10, "expected"),
        ("reduce é $", Syntax, 10, "`$`"),
        ("redcue a", Syntax, 1, "did you mean `reduce`?"),
        ("match a", Syntax, 7, "expected an equation"),
        ("reduce g(f(a), f(a, b))", Sort, 16, "takes 1 argument, not 2"),
        ("assume n = 0b01", Sort, 12, "sort Int"),
        ("prove n", Sort, 7, "expected a formula"),
        ("reduce extract(0b01, 2, 0)", Sort, 22, "from 0 to 1"),
        ("op m : Nta", Declaration, 8, "did you mean `Nat`?"),
        ("theory ACX(u)", Declaration, 8, "did you mean"),
        ("theory AC(used)", Declaration, 11, "already in use"),
        ("theory ACU(v, v)", Declaration, 15, "`v`"),
        ("data T = node(next: T)", Declaration, 6, "no values"),
        ("set limt 3", Declaration, 5, "did you mean `limit`?"),
        ("set limit 0", Invalid, 11, "above 0"),
        ("rule f(X) -> g(X, Y)", Invalid, 19, "`Y` does not occur"),
        ("rule X -> a", Invalid, 6, "variable `X`"),
        ("pop", Invalid, 1, "no `push`"),
        ("load \"x.eq\"", File, 6, "cannot read"),
        ("reduce n ^ n", Unsupported, 10, "exponent"),
    ] {
        let error = error(&format!("sort Nat\nop n : Int\nrule used(a, a) -> a\n{script}"));
        let place = error.location().expect(script);
        assert_eq!((error.kind(), place.line(), place.column()), (kind, 4, column), "{error}");
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn what_show_prints_declares_the_same_again() {
    let script = "use int\ntheory AG(add, neg, zero)\ndata L = stop | cons(Int, rest: L)\ntheory own { d(e(X)) -> X }
        rule [r] f(X) -> X + 1 if X != 2, p(X)\nassume [h] not (a = b or c <= 1) and (a = 1 => b = 2)\nshow";
    let shown = answers(script).remove(0);
    assert_eq!(shown.lines().count(), 6);
    assert_eq!(answers(&format!("{shown}\nshow")), [shown]);
}

struct Files(&'static [(&'static str, &'static str)], Vec<String>);

impl Host for Files {
    fn answer(&mut self, answer: Answer<'_>) -> ControlFlow<()> {
        if let Answer::Reduce(reduction) = answer {
            self.1.push(reduction.result().unwrap().to_string());
        }
        ControlFlow::Continue(())
    }

    fn read(&mut self, path: &str, _: &str) -> std::io::Result<Source> {
        let file = self.0.iter().find(|file| file.0 == path).ok_or(std::io::ErrorKind::NotFound)?;
        Ok(Source::new(file.0, file.1))
    }
}

const FILES: &[(&str, &str)] = &[
    (
        "base.rec",
        "REC-SPEC Base\nSORTS Int\nCONS Z : -> Int  s' : Int -> Int\nOPNS max : Int Int -> Int\nVARS x y : Int
        RULES max(x, y) -> y if x = Z  max(x; y) -> x if x <> Z and-if y = Z\nEVAL Z END-SPEC",
    ),
    ("new.rec", "REC-SPEC New : Base # imports\nSORTS CONS OPNS VARS RULES EVAL max (s'(Z),\r\n Z) END-SPEC"),
    (
        "old.REC",
        "REC-SPEC Old\n#include \"base.rec\"\nOPNS one : Int -> Int % a comment\nRULES one(x) -> s'(x) if x -><- Z and-if x ->/<- s'(Z)\nEVAL one(Z)\nEND-SPEC",
    ),
    ("broken.eq", "rule a -> b\nset limit 1\nreset\nreduce f("),
    ("loop.eq", "load \"loop.eq\""),
];

#[test]
fn both_rec_dialects_load() {
    for file in ["new.rec", "old.REC"] {
        let mut host = Files(FILES, Vec::new());
        assert!(
            Session::new()
                .run_source(&Source::new("main", format!("load \"{file}\"")), &mut host)
                .unwrap()
                .is_continue()
        );
        assert_eq!(host.1, ["s'(Z)"]);
    }
}

#[test]
fn a_failed_statement_or_file_leaves_nothing_behind() {
    let mut session = session("rule c -> d\nassume c = e");
    let before = ask(&mut session, "show\nshow symbols\nshow options");
    for script in [
        "load \"broken.eq\"",
        "load \"loop.eq\"",
        "rule f(a, 0b1) -> Y",
        "data T = t(x: Int) | t",
        "op g, c : Int",
        "theory AG(p, c, z)",
    ] {
        session.run_source(&Source::new("main", script), &mut Files(FILES, Vec::new())).expect_err(script);
        assert_eq!(ask(&mut session, "show\nshow symbols\nshow options"), before, "{script}");
    }
    assert_eq!(ask(&mut session, "reduce f(c)\nprove g(c) = g(e)"), ["f(d)", "valid 1"]);
}

#[test]
fn quotes_do_not_make_another_symbol() {
    assert_eq!(answers("equal a + b = `+`(a, b)\nreset\nuse int\nreduce `+`(`1`, 2)"), ["true", "3"]);
}

#[test]
fn a_query_does_not_change_what_the_truth_values_mean() {
    assert_eq!(answers("reduce true\nequal true = false\nprove true != false"), ["true", "false", "valid"]);
}

#[test]
fn a_term_can_be_given_its_sort() {
    assert_eq!(answers("reduce (1 : Int) + 1\nreduce 1 + 1\nreduce f(1 + 1 : Rat)"), ["2", "1 + 1", "f(2)"]);
    assert_eq!(answers("unify concat(X : Bits(1), 0b0) = 0b10"), ["{X = 0b1}"]);
    assert_eq!(answers("reduce (if true then 1 + 1 else 0 : Int)"), ["2"]);
    assert_eq!(answers("prove select(store(A : Array(Int, Bool), 1, true), 1)"), ["valid"]);
    assert_eq!(error("op a : Term\nreduce (a : Int)").location().unwrap().column(), 9);
}

#[test]
fn a_letter_with_an_accent_is_one_name_however_it_is_encoded() {
    assert_eq!(answers("equal \u{E9} = e\u{301}"), ["true"]);
}
