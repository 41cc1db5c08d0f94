//! Commutativity. Its equations decompose like free ones, in two orders.

use eqkit_term::{Bank, Stop, Symbol, Term};

use crate::law::{Law, axioms};
use crate::{Axiom, Ground, Permutations, Terms, Theory};

/// The theory `C(f)`.
#[derive(Clone, Copy)]
pub struct Commutative(pub Symbol);

impl Theory for Commutative {
    fn name(&self) -> &str {
        "C"
    }

    fn symbols(&self) -> Vec<Symbol> {
        vec![self.0]
    }

    fn axioms(&self, bank: &mut Bank) -> Vec<Axiom> {
        axioms(bank, self.0, [Law::Commutative(self.0)])
    }

    /// One argument stands for itself twice, as it does in a stored term.
    fn apply(&self, terms: &mut Terms, symbol: Symbol, arguments: &[Term]) -> Result<Term, Stop> {
        let (first, second) = (arguments[0], arguments[arguments.len() - 1]);
        Ok(match first == second {
            true => terms.bank.bag(symbol, &[first], &[2]),
            false => terms.bank.bag(symbol, &[first.min(second), first.max(second)], &[1, 1]),
        })
    }

    fn ground(&self) -> Ground {
        Ground::Commutative
    }

    fn permutations(&self) -> Option<Permutations> {
        Some(&[&[0, 1], &[1, 0]])
    }
}
