//! TPTP problems, with the statuses that E gives.

use eqkit::{Format, Session, Source};

use crate::files::{Folder, loaded};

fn status(problem: &str) -> String {
    loaded("t.p", problem, "").join(" ").replace("% SZS status ", "").replace(" for t", "")
}

/// The statuses among answers and warnings.
fn statuses(heard: &[String]) -> Vec<&str> {
    heard.iter().filter_map(|line| line.strip_prefix("% SZS status ")?.split(' ').next()).collect()
}

#[test]
fn quantifiers_have_their_scope() {
    for (conjecture, expected) in [
        ("? [X] : (d(X) => ! [Y] : d(Y))", "Theorem"),
        ("(? [Y] : ! [X] : r(X, Y)) => ! [X] : ? [Y] : r(X, Y)", "Theorem"),
        ("(! [X] : ? [Y] : r(X, Y)) => ? [Y] : ! [X] : r(X, Y)", "CounterSatisfiable"),
        ("~ ? [X] : ! [Y] : (e(Y, X) <=> ~ e(Y, Y))", "Theorem"),
        ("(! [X] : p(X)) <~> ? [X] : ~ p(X)", "Theorem"),
        ("! [X] : (p(X) => ! [X] : p(X))", "CounterSatisfiable"),
        ("\"one\" != \"two\" & $true", "Theorem"),
    ] {
        assert_eq!(status(&format!("fof(goal, conjecture, {conjecture}).")), expected, "{conjecture}");
    }
}

#[test]
fn clauses_are_refuted_or_saturated() {
    let clauses = "cnf(step, axiom, ~ p(X) | f(X) = X). /* facts */ cnf(1, axiom, p(a)). cnf('it', axiom, f(b) != b, file('x', y)).";
    assert_eq!(status(clauses), "Satisfiable");
    assert_eq!(status(&format!("{clauses} cnf(3, negated_conjecture, b = f(a)).")), "Unsatisfiable");
}

#[test]
fn variables_and_constants_stay_apart() {
    for (problem, expected) in [
        ("fof(a, axiom, p(a) & q(b)). fof(c, conjecture, ? [X] : p(X)). fof(d, conjecture, ? [X] : q(X)).", "Theorem"),
        ("cnf(a, axiom, p(X1,A,B,C,D,E,F,G,H,I,X)). cnf(b, axiom, ~ p(a,a,a,a,a,a,a,a,a,a,b)).", "Unsatisfiable"),
        ("fof(a, axiom, 1 = +01 & 0 = -0 & '1' = 2 & '\"a\"' != \"a\" & ~ '$true').", "Satisfiable"),
        ("fof(a, axiom, 1 = -1).", "Unsatisfiable"),
    ] {
        assert_eq!(status(problem), expected, "{problem}");
    }
}

#[test]
fn distinct_objects_differ_across_files() {
    let mut folder = Folder::with("a.ax", "fof(a, axiom, c = 1).");
    folder.files.insert("t.p".into(), "fof(b, axiom, c = 2).".into());
    let found = folder.run(&mut Session::new(), "load \"a.ax\"\nload \"t.p\"");
    assert_eq!(found, ["% SZS status Unsatisfiable for t"]);
}

#[test]
fn an_include_takes_the_formulas_that_it_names() {
    for (selection, expected) in [("", "Theorem"), (", [fact, step]", "Theorem"), (", [fact]", "CounterSatisfiable")] {
        let mut folder = Folder::with("t.p", &format!("include('a.ax'{selection}). fof(goal, conjecture, q)."));
        folder.files.insert("a.ax".into(), "include('b.ax', [fact, step]).".into());
        folder.files.insert("b.ax".into(), "fof(fact, axiom, p). fof(step, axiom, p => q).".into());
        assert_eq!(folder.run(&mut Session::new(), "load \"t.p\""), [format!("% SZS status {expected} for t")]);
    }
}

#[test]
fn an_include_cannot_name_what_is_not_there() {
    let mut folder = Folder::with("t.p", "include('a.ax', [fact, fake]).");
    folder.files.insert("a.ax".into(), "fof(fact, axiom, p).".into());
    assert_eq!(folder.run(&mut Session::new(), "load \"t.p\""), ["t.p:1:24: `a.ax` has no formula `fake`"]);
}

#[test]
fn mistakes_have_their_place() {
    for (problem, start) in [
        ("fof(a, axiom, p & q | r).", "t.p:1:21: "),
        ("fof(a, axiom, p).\nthf(b, type, c : $i).", "t.p:2:1: the form `thf`"),
        ("fof(a, axiom, p((q & r))).", "t.p:1:20: expected a term, found a formula"),
        ("fof(a, axiom, ! [X] : X).", "t.p:1:23: expected a term of type $o, found one of type $i"),
        ("tff(a, type, c: t).", "t.p:1:17: there is no type `t`"),
        ("tff(a, type, c: $int). tff(b, type, c: $i).", "t.p:1:37: `c` is already declared with another type"),
        (
            "tff(a, type, c: $int). tff(b, axiom, c = d).",
            "t.p:1:40: expected a term of type $int, found one of type $i",
        ),
        ("tff(a, axiom, p(1)).", "t.p:1:15: `p` has no declared type"),
        ("tff(a, type, list: $tType > $tType).", "t.p:1:20: a polymorphic type is not supported"),
        ("tff(a, type, id: !> [A: $tType] : (A > A)).", "t.p:1:18: a polymorphic type is not supported"),
        ("tff(a, type, f: ($i > $i) > $i).", "t.p:1:14: a type with more than one `>` is not supported"),
        ("tff(a, axiom, ! [X: $real] : $is_rat(X)).", "t.p:1:30: `$is_rat` with these arguments is not supported"),
        ("tff(a, axiom, $ite(! [X] : p(X), q, r)).", "t.p:1:20: a quantifier inside a term or a condition"),
        ("tff(a, axiom, $less(1/0, 1/2)).", "t.p:1:21: `1/0` is no number"),
        ("tff(a, axiom, $less(1E99999999, 1.0)).", "t.p:1:21: an exponent beyond"),
        ("fof(a, axiom, $less(a, b)).", "t.p:1:15: `$less` is not supported"),
        ("include('t.p', all).", "t.p:1:16: expected a list of names"),
        ("fof(a, axiom, p", "t.p:1:1: this input is not closed"),
    ] {
        assert!(status(problem).starts_with(start), "{}", status(problem));
    }
}

