//! Formulas over mixed theories. A verdict is compared with all small models, and a model is evaluated.

use std::collections::BTreeMap;

use eqkit::theory::{Consequence, Context, Node, Procedure, Stop, Theory};
use eqkit::{Satisfiability, Session};
use proptest::prelude::*;

use crate::reference::{Tree, leaf, node};
use crate::support::{answers, ask, seeded, session, verdict};

const HEADER: &str = "use int\nop m : Array(Int, Int)\nop x, y, z : Int\nop f : Int -> Int\n";
const NAMES: [&str; 3] = ["x", "y", "z"];

/// The values of the constants, and those of `f` and `m` at the indices from -1 to 1.
#[derive(Default)]
struct World(BTreeMap<(String, i64), i64>);

impl World {
    fn value(&self, term: &Tree) -> i64 {
        let (all, at) = (Vec::from_iter(term.arguments.iter().map(|own| self.value(own))), |name: &str, index| {
            self.0.get(&(name.into(), index)).copied().unwrap_or(0)
        });
        match (&*term.head, &all[..]) {
            ("+", _) => all[0] + all[1],
            ("triple", _) => 3 * all[0],
            ("half", _) => all[0].div_euclid(2),
            ("if", _) => all[if all[0] == 1 { 1 } else { 2 }],
            ("stored", &[index, element, read]) => {
                if index == read {
                    element
                } else {
                    at("m", read)
                }
            }
            ("<", _) => (all[0] < all[1]).into(),
            ("=", _) => (all[0] == all[1]).into(),
            ("not", _) => 1 - all[0],
            ("or", _) => all[0] | all[1],
            (name, _) => name.parse().unwrap_or_else(|_| at(name, all.first().copied().unwrap_or(0))),
        }
    }
}

fn text(term: &Tree) -> String {
    let all = Vec::from_iter(term.arguments.iter().map(text));
    match &*term.head {
        "+" | "<" | "=" | "or" => format!("({} {} {})", all[0], term.head, all[1]),
        "triple" => format!("(3 * {})", all[0]),
        "half" => format!("({} div 2)", all[0]),
        "if" => format!("(if {} then {} else {})", all[0], all[1], all[2]),
        "stored" => format!("select(store(m, {}, {}), {})", all[0], all[1], all[2]),
        "m" => format!("select(m, {})", all[0]),
        "not" => format!("(not {})", all[0]),
        _ => term.to_string(),
    }
}

fn formula() -> impl Strategy<Value = Tree> {
    let name = || "x|y|z".prop_map(|name| leaf(&name));
    let simple = prop_oneof![
        name(),
        "0|1|2".prop_map(|number| leaf(&number)),
        ("f|m", name()).prop_map(|(head, index)| node(&head, [index]))
    ];
    let term = simple.prop_recursive(2, 6, 2, move |inner| {
        ("\\+|triple|half|if|stored", inner.clone(), inner, name(), name()).prop_map(
            |(head, a, b, i, j)| match &*head {
                "+" => node("+", [a, b]),
                "if" => node("if", [node("<", [i, j]), a, b]),
                "stored" => node("stored", [i, a, j]),
                _ => node(&head, [a]),
            },
        )
    });
    let literal = ("<|=", term.clone(), term, any::<bool>())
        .prop_map(|(sign, a, b, holds)| if holds { node(&sign, [a, b]) } else { node("not", [node(&sign, [a, b])]) });
    prop_oneof![literal.clone(), (literal.clone(), literal).prop_map(|(a, b)| node("or", [a, b]))]
}

fn has_small_model(formulas: &[&Tree]) -> bool {
    (0..27 * 64).any(|code: i64| {
        let constants = (0..3).map(|place| ((NAMES[place].into(), 0), code / 64 / 3i64.pow(place as u32) % 3 - 1));
        let tables = (0..6).map(|place| ((["f", "m"][place / 3].into(), place as i64 % 3 - 1), code >> place & 1));
        let world = World(constants.chain(tables).collect());
        formulas.iter().all(|formula| world.value(formula) == 1)
    })
}

