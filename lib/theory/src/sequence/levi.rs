//! Unification modulo A and AU by Levi's lemma (Plotkin's procedure).
//!
//! The first letters of the two sides are compared: one is a prefix of the other. A split of a
//! variable that occurs once shortens the problem. Other splits count against the problem's depth,
//! and when one is cut off the set is reported as incomplete.

use std::collections::BTreeMap;

use eqkit_term::{Stop, Substitution, Term};

use super::Sequence;
use crate::{Gap, PureProblem, Terms, Unifier, Unifiers};

type Word = Vec<Term>;

#[derive(Clone)]
struct State {
    equations: Vec<(Word, Word)>,
    /// The value of each atom of the problem. After a split, a variable stands for its own rest.
    values: Vec<Word>,
    depth: u32,
}

impl State {
    fn bound(&self, terms: &mut Terms, atom: Term, value: &[Term], cost: u32) -> Result<Self, Stop> {
        // Each occurrence gets a copy of the value, so one step can square the size.
        let letters = self.letters().chain(self.values.iter().flatten());
        let length = letters.fold(0usize, |sum, &own| sum.saturating_add(if own == atom { value.len() } else { 1 }));
        terms.budget.admit(length.saturating_mul(size_of::<Term>()))?;
        terms.tick(length / 16)?;
        let replace = |word: &Word| -> Word {
            word.iter().flat_map(|a| if *a == atom { value } else { std::slice::from_ref(a) }).copied().collect()
        };
        Ok(Self {
            equations: self.equations.iter().map(|(left, right)| (replace(left), replace(right))).collect(),
            values: self.values.iter().map(replace).collect(),
            depth: self.depth + cost,
        })
    }

    fn cancel_ends(&mut self) {
        self.equations.retain_mut(|(left, right)| {
            let prefix = left.iter().zip(&*right).take_while(|(a, b)| a == b).count();
            left.drain(..prefix);
            right.drain(..prefix);
            while !left.is_empty() && left.last() == right.last() {
                left.pop();
                right.pop();
            }
            left != right
        });
    }

    fn letters(&self) -> impl Iterator<Item = &Term> {
        self.equations.iter().flat_map(|(left, right)| left.iter().chain(right))
    }
}

struct Levi {
    theory: Sequence,
    problem: PureProblem,
    atoms: Vec<Term>,
    open: Vec<State>,
    gap: Option<Gap>,
}

pub(super) fn unifiers(theory: Sequence, terms: &Terms, problem: PureProblem) -> Box<dyn Unifiers> {
    let word = |term: &Term| theory.letters(terms, term).to_vec();
    let atoms = problem.atoms(terms);
    let equations = problem.equations.iter().map(|(left, right)| (word(left), word(right))).collect();
    let start = State { equations, values: atoms.iter().map(word).collect(), depth: 0 };
    Box::new(Levi { theory, problem, atoms, open: vec![start], gap: None })
}

impl Levi {
    fn is_variable(&self, atom: Term) -> bool {
        self.problem.constant(atom).is_none()
    }

    fn may_equal(&self, terms: &Terms, a: Term, b: Term) -> bool {
        a == b || self.problem.constant(a).zip(self.problem.constant(b)).is_none_or(|(a, b)| a.may_equal(b, terms))
    }

    /// Whether the last letters, or a count of letters, show that `left` cannot equal `right`.
    fn is_hopeless(&self, terms: &mut Terms, left: &Word, right: &Word) -> Result<bool, Stop> {
        if left.last().zip(right.last()).is_some_and(|(&a, &b)| !self.may_equal(terms, a, b)) {
            return Ok(true);
        }
        let mut excess: BTreeMap<Term, i64> = BTreeMap::new();
        left.iter().for_each(|&atom| *excess.entry(atom).or_default() += 1);
        right.iter().for_each(|&atom| *excess.entry(atom).or_default() -= 1);
        let with_sign = |sign: i64| excess.iter().filter(move |entry| entry.1 * sign > 0).map(|entry| *entry.0);
        let has_length = |atom: Term| self.theory.unit.is_none() || !self.is_variable(atom);
        for sign in [1, -1].into_iter().filter(|&sign| !with_sign(-sign).any(|atom| self.is_variable(atom))) {
            if excess.iter().filter(|entry| has_length(*entry.0)).map(|entry| entry.1 * sign).sum::<i64>() > 0 {
                return Ok(true);
            }
            let partners = Vec::from_iter(with_sign(-sign));
            for constant in with_sign(sign).filter(|&atom| !self.is_variable(atom)) {
                let Some(tried) = partners.iter().position(|&other| self.may_equal(terms, constant, other)) else {
                    return Ok(true);
                };
                terms.tick(tried / 4)?;
            }
        }
        Ok(false)
    }

