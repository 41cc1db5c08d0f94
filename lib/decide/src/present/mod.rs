//! The completed equations as a convergent system that a person can read.
//!
//! The engines' rules are over names. To do without them, each class gets its least term as its
//! representative, and the multisets are completed once more in the order of those terms.

mod named;
mod precedence;
mod ranking;

use eqkit_arith::Ring;
use eqkit_term::{Map, Set, Stop, Term, index};
use eqkit_theory::{Module, Multiset, Terms};

pub use self::precedence::{Precedence, Ranks};
use self::ranking::{Candidate, Ranking, Settled, Way};
use crate::classes::{Classes, Node};
use crate::engine::binomial::Binomials;
use crate::engine::lattice::Lattice;
use crate::engine::{Context, Degree, Engine, Form};
use crate::reason::Reason;
use crate::{Solver, Verdict};

/// Ranking is quadratic in the classes of a linear theory. After this much work, the named system has to do.
const RANKING: u64 = 1 << 24;

/// The outcome of completion.
pub enum System {
    /// Inter-reduced rules over the user's own symbols.
    Plain(Vec<(Term, Term)>),
    /// Rules that need new constants as names of subterms.
    Named(Vec<(Term, Term)>),
    /// The solver has canonical forms, but no rules describe them.
    Unwritten,
    /// There is no model, or only one in which a sort has one value.
    Inconsistent,
    /// There is no system, for this reason.
    Unknown(&'static str),
}

/// Each engine's rules, over the leaves of roots.
type Relations = Vec<Vec<(Term, Term)>>;

/// A second completion, with the monomial of each class that one stands for.
struct Reweighted {
    engine: Binomials,
    expansions: Map<Term, Term>,
}

impl Solver {
    /// Completes the assumed equations. `name` makes a new constant for a term, in case any is needed.
    pub fn system(
        &mut self,
        terms: &mut Terms,
        name: &mut dyn FnMut(&mut Terms, Term) -> Term,
    ) -> Result<System, Stop> {
        self.complete(terms, Degree::MAX, u64::MAX)?;
        if let Verdict::Unsatisfiable(_) = self.check(terms)? {
            return Ok(System::Inconsistent);
        }
        if let Some(doubt) = self.status.doubt.or((!self.clauses.is_empty()).then_some("a disjunction is not a rule")) {
            return Ok(System::Unknown(doubt));
        }
        if self.slots.iter().any(|slot| slot.engine.collapse().is_some()) {
            return Ok(System::Inconsistent);
        }
        let mut relations = Relations::new();
        for engine in 0..self.slots.len() {
            let mut rules = self.with_engine(terms, engine, |engine, context| engine.rules(context))?;
            for side in rules.iter_mut().flat_map(|(left, right)| [left, right]) {
                *side = self.over_roots(terms, *side)?;
            }
            rules.retain(|(left, right)| left != right);
            relations.push(rules);
        }
        let is_opaque =
            self.slots.iter().any(|slot| !slot.members.is_empty() && matches!(slot.engine.form(), Form::Opaque));
        let mut plain = None;
        if !is_opaque {
            // Where a path order has no plain rules, the weights may still have some.
            if self.precedence.as_ref().is_some_and(|precedence| precedence.ranks == Ranks::ByPaths) {
                plain = self.plain_rules(terms, &relations, Ranks::ByPaths)?;
            }
            if plain.is_none() {
                plain = self.plain_rules(terms, &relations, Ranks::ByWeights)?;
            }
        }
        let is_plain = plain.is_some();
        let Some(mut rules) = (if is_plain { plain } else { self.named_rules(terms, &relations, name)? }) else {
            return Ok(System::Unwritten);
        };
        let mut seen = Set::default();
        rules.retain(|&(left, right)| left != right && seen.insert((left, right)));
        rules.sort_by_key(|&(left, _)| terms.size(left));
        Ok(if is_plain { System::Plain(rules) } else { System::Named(rules) })
    }

    fn over_roots(&self, terms: &mut Terms, pure: Term) -> Result<Term, Stop> {
        terms.replace(pure, |terms, part| {
            Classes::named(terms, part).map(|node| self.classes.leaf(self.classes.find(node)))
        })
    }

