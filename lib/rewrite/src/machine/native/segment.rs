//! Translates one segment. Wherever a quick case does not apply, it leaves that instruction to the machine.

use std::collections::BTreeMap;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{Block, InstBuilder, JumpTableData, Value};
use cranelift_frontend::FunctionBuilder;
use eqkit_term::{Term, View};
use eqkit_theory::Terms;

use super::emit::Emitter;
use super::{RARE, RETURN, Slot};
use crate::Relation;
use crate::code::{Address, BAG, Calculation, List, NUMBER, OPAQUE, Op, Operation, Program, Register};
use crate::compile::liveness::{effect, live_before};
use crate::machine::FUEL;
use crate::machine::heap::{DRAFT, LINK, as_word};

/// A segment with more instructions and operands than this takes too long to compile.
pub(super) const LARGEST: usize = 6_000;
/// Higher powers are left to the machine.
const HIGHEST_POWER: u32 = 8;

pub(super) struct Segment<'a> {
    program: &'a Program,
    terms: &'a Terms,
    start: Address,
    /// Its instructions and operands.
    pub size: usize,
    /// Its instructions, each with whether something can be allocated before it.
    allocates: BTreeMap<Address, bool>,
}

fn is_native(program: &Program, terms: &Terms, op: Op) -> bool {
    match op {
        Op::Is { term, .. } => !matches!(terms.view(term), View::Bag(..)) && terms.free_head(term).is_none(),
        Op::Calculate { calculation, .. } => !matches!(
            &program.calculations[calculation as usize].operation,
            Operation::Product(exponents) if exponents.iter().any(|&exponent| exponent > HIGHEST_POWER)
        ),
        Op::Test { .. } | Op::Switch { .. } | Op::Unpack { .. } | Op::Compare { .. } | Op::Goto(_) => true,
        Op::Constant { .. } | Op::Ground { .. } | Op::Build { .. } => true,
        Op::Call { .. } | Op::Resume { .. } | Op::TailCall { .. } | Op::Return { .. } => true,
        _ => false,
    }
}

impl<'a> Segment<'a> {
    /// The segment at an address, if it is worth compiling.
    pub fn new(program: &'a Program, terms: &'a Terms, start: Address) -> Option<Self> {
        let (mut allocates, mut size) = (BTreeMap::new(), 0);
        // In the middle of a function, the interpreter may have allocated already.
        let mut open = vec![(
            start,
            !program.functions.contains(&Some(start)) && !matches!(program.ops[start as usize], Op::Resume { .. }),
        )];
        while let Some((address, before)) = open.pop() {
            if allocates.get(&address).is_some_and(|&known| known >= before) {
                continue;
            }
            allocates.insert(address, before);
            let op = program.ops[address as usize];
            let effect = effect(program, op);
            size += effect.size()
                + if let Op::Call { saved, .. } | Op::Resume { saved, .. } = op { saved.length as usize } else { 0 };
            if size > LARGEST {
                return None;
            }
            if is_native(program, terms, op) && !matches!(op, Op::Call { .. }) {
                let after = before || matches!(op, Op::Build { .. } | Op::Calculate { .. });
                let next = effect.falls_through.then_some(address + 1);
                open.extend(effect.jumps.into_iter().chain(next).map(|target| (target, after)));
            }
        }
        // One that soon leaves would cost more than it saves.
        let stays = |&address: &Address| {
            matches!(program.ops[address as usize], Op::Call { .. } | Op::TailCall { .. } | Op::Return { .. })
        };
        allocates.keys().any(stays).then_some(Self { program, terms, start, size, allocates })
    }

    pub fn translate(&self, builder: &mut FunctionBuilder<'_>, shared: usize) {
        let (mut code, passed) = Emitter::new(builder, shared);
        let blocks = self.allocates.keys().map(|&address| (address, code.builder.create_block())).collect();
        if !matches!(self.program.ops[self.start as usize], Op::Resume { .. }) {
            for register in live_before(self.program, self.start) {
                let value = passed.get(register as usize).copied().unwrap_or_else(|| {
                    let registers = code.slot(Slot::Registers);
                    code.load(registers, register as i32)
                });
                code.set(register, value);
            }
        }
        let mut translator =
            Translator { segment: self, code, blocks, result: passed[0], address: self.start, slow: None };
        translator.goto(self.start);
        self.allocates.keys().for_each(|&address| translator.instruction(address));
    }
}

