//! Products of unknowns. Where the candidate has one wrong, it is made linear for the present value of a factor.

use eqkit_arith::Rational;
use eqkit_term::Stop;
use eqkit_theory::Terms;

use crate::Solver;
use crate::solver::{Lemma, Part};

/// How many rounds of values for factors are tried.
const MOST_GUESSES: usize = 60;
/// A larger value is no guess that leads anywhere.
const LARGEST_BITS: u64 = 256;

impl Solver {
    pub(crate) fn product_lemmas(
        &mut self,
        terms: &mut Terms,
        doubt: &mut Option<&'static str>,
    ) -> Result<Vec<Lemma>, Stop> {
        let mut lemmas = Vec::new();
        for &product in &self.meanings.products {
            let (sort, factors) = (terms.sort(product), terms.arguments(product).to_vec());
            let values = Vec::from_iter(factors.iter().map(|&factor| self.value(terms, factor)));
            let is_hopeless =
                self.guesses >= MOST_GUESSES || values.iter().map(Rational::bits).any(|bits| bits > LARGEST_BITS);
            let numbers = Vec::from_iter(values.into_iter().map(|value| terms.bank.number(value, sort)));
            let own = self.value(terms, product);
            if terms.rebuild(product, &numbers)? == terms.bank.number(own, sort) {
                continue;
            }
            *doubt = Some("no model was found for the products of unknowns");
            for (&factor, &number) in factors.iter().zip(&numbers).filter(|_| !is_hopeless) {
                let simpler = terms.rebuild(
                    product,
                    &Vec::from_iter(factors.iter().map(|&own| if own == factor { number } else { own })),
                )?;
                lemmas.push(vec![Part::Equation(factor, number, true), Part::Equation(factor, number, false)]);
                lemmas.push(vec![Part::Equation(product, simpler, true), Part::Equation(factor, number, false)]);
            }
        }
        self.guesses += 1;
        Ok(lemmas)
    }
}
