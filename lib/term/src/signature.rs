//! Sorts, function symbols and the names of variables.
//!
//! A signature only grows, or is cut back to a mark. Which name means what is the caller's job.

use std::cmp::Ordering;

use crate::{Builtin, Map, index};

/// A sort of a signature.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Sort(pub(crate) u32);

/// A function symbol of a signature.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(pub(crate) u32);

impl Symbol {
    /// The symbol's position in its signature, for dense tables.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The name of a variable. Variables of different sorts may share one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct VariableName(pub(crate) u32);

/// The position of a theory in a union.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TheoryId(pub u32);

/// What is known of the values of a sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SortKind {
    /// Any non-empty set.
    Uninterpreted,
    /// The integers.
    Int,
    /// The rationals.
    Rat,
    /// The vectors of this many bits.
    Bits(u32),
    /// The terms over the constructors of a data type.
    Data,
    /// All functions from the first sort to the second.
    Array(Sort, Sort),
}

/// The sort of bit-vectors of one width, and the symbols that have it as their result.
#[derive(Clone, Copy, Debug)]
pub struct BitsSort {
    /// The sort.
    pub sort: Sort,
    /// Takes two or more vectors, the highest first.
    pub concat: Symbol,
    /// Takes a vector and two numbers, the highest and the lowest position.
    pub extract: Symbol,
}

/// A name, with the spelling that reads back as it.
#[derive(Clone, Debug)]
pub struct Name {
    text: Box<str>,
    spelling: Box<str>,
    stem: usize,
    /// The first bytes of the stem and the number after it, which settle most comparisons.
    key: (u64, u64),
}

impl Name {
    /// A name that prints as `spelling`.
    pub fn new(text: &str, spelling: &str) -> Self {
        let stem = text.trim_end_matches(|c: char| c.is_ascii_digit()).len();
        let prefix = (0..8).fold(0, |key, i| key << 8 | u64::from(*text.as_bytes()[..stem].get(i).unwrap_or(&0)));
        let number = if stem == text.len() { 0 } else { text[stem..].parse().unwrap_or(u64::MAX) };
        Self { text: text.into(), spelling: spelling.into(), stem, key: (prefix, number) }
    }

    /// The name itself.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The name as it is written in a term, in quotes if it needs them.
    pub fn spelling(&self) -> &str {
        &self.spelling
    }

    /// Alphabetical order, except that `c2` comes before `c10`.
    #[inline]
    pub(crate) fn natural_cmp(&self, other: &Self) -> Ordering {
        let stem = |name| Self::stem_bytes(name);
        (self.key.0.cmp(&other.key.0))
            .then_with(|| if self.stem.max(other.stem) > 8 { stem(self).cmp(stem(other)) } else { Ordering::Equal })
            .then(self.key.1.cmp(&other.key.1))
            .then_with(|| self.text.cmp(&other.text))
    }

    fn stem_bytes(&self) -> &[u8] {
        &self.text.as_bytes()[..self.stem]
    }
}

/// How a chain of one infix operator groups.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Associativity {
    /// `a - b - c` is `(a - b) - c`.
    Left,
    /// `a ^ b ^ c` is `a ^ (b ^ c)`.
    Right,
    /// A chain needs brackets.
    Neither,
}

/// Where a symbol stands among its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// `f(a, b)`.
    Call,
    /// `-a`.
    Prefix,
    /// `not a`.
    Negation,
    /// `if a then b else c`.
    Conditional,
    /// `a + b`, with a precedence from [`precedence`](crate::precedence).
    Infix(u8, Associativity),
}

/// The declaration of a symbol.
#[derive(Clone, Debug)]
pub struct SymbolInfo {
    /// Its name.
    pub name: Name,
    /// The sorts of its arguments; two for an associative symbol.
    pub arguments: Vec<Sort>,
    /// The sort of its result.
    pub result: Sort,
    /// How it prints.
    pub notation: Notation,
    /// The theory that claims it, if it is not free.
    pub theory: Option<TheoryId>,
    /// For the sum of a group, the symbol that prints negative coefficients.
    pub inverse: Option<Symbol>,
    /// What it computes, if it is built in.
    pub builtin: Option<Builtin>,
}

impl SymbolInfo {
    /// The declaration of a free symbol.
    pub fn new(name: Name, arguments: Vec<Sort>, result: Sort, notation: Notation) -> Self {
        Self { name, arguments, result, notation, theory: None, inverse: None, builtin: None }
    }
}

/// A size of a [`Signature`] to return to.
#[derive(Clone, Copy, Debug)]
pub struct SignatureMark {
    sorts: usize,
    symbols: usize,
    variables: usize,
}

