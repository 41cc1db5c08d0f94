//! The search, the rounds of lemmas after it, and cores.

use std::sync::Arc;

use eqkit_arith::Rational;
use eqkit_arith::simplex::Variable;
use eqkit_decide::DataTypes;
use eqkit_sat::{Circuit, Literal, Theory};
use eqkit_term::{Builtin, Map, Set, Sort, Stop, Symbol, Term};
use eqkit_theory::Terms;

use crate::arithmetic::Arithmetic;
use crate::axioms::Axioms;
use crate::graph::{Graph, Label, Node};
use crate::values::Filling;
use crate::{Component, Model};

/// Whether the formulas have a model.
pub enum Outcome {
    /// They have this one.
    Satisfiable(Box<Model>),
    /// Those with these numbers have none.
    Unsatisfiable(Vec<usize>),
    /// The procedures cannot tell, for this reason.
    Unknown(&'static str),
}

/// A part of a lemma, whose terms may be new.
#[derive(Clone, Copy)]
pub(crate) enum Part {
    Literal(Literal),
    /// With whether it is to hold.
    Equation(Term, Term, bool),
    Formula(Term),
    /// It holds, and makes the term a node.
    Term(Term),
}

/// A disjunction. Its first part is tried first.
pub(crate) type Lemma = Vec<Part>;

/// Has an equation decided, as `holds` says if nothing speaks against that.
pub(crate) fn split(left: Term, right: Term, holds: bool) -> Lemma {
    vec![Part::Equation(left, right, holds), Part::Equation(left, right, !holds)]
}

/// What the terms so far stand for.
#[derive(Clone, Default)]
pub(crate) struct Meanings {
    /// Every term that is encoded, with its literal if it has the sort `Bool`.
    pub literals: Map<Term, Option<Literal>>,
    pub nodes: Map<Term, Node>,
    pub variables: Map<Term, Variable>,
    pub bits: Map<Term, Vec<Literal>>,
    /// By the sides, and by whether the equation is a node.
    pub equations: Map<(Term, Term, bool), Literal>,
    /// How many parents a term has.
    pub uses: Map<Term, u32>,
    /// Terms whose axioms are still to be added.
    pub waiting: Vec<Term>,
    pub products: Vec<Term>,
    pub constant_arrays: Vec<Term>,
    /// The sorts of numbers and bit-vectors whose equations the graph must hear of.
    pub shared_sorts: Set<Sort>,
}

/// An incremental decision procedure. A clone keeps what was learned, and so serves as a scope.
/// After a [`Stop`] it must be dropped.
#[derive(Clone)]
pub struct Solver {
    pub(crate) circuit: Circuit,
    pub(crate) graph: Graph,
    pub(crate) arithmetic: Arithmetic,
    pub(crate) meanings: Meanings,
    pub(crate) axioms: Axioms,
    /// With the selectors of its axioms.
    pub(crate) component: Option<(Component, Vec<Literal>)>,
    pub(crate) data: Arc<DataTypes>,
    theory_count: usize,
    /// `false` and `true`.
    pub(crate) truth: [Term; 2],
    /// By variable of the simplex, in the present candidate for a model.
    pub(crate) numbers: Vec<Rational>,
    /// How many values for factors were tried.
    pub(crate) guesses: usize,
    pub(crate) filling: Filling,
    /// The ground formulas, and the numbers of all formulas, with the literals that switch them on.
    formulas: Vec<(Term, Literal)>,
    selectors: Vec<(Option<usize>, Literal)>,
}

/// Numbers and bit-vectors do not count, since they come with new sorts.
fn declared_theories(terms: &Terms) -> usize {
    terms.theories().filter(|&id| !terms.theory(id).ground().has_own_sorts()).count()
}

struct Search<'a> {
    terms: &'a mut Terms,
    graph: &'a mut Graph,
    arithmetic: &'a mut Arithmetic,
}

impl Theory for Search<'_> {
    type Error = Stop;

    fn tick(&mut self, work: usize) -> Result<(), Stop> {
        self.terms.tick(work + std::mem::take(&mut self.graph.work))
    }

    fn open_level(&mut self) {
        self.graph.open_level();
        self.arithmetic.open_level();
    }

    fn backtrack(&mut self, level: usize) {
        self.graph.backtrack(level);
        self.arithmetic.backtrack(level);
    }

    fn propagate(&mut self, new: &[Literal], implied: &mut Vec<Literal>) -> Result<Option<Vec<Literal>>, Stop> {
        new.iter().for_each(|&literal| self.graph.assert(literal));
        let conflict = self
            .graph
            .close(self.terms, implied)?
            .or_else(|| new.iter().find_map(|&literal| self.arithmetic.assert(literal)));
        if conflict.is_some() { Ok(conflict) } else { self.arithmetic.simplex.check(|work| self.terms.tick(work)) }
    }

    fn explain(&mut self, literal: Literal, premises: &mut Vec<Literal>) {
        self.graph.explain_literal(literal, premises);
    }

    fn phase(&self, saved: Literal) -> Literal {
        self.arithmetic.phase(saved)
    }
}

