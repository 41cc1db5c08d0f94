//! ARI, in its formats `TRS` and `ETRS`. A name that is not declared is a variable.

use super::System;
use crate::error::{Result, conflict, unsupported};
use crate::sexp::{Documents, Form, Sexp};
use crate::{Expr, Statement};

/// Reads an `.ari` file.
pub fn ari(source: &str) -> Result<Vec<Statement<'_>>> {
    let mut system = System::default();
    for document in Documents::of_ari(source) {
        let document = document?;
        let (root, items) = (document.root(), Vec::from_iter(document.root().items().skip(1)));
        match (root.head(), &items[..]) {
            ("format", [name]) if matches!(name.text(), "TRS" | "ETRS") => {}
            ("format", [name]) => return Err(unsupported(format!("the format `{}`", name.text()), &name.span())),
            ("fun", [name, arity, attributes @ ..]) => {
                system.symbol(&name.name()?, arity.text().parse().map_err(|_| arity.expected("an arity"))?)?;
                match attributes {
                    [] => {}
                    [keyword, laws] if keyword.text() == ":theory" => system.theory(laws.name()?, name.name()?)?,
                    [other, ..] => return Err(unsupported(format!("`{}`", other.written()), &other.span())),
                }
            }
            ("rule", &[left, right]) => {
                let (left, right) = (term(&mut system, left)?, term(&mut system, right)?);
                system.pair(left, right, root.span());
            }
            ("format", [_, other, ..]) | ("rule", [_, _, other, ..]) => {
                let construct =
                    if other.form() == Form::List { "a condition".into() } else { format!("`{}`", other.text()) };
                return Err(unsupported(construct, &other.span()));
            }
            ("meta-info", _) => {}
            _ => return Err(root.expected("`(format TRS)`, `(fun name arity)` or `(rule left right)`").into()),
        }
    }
    Ok(system.statements())
}

fn term<'s>(system: &mut System<'s>, root: Sexp<'_, 's>) -> Result<Expr> {
    // Each open term, with the place of its operands in `done` once they are under way.
    let (mut open, mut done) = (vec![(root, None)], Vec::new());
    while let Some((sexp, start)) = open.pop() {
        let Some(start) = start else {
            open.push((sexp, Some(done.len())));
            open.extend(sexp.items().skip(1).rev().map(|item| (item, None)));
            continue;
        };
        let head = sexp.items().next().unwrap_or(sexp).name()?;
        match (system.arities.contains_key(head.text), sexp.form()) {
            (true, _) => {}
            (false, Form::List) => {
                return Err(conflict(format!("`{}` is not declared with `fun`", head.text), &head.span));
            }
            (false, _) => system.variable(&head)?,
        }
        let own = system.term(head, &done[start..])?;
        done.splice(start.., [own]);
    }
    Ok(done[0])
}
