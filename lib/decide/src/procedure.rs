//! AC(X) as one procedure of a combination.

use std::sync::Arc;

use eqkit_term::{Stop, Term};
use eqkit_theory::{Consequence, Finding, Procedure, Terms};

use crate::solver::OWN_PROCEDURE;
use crate::{DataTypes, Formula, Solver, Source, Verdict};

/// Completion modulo all theories that have an engine. It makes no case splits.
pub struct Completion {
    /// The data types.
    pub data: Arc<DataTypes>,
    /// About how many critical pairs it may look at.
    pub effort: u64,
}

impl Procedure for Completion {
    fn decide(&self, terms: &mut Terms, equations: &[(Term, Term)], shared: &[Term]) -> Result<Finding, Stop> {
        let mut solver = Solver::new(terms, self.data.clone());
        shared.iter().try_for_each(|&term| solver.watch(terms, term))?;
        for (number, &(left, right)) in equations.iter().enumerate() {
            solver.assert(
                terms,
                (Arc::new(Formula::literal(left, right, true)), 0, true),
                Source::Assumption(number),
            )?;
        }
        // What comes cheaply may be all that the search needs.
        let mut effort = 1;
        while !solver.complete(terms, 1, effort)? && solver.equalities().is_empty() {
            if effort > self.effort {
                return Ok(Finding::Unknown("completion was cut short"));
            }
            effort = effort.saturating_mul(4);
        }
        let mut found = Vec::from_iter(solver.classes.conflict.map(|conflict| (conflict.0, Vec::new())));
        for (left, right) in
            solver.equalities().iter().copied().filter(|_| solver.classes.conflict.is_none()).collect::<Vec<_>>()
        {
            let [a, b] = [left, right].map(|term| solver.classes.node(term).expect("a watched term has a name"));
            found.push((solver.classes.reasons.equal(a, b), vec![(left, right)]));
        }
        let mut consequences = Vec::new();
        for (reason, cases) in found {
            if let Verdict::Unsatisfiable(premises) =
                crate::search::verdict(&solver.classes.sources(terms, vec![reason])?)
            {
                consequences.push(Consequence { premises, cases });
            }
        }
        let doubt = solver.status.doubt.filter(|&doubt| doubt != OWN_PROCEDURE);
        Ok(if consequences.is_empty() {
            doubt.map_or(Finding::Satisfiable, Finding::Unknown)
        } else {
            Finding::Entails(consequences)
        })
    }
}
