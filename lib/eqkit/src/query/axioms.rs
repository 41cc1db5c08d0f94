//! `check` and `prove` with axioms. No one method is best, and none need end, so they take turns.

use std::sync::Arc;

use eqkit_analysis::superposition::{Axiomatized, Outcome, PlanSearch, saturate};
use eqkit_decide::Formula;
use eqkit_rewrite::Rule;
use eqkit_smt::{Component, Solver};
use eqkit_term::{Builtin, Stop, TheoryId};
use eqkit_theory::Ground;

use super::combined::{Finding, Premise};
use super::explain::Last;
use crate::state::State;
use crate::{Order, Reason};

/// The work of each method's first turn. Each further one has `GROWTH` times as much.
const FIRST_TURN: u64 = 300_000;
const GROWTH: u64 = 6;
/// Without a time limit, no turn is longer.
const PATIENCE: u64 = 70_000_000;

/// A way to a finding. It has none if more work would not help.
#[derive(Clone, Copy)]
enum Method {
    Completion,
    Saturation { selects: bool },
    Component,
    Instances,
    SmallModel,
}

/// A theory, and the number of each of its axioms that is an assumption.
type Numbered = (Axiomatized, Vec<Option<usize>>);

impl State {
    /// The assumptions, the negated goal, and the rules of the user's theories if these matter.
    pub(super) fn problem(&mut self, negation: Option<&Formula>) -> Result<Vec<Premise>, Stop> {
        let mut premises = self.premises(0)?;
        premises.extend(negation.map(|negation| self.as_term(negation)).transpose()?.map(|term| (term, None, false)));
        if self.needs_user_theories(negation) {
            premises.extend(self.theory_rules()?);
        }
        Ok(premises)
    }

    pub(super) fn theory_rules(&mut self) -> Result<Vec<Premise>, Stop> {
        let mut premises = Vec::new();
        let own = self.user_theories.iter().filter(|theory| theory.data.is_none()).flat_map(|theory| &theory.rules);
        for Rule { left, right, .. } in own.cloned().collect::<Vec<_>>() {
            let symbol = self.builtin(Builtin::Equal, self.terms.sort(left));
            premises.push((self.terms.apply(symbol, &[left, right])?, None, false));
        }
        Ok(premises)
    }

    pub(super) fn needs_user_theories(&self, negation: Option<&Formula>) -> bool {
        let goal = negation.cloned().map(Arc::new);
        self.user_theory_doubt(self.assumptions.iter().map(|assumption| &assumption.formula).chain(&goal)).is_some()
    }

    fn by_instances(&mut self, negation: Option<&Formula>) -> Result<Option<Finding>, Stop> {
        let mut premises = self.problem(negation)?;
        let laws = self.build_in_laws(&mut premises)?;
        let mut solver = Solver::new(&mut self.terms, self.shared.data.clone());
        solver.assume(&mut self.terms, &premises)?;
        Ok(match self.conclude(&mut solver)? {
            Finding::Refuted { mut core, is_irredundant, lines } => {
                core.extend(&laws);
                core.sort_unstable();
                Some(Finding::Refuted { core, is_irredundant: is_irredundant && laws.is_empty(), lines })
            }
            Finding::Satisfied(_) => Some(Finding::Satisfied(Last::Lines(vec![
                "the axioms are those of C and AC, modulo which the rest has a model".into(),
            ]))),
            Finding::Unknown(_) => None,
        })
    }

