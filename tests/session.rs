//! The typed interface, handles and scopes.

use eqkit::{Convergence, ErrorKind, Formula, Laws, Numbers, Options, Root, Satisfiability, Session, Validity};

use crate::support::{answers, session};

#[test]
fn a_session_can_move_to_another_thread() {
    let mut session = session("rule a -> b");
    let reduce =
        move || session.parse("f(a)").and_then(|term| Ok(session.reduce(term)?.result().map(|term| term.to_string())));
    assert_eq!(std::thread::spawn(reduce).join().unwrap().unwrap().unwrap(), "f(b)");
}

#[test]
fn a_program_needs_no_text() -> Result<(), eqkit::Error> {
    let mut session = Session::new();
    session.use_numbers(Numbers::Int)?;
    session.add_theory(Laws::AC, &["u"])?;
    session.add_data_type("Box", &[("boxed", &[("content", "Int")])])?;
    let (a, x, two) = (session.apply("a", &[])?, session.variable("X")?, session.integer(-2)?);
    let (left, right) = (session.apply("u", &[a, x])?, session.apply("u", &[x, a])?);
    assert_eq!(left, right);

    let (scaled, boxed) = (session.apply("*", &[two, a])?, session.apply("boxed", &[a])?);
    assert_eq!((session.term(scaled)?.to_string(), session.term(boxed)?.sort()), ("-2 * a".into(), "Box"));
    assert_eq!(session.term(boxed)?.root(), Root::Symbol("boxed"));
    assert_eq!(session.equal(a, boxed).unwrap_err().kind(), ErrorKind::Sort);
    assert_eq!((session.is_unifiable(&[(x, scaled)])?, session.is_unifiable(&[(left, x)])?), (Ok(true), Ok(false)));

    session.assume(Some("fixed"), &Formula::equal(scaled, two))?;
    let one = session.integer(1)?;
    let decision = session.prove(&Formula::different(a, one).implies(Formula::equal(x, a)))?;
    assert_eq!((decision.result(), decision.core()), (Validity::Valid, Some(&["fixed".to_owned()][..])));
    assert_eq!((session.check().result(), session.complete().result()), (Satisfiability::Sat, Convergence::Convergent));
    assert_eq!(session.canonical_form(scaled)?.keep(), two);
    Ok(())
}

#[test]
fn a_kept_term_outlives_its_answer_but_not_its_scope() -> Result<(), eqkit::Error> {
    let (mut session, mut options) = (session("theory AC(u)"), Options::default());
    options.minimal = false;
    session.set_options(options);
    session.push();
    let pair = (session.parse("u(X, Y)")?, session.parse("u(a, b, c)")?);
    let (mut matchers, mut kept) = (session.matchers(&[pair])?, Vec::new());
    while let Some(matcher) = matchers.next_solution() {
        kept.extend(matcher.get("X").map(|value| (value.keep(), value.to_string())));
    }
    assert_eq!(kept.len(), 6);
    for (term, text) in &kept {
        assert_eq!(session.parse(text)?, *term);
    }
    session.pop()?;
    session.parse("u(a, b, c, X, Y)")?;
    assert!(kept.iter().all(|(term, _)| session.term(*term).is_err()));
    Ok(())
}

#[test]
fn pop_takes_back_declarations_rules_and_completions() {
    let script = "assume a = b\nreduce f(a, b)\npush\nuse rat\ntheory C(f)\nrule c -> 1 + 1\ncomplete\nreduce f(c, a)\nprove f(a, c) = f(2, b)
        pop\nreduce f(c, a) + 1\nequal f(a, b) = f(b, a)\nprove f(a, c) = f(c, b)\nprove f(a, c) = f(b, c)";
    assert_eq!(answers(script)[2..], ["f(b, 2)", "invalid", "f(c, a) + 1", "false", "invalid", "valid 1"]);
}
