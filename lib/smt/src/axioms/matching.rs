//! Matching modulo the theories and the known equalities together.
//!
//! A pattern of a theory is matched, by that theory's matcher, with the *variants* of its subject: the terms that
//! come from replacing it, or a part of it, by a member of the same class.

use eqkit_combine::{Matcher, Settings};
use eqkit_term::{Builtin, Map, Set, Sort, Stop, Substitution, Symbol, Term};
use eqkit_theory::{Shape, Terms};

use super::new_constant;
use crate::Solver;

/// The graph, as matching sees it.
pub(super) struct Classes<'a> {
    solver: &'a Solver,
    /// By node, the least term of its class.
    leaders: Vec<Term>,
    /// The leader of each application to leaders.
    signatures: Map<Term, Term>,
    by_root: Map<Symbol, Vec<Term>>,
    by_sort: Map<Sort, Vec<Term>>,
    variants: Map<(Term, Symbol), Vec<Term>>,
    /// It bounds the variants of one term, and the matchers for each.
    breadth: usize,
}

/// A term that a round of instances has made costs as much as passing over this many ways to match.
const GENERATION: usize = 8;

/// A pattern, and its subject if it has one yet.
type Goal = (Term, Option<Term>);

impl<'a> Classes<'a> {
    pub fn new(solver: &'a Solver, terms: &mut Terms, breadth: usize) -> Result<Self, Stop> {
        let (graph, mut least) = (&solver.graph, Map::default());
        let (mut by_root, mut by_sort) = (Map::<Symbol, Vec<Term>>::default(), solver.unplaced(terms));
        for (node, term) in solver.term_nodes() {
            least
                .entry(graph.root(node))
                .and_modify(|own: &mut Term| *own = std::cmp::min_by_key(*own, term, |&own| terms.size(own)))
                .or_insert(term);
            terms.head(term).into_iter().for_each(|root| by_root.entry(root).or_default().push(term));
        }
        let leaders = Vec::from_iter(graph.nodes().map(|node| least[&graph.root(node)]));
        solver
            .term_nodes()
            .filter(|own| leaders[own.0.index()] == own.1)
            .for_each(|(_, term)| by_sort.entry(terms.sort(term)).or_default().push(term));
        let mut signatures = Map::default();
        for (node, term) in solver.term_nodes().filter(|own| !graph[own.0].children.is_empty()) {
            let parts = Vec::from_iter(graph[node].children.iter().map(|child| leaders[child.index()]));
            signatures.insert(terms.rebuild(term, &parts)?, leaders[node.index()]);
        }
        Ok(Self { solver, leaders, signatures, by_root, by_sort, variants: Map::default(), breadth })
    }

    fn members(&self, term: Term) -> Vec<Term> {
        let graph = &self.solver.graph;
        let members = |&node| {
            graph
                .members(node)
                .filter(|&own| graph[own].label != crate::graph::Label::Equation)
                .map(|own| graph[own].term)
                .collect()
        };
        self.solver.meanings.nodes.get(&term).map_or(vec![term], members)
    }

    /// The least term of the class that a term would join, or else the term over such terms.
    pub fn leader(&self, terms: &mut Terms, root: Term) -> Result<Term, Stop> {
        let known = |term| self.solver.meanings.nodes.get(&term).map(|node| self.leaders[node.index()]);
        if let Some(leader) = known(root) {
            return Ok(leader);
        }
        let ([no, yes], mut leaders) = (self.solver.truth, Map::<Term, Term>::default());
        for term in terms.subterms([root], |term| known(term).is_none()) {
            let parts =
                Vec::from_iter(terms.arguments(term).iter().map(|&own| known(own).unwrap_or_else(|| leaders[&own])));
            let holds = match (terms.builtin(term), &parts[..]) {
                _ if let Some(&Some(literal)) = self.solver.meanings.literals.get(&term) => {
                    Some(self.solver.circuit.solver.holds(literal))
                }
                (Some(Builtin::Not), &[own]) if own == no || own == yes => Some(own == no),
                (Some(Builtin::Equal), &[a, b]) if a == b => Some(true),
                (Some(Builtin::And), all) if all.contains(&no) || all == [yes; 2] => Some(all == [yes; 2]),
                (Some(Builtin::Or), all) if all.contains(&yes) || all == [no; 2] => Some(all != [no; 2]),
                _ => None,
            };
            let rebuilt =
                holds.map_or_else(|| terms.rebuild(term, &parts), |holds| Ok(if holds { yes } else { no }))?;
            leaders.insert(term, known(rebuilt).or(self.signatures.get(&rebuilt).copied()).unwrap_or(rebuilt));
        }
        Ok(leaders[&root])
    }

