//! The inference rules of Figure 4.3 on monomials: Trivial, Simplify, Orient, Collapse, Compose and
//! Deduce. Pairs are taken by least sugar, and a rule forms its pairs only when they are due.

use std::cmp::Ordering;

use eqkit_term::Stop;
use smallvec::{SmallVec, smallvec};

use super::Binomials;
use super::rules::{Rule, RuleId, Status};
use crate::classes::Classes;
use crate::engine::monomial::minimal_peaks;
use crate::engine::{Context, Monomial};
use crate::reason::{Cause, Reason};

/// A critical pair, or without a second rule the forming of a rule's pairs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Task {
    pub sugar: u64,
    rule: RuleId,
    other: Option<RuleId>,
}

/// One side of an equation, with the steps that led to it from the term that both sides come from.
#[derive(Default)]
struct Side {
    monomial: Monomial,
    reasons: SmallVec<[Reason; 12]>,
    /// What each step started from, if a proof is recorded.
    before: Vec<Monomial>,
}

impl Side {
    fn step(&mut self, next: Monomial, reason: Reason, records: bool) {
        let before = std::mem::replace(&mut self.monomial, next);
        self.before.extend(records.then_some(before));
        self.reasons.push(reason);
    }
}

pub(super) struct Equation {
    sides: [Side; 2],
    sugar: u64,
}

impl Equation {
    pub fn given(left: Monomial, right: Monomial, reason: Reason) -> Self {
        let sugar = left.degree().max(right.degree());
        let right = Side { monomial: right, reasons: smallvec![reason], before: vec![left.clone()] };
        Self { sides: [Side { monomial: left, ..Side::default() }, right], sugar }
    }
}

impl Binomials {
    pub(super) fn toggle(&mut self, task: Task) {
        _ = self.tasks.remove(&task) || self.tasks.insert(task);
        if !self.checkpoints.is_empty() {
            self.toggled.push(task);
        }
    }

    fn compare(&self, a: &Monomial, b: &Monomial) -> Ordering {
        if let Some(first) = self.first_dominant {
            let dominant = |monomial: &Monomial| Vec::from_iter(monomial.powers().filter(|&(atom, _)| atom >= first));
            return dominant(a).iter().rev().cmp(dominant(b).iter().rev()).then_with(|| a.cmp(b));
        }
        let weight = |monomial: &Monomial| -> u128 {
            let of =
                |(atom, n): (u32, u32)| self.weights.get(atom as usize).map_or(0, |&w| u128::from(w) * u128::from(n));
            monomial.powers().map(of).sum()
        };
        if self.weights.is_empty() { a.cmp(b) } else { weight(a).cmp(&weight(b)).then_with(|| a.cmp(b)) }
    }

    fn trace(&self, context: &mut Context<'_>, inference: &str, sign: &str, sides: [&Monomial; 2]) -> Result<(), Stop> {
        if context.terms.tracer.is_none() || !self.weights.is_empty() {
            return Ok(());
        }
        let (left, right) = (self.term(context, sides[0])?, self.term(context, sides[1])?);
        context.trace(inference, left, sign, right)
    }

    /// Rewrites the greater side until the sides meet or both are normal, and says whether it did.
    fn simplify(&self, context: &mut Context<'_>, sides: &mut [Side; 2]) -> Result<bool, Stop> {
        let (mut is_normal, mut has_changed, records) = ([false; 2], false, context.classes.records);
        while is_normal != [true; 2] && sides[0].monomial != sides[1].monomial {
            let next = usize::from(is_normal[0] || (!is_normal[1] && sides[0].monomial < sides[1].monomial));
            let side = &mut sides[next];
            context.terms.tick(4 + side.monomial.width())?;
            match self.rules.reducer(&side.monomial) {
                Some(rule) => {
                    side.step(
                        if records { rule.apply(&side.monomial) } else { rule.apply_fully(&side.monomial) }?,
                        rule.reason,
                        records,
                    );
                    has_changed = true;
                }
                None => is_normal[next] = true,
            }
        }
        Ok(has_changed)
    }

    fn reason(&self, context: &mut Context<'_>, [left, right]: &[Side; 2]) -> Result<Reason, Stop> {
        let premises: Vec<Reason> = left.reasons.iter().rev().chain(&right.reasons).copied().collect();
        if !context.classes.records {
            return Ok(context.classes.reasons.joint(&premises));
        }
        let up = [&left.monomial].into_iter().chain(left.before.iter().rev());
        let mut stops = Vec::new();
        for monomial in up.chain(right.before.iter().chain([&right.monomial]).skip(1)) {
            let pure = self.term(context, monomial)?;
            stops.push(context.classes.meaning(context.terms, pure)?);
        }
        Ok(context.classes.reasons.add(Cause::Chain(stops.into()), &premises))
    }