    /// `None` where theories share classes in a way that no rules without names can express, or are too many to rank.
    fn plain_rules(
        &mut self,
        terms: &mut Terms,
        relations: &Relations,
        ranks: Ranks,
    ) -> Result<Option<Vec<(Term, Term)>>, Stop> {
        let mut candidates = self.candidates(terms, relations)?;
        loop {
            let work = RANKING + 64 * candidates.len() as u64;
            let ranking = terms.within(work, |terms| Ranking::new(self, terms, &candidates, relations, ranks))?;
            let Some(ranking) = ranking.flatten() else { return Ok(None) };
            let (mut completions, mut pure_rules, known) = (Map::default(), Vec::new(), candidates.len());
            for (engine, relations) in relations.iter().enumerate() {
                let Form::Multiset(theory) = self.slots[engine].engine.form() else { continue };
                let by_paths = self.precedence.as_ref().filter(|_| ranks == Ranks::ByPaths);
                let place = by_paths.map(|precedence| precedence.place(theory.symbol));
                let mut context = Context { terms, classes: &mut self.classes, author: engine };
                let mut completion = reweight(&mut context, theory, place, &ranking, relations)?;
                for (left, right) in completion.engine.rules(&mut context)? {
                    // A rule for a class shows a lighter term for it, so the ranking starts again.
                    let lighter = Classes::named(context.terms, left)
                        .map(|class| Candidate { class, way: Way::Monomial(engine, right) });
                    if lighter.is_some_and(|lighter| candidates[..known].contains(&lighter)) {
                        return Ok(None);
                    }
                    candidates.extend(lighter);
                    pure_rules.push((left, right));
                }
                completions.insert(engine, completion);
            }
            if candidates.len() == known {
                return self.write(terms, &ranking, completions, pure_rules);
            }
        }
    }

    fn candidates(&mut self, terms: &mut Terms, relations: &Relations) -> Result<Vec<Candidate>, Stop> {
        let mut candidates = Vec::new();
        for node in self.classes.nodes() {
            let (class, term) = (self.classes.find(node), self.classes.term(node));
            match self.engine_of(terms, term).map(|engine| (engine, self.slots[engine].engine.form())) {
                None | Some((_, Form::Free)) => candidates.push(Candidate { class, way: Way::Node(node) }),
                Some((engine, Form::Multiset(_))) => {
                    let pure = self.pure(terms, engine, term)?;
                    candidates.push(Candidate { class, way: Way::Monomial(engine, self.over_roots(terms, pure)?) });
                }
                Some(_) => {}
            }
        }
        for (engine, rules) in
            relations.iter().enumerate().filter(|entry| matches!(self.slots[entry.0].engine.form(), Form::Multiset(_)))
        {
            for (side, other) in rules.iter().flat_map(|&(left, right)| [(left, right), (right, left)]) {
                candidates.extend(
                    Classes::named(terms, side).map(|class| Candidate { class, way: Way::Monomial(engine, other) }),
                );
            }
        }
        candidates
            .retain(|candidate| !matches!(candidate.way, Way::Monomial(_, monomial) if terms.is_variable(monomial)));
        Ok(candidates)
    }

