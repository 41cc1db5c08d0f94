//! Matches the root of a rule in a theory where operands cancel.
//!
//! Modulo such a theory every term contains every redex, as in `t = t + l - l`, and rewriting could
//! never end. So the rule applies to the canonical form as it stands (normalized rewriting): each
//! summand of the pattern takes one summand of the subject that has at least its weight.
//!
//! A summand that is a product of arithmetic takes a monomial modulo AC. To solve for its factors in the ring would be
//! nonlinear, and no rule of that shape could then be ruled out on any sum.

use std::rc::Rc;

use eqkit_arith::Rational;
use eqkit_term::{Stop, Substitution, Term, View};
use eqkit_theory::{Branches, Goal, Multiset, Remainder, Summands, Terms, Theory};

#[derive(Clone)]
pub(crate) struct SummandMatch {
    whole: Term,
    pattern: Summands,
    subject: Summands,
    rest: Option<Term>,
    /// The next summand of the subject to try for the last one of the pattern.
    position: usize,
}

fn weighted(terms: &Terms, term: Term) -> Summands {
    match terms.view(term) {
        View::Bag(_, operands, counts) => {
            operands.iter().zip(counts).map(|(&t, &n)| (t, i64::from(n).into())).collect()
        }
        View::Sum(_, operands, weights) => operands.iter().copied().zip(weights.iter().cloned()).collect(),
        _ => Summands::new(),
    }
}

impl SummandMatch {
    /// Both terms have the same root. `rest` takes what is left over, of which there must be some.
    pub fn new(terms: &Terms, pattern: Term, subject: Term, rest: Option<Term>) -> Self {
        let mut pattern = weighted(terms, pattern);
        pattern.sort_by_key(|summand| (terms.is_ground(summand.0), !terms.is_variable(summand.0)));
        Self { whole: subject, pattern, subject: weighted(terms, subject), rest, position: 0 }
    }

    fn leftover(&self, terms: &mut Terms) -> Result<Term, Stop> {
        let (operands, weights): (Vec<Term>, Vec<Rational>) = self.subject.iter().cloned().unzip();
        let count = |weight: &Rational| weight.to_i64().and_then(|n| n.try_into().ok()).expect("a part of a count");
        let draft = match terms.view(self.whole) {
            View::Sum(symbol, ..) => terms.bank.sum(symbol, &operands, &weights),
            View::Bag(symbol, ..) => {
                terms.bank.bag(symbol, &operands, &weights.iter().map(count).collect::<Vec<u32>>())
            }
            _ => return Ok(self.whole),
        };
        let theory = terms.theory_of(draft).expect("a sum has a theory");
        terms.theory(theory).clone().rebuild(terms, draft, &operands)
    }
}

impl Remainder for SummandMatch {
    fn branches(&self, _: &mut Terms, _: &Substitution) -> Result<Box<dyn Branches>, Stop> {
        Ok(Box::new(self.clone()))
    }
}

impl Branches for SummandMatch {
    fn next(&mut self, terms: &mut Terms, goals: &mut Vec<Goal>) -> Result<bool, Stop> {
        terms.tick(self.subject.len())?;
        let Some((part, needed)) = self.pattern.last() else {
            self.position += 1;
            let fits = self.position == 1 && self.rest.is_some() != self.subject.is_empty();
            if let Some(rest) = self.rest.filter(|_| fits) {
                goals.push(Goal::Match(rest, self.leftover(terms)?));
            }
            return Ok(fits);
        };
        let fits = |&i: &usize| {
            let (candidate, weight) = &self.subject[i];
            (!terms.is_rigid(*part) || terms.head(*part) == terms.head(*candidate))
                && weight.is_negative() == needed.is_negative()
                && weight.abs() >= needed.abs()
        };
        let Some(chosen) = (self.position..self.subject.len()).find(fits) else { return Ok(false) };
        self.position = chosen + 1;
        let mut rest = Self { position: 0, ..self.clone() };
        rest.pattern.pop();
        rest.subject[chosen].1 = &rest.subject[chosen].1 - needed;
        rest.subject.retain(|summand| !summand.1.is_zero());
        let summand = self.subject[chosen].0;
        let goal = match monomials(terms, *part) {
            Some(theory) => Goal::Resume(Rc::new(MonomialMatch { theory, pattern: *part, subject: summand })),
            None => Goal::Match(*part, summand),
        };
        goals.extend([Goal::Resume(Rc::new(rest)), goal]);
        Ok(true)
    }
}

/// If a term is a product of arithmetic, the theory of such products alone.
fn monomials(terms: &Terms, term: Term) -> Option<Multiset> {
    let monomials = terms.arithmetic(terms.sort(term))?.monomials();
    (terms.head(term) == Some(monomials.symbol)).then_some(monomials)
}

/// Matches a product with a monomial, factor by factor.
struct MonomialMatch {
    theory: Multiset,
    pattern: Term,
    subject: Term,
}

impl Remainder for MonomialMatch {
    fn branches(&self, terms: &mut Terms, bindings: &Substitution) -> Result<Box<dyn Branches>, Stop> {
        Ok(self.theory.matchers(terms, self.pattern, self.subject, bindings)?.expect("AC has a matcher"))
    }

    /// The narrowest choice comes first, and this one prunes those for the other summands.
    fn breadth(&self, _: &Terms, _: &Substitution) -> usize {
        0
    }
}
