//! Strategies and search, against their definitions on sets of terms.

use std::collections::BTreeSet;

use eqkit::Session;
use proptest::prelude::*;

use crate::generate::{header, pair, term};
use crate::reference::canon::{AC, C, canon};
use crate::reference::relation::{Rule, at_root, reachable, reducts, with_argument};
use crate::reference::{Tree, leaf, node};
use crate::support::{answers, error, seeded, session};

type Terms = BTreeSet<Tree>;

/// It has no value if the work runs out.
fn results(rules: &[Rule], strategy: &Tree, term: &Tree, work: &mut usize) -> Option<Terms> {
    *work = work.checked_sub(if term.subterms().len() < 12 { 1 } else { usize::MAX })?;
    let mut run = |strategy: &Tree, term: &Tree| results(rules, strategy, term, work);
    let (parts, mut all) = (&strategy.arguments, Terms::new());
    match &*strategy.head {
        "id" => all.extend([term.clone()]),
        "fail" => {}
        "then" => {
            run(&parts[0], term)?.iter().try_for_each(|own| run(&parts[1], own).map(|found| all.extend(found)))?
        }
        "dk" => all = &run(&parts[0], term)? | &run(&parts[1], term)?,
        "first" => {
            all = run(&parts[0], term).and_then(|own| if own.is_empty() { run(&parts[1], term) } else { Some(own) })?
        }
        "try" => return run(&node("first", [parts[0].clone(), leaf("id")]), term),
        "topdown" => return run(&node("then", [parts[0].clone(), node("all", [strategy.clone()])]), term),
        "bottomup" => return run(&node("then", [node("all", [strategy.clone()]), parts[0].clone()]), term),
        "one" => {
            for (place, argument) in term.arguments.iter().enumerate() {
                all.extend(run(&parts[0], argument)?.into_iter().map(|new| with_argument(term, place, new)));
            }
        }
        "all" => {
            let mut lists = vec![Vec::new()];
            for argument in &term.arguments {
                let found = run(&parts[0], argument)?;
                lists = found
                    .iter()
                    .flat_map(|last| lists.iter().map(|list| [&list[..], std::slice::from_ref(last)].concat()))
                    .collect();
            }
            all.extend(lists.into_iter().map(|list| canon(&node(&term.head, list))));
        }
        "repeat" | "iterate" => {
            let (mut seen, mut open) = (Terms::from([term.clone()]), vec![term.clone()]);
            while let Some(own) = open.pop() {
                let next = run(&parts[0], &own)?;
                all.extend((next.is_empty() || strategy.head == "iterate").then_some(own));
                open.extend(next.into_iter().filter(|new| seen.insert(new.clone())));
            }
        }
        name => all = at_root(&[rules[name[1..].parse::<usize>().unwrap()].clone()], term),
    }
    Some(all)
}

fn strategy() -> impl Strategy<Value = Tree> {
    let words = [
        ("then", 2),
        ("dk", 2),
        ("first", 2),
        ("try", 1),
        ("topdown", 1),
        ("bottomup", 1),
        ("one", 1),
        ("all", 1),
        ("repeat", 1),
        ("iterate", 1),
    ];
    "id|fail|r[012]|r[012]|r[012]".prop_map(|name| leaf(&name)).prop_recursive(4, 10, 2, move |inner| {
        (prop::sample::select(words.to_vec()), inner.clone(), inner)
            .prop_map(|((word, arity), a, b)| node(word, [a, b].into_iter().take(arity)))
    })
}

