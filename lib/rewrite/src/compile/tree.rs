//! Decision trees: each position of the subject is looked at once, for all rules together.
//!
//! A rule that does not care about a position is copied into every branch. Where that would make
//! the tree too large, the later rules are compiled once, and the earlier ones fall back on them.

use std::collections::BTreeMap;

use eqkit_term::{Stop, Symbol, Term, index};

use super::{Clause, Compiler, KnownMark, Value};
use crate::code::{Address, Op, Register, header};

/// Up to this many cases are tested one after the other.
const TESTED: usize = 3;
/// A ground pattern above this size is compared by its id, so that a mismatch does not cost its depth.
const WALKED: u32 = 64;

/// What is left of matching one rule.
#[derive(Clone)]
pub(super) struct Row<'r> {
    pub clause: &'r Clause,
    /// Patterns with a free root; the last is tested first.
    tests: Vec<(Register, Term)>,
    /// Variables, large ground terms, and patterns with the root of a theory.
    pub leaves: Vec<(Register, Term)>,
    /// Whether the whole subject is still to be matched, modulo the theory of the rule's root.
    pub needs_root: bool,
}

struct Branch<'r> {
    label: Address,
    rows: Vec<Row<'r>>,
    known: KnownMark,
    /// The root that a register has here; if that is still to be tested, where to go if it has not.
    case: Option<(Register, Symbol, Option<Address>)>,
    otherwise: Address,
}

impl Compiler<'_> {
    pub(super) fn function(&mut self, symbol: Symbol, clauses: &[Clause]) -> Result<(), Stop> {
        let info = self.terms.signature.symbol(symbol);
        let (is_free, arity) = (info.theory.is_none(), index(info.arguments.len()));
        self.known.undo(KnownMark(0, 0));
        self.allocate(if is_free { arity } else { 1 });
        if self.program.features.memo && self.terms.signature.symbol(symbol).builtin.is_none() {
            let arguments = self.program.add_list(0..self.known.next_register);
            self.emit(Op::Recall { symbol, arguments });
        }
        let mut rows = Vec::new();
        for clause in clauses {
            let needs_root = self.terms.theory_of(clause.extended.rule.left).is_some();
            let mut row = Row { clause, tests: Vec::new(), leaves: Vec::new(), needs_root };
            if !needs_root {
                self.open(&mut row, clause.extended.rule.left, 0);
            }
            rows.push(row);
        }
        let (label, irreducible, entry) = (self.label(), self.label(), self.known.mark());
        let mut spare_copies = 256 + 16 * clauses.len();
        let mut branches = vec![Branch { label, rows, known: entry, case: None, otherwise: irreducible }];
        while let Some(branch) = branches.pop() {
            self.terms.tick(branch.rows.len())?;
            self.branch(symbol, branch, &mut spare_copies, &mut branches)?;
        }
        self.known.undo(entry);
        self.place(irreducible);
        self.divide(symbol);
        let end = match is_free {
            true => Op::Return { value: self.construct(symbol, &Vec::from_iter(0..arity)), steps: 0 },
            false => Op::Settle { value: 0 },
        };
        self.emit(end);
        Ok(())
    }

    /// Gives a row the arguments of a pattern, which are in the registers from `fields` on.
    fn open(&self, row: &mut Row<'_>, pattern: Term, fields: Register) {
        let start = row.tests.len();
        for (register, &part) in (fields..).zip(self.terms.arguments(pattern)) {
            let is_free = self.terms.free_head(part).is_some();
            let is_walked = !self.terms.is_ground(part) || self.terms.size(part) <= WALKED;
            if is_free && is_walked { &mut row.tests } else { &mut row.leaves }.push((register, part));
        }
        row.tests[start..].reverse();
    }

    fn arity(&self, symbol: Symbol) -> u32 {
        index(self.terms.signature.symbol(symbol).arguments.len())
    }

    fn branch<'r>(
        &mut self,
        function: Symbol,
        branch: Branch<'r>,
        spare_copies: &mut usize,
        branches: &mut Vec<Branch<'r>>,
    ) -> Result<(), Stop> {
        let Branch { label, mut rows, known, case, mut otherwise } = branch;
        self.known.undo(known);
        self.place(label);
        if let Some((value, symbol, mismatch)) = case {
            let arity = self.arity(symbol);
            let fields = self.allocate(arity);
            match mismatch {
                Some(otherwise) => self.emit(Op::Test { value, header: header(symbol), fields, arity, otherwise }),
                None if arity > 0 => self.emit(Op::Unpack { value, fields, arity }),
                None => {}
            }
            self.known.insert(Value::Applied(symbol, (fields..fields + arity).collect()), value);
            for row in &mut rows {
                if let Some(position) = row.tests.iter().rposition(|test| test.0 == value) {
                    let (_, pattern) = row.tests.remove(position);
                    self.open(row, pattern, fields);
                }
            }
        }
        let leaves: Vec<Row<'r>> = rows.drain(..rows.iter().take_while(|row| row.tests.is_empty()).count()).collect();
        if !self.leaves(function, &leaves)? {
            return Ok(());
        }
        let Some(&(value, _)) = rows.first().and_then(|row| row.tests.last()) else {
            self.emit(Op::Goto(otherwise));
            return Ok(());
        };
        let root =
            |row: &Row<'_>| row.tests.iter().rfind(|test| test.0 == value).and_then(|test| self.terms.head(test.1));
        let mut roots: Vec<Option<Symbol>> = rows.iter().map(root).collect();
        let mut cases: BTreeMap<Symbol, Vec<Row<'r>>> =
            roots.iter().flatten().map(|&root| (root, Vec::new())).collect();
        let known = self.known.mark();
        let copies = cases.len() * roots.iter().filter(|root| root.is_none()).count();
        if copies > *spare_copies {
            roots.truncate(roots.iter().take_while(|root| root.is_some()).count());
            let label = self.label();
            branches.push(Branch { label, rows: rows.split_off(roots.len()), known, case: None, otherwise });
            otherwise = label;
        } else {
            *spare_copies -= copies;
        }
        let mut others = Vec::new();
        for (row, root) in rows.into_iter().zip(roots) {
            match root {
                Some(root) => cases.entry(root).or_default().push(row),
                None => {
                    cases.values_mut().for_each(|rows| rows.push(row.clone()));
                    others.push(row);
                }
            }
        }
        cases.retain(|_, rows| !rows.is_empty());
        let mut default = otherwise;
        if !others.is_empty() {
            default = self.label();
            branches.push(Branch { label: default, rows: others, known, case: None, otherwise });
        }
        if cases.len() <= TESTED {
            for (symbol, rows) in cases.into_iter().rev() {
                let label = self.label();
                branches.push(Branch { label, rows, known, case: Some((value, symbol, Some(default))), otherwise });
                default = label;
            }
            return Ok(());
        }
        let first = cases.keys().next().map_or(0, |&symbol| header(symbol));
        let mut table = Vec::new();
        for (symbol, rows) in cases {
            table.resize((header(symbol) - first) as usize, default);
            let label = self.label();
            table.push(label);
            branches.push(Branch { label, rows, known, case: Some((value, symbol, None)), otherwise });
        }
        let table = self.program.add_list(table);
        self.emit(Op::Switch { value, first, table, otherwise: default });
        Ok(())
    }
}