fn model(session: &mut Session) -> World {
    let (mut world, number) = (World::default(), |term: &Tree| term.head.parse::<i64>().unwrap());
    for &(application, value) in session.why().unwrap().model() {
        let (application, mut value) = (Tree::of(application), Tree::of(value));
        while value.head == "store" {
            world.0.insert(("m".into(), number(&value.arguments[1])), number(&value.arguments[2]));
            value = value.arguments.remove(0);
        }
        if value.head != "const" {
            world.0.insert((application.head, application.arguments.first().map_or(0, number)), number(&value));
        }
    }
    world
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn verdicts_cores_and_models_are_right(formulas in prop::collection::vec(formula(), 2..9)) {
        let bounds = NAMES.map(|own| format!("-1 <= {own} and {own} <= 1 and 0 <= f({own}) and f({own}) <= 1 and 0 <= select(m, {own}) and select(m, {own}) <= 1"));
        let mut session = session(&format!("{HEADER}assume [bounds] {}", bounds.join(" and ")));
        // The answers come from the scopes of one solver, on the way down and back.
        for count in (1..=formulas.len()).chain((1..formulas.len()).rev().map(|count| count + 100)) {
            ask(&mut session, &if count < 100 { format!("push\nassume [n{0}] {1}", count - 1, text(&formulas[count - 1])) } else { "pop".into() });
            let (given, decision) = (Vec::from_iter(&formulas[..count % 100]), session.check());
            match decision.core() {
                None => {
                    prop_assert_eq!(decision.result(), Satisfiability::Sat);
                    let world = model(&mut session);
                    prop_assert!(given.iter().all(|formula| world.value(formula) == 1) && NAMES.iter().all(|own| world.value(&leaf(own)).abs() <= 1));
                }
                Some(core) => {
                    let needed = Vec::from_iter(core.iter().filter_map(|name| Some(&formulas[name[1..].parse::<usize>().ok()?])));
                    prop_assert!(!has_small_model(&needed));
                    let without = |place| [&needed[..place], &needed[place + 1..]].concat();
                    prop_assert!(core[0] != "bounds" || !decision.is_irredundant() || (0..needed.len()).all(|place| has_small_model(&without(place))));
                }
            }
        }
    }

    #[test]
    fn unbounded_integer_problems_end(rows in prop::collection::vec((prop::array::uniform3(-30i64..30), -40i64..40, prop::option::of(0i64..9)), 1..5)) {
        let assumption = |([a, b, c], low, width): &([i64; 3], i64, Option<i64>)| {
            let sum = format!("({a}) * x + ({b}) * y + ({c}) * z");
            format!("assume {low} <= {sum}{}\n", width.map_or(String::new(), |width| format!(" and {sum} <= {}", low + width)))
        };
        let mut session = session(&format!("{HEADER}{}", rows.iter().map(assumption).collect::<String>()));
        let holds = |point: [i64; 3]| rows.iter().all(|(row, low, width)| (0..=width.unwrap_or(i64::MAX)).contains(&((0..3).map(|i| row[i] * point[i]).sum::<i64>() - low)));
        if verdict(&mut session, "check") == "sat" {
            let world = model(&mut session);
            prop_assert!(holds(NAMES.map(|own| world.value(&leaf(own)))));
        } else {
            prop_assert!(session.check().core().is_some() && !(0..31i64.pow(3)).any(|code| holds([1, 31, 961].map(|unit| code / unit % 31 - 15))));
        }
    }
}

#[test]
fn theories_that_are_not_convex_or_are_finite_combine() {
    for (script, expected) in [
        (
            "use int\ntheory AC(u)\nassume 1 <= x and x <= 2\nassume u(a, 1) = b and u(2, a) = b\nprove u(x, a, c) = u(c, b)",
            "valid",
        ),
        (
            "use rat\ntheory AC(u)\nassume 1 <= x and x <= 2\nassume u(a, 1) = b and u(2, a) = b\nprove u(x, a, c) = u(c, b)",
            "invalid",
        ),
        (
            "op a, b, c : Array(Bits(1), Bool)\nop d, e : Array(Bits(1), Bool)\nassume a != b and a != c and b != c\nprove d = a or d = b or d = c",
            "invalid",
        ),
        ("data U = u\nop a, b : Array(Int, U)\nprove a = b", "valid"),
        (
            "op a, b, c, d, e : Array(Bool, Bool)\nop f : Array(Bool, Bool) -> Int\nassume f(a) < f(b) and f(b) < f(c) and f(c) < f(d)\nprove f(e) <= f(d)",
            "valid",
        ),
        ("data L = nil | cons(hd: Int, tl: L)\nop k : L\nassume hd(k) > 0 and k != nil\nprove tl(k) != k", "valid"),
        ("use rat\nassume 2 <= x and x <= 2 and y > 1\nprove x * y > 2 and y * y >= 0", "valid"),
        ("use int\nassume 1 <= 3 * p - 3 * q\nprove 3 * p - 3 * q > 2", "valid"),
    ] {
        assert_eq!(verdict(&mut Session::new(), script), expected, "{script}");
    }
}

