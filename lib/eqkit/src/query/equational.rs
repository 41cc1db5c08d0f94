//! Equations with variables: Knuth-Bendix completion for `complete`, and its unfailing form for `prove` and `check`.

use std::sync::Arc;

use eqkit_analysis::completion::{Outcome, Problem, complete};
use eqkit_analysis::order::{Family, Space};
use eqkit_analysis::{Equation, NormalForms, Workspace};
use eqkit_decide::{Formula, Literals};
use eqkit_rewrite::Rule;
use eqkit_term::{Set, SortKind, Stop, Term};

use super::combined::Finding;
use super::complete::Ending;
use super::explain::Last;
use crate::state::{Completed, State};
use crate::{Order, Reason};

/// A problem, with the position of the assumption that each equation and each goal comes from.
#[derive(Clone, Default)]
struct Traced {
    problem: Problem,
    sources: Vec<Option<usize>>,
    goal_sources: Vec<usize>,
    /// Whether it lacks a literal, so that a model of it proves nothing.
    is_partial: bool,
}

impl Traced {
    fn add(
        &mut self,
        state: &State,
        workspace: &mut Workspace,
        literals: &Literals,
        source: Option<usize>,
    ) -> Result<(), Stop> {
        for &sides in &literals.equations {
            self.problem.equations.push(workspace.import_equation(&state.terms, sides)?);
            self.sources.push(source);
        }
        for &(left, right) in &literals.disequations {
            if state.terms.is_ground(left) && state.terms.is_ground(right) {
                self.problem.goals.push(workspace.import_equation(&state.terms, (left, right))?);
                self.goal_sources.extend(source);
            } else {
                self.is_partial = true;
            }
        }
        self.is_partial |= literals.has_others;
        Ok(())
    }
}

impl State {
    pub(super) fn space(&self, order: Order) -> Space {
        let family = match order {
            Order::Auto => None,
            Order::Lpo => Some(Family::Path),
            Order::Kbo => Some(Family::KnuthBendix),
        };
        Space { family, precedence: self.precedence_pairs() }
    }

    /// A workspace for some terms, and a problem that has the laws of their theories.
    fn with_laws(&mut self, roots: &mut Vec<Term>, order: Order) -> Result<Option<(Workspace, Traced)>, Stop> {
        let (mut symbols, mut laws) = (self.symbols_of(roots.iter().copied()), Vec::new());
        let mut others = Vec::from_iter(
            self.user_theories.iter().map(|own| (own, self.symbols_of(own.rules.iter().flat_map(Rule::terms)))),
        );
        while let Some(place) = others.iter().position(|other| !other.1.is_disjoint(&symbols)) {
            let (theory, own) = others.remove(place);
            symbols.extend(own);
            laws.extend(theory.rules.iter().map(|rule| (rule.left, rule.right)));
        }
        roots.extend(laws.iter().flat_map(|law| [law.0, law.1]));
        let Some(mut workspace) = Workspace::new(&mut self.terms, roots.iter().copied())? else { return Ok(None) };
        let problem = Problem { equations: workspace.laws.clone(), space: self.space(order), ..Problem::default() };
        let mut traced = Traced { sources: vec![None; problem.equations.len()], problem, ..Traced::default() };
        traced.add(self, &mut workspace, &Literals { equations: laws, ..Literals::default() }, None)?;
        Ok(Some((workspace, traced)))
    }

    pub(super) fn complete_by_pairs(&mut self, formulas: &[Arc<Formula>], order: Order) -> Result<Ending, Reason> {
        self.builtin_doubt(formulas.iter()).map_or(Ok(()), Err)?;
        let mut roots = Vec::from_iter(formulas.iter().flat_map(|formula| formula.terms()));
        let found = self.with_laws(&mut roots, order).map_err(Reason::of_stop)?;
        let (mut workspace, mut traced) =
            found.ok_or(Reason::Incomplete("equations with both numbers and variables are not completed"))?;
        let has_laws = !traced.problem.equations.is_empty();
        for formula in formulas {
            traced.add(self, &mut workspace, &formula.implied_literals(), None).map_err(Reason::of_stop)?;
        }
        if !traced.problem.goals.is_empty() && !self.has_free_sorts(&roots) {
            return Err(Reason::Incomplete(
                "beside variables, disequations are completed only where no sort has fixed values",
            ));
        }
        if traced.is_partial {
            return Err(Reason::Incomplete("beside variables, only equations and ground disequations are completed"));
        }
        let (rules, found_order) = match complete(&mut workspace.terms, &traced.problem) {
            Outcome::Saturated { rules, order, .. } => (rules, order.describe(&workspace.terms)),
            Outcome::Proved(_, lines) => return Ok(Ending::Inconsistent(lines.join("\n"))),
            Outcome::Collapsed(_, sort) => {
                return Ok(Ending::Inconsistent(format!(
                    "the equations make all terms of the sort {} equal",
                    self.sort_text(sort)
                )));
            }
            Outcome::Unknown(None, stop) => return Err(Reason::of_stop(stop.unwrap_or(Stop::Allowance))),
            Outcome::Unknown(Some(equation), stop) => {
                let [left, right] = workspace.export(&mut self.terms, equation.sides()).map_err(Reason::of_stop)?;
                return Ok(Ending::Unoriented(left, right, stop.map(Reason::of_stop)));
            }
        };
        let written = self.without_laws(&mut workspace, &rules).map_err(Reason::of_stop)?;
        let is_constructor = |&(left, _): &(Term, Term)| {
            self.shared
                .data
                .constructors(self.terms.sort(left))
                .iter()
                .any(|own| Some(own.symbol) == self.terms.head(left))
        };
        if written.iter().any(is_constructor) {
            return Err(Reason::Incomplete("an equation between the constructors of a data type follows"));
        }
        let plain_rules = written.iter().filter(|_| !has_laws).map(|&(left, right)| Rule::new(left, right)).collect();
        let normal_forms = has_laws.then(|| Arc::new(NormalForms { workspace, rules, sources: roots }));
        self.adopt(Completed { normal_forms, ..self.completed(formulas.to_vec(), plain_rules, order) });
        Ok(Ending::Rules(written, format!("the critical pairs join, and every rule decreases in {found_order}")))
    }

