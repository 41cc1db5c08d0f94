//! Satisfiability and entailment: completion, and then case splits with backjumping.
//!
//! Disjunctions, finite sorts and selectors split exhaustively. For products of unknowns a model is
//! guessed, and where the guesses fail the answer is "unknown".

use std::collections::BTreeSet;
use std::sync::Arc;

use eqkit_term::{Set, SortKind, Stop, Term};
use eqkit_theory::{Bit, Terms};

use crate::classes::Node;
use crate::proof::Recorder;
use crate::reason::{Cause, Reason};
use crate::{Connective, Formula, Solver, Source};

/// How many values for factors are tried in all.
const MOST_GUESSES: usize = 400;
/// It learns nothing from a case, so a search with more is left to one that does.
const MOST_CASES: usize = 1000;
const NO_MODEL: &str = "no model was found for the products of unknowns";
pub(crate) const OUT_OF_STEPS: &str = "the allowance of steps was used up";

/// Whether assumptions have a model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// They have one.
    Satisfiable,
    /// The assumptions with these numbers have none.
    Unsatisfiable(Vec<usize>),
    /// The procedure cannot tell, for this reason.
    Unknown(&'static str),
}

/// A part of a formula, and whether it is to hold.
type Part = (Arc<Formula>, u32, bool);

/// Cases of which one holds.
#[derive(Clone)]
pub(crate) struct Clause {
    cases: Vec<Part>,
    /// `None` if the cases are only guesses.
    reason: Option<Reason>,
}

struct Level {
    clause: Clause,
    /// What the refutations of the cases so far rest on.
    blame: BTreeSet<Source>,
    is_given: bool,
}

fn equations(left: Term, rights: impl IntoIterator<Item = Term>, reason: Option<Reason>) -> Clause {
    let mut cases: Vec<Part> =
        rights.into_iter().map(|right| (Arc::new(Formula::literal(left, right, true)), 0, true)).collect();
    cases.reverse();
    Clause { cases, reason }
}

impl Solver {
    /// Adds an assumption, which cores know by `number`.
    pub fn assume(&mut self, terms: &mut Terms, formula: &Arc<Formula>, number: usize) -> Result<(), Stop> {
        if !formula.terms().all(|term| terms.is_ground(term)) {
            // Its variables count as constants, which gives one instance of it.
            self.status.doubt = Some("assumptions with variables are not instantiated");
        }
        self.assert(terms, (formula.clone(), formula.root(), true), Source::Assumption(number))
    }

    pub(crate) fn assert(
        &mut self,
        terms: &mut Terms,
        (formula, root, holds): Part,
        source: Source,
    ) -> Result<(), Stop> {
        let reason = self.classes.reasons.add(Cause::Source(source), &[]);
        let mut open = vec![(root, holds)];
        while let Some((position, holds)) = open.pop() {
            terms.tick(1)?;
            match (formula.nodes()[position as usize], holds) {
                (Connective::Equal(left, right), _) => self.assert_literal(terms, [left, right], holds, reason)?,
                (Connective::Less(left, right), _) => match compare(terms, left, right)? {
                    Some(is_less) if is_less == holds => {}
                    Some(_) => self.classes.refute(reason, None),
                    None => self.status.doubt = Some("inequalities are not decided"),
                },
                (Connective::Not(inner), _) => open.push((inner, !holds)),
                (Connective::And(a, b), true) | (Connective::Or(a, b), false) => open.extend([(b, holds), (a, holds)]),
                (Connective::And(a, b) | Connective::Or(a, b), _) => {
                    let cases = [b, a].map(|case| (formula.clone(), case, holds)).into();
                    self.clauses.push(Clause { cases, reason: Some(reason) });
                    self.status.needs_search = true;
                }
            }
        }
        Ok(())
    }

    /// Whether the assumptions have a model.
    pub fn check(&mut self, terms: &mut Terms) -> Result<Verdict, Stop> {
        self.search(terms, None)
    }

    /// Whether the assumptions have a model in which the goal is false. Its variables are constants.
    pub fn refute(&mut self, terms: &mut Terms, goal: &Arc<Formula>) -> Result<Verdict, Stop> {
        if let Some(verdict) = goal.as_equation().map(|sides| self.join(terms, sides)).transpose()?.flatten() {
            return Ok(verdict);
        }
        self.push(terms)?;
        let verdict = self.search_without(terms, goal, None);
        self.pop();
        verdict
    }

