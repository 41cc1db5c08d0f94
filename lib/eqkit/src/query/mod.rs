//! The queries, each with its typed answer, and what they keep for the next one.

pub(crate) mod analyze;
mod axioms;
mod combined;
pub(crate) mod complete;
pub(crate) mod decide;
mod equational;
pub(crate) mod explain;
pub(crate) mod explore;
mod finite;
mod graph;
mod improper;
mod laws;
pub(crate) mod lint;
pub(crate) mod profile;
pub(crate) mod properties;
pub(crate) mod reduce;
mod show;
pub(crate) mod solve;
mod system;
mod unseen;
mod words;

/// What can be computed again from the state, each with the number of scopes that were open when it was.
#[derive(Default)]
pub(crate) struct Caches {
    pub rewriter: Option<(reduce::Rewriter, usize)>,
    pub decider: Option<(decide::Decider, usize)>,
    /// Each has what an outer scope has learned.
    pub searchers: Vec<(combined::Searcher, usize)>,
    /// The last answer that `why` explains, if nothing has happened since.
    pub last: Option<explain::Last>,
    /// Likewise the term of the last `reduce`.
    pub reduced: Option<eqkit_term::Term>,
    /// The terms that `redexes` and `take` have gone through.
    pub walk: Vec<eqkit_term::Term>,
}
