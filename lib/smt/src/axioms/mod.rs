//! Formulas with variables. Their instances come from matching triggers, and from an enumeration that keeps the search fair.

mod boundaries;
mod definitions;
mod known;
mod matching;
pub(crate) mod refinement;
mod triggers;

use eqkit_sat::Literal;
use eqkit_term::{Map, Name, Notation, Set, Sort, Stop, Substitution, SymbolInfo, Term};
use eqkit_theory::Terms;

use self::matching::Classes;
use crate::graph::Node;
use crate::sizes::fixed_size;
use crate::solver::{Lemma, Part};
use crate::{Model, Solver};

#[derive(Clone)]
struct Axiom {
    formula: Term,
    selector: Literal,
    variables: Vec<Term>,
    /// Each a list of patterns. A variable that one lacks takes every known term.
    triggers: Vec<Vec<Term>>,
}

#[derive(Clone, Default)]
pub(crate) struct Axioms {
    all: Vec<Axiom>,
    instances: Set<Term>,
    /// Each round looks further, since the matchers modulo AC and equations can be infinitely many.
    round: usize,
    /// How many nodes there were before each round.
    sizes: Vec<usize>,
}

impl Axioms {
    fn generation(&self, node: Node) -> usize {
        self.sizes.partition_point(|&size| size <= node.index())
    }

    /// The steps that completion gets before the next instances. With axioms, its end would prove nothing.
    pub fn effort(&self) -> u64 {
        if self.all.is_empty() { u64::MAX } else { (self.round * self.round) as u64 }
    }
}

/// After this many rounds in a row with nothing new, the search gives up.
const IDLE_ROUNDS: usize = 6;
/// An axiom with at most this many instances is replaced by them.
const FEW_INSTANCES: u64 = 4096;

/// A constant that no formula has yet.
fn new_constant(terms: &mut Terms, sort: Sort) -> Term {
    let info = SymbolInfo::new(Name::new("any", "any"), Vec::new(), sort, Notation::Call);
    let symbol = terms.bank.signature.add_symbol(info);
    terms.bank.apply(symbol, &[])
}

impl Solver {
    /// Gives the greatest ground subterms of an axiom their nodes, and shares the sorts of the others.
    fn add_ground_parts(&mut self, terms: &mut Terms, axiom: Term) -> Result<(), Stop> {
        let open = terms.subterms([axiom], |term| !terms.is_ground(term));
        let mut parts = Vec::from_iter(open.iter().flat_map(|&term| terms.arguments(term)).copied());
        parts.retain(|&part| terms.is_ground(part));
        for part in parts {
            self.encode(terms, part)?;
            self.node(terms, part);
        }
        self.meanings.shared_sorts.extend(open.iter().map(|&term| terms.sort(term)));
        Ok(())
    }

    /// The instances of an axiom by all values of its variables, if they are few.
    pub(crate) fn all_instances(&self, terms: &mut Terms, axiom: Term) -> Result<Option<Vec<Term>>, Stop> {
        let variables = terms.variables([axiom]);
        let count = variables.iter().try_fold(1u64, |count, &variable| {
            count.checked_mul(fixed_size(&terms.signature, &self.data, terms.sort(variable))?)
        });
        if count.is_none_or(|count| count > FEW_INSTANCES) {
            return Ok(None);
        }
        let model = Model::new(self.data.clone(), self.truth);
        let mut instances = vec![axiom];
        for variable in variables {
            let values = model.values_of(terms, terms.sort(variable))?;
            for formula in std::mem::take(&mut instances) {
                for &value in &values {
                    instances.push(terms.substitute(formula, &Substitution::from_iter([(variable, value)]))?);
                }
            }
        }
        Ok(Some(instances))
    }

    pub(crate) fn add_axiom(&mut self, terms: &mut Terms, formula: Term, selector: Literal) -> Result<(), Stop> {
        let variables = terms.variables([formula]);
        self.add_ground_parts(terms, formula)?;
        self.axioms.all.push(Axiom {
            formula,
            selector,
            triggers: triggers::of(terms, formula, &variables)?,
            variables,
        });
        Ok(())
    }

    pub(crate) fn instances(
        &mut self,
        terms: &mut Terms,
        doubt: &mut Option<&'static str>,
    ) -> Result<Vec<Lemma>, Stop> {
        let active =
            Vec::from_iter(self.axioms.all.iter().filter(|axiom| self.circuit.solver.holds(axiom.selector)).cloned());
        if active.is_empty() {
            return Ok(Vec::new());
        }
        *doubt = Some("the instances of the axioms that were tried have a model");
        let mut lemmas = Vec::new();
        for idle in 0..IDLE_ROUNDS {
            self.axioms.round += 1;
            self.axioms.sizes.push(self.graph.nodes().count());
            let (round, mut instances) = (self.axioms.round, std::mem::take(&mut self.axioms.instances));
            let mut classes = Classes::new(self, terms, 1 + round / 4 + idle)?;
            for axiom in &active {
                let blind = (idle > 0 || round.is_multiple_of(4)).then(Vec::new);
                for trigger in axiom.triggers.iter().chain(&blind) {
                    let (mut matchers, end) =
                        (Vec::new(), lemmas.len() + round * if trigger.is_empty() { 4 } else { 40 });
                    terms.within(20_000 * round as u64, |terms| {
                        classes.matchers(terms, trigger, &axiom.variables, &mut matchers)
                    })?;
                    matchers.sort_by_key(|matcher| matcher.0);
                    for (_, values) in matchers {
                        if lemmas.len() == end {
                            break;
                        }
                        let instance = terms.substitute(
                            axiom.formula,
                            &Substitution::from_iter(axiom.variables.iter().copied().zip(values)),
                        )?;
                        // One that holds in the candidate can wait.
                        if classes.leader(terms, instance)? != self.truth[1] && instances.insert(instance) {
                            terms.trace("Instance", |terms| terms.display(instance).to_string());
                            lemmas.push(vec![Part::Formula(instance), Part::Literal(!axiom.selector)]);
                        }
                    }
                }
            }
            self.axioms.instances = instances;
            if !lemmas.is_empty() {
                break;
            }
        }
        Ok(lemmas)
    }

    /// By sort, the terms of arithmetic and the other terms that have no node.
    fn unplaced(&self, terms: &Terms) -> Map<Sort, Vec<Term>> {
        let mut all = Vec::from_iter(
            self.meanings
                .literals
                .iter()
                .filter(|own| own.1.is_none() && !self.meanings.nodes.contains_key(own.0))
                .map(|own| *own.0),
        );
        all.sort_unstable();
        let mut by_sort = Map::<Sort, Vec<Term>>::default();
        all.into_iter().for_each(|term| by_sort.entry(terms.sort(term)).or_default().push(term));
        by_sort
    }
}
