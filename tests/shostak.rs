//! The Shostak theories, against their laws and against enumeration of finite models.

use proptest::prelude::*;
use proptest::sample::select;

use crate::ground::{Literal, assuming, audited};
use crate::reference::proof::bits;
use crate::reference::{Tree, leaf, node};
use crate::support::{answers, seeded, verdict};

fn literals(side: BoxedStrategy<Tree>, most: usize) -> impl Strategy<Value = Vec<Literal>> {
    prop::collection::vec(((side.clone(), side), prop::bool::weighted(0.6)), 2..=most)
}

/// Whether every model in `0..count` of the other literals satisfies the first.
fn is_entailed<V: PartialEq>(literals: &[Literal], count: usize, value: impl Fn(&Tree, usize) -> V) -> bool {
    (0..count).all(|model| {
        let holds = |((s, t), is_equality): &Literal| (value(s, model) == value(t, model)) == *is_equality;
        !literals[1..].iter().all(holds) || holds(&literals[0])
    })
}

fn named(is_valid: bool) -> &'static str {
    if is_valid { "valid" } else { "invalid" }
}

/// Three bits from slices of `x` and `y` and from constants.
fn vector() -> BoxedStrategy<Tree> {
    let slice = |width: usize| {
        (select(&["x", "y", "0b010", "0b110"][..]), 0..=3 - width).prop_map(move |(whole, low)| {
            node("extract", [leaf(whole), leaf(&(low + width - 1).to_string()), leaf(&low.to_string())])
        })
    };
    let joined = |high, low| (slice(high), slice(low)).prop_map(|(a, b)| node("concat", [a, b]));
    prop_oneof![slice(3), joined(1, 2), joined(2, 1)].boxed()
}

fn color() -> BoxedStrategy<Tree> {
    let atom = || select(&["c", "d", "red", "green", "blue"][..]).prop_map(leaf);
    let record = prop_oneof![Just(leaf("p")), (atom(), atom()).prop_map(|(a, b)| node("pair", [a, b]))];
    let field = (select(&["fst", "snd"][..]), record).prop_map(|(selector, record)| node(selector, [record]));
    let argument = prop_oneof![atom(), field].boxed();
    prop_oneof![argument.clone(), argument.prop_map(|a| node("paint", [a]))].boxed()
}

/// A model has seven digits in base 3: `c`, `d`, the fields of `p`, and the table of `paint`.
fn color_in(term: &Tree, model: usize) -> usize {
    let digit = |position: usize| model / 3usize.pow(position as u32) % 3;
    let position = |names: &[&str]| names.iter().position(|name| *name == term.head);
    match (position(&["fst", "snd"]), &term.arguments[..]) {
        (Some(field), [record]) => record.arguments.get(field).map_or(digit(2 + field), |inner| color_in(inner, model)),
        (_, [argument]) => digit(4 + color_in(argument, model)),
        _ => position(&["red", "green", "blue"]).unwrap_or_else(|| digit(position(&["c", "d"]).unwrap())),
    }
}

fn sum() -> BoxedStrategy<Tree> {
    [-4..5, -4..5, -4..5, -4..5i64]
        .prop_map(|weights| {
            node(
                "+",
                ["x", "y", "z", "1"]
                    .into_iter()
                    .zip(weights)
                    .map(|(name, weight)| node("*", [leaf(&weight.to_string()), leaf(name)])),
            )
        })
        .boxed()
}

fn polynomial() -> BoxedStrategy<Tree> {
    select(&["x", "y", "z", "1", "2", "-1"][..])
        .prop_map(leaf)
        .prop_recursive(2, 6, 2, |inner| {
            (select(&["+", "*"][..]), inner.clone(), inner).prop_map(|(head, a, b)| node(head, [a, b]))
        })
        .boxed()
}

/// A model gives each of `x`, `y` and `z` a value from -6 to 6.
fn number_in(term: &Tree, model: usize) -> i64 {
    let operands = term.arguments.iter().map(|argument| number_in(argument, model));
    match (&*term.head, ["x", "y", "z"].iter().position(|name| *name == term.head)) {
        ("+", _) => operands.sum(),
        ("*", _) => operands.product(),
        (_, Some(position)) => (model / 13usize.pow(position as u32) % 13) as i64 - 6,
        (numeral, _) => numeral.parse().unwrap(),
    }
}

