//! `lint`.

use std::fmt;

use eqkit_rewrite::lint::{self, Constructors, Report};
use eqkit_term::{Map, Set, SortKind, Symbol, Term};

use crate::note::{Asker, Note};
use crate::state::State;
use crate::{Reason, Session, TermRef};

/// What a [`Finding`] is about. It prints as the word that JSON answers have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FindingKind {
    /// Two rules of one priority both match the witness at its root.
    Overlap,
    /// The first rule can never fire, because of the others or of its own conditions.
    Unreachable,
    /// The rule rewrites the witness to a term in which it applies again, without end.
    Loop,
    /// The witness has normal arguments and a root that has rules, but none need apply.
    Uncovered,
}

impl fmt::Display for FindingKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["overlap", "unreachable", "loop", "uncovered"][*self as usize])
    }
}

/// A likely mistake in the rules. It prints as a sentence.
#[derive(Clone, Debug)]
pub struct Finding<'s> {
    kind: FindingKind,
    rules: Vec<String>,
    witness: Option<TermRef<'s>>,
    message: String,
}

impl<'s> Finding<'s> {
    /// What it is about.
    pub fn kind(&self) -> FindingKind {
        self.kind
    }

    /// The rules that it is about, each by its name or else by its position from 1.
    pub fn rules(&self) -> &[String] {
        &self.rules
    }

    /// A term that shows it.
    pub fn witness(&self) -> Option<TermRef<'s>> {
        self.witness
    }
}

impl fmt::Display for Finding<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.kind, self.message)
    }
}

/// The answer to `lint`.
#[derive(Clone, Debug)]
pub struct Lint<'s> {
    findings: Vec<Finding<'s>>,
    reason: Option<Reason>,
    notes: Vec<Note>,
}

impl<'s> Lint<'s> {
    /// The findings, by rule. Each symbol has at most one uncovered case, and those come last.
    pub fn findings(&self) -> &[Finding<'s>] {
        &self.findings
    }

    /// Why there may be more.
    pub fn reason(&self) -> Option<Reason> {
        self.reason
    }

    /// What bears on the answer and was left out or assumed.
    pub fn notes(&self) -> Vec<Note> {
        self.notes.clone()
    }
}

impl State {
    /// Those of the data types. In another sort, the symbols that have no rules, or that rules match on.
    fn constructors_by_sort(&self) -> Constructors {
        let lefts = || self.rules.iter().map(|named| named.rule.left);
        let defined: Set<Symbol> = lefts().filter_map(|left| self.terms.head(left)).collect();
        let matched = self.symbols_of(lefts().flat_map(|left| self.terms.arguments(left)).copied());
        let declared =
            self.names.symbols.sorted().into_iter().filter(|entry| entry.1.is_declared).map(|entry| entry.1.symbol);
        let (known, mut symbols, mut closed) =
            (Set::from_iter(declared.chain(self.stored_symbols())), Map::default(), Set::default());
        for symbol in self.terms.signature.symbols() {
            let (info, data) = (self.terms.signature.symbol(symbol), &self.shared.data);
            // A sort that nothing declares holds data of every kind, so there only what is matched on counts.
            let is_typed = info.result != self.shared.default_sort || self.is_declared(symbol);
            let is_constructor = match self.terms.signature.sort_kind(info.result) {
                SortKind::Data => data.constructors(info.result).iter().any(|own| own.symbol == symbol),
                SortKind::Uninterpreted if matched.contains(&symbol) => true,
                SortKind::Uninterpreted => {
                    is_typed && known.contains(&symbol) && !defined.contains(&symbol) && !data.declares(symbol)
                }
                _ => false,
            };
            if is_constructor {
                symbols.entry(info.result).or_insert_with(Vec::new).push(symbol);
                closed.extend((!data.constructors(info.result).is_empty()).then_some(info.result));
            }
        }
        Constructors { symbols, closed }
    }

    fn finding(&self, order: &[usize], finding: lint::Finding) -> Finding<'_> {
        let name =
            |&rule: &usize| self.rules[order[rule]].name.clone().unwrap_or_else(|| (order[rule] + 1).to_string());
        let (kind, rules, witness): (_, Vec<usize>, Option<Term>) = match &finding {
            lint::Finding::Overlap(rules, witness) => (FindingKind::Overlap, rules.into(), Some(*witness)),
            lint::Finding::Shadowed(rule, others) => (FindingKind::Unreachable, [&[*rule], &others[..]].concat(), None),
            lint::Finding::Preempted(rules, part) => (FindingKind::Unreachable, rules.into(), Some(*part)),
            lint::Finding::Loop(rule, witness) => (FindingKind::Loop, vec![*rule], Some(*witness)),
            lint::Finding::Uncovered(witness, _) => (FindingKind::Uncovered, Vec::new(), Some(*witness)),
        };
        let (rules, term) = (
            Vec::from_iter(rules.iter().map(name)),
            witness.map_or(String::new(), |term| self.terms.display(term).to_string()),
        );
        let message = match finding {
            lint::Finding::Overlap(..) => format!("rules {} and {} both match {term}", rules[0], rules[1]),
            lint::Finding::Shadowed(_, others) if others.is_empty() => {
                format!("the conditions of rule {} cannot hold", rules[0])
            }
            lint::Finding::Shadowed(..) => {
                format!("wherever rule {} applies, {} is taken first", rules[0], rules[1..].join(" or "))
            }
            lint::Finding::Preempted(..) => {
                format!("rule {} never sees {term}, which {} rewrites first", rules[0], rules[1])
            }
            lint::Finding::Loop(..) => format!("rule {} applies again to what it makes of {term}", rules[0]),
            lint::Finding::Uncovered(_, false) => format!("no rule applies to {term}"),
            lint::Finding::Uncovered(_, true) => format!("no rule applies to {term} unless a condition holds"),
        };
        Finding { kind, rules, witness: witness.map(|term| self.view(term)), message }
    }
}

impl Session {
    pub(crate) fn run_lint(&mut self) -> Lint<'_> {
        let state = &mut self.state;
        let notes = Vec::from_iter((!state.steps.is_empty()).then(|| Note::unseen_steps(Asker::Lint)));
        if state.has_bindings() {
            return Lint {
                findings: Vec::new(),
                reason: Some(Reason::Incomplete("rules with `where` are not checked")),
                notes,
            };
        }
        let (order, constructors, mut report) = (state.rule_order(0), state.constructors_by_sort(), Report::default());
        let rules = Vec::from_iter(
            order.iter().map(|&position| (state.rules[position].rule.clone(), state.rules[position].priority)),
        );
        let theory = state.shared.convergent.as_deref();
        let outcome = lint::check(&mut state.terms, &rules, &constructors, theory, &mut report);
        let has_theory = |theory: &_| {
            eqkit_rewrite::Convergent::occurs_in(theory, &state.terms, rules.iter().map(|rule| rule.0.left))
        };
        let doubt = state.shared.convergent.as_deref().is_some_and(has_theory);
        let doubt = doubt.then_some(Reason::Incomplete("a theory that is given by rules is not taken into account"));
        let reason = outcome.err().map(Reason::of_stop).or(report.gap.map(Reason::of_gap)).or(doubt);
        Lint {
            findings: report.findings.into_iter().map(|finding| state.finding(&order, finding)).collect(),
            reason,
            notes,
        }
    }
}
