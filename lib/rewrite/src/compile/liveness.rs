//! Finds the registers that each call must save. They are also all that the collector keeps.

use std::collections::BTreeSet;
use std::ops::Range;

use eqkit_term::{Map, Set, Stop, index};
use eqkit_theory::Terms;

use crate::code::{Address, Op, Program, Register};

#[derive(Default)]
struct Effect {
    reads: Vec<Register>,
    /// Written only on the way to the next instruction.
    writes: Range<Register>,
    jumps: Vec<Address>,
    falls_through: bool,
}

fn effect(program: &Program, op: Op) -> Effect {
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
        | Op::Draft { target, arguments, .. } => step(list(arguments), target, 1, vec![]),
        Op::Call { arguments: read, .. } | Op::BeginMatch { inputs: read, .. } | Op::Trace { values: read, .. } => {
            step(list(read), 0, 0, vec![])
        }
        Op::NextMatch { outputs, count, otherwise, .. } => step(vec![], outputs, count, vec![otherwise]),
        Op::EndMatch => step(vec![], 0, 0, vec![]),
        Op::Switch { value, table, otherwise, .. } => leave(vec![value], [list(table), vec![otherwise]].concat()),
        Op::Goto(target) => leave(vec![], vec![target]),
        Op::TailCall { arguments, .. } => leave(list(arguments), vec![]),
        Op::Return { value, .. } | Op::Settle { value } => leave(vec![value], vec![]),
        Op::Evaluate | Op::Evaluated | Op::Remember | Op::Halt => Effect::default(),
    }
}

pub(super) fn save_live_registers(program: &mut Program, terms: &mut Terms) -> Result<(), Stop> {
    let targets: Set<Address> = program.ops.iter().flat_map(|&op| effect(program, op).jumps).collect();
    let mut live_at: Map<Address, Vec<Register>> = Map::default();
    // The only backward jumps retry a match, and such loops do not nest, so two passes suffice.
    for is_last_pass in [false, true].into_iter().skip(usize::from(program.plans.is_empty())) {
        let mut live = BTreeSet::new();
        for address in (0..program.ops.len()).rev() {
            let Effect { reads, writes, jumps, falls_through } = effect(program, program.ops[address]);
            if !falls_through {
                live.clear();
            }
            writes.for_each(|register| _ = live.remove(&register));
            if is_last_pass && matches!(program.ops[address], Op::Resume { .. }) {
                terms.tick(live.len())?;
                let list = program.add_list(live.iter().copied());
                for op in &mut program.ops[address - 1..=address] {
                    if let Op::Call { saved, .. } | Op::Resume { saved, .. } = op {
                        *saved = list;
                    }
                }
            }
            live.extend(reads);
            live.extend(jumps.iter().filter_map(|target| live_at.get(target)).flatten());
            if targets.contains(&index(address)) {
                live_at.insert(index(address), live.iter().copied().collect());
            }
        }
    }
    Ok(())
}