/// A many-sorted signature.
#[derive(Clone, Default)]
pub struct Signature {
    sorts: Vec<(Box<str>, SortKind)>,
    symbols: Vec<SymbolInfo>,
    variables: Vec<Name>,
    variable_by_text: Map<Box<str>, VariableName>,
    bits: Map<u32, BitsSort>,
    builtins: Vec<Symbol>,
}

impl Signature {
    /// Adds a sort.
    pub fn add_sort(&mut self, name: &str, kind: SortKind) -> Sort {
        self.sorts.push((name.into(), kind));
        Sort(index(self.sorts.len() - 1))
    }

    /// Gives a sort another name and kind.
    pub fn redefine_sort(&mut self, sort: Sort, name: &str, kind: SortKind) {
        self.sorts[sort.0 as usize] = (name.into(), kind);
    }

    /// The name of a sort.
    pub fn sort_name(&self, sort: Sort) -> &str {
        &self.sorts[sort.0 as usize].0
    }

    /// What is known of the values of a sort.
    pub fn sort_kind(&self, sort: Sort) -> SortKind {
        self.sorts[sort.0 as usize].1
    }

    /// The sort `Bits(width)`, which is added, with symbols of `theory`, when it is first asked for.
    pub fn bits(&mut self, width: u32, theory: TheoryId) -> BitsSort {
        if let Some(&known) = self.bits.get(&width) {
            return known;
        }
        let sort = self.add_sort(&format!("Bits({width})"), SortKind::Bits(width));
        let [concat, extract] = ["concat", "extract"].map(|text| {
            let info = SymbolInfo::new(Name::new(text, text), Vec::new(), sort, Notation::Call);
            self.add_symbol(SymbolInfo { theory: Some(theory), ..info })
        });
        *self.bits.entry(width).or_insert(BitsSort { sort, concat, extract })
    }

    /// The sort `Array(index, element)`, which is added when it is first asked for.
    pub fn array(&mut self, index: Sort, element: Sort) -> Sort {
        let kind = SortKind::Array(index, element);
        self.sorts.iter().position(|own| own.1 == kind).map(|place| Sort(crate::index(place))).unwrap_or_else(|| {
            self.add_sort(&format!("Array({}, {})", self.sort_name(index), self.sort_name(element)), kind)
        })
    }

    /// All sorts, oldest first.
    pub fn sorts(&self) -> impl Iterator<Item = Sort> + use<> {
        (0..index(self.sorts.len())).map(Sort)
    }

    /// Whether some sort is one of arrays.
    pub fn has_arrays(&self) -> bool {
        self.sorts.iter().any(|sort| matches!(sort.1, SortKind::Array(..)))
    }

    /// Adds a symbol.
    pub fn add_symbol(&mut self, info: SymbolInfo) -> Symbol {
        let symbol = Symbol(index(self.symbols.len()));
        self.builtins.extend(info.builtin.map(|_| symbol));
        self.symbols.push(info);
        symbol
    }

    /// The built-in symbols that were added, oldest first.
    pub fn builtins(&self) -> &[Symbol] {
        &self.builtins
    }

    /// The declaration of a symbol.
    #[inline]
    pub fn symbol(&self, symbol: Symbol) -> &SymbolInfo {
        &self.symbols[symbol.index()]
    }

    /// The declaration of a symbol, to change while no stored term depends on it.
    pub fn symbol_mut(&mut self, symbol: Symbol) -> &mut SymbolInfo {
        &mut self.symbols[symbol.index()]
    }

    /// All symbols, oldest first.
    pub fn symbols(&self) -> impl ExactSizeIterator<Item = Symbol> + use<> {
        (0..index(self.symbols.len())).map(Symbol)
    }

    /// The variable name with this text; `name` makes it if it is new.
    pub fn variable_name(&mut self, text: &str, name: impl FnOnce() -> Name) -> VariableName {
        if let Some(&known) = self.variable_by_text.get(text) {
            return known;
        }
        let new = VariableName(index(self.variables.len()));
        self.variables.push(name());
        self.variable_by_text.insert(text.into(), new);
        new
    }

    /// How many names of variables there are.
    pub fn variable_count(&self) -> usize {
        self.variables.len()
    }

    /// The text of a variable name.
    pub fn variable(&self, name: VariableName) -> &Name {
        &self.variables[name.0 as usize]
    }

    /// The present size.
    pub fn mark(&self) -> SignatureMark {
        SignatureMark { sorts: self.sorts.len(), symbols: self.symbols.len(), variables: self.variables.len() }
    }

    /// Forgets everything that was added after `mark`.
    pub fn truncate(&mut self, mark: SignatureMark) {
        self.sorts.truncate(mark.sorts);
        self.bits.retain(|_, bits| (bits.sort.0 as usize) < mark.sorts);
        self.symbols.truncate(mark.symbols);
        self.builtins.retain(|symbol| symbol.index() < mark.symbols);
        for name in self.variables.drain(mark.variables..) {
            self.variable_by_text.remove(name.text());
        }
    }
}
