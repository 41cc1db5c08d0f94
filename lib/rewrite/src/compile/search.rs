//! The loops over the matchers of a left side's aliens, the parts whose root has a theory.

use eqkit_term::{Set, Stop, Substitution, Symbol, Term, View, index};

use super::body::Scope;
use super::tree::Row;
use super::{Clause, Compiler};
use crate::code::{Address, EVALUATE, Op, Plan, Register, header};
use crate::collapse::{is_idempotent, is_regular};
use crate::multiset::greedy::{Context, Greedy, Sieve};
use crate::rule::Extended;

impl Compiler<'_> {
    /// Starts the loops, and returns where the innermost takes its next matcher, and how many there are.
    ///
    /// If each alien has a greedy plan, each has its own loop. Otherwise one search matches them all.
    pub(super) fn search(
        &mut self,
        function: Symbol,
        row: &Row<'_>,
        mut aliens: Vec<(Register, Term)>,
        scope: &mut Scope,
        mut otherwise: Address,
    ) -> Result<(Address, usize), Stop> {
        let extended = &row.clause.extended;
        if row.needs_root {
            aliens.push((self.whole_subject(function), extended.rule.left));
        }
        let progress = if row.needs_root { self.progress(function, row.clause)? } else { None };
        let groups: Vec<_> = match self.greedy_plans(row, &aliens, scope, progress)? {
            Some(plans) => aliens.chunks(1).zip(plans.into_iter().map(Some)).collect(),
            None => vec![(&aliens[..], None)],
        };
        let is_normal = !row.needs_root && self.has_normal_parts(extended.rule.left)?;
        let count = groups.len();
        for (position, (group, greedy)) in groups.into_iter().enumerate() {
            let variables = self.terms.variables(group.iter().map(|alien| alien.1).chain(extended.rest));
            let (bound, mut outputs): (Vec<Term>, Vec<Term>) =
                variables.iter().partition(|&variable| scope.registers.contains_key(variable));
            let later = aliens[position + group.len()..].iter().map(|alien| alien.1);
            let shown = self.program.is_traced.then_some(extended.rule.left);
            let used = Set::from_iter(self.terms.variables(extended.rule.terms().skip(1).chain(later).chain(shown)));
            self.terms.tick(used.len() / 4)?;
            outputs.retain(|variable| used.contains(variable));
            let inputs =
                Vec::from_iter(bound.into_iter().map(|v| (scope.registers[&v], v)).chain(group.iter().copied()));
            let rest = greedy.as_ref().and_then(|greedy| greedy.rest);
            let plan = Plan {
                patterns: inputs.iter().map(|input| input.1).collect(),
                summands: extended.rule.has_cancelling_root(self.terms).then_some(extended.rest),
                sieve: group.last().and_then(|alien| Sieve::new(self.terms, alien.1)),
                is_final: extended.rule.conditions.is_empty() && position + 1 == count,
                progress_needs_rest: progress.zip(rest).is_some_and(|(sides, rest)| self.depends_on_rest(sides, rest)),
                is_normal,
                progress,
                greedy,
                outputs,
            };
            otherwise = self.match_loop(function, plan, &inputs, scope, otherwise);
        }
        Ok((otherwise, count))
    }

    /// Two terms whose instances must differ for a match at the root to be a step.
    fn progress(&mut self, function: Symbol, clause: &Clause) -> Result<Option<(Term, Term)>, Stop> {
        let Extended { ref rule, core, rest } = clause.extended;
        if !is_idempotent(self.terms, rule.left)? {
            return Ok((clause.collapses || !self.terms.is_rigid(rule.left)).then_some(core));
        }
        // What the rule adds can be in the context already, so the whole sums are compared. A lone operand
        // must not be in its own result, where it would be evaluated again.
        let is_lone = self.terms.signature.symbol(function).theory != self.terms.theory_of(rule.left);
        let (root, added) = (rule.root(self.terms), if is_lone { Some(rule.right) } else { rest });
        let left = added.map_or(Ok(rule.left), |added| self.terms.apply(root, &[rule.left, added]))?;
        Ok(Some((left, rule.right)))
    }

    /// Whether the values of a pattern's variables are normal if its instance is.
    fn has_normal_parts(&mut self, pattern: Term) -> Result<bool, Stop> {
        for term in self.terms.subterms([pattern], |_| true) {
            // A rule can add to a part of an idempotent sum what the whole sum has.
            let has_rules = self.terms.head(term).is_some_and(|root| self.program.function(root).is_some());
            if !is_regular(self.terms, term) || (has_rules && is_idempotent(self.terms, term)?) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn greedy_plans(
        &mut self,
        row: &Row<'_>,
        aliens: &[(Register, Term)],
        scope: &Scope,
        progress: Option<(Term, Term)>,
    ) -> Result<Option<Vec<Greedy>>, Stop> {
        let (rule, mut plans) = (&row.clause.extended.rule, Vec::new());
        let mut bound: Set<Term> = scope.registers.keys().copied().collect();
        for (position, &(_, alien)) in aliens.iter().enumerate() {
            self.terms.tick(aliens.len())?;
            let Some(theory) = self.terms.head(alien).and_then(|symbol| self.program.multiset(symbol)) else {
                return Ok(None);
            };
            let later = aliens[position + 1..].iter().map(|alien| alien.1);
            let constrained = Set::from_iter(self.terms.variables(rule.terms().skip(2).chain(later)));
            let variables =
                Vec::from_iter(self.terms.arguments(alien).iter().copied().filter(|&t| self.terms.is_variable(t)));
            // No pick is the unit. At the root, that is right if the unit would change nothing.
            let mut idle = Set::default();
            for (&variable, (left, right), unit) in variables.iter().filter_map(|v| Some((v, progress?, theory.unit?)))
            {
                let vanishing = Substitution::from_iter([(variable, self.terms.bank.apply(unit, &[]))]);
                let is_idle = self.terms.substitute(left, &vanishing)? == self.terms.substitute(right, &vanishing)?;
                idle.extend(is_idle.then_some(variable));
            }
            // A condition can tell apart what the rest is left with.
            let is_watched = variables.iter().any(|other| constrained.contains(other) && !bound.contains(other));
            let is_unconstrained = |variable: Term, copies| match (theory.unit, progress) {
                _ if is_watched => false,
                (None, _) => true,
                (Some(_), None) => copies == 1,
                (Some(_), Some(_)) => copies > 1 && idle.contains(&variable),
            };
            let context = Context { bound: &bound, is_unconstrained: &is_unconstrained };
            let Some(plan) = Greedy::new(self.terms, alien, &context, &mut self.program.lookups) else {
                return Ok(None);
            };
            plans.push(plan);
            bound.extend(self.terms.variables([alien]));
        }
        Ok(Some(plans))
    }

    /// Whether the value of the rest can decide if the instances of two sides are equal.
    fn depends_on_rest(&self, (left, right): (Term, Term), rest: Term) -> bool {
        let cancels = |side| match self.terms.view(side) {
            View::Bag(symbol, operands, counts) if Some(symbol) == self.terms.head(left) => {
                let uses = operands.iter().zip(counts).filter(|operand| self.terms.occurs(rest, *operand.0));
                uses.eq([(&rest, &1)])
            }
            _ => side == rest,
        };
        let has_other_root = self.terms.is_rigid(right) && self.terms.head(right) != self.terms.head(left);
        self.terms.occurs(rest, left) && !cancels(right) && !has_other_root
    }

    fn match_loop(
        &mut self,
        function: Symbol,
        plan: Plan,
        inputs: &[(Register, Term)],
        scope: &mut Scope,
        otherwise: Address,
    ) -> Address {
        let (number, count) = (index(self.program.plans.len()), index(plan.outputs.len()));
        let inputs = self.program.add_list(inputs.iter().map(|input| input.0));
        self.emit(Op::BeginMatch { plan: number, inputs });
        let retry = self.label();
        self.place(retry);
        if !plan.is_final {
            // Each round allocates, and only a call lets the collector run.
            let target = self.allocate(1);
            self.emit(Op::Constant { target, header: header(function) });
            self.call(EVALUATE, &[target]);
        }
        let outputs = self.allocate(count);
        self.emit(Op::NextMatch { plan: number, outputs, count, otherwise });
        scope.registers.extend(plan.outputs.iter().copied().zip(outputs..));
        scope.drafts.extend(&plan.outputs);
        self.program.plans.push(plan);
        retry
    }

    fn whole_subject(&mut self, symbol: Symbol) -> Register {
        let info = self.terms.signature.symbol(symbol);
        if info.theory.is_some() {
            return 0;
        }
        let arguments = self.program.add_list(0..index(info.arguments.len()));
        let target = self.allocate(1);
        self.emit(Op::Draft { target, symbol, arguments });
        target
    }
}
