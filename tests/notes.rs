//! What an answer says it has left out, and the warnings of likely slips.

use eqkit::NoteKind::{self, *};
use eqkit::Session;

use crate::files::Folder;

/// The kinds of the notes of the last answer.
fn kinds(script: &str) -> Vec<NoteKind> {
    let mut kinds = Vec::new();
    let keep = |answer: eqkit::Answer<'_>| kinds = answer.notes().iter().map(|note| note.kind()).collect();
    Session::new().run(script, keep).unwrap_or_else(|error| panic!("{error}\n{script}"));
    kinds
}

#[test]
fn an_answer_names_what_it_does_not_see() {
    for (script, kind) in [
        ("rule double(z) -> z\nprove double(z) = z", Rules),
        ("rule on -> off\nassume on != off\ncheck", Rules),
        ("rule fst(pair(X, Y)) -> X\nunify fst(P) = a", Rules),
        ("rule fst(pair(X, Y)) -> X\nmatch fst(P) = a", Rules),
        ("theory ACU(u, e)\nrule u(a, X) -> b\nequal a = b", Rules),
        ("theory t { f(X) -> g(X) }\nrule h(g(a)) -> b\nequal h(f(a)) = b", Rules),
        ("rule a -> b\nstep s(X) -> X\nsearch s(a) => a", Rules),
        ("assume a = b\nequal f(a) = f(b)", Assumptions),
        ("assume f(X) = X\nunify f(Y) = a", Assumptions),
        ("assume a = b\nreduce a", Assumptions),
        ("assume f(X, Y) = f(Y, X)\nrule f(a, b) -> f(b, a)\nterminates", Assumptions),
        ("step a -> b\nstep a -> c\nconfluent", Steps),
        ("step a -> a\npairs", Steps),
        ("step a -> a\nlint", Steps),
        ("step a -> b\nreduce f(a)", Steps),
        ("rule a -> b\nsearch a => X", Steps),
        ("use int\nequal 7 div 2 = 3", Operation),
        ("rule f(f(X)) -> g(X)\ncomplete\nconfluent", CompletedSystem),
        ("rule a -> b priority 1\nrule a -> c\nconfluent", Priorities),
        ("theory t { v(v(X)) -> X }\nrule a -> b\nterminates", Theory),
        ("theory XOR(+, 0)\nstep coin -> heads\nsearch coin + coin => X", Theory),
        ("step [flip] on -> off\nstep [flip] off -> on\napply repeat(flip) to on", Cycle),
        ("step [same] a -> a\napply try(innermost(same)) to f(a)", Cycle),
    ] {
        assert_eq!(kinds(script), [kind], "{script}");
    }
}

#[test]
fn what_has_no_bearing_is_not_mentioned() {
    for script in [
        "rule double(z) -> z\nprove a = b",
        "rule f(X) -> X\nassume a = b\nprove f(a) = f(b)",
        "assume a = b\nequal c = d",
        "op c, d : Term\npush\nrule c -> d\nassume c = d\nequal c = d\npop\nrule a -> b\nassume a = b\nequal c = d",
        "assume a = b\nequal f(a) = f(a)",
        "use int\nassume x + 1 = y\nequal a + 1 = b",
        "assume a = b\ncomplete\nreduce a",
        "rule c -> d\nstep a -> b\nreduce a",
        "theory AC(+)\nstep coin -> heads\nsearch coin + coin => X",
        "step [go] a -> b\nstep [go] a -> c\nstep [go] b -> d\nstep [go] c -> d\napply repeat(go) to a",
        "step [go] a -> b\nstep [go] b -> a\nstep [go] b -> c\napply repeat(go) to a",
        "step [flip] on -> off\nstep [flip] off -> on\napply iterate(flip) to on",
    ] {
        assert_eq!(kinds(script), [], "{script}");
    }
}

#[test]
fn a_negation_of_a_stuck_term_is_noted_however_the_rules_run() {
    let definitions = "rule even(z) -> true\nrule even(s(z)) -> false\nrule half(z) -> z\nrule half(s(z)) -> z";
    for mode in ["set native on", "set native off", "set memo on", "rule slow(X) -> Y where Y := X"] {
        for (sorts, condition) in [
            ("", "not even(X)"),
            ("op even : Term -> Bool", "not even(X)"),
            ("op even : Term -> Bool", "not even(X) or X = a"),
            ("", "half(X) != s(z)"),
        ] {
            let script = format!("{sorts}\n{mode}\n{definitions}\nrule odd(X) -> yes if {condition}");
            assert_eq!(kinds(&format!("{script}\nreduce odd(s(z))")), [], "{script}");
            let twice = "reduce odd(s(s(z)))\nreduce odd(s(s(z)))";
            assert_eq!(kinds(&format!("{script}\n{twice}")), [StuckTerm], "{script}");
            assert_eq!(kinds(&format!("{script}\n{twice}\nreduce odd(s(z))")), [], "{script}");
        }
    }
    assert_eq!(kinds("rule p(a) -> true\nstep a -> b\nsearch a => X if not p(X)"), [StuckTerm]);
    assert_eq!(kinds("rule s(p(X)) -> X\nrule p(s(X)) -> X\nrule f(X) -> X if s(X) != z\nreduce f(z)"), []);
}

fn warnings(script: &str) -> Vec<String> {
    let mut heard = Folder::default().run(&mut Session::new(), script);
    heard.retain(|line| line.starts_with("<input>"));
    heard
}

#[test]
fn a_likely_slip_is_warned_of_at_its_place() {
    let data = "data Nat = zero | succ(Nat)";
    for (statement, warning) in [
        ("rule both(_, _) -> yes", "2:14: `_` is one variable"),
        ("step both(_, f(_)) -> yes", "2:16: `_` is one variable"),
        ("theory t { f(_) -> a, g(_, _) -> b }", "2:28: `_` is one variable"),
        ("search a => state(_, _)", "2:22: `_` is one variable"),
        ("reduce succ(2)", "2:13: `2` becomes a new constant of sort Nat"),
        ("rule f(succ(zeor)) -> a", "2:13: `zeor` becomes a new constant of sort Nat"),
        ("reduce succ(suc(zero))", "2:13: `suc` becomes a new function of sort Nat"),
        ("rule f(succ(Zero)) -> a", "2:13: `Zero` is a variable"),
    ] {
        let found = warnings(&format!("{data}\n{statement}"));
        assert!(found.len() == 1 && found[0].contains(warning), "{statement}: {found:?}");
    }
    for statement in ["rule f(_, _a) -> b", "theory t { f(_) -> a, g(_) -> b }", "prove succ(n) != succ(zero1)"] {
        assert_eq!(warnings(&format!("{data}\n{statement}")), [""; 0]);
    }
}
