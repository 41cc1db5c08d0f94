//! Theories from their axioms, against the built-in procedures and against the instances that suffice.

use eqkit::Property;
use proptest::prelude::*;

use crate::support::{answers, ask, seeded, session, verdict};

/// A kind of term and its text, in which `$` and a letter is a hole for that kind. The literals are of kind `B`.
type Grammar = [(char, &'static str)];

const ELEMENTS: &Grammar = &[('E', "x"), ('E', "y"), ('E', "z"), ('B', "$E = $E"), ('B', "$E != $E")];
const NUMBERS: &Grammar = &[('E', "($E + 1)"), ('B', "$E <= $E")];
const BITS: &Grammar = &[('E', "off"), ('E', "on")];
const CONTAINERS: &Grammar = &[('C', "a"), ('C', "b"), ('C', "c"), ('B', "$C = $C"), ('B', "$C = $C")];
const LISTS: &Grammar =
    &[('C', "cons($E, $C)"), ('C', "cons($E, $C)"), ('C', "cdr($C)"), ('E', "car($C)"), ('B', "$C != $C")];
const RECORDS: &Grammar = &[('C', "pair($E, $E)"), ('E', "fst($C)"), ('E', "snd($C)"), ('B', "$C != $C")];
const ARRAYS: &Grammar = &[('C', "write($C, $E, $E)"), ('E', "read($C, $E)"), ('E', "read($C, $E)")];
const LENGTHS: &Grammar = &[('N', "len($C)"), ('N', "len($C)"), ('N', "n"), ('B', "$N = $N"), ('B', "$N != $N")];
const SUMS: &Grammar = &[('N', "($N + 1)"), ('N', "2"), ('N', "($N + $N)"), ('B', "$N < $N")];
const OFFSETS: &Grammar = &[('N', "succ($N)"), ('N', "zero")];

const SELECTORS: &str = "assume car(cons(X, L)) = X and cdr(cons(X, L)) = L";

/// Literals, and all their subterms.
fn problem(grammars: &[&Grammar], choices: &[u8]) -> (Vec<String>, Vec<String>) {
    fn derive(
        rules: &Grammar,
        kind: char,
        depth: u8,
        pick: &mut dyn FnMut() -> usize,
        all: &mut Vec<String>,
    ) -> String {
        let fitting = Vec::from_iter(rules.iter().filter(|own| own.0 == kind && (depth > 0 || !own.1.contains('$'))));
        let mut pieces = fitting[pick() % fitting.len()].1.split('$');
        let mut text = pieces.next().unwrap().to_owned();
        for piece in pieces {
            text += &(derive(rules, piece.chars().next().unwrap(), depth - 1, pick, all) + &piece[1..]);
        }
        all.push(text.clone());
        text
    }
    let (rules, mut stream, mut all) = (grammars.concat(), choices.iter().cycle(), Vec::new());
    let mut pick = || usize::from(*stream.next().unwrap());
    let literals = Vec::from_iter((0..8).map(|_| derive(&rules, 'B', 3, &mut pick, &mut all)));
    (literals, all)
}

/// The verdict after each literal.
fn verdicts(header: &str, literals: &[String]) -> Vec<String> {
    let mut session = session(header);
    Vec::from_iter(literals.iter().map(|literal| verdict(&mut session, &format!("assume {literal}\ncheck"))))
}

/// The sort of the elements, with its declaration and its terms.
fn elements() -> impl Strategy<Value = (&'static str, &'static str, &'static Grammar)> {
    prop::sample::select(vec![("E", "sort E", &[][..]), ("Int", "use int", NUMBERS), ("E", "data E = off | on", BITS)])
}

fn choices() -> impl Strategy<Value = [u8; 101]> {
    prop::array::uniform(any::<u8>())
}

fn list_signature(element: &str) -> String {
    format!("sort C\nop a, b, c : C\nop cons : {element}, C -> C\nop car : C -> {element}\nop cdr : C -> C")
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn lists_are_those_of_the_data_type((sort, header, own) in elements(), choices in choices()) {
        let (literals, _) = problem(&[ELEMENTS, CONTAINERS, LISTS, own], &choices);
        let header = format!("use int\n{header}\nop x, y, z : {sort}");
        // The length excludes cycles, and `atom` gives the data type as many other lists as the axioms allow.
        let axioms = format!("{header}\n{}\nop len : C -> Int\n{SELECTORS}\nassume len(cons(X, L)) = len(L) + 1", list_signature(sort));
        let built_in = format!("{header}\ndata C = atom(id: Int) | cons(car: {sort}, cdr: C)\nop a, b, c : C");
        prop_assert_eq!(verdicts(&axioms, &literals), verdicts(&built_in, &literals), "{:?}", literals);
    }

    #[test]
    fn records_are_those_of_the_data_type((sort, header, own) in elements(), choices in choices()) {
        let (literals, _) = problem(&[ELEMENTS, CONTAINERS, RECORDS, own], &choices);
        let header = format!("{header}\nop x, y, z : {sort}");
        let axioms = format!("{header}\nsort C\nop a, b, c : C\nop pair : {sort}, {sort} -> C\nop fst, snd : C -> {sort}
            assume fst(pair(X, Y)) = X and snd(pair(X, Y)) = Y\nassume pair(fst(R), snd(R)) = R");
        let built_in = format!("{header}\ndata C = pair(fst: {sort}, snd: {sort})\nop a, b, c : C");
        prop_assert_eq!(verdicts(&axioms, &literals), verdicts(&built_in, &literals), "{:?}", literals);
    }

    #[test]
    fn arrays_are_the_built_in_ones((sort, header, own) in elements(), choices in choices()) {
        let (literals, _) = problem(&[ELEMENTS, CONTAINERS, ARRAYS, own], &choices);
        let header = format!("{header}\nop x, y, z : {sort}");
        let axioms = format!("{header}\nsort C\nop a, b, c : C\nop write : C, {sort}, {sort} -> C\nop read : C, {sort} -> {sort}
            assume read(write(A, I, V), I) = V\nassume I = J or read(write(A, I, V), J) = read(A, J)");
        let renamed = Vec::from_iter(literals.iter().map(|own| own.replace("read", "select").replace("write", "store")));
        let (found, expected) = (verdicts(&axioms, &literals), verdicts(&format!("{header}\nop a, b, c : Array({sort}, {sort})"), &renamed));
        // Only the built-in arrays are extensional, but no literal says that two arrays differ.
        prop_assert_eq!(found, expected, "{:?}", literals);
    }

    #[test]
    fn a_length_needs_only_its_instances(kind in 0usize..5, choices in choices()) {
        let (header, sort, step, own) = [
            ("use int", "Int", "len(@) + 1", SUMS),
            ("use rat", "Rat", "len(@) + 2", SUMS),
            ("use int", "Int", "len(@) - 1", SUMS),
            ("use int", "Int", "2 * len(@) + 1", SUMS),
            ("data Nat = zero | succ(pred: Nat)", "Nat", "succ(len(@))", OFFSETS),
        ][kind];
        let (literals, subterms) = problem(&[ELEMENTS, CONTAINERS, LISTS, LENGTHS, own], &choices);
        let header = format!("{header}\nsort E\nop x, y, z : E\n{}\nop len : C -> {sort}\nop n : {sort}", list_signature("E"));
        let axioms = format!("{header}\n{SELECTORS}\nassume len(cons(X, L)) = {}", step.replace('@', "L"));
        let instance = |term: &String| {
            let inner = term.strip_prefix("cons(").filter(|_| !term.contains('='))?.strip_suffix(')')?;
            let is_balanced = |text: &str| text.matches('(').count() == text.matches(')').count();
            let (head, tail) = inner.split_at(inner.match_indices(',').find(|own| is_balanced(&inner[..own.0]))?.0);
            let (tail, step) = (&tail[1..], step.replace('@', &tail[1..]));
            Some(format!("\nassume car({term}) = {head} and cdr({term}) = {tail} and len({term}) = {step}"))
        };
        // An instance for a later literal is a consequence of the axioms too.
        let instances = header + &String::from_iter(subterms.iter().filter_map(instance));
        prop_assert_eq!(verdicts(&axioms, &literals), verdicts(&instances, &literals), "{:?}", literals);
    }

    #[test]
    fn names_and_order_do_not_matter(names in Just(["f", "g", "h"]).prop_shuffle(), order in Just([0, 1, 2]).prop_shuffle()) {
        let [car, cdr, cons] = names;
        let axioms = [format!("{car}({cons}(X, Y)) = X"), format!("Y = {cdr}({cons}(X, Y))"), format!("{cons}({car}(X), {cdr}(X)) = X")];
        let mut session = session(&String::from_iter(order.map(|place| format!("assume {}\n", axioms[place]))));
        let report = session.analyze().unwrap().axioms.unwrap();
        prop_assert!(matches!((report.stably_infinite, report.deduction_complete), (Property::Holds, Property::Holds)));
        prop_assert_eq!(verdict(&mut session, &format!("assume {car}(a) = {car}(b)\nprove a = b")), "invalid");
        prop_assert_eq!(verdict(&mut session, &format!("assume {cdr}(a) = {cdr}(b)\nprove a = b")), "valid");
    }
}

#[test]
fn the_clause_in_the_way_is_shown() {
    let report = |axiom: &str| session(&format!("assume {axiom}")).analyze().unwrap().axioms.unwrap();
    assert!(matches!(report("X = on or X = off").variable_inactive, Property::Fails(_)));
    assert!(report("m(m(X, Y), Z) = m(X, m(Y, Z))").obstacle.unwrap().starts_with("m("));
    let arrays = report("read(write(A, I, E), I) = E and (I = J or read(write(A, I, E), J) = read(A, J))");
    assert!(matches!((arrays.obstacle, arrays.deduction_complete), (None, Property::Unknown)));
}

#[test]
fn a_bounded_sort_is_never_taken_for_the_integers() {
    assert_ne!(answers("use int\nop a : Int\nassume X = a\ncheck"), ["sat"]);
    assert_ne!(
        answers(
            "data Bit = o | i\nop f : Term -> Bit\nassume f(X) = f(Y) => X = Y\nassume a != b and b != c and a != c\ncheck"
        ),
        ["sat"]
    );
}

#[test]
fn records_over_a_finite_sort_are_few() {
    let boxes = "data Bit = o | i\nop content : Term -> Bit\nassume content(box(X)) = X and box(content(B)) = B";
    assert_eq!(verdict(&mut session(boxes), "prove a = b or b = c or a = c"), "valid");
    assert_eq!(verdict(&mut session(boxes), "prove a = b or b = c"), "invalid");
}

#[test]
fn a_theory_on_a_finite_sort_is_never_forgotten() {
    let script = "data E = r | g | b\nop x : E, E -> E\nop z : E\ntheory XOR(x, z)\nassume f(f(X)) = X\ncheck";
    assert_ne!(answers(script), ["sat"]);
}

#[test]
fn offsets_are_decided() {
    let mut session = session("assume s(p(X)) = X and p(s(X)) = X\nassume s(X) != X and s(s(X)) != X");
    assert!(session.analyze().unwrap().axioms.unwrap().obstacle.is_none());
    assert_eq!(verdict(&mut session, "assume s(a) = p(b)\nprove a != b"), "valid");
    assert_eq!(verdict(&mut session, "prove s(b) != a"), "invalid");
}

#[test]
fn only_the_naturals_have_a_first_one() {
    let lists = |sort, step| format!("sort List\nop len : List -> {sort}\nassume len(cons(X, L)) = {step}");
    let (increment, offsets) = (lists("Int", "len(L) + 1"), lists("Nat", "succ(len(L))"));
    assert_eq!(answers(&format!("use int\n{increment}\nprove len(cons(x, a)) != 0")), ["invalid"]);
    let mut session = session(&format!("data Nat = zero | succ(pred: Nat)\n{offsets}"));
    assert_eq!(ask(&mut session, "prove len(cons(x, a)) != zero\nprove len(a) = zero"), ["valid 1", "invalid"]);
}
