//! Finds the registers that each call must save. They are also all that the collector keeps.

use std::collections::BTreeSet;
use std::ops::Range;

use eqkit_term::{Set, Stop, index};
use eqkit_theory::Terms;

use crate::code::{Address, Op, Program, Register};

#[derive(Default)]
pub(crate) struct Effect {
    reads: Vec<Register>,
    /// Written only on the way to the next instruction.
    writes: Range<Register>,
    pub jumps: Vec<Address>,
    pub falls_through: bool,
}

#[cfg(native)]
impl Effect {
    /// The instruction and its operands.
    pub fn size(&self) -> usize {
        1 + self.reads.len() + self.writes.len() + self.jumps.len() / 8
    }
}

pub(crate) fn effect(program: &Program, op: Op) -> Effect {
    let list = |list| program.list(list).to_vec();
    let step = |reads, first, count, jumps| Effect { reads, writes: first..first + count, jumps, falls_through: true };
    let leave = |reads, jumps| Effect { reads, jumps, ..Effect::default() };
    match op {
        Op::Test { value, fields, arity, otherwise, .. } => step(vec![value], fields, arity, vec![otherwise]),
        Op::Unpack { value, fields, arity } => step(vec![value], fields, arity, vec![]),
        Op::Is { value, otherwise, .. } => step(vec![value], 0, 0, vec![otherwise]),
        Op::Compare { left, right, otherwise, .. } => step(vec![left, right], 0, 0, vec![otherwise]),
        Op::Constant { target, .. } | Op::Ground { target, .. } | Op::Resume { target, .. } => {
            step(vec![], target, 1, vec![])
        }
        Op::Build { target, arguments, .. }
        | Op::Canonize { target, arguments, .. }
        | Op::Suspend { target, values: arguments, .. }
        | Op::Draft { target, arguments, .. } => step(list(arguments), target, 1, vec![]),
        Op::Calculate { target, arguments, otherwise, .. } => step(list(arguments), target, 1, vec![otherwise]),
        // The patterns that it skips would fail into the one that it jumps to.
        Op::Select { value, .. } => step(vec![value], 0, 0, vec![]),
        Op::Inspect { value, .. } => step(vec![value], 0, 0, vec![]),
        Op::Call { arguments: read, .. }
        | Op::Recall { arguments: read, .. }
        | Op::BeginMatch { inputs: read, .. }
        | Op::Trace { values: read, .. } => step(list(read), 0, 0, vec![]),
        Op::NextMatch { outputs, count, otherwise, .. } => step(vec![], outputs, count, vec![otherwise]),
        Op::EndMatch | Op::Count { .. } => step(vec![], 0, 0, vec![]),
        Op::Switch { value, table, otherwise, .. } => leave(vec![value], [list(table), vec![otherwise]].concat()),
        Op::Goto(target) => leave(vec![], vec![target]),
        Op::TailCall { arguments, .. } => leave(list(arguments), vec![]),
        Op::Return { value, .. } | Op::Settle { value } => leave(vec![value], vec![]),
        Op::Evaluate | Op::Evaluated | Op::Remember | Op::Memorize | Op::Halt => Effect::default(),
    }
}

/// Turns the registers that are in use after an instruction into those before it.
fn step_back(program: &Program, op: Op, live: &mut BTreeSet<Register>, at_resume: impl FnOnce(&BTreeSet<Register>)) {
    let Effect { reads, writes, jumps, falls_through } = effect(program, op);
    if !falls_through {
        live.clear();
    }
    writes.for_each(|register| _ = live.remove(&register));
    if matches!(op, Op::Resume { .. }) {
        at_resume(live);
    }
    live.extend(reads);
    live.extend(jumps.iter().filter_map(|target| program.live.get(target)).flatten());
}

pub(super) fn save_live_registers(program: &mut Program, terms: &mut Terms) -> Result<(), Stop> {
    let targets: Set<Address> = program.ops.iter().flat_map(|&op| effect(program, op).jumps).collect();
    let mut saved = Vec::new();
    // The only backward jumps retry a match.
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        let mut live = BTreeSet::new();
        saved.clear();
        for address in (0..program.ops.len()).rev() {
            step_back(program, program.ops[address], &mut live, |live| {
                saved.push((address, Vec::from_iter(live.clone())))
            });
            terms.tick(if matches!(program.ops[address], Op::Resume { .. }) { live.len() } else { 1 })?;
            if targets.contains(&index(address)) {
                terms.tick(live.len() / 16)?;
                let old = program.live.insert(index(address), live.iter().copied().collect());
                has_changed |= !program.plans.is_empty() && old.is_none_or(|old| old.len() != live.len());
            }
        }
    }
    for (address, registers) in saved {
        let list = program.add_list(registers);
        for op in &mut program.ops[address - 1..=address] {
            if let Op::Call { saved, .. } | Op::Resume { saved, .. } = op {
                *saved = list;
            }
        }
    }
    Ok(())
}

/// The registers that are in use before an instruction of a finished program, other than a `Resume`.
#[cfg(native)]
pub(crate) fn live_before(program: &Program, start: Address) -> BTreeSet<Register> {
    let (ops, mut live) = (&program.ops[start as usize..], BTreeSet::new());
    let ends = |&op: &Op| matches!(op, Op::Call { .. }) || !effect(program, op).falls_through;
    let last = ops.iter().position(ends).expect("a function ends");
    if let Op::Call { saved, .. } = ops[last] {
        live.extend(program.list(saved));
    }
    ops[..=last].iter().rev().for_each(|&op| step_back(program, op, &mut live, |_| {}));
    live
}
