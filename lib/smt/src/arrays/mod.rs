//! Arrays with extensionality, by instances of their axioms on demand (de Moura and Bjørner).

mod constants;

use eqkit_term::{Builtin, Map, Set, SortKind, Stop, Term};
use eqkit_theory::Terms;

use crate::Solver;
use crate::graph::{Label, Node};
use crate::solver::{Lemma, Part, split};

impl Solver {
    pub(crate) fn select(&self, terms: &mut Terms, array: Term, index: Term) -> Result<Term, Stop> {
        let symbol = self.builtin(terms, Builtin::Select, terms.sort(array));
        terms.apply(symbol, &[array, index])
    }

    pub(crate) fn array_lemmas(&mut self, terms: &mut Terms) -> Result<Vec<Lemma>, Stop> {
        let mut lemmas = self.reads_over_writes(terms)?;
        lemmas.extend(self.reads_of_constants(terms)?);
        if lemmas.is_empty() {
            lemmas = self.extensionality(terms)?;
        }
        if lemmas.is_empty() { self.rivalries(terms) } else { Ok(lemmas) }
    }

    /// A read passes in both directions through each store at another index.
    fn reads_over_writes(&self, terms: &mut Terms) -> Result<Vec<Lemma>, Stop> {
        let (graph, mut stores, mut reads, mut open) =
            (&self.graph, Map::<Node, Vec<Node>>::default(), Map::default(), Vec::new());
        for (node, term) in self.term_nodes() {
            match (terms.builtin(term), &graph[node].children[..]) {
                (Some(Builtin::Store), &[array, ..]) => {
                    [node, array].into_iter().for_each(|end| stores.entry(graph.root(end)).or_default().push(node))
                }
                (Some(Builtin::Select), &[array, index])
                    if reads.insert([array, index].map(|own| graph.root(own)), graph.root(node)).is_none() =>
                {
                    open.push((graph.root(array), index));
                }
                _ => {}
            }
        }
        let (mut lemmas, mut seen, mut reached) = (Vec::new(), Set::default(), Set::default());
        while let Some((array, index)) = open.pop() {
            for &store in stores.get(&array).into_iter().flatten() {
                terms.tick(1)?;
                let (ends, written) = ([store, graph[store].children[0]], graph[store].children[1]);
                let [new, old] = ends.map(|end| reads.get(&[graph.root(end), graph.root(index)]));
                if graph.root(written) == graph.root(index)
                    || (new.is_some() && new == old)
                    || !seen.insert((store, graph.root(index)))
                {
                    continue;
                }
                let [new, old] = ends.map(|end| self.select(terms, graph[end].term, graph[index].term));
                lemmas.push(vec![
                    Part::Equation(new?, old?, true),
                    Part::Equation(graph[written].term, graph[index].term, true),
                ]);
                open.extend(
                    ends.into_iter()
                        .map(|end| (graph.root(end), index))
                        .filter(|&(end, _)| reached.insert((end, graph.root(index)))),
                );
            }
        }
        Ok(lemmas)
    }

    /// Different arrays have a witness. Those that another symbol sees must be known to be equal or different.
    fn extensionality(&self, terms: &mut Terms) -> Result<Vec<Lemma>, Stop> {
        let (graph, mut lemmas, mut apart, mut shared) = (&self.graph, Vec::new(), Set::default(), Vec::new());
        let is_array = |terms: &Terms, node: Node| {
            matches!(terms.signature.sort_kind(terms.sort(graph[node].term)), SortKind::Array(..))
        };
        for node in graph.nodes() {
            let (term, children) = (graph[node].term, &graph[node].children[..]);
            if graph[node].label != Label::Equation {
                let seen = if matches!(terms.builtin(term), Some(Builtin::Select | Builtin::Store)) {
                    &children[1..2]
                } else {
                    children
                };
                let own = terms.theory_of(term).map(|_| node);
                shared.extend(
                    seen.iter().copied().chain(own).filter(|&own| is_array(terms, own)).map(|own| graph.root(own)),
                );
            } else if is_array(terms, children[0]) && graph.root(node) == Node::FALSE {
                let ([left, right], [a, b]) =
                    ([0, 1].map(|side| graph[children[side]].term), [0, 1].map(|side| graph.root(children[side])));
                let symbol = self.builtin(terms, Builtin::Witness, terms.sort(left));
                let witness = terms.apply(symbol, &[left, right])?;
                if apart.insert([a.min(b), a.max(b)]) && !self.meanings.literals.contains_key(&witness) {
                    let reads =
                        Part::Equation(self.select(terms, left, witness)?, self.select(terms, right, witness)?, false);
                    lemmas.push(vec![reads, Part::Equation(left, right, true)]);
                }
            }
        }
        shared.extend(
            self.component_ports(terms).into_iter().filter(|&own| is_array(terms, own)).map(|own| graph.root(own)),
        );
        shared.sort_unstable();
        shared.dedup();
        for (place, &a) in shared.iter().enumerate() {
            terms.tick(shared.len())?;
            let others = shared[place + 1..]
                .iter()
                .filter(|&&b| terms.sort(graph[a].term) == terms.sort(graph[b].term) && !apart.contains(&[a, b]));
            lemmas.extend(others.map(|&b| split(graph[a].term, graph[b].term, false)));
        }
        Ok(lemmas)
    }
}
