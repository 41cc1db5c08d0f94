//! The instructions that need the term bank.

use eqkit_term::{Stop, Substitution, Symbol, Term};
use smallvec::SmallVec;

use super::heap::{LINK, Value, draft};
use super::{Machine, Next};
use crate::code::{Address, EVALUATED, HALT, List, MEMORIZE, Op};
use crate::{Relation, position, stuck_text};

impl Machine<'_> {
    /// Runs an instruction, and returns where it jumps to, if it does.
    pub(super) fn branch(&mut self, op: Op) -> Result<Option<Address>, Stop> {
        let (holds, otherwise) = match op {
            Op::Is { value, term, otherwise } => {
                (self.heap.is(self.terms, self.registers[value as usize], term)?, otherwise)
            }
            Op::Compare { left, right, relation, holds, otherwise } => {
                let (left, right) = (self.registers[left as usize], self.registers[right as usize]);
                let answer = match relation {
                    Relation::Equal => Some(left == right || self.heap.equal(self.terms, left, right)?),
                    Relation::Less => self.is_less(left, right)?,
                };
                (answer == Some(holds), otherwise)
            }
            Op::Calculate { target, calculation, arguments, otherwise } => {
                let value = self.calculate(&self.program.calculations[calculation as usize], arguments)?;
                (value.map(|value| self.registers[target as usize] = value).is_some(), otherwise)
            }
            Op::NextMatch { plan, outputs, otherwise, .. } => (self.next_match(plan, outputs)?, otherwise),
            Op::Select { value, selection, start, table } => {
                let first = self.select(&self.program.selections[selection as usize], value, start)?;
                (false, self.program.list(table)[first as usize])
            }
            _ => return self.load(op).map(|()| None),
        };
        Ok((!holds).then_some(otherwise))
    }

    fn load(&mut self, op: Op) -> Result<(), Stop> {
        match op {
            Op::Ground { target, slot } => {
                let node = &mut self.grounds[slot as usize];
                if *node == LINK {
                    *node = self.heap.import(self.terms, self.program.grounds[slot as usize])?;
                }
                self.registers[target as usize] = *node;
            }
            Op::Canonize { target, template, arguments } => {
                self.registers[target as usize] = self.canonize(template, arguments)?;
            }
            Op::Draft { target, symbol, arguments } => {
                let arguments = self.export(arguments)?;
                self.registers[target as usize] = draft(self.terms.apply(symbol, &arguments)?);
            }
            Op::Suspend { target, conditional, values } => {
                self.registers[target as usize] = self.suspend(conditional, values)?;
            }
            Op::BeginMatch { plan, inputs } => self.begin_match(plan, inputs)?,
            Op::EndMatch => drop(self.searches.pop()),
            Op::Trace { step, values } => self.trace(step, values)?,
            Op::Inspect { value, suspicion } if self.retained.stuck.is_none() => {
                let side = self.heap.export(self.terms, self.registers[value as usize])?;
                self.retained.stuck = suspicion.is_confirmed(self.terms, side).then(|| stuck_text(self.terms, side));
            }
            Op::Inspect { .. } => {}
            Op::Count { rule, has_fired } => {
                let usage = &mut self.retained.usage[rule as usize];
                *(if has_fired { &mut usage.fired } else { &mut usage.tried }) += 1;
            }
            _ => unreachable!("the interpreter handles {op:?} itself"),
        }
        Ok(())
    }

    pub(super) fn export(&mut self, registers: List) -> Result<SmallVec<[Term; 8]>, Stop> {
        self.program.list(registers).iter().map(|&r| self.heap.export(self.terms, self.registers[r as usize])).collect()
    }

    /// The branches are instantiated and not evaluated, since a recursion in them need not end.
    fn suspend(&mut self, conditional: u32, values: List) -> Result<Value, Stop> {
        let ((term, variables), values) = (&self.program.conditionals[conditional as usize], self.export(values)?);
        let instance: Substitution = variables.iter().copied().zip(values[1..].iter().copied()).collect();
        let [yes, no] = [1, 2].map(|branch| self.terms.substitute(self.terms.arguments(*term)[branch], &instance));
        let stuck = self.terms.rebuild(*term, &[values[0], yes?, no?])?;
        self.heap.import(self.terms, stuck)
    }

    fn trace(&mut self, step: u32, values: List) -> Result<(), Stop> {
        let step = &self.program.traced[step as usize];
        let instance = step.variables.iter().copied().zip(self.export(values)?).collect();
        let (mut path, mut tasks) = (Some(Vec::new()), self.tasks.iter());
        self.terms.tick(self.stack.len())?;
        for address in self.stack.iter().filter(|&word| word & LINK != 0).map(|word| word & !LINK) {
            let task = (address == EVALUATED).then(|| tasks.next()).flatten();
            match (task, self.program.places.get(&address), &mut path) {
                (Some(&(parent, done)), _, Some(path)) => path.push(position::step(self.terms, parent, done - 1)),
                (_, Some(place), Some(path)) => path.extend(place),
                _ if address > HALT => path = None,
                _ => {}
            }
        }
        position::trace(self.terms, step.name.as_deref(), (step.left, step.right), &instance, path.as_deref())
    }

    pub(super) fn recall(&mut self, symbol: Symbol, arguments: List) -> Result<Option<Value>, Stop> {
        let arguments = self.export(arguments)?;
        let is_free = self.terms.signature.symbol(symbol).theory.is_none();
        let call = if is_free { self.terms.apply(symbol, &arguments)? } else { arguments[0] };
        if let Some(&normal) = self.retained.memo.get(&call) {
            return self.heap.import(self.terms, normal).map(Some);
        }
        self.stack.extend([draft(call), LINK | MEMORIZE]);
        Ok(None)
    }

    pub(super) fn memorize(&mut self, result: Value) -> Result<Next, Stop> {
        let (call, normal) = (self.pop_term(), self.heap.export(self.terms, result)?);
        self.retained.memo.insert(call, normal);
        Ok(Next::Return(result))
    }
}
