//! Completion with variables. Each system is checked by a naive ordering, naive overlaps and naive rewriting.

use eqkit::{Convergence, Session};
use proptest::prelude::*;

use crate::generate::{header, pair};
use crate::reference::canon::{AC, AC2, C, canon};
use crate::reference::order::Order;
use crate::reference::relation::{Rule, extended, normal_form, reducts, with_argument};
use crate::reference::{Tree, leaf};
use crate::support::{answers, ask, decides_at_least, reduce, session, solve, verdict};

const GROUP: &str = "m(e, X) = X; m(i(X), X) = e; m(m(X, Y), Z) = m(X, m(Y, Z))";
const RING: &str = "u(X, o) = X; u(X, i(X)) = o; v(X, one) = X; v(X, u(Y, Z)) = u(v(X, Y), v(X, Z))";

fn assumed(equations: &str) -> String {
    equations.split("; ").map(|equation| format!("assume {equation}\n")).collect()
}

/// Each subterm that is no variable, with the whole term in which `Hole` stands for it.
fn contexts(term: &Tree) -> Vec<(Tree, Tree)> {
    let below = |(place, own)| {
        contexts(own).into_iter().map(move |(part, context)| (part, with_argument(term, place, context)))
    };
    term.arguments
        .iter()
        .enumerate()
        .flat_map(below)
        .chain((!term.is_variable()).then(|| (term.clone(), leaf("Hole"))))
        .collect()
}

fn critical_pairs(session: &mut Session, rules: &[Rule]) -> Vec<Rule> {
    let apart = |term: &Tree| {
        term.substitute(&term.variables().into_iter().map(|name| (name.clone(), leaf(&format!("{name}b")))).collect())
    };
    let (all, mut pairs) = (Vec::from_iter(rules.iter().flat_map(|rule| extended(rule, "More"))), Vec::new());
    for (outer, inner) in all.iter().flat_map(|outer| all.iter().map(move |inner| (outer, inner))) {
        for (part, context) in contexts(&outer.0).into_iter().filter(|own| own.0.head == inner.0.head) {
            let rewritten = context.substitute(&[("Hole".into(), apart(&inner.1))].into());
            let unifiers = solve(session, &format!("unify {part} = {}", apart(&inner.0))).0;
            pairs.extend(unifiers.iter().map(|unifier| (rewritten.substitute(unifier), outer.1.substitute(unifier))));
        }
    }
    pairs
}

#[derive(Debug, PartialEq)]
enum Outcome {
    /// With this many rules.
    Convergent(usize),
    Inconsistent,
    Unknown,
}

/// Completes equations, and checks the system if there is one.
fn checked(settings: &str, equations: &[Rule]) -> Outcome {
    let script: String = equations.iter().map(|(left, right)| format!("assume {left} = {right}\n")).collect();
    let mut session = session(&format!("{}set minimal off\n{settings}\n{script}", header(&[C, AC, AC2])));
    let completion = session.complete();
    match completion.result() {
        Convergence::Convergent => {}
        Convergence::Inconsistent => return Outcome::Inconsistent,
        _ => return Outcome::Unknown,
    }
    let rules = Vec::from_iter(
        completion.rules().iter().map(|&(left, right)| (canon(&Tree::of(left)), canon(&Tree::of(right)))),
    );
    let order = Order::read(&ask(&mut session, "why")[0]);
    for (place, (left, right)) in rules.iter().enumerate() {
        let others = [&rules[..place], &rules[place + 1..]].concat();
        assert!(order.greater(left, right) && !order.greater(right, left), "{left} -> {right} in {script}");
        assert!(
            reducts(&others, left).is_empty() && reducts(&rules, right).is_empty(),
            "{left} -> {right} in {script}"
        );
    }
    session.run("set work none", |_| {}).unwrap();
    for (left, right) in critical_pairs(&mut session, &rules).iter().chain(equations) {
        let normal = normal_form(&rules, left);
        assert_eq!(normal, normal_form(&rules, right), "{left} = {right} in {script}");
        assert_eq!(normal, canon(&reduce(&mut session, left)));
    }
    Outcome::Convergent(rules.len())
}

