//! The properties of each theory alone.

use std::collections::BTreeSet;

use eqkit_rewrite::Termination;
use eqkit_term::{Bank, Sort, SortKind, Stop, Term, TheoryId};
use eqkit_theory::{Axiom, Ground};

use super::{Property, TheoryReport};
use crate::state::{State, UserTheory};

impl State {
    /// Equations alone are convex. They are stably infinite unless some literals have only the model with one element,
    /// since the powers of any other are models too. In a regular theory an absorbing element can be added to a model,
    /// and in a collapse-free one a model can be multiplied by an algebra whose operations are all constant.
    fn report(&self, name: String, axioms: &[Axiom], finitary: Property) -> TheoryReport {
        let test = |holds: fn(Axiom, &Bank) -> bool| {
            let witness = axioms.iter().find(|&&axiom| !holds(axiom, &self.terms));
            witness.map_or(Property::Holds, |axiom| Property::Fails(self.terms.equation(axiom.left, axiom.right)))
        };
        let regular = test(Axiom::is_regular);
        let collapse_free = test(Axiom::is_collapse_free);
        let has_larger_models = regular == Property::Holds || collapse_free == Property::Holds;
        TheoryReport {
            name,
            regular,
            collapse_free,
            linear: test(Axiom::is_linear),
            finitary,
            convex: Property::Holds,
            stably_infinite: if has_larger_models { Property::Holds } else { Property::Unknown },
            terminating: Property::Holds,
        }
    }

    /// What the fixed values of a sort change.
    fn on_sort(&self, report: &mut TheoryReport, sort: Sort) {
        let name = self.sort_text(sort);
        let by_cases = Property::Fails(format!("the cases of {name}"));
        let is_finite = self.shared.data.is_finite(&self.terms.signature, sort);
        match self.terms.signature.sort_kind(sort) {
            SortKind::Array(..) => {
                report.convex = Property::Fails("I = J or select(store(A, I, E), J) = select(A, J)".into());
            }
            SortKind::Int => report.convex = Property::Fails("0 <= X and X <= 1 => X = 0 or X = 1".into()),
            _ if is_finite || self.shared.data.constructors(sort).len() > 1 => report.convex = by_cases,
            _ => {}
        }
        if is_finite {
            report.stably_infinite = Property::Fails(format!("the finite sort {name}"));
        }
    }

    pub(super) fn built_in_report(&mut self, id: TheoryId) -> TheoryReport {
        let theory = self.terms.theory(id).clone();
        let axioms = theory.axioms(&mut self.terms.bank);
        let symbols = theory.symbols();
        let sort = symbols.first().map(|&symbol| self.terms.signature.symbol(symbol).result);
        let finitary = match sort.filter(|_| !theory.is_finitary()) {
            Some(sort) => {
                let [x, y] = ["X", "Y"].map(|name| self.variable(name, sort));
                let [left, right] = [[x, y], [y, x]].map(|word| self.terms.bank.apply(symbols[0], &word));
                Property::Fails(format!("unify {}", self.terms.equation(left, right)))
            }
            None => Property::Holds,
        };
        let mut report = self.report(self.terms.describe(id), &axioms, finitary);
        match theory.ground() {
            // A group can be multiplied by an infinite one, in which all constants are 0.
            Ground::Group(_) | Ground::Arithmetic(_) => report.stably_infinite = Property::Holds,
            Ground::Boolean(_) => {
                let [zero, one] = [symbols[2], symbols[3]].map(|constant| self.terms.bank.apply(constant, &[]));
                let equation = self.terms.equation(zero, one);
                report.stably_infinite = Property::Fails(format!("{equation}, whose only model has one element"));
            }
            Ground::Procedure(_) => report.convex = Property::Unknown,
            Ground::Bits(_) => {
                let projection = Property::Fails("extract(concat(X, Y), 0, 0) = Y".into());
                report.regular = projection.clone();
                report.collapse_free = projection;
                report.linear = Property::Fails("concat(extract(X, 1, 1), extract(X, 0, 0)) = X".into());
                report.convex = Property::Fails("the values of a bit".into());
                report.stably_infinite = Property::Fails("the finite sort Bits(1)".into());
                return report;
            }
            _ => {}
        }
        sort.into_iter().for_each(|sort| self.on_sort(&mut report, sort));
        report
    }

    /// If a limit keeps it from an answer, that is noted in `stop`.
    pub(super) fn user_report(&mut self, theory: &UserTheory, stop: &mut Option<Stop>) -> TheoryReport {
        let has_finite_variants = theory.termination == Termination::Proved
            && self.has_finite_variants(theory).unwrap_or_else(|cause| {
                stop.get_or_insert(cause);
                false
            });
        let finitary = if has_finite_variants { Property::Holds } else { Property::Unknown };
        let axioms: Vec<Axiom> = theory.rules.iter().map(|rule| Axiom { left: rule.left, right: rule.right }).collect();
        let mut report = self.report(theory.name.clone(), &axioms, finitary);
        report.terminating = match theory.termination {
            Termination::Proved => Property::Holds,
            Termination::Assumed => Property::Unknown,
            Termination::Refuted => Property::Fails("a loop, which `terminates` and `why` show".into()),
        };
        if let Some(sort) = theory.data {
            report.stably_infinite = Property::Holds;
            self.on_sort(&mut report, sort);
        }
        report
    }

    /// Whether the application of each defined symbol to variables has finitely many variants. Then every term has.
    fn has_finite_variants(&mut self, theory: &UserTheory) -> Result<bool, Stop> {
        let Some(union) = self.shared.convergent.clone() else { return Ok(true) };
        for symbol in BTreeSet::from_iter(theory.rules.iter().filter_map(|rule| self.terms.head(rule.left))) {
            let sorts = self.terms.signature.symbol(symbol).arguments.clone();
            let variables: Vec<Term> =
                (1..).zip(sorts).map(|(number, sort)| self.terms.bank.fresh(number, sort)).collect();
            let flat = self.terms.apply(symbol, &variables)?;
            if union.variants(&mut self.terms, flat)?.is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The enumerations and the sorts of arrays. Only `check` and `prove` know their laws.
    pub(super) fn sort_reports(&self) -> Vec<TheoryReport> {
        let signature = &self.terms.signature;
        let is_array = |sort: &Sort| matches!(signature.sort_kind(*sort), SortKind::Array(..));
        let enumerations =
            self.user_theories.iter().filter(|theory| theory.rules.is_empty()).filter_map(|theory| theory.data);
        let report_on = |sort: Sort| {
            let mut report = self.report(self.sort_text(sort), &[], Property::Holds);
            if is_array(&sort) {
                let projection = Property::Fails("select(store(A, I, E), I) = E".into());
                report.regular = projection.clone();
                report.collapse_free = projection.clone();
                report.linear = projection;
                report.finitary = Property::Unknown;
            }
            self.on_sort(&mut report, sort);
            report
        };
        enumerations.chain(signature.sorts().filter(is_array)).map(report_on).collect()
    }
}
