//! Theories that are given by rules. Their critical pairs must join, and their termination is proved or warned of.

use std::sync::Arc;

use eqkit_analysis::confluence::is_confluent;
use eqkit_analysis::order::Space;
use eqkit_analysis::termination::terminates;
use eqkit_analysis::{Equation, Verdict, Workspace};
use eqkit_grammar::Word;
use eqkit_rewrite::{Convergent, Rule, Termination};
use eqkit_term::{Builtin, Obstacle, Set, Stop, Symbol};
use eqkit_theory::{Ground, Terms};

use super::conflict;
use crate::error::Result;
use crate::state::{State, UserTheory};

/// The work for a proof of termination or of confluence, which is a fraction of a second.
const ANALYSIS: u64 = 10_000_000;

/// The verdict of an analysis of some rules alone, unless it gives up.
fn analyzed(
    terms: &mut Terms,
    rules: &[Rule],
    analysis: impl FnOnce(&mut Terms, &[Equation]) -> std::result::Result<Verdict, Stop>,
) -> Result<Option<Verdict>> {
    let Some(mut workspace) = Workspace::new(terms, rules.iter().flat_map(Rule::terms))? else { return Ok(None) };
    workspace.terms.tracer = None;
    let mut imported = Vec::new();
    for rule in rules {
        imported.push(workspace.import_equation(terms, (rule.left, rule.right))?);
    }
    match workspace.terms.within(ANALYSIS, |terms| analysis(terms, &imported)) {
        Err(Stop::Allowance | Stop::TooLarge(_) | Stop::Obstacle(_)) => Ok(None),
        outcome => Ok(outcome?),
    }
}

impl State {
    /// Each theory is analyzed alone. Normal forms are computed innermost, and theories share only constructors, so
    /// the union has unique normal forms if each of them has.
    pub(crate) fn declare_convergent(&mut self, name: &Word<'_>, rules: Vec<Rule>) -> Result<()> {
        self.check_symbols_are_free(name, &rules)?;
        let space = Space::default();
        let verdict = analyzed(&mut self.terms, &rules, |terms, rules| terminates(terms, rules, &space, true))?;
        let (termination, warning) = match verdict {
            Some(Verdict::Yes(_)) => (Termination::Proved, None),
            Some(Verdict::No(lines)) => {
                let warning = conflict(name, format!("the rules of `{}` do not terminate", name.text));
                let the_loop = Vec::from_iter(lines.iter().map(|line| line.trim())).join(" ");
                (Termination::Refuted, Some(warning.with_hint(the_loop)))
            }
            _ => {
                let warning = conflict(name, format!("the rules of `{}` are not known to terminate", name.text));
                (Termination::Assumed, Some(warning.with_hint("eqkit assumes that they do")))
            }
        };
        let is_confluent = match termination {
            Termination::Proved => true,
            Termination::Assumed => false,
            Termination::Refuted => {
                let verdict = analyzed(&mut self.terms, &rules, |terms, rules| is_confluent(terms, rules, &space))?;
                matches!(verdict, Some(Verdict::Yes(_)))
            }
        };
        self.add_user_theory(UserTheory { name: name.text.to_owned(), rules, data: None, termination, is_confluent })?;

        let Some(union) = self.shared.convergent.clone() else { return Ok(()) };
        match (union.divergence(&mut self.terms), warning) {
            (Ok(None), warning) => {
                self.warnings.extend(warning);
                Ok(())
            }
            (Ok(Some(terms)), _) => {
                let [peak, first, second] = terms.map(|term| self.terms.display(term));
                let message =
                    format!("the rules are not confluent: `{peak}` has the normal forms `{first}` and `{second}`");
                Err(conflict(name, message))
            }
            (Err(Stop::Obstacle(Obstacle::EndlessTheory)), Some(warning)) if termination == Termination::Refuted => {
                Err(warning)
            }
            (Err(stop), _) => Err(stop.into()),
        }
    }

    /// Fails unless the rules share only constructors, and symbols that are C or AC, with all that is declared.
    fn check_symbols_are_free(&self, name: &Word<'_>, rules: &[Rule]) -> Result<()> {
        if let Some(operation) = self.operation_in(rules.iter().flat_map(Rule::terms), Builtin::is_operation) {
            let error = conflict(name, format!("a theory cannot use the built-in `{operation}`"));
            return Err(error.with_hint("only `reduce` computes it, so write these as `rule`s"));
        }
        let roots =
            |rules: &[Rule]| -> Set<Symbol> { rules.iter().filter_map(|rule| self.terms.head(rule.left)).collect() };
        let defined = roots(rules);
        let in_use = self.stored_symbols();
        let mut symbols: Vec<Symbol> = self.symbols_of(rules.iter().flat_map(Rule::terms)).into_iter().collect();
        symbols.sort_unstable();
        for symbol in symbols {
            let info = self.terms.signature.symbol(symbol);
            let is_defined = defined.contains(&symbol);
            let is_permutative = |&id: &_| {
                matches!(self.terms.theory(id).ground(), Ground::Commutative | Ground::Multiset(_))
                    && self.terms.properties(id).keeps_size
            };
            let overlaps = |other: &&UserTheory| {
                let mentions = || self.symbols_of(other.rules.iter().flat_map(Rule::terms)).contains(&symbol);
                (is_defined && mentions()) || (other.data.is_none() && roots(&other.rules).contains(&symbol))
            };
            let owner = info.theory.filter(|id| !is_permutative(id)).map(|id| self.terms.describe(id));
            if let Some(owner) =
                owner.or_else(|| self.user_theories.iter().find(overlaps).map(|other| other.name.clone()))
            {
                let error = conflict(name, format!("`{}` already belongs to the theory {owner}", info.name.text()));
                return Err(error.with_hint("theories may share only constructors, and symbols that are C or AC"));
            }
            if is_defined && (in_use.contains(&symbol) || self.shared.data.declares(symbol)) {
                let error = conflict(name, format!("`{}` is already in use without these rules", info.name.text()));
                return Err(error.with_hint("declare the theory first"));
            }
        }
        Ok(())
    }

    pub(super) fn add_user_theory(&mut self, theory: UserTheory) -> Result<()> {
        self.user_theories.push(theory);
        let rules: Vec<Rule> = self.user_theories.iter().flat_map(|theory| theory.rules.clone()).collect();
        if !rules.is_empty() {
            let worst = self.user_theories.iter().map(|theory| theory.termination).max();
            let tracer = self.terms.tracer.take();
            let convergent = Convergent::new(&mut self.terms, rules, worst.unwrap_or(Termination::Proved));
            self.terms.tracer = tracer;
            self.shared.convergent = Some(Arc::new(convergent?));
        }
        Ok(())
    }
}
