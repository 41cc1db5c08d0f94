//! Gomory's cuts, from a row whose other variables are all integers at their bounds.

use eqkit_arith::Rational;
use eqkit_arith::simplex::{Side, Variable};
use eqkit_sat::Solver;

use super::{Arithmetic, Linear};

/// One in this many steps is a cut. Cuts with long or large rows would slow every pivot.
const PERIOD: u64 = 8;
const LONGEST: usize = 12;
const LARGEST_BITS: u64 = 8;

impl Arithmetic {
    /// Whether it has cut off the present fractional value of a variable.
    pub(super) fn cut(&mut self, solver: &mut Solver, variable: Variable) -> bool {
        let is_due = |row: &&eqkit_arith::simplex::Row| {
            self.branching.count.is_multiple_of(PERIOD) && row.form.len() <= LONGEST && row.scale.bits() <= LARGEST_BITS
        };
        let Some(row) = self.simplex.row(variable).filter(is_due) else { return false };
        if !row.form.iter().all(|&(other, _)| self.is_integer(other)) {
            return false;
        }
        let fraction = |value: &Rational| value - &value.floor();
        let (own, mut clause, mut cut) =
            (fraction(&self.simplex.value(variable).0), Vec::new(), Linear(Vec::new(), Rational::ONE));
        for (other, coefficient) in row
            .form
            .iter()
            .map(|(other, factor)| (*other, Rational::ratio(factor, &row.scale)))
            .filter(|own| !own.1.is_integer())
        {
            let tight = |side| {
                Some((side, self.simplex.bound(other, side).filter(|bound| bound.0 == *self.simplex.value(other))?))
            };
            let Some((side, (bound, reason))) = tight(Side::Lower).or(tight(Side::Upper)) else { return false };
            // The weighted distances of the variables from their bounds add up to at least 1.
            let sign = if side == Side::Lower { Rational::ONE } else { Rational::MINUS_ONE };
            let share = fraction(&-&(&sign * &coefficient));
            let weight = share.checked_div(&own).min((&Rational::ONE - &share).checked_div(&(&Rational::ONE - &own)));
            let Some(weight) = weight.map(|weight| &weight * &sign) else { return false };
            cut.0.extend(
                self.unknowns[other as usize].form.iter().map(|(part, factor)| (*part, -&(&weight * &factor.into()))),
            );
            cut.1 = &cut.1 + &(&weight * &bound.0);
            clause.push(!*reason);
        }
        clause.push(self.at_most_zero(solver, cut, false));
        solver.add(&clause);
        true
    }
}
