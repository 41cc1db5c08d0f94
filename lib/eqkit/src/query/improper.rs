//! Why a pair of a WST or ARI file that cannot be a rule does not terminate.

use eqkit_term::{Set, Sort, Symbol, Term};

use crate::state::State;

impl State {
    /// The argument that one such pair rewrites forever, if there is one.
    pub(super) fn improper_loop(&self) -> Option<String> {
        let pairs = self.assumptions.iter().filter(|assumption| assumption.is_improper_rule);
        pairs.filter_map(|assumption| assumption.formula.as_equation()).find_map(|(left, right)| {
            if !self.symbols_of([left, right]).into_iter().all(|symbol| self.keeps_arguments(symbol)) {
                return None;
            }
            let cause = self.cause_of_loop(left, right)?;
            Some(format!("{} -> {} rewrites forever: {cause}", self.terms.display(left), self.terms.display(right)))
        })
    }

    fn cause_of_loop(&self, left: Term, right: Term) -> Option<String> {
        if self.terms.is_variable(left) {
            return Some("its left side is a variable, which matches the result again".into());
        }
        let bound = self.terms.variables([left]);
        let holders = self.sorts_that_can_hold(self.terms.sort(left));
        let is_culprit = |variable: &Term| !bound.contains(variable) && holders.contains(&self.terms.sort(*variable));
        let variable = self.terms.variables([right]).into_iter().find(is_culprit)?;
        Some(format!("{} can stand for a term that has the left side in it", self.terms.display(variable)))
    }

    /// Whether no law can make an argument of the symbol vanish, and a redex with it.
    fn keeps_arguments(&self, symbol: Symbol) -> bool {
        let theory = self.terms.signature.symbol(symbol).theory;
        let mut rules = self.user_theories.iter().flat_map(|theory| &theory.rules);
        theory.is_none_or(|theory| self.terms.properties(theory).keeps_size)
            && !rules.any(|rule| self.terms.head(rule.left) == Some(symbol))
    }

    /// The sorts of the terms over declared symbols that have a subterm of the sort `inner`.
    fn sorts_that_can_hold(&self, inner: Sort) -> Set<Sort> {
        let entries = self.names.symbols.sorted().into_iter().map(|(_, entry)| entry);
        let symbols = entries.filter(|entry| entry.is_declared && self.keeps_arguments(entry.symbol));
        let ranks = Vec::from_iter(symbols.map(|entry| self.terms.signature.symbol(entry.symbol)));
        let mut holders = Set::from_iter([inner]);
        let mut open = vec![inner];
        while let Some(sort) = open.pop() {
            for rank in &ranks {
                if rank.arguments.contains(&sort) && holders.insert(rank.result) {
                    open.push(rank.result);
                }
            }
        }
        holders
    }
}
