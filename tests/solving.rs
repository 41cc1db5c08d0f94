//! The word problem, matching and unification in unions of theories.

use eqkit::Session;
use proptest::prelude::*;

use crate::generate::{in_union, term};
use crate::reference::canon::{ALL, FINITARY, Theory, canon};
use crate::reference::{Tree, leaf, node};
use crate::support::{Substitution, answers, ask, decides_at_least, error, reduce, seeded, session, solve};

/// The values of the variables under a substitution, as one term.
fn row(variables: &[String], substitution: &Substitution) -> Tree {
    node(&format!("row{}", variables.len()), variables.iter().map(|name| leaf(name).substitute(substitution)))
}

/// The library finds the matcher, and the reference checks it.
fn is_instance(session: &mut Session, special: &Tree, general: &Tree) -> bool {
    let query = format!("set minimal off\nset limit 1\nmatch {general} = {special}");
    solve(session, &query).0.iter().any(|matcher| canon(&general.substitute(matcher)) == canon(special))
}

fn is_covered(session: &mut Session, special: &Tree, rows: &[Tree]) -> bool {
    rows.iter().any(|general| is_instance(session, special, general))
}

/// A checked complete set, or `None` if it is too large for a quick test.
fn solved(header: &str, command: &str, s: &Tree, t: &Tree) -> Result<Option<Vec<Tree>>, TestCaseError> {
    let (solutions, reason) =
        solve(&mut session(header), &format!("set limit 40\nset work 20000000\n{command} {s} = {t}"));
    let variables = if command == "match" { s.variables() } else { node("", [s.clone(), t.clone()]).variables() };
    for solution in &solutions {
        let other = if command == "match" { t.clone() } else { t.substitute(solution) };
        prop_assert_eq!(canon(&s.substitute(solution)), canon(&other), "{:?}", solution);
    }
    Ok(reason.is_none().then(|| solutions.iter().map(|solution| row(&variables, solution)).collect()))
}

fn sides(theories: &[Theory]) -> (BoxedStrategy<Tree>, BoxedStrategy<Tree>) {
    (term(theories, &["X", "Y", "Z", "a"], 2), term(theories, &["X", "U", "V", "a", "b"], 2))
}

fn planted(theories: &[Theory]) -> impl Strategy<Value = (Tree, Substitution)> + use<> {
    let value = || prop_oneof![term(theories, &["a", "b", "X"], 0), term(theories, &["a", "b"], 1)];
    let substitution = [value(), value(), value()]
        .prop_map(|values| ["X", "Y", "Z"].map(String::from).into_iter().zip(values).collect());
    // A variable that cancels is free, which a row could not tell from the constant of its name.
    let keeps_variables = |pattern: &Tree| canon(pattern).variables() == pattern.variables();
    (term(theories, &["X", "Y", "Z", "a"], 2).prop_filter("a variable cancels", keeps_variables), substitution)
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn equality_is_that_of_the_reference((header, (s, t)) in in_union(ALL, 3, |all| (term(all, &["a", "X"], 3), term(all, &["a", "X"], 2)))) {
        let expected = [(canon(&s) == canon(&t)).to_string(), "true".to_owned()];
        prop_assert_eq!(answers(&format!("{header}equal {s} = {t}\nequal {s} = {}", canon(&s))), expected);
    }

    #[test]
    fn what_is_printed_reads_back((header, s) in in_union(ALL, 4, |all| term(all, &["a", "b", "X", "_1"], 4))) {
        let mut session = session(&header);
        prop_assert_eq!(canon(&reduce(&mut session, &s)), canon(&s));
        let printed = ask(&mut session, &format!("reduce {s}")).remove(0);
        prop_assert_eq!(session.parse(&printed).unwrap(), session.parse(&s.to_string()).unwrap());
    }
}

#[test]
fn matchers_cover_the_planted_one() {
    decides_at_least(0.95, 300, in_union(ALL, 3, planted), |(header, (pattern, values))| {
        let subject = canon(&pattern.substitute(&values));
        let Some(rows) = solved(&header, "match", &pattern, &subject)? else { return Ok(false) };
        prop_assert!(is_covered(&mut session(&header), &row(&pattern.variables(), &values), &rows), "{:?}", rows);
        Ok(true)
    });
}

