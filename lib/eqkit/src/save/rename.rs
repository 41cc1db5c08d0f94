//! Gives sorts, symbols and variables names that the `.eq` language tells apart. Other formats allow more.

use std::collections::BTreeSet;

use eqkit_term::{Map, Set, Sort, SortKind, Symbol, Term, View};

use crate::declare::is_arithmetical;
use crate::elaborate::{is_truth_value, operation};
use crate::names::{key, looks_like_variable, spelled, symbol_info};
use crate::state::{DEFAULT_SORT, State};

/// The name, or one like it, without the `forbidden` signs, that `is_free` accepts.
pub(super) fn free_name(name: &str, forbidden: &[char], mut is_free: impl FnMut(&str) -> bool) -> String {
    let stem = name.replace(|sign| forbidden.contains(&sign) || sign == '\n' || sign == '\r', "_");
    let mut candidates = (0..).map(|number: u64| if number == 0 { stem.clone() } else { format!("{stem}_{number}") });
    candidates.find(|own| !own.is_empty() && is_free(own)).unwrap_or_default()
}

impl State {
    /// Returns the sorts that `sort` and `data` declare.
    pub(super) fn rename_sorts(&mut self) -> Vec<Sort> {
        let is_built_in = |&sort: &Sort| {
            self.terms.signature.sorts().next() == Some(sort)
                || self.terms.arithmetic(sort).is_some()
                || self.truth_value(sort, true).is_some()
        };
        let named = BTreeSet::from_iter(self.names.sorts.sorted().into_iter().map(|entry| entry.1));
        let (built_in, own): (Vec<_>, Vec<_>) = named.into_iter().partition(is_built_in);
        let mut taken = Set::from_iter(built_in.iter().map(|&sort| self.terms.signature.sort_name(sort).to_owned()));
        taken.insert(DEFAULT_SORT.into());
        for &sort in &own {
            let signature = &mut self.terms.bank.signature;
            let name = free_name(signature.sort_name(sort), &['`'], |name| taken.insert(name.into()));
            signature.redefine_sort(sort, &name, signature.sort_kind(sort));
        }
        own
    }

    /// Whether its name leads to it, and not to another symbol or to none.
    fn is_named(&self, symbol: Symbol) -> bool {
        let info = self.terms.signature.symbol(symbol);
        self.names.symbols.get(key(info.name.text(), info.arguments.len())).is_some_and(|own| own.symbol == symbol)
    }

    /// Whether its name leads to it, and only a use has made it.
    pub(super) fn is_inferred(&self, symbol: Symbol) -> bool {
        self.is_named(symbol) && !self.is_declared(symbol)
    }

    /// Whether declaring it would change what its name means in later statements.
    fn stays_undeclared(&self, symbol: Symbol) -> bool {
        let info = self.terms.signature.symbol(symbol);
        let hides_operation =
            self.terms.arithmetic(info.result).is_some() || self.truth_value(info.result, true).is_some();
        let is_ambiguous = (info.arguments.is_empty() && looks_like_variable(info.name.text()))
            || (operation(info.name.text(), info.arguments.len()).is_some() && !hides_operation);
        is_ambiguous && self.is_inferred(symbol)
    }

    /// Those that their names lead to keep them, unless they would hide one of the built-in `operations`.
    pub(super) fn rename_symbols(&mut self, symbols: &[Symbol], operations: &[Symbol]) {
        let (named, hidden): (Vec<Symbol>, Vec<Symbol>) = symbols.iter().partition(|&&symbol| self.is_named(symbol));
        let mut taken = Set::<String>::default();
        for symbol in named.into_iter().chain(hidden) {
            let info = self.terms.signature.symbol(symbol);
            let is_built_in = |name: &str| {
                let is_closed = info.arguments.iter().all(|&sort| sort == info.result);
                (is_arithmetical(name) && is_closed && self.terms.arithmetic(info.result).is_some())
                    || (is_truth_value(name) && self.truth_value(info.result, true).is_some())
                    || (operation(name, info.arguments.len()).is_some()
                        && operations.iter().any(|&own| self.terms.signature.symbol(own).name.text() == name)
                        && !self.stays_undeclared(symbol))
            };
            let is_free = |name: &str| !is_built_in(name) && taken.insert(key(name, info.arguments.len()).into());
            let name = free_name(info.name.text(), &['`'], is_free);
            if name != info.name.text() {
                let new = symbol_info(&name, info.arguments.clone(), info.result, true);
                let info = self.terms.bank.signature.symbol_mut(symbol);
                (info.name, info.notation) = (new.name, new.notation);
            }
            // Without quotes these are built in on known bit-vectors and arrays.
            let signature = &mut self.terms.bank.signature;
            let is_structured =
                |&sort: &Sort| matches!(signature.sort_kind(sort), SortKind::Bits(_) | SortKind::Array(..));
            if ["concat", "extract", "select", "store"].contains(&&*name)
                && signature.symbol(symbol).arguments.iter().any(is_structured)
            {
                signature.symbol_mut(symbol).name = spelled(&name, false);
            }
        }
    }

    /// New variables for those of one statement that `reader` would take for something else.
    pub(super) fn rename_variables(&mut self, variables: &[Term], reader: &Self) -> Map<Term, Term> {
        let text = |variable| match self.terms.view(variable) {
            View::Variable(name) => self.terms.signature.variable(name).text().to_owned(),
            _ => self.terms.display(variable).to_string(),
        };
        let reads = |name: &str, variable| match reader.names.variables.get(name) {
            Some(sort) => sort.is_none_or(|sort| reader.sort_text(sort) == self.sort_text(self.terms.sort(variable))),
            None => {
                let is_constant = |symbol| reader.terms.signature.symbol(symbol).arguments.is_empty();
                looks_like_variable(name)
                    && spelled(name, true).spelling() == name
                    && reader.names.symbols.get(name).is_none_or(|own| !(own.is_declared && is_constant(own.symbol)))
            }
        };
        let (mut taken, mut misread) = (Set::default(), variables.to_vec());
        misread.retain(|&own| !(reads(&text(own), own) && taken.insert(text(own))));
        let names = Vec::from_iter(misread.iter().map(|&own| {
            let stem = text(own).replace(|sign: char| !sign.is_ascii_alphanumeric(), "_");
            let stem = if looks_like_variable(&stem) { stem } else { format!("_{stem}") };
            free_name(&stem, &[], |name| reads(name, own) && taken.insert(name.into()))
        }));
        misread.into_iter().zip(names).map(|(old, name)| (old, self.variable(&name, self.terms.sort(old)))).collect()
    }
}
