//! Unification with constant restrictions in a Boolean ring, by Boole's elimination of variables.
//!
//! `low + x * high = 0` is solvable exactly when `low * (low + high) = 0`, and then
//! `x = low + z * (1 + high)` is its most general solution. A restricted variable is written as a
//! polynomial in the restricted constants that it may contain, with unknown coefficients, and the
//! equation must then hold for all values of those constants.

use std::ops::Range;

use eqkit_arith::{Boolean, BooleanRing as Polynomials, Rational};
use eqkit_term::{Map, Stop, Term, index};

use super::BooleanRing;
use crate::{Attempt, Gap, Module, PureProblem, Terms, Unifier};

/// A polynomial as its monomials, each as the positions of its atoms in a [`Layout`].
type Monomials = Vec<Vec<u32>>;

/// The order of elimination: free unknowns, restricted unknowns, restricted constants, the
/// coefficients of the restricted unknowns, and the other constants.
struct Layout {
    /// A coefficient has no atom.
    atoms: Vec<Option<Term>>,
    free: Range<u32>,
    /// Each restricted unknown, with the restricted constants that it may contain.
    restricted: Vec<(u32, Vec<u32>)>,
    hidden: Range<u32>,
    coefficients: Range<u32>,
}

impl Layout {
    fn new(terms: &Terms, problem: &PureProblem) -> Option<Self> {
        let all = Some(problem.atoms(terms)).filter(|all| all.len() <= Polynomials::MOST_VARIABLES)?;
        let restrictions: Vec<_> =
            problem.restrictions.iter().filter(|r| all.contains(&r.0) && all.contains(&r.1)).collect();
        let mut atoms = Vec::new();
        let append = |atoms: &mut Vec<_>, constant: bool, restricted: bool| {
            let start = index(atoms.len());
            let is_restricted = |atom| restrictions.iter().any(|r| r.0 == atom || r.1 == atom);
            let fits = |&atom: &Term| problem.constant(atom).is_some() == constant && is_restricted(atom) == restricted;
            atoms.extend(all.iter().copied().filter(fits).map(Some));
            start..index(atoms.len())
        };
        let (free, restricted) = (append(&mut atoms, false, false), append(&mut atoms, false, true));
        let hidden = append(&mut atoms, true, true);
        let forbids =
            |c: u32, x: u32| restrictions.iter().any(|r| [Some(r.0), Some(r.1)] == [c, x].map(|i| atoms[i as usize]));
        let restricted: Vec<(u32, Vec<u32>)> =
            restricted.map(|x| (x, hidden.clone().filter(|&c| !forbids(c, x)).collect())).collect();
        let count: usize = restricted.iter().map(|(_, allowed)| 1 << allowed.len().min(20)).sum();
        if all.len() + count > Polynomials::MOST_VARIABLES {
            return None;
        }
        atoms.resize(atoms.len() + count, None);
        let coefficients = hidden.end..index(atoms.len());
        append(&mut atoms, true, false);
        Some(Self { atoms, free, restricted, hidden, coefficients })
    }

    fn is_parameter(&self, position: u32) -> bool {
        self.free.contains(&position) || self.coefficients.contains(&position)
    }
}

pub(super) fn attempt(ring: BooleanRing, terms: &mut Terms, problem: &PureProblem) -> Result<Attempt, Stop> {
    let mut attempt = Attempt::default();
    let Some(layout) = Layout::new(terms, problem) else {
        attempt.gap = Some(Gap::Unsupported("a Boolean equation has more than 1024 unknowns and constants"));
        return Ok(attempt);
    };
    let positions: Map<Term, u32> = (0..).zip(&layout.atoms).filter_map(|(i, atom)| atom.map(|a| (a, i))).collect();
    let mut equations: Vec<Monomials> = Vec::new();
    for &(left, right) in &problem.equations {
        let summands = [left, right].map(|side| ring.sums.summands(&mut terms.bank, side)).concat();
        let atoms = |monomial| ring.monomials.elements(terms, monomial).iter().map(|e| positions[&e.0]).collect();
        equations.push(summands.iter().map(|summand| atoms(summand.0)).collect());
    }
    let solution = solve(&mut Polynomials::new(|| terms.tick(2)), &layout, &equations)?;
    let constants: Vec<Term> = layout.atoms[layout.hidden.start as usize..].iter().flatten().copied().collect();
    attempt.retry_pairs(terms, problem, &constants)?;
    if let Some(values) = solution {
        // The solution is reproductive, so it covers identifications of unrestricted constants.
        attempt.retry.retain(|pair| layout.hidden.contains(&positions[&pair.0]));
        attempt.unifiers.push(write(ring, terms, problem, &layout, &values)?);
    }
    Ok(attempt)
}

