//! Terms that are known to be normal. A traversal rebuilds every parent of a change, and to hand each
//! to the reducer whole would take quadratic time.

use eqkit_term::{Builtin, Set, Stop, Symbol, Term};
use eqkit_theory::Terms;

use super::Library;
use crate::collapse;

pub(super) struct Settled {
    /// The roots at which a rule can apply; `None` if that can be any.
    defined: Option<Set<Symbol>>,
    normal: Set<Term>,
}

impl Settled {
    pub fn new(terms: &Terms, library: &Library) -> Self {
        let mut rules = library.rules[..library.reducing].iter().map(|declared| &declared.rule);
        let defined = rules.try_fold(Set::default(), |mut roots, rule| {
            roots.extend(collapse::roots(terms, rule)?);
            roots.insert(rule.root(terms));
            Some(roots)
        });
        Self { defined: defined.filter(|_| !library.has_other_rules), normal: Set::default() }
    }

    /// Notes a normal form.
    pub fn insert(&mut self, terms: &Terms, term: Term) -> Result<(), Stop> {
        if self.defined.is_some() { terms.budget.insert(&mut self.normal, term).map(drop) } else { Ok(()) }
    }

    /// Notes that the arguments of a normal term are normal. The branches of a conditional need not be.
    pub fn descend(&mut self, terms: &Terms, parent: Term) {
        if self.normal.contains(&parent) && terms.builtin(parent) != Some(Builtin::If) {
            self.normal.extend(terms.arguments(parent).iter().copied());
        }
    }

    /// Whether the arguments of a term are known to be normal, and nothing applies at its root.
    pub fn is_normal(&self, terms: &Terms, term: Term) -> bool {
        let is_constructor = |root| self.defined.as_ref().is_some_and(|defined| !defined.contains(&root));
        terms.head(term).is_some_and(is_constructor)
            && terms.builtin(term).is_none()
            && terms.arguments(term).iter().all(|argument| self.normal.contains(argument))
    }
}