    pub(crate) fn search_without(
        &mut self,
        terms: &mut Terms,
        goal: &Arc<Formula>,
        recorder: Option<&mut Recorder>,
    ) -> Result<Verdict, Stop> {
        self.assert(terms, (goal.clone(), goal.root(), false), Source::Goal)?;
        self.search(terms, recorder)
    }

    /// Completes until the sides have one form. What it completes stays for later goals.
    fn join(&mut self, terms: &mut Terms, (left, right): (Term, Term)) -> Result<Option<Verdict>, Stop> {
        /// How many tries of an equation on a monomial cost as much as one step of completion.
        const TRIES_PER_STEP: u64 = 800;
        self.propagate(terms)?;
        let (mut effort, mut complete_up_to) = (8u64, 0);
        while self.classes.conflict.is_none() {
            let (terms_before, reasons_before) = (terms.mark(), self.classes.reasons.mark());
            let ([s, t], mut reading) = self.forms(terms, [left, right])?;
            if let (Some(a), Some(b), true) = (self.classes.node(left), self.classes.node(right), s == t) {
                reading.used = vec![self.classes.reasons.equal(a, b)];
            }
            let mut is_equal = (s == t || reading.degree <= complete_up_to).then_some(s == t);
            if let [Some(&s), Some(&t)] = [left, right].map(|side| reading.drafts.get(&side))
                && let Some(engine) = self.engine_of(terms, s).filter(|_| terms.head(s) == terms.head(t))
                && is_equal.is_none()
                && reading.inner_degree <= complete_up_to
            {
                let tries = effort.saturating_mul(TRIES_PER_STEP);
                is_equal = self.with_engine(terms, engine, |engine, context| {
                    engine.connect(context, [s, t], tries, &mut reading.used)
                })?;
            }
            let sources = (is_equal == Some(true)).then(|| self.classes.sources(terms, reading.used)).transpose()?;
            self.classes.reasons.truncate(reasons_before);
            terms.bank.truncate(terms_before);
            if let Some(sources) = sources {
                return Ok(Some(verdict(&sources)));
            }
            if is_equal.is_some() {
                let without_search = reading.status.doubt.map_or(Verdict::Satisfiable, Verdict::Unknown);
                return Ok((!reading.status.needs_search).then_some(without_search));
            }
            if self.steps >= self.allowance {
                return Ok(Some(Verdict::Unknown(OUT_OF_STEPS)));
            }
            for degree in [reading.inner_degree, reading.degree] {
                if degree > complete_up_to && self.complete(terms, degree, effort)? {
                    complete_up_to = degree;
                }
            }
            effort = effort.saturating_mul(2);
        }
        self.check(terms).map(Some)
    }

    pub(crate) fn search(&mut self, terms: &mut Terms, mut recorder: Option<&mut Recorder>) -> Result<Verdict, Stop> {
        let (mut levels, mut guesses, mut cases) = (Vec::<Level>::new(), 0, 0);
        let verdict = 'search: loop {
            if !self.complete(terms, 1, u64::MAX)? {
                break Verdict::Unknown(OUT_OF_STEPS);
            }
            if let Some((reason, author)) = self.classes.conflict {
                let mut blame = self.classes.sources(terms, vec![reason])?;
                recorder.iter_mut().try_for_each(|recorder| recorder.contradiction(self, terms, reason, author))?;
                // Leaves the levels that the conflict does not rest on, and those that have no case left.
                loop {
                    let Some(mut level) = levels.pop() else { break 'search verdict(&blame) };
                    self.pop();
                    let is_to_blame = blame.remove(&Source::Case(levels.len()));
                    let is_closed = !is_to_blame || level.clause.cases.is_empty();
                    recorder.iter_mut().for_each(|recorder| recorder.leave_case(is_to_blame, is_closed));
                    if is_to_blame {
                        level.blame.append(&mut blame);
                        if !is_closed {
                            levels.push(level);
                            break;
                        }
                        blame = level.blame;
                        blame.append(
                            &mut level
                                .clause
                                .reason
                                .map_or(Ok([Source::Guess].into()), |r| self.classes.sources(terms, vec![r]))?,
                        );
                    }
                }
            } else {
                let given = self.clauses.get(self.status.split).cloned();
                let is_given = given.is_some();
                let Some(clause) = given.map_or_else(|| self.split(terms), |clause| Ok(Some(clause)))? else {
                    break self.status.doubt.map_or(Verdict::Satisfiable, Verdict::Unknown);
                };
                recorder.iter_mut().for_each(|recorder| recorder.open_split());
                levels.push(Level { clause, blame: BTreeSet::new(), is_given });
            }
            let depth = levels.len() - 1;
            self.checkpoint(terms)?;
            guesses += usize::from(levels[depth].clause.reason.is_none());
            if guesses > MOST_GUESSES {
                break Verdict::Unknown(NO_MODEL);
            }
            cases += 1;
            if cases > MOST_CASES && recorder.is_none() {
                break Verdict::Unknown("there are too many cases");
            }
            self.status.split += usize::from(levels[depth].is_given);
            let case = levels[depth].clause.cases.pop().expect("an open level has a case");
            terms.trace("Split", |terms| {
                case.0.as_equation().map_or("a disjunction".into(), |(s, t)| terms.equation(s, t))
            });
            self.assert(terms, case, Source::Case(depth))?;
        };
        levels.iter().for_each(|_| _ = self.pop());
        Ok(verdict)
    }

