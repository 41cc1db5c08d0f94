//! Plugs a Shostak theory into AC(X): integer offsets, with `next` and its inverse `previous`.
//!
//! Run it with `cargo run --example offsets`.

use eqkit::theory::{Bindings, Context, Node, Shostak, Stop, Theory};
use eqkit::{Answer, Error, Session, Validity};

struct Offsets;

const NEXT: usize = 0;
const PREVIOUS: usize = 1;

impl Theory for Offsets {
    fn name(&self) -> &str {
        "Offsets"
    }

    fn operators(&self) -> Vec<(&str, usize)> {
        vec![("next", 1), ("previous", 1)]
    }

    fn axioms(&self) -> Vec<&str> {
        vec!["next(previous(X)) = X", "previous(next(X)) = X"]
    }

    /// A canonical term has only one of the two operators above its alien.
    fn canonize(&self, context: &mut Context<'_>, operator: usize, arguments: &[Node]) -> Result<Node, Stop> {
        Ok(match context.view(arguments[0]) {
            Some((inner, below)) if inner != operator => below[0],
            _ => context.store(operator, arguments),
        })
    }
}

impl Shostak for Offsets {
    /// Moves the operators from the left to the right. No term is at an offset from itself.
    fn solve(&self, context: &mut Context<'_>, mut left: Node, mut right: Node) -> Result<Option<Bindings>, Stop> {
        while let Some((operator, below)) = context.view(left) {
            (left, right) = (below[0], context.apply(if operator == NEXT { PREVIOUS } else { NEXT }, &[right])?);
        }
        let mut alien = right;
        while let Some((_, below)) = context.view(alien) {
            alien = below[0];
        }
        Ok((alien != left).then(|| vec![(left, right)]))
    }
}

const SCRIPT: &str = "
    theory AC(u)
    assume next(i) = previous(j)
    assume u(f(j), a) = b
    prove u(a, c, f(next(next(i)))) = u(b, c)
    prove i != j
    prove f(i) = f(j)
";

fn verdicts() -> Result<Vec<Validity>, Error> {
    let (mut session, mut verdicts) = (Session::new(), Vec::new());
    session.add_shostak_theory(Offsets)?;
    session.run(SCRIPT, |answer| {
        if let Answer::Prove(decision) = answer {
            verdicts.push(decision.result());
        }
    })?;
    Ok(verdicts)
}

fn main() -> Result<(), Error> {
    verdicts().map(|verdicts| println!("{verdicts:?}"))
}

#[test]
fn decides_offsets_below_ac() {
    assert_eq!(verdicts().unwrap(), [Validity::Valid, Validity::Valid, Validity::Invalid]);
}