#[test]
fn the_classical_systems_are_found() {
    let [boolean, endomorphism] = [format!("{RING}; v(X, X) = X"), format!("{GROUP}; h(m(X, Y)) = m(h(X), h(Y))")];
    for (settings, equations, count) in [
        ("set order lpo\nprecedence i > m > e", GROUP, Some(10)),
        ("set order kbo", GROUP, Some(10)),
        ("", &endomorphism, None),
        ("", "m(m(X, Y), m(Y, Z)) = Y", Some(3)),
        ("", "com(X, s(Y)) = s(com(X, Y)); com(X, z) = X", None),
        ("set order kbo", "u(X, o) = X; u(X, i(X)) = o", None),
        ("set order lpo\nprecedence v > i > u > one > o", RING, Some(9)),
        ("set order lpo\nprecedence v > i > u > one > o", &boolean, Some(7)),
    ] {
        let mut reader = session(&header(&[C, AC, AC2]));
        let mut tree = |text| reader.parse(text).and_then(|term| reader.term(term).map(Tree::of)).unwrap();
        let pairs = Vec::from_iter(
            equations.split("; ").map(|own| own.split_once(" = ").unwrap()).map(|(s, t)| (tree(s), tree(t))),
        );
        let Outcome::Convergent(found) = checked(settings, &pairs) else { panic!("{equations}") };
        assert_eq!(found, count.unwrap_or(found), "{equations}");
    }
}

#[test]
fn a_completed_system_is_convergent() {
    let cases = (prop::collection::vec(pair(&[C, AC]), 1..4), "auto|lpo|kbo");
    decides_at_least(0.55, 60, cases, |(equations, order)| {
        prop_assume!(equations.iter().any(|(left, _)| !left.variables().is_empty()));
        Ok(checked(&format!("set work 2000000\nset order {order}"), &equations) != Outcome::Unknown)
    });
}

#[test]
fn a_failure_shows_its_equation() {
    let mut session = session("assume m(X, Y) = m(Y, X)");
    let completion = session.complete();
    let (left, right) = completion.unoriented().unwrap();
    assert_eq!((completion.result(), format!("{left} = {right}")), (Convergence::Unknown, "m(X, Y) = m(Y, X)".into()));
    assert_eq!(answers("assume f(X, Y) = X\nassume f(X, Y) = Y\ncomplete"), ["inconsistent"]);
    assert_eq!(
        answers("set order lpo\nop x, y, z : Bool\nassume x != y and y != z and x != z\ncomplete"),
        ["inconsistent"]
    );
    assert_eq!(answers("assume f(X) = X\nassume f(a) != a\ncomplete"), ["inconsistent"]);
}

#[test]
fn the_laws_of_theories_take_part_and_are_not_listed() {
    let script = "theory AG(add, neg, zero)\nassume h(add(X, Y)) = add(h(X), h(Y))\ncomplete\nequal a = a\nreduce add(h(add(a, neg(b))), h(b))";
    let found = answers(script);
    assert!(
        found[0].starts_with("convergent") && found[0].split("; ").skip(1).all(|rule| rule.contains("h(")),
        "{found:?}"
    );
    assert_eq!(found[2], "h(a)");
    assert_eq!(
        answers("theory t { d(c(X)) -> X }\nassume c(X) = c(k(X))\nprove k(a) = a\nprove a = b"),
        ["valid 1", "invalid"]
    );
}

#[test]
fn unfailing_completion_proves_and_refutes() {
    let mut group = session(&(assumed(GROUP) + "assume f(X) = f(f(X))"));
    assert_eq!(
        ask(&mut group, "prove m(X, i(X)) = e\nprove m(X, Y) = m(Y, X)\ncheck"),
        ["valid 1 2 3", "invalid", "sat"]
    );
    assert_eq!(verdict(&mut group, "prove m(X, Y) = m(X, Z) => Y = Z and i(i(X)) = X"), "valid");
    assert_eq!(verdict(&mut group, "prove i(e) = e and i(X) = X"), "invalid");
    assert_eq!(verdict(&mut group, "assume m(X, X) = e\nprove m(X, Y) = m(Y, X)"), "valid");
    assert!(ask(&mut group, "why")[0].contains("joins the sides"));
    assert_eq!(
        answers("theory A(s)\nassume s(a, b) = c\nprove s(a, b, d) = s(c, d)\nprove s(b, a) = c"),
        ["valid 1", "invalid"]
    );
    // The normal forms are no model of a disjunction that was left out, nor of a finite sort.
    assert_ne!(verdict(&mut session("assume f(X) = a\nassume X = a or X = b"), "prove c = a or c = b"), "invalid");
    let finite = "data B = t | n\nop f : B -> B\nassume f(f(X)) = X";
    assert_ne!(verdict(&mut session(finite), "prove f(t) = t or f(t) = n"), "invalid");
}

#[test]
fn no_weight_undoes_a_precedence() {
    for (settings, equation, rule) in
        [("set order kbo\nprecedence a > b", "b = a", "a -> b"), ("precedence f > g", "g(X) = f(X)", "f(X) -> g(X)")]
    {
        let script = format!("{settings}\nassume {equation}\nassume h(h(X)) = X\ncomplete");
        assert!(answers(&script)[0].contains(rule), "{script}");
    }
}
