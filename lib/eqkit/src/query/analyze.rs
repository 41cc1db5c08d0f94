//! `analyze`: the properties of each theory, and what they mean for the problems of the union.

use std::fmt;

use eqkit_term::{Bank, Sort, SortKind, Stop, Term, TheoryId};
use eqkit_theory::{Axiom, Ground};

use crate::state::{State, UserTheory};
use crate::{Method, Reason};

/// Whether a theory has a property.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Property {
    /// It has it.
    Holds,
    /// This axiom or problem shows that it does not.
    Fails(String),
    /// eqkit cannot tell.
    Unknown,
}

impl fmt::Display for Property {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Holds => f.write_str("yes"),
            Self::Fails(witness) => write!(f, "no, by {witness}"),
            Self::Unknown => f.write_str("unknown"),
        }
    }
}

/// The properties of one theory.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TheoryReport {
    /// The theory as it is declared.
    pub name: String,
    /// Both sides of each axiom have the same variables.
    pub regular: Property,
    /// No side of an axiom is a variable.
    pub collapse_free: Property,
    /// No side of an axiom has a variable twice.
    pub linear: Property,
    /// Each unification problem has a finite complete set of unifiers.
    pub finitary: Property,
    /// Literals that entail a disjunction of equations entail one of them.
    pub convex: Property,
    /// Literals that have a model have an infinite one.
    pub stably_infinite: Property,
}

/// What saturating axioms with a schema of all ground literals has shown. In a clause, `c` is any constant.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AxiomReport {
    /// Saturation ends on every ground problem, and so decides it.
    pub terminating: Property,
    /// No greatest literal equates a variable with a term that lacks it.
    pub variable_inactive: Property,
    /// Literals that have a model have an infinite one.
    pub stably_infinite: Property,
    /// Saturation derives all equations between constants that follow.
    pub deduction_complete: Property,
    /// A clause that keeps the axioms from being a part of a decision procedure.
    pub obstacle: Option<String>,
}

/// How one kind of query fares in the union.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ProblemReport {
    /// `word problem`, `matching`, `unification` or `satisfiability`.
    pub problem: &'static str,
    /// Why the procedure does not decide it, or `None` if it does.
    pub reason: Option<Reason>,
    /// The result that the procedure rests on. The text is for people, and may change.
    pub theorem: &'static str,
    /// The procedure that will run. The text is for people, and may change.
    pub procedure: String,
}

/// The answer to `analyze`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Analysis {
    /// One report for each theory.
    pub theories: Vec<TheoryReport>,
    /// What is known of the assumptions with variables and the theories that are given by rules, if there are any.
    pub axioms: Option<AxiomReport>,
    /// One report for each problem.
    pub problems: Vec<ProblemReport>,
}

impl Analysis {
    /// Why `check` does not decide the present assumptions, or `None` if it does.
    pub fn reason(&self) -> Option<Reason> {
        self.problems.iter().find(|report| report.problem == SATISFIABILITY).and_then(|report| report.reason)
    }
}

const SATISFIABILITY: &str = "satisfiability";

impl State {
    fn report(&self, name: String, axioms: &[Axiom], finitary: Property) -> TheoryReport {
        let test = |holds: fn(Axiom, &Bank) -> bool| {
            let witness = axioms.iter().find(|&&axiom| !holds(axiom, &self.terms));
            witness.map_or(Property::Holds, |axiom| Property::Fails(self.terms.equation(axiom.left, axiom.right)))
        };
        TheoryReport {
            name,
            regular: test(Axiom::is_regular),
            collapse_free: test(Axiom::is_collapse_free),
            linear: test(Axiom::is_linear),
            finitary,
            convex: Property::Holds,
            stably_infinite: Property::Holds,
        }
    }

