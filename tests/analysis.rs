//! `analyze`, and theories whose rules need not terminate.

use eqkit::Decidability::{Decidable, Undecidable, Unknown};
use eqkit::Property::{self, Fails, Holds};
use eqkit::{Analysis, Reason, Session};

use crate::files::Folder;
use crate::support::{answers, error, session, verdict};

const COMBINATORS: &str = "theory sk { ap(ap(k, X), Y) -> X, ap(ap(ap(s, X), Y), Z) -> ap(ap(X, Z), ap(Y, Z)) }";

fn analysis(script: &str) -> Analysis {
    session(script).analyze().unwrap()
}

#[test]
fn analysis_names_the_axiom_that_breaks_a_property() {
    let analysis = analysis("theory XOR(x, n)\ntheory AC(u)\ntheory own { d(e(M, K), K) -> M }");
    let [xor, ac, cipher] = &analysis.theories[..] else { panic!() };
    assert_eq!([&xor.regular, &xor.collapse_free], [&Fails("x(X, X) = n".into()), &Fails("x(X, n) = X".into())]);
    assert_eq!([&ac.regular, &ac.collapse_free, &ac.linear, &ac.finitary, &cipher.finitary], [&Holds; 5]);
    assert_eq!(cipher.linear, Fails("d(e(M, K), K) = M".into()));
}

#[test]
fn what_eqkit_decides_is_kept_apart_from_what_is_decidable() {
    // For the word problem, matching, unification and satisfiability: whether eqkit decides it, and the theory.
    let decided = (true, Decidable);
    let open = (false, Decidable);
    let unknown = (false, Unknown);
    for (script, expected) in [
        ("theory AC(u)\ntheory XOR(+, 0)", [decided; 4]),
        ("theory AC(u)\ntheory t { v(v(X)) -> X }", [decided; 4]),
        ("theory XOR(+, 0)\ntheory t { v(v(X)) -> X }", [decided, open, open, decided]),
        ("theory A(u)", [decided, decided, open, (false, Undecidable)]),
        ("use int\nassume x * y = 6", [decided, decided, decided, (false, Undecidable)]),
        (COMBINATORS, [unknown; 4]),
    ] {
        let problems = analysis(script).problems;
        let found = Vec::from_iter(problems.iter().map(|report| (report.reason.is_none(), report.in_theory)));
        assert_eq!(found, expected, "{script}");
        assert!(problems.iter().all(|report| (report.in_theory == Unknown) == (report.theorem == "none applies")));
    }
    assert!(analysis("use rat").problems[2].assumptions[0].contains("product of unknowns"));
}

/// Where a theory is called stably infinite, no equation between its constants may make all values equal.
#[test]
fn a_theory_with_a_trivial_model_is_not_called_stably_infinite() {
    for (theory, equation) in
        [("theory BR(+, *, 0, 1)", "0 = 1"), ("theory t { pick(yes, X, Y) -> X, pick(no, X, Y) -> Y }", "yes = no")]
    {
        assert_eq!(verdict(&mut session(&format!("{theory}\nassume {equation}")), "prove a = b"), "valid");
        assert_ne!(analysis(theory).theories[0].stably_infinite, Holds);
    }
    assert_eq!(analysis("theory AG(+, -, 0)").theories[0].stably_infinite, Holds);
}

#[test]
fn endless_variants_and_limits_end_an_analysis_with_unknown() {
    let distributive = "theory AC(+)\ntheory AC(*)\ntheory t { X * (Y + Z) -> X * Y + X * Z }";
    assert_eq!(analysis(distributive).theories[2].finitary, Property::Unknown);
    assert_eq!(analysis(&format!("{distributive}\nset work 5000")).problems[2].reason, Some(Reason::Work));
}

#[test]
fn a_theory_whose_own_left_sides_loop_is_refused_with_the_loop() {
    for rules in ["a -> b, b -> a", "f(X) -> f(f(X))"] {
        let error = error(&format!("theory t {{ {rules} }}"));
        assert!(
            error.message().contains("do not terminate") && error.hint().unwrap().contains("rewrites in"),
            "{error}"
        );
    }
}

#[test]
fn queries_in_a_theory_that_loops_come_to_an_end() {
    let heard = Folder::default().run(&mut Session::new(), COMBINATORS);
    assert!(heard[0].contains("do not terminate"), "{heard:?}");

    let half = "ap(ap(s, ap(ap(s, k), k)), ap(ap(s, k), k))";
    let found = answers(&format!("{COMBINATORS}\nequal k = s\nreduce ap({half}, {half})\nunify ap(X, a) = a"));
    assert_eq!(found[0], "false");
    assert!(found[1].contains("do not seem to terminate") && found[2].contains("Incomplete"), "{found:?}");
}
