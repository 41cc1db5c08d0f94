//! Numbers, truth values and conditionals in rules.

use proptest::prelude::*;

use crate::rewriting::in_both_tiers;
use crate::support::{answers, error, seeded};

/// The text of an expression, and its value where that fits.
type Valued = (String, Option<i128>);

fn expression(x: i64, y: i64) -> impl Strategy<Value = Valued> {
    let leaves = [("X", x), ("Y", y), ("0", 0), ("1", 1), ("7", 7), ("(-3)", -3)];
    let leaf = prop::sample::select(leaves.to_vec()).prop_map(|(text, value)| (text.to_owned(), Some(value.into())));
    leaf.prop_recursive(4, 20, 4, |inner| {
        (0..9usize, prop::collection::vec(inner, 4)).prop_map(|(choice, parts)| {
            let [a, b, c, d] = [0, 1, 2, 3].map(|i| &parts[i].0);
            let binary = |sign, operation: fn(i128, i128) -> Option<i128>| {
                (format!("({a} {sign} {b})"), parts[0].1.zip(parts[1].1).and_then(|(a, b)| operation(a, b)))
            };
            let test = |condition: String, holds: fn(i128, i128) -> bool| {
                let branch = parts[0].1.zip(parts[1].1).map(|(a, b)| if holds(a, b) { 2 } else { 3 });
                (format!("(if {condition} then {c} else {d})"), branch.and_then(|branch| parts[branch].1))
            };
            match choice {
                0 => binary("+", i128::checked_add),
                1 => binary("-", i128::checked_sub),
                2 => binary("*", i128::checked_mul),
                3 => binary("div", i128::checked_div_euclid),
                4 => binary("mod", i128::checked_rem_euclid),
                5 => test(format!("{a} < {b}"), |a, b| a < b),
                6 => test(format!("{a} >= {b} and {a} != 1"), |a, b| a >= b && a != 1),
                7 => test(format!("{a} = {b} or not {b} > 0"), |a, b| a == b || b <= 0),
                _ => test(format!("{a} <= 0 => {b} = 7"), |a, b| a > 0 || b == 7),
            }
        })
    })
}

fn word() -> impl Strategy<Value = i64> {
    prop_oneof![-9..9i64, any::<i64>(), Just(i64::MIN), Just(i64::MAX), Just(1 << 32)]
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn rules_compute_what_rust_does((x, y, (text, value)) in (word(), word()).prop_flat_map(|(x, y)| (Just(x), Just(y), expression(x, y)))) {
        let ground = text.replace('X', &format!("({x})")).replace('Y', &format!("({y})"));
        let found = in_both_tiers(&format!("use int\nrule f(X, Y) -> {text}\nreduce f({x}, {y})\nreduce {ground}\nshow rules"));
        let again = answers(&format!("use int\n{}\nreduce f({x}, {y})", found[2]));
        for result in [&found[0], &found[1], &again[0]] {
            prop_assert!(value.is_none_or(|value| *result == value.to_string()), "{} is not {:?}", result, value);
        }
    }
}

#[test]
fn only_the_chosen_branch_is_evaluated() {
    let rules = "use int\nrule fact(N) -> if N = 0 then 1\n  else N * fact(N - 1)\nrule down(N) -> if N > 0 then down(N - 1) else done\n";
    let queries =
        "reduce fact(21)\nreduce down(n + 1)\nreduce if 1 < 2 then 5 else fact(-1)\nset memory 4\nreduce down(3000000)";
    let expected = ["51090942171709440000", "if 0 < n + 1 then down(n) else done", "5", "done"];
    assert_eq!(in_both_tiers(&format!("{rules}{queries}")), expected);
}

#[test]
fn a_condition_can_be_a_symbol_of_any_sort_that_has_true() {
    let rules = "rule even(z) -> true\nrule even(s(z)) -> false\nrule f(X) -> if even(X) then yes else no\n";
    assert_eq!(answers(&format!("{rules}reduce f(z)\nreduce f(s(z))")), ["yes", "no"]);
}

#[test]
fn what_has_no_value_stays() {
    let queries =
        "use int\nreduce 1 div 0\nreduce x < y and 1 < 2\nreduce not (x < 1 or y < 1)\nreduce (x < 1) = (x < 1)";
    assert_eq!(answers(queries), ["div(1, 0)", "x < y", "not (x < 1 or y < 1)", "true"]);
}

#[test]
fn the_names_are_not_reserved() {
    let script = "rule if(true, X, Y) -> X\nrule and(true, X) -> X\nrule div(z, Y) -> then\nreduce if(and(true, true), div(z, else), b)";
    assert_eq!(answers(script), ["then"]);
    assert_eq!(answers("use int\nrule N div 0 -> 0\nreduce 5 div 0 + 5 div 2"), ["2"]);
}

#[test]
fn a_condition_can_be_a_disjunction() {
    let script = "use int\nrule g(N) -> 0 if N = 1 or N > 5, not (N = 7 and N > 0)\nreduce g(1) + g(3) + g(6) + g(7)";
    assert_eq!(answers(script), ["g(3) + g(7)"]);
}

#[test]
fn other_procedures_know_them_or_refuse_them() {
    assert_eq!(answers("use int\nprove 7 div 2 = 3\nassume x = y\nprove x mod 2 = y mod 2"), ["valid", "valid 1"]);
    assert!(error("use int\ntheory t { f(X) -> X mod 2 }").message().contains("built-in `mod`"));
    assert!(error("rule f(if X = a then b else c) -> a").message().contains("left side"));
    assert_eq!(error("reduce f(if a = b then c)").location().unwrap().column(), 10);
}

#[test]
fn a_stuck_comparison_of_numbers_reads_back() {
    for (sorts, value) in
        [("Int", "7"), ("Rat", "7"), ("Rat", "1/2"), ("Rat\nop n : Int", "1/2"), ("Rat\nuse int", "1/2")]
    {
        let (sort, others) = sorts.split_once('\n').unwrap_or((sorts, ""));
        let rules = format!("op p : Bool\nop f : {sort} -> Bool\n{others}\nrule f(X) -> if p then X < 1 else false\n");
        let stuck = format!("if p then {value} < 1 else false");
        let found = answers(&format!("{rules}reduce f({value})\nreduce {stuck}\nreduce f({value}) = ({stuck})"));
        assert_eq!(found, [&stuck, &stuck, "true"]);
    }
}
