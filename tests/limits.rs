//! Deep and wide input, laziness, and queries that are stopped.

use std::ops::ControlFlow;

use eqkit::{Answer, ErrorKind, Reason, Source};

use crate::rewriting::{PEANO, peano};
use crate::support::{answers, ask, session};

/// Deep enough to overflow the stack of a test if anything recursed.
const DEPTH: usize = 100_000;

fn nest(before: &str, inner: &str, after: &str) -> String {
    format!("{}{inner}{}", before.repeat(DEPTH), after.repeat(DEPTH))
}

#[test]
fn nothing_recurses_on_the_depth_of_a_term() {
    let (ground, open) = (peano(DEPTH), nest("s(", "X", ")"));
    let script = format!(
        "{PEANO}reduce plus({ground}, z)\nmatch {open} = {ground}\nset method boudet\nunify {open} = {ground}\nunify X = {open}"
    );
    assert_eq!(answers(&script), [&ground, "{X = z}", "{X = z}", ""]);
    assert_eq!(answers(&format!("rule f({open}) -> g({open})\nreduce f({ground})")), [format!("g({ground})")]);
    assert_eq!(
        answers(&format!("assume s(z) = z\nassume a = {ground}\nprove a = z\ncomplete\nreduce a"))[0],
        "valid 1 2"
    );
    let mixed = |inner| nest("u(a, f(", inner, "))");
    let script = format!(
        "theory AC(u)\nset method boudet\nunify {} = {}\nmatch {} = {}\nreduce {}",
        mixed("X"),
        mixed("b"),
        mixed("X"),
        mixed("b"),
        mixed("b")
    );
    assert_eq!(answers(&script), ["{X = b}", "{X = b}", &mixed("b")]);
    assert_eq!(answers(&format!("assume {}\nprove a = b", nest("not not (", "a = b", ")"))), ["valid 1"]);
}

#[test]
fn a_long_chain_of_congruences_closes() {
    let chain: String = (0..20_000).map(|i| format!("assume x{0} = f(x{i})\nassume y{0} = f(y{i})\n", i + 1)).collect();
    assert_eq!(answers(&format!("{chain}assume x0 = y0\nprove x20000 = y20000"))[0].split(' ').count(), 40_002);
}

#[test]
fn the_first_solutions_do_not_wait_for_the_rest() {
    let wide: Vec<String> = (0..60).map(|i| format!("c{i}")).collect();
    let script = format!(
        "theory AC(u)\nset limit 2\nmatch u(X, Y) = u({0})\nunify u(X, X, X, X) = u(T, U, V, W)\nmatch u(X, Y, Z, Z) = u({0})",
        wide.join(", ")
    );
    assert_eq!(Vec::from_iter(answers(&script).iter().map(|answer| answer.matches('{').count())), [2, 2, 0]);
}

const HUGE_NUMBER: &str = "TooLarge(\"a number outgrew four million bits, or a fraction 65,536\")";

#[test]
fn a_limit_on_work_stops_a_query_at_the_same_step_on_every_run() {
    let steps = |native: &str| {
        let mut session = session(&format!("rule spin(X) -> spin(X)\nset work 100000\nset native {native}"));
        let term = session.parse("spin(a)").unwrap();
        let reduction = session.reduce(term).unwrap();
        assert_eq!(reduction.reason(), Some(Reason::Work));
        reduction.steps()
    };
    assert_eq!(steps("auto"), steps("auto"));
    assert_eq!(steps("off"), steps("off"));
}

#[test]
fn a_stopped_query_says_why_and_the_session_goes_on() {
    let mut session = session("rule spin(X) -> spin(X)\nrule grow(X) -> g(grow(s(X)))\nuse int\nset memory 8");
    let script =
        "reduce grow(a)\nreduce 3 ^ 4000000000\nset timeout 0.05\nreduce spin(a)\nset timeout none\nreduce 1 + 1";
    assert_eq!(ask(&mut session, script), ["Memory", HUGE_NUMBER, "Timeout", "2"]);

    let cancel = session.cancel_handle();
    session.set_tracer(move |_, _| cancel.cancel());
    assert_eq!(ask(&mut session, "set trace on\nreduce spin(a)\nreduce b"), ["Cancelled", "b"]);
}

