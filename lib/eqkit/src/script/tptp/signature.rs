//! The types and the symbols of TPTP in a session.
//!
//! One name can be several symbols: with other arguments, or as a function and a predicate. The first has the name
//! as its key in the session, and each further one a key made of the name and its [`Usage`].

use eqkit_grammar::Word;
use eqkit_grammar::tptp::Declaration;
use eqkit_term::{Map, Sort, Symbol};

use super::unsupported;
use crate::error::Result;
use crate::names::{Entry, symbol_info};
use crate::state::State;
use crate::{Error, ErrorKind, Numbers};

/// How a name is used.
#[derive(Clone, Copy)]
pub(super) struct Usage<'a> {
    pub name: &'a str,
    pub arguments: &'a [Sort],
    pub is_predicate: bool,
}

impl Usage<'_> {
    fn overload_key(self) -> String {
        format!("`{} {:?} {}", self.name, self.arguments, self.is_predicate)
    }

    /// The symbol of the session that can be used so.
    fn find(self, state: &State) -> Option<Symbol> {
        let fits = |entry: &Entry| {
            let info = state.terms.signature.symbol(entry.symbol);
            info.arguments == self.arguments && state.truth_value(info.result, true).is_some() == self.is_predicate
        };
        let symbols = &state.names.symbols;
        let entry = symbols.get(&self.overload_key()).or_else(|| symbols.get(self.name).filter(fits));
        entry.map(|entry| entry.symbol)
    }

    /// The symbol that can be used so and has this result. It is added if there is none.
    fn with_result(self, state: &mut State, result: Sort) -> Symbol {
        if let Some(symbol) = self.find(state).filter(|&symbol| state.terms.signature.symbol(symbol).result == result) {
            return symbol;
        }
        let key = if state.names.symbols.get(self.name).is_none() { self.name.into() } else { self.overload_key() };
        let info = symbol_info(self.name, self.arguments.to_vec(), result, true);
        let symbol = state.terms.bank.signature.add_symbol(info);
        state.names.symbols.set(&key, Some(Entry { symbol, is_declared: true }));
        symbol
    }

    /// The symbol that TPTP assumes where none is declared. Its result is `$i`, or `$o` for a predicate.
    pub fn untyped(self, state: &mut State) -> Result<Symbol> {
        check_name(self.name)?;
        let individuals = state.shared.default_sort;
        if let Some(&other) = self.arguments.iter().find(|&&sort| sort != individuals) {
            let found = type_text(state, other);
            let message = format!("`{}` has no declared type, so it takes terms of type $i, not {found}", self.name);
            return Err(Error::new(ErrorKind::Sort, message));
        }
        let result = if self.is_predicate { state.bool_sort() } else { individuals };
        Ok(self.with_result(state, result))
    }

    /// The symbol that an earlier file has declared. As a term, a predicate is a function into `$o`.
    pub fn inherited(self, state: &State) -> Option<Symbol> {
        self.find(state).or_else(|| Self { is_predicate: true, ..self }.find(state))
    }
}

fn check_name(name: &str) -> Result<()> {
    if name.starts_with('$') || name.contains('`') { Err(unsupported(format!("`{name}`"))) } else { Ok(()) }
}

/// The sort of a type.
pub(super) fn sort_of(state: &mut State, name: &Word<'_>) -> Result<Sort> {
    match name.text {
        "$i" | "$iType" => Ok(state.shared.default_sort),
        "$o" | "$oType" => Ok(state.bool_sort()),
        "$int" => Ok(state.number_sort(Numbers::Int)),
        // What is decided holds in both fields alike, and the words that tell them apart are refused.
        "$rat" | "$real" => Ok(state.number_sort(Numbers::Rat)),
        "$tType" => Err(unsupported("a polymorphic type").at(&name.span)),
        text => {
            check_name(text).map_err(|error| error.at(&name.span))?;
            state.names.sorts.get(&sort_name(state, text)).ok_or_else(|| {
                let error = Error::new(ErrorKind::Declaration, format!("there is no type `{text}`")).at(&name.span);
                error.with_hint(format!("declare it with `tff(name, type, {text}: $tType).`"))
            })
        }
    }
}

/// The name of a declared type in the session. It must not be that of the sort that stands for `$i`.
fn sort_name(state: &State, text: &str) -> String {
    let is_individuals = state.names.sorts.get(text) == Some(state.shared.default_sort);
    if is_individuals { format!("'{text}'") } else { text.into() }
}

/// A sort as TPTP writes it.
fn type_text(state: &State, sort: Sort) -> String {
    match state.terms.signature.sort_name(sort) {
        _ if sort == state.shared.default_sort => "$i".into(),
        _ if state.truth_value(sort, true).is_some() => "$o".into(),
        "Int" if state.terms.arithmetic(sort).is_some() => "$int".into(),
        "Rat" if state.terms.arithmetic(sort).is_some() => "$rat or $real".into(),
        name => name.into(),
    }
}

pub(super) fn require(state: &State, expected: Sort, found: Sort) -> Result<()> {
    if expected == found {
        return Ok(());
    }
    let [expected, found] = [expected, found].map(|sort| type_text(state, sort));
    Err(Error::new(ErrorKind::Sort, format!("expected a term of type {expected}, found one of type {found}")))
}

/// The symbols that one problem has declared, by name and arity.
#[derive(Default)]
pub(super) struct Declarations(Map<(String, usize), Symbol>);

impl Declarations {
    pub fn get(&self, name: &str, arity: usize) -> Option<Symbol> {
        self.0.get(&(name.to_owned(), arity)).copied()
    }

    pub fn add(&mut self, state: &mut State, declaration: &Declaration<'_>) -> Result<()> {
        let Declaration { symbol: name, arguments, result, .. } = declaration;
        check_name(name.text)?;
        if result.text == "$tType" && arguments.is_empty() {
            state.declare_sort(&Word { text: &sort_name(state, name.text), span: name.span.clone() });
            return Ok(());
        }
        let arguments: Vec<Sort> = arguments.iter().map(|name| sort_of(state, name)).collect::<Result<_>>()?;
        let result = sort_of(state, result)?;
        let is_predicate = state.truth_value(result, true).is_some();
        let symbol = Usage { name: name.text, arguments: &arguments, is_predicate }.with_result(state, result);
        if *self.0.entry((name.text.into(), arguments.len())).or_insert(symbol) != symbol {
            let message = format!("`{}` is already declared with another type", name.text);
            return Err(Error::new(ErrorKind::Declaration, message));
        }
        Ok(())
    }
}
