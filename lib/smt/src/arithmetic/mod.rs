//! Linear arithmetic: each atom is an upper bound on one variable of a simplex.

mod cuts;
mod integers;
mod projection;

use std::collections::BTreeMap;

use eqkit_arith::simplex::{Form, Side, Simplex, Value, Variable};
use eqkit_arith::{Integer, Rational, Ring};
use eqkit_sat::{Literal, Solver};
use eqkit_term::{Map, Set};

use self::integers::Branching;
use self::projection::primitive;

/// Multiples of variables, and a number.
#[derive(Clone)]
pub(crate) struct Linear(pub Vec<(Variable, Rational)>, pub Rational);

#[derive(Clone)]
struct Atom {
    variable: Variable,
    /// What the variable is at least if the atom fails, and at most if it holds.
    bounds: [Value; 2],
    /// If not, only branches and cuts have it, and a model need not agree with it.
    is_input: bool,
}

#[derive(Clone)]
struct Unknown {
    is_integer: bool,
    /// In the variables of terms. One of these is its own form.
    form: Form,
    atoms: BTreeMap<Value, Literal>,
}

#[derive(Clone, Default)]
pub(crate) struct Arithmetic {
    pub simplex: Simplex<Literal>,
    unknowns: Vec<Unknown>,
    slacks: Map<Form, Variable>,
    /// By propositional variable.
    atoms: Vec<Option<Atom>>,
    levels: Vec<usize>,
    branching: Branching,
    moves: i64,
    /// Whether some atom has both integers and rationals.
    is_mixed: bool,
}

impl Arithmetic {
    pub fn variable(&mut self, is_integer: bool) -> Variable {
        let variable = self.simplex.variable();
        self.unknowns.push(Unknown { is_integer, form: vec![(variable, Integer::ONE)], atoms: BTreeMap::new() });
        variable
    }

    fn is_integer(&self, variable: Variable) -> bool {
        self.unknowns[variable as usize].is_integer
    }

    /// The literal for `sum <= 0`.
    pub fn at_most_zero(&mut self, solver: &mut Solver, Linear(summands, constant): Linear, is_input: bool) -> Literal {
        let summands = Ring::Rationals.collect(summands);
        let Some((_, leading)) = summands.first() else { return (constant <= Rational::ZERO).into() };
        let (form, scale) = primitive(&summands);
        let bound = -&(&constant * &scale);
        let integer_count = form.iter().filter(|&&(variable, _)| self.is_integer(variable)).count();
        let is_integer = integer_count == form.len();
        self.is_mixed |= integer_count > 0 && !is_integer;
        let variable = match (&form[..], self.slacks.get(&form)) {
            (&[(variable, _)], _) | (_, Some(&variable)) => variable,
            _ => {
                self.unknowns.push(Unknown { is_integer, form: form.clone(), atoms: BTreeMap::new() });
                let slack = self.simplex.define(&form);
                *self.slacks.entry(form).or_insert(slack)
            }
        };
        let upper = match (leading.is_negative(), is_integer) {
            (false, false) => Value(bound, Rational::ZERO),
            (true, false) => Value(bound, Rational::MINUS_ONE),
            (false, true) => Value(bound.floor(), Rational::ZERO),
            (true, true) => Value(&Rational::MINUS_ONE - &(-&bound).floor(), Rational::ZERO),
        };
        self.atom(solver, variable, upper, is_input).signed(!leading.is_negative())
    }

    /// A new atom implies the next weaker one on its variable, and follows from the next stronger.
    fn atom(&mut self, solver: &mut Solver, variable: Variable, upper: Value, is_input: bool) -> Literal {
        let Unknown { is_integer, atoms, .. } = &mut self.unknowns[variable as usize];
        if let Some(&known) = atoms.get(&upper) {
            self.atoms[known.variable()].iter_mut().for_each(|atom| atom.is_input |= is_input);
            return known;
        }
        let literal = solver.variable();
        atoms.range(..&upper).next_back().into_iter().for_each(|(_, &stronger)| solver.add(&[!stronger, literal]));
        atoms.range(&upper..).next().into_iter().for_each(|(_, &weaker)| solver.add(&[!literal, weaker]));
        atoms.insert(upper.clone(), literal);
        let lower = if *is_integer {
            Value(&upper.0 + &Rational::ONE, Rational::ZERO)
        } else {
            Value(upper.0.clone(), &upper.1 + &Rational::ONE)
        };
        self.atoms.resize(literal.variable(), None);
        self.atoms.push(Some(Atom { variable, bounds: [lower, upper], is_input }));
        literal
    }

    /// Returns a conflict between two bounds.
    #[inline]
    pub fn assert(&mut self, literal: Literal) -> Option<Vec<Literal>> {
        let (atom, side) = (self.atoms.get(literal.variable())?.as_ref()?, Side::Lower.flipped(literal.is_positive()));
        self.simplex
            .restrict(atom.variable, side, &atom.bounds[side as usize], literal)
            .err()
            .map(|other| vec![literal, other])
    }

    /// An atom is decided in the way that needs no pivot.
    pub fn phase(&self, saved: Literal) -> Literal {
        let Some(Some(atom)) = self.atoms.get(saved.variable()) else { return saved };
        let value = self.simplex.value(atom.variable);
        match (*value >= atom.bounds[0], *value <= atom.bounds[1]) {
            (false, false) => saved,
            (_, holds) => saved.signed(saved.is_positive() == holds),
        }
    }

    /// Moves variables to values of their own where the bounds allow that, and returns whether one has moved.
    pub fn spread(&mut self, variables: impl Iterator<Item = Variable>) -> bool {
        let movers = |variable| {
            self.simplex.row(variable).map_or(vec![variable], |row| row.form.iter().map(|own| own.0).collect())
        };
        let mut movers = Vec::from_iter(Set::from_iter(variables).into_iter().flat_map(movers));
        movers.sort_unstable();
        movers.dedup();
        let mut has_moved = false;
        for variable in movers {
            // Squares have few differences in common.
            let distance = (self.moves % 4096 + 1).pow(2);
            if [distance, -distance].into_iter().any(|own| self.simplex.nudge(variable, &own.into())) {
                (has_moved, self.moves) = (true, self.moves + 1);
            }
        }
        has_moved
    }

    pub fn open_level(&mut self) {
        self.levels.push(self.simplex.mark());
    }

    pub fn backtrack(&mut self, level: usize) {
        if let Some(&mark) = self.levels.get(level) {
            self.simplex.undo(mark);
            self.levels.truncate(level);
        }
    }
}