    /// What an engine has bound a class to.
    fn value(&self, engine: usize, node: Node) -> Term {
        let member = self.slots[engine].members.get(&self.classes.find(node)).copied().unwrap_or(node);
        self.slots[engine].engine.value(self.classes.leaf(member))
    }

    /// A split that the theories need before a consistent state is known to have a model.
    fn split(&mut self, terms: &mut Terms) -> Result<Option<Clause>, Stop> {
        if !self.status.needs_search {
            return Ok(None);
        }
        terms.tick(self.classes.nodes().len())?;
        let selected =
            |node| self.data.selected(terms, self.classes.term(node)).and_then(|term| self.classes.node(term));
        let selected: Set<Node> =
            self.classes.nodes().filter_map(selected).map(|node| self.classes.find(node)).collect();
        for node in self.classes.nodes() {
            let term = self.classes.term(node);
            let sort = terms.sort(term);
            let Some(engine) = self.engine_of_sort(terms, sort) else { continue };
            let value = self.value(engine, node);
            if let Some(bits) = terms.bit_vectors().filter(|_| terms.signature.sort_kind(sort) != SortKind::Data) {
                let Some(open) = bits.bits(terms, value).iter().position(|bit| matches!(bit, Bit::Of(..))) else {
                    continue;
                };
                let [bit, zero, one] = [bits.bits(terms, term)[open], Bit::Constant(false), Bit::Constant(true)]
                    .map(|b| bits.build(terms, &[b]));
                return Ok(Some(equations(bit?, [zero?, one?], Some(Reason::TRIVIAL))));
            }
            if terms.is_variable(value)
                && (self.data.is_finite(&terms.signature, sort) || selected.contains(&self.classes.find(node)))
            {
                let cases = self.data.constructors(sort).iter().map(|constructor| constructor.expand(terms, term));
                return Ok(Some(equations(term, cases.collect::<Result<Vec<_>, _>>()?, Some(Reason::TRIVIAL))));
            }
        }
        Ok(self.status.doubt.is_none().then(|| self.guess(terms)).flatten())
    }

    /// Once all factors are numbers, the products are too, and what remains is linear.
    fn guess(&self, terms: &mut Terms) -> Option<Clause> {
        for product in self.classes.nodes().map(|node| self.classes.term(node)) {
            let sort = terms.sort(product);
            let is_product =
                terms.arithmetic(sort).is_some_and(|ring| terms.head(product) == Some(ring.operations()[2]));
            let Some(engine) = self.engine_of(terms, product).filter(|_| is_product) else { continue };
            for factor in terms.arguments(product).to_vec() {
                let node = self.classes.node(factor)?;
                let value = self.value(engine, node);
                if !terms.is_ground(value) {
                    // A value of its own is the most likely to keep the disequations.
                    let values =
                        [i64::from(node.0) + 4, 1, 0, -1, 2, -2, 3, -3].map(|n| terms.bank.number(n.into(), sort));
                    return Some(equations(factor, values, None));
                }
            }
        }
        None
    }
}

/// Whether `left` is below `right`, if their difference is a number.
fn compare(terms: &mut Terms, left: Term, right: Term) -> Result<Option<bool>, Stop> {
    terms.arithmetic(terms.sort(left)).map_or(Ok(None), |arithmetic| arithmetic.is_less(terms, left, right))
}

pub(crate) fn verdict(blame: &BTreeSet<Source>) -> Verdict {
    let number = |source: &Source| if let Source::Assumption(number) = *source { Some(number) } else { None };
    if blame.contains(&Source::Guess) {
        Verdict::Unknown(NO_MODEL)
    } else {
        Verdict::Unsatisfiable(blame.iter().filter_map(number).collect())
    }
}