    /// Adds an equation, and again those of the rules that it collapses.
    pub(super) fn insert(&mut self, context: &mut Context<'_>, equation: Equation) -> Result<(), Stop> {
        let mut open = vec![equation];
        while let Some(Equation { mut sides, sugar }) = open.pop() {
            let has_changed = self.simplify(context, &mut sides)?;
            let order = self.compare(&sides[0].monomial, &sides[1].monomial);
            if order == Ordering::Less {
                sides.swap(0, 1);
            }
            let shown = [&sides[0].monomial, &sides[1].monomial];
            if order == Ordering::Equal {
                self.trace(context, "Trivial", "=", shown)?;
                continue;
            }
            if has_changed {
                self.trace(context, "Simplify", "=", shown)?;
            }
            self.trace(context, "Orient", "->", shown)?;
            let reason = self.reason(context, &sides)?;
            let [left, right] = sides.map(|side| side.monomial);
            for id in self.rules.multiples(&left) {
                self.rules.change(id).status = Status::Collapsed;
                let old = self.rules.get(id);
                self.trace(context, "Collapse", "->", [&old.left, &old.right])?;
                open.push(Equation {
                    sugar: old.sugar,
                    ..Equation::given(old.left.clone(), old.right.clone(), old.reason)
                });
            }
            self.is_homogeneous &= left.degree() == right.degree();
            self.report(context, &left, &right, reason);
            let rule = self.rules.add(Rule { left, right, reason, sugar, status: Status::Passive });
            self.toggle(Task { sugar: sugar + 1, rule, other: None });
        }
        Ok(())
    }

    fn report(&mut self, context: &mut Context<'_>, left: &Monomial, right: &Monomial, reason: Reason) {
        let Some(atom) = left.as_atom().filter(|_| self.weights.is_empty()) else { return };
        let (other, why) =
            right.as_atom().map_or_else(|| *self.unit.get_or_insert((atom, reason)), |a| (a, Reason::TRIVIAL));
        if let [Some(a), Some(b)] = [atom, other].map(|atom| Classes::named(context.terms, self.atoms.term(atom))) {
            context.report(a, b, &[reason, why]);
        }
    }

    /// Brings the right side of a rule to normal form.
    pub(super) fn compose(&mut self, context: &mut Context<'_>, id: RuleId) -> Result<(), Stop> {
        let rule = self.rules.get(id);
        if self.rules.reducer(&rule.right).is_none() {
            return Ok(());
        }
        let mut sides = Equation::given(rule.left.clone(), rule.right.clone(), rule.reason).sides;
        while let Some(rule) = self.rules.reducer(&sides[1].monomial) {
            context.terms.tick(3 + sides[1].monomial.width())?;
            sides[1].step(rule.apply(&sides[1].monomial)?, rule.reason, context.classes.records);
        }
        self.trace(context, "Compose", "->", [&sides[0].monomial, &sides[1].monomial])?;
        let reason = self.reason(context, &sides)?;
        let rule = self.rules.change(id);
        (rule.right, rule.reason) = (std::mem::take(&mut sides[1].monomial), reason);
        Ok(())
    }

    pub(super) fn perform(&mut self, context: &mut Context<'_>, task: Task) -> Result<(), Stop> {
        // A pair is kept even if one of its rules has collapsed, since dropped pairs rely on it.
        let Some(other) = task.other else { return self.activate(context, task.rule) };
        let rules = [task.rule, other].map(|id| self.rules.get(id));
        let peak = rules[1].left.without(&rules[0].left).with(&rules[0].left)?;
        let mut sides = [Side::default(), Side::default()];
        for (side, rule) in sides.iter_mut().zip(rules) {
            side.before.extend(context.classes.records.then(|| peak.clone()));
            (side.monomial, side.reasons) = (rule.apply(&peak)?, smallvec![rule.reason]);
        }
        self.trace(context, "Deduce", "=", [&sides[0].monomial, &sides[1].monomial])?;
        self.insert(context, Equation { sides, sugar: task.sugar })
    }

    fn activate(&mut self, context: &mut Context<'_>, id: RuleId) -> Result<(), Stop> {
        if self.rules.get(id).status == Status::Collapsed {
            return Ok(());
        }
        self.compose(context, id)?;
        let left = self.rules.get(id).left.clone();
        for (excess, other) in minimal_peaks(context.terms, self.rules.overlaps(&left))? {
            let peak = left.degree() + excess.degree();
            let sugar = |rule: &Rule| rule.sugar + peak - rule.left.degree();
            self.toggle(Task {
                sugar: sugar(self.rules.get(id)).max(sugar(self.rules.get(other))),
                rule: id,
                other: Some(other),
            });
        }
        self.rules.change(id).status = Status::Active;
        Ok(())
    }
}
