//! Data types: no cycles, and a constructor for each class that needs one. The graph has clashes, and the selectors give injectivity.

use eqkit_term::{Set, Stop};
use eqkit_theory::Terms;

use crate::Solver;
use crate::graph::Node;
use crate::solver::{Lemma, Part};

impl Solver {
    pub(crate) fn data_lemmas(&mut self, terms: &mut Terms) -> Result<Vec<Lemma>, Stop> {
        if let Err(cycle) = self.classes_bottom_up(|node| self.fields(node)) {
            let links = cycle
                .into_iter()
                .filter_map(|field| Some((field, self.graph[self.graph.root(field)].constructor?)))
                .collect();
            return Ok(vec![self.unless_equal(links).collect()]);
        }
        let (mut lemmas, mut seen) = (Vec::new(), Set::default());
        for (node, term) in self.term_nodes() {
            // A recursive type has infinitely many values, so a class that no selector looks at can have one of its own.
            let selected = self.data.selected(terms, term).map(|_| self.graph[node].children[0]);
            for own in selected.into_iter().chain(self.data.is_flat(terms.sort(term)).then_some(node)) {
                let (root, whole) = (self.graph.root(own), self.graph[own].term);
                if self.graph[root].constructor.is_none() && seen.insert(root) {
                    let mut constructors = Vec::from_iter(self.data.constructors(terms.sort(whole)));
                    constructors.sort_by_key(|constructor| constructor.selectors.len());
                    let cases = constructors
                        .into_iter()
                        .map(|constructor| Ok(Part::Equation(whole, constructor.expand(terms, whole)?, true)));
                    lemmas.push(cases.collect::<Result<_, Stop>>()?);
                }
            }
        }
        Ok(lemmas)
    }

    /// The arguments of the constructor of a class.
    pub(crate) fn fields(&self, root: Node) -> &[Node] {
        self.graph[root].constructor.map_or(&[], |constructor| &self.graph[constructor].children)
    }

    /// The roots, each after those of its parts. If there is a cycle, the parts on it.
    pub(crate) fn classes_bottom_up<'a>(&'a self, parts: impl Fn(Node) -> &'a [Node]) -> Result<Vec<Node>, Vec<Node>> {
        // By root, whether it has been entered and whether it has been left.
        let (mut order, mut marks) = (Vec::new(), vec![[false; 2]; self.graph.nodes().count()]);
        let mut path: Vec<(Node, usize)> = Vec::new();
        for (start, _) in self.term_nodes() {
            path.push((start, 0));
            while let Some((node, next)) = path.pop() {
                let root = self.graph.root(node);
                match (next, marks[root.index()]) {
                    (0, [_, true]) => continue,
                    (0, [true, _]) => {
                        let others =
                            path.iter().rev().map(|step| step.0).take_while(|&own| self.graph.root(own) != root);
                        return Err(others.chain([node]).collect());
                    }
                    _ => {}
                }
                let part = parts(root).get(next);
                marks[root.index()] = [true, part.is_none()];
                match part {
                    Some(&part) => path.extend([(node, next + 1), (part, 0)]),
                    None => order.push(root),
                }
            }
        }
        Ok(order)
    }
}