#[test]
fn huge_numbers_and_shared_terms_do_not_hang() {
    let script = "use rat\nequal 3 ^ 300000 * a / 5 ^ 200000 = 1\nreset\nuse int\nset timeout 0.05\nunify 3 ^ 200000 * X + 5 ^ 140000 * Y = 1";
    assert_eq!(answers(script), [HUGE_NUMBER, "Timeout"]);
    let huge = format!("{}a{}", "d(".repeat(40), ")".repeat(40));
    assert!(
        answers(&format!("theory own {{ d(X) -> g(X, X) }}\nassume {huge} = b\nprove b = {huge}\nwhy"))[1]
            .contains("<a term of")
    );
}

#[test]
fn a_ground_side_makes_unification_as_cheap_as_matching() {
    let wide = Vec::from_iter((0..DEPTH).map(|i| format!("c{i}"))).join(", ");
    assert!(
        answers(&format!("theory AC(u)\nunify u({wide}, c7) = u(X, X, Y)"))[0].starts_with("{X = c7, Y = u(c0, c1, ")
    );
}

#[test]
fn a_request_to_cancel_stops_a_run_of_declarations() {
    struct Canceller(eqkit::Cancel);
    impl eqkit::Host for Canceller {
        fn answer(&mut self, _: Answer<'_>) -> ControlFlow<()> {
            ControlFlow::Continue(())
        }

        fn read(&mut self, path: &str, _: &str) -> std::io::Result<Source> {
            self.0.cancel();
            Ok(Source::new(path, "rule b -> c"))
        }
    }
    let mut session = session("rule a -> b");
    let mut host = Canceller(session.cancel_handle());
    let error = session.run_source(&Source::new("<input>", "load \"more.eq\""), &mut host).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Stopped);
    assert_eq!(ask(&mut session, "reduce a"), ["b"]);
}

#[test]
fn printing_keeps_to_the_limits_of_its_query() {
    let mut session = session("rule d(X) -> pair(X, X)");
    let (term, cancel) =
        (session.parse(&format!("{}a{}", "d(".repeat(18), ")".repeat(18))).unwrap(), session.cancel_handle());
    let mut text = String::from("kept");
    let normal = session.reduce(term).unwrap().result().unwrap();
    cancel.cancel();
    assert_eq!((normal.write_to(&mut text), text.as_str()), (Err(Reason::Cancelled), "kept"));
    ask(&mut session, "set memory 1");
    assert_eq!(session.reduce(term).unwrap().result().unwrap().write_to(&mut text), Err(Reason::Memory));
    ask(&mut session, "set memory 8");
    assert_eq!(session.reduce(term).unwrap().result().unwrap().write_to(&mut text), Ok(()));
    assert_eq!(text.len(), 4 + 8 * ((1 << 18) - 1) + (1 << 18));
}

fn list(count: usize, item: impl Fn(usize) -> String) -> String {
    Vec::from_iter((0..count).map(item)).join(", ")
}

/// Each of these has taken quadratic time or more, and would not end.
#[test]
fn wide_problems_are_solved_in_one_pass() {
    let [unknowns, constants] = ["X", "a"].map(|stem| list(DEPTH, |i| format!("{stem}{i}")));
    let last = format!("X{0} = a{0}}}", DEPTH - 1);
    let pairs = |stem: &str| list(DEPTH, |i| format!("c({stem}{i}, b)"));
    for script in [
        format!("theory A(u)\nmatch u({unknowns}) = u({constants})"),
        format!("theory C(c)\nset limit 1\nmatch g({}) = g({})", pairs("X"), pairs("a")),
        format!("theory own {{ d(e(V)) -> V }}\nunify g(d(W), {unknowns}) = g(b, {constants})"),
    ] {
        assert!(answers(&script)[0].contains(&last), "{script:.40}");
    }
    let [unknowns, constants] = ["X", "a"].map(|stem| list(60, |i| format!("{stem}{i}")));
    assert_eq!(
        answers(&format!("theory AC(u)\nset limit 1\nmatch u({unknowns}) = u({constants})"))[0].matches('=').count(),
        60
    );
    let script = format!("rule c -> d\nstep [r] a -> b\napply topdown(try(r)) to {}", nest("s(", "a", ")"));
    assert_eq!(answers(&script), [nest("s(", "b", ")")]);
}

