//! The copies of a summand. A group or arithmetic stores `t + t + t` as `t` with the coefficient 3, but each copy is a
//! position of its own, which a step rewrites alone.
//!
//! A summand whose coefficient is a fraction is one position.

use eqkit_arith::Rational;
use eqkit_term::{Stop, Symbol, Term, View};
use eqkit_theory::{Ground, Module, Terms};

/// A summand that a sum has more than once.
#[derive(Clone)]
pub(crate) struct Repeated {
    sum: Term,
    plus: Symbol,
    place: usize,
    /// How many copies there are. They are negated if the coefficient is negative.
    count: Rational,
    is_negated: bool,
}

impl Repeated {
    /// The argument of `sum` at `place`, if it is such a summand.
    pub fn at(terms: &Terms, sum: Term, place: usize) -> Option<Self> {
        let View::Sum(plus, _, coefficients) = terms.view(sum) else { return None };
        let coefficient = &coefficients[place];
        let count = coefficient.abs();
        let is_repeated = count.is_integer() && !count.is_one();
        is_repeated.then(|| Self { sum, plus, place, count, is_negated: coefficient.is_negative() })
    }

    /// The whole sum with one copy replaced.
    pub fn with_one_replaced(&self, terms: &mut Terms, new: Term) -> Result<Term, Stop> {
        let old = terms.arguments(self.sum)[self.place];
        let shares = vec![(old, &self.count - &Rational::ONE), (new, Rational::ONE)];
        let mut arguments = terms.arguments(self.sum).to_vec();
        arguments[self.place] = self.combination(terms, shares)?;
        let totals = Vec::from_iter((0..arguments.len()).map(|place| place == self.place));
        with_totals(terms, self.sum, &arguments, &totals)
    }

    /// The sum of all copies when each is replaced by `new`.
    pub fn total(&self, terms: &mut Terms, new: Term) -> Result<Term, Stop> {
        self.combination(terms, vec![(new, self.count.clone())])
    }

    /// The sum of the copies, given how many of them become each term.
    fn combination(&self, terms: &mut Terms, shares: Vec<(Term, Rational)>) -> Result<Term, Stop> {
        let signed = |(term, share): (Term, Rational)| (term, if self.is_negated { -&share } else { share });
        let (operands, weights): (Vec<Term>, Vec<Rational>) = shares.into_iter().map(signed).unzip();
        weighted_sum(terms, self.plus, &operands, &weights)
    }
}

/// A sum with new arguments. One that `totals` marks stands for all its copies, and so loses its coefficient.
pub(crate) fn with_totals(terms: &mut Terms, sum: Term, arguments: &[Term], totals: &[bool]) -> Result<Term, Stop> {
    let View::Sum(plus, _, coefficients) = terms.view(sum) else { return terms.rebuild(sum, arguments) };
    let weight = |(coefficient, &is_total): (&Rational, &bool)| match is_total {
        true => Rational::ONE,
        false => coefficient.clone(),
    };
    let weights = Vec::from_iter(coefficients.iter().zip(totals).map(weight));
    weighted_sum(terms, plus, arguments, &weights)
}

/// The canonical form of a linear combination of canonical terms.
fn weighted_sum(terms: &mut Terms, plus: Symbol, operands: &[Term], weights: &[Rational]) -> Result<Term, Stop> {
    let theory = terms.signature.symbol(plus).theory.expect("a sum has a theory");
    let summands = operands.iter().copied().zip(weights.iter().cloned());
    match terms.theory(theory).ground() {
        Ground::Arithmetic(arithmetic) => arithmetic.combine(terms, summands),
        Ground::Group(group) => group.combine(terms, summands),
        _ => unreachable!("only groups and arithmetic have coefficients above 1"),
    }
}

/// The ways to share the copies of a summand among some results, in which the last result gets at least one.
///
/// Taken for each new result in turn, these give every way exactly once.
#[derive(Clone)]
pub(crate) struct Mixtures {
    summand: Repeated,
    results: Vec<Term>,
    /// The shares of the results before the last one, which takes the rest. They count up like an odometer.
    shares: Vec<u64>,
    is_exhausted: bool,
}

impl Mixtures {
    /// `results` is not empty.
    pub fn new(summand: Repeated, results: Vec<Term>) -> Self {
        Self { summand, shares: vec![0; results.len() - 1], results, is_exhausted: false }
    }

    pub fn is_exhausted(&self) -> bool {
        self.is_exhausted
    }

    /// The sum of the copies in the next way.
    pub fn next(&mut self, terms: &mut Terms) -> Result<Term, Stop> {
        debug_assert!(!self.is_exhausted);
        let share = |count: u64| Rational::from(i64::try_from(count).expect("no run counts to 2^63"));
        let mut given: u64 = self.shares.iter().sum();
        let rest = &self.summand.count - &share(given);
        let shares = self.shares.iter().map(|&count| share(count)).chain([rest]);
        let total = self.summand.combination(terms, self.results.iter().copied().zip(shares).collect())?;

        self.is_exhausted = true;
        for count in &mut self.shares {
            if share(given + 1) < self.summand.count {
                *count += 1;
                self.is_exhausted = false;
                break;
            }
            given -= std::mem::take(count);
        }
        Ok(total)
    }
}
