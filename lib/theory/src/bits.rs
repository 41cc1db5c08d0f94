//! Bit-vectors with `concat` and `extract` (Cyrluk, Möller and Rueß).
//!
//! A canonical term is a concatenation of constants and slices of aliens, each as long as it can be.

use std::collections::BTreeSet;

use eqkit_arith::Rational;
use eqkit_term::{Bank, Map, Sort, SortKind, Stop, Symbol, Term, TheoryId, View, index};

use crate::{
    Attempt, Axiom, Ground, Leaves, Properties, PureProblem, Shostak, Solved, Terms, Theory, Unifier, Unifiers,
    identify,
};

/// One bit of a vector. Constants are the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Bit {
    /// 0 or 1.
    Constant(bool),
    /// The bit of an alien at a position.
    Of(Term, u32),
}

/// The theory of the sorts `Bits(n)`.
#[derive(Clone, Copy, Debug)]
pub struct BitVectors {
    pub(crate) id: TheoryId,
    /// The sort of the positions in an `extract`, which has no theory.
    positions: Sort,
}

impl BitVectors {
    /// The widest vector.
    pub const WIDEST: u32 = 1 << 16;

    /// Adds the theory, unless it is there.
    pub fn of(terms: &mut Terms) -> Self {
        terms.bit_vectors().unwrap_or_else(|| {
            let positions = terms.bank.signature.add_sort("Position", SortKind::Uninterpreted);
            let theory = Self { id: TheoryId(index(terms.theories().len())), positions };
            terms.add_theory(std::sync::Arc::new(theory));
            theory
        })
    }

    /// The sort `Bits(width)`.
    pub fn sort(self, bank: &mut Bank, width: u32) -> Sort {
        bank.signature.bits(width, self.id).sort
    }

    /// Whether a term is one of the numbers in an `extract`.
    pub fn is_position(self, bank: &Bank, term: Term) -> bool {
        bank.sort(term) == self.positions
    }

    /// The bits of a canonical term, the lowest first.
    pub fn bits(self, terms: &Terms, term: Term) -> Vec<Bit> {
        let position = |term| if let View::Number(n) = terms.view(term) { n.to_i64().map(|n| n as u32) } else { None };
        let is_own = |term| terms.theory_of(term) == Some(self.id);
        let arguments = terms.arguments(term);
        let is_concat = is_own(term) && arguments.last().is_some_and(|&last| !self.is_position(terms, last));
        let mut bits = Vec::new();
        for &piece in if is_concat { arguments } else { std::slice::from_ref(&term) }.iter().rev() {
            let SortKind::Bits(width) = terms.signature.sort_kind(terms.sort(piece)) else { continue };
            match terms.view(piece) {
                View::Number(value) => bits.extend((0..width).map(|i| Bit::Constant(value.binary_digit(i)))),
                View::Apply(_, &[alien, _, low]) if is_own(piece) => {
                    bits.extend((position(low).unwrap_or(0)..).take(width as usize).map(|i| Bit::Of(alien, i)));
                }
                _ => bits.extend((0..width).map(|i| Bit::Of(piece, i))),
            }
        }
        bits
    }

    /// The canonical term with these bits, the lowest first. There must be at least one.
    pub fn build(self, terms: &mut Terms, bits: &[Bit]) -> Result<Term, Stop> {
        terms.tick(bits.len())?;
        let continues = |a: &Bit, b: &Bit| match (*a, *b) {
            (Bit::Of(x, i), Bit::Of(y, j)) => x == y && i + 1 == j,
            (a, b) => matches!((a, b), (Bit::Constant(_), Bit::Constant(_))),
        };
        let bank = &mut terms.bank;
        let mut piece = |run: &[Bit]| {
            let own = bank.signature.bits(index(run.len()), self.id);
            match run[0] {
                Bit::Constant(_) => {
                    bank.number(Rational::from_binary(run.iter().map(|&b| b == Bit::Constant(true))), own.sort)
                }
                Bit::Of(alien, _) if bank.sort(alien) == own.sort => alien,
                Bit::Of(alien, low) => {
                    let [high, low] =
                        [low + index(run.len()) - 1, low].map(|i| bank.number(i64::from(i).into(), self.positions));
                    bank.apply(own.extract, &[alien, high, low])
                }
            }
        };
        let pieces: Vec<Term> = bits.chunk_by(continues).rev().map(&mut piece).collect();
        let concat = bank.signature.bits(index(bits.len()), self.id).concat;
        Ok(if let [only] = pieces[..] { only } else { bank.apply(concat, &pieces) })
    }