    /// The premises with variables as one theory, and the others.
    pub(super) fn axiomatized(
        &mut self,
        premises: &mut Vec<Premise>,
        plans: &mut PlanSearch,
    ) -> Result<Result<Numbered, &'static str>, Stop> {
        let (axioms, numbers): (Vec<_>, _) =
            premises.extract_if(.., |own| !self.terms.is_ground(own.0)).map(|own| (own.0, own.1)).unzip();
        Ok(Axiomatized::new(&mut self.terms, &self.shared.data, &axioms, plans)?.map(|theory| (theory, numbers)))
    }

    fn by_component(&mut self, negation: Option<&Formula>, plans: &mut PlanSearch) -> Result<Option<Finding>, Stop> {
        let mut premises = self.problem(negation)?;
        let Ok((theory, numbers)) = self.axiomatized(&mut premises, plans)? else { return Ok(None) };
        let (symbols, parts) = (theory.symbols().iter().copied().collect(), theory.parts());
        let mut solver = Solver::new(&mut self.terms, self.shared.data.clone());
        solver.add_component(&mut self.terms, Component { procedure: Arc::new(theory), symbols, parts, numbers })?;
        solver.assume(&mut self.terms, &premises)?;
        let remark =
            "the other theories have a model, and the axioms are saturated with its equations without a contradiction";
        Ok(match self.conclude(&mut solver)? {
            Finding::Satisfied(_) => Some(Finding::Satisfied(Last::Lines(vec![remark.into()]))),
            Finding::Unknown(_) => None,
            refuted => Some(refuted),
        })
    }

    fn by_saturation(&mut self, negation: Option<&Formula>, selects: bool) -> Result<Option<Finding>, Stop> {
        let premises = self.problem(negation)?;
        let formulas = Vec::from_iter(premises.iter().map(|own| own.0));
        Ok(match saturate(&mut self.terms, &self.shared.data, &formulas, selects)? {
            Some(Outcome::Refuted(used, lines)) => {
                let core = Vec::from_iter(used.into_iter().filter_map(|position| premises[position].1));
                Some(Finding::Refuted { is_irredundant: core.is_empty(), core, lines })
            }
            // The model may be finite, and not every finite set carries every theory.
            Some(Outcome::Saturated(clauses))
                if self.terms.theories().all(|id| self.fits_any_size(id))
                    && !self.has_theory_on_finite_sort()
                    && self
                        .user_theories
                        .iter()
                        .all(|own| own.data.is_some() || self.needs_user_theories(negation)) =>
            {
                let title = "these clauses follow, and are saturated without a contradiction".to_owned();
                Some(Finding::Satisfied(Last::Lines(
                    [title].into_iter().chain(clauses.iter().map(|own| format!("  {own}"))).collect(),
                )))
            }
            _ => None,
        })
    }

    /// Whether there is a theory other than those of the built-in sorts.
    pub(crate) fn has_declared_theories(&self) -> bool {
        self.user_theories.iter().any(|own| own.data.is_none())
            || self.terms.theories().any(|id| !self.terms.theory(id).ground().has_own_sorts())
    }

    fn fits_any_size(&self, id: TheoryId) -> bool {
        matches!(
            self.terms.theory(id).ground(),
            Ground::Commutative | Ground::Multiset(_) | Ground::Arithmetic(_) | Ground::Bits(_)
        )
    }

    pub(super) fn in_turns(&mut self, negation: Option<&Formula>, order: Order) -> Result<Finding, Stop> {
        let mut methods = vec![
            Method::Completion,
            Method::Saturation { selects: true },
            Method::Component,
            Method::Instances,
            Method::Saturation { selects: false },
            Method::SmallModel,
        ];
        // Every turn starts from the same signature, so what meta-saturation has found stays valid.
        let (mut work, mut plans) = (FIRST_TURN, PlanSearch::default());
        while !methods.is_empty() {
            if work > PATIENCE && !self.terms.budget.has_deadline() {
                return Err(Stop::Allowance);
            }
            for method in std::mem::take(&mut methods) {
                let checkpoint = self.checkpoint();
                self.terms.budget.allowance = self.terms.budget.work().saturating_add(work);
                let outcome = match method {
                    Method::Completion => self.by_completion(negation, order),
                    Method::Saturation { selects } => self.by_saturation(negation, selects),
                    Method::Component => self.by_component(negation, &mut plans),
                    Method::Instances => self.by_instances(negation),
                    Method::SmallModel => self.by_small_model(negation),
                };
                self.terms.budget.allowance = u64::MAX;
                self.restore(checkpoint);
                match outcome {
                    Ok(Some(finding)) => return Ok(finding),
                    Ok(None) => {}
                    Err(Stop::Allowance) => methods.push(method),
                    Err(stop) => return Err(stop),
                }
            }
            work = work.saturating_mul(GROWTH);
        }
        Ok(Finding::Unknown(Reason::Incomplete("no proof was found from the axioms, and no model of them")))
    }
}
