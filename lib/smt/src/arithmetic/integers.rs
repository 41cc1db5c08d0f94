//! The integers: branch and bound, made to end by FM-simplex (Iguernelala's thesis, chapter 3).
//!
//! An oracle finds the constraints that are part of a constant positive linear combination. They are the bounded
//! ones, equalities among them. In coordinates that split off the forms which they determine, only those forms need
//! branches, and these are finitely many. The other directions contain arbitrarily large cubes, and so a point to round to.

use eqkit_arith::simplex::{Form, Side, Value, Variable};
use eqkit_arith::{Basis, Integer, Rational};
use eqkit_sat::Solver;
use eqkit_term::{Map, Stop};
use eqkit_theory::Terms;

use super::{Arithmetic, Linear};

/// A variable with at most this many values always gets plain branches.
const FEW: i64 = 8;

/// The tightest bounds that the input puts on one variable.
type Constraint = (Variable, [Option<Rational>; 2]);

#[derive(Clone)]
struct Shape {
    constraints: Vec<Constraint>,
    /// The forms to branch on, the narrowest first.
    bounded: Vec<Form>,
    /// Each other coordinate, with its vector.
    free: Vec<(Form, Form)>,
    /// By variable, a direction that leaves behind all constraints that are not bounded.
    ray: Vec<Rational>,
}

#[derive(Clone, Default)]
pub(super) struct Branching {
    shape: Option<Shape>,
    /// Plain branches go on until this work, so that the oracle takes only a share of it.
    patience: u64,
    pub count: u64,
}

fn evaluate(form: &Form, values: &[Rational]) -> Rational {
    form.iter()
        .fold(Rational::ZERO, |sum, (variable, factor)| &sum + &(&Rational::from(factor) * &values[*variable as usize]))
}

fn nearest(value: &Rational) -> Rational {
    (value + &Rational::ratio(&Integer::ONE, &2.into())).floor()
}

impl Arithmetic {
    fn constraints(&self, solver: &Solver) -> Vec<Constraint> {
        let constraint = |(variable, unknown): (Variable, &super::Unknown)| {
            let atoms = || {
                unknown
                    .atoms
                    .values()
                    .filter_map(|&own| Some((solver.holds(own), self.atoms[own.variable()].as_ref()?)))
            };
            let lower = atoms().rfind(|own| own.1.is_input && !own.0).map(|own| own.1.bounds[0].0.clone());
            let upper = atoms().find(|own| own.1.is_input && own.0).map(|own| own.1.bounds[1].0.clone());
            (lower.is_some() || upper.is_some()).then_some((variable, [lower, upper]))
        };
        (0..).zip(&self.unknowns).filter(|own| own.1.is_integer).filter_map(constraint).collect()
    }

    /// Values that meet the atoms of the input. If there are none yet, it has added a branch or a cut.
    pub fn solution(&mut self, terms: &mut Terms, solver: &mut Solver) -> Result<Option<Vec<Rational>>, Stop> {
        let mut values = self.simplex.solution();
        terms.tick(values.len() + self.atoms.len() / 8)?;
        let is_open = |&variable: &Variable| {
            let unknown = &self.unknowns[variable as usize];
            unknown.is_integer && unknown.form.len() == 1 && !values[variable as usize].is_integer()
        };
        let open = Vec::from_iter((0..values.len() as Variable).filter(is_open));
        if open.is_empty() {
            return Ok(Some(values));
        }
        let (constraints, start) = (self.constraints(solver), terms.budget.work());
        let width =
            |variable: &Variable| match &constraints[constraints.binary_search_by_key(variable, |own| own.0).ok()?].1 {
                [Some(lower), Some(upper)] => (upper - lower).to_i64(),
                _ => None,
            };
        self.branching.count += 1;
        let turn = self.branching.count as usize % open.len();
        let chosen = *open[turn..]
            .iter()
            .chain(&open[..turn])
            .min_by_key(|own| width(own).unwrap_or(i64::MAX))
            .unwrap_or(&open[0]);
        let known =
            self.branching.shape.take_if(|shape| shape.constraints == constraints && shape.ray.len() <= values.len());
        if known.is_none() && (width(&chosen).is_some_and(|width| width < FEW) || start < self.branching.patience) {
            if !self.cut(solver, chosen) {
                self.branch(solver, &vec![(chosen, Integer::ONE)], &values);
            }
            return Ok(None);
        }
        let shape = known.map_or_else(|| self.shape(terms, constraints), Ok)?;
        self.branching.patience = 3 * terms.budget.work() - 2 * start;
        let fractional = shape.bounded.iter().find(|form| !evaluate(form, &values).is_integer());
        match fractional {
            Some(form) => self.branch(solver, form, &values),
            None => self.round(terms, &shape, &mut values)?,
        }
        let solution = fractional.is_none().then_some(values);
        self.branching.shape = Some(shape);
        Ok(solution)
    }

    fn branch(&mut self, solver: &mut Solver, form: &Form, values: &[Rational]) {
        let (value, summands) = (evaluate(form, values), form.iter().map(|own| (own.0, (&own.1).into())).collect());
        let below = self.at_most_zero(solver, Linear(summands, -&value.floor()), false);
        solver.prefer(below.signed(nearest(&value) < value));
    }

