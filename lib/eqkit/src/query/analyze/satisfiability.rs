//! Satisfiability in the union: of ground formulas, and beside the axioms that are assumed.

use eqkit_analysis::superposition::PlanSearch;
use eqkit_term::{SortKind, Stop, Symbol};
use eqkit_theory::{Ground, Shape};

use super::{AxiomReport, ProblemReport, Property, SATISFIABILITY, Theorem, TheoryReport};
use crate::Reason;
use crate::state::State;

/// Without a limit on the query, the work after which the analysis of the axioms gives up. That is some seconds.
const PATIENCE: u64 = 100_000_000;
const BY_INSTANCES: &str = "instances of the axioms, which need not come to an end";

impl State {
    /// Not every finite set carries every theory.
    pub(in crate::query) fn has_theory_on_finite_sort(&self) -> bool {
        let signature = &self.terms.signature;
        let is_finite = |&symbol: &_| self.shared.data.is_finite(signature, signature.symbol(symbol).result);
        self.terms
            .theories()
            .any(|id| self.terms.permutations(id).is_none() && self.terms.theory(id).symbols().iter().any(is_finite))
    }

    /// It leaves symbols and theories of its own in the state.
    pub(super) fn satisfiability(&mut self, theories: &[TheoryReport]) -> (ProblemReport, Option<AxiomReport>) {
        let ground = self.ground_satisfiability(theories);
        if !self.terms.budget.has_deadline() {
            self.terms.budget.allowance = self.terms.budget.work().saturating_add(PATIENCE);
        }
        let outcome = self.with_axioms(&ground);
        self.terms.budget.allowance = u64::MAX;
        outcome.unwrap_or_else(|stop| (undecided(Reason::of_stop(stop), BY_INSTANCES), None))
    }

    fn ground_satisfiability(&self, theories: &[TheoryReport]) -> ProblemReport {
        let (theorem, procedure) = self.combination_of(theories);
        let mut report = match self.gap() {
            None => ProblemReport::new(SATISFIABILITY, theorem, procedure),
            Some((gap, theorem)) => ProblemReport {
                reason: Some(Reason::Incomplete(gap)),
                ..ProblemReport::new(SATISFIABILITY, theorem, procedure)
            },
        };
        for id in self.terms.theories().filter(|&id| self.terms.theory(id).is_external()) {
            let name = self.terms.describe(id);
            report.assumptions.push(format!("the procedure of {name} is right, and the theory is stably infinite"));
        }
        if report.reason.is_none() && self.grounds().any(|ground| matches!(ground, Ground::Arithmetic(_))) {
            report.assumptions.push("no goal multiplies unknowns".into());
        }
        report
    }

    fn grounds(&self) -> impl Iterator<Item = Ground> {
        self.terms.theories().map(|id| self.terms.theory(id).ground())
    }

    /// What keeps ground formulas from being decided, and what is known of that case.
    fn gap(&self) -> Option<(&'static str, Theorem)> {
        let terms = &self.terms;
        let is_associative =
            |id| terms.theory(id).symbols().iter().any(|&symbol| terms.shape(symbol) == Shape::Sequence);
        if self.has_theory_on_finite_sort() {
            return Some(("a theory is on a finite sort", Theorem::None));
        }
        if terms.theories().any(is_associative) {
            let theorem = Theorem::Refutes("the word problem of semigroups is undecidable (Markov; Post)");
            return Some(("ground equations modulo A have no decision procedure", theorem));
        }
        if self.grounds().any(|ground| matches!(ground, Ground::Unsupported)) {
            return Some(("a theory has no procedure for ground equations", Theorem::None));
        }
        let sort_of = |symbol: Symbol| terms.signature.symbol(symbol).result;
        let is_product =
            |&symbol: &Symbol| terms.arithmetic(sort_of(symbol)).is_some_and(|ring| ring.monomials().symbol == symbol);
        let mut products = self.symbols_of(self.assumptions.iter().flat_map(|assumption| assumption.formula.terms()));
        products.retain(is_product);
        let theorem = match products.iter().any(|&product| terms.signature.sort_kind(sort_of(product)) == SortKind::Int)
        {
            true => Theorem::Refutes("Diophantine equations are undecidable (Matiyasevich)"),
            false => Theorem::None,
        };
        (!products.is_empty()).then_some(("the assumptions multiply unknowns", theorem))
    }

