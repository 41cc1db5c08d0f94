//! AC(X): verdicts, cores, proofs, scopes and completed systems.

use std::sync::{Arc, Mutex};

use eqkit::{Origin, Session};
use proptest::prelude::*;

use crate::generate::{equations, in_union};
use crate::reference::canon::{AC, AC2, C, FINITARY, RAT, Theory, canon};
use crate::reference::closure::class;
use crate::reference::{Tree, leaf, node, proof};
use crate::support::{answers, ask, reduce, seeded, session, verdict};

pub type Literal = ((Tree, Tree), bool);

fn text(((s, t), holds): &Literal) -> String {
    format!("{s} {} {t}", if *holds { "=" } else { "!=" })
}

pub fn assuming(header: &str, literals: &[Literal]) -> Session {
    session(&format!(
        "{header}\n{}",
        literals.iter().map(|literal| format!("assume {}\n", text(literal))).collect::<String>()
    ))
}

/// The verdict on a goal, in either order of the literals and after a scope. If it is "valid", the core is checked to be irredundant and the proof is replayed.
pub fn audited(header: &str, literals: &[Literal], goal: &Literal) -> Result<String, TestCaseError> {
    let (mut session, query) = (assuming(header, literals), format!("prove {}", text(goal)));
    let answer = ask(&mut session, &query).remove(0);
    let mut other = assuming(header, &Vec::from_iter(literals.iter().rev().cloned()));
    ask(&mut other, &format!("push\nassume {}\ncheck\npop", text(goal)));
    prop_assert!(answer.starts_with(&verdict(&mut other, &query)), "the order or a scope changes the verdict");
    let Some(core) = answer.strip_prefix("valid") else { return Ok(answer) };
    let core: Vec<usize> = core.split_whitespace().map(|name| name.parse().unwrap()).collect();
    let given = core.iter().map(|&i| (Origin::Assumption(i.to_string()), literals[i - 1].0.clone(), literals[i - 1].1));
    let (given, proof) =
        (Vec::from_iter(given.chain([(Origin::Goal, goal.0.clone(), !goal.1)])), session.why().unwrap());
    prop_assert_eq!(proof::check(proof.steps(), &given), Ok(()), "{}", proof);
    for dropped in &core {
        let rest: Vec<Literal> = core.iter().filter(|&i| i != dropped).map(|i| literals[i - 1].clone()).collect();
        prop_assert_ne!(verdict(&mut assuming(header, &rest), &query), "valid", "{} is not needed", dropped);
    }
    Ok("valid".into())
}

fn holding(equations: &[(Tree, Tree)]) -> Vec<Literal> {
    equations.iter().map(|equation| (equation.clone(), true)).collect()
}

/// Equations, and terms among which many are equal under them.
fn problem(theories: &[Theory]) -> impl Strategy<Value = (Vec<(Tree, Tree)>, Vec<Tree>)> + use<> {
    let heads = Vec::from_iter(theories.iter().map(|theory| theory.1[0].0).chain(["g"]));
    (equations(theories, 2, 4), prop::sample::select(heads), any::<[prop::sample::Index; 3]>()).prop_map(
        |(equations, head, picks)| {
            let parts: Vec<&Tree> = equations.iter().flat_map(|(s, t)| [s, t]).flat_map(Tree::subterms).collect();
            let (first, last) = (&equations[0], &equations[equations.len() - 1]);
            let mixed = [node(head, [first.0.clone(), last.1.clone()]), node(head, [first.1.clone(), last.0.clone()])];
            let probes = picks.iter().map(|pick| (*pick.get(&parts)).clone()).chain(mixed).collect();
            (equations, probes)
        },
    )
}

/// Some of the symbols of [`problem`], from the greatest down.
fn precedence() -> impl Strategy<Value = Vec<&'static str>> {
    prop::sample::subsequence(vec!["a", "b", "c", "d", "f", "g", "u", "bag", "join"], 2..=9).prop_shuffle()
}

fn pairs(probes: &[Tree]) -> Vec<Literal> {
    (0..probes.len()).flat_map(|i| (0..i).map(move |j| ((probes[i].clone(), probes[j].clone()), true))).collect()
}