impl Solver {
    /// Why there is no answer if a model [bounds a sort](Model::bounds_a_sort), and laws that it has not checked remain.
    pub const BOUNDED_SORT: &str = "constant arrays bound the size of a sort, which other laws may not allow";

    /// A solver without formulas. The signature must have the sort `Bool`.
    pub fn new(terms: &mut Terms, data: Arc<DataTypes>) -> Self {
        let truth =
            terms.signature.truth_values().expect("the sort Bool is there").map(|value| terms.bank.apply(value, &[]));
        let (graph, arithmetic, meanings, axioms, component, numbers, guesses, formulas, selectors) =
            Default::default();
        let mut solver = Self {
            circuit: Circuit::new(0),
            graph,
            arithmetic,
            meanings,
            axioms,
            component,
            data,
            theory_count: declared_theories(terms),
            truth,
            numbers,
            guesses,
            filling: Filling::default(),
            formulas,
            selectors,
        };
        for (value, term) in [false, true].into_iter().zip(truth) {
            solver.meanings.literals.insert(term, Some(value.into()));
            solver
                .meanings
                .nodes
                .insert(term, solver.graph.add(term, Label::Unique(term.to_word()), Default::default(), None, true));
        }
        solver
    }

    /// Whether it knows these theories and data types. A new theory can give a meaning to a constant that it has read.
    pub fn is_for(&self, terms: &Terms, data: &Arc<DataTypes>) -> bool {
        self.theory_count == declared_theories(terms) && Arc::ptr_eq(&self.data, data)
    }

    /// How many conflicts it has had.
    pub fn conflicts(&self) -> u64 {
        self.circuit.solver.conflicts()
    }

    pub(crate) fn builtin(&self, terms: &mut Terms, builtin: Builtin, sort: Sort) -> Symbol {
        let truth = terms.sort(self.truth[0]);
        builtin.symbol(&mut terms.bank.signature, sort, truth)
    }

    /// The nodes that are no equations.
    pub(crate) fn term_nodes(&self) -> impl Iterator<Item = (Node, Term)> {
        self.graph
            .nodes()
            .filter(|&node| self.graph[node].label != Label::Equation)
            .map(|node| (node, self.graph[node].term))
    }

    fn restart(&mut self) {
        self.circuit.solver.restart();
        self.graph.backtrack(0);
        self.arithmetic.backtrack(0);
    }

    pub(crate) fn selector(&mut self, number: Option<usize>, is_tracked: bool) -> Literal {
        let selector = if is_tracked { self.circuit.solver.variable() } else { Literal::TRUE };
        self.selectors.push((number, selector));
        selector
    }

    /// Adds formulas for all values of their variables. Each has its number for cores, if any, and whether a core may leave it out.
    pub fn assume(&mut self, terms: &mut Terms, formulas: &[(Term, Option<usize>, bool)]) -> Result<(), Stop> {
        self.restart();
        self.survey(terms, formulas.iter().map(|formula| formula.0))?;
        for &(formula, number, is_tracked) in formulas {
            let selector = self.selector(number, is_tracked);
            if terms.is_ground(formula) {
                self.add_ground(terms, formula, selector)?;
            } else if let Some(instances) = self.all_instances(terms, formula)? {
                self.survey(terms, instances.iter().copied())?;
                instances.into_iter().try_for_each(|instance| self.add_ground(terms, instance, selector))?;
            } else {
                self.add_axiom(terms, formula, selector)?;
            }
        }
        self.add_waiting(terms)
    }

    fn add_ground(&mut self, terms: &mut Terms, formula: Term, selector: Literal) -> Result<(), Stop> {
        self.formulas.push((formula, selector));
        self.assert(terms, formula, selector)
    }

    /// Whether the formulas have a model. With axioms it need not end.
    pub fn check(&mut self, terms: &mut Terms) -> Result<Outcome, Stop> {
        self.check_with(
            terms,
            Vec::from_iter(self.selectors.iter().map(|own| own.1).filter(|&own| own != Literal::TRUE)),
        )
    }

    fn check_with(&mut self, terms: &mut Terms, assumptions: Vec<Literal>) -> Result<Outcome, Stop> {
        self.restart();
        self.guesses = 0;
        let mut is_spread = false;
        loop {
            terms.budget.admit(self.circuit.solver.bytes())?;
            let Self { circuit, graph, arithmetic, .. } = self;
            if !circuit.solver.search(&mut Search { terms, graph, arithmetic }, &assumptions)? {
                let core = Set::from_iter(circuit.solver.core().iter().copied().chain([Literal::TRUE]));
                return Ok(Outcome::Unsatisfiable(
                    self.selectors.iter().filter(|own| core.contains(&own.1)).filter_map(|own| own.0).collect(),
                ));
            }
            let Some(numbers) = arithmetic.solution(terms, &mut circuit.solver)? else { continue };
            self.numbers = numbers;
            if !std::mem::replace(&mut is_spread, true)
                && self.meanings.products.is_empty()
                && self.avoid_coincidences(terms)?
            {
                continue;
            }
            is_spread = false;
            let (lemmas, doubt) = self.objections(terms)?;
            if lemmas.is_empty() {
                return doubt.map_or_else(|| self.checked_model(terms), |why| Ok(Outcome::Unknown(why)));
            }
            self.restart();
            lemmas.iter().try_for_each(|lemma| self.add_lemma(terms, lemma))?;
            self.add_waiting(terms)?;
        }
    }

