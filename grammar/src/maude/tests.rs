//! The statements that rules, matching conditions and searches become.

use super::{File, Item, Library};
use crate::{Command, Expr, Tree};

fn written(tree: &Tree<'_>, expr: Expr) -> String {
    let operands = Vec::from_iter(tree.operands(expr).iter().map(|&operand| written(tree, operand)));
    let head = tree.node(expr).head.text;
    if operands.is_empty() { head.into() } else { format!("{head}({})", operands.join(", ")) }
}

fn steps_and_searches(text: &str) -> Vec<String> {
    let (mut library, mut file, mut lines) = (Library::new().unwrap(), File::new(text).unwrap(), Vec::new());
    while let Some(Item::Statements(batch)) = library.next(&mut file).unwrap() {
        for statement in batch.statements() {
            let show = |expr: &Expr| written(&statement.tree, *expr);
            let all = |exprs: &[Expr]| Vec::from_iter(exprs.iter().map(show)).join("; ");
            lines.push(match &statement.command {
                Command::Step(rule) => {
                    let name = rule.name.as_ref().map_or("", |name| name.text);
                    let bindings = Vec::from_iter(rule.bindings.iter().map(|at| all(&[at.pattern, at.term])));
                    format!(
                        "[{name}] {} where {bindings:?} if {}",
                        all(&[rule.left, rule.right]),
                        all(&rule.conditions)
                    )
                }
                Command::Search { start, pattern, conditions } => {
                    format!("search {} if {}", all(&[*start, *pattern]), all(conditions))
                }
                _ => continue,
            });
        }
    }
    lines
}

#[test]
fn rules_become_steps_whose_conditions_keep_their_order() {
    let text = "mod M is sort S . ops a b : -> S . op f : S -> S . op p : S -> Bool . vars X Y : S .
          rl [go] : a => b .
          crl f(X) => Y if p(X) /\\ f(Y) := X /\\ Y =/= a .
        endm
        search f(a) =>* f(X) such that p(X) .";
    let expected = [
        "[go] a; b where [] if ",
        r#"[] f(X); Y where ["true; =(p(X), true)", "f(Y); X"] if !=(Y, a)"#,
        "search f(a); f(X) if =(p(X), true)",
    ];
    assert_eq!(steps_and_searches(text), expected);
}
