//! The checks on a rule set, against evaluation on all small terms.

use proptest::prelude::*;

use eqkit::FindingKind;

use crate::reference::{Tree, leaf, node};
use crate::support::{answers, reduce, seeded, session, solve};

const DATA: &str = "data N = z | s(N)\nop f : N, N -> N\nop g : N, N -> N\ntheory C(g)\n";

fn number(leaves: &'static [&'static str]) -> impl Strategy<Value = Tree> {
    (prop::sample::select(leaves), 0..3)
        .prop_map(|(end, depth)| (0..depth).fold(leaf(end), |inner, _| node("s", [inner])))
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn findings_agree_with_trying_all_small_terms(
        head in prop::sample::select(&["f", "g"][..]),
        patterns in prop::collection::vec((number(&["z", "X"]), number(&["z", "Y"])), 1..7),
    ) {
        let lefts = Vec::from_iter(patterns.into_iter().map(|(x, y)| node(head, [x, y])));
        let rules: String = lefts.iter().enumerate().map(|(i, left)| format!("rule {left} -> r{i}\n")).collect();
        let mut session = session(&format!("{DATA}{rules}"));
        let numbers = Vec::from_iter(std::iter::successors(Some(leaf("z")), |n| Some(node("s", [n.clone()]))).take(4));
        let terms = numbers.iter().flat_map(|x| numbers.iter().map(move |y| node(head, [x.clone(), y.clone()])));
        let mut matches = |left: &Tree, term: &Tree| !solve(&mut session, &format!("match {left} = {term}")).0.is_empty();
        let table = Vec::from_iter(terms.map(|term| Vec::from_iter((0..lefts.len()).filter(|&i| matches(&lefts[i], &term)))));
        let fires = |rule: usize| table.iter().any(|row| row.first() == Some(&rule));
        let mut expected = Vec::new();
        for rule in 0..lefts.len() {
            let overlaps = (0..rule).filter(|other| table.iter().any(|row| row.contains(other) && row.contains(&rule)));
            match fires(rule) {
                true => expected.extend(overlaps.map(|other| (FindingKind::Overlap, format!("{} {}", other + 1, rule + 1)))),
                false => expected.push((FindingKind::Unreachable, (rule + 1).to_string())),
            }
        }
        expected.extend(table.iter().any(Vec::is_empty).then(|| (FindingKind::Uncovered, String::new())));
        let lint = session.lint();
        let names = |finding: &eqkit::Finding<'_>| finding.rules()[..finding.rules().len().min(if finding.kind() == FindingKind::Overlap { 2 } else { 1 })].join(" ");
        prop_assert_eq!(Vec::from_iter(lint.findings().iter().map(|finding| (finding.kind(), names(finding)))), expected);
        prop_assert_eq!(lint.reason(), None);
        if let Some(witness) = lint.findings().iter().find(|own| own.kind() == FindingKind::Uncovered).and_then(|own| own.witness()).map(Tree::of) {
            prop_assert_eq!(reduce(&mut session, &witness).head, head);
        }
    }
}

#[test]
fn each_kind_of_mistake_is_named() {
    for (rules, expected) in [
        ("rule plus(z, Y) -> Y\nrule plus(s(X), Y) -> s(plus(X, Y))", ""),
        ("rule even(z) -> yes\nrule even(s(s(X))) -> even(X)", "uncovered: no rule applies to even(s(z))"),
        (
            "theory AC(u)\nrule u(a, b) -> c\nrule u(b, d) -> e\nrule u(p, q) -> r",
            "overlap: rules 1 and 2 both match u(a, b, d)",
        ),
        ("theory AC(u)\nrule u(a, b) -> c\nrule u(b, d) -> e priority 1", ""),
        (
            "theory AC(u)\nrule [two] u(a, b) -> c\nrule [three] u(a, b, d) -> e",
            "unreachable: wherever rule three applies, two is taken first",
        ),
        (
            "rule g(X) -> X\nrule f(g(a)) -> b\nrule f(X) -> X priority -1",
            "unreachable: rule 2 never sees g(a), which 1 rewrites first",
        ),
        ("theory AC(u)\nrule u(X, a) -> u(a, b, X)", "loop: rule 1 applies again to what it makes of u(X, a)"),
        ("theory C(c)\nrule c(X, Y) -> c(Y, X)", "loop: rule 1 applies again to what it makes of c(X, Y)"),
        ("rule f(X, a) -> f(a, X)", "loop: rule 1 applies again to what it makes of f(a, a)"),
        ("use int\nrule max(X, Y) -> X if X > Y\nrule max(X, Y) -> Y if X <= Y", ""),
        (
            "use int\nrule sign(X) -> 1 if X > 0\nrule sign(X) -> -1 if X < 0",
            "uncovered: no rule applies to sign(_1) unless a condition holds",
        ),
        (
            "use int\nrule f(X) -> 1 if X > 0, X = 0\nrule f(N) -> if N > 0 then f(N - 1) else 0",
            "unreachable: the conditions of rule 1 cannot hold",
        ),
    ] {
        assert_eq!(answers(&format!("{rules}\nlint")), [expected], "{rules}");
    }
}

