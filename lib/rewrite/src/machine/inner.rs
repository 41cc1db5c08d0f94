//! The inner loop: the instructions on free symbols, with the machine's state in local variables.

use super::heap::{LINK, Value};
use super::{Exit, Machine, Next};
use crate::code::{Address, EVALUATED, HALT, List, Op};

#[inline(always)]
fn unpack(registers: &mut [Value], words: &[u32], node: Value, fields: u32, arity: u32) {
    let (node, fields, arity) = (node as usize + 1, fields as usize, arity as usize);
    match arity {
        0 => {}
        1 => registers[fields] = words[node],
        2 => registers[fields..fields + 2].copy_from_slice(&words[node..node + 2]),
        _ => registers[fields..fields + arity].copy_from_slice(&words[node..node + arity]),
    }
}

/// Moves arguments to the first registers, all at once.
#[inline(always)]
fn pass(registers: &mut [Value], stack: &mut Vec<u32>, arguments: &[u32]) {
    let value = |register: u32| registers[register as usize];
    match *arguments {
        [a] => registers[0] = value(a),
        [a, b] => [registers[1], registers[0]] = [value(b), value(a)],
        [a, b, c] => [registers[2], registers[1], registers[0]] = [value(c), value(b), value(a)],
        _ => {
            let base = stack.len();
            stack.extend(arguments.iter().map(|&register| value(register)));
            registers[..arguments.len()].copy_from_slice(&stack[base..]);
            stack.truncate(base);
        }
    }
}

impl Machine<'_> {
    /// Runs from `counter` until it needs help, or with `ONCE` up to the next call or return.
    #[inline(never)]
    pub(super) fn interpret<const ONCE: bool>(&mut self, counter: Address) -> Exit {
        let mut result = self.registers[0];
        let (ops, lists) = (&self.program.ops[..], &self.program.lists[..]);
        let list = |list: List| &lists[list.start as usize..list.start as usize + list.length as usize];
        let (registers, words, mut stack) =
            (&mut self.registers[..], &mut self.heap.words[..], std::mem::take(&mut self.stack));
        let (mut counter, mut top, limit) = (counter as usize, self.heap.top, self.heap.limit);
        let (mut steps, mut settled, mut fuel) = (0, self.settled, self.fuel);
        let exit = loop {
            // Tests come in runs, and a loop of their own predicts better than the shared jump.
            while let Op::Test { value, header, fields, arity, otherwise } = ops[counter] {
                let node = registers[value as usize];
                if words[node as usize] == header {
                    unpack(registers, words, node, fields, arity);
                    counter += 1;
                } else {
                    counter = otherwise as usize;
                }
            }
            counter += 1;
            match ops[counter - 1] {
                Op::Switch { value, first, table, otherwise } => {
                    let case = words[registers[value as usize] as usize].wrapping_sub(first);
                    counter = list(table).get(case as usize).copied().unwrap_or(otherwise) as usize;
                }
                Op::Unpack { value, fields, arity } => {
                    unpack(registers, words, registers[value as usize], fields, arity)
                }
                Op::Goto(target) => counter = target as usize,
                Op::Constant { target, header } => registers[target as usize] = header,
                Op::Build { target, header, arguments } => {
                    let value = |register: u32| registers[register as usize];
                    match *list(arguments) {
                        [a] => words[top..top + 2].copy_from_slice(&[header, value(a)]),
                        [a, b] => words[top..top + 3].copy_from_slice(&[header, value(a), value(b)]),
                        ref all => {
                            words[top] = header;
                            words[top + 1..][..all.len()].iter_mut().zip(all).for_each(|(field, &a)| *field = value(a));
                        }
                    }
                    registers[target as usize] = top as Value;
                    top += 1 + arguments.length as usize;
                }
                Op::Call { function, arguments, saved } => {
                    list(saved).iter().for_each(|&register| stack.push(registers[register as usize]));
                    stack.push(LINK | counter as Address);
                    pass(registers, &mut stack, list(arguments));
                    (counter, fuel) = (function as usize, fuel - 1);
                    if ONCE || fuel == 0 || top > limit {
                        break Exit::Next(Next::Enter(function, arguments.length as usize));
                    }
                }
                Op::TailCall { function, arguments, steps: fired } => {
                    pass(registers, &mut stack, list(arguments));
                    (counter, fuel, steps) = (function as usize, fuel - 1, steps + u64::from(fired));
                    if ONCE || fuel == 0 || top > limit {
                        break Exit::Next(Next::Enter(function, arguments.length as usize));
                    }
                }
                Op::Return { value, steps: fired } => {
                    (result, steps) = (registers[value as usize], steps + u64::from(fired));
                    if ONCE || top > limit {
                        break Exit::Next(Next::Return(result));
                    }
                    counter = (stack.pop().expect("the stack ends in a halt") & !LINK) as usize;
                }
                Op::Resume { target, saved } => {
                    for &register in list(saved).iter().rev() {
                        registers[register as usize] = stack.pop().expect("a call has saved it");
                    }
                    settled = settled.min(stack.len());
                    registers[target as usize] = result;
                }
                _ => {
                    if (EVALUATED..=HALT).contains(&(counter as Address - 1)) {
                        registers[0] = result;
                    }
                    break Exit::Rare(counter as Address - 1);
                }
            }
        };
        (self.stack, self.heap.top, self.settled) = (stack, top, settled);
        self.steps += steps;
        self.fuel = fuel;
        exit
    }
}
