//! Compiled rules against a naive evaluator, and against laws.

use proptest::prelude::*;

use crate::reference::{Tree, leaf, node};
use crate::support::{Substitution, answers, ask, reduce, seeded, session};

#[derive(Clone, Debug)]
struct Rule {
    left: Tree,
    right: Tree,
    condition: Option<(Tree, Tree, bool)>,
}

/// Each statement, in turn, makes `reduce` run in another way.
pub const MODES: [&str; 3] = ["set native off", "set native on", "set memo on"];

/// The answers to a script, which must be the same in the interpreter and in native code.
pub fn in_both_tiers(script: &str) -> Vec<String> {
    let [interpreted, native] = [0, 1].map(|mode| answers(&format!("{}\n{script}", MODES[mode])));
    assert_eq!(interpreted, native);
    native
}

const CONSTRUCTORS: [(&str, usize); 7] = [("z", 0), ("e", 0), ("k", 0), ("s", 1), ("t", 1), ("c", 2), ("w", 4)];
const DEFINED: [(&str, usize); 3] = [("p", 1), ("q", 2), ("r", 4)];

fn matches(pattern: &Tree, subject: &Tree, bindings: &mut Substitution) -> bool {
    if pattern.is_variable() {
        return bindings.entry(pattern.head.clone()).or_insert(subject.clone()) == subject;
    }
    pattern.head == subject.head
        && pattern.arguments.iter().zip(&subject.arguments).all(|(p, s)| matches(p, s, bindings))
}

fn evaluate(rules: &[Rule], term: &Tree) -> Tree {
    let term = term.map(|argument| evaluate(rules, argument));
    let fire = |rule: &Rule| {
        let mut bindings = Substitution::new();
        let is_match = matches(&rule.left, &term, &mut bindings);
        let value = |side: &Tree| evaluate(rules, &side.substitute(&bindings));
        let holds = |(s, t, is_equality): &(Tree, Tree, bool)| (value(s) == value(t)) == *is_equality;
        (is_match && rule.condition.iter().all(holds)).then(|| value(&rule.right))
    };
    rules.iter().find_map(fire).unwrap_or(term)
}

/// A term over the constructors and the first `defined` of the defined symbols.
fn tree(leaves: &'static [&'static str], defined: usize, depth: u32) -> BoxedStrategy<Tree> {
    let symbols = [&CONSTRUCTORS[..], &DEFINED[..defined], &DEFINED[..defined]].concat();
    prop::sample::select(leaves)
        .prop_map(leaf)
        .prop_recursive(depth, 12, 3, move |inner| {
            (prop::sample::select(symbols.clone()), prop::collection::vec(inner, 4))
                .prop_map(|((head, arity), all)| node(head, all[..arity].to_vec()))
        })
        .boxed()
}

/// Right sides call only earlier symbols, so rewriting ends.
fn rule() -> impl Strategy<Value = Rule> {
    (0..DEFINED.len()).prop_flat_map(|rank| {
        let body = || tree(&["X", "Y", "Z", "z"], rank, 2);
        let parts = (
            prop::collection::vec(tree(&["X", "Y", "Z", "W"], 0, 2), DEFINED[rank].1),
            body(),
            prop::option::of((body(), body(), any::<bool>())),
        );
        parts.prop_map(move |(patterns, right, condition)| {
            let left = node(DEFINED[rank].0, patterns);
            let unbound = ["X", "Y", "Z"].map(String::from).into_iter().filter(|name| !left.variables().contains(name));
            let closing: Substitution = unbound.map(|name| (name, leaf("e"))).collect();
            let condition =
                condition.map(|(s, t, is_equality)| (s.substitute(&closing), t.substitute(&closing), is_equality));
            Rule { right: right.substitute(&closing), condition, left }
        })
    })
}

