//! Rules on AC and ACU sums. The general matcher answers `match`, and is the reference for their plans.

use proptest::prelude::*;

use crate::reference::{Tree, leaf, node};
use crate::rewriting::in_both_tiers;
use crate::support::{Substitution, answers, ask, reduce, seeded, session, solve};

const THEORIES: &str = "theory AC(u)\ntheory ACU(bag, nil)\n";
const CONSTANTS: &[&str] = &["a", "b", "c", "d", "e"];

fn element(leaves: &'static [&'static str]) -> impl Strategy<Value = Tree> {
    let atom = || prop::sample::select(leaves).prop_map(leaf);
    prop_oneof![1 => Just(leaf("a")), 2 => atom().prop_map(|a| node("f", [a])), 4 => (atom(), atom()).prop_map(|(a, b)| node("g", [a, b]))]
}

fn pattern(variables: &'static [&'static str]) -> impl Strategy<Value = Vec<Tree>> {
    let variable = prop::sample::select(variables).prop_map(leaf);
    prop::collection::vec(prop_oneof![3 => element(&["X", "Y", "a"]), 2 => variable], 1..5)
}

fn sum(head: &str, mut all: Vec<Tree>) -> Tree {
    if all.len() == 1 { all.remove(0) } else { node(head, all) }
}

fn head() -> impl Strategy<Value = &'static str> {
    prop::sample::select(&["u", "bag"][..])
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn a_rule_applies_exactly_when_its_left_side_matches(
        head in head(),
        patterns in (pattern(&["R", "R", "S", "X"]), prop::option::of(pattern(&["T", "T", "S"]))),
        subjects in prop::collection::vec(prop::collection::vec(element(&["a", "b"]), 1..7), 2),
        constrained in prop::sample::select(&["Y", "R", "S", "none"][..]),
    ) {
        let left = node("top", [leaf("X"), sum(head, patterns.0), patterns.1.map_or(leaf("Z"), |all| sum(head, all))]);
        let subject = node("top", [leaf("b")].into_iter().chain(subjects.into_iter().map(|all| sum(head, all))));
        let values = node("got", left.variables().iter().map(|name| leaf(name)));
        let condition = if left.variables().contains(&constrained.into()) { format!(" if {constrained} != a") } else { String::new() };
        let mut session = session(&format!("{THEORIES}rule {left} -> {values}{condition}"));
        let matchers = solve(&mut session, &format!("match {left} = {subject}")).0;
        let allowed = matchers.iter().filter(|matcher| matcher.get(constrained) != Some(&leaf("a")));
        let (reducts, found) = (Vec::from_iter(allowed.map(|matcher| values.substitute(matcher))), reduce(&mut session, &subject));
        prop_assert!(if reducts.is_empty() { found.head == "top" } else { reducts.contains(&found) }, "{:?}", found);
    }

    #[test]
    fn of_many_rules_the_first_that_matches_is_taken(
        head in head(),
        patterns in prop::collection::vec(prop::collection::vec(element(&["X", "Y", "a", "b", "c", "d"]), 2..4), 12..40),
        elements in prop_oneof![2..7usize, 40..50usize].prop_flat_map(|count| prop::collection::vec(element(CONSTANTS), count)),
    ) {
        let lefts = Vec::from_iter(patterns.into_iter().map(|all| node("top", [node(head, all.into_iter().chain([leaf("R")]))])));
        let rules: String = lefts.iter().enumerate().map(|(i, left)| format!("rule {left} -> r{i}\n")).collect();
        let (mut session, subject) = (session(&format!("{THEORIES}set limit 1\n{rules}")), node("top", [node(head, elements)]));
        let first = lefts.iter().position(|left| !solve(&mut session, &format!("match {left} = {subject}")).0.is_empty());
        prop_assert_eq!(reduce(&mut session, &subject).head, first.map_or("top".into(), |i| format!("r{i}")));
    }

    /// Each rule takes away at least one element.
    #[test]
    fn no_part_of_a_normal_sum_is_a_redex(
        head in head(),
        patterns in prop::collection::vec((prop::collection::vec(element(&["X", "Y", "a", "b"]), 2..4), any::<bool>()), 1..16),
        elements in prop::collection::vec(element(CONSTANTS), 2..20),
    ) {
        let twice = vec![leaf("X"), leaf("X"), leaf("a")];
        let patterns = Vec::from_iter(patterns.into_iter().map(|(all, is_twice)| if is_twice && all.len() > 2 { twice.clone() } else { all }));
        let rules: String = patterns.iter().map(|all| format!("rule {} -> h({})\n", node(head, all.clone()), all[0])).collect();
        let mut session = session(&format!("{THEORIES}set limit 1\n{rules}"));
        let normal = reduce(&mut session, &node(head, elements));
        for all in patterns {
            let query = format!("match {} = {head}({normal}, other)", node(head, all.into_iter().chain([leaf("R")])));
            prop_assert_eq!(solve(&mut session, &query).0, Vec::<Substitution>::new(), "{}", query);
        }
    }
}

#[test]
fn a_match_that_changes_nothing_is_no_step() {
    let script = "rule bag(X, X) -> X\nrule bag(keep, R) -> keep\nreduce bag(a, b, a, a, b)\nreduce bag(a, keep, b)";
    assert_eq!(answers(&format!("{THEORIES}{script}")), ["bag(a, b)", "keep"]);
}

/// A step that copied the map would take minutes in all.
#[test]
fn a_long_sum_is_changed_in_place() {
    let script = "use int\ntheory ACU(map, empty)
        rule put(K, V, map(kv(K, W), M)) -> map(kv(K, V + W), M)\nrule put(K, V, M) -> map(kv(K, V), M)
        rule fill(N, M) -> if N = 0 then M else fill(N - 1, put(N * 7919 mod 30011, N, M))
        rule total(map(kv(K, V), M)) -> V + total(M)\nrule total(empty) -> 0
        rule same(M, M) -> 1
        reduce total(fill(60000, empty))\nreduce same(fill(3, empty), map(kv(7919, 1), kv(15838, 2), kv(23757, 3)))";
    assert_eq!(in_both_tiers(script), ["1800030000", "1"]);
}

#[test]
fn a_long_run_frees_the_terms_that_it_has_left_behind() {
    let mut session = session(
        "use int\ntheory AC(u)\nset memory 28
        rule u(count(N), sum(S)) -> u(count(N - 1), sum(S + N * 2 ^ 70)) if N > 0\nrule first(u(sum(S), R), T) -> pair(S, R, T)",
    );
    let found = ask(&mut session, "reduce first(u(count(150000), sum(x), f(y + 1)), g(u(a, b)))");
    assert_eq!(found, [format!("pair(x + {}, u(count(0), f(y + 1)), g(u(a, b)))", (75_000u128 * 150_001) << 70)]);
}