    /// The theorem by which the procedures of the theories combine, and the method that does so.
    fn combination_of(&self, theories: &[TheoryReport]) -> (Theorem, &'static str) {
        let is_convex = theories.iter().all(|report| report.convex == Property::Holds);
        let has_finite_sort = self.terms.bit_vectors().is_some()
            || self
                .user_theories
                .iter()
                .filter_map(|theory| theory.data)
                .any(|sort| self.shared.data.is_finite(&self.terms.signature, sort));
        let procedure = match (is_convex, has_finite_sort) {
            (true, _) if self.is_equational() => "AC(X) completion, with case splits for disjunctions",
            (true, _) => "clause learning, with an exchange of entailed equalities",
            (false, false) => "clause learning, with arrangements of the shared terms",
            (false, true) => {
                "clause learning, with arrangements of the shared terms and a value for each term of a finite sort"
            }
        };
        let is_ac =
            |ground: &Ground| matches!(ground, Ground::Multiset(laws) if laws.unit.is_none() && !laws.idempotent);
        let is_shostak = |ground: &Ground| matches!(ground, Ground::Arithmetic(_) | Ground::Shostak(_));
        let others = Vec::from_iter(self.grounds().filter(|ground| !is_ac(ground)));
        let is_acx = is_convex
            && self.is_equational()
            && self.user_theories.is_empty()
            && others.len() <= 1
            && others.iter().all(is_shostak);
        let theorem = if theories.is_empty() {
            "congruence closure decides ground equations (Nelson and Oppen; Downey, Sethi and Tarjan)"
        } else if is_acx {
            "ground AC(X) completion ends on abstracted equations (Conchon, Contejean and Iguernelala)"
        } else if has_finite_sort {
            "a finite sort combines with theories that are polite on it (Ranise, Ringeissen and Zarba)"
        } else if self.grounds().any(|ground| matches!(ground, Ground::Boolean(_))) {
            "a Boolean ring has one element or can be made infinite, and in that case procedures combine (Nelson and Oppen)"
        } else {
            "procedures for disjoint stably infinite theories combine (Nelson and Oppen)"
        };
        (Theorem::Decides(theorem), procedure)
    }

    /// The report on the ground formulas, as the axioms and the rules of the user's theories change it.
    fn with_axioms(&mut self, ground: &ProblemReport) -> Result<(ProblemReport, Option<AxiomReport>), Stop> {
        self.bool_sort();
        let mut premises = self.premises(0)?;
        premises.extend(self.theory_rules()?);
        self.build_in_laws(&mut premises)?;
        if premises.iter().all(|premise| self.terms.is_ground(premise.0)) {
            return Ok((ground.clone(), None));
        }
        let report = match self.axiomatized(&mut premises, &mut PlanSearch::default())? {
            Ok((theory, _)) => theory.report,
            Err(refusal) => return Ok((undecided(Reason::Incomplete(refusal), BY_INSTANCES), None)),
        };
        let obstacles = [
            (&report.variable_active, "the axioms can bound the size of a sort"),
            (&report.endless, "the saturation of the axioms does not seem to end"),
            (&report.constrains_shared, "the axioms do more with sums or constructors than to define functions"),
        ];
        let obstacle = obstacles.into_iter().find_map(|(clause, why)| Some((clause.clone()?, why)));
        let procedure = "superposition on the axioms, and clause learning on the rest";
        let problem = match &obstacle {
            Some((_, why)) => undecided(Reason::Incomplete(why), "superposition on the axioms, and their instances"),
            None if ground.reason.is_some() => ProblemReport { procedure: procedure.into(), ..ground.clone() },
            None => ProblemReport {
                theorem: "axioms whose meta-saturation ends and is variable-inactive combine (Kirchner, Ranise, Ringeissen and Tran)",
                procedure: procedure.into(),
                ..ground.clone()
            },
        };
        let unless = |faults: &[&Option<String>]| {
            if faults.iter().all(|fault| fault.is_none()) { Property::Holds } else { Property::Unknown }
        };
        let inactive = unless(&[&report.endless, &report.variable_active]);
        let axioms = AxiomReport {
            terminating: unless(&[&report.endless]),
            variable_inactive: report.variable_active.clone().map_or(inactive.clone(), Property::Fails),
            stably_infinite: inactive,
            deduction_complete: unless(&[&report.endless, &report.variable_active, &report.disjunctive]),
            obstacle: obstacle.map(|(clause, _)| clause),
        };
        Ok((problem, Some(axioms)))
    }
}

/// The report for axioms that no theorem covers.
fn undecided(reason: Reason, procedure: &str) -> ProblemReport {
    ProblemReport { reason: Some(reason), ..ProblemReport::new(SATISFIABILITY, Theorem::None, procedure) }
}
