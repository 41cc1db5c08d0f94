//! Machine code for the parts of a program that run often, through Cranelift.
//!
//! The unit is a *segment*: the code from one address up to the calls and returns that it reaches.
//! Segments jump to each other through a table, and keep return addresses on the machine's stack.
//! So none has a native frame to unwind, and at any instruction the interpreter can take over.

#![expect(unsafe_code, reason = "this module runs the code that it generates")]

mod emit;
mod segment;

use std::cell::Cell;
use std::mem::ManuallyDrop;

use cranelift_codegen::ir::{AbiParam, InstBuilder, Signature, types};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Module, default_libcall_names};
use eqkit_theory::Terms;

use super::{Exit, FUEL, Machine, Next};
use crate::Native;
use crate::code::{Address, Program};

/// Calls before anything is compiled. They take about as long as the first compilation.
const WARM_UP: u32 = 200_000;
/// Runs of a segment that pay for compiling it.
const HOT: u32 = 2_000;

/// The words that native code and the machine share. The table of segments follows them.
#[derive(Clone, Copy)]
enum Slot {
    Words,
    Top,
    Limit,
    StackTop,
    StackLimit,
    Settled,
    Registers,
    Grounds,
    Meter,
    Table,
}

/// So many of the first registers are passed in machine registers, after the heap's top, the stack's and the meter.
const PASSED: usize = 3;

/// The meter counts calls in its low bits, up to `FUEL`, and steps from this bit on.
const STEP_SHIFT: u32 = 16;

/// A segment's result has an address in its low half. The high half is one of these, or else the
/// number of arguments of the function at that address.
const RARE: u32 = u32::MAX;
const RETURN: u32 = u32::MAX - 1;

/// Calls a segment, which is its first argument.
type Trampoline = unsafe extern "C" fn(usize, usize, usize, usize, usize, usize, usize) -> u64;

/// Decides what is compiled, and holds the code.
pub(crate) struct Tier {
    mode: Native,
    calls: u32,
    code: Option<Box<Code>>,
}

impl Default for Tier {
    fn default() -> Self {
        Self::new(Native::Off)
    }
}

impl Tier {
    pub fn new(mode: Native) -> Self {
        Self { mode, calls: if mode == Native::On { WARM_UP } else { 0 }, code: None }
    }

    pub fn warm(&mut self, calls: u32) {
        self.calls = self.calls.saturating_add(calls);
    }
}

struct Code {
    module: ManuallyDrop<JITModule>,
    trampoline: Trampoline,
    /// The slots, and then by address the code of a segment, or 0. The code has their places built in.
    shared: Vec<Cell<usize>>,
    /// By address, how often the interpreter has started there; `u32::MAX` if it cannot be compiled.
    heat: Vec<u32>,
    /// The addresses that are compiled along with the next hot one, so that they share its pages.
    lukewarm: Vec<Address>,
}

fn signature(convention: CallConv, parameters: usize) -> Signature {
    let word = AbiParam::new(types::I64);
    Signature { params: vec![word; parameters], returns: vec![word], call_conv: convention }
}

fn segment_signature() -> Signature {
    signature(CallConv::Tail, 3 + PASSED)
}