    /// The nearest first.
    fn variants(&mut self, terms: &mut Terms, subject: Term, root: Symbol) -> Result<Vec<Term>, Stop> {
        if let Some(known) = self.variants.get(&(subject, root)) {
            return Ok(known.clone());
        }
        let (mut all, mut seen, mut next) = (vec![subject], Set::from_iter([subject]), 0);
        let is_sum = |terms: &Terms, term| terms.head(term) == Some(root);
        while let Some(&term) = all.get(next).filter(|_| next < self.breadth) {
            let mut others = Vec::from_iter(self.members(term).into_iter().filter(|&own| is_sum(terms, own)));
            if is_sum(terms, term) && terms.shape(root) == Shape::Multiset && terms.size(term) < 1 << 12 {
                let operands = terms.operands(term);
                for &part in operands.iter().chain(&self.by_root[&root]) {
                    let (mut rest, wanted) =
                        (operands.clone(), if is_sum(terms, part) { terms.operands(part) } else { [part][..].into() });
                    terms.tick(operands.len())?;
                    if wanted
                        .iter()
                        .all(|own| rest.iter().position(|other| other == own).map(|place| rest.remove(place)).is_some())
                        && !rest.is_empty()
                    {
                        for member in self.members(part) {
                            others.push(terms.apply(root, &[&rest[..], &[member]].concat())?);
                        }
                    }
                }
            }
            all.extend(others.into_iter().filter(|&own| seen.insert(own)));
            next += 1;
        }
        all.truncate(2 * self.breadth);
        Ok(self.variants.entry((subject, root)).or_insert(all).clone())
    }

    /// The ways to solve a goal whose pattern is no variable, each as new goals.
    fn ways(&mut self, terms: &mut Terms, pattern: Term, root: Symbol, subject: Term) -> Result<Vec<Vec<Goal>>, Stop> {
        if terms.theory_of(pattern).is_none() {
            let fits = self.members(subject).into_iter().filter(|&own| terms.head(own) == Some(root));
            return Ok(fits
                .map(|own| {
                    terms.arguments(pattern).iter().zip(terms.arguments(own)).map(|(&a, &b)| (a, Some(b))).collect()
                })
                .collect());
        }
        let (mut aliens, mut ways, first) = (Vec::new(), Vec::new(), terms.first_unused([pattern]));
        let own = terms.theory_of(pattern);
        let pure = terms.replace(pattern, |terms, part| {
            (terms.theory_of(part) != own).then(|| {
                let sort = terms.sort(part);
                aliens.push((part, terms.bank.fresh(first + aliens.len() as u32, sort)));
                aliens[aliens.len() - 1].1
            })
        })?;
        // In arithmetic one unknown is solved for, and the other aliens must be as they are.
        let is_linear = terms.theory_of(pattern).is_some_and(|id| !terms.properties(id).regular);
        let fixed = Substitution::from_iter(
            aliens.extract_if(.., |own| is_linear && terms.is_ground(own.0)).map(|own| (own.1, own.0)),
        );
        let pure = terms.substitute(pure, &fixed)?;
        self.by_root.entry(root).or_default();
        for variant in self.variants(terms, subject, root)? {
            let mut matcher = Matcher::new([(pure, variant)], Settings { recycles: false, ..Settings::default() });
            let end = ways.len() + 8 * self.breadth * self.breadth;
            while ways.len() < end && matcher.advance(terms)? {
                let goal = |&(alien, name): &(Term, Term)| {
                    Some((alien, Some(matcher.bindings().get(name).filter(|&own| terms.is_ground(own))?)))
                };
                ways.extend(aliens.iter().map(goal).collect::<Option<Vec<Goal>>>());
            }
        }
        Ok(ways)
    }

