//! Formulas over finite sorts, against an evaluation of every interpretation.

use proptest::prelude::*;
use proptest::sample::select;

use super::responses;
use crate::support::{seeded, session, verdict};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Sort {
    Bool,
    Color,
    Bit,
    Vector,
    /// A record of a color and a truth value.
    Lamp,
    /// An array from bits to truth values.
    Set,
    /// An array from colors to bits.
    Table,
}

use Sort::{Bit, Bool, Color, Lamp, Set, Table, Vector};

const SORTS: [Sort; 7] = [Bool, Color, Bit, Vector, Lamp, Set, Table];

/// A value is a number below the size of its sort. The element of an array at `i` is the binary digit `i`.
type Value = u32;

impl Sort {
    fn size(self) -> Value {
        match self {
            Bool | Bit => 2,
            Color => 3,
            Vector | Set => 4,
            Lamp => 6,
            Table => 8,
        }
    }

    fn in_eq(self) -> &'static str {
        ["Bool", "Color", "Bits(1)", "Bits(2)", "Lamp", "Array(Bits(1), Bool)", "Array(Color, Bits(1))"][self as usize]
    }
}

const SMTLIB_HEADER: &str = "(declare-datatype Color ((red) (green) (blue)))
    (declare-datatype Lamp ((lamp (color Color) (lit Bool))))
    (define-sort Bit () (_ BitVec 1)) (define-sort Vector () (_ BitVec 2))
    (define-sort Set () (Array Bit Bool)) (define-sort Table () (Array Color Bit))
    (declare-const p Bool) (declare-const c Color) (declare-const t Table) (declare-fun f (Vector) Bit)";
const EQ_HEADER: &str = "data Color = red | green | blue\ndata Lamp = lamp(color: Color, lit: Bool)
    op p : Bool\nop c : Color\nop t : Array(Color, Bits(1))\nop f : Bits(2) -> Bits(1)\n";

#[derive(Clone, Copy)]
struct Interpretation {
    p: Value,
    c: Value,
    t: Value,
    f: Value,
}

fn interpretations() -> impl Iterator<Item = Interpretation> {
    (0..2 * 3 * 8 * 16).map(|code| Interpretation { p: code % 2, c: code / 2 % 3, t: code / 6 % 8, f: code / 48 })
}

#[derive(Clone, Debug)]
struct Operation {
    result: Sort,
    arguments: Vec<Sort>,
    /// With a `?` for each argument.
    smtlib: &'static str,
    /// The same, or empty if the language lacks it.
    eq: &'static str,
    meaning: fn(&[Value], Interpretation) -> Value,
}

fn operations() -> Vec<Operation> {
    let mut all = Vec::new();
    let mut add = |result, arguments: &[Sort], smtlib, eq, meaning: fn(&[Value], Interpretation) -> Value| {
        all.push(Operation { result, arguments: arguments.to_vec(), smtlib, eq, meaning });
    };
    add(Bool, &[], "p", "p", |_, model| model.p);
    add(Color, &[], "c", "c", |_, model| model.c);
    add(Table, &[], "t", "t", |_, model| model.t);
    add(Color, &[], "blue", "blue", |_, _| 2);
    add(Bit, &[], "#b1", "0b1", |_, _| 1);
    add(Vector, &[], "#b10", "0b10", |_, _| 2);
    add(Lamp, &[], "(lamp red true)", "lamp(red, true)", |_, _| 1);
    add(Set, &[], "((as const Set) false)", "", |_, _| 0);
    add(Bit, &[Vector], "(f ?)", "f(?)", |x, model| model.f >> x[0] & 1);
    add(Bit, &[Vector], "((_ extract 1 1) ?)", "extract(?, 1, 1)", |x, _| x[0] >> 1);
    add(Vector, &[Bit, Bit], "(concat ? ?)", "concat(?, ?)", |x, _| 2 * x[0] + x[1]);
    add(Lamp, &[Color, Bool], "(lamp ? ?)", "lamp(?, ?)", |x, _| 2 * x[0] + x[1]);
    add(Color, &[Lamp], "(color ?)", "color(?)", |x, _| x[0] / 2);
    add(Bool, &[Lamp], "(lit ?)", "lit(?)", |x, _| x[0] % 2);
    add(Bool, &[Bool], "(not ?)", "(not ?)", |x, _| 1 - x[0]);
    add(Bool, &[Bool, Bool], "(and ? ?)", "(? and ?)", |x, _| x[0] & x[1]);
    add(Bool, &[Bool, Bool], "(=> ? ?)", "(? => ?)", |x, _| (1 - x[0]) | x[1]);
    add(Bool, &[Bool, Bool], "(xor ? ?)", "(? != ?)", |x, _| x[0] ^ x[1]);
    add(Set, &[Bool], "((as const Set) ?)", "", |x, _| 3 * x[0]);
    add(Table, &[Bit], "((as const Table) ?)", "", |x, _| 7 * x[0]);
    for (array, index, element) in [(Set, Bit, Bool), (Table, Color, Bit)] {
        add(element, &[array, index], "(select ? ?)", "select(?, ?)", |x, _| x[0] >> x[1] & 1);
        add(array, &[array, index, element], "(store ? ? ?)", "store(?, ?, ?)", |x, _| {
            x[0] & !(1 << x[1]) | x[2] << x[1]
        });
    }
    for sort in SORTS {
        add(Bool, &[sort, sort], "(= ? ?)", "(? = ?)", |x, _| Value::from(x[0] == x[1]));
    }
    for sort in [Bool, Color, Vector] {
        add(sort, &[Bool, sort, sort], "(ite ? ? ?)", "(if ? then ? else ?)", |x, _| x[2 - x[0] as usize]);
    }
    all
}