fn formula() -> impl Strategy<Value = Tree> {
    prop::sample::select(&["p", "q", "r", "yes", "no"][..]).prop_map(leaf).prop_recursive(4, 16, 2, |inner| {
        (prop::sample::select(&["u", "v", "implies"][..]), inner.clone(), inner)
            .prop_map(|(head, a, b)| node(head, [a, b]))
    })
}

fn truth_table(formula: &Tree) -> u8 {
    let operands = formula.arguments.iter().map(truth_table);
    match &*formula.head {
        "u" | "no" => operands.fold(0, |a, b| a ^ b),
        "v" | "yes" => operands.fold(0xFF, |a, b| a & b),
        "implies" => !truth_table(&formula.arguments[0]) | truth_table(&formula.arguments[1]),
        "p" => 0xAA,
        "q" => 0xCC,
        _ => 0xF0,
    }
}

const BOOLEAN_RING: &str = "theory AC(u)\ntheory AC(v)
    rule u(X, no) -> X\nrule u(X, X) -> no\nrule v(X, yes) -> X\nrule v(X, no) -> no\nrule v(X, X) -> X
    rule v(X, u(Y, Z)) -> u(v(X, Y), v(X, Z))\nrule implies(X, Y) -> u(v(X, Y), X, yes)";

pub const PEANO: &str = "rule plus(z, Y) -> Y\nrule plus(s(X), Y) -> s(plus(X, Y))
    rule times(z, Y) -> z\nrule times(s(X), Y) -> plus(Y, times(X, Y))\n";

pub fn peano(n: usize) -> String {
    format!("{}z{}", "s(".repeat(n), ")".repeat(n))
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn decision_trees_agree_with_a_loop_over_the_rules(
        rules in prop::collection::vec(rule(), 1..40),
        terms in prop::collection::vec(tree(&["z", "e", "N"], 3, 3), 10),
    ) {
        let condition = |(s, t, holds): &(Tree, Tree, bool)| format!(" if {s} {} {t}", if *holds { "=" } else { "!=" });
        let text = |rule: &Rule| format!("rule {} -> {}{}\n", rule.left, rule.right, rule.condition.iter().map(condition).collect::<String>());
        let mut session = session(&rules.iter().map(text).collect::<String>());
        for mode in MODES {
            ask(&mut session, mode);
            for term in &terms {
                prop_assert_eq!(reduce(&mut session, term), evaluate(&rules, term), "{}", mode);
            }
        }
    }

    #[test]
    fn ac_rules_decide_propositional_logic(s in formula(), t in formula()) {
        let mut session = session(BOOLEAN_RING);
        prop_assert_eq!(truth_table(&reduce(&mut session, &s)), truth_table(&s));
        let forms = ask(&mut session, &format!("reduce {s}\nreduce {t}"));
        prop_assert_eq!(forms[0] == forms[1], truth_table(&s) == truth_table(&t));
    }
}

#[test]
fn a_failed_condition_tries_the_next_matcher() {
    let rules = "theory AC(u)\nrule big(s(s(X))) -> yes\nrule pick(u(X, Rest)) -> X if big(X) = yes, Rest != z\n";
    assert_eq!(
        answers(&format!("{rules}reduce pick(u(z, s(z), s(s(z)), a))\nreduce pick(u(z, s(s(z))))")),
        ["s(s(z))", "pick(u(s(s(z)), z))"]
    );
}

#[test]
fn a_part_of_a_redex_is_rewritten_where_it_lands() {
    assert_eq!(answers("theory AC(u)\nrule u(X, go) -> f(X)\nrule u(a, b) -> c\nreduce u(a, go, b)"), ["f(c)"]);
}

#[test]
fn values_survive_many_collections() {
    let rules = "theory AC(u)\nrule half(z, A) -> A\nrule half(s(s(X)), A) -> half(X, s(A))\nrule same(X, X) -> yes\nrule first(u(f(X), Y)) -> X\n";
    let (n, product) = (peano(600), peano(180_000));
    let query = format!("reduce same(half(first(u(f(times({n}, {n})), g(times({n}, {n})))), z), {product})");
    assert_eq!(in_both_tiers(&format!("{PEANO}{rules}{query}")), ["yes"]);
}

