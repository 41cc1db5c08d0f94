//! Axioms as a procedure: they are saturated with the flat literals of an arrangement.
//!
//! A set that is saturated, and has no variable-active clause, has models of every infinite size. With arithmetic, each
//! ground sum that saturation comes to is handed back and returns as a shared term, so only arithmetic computes with it.

use eqkit_decide::DataTypes;
use eqkit_term::{Map, Stop, Symbol, Term};
use eqkit_theory::{Consequence, Finding, Module, Procedure, Terms};
use fastrand::Rng;

use super::calculus::Calculus;
use super::clause::{self, Clause, Literal};
use super::prover::Prover;
use super::schematic::{self, Plan, Report};
use super::translate::{Refusal, Translation, constant};
use crate::order::{Family, Order};

/// How many precedences are tried, and the work for each.
const PRECEDENCES: u64 = 4;
const ATTEMPT: u64 = 400_000;

/// A theory that is given by formulas with variables.
pub struct Axiomatized {
    translation: Translation,
    plan: Plan,
    /// What is known of it.
    pub report: Report,
}

impl Translation {
    /// A clause that does more with the values of a function into numbers than to say what they are. Without one, a
    /// model stays one when the values that saturation leaves open become numbers.
    pub(super) fn number_constrained(&self) -> Option<&Clause> {
        let terms = &self.terms;
        let is_open =
            |&term: &Term| !terms.arguments(term).is_empty() && self.sums.iter().any(|sum| sum.0.0 == terms.sort(term));
        let is_sum = |term: Term| self.sums.iter().any(|sum| terms.head(term) == Some(sum.1));
        self.clauses.iter().map(|own| &own.0).find(|clause| {
            let others = terms.subterms(clause::sides(clause), |_| true).into_iter().filter(|&own| !is_sum(own));
            others.flat_map(|own| terms.arguments(own)).any(is_open)
                || clause.iter().any(|own| !own.holds && own.equation.sides().iter().any(is_open))
        })
    }
}

impl Axiomatized {
    /// Looks for a way to saturate that always ends.
    pub fn new(session: &mut Terms, data: &DataTypes, axioms: &[Term]) -> Result<Result<Self, Refusal>, Stop> {
        let translation = match Translation::of(session, data, axioms, true)? {
            Ok(translation) => translation,
            Err(refusal) => return Ok(Err(refusal)),
        };
        let (mut terms, mut best) = (translation.terms.clone(), None);
        terms.tracer = None;
        let defined = Vec::from_iter(
            translation.clauses.iter().flat_map(|own| &own.0).filter_map(|own| terms.head(own.equation.left)),
        );
        let faults =
            |report: &Report| [&report.endless, &report.variable_active, &report.arithmetical].map(Option::is_some);
        for (seed, selects) in (0..PRECEDENCES).flat_map(|seed| [(seed, false), (seed, true)]) {
            let mut symbols = translation.symbols.clone();
            match seed {
                0 => symbols.sort_by_key(|own| defined.iter().rposition(|other| other == own)),
                _ => Rng::with_seed(seed).shuffle(&mut symbols),
            }
            let plan = Plan { precedence: translation.sums.iter().map(|sum| sum.1).chain(symbols).collect(), selects };
            let report = terms.within(ATTEMPT, |terms| schematic::saturate(terms, &translation, &plan));
            session.budget = terms.budget.clone();
            let report = report?
                .unwrap_or_else(|| Report { endless: Some("the number of its clauses".into()), ..Report::default() });
            best = best.filter(|old: &(Plan, Report)| faults(&old.1) <= faults(&report)).or(Some((plan, report)));
            if best.as_ref().is_some_and(|best| faults(&best.1) == [false; 3]) {
                break;
            }
        }
        let (plan, report) = best.expect("a plan was tried");
        Ok(Ok(Self { translation, plan, report }))
    }

    /// The symbols that it interprets.
    pub fn symbols(&self) -> &[Symbol] {
        &self.translation.symbols
    }

    /// The ground terms in the axioms, which must be shared.
    pub fn parts(&self) -> Vec<Term> {
        self.translation.parts.iter().map(|part| part.0).collect()
    }
}

/// One arrangement, in the bank of the axioms.
struct Arrangement<'a> {
    theory: &'a Translation,
    /// By shared term and by each that equals one, the constant of its class and the position of that equation.
    constants: Map<Term, (Term, Option<usize>)>,
    meanings: Map<Term, Term>,
    prover: Prover,
    /// By given clause.
    premises: Map<usize, Vec<usize>>,
}