#[test]
fn axioms_are_instantiated_modulo_ac_and_the_equations() {
    let sets = "sort Set\nop u : Set, Set -> Set\nop within : Set, Set -> Bool\nop a, b, c, d : Set\ntheory AC(u)\n";
    let union = "assume within(X, Y) => within(u(X, Z), u(Y, Z))\n";
    assert_eq!(
        answers(&format!("{sets}{union}assume within(b, d) and c = u(a, d)\nprove within(u(b, a), c)")),
        ["valid 1 2"]
    );
    // The match needs a part of the sum to be seen as its equal.
    let contraction =
        "op f : Set -> Set\nassume within(u(f(X), Y), X)\nassume u(a, b) = f(d)\nprove within(u(a, c, b), d)";
    assert_eq!(answers(&format!("{sets}{contraction}")), ["valid 1 2"]);
    assert_eq!(answers("use int\nassume f(X + 1) > f(X)\nprove f(a + 2) >= f(a) + 2"), ["valid 1"]);
}

/// `either(a, b)` is one of its arguments.
struct Choice;

impl Theory for Choice {
    fn name(&self) -> &str {
        "Choice"
    }

    fn operators(&self) -> Vec<(&str, usize)> {
        vec![("either", 2)]
    }

    fn axioms(&self) -> Vec<&str> {
        Vec::new()
    }

    fn canonize(&self, context: &mut Context<'_>, operator: usize, arguments: &[Node]) -> Result<Node, Stop> {
        Ok(context.store(operator, arguments))
    }
}

impl Procedure for Choice {
    fn decide(
        &self,
        context: &mut Context<'_>,
        equations: &[(Node, Node)],
        shared: &[Node],
    ) -> Result<Option<Consequence>, Stop> {
        let leader = |node: Node| equations.iter().find(|own| own.0 == node).map_or(node, |own| own.1);
        let terms = shared.iter().copied().chain(equations.iter().map(|own| own.0));
        let choices = Vec::from_iter(
            terms.filter_map(|own| Some((leader(own), Vec::from_iter(context.view(own)?.1.into_iter().map(leader))))),
        );
        let stray = choices
            .iter()
            .find(|own| !own.1.contains(&own.0))
            .map(|own| own.1.iter().map(|&part| (own.0, part)).collect());
        let incongruent =
            choices.iter().find_map(|a| choices.iter().find(|b| a.1 == b.1 && a.0 != b.0).map(|b| vec![(a.0, b.0)]));
        Ok(stray.or(incongruent).map(|cases| Consequence::new((0..equations.len()).collect(), cases)))
    }
}

#[test]
fn a_procedure_from_outside_is_combined() {
    let mut session = session("use int");
    session.add_procedure(Choice).unwrap();
    let script = "assume x < y\nprove either(x, y) <= y\nprove either(x, y) = y\nprove either(x, either(x, x)) = x\nprove a = b => either(a, c) = either(b, c)";
    assert_eq!(ask(&mut session, script), ["valid 1", "invalid", "valid", "valid"]);
}

#[test]
fn a_later_theory_gives_old_constants_their_meaning() {
    let script = "use int\nassume z <= a and a <= z\ncheck\ntheory XOR(x, z)\nprove x(a, b) <= b";
    assert_eq!(answers(script), ["sat", "valid 1"]);
}

#[test]
fn arrays_are_not_taken_to_have_one_value() {
    let array = "Array(Int, Int)";
    let script = format!("use int\nop x, n : {array}, {array} -> {array}\nop z, o : {array}\ntheory BR(x, n, z, o)");
    assert_ne!(answers(&format!("{script}\nassume z = o\ncheck")), ["sat"]);
}
