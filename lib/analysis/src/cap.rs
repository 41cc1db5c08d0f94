//! What stays of a term however it is rewritten: its *cap*, with holes for the subterms that may change at their root.

use eqkit_term::{Map, Set, Stop, Symbol, Term};
use eqkit_theory::{Shape, Terms};

use crate::Equation;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Hole,
    KeepsRoot,
    /// It is normal.
    Fixed,
}

pub(crate) struct Caps {
    lefts: Map<Symbol, Vec<Term>>,
    fates: Map<Term, Fate>,
    /// If not, variables are constants.
    has_instances: bool,
}

impl Caps {
    pub fn new(terms: &Terms, rules: &[Equation], has_instances: bool) -> Self {
        let mut lefts: Map<Symbol, Vec<Term>> = Map::default();
        rules
            .iter()
            .filter_map(|rule| Some((terms.head(rule.left)?, rule.left)))
            .for_each(|(root, left)| lefts.entry(root).or_default().push(left));
        Self { lefts, fates: Map::default(), has_instances }
    }

    /// Notes that a term has no instance that can be rewritten.
    pub fn fix(&mut self, terms: &Terms, term: Term) {
        self.fates.extend(terms.subterms([term], |_| true).into_iter().map(|own| (own, Fate::Fixed)));
    }

    fn examine(&mut self, terms: &mut Terms, root: Term) -> Result<(), Stop> {
        for term in terms.subterms([root], |term| !self.fates.contains_key(&term)) {
            let is_settled = terms.arguments(term).iter().all(|argument| self.fates[argument] == Fate::Fixed);
            self.fates.insert(term, Fate::KeepsRoot);
            let mut is_hole = terms.is_variable(term) && self.has_instances;
            for &left in terms.head(term).and_then(|root| self.lefts.get(&root)).into_iter().flatten() {
                is_hole = is_hole || self.agree(terms, term, left, false)?;
            }
            self.fates.insert(
                term,
                if is_hole {
                    Fate::Hole
                } else if is_settled {
                    Fate::Fixed
                } else {
                    Fate::KeepsRoot
                },
            );
        }
        Ok(())
    }

    /// Whether steps below the root may lead from a term to an instance of a pattern.
    pub fn may_reach(&mut self, terms: &mut Terms, term: Term, pattern: Term) -> Result<bool, Stop> {
        self.examine(terms, term)?;
        let fate = self.fates.insert(term, Fate::KeepsRoot);
        let answer = self.agree(terms, term, pattern, false);
        self.fates.extend(fate.map(|fate| (term, fate)));
        answer
    }

    /// Whether two terms may have a common reduct.
    pub fn may_join(&mut self, terms: &mut Terms, left: Term, right: Term) -> Result<bool, Stop> {
        self.examine(terms, left)?;
        self.examine(terms, right)?;
        self.agree(terms, left, right, true)
    }

    /// Whether the cap of a term has an instance in common with a pattern, or with the cap of another term.
    fn agree(&self, terms: &mut Terms, term: Term, other: Term, is_capped: bool) -> Result<bool, Stop> {
        let (mut open, mut seen, mut bound) = (vec![(term, other, is_capped)], Set::default(), Map::default());
        while let Some((s, t, is_capped)) = open.pop() {
            terms.tick(1 + (terms.arguments(s).len() + terms.arguments(t).len()) / 64)?;
            if !is_capped && terms.is_variable(t) {
                // All that a repeated variable takes must become equal.
                let first = *bound.entry(t).or_insert(s);
                open.extend((first != s).then_some((first, s, true)));
                continue;
            }
            match (self.fates[&s], is_capped.then(|| self.fates[&t])) {
                (Fate::Hole, _) | (_, Some(Fate::Hole)) => {}
                _ if is_capped && s == t => {}
                (Fate::Fixed, Some(Fate::Fixed)) => return Ok(false),
                _ if terms.head(s) != terms.head(t) => return Ok(false),
                _ if terms.theory_of(s).is_none() => {
                    let pairs = terms.arguments(s).iter().zip(terms.arguments(t)).map(|(&a, &b)| (a, b, is_capped));
                    open.extend(pairs.filter(|&pair| seen.insert(pair)));
                }
                _ if !is_capped && !self.has_operands(terms, s, t) => return Ok(false),
                _ => {}
            }
        }
        Ok(true)
    }

    /// Whether a commutative term can come to have an operand for each root among those of a pattern.
    fn has_operands(&self, terms: &Terms, term: Term, pattern: Term) -> bool {
        let (holes, rigid): (Vec<Term>, Vec<Term>) =
            terms.arguments(term).iter().partition(|own| self.fates[*own] == Fate::Hole);
        let roots = Set::from_iter(rigid.iter().map(|&own| terms.head(own)));
        let is_missing = |wanted: &&Term| !terms.is_variable(**wanted) && !roots.contains(&terms.head(**wanted));
        let missing = terms.arguments(pattern).iter().filter(is_missing).count();
        let is_sum = terms.head(term).is_some_and(|root| terms.shape(root) == Shape::Multiset);
        missing == 0 || (!holes.is_empty() && (is_sum || missing == 1 || rigid.is_empty()))
    }
}