    /// Adds the values of the variables for each matcher of a trigger, after its cost.
    pub fn matchers(
        &mut self,
        terms: &mut Terms,
        trigger: &[Term],
        variables: &[Term],
        found: &mut Vec<(usize, Vec<Term>)>,
    ) -> Result<(), Stop> {
        let start = variables.iter().chain(trigger.iter().rev()).map(|&pattern| (pattern, None));
        let (mut open, mut seen) = (vec![(Vec::<Goal>::from_iter(start), Substitution::default(), 0)], Set::default());
        while let Some((mut goals, mut bindings, cost)) = open.pop() {
            terms.tick(4 + goals.len())?;
            let mut costs = Vec::new();
            let ways = match goals.pop().map(|(pattern, subject)| (pattern, terms.head(pattern), subject)) {
                None => {
                    let values = Vec::from_iter(variables.iter().filter_map(|&own| bindings.get(own)));
                    found.extend(seen.insert(values.clone()).then_some((cost, values)));
                    continue;
                }
                Some((pattern, _, Some(subject))) if terms.is_ground(pattern) || terms.is_variable(pattern) => {
                    let (value, wanted) = (
                        self.leader(terms, subject)?,
                        if terms.is_ground(pattern) {
                            Some(self.leader(terms, pattern)?)
                        } else {
                            bindings.get(pattern)
                        },
                    );
                    if wanted.is_none() {
                        bindings.bind(pattern, value);
                    }
                    open.extend(wanted.is_none_or(|wanted| wanted == value).then_some((goals, bindings, cost)));
                    continue;
                }
                Some((pattern, Some(root), Some(subject))) => self.ways(terms, pattern, root, subject)?,
                Some((pattern, Some(root), None)) => {
                    let own = |&subject: &Term| match terms.theory_of(pattern) {
                        Some(_) => vec![(pattern, Some(subject))],
                        None => terms
                            .arguments(pattern)
                            .iter()
                            .zip(terms.arguments(subject))
                            .map(|(&a, &b)| (a, Some(b)))
                            .collect(),
                    };
                    let subjects = self.by_root.get(&root).map_or(&[][..], Vec::as_slice);
                    costs.extend(
                        subjects
                            .iter()
                            .map(|own| GENERATION * self.solver.axioms.generation(self.solver.meanings.nodes[own])),
                    );
                    subjects.iter().map(own).collect()
                }
                Some((variable, ..)) if bindings.get(variable).is_some() => vec![Vec::new()],
                Some((variable, ..)) => {
                    let (most, known) = (2 * self.breadth, self.known(terms, terms.sort(variable)));
                    known.iter().take(most).map(|&own| vec![(variable, Some(own))]).collect()
                }
            };
            terms.tick(ways.len() * (2 + goals.len()))?;
            let state = |(place, way): (usize, Vec<Goal>)| {
                ([&goals[..], &way].concat(), bindings.clone(), cost + costs.get(place).unwrap_or(&place))
            };
            open.extend(ways.into_iter().enumerate().rev().map(state));
        }
        Ok(())
    }

    /// The terms of a sort, the oldest first. No sort is empty.
    fn known(&mut self, terms: &mut Terms, sort: Sort) -> &[Term] {
        self.by_sort.entry(sort).or_insert_with(|| vec![new_constant(terms, sort)])
    }
}