    /// Equations alone are convex, and have an infinite model if they have one with two elements. A sort can change that.
    fn on_sort(&self, report: &mut TheoryReport, sort: Sort) {
        let (name, constructors) = (self.sort_text(sort), self.shared.data.constructors(sort));
        match self.terms.signature.sort_kind(sort) {
            SortKind::Array(..) => {
                report.convex = Property::Fails("I = J or select(store(A, I, E), J) = select(A, J)".into())
            }
            _ if self.shared.data.is_finite(&self.terms.signature, sort) => {
                (report.convex, report.stably_infinite) = (
                    Property::Fails(format!("the cases of {name}")),
                    Property::Fails(format!("the finite sort {name}")),
                );
            }
            SortKind::Int => report.convex = Property::Fails("0 <= X and X <= 1 => X = 0 or X = 1".into()),
            _ if constructors.len() > 1 => report.convex = Property::Fails(format!("the cases of {name}")),
            _ => {}
        }
    }

    fn built_in_report(&mut self, id: TheoryId) -> TheoryReport {
        let theory = self.terms.theory(id).clone();
        let axioms = theory.axioms(&mut self.terms.bank);
        let finitary = match theory.symbols().first().filter(|_| !theory.is_finitary()) {
            Some(&symbol) => {
                let sort = self.terms.signature.symbol(symbol).result;
                let [x, y] = ["X", "Y"].map(|name| self.variable(name, sort));
                let [left, right] = [[x, y], [y, x]].map(|word| self.terms.bank.apply(symbol, &word));
                Property::Fails(format!("unify {}", self.terms.equation(left, right)))
            }
            None => Property::Holds,
        };
        let mut report = self.report(self.terms.describe(id), &axioms, finitary);
        theory
            .symbols()
            .first()
            .into_iter()
            .for_each(|&symbol| self.on_sort(&mut report, self.terms.signature.symbol(symbol).result));
        if let Ground::Procedure(_) = theory.ground() {
            report.convex = Property::Unknown;
        }
        if let Ground::Bits(_) = theory.ground() {
            (report.convex, report.stably_infinite) =
                (Property::Fails("the values of a bit".into()), Property::Fails("the finite sort Bits(1)".into()));
            let projection = Property::Fails("extract(concat(X, Y), 0, 0) = Y".into());
            let splitting = Property::Fails("concat(extract(X, 1, 1), extract(X, 0, 0)) = X".into());
            (report.regular, report.collapse_free, report.linear) = (projection.clone(), projection, splitting);
        }
        report
    }

    /// The theory is finitary if the application of each defined symbol to variables has finitely many variants.
    fn user_report(&mut self, theory: &UserTheory) -> Result<TheoryReport, Stop> {
        let mut finitary = Property::Holds;
        for symbol in
            theory.rules.iter().filter_map(|rule| self.terms.head(rule.left)).collect::<std::collections::BTreeSet<_>>()
        {
            let sorts = self.terms.signature.symbol(symbol).arguments.clone();
            let variables: Vec<Term> =
                (1..).zip(sorts).map(|(number, sort)| self.terms.bank.fresh(number, sort)).collect();
            let flat = self.terms.apply(symbol, &variables)?;
            let variants = self.shared.convergent.clone().map(|all| all.variants(&mut self.terms, flat)).transpose()?;
            finitary = if variants.flatten().is_some() { finitary } else { Property::Unknown };
        }
        let axioms: Vec<Axiom> = theory.rules.iter().map(|rule| Axiom { left: rule.left, right: rule.right }).collect();
        let mut report = self.report(theory.name.clone(), &axioms, finitary);
        theory.data.into_iter().for_each(|sort| self.on_sort(&mut report, sort));
        Ok(report)
    }

    pub(crate) fn analyze(&mut self, method: Method) -> Result<Analysis, Stop> {
        let mut theories: Vec<TheoryReport> = self.terms.theories().map(|id| self.built_in_report(id)).collect();
        let built_in = theories.len();
        for theory in self.user_theories.clone().iter().filter(|theory| !theory.rules.is_empty()) {
            theories.push(self.user_report(theory)?);
        }
        let union = Union { built_in: &theories[..built_in], user: &theories[built_in..], method };
        let mut problems = vec![union.word_problem(), union.matching(), union.unification()];
        // Only `check` and `prove` know these.
        let enumerations =
            self.user_theories.iter().filter(|theory| theory.rules.is_empty()).filter_map(|theory| theory.data);
        let arrays = self
            .terms
            .signature
            .sorts()
            .filter(|&sort| matches!(self.terms.signature.sort_kind(sort), SortKind::Array(..)));
        for sort in enumerations.chain(arrays) {
            let mut report = self.report(self.sort_text(sort), &[], Property::Holds);
            if self.shared.data.constructors(sort).is_empty() {
                let projection = Property::Fails("select(store(A, I, E), I) = E".into());
                (report.regular, report.collapse_free, report.linear, report.finitary) =
                    (projection.clone(), projection.clone(), projection, Property::Unknown);
            }
            self.on_sort(&mut report, sort);
            theories.push(report);
        }
        let (mut satisfiability, checkpoint) = (self.satisfiability(&theories), self.checkpoint());
        let axioms = self.axiom_report(&mut satisfiability);
        self.restore(checkpoint);
        satisfiability.reason = axioms.as_ref().err().map(|&stop| Reason::of_stop(stop)).or(satisfiability.reason);
        problems.push(satisfiability);
        Ok(Analysis { theories, axioms: axioms.ok().flatten(), problems })
    }

