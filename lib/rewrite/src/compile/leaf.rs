//! The leaves of a decision tree: the rules whose free symbols have matched, one after the other.

use eqkit_term::{Sort, Stop, Symbol, Term, index};

use super::body::Scope;
use super::tree::Row;
use super::{Compiler, KnownMark};
use crate::code::{Address, Op, Register, TracedStep, header};
use crate::multiset::select::Selection;
use crate::stuck::Suspicion;
use crate::{Condition, Relation};

/// From this many patterns on, an index picks among them.
const INDEXED: usize = 12;

impl Compiler<'_> {
    /// Returns whether all of them can fail, in which case the code goes on.
    pub(super) fn leaves(&mut self, function: Symbol, mut rows: &[Row<'_>]) -> Result<bool, Stop> {
        while let Some(first) = rows.first() {
            let key = |found: Option<(Register, Symbol, Term)>| found.map(|found| (found.0, found.1));
            let shared = key(self.sum_pattern(function, first));
            let alike = rows.iter().map(|row| self.sum_pattern(function, row)).take_while(|&own| key(own) == shared);
            let patterns: Vec<Term> = alike.map_while(|found| Some(found?.2)).collect();
            let (run, later) = rows.split_at(patterns.len().max(1));
            let select = shared.filter(|_| run.len() >= INDEXED).map(|(value, symbol)| {
                self.program.selections.push(Selection::new(self.terms, symbol, &patterns));
                let labels: Vec<Address> = (0..=run.len()).map(|_| self.label()).collect();
                (value, index(self.program.selections.len() - 1), self.program.add_list(labels))
            });
            for (start, row) in (0..).zip(run) {
                if let Some((value, selection, table)) = select {
                    self.emit(Op::Select { value, selection, start, table });
                    self.place(self.program.list(table)[start as usize]);
                }
                let Some((failure, known)) = self.leaf(function, row)? else { return Ok(false) };
                self.known.undo(known);
                self.place(failure);
            }
            if let Some((_, _, table)) = select {
                self.place(self.program.list(table)[run.len()]);
            }
            rows = later;
        }
        Ok(true)
    }

    /// The first AC or ACU pattern of a row, with its subject and its symbol.
    fn sum_pattern(&self, function: Symbol, row: &Row<'_>) -> Option<(Register, Symbol, Term)> {
        let left = row.clause.extended.rule.left;
        let root = (row.needs_root && self.terms.head(left) == Some(function)).then_some((0, left));
        let open = row.leaves.iter().copied().filter(|leaf| !self.terms.is_ground(leaf.1));
        root.into_iter().chain(open).find_map(|(value, pattern)| {
            self.program.multiset(self.terms.head(pattern)?).map(|theory| (value, theory.symbol, pattern))
        })
    }

    /// If the rule can still fail, returns where it then goes, and what is known there.
    fn leaf(&mut self, function: Symbol, row: &Row<'_>) -> Result<Option<(Address, KnownMark)>, Stop> {
        let (clause, otherwise) = (row.clause, self.label());
        let counted = clause.origin.filter(|_| self.program.features.profile);
        if let Some(rule) = counted.filter(|_| clause.is_first) {
            self.emit(Op::Count { rule, has_fired: false });
        }
        let (mut scope, mut aliens, start) = (Scope::default(), Vec::new(), self.program.ops.len());
        for &(value, part) in &row.leaves {
            if self.terms.is_ground(part) {
                self.emit(Op::Is { value, term: part, otherwise });
            } else if !self.terms.is_variable(part) {
                aliens.push((value, part));
            } else if let Some(left) = scope.registers.insert(part, value) {
                self.emit(Op::Compare { left, right: value, relation: Relation::Equal, holds: true, otherwise });
            }
        }
        let searches = row.needs_root || !aliens.is_empty();
        let mut known = (searches || self.program.ops.len() > start).then(|| self.known.mark());
        let (retry, open_searches) =
            if searches { self.search(function, row, aliens, &mut scope, otherwise)? } else { (otherwise, 0) };
        for &condition in &clause.extended.rule.conditions {
            self.condition(condition, &scope, retry)?;
            known.get_or_insert(self.known.mark());
        }
        (0..open_searches).for_each(|_| self.emit(Op::EndMatch));
        if let Some(rule) = counted {
            self.emit(Op::Count { rule, has_fired: true });
        }
        if self.program.is_traced && clause.origin.is_some() {
            let (left, right) = clause.extended.core;
            let variables = self.terms.variables([left]);
            let values = self.program.add_list(variables.iter().map(|variable| scope.registers[variable]));
            self.emit(Op::Trace { step: index(self.program.traced.len()), values });
            self.program.traced.push(TracedStep { name: clause.extended.rule.name.clone(), left, right, variables });
        }
        self.result(clause.extended.rule.right, &scope, clause.origin.is_some().into())?;
        Ok(known.map(|known| (otherwise, known)))
    }

    fn condition(&mut self, condition: Condition, scope: &Scope, otherwise: Address) -> Result<(), Stop> {
        let Condition { left, right, relation, holds } = condition;
        let value = self.evaluate(left, scope)?;
        let constant =
            self.terms.head(right).filter(|&symbol| self.is_constructor(symbol) && self.terms.size(right) == 1);
        if let Some(symbol) = constant.filter(|_| relation == Relation::Equal && holds) {
            self.emit(Op::Test { value, header: header(symbol), fields: 0, arity: 0, otherwise });
            return Ok(());
        }
        let other = self.evaluate(right, scope)?;
        self.emit(Op::Compare { left: value, right: other, relation, holds, otherwise });
        for (side, suspicion) in [value, other].into_iter().zip(self.functions.suspicions(self.terms, &condition)) {
            if let Some(suspicion) = suspicion {
                self.inspect(side, suspicion, self.terms.sort(left));
            }
        }
        Ok(())
    }

    /// Looks whether a value is stuck. One that is not costs a test of its root, and does not leave native code.
    fn inspect(&mut self, value: Register, suspicion: Suspicion, sort: Sort) {
        let signature = &self.terms.signature;
        let is_false = |&symbol: &Symbol| {
            let info = signature.symbol(symbol);
            info.result == sort && info.arguments.is_empty() && info.name.text() == "false" && info.theory.is_none()
        };
        let falsity = *self.falsities.entry(sort).or_insert_with(|| signature.symbols().find(is_false));
        let done = self.label();
        match (suspicion, falsity) {
            (Suspicion::Unevaluated(function), _) => {
                self.emit(Op::Test { value, header: header(function), fields: 0, arity: 0, otherwise: done });
            }
            (Suspicion::NoTruthValue, Some(falsity)) => {
                let suspect = self.label();
                self.emit(Op::Test { value, header: header(falsity), fields: 0, arity: 0, otherwise: suspect });
                self.emit(Op::Goto(done));
                self.place(suspect);
            }
            (Suspicion::NoTruthValue, None) => {}
        }
        self.emit(Op::Inspect { value, suspicion });
        self.place(done);
    }
}