impl Arrangement<'_> {
    /// Adds that a flat term is the constant of a session's term, by the equations for that and for `others`.
    fn define(&mut self, terms: &Terms, flat: Term, meaning: Term, others: &[Term]) {
        let id = self.prover.assume(terms, vec![Literal::new(flat, self.constants[&meaning].0, true)]);
        self.premises.insert(id, others.iter().chain([&meaning]).filter_map(|own| self.constants[own].1).collect());
    }

    /// The session's terms for the subterms of a ground term, that itself last.
    fn meanings(&self, session: &mut Terms, terms: &Terms, root: Term) -> Result<Vec<Term>, Stop> {
        let (mut known, mut all) = (Map::<Term, Term>::default(), Vec::new());
        for term in terms.subterms([root], |_| true) {
            let arguments = Vec::from_iter(terms.arguments(term).iter().map(|own| known[own]));
            let sum = self.theory.sums.iter().find(|sum| terms.head(term) == Some(sum.1));
            let meaning = match (sum.and_then(|sum| Some((&sum.0, session.arithmetic(sum.0.0)?))), terms.head(term)) {
                (Some(((sort, factors, offset), ring)), _) => {
                    let one = session.bank.number(1.into(), *sort);
                    ring.combine(
                        session,
                        arguments.into_iter().zip(factors.iter().cloned()).chain([(one, offset.clone())]),
                    )?
                }
                (_, Some(symbol)) if !arguments.is_empty() => session.apply(symbol, &arguments)?,
                _ => self.meanings[&term],
            };
            known.insert(term, meaning);
            all.push(meaning);
        }
        Ok(all)
    }

    fn decide(&mut self, session: &mut Terms, terms: &mut Terms) -> Result<Finding, Stop> {
        loop {
            if let Some(empty) = self.prover.run(terms)? {
                let proof = self.prover.ancestors(empty);
                let cases = proof
                    .iter()
                    .filter_map(|id| self.prover.differences.get(id))
                    .map(|own| (self.meanings[&own.left], self.meanings[&own.right]));
                let premises = proof.iter().filter_map(|id| self.premises.get(id)).flatten().copied().collect();
                return Ok(Finding::Entails(vec![Consequence { premises, cases: cases.collect() }]));
            }
            let (mut needed, postponed) = (Vec::new(), std::mem::take(&mut self.prover.postponed));
            if postponed.is_empty() {
                break;
            }
            for (id, sum) in postponed {
                let meanings = self.meanings(session, terms, sum)?;
                needed.extend(meanings.iter().filter(|own| !self.constants.contains_key(*own)));
                if needed.is_empty() && self.prover.named.insert(sum) {
                    self.define(terms, sum, meanings[meanings.len() - 1], &[]);
                }
                self.prover.enqueue(terms, id);
            }
            if !needed.is_empty() {
                return Ok(Finding::Needs(needed));
            }
        }
        let calculus = &self.prover.calculus;
        Ok(if calculus.variable_active().is_some() {
            Finding::Unknown("the axioms can bound the size of a sort")
        } else if self.theory.number_constrained().is_some()
            || self.theory.sums.iter().any(|sum| calculus.open_at(terms, sum.1).is_some())
        {
            Finding::Unknown("the axioms do more with arithmetic than to define functions")
        } else {
            Finding::Satisfiable
        })
    }
}

impl Procedure for Axiomatized {
    fn decide(&self, session: &mut Terms, equations: &[(Term, Term)], shared: &[Term]) -> Result<Finding, Stop> {
        let (theory, mut terms) = (&self.translation, self.translation.terms.clone());
        (terms.budget, terms.tracer) = (session.budget.clone(), None);
        let class = |&term: &Term| constant(&mut terms, "c", session.sort(term));
        let own = Vec::from_iter(shared.iter().map(class));
        let mut constants = Map::from_iter(shared.iter().zip(&own).map(|(&term, &constant)| (term, (constant, None))));
        equations
            .iter()
            .enumerate()
            .for_each(|(position, (term, leader))| _ = constants.insert(*term, (constants[leader].0, Some(position))));
        let leaves = Vec::from_iter(
            own.iter().copied().zip(shared.iter().copied()).chain(theory.parts.iter().map(|part| (part.1, part.0))),
        );
        let precedence =
            leaves.iter().filter_map(|leaf| terms.head(leaf.0)).chain(self.plan.precedence.iter().copied()).collect();
        let mut prover = Prover::new(Calculus::new(Order::new(&terms, Family::Path, precedence), self.plan.selects));
        (prover.distinct, prover.interpreted) =
            (own.into_iter().collect(), theory.sums.iter().map(|sum| sum.1).collect());
        let mut arrangement =
            Arrangement { theory, constants, meanings: leaves.into_iter().collect(), prover, premises: Map::default() };
        theory.parts.iter().for_each(|&(meaning, part)| arrangement.define(&terms, part, meaning, &[]));
        for term in shared.iter().copied().chain(equations.iter().map(|own| own.0)) {
            if let Some(symbol) = session.head(term).filter(|symbol| theory.symbols.contains(symbol)) {
                let flat = terms.apply(
                    symbol,
                    &Vec::from_iter(session.arguments(term).iter().map(|own| arrangement.constants[own].0)),
                )?;
                arrangement.define(&terms, flat, term, session.arguments(term));
            }
        }
        for (clause, position) in &theory.clauses {
            let id = arrangement.prover.assume(&terms, clause.clone());
            arrangement
                .premises
                .insert(id, Vec::from_iter((*position != usize::MAX).then(|| equations.len() + position)));
        }
        let finding = arrangement.decide(session, &mut terms);
        session.budget = terms.budget;
        finding
    }
}
