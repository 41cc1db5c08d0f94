//! Compiles the rules of each symbol into one function. The first rule that applies is the one taken.

mod body;
mod builtin;
mod leaf;
pub(crate) mod liveness;
mod search;
mod tree;

use eqkit_term::{Map, Sort, Stop, Symbol, Term, index};
use eqkit_theory::Terms;
use smallvec::SmallVec;

use self::body::Lifted;
use crate::code::{Address, BAG_WORDS, NUMBER_WORDS, Op, Program, Register};
use crate::rule::Extended;
use crate::stuck::Functions;
use crate::{Features, Rule, collapse, multiset};

/// An extension of a rule, in the function of one symbol.
#[derive(Clone)]
struct Clause {
    extended: Extended,
    /// The rule's position among those that were given; a built-in one has none.
    origin: Option<u32>,
    /// Whether it is the rule as it was written.
    is_first: bool,
    /// Whether the rule's left side can collapse, so that a match that changes nothing is no step.
    collapses: bool,
}

/// What a register holds: a root, as a symbol or a template, applied to registers.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Value {
    Applied(Symbol, SmallVec<[Register; 4]>),
    Canonized(Term, SmallVec<[Register; 4]>),
    Conditional(Term, SmallVec<[Register; 4]>),
    Ground(Term),
    Normalized(Register),
}

/// The values that are in registers on the present path through a function.
#[derive(Default)]
struct Known {
    registers: Map<Value, Register>,
    trail: Vec<Value>,
    next_register: Register,
}

#[derive(Clone, Copy)]
struct KnownMark(usize, Register);

impl Known {
    fn insert(&mut self, value: Value, register: Register) {
        self.registers.insert(value.clone(), register);
        self.trail.push(value);
    }

    fn mark(&self) -> KnownMark {
        KnownMark(self.trail.len(), self.next_register)
    }

    fn undo(&mut self, mark: KnownMark) {
        self.trail.drain(mark.0..).for_each(|value| _ = self.registers.remove(&value));
        self.next_register = mark.1;
    }
}

/// Until a program is linked, each address in it is a label.
struct Compiler<'a> {
    terms: &'a mut Terms,
    program: Program,
    labels: Vec<Address>,
    known: Known,
    /// The conditionals that are called and not yet compiled.
    lifted: Vec<Lifted>,
    /// In a right side that is traced, the parent of each subterm and its place there.
    parents: Option<Map<Term, (Term, usize)>>,
    functions: Functions,
    /// The constant `false` of each sort in which it was looked for.
    falsities: Map<Sort, Option<Symbol>>,
}

impl Program {
    /// Compiles rules. The terms that this makes must stay as long as the program.
    pub fn compile(terms: &mut Terms, rules: &[Rule], features: Features) -> Result<Self, Stop> {
        let signature = &terms.signature;
        let mut program = Self {
            ops: vec![Op::Evaluate, Op::Evaluated, Op::Remember, Op::Memorize, Op::Halt],
            multisets: signature.symbols().map(|symbol| multiset::theory_of(terms, symbol)).collect(),
            registers: 3,
            is_traced: terms.tracer.is_some(),
            builtins: signature.builtins().len(),
            features,
            ..Self::default()
        };
        let mut by_symbol: Vec<Vec<Clause>> = vec![Vec::new(); signature.symbols().len()];
        let builtin = if features.builtins { builtin::rules(terms) } else { Vec::new() };
        for (origin, rule) in (0..).map(Some).zip(rules).chain(builtin.iter().map(|rule| (None, rule))) {
            let (root, extensions) = (rule.root(terms), rule.extensions(terms, false)?);
            let collapses = !terms.is_rigid(rule.left);
            let clause = |(position, extended)| Clause { extended, origin, is_first: position == 0, collapses };
            let clauses: Vec<Clause> = extensions.into_iter().enumerate().map(clause).collect();
            let collapsed = collapse::roots(terms, rule).unwrap_or_else(|| {
                program.covers_all_symbols = true;
                let signature = &terms.signature;
                signature.symbols().filter(|&f| signature.symbol(f).result == signature.symbol(root).result).collect()
            });
            terms.tick(1 + collapsed.len())?;
            for symbol in collapsed.iter().filter(|&&symbol| symbol != root) {
                by_symbol[symbol.index()].push(clauses[0].clone());
            }
            for extended in collapse::extensions(terms, rule, &collapsed, false)? {
                by_symbol[extended.rule.root(terms).index()].push(Clause {
                    extended,
                    origin,
                    is_first: false,
                    collapses,
                });
            }
            by_symbol[root.index()].extend(clauses);
        }
        let labels = (0..index(program.ops.len())).collect();
        let functions = Functions::of(terms, rules.iter());
        let mut compiler = Compiler {
            terms,
            program,
            labels,
            known: Known::default(),
            lifted: Vec::new(),
            parents: None,
            functions,
            falsities: Map::default(),
        };
        for (symbol, clauses) in compiler.terms.signature.symbols().zip(&by_symbol) {
            let entry = (!clauses.is_empty() || compiler.division(symbol).is_some()).then(|| compiler.label());
            compiler.program.functions.push(entry);
        }
        for (symbol, clauses) in compiler.terms.signature.symbols().zip(&by_symbol) {
            if let Some(entry) = compiler.program.function(symbol) {
                compiler.place(entry);
                compiler.function(symbol, clauses)?;
            }
        }
        while let Some(lifted) = compiler.lifted.pop() {
            compiler.conditional(lifted)?;
        }
        compiler.link();
        liveness::save_live_registers(&mut compiler.program, compiler.terms)?;
        Ok(compiler.program)
    }
}

impl Compiler<'_> {
    fn label(&mut self) -> Address {
        self.labels.push(Address::MAX);
        index(self.labels.len() - 1)
    }

    fn place(&mut self, label: Address) {
        self.labels[label as usize] = index(self.program.ops.len());
    }

    fn emit(&mut self, op: Op) {
        self.program.ops.push(op);
    }

    /// The first of `count` new registers.
    fn allocate(&mut self, count: u32) -> Register {
        self.known.next_register += count;
        self.program.registers = self.program.registers.max(self.known.next_register as usize);
        self.known.next_register - count
    }

    fn link(&mut self) {
        let resolve = |label: &mut Address| *label = self.labels[*label as usize];
        self.program.functions.iter_mut().flatten().for_each(resolve);
        let mut allocated = 0;
        for op in &mut self.program.ops {
            allocated += match op {
                Op::Build { arguments, .. } => 1 + arguments.length as usize,
                Op::Calculate { .. } => NUMBER_WORDS,
                Op::Canonize { .. } => BAG_WORDS,
                Op::NextMatch { count, .. } => BAG_WORDS * *count as usize,
                _ => 0,
            };
            if let Op::Switch { table, .. } | Op::Select { table, start: 0, .. } = op {
                self.program.lists[table.start as usize..][..table.length as usize].iter_mut().for_each(resolve);
            }
            match op {
                Op::Switch { otherwise: label, .. }
                | Op::Test { otherwise: label, .. }
                | Op::Is { otherwise: label, .. }
                | Op::Compare { otherwise: label, .. }
                | Op::NextMatch { otherwise: label, .. }
                | Op::Calculate { otherwise: label, .. }
                | Op::Call { function: label, .. }
                | Op::TailCall { function: label, .. }
                | Op::Goto(label) => resolve(label),
                _ => {}
            }
        }
        self.program.allocation = allocated;
    }
}