#[test]
fn a_repeated_subterm_is_rewritten_once() {
    let mut session = session("rule tree(z) -> leaf\nrule tree(s(N)) -> both(tree(N), tree(N))\nrule both(X, X) -> X");
    let term = session.parse(&format!("tree({})", peano(100))).unwrap();
    assert_eq!(session.reduce(term).unwrap().steps(), 201);
}

#[test]
fn numbers_leave_machine_words_when_they_must() {
    let rules = "use int\nrule fact(0) -> 1\nrule fact(N) -> N * fact(N - 1) if N > 0\nrule next(N) -> N + 1\nrule same(N, N) -> 1\n";
    let queries = "reduce fact(25)\nreduce next(9223372036854775807)\nreduce same(next(-9223372036854775809), next(0) - 2 ^ 63 - 1)";
    assert_eq!(in_both_tiers(&format!("{rules}{queries}")), ["15511210043330985984000000", "9223372036854775808", "1"]);
    let sum = "use int\nrule upto(N) -> cons(N * N - 5, upto(N - 1)) if N >= 1\nrule total(cons(N, L)) -> N + total(L)\nreduce total(upto(100000))";
    assert_eq!(answers(&sum.replace("\nreduce", "\nrule total(upto(0)) -> 0\nreduce")), ["333338332850000"]);
}

#[test]
fn a_comparison_holds_only_where_the_difference_is_a_number() {
    let rules = "use rat\nrule max(X, Y) -> Y if X <= Y\nrule max(X, Y) -> X if X > Y\n";
    assert_eq!(
        answers(&format!("{rules}reduce max(1/3, 1/4)\nreduce max(a, a + 1)\nreduce max(a, b)")),
        ["1/3", "a + 1", "max(a, b)"]
    );
}

#[test]
fn normal_forms_are_remembered_until_the_rules_change() {
    let mut session =
        session("use int\nset memo on\nrule fib(N) -> fib(N - 1) + fib(N - 2) if N > 1\nrule fib(1) -> 1");
    let mut steps = |script: &str, n: u32| {
        ask(&mut session, script);
        let term = session.parse(&format!("fib({n})")).unwrap();
        let reduction = session.reduce(term).unwrap();
        (reduction.steps(), reduction.result().unwrap().to_string())
    };
    assert_eq!(steps("", 5), (5, "3 * fib(0) + 5".into()));
    assert_eq!(steps("push", 6), (1, "5 * fib(0) + 8".into()));
    assert_eq!(steps("rule fib(0) -> 0", 90), (91, "2880067194370816120".into()));
    assert_eq!(steps("pop", 6), (6, "5 * fib(0) + 8".into()));
}

#[test]
fn a_profile_counts_attempts_and_steps() {
    let rules = "use int\nrule f(N) -> f(N - 3) if N > 5\nrule f(N) -> f(N - 1) if N > 0\nrule g(a) -> b\n";
    let expected = "3/7 f(N) -> f(N - 3) if 5 < N; 3/4 f(N) -> f(N - 1) if 0 < N; 0/0 g(a) -> b";
    assert_eq!(answers(&format!("{rules}profile f(12)\nreduce f(12)\nprofile")), [expected, "f(0)", expected]);
}

#[test]
fn every_tier_stops_at_its_limits() {
    let rules = "rule spin(X) -> spin(X)\nrule deep(X) -> s(deep(X))\nrule wide(X) -> wide(s(X))\nrule id(X) -> X\n";
    let queries = "set memory 8\nreduce deep(a)\nreduce wide(a)\nset timeout 0.05\nreduce spin(a)\nset timeout none\nreduce id(a)";
    assert_eq!(in_both_tiers(&format!("{rules}{queries}")), ["Memory", "Memory", "Timeout", "a"]);
}