    /// The rules that do not hold in the theories anyway.
    fn without_laws(&mut self, workspace: &mut Workspace, rules: &[Equation]) -> Result<Vec<(Term, Term)>, Stop> {
        let (mut written, mut seen) = (Vec::new(), Set::default());
        for rule in rules {
            let [left, right] = workspace.export(&mut self.terms, rule.sides())?;
            if self.normalize(left)? != self.normalize(right)? && seen.insert((left, right)) {
                written.push((left, right));
            }
        }
        self.drop_word_extensions(&mut written)?;
        Ok(written)
    }

    pub(super) fn has_free_sorts(&self, roots: &[Term]) -> bool {
        let is_free = |term: &Term| self.terms.signature.sort_kind(self.terms.sort(*term)) == SortKind::Uninterpreted;
        self.terms.subterms(roots.iter().copied(), |_| true).iter().all(is_free)
    }

    /// Completes the assumptions with each case of a negated goal.
    pub(super) fn by_completion(&mut self, negation: Option<&Formula>, order: Order) -> Result<Option<Finding>, Stop> {
        let mut roots =
            Vec::from_iter(self.assumptions.iter().map(|own| &*own.formula).chain(negation).flat_map(Formula::terms));
        let Some((mut workspace, mut common)) = self.with_laws(&mut roots, order)? else { return Ok(None) };
        common.problem.is_unfailing = true;
        for (position, assumption) in self.assumptions.iter().enumerate() {
            common.add(self, &mut workspace, &assumption.formula.implied_literals(), Some(position))?;
        }
        let has_formulas = common.is_partial || self.operation_in(roots.iter().copied(), |_| true).is_some();
        if has_formulas && workspace.terms.theories().len() == 0 {
            // Without C and AC, superposition does more with these.
            return Ok(None);
        }
        // The normal forms are a model only where a sort may have any values, and no other theory bounds a sort.
        common.is_partial |= !self.has_free_sorts(&roots)
            || self.user_theory_doubt([].iter()).is_some()
            || self.has_theory_on_finite_sort();
        let (mut core, mut lines) = (common.goal_sources.clone(), Vec::new());
        for case in negation.cloned().unwrap_or_default().cases() {
            let (mut traced, mut workspace) = (common.clone(), workspace.clone());
            self.terms.tick(case.equations.len() + case.disequations.len())?;
            // Each case counts its work in a copy of the budget, and a short one never looks at the clock.
            self.terms.budget.check(workspace.terms.bytes())?;
            traced.add(self, &mut workspace, &case, None)?;
            let outcome = complete(&mut workspace.terms, &traced.problem);
            let terms = &workspace.terms;
            let used = match outcome {
                Outcome::Proved(used, own) => {
                    lines.extend(own);
                    used
                }
                Outcome::Collapsed(used, sort)
                    if traced.problem.goals.iter().any(|goal| terms.sort(goal.left) == sort) =>
                {
                    lines.push(format!("the equations make all terms of the sort {} equal", self.sort_text(sort)));
                    used
                }
                Outcome::Saturated { equations, order, goals, .. }
                    if !traced.is_partial && equations.iter().all(|own| own.is_rule(terms)) =>
                {
                    let mut lines = vec![format!(
                        "completion under {} ends, and its normal forms are a model",
                        order.describe(terms)
                    )];
                    lines.extend(
                        goals
                            .iter()
                            .map(|goal| format!("  {} != {}", terms.display(goal.left), terms.display(goal.right))),
                    );
                    return Ok(Some(Finding::Satisfied(Last::Lines(lines))));
                }
                Outcome::Unknown(_, Some(stop)) => return Err(stop),
                _ => return Ok(None),
            };
            core.extend(used.into_iter().filter_map(|position| traced.sources[position]));
        }
        core.sort_unstable();
        core.dedup();
        Ok(Some(Finding::Refuted { is_irredundant: core.is_empty(), core, lines }))
    }
}
