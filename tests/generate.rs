//! Random unions of theories, and random terms over them.

use proptest::prelude::*;
use proptest::sample::{select, subsequence};

use crate::reference::canon::{RAT, Theory};
use crate::reference::{Tree, leaf, node};

pub fn header(theories: &[Theory]) -> String {
    theories.iter().map(|theory| format!("{}\n", theory.0)).collect()
}

pub fn term(theories: &[Theory], leaves: &[&'static str], depth: u32) -> BoxedStrategy<Tree> {
    let leaves = select(leaves.to_vec()).prop_map(leaf).boxed();
    let own = theories.iter().flat_map(|theory| [theory.1[0]; 2].into_iter().chain(theory.1.iter().copied()));
    let (symbols, has_numbers) = (Vec::from_iter(own.chain([("f", 1), ("g", 2)])), theories.contains(&RAT));
    (0..depth).fold(leaves.clone(), |smaller, _| {
        let build = move |((head, arity), first, second, number): ((&str, usize), Tree, Tree, i32)| match number {
            2 if has_numbers && head == "+" => node("*", [leaf("2"), first]),
            1 if has_numbers && head == "+" => node("+", [first, leaf("1")]),
            _ => node(head, [first, second].into_iter().take(arity)),
        };
        let operand = prop_oneof![leaves.clone(), smaller];
        (select(symbols.clone()), operand.clone(), operand, 0..5).prop_map(build).boxed()
    })
}

/// Up to `most` theories, and something that is made for them.
pub fn in_union<S: Strategy>(
    theories: &'static [Theory],
    most: usize,
    inner: impl Fn(&[Theory]) -> S,
) -> impl Strategy<Value = (String, S::Value)> {
    subsequence(theories, 1..=most).prop_flat_map(move |chosen| (Just(header(&chosen)), inner(&chosen)))
}

pub fn equations(theories: &[Theory], depth: u32, most: usize) -> impl Strategy<Value = Vec<(Tree, Tree)>> + use<> {
    let side = |depth| term(theories, &["a", "b", "c", "d"], depth);
    prop::collection::vec((side(depth), prop_oneof![side(0), side(1), side(depth)]), 1..=most)
}

/// The sides of a rule.
pub fn pair(theories: &[Theory]) -> impl Strategy<Value = (Tree, Tree)> + use<> {
    let side = |depth| term(theories, &["X", "Y", "X", "a", "b"], depth);
    (prop_oneof![side(1), side(2)], prop_oneof![side(0), side(1), side(2)]).prop_map(|(left, right)| {
        let unbound = right.variables().into_iter().filter(|name| !left.variables().contains(name));
        let right = right.substitute(&unbound.map(|name| (name, leaf("a"))).collect());
        (left, right)
    })
}
