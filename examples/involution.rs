//! Adds a theory through the public trait alone, and combines it with AC and XOR.
//!
//! The theory is `inv(inv(X)) = X`. Run it with `cargo run --example involution`.

use eqkit::theory::{Bindings, Context, Node, Problem, Stop, Theory};
use eqkit::{Error, Laws, Session};

struct Involution;

const INV: usize = 0;

/// A canonical term is an alien, inverted or not.
fn split(context: &Context<'_>, term: Node) -> (Node, bool) {
    context.view(term).map_or((term, false), |(_, arguments)| (arguments[0], true))
}

impl Theory for Involution {
    fn name(&self) -> &str {
        "Involution"
    }

    fn operators(&self) -> Vec<(&str, usize)> {
        vec![("inv", 1)]
    }

    fn axioms(&self) -> Vec<&str> {
        vec!["inv(inv(X)) = X"]
    }

    fn canonize(&self, context: &mut Context<'_>, _: usize, arguments: &[Node]) -> Result<Node, Stop> {
        let (alien, is_inverted) = split(context, arguments[0]);
        Ok(if is_inverted { alien } else { context.store(INV, &[alien]) })
    }

    /// Each equation is solved for one of its unknowns. The theory is regular, so it can leave the
    /// restrictions to eqkit.
    fn unify(&self, context: &mut Context<'_>, problem: &Problem<'_>) -> Result<Option<Vec<Bindings>>, Stop> {
        let (mut open, mut solved) = (problem.equations(), Bindings::new());
        while let Some((left, right)) = open.pop() {
            if left == right {
                continue;
            }
            let (side, other) = if problem.is_constant(split(context, left).0) { (right, left) } else { (left, right) };
            let (unknown, is_inverted) = split(context, side);
            if problem.is_constant(unknown) || unknown == split(context, other).0 {
                return Ok(Some(Vec::new()));
            }
            let value = if is_inverted { context.apply(INV, &[other])? } else { other };
            for term in open.iter_mut().flat_map(|(s, t)| [s, t]).chain(solved.iter_mut().map(|(_, value)| value)) {
                *term = context.substitute(*term, unknown, value)?;
            }
            solved.push((unknown, value));
        }
        Ok(Some(vec![solved]))
    }
}

fn unifiers(session: &mut Session, left: &str, right: &str) -> Result<Vec<String>, Error> {
    let equation = (session.parse(left)?, session.parse(right)?);
    let (mut unifiers, mut found) = (session.unifiers(&[equation], &[])?, Vec::new());
    while let Some(unifier) = unifiers.next_solution() {
        found.push(unifier.to_string());
    }
    found.sort();
    Ok(found)
}

fn session() -> Result<Session, Error> {
    let mut session = Session::new();
    session.add_custom_theory(Involution)?;
    session.add_theory(Laws::AC, &["u"])?;
    session.add_theory(Laws::XOR, &["xor", "null"])?;
    Ok(session)
}

fn main() -> Result<(), Error> {
    let (left, right) = ("u(inv(X), xor(Y, a))", "u(b, inv(c))");
    println!("{left} = {right}\n  {}", unifiers(&mut session()?, left, right)?.join("\n  "));
    Ok(())
}

#[test]
fn both_methods_combine_it() {
    for method in ["boudet", "baader-schulz"] {
        let mut session = session().unwrap();
        session.run(&format!("set method {method}"), |_| {}).unwrap();
        let mut solve = |left, right| unifiers(&mut session, left, right).unwrap();
        assert_eq!(
            solve("u(inv(X), xor(Y, a))", "u(b, inv(c))"),
            ["X = c, Y = xor(a, b)", "X = inv(b), Y = xor(a, inv(c))"]
        );
        assert_eq!(solve("inv(f(X))", "inv(f(a))"), ["X = a"]);
        assert!(solve("X", "inv(u(X, a))").is_empty());
        assert_eq!(solve("X", "inv(xor(X, Y))").len(), 1);
    }
}