#[test]
fn a_left_side_that_collapses_to_a_sum_rewrites_its_parts() {
    let many: String = (0..60).map(|n| format!(", k{n}")).collect();
    for (script, expected) in [
        ("ACU(u, e)\ntheory AC(v)\nrule u(v(a, b), X) -> c\nrule f(v(X, d)) -> X\nreduce f(v(a, b, d))", "c"),
        ("AU(u, e)\ntheory A(v)\nrule u(X, v(a, b), Y) -> c\nreduce v(d, a, b, d)", "v(d, c, d)"),
        ("ACI(u)\ntheory AC(v)\nrule u(v(g(X), b), v(g(a), Y)) -> h(X, Y)\nreduce v(g(a), b, d)", "v(d, h(a, b))"),
        ("ACU(u, e)\ntheory AU(w, n)\ntheory AC(v)\nrule u(w(v(a, b), X), Y) -> c\nreduce v(a, b, d)", "v(c, d)"),
        ("ACU(u, e)\ntheory XOR(x, o)\nrule u(x(a, b), X) -> c\nreduce x(a, b, d)", "x(c, d)"),
        (
            "ACU(u, e)\ntheory AC(v)\nrule u(v(g(X), g(Y)), Z) -> v(g(X), g(X))\nreduce v(g(a), g(a), d)",
            "v(d, g(a), g(a))",
        ),
        (
            &format!(
                "ACU(u, e)\ntheory AC(v)\nrule u(v(a, b), X) -> c\nrule u(X, X) -> X\nrule f(v(c, X)) -> c\nreduce f(v(a, b{many}))"
            ),
            "c",
        ),
    ] {
        assert_eq!(in_both_tiers(&format!("theory {script}")), [expected], "{script}");
    }
}

#[test]
fn adding_what_an_idempotent_sum_has_is_no_step() {
    for (script, expected) in [
        ("ACI(u)\nrule u(a, b) -> u(a, b, c)\nreduce u(a, b, c)", "u(a, b, c)"),
        ("ACI(u)\nrule u(a, b) -> u(a, b, c)\nreduce u(a, b, d)", "u(a, b, c, d)"),
        ("ACI(u)\nrule u(a, X) -> u(a, X, c)\nreduce f(u(a, b), a)", "f(u(a, b, c), a)"),
        ("ACUI(u, e)\nrule u(p(N), S) -> u(p(N), q(N), S)\nreduce u(p(a), p(b))", "u(p(a), p(b), q(a), q(b))"),
        ("ACUI(u, e)\nrule u(a, X) -> u(b, X) if X = e\nreduce a", "b"),
        ("BR(x, m, o, i)\nrule m(a, b) -> m(a, b, c)\nreduce m(a, b, d)", "m(a, b, c, d)"),
        ("ACI(u)\nrule u(a, b) -> u(a, b, c)\nrule f(u(X, c)) -> g(X)\nreduce f(u(a, b, c))", "g(u(a, b, c))"),
    ] {
        assert_eq!(in_both_tiers(&format!("set memory 64\nset timeout 20\ntheory {script}")), [expected], "{script}");
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn an_idempotent_rule_computes_the_transitive_closure(mut edges in prop::collection::btree_set((0..5, 0..5), 1..8)) {
        let sum = |edges: &std::collections::BTreeSet<(i32, i32)>| {
            edges.iter().map(|(x, y)| format!("e(n{x}, n{y})")).reduce(|all, edge| format!("u({all}, {edge})")).unwrap()
        };
        let start = sum(&edges);
        for (middle, from, to) in (0..125).map(|n| (n / 25, n / 5 % 5, n % 5)) {
            edges.extend((edges.contains(&(from, middle)) && edges.contains(&(middle, to))).then_some((from, to)));
        }
        let rule = "theory ACI(u)\nrule u(e(X, Y), e(Y, Z)) -> u(e(X, Y), e(Y, Z), e(X, Z))";
        prop_assert_eq!(answers(&format!("set timeout 20\n{rule}\nreduce {start}")), answers(&format!("theory ACI(u)\nreduce {}", sum(&edges))));
    }
}
