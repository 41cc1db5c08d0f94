//! Uses a session as the theory solver of a larger prover: assert, propagate, explain, roll back.
//!
//! Run it with `cargo run --example solver`.

use eqkit::{Error, Formula, Laws, Numbers, Session};

fn assume(session: &mut Session, name: &str, left: &str, right: &str) -> Result<(), Error> {
    let equation = Formula::equal(session.parse(left)?, session.parse(right)?);
    session.assume(Some(name), &equation)
}

fn report() -> Result<Vec<String>, Error> {
    let (mut session, mut lines) = (Session::new(), Vec::new());
    session.use_numbers(Numbers::Rat)?;
    session.add_theory(Laws::AC, &["u"])?;
    assume(&mut session, "base", "u(a, x)", "b")?;

    let shared = [session.parse("u(a, c, y + 1)")?, session.parse("u(b, c)")?];
    shared.iter().try_for_each(|&term| session.watch(term))?;
    for (name, value) in [("first guess", "y"), ("second guess", "y + 1")] {
        session.push();
        assume(&mut session, name, "x", value)?;
        for (left, right) in session.new_equalities()? {
            let decision = session.prove(&Formula::equal(left, right))?;
            let core = decision.core().unwrap_or_default().join(" and ");
            lines.push(format!("{} = {} by {core}", session.term(left)?, session.term(right)?));
        }
        session.pop()?;
    }
    Ok(lines)
}

fn main() -> Result<(), Error> {
    report().map(|lines| println!("{}", lines.join("\n")))
}

#[test]
fn only_the_second_guess_propagates() {
    assert_eq!(report().unwrap(), ["u(y + 1, a, c) = u(b, c) by base and second guess"]);
}