    fn write(
        &mut self,
        terms: &mut Terms,
        ranking: &Ranking,
        mut completions: Map<usize, Reweighted>,
        mut pure_rules: Vec<(Term, Term)>,
    ) -> Result<Option<Vec<(Term, Term)>>, Stop> {
        let mut lattices: Map<usize, Lattice> = Map::default();
        for span in ranking.spans.iter().filter(|span| !span.relations.is_empty()) {
            let mut lattice = Lattice::new(span.module);
            span.basis.iter().for_each(|&leaf| _ = lattice.atoms.number(leaf));
            let mut context = Context { terms, classes: &mut self.classes, author: span.engine };
            span.relations
                .iter()
                .try_for_each(|&zero| lattice.insert(&mut context, zero, Reason::TRIVIAL).map(drop))?;
            let rules = lattice.rules(terms)?;
            if span.module.ring() != Ring::Integers || rules.iter().any(|rule| terms.is_variable(rule.0)) {
                return Ok(None);
            }
            pure_rules.extend(rules);
            lattices.insert(span.engine, lattice);
        }
        let mut shown: Map<Node, Term> = Map::default();
        for &Settled { class, way, .. } in &ranking.order {
            let pure = match way {
                Way::Node(node) => {
                    shown.insert(class, self.application(terms, node, &shown)?);
                    continue;
                }
                Way::Linear(engine, sum) => {
                    lattices.get_mut(&engine).map_or(Ok(sum), |l| l.remainder(terms, sum, &mut Vec::new()))?
                }
                Way::Monomial(author, _) => {
                    let completion = completions.get_mut(&author).expect("each multiset is completed");
                    let monomial = completion.expansions[&self.classes.leaf(class)];
                    completion.engine.normalize(
                        &mut Context { terms, classes: &mut self.classes, author },
                        monomial,
                        &mut Vec::new(),
                    )?
                }
            };
            shown.insert(class, self.classes.meaning_with(terms, pure, |class| shown[&class])?);
        }
        let mut rules = self.congruence_rules(terms, &shown)?;
        for (left, right) in pure_rules {
            let [left, right] = [left, right].map(|side| self.classes.meaning_with(terms, side, |class| shown[&class]));
            rules.push((left?, right?));
        }
        Ok(Some(rules))
    }

    /// A free application over the terms of its arguments' classes.
    fn application(&self, terms: &mut Terms, node: Node, shown: &Map<Node, Term>) -> Result<Term, Stop> {
        let arguments: Vec<Term> = self.classes.arguments(node).iter().map(|&a| shown[&self.classes.find(a)]).collect();
        let term = self.classes.term(node);
        terms.head(term).map_or(Ok(term), |symbol| terms.apply(symbol, &arguments))
    }

    /// A rule for each free application, but for the laws that all data types have.
    fn congruence_rules(&self, terms: &mut Terms, shown: &Map<Node, Term>) -> Result<Vec<(Term, Term)>, Stop> {
        let mut rules = Vec::new();
        for node in self.classes.nodes() {
            if self.engine_of(terms, self.classes.term(node)).is_some_and(|engine| self.slots[engine].theory.is_some())
            {
                continue;
            }
            let (left, right) = (self.application(terms, node, shown)?, shown[&self.classes.find(node)]);
            let is_expansion =
                matches!(self.data.constructors(terms.sort(right)), [only] if only.expand(terms, right)? == left);
            rules.extend((!self.data.is_projection(terms, left) && !is_expansion).then_some((left, right)));
        }
        Ok(rules)
    }
}

/// Completes an engine's relations again, with each class that a monomial stands for replaced by it.
///
/// In a path order the theory's symbol has a `place`, and a class with a greater symbol is above all sums of smaller ones.
fn reweight(
    context: &mut Context<'_>,
    theory: Multiset,
    place: Option<usize>,
    ranking: &Ranking,
    relations: &[(Term, Term)],
) -> Result<Reweighted, Stop> {
    let (mut leaves, mut expansions) = (Vec::new(), Map::default());
    let mentioned: Set<Term> =
        context.terms.variables(relations.iter().flat_map(|&(l, r)| [l, r])).into_iter().collect();
    let mut first_dominant = None;
    for &Settled { class, way, weight, root_place } in &ranking.order {
        let leaf = context.classes.leaf(class);
        if place.is_some_and(|place| root_place >= place) {
            first_dominant.get_or_insert(index(leaves.len()));
        }
        match way {
            Way::Monomial(engine, monomial) if engine == context.author => {
                let expansion = context.terms.replace(monomial, |_, part| expansions.get(&part).copied())?;
                expansions.insert(leaf, expansion);
            }
            _ => leaves.extend(mentioned.contains(&leaf).then_some((leaf, weight))),
        }
    }
    let mut engine = Binomials::weighted(theory, context, &leaves)?;
    if let Some(first) = first_dominant {
        engine = engine.with_dominant_atoms(first);
    }
    for &(left, right) in relations {
        let [left, right] =
            [left, right].map(|side| context.terms.replace(side, |_, part| expansions.get(&part).copied()));
        engine.equate(context, left?, right?, Reason::TRIVIAL)?;
    }
    while engine.deduce(context, Degree::MAX)? {}
    Ok(Reweighted { engine, expansions })
}
