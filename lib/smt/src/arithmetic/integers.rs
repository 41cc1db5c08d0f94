//! The integers: branch and bound, made to end by FM-simplex (Iguernelala's thesis, chapter 3).
//!
//! An oracle finds the constraints that are part of a constant positive linear combination. They are the bounded
//! ones, equalities among them. In coordinates that split off the forms which they determine, only those forms need
//! branches, and these are finitely many. The other directions contain arbitrarily large cubes, and so a point to round to.
//!
//! Where atoms mix integers and rationals, the oracle sees all constraints, and `projection` eliminates the rationals
//! from the bounded ones. The same argument then applies to those that remain.

use eqkit_arith::simplex::{Form, Side, Value, Variable};
use eqkit_arith::{Basis, Integer, Rational};
use eqkit_sat::Solver;
use eqkit_term::{Map, Stop};
use eqkit_theory::Terms;

use super::projection::{Band, Projection};
use super::{Arithmetic, Linear};

/// A variable with at most this many values always gets plain branches.
const FEW: i64 = 8;

/// The tightest bounds that the input puts on one variable.
#[derive(Clone, PartialEq)]
struct Constraint {
    variable: Variable,
    lower: Option<Value>,
    upper: Option<Value>,
}

impl Constraint {
    /// The distance between its bounds, if it has both.
    fn width(&self) -> Option<Rational> {
        Some(&self.upper.as_ref()?.0 - &self.lower.as_ref()?.0)
    }

    fn admits(&self, value: Rational) -> bool {
        let value = Value(value, Rational::ZERO);
        self.lower.as_ref().is_none_or(|lower| *lower <= value)
            && self.upper.as_ref().is_none_or(|upper| value <= *upper)
    }
}

#[derive(Clone)]
struct Shape {
    constraints: Vec<Constraint>,
    /// The forms to branch on, the narrowest first.
    bounded: Vec<Form>,
    /// Each other coordinate, with its vector.
    free: Vec<(Form, Form)>,
    /// By variable, a direction that leaves behind all constraints that are not bounded.
    ray: Vec<Rational>,
    projection: Projection,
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

/// Groups of bands that share no variable with each other.
fn connected(bands: &[Band]) -> Vec<Vec<&Band>> {
    let variables = |position: usize| bands[position].form.iter().map(|&(variable, _)| variable);
    let mut uses = Map::<Variable, Vec<usize>>::default();
    for position in 0..bands.len() {
        variables(position).for_each(|variable| uses.entry(variable).or_default().push(position));
    }
    let mut is_taken = vec![false; bands.len()];
    let group = |start| {
        let mut group = Vec::new();
        let mut open = vec![start];
        while let Some(position) = open.pop() {
            if !std::mem::replace(&mut is_taken[position], true) {
                group.push(&bands[position]);
                open.extend(variables(position).filter_map(|variable| uses.remove(&variable)).flatten());
            }
        }
        group
    };
    (0..bands.len()).map(group).filter(|group| !group.is_empty()).collect()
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
            let lower = atoms().rfind(|(holds, atom)| atom.is_input && !holds).map(|(_, atom)| atom.bounds[0].clone());
            let upper = atoms().find(|(holds, atom)| atom.is_input && *holds).map(|(_, atom)| atom.bounds[1].clone());
            (lower.is_some() || upper.is_some()).then_some(Constraint { variable, lower, upper })
        };
        // Unless they are mixed, no move of the integers concerns the rationals.
        let unknowns = (0..).zip(&self.unknowns).filter(|(_, unknown)| unknown.is_integer || self.is_mixed);
        unknowns.filter_map(constraint).collect()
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
        let width = |variable: &Variable| {
            let position = constraints.binary_search_by_key(variable, |constraint| constraint.variable).ok()?;
            constraints[position].width()?.to_i64()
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
        let mut is_bounded = Vec::from_iter(constraints.iter().map(|constraint| constraint.width().is_some()));
        loop {
            cone.undo(0);
            terms.tick(constraints.len())?;
            for (position, Constraint { variable, lower, upper }) in constraints.iter().enumerate() {
                for (side, given, step) in
                    [(Side::Lower, lower, Rational::ONE), (Side::Upper, upper, Rational::MINUS_ONE)]
                {
                    if is_bounded[position] || given.is_some() {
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
        let mut bands = Vec::new();
        for (constraint, _) in constraints.iter().zip(is_bounded).filter(|&(_, is_bounded)| is_bounded) {
            let form = self.unknowns[constraint.variable as usize].form.clone();
            bands.push(Band { form, width: constraint.width() });
        }
        let (projection, bands) = Projection::new(terms, bands, |variable| self.is_integer(variable))?;
        let (mut bounded, mut free, mut is_covered) = (Vec::new(), Vec::new(), vec![false; ray.len()]);
        for part in connected(&bands) {
            let mut variables = Vec::from_iter(part.iter().flat_map(|band| &band.form).map(|&(variable, _)| variable));
            variables.sort_unstable();
            variables.dedup();
            terms.budget.admit(64 * variables.len() * (variables.len() + part.len()))?;
            let dense = |band: &&Band| {
                let mut row = vec![Integer::ZERO; variables.len()];
                for (variable, coefficient) in &band.form {
                    row[variables.partition_point(|other| other < variable)] = coefficient.clone();
                }
                let width = band.width.as_ref().map_or(4, |width| width.floor().parts().0.bits() as i32);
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
        Ok(Shape { constraints, bounded, free, ray, projection })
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
            if self.is_mixed {
                let directions = point.iter_mut().zip(&shape.ray).zip(&self.unknowns);
                for ((value, step), _) in directions.filter(|(_, unknown)| !unknown.is_integer) {
                    *value = &*value + &(&distance * step);
                }
                shape.projection.compensate(values, &mut point);
            }
            let is_met = |constraint: &Constraint| {
                constraint.admits(evaluate(&self.unknowns[constraint.variable as usize].form, &point))
            };
            if shape.constraints.iter().all(is_met) {
                *values = point;
                return Ok(());
            }
            distance = &(&distance + &distance) + &Rational::ONE;
        }
    }
}
