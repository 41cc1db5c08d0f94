//! ARI, in its formats `TRS`, `ETRS` and `MSTRS`. A name that is not declared is a variable.

use super::Problem;
use super::system::System;
use crate::error::{Result, conflict, unsupported};
use crate::sexp::{Documents, Form, Sexp};
use crate::{Expr, Word};

/// Reads an `.ari` file.
pub fn ari(source: &str) -> Result<Problem<'_>> {
    let mut system = System::default();
    for document in Documents::of_ari(source) {
        let document = document?;
        let (root, items) = (document.root(), Vec::from_iter(document.root().items().skip(1)));
        match (root.head(), &items[..]) {
            ("format", [name]) if matches!(name.text(), "TRS" | "ETRS" | "MSTRS") => {}
            ("format", [name]) => return Err(unsupported(format!("the format `{}`", name.text()), &name.span())),
            ("sort", [name]) => system.sort(&name.name()?)?,
            ("fun", [name, rank, attributes @ ..]) => {
                declare(&mut system, &name.name()?, *rank)?;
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
    Ok(Problem { statements: system.statements(), warnings: Vec::new() })
}

/// The rank is an arity, or in a file with sorts `Result` or `(-> Argument ... Result)`.
fn declare<'s>(system: &mut System<'s>, name: &Word<'s>, rank: Sexp<'_, 's>) -> Result<()> {
    if !system.has_sorts() {
        return system.symbol(name, rank.text().parse().map_err(|_| rank.expected("an arity"))?);
    }
    let sorts = if rank.head() == "->" { rank.items().skip(1).collect() } else { vec![rank] };
    if let Some(unknown) = sorts.iter().find(|sort| !system.is_sort(sort.text())) {
        return Err(unknown.expected("a sort that is declared with `sort`").into());
    }
    let mut arguments = Vec::new();
    for sort in sorts {
        arguments.push(sort.name()?);
    }
    let result = arguments.pop().ok_or_else(|| rank.expected("the sort of the result"))?;
    system.sorted_symbol(name, arguments, result)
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
        match (system.is_symbol(head.text), sexp.form()) {
            (true, _) => {}
            (false, Form::List) => {
                return Err(conflict(format!("`{}` is not declared with `fun`", head.text), &head.span));
            }
            (false, _) => system.variable(&head)?,
        }
        let term = system.term(head, &done[start..])?;
        done.splice(start.., [term]);
    }
    Ok(done[0])
}
