//! Which name means what, with a trail for scopes and for failed statements.

use std::sync::Arc;

use eqkit_grammar::eq::{self, Grouping, Token};
use eqkit_term::{Associativity, Map, Name, Notation, Sort, Symbol, SymbolInfo, Term};

/// A table whose changes can be taken back.
#[derive(Clone)]
pub(crate) struct Table<V> {
    entries: Map<Box<str>, V>,
    trail: Vec<(Box<str>, Option<V>)>,
}

impl<V> Default for Table<V> {
    fn default() -> Self {
        Self { entries: Map::default(), trail: Vec::new() }
    }
}

impl<V: Clone> Table<V> {
    pub fn get(&self, name: &str) -> Option<V> {
        self.entries.get(name).cloned()
    }

    pub fn set(&mut self, name: &str, value: Option<V>) {
        let old = self.put(name.into(), value);
        self.trail.push((name.into(), old));
    }

    fn put(&mut self, name: Box<str>, value: Option<V>) -> Option<V> {
        match value {
            Some(value) => self.entries.insert(name, value),
            None => self.entries.remove(&name),
        }
    }

    /// The entries by name.
    pub fn sorted(&self) -> Vec<(&str, V)> {
        let mut entries: Vec<_> = self.entries.iter().map(|(name, value)| (&**name, value.clone())).collect();
        entries.sort_unstable_by_key(|entry| entry.0);
        entries
    }

    fn undo(&mut self, mark: usize) {
        for (name, old) in self.trail.split_off(mark).into_iter().rev() {
            self.put(name, old);
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub symbol: Symbol,
    /// Whether a declaration made it, and not just a use.
    pub is_declared: bool,
}

/// No name has a backtick, so keys that start with one are the session's own.
#[derive(Clone, Default)]
pub(crate) struct Names {
    pub sorts: Table<Sort>,
    pub symbols: Table<Entry>,
    /// With the sort, if the declaration gave one.
    pub variables: Table<Option<Sort>>,
    pub assumptions: Table<()>,
    /// The constants that stand for the variables of goals, by name and sort.
    pub skolems: Table<Symbol>,
    /// Of SMT-LIB: a symbol with the sorts of a defined function, and its body over `_1`, `_2` and so on.
    pub definitions: Table<(Symbol, Term)>,
    /// Of SMT-LIB: the text of a sort with parameters, under its name and those of its constructors.
    pub templates: Table<Arc<str>>,
}

impl Names {
    pub fn mark(&self) -> [usize; 7] {
        let Self { sorts, symbols, variables, assumptions, skolems, definitions, templates } = self;
        [
            sorts.trail.len(),
            symbols.trail.len(),
            variables.trail.len(),
            assumptions.trail.len(),
            skolems.trail.len(),
            definitions.trail.len(),
            templates.trail.len(),
        ]
    }

    pub fn undo(&mut self, [sorts, symbols, variables, assumptions, skolems, definitions, templates]: [usize; 7]) {
        self.sorts.undo(sorts);
        self.symbols.undo(symbols);
        self.variables.undo(variables);
        self.assumptions.undo(assumptions);
        self.skolems.undo(skolems);
        self.definitions.undo(definitions);
        self.templates.undo(templates);
    }
}

/// The key of a symbol. Only `-` can be two symbols, a unary and a binary one.
pub(crate) fn key(text: &str, arity: usize) -> &str {
    if (text, arity) == ("-", 1) { "`-" } else { text }
}

/// Whether a bare name is a variable when nothing is declared.
pub(crate) fn looks_like_variable(text: &str) -> bool {
    text.starts_with(|first: char| first == '_' || first.is_uppercase())
}

pub(crate) fn is_numeral(text: &str) -> bool {
    matches!(eq::sole_token(text), Some(Token::Numeral(_)))
}

/// A name with the spelling that reads back as it.
pub(crate) fn spelled(text: &str, is_plain: bool) -> Name {
    let is_plain = is_plain && matches!(eq::sole_token(text), Some(Token::Name(_)));
    if is_plain { Name::new(text, text) } else { Name::new(text, &format!("`{text}`")) }
}

pub(crate) fn symbol_info(text: &str, arguments: Vec<Sort>, result: Sort, is_declared: bool) -> SymbolInfo {
    let notation = match (arguments.len(), eq::infix(text)) {
        (2, Some((level, Grouping::Left))) => Notation::Infix(level, Associativity::Left),
        (2, Some((level, Grouping::Right))) => Notation::Infix(level, Associativity::Right),
        (1, _) if eq::is_prefix(text) => Notation::Prefix,
        _ => Notation::Call,
    };
    // A bare `not` or `if` before `- a` would read as a keyword.
    let is_ambiguous =
        arguments.is_empty() && (matches!(text, "not" | "if") || (!is_declared && looks_like_variable(text)));
    let is_bare = notation != Notation::Call || (arguments.is_empty() && is_numeral(text));
    SymbolInfo::new(
        if is_bare { Name::new(text, text) } else { spelled(text, !is_ambiguous) },
        arguments,
        result,
        notation,
    )
}