    /// Not every finite set carries every theory.
    pub(super) fn has_theory_on_finite_sort(&self) -> bool {
        let signature = &self.terms.signature;
        let is_finite = |&symbol: &_| self.shared.data.is_finite(signature, signature.symbol(symbol).result);
        self.terms
            .theories()
            .any(|id| self.terms.permutations(id).is_none() && self.terms.theory(id).symbols().iter().any(is_finite))
    }

    fn axiom_report(&mut self, problem: &mut ProblemReport) -> Result<Option<AxiomReport>, Stop> {
        self.bool_sort();
        let mut premises = self.premises(0)?;
        premises.extend(self.theory_rules()?);
        self.build_in_laws(&mut premises)?;
        if premises.iter().all(|own| self.terms.is_ground(own.0)) {
            return Ok(None);
        }
        let report = match self.axiomatized(&mut premises, &mut Default::default())? {
            Ok((theory, _)) => theory.report,
            Err(refusal) => {
                (problem.reason, problem.procedure) = (
                    Some(Reason::Incomplete(refusal)),
                    "instances of the axioms, which need not come to an end".into(),
                );
                return Ok(None);
            }
        };
        let obstacles = [
            (&report.variable_active, "the axioms can bound the size of a sort"),
            (&report.endless, "the saturation of the axioms does not seem to end"),
            (&report.constrains_shared, "the axioms do more with sums or constructors than to define functions"),
        ];
        let obstacle = obstacles.into_iter().find(|own| own.0.is_some());
        problem.reason = obstacle.map(|own| Reason::Incomplete(own.1)).or(problem.reason);
        problem.theorem = "axioms whose meta-saturation ends and is variable-inactive combine (Kirchner, Ranise, Ringeissen and Tran)";
        problem.procedure = format!(
            "superposition on the axioms, and {}",
            if obstacle.is_some() { "their instances" } else { "clause learning on the rest" }
        );
        let unless = |faults: &[&Option<String>]| {
            if faults.iter().all(|own| own.is_none()) { Property::Holds } else { Property::Unknown }
        };
        let inactive = unless(&[&report.endless, &report.variable_active]);
        Ok(Some(AxiomReport {
            terminating: unless(&[&report.endless]),
            variable_inactive: report.variable_active.clone().map_or(inactive.clone(), Property::Fails),
            stably_infinite: inactive,
            deduction_complete: unless(&[&report.endless, &report.variable_active, &report.disjunctive]),
            obstacle: obstacle.and_then(|own| own.0.clone()),
        }))
    }

