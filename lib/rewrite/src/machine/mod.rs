//! The interpreter of compiled rules. Its stack is on the heap, so rules may recurse to any depth.

mod drafts;
mod heap;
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

/// Calls between two looks at the budget.
const FUEL: u32 = 4096;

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
    gap: Option<Gap>,
}

/// Where evaluation goes on after an instruction that is not interpreted in line.
enum Next {
    /// To a function, whose arguments are in the first so many registers.
    Enter(Address, usize),
    Return(Value),
}

impl Machine<'_> {
    fn run(&mut self) -> Result<Value, Stop> {
        let program = self.program;
        let (mut counter, mut result, mut fuel) = (EVALUATE, 0, FUEL);
        loop {
            let op = program.ops[counter as usize];
            counter += 1;
            let next = match op {
                Op::Test { value, header, fields, arity, otherwise } => {
                    let node = self.registers[value as usize];
                    if self.heap.words[node as usize] == header {
                        self.unpack(node, fields, arity);
                    } else {
                        counter = otherwise;
                    }
                    continue;
                }
                Op::Switch { value, first, table, otherwise } => {
                    let case = self.heap.words[self.registers[value as usize] as usize].wrapping_sub(first);
                    counter = program.list(table).get(case as usize).copied().unwrap_or(otherwise);
                    continue;
                }
                Op::Unpack { value, fields, arity } => {
                    self.unpack(self.registers[value as usize], fields, arity);
                    continue;
                }
                Op::Goto(target) => {
                    counter = target;
                    continue;
                }
                Op::Constant { target, header } => {
                    self.registers[target as usize] = header;
                    continue;
                }
                Op::Build { target, header, arguments } => {
                    let node = &mut self.heap.words[self.heap.top..][..=arguments.length as usize];
                    node[0] = header;
                    for (field, &argument) in node[1..].iter_mut().zip(program.list(arguments)) {
                        *field = self.registers[argument as usize];
                    }
                    self.registers[target as usize] = self.heap.top as Value;
                    self.heap.top += node.len();
                    continue;
                }
                Op::Call { function, arguments, saved } => {
                    self.stack.extend(program.list(saved).iter().map(|&register| self.registers[register as usize]));
                    self.stack.push(LINK | counter);
                    self.pass(function, arguments)
                }
                Op::Resume { target, saved } => {
                    let base = self.stack.len() - saved.length as usize;
                    for (&register, &value) in program.list(saved).iter().zip(&self.stack[base..]) {
                        self.registers[register as usize] = value;
                    }
                    self.release(base);
                    self.registers[target as usize] = result;
                    continue;
                }
                Op::TailCall { function, arguments } => {
                    self.steps += 1;
                    self.pass(function, arguments)
                }
                Op::Return { value, steps } => {
                    self.steps += u64::from(steps);
                    Next::Return(self.registers[value as usize])
                }
                Op::Evaluate => self.evaluate()?,
                Op::Evaluated => self.evaluated(result)?,
                Op::Remember => self.remember(result),
                Op::Settle { value } => self.settle(self.registers[value as usize])?,
                Op::Halt => return Ok(result),
                _ => {
                    counter = self.execute(op)?.unwrap_or(counter);
                    continue;
                }
            };
            match next {
                Next::Enter(function, arity) => {
                    counter = function;
                    fuel -= 1;
                    if fuel == 0 || self.heap.top > self.heap.limit {
                        fuel = FUEL;
                        self.pause(arity)?;
                    }
                }
                Next::Return(value) => {
                    result = value;
                    counter = self.stack.pop().expect("the stack ends in a halt") & !LINK;
                    if self.heap.top > self.heap.limit {
                        self.registers[0] = value;
                        self.pause(1)?;
                        result = self.registers[0];
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn unpack(&mut self, node: Value, fields: u32, arity: u32) {
        let (node, fields) = (node as usize + 1, fields as usize);
        match arity {
            0 => {}
            1 => self.registers[fields] = self.heap.words[node],
            2 => self.registers[fields..][..2].copy_from_slice(&self.heap.words[node..][..2]),
            _ => self.registers[fields..][..arity as usize].copy_from_slice(&self.heap.words[node..][..arity as usize]),
        }
    }

    #[inline(always)]
    fn pass(&mut self, function: Address, arguments: List) -> Next {
        let registers = &mut self.registers[..];
        match *self.program.list(arguments) {
            [a] => registers[0] = registers[a as usize],
            [a, b] => [registers[0], registers[1]] = [a, b].map(|register| registers[register as usize]),
            [a, b, c] => {
                [registers[0], registers[1], registers[2]] = [a, b, c].map(|register| registers[register as usize])
            }
            ref all => {
                let base = self.stack.len();
                self.stack.extend(all.iter().map(|&register| registers[register as usize]));
                registers[..all.len()].copy_from_slice(&self.stack[base..]);
                self.stack.truncate(base);
            }
        }
        Next::Enter(function, arguments.length as usize)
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