    /// Lemmas against the candidate for a model. If there are none, why it may still be no model.
    fn objections(&mut self, terms: &mut Terms) -> Result<(Vec<Lemma>, Option<&'static str>), Stop> {
        terms.tick(4 * self.meanings.nodes.len())?;
        for theory in [Self::data_lemmas, Self::disagreements, Self::array_lemmas, Self::coincidences] {
            let lemmas = theory(self, terms)?;
            if !lemmas.is_empty() {
                return Ok((lemmas, None));
            }
        }
        let mut doubt = None;
        for theory in [Self::exchange, Self::product_lemmas, Self::instances] {
            let lemmas = theory(self, terms, &mut doubt)?;
            if !lemmas.is_empty() {
                return Ok((lemmas, None));
            }
        }
        Ok((Vec::new(), doubt))
    }

    pub(crate) fn add_lemma(&mut self, terms: &mut Terms, lemma: &[Part]) -> Result<(), Stop> {
        let mut clause = Vec::new();
        for &part in lemma {
            clause.push(match part {
                Part::Literal(literal) => literal,
                Part::Equation(left, right, holds) => self.equation(terms, [left, right], true)?.signed(holds),
                Part::Formula(formula) => self.literal(terms, formula)?,
                Part::Term(term) => self.encode(terms, term).map(|()| self.node(terms, term)).map(|_| Literal::TRUE)?,
            });
        }
        clause.first().into_iter().for_each(|&first| self.circuit.solver.prefer(first));
        self.circuit.solver.add(&clause);
        Ok(())
    }

    /// That these pairs of nodes are not all equal for the present reasons.
    pub(crate) fn unless_equal(&mut self, pairs: Vec<(Node, Node)>) -> impl Iterator<Item = Part> + use<> {
        let mut premises = Vec::new();
        self.graph.explain(pairs, &mut premises);
        premises.into_iter().map(|premise| Part::Literal(!premise))
    }

    /// Drops what it can from a core, with this much work for each test. Returns whether all that is left is needed.
    pub fn shrink(&mut self, terms: &mut Terms, core: &mut Vec<usize>, work: u64) -> bool {
        let (selectors, mut is_certain) =
            (Map::from_iter(self.selectors.iter().filter_map(|own| Some((own.0?, own.1)))), true);
        let start = terms.budget.work();
        if self.component.is_some() {
            return false;
        }
        let mut kept = Set::from_iter(core.iter().copied());
        for number in core.clone().into_iter().rev() {
            if selectors[&number] == Literal::TRUE || terms.budget.work() - start > 20 * work {
                is_certain = false;
            } else if kept.contains(&number) {
                // The others are switched off, so that their axioms are not instantiated.
                let switch = |own: &(Option<usize>, Literal)| {
                    own.1.signed(own.0.is_none_or(|own| own != number && kept.contains(&own)))
                };
                let assumptions = self.selectors.iter().filter(|own| own.1 != Literal::TRUE).map(switch).collect();
                let test = |terms: &mut Terms| {
                    terms.tick(self.selectors.len() / 64)?;
                    self.check_with(terms, assumptions)
                };
                match terms.within(work, test) {
                    Ok(Some(Outcome::Unsatisfiable(smaller))) => {
                        kept = smaller.into_iter().filter(|own| *own != number && kept.contains(own)).collect();
                        core.retain(|own| kept.contains(own));
                    }
                    Ok(Some(outcome)) => is_certain &= matches!(outcome, Outcome::Satisfiable(_)),
                    _ => return false,
                }
            }
        }
        is_certain
    }

    /// "Satisfiable" rests on an evaluation of the formulas, and not on the search.
    fn checked_model(&self, terms: &mut Terms) -> Result<Outcome, Stop> {
        let formulas =
            Vec::from_iter(self.formulas.iter().filter(|own| self.circuit.solver.holds(own.1)).map(|own| own.0));
        let mut model = self.interpretation(terms)?;
        if model.bounds_a_sort() && (self.component.is_some() || self.theory_count > 0) {
            return Ok(Outcome::Unknown(Self::BOUNDED_SORT));
        }
        let holds = model.evaluate_all(terms, &formulas)?.iter().all(|&value| value == self.truth[1]);
        Ok(if holds {
            Outcome::Satisfiable(model.into())
        } else {
            Outcome::Unknown("the model that was found fails its check")
        })
    }
}
