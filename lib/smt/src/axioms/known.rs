//! From the values at which an axiom fails to the terms that it is instantiated by.

use eqkit_arith::Rational;
use eqkit_term::{Map, Set, Sort, Stop, Substitution, Term};
use eqkit_theory::{Module, Terms};

use super::new_constant;
use crate::Model;
use crate::kinds::number;

/// The ground terms of the problem. An instance by one of them says more than one by its present value.
#[derive(Default)]
pub(super) struct KnownTerms {
    all: Vec<Term>,
    seen: Set<Term>,
    /// Each with its value in the present model.
    values: Vec<(Term, Term)>,
    /// A term for each sort without structure that has no other.
    spare: Map<Sort, Term>,
}

impl KnownTerms {
    pub fn add(&mut self, terms: &Terms, formula: Term) {
        let new = terms.subterms([formula], |term| !self.seen.contains(&term));
        self.seen.extend(&new);
        let truth = terms.sort(formula);
        self.all.extend(new.into_iter().filter(|&term| terms.is_ground(term) && terms.sort(term) != truth));
    }

    pub fn evaluate(&mut self, terms: &mut Terms, model: &mut Model) -> Result<(), Stop> {
        let values = model.evaluate_all(terms, &self.all)?;
        self.values = self.all.iter().copied().zip(values).collect();
        Ok(())
    }

    /// The value itself, with the oldest term for each element of a sort without structure.
    fn literal(&mut self, terms: &mut Terms, value: Term) -> Result<Term, Stop> {
        terms.replace(value, |terms, part| {
            let sort = terms.sort(part);
            terms.is_variable(part).then(|| match self.values.iter().find(|&&(_, known)| known == part) {
                Some(&(term, _)) => term,
                None => *self.spare.entry(sort).or_insert_with(|| new_constant(terms, sort)),
            })
        })
    }

    /// A term with this value that follows the model when that changes. A number is an offset from the nearest term.
    fn symbolic(&self, terms: &mut Terms, value: Term) -> Result<Option<Term>, Stop> {
        let sort = terms.sort(value);
        terms.tick(self.values.len() / 8)?;
        let mut candidates = self.values.iter().filter(|&&(term, known)| term != known && terms.sort(term) == sort);
        let Some((ring, wanted)) = terms.arithmetic(sort).zip(number(terms, value)) else {
            return Ok(candidates.find(|&&(_, known)| known == value).map(|&(term, _)| term));
        };
        let offsets = candidates.filter_map(|&(term, known)| Some((term, wanted - number(terms, known)?)));
        let Some((term, offset)) = offsets.min_by_key(|(_, offset)| offset.abs()) else { return Ok(None) };
        let offset = terms.bank.number(offset, sort);
        ring.combine(terms, [(term, Rational::ONE), (offset, Rational::ONE)]).map(Some)
    }

    /// Ground terms for the values of some variables: as they are, and as terms of the problem where those have them.
    pub fn terms_for(&mut self, terms: &mut Terms, values: &[(Term, Term)]) -> Result<[Substitution; 2], Stop> {
        let mut literals = Substitution::default();
        let mut symbols = Substitution::default();
        for &(variable, value) in values {
            let literal = self.literal(terms, value)?;
            literals.bind(variable, literal);
            symbols.bind(variable, self.symbolic(terms, value)?.unwrap_or(literal));
        }
        Ok([literals, symbols])
    }
}