fn with_steps(rules: &[Rule]) -> Session {
    let steps: String =
        (0..).zip(rules).map(|(number, (left, right))| format!("step [r{number}] {left} -> {right}\n")).collect();
    session(&format!("{}{steps}strategy then(s, t) = s ; t", header(&[C, AC])))
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn a_strategy_gives_the_results_of_its_definition(
        rules in prop::collection::vec(pair(&[C, AC]), 3),
        strategy in strategy(),
        value in term(&[C, AC], &["a", "b"], 2),
    ) {
        let start = canon(&node("u", [rules[0].0.substitute(&[("X".into(), value)].into()), rules[1].0.clone()]));
        let mut session = with_steps(&rules);
        session.run(&format!("strategy main = {strategy}"), |_| {}).unwrap();
        for term in start.subterms() {
            let Some(expected) = results(&rules, &strategy, term, &mut 300) else { continue };
            let own = session.parse(&term.to_string()).unwrap();
            let found = session.results("main", own).unwrap();
            prop_assert_eq!((found.reason(), found.terms().len()), (None, expected.len()), "{}", term);
            prop_assert_eq!(Terms::from_iter(found.terms().map(|own| canon(&Tree::of(own)))), expected, "{}", term);
        }
    }

    #[test]
    fn search_reaches_everything_by_real_steps(rules in prop::collection::vec(pair(&[C, AC]), 1..4)) {
        let start = canon(&node("u", rules.iter().map(|rule| rule.0.clone()).chain([leaf("a")])));
        let Some(mut expected) = reachable(&rules, &start) else { return Ok(()) };
        let mut session = with_steps(&rules);
        let [from, pattern] = [&start.to_string(), "Any"].map(|text| session.parse(text).unwrap());
        let (found, tree) = (session.search(from, pattern).unwrap(), |term| canon(&Tree::of(term)));
        expected.insert(start.clone());
        prop_assert_eq!(Terms::from_iter(found.terms().map(tree)), expected);
        for (position, result) in found.terms().enumerate() {
            let mut last = tree(result);
            for step in found.path_back(position) {
                let rule = rules[step.rule[1..].parse::<usize>().unwrap()].clone();
                prop_assert!(last == tree(step.to) && reducts(&[rule], &tree(step.from)).contains(&last));
                last = tree(step.from);
            }
            prop_assert_eq!(&last, &start);
        }
    }
}

#[test]
fn results_come_lazily() {
    let script = "step [up] X :: n -> s(X) :: n\nset limit 2\napply iterate(up) to z :: n\napply first_one(iterate(up)) to z :: n";
    assert_eq!(answers(script), ["z :: n; s(z) :: n; Limit", "z :: n"]);
}

#[test]
fn innermost_and_outermost_differ() {
    let steps = "step [r] f(X) -> c\nstep [r] g(a) -> b\nstep [r] k(g(a)) -> d\n";
    assert_eq!(
        answers(&format!(
            "{steps}apply innermost(r) to p(k(g(a)), f(g(a)))\napply outermost(r) to p(k(g(a)), f(g(a)))"
        )),
        ["p(k(b), c)", "p(d, c)"]
    );
}

#[test]
fn where_backtracks_until_the_conditions_hold() {
    let script = "use int\ntheory AC(u)\nstep [pick] in(u(e(X), R)) -> X
        rule big(S) -> X + Y where X := pick to in(S), Y := X * X if Y > 10
        reduce big(u(e(1), e(4), e(2)))\nreduce big(u(e(1), e(2)))\nshow rules";
    let found = answers(script);
    assert_eq!(found[..2], ["20", "big(u(e(1), e(2)))"]);
    assert_eq!(answers(&format!("use int\ntheory AC(u)\n{}\nshow rules", found[2])), [&*found[2]]);
}

#[test]
fn recursion_takes_no_stack() {
    let deep = format!("{}z{}", "s(".repeat(100_000), ")".repeat(100_000));
    let script = "step [down] s(X) -> X\nstep [end] z -> done\nstrategy loop(s) = first(s ; loop(s), id)\nstrategy leaf = first(end, one(leaf))";
    assert_eq!(
        answers(&format!("{script}\napply loop(down) to {deep}\napply leaf ; repeat(down) to {deep}")),
        ["z", "done"]
    );
}

#[test]
fn steps_can_be_taken_by_hand() {
    let found = answers("rule [r] f(X) -> g(X)\nredexes f(f(a))\ntake 2\ntake 1\ntake 0");
    assert_eq!(found, ["g(f(a)) at the root; f(g(a)) at 1", "g(g(a)) at the root", "", "g(g(a)) at the root"]);
}

