//! `check` and `prove` with axioms. No one method is best, and none need end, so they take turns.

use std::sync::Arc;

use eqkit_analysis::superposition::{Axiomatized, Outcome, PlanSearch, saturate};
use eqkit_decide::Formula;
use eqkit_rewrite::Rule;
use eqkit_smt::{Component, Model, Refinement, Solver};
use eqkit_term::{Builtin, Set, SortKind, Stop, Term, TheoryId};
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
/// The work for a model to show, once it is known that there is one. It is that of the third turn.
const MODEL_SEARCH: u64 = FIRST_TURN * GROWTH * GROWTH;

/// A way to a finding. It has none if more work would not help.
#[derive(Clone, Copy)]
enum Method {
    Completion,
    Saturation { selects: bool },
    Component,
    Instances,
    SmallModel,
    Refinement,
}

/// A theory, and the number of each of its axioms that is an assumption.
type Numbered = (Axiomatized, Vec<Option<usize>>);

impl State {
    /// Takes apart the conjunctions that have variables, so that an instance needs values only for those of one conjunct.
    fn conjuncts(&mut self, formula: Term) -> Result<Vec<Term>, Stop> {
        let negation = self.builtin(Builtin::Not, self.terms.sort(formula));
        let mut conjuncts = Vec::new();
        let mut seen = Set::default();
        let mut open = vec![(formula, true)];
        while let Some((term, holds)) = open.pop() {
            if !seen.insert((term, holds)) {
                continue;
            }
            let connective = self.terms.builtin(term).filter(|_| !self.terms.is_ground(term));
            match (connective, self.terms.arguments(term), holds) {
                (Some(Builtin::Not), &[inner], _) => open.push((inner, !holds)),
                (Some(Builtin::Equal), &[inner, value], _) if self.terms.builtin(value) == Some(Builtin::True) => {
                    open.push((inner, holds))
                }
                (Some(Builtin::And), parts, true) | (Some(Builtin::Or), parts, false) => {
                    open.extend(parts.iter().rev().map(|&part| (part, holds)))
                }
                (_, _, true) => conjuncts.push(term),
                (_, _, false) => conjuncts.push(self.terms.apply(negation, &[term])?),
            }
        }
        Ok(conjuncts)
    }

    /// The assumptions, the negated goal, and the rules of the user's theories if these matter.
    pub(super) fn problem(&mut self, negation: Option<&Formula>) -> Result<Vec<Premise>, Stop> {
        let mut premises = Vec::new();
        for (formula, number, is_tracked) in self.premises(0)? {
            premises.extend(self.conjuncts(formula)?.into_iter().map(|conjunct| (conjunct, number, is_tracked)));
        }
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
                Some(Finding::Refuted { core, is_irredundant: is_irredundant && laws.is_empty(), lines })
            }
            Finding::Satisfied(_) if laws.is_empty() => Some(Finding::Satisfied(Last::Lines(vec![
                "the variables have finitely many values, and all instances together have a model".into(),
            ]))),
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

    /// Whether all terms are formulas or have a sort without structure, and all variables do.
    fn is_first_order(&mut self, premises: &[Premise]) -> bool {
        let truth = self.bool_sort();
        let is_plain = |term| match self.terms.sort(term) {
            sort if sort == truth => !self.terms.is_variable(term),
            sort => self.terms.signature.sort_kind(sort) == SortKind::Uninterpreted,
        };
        self.terms.subterms(premises.iter().map(|premise| premise.0), |_| true).into_iter().all(is_plain)
    }

    fn refinement(&mut self, premises: &[Premise]) -> Option<Refinement> {
        let formulas = Vec::from_iter(premises.iter().map(|&(formula, number, _)| (formula, number)));
        (!self.has_declared_theories()).then(|| Refinement::new(&mut self.terms, self.shared.data.clone(), &formulas))
    }

    fn by_refinement(&mut self, negation: Option<&Formula>) -> Result<Option<Finding>, Stop> {
        let premises = self.problem(negation)?;
        // Superposition and small models do all that it would, and need the time.
        if self.is_first_order(&premises) {
            return Ok(None);
        }
        let Some(mut refinement) = self.refinement(&premises) else { return Ok(None) };
        refinement.expand_definitions(&mut self.terms)?;
        Ok(match refinement.run(&mut self.terms)? {
            eqkit_smt::Outcome::Satisfiable(_) => Some(Finding::Satisfied(Last::Lines(vec![
                "there is a model in which each function is a finite table or is defined by an axiom".into(),
            ]))),
            eqkit_smt::Outcome::Unsatisfiable(core) => {
                let lines = vec!["the instances that refute one model after another leave none".into()];
                Some(Finding::Refuted { is_irredundant: core.is_empty(), core, lines })
            }
            eqkit_smt::Outcome::Unknown(_) => None,
        })
    }

    /// A model of the assumptions, axioms included, if a short search finds one whose functions are finite tables.
    pub(crate) fn model_of_axioms(&mut self) -> Result<Option<Box<Model>>, Stop> {
        self.bool_sort();
        let premises = self.problem(None)?;
        let Some(refinement) = self.refinement(&premises) else { return Ok(None) };
        Ok(match self.terms.within(MODEL_SEARCH, |terms| refinement.run(terms))? {
            Some(eqkit_smt::Outcome::Satisfiable(model)) => Some(model),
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
            Method::Refinement,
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
                    Method::Refinement => self.by_refinement(negation),
                };
                self.terms.budget.allowance = u64::MAX;
                self.restore(checkpoint);
                match outcome {
                    Ok(Some(mut finding)) => {
                        // The conjuncts of an assumption have its number.
                        if let Finding::Refuted { core, .. } = &mut finding {
                            core.sort_unstable();
                            core.dedup();
                        }
                        return Ok(finding);
                    }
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
