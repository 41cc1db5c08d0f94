//! The incremental simplex of Dutertre and de Moura, exact, with integers in its rows.
//!
//! Invariant: the values satisfy all rows, and the bounds of each variable that is not basic.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::{Integer, Rational};

/// A variable, by its position.
pub type Variable = u32;
/// A sum of multiples of variables, which are in increasing order.
pub type Form = Vec<(Variable, Integer)>;

/// A number, and a multiple of an infinitesimal for strict bounds.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Value(pub Rational, pub Rational);

impl Value {
    /// The number 0.
    pub const ZERO: Self = Self(Rational::ZERO, Rational::ZERO);

    #[inline]
    fn add_multiple(&mut self, factor: &Rational, other: &Self) {
        for (own, other) in [(&mut self.0, &other.0), (&mut self.1, &other.1)] {
            if !other.is_zero() {
                *own = if factor.is_one() { &*own + other } else { &*own + &(factor * other) };
            }
        }
    }
}

/// Which of a variable's two bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// From below.
    Lower,
    /// From above.
    Upper,
}

impl Side {
    /// The other one if `is_flipped`.
    #[inline]
    pub fn flipped(self, is_flipped: bool) -> Self {
        if (self == Self::Lower) == is_flipped { Self::Upper } else { Self::Lower }
    }

    /// Whether a value is strictly inside a bound on this side.
    #[inline]
    fn has_room(self, value: &Value, bound: &Value) -> bool {
        if self == Self::Lower { value > bound } else { value < bound }
    }
}

/// `scale * basic = form`, with a positive scale.
#[derive(Clone)]
pub struct Row {
    /// No form has it.
    pub basic: Variable,
    /// Its coefficient.
    pub scale: Integer,
    /// Over variables that are not basic.
    pub form: Form,
}

impl Row {
    fn place(&self, variable: Variable) -> usize {
        self.form
            .binary_search_by_key(&variable, |entry| entry.0)
            .expect("a column lists the rows that have its variable")
    }
}

#[derive(Clone)]
struct Column<R> {
    value: Value,
    bounds: [Option<(Value, R)>; 2],
    row: Option<u32>,
    /// The rows whose forms have it.
    uses: Vec<u32>,
    is_suspect: bool,
}

/// Rows and bounds. Each bound has a reason of type `R`.
#[derive(Clone)]
pub struct Simplex<R> {
    rows: Vec<Row>,
    columns: Vec<Column<R>>,
    /// Among them are all variables that break a bound.
    suspects: BinaryHeap<Reverse<Variable>>,
    trail: Vec<Replaced<R>>,
    spare: Form,
    work: usize,
}

type Replaced<R> = (Variable, Side, Option<(Value, R)>);

impl<R> Default for Simplex<R> {
    fn default() -> Self {
        Self {
            rows: Vec::new(),
            columns: Vec::new(),
            suspects: BinaryHeap::new(),
            trail: Vec::new(),
            spare: Vec::new(),
            work: 0,
        }
    }
}

impl<R: Copy> Simplex<R> {
    /// A new variable with no bounds.
    pub fn variable(&mut self) -> Variable {
        self.columns.push(Column {
            value: Value::ZERO,
            bounds: [None, None],
            row: None,
            uses: Vec::new(),
            is_suspect: false,
        });
        (self.columns.len() - 1) as Variable
    }

    /// A new variable that equals a form.
    pub fn define(&mut self, form: &Form) -> Variable {
        let (basic, id) = (self.variable(), self.rows.len() as u32);
        for (variable, coefficient) in form {
            let value = self.value(*variable).clone();
            self.columns[basic as usize].value.add_multiple(&coefficient.into(), &value);
            self.columns[*variable as usize].uses.push(id);
        }
        self.rows.push(Row { basic, scale: Integer::ONE, form: form.clone() });
        self.columns[basic as usize].row = Some(id);
        for &(variable, _) in form {
            if let Some(source) = self.columns[variable as usize].row {
                self.substitute(id, source);
                self.columns[variable as usize].uses.clear();
            }
        }
        basic
    }

    /// The present value.
    #[inline]
    pub fn value(&self, variable: Variable) -> &Value {
        &self.columns[variable as usize].value
    }

    /// The tightest bound on one side, and its reason.
    #[inline]
    pub fn bound(&self, variable: Variable, side: Side) -> Option<&(Value, R)> {
        self.columns[variable as usize].bounds[side as usize].as_ref()
    }

    /// The row of a basic variable.
    pub fn row(&self, variable: Variable) -> Option<&Row> {
        self.columns[variable as usize].row.map(|id| &self.rows[id as usize])
    }