fn list() -> BoxedStrategy<Tree> {
    select(&["l", "m", "stop"][..])
        .prop_map(leaf)
        .prop_recursive(2, 4, 1, |inner| {
            let cons =
                (select(&["a", "b"][..]), inner.clone()).prop_map(|(head, tail)| node("cons", [leaf(head), tail]));
            prop_oneof![3 => cons, 1 => inner.prop_map(|list| node("tail", [list]))]
        })
        .boxed()
}

/// A model gives `l`, `m` and `tail(stop)` lists of up to two elements, and says whether `a` is `b`.
fn list_in(term: &Tree, model: usize) -> Vec<usize> {
    let choice = |position: u32| {
        [&[][..], &[0], &[1], &[0, 0], &[0, 1], &[1, 0], &[1, 1]][model / 2 / 7usize.pow(position) % 7].to_vec()
    };
    match (&*term.head, &term.arguments[..]) {
        ("cons", [head, tail]) => [vec![if head.head == "a" { 0 } else { model % 2 }], list_in(tail, model)].concat(),
        ("tail", [list]) => list_in(list, model).split_first().map_or(choice(2), |(_, tail)| tail.to_vec()),
        ("stop", _) => Vec::new(),
        (name, _) => choice(u32::from(name == "m")),
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn bit_vectors_agree_with_all_models(literals in literals(vector(), 5)) {
        let value = |term: &Tree, model: usize| {
            bits("Bits", term, &mut |alien| (0..3).map(|i| model >> (i + 3 * usize::from(alien.head == "y")) & 1 == 1).collect())
        };
        let mut session = assuming("op x, y : Bits(3)", &[]);
        let mut canonical = |term: &Tree| crate::support::reduce(&mut session, term);
        let reduced: Vec<Literal> = literals.iter().map(|((s, t), holds)| ((canonical(s), canonical(t)), *holds)).collect();
        prop_assert_eq!(audited("op x, y : Bits(3)", &reduced[1..], &reduced[0])?, named(is_entailed(&literals, 64, value)));
    }

    #[test]
    fn enumerations_and_records_agree_with_all_models(literals in literals(color(), 7)) {
        let header = "data Color = red | green | blue\ndata Pair = pair(fst: Color, snd: Color)\nop c, d : Color\nop p : Pair\nop paint : Color -> Color";
        let mut session = assuming(header, &[]);
        let mut normal = |term: &Tree| crate::support::reduce(&mut session, term);
        let reduced: Vec<Literal> = literals.iter().map(|((s, t), holds)| ((normal(s), normal(t)), *holds)).collect();
        prop_assert_eq!(audited(header, &reduced[1..], &reduced[0])?, named(is_entailed(&literals, 2187, color_in)));
    }

    #[test]
    fn lists_prove_nothing_that_a_small_model_refutes(literals in literals(list(), 4)) {
        let header = "data List = stop | cons(head: Term, tail: List)\nop l, m : List";
        let mut session = assuming(header, &[]);
        let mut normal = |term: &Tree| crate::support::reduce(&mut session, term);
        let reduced: Vec<Literal> = literals.iter().map(|((s, t), holds)| ((normal(s), normal(t)), *holds)).collect();
        let answer = audited(header, &reduced[1..], &reduced[0])?;
        prop_assert!(answer == "invalid" || (answer == "valid" && is_entailed(&literals, 686, list_in)));
    }

    #[test]
    fn a_linear_solver_keeps_the_solutions_and_solves_its_equations(literals in literals(sum(), 4), integers: bool) {
        let header = if integers { "use int" } else { "use rat" };
        let answer = audited(header, &literals[1..], &literals[0])?;
        prop_assert!(answer == "invalid" || (answer == "valid" && is_entailed(&literals, 2197, number_in)));
        prop_assert_eq!(audited(header, &literals, &literals[0])?, "valid");
    }

    #[test]
    fn products_prove_the_ideal_and_nothing_false(literals in literals(polynomial(), 3), factor in polynomial(), integers: bool) {
        let mut session = assuming(if integers { "use int" } else { "use rat" }, &literals[1..]);
        let ((s, t), holds) = &literals[0];
        let answer = verdict(&mut session, &format!("prove {s} {} {t}", if *holds { "=" } else { "!=" }));
        prop_assert!(answer != "valid" || is_entailed(&literals, 2197, number_in));
        for ((left, right), _) in literals[1..].iter().filter(|literal| literal.1) {
            prop_assert_eq!(verdict(&mut session, &format!("prove {s} + {left} * {factor} = {factor} * {right} + {s}")), "valid");
        }
    }
}

#[test]
fn the_integers_are_exact() {
    assert_eq!(
        answers("use int\nassume 6 * x + 10 * y = 15 * z + 1\ncheck\nprove z != 2 * w\nprove x != 1"),
        ["sat", "valid 1", "invalid"]
    );
    assert_eq!(
        answers("use rat\nassume 2 * x = 1\ncheck\nreset\nuse int\nassume 2 * x = 1\ncheck"),
        ["sat", "unsat 1"]
    );
}

#[test]
fn a_product_over_the_integers_ends_and_needs_a_model() {
    let script = "use int\nassume 2 * a * a = a\ncheck\nprove 4 * a * a * a = a\nprove a = 1\nprove a = 0";
    assert_eq!(answers(script), ["sat", "valid 1", "invalid", "unknown"]);
}

#[test]
fn recursive_types_have_no_cycles_and_no_other_values() {
    let header = "data List = stop | cons(head: Int, tail: List)\nop l, m : List\n";
    assert_eq!(answers(&format!("{header}assume l = cons(1, m)\nassume m = cons(2, l)\ncheck")), ["unsat 1 2"]);
    assert_eq!(
        answers(&format!("{header}prove l = stop or l = cons(head(l), tail(l))\nprove tail(l) != l")),
        ["valid", "invalid"]
    );
}

#[test]
fn theories_exchange_equalities_across_sorts() {
    let script = "use int\ntheory AC(u)\ndata Cell = cell(key: Bits(2), value: Int)\nop p, q : Cell\nop w : Bits(4)
        assume p = cell(extract(w, 1, 0), u(a, b + 1))\nassume q = cell(extract(w, 3, 2), u(c, a))
        assume w = concat(key(p), key(p))\nprove p = q\nassume 2 * c = 2 * b + 2\nprove p = q";
    assert_eq!(answers(script), ["invalid", "valid 1 2 3 4"]);
}

#[test]
fn a_boolean_ring_can_collapse_to_one_value() {
    assert_eq!(answers("theory BR(+, *, 0, 1)\nassume a * (a + 1) = 1\ncheck\nprove f(b) = c"), ["sat", "valid 1"]);
    assert_eq!(answers("use rat\ntheory BR(x, m, o, i)\nassume o = i\ncheck"), ["unsat 1"]);
}

#[test]
fn reduce_is_canonical_where_the_rules_need_names() {
    let found = answers(
        "op x : Bits(4)\nassume extract(x, 3, 1) = extract(x, 2, 0)\ncomplete\nreduce extract(x, 3, 2)\nreduce extract(x, 1, 0)",
    );
    assert!(found[0].starts_with("convergent") && found[1] == found[2], "{found:?}");
    assert_eq!(answers("use rat\nassume a * b = 1\ncomplete\nreduce a * a * b + c")[1], "a + c");
}

#[test]
fn a_system_with_names_writes_bound_classes_as_their_values() {
    assert_eq!(answers("theory BR(x, n, z, o)\nassume f(z) = z\ncomplete"), ["convergent; f(z) -> z"]);
    let found = answers("use rat\nassume f(1) = a * b\ncomplete\nequal k1 = k1\nreduce k1 - f(1)");
    assert_eq!([&found[0], &found[2]], ["convergent; f(1) -> k1; a * b -> k1", "0"]);
    assert_eq!(answers("use int\ntheory XOR(x, z)\nassume z = 1\ncomplete\nreduce x(a, 1)"), ["unknown", "a"]);
}
