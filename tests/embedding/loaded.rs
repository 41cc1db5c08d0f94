//! Rules that are loaded at run time.

use std::collections::BTreeSet;

use eqkit::embed::{Binding, RuleSet, Traversal, Trees, View, Work};
use eqkit::{FindingKind, Session};
use proptest::prelude::*;

use crate::seeded::seeded;
use crate::terms::{Expr, Reference, expr, instance};

const VIEW: Trees<Expr> = Trees::new();
const VARIABLES: &[&str] = &["X", "Y", "Z"];

fn rules(text: &str) -> RuleSet<Trees<Expr>> {
    RuleSet::parse(text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn pattern() -> impl Strategy<Value = Expr> {
    expr(VARIABLES, 2).prop_filter("a left side is no variable", |own| !matches!(own, Expr::Name(_)))
}

fn values() -> impl Strategy<Value = [Expr; 3]> {
    [expr(&[], 1), expr(&[], 1), expr(&[], 1)]
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn a_set_finds_the_matchers_that_a_session_does(patterns in prop::collection::vec(pattern(), 1..8), values in values(), mut choices: u64) {
        let set = rules(&patterns.iter().map(|own| format!("rule f({}) -> a\n", own.canonical())).collect::<String>());
        let subject = Expr::F(instance(&patterns[0], &values, &mut choices).into());
        prop_assume!(subject.canonical().len() < 90);
        let (mut reference, mut found) = (Reference::new(), vec![BTreeSet::new(); patterns.len()]);
        for one in set.matches(&VIEW, &subject, &mut Work::unlimited()) {
            let text = |name: &&str| one.get(name).map(|binding| reference.printed(&match binding {
                Binding::Term(term) => term.canonical(),
                Binding::Operands { operator, terms: all, .. } => {
                    format!("{}({})", Trees::<Expr>::OPERATORS[operator].name(), Vec::from_iter(all.iter().map(|own| own.canonical())).join(", "))
                }
                other => panic!("{other:?}"),
            }));
            found[one.rule()].insert(Vec::from_iter(VARIABLES.iter().filter_map(text)));
        }
        prop_assert!(!found[0].is_empty());
        for (pattern, found) in patterns.iter().zip(found) {
            prop_assert_eq!(found, reference.matchers(&format!("f({})", pattern.canonical()), &subject, VARIABLES), "{}", pattern.canonical());
        }
    }

    #[test]
    fn a_rule_whose_sides_are_equal_keeps_the_term(pattern in pattern(), values in values(), extra in expr(&[], 1), mut choices: u64) {
        let redex = instance(&pattern, &values, &mut choices);
        let subject = match redex {
            Expr::U(..) => Expr::U(extra.into(), redex.into()),
            Expr::L(..) => Expr::L(Expr::L(extra.clone().into(), redex.into()).into(), extra.into()),
            _ => redex,
        };
        let result = rules(&format!("rule {0} -> {0}", pattern.canonical())).apply(&mut Trees::new(), &subject, &mut Work::unlimited());
        prop_assert_eq!(result.map(|own| own.canonical()), Some(subject.canonical()));
    }

    #[test]
    fn equality_is_that_of_canonical_forms(left in expr(&[], 3), other in expr(&[], 2), mut choices: u64) {
        for right in [instance(&left, &[Expr::A, Expr::A, Expr::A], &mut choices), other] {
            prop_assert_eq!(VIEW.equal(&left, &right, &mut Work::unlimited()), left.canonical() == right.canonical());
        }
    }
}

fn sum(values: impl IntoIterator<Item = i32>) -> Expr {
    Expr::V(values.into_iter().map(Expr::Num).collect())
}

#[test]
fn data_are_computed_and_never_overflow() {
    let set =
        rules("rule v(num(A), num(B)) -> num(A + B) if A < B, B mod 2 != 1\nrule name(old) -> call(new, num(-1), a)");
    let rewrite =
        |term| set.rewrite(&mut Trees::new(), term, Traversal::INNERMOST, &mut Work::unlimited()).term.canonical();
    assert_eq!(rewrite(sum([4, 1, 7])), "v(num(5), num(7))");
    assert_eq!(rewrite(sum([i32::MAX - 1, 5])), "v(num(2147483646), num(5))");
    assert_eq!(rewrite(Expr::F(Expr::Name("old".into()).into())), "f(new(num(-1), a))");
}

#[test]
fn matches_come_lazily_and_by_priority() {
    let set = rules("rule [split] v(X, Y) -> a\nrule [first] v(num(N), X) -> b if N = 99 priority 1");
    let (subject, mut work) = (sum(0..100), Work::limit(100_000));
    let names = Vec::from_iter(set.matches(&VIEW, &subject, &mut work).take(3).filter_map(|one| one.name()));
    assert_eq!((names, work.is_complete()), (vec!["first", "split", "split"], true));
    assert!(set.matches(&VIEW, &subject, &mut work).count() > 100 && work.is_spent());
}

#[test]
fn threads_share_a_set() {
    let set = rules("rule f(X) -> X");
    let apply = || set.apply(&mut Trees::new(), &Expr::F(Expr::A.into()), &mut Work::unlimited());
    assert_eq!(std::thread::scope(|scope| scope.spawn(apply).join().unwrap()), Some(Expr::A));
}

#[test]
fn a_failing_syntactic_match_allocates_nothing() {
    let set = rules(
        "rule g(f(X), X) -> a\nrule g(X, name(x)) -> a\nrule g(f(f(num(N))), Y) -> b if N > 5\nrule g(a, b) -> a",
    );
    let nested = |leaf| Box::new(Expr::F(Expr::F(Box::new(leaf)).into()));
    let (subject, mut view) = (Expr::G([nested(Expr::Num(2)), nested(Expr::Name("y".into()))]), Trees::new());
    let counted =
        allocation_counter::measure(|| assert_eq!(set.apply(&mut view, &subject, &mut Work::unlimited()), None));
    assert_eq!(counted.count_total, 0);
}

#[test]
fn a_mistake_has_its_place() {
    let deep = format!("rule a -> {}a{}", "f(".repeat(100_000), ")".repeat(100_000));
    let wide = format!("rule v({}a) -> a", "a, ".repeat(100_000));
    let variables = |range: std::ops::Range<u32>| Vec::from_iter(range.map(|n| format!("X{n:04}"))).join(",");
    let many = format!("rule g(v({}),\nv({})) -> a", variables(0..1024), variables(1024..1026));
    for (text, place, message) in [
        (&*wide, (1, 6), "more than 1024 operands"),
        (&many, (2, 3), "more than 1024 variables"),
        ("rule f(X) -> a\r\nrule h(X) -> a", (2, 6), "there is no operator `h`"),
        ("rule f(a, b) -> a", (1, 6), "cannot take 2 arguments"),
        ("rule f(X) -> Y", (1, 14), "does not occur in the left side"),
        ("rule num(N) -> N", (1, 16), "expected a term, but `N` is a `i32`"),
        ("rule num(3000000000) -> a", (1, 10), "cannot be read as a `i32`"),
        ("rule f(X) -> a if X < 1", (1, 19), "but `X` is a term"),
        ("theory AC(g)", (1, 8), "no operator `g` with the theory AC"),
        ("assume a = b", (1, 1), "a rule set has only"),
        ("rule f(X -> a", (1, 7), "never closed"),
        (&deep, (1, 413), "nests more than 200 deep"),
    ] {
        let error = RuleSet::<Trees<Expr>>::parse(text).unwrap_err();
        assert!((error.line(), error.column()) == place && error.message().contains(message), "{error}");
    }
}

#[test]
fn a_session_checks_a_set() {
    let set = rules(
        "rule [zero] u(X, num(0)) -> X\nrule [fold] u(num(A), num(B)) -> num(A + B)\nrule [turn] c(X, call(g, Y)) -> c(call(g, Y), X)",
    );
    let mut session = Session::new();
    session.run(&set.to_script(), |_| {}).unwrap();
    let lint = session.lint();
    let findings = lint.findings().iter().filter(|finding| finding.kind() != FindingKind::Uncovered);
    let found = Vec::from_iter(findings.map(|finding| (finding.kind(), finding.rules().join(" "))));
    assert_eq!(found, [(FindingKind::Overlap, "zero fold".into()), (FindingKind::Loop, "turn".into())]);
}
