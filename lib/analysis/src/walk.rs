//! Walks over whole terms, and what they cost.

use eqkit_term::{Stop, Symbol, Term};
use eqkit_theory::{Axiom, Terms};

/// From this size on, a term is too large for what is quadratic, or blind to sharing.
pub(crate) const LARGE: u32 = 1 << 12;
/// Without a time limit, a job that can be quadratic gets this much work on large terms, beside a linear share.
const PATIENCE: u64 = 1 << 26;

/// The root of each distinct subterm, arguments first.
pub(crate) fn symbols_in(terms: &Terms, roots: impl IntoIterator<Item = Term>) -> Vec<Symbol> {
    terms.subterms(roots, |_| true).into_iter().filter_map(|term| terms.head(term)).collect()
}

pub(crate) fn is_linear(terms: &Terms, term: Term) -> bool {
    Axiom { left: term, right: term }.is_linear(terms)
}

/// Counts a walk that does not count itself. Sharing can put the size far above the work, so the count is capped.
pub(crate) fn tick_walk(terms: &mut Terms, roots: impl IntoIterator<Item = Term>) -> Result<(), Stop> {
    let size: u64 = roots.into_iter().map(|root| u64::from(terms.size(root))).sum();
    terms.tick((size / 256).min(LARGE.into()) as usize)
}

/// The work that suffices for many passes over the large ones among some terms.
pub(crate) fn linear_share(terms: &Terms, roots: impl IntoIterator<Item = Term>) -> u64 {
    let sizes = roots.into_iter().map(|root| terms.size(root)).filter(|&size| size >= LARGE);
    sizes.fold(0u64, |work, size| work.saturating_add(128 * u64::from(size))).min(3 * PATIENCE)
}

/// Runs a job that can be quadratic in the size of some terms. If they are large it may end in [`Stop::Allowance`].
pub(crate) fn with_patience<T>(
    terms: &mut Terms,
    roots: impl IntoIterator<Item = Term>,
    job: impl FnOnce(&mut Terms) -> Result<T, Stop>,
) -> Result<T, Stop> {
    match linear_share(terms, roots) {
        share if share == 0 || terms.budget.has_deadline() => job(terms),
        share => terms.within(PATIENCE + share, job)?.ok_or(Stop::Allowance),
    }
}
