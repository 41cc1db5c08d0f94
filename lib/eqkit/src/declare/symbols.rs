//! Symbols and variables. A symbol that only queries have used can be declared anew.

use eqkit_grammar::Word;
use eqkit_term::{Sort, SortKind, Symbol, Term};

use super::conflict;
use super::sorts::is_arithmetical;
use crate::error::Result;
use crate::names::{Entry, key, spelled, symbol_info};
use crate::state::State;

/// `_n` is a fresh variable up to this number, and beyond it a name like any other.
const LAST_FRESH: u32 = 999_999_999;

impl State {
    pub(crate) fn introduce(&mut self, text: &str, arguments: Vec<Sort>, result: Sort, is_declared: bool) -> Symbol {
        let key = key(text, arguments.len());
        let symbol = self.terms.bank.signature.add_symbol(symbol_info(text, arguments, result, is_declared));
        self.names.symbols.set(key, Some(Entry { symbol, is_declared }));
        symbol
    }

    pub(crate) fn variable(&mut self, text: &str, sort: Sort) -> Term {
        let digits = text.strip_prefix('_').filter(|digits| digits.starts_with(|first| matches!(first, '1'..='9')));
        if let Some(number) = digits.and_then(|digits| digits.parse().ok()).filter(|&number| number <= LAST_FRESH) {
            return self.terms.bank.fresh(number, sort);
        }
        let name = self.terms.bank.signature.variable_name(text, || spelled(text, !matches!(text, "not" | "if")));
        self.terms.bank.variable(name, sort)
    }

    /// What stands for a quantified variable. An existential one is a new function of the universal ones around it.
    pub(crate) fn quantified(
        &mut self,
        text: &str,
        sort: Sort,
        is_universal: bool,
        universals: &mut Vec<Term>,
    ) -> Result<Term> {
        if is_universal {
            universals.push(self.variable(&format!("_{text}"), sort));
            return Ok(universals[universals.len() - 1]);
        }
        let info = symbol_info(text, universals.iter().map(|&own| self.terms.sort(own)).collect(), sort, true);
        let symbol = self.terms.bank.signature.add_symbol(info);
        Ok(self.terms.apply(symbol, universals)?)
    }

    /// A sort as it is written.
    pub(crate) fn sort_text(&self, sort: Sort) -> String {
        let name = self.terms.signature.sort_name(sort);
        match self.terms.signature.sort_kind(sort) {
            SortKind::Bits(_) => name.to_owned(),
            SortKind::Array(index, element) => format!("Array({}, {})", self.sort_text(index), self.sort_text(element)),
            _ => spelled(name, true).spelling().to_owned(),
        }
    }

    /// A symbol as `op` declares it.
    pub(crate) fn profile(&self, symbol: Symbol) -> String {
        format!("{} : {}", self.terms.signature.symbol(symbol).name.spelling(), self.rank(symbol))
    }

    /// The sorts of its arguments and its result.
    pub(crate) fn rank(&self, symbol: Symbol) -> String {
        let info = self.terms.signature.symbol(symbol);
        let arguments: Vec<String> = info.arguments.iter().map(|&sort| self.sort_text(sort)).collect();
        let arrow = if arguments.is_empty() { "" } else { " -> " };
        format!("{}{arrow}{}", arguments.join(", "), self.sort_text(info.result))
    }

    pub(crate) fn is_declared(&self, symbol: Symbol) -> bool {
        let info = self.terms.signature.symbol(symbol);
        self.names.symbols.get(key(info.name.text(), info.arguments.len())).is_some_and(|entry| entry.is_declared)
    }

    /// Whether a symbol is declared or in use, and not just left over from a query.
    pub(crate) fn is_established(&self, symbol: Symbol) -> bool {
        self.is_declared(symbol) || self.symbols_in_use().contains(&symbol)
    }

    /// Fails unless the name is free for a new symbol.
    pub(super) fn check_replaceable(&self, name: &Word<'_>, arity: usize) -> Result<()> {
        let Some(entry) = self.names.symbols.get(key(name.text, arity)) else { return Ok(()) };
        if entry.is_declared || self.symbols_in_use().contains(&entry.symbol) {
            let verb = if entry.is_declared { "declared" } else { "in use" };
            return Err(conflict(
                name,
                format!("`{}` is already {verb} as `{}`", name.text, self.profile(entry.symbol)),
            ));
        }
        Ok(())
    }

    fn check_not_arithmetic(&self, name: &Word<'_>, arguments: &[Sort], result: Sort) -> Result<()> {
        if is_arithmetical(name.text)
            && self.terms.arithmetic(result).is_some()
            && arguments.iter().all(|&sort| sort == result)
        {
            let sort = self.terms.signature.sort_name(result);
            return Err(conflict(name, format!("`{}` already belongs to the arithmetic of {sort}", name.text)));
        }
        Ok(())
    }

    pub(crate) fn declare_symbol(&mut self, name: &Word<'_>, arguments: Vec<Sort>, result: Sort) -> Result<Symbol> {
        self.check_not_arithmetic(name, &arguments, result)?;
        if arguments.is_empty() && self.names.variables.get(name.text).is_some() {
            self.names.variables.set(name.text, None);
        }
        let key = key(name.text, arguments.len());
        let fits = |entry: &Entry| {
            let info = self.terms.signature.symbol(entry.symbol);
            info.arguments == arguments && info.result == result
        };
        if let Some(entry) = self.names.symbols.get(key).filter(fits) {
            self.names.symbols.set(key, Some(Entry { is_declared: true, ..entry }));
            return Ok(entry.symbol);
        }
        self.check_replaceable(name, arguments.len())?;
        Ok(self.introduce(name.text, arguments, result, true))
    }

    /// Gives a name a rank as its first use does, so that a declaration can still replace it.
    pub(crate) fn infer_symbol(&mut self, name: &Word<'_>, arguments: &[Sort], result: Sort) -> Result<()> {
        let known = self.names.symbols.get(key(name.text, arguments.len()));
        let info = known.map(|entry| self.terms.signature.symbol(entry.symbol));
        if info.is_some_and(|info| info.arguments == arguments && info.result == result) {
            return Ok(());
        }
        self.check_not_arithmetic(name, arguments, result)?;
        self.check_replaceable(name, arguments.len())?;
        self.introduce(name.text, arguments.to_vec(), result, false);
        Ok(())
    }

    pub(crate) fn declare_variable(&mut self, name: &Word<'_>, sort: Option<Sort>) -> Result<()> {
        if self
            .names
            .symbols
            .get(name.text)
            .is_some_and(|entry| self.terms.signature.symbol(entry.symbol).arguments.is_empty())
        {
            self.check_replaceable(name, 0)?;
            self.names.symbols.set(name.text, None);
        }
        self.names.variables.set(name.text, Some(sort));
        Ok(())
    }
}
