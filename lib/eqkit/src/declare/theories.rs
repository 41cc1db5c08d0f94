//! Built-in theories. Each claims its symbols, which then belong to no other.

use std::sync::Arc;

use eqkit_grammar::Word;
use eqkit_term::Symbol;
use eqkit_theory::{BooleanRing, Commutative, Group, Multiset, Sequence, Theory};

use super::conflict;
use crate::error::Result;
use crate::names::key;
use crate::state::State;

/// A built-in theory. The symbols that each takes are given in brackets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Laws {
    /// Commutativity `(f)`.
    C,
    /// Associativity `(f)`.
    A,
    /// Associativity and commutativity `(f)`.
    AC,
    /// Associativity with a unit `(f, e)`.
    AU,
    /// AC with a unit `(f, e)`.
    ACU,
    /// AC with idempotence `(f)`.
    ACI,
    /// AC with a unit and idempotence `(f, e)`.
    ACUI,
    /// Exclusive or `(f, zero)`.
    XOR,
    /// An abelian group `(plus, minus, zero)`.
    AG,
    /// A Boolean ring `(xor, and, zero, one)`.
    BR,
}

/// Each theory with its declaration, and the arities of the symbols in that.
const TABLE: [(Laws, &str, &[usize]); 10] = [
    (Laws::C, "C(f)", &[2]),
    (Laws::A, "A(f)", &[2]),
    (Laws::AC, "AC(f)", &[2]),
    (Laws::AU, "AU(f, e)", &[2, 0]),
    (Laws::ACU, "ACU(f, e)", &[2, 0]),
    (Laws::ACI, "ACI(f)", &[2]),
    (Laws::ACUI, "ACUI(f, e)", &[2, 0]),
    (Laws::XOR, "XOR(f, zero)", &[2, 0]),
    (Laws::AG, "AG(plus, minus, zero)", &[2, 1, 0]),
    (Laws::BR, "BR(xor, and, zero, one)", &[2, 2, 0, 0]),
];

fn name_in(declaration: &str) -> &str {
    declaration.split('(').next().unwrap_or(declaration)
}

impl Laws {
    /// The names that `theory` takes.
    pub fn names() -> impl Iterator<Item = &'static str> {
        TABLE.iter().map(|row| name_in(row.1))
    }

    pub(crate) fn named(name: &Word<'_>) -> Result<Self> {
        TABLE.iter().find(|row| name_in(row.1) == name.text).map(|row| row.0).ok_or_else(|| {
            let all: Vec<&str> = Self::names().collect();
            let error = conflict(name, format!("there is no theory `{}`", name.text));
            error.with_hint(format!("the theories are {}", all.join(", "))).suggesting(name.text, all)
        })
    }
}

impl State {
    pub(crate) fn declare_theory(&mut self, laws: Laws, names: &[Word<'_>]) -> Result<()> {
        let (_, declaration, arities) = TABLE[laws as usize];
        if names.len() != arities.len() {
            let message = format!("this theory is declared as `{declaration}`");
            let error = crate::Error::new(crate::ErrorKind::Declaration, message);
            return Err(names.last().into_iter().fold(error, |error, name| error.at(&name.span)));
        }
        let known = |(name, &arity): (&Word<'_>, &usize)| {
            self.names.symbols.get(key(name.text, arity)).map(|entry| entry.symbol)
        };
        if let Some(symbols) = names.iter().zip(arities).map(known).collect::<Option<Vec<_>>>()
            && let Some(theory) = self.terms.signature.symbol(symbols[0]).theory.map(|id| self.terms.theory(id))
            && (theory.name(), theory.symbols()) == (name_in(declaration), symbols)
        {
            return Ok(());
        }
        let symbols = self.claim(names, arities, laws == Laws::C)?;
        let (symbol, unit) = (symbols[0], symbols.get(1).copied());
        let theory: Arc<dyn Theory> = match laws {
            Laws::C => Arc::new(Commutative(symbol)),
            Laws::A | Laws::AU => Arc::new(Sequence { symbol, unit }),
            Laws::AC | Laws::ACU => Arc::new(Multiset { symbol, unit, idempotent: false }),
            Laws::ACI | Laws::ACUI => Arc::new(Multiset { symbol, unit, idempotent: true }),
            Laws::XOR => Arc::new(Group::xor(symbol, symbols[1])),
            Laws::AG => Arc::new(Group::abelian(&mut self.terms.bank, symbol, symbols[1], symbols[2])),
            Laws::BR => Arc::new(BooleanRing::new(symbol, symbols[1], symbols[2], symbols[3])),
        };
        self.terms.add_theory(theory);
        Ok(())
    }

    /// The symbols for a new theory, all of one sort. With `has_any_result` only the arguments need be.
    pub(crate) fn claim(&mut self, names: &[Word<'_>], arities: &[usize], has_any_result: bool) -> Result<Vec<Symbol>> {
        let (in_use, mut profile) = (self.symbols_in_use(), None);
        let in_user_theories =
            self.symbols_of(self.user_theories.iter().flat_map(|theory| &theory.rules).flat_map(|rule| rule.terms()));
        for (name, &arity) in names.iter().zip(arities) {
            let Some(entry) = self.names.symbols.get(key(name.text, arity)) else { continue };
            let (text, info) = (name.text, self.terms.signature.symbol(entry.symbol));
            if let Some(other) = info.theory {
                return Err(conflict(
                    name,
                    format!("`{text}` already belongs to the theory {}", self.terms.describe(other)),
                ));
            }
            if self.shared.data.declares(entry.symbol) {
                return Err(conflict(name, format!("`{text}` already belongs to a data type")));
            }
            if in_user_theories.contains(&entry.symbol) || (arity > 0 && in_use.contains(&entry.symbol)) {
                let error = conflict(name, format!("`{text}` is already in use as a free symbol"));
                return Err(
                    error.with_hint("declare the theory before the rules, theories and assumptions that have it")
                );
            }
            // A completed system knows nothing of the new laws of a constant.
            self.shared.completed.take_if(|_| in_use.contains(&entry.symbol));
            if entry.is_declared || in_use.contains(&entry.symbol) {
                profile.get_or_insert((info.arguments.first().copied().unwrap_or(info.result), info.result));
            }
        }
        let (sort, result) = profile.unwrap_or((self.shared.default_sort, self.shared.default_sort));
        let mut symbols = Vec::new();
        for (name, &arity) in names.iter().zip(arities) {
            let declared = self.declare_symbol(name, vec![sort; arity], if has_any_result { result } else { sort });
            let needs =
                format!("the theory needs {arity} arguments, all of sort {}", self.terms.signature.sort_name(sort));
            let is_mismatch = self.names.symbols.get(key(name.text, arity)).is_some();
            let symbol = declared.map_err(|error| if is_mismatch { error.with_hint(needs) } else { error })?;
            if symbols.contains(&symbol) {
                return Err(conflict(name, format!("`{}` is given twice", name.text)));
            }
            symbols.push(symbol);
        }
        Ok(symbols)
    }
}
