//! Runs a [`Plan`] on a term, and stops at each match.

use smallvec::{SmallVec, smallvec};

use super::plan::{Constant, Plan, Step};
use crate::equality::Numbering;
use crate::operands::{Few, flatten};
use crate::view::children;
use crate::{Laws, View, Work};

/// What a register holds.
pub(super) enum Value<'a, T> {
    One(&'a T),
    /// Operands of an associative operator. Only a context can have none.
    Many(usize, Vec<&'a T>),
}

impl<T> Clone for Value<'_, T> {
    fn clone(&self) -> Self {
        match self {
            Self::One(term) => Self::One(term),
            Self::Many(operator, operands) => Self::Many(*operator, operands.clone()),
        }
    }
}

impl<'a, T> Value<'a, T> {
    pub fn as_slice(&self) -> &[&'a T] {
        match self {
            Self::One(term) => std::slice::from_ref(term),
            Self::Many(_, operands) => operands,
        }
    }

    /// The operands that it adds to an application of `operator`, unless they are a sum of another.
    fn operands<V: View<Term = T>>(&self, view: &'a V, operator: usize, work: &mut Work) -> Option<Few<&'a T>> {
        let mut all = Few::new();
        match self {
            Self::Many(own, _) if *own != operator => return None,
            _ => flatten(view, operator, self.as_slice().iter().copied(), work, |operand, _| all.push(operand)),
        };
        Some(all)
    }

    pub fn equals<V: View<Term = T>>(&self, other: &Self, view: &'a V, work: &mut Work) -> bool {
        let operator = match (self, other) {
            (Self::One(left), Self::One(right)) => return view.equal(left, right, work),
            (Self::Many(operator, _), _) | (_, Self::Many(operator, _)) => *operator,
        };
        let (Some(left), Some(mut right)) = (self.operands(view, operator, work), other.operands(view, operator, work))
        else {
            return false;
        };
        if left.len() != right.len() || V::OPERATORS[operator].laws == Laws::List {
            return left.len() == right.len() && left.iter().zip(&right).all(|(a, b)| view.equal(a, b, work));
        }
        left.iter().all(|a| {
            right
                .iter()
                .position(|b| work.charge(1) && view.equal(a, b, work))
                .map(|found| right.swap_remove(found))
                .is_some()
        })
    }
}

/// Marks an operand that no step has taken.
const FREE: usize = usize::MAX;

struct Pool<'a, T> {
    operator: usize,
    /// Each with the step that has taken it.
    operands: Vec<(&'a T, usize)>,
    /// By operand, a number that equal ones share. It is computed when a step needs it.
    classes: Vec<usize>,
}

impl<'a, T> Pool<'a, T> {
    fn owned_by(&self, step: usize) -> impl Iterator<Item = usize> {
        (0..self.operands.len()).filter(move |&position| self.operands[position].1 == step)
    }

    fn release(&mut self, step: usize) {
        self.operands.iter_mut().filter(|operand| operand.1 == step).for_each(|operand| operand.1 = FREE);
    }

    fn value(&self, step: usize) -> Value<'a, T> {
        match Vec::from_iter(self.owned_by(step).map(|position| self.operands[position].0)) {
            only if only.len() == 1 => Value::One(only[0]),
            all => Value::Many(self.operator, all),
        }
    }

    /// Moves to the next subset for a variable that occurs `copies` times, by counting in a mixed radix:
    /// each class of equal operands is a digit, so no multiset comes twice.
    fn next_subset(&mut self, step: usize, copies: usize, work: &mut Work) -> bool {
        let mut passed = Few::new();
        for position in 0..self.operands.len() {
            let class = self.classes[position];
            if ![step, FREE].contains(&self.operands[position].1) || passed.contains(&class) {
                continue;
            }
            if !work.charge(1 + self.operands.len() / 8) {
                return false;
            }
            let members =
                |owner| self.owned_by(owner).filter(|&other| self.classes[other] == class).collect::<Few<_>>();
            let (own, free) = (members(step), members(FREE));
            if (own.len() + 1) * copies <= own.len() + free.len() {
                self.operands[free[0]].1 = step;
                return true;
            }
            own.into_iter().for_each(|other| self.operands[other].1 = FREE);
            passed.push(class);
        }
        false
    }
}

pub(super) struct Matcher<'a, V: View> {
    view: &'a V,
    steps: &'a [Step],
    pub values: SmallVec<[Value<'a, V::Term>; 24]>,
    /// By step, which alternative is next.
    choices: SmallVec<[u32; 32]>,
    pools: Vec<Pool<'a, V::Term>>,
    is_new: bool,
}

impl<'a, V: View> Matcher<'a, V> {
    #[inline]
    pub fn new(view: &'a V) -> Self {
        let (values, choices, pools) = Default::default();
        Self { view, steps: &[], values, choices, pools, is_new: true }
    }

    /// Begins a search, after one that has failed and so has taken back all its choices.
    #[inline]
    pub fn start(&mut self, plan: &'a Plan, term: &'a V::Term) {
        (self.steps, self.is_new) = (&plan.steps, true);
        (self.values.len()..plan.registers).for_each(|_| self.values.push(Value::One(term)));
        (self.choices.len()..plan.steps.len()).for_each(|_| self.choices.push(0));
        let new = |_| Pool { operator: 0, operands: Vec::new(), classes: Vec::new() };
        self.pools.extend((self.pools.len()..plan.pools).map(new));
    }