    /// For each bit that the equations bind, the least bit that it equals. `None` if they equate two
    /// bits that `is_fixed` holds of.
    fn align(
        self,
        terms: &mut Terms,
        equations: &[(Term, Term)],
        is_fixed: impl Fn(Bit) -> bool,
    ) -> Result<Option<Map<Bit, Bit>>, Stop> {
        let mut parents: Map<Bit, Bit> = Map::default();
        let find = |parents: &mut Map<Bit, Bit>, mut bit| {
            while let Some(&parent) = parents.get(&bit) {
                let next = parents.get(&parent).copied().unwrap_or(parent);
                parents.insert(std::mem::replace(&mut bit, next), next);
            }
            bit
        };
        for &(left, right) in equations {
            for (a, b) in self.bits(terms, left).into_iter().zip(self.bits(terms, right)) {
                terms.tick(1)?;
                let mut pair = [find(&mut parents, a), find(&mut parents, b)];
                pair.sort_by_key(|&bit| (!is_fixed(bit), bit));
                if pair[0] != pair[1] && (is_fixed(pair[1]) || parents.insert(pair[1], pair[0]).is_some()) {
                    return Ok(None);
                }
            }
        }
        for bit in Vec::from_iter(parents.keys().copied()) {
            terms.tick(1)?;
            let least = find(&mut parents, bit);
            parents.insert(bit, least);
        }
        Ok(Some(parents))
    }

    /// Bindings for the aliens that have a bound bit. `parameter` replaces their other bits.
    fn bindings(
        self,
        terms: &mut Terms,
        aligned: &Map<Bit, Bit>,
        parameter: impl FnOnce(&mut Terms, Term) -> Result<Term, Stop>,
    ) -> Result<Vec<(Term, Term)>, Stop> {
        let mut bound = BTreeSet::new();
        for bit in aligned.keys() {
            terms.tick(1)?;
            bound.extend(if let Bit::Of(x, _) = *bit { Some(x) } else { None });
        }
        let mut free = Vec::new();
        for &x in &bound {
            let bits = self.bits(terms, x);
            terms.tick(bits.len())?;
            free.extend(bits.into_iter().filter(|bit| !aligned.contains_key(bit)));
        }
        let mut renamed: Map<Bit, Bit> = Map::default();
        if !free.is_empty() {
            let meaning = self.build(terms, &free)?;
            let parameter = parameter(terms, meaning)?;
            for (position, bit) in (0..).zip(free) {
                terms.tick(1)?;
                renamed.insert(bit, Bit::Of(parameter, position));
            }
        }
        let value =
            |bit| aligned.get(&bit).copied().or(Some(bit)).map(|least| renamed.get(&least).copied().unwrap_or(least));
        let binding = |x| {
            let bits: Vec<Bit> = self.bits(terms, x).into_iter().filter_map(value).collect();
            Ok((x, self.build(terms, &bits)?))
        };
        bound.into_iter().map(binding).collect()
    }

    fn attempt(self, terms: &mut Terms, problem: &PureProblem) -> Result<Attempt, Stop> {
        let is_fixed = |bit| if let Bit::Of(x, _) = bit { problem.constant(x).is_some() } else { true };
        let mut attempt = Attempt::default();
        if let Some(aligned) = self.align(terms, &problem.equations, is_fixed)? {
            let mut unifier = Unifier::default();
            let parameter = |terms: &mut Terms, meaning| Ok(unifier.parameter(terms, problem, terms.sort(meaning)));
            unifier.bindings = self.bindings(terms, &aligned, parameter)?;
            // A bit of a constant is in a value only where the equations force it there.
            attempt.unifiers.extend(problem.permits(terms, &unifier).then_some(unifier));
        } else {
            let constants = Vec::from_iter(problem.constants.iter().map(|constant| constant.variable));
            attempt.retry_pairs(terms, problem, &constants)?;
        }
        Ok(attempt)
    }
}

impl Theory for BitVectors {
    fn name(&self) -> &str {
        "Bits"
    }

    /// Its symbols come with each width.
    fn symbols(&self) -> Vec<Symbol> {
        Vec::new()
    }

    fn axioms(&self, _: &mut Bank) -> Vec<Axiom> {
        Vec::new()
    }

    /// A slice of a concatenation can drop one part and be the other.
    fn properties(&self, _: &Bank, _: &[Axiom]) -> Properties {
        Properties { regular: false, collapse_free: false, keeps_size: false }
    }

    fn apply(&self, terms: &mut Terms, symbol: Symbol, arguments: &[Term]) -> Result<Term, Stop> {
        let mut bits: Vec<Bit> = arguments.iter().rev().flat_map(|&argument| self.bits(terms, argument)).collect();
        if let [_, _, low] = *arguments
            && let (true, View::Number(low)) = (self.is_position(terms, low), terms.view(low))
            && let SortKind::Bits(width) = terms.signature.sort_kind(terms.signature.symbol(symbol).result)
        {
            bits = bits.into_iter().skip(low.to_i64().unwrap_or(0) as usize).take(width as usize).collect();
        }
        self.build(terms, &bits)
    }

    fn unifiers(&self, _: &mut Terms, problem: PureProblem) -> Result<Box<dyn Unifiers>, Stop> {
        let theory = *self;
        Ok(identify(problem, move |terms, problem| theory.attempt(terms, problem)))
    }

    fn ground(&self) -> Ground {
        Ground::Bits(*self)
    }
}

impl Shostak for BitVectors {
    fn solve(&self, terms: &mut Terms, left: Term, right: Term, leaves: &mut dyn Leaves) -> Result<Solved, Stop> {
        let Some(aligned) = self.align(terms, &[(left, right)], |bit| matches!(bit, Bit::Constant(_)))? else {
            return Ok(Solved::Unsatisfiable);
        };
        self.bindings(terms, &aligned, |terms, meaning| leaves.parameter(terms, meaning)).map(Solved::Bindings)
    }
}
