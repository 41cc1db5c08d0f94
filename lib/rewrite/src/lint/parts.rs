//! The subterms of a term that evaluation comes to.

use eqkit_term::{Builtin, Map, Set, Term};
use eqkit_theory::Shape;

use super::{Claim, Linter};
use crate::collapse::is_regular;

impl Linter<'_> {
    /// The subterms that are evaluated, outermost first. For a certain claim, those that every instance has.
    pub(super) fn parts(&self, root: Term, claim: Claim) -> Vec<Term> {
        let (mut found, mut seen) = (vec![root], Set::default());
        for position in 0.. {
            let Some(&term) = found.get(position) else { break };
            let mut arguments = self.terms.arguments(term).to_vec();
            if self.terms.builtin(term) == Some(Builtin::If) {
                arguments.truncate(1);
            } else if claim == Claim::Certain {
                self.retain_lasting(term, &mut arguments);
            } else if !is_regular(self.terms, term) {
                arguments.retain(|&argument| self.terms.is_rigid(argument));
            }
            found.extend(arguments.into_iter().filter(|&argument| seen.insert(argument)));
        }
        // Without a lasting operand, a part can become a unit, a number or a variable, which no rule sees.
        let has_anchor = |term| {
            is_regular(self.terms, term)
                && !self.is_defined(term)
                && self.terms.arguments(term).iter().any(|&own| self.keeps_root(own) && self.terms.head(own).is_some())
        };
        found.retain(|&term| claim == Claim::Typical || self.keeps_root(term) || has_anchor(term));
        found
    }

    /// The subterms that can become the root of an instance, or a part of its sum, and so are not evaluated first.
    pub(super) fn exposed(&self, root: Term) -> Set<Term> {
        let terms = &*self.terms;
        let is_sum = |term| terms.head(term).is_some_and(|symbol| terms.shape(symbol) != Shape::Fixed);
        let rigid = terms.arguments(root).iter().filter(|&&own| self.keeps_root(own));
        let stays = self.keeps_root(root) || Set::from_iter(rigid.map(|&own| terms.head(own))).len() > 1;
        let open = terms.subterms([root], |term| is_sum(term) || !self.keeps_root(term));
        let is_below = |part| stays && self.keeps_root(part) && terms.head(part) != terms.head(root);
        open.into_iter().flat_map(|term| terms.arguments(term)).copied().filter(|&part| !is_below(part)).collect()
    }

    fn is_defined(&self, term: Term) -> bool {
        self.theory.is_some_and(|theory| theory.defines(self.terms, term))
    }

    fn keeps_root(&self, term: Term) -> bool {
        self.terms.is_rigid(term) && !self.is_defined(term)
    }

    /// Leaves out the arguments of a term that can cancel, or that a theory's rules can drop.
    fn retain_lasting(&self, term: Term, arguments: &mut Vec<Term>) {
        let is_plain = || self.theory.is_none_or(|theory| !theory.occurs_in(self.terms, [term]));
        if self.is_defined(term) {
            arguments.clear();
        } else if !(is_regular(self.terms, term) || (self.terms.is_ground(term) && is_plain())) {
            let (is_settled, mut roots) = (arguments.iter().all(|&own| self.keeps_root(own)), Map::default());
            arguments.iter().for_each(|&own| *roots.entry(self.terms.head(own)).or_insert(0) += 1);
            arguments.retain(|&own| is_settled && roots[&self.terms.head(own)] == 1);
        }
    }
}