#[test]
fn names_stay_text_in_a_graph() {
    let found = answers("step [s] f(X) -> X\ngraph g(`\"\\`, `\"\\`)\ngraph from f(a)");
    assert_eq!(
        found[0],
        "digraph term {\n  ordering=out;\n  n0 [label=\"\\\"\\\\\"];\n  n1 [label=\"g\"];\n  n1 -> n0;\n  n1 -> n0;\n}\n"
    );
    assert!(found[1].contains("n1 [label=\"a\", peripheries=2];\n  n0 -> n1 [label=\"s\"]"), "{}", found[1]);
}

#[test]
fn mistakes_are_named() {
    for (script, message) in [
        ("step [left] a -> b\napply lefft to a", "there is no rule, step or strategy `lefft`; did you mean `left`?"),
        ("apply try(id, id) to a", "`try` takes one strategy, not 2"),
        ("strategy two(s, t) = s ; t\napply two(id) to a", "`two` takes 2 strategies, not 1"),
        ("strategy try = id", "`try` is already the name of a built-in strategy"),
        ("rule f(X) -> Y where Y := g(Z)", "the variable `Z` does not occur"),
        ("search a => X if Y = a", "the variable `Y` does not occur in the pattern"),
        ("precedence a > b\nprecedence b > c > a", "this would put `b` above itself"),
        ("redexes a\ntake 1", "there is no such redex"),
    ] {
        assert!(error(script).to_string().contains(message), "{}", error(script));
    }
}

#[test]
fn a_left_side_that_collapses_applies_to_a_part_of_a_sum() {
    assert_eq!(
        answers("theory ACU(u, e)\ntheory AC(v)\nstep [s] u(v(a, b), X) -> c\napply s to v(a, b, d)"),
        ["v(c, d)"]
    );
}

#[test]
fn innermost_reduces_after_each_step_and_leaves_no_redex() {
    assert_eq!(answers("step [s] a -> a\napply innermost(s) to g(a)"), [""]);
    assert_eq!(answers("rule f(b) -> d\nstep [s] a -> b\nstep [s] b -> c\napply innermost(s) to f(a)"), ["d"]);
}

#[test]
fn a_pattern_that_is_not_matched_modulo_its_theory_is_reported() {
    let found =
        answers("theory t { f(X) -> g(X) }\nrule [r] h(X) -> Y where f(Y) := X\napply r to h(f(a))\nreduce h(f(a))");
    assert!(found.iter().all(|answer| answer.starts_with("Incomplete")), "{found:?}");
}

/// The values that a sum of coins can have, by the strategy or the search that tosses them.
#[test]
fn each_copy_of_a_summand_takes_its_own_step() {
    let values = |query: &str| {
        let found = answers(&format!("use int\nstep [toss] coin -> 0\nstep [toss] coin -> 1\n{query}")).remove(0);
        let mut values = Vec::from_iter(found.split("; ").filter_map(|result| result.parse::<i32>().ok()));
        values.sort_unstable();
        values
    };
    for count in [2, 3, 6, -4] {
        let expected = Vec::from_iter(count.min(0)..=count.max(0));
        assert_eq!(values(&format!("search {count} * coin => X")), expected);
        for strategy in ["all(toss)", "innermost(toss)", "outermost(toss)", "repeat(first(toss, one(toss)))"] {
            let query = format!("apply {strategy} to {count} * coin");
            assert_eq!(values(&query), expected, "{query}");
        }
    }
    let group = "theory AG(+, -, 0)\nstep [go] a -> b\napply one(go) to a + a + a";
    assert_eq!(answers(group), ["a + a + b"]);
    let three_ways = "use int\nstep [go] x -> a\nstep [go] x -> b\nstep [go] x -> c\napply all(go) to 4 * x";
    assert_eq!(answers(three_ways)[0].split("; ").count(), 15);
    assert_eq!(answers("use int\nstep [go] x -> y\napply innermost(go) to 1000000000000 * x"), ["1000000000000 * y"]);
}