#[test]
fn matching_is_unification_with_frozen_variables() {
    decides_at_least(0.95, 300, in_union(FINITARY, 3, planted), |(header, (pattern, values))| {
        let subject = canon(&pattern.substitute(&values));
        let (matchers, _) = solve(&mut session(&header), &format!("set limit 41\nmatch {pattern} = {subject}"));
        let freeze: Substitution = [("X".to_owned(), leaf("frozen"))].into();
        let by_boudet = format!("{header}set method boudet");
        let Some(unifiers) = solved(&by_boudet, "unify", &pattern, &subject.substitute(&freeze))? else {
            return Ok(false);
        };
        prop_assert_eq!(matchers.len(), unifiers.len());
        for matcher in matchers {
            let frozen = matcher.iter().map(|(name, value)| (name.clone(), value.substitute(&freeze))).collect();
            prop_assert!(is_covered(&mut session(&header), &row(&pattern.variables(), &frozen), &unifiers));
        }
        Ok(true)
    });
}

#[test]
fn both_methods_give_equivalent_minimal_sets() {
    decides_at_least(0.95, 300, in_union(FINITARY, 3, sides), |(header, (s, t))| {
        let by = |method: &str| solved(&format!("{header}set method {method}"), "unify", &s, &t);
        let (Some(boudet), Some(baader_schulz)) = (by("boudet")?, by("baader-schulz")?) else { return Ok(false) };
        let mut session = session(&header);
        prop_assert_eq!(boudet.len(), baader_schulz.len(), "{:?} {:?}", boudet, baader_schulz);
        for (position, unifier) in boudet.iter().enumerate() {
            prop_assert!(is_covered(&mut session, unifier, &baader_schulz), "{:?}", unifier);
            prop_assert!(is_covered(&mut session, &baader_schulz[position], &boudet), "{:?}", baader_schulz[position]);
            prop_assert!(!is_covered(&mut session, unifier, &[&boudet[..position], &boudet[position + 1..]].concat()));
        }
        Ok(true)
    });
}

#[test]
fn unifiers_cover_every_small_ground_solution() {
    decides_at_least(0.95, 300, in_union(FINITARY, 2, sides), |(header, (s, t))| {
        let variables = node("", [s.clone(), t.clone()]).variables();
        let Some(rows) = solved(&header, "unify", &s, &t)? else { return Ok(false) };
        let values = [leaf("a"), leaf("b"), node("f", [leaf("a")])];
        let mut session = session(&header);
        let ground = |code: usize| {
            (0..).zip(&variables).map(|(i, name)| (name.clone(), values[code / 3usize.pow(i) % 3].clone())).collect()
        };
        let is_solution = |guess: &Substitution| canon(&s.substitute(guess)) == canon(&t.substitute(guess));
        for solution in (0..3usize.pow(variables.len() as u32)).map(ground).filter(is_solution).take(5) {
            prop_assert!(is_covered(&mut session, &row(&variables, &solution), &rows), "{:?}", solution);
        }
        Ok(true)
    });
}

#[test]
fn counts_are_those_of_the_literature() {
    let count = |script: &str| solve(&mut Session::new(), script).0.len();
    assert_eq!(count("theory AC(+)\nunify X + Y + Z = U + V + W"), 265);
    assert_eq!(count("theory AC(+)\nunify X + X + X = U + V + W"), 981);
    assert_eq!(count("theory ACU(+, 0)\nunify X + Y + Z = U + V + W"), 1);
    assert_eq!(count("theory A(s)\nunify s(X, Y, Z) = s(U, V, W)"), 13);
}

#[test]
fn a_cycle_is_broken_only_where_an_alien_can_cancel() {
    for method in ["boudet", "baader-schulz"] {
        let solve =
            |theory: &str| answers(&format!("set method {method}\ntheory {theory}\nunify X = f(X + Y)")).remove(0);
        assert_eq!(solve("XOR(+, 0)"), "{X = f(_1), Y = _1 + f(_1)}");
        assert_eq!([solve("AC(+)"), solve("ACU(+, 0)"), solve("ACUI(+, 0)")], ["", "", ""]);
    }
}

#[test]
fn a_set_that_is_not_complete_says_why() {
    assert!(answers("theory A(s)\nunify s(X, a) = s(a, X)")[0].contains("Incomplete"));
    assert_eq!(answers("theory A(s)\nset limit 2\nunify s(X, a) = s(a, X)"), ["{X = a} {X = s(a, a)} Limit"]);
    assert_eq!(answers("theory A(s)\nunify s(X, a) = s(b, X)"), [""]);
    assert!(answers("use rat\nunify X * Y = 6")[0].starts_with("Incomplete"));
    assert_eq!(answers("use rat\nunify f(X * Y) = Z\nunify 2 * X = a * b"), ["{Z = f(X * Y)}", "{X = 1/2 * a * b}"]);
}

#[test]
fn disequations_drop_the_unifiers_that_break_them() {
    assert_eq!(
        answers("theory AC(u)\nunify u(X, Y) = u(a, b), X != a\nunify X = Y, f(X) != f(Y)"),
        ["{X = b, Y = a}", ""]
    );
}

