//! `complete` on ground words. The systems are checked by naive rewriting of strings, and by the sizes of known groups.

use std::collections::BTreeSet;

use eqkit::{Convergence, Format, Session};
use proptest::prelude::*;

use crate::reference::Tree;
use crate::support::{answers, ask, seeded, session, verdict};

/// Each letter of a word is a constant, and the empty word is the unit.
type Rule = (String, String);

fn product(word: &str) -> String {
    if word.is_empty() { "e".into() } else { Vec::from_iter(word.chars().map(String::from)).join(" * ") }
}

fn word(term: &Tree) -> String {
    let letters = term.subterms().into_iter().filter(|part| part.arguments.is_empty() && part.head != "e");
    letters.map(|letter| letter.head.as_str()).collect()
}

fn presented(settings: &str, relations: &[(&str, &str)]) -> Session {
    let assumptions = relations.iter().map(|(left, right)| format!("assume {} = {}\n", product(left), product(right)));
    session(&format!("theory AU(*, e)\n{settings}\n{}", assumptions.collect::<String>()))
}

fn normal_form(rules: &[Rule], word: &str) -> String {
    let mut word = word.to_owned();
    while let Some((left, right)) = rules.iter().find(|(left, _)| word.contains(left)) {
        word = word.replacen(left, right, 1);
    }
    word
}

/// The rules, if there is a convergent system. It is inter-reduced, joins the relations, and `reduce` uses it.
fn checked(settings: &str, relations: &[(&str, &str)]) -> Option<Vec<Rule>> {
    let mut session = presented(settings, relations);
    let completion = session.complete();
    (completion.result() == Convergence::Convergent).then_some(())?;
    let sides = completion.rules().iter().map(|&(left, right)| (word(&Tree::of(left)), word(&Tree::of(right))));
    let rules = Vec::from_iter(sides);
    for (left, right) in &rules {
        assert_eq!(rules.iter().filter(|(other, _)| left.contains(other)).count(), 1, "{left} in {rules:?}");
        assert_eq!(&normal_form(&rules, right), right);
        for (next_left, next_right) in &rules {
            for shared in (1..next_left.len()).filter(|&shared| left.ends_with(&next_left[..shared])) {
                let first = format!("{right}{}", &next_left[shared..]);
                let second = format!("{}{next_right}", &left[..left.len() - shared]);
                assert_eq!(normal_form(&rules, &first), normal_form(&rules, &second), "{rules:?}");
            }
        }
    }
    for (left, right) in relations {
        assert_eq!(normal_form(&rules, left), normal_form(&rules, right), "{rules:?}");
        let probe = format!("b{left}a{right}");
        assert_eq!(ask(&mut session, &format!("reduce {}", product(&probe))), [product(&normal_form(&rules, &probe))]);
    }
    Some(rules)
}

fn count_elements(rules: &[Rule], alphabet: &str) -> usize {
    let mut elements = BTreeSet::from([String::new()]);
    let mut open = vec![String::new()];
    while let Some(word) = open.pop() {
        let longer = alphabet.chars().map(|letter| normal_form(rules, &format!("{word}{letter}")));
        open.extend(longer.filter(|element| elements.insert(element.clone())));
    }
    elements.len()
}

#[test]
fn finite_groups_have_their_orders() {
    let fifth = "ab".repeat(5);
    let seventh = "ab".repeat(7);
    let commutators = "ababb".repeat(4);
    let third = "ab".repeat(3);
    let other_third = "bc".repeat(3);
    for (relations, alphabet, order) in [
        (&[("aaaa", ""), ("aa", "bb"), ("aba", "b")][..], "ab", 8),
        (&[("aa", ""), ("bb", ""), ("cc", ""), (&third, ""), (&other_third, ""), ("ac", "ca")], "abc", 24),
        (&[("aa", ""), ("bbb", ""), (&fifth, "")], "ab", 60),
        (&[("aa", ""), ("bbb", ""), (&seventh, ""), (&commutators, "")], "ab", 168),
        // A Fibonacci semigroup, which is a cyclic group of order 11. The empty word is one more element.
        (&[("ab", "c"), ("bc", "d"), ("cd", "f"), ("df", "a"), ("fa", "b")], "abcdf", 12),
    ] {
        for settings in ["", "set order kbo", "precedence a > b", "precedence b > `*`"] {
            assert_eq!(count_elements(&checked(settings, relations).unwrap(), alphabet), order, "{relations:?}");
        }
    }
}

