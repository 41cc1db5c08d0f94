//! The machine's state as Cranelift sees it: registers, heap, stack and meter, and the ways out of a segment.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData, SigRef, Value};
use cranelift_frontend::{FunctionBuilder, Variable};
use eqkit_term::Map;

use super::{PASSED, STEP_SHIFT, Slot, segment_signature};
use crate::code::{Address, Register};

const FLAGS: MemFlagsData = MemFlagsData::new().with_notrap();

/// Every value is 64 bits wide, so that it can index the heap as it is.
pub(super) struct Emitter<'a, 'f> {
    pub builder: &'a mut FunctionBuilder<'f>,
    shared: Value,
    words: Value,
    signature: SigRef,
    registers: Map<Register, Variable>,
    pub top: Variable,
    pub stack: Variable,
    pub meter: Variable,
}

impl<'a, 'f> Emitter<'a, 'f> {
    /// Starts in the entry block, and also returns the registers that were passed.
    pub fn new(builder: &'a mut FunctionBuilder<'f>, shared: usize) -> (Self, Vec<Value>) {
        let parameters = builder.current_block().map_or(Vec::new(), |entry| builder.block_params(entry).to_vec());
        let [top, stack, meter] = [0, 1, 2].map(|position| {
            let variable = builder.declare_var(I64);
            builder.def_var(variable, parameters[position]);
            variable
        });
        let shared = builder.ins().iconst(I64, shared as i64);
        let words = builder.ins().load(I64, FLAGS, shared, 8 * Slot::Words as i32);
        let signature = builder.import_signature(segment_signature());
        let emitter = Self { builder, shared, words, signature, registers: Map::default(), top, stack, meter };
        (emitter, parameters[3..].to_vec())
    }

    pub fn constant(&mut self, value: impl Into<i64>) -> Value {
        self.builder.ins().iconst(I64, value.into())
    }

    pub fn compare(&mut self, condition: IntCC, left: Value, right: impl Into<i64>) -> Value {
        let right = self.constant(right);
        self.builder.ins().icmp(condition, left, right)
    }

    fn variable(&mut self, register: Register) -> Variable {
        *self.registers.entry(register).or_insert_with(|| self.builder.declare_var(I64))
    }

    pub fn get(&mut self, register: Register) -> Value {
        let variable = self.variable(register);
        self.builder.use_var(variable)
    }

    pub fn all(&mut self, registers: &[Register]) -> Vec<Value> {
        registers.iter().map(|&register| self.get(register)).collect()
    }

    pub fn set(&mut self, register: Register, value: Value) {
        let variable = self.variable(register);
        self.builder.def_var(variable, value);
    }

    /// Adds to a variable, and returns its new value.
    pub fn add(&mut self, variable: Variable, amount: i64) -> Value {
        let (old, amount) = (self.builder.use_var(variable), self.constant(amount));
        let new = self.builder.ins().iadd(old, amount);
        self.builder.def_var(variable, new);
        new
    }

    pub fn count(&mut self, calls: u32, steps: u32) -> Value {
        self.add(self.meter, (calls + (steps << STEP_SHIFT)).into())
    }

    pub fn slot(&mut self, slot: Slot) -> Value {
        self.builder.ins().load(I64, FLAGS, self.shared, 8 * slot as i32)
    }

    pub fn set_slot(&mut self, slot: Slot, value: Value) {
        self.builder.ins().store(FLAGS, value, self.shared, 8 * slot as i32);
    }

    pub fn load(&mut self, pointer: Value, word: i32) -> Value {
        self.builder.ins().uload32(FLAGS, pointer, 4 * word)
    }

    pub fn store(&mut self, pointer: Value, word: i32, value: Value) {
        self.builder.ins().istore32(FLAGS, value, pointer, 4 * word);
    }

    fn scaled(&mut self, base: Value, position: Value, shift: i64) -> Value {
        let shift = self.constant(shift);
        let offset = self.builder.ins().ishl(position, shift);
        self.builder.ins().iadd(base, offset)
    }

    /// A word of a node; the first is its header.
    pub fn field(&mut self, node: Value, word: u32) -> Value {
        let pointer = self.scaled(self.words, node, 2);
        self.load(pointer, word as i32)
    }

    /// The value in the node of a number.
    pub fn number(&mut self, node: Value) -> Value {
        let pointer = self.scaled(self.words, node, 2);
        self.builder.ins().load(I64, FLAGS, pointer, 8)
    }

    pub fn allocate(&mut self, words: &[Value]) -> Value {
        let node = self.builder.use_var(self.top);
        let pointer = self.scaled(self.words, node, 2);
        (0..).zip(words).for_each(|(position, &word)| self.store(pointer, position, word));
        self.add(self.top, words.len() as i64);
        node
    }

    /// Goes on if the condition is not 0.
    pub fn require(&mut self, condition: Value, otherwise: Block) {
        let next = self.builder.create_block();
        self.builder.ins().brif(condition, next, &[], otherwise, &[]);
        self.builder.switch_to_block(next);
    }

    pub fn refuse(&mut self, condition: Value, otherwise: Block) {
        let next = self.builder.create_block();
        self.builder.ins().brif(condition, otherwise, &[], next, &[]);
        self.builder.switch_to_block(next);
    }

    pub fn cold_block(&mut self) -> Block {
        let block = self.builder.create_block();
        self.builder.set_cold_block(block);
        block
    }

    /// Writes values to the machine's registers.
    pub fn spill(&mut self, values: impl IntoIterator<Item = (Register, Value)>) {
        for (register, value) in values {
            let registers = self.slot(Slot::Registers);
            self.store(registers, register as i32, value);
        }
    }

    /// Jumps to the segment at an address, or to `otherwise` if it has no code.
    pub fn transfer(&mut self, address: Value, arguments: &[Value], otherwise: Block) {
        let entry = self.scaled(self.shared, address, 3);
        let code = self.builder.ins().load(I64, FLAGS, entry, 8 * Slot::Table as i32);
        self.require(code, otherwise);
        self.spill((0..).zip(arguments.iter().copied()).skip(PASSED));
        let mut passed = [self.top, self.stack, self.meter].map(|variable| self.builder.use_var(variable)).to_vec();
        let unused = self.constant(0);
        passed.extend((0..PASSED).map(|position| arguments.get(position).copied().unwrap_or(unused)));
        self.builder.ins().return_call_indirect(self.signature, code, &passed);
    }

    /// Goes back to the machine.
    pub fn leave(&mut self, kind: u32, address: Address) {
        for (slot, variable) in [(Slot::Top, self.top), (Slot::StackTop, self.stack), (Slot::Meter, self.meter)] {
            let value = self.builder.use_var(variable);
            self.set_slot(slot, value);
        }
        let result = self.constant((u64::from(kind) << 32 | u64::from(address)).cast_signed());
        self.builder.ins().return_(&[result]);
    }
}