/// The value of each unknown, in which the position of an unknown stands for a parameter.
fn solve(
    ring: &mut Polynomials<impl FnMut() -> Result<(), Stop>>,
    layout: &Layout,
    equations: &[Monomials],
) -> Result<Option<Vec<Monomials>>, Stop> {
    let mut values: Vec<Boolean> = (0..index(layout.atoms.len())).map(|position| ring.variable(position)).collect();
    let mut rest = Boolean::ZERO;
    for equation in equations {
        let difference = polynomial(ring, equation.iter().cloned())?;
        rest = ring.or(rest, difference)?;
    }
    let free = eliminate(ring, &mut rest, layout.free.clone())?;
    let mut coefficients = layout.coefficients.clone();
    for (unknown, allowed) in &layout.restricted {
        let subset = |bits: usize| allowed.iter().enumerate().filter(move |(i, _)| bits >> i & 1 == 1).map(|e| *e.1);
        let monomials =
            (0..1 << allowed.len()).zip(&mut coefficients).map(|(bits, z)| subset(bits).chain([z]).collect());
        values[*unknown as usize] = polynomial(ring, monomials)?;
    }
    rest = ring.compose(rest, &values)?;
    for constant in layout.hidden.clone() {
        let (low, high) = ring.split(rest, constant);
        rest = ring.or(low, high)?;
    }
    let coefficients = eliminate(ring, &mut rest, layout.coefficients.clone())?;
    if rest != Boolean::ZERO {
        return Ok(None);
    }
    let restricted = layout.restricted.iter().map(|entry| (entry.0, None));
    let general =
        |steps: Vec<(u32, Boolean, Boolean)>| steps.into_iter().rev().map(|(x, low, high)| (x, Some((low, high))));
    for (unknown, equation) in general(coefficients).chain(restricted).chain(general(free)) {
        let own = values[unknown as usize];
        values[unknown as usize] = match equation {
            None => ring.compose(own, &values)?,
            Some((low, high)) => {
                let (low, high) = (ring.compose(low, &values)?, ring.compose(high, &values)?);
                let slack = ring.add(high, Boolean::ONE)?;
                let slack = ring.multiply(own, slack)?;
                ring.add(low, slack)?
            }
        };
    }
    values[..layout.hidden.start as usize]
        .iter()
        .map(|&value| ring.monomials(value))
        .collect::<Result<_, _>>()
        .map(Some)
}

fn polynomial(
    ring: &mut Polynomials<impl FnMut() -> Result<(), Stop>>,
    monomials: impl Iterator<Item = Vec<u32>>,
) -> Result<Boolean, Stop> {
    let mut sum = Boolean::ZERO;
    for monomial in monomials {
        let mut product = Boolean::ONE;
        for position in monomial {
            let factor = ring.variable(position);
            product = ring.multiply(product, factor)?;
        }
        sum = ring.add(sum, product)?;
    }
    Ok(sum)
}

/// Turns `rest` into the condition for solving it, and returns each unknown with its equation.
fn eliminate(
    ring: &mut Polynomials<impl FnMut() -> Result<(), Stop>>,
    rest: &mut Boolean,
    unknowns: Range<u32>,
) -> Result<Vec<(u32, Boolean, Boolean)>, Stop> {
    let step = |unknown| {
        let (low, high) = ring.split(*rest, unknown);
        let at_one = ring.add(low, high)?;
        *rest = ring.multiply(low, at_one)?;
        Ok((unknown, low, high))
    };
    unknowns.map(step).collect()
}

fn write(
    ring: BooleanRing,
    terms: &mut Terms,
    problem: &PureProblem,
    layout: &Layout,
    values: &[Monomials],
) -> Result<Unifier, Stop> {
    let sort = terms.signature.symbol(ring.sums.plus).result;
    let mut unifier = Unifier::default();
    let mut leaves: Vec<Option<Term>> =
        (0..).zip(&layout.atoms).map(|(i, a)| a.filter(|_| !layout.is_parameter(i))).collect();
    for (&unknown, value) in layout.atoms.iter().flatten().zip(values) {
        let mut summands = Vec::new();
        for monomial in value {
            let leaf =
                |&i: &u32| (*leaves[i as usize].get_or_insert_with(|| unifier.parameter(terms, problem, sort)), 1);
            let mut factors: Vec<(Term, u32)> = monomial.iter().map(leaf).collect();
            summands.push((ring.monomials.build(terms, &mut factors)?, Rational::ONE));
        }
        unifier.bindings.push((unknown, ring.sums.combine(terms, summands)?));
    }
    Ok(unifier)
}