    /// A state of the bounds to return to.
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Takes back the bounds since a mark. The values stay.
    pub fn undo(&mut self, mark: usize) {
        for (variable, side, old) in self.trail.drain(mark..).rev() {
            self.columns[variable as usize].bounds[side as usize] = old;
        }
    }

    /// The same rows with no bounds, at 0.
    pub fn unbounded<S: Copy>(&self) -> Simplex<S> {
        let blank = |own: &Column<R>| Column {
            value: Value::ZERO,
            bounds: [None, None],
            row: own.row,
            uses: own.uses.clone(),
            is_suspect: false,
        };
        Simplex { rows: self.rows.clone(), columns: self.columns.iter().map(blank).collect(), ..Simplex::default() }
    }

    /// Adds a bound, or returns the reason of the opposite one that it contradicts.
    pub fn restrict(&mut self, variable: Variable, side: Side, bound: &Value, reason: R) -> Result<(), R> {
        if self.bound(variable, side).is_some_and(|old| !side.has_room(bound, &old.0)) {
            return Ok(());
        }
        if let Some(opposite) = self.bound(variable, side.flipped(true)).filter(|own| side.has_room(bound, &own.0)) {
            return Err(opposite.1);
        }
        let column = &mut self.columns[variable as usize];
        self.trail.push((variable, side, column.bounds[side as usize].replace((bound.clone(), reason))));
        match (side.has_room(bound, &column.value), column.row) {
            (false, _) => {}
            (true, Some(_)) => self.suspect(variable),
            (true, None) => {
                let mut change = bound.clone();
                change.add_multiple(&Rational::MINUS_ONE, &column.value);
                self.shift(variable, &change);
            }
        }
        Ok(())
    }

    #[inline]
    fn suspect(&mut self, variable: Variable) {
        if !self.columns[variable as usize].is_suspect && self.broken(variable).is_some() {
            self.columns[variable as usize].is_suspect = true;
            self.suspects.push(Reverse(variable));
        }
    }

    #[inline]
    fn broken(&self, variable: Variable) -> Option<Side> {
        let is_broken =
            |&side: &Side| self.bound(variable, side).is_some_and(|own| side.has_room(&own.0, self.value(variable)));
        [Side::Lower, Side::Upper].into_iter().find(is_broken)
    }

    /// Moves a variable that is not basic.
    fn shift(&mut self, variable: Variable, change: &Value) {
        self.columns[variable as usize].value.add_multiple(&Rational::ONE, change);
        let uses = std::mem::take(&mut self.columns[variable as usize].uses);
        self.work += uses.len();
        for &id in &uses {
            let row = &self.rows[id as usize];
            self.columns[row.basic as usize]
                .value
                .add_multiple(&Rational::ratio(&row.form[row.place(variable)].1, &row.scale), change);
            self.suspect(row.basic);
        }
        self.columns[variable as usize].uses = uses;
    }

    /// Moves a variable that is not basic by a whole number, unless that breaks a bound or moves another by a fraction.
    pub fn nudge(&mut self, variable: Variable, distance: &Rational) -> bool {
        let fits = |own: Variable, change: Rational| {
            let value = Value(&self.value(own).0 + &change, self.value(own).1.clone());
            change.is_integer()
                && [Side::Lower, Side::Upper]
                    .into_iter()
                    .all(|side| self.bound(own, side).is_none_or(|bound| !side.has_room(&bound.0, &value)))
        };
        let follows =
            |row: &Row| fits(row.basic, distance * &Rational::ratio(&row.form[row.place(variable)].1, &row.scale));
        let is_free = fits(variable, distance.clone())
            && self.columns[variable as usize].uses.iter().all(|&id| follows(&self.rows[id as usize]));
        if is_free {
            self.shift(variable, &Value(distance.clone(), Rational::ZERO));
        }
        is_free
    }