fn define(module: &mut JITModule, signature: Signature, body: impl FnOnce(&mut FunctionBuilder<'_>)) -> Option<FuncId> {
    let (mut context, mut scratch) = (module.make_context(), FunctionBuilderContext::new());
    let id = module.declare_anonymous_function(&signature).ok()?;
    context.func.signature = signature;
    let mut builder = FunctionBuilder::new(&mut context.func, &mut scratch);
    let entry = builder.create_block();
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    body(&mut builder);
    builder.seal_all_blocks();
    builder.finalize(module.target_config());
    module.define_function(id, &mut context).ok().map(|()| id)
}

impl Code {
    /// It fails where the system refuses to make memory executable.
    fn new(program: &Program) -> Option<Self> {
        let verifies = if cfg!(debug_assertions) { "true" } else { "false" };
        let flags = [("opt_level", "speed"), ("preserve_frame_pointers", "true"), ("enable_verifier", verifies)];
        let mut module = JITModule::new(JITBuilder::with_flags(&flags, default_libcall_names()).ok()?);
        let outer = signature(module.isa().default_call_conv(), 4 + PASSED);
        let id = define(&mut module, outer, |builder| {
            let parameters = builder.current_block().map_or(Vec::new(), |entry| builder.block_params(entry).to_vec());
            let inner = builder.import_signature(segment_signature());
            let call = builder.ins().call_indirect(inner, parameters[0], &parameters[1..]);
            let results = builder.inst_results(call).to_vec();
            builder.ins().return_(&results);
        })?;
        module.finalize_definitions().ok()?;
        // SAFETY: the function was just compiled with this signature, in the platform's convention.
        let trampoline = unsafe { std::mem::transmute::<*const u8, Trampoline>(module.get_finalized_function(id)) };
        let (shared, heat) = (vec![Cell::new(0); Slot::Table as usize + program.ops.len()], vec![0; program.ops.len()]);
        Some(Self { module: ManuallyDrop::new(module), trampoline, shared, heat, lukewarm: Vec::new() })
    }

    fn entry(&self, address: Address) -> &Cell<usize> {
        &self.shared[Slot::Table as usize + address as usize]
    }

    /// Counts a start of the interpreter, and compiles when that has been frequent. Returns whether it did.
    fn count(&mut self, program: &Program, terms: &Terms, address: Address, hot: u32) -> bool {
        /// More at once would delay a time-out.
        const BATCH: usize = 32;
        let heat = &mut self.heat[address as usize];
        *heat = heat.saturating_add(1);
        if *heat == HOT / 8 {
            self.lukewarm.push(address);
        }
        if *heat != hot {
            return false;
        }
        let (shared, mut compiled) = (self.shared.as_ptr().expose_provenance(), Vec::new());
        self.lukewarm.push(address);
        let mut size = 0;
        for _ in 0..=BATCH {
            let Some(start) = self.lukewarm.pop_if(|_| size < segment::LARGEST) else { break };
            let is_new = std::mem::replace(&mut self.heat[start as usize], u32::MAX) != u32::MAX;
            let Some(segment) = is_new.then(|| segment::Segment::new(program, terms, start)).flatten() else {
                continue;
            };
            size += segment.size;
            let id = define(&mut self.module, segment_signature(), |builder| segment.translate(builder, shared));
            debug_assert!(id.is_some(), "the segment at {start} is valid");
            compiled.extend(id.map(|id| (start, id)));
        }
        if self.module.finalize_definitions().is_ok() {
            for (start, id) in compiled {
                self.entry(start).set(self.module.get_finalized_function(id).expose_provenance());
            }
        }
        true
    }
}

impl Drop for Code {
    fn drop(&mut self) {
        // SAFETY: the module is not used again, no segment is running, and the table goes with it.
        unsafe { ManuallyDrop::take(&mut self.module).free_memory() }
    }
}

impl Machine<'_> {
    /// Runs from `counter`, in native code if there is some.
    pub(super) fn advance(&mut self, counter: Address) -> Exit {
        let tier = &mut self.retained.tier;
        if tier.code.is_none() && tier.calls >= WARM_UP && tier.mode != Native::Off {
            tier.code = Code::new(self.program).map(Box::new);
            tier.mode = if tier.code.is_some() { tier.mode } else { Native::Off };
        }
        let Some(code) = &mut tier.code else { return self.interpret::<false>(counter) };
        let hot = if tier.mode == Native::On { 1 } else { HOT };
        if code.entry(counter).get() == 0 && code.count(self.program, self.terms, counter, hot) {
            // Compiling takes as long as many calls, so the next one looks at the budget.
            self.fuel = 1;
        }
        let segment = code.entry(counter).get();
        if segment == 0 {
            return self.interpret::<true>(counter);
        }
        // A segment pushes at most one frame before it looks at the limit.
        let frame = self.program.registers + 1;
        self.stack.reserve(2 * frame);
        let stack = self.stack.as_mut_ptr().expose_provenance();
        let (on_stack, slot) = (|length: usize| stack + 4 * length, |slot: Slot| &code.shared[slot as usize]);
        let [first, second, third] = [0, 1, 2].map(|register| self.registers[register] as usize);
        slot(Slot::Words).set(self.heap.words.as_mut_ptr().expose_provenance());
        slot(Slot::Limit).set(self.heap.limit);
        slot(Slot::StackLimit).set(on_stack(self.stack.capacity() - frame));
        slot(Slot::Settled).set(on_stack(self.settled));
        slot(Slot::Registers).set(self.registers.as_mut_ptr().expose_provenance());
        slot(Slot::Grounds).set(self.grounds.as_ptr().expose_provenance());
        let (top, meter) = (self.heap.top, (FUEL - self.fuel) as usize);
        // SAFETY: the segment was compiled from this program, and does what the interpreter does without
        // its bounds checks. The compiler has drafts evaluated before they are inspected, so it reads only
        // nodes. It allocates at most `Program::allocation` words past the limit, for which the nursery
        // has room, and pushes at most `frame` words past the stack's limit. Nothing else touches or moves
        // these vectors until it returns.
        let exit = unsafe { (code.trampoline)(segment, top, on_stack(self.stack.len()), meter, first, second, third) };
        // SAFETY: the top is within the capacity, and native code has written each word that it pushed.
        unsafe { self.stack.set_len((slot(Slot::StackTop).get() - stack) / 4) };
        let meter = slot(Slot::Meter).get();
        (self.heap.top, self.settled) = (slot(Slot::Top).get(), (slot(Slot::Settled).get() - stack) / 4);
        self.steps += meter as u64 >> STEP_SHIFT;
        self.fuel = FUEL - u32::from(meter as u16);
        match ((exit >> 32) as u32, exit as Address) {
            (RARE, address) => Exit::Rare(address),
            (RETURN, _) => Exit::Next(Next::Return(self.registers[0])),
            (arity, function) => Exit::Next(Next::Enter(function, arity as usize)),
        }
    }
}
