//! `pairs`, `terminates` and `confluent`. They speak of rewriting at any position and by any rule, modulo C and AC.

use eqkit_analysis::confluence::is_confluent;
use eqkit_analysis::overlap::critical_pairs;
use eqkit_analysis::termination::terminates;
use eqkit_analysis::{Equation, Verdict, Workspace};
use eqkit_rewrite::Rule;
use eqkit_rewrite::strategy::Declared;
use eqkit_term::{Builtin, Stop, Term};

use super::explain::Last;
use crate::state::State;
use crate::{Reason, Session, TermRef};

/// The answer to `terminates` and `confluent`. [`Session::why`] has the argument.
#[derive(Clone, Copy, Debug)]
pub struct Judgement(Result<bool, Reason>);

impl Judgement {
    /// Whether the rules have the property, unless there is a [`reason`](Self::reason).
    pub fn result(&self) -> Option<bool> {
        self.0.ok()
    }

    /// Why that is unknown.
    pub fn reason(&self) -> Option<Reason> {
        self.0.err()
    }
}

/// The answer to `pairs`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pairs<'s> {
    /// The two different reducts of each overlap.
    pub pairs: Vec<(TermRef<'s>, TermRef<'s>)>,
    /// The term that each pair comes from.
    pub peaks: Vec<TermRef<'s>>,
    /// Why these may not be exactly the critical pairs.
    pub reason: Option<Reason>,
}

const CONDITIONS: Reason = Reason::Incomplete("the conditions of rules are not taken into account");

/// The analyses give up only on rules that are too large.
fn reason_of(stop: Stop) -> Reason {
    match stop {
        Stop::Allowance => Reason::Incomplete("the rules are too large to compare all their subterms"),
        _ => Reason::of_stop(stop),
    }
}

impl State {
    /// The rules without their conditions, and why they do not say all about the rewrite relation.
    fn analyzed_rules(&mut self) -> Result<(Workspace, Vec<Equation>, Option<Reason>), Reason> {
        let roots = Vec::from_iter(self.rules.iter().flat_map(Declared::terms));
        let workspace = Workspace::new(&mut self.terms, roots.iter().copied()).map_err(Reason::of_stop)?;
        let mut workspace = workspace.ok_or(Reason::Incomplete("rules with numbers are not analyzed"))?;
        let rules =
            self.rules.iter().map(|own| workspace.import_equation(&self.terms, (own.rule.left, own.rule.right)));
        let rules = rules.collect::<Result<_, _>>().map_err(Reason::of_stop)?;
        // A rule for a constructor of a theory can make a redex of that theory, or destroy one.
        let of_theories =
            self.symbols_of(self.user_theories.iter().flat_map(|theory| &theory.rules).flat_map(Rule::terms));
        let has_theory =
            self.shared.convergent.as_ref().is_some_and(|theory| theory.occurs_in(&self.terms, roots.iter().copied()))
                || self
                    .rules
                    .iter()
                    .filter_map(|own| self.terms.head(own.rule.left))
                    .any(|root| of_theories.contains(&root));
        let doubts = [
            (self.has_bindings(), "rules with `where` are not analyzed"),
            (self.assumptions.iter().any(|own| own.is_improper_rule), "a pair of the file cannot be a rule"),
            (has_theory || !workspace.laws.is_empty(), "only the laws of C and AC are taken into account"),
            (
                self.operation_in(roots, Builtin::is_operation).is_some(),
                "the built-in operations are not taken into account",
            ),
        ];
        Ok((workspace, rules, doubts.into_iter().find(|doubt| doubt.0).map(|doubt| Reason::Incomplete(doubt.1))))
    }

    fn has_conditions(&self) -> bool {
        self.rules.iter().any(|own| !own.rule.conditions.is_empty())
    }

    fn critical_pairs(&mut self) -> Result<(Vec<[Term; 3]>, Option<Reason>), Reason> {
        let (mut workspace, rules, doubt) = self.analyzed_rules()?;
        let pairs = critical_pairs(&mut workspace.terms, &rules).map_err(reason_of)?;
        let exported = pairs
            .iter()
            .map(|pair| workspace.export(&mut self.terms, [pair.peak, pair.reducts.left, pair.reducts.right]));
        Ok((
            exported.collect::<Result<_, _>>().map_err(Reason::of_stop)?,
            doubt.or(self.has_conditions().then_some(CONDITIONS)),
        ))
    }
}

impl Session {
    pub(crate) fn run_pairs(&mut self) -> Pairs<'_> {
        let (mut found, reason) = self.state.critical_pairs().unwrap_or_else(|reason| (Vec::new(), Some(reason)));
        found.retain(|[_, left, right]| left != right);
        let (peaks, pairs) = found
            .into_iter()
            .map(|all| all.map(|term| self.state.view(term)))
            .map(|[peak, left, right]| (peak, (left, right)))
            .unzip();
        Pairs { pairs, peaks, reason }
    }

    /// Conditions are evaluated as if they were further right sides. They can only prevent a loop.
    pub(crate) fn run_terminates(&mut self) -> Judgement {
        if let Some(argument) = self.state.improper_loop() {
            self.caches.last = Some(Last::Lines(vec![argument]));
            return Judgement(Ok(false));
        }
        let space = self.state.space(self.options.order);
        let judgement = self.judge(|state, workspace, mut rules| {
            for (position, own) in state.rules.iter().enumerate() {
                for side in own.rule.terms().skip(2) {
                    rules.push(Equation { right: workspace.import(&state.terms, side)?, ..rules[position] });
                }
            }
            terminates(&mut workspace.terms, &rules, &space, false)
        });
        if judgement.result() == Some(false) && self.state.has_conditions() {
            return self.undecided(CONDITIONS);
        }
        judgement
    }

    pub(crate) fn run_confluent(&mut self) -> Judgement {
        let space = self.state.space(self.options.order);
        if self.state.has_conditions() {
            return self.undecided(CONDITIONS);
        }
        self.judge(|_, workspace, rules| is_confluent(&mut workspace.terms, &rules, &space))
    }

    fn judge(
        &mut self,
        method: impl FnOnce(&State, &mut Workspace, Vec<Equation>) -> Result<Verdict, Stop>,
    ) -> Judgement {
        let verdict = self.state.analyzed_rules().and_then(|(mut workspace, rules, doubt)| {
            doubt.map_or_else(|| method(&self.state, &mut workspace, rules).map_err(reason_of), Err)
        });
        let (result, lines) = match verdict {
            Ok(Verdict::Yes(lines)) => (Ok(true), lines),
            Ok(Verdict::No(lines)) => (Ok(false), lines),
            Ok(Verdict::Unknown(lines)) => (Err(Reason::Incomplete("no method applies")), lines),
            Err(reason) => return self.undecided(reason),
        };
        self.caches.last = Some(Last::Lines(lines));
        Judgement(result)
    }

    fn undecided(&mut self, reason: Reason) -> Judgement {
        self.caches.last = Some(Last::Unknown(reason));
        Judgement(Err(reason))
    }
}
