//! The word problem, matching and unification in the union (section 4 of Ringeissen's *Raisonnement équationnel et
//! méthodes de combinaison*).

use eqkit_rewrite::{Narrowing, Rule};
use eqkit_term::{Builtin, Set};
use eqkit_theory::Ground;

use super::{ProblemReport, Property, Theorem, TheoryReport};
use crate::state::State;
use crate::{Method, Reason};

const ENDLESS_WORDS: &str = "the unifiers modulo A are enumerated fairly, and may not come to an end";
const BAADER_SCHULZ: &str =
    "unification with linear constant restrictions is modular (Schmidt-Schauß; Baader and Schulz)";

pub(super) struct Union<'a> {
    built_in: &'a [TheoryReport],
    /// The user's theories and the data types with selectors.
    by_rules: &'a [TheoryReport],
    method: Method,
    /// The limit that has ended the analysis of a theory, if one has.
    stop: Option<Reason>,
    has_arithmetic: bool,
    /// The theories that a program has implemented.
    in_rust: Vec<&'a str>,
    /// Whether there are built-in operations, whose laws these queries do not know.
    has_operations: bool,
    /// Whether the rules of a theory have a symbol that is C or AC.
    has_rules_modulo_laws: bool,
}

fn all_have(reports: &[TheoryReport], property: fn(&TheoryReport) -> &Property) -> bool {
    reports.iter().all(|report| *property(report) == Property::Holds)
}

impl<'a> Union<'a> {
    pub fn new(
        state: &State,
        built_in: &'a [TheoryReport],
        by_rules: &'a [TheoryReport],
        method: Method,
        stop: Option<Reason>,
    ) -> Self {
        let terms = &state.terms;
        let signature = &terms.signature;
        let in_rust = terms.theories().zip(built_in).filter(|&(id, _)| terms.theory(id).is_external());
        let rules = state.user_theories.iter().flat_map(|theory| &theory.rules);
        let in_rules: Set<_> = state.symbols_of(rules.flat_map(Rule::terms));
        let is_operation = |&symbol: &_| signature.symbol(symbol).builtin.is_some_and(Builtin::is_operation);
        Self {
            built_in,
            by_rules,
            method,
            stop,
            has_arithmetic: terms.theories().any(|id| matches!(terms.theory(id).ground(), Ground::Arithmetic(_))),
            in_rust: in_rust.map(|(_, report)| report.name.as_str()).collect(),
            has_operations: signature.has_arrays() || signature.builtins().iter().any(is_operation),
            has_rules_modulo_laws: in_rules.iter().any(|&symbol| signature.symbol(symbol).theory.is_some()),
        }
    }

    fn report(&self, problem: &'static str, theorem: Theorem, procedure: impl Into<String>) -> ProblemReport {
        let mut report = ProblemReport::new(problem, theorem, procedure);
        report
            .assumptions
            .extend(self.in_rust.iter().map(|name| format!("the implementation of {name} is right and complete")));
        if self.has_operations {
            report
                .assumptions
                .push("built-in operations, such as `div`, `if` and `select`, count as free symbols".into());
        }
        report
    }

    /// Why normal forms need not exist.
    fn divergence(&self) -> Option<Reason> {
        if self.by_rules.iter().any(|report| matches!(report.terminating, Property::Fails(_))) {
            return Some(Reason::Incomplete("the rules of a theory do not terminate"));
        }
        let is_proved = all_have(self.by_rules, |report| &report.terminating);
        (!is_proved).then_some(Reason::Incomplete("the rules of a theory are not known to terminate"))
    }

    pub fn word_problem(&self) -> ProblemReport {
        let reason = self.divergence();
        let (theorem, procedure) = match self.by_rules {
            [] => {
                (Theorem::Decides("the word problem is modular for disjoint theories (Pigozzi)"), "layer-reduced forms")
            }
            _ if reason.is_some() => (Theorem::None, "normal forms, where they exist"),
            [_, _, ..] if !self.has_rules_modulo_laws => (
                Theorem::Decides(
                    "the word problem is modular for theories that share only constructors (Baader and Tinelli)",
                ),
                "normal forms",
            ),
            _ => (
                Theorem::Decides(
                    "rules that terminate and whose critical pairs join give unique normal forms (Knuth and Bendix; Peterson and Stickel)",
                ),
                "normal forms",
            ),
        };
        ProblemReport { reason, ..self.report("word problem", theorem, procedure) }
    }

