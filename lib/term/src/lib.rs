//! Signatures, the hash-consed term bank, substitutions, budgets and the printer.
//!
//! Nothing here recurses on the depth of a term. This crate is an internal part of the `eqkit`
//! crate, and has no stable interface of its own.

mod bank;
mod budget;
mod builtin;
mod compact;
mod free;
mod order;
mod print;
mod signature;
mod stop;
mod substitution;

pub use bank::{Bank, Mark, Term, View};
pub use budget::{Budget, Cancel, Limits, MemoryGauge, Observer, Progress};
pub use builtin::Builtin;
pub use compact::Renumbering;
pub use free::free_aside;
pub use print::{LARGEST_SHOWN, Printed, precedence};
pub use signature::{
    Associativity, BitsSort, Name, Notation, Signature, SignatureMark, Sort, SortKind, Symbol, SymbolInfo, TheoryId,
    VariableName,
};
pub use stop::{Excess, Obstacle, Stop};
pub use substitution::Substitution;

/// A hash map with a fixed seed, so that every run iterates in the same order.
pub type Map<K, V> = hashbrown::HashMap<K, V, foldhash::fast::FixedState>;

/// A hash set with a fixed seed, so that every run iterates in the same order.
pub type Set<K> = hashbrown::HashSet<K, foldhash::fast::FixedState>;

/// A length as a 32-bit index. Budgets stop a query long before an arena is that large.
pub fn index(length: usize) -> u32 {
    u32::try_from(length).expect("an arena holds fewer than 2^32 entries")
}
