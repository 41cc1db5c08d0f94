//! Integers as rationals, and the floor of a rational. Each is an integer variable of the simplex.

use eqkit_arith::Rational;
use eqkit_arith::simplex::Variable;
use eqkit_sat::Literal;
use eqkit_term::Term;
use eqkit_theory::Terms;

use crate::Solver;

impl Solver {
    /// The literal for `sign * (term - variable) + offset <= 0`.
    fn distance_at_most(
        &mut self,
        terms: &Terms,
        term: Term,
        variable: Variable,
        sign: Rational,
        offset: Rational,
    ) -> Literal {
        let mut sum = self.linear(terms, [(term, sign.clone())]);
        sum.0.push((variable, -&sign));
        sum.1 = &sum.1 + &offset;
        self.arithmetic.at_most_zero(&mut self.circuit.solver, sum, true)
    }

    /// A variable with the value of an integer term. An atom over such variables alone is rounded like any other.
    pub(crate) fn variable_for_integer(&mut self, terms: &Terms, integer: Term) -> Variable {
        if let Some(&variable) = self.meanings.variables.get(&integer) {
            return variable;
        }
        let variable = self.arithmetic.variable(true);
        for sign in [Rational::ONE, Rational::MINUS_ONE] {
            let bound = self.distance_at_most(terms, integer, variable, sign, Rational::ZERO);
            self.circuit.solver.add(&[bound]);
        }
        variable
    }

    /// An integer variable `n` with `n <= rational < n + 1`.
    pub(crate) fn variable_for_floor(&mut self, terms: &Terms, rational: Term) -> Variable {
        let floor = self.arithmetic.variable(true);
        let reaches_floor = self.distance_at_most(terms, rational, floor, Rational::MINUS_ONE, Rational::ZERO);
        let reaches_next = self.distance_at_most(terms, rational, floor, Rational::MINUS_ONE, Rational::ONE);
        self.circuit.solver.add(&[reaches_floor]);
        self.circuit.solver.add(&[!reaches_next]);
        floor
    }
}
