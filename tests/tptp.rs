//! TPTP problems, with the statuses that E gives.

use eqkit::Session;

use crate::files::{Folder, loaded};

fn status(problem: &str) -> String {
    loaded("t.p", problem, "").join(" ").replace("% SZS status ", "").replace(" for t", "")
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
        ("fof(a, axiom, p).\ntff(b, type, c : $i).", "t.p:2:1: the form `tff`"),
        ("fof(a, axiom, $less(a, b)).", "t.p:1:15: `$less` is not supported"),
        ("include('t.p', all).", "t.p:1:16: expected a list of names"),
        ("fof(a, axiom, p", "t.p:1:1: this input is not closed"),
    ] {
        assert!(status(problem).starts_with(start), "{}", status(problem));
    }
}
