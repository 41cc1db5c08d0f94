//! The subterm criterion of Hirokawa and Middeldorp: each marked symbol is projected to one argument.

use eqkit_sat::{Circuit, Literal};
use eqkit_term::{Map, Stop, Symbol};
use eqkit_theory::{Shape, Terms};

use super::{Decrease, exactly_one, solve};
use crate::Equation;

pub(super) fn criterion(terms: &mut Terms, pairs: &[Equation]) -> Result<Option<Decrease>, Stop> {
    let (mut circuit, mut choices, mut marks, mut strict) =
        (Circuit::new(0), Map::<Symbol, Vec<Literal>>::default(), Vec::new(), Vec::new());
    for side in pairs.iter().flat_map(|pair| pair.sides()) {
        // The argument of a marked sum need not terminate, and the criterion needs that.
        let may_be_sum = matches!(terms.arguments(side), [only] if terms.head(*only).is_some_and(|root| terms.shape(root) == Shape::Multiset));
        let Some(mark) = terms.head(side).filter(|_| terms.theory_of(side).is_none() && !may_be_sum) else {
            return Ok(None);
        };
        if !marks.contains(&mark) {
            let own = Vec::from_iter(terms.arguments(side).iter().map(|_| circuit.solver.variable()));
            exactly_one(terms, &mut circuit, Literal::TRUE, &own)?;
            choices.insert(mark, own);
            marks.push(mark);
        }
        terms.tick(marks.len() / 64)?;
    }
    for pair in pairs {
        let [left, right] = pair.sides().map(|side| {
            Vec::from_iter(
                terms.arguments(side).iter().copied().zip(terms.head(side).map_or(&[][..], |mark| &choices[&mark])),
            )
        });
        strict.push(circuit.solver.variable());
        for (&(whole, &first), &(part, &second)) in
            left.iter().flat_map(|own| right.iter().map(move |other| (own, other)))
        {
            terms.tick(terms.size(whole).min(1 << 16) as usize)?;
            let consequence = if whole == part {
                !strict[strict.len() - 1]
            } else if terms.occurs(part, whole) {
                strict[strict.len() - 1]
            } else {
                Literal::FALSE
            };
            circuit.solver.add(&[!first, !second, consequence]);
        }
    }
    Ok(solve(terms, &mut circuit, &strict)?.map(|is_strict| {
        let place = |mark: &Symbol| 1 + choices[mark].iter().position(|&own| circuit.solver.holds(own)).unwrap_or(0);
        let projections = Vec::from_iter(
            marks.iter().map(|mark| format!("{} of {}", place(mark), terms.signature.symbol(*mark).name.text())),
        );
        Decrease {
            is_strict,
            reason: vec![format!("the subterm criterion, on argument {},", projections.join(" and "))],
        }
    }))
}
