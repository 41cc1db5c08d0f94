//! The equalities that the graph shares with numbers and bit-vectors, guided by the candidate for a model.
//!
//! Only those are decided on which the two disagree, so this also serves where a theory is finite or not convex.

use eqkit_arith::Rational;
use eqkit_term::{Builtin, Map, Sort, SortKind, Stop, Term};
use eqkit_theory::Terms;

use crate::Solver;
use crate::graph::{Label, Node};
use crate::kinds::{is_computed, is_valued, number, summands};
use crate::solver::{Lemma, Part, split};

/// What a node is in the candidate.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Key {
    Number(Sort, Rational),
    Class(Node),
}

impl Solver {
    /// The value of a number or a bit-vector that is encoded.
    pub(crate) fn value(&self, terms: &Terms, term: Term) -> Rational {
        if let SortKind::Bits(_) = terms.signature.sort_kind(terms.sort(term)) {
            return Rational::from_binary(self.bits(terms, term).into_iter().map(|bit| self.circuit.solver.holds(bit)));
        }
        let value =
            |part| number(terms, part).unwrap_or_else(|| &self.numbers[self.meanings.variables[&part] as usize]);
        summands(terms, term).fold(Rational::ZERO, |sum, (part, factor)| &sum + &(factor * value(part)))
    }

    fn keys(&self, terms: &Terms) -> Vec<Key> {
        let key = |node| match (self.graph[node].term, self.graph[node].label) {
            (term, label) if label != Label::Equation && is_valued(terms, terms.sort(term)) => {
                Key::Number(terms.sort(term), self.value(terms, term))
            }
            _ => Key::Class(self.graph.root(node)),
        };
        self.graph.nodes().map(key).collect()
    }

    /// Where congruence has merged terms of different values.
    pub(crate) fn disagreements(&mut self, terms: &mut Terms) -> Result<Vec<Lemma>, Stop> {
        let keys = self.keys(terms);
        let lemma = |(node, term): (Node, Term)| {
            let other = self.graph.neighbour(node).filter(|other| keys[other.index()] != keys[node.index()])?;
            Some(split(term, self.graph[other].term, true))
        };
        Ok(self.term_nodes().filter_map(lemma).collect())
    }

    /// Most coincidences are accidents of the simplex, which starts at 0. Returns whether it has changed the candidate.
    pub(crate) fn avoid_coincidences(&mut self, terms: &mut Terms) -> Result<bool, Stop> {
        let splits = self.coincidences(terms)?;
        let sides = splits.iter().flat_map(|split| {
            if let Part::Equation(left, right, _) = split[0] { vec![left, right] } else { Vec::new() }
        });
        let variables =
            sides.flat_map(|side| summands(terms, side)).filter_map(|own| self.meanings.variables.get(&own.0).copied());
        Ok(self.arithmetic.spread(variables))
    }

    /// Where different classes have one value, and that matters to a function, an array or a procedure.
    pub(crate) fn coincidences(&mut self, terms: &mut Terms) -> Result<Vec<Lemma>, Stop> {
        let (keys, mut pairs, mut ports) = (self.keys(terms), Vec::new(), self.component_ports(terms));
        let (mut applications, key) = (Map::default(), |node: &Node| &keys[node.index()]);
        let has_stores = self.term_nodes().any(|(_, term)| terms.builtin(term) == Some(Builtin::Store));
        for (node, term) in self.term_nodes() {
            let (label, children) = (self.graph[node].label, &self.graph[node].children);
            match (terms.builtin(term), label) {
                (Some(Builtin::Select | Builtin::Store), _) if has_stores => ports.push(children[1]),
                (_, Label::Symbol(_)) => {
                    let other = *applications.entry((label, Vec::from_iter(children.iter().map(key)))).or_insert(node);
                    pairs.extend(
                        children
                            .iter()
                            .copied()
                            .zip(self.graph[other].children.iter().copied())
                            .filter(|_| key(&node) != key(&other)),
                    );
                }
                _ if terms.theory_of(term).is_some() && !is_computed(terms, term) => {
                    ports.extend(children.iter().copied().chain([node]))
                }
                _ => {}
            }
        }
        let mut last = Map::default();
        pairs.extend(ports.into_iter().filter_map(|port| Some((port, last.insert(key(&port), port)?))));
        let mut seen = eqkit_term::Set::default();
        pairs.retain(|&(a, b)| {
            self.graph.root(a) != self.graph.root(b) && seen.insert([a, b].map(|own| self.graph.root(own)))
        });
        Ok(pairs.into_iter().map(|(a, b)| split(self.graph[a].term, self.graph[b].term, true)).collect())
    }
}
