//! Builds terms without text, rewrites them, and takes matchers one at a time.
//!
//! Run it with `cargo run --example embed`.

use eqkit::{Error, Laws, Session};

fn report() -> Result<Vec<String>, Error> {
    let mut session = Session::new();
    session.add_theory(Laws::AC, &["+"])?;
    session.add_theory(Laws::AC, &["*"])?;

    let [x, y, z] = ["X", "Y", "Z"].map(|name| session.variable(name));
    let (x, y, z) = (x?, y?, z?);
    let (xy, xz, sum) = (session.apply("*", &[x, y])?, session.apply("*", &[x, z])?, session.apply("+", &[y, z])?);
    let (expanded, factored) = (session.apply("+", &[xy, xz])?, session.apply("*", &[x, sum])?);
    session.add_rule(Some("factor"), expanded, factored, &[])?;

    let mut lines = Vec::new();
    let term = session.parse("a * b + d + c * a")?;
    let reduction = session.reduce(term)?;
    lines.extend(reduction.result().map(|normal| format!("factored: {normal}")));

    let subject = session.parse("a * b + a * c")?;
    let mut matchers = session.matchers(&[(expanded, subject)])?;
    while let Some(matcher) = matchers.next_solution() {
        lines.push(format!("matcher: {matcher}"));
    }
    Ok(lines)
}

fn main() -> Result<(), Error> {
    report().map(|lines| println!("{}", lines.join("\n")))
}

#[test]
fn factors_and_matches() {
    let mut lines = report().unwrap();
    lines.sort();
    assert_eq!(lines, ["factored: (b + c) * a + d", "matcher: X = a, Y = b, Z = c", "matcher: X = a, Y = c, Z = b"]);
}
