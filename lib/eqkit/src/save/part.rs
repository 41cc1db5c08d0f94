//! The statements that have terms, and a test of whether two states hold the same one.

use std::hash::{DefaultHasher, Hash, Hasher};

use eqkit_decide::Formula;
use eqkit_rewrite::Rule;
use eqkit_rewrite::strategy::Declared;
use eqkit_term::{Map, Stop, Term, View};

use crate::state::{State, UserTheory};

#[derive(Clone)]
pub(super) enum Part {
    Theory(UserTheory),
    Rule(Declared),
    Step(Declared),
    Assumption(Option<String>, Formula),
}

fn sides(rule: &mut Rule) -> impl Iterator<Item = &mut Term> {
    let conditions = rule.conditions.iter_mut().flat_map(|own| [&mut own.left, &mut own.right]);
    [&mut rule.left, &mut rule.right].into_iter().chain(conditions)
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

impl Part {
    pub fn terms(&self) -> Vec<Term> {
        match self {
            Self::Theory(theory) => theory.rules.iter().flat_map(Rule::terms).collect(),
            Self::Rule(declared) | Self::Step(declared) => declared.terms().collect(),
            Self::Assumption(_, formula) => formula.terms().collect(),
        }
    }

    /// The part with other leaves.
    pub fn replace(&self, state: &mut State, leaves: &Map<Term, Term>) -> Result<Self, Stop> {
        let mut replace = |term| state.terms.replace(term, |_, part| leaves.get(&part).copied());
        let mut part = self.clone();
        let places: Vec<&mut Term> = match &mut part {
            _ if leaves.is_empty() => Vec::new(),
            Self::Theory(theory) => theory.rules.iter_mut().flat_map(sides).collect(),
            Self::Rule(Declared { rule, bindings, .. }) | Self::Step(Declared { rule, bindings, .. }) => {
                sides(rule).chain(bindings.iter_mut().flat_map(|own| [&mut own.pattern, &mut own.term])).collect()
            }
            Self::Assumption(_, formula) => formula.map_terms(&mut replace).map(|()| Vec::new())?,
        };
        for place in places {
            *place = replace(*place)?;
        }
        Ok(part)
    }

    pub fn statement(&self, state: &State) -> String {
        match self {
            Self::Theory(theory) => state.user_theory_statement(theory),
            Self::Rule(declared) => state.rule_statement("rule", declared),
            Self::Step(declared) => state.rule_statement("step", declared),
            Self::Assumption(name, formula) => state.assume_statement(name.as_deref(), formula),
        }
    }

    /// The newest part of this kind in a state.
    pub fn newest_in(&self, state: &State) -> Option<Self> {
        match self {
            Self::Theory(_) => state.user_theories.last().cloned().map(Self::Theory),
            Self::Rule(_) => state.rules.last().cloned().map(Self::Rule),
            Self::Step(_) => state.steps.last().cloned().map(Self::Step),
            Self::Assumption(..) => state.assumptions.last().map(|own| Self::Assumption(None, (*own.formula).clone())),
        }
    }

    /// A hash of the names, sorts and shapes of its terms, which does not depend on their ids.
    pub fn digest(&self, state: &mut State) -> Result<u64, Stop> {
        let (roots, mut digests, mut sorts) = (self.terms(), Map::<Term, u64>::default(), Map::default());
        for term in state.terms.subterms(roots.iter().copied(), |_| true) {
            state.terms.tick(1)?;
            let terms = &state.terms;
            let is_commutative = terms.theory_of(term).is_some_and(|own| terms.permutations(own).is_some());
            let operands = terms.arguments(term).iter().enumerate().map(|(place, operand)| {
                let role = match terms.view(term) {
                    View::Bag(_, _, counts) => counts[place].into(),
                    View::Sum(_, _, coefficients) => hash(coefficients[place].to_string()),
                    _ if is_commutative => 0,
                    _ => place as u64,
                };
                hash((role, digests[operand]))
            });
            let root = match terms.head(term).map(|symbol| terms.signature.symbol(symbol)) {
                Some(info) => hash((info.name.text(), info.builtin.is_some(), info.theory.is_some())),
                None => hash((terms.display(term).to_string(), terms.is_variable(term))),
            };
            let sort = *sorts.entry(terms.sort(term)).or_insert_with_key(|&sort| hash(state.sort_text(sort)));
            let digest = hash((root, sort, operands.fold(0, u64::wrapping_add)));
            digests.insert(term, digest);
        }
        Ok(roots.iter().map(|root| digests[root]).fold(0, u64::wrapping_add))
    }
}