#[test]
fn a_higher_priority_is_tried_first() {
    let script = "rule f(X) -> low priority -1\nrule f(X) -> plain\nrule f(a) -> high if a = a priority 2\nreduce f(a)\nreduce f(b)\nshow rules";
    let shown = "rule f(X) -> low priority -1\nrule f(X) -> plain\nrule f(a) -> high if a = a priority 2";
    assert_eq!(answers(script), ["high", "plain", shown]);
}

fn has_finding(rules: &str, kind: FindingKind) -> bool {
    session(rules).lint().findings().iter().any(|finding| finding.kind() == kind)
}

#[test]
fn a_rule_that_fires_is_not_called_unreachable() {
    for (rules, term) in [
        ("theory XOR(x, o)\nrule g(a) -> b\nrule f(x(g(a), X)) -> fired", "f(c)"),
        ("theory XOR(x, o)\nrule g(X) -> b\nrule f(x(g(X), g(a))) -> fired", "f(o)"),
        ("use int\nrule g(a) -> b\nrule f(g(a) + X) -> fired", "f(3)"),
        ("theory t { d(e(M, K), K) -> M }\nrule g(a) -> b\nrule f(d(X, g(a))) -> fired", "f(c)"),
        ("theory t { d(e(M)) -> M }\nrule d(X) -> b\nrule f(d(X)) -> fired", "f(c)"),
        ("theory ACU(u, e)\nrule u(a, X) -> a\nrule f(u(a, X)) -> fired", "f(a)"),
        ("theory ACU(u, e)\nrule u(a, X) -> a\nrule u(a, X) -> fired", "a"),
        ("theory ACU(u, e)\nrule u(X, X) -> b\nrule u(a, X) -> fired", "a"),
        ("theory ACU(u, e)\nrule u(g(a), X) -> fired\nrule g(X) -> b", "g(a)"),
        ("theory ACU(u, e)\ntheory AC(v)\nrule v(u(v(a, b), X), c) -> fired\nrule v(a, b) -> d", "v(a, b, c)"),
        ("theory ACI(u)\nrule u(a, b) -> u(a, b, c)\nrule u(a, b, c) -> fired", "u(a, b)"),
        ("use int\nrule f(X, Y) -> X if X > Y\nrule f(X, Y) -> Y if X <= Y\nrule f(X, Y) -> fired", "f(a, b)"),
        ("use int\nrule f(X) -> 1 if X > 0\nrule f(X) -> 2 if X < 0\nrule f(X) -> fired if X != 0", "f(a)"),
        ("op p : Int -> Bool\nrule f(X) -> a if p(X)\nrule f(X) -> b if p(X) = false\nrule f(X) -> fired", "f(1)"),
        ("op p : Int -> Bool\nrule f(X) -> fired if p(X) != true, p(X) != false", "f(1)"),
    ] {
        assert_eq!(answers(&format!("{rules}\nreduce {term}")), ["fired"], "{rules}");
        assert!(!has_finding(rules, FindingKind::Unreachable), "{rules}");
    }
    for rules in [
        "use int\nrule g(X) -> b\nrule f(g(X) + 1) -> c",
        "theory ACU(u, e)\nrule u(a, X) -> b\nrule f(u(a, X)) -> c",
        "theory ACU(u, e)\nrule u(g(a), b, X) -> c\nrule g(X) -> b",
        "theory ACI(u)\nrule u(a, b) -> c\nrule u(a, b, d) -> e",
        "use int\nrule f(X) -> 1 if X > 0\nrule f(X) -> 2 if X <= 0\nrule f(X) -> 3 if X >= 0",
        "rule f(X) -> b if X = a\nrule f(X) -> c if X != a\nrule f(X) -> d",
    ] {
        assert!(has_finding(rules, FindingKind::Unreachable), "{rules}");
    }
}

#[test]
fn a_recursion_that_ends_is_no_loop() {
    for (rules, term, expected) in [
        ("rule f(z) -> done\nrule f(X) -> f(z)", "f(a)", "done"),
        ("rule f(s(s(s(X)))) -> done\nrule f(X) -> f(s(X))", "f(a)", "done"),
        ("theory ACI(u)\nrule u(a, b) -> u(a, b, c)", "u(a, b)", "u(a, b, c)"),
    ] {
        assert_eq!(answers(&format!("{rules}\nreduce {term}")), [expected]);
        assert!(!has_finding(rules, FindingKind::Loop), "{rules}");
    }
    assert!(has_finding("rule f(z) -> done\nrule f(X) -> f(s(X))", FindingKind::Loop));
}

#[test]
fn conditions_complement_each_other_among_any_number() {
    let rules: String = (0..40).map(|i| format!("rule f(X) -> {i} if g{i}(X) > 0\n")).collect();
    assert!(has_finding(&format!("use int\n{rules}"), FindingKind::Uncovered));
    assert!(!has_finding(&format!("use int\n{rules}rule f(X) -> 0 if g7(X) <= 0"), FindingKind::Uncovered));
}

#[test]
fn a_search_for_earlier_rules_that_gives_up_says_so() {
    let deep = format!("{}X{}", "s(".repeat(300), ")".repeat(300));
    let rules = format!("rule f({deep}, Y) -> z\nrule f(X, z) -> z\nrule f(X, s(Y)) -> z\nrule f(X, Y) -> z");
    let mut session = session(&format!("{DATA}{rules}"));
    let lint = session.lint();
    assert!(lint.reason().is_some() || lint.findings().iter().any(|own| own.kind() == FindingKind::Unreachable));
}