    pub fn matching(&self) -> ProblemReport {
        if !self.by_rules.is_empty() {
            return ProblemReport { problem: "matching", ..self.unification() };
        }
        if !all_have(self.built_in, |report| &report.regular) {
            let unification = self.unification();
            let procedure = format!(
                "matchers where theories are regular, then unification with constants by {}",
                unification.procedure
            );
            return ProblemReport { problem: "matching", procedure, ..unification };
        }
        let theorem = match all_have(self.built_in, |report| &report.collapse_free) {
            true => "matchers combine for regular collapse-free theories (Ringeissen)",
            false => "matchers combine for regular theories (Nipkow)",
        };
        self.report("matching", Theorem::Decides(theorem), "the matchers of the theories alone")
    }

    pub fn unification(&self) -> ProblemReport {
        let mut report = if self.by_rules.is_empty() { self.by_combination() } else { self.by_narrowing() };
        if self.has_arithmetic {
            report.assumptions.push("no product of unknowns has to be solved for; the answer says when one has".into());
        }
        report
    }

    /// The method that combines the built-in theories, and the theorem of that case.
    fn combination(&self) -> (&'static str, &'static str) {
        let is_regular = all_have(self.built_in, |report| &report.regular);
        let is_collapse_free = all_have(self.built_in, |report| &report.collapse_free);
        match self.method {
            Method::BaaderSchulz => ("Baader and Schulz's method", BAADER_SCHULZ),
            Method::Auto if is_regular && is_collapse_free => (
                "Yelick's case of Boudet's method",
                "conflicts and cycles fail in regular collapse-free theories (Yelick)",
            ),
            Method::Auto if is_collapse_free => ("Tidén's case of Boudet's method", BAADER_SCHULZ),
            _ => ("Boudet's method", BAADER_SCHULZ),
        }
    }

    /// Of the built-in theories, only A and AU are not finitary.
    fn has_words(&self) -> bool {
        !all_have(self.built_in, |report| &report.finitary)
    }

    fn by_combination(&self) -> ProblemReport {
        let (method, theorem) = self.combination();
        if !self.has_words() {
            return self.report("unification", Theorem::Decides(theorem), method);
        }
        let theorem =
            "word equations are decidable (Makanin; Schulz), and decision procedures combine (Baader and Schulz)";
        let reason = Reason::Incomplete(ENDLESS_WORDS);
        ProblemReport { reason: Some(reason), ..self.report("unification", Theorem::Decides(theorem), method) }
    }

    /// Narrowing runs over the whole union. That is sure to end only if the laws beside the rules keep every alien.
    fn by_narrowing(&self) -> ProblemReport {
        let (method, _) = self.combination();
        let procedure = format!("folding variant narrowing over {method}");
        if !all_have(self.by_rules, |report| &report.finitary) {
            let endless = Reason::Incomplete("the variants are not known to be finite, so narrowing may not end");
            let reason = self.divergence().or(self.stop).or(Some(endless));
            return ProblemReport { reason, ..self.report("unification", Theorem::None, procedure) };
        }
        let obstacle = if self.has_words() {
            Some(ENDLESS_WORDS)
        } else if !all_have(self.built_in, |report| &report.regular) {
            Some("narrowing may not end where the symbols of rules meet a theory that is not regular")
        } else {
            None
        };
        if let Some(obstacle) = obstacle {
            let theorem = "finite variants make a theory finitary (Comon and Delaune), and disjoint theories combine (Baader and Schulz)";
            let report = self.report("unification", Theorem::Decides(theorem), procedure);
            return ProblemReport { reason: Some(Reason::Incomplete(obstacle)), ..report };
        }
        let theorem = "narrowing is complete, and ends if variants are finite (Escobar, Sasse and Meseguer)";
        let mut report = self.report("unification", Theorem::Decides(theorem), procedure);
        report.assumptions.push(format!(
            "a problem has at most {} variants and needs fewer than {} steps, or a `limit` is set; otherwise the search is cut off, and says so",
            Narrowing::MOST_VARIANTS,
            eqkit_combine::Settings::SAMPLE,
        ));
        report
    }
}
