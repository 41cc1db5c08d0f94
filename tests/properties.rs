//! `terminates`, `confluent` and `pairs`. No small term may contradict a verdict.

use proptest::prelude::*;

use crate::generate::{header, pair, term};
use crate::reference::canon::{AC, C, canon};
use crate::reference::relation::{Rule, matchers, reachable, reducts};
use crate::reference::{Tree, leaf, node};
use crate::support::{answers, ask, decides_at_least, seeded, session};

fn verdicts(rules: &[Rule]) -> Vec<String> {
    let script: String = rules.iter().map(|(left, right)| format!("rule {left} -> {right}\n")).collect();
    ask(&mut session(&(header(&[C, AC]) + &script)), "set work 3000000\nterminates\nconfluent")
}

#[test]
fn no_small_term_contradicts_a_yes() {
    let rules = prop_oneof![prop::collection::vec(pair(&[C, AC]), 1..4), prop::collection::vec(pair(&[]), 1..5)];
    let values = prop::collection::vec(term(&[AC], &["a", "b"], 2), 2);
    decides_at_least(0.8, 150, (rules, values), |(rules, values)| {
        let found = verdicts(&rules);
        let instance = ["X", "Y"].map(String::from).into_iter().zip(values).collect();
        let lefts = Vec::from_iter(rules.iter().map(|rule| rule.0.clone()));
        let starts = [node("u", [&lefts[..], &[leaf("a")]].concat())].into_iter().chain(lefts);
        for start in starts.flat_map(|start| [start.substitute(&instance), start]).map(|start| canon(&start)) {
            for reduct in reducts(&rules, &start).iter().filter(|_| found[0] == "yes") {
                let is_no_instance = |part: &&Tree| matchers(&start, part, &Default::default()).is_empty();
                prop_assert!(reduct.subterms().iter().all(is_no_instance), "{}", start);
            }
            let Some(all) = reachable(&rules, &start) else { continue };
            let onward = |term: &Tree| reachable(&rules, term).unwrap_or_default();
            prop_assert!(found[0] != "yes" || all.iter().all(|term| !onward(term).contains(term)), "{}", start);
            let is_common = |last: &Tree| all.iter().all(|term| term == last || onward(term).contains(last));
            prop_assert!(found[1] != "yes" || all.is_empty() || all.iter().any(is_common), "{}", start);
        }
        Ok(found.iter().all(|verdict| verdict != "unknown"))
    });
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn shrinking_rules_terminate_and_then_confluence_is_decided(rules in prop::collection::vec(pair(&[C, AC]), 1..4)) {
        let shrinks = |(left, right): &Rule| right.subterms().len() == 1 && left.subterms().len() > 1;
        let rules = Vec::from_iter(rules.into_iter().filter(shrinks));
        let script: String = rules.iter().map(|(left, right)| format!("rule {left} -> {right}\n")).collect();
        let mut session = session(&(header(&[C, AC]) + &script));
        let found = ask(&mut session, "terminates\nconfluent");
        let pairs = Vec::from_iter(session.pairs().pairs.iter().map(|&(s, t)| [s, t].map(Tree::of)));
        let normal = |term| crate::reference::relation::normal_form(&rules, term);
        prop_assert_eq!(found, ["yes", if pairs.iter().all(|[s, t]| normal(s) == normal(t)) { "yes" } else { "no" }]);
    }
}