fn verdicts(session: &mut Session, goals: &[Literal]) -> Vec<String> {
    goals.iter().map(|goal| verdict(session, &format!("prove {}", text(goal)))).collect()
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn verdicts_agree_with_a_search((header, (equations, probes)) in in_union(&[C, AC, AC2], 2, problem)) {
        let mut session = assuming(&header, &holding(&equations));
        for (probe, class) in probes.iter().filter_map(|probe| Some((probe, class(&equations, probe)?))) {
            for other in probes.iter().chain(class.iter().rev().take(3)) {
                let expected = if class.contains(&canon(other)) { "valid" } else { "invalid" };
                prop_assert_eq!(verdict(&mut session, &format!("prove {probe} = {other}")), expected, "{} = {}", probe, other);
            }
        }
    }

    #[test]
    fn cores_are_irredundant_and_proofs_replay((header, (equations, probes)) in in_union(FINITARY, 3, problem)) {
        for goal in pairs(&probes) {
            prop_assert_ne!(audited(&header, &holding(&equations), &goal)?, "unknown");
        }
    }

    #[test]
    fn proofs_about_large_terms_replay((header, (equations, probes)) in in_union(FINITARY, 3, problem)) {
        let buried = |probe: &Tree| (0..70).fold(probe.clone(), |inner, _| node("wrap", [inner]));
        let goal = ((buried(&probes[3]), buried(&probes[4])), true);
        prop_assert_ne!(audited(&header, &holding(&equations), &goal)?, "unknown");
    }

    #[test]
    fn order_and_scopes_change_no_answer((header, (equations, probes)) in in_union(FINITARY, 3, problem)) {
        let (mut literals, goals) = (holding(&equations), pairs(&probes));
        let expected = verdicts(&mut assuming(&header, &literals), &goals);
        literals.reverse();
        let mut session = assuming(&header, &literals[1..]);
        ask(&mut session, &format!("push\nassume {}\ncheck\npush\nassume {}\ncheck\npop\npop", text(&goals[0]), text(&goals[5])));
        ask(&mut session, &format!("assume {}\npush\nassume {}\ncheck\npop", text(&literals[0]), text(&goals[9])));
        prop_assert_eq!(verdicts(&mut session, &goals), &expected[..]);
        // A disequation takes the path through the names, and not that through canonical forms.
        for (goal, expected) in goals.iter().zip(expected) {
            let refuted = verdict(&mut session, &format!("push\nassume {}\ncheck\npop", text(&(goal.0.clone(), false))));
            prop_assert_eq!(refuted == "unsat", expected == "valid", "{:?}", goal);
        }
    }

    #[test]
    fn completed_systems_give_canonical_forms(
        (header, (equations, probes)) in in_union(FINITARY, 3, problem),
        integers: bool,
        precedence in prop::option::of(precedence()),
    ) {
        let header = if integers { header.replace(RAT.0, "use int") } else { header };
        let header = header + &precedence.map_or(String::new(), |names| format!("precedence {}\n", names.join(" > ")));
        let mut session = assuming(&header, &holding(&equations));
        let system = ask(&mut session, "complete").remove(0);
        prop_assume!(system != "inconsistent");
        // The printed rules alone must say as much as the equations.
        let rules: String = system.split("; ").skip(1).map(|rule| format!("assume {}\n", rule.replace("->", "="))).collect();
        for (s, t) in equations.iter().filter(|_| system != "unknown") {
            prop_assert_eq!(verdict(&mut crate::support::session(&format!("{header}{rules}")), &format!("prove {s} = {t}")), "valid", "{}", system);
        }
        for ((s, t), _) in pairs(&probes) {
            let found = ask(&mut session, &format!("reduce {s}\nreduce {t}\nprove {s} = {t}"));
            prop_assert_eq!(found[0] == found[1], found[2].starts_with("valid"), "{:?}", found);
            prop_assert_eq!(verdict(&mut session, &format!("prove {s} = {}", found[0])), "valid");
        }
    }

    #[test]
    fn no_constant_becomes_a_term_with_a_greater_one(
        (header, (equations, _)) in in_union(FINITARY, 3, problem),
        constants in Just(vec!["a", "b", "c", "d"]).prop_shuffle(),
    ) {
        let mut session = assuming(&format!("{header}precedence {}", constants.join(" > ")), &holding(&equations));
        prop_assume!(verdict(&mut session, "complete") == "convergent");
        for (place, constant) in constants.iter().enumerate() {
            let normal = reduce(&mut session, &leaf(constant));
            let has_greater = normal.subterms().iter().any(|part| constants[..place].contains(&&*part.head));
            prop_assert!(!has_greater, "{} becomes {}", constant, normal);
        }
    }
}

