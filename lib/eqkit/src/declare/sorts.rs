//! Sorts. A built-in one is added when it is first named, and a declared one of that name hides it.

use std::sync::Arc;

use eqkit_arith::Ring;
use eqkit_decide::Constructor;
use eqkit_grammar::{SortName, Word};
use eqkit_term::{Builtin, Sort, SortKind, Symbol, Term};
use eqkit_theory::{Arithmetic, BitVectors};

use super::conflict;
use crate::elaborate::operation;
use crate::error::Result;
use crate::names::{is_numeral, symbol_info};
use crate::state::State;
use crate::{Error, ErrorKind};

/// A built-in sort of numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Numbers {
    /// The integers.
    Int,
    /// The rationals.
    Rat,
}

const BOOL: &str = "`Bool";

impl Numbers {
    /// Its key among the sorts, which is its name after a backtick.
    fn describe(self) -> (&'static str, SortKind, Ring) {
        match self {
            Self::Int => ("`Int", SortKind::Int, Ring::Integers),
            Self::Rat => ("`Rat", SortKind::Rat, Ring::Rationals),
        }
    }
}

/// Whether arithmetic gives a meaning to a name.
pub(crate) fn is_arithmetical(text: &str) -> bool {
    matches!(text, "+" | "-" | "*" | "/" | "^") || is_numeral(text)
}

impl State {
    pub(crate) fn declare_sort(&mut self, name: &Word<'_>) {
        if self.names.sorts.get(name.text).is_none() {
            let sort = self.terms.bank.signature.add_sort(name.text, SortKind::Uninterpreted);
            self.names.sorts.set(name.text, Some(sort));
        }
    }

    pub(crate) fn sort(&mut self, SortName { name, parameters }: &SortName<'_>) -> Result<Sort> {
        Ok(match (self.names.sorts.get(name.text), name.text, &parameters[..]) {
            (Some(sort), _, []) => sort,
            (None, "Int", []) => self.number_sort(Numbers::Int),
            (None, "Rat", []) => self.number_sort(Numbers::Rat),
            (None, "Bool", []) => self.bool_sort(),
            (_, "Bits", [width]) => {
                self.bits_sort(width.name.text.parse().unwrap_or(0)).map_err(|error| error.at(&width.name.span))?
            }
            (_, "Bits", _) => return Err(conflict(name, "`Bits` takes a width, as in `Bits(8)`".into())),
            (_, "Array", [index, element]) => {
                let (index, element) = (self.sort(index)?, self.sort(element)?);
                self.terms.bank.signature.array(index, element)
            }
            (None, "Array", _) => {
                return Err(conflict(name, "`Array` takes two sorts, as in `Array(Int, Bool)`".into()));
            }
            (_, _, [first, ..]) => {
                return Err(conflict(&first.name, format!("the sort `{}` takes no parameters", name.text)));
            }
            (None, text, []) => {
                let known =
                    self.names.sorts.sorted().into_iter().map(|entry| entry.0).filter(|name| !name.starts_with('`'));
                let error = conflict(name, format!("there is no sort `{text}`"))
                    .with_hint(format!("declare it with `sort {text}`"));
                return Err(error.suggesting(text, known.chain(["Int", "Rat", "Bool"])));
            }
        })
    }

    pub(crate) fn bits_sort(&mut self, width: u64) -> Result<Sort> {
        let width = u32::try_from(width).ok().filter(|width| (1..=BitVectors::WIDEST).contains(width));
        let width = width.ok_or_else(|| {
            Error::new(ErrorKind::Sort, format!("a bit-vector has from 1 to {} bits", BitVectors::WIDEST))
        })?;
        Ok(BitVectors::of(&mut self.terms).sort(&mut self.terms.bank, width))
    }

    pub(crate) fn bool_sort(&mut self) -> Sort {
        self.names.sorts.get(BOOL).unwrap_or_else(|| {
            let signature = &mut self.terms.bank.signature;
            let sort = signature.add_sort(&BOOL[1..], SortKind::Data);
            let constructors = [Builtin::False, Builtin::True]
                .map(|value| Constructor { symbol: value.symbol(signature, sort, sort), selectors: Vec::new() });
            Arc::make_mut(&mut self.shared.data).add(signature, sort, constructors.into());
            self.names.sorts.set(BOOL, Some(sort));
            sort
        })
    }