    /// Replaces the basic variable of one row in another, and leaves that variable's uses to the caller.
    fn substitute(&mut self, id: u32, source: u32) {
        let [target, source] = self.rows.get_disjoint_mut([id as usize, source as usize]).expect("the rows differ");
        let coefficient = target.form.remove(target.place(source.basic)).1;
        let common = coefficient.gcd(&source.scale);
        let (own_factor, factor) = (source.scale.quotient(&common), coefficient.quotient(&common));
        let (mut sum, mut others) = (std::mem::take(&mut self.spare), source.form.iter().peekable());
        self.work += (target.form.len() + source.form.len()) * (1 + source.scale.bits() as usize / 16) / 2;
        let introduce = |columns: &mut [Column<R>], (variable, other): &(Variable, Integer)| {
            columns[*variable as usize].uses.push(id);
            (*variable, other * &factor)
        };
        for (variable, own) in target.form.drain(..) {
            while let Some(entry) = others.next_if(|other| other.0 < variable) {
                sum.push(introduce(&mut self.columns, entry));
            }
            let total = match others.next_if(|other| other.0 == variable) {
                Some((_, other)) => own.combine(&own_factor, other, &factor),
                None if own_factor.is_one() => own,
                None => &own * &own_factor,
            };
            if total.is_zero() {
                let uses = &mut self.columns[variable as usize].uses;
                uses.swap_remove(
                    uses.iter().position(|&own| own == id).expect("a column lists the rows that have its variable"),
                );
            } else {
                sum.push((variable, total));
            }
        }
        sum.extend(others.map(|entry| introduce(&mut self.columns, entry)));
        target.scale = &target.scale * &own_factor;
        if let Some(divisor) =
            sum.iter().try_fold(target.scale.clone(), |divisor, own| (!divisor.is_one()).then(|| divisor.gcd(&own.1)))
        {
            sum.iter_mut()
                .map(|own| &mut own.1)
                .chain([&mut target.scale])
                .for_each(|own| *own = own.quotient(&divisor));
        }
        self.spare = std::mem::replace(&mut target.form, sum);
    }

    fn pivot(&mut self, id: u32, entering: Variable) {
        let row = &mut self.rows[id as usize];
        let (coefficient, leaving) =
            (row.form.remove(row.place(entering)).1, std::mem::replace(&mut row.basic, entering));
        row.form.insert(row.form.partition_point(|entry| entry.0 < leaving), (leaving, -&row.scale));
        if coefficient.is_negative() {
            row.scale = -&coefficient;
        } else {
            row.scale = coefficient;
            row.form.iter_mut().for_each(|entry| entry.1 = -&entry.1);
        }
        (self.columns[leaving as usize].row, self.columns[entering as usize].row) = (None, Some(id));
        self.columns[leaving as usize].uses.push(id);
        for other in std::mem::take(&mut self.columns[entering as usize].uses).into_iter().filter(|&other| other != id)
        {
            self.substitute(other, id);
        }
    }

    /// Finds values within all bounds, or the reasons of bounds that have a positive combination which is absurd.
    pub fn check<E>(&mut self, mut tick: impl FnMut(usize) -> Result<(), E>) -> Result<Option<Vec<R>>, E> {
        let mut pivots = 0;
        while let Some(&Reverse(basic)) = self.suspects.peek() {
            tick(std::mem::take(&mut self.work))?;
            let (Some(side), Some(id)) = (self.broken(basic), self.columns[basic as usize].row) else {
                self.columns[basic as usize].is_suspect = false;
                self.suspects.pop();
                continue;
            };
            let row = &self.rows[id as usize];
            let obstacle = |(variable, coefficient): &(Variable, Integer)| {
                let side = side.flipped(!coefficient.is_negative());
                self.bound(*variable, side).filter(|own| !side.has_room(self.value(*variable), &own.0)).map(|own| own.1)
            };
            let (mut movable, (bound, reason)) = (
                row.form.iter().filter(|entry| obstacle(entry).is_none()),
                self.bound(basic, side).expect("it is broken"),
            );
            let cost = |entry: &&(Variable, Integer)| {
                let column = &self.columns[entry.0 as usize];
                (column.bounds.iter().any(Option::is_some), column.uses.len())
            };
            // Bland's rule is slow, but cannot cycle.
            let entering = if pivots > 200 + self.rows.len() { movable.next() } else { movable.min_by_key(cost) };
            let Some((entering, coefficient)) = entering else {
                return Ok(Some(row.form.iter().filter_map(obstacle).chain([*reason]).collect()));
            };
            let (mut distance, mut change, entering) = (bound.clone(), Value::ZERO, *entering);
            distance.add_multiple(&Rational::MINUS_ONE, self.value(basic));
            change.add_multiple(&Rational::ratio(&row.scale, coefficient), &distance);
            self.shift(entering, &change);
            self.pivot(id, entering);
            self.suspect(entering);
            pivots += 1;
        }
        Ok(None)
    }

    /// The values, with a number for the infinitesimal that keeps all bounds.
    pub fn solution(&self) -> Vec<Rational> {
        let mut small = Rational::ONE;
        for column in &self.columns {
            for (bound, _) in column.bounds.iter().flatten() {
                let crossing = (&column.value.0 - &bound.0).checked_div(&(&bound.1 - &column.value.1));
                small = crossing.filter(|own| *own > Rational::ZERO && *own < small).unwrap_or(small);
            }
        }
        self.columns.iter().map(|column| &column.value.0 + &(&column.value.1 * &small)).collect()
    }
}
