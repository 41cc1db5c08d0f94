//! The function that normalizes a draft, arguments first.

use eqkit_term::{Builtin, Map, Set, Stop, Term, index};
use eqkit_theory::Terms;
use smallvec::SmallVec;

use super::heap::{DRAFT, LINK, Value, draft};
use super::{Machine, Next};
use crate::code::{EVALUATE, EVALUATED, REMEMBER, header};

/// Numbers the subterms that are an argument more than once.
pub(super) fn shared_subterms(terms: &Terms, root: Term) -> Map<Term, u32> {
    let (mut seen, mut shared, mut open) = (Set::default(), Map::default(), vec![root]);
    while let Some(term) = open.pop() {
        for &argument in terms.arguments(term) {
            if seen.insert(argument) {
                open.push(argument);
            } else {
                let next = index(shared.len());
                shared.entry(argument).or_insert(next);
            }
        }
    }
    shared
}

impl Machine<'_> {
    pub(super) fn evaluate(&mut self) -> Result<Next, Stop> {
        let value = self.registers[0];
        let term = Term::from_word(value & !DRAFT);
        if value & DRAFT == 0 {
            let function = self.heap.draft_bag(value).and_then(|symbol| self.program.function(symbol));
            return function.map_or_else(|| self.settle(value), |function| Ok(Next::Enter(function, 1)));
        }
        if self.heap.is_normal(term) || self.terms.head(term).is_none() {
            return self.settle(value);
        }
        if let Some(&place) = self.shared.get(&term) {
            match self.results[place as usize] {
                LINK => self.stack.extend([value, LINK | REMEMBER]),
                known => return Ok(Next::Return(known)),
            }
        }
        self.tasks.push((term, 0));
        self.next_argument()
    }

    pub(super) fn evaluated(&mut self, result: Value) -> Result<Next, Stop> {
        self.release(self.stack.len());
        self.stack.push(result);
        self.next_argument()
    }

    pub(super) fn remember(&mut self, result: Value) -> Next {
        let term = self.pop_term();
        self.results[self.shared[&term] as usize] = result;
        Next::Return(result)
    }

    pub(super) fn pop_term(&mut self) -> Term {
        let top = self.stack.len() - 1;
        let term = Term::from_word(self.stack[top] & !DRAFT);
        self.release(top);
        term
    }

    pub(super) fn settle(&mut self, value: Value) -> Result<Next, Stop> {
        if value & DRAFT == 0 {
            self.heap.settle_bag(value);
            return Ok(Next::Return(value));
        }
        let term = Term::from_word(value & !DRAFT);
        self.heap.set_normal(term);
        self.heap.import(self.terms, term).map(Next::Return)
    }

    /// Goes on with a conditional whose condition is on the stack.
    fn choose_branch(&mut self, term: Term) -> Result<Next, Stop> {
        let (base, truth) = (self.stack.len() - 1, self.terms.signature.truth_values());
        let (condition, mut parts) = (self.stack[base], self.terms.arguments(term).to_vec());
        self.release(base);
        if let Some(holds) = truth.into_iter().flatten().position(|value| header(value) == condition) {
            self.registers[0] = draft(parts[2 - holds]);
            return Ok(Next::Enter(EVALUATE, 1));
        }
        parts[0] = self.heap.export(self.terms, condition)?;
        let stuck = self.terms.rebuild(term, &parts)?;
        self.settle(draft(stuck))
    }

    /// Goes on with the newest task, whose finished arguments are on the stack.
    fn next_argument(&mut self) -> Result<Next, Stop> {
        let (term, mut done) = self.tasks.pop().expect("an argument belongs to a task");
        if done == 1 && self.program.features.builtins && self.terms.builtin(term) == Some(Builtin::If) {
            return self.choose_branch(term);
        }
        let (arguments, is_free) = (self.terms.arguments(term), self.terms.theory_of(term).is_none());
        while let Some(&argument) = arguments.get(done) {
            done += 1;
            if is_free || !self.heap.is_normal(argument) {
                self.tasks.push((term, done));
                self.stack.push(LINK | EVALUATED);
                self.registers[0] = draft(argument);
                return Ok(Next::Enter(EVALUATE, 1));
            }
            self.stack.push(draft(argument));
        }
        let (symbol, base) = (self.terms.head(term).expect("a task has a root symbol"), self.stack.len() - done);
        let next = match self.program.function(symbol) {
            Some(function) if is_free => {
                self.registers[..done].copy_from_slice(&self.stack[base..]);
                Next::Enter(function, done)
            }
            None if is_free => Next::Return(self.heap.build(symbol, &self.stack[base..])),
            function => {
                let arguments = self.stack[base..].iter().map(|&value| self.heap.export(self.terms, value));
                let arguments: SmallVec<[Term; 8]> = arguments.collect::<Result<_, _>>()?;
                let rebuilt = self.terms.rebuild(term, &arguments)?;
                self.registers[0] = draft(rebuilt);
                match function {
                    // Canonizing can bring up new redexes, at the root or by distribution below it.
                    _ if arguments[..] != *self.terms.arguments(term) => Next::Enter(EVALUATE, 1),
                    Some(function) => Next::Enter(function, 1),
                    None => self.settle(draft(term))?,
                }
            }
        };
        self.release(base);
        Ok(next)
    }
}