    /// `true` or `false`, if the sort is the built-in `Bool`.
    pub(crate) fn truth_value(&self, sort: Sort, value: bool) -> Option<Symbol> {
        (self.names.sorts.get(BOOL) == Some(sort))
            .then(|| self.shared.data.constructors(sort)[usize::from(value)].symbol)
    }

    /// The symbol of a built-in operation on operands of a sort.
    pub(crate) fn builtin(&mut self, builtin: Builtin, sort: Sort) -> Symbol {
        let is_logical = !matches!(builtin, Builtin::Quotient | Builtin::Remainder | Builtin::Select | Builtin::Store);
        let truth = if is_logical { self.bool_sort() } else { sort };
        builtin.symbol(&mut self.terms.bank.signature, sort, truth)
    }

    pub(crate) fn apply_builtin(&mut self, builtin: Builtin, operands: &[Term]) -> Result<Term> {
        let sort = operands.last().map_or(self.shared.default_sort, |&last| self.terms.sort(last));
        let symbol = self.builtin(builtin, sort);
        Ok(self.terms.apply(symbol, operands)?)
    }

    /// A built-in operation in one of the terms.
    pub(crate) fn operation_in(
        &self,
        roots: impl IntoIterator<Item = Term>,
        is_wanted: fn(Builtin) -> bool,
    ) -> Option<&str> {
        let signature = &self.terms.bank.signature;
        let wanted = |symbol: &&Symbol| signature.symbol(**symbol).builtin.is_some_and(is_wanted);
        let mut candidates = signature.builtins().iter().filter(wanted).peekable();
        let present = candidates.peek().map(|_| self.symbols_of(roots))?;
        candidates.find(|&symbol| present.contains(symbol)).map(|&symbol| signature.symbol(symbol).name.text())
    }

    pub(crate) fn number_sort(&mut self, numbers: Numbers) -> Sort {
        let (key, kind, _) = numbers.describe();
        self.names.sorts.get(key).unwrap_or_else(|| {
            let sort = self.terms.bank.signature.add_sort(&key[1..], kind);
            self.add_arithmetic(numbers, sort);
            sort
        })
    }

    fn add_arithmetic(&mut self, numbers: Numbers, sort: Sort) {
        let (key, _, ring) = numbers.describe();
        let symbol =
            |(text, arity)| self.terms.bank.signature.add_symbol(symbol_info(text, vec![sort; arity], sort, true));
        let operations = [("+", 2), ("-", 1), ("*", 2)].map(symbol);
        self.terms.add_theory(Arc::new(Arithmetic::new(sort, ring, operations)));
        self.names.sorts.set(key, Some(sort));
    }

    /// Makes numbers the default sort. If they are new, all that had the plain default sort has theirs.
    pub(crate) fn use_numbers(&mut self, numbers: Numbers) -> Result<()> {
        let ((key, kind, _), old) = (numbers.describe(), self.shared.default_sort);
        let converts =
            self.names.sorts.get(key).is_none() && self.terms.signature.sort_kind(old) == SortKind::Uninterpreted;
        let (in_use, mut forgotten) = (self.symbols_in_use(), Vec::new());
        for (name, entry) in self.names.symbols.sorted() {
            let info = self.terms.signature.symbol(entry.symbol);
            let is_claimed = converts && info.result == old && is_arithmetical(info.name.text());
            let is_idle = !entry.is_declared && !in_use.contains(&entry.symbol);
            if is_claimed && !is_idle {
                let error = Error::new(
                    ErrorKind::Declaration,
                    format!("`{}` is in use as an ordinary symbol", info.name.text()),
                );
                return Err(error.with_hint("put `use` before the statements that have it"));
            }
            // A `div` that only a query has used must not hide that of the integers.
            let is_operation = operation(info.name.text(), info.arguments.len()).is_some();
            forgotten.extend((is_idle && (is_claimed || is_operation || !converts)).then(|| name.to_owned()));
        }
        forgotten.iter().for_each(|name| self.names.symbols.set(name, None));
        if converts {
            self.terms.bank.signature.redefine_sort(old, &key[1..], kind);
            self.add_arithmetic(numbers, old);
        }
        self.shared.default_sort = self.number_sort(numbers);
        Ok(())
    }
}
