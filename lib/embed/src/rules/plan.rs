//! Compiles a left side to a list of steps, through which the matcher backtracks.
//!
//! Each step writes only registers of its own, so nothing has to be undone. Free parts come before
//! sums, and the variables of a sum are shared out last, when as many as possible are bound.

use std::collections::VecDeque;

use super::rule::{Id, Part, Rule};
use crate::{Laws, Operator};

pub(super) type Register = usize;

/// Where a match holds the value of a variable.
#[derive(Clone, Copy)]
pub(super) enum Place {
    Register(usize),
    /// The datum at a position of the term in a register.
    Datum(usize, usize),
}

impl Place {
    pub fn register(self) -> usize {
        let (Self::Register(register) | Self::Datum(register, _)) = self;
        register
    }
}

#[derive(Clone)]
pub(super) enum Constant {
    Integer(i128),
    Word(String, crate::view::DatumType),
}

#[derive(Clone)]
pub(super) enum Step {
    /// Checks the operator, and loads the children from `first` on. Those of a commutative one come in both orders.
    Open {
        source: Register,
        operator: usize,
        first: Register,
        arity: usize,
        swaps: bool,
    },
    DatumIs {
        source: Register,
        position: usize,
        constant: Constant,
    },
    SameDatum([(Register, usize); 2]),
    Same([Register; 2]),
    /// Checks the operator, and makes the operands a pool. There must be `least` or more; with `is_exact` no more.
    Flatten {
        source: Register,
        operator: usize,
        pool: usize,
        least: usize,
        is_exact: bool,
    },
    /// Takes any one operand that has this operator.
    Pick {
        pool: usize,
        operator: usize,
        target: Register,
    },
    /// Takes the operands of a value.
    Remove {
        pool: usize,
        source: Register,
    },
    /// Takes some operands, each of which has `copies` equal ones, itself included.
    Share {
        pool: usize,
        copies: usize,
        target: Register,
    },
    /// Takes the first operands that are left: `least` or more, up to `most`, and leaves at least `after`.
    Span {
        pool: usize,
        least: usize,
        most: usize,
        after: usize,
        target: Register,
    },
    /// Takes all that is left, which is at least `least`.
    Rest {
        pool: usize,
        least: usize,
        target: Register,
    },
    Empty {
        pool: usize,
    },
}

#[derive(Clone, Default)]
pub(super) struct Plan {
    pub steps: Vec<Step>,
    pub registers: usize,
    pub pools: usize,
    /// By variable.
    pub places: Vec<Place>,
    /// The operands of the subject before and after the redex.
    pub context: [Option<Register>; 2],
}

struct Planner<'a> {
    operators: &'a [Operator],
    rule: &'a Rule,
    plan: Plan,
    places: Vec<Option<Place>>,
    /// The associative parts that wait for the free ones.
    associative: VecDeque<(Id, Register)>,
    /// Each pool with its variables, and whether it is that of the root.
    unshared: Vec<(usize, Vec<usize>, bool)>,
}

impl Plan {
    pub fn new(operators: &[Operator], rule: &Rule) -> Self {
        let (plan, places) = (Self { registers: 1, ..Self::default() }, vec![None; rule.variables.len()]);
        let mut planner = Planner { operators, rule, plan, places, associative: VecDeque::new(), unshared: Vec::new() };
        planner.part(rule.left, 0);
        while let Some((part, source)) = planner.associative.pop_front() {
            planner.associative(part, source);
        }
        while let Some((pool, variables, is_root)) = planner.unshared.pop() {
            planner.share_out(pool, variables, is_root);
        }
        Self { places: planner.places.into_iter().flatten().collect(), ..planner.plan }
    }
}

