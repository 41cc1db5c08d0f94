//! Axioms as a procedure: they are saturated with the flat literals of an arrangement.
//!
//! A set that is saturated, and has no variable-active clause, has models of every infinite size. Its equations between
//! successors of shared constants are a basis of its consequences for arithmetic. Any other ground term of shared symbols
//! is handed back and returns as a shared term, so that only the other theory computes with it.

use eqkit_decide::DataTypes;
use eqkit_term::{Map, Stop, Symbol, Term};
use eqkit_theory::{Consequence, Finding, Procedure, Terms};
use fastrand::Rng;

use super::calculus::Calculus;
use super::clause::Literal;
use super::prover::Prover;
use super::schematic::{self, Plan, Report};
use super::translate::{Refusal, Translation, constant};
use crate::order::{Family, Order};

/// How many precedences are tried, and the work after which one is broken off in the middle of a clause.
const PRECEDENCES: u64 = 4;
const ATTEMPT: u64 = 2 * schematic::MOST_WORK;

/// A theory that is given by formulas with variables.
pub struct Axiomatized {
    translation: Translation,
    plan: Plan,
    /// What is known of it.
    pub report: Report,
}

/// How far the search for a way to saturate has come. It has symbols but no terms, so it serves again for the same
/// axioms over the same signature, whatever has become of the bank.
#[derive(Default)]
pub struct PlanSearch {
    tried: usize,
    best: Option<(Plan, Report)>,
}

impl Axiomatized {
    /// Looks for a way to saturate that always ends. It goes on from where `search` has stopped.
    pub fn new(
        session: &mut Terms,
        data: &DataTypes,
        axioms: &[Term],
        search: &mut PlanSearch,
    ) -> Result<Result<Self, Refusal>, Stop> {
        let translation = match Translation::of(session, data, axioms, true)? {
            Ok(translation) => translation,
            Err(refusal) => return Ok(Err(refusal)),
        };
        let mut terms = translation.terms.clone();
        terms.tracer = None;
        let roots = translation.clauses.iter().flat_map(|own| &own.0).filter_map(|own| terms.head(own.equation.left));
        let last_defined = Map::from_iter(roots.zip(0usize..));
        let faults = |report: &Report| {
            [&report.endless, &report.variable_active, &report.constrains_shared].map(Option::is_some)
        };
        for (seed, selects) in (0..PRECEDENCES).flat_map(|seed| [(seed, false), (seed, true)]).skip(search.tried) {
            if search.best.as_ref().is_some_and(|best| faults(&best.1) == [false; 3]) {
                break;
            }
            let mut symbols = translation.symbols.clone();
            match seed {
                0 => symbols.sort_by_key(|own| last_defined.get(own).copied()),
                _ => Rng::with_seed(seed).shuffle(&mut symbols),
            }
            let plan = Plan { precedence: translation.shared.symbols().chain(symbols).collect(), selects };
            let report = terms.within(ATTEMPT, |terms| schematic::saturate(terms, &translation, &plan));
            session.budget = terms.budget.clone();
            let report = report?
                .unwrap_or_else(|| Report { endless: Some("the number of its clauses".into()), ..Report::default() });
            search.best = search.best.take().filter(|old| faults(&old.1) <= faults(&report)).or(Some((plan, report)));
            search.tried += 1;
        }
        let (plan, report) = search.best.clone().expect("a plan was tried");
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
            let meaning = match (self.theory.shared.root_of(terms, term), terms.head(term)) {
                (Some(shared), _) => shared.apply(session, arguments)?,
                (_, Some(symbol)) if !arguments.is_empty() => session.apply(symbol, &arguments)?,
                _ => self.meanings[&term],
            };
            known.insert(term, meaning);
            all.push(meaning);
        }
        Ok(all)
    }

    fn meaning(&self, session: &mut Terms, terms: &Terms, root: Term) -> Result<Term, Stop> {
        Ok(*self.meanings(session, terms, root)?.last().expect("a term is its own subterm"))
    }

    /// What a derived clause says in the session: its case holds, or two shared terms that it took to differ are equal.
    fn consequence(&self, id: usize, case: Option<(Term, Term)>) -> Consequence {
        let proof = self.prover.ancestors(id);
        let differences = proof.iter().filter_map(|id| self.prover.differences.get(id));
        let cases =
            case.into_iter().chain(differences.map(|own| (self.meanings[&own.left], self.meanings[&own.right])));
        let premises = proof.iter().filter_map(|id| self.premises.get(id)).flatten().copied().collect();
        Consequence { premises, cases: cases.collect() }
    }

    fn decide(&mut self, session: &mut Terms, terms: &mut Terms) -> Result<Finding, Stop> {
        loop {
            if let Some(empty) = self.prover.run(terms)? {
                return Ok(Finding::Entails(vec![self.consequence(empty, None)]));
            }
            let mut news = Vec::new();
            for (id, equation) in std::mem::take(&mut self.prover.basis) {
                let (left, right) =
                    (self.meaning(session, terms, equation.left)?, self.meaning(session, terms, equation.right)?);
                let class = |side| self.constants.get(&side).map(|own| own.0);
                if left != right && (class(left).is_none() || class(left) != class(right)) {
                    news.push(self.consequence(id, Some((left, right))));
                }
            }
            if !news.is_empty() {
                return Ok(Finding::Entails(news));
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
        } else if self.theory.constraint_on_shared().is_some()
            || self.theory.shared.symbols().any(|own| calculus.open_at(terms, own).is_some())
        {
            Finding::Unknown("the axioms do more with sums or constructors than to define functions")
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
        (prover.distinct, prover.interpreted) = (own.into_iter().collect(), theory.shared.symbols().collect());
        if theory.constraint_on_shared().is_none() {
            prover
                .successors
                .symbols
                .extend(theory.shared.0.iter().filter(|own| own.is_successor()).map(|own| own.symbol));
        }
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
