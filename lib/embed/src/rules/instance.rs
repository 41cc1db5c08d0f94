//! The conditions and the right side of a rule, under a match.

use super::matcher::Value;
use super::plan::{Place, Plan};
use super::rule::{Arithmetic, Condition, Id, Part, Rule};
use crate::view::DatumType;
use crate::{Datum, View, Work};

struct Context<'a, 'v, V: View> {
    view: &'a V,
    rule: &'v Rule,
    plan: &'v Plan,
    values: &'v [Value<'a, V::Term>],
}

enum Instruction<T> {
    Push(T),
    /// Replaces the last so many terms.
    Build(usize, Vec<Box<dyn Datum>>, usize),
}

/// A right side that no longer borrows the view, in postfix order.
pub(super) struct Instance<T>(Vec<Instruction<T>>);

pub(super) fn holds<'a, V: View>(
    view: &'a V,
    rule: &Rule,
    plan: &Plan,
    values: &[Value<'a, V::Term>],
    work: &mut Work,
) -> bool {
    let context = Context { view, rule, plan, values };
    rule.conditions.iter().all(|condition| context.condition(condition, work) == Some(true)) && !work.is_spent()
}

/// There is none if a computed integer has no value, or does not fit its field.
pub(super) fn of<'a, V: View>(
    view: &'a V,
    rule: &Rule,
    plan: &Plan,
    values: &[Value<'a, V::Term>],
) -> Option<Instance<V::Term>> {
    let [before, after] = plan.context.map(|register| register.map_or(&[][..], |register| values[register].as_slice()));
    let mut instance = Instance(before.iter().map(|&term| Instruction::Push(term.clone())).collect());
    Context { view, rule, plan, values }.term(rule.right, &mut instance)?;
    instance.0.extend(after.iter().map(|&term| Instruction::Push(term.clone())));
    if let (Part::Node { operator, .. }, count @ 1..) = (&rule.parts[rule.left], before.len() + after.len()) {
        instance.0.push(Instruction::Build(*operator, Vec::new(), count + 1));
    }
    Some(instance)
}

impl<'a, V: View> Context<'a, '_, V> {
    fn place(&self, part: Id) -> Option<Place> {
        if let Part::Variable(variable) = self.rule.parts[part] { Some(self.plan.places[variable]) } else { None }
    }

    fn bound_datum(&self, part: Id) -> Option<&'a dyn Datum> {
        let Place::Datum(register, position) = self.place(part)? else { return None };
        self.view.datum(self.values[register].as_slice()[0], position)
    }

    fn integer(&self, part: Id) -> Option<i128> {
        let (operation, [left, right]) = match self.rule.parts[part] {
            Part::Integer(value) => return Some(value),
            Part::Arithmetic(operation, operands) => (operation, operands),
            _ => return self.bound_datum(part)?.integer(),
        };
        let compute = match operation {
            Arithmetic::Add => i128::checked_add,
            Arithmetic::Subtract => i128::checked_sub,
            Arithmetic::Multiply => i128::checked_mul,
            Arithmetic::Quotient => i128::checked_div_euclid,
            Arithmetic::Remainder => i128::checked_rem_euclid,
        };
        compute(self.integer(left)?, self.integer(right)?)
    }

    fn datum(&self, part: Id, kind: DatumType) -> Option<Box<dyn Datum>> {
        match (&self.rule.parts[part], self.integer(part)) {
            (Part::Word(word), _) => (kind.from_text)(word),
            (_, Some(value)) => (kind.from_integer)(value),
            _ => self
                .bound_datum(part)
                .filter(|&own| std::any::Any::type_id(own) == (kind.id)())
                .map(|own| own.duplicate()),
        }
    }

    fn condition(&self, &Condition { relation, sides }: &Condition, work: &mut Work) -> Option<bool> {
        if let [Some(left), Some(right)] = sides.map(|side| self.integer(side)) {
            return Some(match relation {
                "=" => left == right,
                "!=" => left != right,
                "<" => left < right,
                "<=" => left <= right,
                ">" => left > right,
                _ => left >= right,
            });
        }
        let kind = sides.iter().find_map(|&side| match self.rule.parts[side] {
            Part::Variable(variable) => self.rule.variables[variable].datum,
            _ => None,
        });
        let is_equal = match kind {
            Some(kind) => self.datum(sides[0], kind)?.equals(&*self.datum(sides[1], kind)?),
            None => self.values[self.place(sides[0])?.register()].equals(
                &self.values[self.place(sides[1])?.register()],
                self.view,
                work,
            ),
        };
        matches!(relation, "=" | "!=").then_some(is_equal == (relation == "="))
    }

    fn term(&self, part: Id, instance: &mut Instance<V::Term>) -> Option<()> {
        if let Part::Node { operator, data, children } = &self.rule.parts[part] {
            children.iter().try_for_each(|&child| self.term(child, instance))?;
            let data = data.iter().map(|&(datum, kind)| self.datum(datum, kind)).collect::<Option<_>>()?;
            instance.0.push(Instruction::Build(*operator, data, children.len()));
            return Some(());
        }
        let value = &self.values[self.place(part)?.register()];
        instance.0.extend(value.as_slice().iter().map(|&term| Instruction::Push(term.clone())));
        if let Value::Many(operator, operands) = value {
            instance.0.push(Instruction::Build(*operator, Vec::new(), operands.len()));
        }
        Some(())
    }
}

impl<T> Instance<T> {
    pub fn build<V: View<Term = T>>(self, view: &mut V) -> T {
        let mut stack = Vec::new();
        for instruction in self.0 {
            let term = match instruction {
                Instruction::Push(term) => term,
                Instruction::Build(operator, data, count) => {
                    let (children, own) = (stack.drain(stack.len() - count..), V::OPERATORS[operator]);
                    if own.is_associative() && !own.is_variadic() {
                        children
                            .reduce(|sum, next| view.build(operator, Vec::new(), [sum, next].into_iter()))
                            .expect("a sum has operands")
                    } else {
                        view.build(operator, data, children)
                    }
                }
            };
            stack.push(term);
        }
        stack.pop().expect("a right side is a term")
    }
}