#[test]
fn each_method_has_its_case() {
    for (rules, query, expected, reason) in [
        (
            "ack(z, Y) -> s(Y); ack(s(X), z) -> ack(X, s(z)); ack(s(X), s(Y)) -> ack(X, ack(s(X), Y))",
            "terminates",
            "yes",
            "LPO",
        ),
        (
            "m(X, z) -> X; m(s(X), s(Y)) -> m(X, Y); q(z, s(Y)) -> z; q(s(X), s(Y)) -> s(q(m(X, Y), s(Y)))",
            "terminates",
            "yes",
            "dependency pairs",
        ),
        ("f(f(X)) -> f(g(f(X)))", "terminates", "yes", "0 are on cycles"),
        ("f(a, b, X) -> f(X, X, X); g(X, Y) -> X; g(X, Y) -> Y", "terminates", "no", "rewrites in"),
        ("u(a, u(b, c)) -> u(u(a, b), c)", "terminates", "no", "the same term"),
        ("f(s(X)) -> X if f(X) = X", "terminates", "yes", "decreases"),
        ("f(X) -> g(f(X))", "confluent", "yes", "orthogonal"),
        ("f(X, X) -> a; f(X, g(X)) -> b; c -> g(c)", "confluent", "no", "normal forms"),
        ("f(f(X)) -> f(X); g(X, X) -> X", "confluent", "yes", "Newman"),
        ("u(a, b) -> c; u(a, d) -> e", "confluent", "no", "u(a, b, d)"),
        ("p(X, Y) -> p(Y, X); p(p(X, Y), Z) -> p(X, p(Y, Z)); p(X, X) -> X; p(X, z) -> X", "confluent", "yes", "AC(p)"),
        ("a -> b; a -> c; b -> a; b -> f(d); c -> f(d); f(X) -> f(X)", "confluent", "yes", "decreasing diagram"),
    ] {
        let script: String = rules.split("; ").map(|rule| format!("rule {rule}\n")).collect();
        let found = answers(&format!("theory AC(u)\n{script}{query}\nwhy"));
        assert!(found[0] == expected && found[1].contains(reason), "{rules}: {found:?}");
    }
}

#[test]
fn what_is_not_taken_into_account_makes_it_unknown() {
    for script in [
        "theory ACU(u, e)\nrule f(u(X, Y)) -> f(X)",
        "use int\nrule f(X) -> f(X + 1)",
        "theory t { d(c(X)) -> X }\nrule a -> d(c(b))",
        "theory t { f(b) -> f(a) }\nrule a -> b",
        "rule f(X) -> f(X) if a = b",
        "rule f(X) -> Y where Y := f(X)",
    ] {
        assert_eq!(answers(&format!("{script}\nterminates\nconfluent")), ["unknown"; 2], "{script}");
    }
}

#[test]
fn a_verdict_covers_the_rules_of_theories_and_of_a_completed_system() {
    for (script, query, expected) in [
        // Toyama's example, over disjoint symbols.
        ("theory t { f(zero, one, X) -> f(X, X, X) }\nrule pick(X, Y) -> X\nrule pick(X, Y) -> Y", "terminates", "no"),
        ("theory t { same(X, X) -> yes, same(X, s(X)) -> no }\nrule inf -> s(inf)", "confluent", "no"),
        ("theory t { v(v(X)) -> X }\nrule f(s(X)) -> g(X, X)", "terminates", "yes"),
        ("data L = nil | cons(Int, L)\nrule dup(cons(N, R)) -> cons(N, cons(N, dup(R)))", "terminates", "yes"),
        ("data L = nil | cons(Int, L)\nrule dup(cons(N, R)) -> cons(N, cons(N, dup(R)))", "confluent", "yes"),
        ("precedence c > d\nassume c = d\ncomplete\nrule d -> c", "terminates", "no"),
        ("precedence c > d\nassume c = d\ncomplete\nrule c -> e", "confluent", "no"),
        ("precedence c > d\nassume c = d\ncomplete\nrule d -> e", "terminates", "yes"),
    ] {
        assert_eq!(answers(&format!("{script}\n{query}")).last().unwrap(), expected, "{script}");
    }
}

/// `g(a) + g(b) + g(c)` has the reducts `g(a)` and `g(b)`, although neither of those reaches the other.
#[test]
fn a_loop_through_cancelling_sums_is_no_yes() {
    let rules = "rule f(g(a), g(b), X) -> f(X, X, X)\nrule a -> c\nrule b -> c\nterminates";
    assert_ne!(answers(&format!("theory XOR(+, 0)\n{rules}")), ["yes"]);
}
