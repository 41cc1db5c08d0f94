//! The one-step reducts of a term, and the breadth-first graph of all that they lead to.

use std::ops::Range;
use std::rc::Rc;

use eqkit_combine::{Matcher, Settings};
use eqkit_term::{Map, Stop, Substitution, Term};

use super::engine::{Engine, Task};
use crate::{Condition, Positions, position};

/// One rewrite step.
#[derive(Clone, Debug)]
pub struct Move {
    /// A position in the library's rules.
    pub rule: usize,
    /// Where it applies, as text.
    pub position: String,
    /// The values of the rule's variables.
    pub bindings: Vec<(Term, Term)>,
    /// The whole term after it.
    pub result: Term,
}

/// The terms that have been reached, in the order in which they were.
#[derive(Default)]
pub struct Graph {
    /// Each with the node and the move that first led to it.
    pub nodes: Vec<(Term, Option<(usize, Move)>)>,
    /// From, by which rule, and to.
    pub edges: Vec<(usize, usize, usize)>,
    /// The nodes that were sought.
    pub found: Vec<usize>,
    /// How many nodes have all their edges.
    pub expanded: usize,
}

impl Engine<'_, '_> {
    /// The steps by some of the library's rules. Those that differ only in their matchers come once.
    pub fn moves(&mut self, term: Term, rules: Range<usize>) -> Result<Vec<Move>, Stop> {
        let (positions, rules, mut moves) =
            (Positions::new(self.terms, term)?, Rc::from_iter(rules), Vec::<Move>::new());
        for (place, subterm) in positions.subterms() {
            let mut seen = eqkit_term::Set::default();
            self.run(Task::Fire(rules.clone(), 0, subterm, false), |engine, reduct| {
                let Some((rule, matcher)) = engine.fired.take() else { return Ok(true) };
                if !engine.terms.budget.insert(&mut seen, (rule, reduct))? {
                    return Ok(true);
                }
                let (declared, terms) = (&engine.library.rules[rule], &mut *engine.terms);
                let bindings = terms
                    .variables(declared.terms())
                    .into_iter()
                    .filter_map(|own| Some((own, matcher.get(own)?)))
                    .collect();
                if terms.tracer.is_some() {
                    let (own, path) = (&declared.rule, positions.path(terms, place));
                    position::trace(terms, own.name.as_deref(), (own.left, own.right), &matcher, Some(&path))?;
                }
                moves.push(Move {
                    rule,
                    position: positions.describe(terms, place),
                    bindings,
                    result: positions.replace(terms, place, reduct)?,
                });
                Ok(true)
            })?;
        }
        Ok(moves)
    }

    /// Whether a pattern matches a term in a way that meets the conditions.
    pub fn satisfies(&mut self, term: Term, pattern: Term, conditions: &[Condition]) -> Result<bool, Stop> {
        let mut matcher = Matcher::new([(pattern, term)], Settings::default());
        'matchers: while matcher.advance(self.terms)? {
            for condition in conditions {
                if !self.holds(condition, matcher.bindings())? {
                    continue 'matchers;
                }
            }
            return Ok(true);
        }
        self.gap = self.gap.or(matcher.gap());
        Ok(false)
    }

    fn holds(&mut self, condition: &Condition, bindings: &Substitution) -> Result<bool, Stop> {
        let [left, right] = [condition.left, condition.right]
            .map(|side| self.terms.substitute(side, bindings).and_then(|own| self.reduce(own)));
        self.is_met(condition, left?, right?)
    }

    /// Adds to `graph` all that is reachable from `start`, until `most` of the sought terms are found.
    /// With `reduces` only steps are moves and each result is reduced, and otherwise the rules are moves too.
    pub fn explore(
        &mut self,
        (start, reduces): (Term, bool),
        graph: &mut Graph,
        most: usize,
        mut is_sought: impl FnMut(&mut Self, Term) -> Result<bool, Stop>,
    ) -> Result<(), Stop> {
        let (rules, mut numbers) =
            (if reduces { self.library.reducing } else { 0 }..self.library.rules.len(), Map::default());
        let mut reach = |engine: &mut Self, graph: &mut Graph, term, mut origin: Option<(usize, Move)>| {
            let term = if reduces { engine.reduce(term)? } else { term };
            let number = *numbers.entry(term).or_insert(graph.nodes.len());
            graph.edges.extend(origin.as_ref().filter(|_| !reduces).map(|(from, step)| (*from, step.rule, number)));
            if number == graph.nodes.len() {
                origin.iter_mut().for_each(|(_, step)| step.result = term);
                graph.nodes.push((term, origin));
                graph.found.extend(is_sought(engine, term)?.then_some(number));
                engine.terms.budget.admit(2 * size_of_val(&graph.nodes[..]))?;
            }
            Ok::<_, Stop>(graph.found.len() < most)
        };
        let mut goes_on = reach(self, graph, start, None)?;
        while let Some(&(term, _)) = graph.nodes.get(graph.expanded).filter(|_| goes_on) {
            for step in self.moves(term, rules.clone())? {
                if !goes_on {
                    return Ok(());
                }
                goes_on = reach(self, graph, step.result, Some((graph.expanded, step)))?;
            }
            graph.expanded += 1;
        }
        Ok(())
    }
}
