//! Finds the parts of a session that bear on a query and that it does not see.
//!
//! A rule or an assumption bears on some terms if it has their symbols. One that does not is never mentioned.

use eqkit_rewrite::{Rule, Termination};
use eqkit_term::{Builtin, Set, Symbol, Term};
use eqkit_theory::Shape;

use crate::note::{Asker, Note};
use crate::state::{State, UserTheory};

/// The most bytes of a side of a rule in a note.
const LONGEST_SIDE: usize = 60;

/// What `equal`, `match` and `unify` leave out: they work modulo the theories, and see nothing else.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Unseen {
    /// The position of the first rule that bears on the terms.
    rule: Option<usize>,
    /// Likewise of an assumption.
    assumption: Option<usize>,
    has_operation: bool,
    assumes_termination: bool,
}

impl Unseen {
    /// The notes. Without the state, a rule and an assumption go by their positions.
    pub fn notes(self, asker: Asker, state: Option<&State>) -> Vec<Note> {
        let mut notes = Vec::new();
        if let Some(position) = self.rule {
            let example = state.map_or_else(|| format!("rule {}", position + 1), |state| state.rule_example(position));
            notes.push(Note::unseen_rules(asker, example));
        }
        if let Some(position) = self.assumption {
            let name =
                state.map_or_else(|| (position + 1).to_string(), |state| state.assumptions[position].name.clone());
            notes.push(Note::unseen_assumptions(asker, name));
        }
        notes.extend(self.has_operation.then(|| Note::free_operation(asker)));
        notes.extend(self.assumes_termination.then(Note::assumed_termination));
        notes
    }
}

impl State {
    pub(super) fn unseen_by_theories(&self, roots: &[Term]) -> Unseen {
        let roots = || roots.iter().copied();
        Unseen {
            rule: self.rule_for(roots()),
            assumption: self.assumption_for(roots(), 0),
            has_operation: self.operation_in(roots(), Builtin::is_operation).is_some(),
            assumes_termination: self.has_theory_for(roots(), |theory| theory.termination == Termination::Assumed),
        }
    }

    /// Whether one of the user's theories that passes a test defines a symbol of the terms.
    pub(super) fn has_theory_for(&self, roots: impl IntoIterator<Item = Term>, test: fn(&UserTheory) -> bool) -> bool {
        if !self.user_theories.iter().any(test) {
            return false;
        }
        let symbols = self.symbols_of(roots);
        let mut rules = self.user_theories.iter().filter(|theory| test(theory)).flat_map(|theory| &theory.rules);
        rules.any(|rule| self.may_apply(rule, &symbols))
    }

    /// The position of the first rule that may apply to an instance of one of the terms.
    pub(super) fn rule_for(&self, roots: impl IntoIterator<Item = Term>) -> Option<usize> {
        if self.rules.is_empty() {
            return None;
        }
        let mut mentions = self.rule_mentions.borrow_mut();
        mentions.extend_to(self.rules.len(), |position| self.triggers(&self.rules[position].rule));
        mentions.first(&self.symbols_modulo_theories(roots), 0)
    }

    /// Whether a step may apply to a term.
    pub(super) fn has_step_for(&self, term: Term) -> bool {
        if self.steps.is_empty() {
            return false;
        }
        let symbols = self.symbols_of([term]);
        self.steps.iter().any(|declared| self.may_apply(&declared.rule, &symbols))
    }

    /// The position of the first assumption from `start` on that has a symbol of the terms, or only built-in ones.
    pub(super) fn assumption_for(&self, roots: impl IntoIterator<Item = Term>, start: usize) -> Option<usize> {
        if start >= self.assumptions.len() {
            return None;
        }
        let mut mentions = self.assumption_mentions.borrow_mut();
        mentions.extend_to(self.assumptions.len(), |position| {
            let mut symbols = self.symbols_of(self.assumptions[position].formula.terms());
            symbols.retain(|&symbol| !self.is_built_in(symbol));
            symbols
        });
        mentions.first(&self.symbols_modulo_theories(roots), start)
    }

    /// A note on an assumption that bears on the terms, and that no completed system has turned into rules.
    pub(super) fn uncompleted_assumption(&self, asker: Asker, roots: impl IntoIterator<Item = Term>) -> Option<Note> {
        let completed = self.shared.completed.as_ref();
        let start = completed.map_or(0, |completed| completed.equations.len() - completed.replaces);
        let position = self.assumption_for(roots, start)?;
        Some(Note::unseen_assumptions(asker, &self.assumptions[position].name))
    }

    /// A note on a theory that merges or cancels equal operands, if a step can rewrite one of them.
    pub(super) fn merged_operands(&mut self) -> Option<Note> {
        for id in self.terms.theories() {
            let theory = self.terms.theory(id).clone();
            let is_sum = |symbol: &Symbol| theory.shape(*symbol) == Shape::Multiset;
            let Some(sum) = theory.symbols().into_iter().find(is_sum) else { continue };
            let sort = self.terms.signature.symbol(sum).result;
            let mut lefts = self.steps.iter().map(|declared| declared.rule.left);
            let has_step = lefts.any(|left| self.terms.sort(left) == sort && self.terms.theory_of(left) != Some(id));
            // Numbers are the default sort of many sessions, and nobody expects `t - t` to differ from 0.
            if has_step && !theory.ground().has_own_sorts() {
                let axioms = theory.axioms(&mut self.terms.bank);
                if !axioms.iter().all(|axiom| axiom.is_linear(&self.terms)) {
                    return Some(Note::merged_operands(&self.terms.describe(id)));
                }
            }
        }
        None
    }

    /// A rule as a note names it.
    pub(super) fn rule_example(&self, position: usize) -> String {
        let declared = &self.rules[position];
        if let Some(name) = &declared.name {
            return format!("[{name}]");
        }
        let [left, right] = [declared.rule.left, declared.rule.right].map(|side| self.terms.display(side));
        format!("`{} -> {}`", left.abridged(LONGEST_SIDE), right.abridged(LONGEST_SIDE))
    }

    /// The symbols of some terms, and those that the user's theories can rewrite them to.
    fn symbols_modulo_theories(&self, roots: impl IntoIterator<Item = Term>) -> Set<Symbol> {
        let mut symbols = self.symbols_of(roots);
        for theory in &self.user_theories {
            if theory.rules.iter().any(|rule| self.may_apply(rule, &symbols)) {
                symbols.extend(self.symbols_of(theory.rules.iter().flat_map(Rule::terms)));
            }
        }
        symbols
    }

    fn may_apply(&self, rule: &Rule, symbols: &Set<Symbol>) -> bool {
        !self.triggers(rule).is_disjoint(symbols)
    }

    /// A term that a rule matches has one of these symbols. A left side that can collapse needs no particular root.
    fn triggers(&self, rule: &Rule) -> Set<Symbol> {
        match self.terms.is_rigid(rule.left) {
            true => Set::from_iter(self.terms.head(rule.left)),
            false => self.symbols_of([rule.left]),
        }
    }

    fn is_built_in(&self, symbol: Symbol) -> bool {
        let info = self.terms.signature.symbol(symbol);
        info.builtin.is_some() || info.theory.is_some_and(|id| self.terms.theory(id).ground().has_own_sorts())
    }
}