#[test]
fn types_keep_their_domains_apart() {
    let types = "tff(1, type, one: $tType). tff(2, type, ('Term': $tType)). tff(3, type, c: one).
        tff(4, type, r: (one * $i) > $o). tcf(5, axiom, ! [X: one] : X = c). tff(6, axiom, ! [X: 'Term', Y: 'Term'] : X = Y).";
    for (conjecture, expected) in [
        ("! [X: one, Y: one, Z] : (r(X, Z) => r(Y, Z))", "Theorem"),
        ("! [X: $i, Y] : X = Y", "CounterSatisfiable"),
        ("! [P: $o, Q: $o] : (P | Q | P = Q)", "Theorem"),
        ("$distinct(a, b, d) => $ite(a = d, b, a) = a", "Theorem"),
    ] {
        assert_eq!(status(&format!("{types} tff(goal, conjecture, {conjecture}).")), expected, "{conjecture}");
    }
}

#[test]
fn typed_numbers_have_their_arithmetic() {
    for (conjecture, expected) in [
        ("! [X: $int] : ($greater(X, 0) => $greatereq(X, 1))", "Theorem"),
        ("! [X: $rat] : ($greater(X, 0/1) => $greatereq(X, 1/1))", "CounterSatisfiable"),
        ("! [X: $real] : $difference($product(2.5E-1, X), $quotient(X, 4.0)) = $uminus(0.0)", "Theorem"),
        (
            "$quotient_e(-7, -2) = 4 & $quotient_f(-7, -2) = 3 & $quotient_f(7, -2) = -4 & $quotient_t(-7, 2) = -3",
            "Theorem",
        ),
        ("$remainder_e(-7, 2) = 1 & $remainder_f(7, -2) = -1 & $remainder_t(-7, 2) = -1", "Theorem"),
        ("$to_int(-3/2) = -2 & $truncate(-1.5) = -1.0 & $ceiling(1/2) = $to_rat(1) & ~ $is_int(0.5)", "Theorem"),
        ("! [X: $real, N: $int] : ($less($to_real(N), X) => $less($to_real(N), $ceiling(X)))", "Theorem"),
        ("! [X: $real] : ($is_int($product(2.0, X)) => $is_int(X))", "CounterSatisfiable"),
        ("$sum(1, 1) = 3", "CounterSatisfiable"),
    ] {
        assert_eq!(status(&format!("tff(goal, conjecture, {conjecture}).")), expected, "{conjecture}");
    }
}

#[test]
fn a_goal_stays_in_its_problem_and_an_axiom_in_the_session() {
    for goal in ["negated_conjecture, ~ fact", "conjecture, fact", "question, fact"] {
        let mut folder = Folder::with("a.p", &format!("fof(known, axiom, fact). fof(goal, {goal})."));
        folder.files.insert("b.tptp".into(), "fof(goal, conjecture, other).".into());
        folder.files.insert("c.p".into(), "fof(goal, conjecture, fact).".into());
        let found = folder.run(&mut Session::new(), "load \"a.p\"\nwhy\nload \"b.tptp\"\nload \"c.p\"\ncheck");
        assert!(found[1].contains("contradicts"), "{found:?}");
        assert_eq!(statuses(&found)[1..], ["CounterSatisfiable", "Theorem"]);
        assert_eq!(found.last().unwrap(), "sat");
    }
}

#[test]
fn declarations_reach_later_files_until_those_have_their_own() {
    let mut folder = Folder::with("a.ax", "tff(1, type, c: $int). tff(2, axiom, $less(c, 0)).");
    folder.files.insert("b.p".into(), "tff(goal, conjecture, $less(c, 1)).".into());
    folder.files.insert("c.p".into(), "tff(1, type, c: $rat). tff(goal, conjecture, $less(c, 1/1)).".into());
    folder.files.insert("d.p".into(), "fof(goal, conjecture, p(c) => ? [X] : p(X)).".into());
    let found = folder.run(&mut Session::new(), "load \"a.ax\"\nload \"b.p\"\nload \"c.p\"\nload \"d.p\"");
    assert_eq!(statuses(&found), ["Theorem", "CounterSatisfiable", "Theorem"]);
}

#[test]
fn a_text_that_is_no_file_is_known_by_its_first_input() {
    for (text, format) in [
        ("cnf(a, axiom, p).", Format::Tptp),
        ("% one\n\n/* two\n*/ tff (a, axiom, p).", Format::Tptp),
        ("# from a prover\ninclude('a.ax').", Format::Tptp),
        ("# fof(a, axiom, p).\nreduce fof(a)", Format::Eq),
        ("% only a comment", Format::Eq),
        ("(check-sat)", Format::SmtLib),
    ] {
        assert_eq!(Source::new("<stdin>", text).format(), format, "{text}");
        assert_eq!(Source::new("file", text).format(), Format::Eq);
    }
}