impl Planner<'_> {
    fn registers(&mut self, count: usize) -> Register {
        self.plan.registers += count;
        self.plan.registers - count
    }

    fn bind(&mut self, variable: usize, place: Place) {
        match (self.places[variable], place) {
            (None, _) => self.places[variable] = Some(place),
            (Some(Place::Datum(a, i)), Place::Datum(b, j)) => self.plan.steps.push(Step::SameDatum([(a, i), (b, j)])),
            (Some(first), _) => self.plan.steps.push(Step::Same([first.register(), place.register()])),
        }
    }

    fn part(&mut self, part: Id, source: Register) {
        let (operator, data, children) = match &self.rule.parts[part] {
            Part::Node { operator, .. } if self.operators[*operator].is_associative() => {
                return self.associative.push_back((part, source));
            }
            Part::Node { operator, data, children } => (*operator, data, children),
            Part::Variable(variable) => return self.bind(*variable, Place::Register(source)),
            _ => unreachable!("a datum is part of its node"),
        };
        let (first, swaps) = (self.registers(children.len()), self.operators[operator].laws == Laws::Commutative);
        self.plan.steps.push(Step::Open { source, operator, first, arity: children.len(), swaps });
        for (position, &(datum, kind)) in data.iter().enumerate() {
            let constant = match &self.rule.parts[datum] {
                Part::Variable(variable) => {
                    self.bind(*variable, Place::Datum(source, position));
                    continue;
                }
                Part::Integer(value) => Constant::Integer(*value),
                Part::Word(word) => Constant::Word(word.clone(), kind),
                _ => unreachable!("a left side computes nothing"),
            };
            self.plan.steps.push(Step::DatumIs { source, position, constant });
        }
        (first..).zip(children).for_each(|(register, &child)| self.part(child, register));
    }

    fn associative(&mut self, part: Id, source: Register) {
        let Part::Node { operator, ref children, .. } = self.rule.parts[part] else { return };
        let variable =
            |&child: &Id| if let Part::Variable(variable) = self.rule.parts[child] { Some(variable) } else { None };
        let (variables, pool, is_root) =
            (Vec::from_iter(children.iter().filter_map(variable)), self.plan.pools, source == 0);
        self.plan.pools += 1;
        let is_exact = variables.is_empty() && !is_root;
        self.plan.steps.push(Step::Flatten { source, operator, pool, least: children.len(), is_exact });
        if self.operators[operator].laws == Laws::List {
            return self.list(pool, children, is_root);
        }
        for &child in children {
            if let Part::Node { operator, .. } = self.rule.parts[child] {
                let target = self.registers(1);
                self.plan.steps.push(Step::Pick { pool, operator, target });
                self.part(child, target);
            }
        }
        self.unshared.push((pool, variables, is_root));
    }

    fn list(&mut self, pool: usize, children: &[Id], is_root: bool) {
        if is_root {
            let target = self.registers(1);
            self.plan.steps.push(Step::Span { pool, least: 0, most: usize::MAX, after: children.len(), target });
            self.plan.context[0] = Some(target);
        }
        for (position, &child) in children.iter().enumerate() {
            let (target, after) = (self.registers(1), children.len() - position - 1);
            let most = if let Part::Variable(_) = self.rule.parts[child] { usize::MAX } else { 1 };
            if (after, most, is_root) == (0, usize::MAX, false) {
                self.plan.steps.push(Step::Rest { pool, least: 1, target });
                return self.part(child, target);
            }
            self.plan.steps.push(Step::Span { pool, least: 1, most, after, target });
            self.part(child, target);
        }
        self.finish(pool, is_root);
    }

    fn finish(&mut self, pool: usize, has_context: bool) {
        if !has_context {
            return self.plan.steps.push(Step::Empty { pool });
        }
        let target = self.registers(1);
        self.plan.steps.push(Step::Rest { pool, least: 0, target });
        self.plan.context[1] = Some(target);
    }

    fn share_out(&mut self, pool: usize, mut variables: Vec<usize>, is_root: bool) {
        let copies = |all: &[usize], variable| all.iter().filter(|&&other| other == variable).count();
        let all = variables.clone();
        variables.sort_by_key(|&variable| {
            (self.places[variable].is_none(), std::cmp::Reverse(copies(&all, variable)), variable)
        });
        for (position, &variable) in variables.iter().enumerate() {
            if let Some(place) = self.places[variable] {
                self.plan.steps.push(Step::Remove { pool, source: place.register() });
                continue;
            }
            let target = self.registers(1);
            self.places[variable] = Some(Place::Register(target));
            // A variable that nothing else constrains can take the context too.
            let is_compared = |side: &Id| matches!(self.rule.parts[*side], Part::Variable(own) if own == variable);
            let is_constrained = self.rule.conditions.iter().any(|condition| condition.sides.iter().any(is_compared))
                || self.unshared.iter().any(|other| other.1.contains(&variable));
            if position + 1 == variables.len() && !(is_root && is_constrained) {
                return self.plan.steps.push(Step::Rest { pool, least: 1, target });
            }
            self.plan.steps.push(Step::Share { pool, copies: copies(&all, variable), target });
        }
        self.finish(pool, is_root);
    }
}