#[test]
fn every_engine_eliminates_the_greatest_symbol() {
    let bits = "op x, y : Bits(2)\nop z : Bits(4)";
    for (header, precedence, equation, term, normal) in [
        ("use rat", "x > y > z", "y = 2 * x + z", "x", "1/2 * y - 1/2 * z"),
        ("use rat", "z > y > x", "y = 2 * x + z", "z", "-2 * x + y"),
        ("use int", "x > f > y", "f(y) = x + 1", "x", "f(y) - 1"),
        ("use int", "f > x > y", "x = f(y) + 1", "f(y)", "x - 1"),
        ("use int", "x > y", "f(y) = f(x) + 1", "f(x)", "f(y) - 1"),
        ("use int\nset order kbo", "x > y", "y = x + 1", "x", "y - 1"),
        ("use int\ntheory AC(u)", "x > u > y", "u(y, y, 1) = x", "x", "u(y, y, 1)"),
        ("use int\ntheory AC(u)", "u > x > y", "x = u(y, y, 1)", "u(y, y, 1)", "x"),
        ("use rat", "x > y", "y * y = x * x", "x * x", "y * y"),
        ("use rat", "y > x", "y * y = x * x", "y * y", "x * x"),
        ("theory XOR(xor, null)", "x > y > z", "xor(x, y) = z", "x", "xor(y, z)"),
        ("theory AG(add, neg, zero)", "x > y > z", "add(x, y) = z", "x", "add(neg(y), z)"),
        ("theory BR(bx, ba, b0, b1)", "x > y > z", "bx(x, y) = z", "x", "bx(y, z)"),
        ("theory ACU(u, nil)", "x > y", "u(y, z) = u(x, z)", "u(x, z)", "u(y, z)"),
        (bits, "z > x > y", "z = concat(x, y)", "z", "concat(x, y)"),
        (bits, "x > y > z", "z = concat(x, y)", "x", "extract(z, 3, 2)"),
        ("data Pair = pair(fst: Int, snd: Int)", "x > y", "pair(y, 1) = pair(x + 1, 1)", "x", "y - 1"),
    ] {
        let script = format!("{header}\nprecedence {precedence}\nassume {equation}\ncomplete\nreduce {term}");
        assert_eq!(answers(&script)[1], normal, "{script}");
    }
}

#[test]
fn a_later_precedence_leaves_a_completed_system_alone() {
    let script = "use rat\nprecedence p > q\nassume y * y = x * x\ncomplete\nprecedence {}\nreduce x * x";
    assert_eq!(answers(&script.replace("{}", "x > y")), answers(&script.replace("{}", "y > x")));
}

#[test]
fn the_checker_rejects_a_proof_from_other_assumptions() {
    let mut session = session("assume a = b\nprove f(a) = f(b)");
    let [a, b, c] = ["a", "b", "c"].map(crate::reference::leaf);
    let goal = (Origin::Goal, (node("f", [a.clone()]), node("f", [b.clone()])), false);
    let proof = session.why().unwrap();
    let check = |other: Tree| {
        proof::check(proof.steps(), &[(Origin::Assumption("1".into()), (a.clone(), other), true), goal.clone()])
    };
    assert!(check(b).is_ok() && check(c).is_err());
}

#[test]
fn ac_terms_below_arithmetic_below_ac_terms_end() {
    let script = "use rat\ntheory AC(u)\ntheory AC(v)\nassume v(3, 4) = u(-v(3, 4), 5)\nprove v(3, 4) = u(5, -u(-v(4, 3), 5))\ncomplete";
    assert_eq!(answers(script), ["valid 1", "convergent; u(-v(3, 4), 5) -> v(3, 4)"]);
}

#[test]
fn the_trace_names_the_rules_of_the_thesis() {
    let (mut session, seen) = (Session::new(), Arc::new(Mutex::new(Vec::new())));
    let log = seen.clone();
    session.set_tracer(move |inference, _| log.lock().unwrap().push(inference.to_owned()));
    ask(
        &mut session,
        "use rat\ntheory AC(u)\nset trace on\nassume u(a, b, c) = f(u(x, y + 1))\nassume u(a, b) = d\nassume u(b, e) = g",
    );
    ask(&mut session, "assume x = y + 2\nassume y = 3\nassume u(b, a) = d\nprove a = b\nassume x = y + 1\ncheck");
    for name in ["Abstract", "Trivial", "Orient", "Simplify", "Compose", "Collapse", "Deduce", "Bottom"] {
        assert!(seen.lock().unwrap().iter().any(|inference| inference == name), "{name}");
    }
}

#[test]
fn what_is_not_decided_is_unknown_and_never_sat() {
    for script in [
        "data Bit = o | i\nop x : Bit, Bit -> Bit\ntheory AC(x)\nassume x(o, o) = i\nassume x(i, i) = o",
        "use rat\nassume a * a = 2",
        "data E = a | b | c\nop x : E, E -> E\ntheory XOR(x, z)",
    ] {
        assert_eq!(answers(&format!("{script}\ncheck")), ["unknown"], "{script}");
    }
}

#[test]
fn a_theory_over_a_finite_sort_bounds_the_others() {
    let script = "op c : Term -> Bool\ntheory own { d(c(X)) -> X }\nassume a != b and b != e and a != e\ncheck";
    assert_eq!(answers(script), ["unsat 1"]);
    let script = "op p : Bool\nop g : Bool -> Term\ntheory own { g(true) -> a, g(false) -> a }\nprove g(p) = a";
    assert_eq!(answers(script), ["valid"]);
}

#[test]
fn formulas_are_split_into_cases() {
    let script = "assume a = b or a = c\nassume p(b) and p(c)\nassume [idle] d = e or d != e\nprove p(a)\nprove a = b\nprove a != b => a = c";
    assert_eq!(answers(script), ["valid 1 2", "invalid", "valid 1"]);
}
