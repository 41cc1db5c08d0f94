//! The rewrite system that `pairs`, `terminates` and `confluent` analyze: the rules, and what rewrites beside them.
//!
//! Even over disjoint symbols, the union of two terminating systems need not terminate (Toyama). So the rules of the
//! user's theories are analyzed together with the others. The canonizer of a built-in theory is no set of rules here.
//! It is simply terminating, so by Gramlich's theorem a union with it can loop only if the rules loop beside a symbol
//! that rewrites to either of its arguments. Each proof of [`terminates`] rules that out too.

use eqkit_analysis::confluence::is_confluent;
use eqkit_analysis::order::Space;
use eqkit_analysis::termination::terminates;
use eqkit_analysis::{Equation, Verdict, Workspace};
use eqkit_rewrite::Rule;
use eqkit_rewrite::strategy::Declared;
use eqkit_term::{Builtin, Stop, Term};

use crate::Reason;
use crate::state::State;

pub(super) const CONDITIONS: Reason = Reason::Incomplete("the conditions of rules are not taken into account");

/// The analyses give up only on rules that are too large.
pub(super) fn reason_of(stop: Stop) -> Reason {
    match stop {
        Stop::Allowance => Reason::Incomplete("the rules are too large to compare all their subterms"),
        _ => Reason::of_stop(stop),
    }
}

pub(super) struct System {
    pub workspace: Workspace,
    /// The rules without their conditions.
    pub rules: Vec<Equation>,
    /// Why these do not say all about the rewrite relation.
    pub doubt: Option<Reason>,
    /// From each left side to each side of its conditions.
    calls: Vec<Equation>,
    /// The rules of the user's theories, and the selectors of data types.
    of_theories: Vec<Equation>,
}

impl System {
    pub fn of(state: &mut State, declared: &[Declared]) -> Result<Self, Reason> {
        let roots = Vec::from_iter(declared.iter().flat_map(Declared::terms));
        let theory_rules = Vec::from_iter(state.user_theories.iter().flat_map(|theory| &theory.rules).cloned());
        let all_terms = roots.iter().copied().chain(theory_rules.iter().flat_map(Rule::terms));
        let workspace = Workspace::new(&mut state.terms, all_terms).map_err(Reason::of_stop)?;
        let mut workspace = workspace.ok_or(Reason::Incomplete("rules with numbers are not analyzed"))?;

        let mut import = |pairs: Vec<(Term, Term)>| -> Result<Vec<Equation>, Reason> {
            let imported = pairs.into_iter().map(|sides| workspace.import_equation(&state.terms, sides));
            imported.collect::<Result<_, _>>().map_err(Reason::of_stop)
        };
        let plain = || declared.iter().map(|declared| &declared.rule);
        let rules = import(plain().map(|rule| (rule.left, rule.right)).collect())?;
        let calls = import(plain().flat_map(|rule| rule.terms().skip(2).map(|side| (rule.left, side))).collect())?;
        let of_theories = import(theory_rules.iter().map(|rule| (rule.left, rule.right)).collect())?;

        // A rule for a constructor of a theory can make a redex of that theory, or destroy one.
        let theory_symbols = state.symbols_of(theory_rules.iter().flat_map(Rule::terms));
        let defines_theory_symbol =
            plain().filter_map(|rule| state.terms.head(rule.left)).any(|root| theory_symbols.contains(&root));
        let convergent = state.shared.convergent.as_ref();
        let calls_theory = convergent.is_some_and(|theory| theory.occurs_in(&state.terms, roots.iter().copied()));
        let doubts = [
            (state.has_bindings(), "rules with `where` are not analyzed"),
            (
                state.assumptions.iter().any(|assumption| assumption.is_improper_rule),
                "a pair of the file cannot be a rule",
            ),
            (!workspace.laws.is_empty(), "only the laws of C and AC are taken into account"),
            (
                defines_theory_symbol || calls_theory,
                "rules that share a defined symbol with a `theory` or a `data` type are not analyzed",
            ),
            (
                state.operation_in(roots, Builtin::is_operation).is_some(),
                "the built-in operations are not taken into account",
            ),
        ];
        let doubt = doubts.into_iter().find_map(|(holds, why)| holds.then_some(Reason::Incomplete(why)));
        Ok(Self { workspace, rules, doubt, calls, of_theories })
    }

    pub fn has_conditions(&self) -> bool {
        !self.calls.is_empty()
    }

    /// Conditions are evaluated as if they were further right sides. They can only prevent a loop.
    pub fn termination(mut self, space: &Space) -> Result<Verdict, Reason> {
        self.doubt.map_or(Ok(()), Err)?;
        let has_conditions = self.has_conditions();
        let all = [self.rules, self.calls, self.of_theories].concat();
        match terminates(&mut self.workspace.terms, &all, space, false).map_err(reason_of)? {
            Verdict::No(_) if has_conditions => Err(CONDITIONS),
            verdict => Ok(verdict),
        }
    }

    pub fn confluence(mut self, space: &Space) -> Result<Verdict, Reason> {
        self.has_conditions().then_some(CONDITIONS).or(self.doubt).map_or(Ok(()), Err)?;
        let all = [self.rules, self.of_theories].concat();
        is_confluent(&mut self.workspace.terms, &all, space).map_err(reason_of)
    }
}
