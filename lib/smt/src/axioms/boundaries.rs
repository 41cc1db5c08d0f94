//! Instances at the points where an atom of an axiom changes its truth, as in Loos and Weispfenning's virtual substitution.
//!
//! `a != 2 * X` fails at a different number in every model, and at `div(a, 2)` in all of them.

use eqkit_arith::Rational;
use eqkit_term::{Builtin, SortKind, Stop, Substitution, Term};
use eqkit_theory::{Module, Terms};

use crate::kinds::summands;
use crate::{Model, Solver};

/// The midpoints grow with the square of the boundaries, so only the first few of those count.
const MOST_BOUNDARIES: usize = 8;

impl Solver {
    /// For each atom that is linear in its one variable, the term at which its sides meet. An integer is rounded down.
    fn boundaries(&self, terms: &mut Terms, formula: Term, variable: Term) -> Result<Vec<Term>, Stop> {
        let sort = terms.sort(variable);
        let Some(ring) = terms.arithmetic(sort) else { return Ok(Vec::new()) };
        let mut boundaries = Vec::new();
        for atom in terms.subterms([formula], |term| !terms.is_ground(term)) {
            let (Some(Builtin::Equal | Builtin::Different | Builtin::Less | Builtin::AtMost), &[left, right]) =
                (terms.builtin(atom), terms.arguments(atom))
            else {
                continue;
            };
            if terms.sort(left) != sort || boundaries.len() == MOST_BOUNDARIES {
                continue;
            }
            let difference = ring.combine(terms, [(left, Rational::ONE), (right, Rational::MINUS_ONE)])?;
            let factor = summands(terms, difference).find(|&(part, _)| part == variable);
            let Some(factor) = factor.map(|(_, factor)| factor.clone()) else { continue };
            let multiple = ring.combine(terms, [(variable, factor.clone()), (difference, Rational::MINUS_ONE)])?;
            if !terms.is_ground(multiple) {
                continue;
            }
            let inverse = factor.reciprocal().expect("no summand is zero");
            let boundary = if terms.signature.sort_kind(sort) == SortKind::Int && !inverse.is_integer() {
                let quotient = self.builtin(terms, Builtin::Quotient, sort);
                let divisor = terms.bank.number(factor, sort);
                terms.apply(quotient, &[multiple, divisor])?
            } else {
                ring.combine(terms, [(multiple, inverse)])?
            };
            boundaries.extend((!boundaries.contains(&boundary)).then_some(boundary));
        }
        Ok(boundaries)
    }

    /// The boundaries, and terms for the intervals beside and between them.
    fn test_points(&self, terms: &mut Terms, formula: Term, variable: Term) -> Result<Vec<Term>, Stop> {
        let sort = terms.sort(variable);
        let Some(ring) = terms.arithmetic(sort) else { return Ok(Vec::new()) };
        let boundaries = self.boundaries(terms, formula, variable)?;
        let one = terms.bank.number(Rational::ONE, sort);
        let half = Rational::from(2).reciprocal().expect("2 is not zero");
        let mut points = boundaries.clone();
        for (position, &boundary) in boundaries.iter().enumerate() {
            for step in [Rational::ONE, Rational::MINUS_ONE] {
                points.push(ring.combine(terms, [(boundary, Rational::ONE), (one, step)])?);
            }
            if terms.signature.sort_kind(sort) == SortKind::Rat {
                for &other in &boundaries[..position] {
                    points.push(ring.combine(terms, [(boundary, half.clone()), (other, half.clone())])?);
                }
            }
        }
        Ok(points)
    }

    /// Takes values at which an axiom fails in a model, and moves each to a test point if the axiom fails there too.
    pub(super) fn at_test_points(
        &self,
        terms: &mut Terms,
        model: &mut Model,
        axiom: Term,
        values: &Substitution,
    ) -> Result<Substitution, Stop> {
        let mut values = values.entries().to_vec();
        for position in 0..values.len() {
            let (variable, _) = values[position];
            let others = Substitution::from_iter(values.iter().copied().filter(|&(other, _)| other != variable));
            let formula = terms.substitute(axiom, &others)?;
            for point in self.test_points(terms, formula, variable)? {
                let instance = terms.substitute(formula, &Substitution::from_iter([(variable, point)]))?;
                if model.evaluate(terms, instance)? == self.truth[0] {
                    values[position] = (variable, point);
                    break;
                }
            }
        }
        Ok(Substitution::from_iter(values))
    }
}