    /// The cases of a state with equations, in the order in which to try them.
    fn cases(&self, terms: &mut Terms, state: &State) -> Result<Vec<State>, Stop> {
        let has_unit = self.theory.unit.is_some();
        for (side, other) in state.equations.iter().flat_map(|(left, right)| [(left, right), (right, left)]) {
            match side[..] {
                [] => return Ok(vec![state.bound(terms, other[0], &[], 0)?]),
                [x] if self.is_variable(x) && !other.contains(&x) => return Ok(vec![state.bound(terms, x, other, 0)?]),
                _ => {}
            }
        }
        let choices =
            |(left, right): &&(Word, Word)| [left[0], right[0]].iter().filter(|&&a| self.is_variable(a)).count();
        let Some((left, right)) = state.equations.iter().min_by_key(choices) else { return Ok(Vec::new()) };
        let (x, y) = if self.is_variable(left[0]) { (left[0], right[0]) } else { (right[0], left[0]) };
        if !self.is_variable(x) {
            // The constant that stays must be the one that more is known of.
            let (x, y) = if self.problem.constant(x).is_some_and(|c| c.is_fixed) { (y, x) } else { (x, y) };
            return self.may_equal(terms, x, y).then(|| state.bound(terms, x, &[y], 0)).into_iter().collect();
        }
        let is_repeated = |atom: Term| self.is_variable(atom) && state.letters().filter(|&&a| a == atom).count() > 1;
        let mut cases = Vec::new();
        let mut add = |atom, value: &[Term], cost| state.bound(terms, atom, value, cost).map(|case| cases.push(case));
        if !has_unit {
            add(x, &[y], 0)?;
        } else if !self.is_variable(y) || is_repeated(x) || is_repeated(y) {
            add(x, &[], 0)?;
            if self.is_variable(y) {
                add(y, &[], 0)?;
            }
        }
        add(x, &[y, x], is_repeated(x).into())?;
        if self.is_variable(y) {
            add(y, &[x, y], is_repeated(y).into())?;
        }
        Ok(cases)
    }

    fn write(&self, terms: &mut Terms, state: &State, unifier: &mut Unifier) -> Result<(), Stop> {
        unifier.clear();
        let mut renaming = Substitution::default();
        for (&atom, value) in self.atoms.iter().zip(&state.values) {
            let mut word = value.clone();
            for letter in word.iter_mut().filter(|letter| self.is_variable(**letter)) {
                *letter = renaming.get(*letter).unwrap_or_else(|| {
                    let parameter = unifier.parameter(terms, &self.problem, terms.sort(*letter));
                    renaming.bind(*letter, parameter);
                    parameter
                });
            }
            if word != [atom] {
                unifier.bindings.push((atom, self.theory.build(terms, &word)?));
            }
        }
        Ok(())
    }
}

impl Unifiers for Levi {
    fn next(&mut self, terms: &mut Terms, unifier: &mut Unifier) -> Result<bool, Stop> {
        'states: while let Some(mut state) = self.open.pop() {
            terms.tick(4 * (1 + state.letters().count()))?;
            state.cancel_ends();
            if state.equations.is_empty() {
                self.write(terms, &state, unifier)?;
                if self.problem.permits(terms, unifier) {
                    return Ok(true);
                }
                continue;
            }
            for (left, right) in &state.equations {
                if self.is_hopeless(terms, left, right)? {
                    continue 'states;
                }
            }
            if state.depth > self.problem.depth {
                self.gap = Some(Gap::Depth);
            } else {
                self.open.extend(self.cases(terms, &state)?.into_iter().rev());
            }
        }
        Ok(false)
    }

    fn gap(&self) -> Option<Gap> {
        self.gap
    }

    fn is_exhausted(&self) -> bool {
        self.open.is_empty() && self.gap.is_none()
    }
}