    fn satisfiability(&self, theories: &[TheoryReport]) -> ProblemReport {
        let formulas = || self.assumptions.iter().map(|assumption| &assumption.formula);
        let is_product = |&symbol: &_| {
            self.terms
                .arithmetic(self.terms.signature.symbol(symbol).result)
                .is_some_and(|ring| ring.operations()[2] == symbol)
        };
        let gaps = [
            (
                self.terms.theories().any(|id| matches!(self.terms.theory(id).ground(), Ground::Unsupported)),
                "a theory has no procedure for ground equations",
            ),
            (self.has_theory_on_finite_sort(), "a theory is on a finite sort"),
            (
                self.symbols_of(formulas().flat_map(|formula| formula.terms())).iter().any(is_product),
                "the assumptions multiply unknowns",
            ),
        ];
        let has = |property: fn(&TheoryReport) -> &Property| {
            theories.iter().all(|report| *property(report) == Property::Holds)
        };
        let (theorem, procedure) = match (has(|report| &report.convex), has(|report| &report.stably_infinite)) {
            (true, _) if self.is_equational() => (
                "ground AC(X) completion ends on abstracted equations (Conchon, Contejean and Iguernelala)",
                "AC(X) completion, with case splits for disjunctions",
            ),
            (true, _) => (
                "procedures for disjoint stably infinite theories combine (Nelson and Oppen)",
                "clause learning, with an exchange of entailed equalities",
            ),
            (_, true) => (
                "procedures for disjoint stably infinite theories combine (Nelson and Oppen)",
                "clause learning, with arrangements of the shared terms",
            ),
            _ => (
                "a finite sort combines with theories that are polite on it (Ranise, Ringeissen and Zarba)",
                "clause learning, with arrangements of the shared terms and a value for each term of a finite sort",
            ),
        };
        let reason = gaps.iter().find(|gap| gap.0).map(|gap| Reason::Incomplete(gap.1));
        ProblemReport { problem: SATISFIABILITY, reason, theorem, procedure: procedure.into() }
    }
}

struct Union<'a> {
    built_in: &'a [TheoryReport],
    user: &'a [TheoryReport],
    method: Method,
}

impl Union<'_> {
    fn all(&self, property: fn(&TheoryReport) -> &Property) -> bool {
        self.built_in.iter().chain(self.user).all(|report| *property(report) == Property::Holds)
    }

    fn word_problem(&self) -> ProblemReport {
        let (theorem, procedure) = match self.user {
            [] => ("the word problem is modular for disjoint theories (Pigozzi)", "layer-reduced forms"),
            _ => (
                "the word problem is modular for theories that share only constructors (Baader and Tinelli)",
                "normal forms",
            ),
        };
        ProblemReport { problem: "word problem", reason: None, theorem, procedure: procedure.into() }
    }

    fn matching(&self) -> ProblemReport {
        let by_matchers = |theorem| ProblemReport {
            problem: "matching",
            reason: None,
            theorem,
            procedure: "the matchers of the theories alone".into(),
        };
        match (self.user.is_empty() && self.all(|report| &report.regular), self.all(|report| &report.collapse_free)) {
            (true, true) => by_matchers("matchers combine for regular collapse-free theories (Ringeissen)"),
            (true, false) => by_matchers("matchers combine for regular theories (Nipkow)"),
            _ => {
                let unification = self.unification();
                let procedure = format!(
                    "matchers where theories are regular, then unification with constants by {}",
                    unification.procedure
                );
                ProblemReport { problem: "matching", procedure, ..unification }
            }
        }
    }

    fn unification(&self) -> ProblemReport {
        let has = |property: fn(&TheoryReport) -> &Property| {
            self.built_in.iter().all(|report| *property(report) == Property::Holds)
        };
        let general = "unification with linear constant restrictions is modular (Schmidt-Schauß; Baader and Schulz)";
        let (theorem, method) = match (self.method, has(|report| &report.regular), has(|report| &report.collapse_free))
        {
            (Method::BaaderSchulz, ..) => (general, "Baader and Schulz's method"),
            (Method::Auto, true, true) => (
                "conflicts and cycles fail in regular collapse-free theories (Yelick)",
                "Yelick's case of Boudet's method",
            ),
            (Method::Auto, _, true) => {
                ("conflicts fail in collapse-free theories (Tidén)", "Tidén's case of Boudet's method")
            }
            _ => (general, "Boudet's method"),
        };
        let is_finitary = self.all(|report| &report.finitary);
        let reason = (!is_finitary)
            .then_some(Reason::Incomplete("the unifiers are enumerated fairly, and may not come to an end"));
        let (theorem, procedure) = match self.user {
            [] => (theorem, method.to_owned()),
            _ => (
                "narrowing is complete, and ends if variants are finite (Escobar, Sasse and Meseguer)",
                format!("folding variant narrowing over {method}"),
            ),
        };
        ProblemReport { problem: "unification", reason, theorem, procedure }
    }
}
