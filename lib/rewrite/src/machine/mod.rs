//! The interpreter of compiled rules. Its stack is on the heap, so rules may recurse to any depth.

mod drafts;
mod heap;
mod inner;
mod numbers;
mod search;

use eqkit_combine::Settings;
use eqkit_term::{Map, Stop, Term};
use eqkit_theory::{Gap, Terms};

use self::heap::{Heap, LINK, Value, draft};
use self::search::Search;
use crate::Relation;
use crate::code::{Address, EVALUATE, HALT, List, Op, Program};
use crate::greedy::Indexes;

/// The end of an evaluation.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    /// The normal form.
    pub result: Result<Term, Stop>,
    /// How many rules fired.
    pub steps: u64,
    /// Why a redex may have been missed.
    pub gap: Option<Gap>,
}

impl Program {
    /// Rewrites a term, innermost first, until no rule applies.
    pub fn normalize(&self, terms: &mut Terms, term: Term, settings: Settings) -> Run {
        if self.ops.len() == HALT as usize + 1 {
            return Run { result: Ok(term), steps: 0, gap: None };
        }
        let shared = drafts::shared_subterms(terms, term);
        let mut machine = Machine {
            heap: Heap::new(terms, self.allocation),
            program: self,
            terms,
            settings,
            registers: vec![draft(term); self.registers],
            stack: vec![LINK | HALT],
            settled: 0,
            tasks: Vec::new(),
            results: vec![LINK; shared.len()],
            shared,
            searches: Vec::new(),
            indexes: Indexes::default(),
            steps: 0,
            fuel: inner::FUEL,
            gap: None,
        };
        let result = machine.run().and_then(|value| machine.heap.export(machine.terms, value));
        Run { result, steps: machine.steps, gap: machine.gap }
    }
}

struct Machine<'a> {
    program: &'a Program,
    terms: &'a mut Terms,
    settings: Settings,
    heap: Heap,
    registers: Vec<Value>,
    /// Saved values and return addresses.
    stack: Vec<u32>,
    /// How much of the stack is unchanged since the last collection.
    settled: usize,
    /// The drafts whose arguments are being normalized, with how many are done.
    tasks: Vec<(Term, usize)>,
    /// The subterms that the input has more than once, with their places in `results`.
    shared: Map<Term, u32>,
    results: Vec<Value>,
    searches: Vec<Search>,
    indexes: Indexes,
    steps: u64,
    /// The calls that are left until the inner loop looks at the budget.
    fuel: u32,
    gap: Option<Gap>,
}

/// Where evaluation goes on after an instruction that is not interpreted in line.
enum Next {
    /// To a function, whose arguments are in the first so many registers.
    Enter(Address, usize),
    Return(Value),
}

/// Why the inner loop has ended.
enum Exit {
    /// The budget or a collection is due.
    Pause(Next),
    /// It has come to an instruction that it does not have, with the value of the last return.
    Rare(Address, Value),
}

impl Machine<'_> {
    fn run(&mut self) -> Result<Value, Stop> {
        let (mut counter, mut result) = (EVALUATE, 0);
        loop {
            let exit = if counter <= HALT { Exit::Rare(counter, result) } else { self.run_free(counter, result) };
            let (next, is_due) = match exit {
                Exit::Pause(next) => (next, true),
                Exit::Rare(address, result) => {
                    let next = match self.program.ops[address as usize] {
                        Op::Evaluate => self.evaluate()?,
                        Op::Evaluated => self.evaluated(result)?,
                        Op::Remember => self.remember(result),
                        Op::Settle { value } => self.settle(self.registers[value as usize])?,
                        Op::Halt => return Ok(result),
                        op => {
                            counter = self.execute(op)?.unwrap_or(address + 1);
                            continue;
                        }
                    };
                    (next, self.terms.budget.is_due(1) || self.heap.top > self.heap.limit)
                }
            };
            let live = match next {
                Next::Enter(function, arity) => {
                    counter = function;
                    arity
                }
                Next::Return(value) => {
                    counter = self.stack.pop().expect("the stack ends in a halt") & !LINK;
                    self.registers[0] = value;
                    1
                }
            };
            if is_due {
                self.pause(live)?;
            }
            result = self.registers[0];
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
        self.terms.budget.check(bytes.saturating_add(self.terms.bytes()))?;
        if self.heap.top > self.heap.limit {
            let settled = self.settled.min(self.stack.len());
            self.heap.collect(&mut self.stack, settled, [&mut self.registers[..live], &mut self.results]);
            self.settled = self.stack.len();
        }
        Ok(())
    }

    /// Runs one of the rarer instructions, and returns where it jumps to, if it does.
    fn execute(&mut self, op: Op) -> Result<Option<Address>, Stop> {
        let (holds, otherwise) = match op {
            Op::Is { value, term, otherwise } => {
                (self.heap.is(self.terms, self.registers[value as usize], term), otherwise)
            }
            Op::Compare { left, right, relation, holds, otherwise } => {
                let (left, right) = (self.registers[left as usize], self.registers[right as usize]);
                let answer = match relation {
                    Relation::Equal => Some(left == right || self.heap.equal(self.terms, left, right)?),
                    Relation::Less => self.is_less(left, right)?,
                };
                (answer == Some(holds), otherwise)
            }
            Op::NextMatch { plan, outputs, otherwise, .. } => (self.next_match(plan, outputs)?, otherwise),
            _ => {
                self.load(op)?;
                return Ok(None);
            }
        };
        Ok((!holds).then_some(otherwise))
    }

    fn load(&mut self, op: Op) -> Result<(), Stop> {
        match op {
            Op::Ground { target, term } => self.registers[target as usize] = self.heap.import(self.terms, term)?,
            Op::Canonize { target, template, arguments } => {
                self.registers[target as usize] = match self.calculate(template, arguments) {
                    Some(word) => self.heap.build_number(template, word),
                    None => self
                        .export(arguments)
                        .and_then(|arguments| self.terms.rebuild(template, &arguments))
                        .map(draft)?,
                };
            }
            Op::Draft { target, symbol, arguments } => {
                let arguments = self.export(arguments)?;
                self.registers[target as usize] = draft(self.terms.apply(symbol, &arguments)?);
            }
            Op::BeginMatch { plan, inputs } => self.begin_match(plan, inputs)?,
            Op::EndMatch => drop(self.searches.pop()),
            Op::Trace { step, values } => self.trace(step, values)?,
            _ => unreachable!("the interpreter handles {op:?} itself"),
        }
        Ok(())
    }

    fn export(&mut self, registers: List) -> Result<smallvec::SmallVec<[Term; 8]>, Stop> {
        self.program.list(registers).iter().map(|&r| self.heap.export(self.terms, self.registers[r as usize])).collect()
    }

    fn trace(&mut self, step: u32, values: List) -> Result<(), Stop> {
        let step = &self.program.traced[step as usize];
        let instance = step.variables.iter().copied().zip(self.export(values)?).collect();
        let (left, right) =
            (self.terms.substitute(step.left, &instance)?, self.terms.substitute(step.right, &instance)?);
        self.terms.trace("Rewrite", |terms| format!("{} -> {}", terms.display(left), terms.display(right)));
        Ok(())
    }
}