#[test]
fn convergent_theories_unify_by_narrowing() {
    let crypto = "theory AC(u)\ntheory crypto { dec(enc(M, K), K) -> M }\n";
    assert_eq!(answers(&format!("{crypto}unify dec(C, k) = u(a, Z)")), ["{C = enc(u(Z, a), k)}"]);
    assert_eq!(answers(&format!("{crypto}match dec(enc(m, u(X, a)), u(a, b)) = m")), ["{X = b}"]);
    assert_eq!(answers(&format!("{crypto}rule leak(dec(C, k)) -> got(C)\nreduce leak(m)")), ["got(enc(m, k))"]);
    let double = "theory twice { double(z) -> z, double(s(X)) -> s(s(double(X))) }\n";
    assert_eq!(
        answers(&format!("{double}unify double(X) = s(s(s(z)))\nunify double(X) = s(s(z))")),
        ["", "{X = s(z)}"]
    );
    assert!(
        answers(&format!("{double}unify double(X) = s(double(Y))\nunify double(X) = double(Y)"))[1]
            .contains("Incomplete")
    );
    assert_eq!(answers("theory AC(u)\ntheory absorb { u(X, top) -> top }\nunify u(X, a) = top"), ["{X = top}"]);
}

#[test]
fn theories_that_overlap_or_diverge_are_refused() {
    assert!(error("theory one { f(a) -> b }\ntheory two { g(f(X)) -> X }").message().contains("`f`"));
    assert!(error("theory XOR(xor, null)\ntheory own { f(xor(X, a)) -> X }").message().contains("`xor`"));
    assert!(error("theory own { f(g(X)) -> a, g(b) -> c }").message().contains("not confluent"));
}

#[test]
fn rules_apply_modulo_every_theory() {
    assert_eq!(answers("use rat\nrule f(X + 1) -> g(X)\nreduce f(a)"), ["g(a - 1)"]);
    assert_eq!(
        answers("theory XOR(+, 0)\nrule a + b -> c\nrule f(X + a) -> X\nreduce a + d + b\nreduce f(d)"),
        ["c + d", "a + d"]
    );
    assert_eq!(answers("theory AG(+, -, 0)\nrule a + a -> b\nreduce a + a + a - c"), ["a + b + -c"]);
    assert_eq!(
        answers(
            "theory ACU(bag, nil)\nrule bag(X, X) -> X\nrule size(bag(a, X)) -> X\nreduce bag(a, b, a)\nreduce size(a)"
        ),
        ["bag(a, b)", "nil"]
    );
    assert_eq!(answers("theory A(s)\nrule s(b, a) -> s(a, b)\nreduce s(b, c, b, b, a, a)"), ["s(b, c, a, a, b, b)"]);
    assert_eq!(answers("theory ACI(j)\nrule j(a, b) -> c\nreduce j(a, d, b)"), ["j(c, d)"]);
    assert_eq!(answers("theory BR(+, *, 0, 1)\nrule p * q -> 0\nreduce (p + r) * (q + 1)"), ["q * r + p + r"]);
}

#[test]
fn a_rule_that_takes_any_context_must_be_confluent_with_its_extension() {
    assert!(error("theory AC(u)\ntheory own { u(X, a) -> b }").message().contains("not confluent"));
}

#[test]
fn a_condition_that_only_an_instance_of_the_matcher_meets_gives_no_result() {
    for script in [
        "use int\nrule g(X + Y) -> yes if X = 1, Y = 2\nrule g(Z) -> no\nreduce g(3)",
        "theory own { dec(enc(M, K), K) -> M }\nrule g(dec(X, K)) -> yes if K = b\nreduce g(a)",
    ] {
        assert!(answers(script)[0].starts_with("Incomplete"), "{script}");
    }
    assert_eq!(answers("theory own { dec(enc(M, K), K) -> M }\nrule enc(a, k) -> c\nreduce dec(enc(a, k), k)"), ["a"]);
}

#[test]
fn a_rule_whose_summands_are_products_matches_monomials() {
    let rules = "use rat\nrule sq(X) * sq(X) + co(X) * co(X) -> 1\nrule K * log(X) + K * log(Y) -> K * log(X * Y)";
    let queries = "reduce a + 2 * b * c\nreduce sq(a) ^ 2 + co(a) ^ 2 + b\nreduce a * b * log(2) + a * b * log(3)";
    assert_eq!(answers(&format!("{rules}\n{queries}")), ["2 * b * c + a", "b + 1", "a * b * log(6)"]);
    let below_root = "use rat\nrule root(abs(X) * abs(X)) -> abs(X)\nreduce root(a)\nreduce root(abs(a + 1) ^ 2)";
    assert_eq!(answers(below_root), ["root(a)", "abs(a + 1)"]);
}