struct Translator<'a, 'b, 'f> {
    segment: &'a Segment<'a>,
    code: Emitter<'b, 'f>,
    blocks: BTreeMap<Address, Block>,
    /// What was returned, if the segment starts with a `Resume`.
    result: Value,
    address: Address,
    /// The block that leaves the present instruction to the machine, once something goes there.
    slow: Option<Block>,
}

impl Translator<'_, '_, '_> {
    fn goto(&mut self, address: Address) {
        self.code.builder.ins().jump(self.blocks[&address], &[]);
    }

    fn slow(&mut self) -> Block {
        *self.slow.get_or_insert_with(|| self.code.cold_block())
    }

    /// Goes on if a value compares so, and otherwise to `block`.
    fn expect(&mut self, value: Value, condition: IntCC, constant: impl Into<i64>, block: Block) {
        let holds = self.code.compare(condition, value, constant);
        self.code.require(holds, block);
    }

    fn expect_header(&mut self, node: Value, header: u32, block: Block) {
        let own = self.code.field(node, 0);
        self.expect(own, IntCC::Equal, header, block);
    }

    fn instruction(&mut self, address: Address) {
        let (program, op) = (self.segment.program, self.segment.program.ops[address as usize]);
        self.address = address;
        self.code.builder.switch_to_block(self.blocks[&address]);
        if !is_native(program, self.segment.terms, op) {
            let slow = self.slow();
            self.code.builder.ins().jump(slow, &[]);
        } else if self.operate(op) {
            self.goto(address + 1);
        }
        if let Some(slow) = self.slow.take() {
            self.code.builder.switch_to_block(slow);
            let live = Vec::from_iter(live_before(program, address));
            let values = self.code.all(&live);
            self.code.spill(live.into_iter().zip(values));
            self.code.leave(RARE, address);
        }
    }

    /// Returns whether the code goes on with the next instruction.
    fn operate(&mut self, op: Op) -> bool {
        let program = self.segment.program;
        match op {
            Op::Test { value, header, fields, arity, otherwise } => {
                let node = self.code.get(value);
                self.expect_header(node, header, self.blocks[&otherwise]);
                self.unpack(value, fields, arity);
            }
            Op::Unpack { value, fields, arity } => self.unpack(value, fields, arity),
            Op::Switch { value, first, table, otherwise } => self.switch(value, first, table, otherwise),
            Op::Is { value, term, otherwise } => self.is(value, term, self.blocks[&otherwise]),
            Op::Compare { left, right, relation, holds, otherwise } => {
                let mut targets = [self.address + 1, otherwise].map(|address| self.blocks[&address]);
                targets.rotate_left(usize::from(!holds));
                self.compare([left, right], relation, targets);
            }
            Op::Goto(target) => self.goto(target),
            Op::Constant { target, header } => {
                let header = self.code.constant(header);
                self.code.set(target, header);
            }
            Op::Ground { target, slot } => {
                let (grounds, slow) = (self.code.slot(Slot::Grounds), self.slow());
                let node = self.code.load(grounds, slot as i32);
                self.expect(node, IntCC::UnsignedLessThan, DRAFT, slow);
                self.code.set(target, node);
            }
            Op::Build { target, header, arguments } => {
                let words = [vec![self.code.constant(header)], self.code.all(program.list(arguments))].concat();
                let node = self.code.allocate(&words);
                self.code.set(target, node);
            }
            Op::Calculate { target, calculation, arguments, .. } => {
                let node = self.calculate(&program.calculations[calculation as usize], arguments);
                self.code.set(target, node);
            }
            Op::Call { function, arguments, saved } => self.call(function, arguments, Some(saved), 0),
            Op::TailCall { function, arguments, steps } => self.call(function, arguments, None, steps),
            Op::Resume { target, saved } => self.resume(target, saved),
            Op::Return { value, steps } => self.finish(value, steps),
            _ => unreachable!("{op:?} is left to the machine"),
        }
        effect(program, op).falls_through && !matches!(op, Op::Call { .. } | Op::Compare { .. })
    }

    fn unpack(&mut self, value: Register, fields: Register, arity: u32) {
        let node = self.code.get(value);
        for position in 0..arity {
            let field = self.code.field(node, 1 + position);
            self.code.set(fields + position, field);
        }
    }

    fn switch(&mut self, value: Register, first: u32, table: List, otherwise: Address) {
        let node = self.code.get(value);
        let (header, first, builder) = (self.code.field(node, 0), self.code.constant(first), &mut *self.code.builder);
        let case = builder.ins().isub(header, first);
        let case = builder.ins().ireduce(I32, case);
        let mut target = |address| builder.func.dfg.block_call(self.blocks[address], &[]);
        let (cases, default) =
            (Vec::from_iter(self.segment.program.list(table).iter().map(&mut target)), target(&otherwise));
        let table = builder.create_jump_table(JumpTableData::new(default, &cases));
        builder.ins().br_table(case, table);
    }

    fn is(&mut self, value: Register, term: Term, otherwise: Block) {
        let (node, word) = (self.code.get(value), as_word(self.segment.terms, term));
        self.expect_header(node, if word.is_some() { NUMBER } else { OPAQUE }, otherwise);
        let held = if word.is_some() { self.code.number(node) } else { self.code.field(node, 1) };
        self.expect(held, IntCC::Equal, word.unwrap_or(term.to_word().into()), otherwise);
    }

    fn compare(&mut self, sides: [Register; 2], relation: Relation, [yes, no]: [Block; 2]) {
        let ([left, right], slow) = (sides.map(|side| self.code.get(side)), self.slow());
        if relation == Relation::Equal {
            let is_same = self.code.builder.ins().icmp(IntCC::Equal, left, right);
            self.code.refuse(is_same, yes);
            // Only a sum has two kinds of node.
            let ([first, second], alike) =
                ([left, right].map(|node| self.code.field(node, 0)), self.code.builder.create_block());
            let differs = self.code.builder.ins().icmp(IntCC::NotEqual, first, second);
            self.code.require(differs, alike);
            let higher = self.code.builder.ins().umax(first, second);
            let is_sum = self.code.compare(IntCC::Equal, higher, BAG);
            self.code.builder.ins().brif(is_sum, slow, &[], no, &[]);
            self.code.builder.switch_to_block(alike);
        }
        [left, right].into_iter().for_each(|node| self.expect_header(node, NUMBER, slow));
        let [left, right] = [left, right].map(|node| self.code.number(node));
        let condition = if relation == Relation::Equal { IntCC::Equal } else { IntCC::SignedLessThan };
        let holds = self.code.builder.ins().icmp(condition, left, right);
        self.code.builder.ins().brif(holds, yes, &[], no, &[]);
    }

    fn checked(&mut self, (value, overflows): (Value, Value)) -> Value {
        let slow = self.slow();
        self.code.refuse(overflows, slow);
        value
    }

    fn multiply(&mut self, left: Value, right: Value) -> Value {
        let product = self.code.builder.ins().smul_overflow(left, right);
        self.checked(product)
    }

    fn calculate(&mut self, Calculation { operation, model }: &Calculation, arguments: List) -> Value {
        let (slow, mut operands) = (self.slow(), Vec::new());
        for node in self.code.all(self.segment.program.list(arguments)) {
            self.expect(node, IntCC::UnsignedLessThan, DRAFT, slow);
            self.expect_header(node, NUMBER, slow);
            operands.push(self.code.number(node));
        }
        let word = match operation {
            Operation::Sum(weights) => {
                operands.iter().zip(weights).fold(self.code.constant(0), |sum, (&operand, &weight)| {
                    let factor = self.code.constant(weight);
                    let summand = if matches!(weight, 1 | -1) { operand } else { self.multiply(operand, factor) };
                    let ins = self.code.builder.ins();
                    let sum =
                        if weight == -1 { ins.ssub_overflow(sum, summand) } else { ins.sadd_overflow(sum, summand) };
                    self.checked(sum)
                })
            }
            Operation::Product(exponents) => {
                let factors =
                    operands.iter().zip(exponents).flat_map(|(&base, &n)| std::iter::repeat_n(base, n as usize));
                factors.reduce(|product, factor| self.multiply(product, factor)).expect("a product has factors")
            }
            Operation::Quotient | Operation::Remainder => {
                self.expect(operands[0], IntCC::SignedGreaterThanOrEqual, 0, slow);
                self.expect(operands[1], IntCC::SignedGreaterThan, 0, slow);
                let ins = self.code.builder.ins();
                if let Operation::Quotient = operation {
                    ins.udiv(operands[0], operands[1])
                } else {
                    ins.urem(operands[0], operands[1])
                }
            }
        };
        let [header, model, half] = [NUMBER, model.to_word(), 32].map(|value| self.code.constant(value));
        let high = self.code.builder.ins().ushr(word, half);
        self.code.allocate(&[header, model, word, high])
    }

    /// Goes to `pause` if a collection is due.
    fn check_heap(&mut self, pause: Block) {
        if self.segment.allocates[&self.address] {
            let (top, limit) = (self.code.builder.use_var(self.code.top), self.code.slot(Slot::Limit));
            let is_full = self.code.builder.ins().icmp(IntCC::UnsignedGreaterThan, top, limit);
            self.code.refuse(is_full, pause);
        }
    }

    fn call(&mut self, function: Address, arguments: List, saved: Option<List>, steps: u32) {
        let program = self.segment.program;
        let (arguments, pause) = (self.code.all(program.list(arguments)), self.code.cold_block());
        let (meter, fuel) = (self.code.count(1, steps), self.code.constant(FUEL));
        if let Some(saved) = saved {
            let link = self.code.constant(LINK | (self.address + 1));
            let (frame, top) =
                ([self.code.all(program.list(saved)), vec![link]].concat(), self.code.builder.use_var(self.code.stack));
            (0..).zip(&frame).for_each(|(position, &value)| self.code.store(top, position, value));
            let (top, limit) =
                (self.code.add(self.code.stack, 4 * frame.len() as i64), self.code.slot(Slot::StackLimit));
            let is_full = self.code.builder.ins().icmp(IntCC::UnsignedGreaterThan, top, limit);
            self.code.refuse(is_full, pause);
        }
        let is_spent = self.code.builder.ins().band(meter, fuel);
        self.code.refuse(is_spent, pause);
        self.check_heap(pause);
        if function == self.segment.start {
            (0..).zip(&arguments).for_each(|(register, &value)| self.code.set(register, value));
            self.goto(function);
        } else {
            let address = self.code.constant(function);
            self.code.transfer(address, &arguments, pause);
        }
        self.code.builder.switch_to_block(pause);
        self.code.spill((0..).zip(arguments.iter().copied()));
        self.code.leave(arguments.len() as u32, function);
    }

    fn resume(&mut self, target: Register, saved: List) {
        let base = self.code.add(self.code.stack, -4 * i64::from(saved.length));
        for (position, &register) in (0..).zip(self.segment.program.list(saved)) {
            let value = self.code.load(base, position);
            self.code.set(register, value);
        }
        self.code.set(target, self.result);
        let settled = self.code.slot(Slot::Settled);
        let is_settled = self.code.builder.ins().icmp(IntCC::UnsignedLessThan, base, settled);
        self.code.require(is_settled, self.blocks[&(self.address + 1)]);
        self.code.set_slot(Slot::Settled, base);
    }

    fn finish(&mut self, value: Register, steps: u32) {
        let (value, pause, missing) = (self.code.get(value), self.code.cold_block(), self.code.cold_block());
        self.code.count(0, steps);
        self.check_heap(pause);
        let top = self.code.add(self.code.stack, -4);
        let (link, mask) = (self.code.load(top, 0), self.code.constant(!LINK));
        let address = self.code.builder.ins().band(link, mask);
        self.code.transfer(address, &[value], missing);
        self.code.builder.switch_to_block(missing);
        self.code.add(self.code.stack, 4);
        self.code.builder.ins().jump(pause, &[]);
        self.code.builder.switch_to_block(pause);
        self.code.spill([(0, value)]);
        self.code.leave(RETURN, 0);
    }
}