    /// Moves to the next match, or returns `false` if there is none.
    pub fn advance(&mut self, work: &mut Work) -> bool {
        let mut step = if std::mem::take(&mut self.is_new) { 0 } else { self.steps.len() - 1 };
        while work.charge(1) {
            let choice = self.choices[step] as usize;
            self.choices[step] = self.choices[step].saturating_add(1);
            if !self.attempt(step, choice, work) {
                self.choices[step] = 0;
                let Some(previous) = step.checked_sub(1) else { break };
                step = previous;
            } else if step + 1 < self.steps.len() {
                step += 1;
            } else {
                return !work.is_spent();
            }
        }
        false
    }

    /// Takes the alternative of a step with this number. When there is none, the step holds no operand.
    #[inline]
    fn attempt(&mut self, step: usize, choice: usize, work: &mut Work) -> bool {
        let (view, values) = (self.view, &mut self.values);
        let datum = |(source, position): (usize, usize)| view.datum(values[source].as_slice()[0], position);
        match self.steps[step] {
            Step::Open { source, operator, first, arity, swaps } => {
                let Value::One(term) = values[source] else { return false };
                if choice > 0 {
                    return swaps && choice == 1 && !values[first].equals(&values[first + 1], view, work) && {
                        values.swap(first, first + 1);
                        true
                    };
                }
                let load =
                    |position| view.child(term, position).map(|child| values[first + position] = Value::One(child));
                view.operator(term) == operator
                    && (0..arity).map_while(load).count() == arity
                    && view.child(term, arity).is_none()
            }
            Step::Pick { pool, operator, target } => {
                let pool = &mut self.pools[pool];
                let start = pool.owned_by(step).next().map_or(0, |previous| previous + 1);
                pool.release(step);
                let fits = |operand: &&mut (&V::Term, usize)| operand.1 == FREE && view.operator(operand.0) == operator;
                work.charge(pool.operands.len() / 8);
                let found = pool.operands[start..].iter_mut().find(fits);
                found.map(|operand| (values[target], operand.1) = (Value::One(operand.0), step)).is_some()
            }
            Step::Share { pool, copies, target } => {
                let pool = &mut self.pools[pool];
                if pool.classes.is_empty() {
                    let mut numbering = Numbering::new(view);
                    pool.classes =
                        pool.operands.iter().map(|operand| numbering.number(operand.0, work).unwrap_or(0)).collect();
                }
                let has_next = pool.next_subset(step, copies, work);
                values[target] = pool.value(step);
                has_next
            }
            Step::Span { pool, least, most, after, target } => {
                let pool = &mut self.pools[pool];
                pool.release(step);
                let (free, length) = (pool.owned_by(FREE).count(), least + choice);
                let start = pool.operands.len() - free;
                work.charge(pool.operands.len() / 8);
                length <= most && length + after <= free && {
                    pool.operands[start..start + length].iter_mut().for_each(|operand| operand.1 = step);
                    values[target] = pool.value(step);
                    true
                }
            }
            Step::Remove { pool, source } => {
                let (pool, value) = (&mut self.pools[pool], &values[source]);
                let is_taken = choice == 0 && Self::remove(view, pool, value, step, work);
                if !is_taken {
                    pool.release(step);
                }
                is_taken
            }
            _ if choice > 0 => false,
            Step::DatumIs { source, position, ref constant } => {
                datum((source, position)).is_some_and(|own| match constant {
                    Constant::Integer(value) => own.integer() == Some(*value),
                    Constant::Word(word, kind) => own.is_written(word, *kind),
                })
            }
            Step::SameDatum(places) => datum(places[0]).zip(datum(places[1])).is_some_and(|(a, b)| a.equals(b)),
            Step::Same([first, second]) => values[first].equals(&values[second], view, work),
            Step::Flatten { source, operator, pool, least, is_exact } => {
                let (Value::One(term), pool) = (&values[source], &mut self.pools[pool]) else { return false };
                pool.operator = operator;
                pool.operands.clear();
                pool.classes.clear();
                view.operator(term) == operator
                    && flatten(view, operator, children(view, term), work, |operand, _| {
                        pool.operands.push((operand, FREE))
                    })
                    && (pool.operands.len() == least || (pool.operands.len() > least && !is_exact))
            }
            Step::Rest { pool, least, target } => {
                values[target] = self.pools[pool].value(FREE);
                work.charge(self.pools[pool].operands.len() / 8) && values[target].as_slice().len() >= least
            }
            Step::Empty { pool } => self.pools[pool].owned_by(FREE).next().is_none(),
        }
    }

    fn remove(
        view: &'a V,
        pool: &mut Pool<'a, V::Term>,
        value: &Value<'a, V::Term>,
        step: usize,
        work: &mut Work,
    ) -> bool {
        // A sum of another operator is one operand.
        let wanted: Few<Value<'a, V::Term>> = match value.operands(view, pool.operator, work) {
            Some(operands) => operands.into_iter().map(Value::One).collect(),
            None => smallvec![value.clone()],
        };
        wanted.iter().all(|wanted| {
            let mut free = pool.operands.iter_mut().filter(|operand| operand.1 == FREE);
            let found = free.find(|operand| work.charge(1) && wanted.equals(&Value::One(operand.0), view, work));
            found.map(|operand| operand.1 = step).is_some()
        })
    }
}
