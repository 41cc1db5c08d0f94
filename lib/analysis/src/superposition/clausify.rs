//! From terms of sort `Bool` to clauses. A subformula whose clauses would multiply gets a name.

use eqkit_term::{Builtin, Map, Name, Notation, Stop, SymbolInfo, Term};
use eqkit_theory::Terms;

use super::clause::{Clause, Literal};
use crate::walk::tick_walk;

/// A disjunction is distributed if that gives at most this many clauses.
const MOST_CLAUSES: usize = 16;

/// A formula, and whether it is to hold.
type Signed = (Term, bool);

/// A formula as a conjunction of disjunctions of its parts, unless it is an atom.
fn shape(terms: &Terms, (formula, holds): Signed) -> Option<Vec<Vec<Signed>>> {
    let is_formula = |term| terms.sort(term) == terms.sort(formula);
    Some(match (terms.builtin(formula)?, terms.arguments(formula), holds) {
        (Builtin::True, _, true) | (Builtin::False, _, false) => Vec::new(),
        (Builtin::True | Builtin::False, ..) => vec![Vec::new()],
        (Builtin::Not, &[inner], _) => vec![vec![(inner, !holds)]],
        (Builtin::And, parts, true) | (Builtin::Or, parts, false) => {
            parts.iter().map(|&part| vec![(part, holds)]).collect()
        }
        (Builtin::And | Builtin::Or, parts, _) => vec![parts.iter().map(|&part| (part, holds)).collect()],
        (Builtin::If, &[condition, yes, no], _) => {
            vec![vec![(condition, false), (yes, holds)], vec![(condition, true), (no, holds)]]
        }
        (builtin @ (Builtin::Equal | Builtin::Different), &[a, b], _) if is_formula(a) => {
            let agree = holds == (builtin == Builtin::Equal);
            vec![vec![(a, false), (b, agree)], vec![(a, true), (b, !agree)]]
        }
        _ => return None,
    })
}

/// Clauses that have a model exactly if the formula has. `truth` is `true`.
pub(super) fn clauses(terms: &mut Terms, formula: Term, truth: Term) -> Result<Vec<Clause>, Stop> {
    let (mut done, mut open, mut definitions) =
        (Map::<Signed, Vec<Clause>>::default(), vec![(formula, true)], Vec::new());
    while let Some(&own) = open.last() {
        let (shape, height) = (shape(terms, own), open.len());
        terms.tick(1)?;
        open.extend(shape.iter().flatten().flatten().filter(|&part| !done.contains_key(part)));
        if open.len() > height {
            continue;
        }
        let mut all = match (&shape, terms.builtin(own.0), terms.arguments(own.0)) {
            (Some(_), ..) => Vec::new(),
            (_, Some(builtin @ (Builtin::Equal | Builtin::Different)), &[a, b]) => {
                vec![vec![Literal::new(a, b, own.1 == (builtin == Builtin::Equal))]]
            }
            _ => vec![vec![Literal::new(own.0, truth, own.1)]],
        };
        for parts in shape.into_iter().flatten() {
            let mut product = vec![Clause::new()];
            for part in parts {
                let count = done[&part].len();
                if (count > 1 && count * product.len() > MOST_CLAUSES)
                    || done[&part].iter().any(|clause| clause.len() > 4 * MOST_CLAUSES)
                {
                    let name = named(terms, part.0)?;
                    let defined = done.insert(part, vec![vec![Literal::new(name, truth, true)]]).unwrap_or_default();
                    definitions.extend(
                        defined.into_iter().map(|clause| [vec![Literal::new(name, truth, false)], clause].concat()),
                    );
                }
                product = product
                    .iter()
                    .flat_map(|first| done[&part].iter().map(move |second| [&first[..], second].concat()))
                    .collect();
                terms.tick(product.iter().map(Vec::len).sum())?;
            }
            all.extend(product);
        }
        done.insert(own, all);
        open.pop();
    }
    definitions.extend(done.remove(&(formula, true)).into_iter().flatten());
    Ok(definitions)
}

/// A new predicate on the variables of a formula.
fn named(terms: &mut Terms, formula: Term) -> Result<Term, Stop> {
    tick_walk(terms, [formula])?;
    let (variables, text) = (terms.variables([formula]), format!("part{}", terms.signature.symbols().len()));
    let info = SymbolInfo::new(
        Name::new(&text, &text),
        variables.iter().map(|&own| terms.sort(own)).collect(),
        terms.sort(formula),
        Notation::Call,
    );
    let symbol = terms.bank.signature.add_symbol(info);
    terms.apply(symbol, &variables)
}