/// A name is the position of its binder, from the outside.
#[derive(Clone, Debug)]
enum Term {
    Name(usize),
    Apply(Operation, Vec<Term>),
    ForAll(Sort, Box<Term>),
    Exists(Sort, Box<Term>),
    Let(Box<Term>, Box<Term>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Language {
    SmtLib,
    Eq,
}

/// Terms of a sort over names of the sorts in `bound`.
fn term(language: Language, sort: Sort, bound: Vec<Sort>, depth: u32) -> BoxedStrategy<Term> {
    let mut choices = Vec::new();
    for position in (0..bound.len()).filter(|&position| bound[position] == sort) {
        choices.push((2, Just(Term::Name(position)).boxed()));
    }
    let mut fitting = operations();
    fitting.retain(|operation| {
        let has_arguments = |sort| sort != Set || language == Language::SmtLib || bound.contains(&Set);
        operation.result == sort
            && (depth > 0 || operation.arguments.is_empty())
            && (language == Language::SmtLib || !operation.eq.is_empty())
            && operation.arguments.iter().copied().all(has_arguments)
    });
    if !fitting.is_empty() {
        let bound = bound.clone();
        let application = select(fitting).prop_flat_map(move |operation| {
            let parts = operation.arguments.iter().map(|&sort| term(language, sort, bound.clone(), depth - 1));
            Vec::from_iter(parts).prop_map(move |parts| Term::Apply(operation.clone(), parts))
        });
        choices.push((1 + 2 * depth, application.boxed()));
    }
    if language == Language::SmtLib && sort == Bool && depth > 0 {
        let binder = select(&SORTS[..]).prop_flat_map(move |sort| {
            let body = |sort| term(language, Bool, [&bound[..], &[sort]].concat(), depth - 1).prop_map(Box::new);
            let value = term(language, Bool, bound.clone(), depth - 1).prop_map(Box::new);
            prop_oneof![
                body(sort).prop_map(move |body| Term::ForAll(sort, body)),
                body(sort).prop_map(move |body| Term::Exists(sort, body)),
                (value, body(Bool)).prop_map(|(value, body)| Term::Let(value, body)),
            ]
        });
        choices.push((1 + depth, binder.boxed()));
    }
    proptest::strategy::Union::new_weighted(choices).boxed()
}

impl Term {
    fn value(&self, model: Interpretation, names: &[Value]) -> Value {
        let at = |body: &Self, value| body.value(model, &[names, &[value]].concat());
        match self {
            Self::Name(position) => names[*position],
            Self::Apply(operation, parts) => {
                (operation.meaning)(&Vec::from_iter(parts.iter().map(|part| part.value(model, names))), model)
            }
            Self::ForAll(sort, body) => (0..sort.size()).all(|value| at(body, value) == 1).into(),
            Self::Exists(sort, body) => (0..sort.size()).any(|value| at(body, value) == 1).into(),
            Self::Let(value, body) => at(body, value.value(model, names)),
        }
    }

    fn text(&self, language: Language, depth: usize) -> String {
        match self {
            Self::Name(position) => format!("X{position}"),
            Self::Apply(operation, parts) => {
                let form = if language == Language::Eq { operation.eq } else { operation.smtlib };
                parts.iter().fold(form.into(), |text, part| text.replacen('?', &part.text(language, depth), 1))
            }
            Self::ForAll(sort, body) => format!("(forall ((X{depth} {sort:?})) {})", body.text(language, depth + 1)),
            Self::Exists(sort, body) => format!("(exists ((X{depth} {sort:?})) {})", body.text(language, depth + 1)),
            Self::Let(value, body) => {
                format!("(let ((X{depth} {})) {})", value.text(language, depth), body.text(language, depth + 1))
            }
        }
    }
}

/// Two variables, an axiom over them and a goal.
fn problem_in_eq() -> impl Strategy<Value = ([Sort; 2], [Term; 2])> {
    [select(&SORTS[..]), select(&SORTS[..])].prop_flat_map(|sorts| {
        let formula = || term(Language::Eq, Bool, sorts.to_vec(), 3);
        (Just(sorts), [formula(), formula()])
    })
}

proptest! {
    #![proptest_config(seeded(300))]

    /// The second assertion calls a definition twice, so its quantifiers are copied.
    #[test]
    fn quantifiers_are_decided_anywhere(
        first in term(Language::SmtLib, Bool, Vec::new(), 4),
        body in term(Language::SmtLib, Bool, vec![Color], 3),
        connective in select(&["or", "xor", "=>"][..]),
    ) {
        let script = format!(
            "{SMTLIB_HEADER} (assert {}) (check-sat) (define-fun d ((X0 Color)) Bool {})
            (assert ({connective} (d c) (d blue))) (check-sat)",
            first.text(Language::SmtLib, 0),
            body.text(Language::SmtLib, 1),
        );
        let second_holds = |model: &Interpretation| {
            let [left, right] = [model.c, 2].map(|color| body.value(*model, &[color]) == 1);
            match connective {
                "or" => left || right,
                "xor" => left != right,
                _ => !left || right,
            }
        };
        let models = Vec::from_iter(interpretations().filter(|&model| first.value(model, &[]) == 1));
        let expected = [!models.is_empty(), models.iter().any(second_holds)].map(|is_sat| if is_sat { "sat" } else { "unsat" });
        prop_assert_eq!(responses(&script), expected.join(" "), "{}", script);
    }

    #[test]
    fn axioms_and_goals_over_finite_sorts_are_decided((sorts, [axiom, goal]) in problem_in_eq()) {
        let holds = |formula: &Term, model| {
            (0..sorts[0].size()).all(|x| (0..sorts[1].size()).all(|y| formula.value(model, &[x, y]) == 1))
        };
        let [first, second] = sorts.map(Sort::in_eq);
        let script = format!("{EQ_HEADER}var X0 : {first}\nvar X1 : {second}\nassume {}", axiom.text(Language::Eq, 2));
        let query = format!("prove {}", goal.text(Language::Eq, 2));
        let models = Vec::from_iter(interpretations().filter(|&model| holds(&axiom, model)));
        let mut session = session(&script);
        prop_assert_eq!(verdict(&mut session, "check"), if models.is_empty() { "unsat" } else { "sat" }, "{}", script);
        let expected = if models.iter().all(|&model| holds(&goal, model)) { "valid" } else { "invalid" };
        prop_assert_eq!(verdict(&mut session, &query), expected, "{}\n{}", script, query);
        prop_assert!(session.analyze().is_ok());
    }

    /// Stores can turn one constant array into another, but only at every index.
    #[test]
    fn stores_cover_a_finite_sort_of_indices(
        (sort, size) in select(&[("Bool", 2), ("Color", 3), ("Vector", 4), ("Set", 4), ("Lamp", 6), ("(Array Bool Bit)", 4)][..]),
        stores in 1..8usize,
        before in 0..8usize,
    ) {
        let side = |element, numbers: std::ops::Range<usize>| {
            let constant = format!("((as const (Array {sort} Int)) {element})");
            numbers.fold(constant, |array, number| format!("(store {array} i{number} {})", 1 - element))
        };
        let indices = String::from_iter((0..stores).map(|number| format!("(declare-const i{number} {sort})")));
        let left = side(0, 0..before.min(stores));
let right = side(1, before.min(stores)..stores);
        let script = format!("{SMTLIB_HEADER} {indices} (assert (= {left} {right})) (check-sat)");
        prop_assert_eq!(responses(&script), if stores >= size { "sat" } else { "unsat" }, "{}", script);
    }
}

/// The model chooses what the theories leave open, and the axioms bind that choice too.
#[test]
fn axioms_reach_open_selections_and_divisions() {
    let list =
        "(declare-datatype L ((nil) (cons (hd Int) (tl L)))) (assert (forall ((l L)) (=> (= l nil) (> (hd l) 4))))";
    assert_eq!(responses(&format!("{list} (check-sat) (assert (< (hd nil) 5)) (check-sat)")), "sat unsat");
    let division = "(assert (forall ((k Int)) (=> (< 0 k 3) (= (div k 0) 7))))";
    assert_eq!(responses(&format!("{division} (check-sat) (assert (= (div 2 0) 8)) (check-sat)")), "sat unsat");
}

#[test]
fn axioms_over_bit_vectors_of_any_width_are_answered() {
    for width in [1, 2, 6, 7, 64, 1000] {
        let header = format!("var X, Y : Bits({width})\nop f : Bits({width}) -> Bits(1)\nop v : Bits({width})\n");
        let mut lowest = session(&format!("{header}assume f(X) = extract(X, 0, 0)"));
        assert_eq!(verdict(&mut lowest, "check"), "sat");
        assert_eq!(verdict(&mut lowest, "prove f(v) = extract(v, 0, 0)"), "valid");
        assert_eq!(verdict(&mut lowest, "prove f(X) = f(Y)"), "invalid");
        assert_eq!(lowest.analyze().unwrap().reason().is_none(), width <= 6, "{width}");

        let mut swapped = session(&format!("{header}assume concat(X, Y) = concat(Y, X)"));
        assert_eq!(verdict(&mut swapped, "check"), "unsat");
        assert_ne!(verdict(&mut swapped, "complete"), "convergent");
    }
}
