//! The machine that runs compiled rules. Its stack is on the heap, so rules may recurse to any depth.
//!
//! The interpreter and native code work on the same stack and heap. Either comes back here for the
//! rarer instructions, for collections and to look at the budget.

mod collect;
mod drafts;
mod heap;
mod inner;
#[cfg_attr(not(native), path = "native/absent.rs")]
mod native;
mod numbers;
mod rare;
mod search;
mod sums;
mod table;

use eqkit_combine::Settings;
use eqkit_term::{Map, Stop, Term, free_aside};
use eqkit_theory::{Gap, Terms};

use self::collect::Thresholds;
use self::heap::{Heap, LINK, Value, draft};
pub(crate) use self::native::Tier;
use self::search::Search;
use crate::Run;
use crate::code::{Address, EVALUATE, HALT, Op, Program};
use crate::evaluator::Retained;

/// Calls between two looks at the budget. Native code tests its one bit.
const FUEL: u32 = 4096;
/// In a long run, this many calls take about as long as one unit of work elsewhere.
const CALLS_PER_WORK: u32 = 4;

/// `retained` belongs to this program alone.
pub(crate) fn normalize(
    program: &Program,
    retained: &mut Retained,
    terms: &mut Terms,
    term: Term,
    settings: Settings,
) -> Run {
    if program.ops.len() == HALT as usize + 1 && program.builtins == 0 {
        return Run { result: Ok(term), steps: 0, gap: None };
    }
    let shared = drafts::shared_subterms(terms, term);
    let mut machine = Machine {
        heap: Heap::new(terms, program),
        thresholds: Thresholds::new(terms.mark(), terms.bytes()),
        program,
        retained,
        terms,
        settings,
        registers: vec![draft(term); program.registers],
        stack: vec![LINK | HALT],
        settled: 0,
        tasks: Vec::new(),
        results: vec![LINK; shared.len()],
        shared,
        grounds: vec![LINK; program.grounds.len()],
        searches: Vec::new(),
        steps: 0,
        fuel: FUEL,
        gap: None,
    };
    let result = machine.run().and_then(|value| machine.heap.export(machine.terms, value));
    machine.retained.tier.warm(FUEL - machine.fuel);
    // A short run never pauses, so its calls and its tables count towards the caller's next look at the budget.
    let unpaid = (FUEL - machine.fuel) as usize + program.functions.len() + program.registers + program.allocation;
    machine.terms.budget.is_due(unpaid / 64);
    let Machine { heap, stack, steps, gap, .. } = machine;
    if result.is_err() {
        let words = heap.words.len() + heap.from_space.len() + stack.len();
        free_aside(4 * words, (heap.words, heap.from_space, heap.interned, stack));
    }
    Run { result, steps, gap }
}

struct Machine<'a> {
    program: &'a Program,
    retained: &'a mut Retained,
    terms: &'a mut Terms,
    settings: Settings,
    heap: Heap<'a>,
    thresholds: Thresholds,
    /// At the start of a return address, the first holds the value that is returned.
    registers: Vec<Value>,
    /// Saved values and return addresses.
    stack: Vec<u32>,
    /// How much of the stack is unchanged since the last collection.
    settled: usize,
    /// The drafts whose arguments are being normalized, with how many are done.
    tasks: Vec<(Term, usize)>,
    /// The subterms that the input has more than once, with their places in `results`.
    shared: Map<Term, u32>,
    /// Here and in `grounds`, a value that is not known yet is [`LINK`].
    results: Vec<Value>,
    /// The nodes of the program's ground terms.
    grounds: Vec<Value>,
    searches: Vec<Search>,
    steps: u64,
    /// The calls that are left until the next look at the budget.
    fuel: u32,
    gap: Option<Gap>,
}

/// Where evaluation goes on.
enum Next {
    /// To a function, whose arguments are in the first so many registers.
    Enter(Address, usize),
    Return(Value),
    /// In the same function.
    Goto(Address),
}

/// Why the interpreter or native code has come back.
enum Exit {
    Next(Next),
    /// It has come to an instruction that it does not have.
    Rare(Address),
}

impl Machine<'_> {
    fn run(&mut self) -> Result<Value, Stop> {
        let mut counter = EVALUATE;
        loop {
            let next = match if counter <= HALT { Exit::Rare(counter) } else { self.advance(counter) } {
                Exit::Next(next) => next,
                Exit::Rare(HALT) => return Ok(self.registers[0]),
                Exit::Rare(address) => self.execute(address)?,
            };
            let live;
            (counter, live) = match next {
                Next::Goto(address) => {
                    counter = address;
                    continue;
                }
                Next::Enter(function, arity) => (function, arity),
                Next::Return(value) => {
                    self.registers[0] = value;
                    (self.stack.pop().expect("the stack ends in a halt") & !LINK, 1)
                }
            };
            self.fuel = self.fuel.saturating_sub(1);
            if self.fuel == 0 || self.is_full() {
                self.pause(live)?;
            }
        }
    }

    fn execute(&mut self, address: Address) -> Result<Next, Stop> {
        let result = self.registers[0];
        match self.program.ops[address as usize] {
            Op::Evaluate => self.evaluate(),
            Op::Evaluated => self.evaluated(result),
            Op::Remember => Ok(self.remember(result)),
            Op::Memorize => self.memorize(result),
            Op::Settle { value } => self.settle(self.registers[value as usize]),
            Op::Recall { symbol, arguments } => {
                Ok(self.recall(symbol, arguments)?.map_or(Next::Goto(address + 1), Next::Return))
            }
            op => Ok(Next::Goto(self.branch(op)?.unwrap_or(address + 1))),
        }
    }

    /// Pops the stack down to `length`. Each return comes here before it pushes again.
    #[inline(always)]
    fn release(&mut self, length: usize) {
        self.stack.truncate(length);
        self.settled = self.settled.min(length);
    }

    /// Checks the budget, and collects if it is due. The first `live` registers are in use.
    #[cold]
    fn pause(&mut self, live: usize) -> Result<(), Stop> {
        let bytes = self.heap.bytes() + size_of_val(&self.stack[..]) + size_of_val(&self.tasks[..]);
        self.terms.budget.steps = self.steps;
        let calls = FUEL - self.fuel;
        self.terms.budget.is_due((calls / CALLS_PER_WORK) as usize);
        self.terms.check(bytes.saturating_add(self.retained.memo.allocation_size()))?;
        self.retained.tier.warm(calls);
        self.fuel = FUEL;
        if self.is_full() { self.collect(live) } else { Ok(()) }
    }
}