#[test]
fn deep_constructor_terms_and_rules_are_no_obstacle() {
    let header = format!("data N = z | s(p: N)\nop a, b : N\nassume a = {}\n", nest("s(", "b", ")"));
    let queries = "check\nprove a != b\nprove b = z\npush\nassume b = s(a)\ncheck\npop\ncheck";
    assert_eq!(answers(&(header + queries)), ["sat", "valid 1", "invalid", "unsat 1 2", "sat"]);
    let chain = nest("f(", "X", ")");
    assert_eq!(answers(&format!("assume g(X) = {chain}\ncomplete"))[0].matches("->").count(), 1);
}

#[test]
fn layers_of_sums_and_free_symbols_come_off_one_by_one() {
    for (header, sum) in [("use int", "1 + "), ("use rat", "a - 2 * "), ("theory XOR(+, 0)", "a + ")] {
        let layers = |inner: &str| format!("{}{inner}{}", format!("f({sum}").repeat(10_000), ")".repeat(10_000));
        let [open, other, ground] = ["X", "g(Y)", "g(b)"].map(layers);
        let queries = format!(
            "match {open} = {ground}\nunify {ground} = {open}\nunify {open} = {other}\nunify {open} = {}\n\
             rule h({open}) -> X\nreduce h({ground})",
            layers("g(X)")
        );
        assert_eq!(answers(&format!("{header}\n{queries}")), ["{X = g(b)}", "{X = g(b)}", "{X = g(Y)}", "", "g(b)"]);
    }
}

#[test]
fn a_summand_is_isolated_only_if_its_coefficient_has_an_inverse() {
    let queries = "match 3 - X = a\nmatch 2 * X + 1 = 7\nmatch -2 * X + 1 = 4\nmatch f(X) + a = 2 * f(b) + a";
    assert_eq!(answers(&format!("use int\n{queries}")), ["{X = -a + 3}", "{X = 3}", "", ""]);
    assert_eq!(answers(&format!("use rat\n{queries}")), ["{X = -a + 3}", "{X = 3}", "{X = -3/2}", ""]);
}

#[test]
fn a_large_ground_pattern_is_not_walked_at_each_level() {
    let [left, other] = ["a", "b"].map(|inner| nest("s(", inner, ")"));
    for native in ["on", "off"] {
        let script = format!("set native {native}\nrule {left} -> e\nreduce s({left})\nreduce {other}");
        assert_eq!(answers(&script), ["s(e)", &other]);
    }
}

#[test]
fn the_proof_for_a_deep_term_is_short() {
    for (header, layer, end) in [("", "f(", ")"), ("theory AC(u)", "u(c, f(", "))"), ("use int", "f(1 + ", ")")] {
        let [left, right] = ["a", "b"].map(|inner| format!("{}{inner}{}", layer.repeat(3_000), end.repeat(3_000)));
        let proof = &answers(&format!("{header}\nassume a = b\nprove {left} = {right}\nwhy"))[1];
        assert!(proof.contains("assumption 1") && proof.len() < 4 * left.len() + 20_000, "{header}: {}", proof.len());
    }
}

#[test]
fn why_repeats_the_reason_for_an_unknown_answer() {
    for query in ["terminates", "confluent", "complete"] {
        let why = &answers(&format!("rule f(X) -> f(X) if X = a\n{query}\nwhy"))[1];
        assert!(why.starts_with("no explanation: ") && why.contains("condition"), "{why}");
    }
}

#[test]
fn a_long_sum_in_a_boolean_ring_is_not_squared() {
    let sum = list(20_000, |i| format!("c{i}"));
    let script = format!("theory BR(x, m, z, o)\nassume x({sum}, a) = e\nprove x({sum}, b) = e\nprove x({sum}, e) = a");
    assert_eq!(answers(&script), ["invalid", "valid 1"]);
}

#[test]
fn a_trace_shows_only_the_start_of_a_huge_term() {
    let lengths = std::sync::Arc::new(std::sync::Mutex::new(Vec::new()));
    let mut session = session("rule d(X) -> pair(X, X)\nset trace on");
    let heard = lengths.clone();
    session.set_tracer(move |_, description| heard.lock().unwrap().push(description.len()));
    let term = session.parse(&format!("{}a{}", "d(".repeat(22), ")".repeat(22))).unwrap();
    assert_eq!(session.reduce(term).unwrap().steps(), 22);
    let lengths = lengths.lock().unwrap();
    assert!(lengths.len() == 22 && lengths.iter().all(|&length| length < 13_000), "{lengths:?}");
}
