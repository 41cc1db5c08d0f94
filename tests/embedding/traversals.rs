//! Traversals, on trees and on shared terms.

use std::rc::Rc;

use eqkit::embed::{RuleSet, Traversal, Trees, View, Work, rules};

use crate::terms::Expr;

#[derive(Debug, PartialEq, View)]
enum Shared {
    Leaf(u8),
    Pair(Rc<Self>, Rc<Self>),
    #[view(ac)]
    Sum(Rc<Self>, Rc<Self>),
}

fn doubled(join: fn(Rc<Shared>, Rc<Shared>) -> Shared, leaf: u8) -> Rc<Shared> {
    (0..200).fold(Rc::new(Shared::Leaf(leaf)), |half, _| Rc::new(join(half.clone(), half)))
}

const ALL: [Traversal; 4] = [Traversal::INNERMOST, Traversal::OUTERMOST, Traversal::BOTTOM_UP, Traversal::TOP_DOWN];

#[test]
fn each_traversal_has_its_own_order() {
    let set =
        RuleSet::parse("rule f(a) -> f(b)\nrule a -> num(1)\nrule f(b) -> g(a, a)\nrule num(1) -> num(2)").unwrap();
    let rewrite = |traversal| {
        let rewritten =
            set.rewrite(&mut Trees::<Expr>::new(), Expr::F(Expr::A.into()), traversal, &mut Work::unlimited());
        format!("{} in {}", rewritten.term.canonical(), rewritten.steps)
    };
    assert_eq!(ALL.map(rewrite), ["f(num(2)) in 2", "g(num(2), num(2)) in 6", "f(num(1)) in 1", "f(b) in 1"]);
}

#[test]
fn a_shared_subterm_is_visited_once() {
    for traversal in ALL {
        let (mut view, mut work) = (Trees::<Shared>::new(), Work::limit(2_000));
        let rule = |_: &mut _, term: &Rc<Shared>, _: &mut _| {
            rules!(match term as Shared {
                Leaf(0) => Rc::new(Shared::Leaf(1)),
            })
        };
        let rewritten = traversal.rewrite(&mut view, doubled(Shared::Pair, 0), &mut work, rule);
        assert!(rewritten.steps == 1 && work.is_complete());
        let is = |leaf| view.equal(&rewritten.term, &doubled(Shared::Pair, leaf), &mut Work::limit(100_000));
        assert!(is(1) && !is(0));
    }
}

#[test]
fn a_sum_that_sharing_blows_up_is_cut_and_says_so() {
    let (term, mut work) = (doubled(Shared::Sum, 0), Work::limit(100_000));
    let count = rules!(match &term as Shared within work { Sum(Leaf(0), rest @ ..) => rest.len() });
    assert!(count.is_some_and(|count| count < 2_000) && !work.is_spent() && !work.is_complete());
}

#[test]
fn rules_that_loop_end_with_the_work() {
    let set = RuleSet::parse("rule c(X, Y) -> c(Y, X)").unwrap();
    for traversal in [Traversal::INNERMOST, Traversal::OUTERMOST] {
        let (term, mut work) = (Expr::F(Expr::C(Expr::A.into(), Expr::B.into()).into()), Work::limit(1_000));
        assert_eq!(set.rewrite(&mut Trees::<Expr>::new(), term, traversal, &mut work).term.canonical(), "f(c(a, b))");
        assert!(work.is_spent());
    }
}

#[test]
fn a_deep_tree_is_changed_in_place() {
    let deep = |leaf| (0..500_000).fold(leaf, |inner, _| Expr::F(Box::new(inner)));
    let (set, mut view, expected) = (RuleSet::parse("rule a -> b").unwrap(), Trees::<Expr>::new(), deep(Expr::B));
    let result = set.rewrite(&mut view, deep(Expr::A), Traversal::INNERMOST, &mut Work::unlimited()).term;
    assert!(view.equal(&result, &expected, &mut Work::unlimited()));
    // The host's own `Drop` would recurse.
    std::mem::forget((result, expected));
}