#[test]
fn long_relators_are_completed() {
    let rotations = "a".repeat(2_000);
    assert_eq!(presented("", &[(&rotations, "")]).complete().rules().len(), 1);
    let dihedral = [("aa", ""), ("bb", ""), (&"ab".repeat(300), "")];
    assert_eq!(presented("", &dihedral).complete().rules().len(), 3);
}

#[test]
fn other_orderings_are_tried_where_shortlex_diverges() {
    let inverses = [("ax", ""), ("xa", ""), ("by", ""), ("yb", "")];
    let plane = checked("op a, b, x, y : Term", &[&inverses[..], &[("ba", "ab")]].concat()).unwrap();
    assert_eq!(normal_form(&plane, "abxy"), "");
    let doubling = checked("", &[&inverses[..], &[("bay", "aa")]].concat()).unwrap();
    assert_eq!(normal_form(&doubling, "bbbayyy"), normal_form(&doubling, "aaaaaaaa"));
    assert_ne!(normal_form(&doubling, "ab"), normal_form(&doubling, "ba"));
}

#[test]
fn a_presentation_without_a_finite_system_gives_up() {
    // Kapur and Narendran have shown that this one has none over its own letters.
    let mut session = presented("", &[("aba", "bab")]);
    let completion = session.complete();
    assert_eq!(completion.result(), Convergence::Unknown);
    assert!(completion.reason().unwrap().to_string().contains("gave up"));
}

#[test]
fn a_precedence_orders_the_letters() {
    for (precedence, equation, rule) in [
        ("a > b", "b * a = a * b", "a * b -> b * a"),
        ("b > a", "a * b = b * a", "b * a -> a * b"),
        ("c > a", "a * b = c", "a * b -> c"),
        ("c > `*`", "a * b = c", "c -> a * b"),
    ] {
        let script = format!("theory A(*)\nprecedence {precedence}\nassume {equation}\ncomplete");
        assert_eq!(answers(&script), [format!("convergent; {rule}")]);
    }
    assert_eq!(answers("theory A(*)\nrule a * b -> b * a\ncomplete"), ["convergent; a * b -> b * a"]);
}

#[test]
fn words_mix_with_free_symbols() {
    let nested = "theory A(*)\nassume f(a * b) = c\nassume b * b = b\ncomplete\nreduce d * f(a * b * b * b)";
    assert_eq!(answers(nested), ["convergent; b * b -> b; f(a * b) -> c", "d * c"]);
    let entangled =
        "theory AU(*, e)\nassume i(a) * b = e\nassume a = e\ncomplete\nreduce c * i(e) * b\nreduce i(a) * b";
    assert_eq!(answers(entangled)[1..], ["c", "e"]);
    assert_eq!(answers("theory A(*)\nassume a * a = a\nassume a * a * a != a\ncomplete"), ["inconsistent"]);
}

#[test]
fn the_system_survives_saving() {
    let mut first = presented("precedence a > b", &[("aa", ""), ("bbbb", ""), ("abab", "")]);
    let query = format!("reduce {}", product("babbbaab"));
    let expected = ask(&mut first, &format!("complete\n{query}"));
    assert_eq!(answers(&format!("{}{query}", first.save(Format::Eq).unwrap())), expected);
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn finite_monoids_complete_to_consequences(
        relations in prop::collection::vec(("[abc]{1,4}", "[abc]{0,3}"), 1..4),
        settings in prop::sample::select(&["", "precedence c > a > b", "precedence a > `*`"]),
    ) {
        // With these the monoid is finite, so completion ends in every ordering.
        let bounds = [("ba", "abb"), ("ca", "ac"), ("cb", "bc"), ("aaa", "a"), ("bbb", ""), ("ccc", "cc")];
        let relations = Vec::from_iter(relations.iter().map(|(left, right)| (&left[..], &right[..])).chain(bounds));
        let rules = checked(settings, &relations).unwrap();
        // `prove` has a procedure of its own.
        let mut prover = presented("", &relations);
        for (left, right) in rules {
            prop_assert_eq!(verdict(&mut prover, &format!("prove {} = {}", product(&left), product(&right))), "valid");
        }
    }
}
