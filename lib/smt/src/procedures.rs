//! Nelson and Oppen's exchange with the theories that have a procedure of their own, AC(X) first of all.
//!
//! A procedure gets the equations that the graph has between its terms and their aliens. What it derives becomes a
//! lemma whose premises are only the literals behind the equations that it has used.

use std::sync::Arc;

use eqkit_decide::Completion;
use eqkit_term::{Map, Set, Stop, TheoryId};
use eqkit_theory::{Finding, Ground, Procedure, Terms};

use crate::Solver;
use crate::encode::is_computed;
use crate::graph::Node;
use crate::solver::{Lemma, Part};

impl Solver {
    pub(crate) fn exchange(&mut self, terms: &mut Terms, doubt: &mut Option<&'static str>) -> Result<Vec<Lemma>, Stop> {
        let (mut completed, mut procedures) = (Vec::new(), Vec::<(Arc<dyn Procedure>, Vec<TheoryId>)>::new());
        for id in terms.theories() {
            match terms.theory(id).ground() {
                Ground::Procedure(procedure) => procedures.push((procedure, vec![id])),
                Ground::Arithmetic(_) if self.meanings.products.is_empty() => {}
                Ground::Bits(_) => {}
                _ => completed.push(id),
            }
        }
        procedures.extend(
            (!completed.is_empty()).then(|| {
                (Arc::new(Completion { data: self.data.clone(), effort: self.axioms.effort() }) as _, completed)
            }),
        );
        for (procedure, theories) in procedures {
            let ports = self.ports(terms, &theories);
            let (mut leaders, mut links, mut shared) = (Map::default(), Vec::new(), Vec::new());
            for &port in &ports {
                match *leaders.entry(self.graph.root(port)).or_insert(port) {
                    leader if leader == port => shared.push(self.graph[port].term),
                    leader => links.push((port, leader)),
                }
            }
            let is_finite = |&id: &TheoryId| {
                terms
                    .theory(id)
                    .symbols()
                    .iter()
                    .any(|&own| self.data.is_finite(&terms.signature, terms.signature.symbol(own).result))
            };
            if matches!(terms.theory(theories[0]).ground(), Ground::Procedure(_)) && theories.iter().any(is_finite) {
                *doubt = Some("a procedure is for infinite models, and its sort is finite");
            }
            let equations = Vec::from_iter(links.iter().map(|&(a, b)| (self.graph[a].term, self.graph[b].term)));
            let tracer = terms.tracer.take();
            let finding = procedure.decide(terms, &equations, &shared);
            terms.tracer = tracer;
            match finding? {
                Finding::Satisfiable => {}
                Finding::Unknown(why) => *doubt = Some(why),
                Finding::Entails(consequences) => {
                    for &(left, right) in consequences.iter().flat_map(|own| &own.cases) {
                        terms.trace("Exchange", |terms| terms.equation(left, right));
                    }
                    let lemma = |own: eqkit_theory::Consequence| {
                        let premises =
                            self.unless_equal(own.premises.iter().map(|&position| links[position]).collect());
                        own.cases
                            .into_iter()
                            .map(|(left, right)| Part::Equation(left, right, true))
                            .chain(premises)
                            .collect()
                    };
                    return Ok(consequences.into_iter().map(lemma).collect());
                }
            }
        }
        Ok(Vec::new())
    }

    /// The terms of some theories, and their aliens. A ring must see its whole sort, since it may find that 0 is 1.
    fn ports(&self, terms: &Terms, theories: &[TheoryId]) -> Vec<Node> {
        let is_own = |term| terms.theory_of(term).is_some_and(|id| theories.contains(&id));
        let is_ring = |term| {
            is_own(term)
                && (is_computed(terms, term)
                    || terms.theory_of(term).is_some_and(|id| matches!(terms.theory(id).ground(), Ground::Boolean(_))))
        };
        let sorts = Set::from_iter(self.term_nodes().filter(|own| is_ring(own.1)).map(|own| terms.sort(own.1)));
        let own = self
            .term_nodes()
            .filter(|own| is_own(own.1))
            .flat_map(|(node, _)| self.graph[node].children.iter().copied().chain([node]));
        let mut ports = Vec::from_iter(
            own.chain(self.term_nodes().filter(|own| sorts.contains(&terms.sort(own.1))).map(|own| own.0)),
        );
        ports.sort_unstable();
        ports.dedup();
        ports
    }
}
