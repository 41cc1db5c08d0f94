//! Nelson and Oppen's exchange with the theories that have a procedure of their own, AC(X) first of all.
//!
//! A procedure gets the equations that the graph has between its terms and their aliens. What it derives becomes a
//! lemma whose premises are only the literals behind the equations that it has used.

use std::collections::BTreeSet;
use std::sync::Arc;

use eqkit_decide::Completion;
use eqkit_term::{Map, Set, Stop, Symbol, Term, TheoryId};
use eqkit_theory::{Consequence, Finding, Ground, Procedure, Terms};

use crate::Solver;
use crate::graph::Node;
use crate::kinds::is_computed;
use crate::solver::{Lemma, Part};

/// A procedure for symbols that have no theory of their own, but axioms.
#[derive(Clone)]
pub struct Component {
    /// It decides the axioms.
    pub procedure: Arc<dyn Procedure>,
    /// The symbols in them.
    pub symbols: Set<Symbol>,
    /// The terms that it must know of, beside the applications of its symbols.
    pub parts: Vec<Term>,
    /// The number of each axiom for cores, if it has one.
    pub numbers: Vec<Option<usize>>,
}

impl Solver {
    /// Adds the one component. Its axioms are tracked, and a core with them cannot be shrunk.
    pub fn add_component(&mut self, terms: &mut Terms, component: Component) -> Result<(), Stop> {
        let selectors = Vec::from_iter(component.numbers.iter().map(|&number| self.selector(number, true)));
        component.parts.iter().try_for_each(|&part| self.add_lemma(terms, &[Part::Term(part)]))?;
        self.component = Some((component, selectors));
        Ok(())
    }

    pub(crate) fn component_ports(&self, terms: &Terms) -> Vec<Node> {
        let Some((Component { symbols, parts, .. }, _)) = &self.component else { return Vec::new() };
        let own = self.term_nodes().filter(|own| terms.head(own.1).is_some_and(|root| symbols.contains(&root)));
        let own = own.flat_map(|(node, _)| self.graph[node].children.iter().copied().chain([node]));
        own.chain(parts.iter().map(|part| self.meanings.nodes[part])).collect()
    }

    pub(crate) fn exchange(&mut self, terms: &mut Terms, doubt: &mut Option<&'static str>) -> Result<Vec<Lemma>, Stop> {
        let (mut completed, mut procedures) = (Vec::new(), Vec::<(Arc<dyn Procedure>, Vec<Node>)>::new());
        for id in terms.theories() {
            match terms.theory(id).ground() {
                Ground::Procedure(procedure) => {
                    if terms
                        .theory(id)
                        .symbols()
                        .iter()
                        .any(|&own| self.data.is_finite(&terms.signature, terms.signature.symbol(own).result))
                    {
                        *doubt = Some("a procedure is for infinite models, and its sort is finite");
                    }
                    procedures.push((procedure, self.ports(terms, &[id])));
                }
                Ground::Arithmetic(_) if self.meanings.products.is_empty() => {}
                Ground::Bits(_) => {}
                _ => completed.push(id),
            }
        }
        if !procedures.is_empty() || self.component.is_some() {
            let can_collapse = completed.iter().any(|&id| matches!(terms.theory(id).ground(), Ground::Boolean(_)));
            *doubt = doubt.or(can_collapse.then_some("a Boolean ring can leave a sort with one value"));
        }
        if !completed.is_empty() {
            procedures.push((
                Arc::new(Completion { data: self.data.clone(), effort: self.axioms.effort() }),
                self.ports(terms, &completed),
            ));
        }
        for (procedure, ports) in procedures {
            let lemmas = self.consult(terms, &*procedure, ports, doubt)?;
            if !lemmas.is_empty() {
                return Ok(lemmas);
            }
        }
        let Some(procedure) = self.component.as_ref().map(|own| own.0.procedure.clone()) else { return Ok(Vec::new()) };
        let ports = self.component_ports(terms);
        let known = Set::from_iter(ports.iter().map(|&port| self.graph[port].term));
        let mut lemmas = self.consult(terms, &*procedure, ports, doubt)?;
        let mentioned = lemmas.iter().flatten().flat_map(|part| match *part {
            Part::Term(term) => vec![term],
            Part::Equation(left, right, true) => vec![left, right],
            _ => Vec::new(),
        });
        let new = BTreeSet::from_iter(mentioned.filter(|own| !known.contains(own)));
        lemmas.extend(new.iter().map(|&own| vec![Part::Term(own)]));
        self.component.iter_mut().for_each(|own| own.0.parts.extend(&new));
        Ok(lemmas)
    }

    fn consult(
        &mut self,
        terms: &mut Terms,
        procedure: &dyn Procedure,
        mut ports: Vec<Node>,
        doubt: &mut Option<&'static str>,
    ) -> Result<Vec<Lemma>, Stop> {
        let (mut leaders, mut links, mut shared) = (Map::default(), Vec::new(), Vec::new());
        ports.sort_unstable();
        ports.dedup();
        for port in ports {
            match *leaders.entry(self.graph.root(port)).or_insert(port) {
                leader if leader == port => shared.push(self.graph[port].term),
                leader => links.push((port, leader)),
            }
        }
        let equations = Vec::from_iter(links.iter().map(|&(a, b)| (self.graph[a].term, self.graph[b].term)));
        let tracer = terms.tracer.take();
        let finding = procedure.decide(terms, &equations, &shared);
        terms.tracer = tracer;
        let mut lemmas = Vec::new();
        match finding? {
            Finding::Satisfiable => {}
            Finding::Unknown(why) => *doubt = Some(why),
            Finding::Needs(parts) => lemmas.extend(parts.into_iter().map(|part| vec![Part::Term(part)])),
            Finding::Entails(consequences) => {
                for Consequence { premises, cases } in consequences {
                    terms.trace("Exchange", |terms| {
                        Vec::from_iter(cases.iter().map(|own| terms.equation(own.0, own.1))).join(" or ")
                    });
                    let equalities = self
                        .unless_equal(premises.iter().filter_map(|&position| links.get(position).copied()).collect());
                    let axiom = |position: &usize| {
                        Some(Part::Literal(!self.component.as_ref()?.1[position.checked_sub(links.len())?]))
                    };
                    let cases = cases.into_iter().map(|(left, right)| Part::Equation(left, right, true));
                    lemmas.push(cases.chain(equalities).chain(premises.iter().filter_map(axiom)).collect());
                }
            }
        }
        Ok(lemmas)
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
        own.chain(self.term_nodes().filter(|own| sorts.contains(&terms.sort(own.1))).map(|own| own.0)).collect()
    }
}
