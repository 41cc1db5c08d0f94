//! The operations that `reduce`, `check` and `prove` know without rules. To every other query they are free symbols.

use crate::{Associativity, Bank, Name, Notation, Signature, Sort, SortKind, Symbol, SymbolInfo, Term, precedence};

/// A built-in operation. It has one symbol for each sort that it is used on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "`Builtin::symbol` spells each")]
pub enum Builtin {
    False,
    True,
    Not,
    And,
    Or,
    Equal,
    Different,
    Less,
    AtMost,
    Quotient,
    Remainder,
    If,
    Select,
    Store,
    /// The array that has one element everywhere.
    Constant,
    /// An index at which two arrays differ, if they do.
    Witness,
    /// An integer as a rational.
    ToRational,
    /// The greatest integer that is not above a rational.
    Floor,
    /// Variables, and last a formula that holds for all their values. Only a reader has such terms: no assumption does.
    ForAll,
}

impl Builtin {
    /// Its symbol on operands of `sort`, which is added when it is first asked for.
    /// A conversion needs both sorts of numbers in the signature.
    pub fn symbol(self, signature: &mut Signature, sort: Sort, truth: Sort) -> Symbol {
        let comparison =
            |text| (text, vec![sort; 2], truth, Notation::Infix(precedence::COMPARISON, Associativity::Neither));
        let infix = |text, level| (text, vec![sort; 2], sort, Notation::Infix(level, Associativity::Left));
        let (index, element) = if let SortKind::Array(index, element) = signature.sort_kind(sort) {
            (index, element)
        } else {
            (sort, sort)
        };
        let numbers = |kind| {
            let sort = signature.sorts().find(|&sort| signature.sort_kind(sort) == kind);
            sort.expect("both sorts of numbers are there")
        };
        let (text, arguments, result, notation) = match self {
            Self::False => ("false", vec![], truth, Notation::Call),
            Self::True => ("true", vec![], truth, Notation::Call),
            Self::Not => ("not", vec![truth], truth, Notation::Negation),
            Self::And => infix("and", precedence::NEGATION - 1),
            Self::Or => infix("or", precedence::NEGATION - 2),
            Self::Equal => comparison("="),
            Self::Different => comparison("!="),
            Self::Less => comparison("<"),
            Self::AtMost => comparison("<="),
            Self::Quotient => ("div", vec![sort; 2], sort, Notation::Call),
            Self::Remainder => ("mod", vec![sort; 2], sort, Notation::Call),
            Self::If => ("if", vec![truth, sort, sort], sort, Notation::Conditional),
            Self::Select => ("select", vec![sort, index], element, Notation::Call),
            Self::Store => ("store", vec![sort, index, element], sort, Notation::Call),
            Self::Constant => ("const", vec![element], sort, Notation::Call),
            Self::Witness => ("witness", vec![sort; 2], index, Notation::Call),
            Self::ToRational => ("to_real", vec![sort], numbers(SortKind::Rat), Notation::Call),
            Self::Floor => ("to_int", vec![sort], numbers(SortKind::Int), Notation::Call),
            Self::ForAll => ("forall", vec![truth], truth, Notation::Call),
        };
        let is_it = |&symbol: &Symbol| {
            let info = signature.symbol(symbol);
            info.builtin == Some(self) && info.arguments == arguments && info.result == result
        };
        signature.builtins().iter().copied().find(is_it).unwrap_or_else(|| {
            let info = SymbolInfo::new(Name::new(text, text), arguments, result, notation);
            signature.add_symbol(SymbolInfo { builtin: Some(self), ..info })
        })
    }

    /// Whether it computes something, unlike `true` and `false`.
    pub fn is_operation(self) -> bool {
        !matches!(self, Self::False | Self::True)
    }
}

impl Signature {
    /// `false` and `true`, once the sort `Bool` is there.
    pub fn truth_values(&self) -> Option<[Symbol; 2]> {
        let find = |value| self.builtins().iter().copied().find(|&symbol| self.symbol(symbol).builtin == Some(value));
        Some([find(Builtin::False)?, find(Builtin::True)?])
    }
}

impl Bank {
    /// The built-in operation at the root of a term.
    #[inline]
    pub fn builtin(&self, term: Term) -> Option<Builtin> {
        self.signature.symbol(self.head(term)?).builtin
    }
}
