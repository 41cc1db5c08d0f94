//! Superposition for clauses with equality (Bachmair and Ganzinger), over free symbols.
//!
//! It proves or saturates whole problems, and turns axioms into a procedure that combines with the built-in ones.

mod axiomatized;
mod calculus;
mod clause;
mod clausify;
mod prover;
mod schematic;
mod shared;
mod simplify;
mod successor;
mod translate;

use eqkit_decide::DataTypes;
use eqkit_term::{Map, Stop, Term};
use eqkit_theory::Terms;

pub use self::axiomatized::{Axiomatized, PlanSearch};
use self::calculus::Calculus;
use self::prover::Prover;
pub use self::schematic::Report;
use self::translate::Translation;
use crate::order::{Family, Order};
use crate::walk::symbols_in;

/// How the saturation of formulas has ended.
pub enum Outcome {
    /// They have a model. The lines are the saturated clauses.
    Saturated(Vec<String>),
    /// Those at these positions have none. The lines are the proof.
    Refuted(Vec<usize>, Vec<String>),
}

/// Saturates terms of sort `Bool`, and need not end. It has no outcome if a symbol or a sort has a theory.
/// With `selects`, a clause takes part in inferences through one of its negative literals if it has any.
pub fn saturate(
    session: &mut Terms,
    data: &DataTypes,
    formulas: &[Term],
    selects: bool,
) -> Result<Option<Outcome>, Stop> {
    let Ok(Translation { mut terms, clauses, .. }) = Translation::of(session, data, formulas, false)? else {
        return Ok(None);
    };
    let mut counts = Map::default();
    for symbol in symbols_in(&terms, clauses.iter().flat_map(|own| clause::sides(&own.0))) {
        *counts.entry(symbol).or_insert(0usize) += 1;
    }
    // `true` is the least, and a rare symbol is likely to be defined by the others.
    let mut precedence = Vec::from_iter(counts.keys().copied());
    precedence.sort_by_key(|own| {
        (
            terms.signature.symbol(*own).builtin.is_none(),
            terms.signature.symbol(*own).arguments.len(),
            usize::MAX - counts[own],
            *own,
        )
    });
    let mut prover = Prover::new(Calculus::new(Order::new(&terms, Family::KnuthBendix, precedence), selects));
    let inputs =
        Vec::from_iter(clauses.into_iter().map(|(clause, position)| (prover.assume(&terms, clause), position)));
    let ending = prover.run(&mut terms);
    session.budget = terms.budget.clone();
    Ok(Some(match ending? {
        None => Outcome::Saturated(
            prover.active().map(|clause| clause::show(&mut terms, clause)).collect::<Result<_, _>>()?,
        ),
        Some(empty) => {
            let proof = prover.ancestors(empty);
            let mut used = Vec::from_iter(
                inputs.iter().filter(|input| proof.binary_search(&input.0).is_ok()).map(|input| input.1),
            );
            used.dedup();
            Outcome::Refuted(used, prover.lines(&mut terms, &proof)?)
        }
    }))
}
