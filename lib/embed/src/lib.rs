//! Matching and rewriting on a host program's own data, in the manner of TOM.
//!
//! Nothing here recurses on the depth of a term. This crate is an internal part of the `eqkit`
//! crate, and has no stable interface of its own.

mod datum;
mod equality;
mod node;
mod operands;
#[cfg(feature = "load")]
mod rules;
#[doc(hidden)]
pub mod support;
mod traversal;
mod view;
mod work;

pub use datum::Datum;
pub use node::{Arena, Node, Trees};
#[cfg(feature = "load")]
pub use rules::{Binding, LoadError, Match, Matches, RuleSet};
pub use traversal::{Rewritten, Traversal};
pub use view::{Field, Laws, Operator, View};
pub use work::Work;

/// With a fixed seed, so that every run is the same.
type Map<K, V> = hashbrown::HashMap<K, V, foldhash::fast::FixedState>;
type Set<K> = hashbrown::HashSet<K, foldhash::fast::FixedState>;
