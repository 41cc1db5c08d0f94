//! Theories whose terms are linear combinations of aliens: XOR, abelian groups and arithmetic.

mod arithmetic;
mod group;
mod pivot;
mod solve;

use eqkit_arith::{Rational, Ring};
use eqkit_term::{Bank, Excess, Stop, Term, View};

pub use arithmetic::Arithmetic;
pub use group::Group;

use crate::Terms;

/// Terms with their coefficients.
pub type Summands = Vec<(Term, Rational)>;

/// A theory that is a free module over a ring.
pub trait Module: Copy {
    /// The ring of coefficients.
    fn ring(self) -> Ring;

    /// The generators of a canonical term, by increasing id.
    fn summands(self, bank: &mut Bank, term: Term) -> Summands;

    /// The canonical term with these generators, which are distinct and by increasing id.
    fn build(self, bank: &mut Bank, summands: Summands) -> Term;

    /// The canonical form of a linear combination of canonical terms.
    fn combine(self, terms: &mut Terms, operands: impl IntoIterator<Item = (Term, Rational)>) -> Result<Term, Stop> {
        let mut all = Summands::new();
        for (operand, factor) in operands {
            for (generator, coefficient) in self.summands(&mut terms.bank, operand) {
                all.push((generator, product(terms, &coefficient, &factor)?));
            }
        }
        total(self, terms, all)
    }
}

/// The canonical sum of generators in any order. Fractions grow as they are added, so each step is paid for.
fn total(module: impl Module, terms: &mut Terms, summands: Summands) -> Result<Term, Stop> {
    let collected = module.ring().collect_with(summands, |sum, next| {
        if !sum.is_tractable_with(&Rational::ZERO) {
            return Err(Stop::TooLarge(Excess::Number));
        }
        terms.tick(((sum.bits() + next.bits()) / 64) as usize)?;
        Ok(sum + next)
    })?;
    Ok(module.build(&mut terms.bank, collected))
}

/// Solves `left = right` for the one summand of `left` that has variables, if its coefficient has an inverse.
fn isolate(module: impl Module, terms: &mut Terms, left: Term, right: Term) -> Result<Option<(Term, Term)>, Stop> {
    let mut summands = module.summands(&mut terms.bank, left);
    terms.tick(summands.len())?;
    summands.retain(|summand| !terms.is_ground(summand.0));
    let [(part, coefficient)] = &summands[..] else { return Ok(None) };
    let inverse = module.ring().quotient(&Rational::ONE, coefficient);
    if *part == left || !product(terms, &inverse, coefficient)?.is_one() {
        return Ok(None);
    }
    let value = module.combine(terms, [(left, -&inverse), (right, inverse), (*part, Rational::ONE)])?;
    Ok(Some((*part, value)))
}

/// A product that is paid for by its size, and refused if it would take long to finish.
fn product(terms: &mut Terms, a: &Rational, b: &Rational) -> Result<Rational, Stop> {
    if !a.is_tractable_with(b) {
        return Err(Stop::TooLarge(Excess::Number));
    }
    terms.tick(1 + ((a.bits() + b.bits()) / 64) as usize)?;
    Ok(a * b)
}

/// New arguments for a sum or a bag, each with the weight of the old one.
fn reweighted(bank: &Bank, term: Term, arguments: &[Term]) -> Summands {
    let arguments = arguments.iter().copied();
    match bank.view(term) {
        View::Sum(_, _, coefficients) => arguments.zip(coefficients.iter().cloned()).collect(),
        _ => arguments.map(|argument| (argument, Rational::ONE)).collect(),
    }
}
