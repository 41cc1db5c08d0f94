//! The leaves of a decision tree: matching modulo theories, conditions, and the right side.
//!
//! A value that is in a register already, from the left side or an earlier condition, is reused.

use eqkit_term::{Map, Set, Stop, Symbol, Term, index};
use smallvec::SmallVec;

use super::tree::Row;
use super::{Compiler, KnownMark, Value};
use crate::code::{Address, EVALUATE, List, Op, Plan, Register, TracedStep, header};
use crate::greedy::Greedy;
use crate::{Condition, Relation};

/// The registers of the variables of a rule.
#[derive(Default)]
struct Scope {
    registers: Map<Term, Register>,
    /// The variables whose values are drafts.
    drafts: Set<Term>,
}

impl Compiler<'_> {
    /// Compiles a rule whose free symbols have matched. If it can still fail, returns where it then
    /// goes, and what is known there.
    pub(super) fn leaf(&mut self, function: Symbol, row: &Row<'_>) -> Result<Option<(Address, KnownMark)>, Stop> {
        let (rule, otherwise, start) = (&row.rule.rule, self.label(), self.program.ops.len());
        let (mut scope, mut aliens) = (Scope::default(), Vec::new());
        for &(value, part) in &row.leaves {
            if self.terms.is_ground(part) {
                self.emit(Op::Is { value, term: part, otherwise });
            } else if !self.terms.is_variable(part) {
                aliens.push((value, part));
            } else if let Some(left) = scope.registers.insert(part, value) {
                self.emit(Op::Compare { left, right: value, relation: Relation::Equal, holds: true, otherwise });
            }
        }
        let mut known = (self.program.ops.len() > start).then(|| self.known.mark());
        let searches = row.needs_root || !aliens.is_empty();
        let mut retry = otherwise;
        if searches {
            known.get_or_insert(self.known.mark());
            retry = self.search(function, row, aliens, &mut scope, otherwise);
        }
        for &condition in &rule.conditions {
            let evaluated = self.condition(condition, &scope, retry)?;
            known.get_or_insert(evaluated);
        }
        if searches {
            self.emit(Op::EndMatch);
        }
        if self.program.is_traced {
            let (left, right) = row.rule.core;
            let variables = self.terms.variables([left]);
            let values = self.program.add_list(variables.iter().map(|variable| scope.registers[variable]));
            self.emit(Op::Trace { step: index(self.program.traced.len()), values });
            self.program.traced.push(TracedStep { left, right, variables });
        }
        let start = self.program.ops.len();
        let value = self.evaluate(rule.right, &scope)?;
        match self.program.ops[start..] {
            [.., Op::Call { function, arguments, .. }, Op::Resume { target, .. }] if target == value => {
                self.program.ops.truncate(self.program.ops.len() - 2);
                self.emit(Op::TailCall { function, arguments });
            }
            _ => self.emit(Op::Return { value, steps: 1 }),
        }
        Ok(known.map(|known| (otherwise, known)))
    }

    /// Starts the loop over the matchers of the aliens, and returns where it takes the next one.
    fn search(
        &mut self,
        function: Symbol,
        row: &Row<'_>,
        mut aliens: Vec<(Register, Term)>,
        scope: &mut Scope,
        otherwise: Address,
    ) -> Address {
        let rule = &row.rule.rule;
        if row.needs_root {
            aliens.push((self.whole_subject(function), rule.left));
        }
        let variables = self.terms.variables(aliens.iter().map(|alien| alien.1).chain(row.rule.rest));
        let (bound, mut outputs): (Vec<Term>, Vec<Term>) =
            variables.iter().partition(|&v| scope.registers.contains_key(v));
        let progress = (row.needs_root && !self.terms.is_rigid(rule.left)).then_some(row.rule.core);
        let shown = (progress.is_some() || self.program.is_traced).then_some(rule.left);
        let used = self.terms.variables(rule.terms().skip(1).chain(shown));
        outputs.retain(|variable| used.contains(variable));
        let greedy = if let [(_, alien)] = aliens[..] { Greedy::new(self.terms, alien, &bound, &used) } else { None };
        let inputs: Vec<(Register, Term)> = bound.into_iter().map(|v| (scope.registers[&v], v)).chain(aliens).collect();
        let is_regular = |term| self.terms.theory_of(term).is_none_or(|theory| self.terms.properties(theory).regular);
        let plan = Plan {
            patterns: inputs.iter().map(|input| input.1).collect(),
            summands: rule.has_cancelling_root(self.terms).then_some(row.rule.rest),
            is_normal: !row.needs_root && self.terms.subterms([rule.left], |_| true).into_iter().all(is_regular),
            is_final: rule.conditions.is_empty(),
            progress,
            greedy,
            outputs,
        };
        let (number, count) = (index(self.program.plans.len()), index(plan.outputs.len()));
        let inputs = self.program.add_list(inputs.iter().map(|input| input.0));
        self.emit(Op::BeginMatch { plan: number, inputs });
        let retry = self.label();
        self.place(retry);
        if !plan.is_final {
            // Conditions allocate, and only a call lets the collector run.
            let target = self.allocate(1);
            self.emit(Op::Constant { target, header: header(function) });
            self.call(EVALUATE, &[target]);
        }
        let outputs = self.allocate(count);
        self.emit(Op::NextMatch { plan: number, outputs, count, otherwise });
        scope.registers.extend(plan.outputs.iter().copied().zip(outputs..));
        scope.drafts.extend(&plan.outputs);
        self.program.plans.push(plan);
        retry
    }

    fn whole_subject(&mut self, symbol: Symbol) -> Register {
        let info = self.terms.signature.symbol(symbol);
        if info.theory.is_some() {
            return 0;
        }
        let arguments = self.program.add_list(0..index(info.arguments.len()));
        let target = self.allocate(1);
        self.emit(Op::Draft { target, symbol, arguments });
        target
    }

    /// Returns what is known when the condition fails.
    fn condition(&mut self, condition: Condition, scope: &Scope, otherwise: Address) -> Result<KnownMark, Stop> {
        let Condition { left, right, relation, holds } = condition;
        let value = self.evaluate(left, scope)?;
        let constant =
            self.terms.head(right).filter(|&symbol| self.is_constructor(symbol) && self.terms.size(right) == 1);
        let test = match constant.filter(|_| relation == Relation::Equal && holds) {
            Some(symbol) => Op::Test { value, header: header(symbol), fields: 0, arity: 0, otherwise },
            None => Op::Compare { left: value, right: self.evaluate(right, scope)?, relation, holds, otherwise },
        };
        self.emit(test);
        Ok(self.known.mark())
    }

    fn is_constructor(&self, symbol: Symbol) -> bool {
        self.terms.signature.symbol(symbol).theory.is_none() && self.program.function(symbol).is_none()
    }

    /// The register with the normal form of a term.
    fn evaluate(&mut self, root: Term, scope: &Scope) -> Result<Register, Stop> {
        let subterms = self.terms.subterms([root], |_| true);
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
        for term in subterms.into_iter().filter(|term| !inert.contains(term)).chain([root]) {
            self.terms.tick(1)?;
            let Some(symbol) =
                self.terms.head(term).filter(|_| !inert.contains(&term) && !registers.contains_key(&term))
            else {
                continue;
            };
            let is_free = self.terms.theory_of(term).is_none();
            let operands = self.terms.arguments(term).to_vec();
            // A draft that goes into a term of a theory is normalized as part of that term.
            let arguments =
                operands.into_iter().map(|operand| self.operand(operand, is_free, &registers, scope)).collect();
            let value = if is_free { Value::Applied(symbol, arguments) } else { Value::Canonized(term, arguments) };
            registers.insert(term, self.compute(value));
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
        match (registers.get(&term).or(scope.registers.get(&term)), self.terms.head(term)) {
            (Some(&draft), _) if must_be_normal && scope.drafts.contains(&term) => {
                self.compute(Value::Normalized(draft))
            }
            (Some(&register), _) => register,
            (None, Some(symbol)) if self.terms.size(term) == 1 => self.compute(Value::Applied(symbol, SmallVec::new())),
            (None, _) => self.compute(Value::Ground(term)),
        }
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
            Value::Canonized(template, arguments) => {
                let (target, arguments) = (self.allocate(1), self.program.add_list(arguments.iter().copied()));
                self.emit(Op::Canonize { target, template: *template, arguments });
                self.call(EVALUATE, &[target])
            }
            Value::Normalized(draft) => self.call(EVALUATE, &[*draft]),
            Value::Ground(term) => {
                let target = self.allocate(1);
                self.emit(Op::Ground { target, term: *term });
                target
            }
        };
        self.known.insert(value, register);
        register
    }

    fn call(&mut self, function: Address, arguments: &[Register]) -> Register {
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