    /// Whether each constraint is bounded on both sides, and a direction in which the others all get looser.
    fn oracle(&self, terms: &mut Terms, constraints: &[Constraint]) -> Result<(Vec<bool>, Vec<Rational>), Stop> {
        let mut cone = self.simplex.unbounded::<usize>();
        let mut is_bounded = Vec::from_iter(constraints.iter().map(|own| own.1.iter().all(Option::is_some)));
        loop {
            cone.undo(0);
            terms.tick(constraints.len())?;
            for (position, (variable, bounds)) in constraints.iter().enumerate() {
                for (side, step) in [(Side::Lower, Rational::ONE), (Side::Upper, Rational::MINUS_ONE)] {
                    if is_bounded[position] || bounds[side as usize].is_some() {
                        let bound = if is_bounded[position] { Value::ZERO } else { Value(step, Rational::ZERO) };
                        _ = cone.restrict(*variable, side, &bound, position);
                    }
                }
            }
            let Some(combination) = cone.check(|work| terms.tick(work))? else {
                return Ok((is_bounded, cone.solution()));
            };
            combination.into_iter().for_each(|position| is_bounded[position] = true);
        }
    }

    fn shape(&self, terms: &mut Terms, constraints: Vec<Constraint>) -> Result<Shape, Stop> {
        let (is_bounded, ray) = self.oracle(terms, &constraints)?;
        let rows = Vec::from_iter(constraints.iter().zip(is_bounded).filter(|own| own.1).map(|own| own.0));
        let (mut bounded, mut free, mut is_covered) = (Vec::new(), Vec::new(), vec![false; ray.len()]);
        for part in self.connected(&rows) {
            let mut variables =
                Vec::from_iter(part.iter().flat_map(|row| &self.unknowns[row.0 as usize].form).map(|own| own.0));
            variables.sort_unstable();
            variables.dedup();
            terms.budget.admit(64 * variables.len() * (variables.len() + part.len()))?;
            let dense = |(variable, bounds): &&Constraint| {
                let mut row = vec![Integer::ZERO; variables.len()];
                self.unknowns[*variable as usize]
                    .form
                    .iter()
                    .for_each(|own| row[variables.partition_point(|&other| other < own.0)] = own.1.clone());
                let width =
                    if let [Some(lower), Some(upper)] = bounds { (upper - lower).parts().0.bits() as i32 } else { 4 };
                (row, if width == 0 { -12 } else { width })
            };
            let basis = Basis::new(variables.len(), &Vec::from_iter(part.iter().map(dense)), |work| terms.tick(work))?;
            let sparse = |dense: &[Integer]| {
                Form::from_iter(variables.iter().copied().zip(dense.iter().cloned()).filter(|own| !own.1.is_zero()))
            };
            bounded.extend(basis.directions[..basis.rank].iter().rev().map(|own| sparse(&own.form)));
            free.extend(basis.directions[basis.rank..].iter().map(|own| (sparse(&own.form), sparse(&own.vector))));
            variables.iter().for_each(|&variable| is_covered[variable as usize] = true);
        }
        let others = self
            .unknowns
            .iter()
            .zip(is_covered)
            .filter(|(own, is_covered)| own.is_integer && own.form.len() == 1 && !is_covered);
        free.extend(others.map(|(own, _)| (own.form.clone(), own.form.clone())));
        Ok(Shape { constraints, bounded, free, ray })
    }

    /// Groups of constraints that share no variable with each other.
    fn connected<'a>(&self, rows: &[&'a Constraint]) -> Vec<Vec<&'a Constraint>> {
        let variables = |position: usize| self.unknowns[rows[position].0 as usize].form.iter().map(|own| own.0);
        let (mut uses, mut is_taken) = (Map::<Variable, Vec<usize>>::default(), vec![false; rows.len()]);
        (0..rows.len())
            .for_each(|position| variables(position).for_each(|own| uses.entry(own).or_default().push(position)));
        let part = |start| {
            let (mut part, mut open) = (Vec::new(), vec![start]);
            while let Some(position) = open.pop() {
                if !std::mem::replace(&mut is_taken[position], true) {
                    part.push(rows[position]);
                    open.extend(variables(position).filter_map(|own| uses.remove(&own)).flatten());
                }
            }
            part
        };
        (0..rows.len()).map(part).filter(|part| !part.is_empty()).collect()
    }

    /// Goes along the ray until the free coordinates can be rounded. Only the variables of terms get values.
    fn round(&self, terms: &mut Terms, shape: &Shape, values: &mut Vec<Rational>) -> Result<(), Stop> {
        let mut distance = Rational::ZERO;
        loop {
            let mut point = values.clone();
            terms.tick(point.len())?;
            for (form, vector) in &shape.free {
                let own = evaluate(form, values);
                let change = &nearest(&(&own + &(&distance * &evaluate(form, &shape.ray)))) - &own;
                vector.iter().for_each(|(place, factor)| {
                    point[*place as usize] = &point[*place as usize] + &(&change * &factor.into())
                });
            }
            let is_met = |(variable, [lower, upper]): &Constraint| {
                let value = evaluate(&self.unknowns[*variable as usize].form, &point);
                lower.as_ref().is_none_or(|lower| *lower <= value) && upper.as_ref().is_none_or(|upper| value <= *upper)
            };
            if shape.constraints.iter().all(is_met) {
                *values = point;
                return Ok(());
            }
            distance = &(&distance + &distance) + &Rational::ONE;
        }
    }
}
