//! Small models of axioms. Free symbols fit a sort of any size, so axioms that bound one still combine with them.

use std::collections::BTreeMap;

use eqkit_decide::Formula;
use eqkit_smt::{Outcome, Solver};
use eqkit_term::{Builtin, Sort, SortKind, Stop, Substitution, Term};

use super::combined::Finding;
use super::explain::Last;
use crate::names::symbol_info;
use crate::state::State;

/// The bounds that are tried for the size of a sort, while no axiom has more instances than `MOST_INSTANCES`.
const SIZES: [usize; 8] = [1, 2, 3, 4, 6, 8, 12, 16];
const MOST_INSTANCES: usize = 5_000;

impl State {
    /// The terms that a variable ranges over, which for a sort without structure are new constants.
    fn domain(&mut self, sort: Sort, size: usize) -> Option<Vec<Term>> {
        let (signature, data) = (&self.terms.signature, &self.shared.data);
        let fields = |own: Sort| data.constructors(own).iter().flat_map(|own| &signature.symbol(own.symbol).arguments);
        let symbols = match signature.sort_kind(sort) {
            SortKind::Data if fields(sort).next().is_none() => {
                Vec::from_iter(data.constructors(sort).iter().map(|own| own.symbol))
            }
            SortKind::Uninterpreted if signature.sorts().flat_map(fields).all(|&field| field != sort) => {
                let element = |_| self.terms.bank.signature.add_symbol(symbol_info("element", Vec::new(), sort, true));
                Vec::from_iter((0..size).map(element))
            }
            _ => return None,
        };
        Some(symbols.into_iter().map(|own| self.terms.bank.apply(own, &[])).collect())
    }

    /// Ground formulas that have a model exactly if these have one with sorts of at most this size.
    fn grounded(&mut self, formulas: &[Term], size: usize) -> Result<Option<Vec<Term>>, Stop> {
        let (mut domains, mut ground) = (BTreeMap::<Sort, Vec<Term>>::new(), Vec::new());
        for &formula in formulas {
            let mut instances = vec![formula];
            for variable in self.terms.variables([formula]) {
                let sort = self.terms.sort(variable);
                let Some(domain) = domains.get(&sort).cloned().or_else(|| self.domain(sort, size)) else {
                    return Ok(None);
                };
                if instances.len() * domain.len() > MOST_INSTANCES {
                    return Ok(None);
                }
                let pairs = instances.iter().flat_map(|&own| domain.iter().map(move |&value| (own, value)));
                let instance = |(own, value)| self.terms.substitute(own, &Substitution::from_iter([(variable, value)]));
                instances = pairs.map(instance).collect::<Result<_, _>>()?;
                domains.insert(sort, domain);
            }
            ground.extend(instances);
        }
        domains.retain(|&sort, _| self.terms.signature.sort_kind(sort) == SortKind::Uninterpreted);
        for term in self.terms.subterms(ground.iter().copied(), |_| true) {
            let sort = self.terms.sort(term);
            let Some(domain) = domains.get(&sort).filter(|domain| !domain.contains(&term)) else { continue };
            let (equal, truth) = (self.builtin(Builtin::Equal, sort), self.bool_sort());
            let (or, mut cases) = (self.builtin(Builtin::Or, truth), None);
            for &value in domain {
                let case = self.terms.apply(equal, &[term, value])?;
                cases = Some(cases.map_or(Ok(case), |others| self.terms.apply(or, &[others, case]))?);
            }
            ground.extend(cases);
        }
        Ok(Some(ground))
    }

    pub(super) fn by_small_model(&mut self, negation: Option<&Formula>) -> Result<Option<Finding>, Stop> {
        if self.has_declared_theories() || self.terms.signature.has_arrays() {
            return Ok(None);
        }
        let formulas = Vec::from_iter(self.problem(negation)?.into_iter().map(|own| own.0));
        for size in SIZES {
            let Some(ground) = self.grounded(&formulas, size)? else { break };
            let mut solver = Solver::new(&mut self.terms, self.shared.data.clone());
            solver.assume(&mut self.terms, &Vec::from_iter(ground.into_iter().map(|own| (own, None, false))))?;
            if let Outcome::Satisfiable(_) = solver.check(&mut self.terms)? {
                let line = format!("there is a model in which the variables range over at most {size} new elements");
                return Ok(Some(Finding::Satisfied(Last::Lines(vec![line]))));
            }
        }
        Ok(None)
    }
}
