//! The code that evaluates a right side, or a side of a condition.
//!
//! A value that is in a register already, from the left side or an earlier condition, is reused.

use eqkit_term::{Builtin, Map, Set, Stop, Symbol, Term, View, index};
use smallvec::SmallVec;

use super::{Compiler, KnownMark, Value};
use crate::code::{Address, Calculation, EVALUATE, List, Op, Operation, Register, header};

/// The registers of the variables of a rule.
#[derive(Default)]
pub(super) struct Scope {
    pub registers: Map<Term, Register>,
    /// The variables whose values are drafts.
    pub drafts: Set<Term>,
    /// Inside a conditional, its variables, which those within it take as well.
    parameters: Option<Vec<Term>>,
}

/// A conditional, which is a function of its variables.
pub(super) struct Lifted {
    entry: Address,
    term: Term,
    scope: Scope,
}

impl Compiler<'_> {
    pub(super) fn is_constructor(&self, symbol: Symbol) -> bool {
        let info = self.terms.signature.symbol(symbol);
        info.theory.is_none() && info.builtin != Some(Builtin::If) && self.program.function(symbol).is_none()
    }

    fn is_conditional(&self, term: Term) -> bool {
        self.terms.builtin(term) == Some(Builtin::If)
    }

    /// Returns the normal form of a term, and counts `steps`.
    pub(super) fn result(&mut self, term: Term, scope: &Scope, steps: u32) -> Result<(), Stop> {
        let start = self.program.ops.len();
        self.parents = self.program.is_traced.then(|| self.parents_in(term));
        let value = self.evaluate(term, scope)?;
        self.parents = None;
        let end = Op::Return { value, steps };
        if let [.., call, resume] = &mut self.program.ops[start..]
            && let (Op::Call { function, arguments, .. }, Op::Resume { target, .. }) = (*call, *resume)
            && target == value
        {
            (*call, *resume) = (Op::TailCall { function, arguments, steps }, Op::Halt);
        }
        // A calculation jumps here past its call.
        self.emit(end);
        Ok(())
    }

    fn parents_in(&self, root: Term) -> Map<Term, (Term, usize)> {
        let edges = |parent| {
            self.terms.arguments(parent).iter().enumerate().map(move |(place, &child)| (child, (parent, place)))
        };
        self.terms.subterms([root], |term| !self.is_conditional(term)).into_iter().flat_map(edges).collect()
    }

    /// Notes for a trace where in the right side the last call is.
    fn locate(&mut self, mut term: Term) {
        let (Some(parents), Some(Op::Resume { .. })) = (&self.parents, self.program.ops.last()) else { return };
        self.terms.budget.is_due(parents.len() / 64);
        let mut path = Vec::new();
        while let Some(&(parent, place)) = parents.get(&term) {
            path.push(crate::position::step(self.terms, parent, place));
            term = parent;
        }
        path.reverse();
        self.program.places.entry(index(self.program.ops.len() - 1)).or_insert(path);
    }

    pub(super) fn conditional(&mut self, Lifted { entry, term, scope }: Lifted) -> Result<(), Stop> {
        let (parts, parameters) = (self.terms.arguments(term).to_vec(), scope.parameters.clone().unwrap_or_default());
        let [no, yes] = self.terms.signature.truth_values().expect("a condition has the sort Bool");
        self.known.undo(KnownMark(0, 0));
        self.allocate(index(parameters.len()));
        self.place(entry);
        let value = self.evaluate(parts[0], &scope)?;
        for (truth, branch) in [(yes, parts[1]), (no, parts[2])] {
            let (otherwise, known) = (self.label(), self.known.mark());
            self.emit(Op::Test { value, header: header(truth), fields: 0, arity: 0, otherwise });
            self.result(branch, &scope, 0)?;
            self.known.undo(known);
            self.place(otherwise);
        }
        let values = self.program.add_list([value].into_iter().chain(0..index(parameters.len())));
        let target = self.allocate(1);
        self.emit(Op::Suspend { target, conditional: index(self.program.conditionals.len()), values });
        self.program.conditionals.push((term, parameters));
        self.emit(Op::Return { value: target, steps: 0 });
        Ok(())
    }

    fn call_conditional(&mut self, term: Term, scope: &Scope) -> Register {
        let parameters = scope.parameters.clone().unwrap_or_else(|| self.terms.variables([term]));
        let arguments: SmallVec<[Register; 4]> = parameters.iter().map(|variable| scope.registers[variable]).collect();
        let value = Value::Conditional(term, arguments);
        if let Some(&register) = self.known.registers.get(&value) {
            return register;
        }
        let (entry, registers) = (self.label(), parameters.iter().copied().zip(0..).collect());
        let scope = Scope { registers, drafts: scope.drafts.clone(), parameters: Some(parameters) };
        self.lifted.push(Lifted { entry, term, scope });
        self.compute(value)
    }

    /// The register with the normal form of a term.
    pub(super) fn evaluate(&mut self, root: Term, scope: &Scope) -> Result<Register, Stop> {
        let subterms = self.terms.subterms([root], |term| !self.is_conditional(term));
        // Ground terms that no rule can change are loaded whole.
        let mut inert = Set::default();
        for &term in &subterms {
            let is_constructed = self.terms.head(term).is_none_or(|symbol| self.is_constructor(symbol));
            if is_constructed
                && self.terms.is_ground(term)
                && self.terms.arguments(term).iter().all(|t| inert.contains(t))
            {
                inert.insert(term);
            }
        }
        let mut registers: Map<Term, Register> = Map::default();
        for term in subterms.into_iter().filter(|term| !inert.contains(term)) {
            self.terms.tick(1)?;
            let Some(symbol) = self.terms.head(term) else { continue };
            let is_free = self.terms.theory_of(term).is_none();
            let operands = self.terms.arguments(term).to_vec();
            // A draft that goes into a term of a theory is normalized as part of that term.
            let arguments =
                operands.into_iter().map(|operand| self.operand(operand, is_free, &registers, scope)).collect();
            let value = if is_free { Value::Applied(symbol, arguments) } else { Value::Canonized(term, arguments) };
            registers.insert(term, self.compute(value));
            self.locate(term);
        }
        Ok(self.operand(root, true, &registers, scope))
    }

    fn operand(
        &mut self,
        term: Term,
        must_be_normal: bool,
        registers: &Map<Term, Register>,
        scope: &Scope,
    ) -> Register {
        let register = match (registers.get(&term).or(scope.registers.get(&term)), self.terms.head(term)) {
            (Some(&draft), _) if must_be_normal && scope.drafts.contains(&term) => {
                self.compute(Value::Normalized(draft))
            }
            (Some(&register), _) => register,
            (None, _) if self.is_conditional(term) => self.call_conditional(term, scope),
            (None, Some(symbol)) if self.terms.size(term) == 1 => self.compute(Value::Applied(symbol, SmallVec::new())),
            (None, _) => self.compute(Value::Ground(term)),
        };
        self.locate(term);
        register
    }

    fn compute(&mut self, value: Value) -> Register {
        if let Some(&register) = self.known.registers.get(&value) {
            return register;
        }
        let register = match &value {
            Value::Applied(symbol, arguments) => match self.program.function(*symbol) {
                Some(function) => self.call(function, arguments),
                None => self.construct(*symbol, arguments),
            },
            Value::Canonized(template, arguments) => self.canonize(*template, arguments),
            Value::Conditional(_, arguments) => self.call(self.lifted[self.lifted.len() - 1].entry, arguments),
            Value::Normalized(draft) => self.call(EVALUATE, &[*draft]),
            Value::Ground(term) => {
                let target = self.allocate(1);
                self.emit(Op::Ground { target, slot: index(self.program.grounds.len()) });
                self.program.grounds.push(*term);
                target
            }
        };
        self.known.insert(value, register);
        register
    }

    /// A sum or product that machine words can do.
    fn operation(&self, template: Term) -> Option<Operation> {
        let [plus, _, times] = self.terms.arithmetic(self.terms.sort(template))?.operations();
        match self.terms.view(template) {
            View::Sum(symbol, _, weights) if symbol == plus => {
                weights.iter().map(|weight| weight.to_i64()).collect::<Option<_>>().map(Operation::Sum)
            }
            View::Bag(symbol, _, exponents) if symbol == times => Some(Operation::Product(exponents.to_vec())),
            _ => None,
        }
    }

    fn canonize(&mut self, template: Term, arguments: &[Register]) -> Register {
        let (draft, arguments) = (self.allocate(1), self.program.add_list(arguments.iter().copied()));
        let (target, otherwise, done) = (self.known.next_register, self.label(), self.label());
        if let Some(operation) = self.operation(template) {
            self.emit(Op::Calculate {
                target,
                calculation: index(self.program.calculations.len()),
                arguments,
                otherwise,
            });
            self.program.calculations.push(Calculation { operation, model: template });
            self.emit(Op::Goto(done));
        }
        self.place(otherwise);
        self.emit(Op::Canonize { target: draft, template, arguments });
        let result = self.call(EVALUATE, &[draft]);
        debug_assert_eq!(result, target);
        self.place(done);
        result
    }

    pub(super) fn call(&mut self, function: Address, arguments: &[Register]) -> Register {
        let (target, arguments) = (self.allocate(1), self.program.add_list(arguments.iter().copied()));
        self.emit(Op::Call { function, arguments, saved: List::default() });
        self.emit(Op::Resume { target, saved: List::default() });
        target
    }

    pub(super) fn construct(&mut self, symbol: Symbol, arguments: &[Register]) -> Register {
        let (target, header) = (self.allocate(1), header(symbol));
        let op = match arguments {
            [] => Op::Constant { target, header },
            _ => Op::Build { target, header, arguments: self.program.add_list(arguments.iter().copied()) },
        };
        self.emit(op);
        target
    }
}
