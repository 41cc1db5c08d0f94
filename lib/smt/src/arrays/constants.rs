//! Constant arrays.
//!
//! Arrays that are linked by a chain of stores agree outside the indices of those stores. So two constant arrays at the
//! ends of a chain have one element, unless the chain writes to every index, which a small sort of indices allows.

use std::collections::VecDeque;

use eqkit_term::{Builtin, Map, Set, Sort, SortKind, Stop, Term};
use eqkit_theory::Terms;

use crate::graph::Node;
use crate::sizes::{fixed_size, size};
use crate::solver::{Lemma, Part};
use crate::{Model, Solver};

/// How a class of arrays was reached: a store links `near`, which is nearer to the start, to `far` in that class.
#[derive(Clone, Copy)]
struct Link {
    near: Node,
    far: Node,
    index: Node,
}

/// Classes of arrays that stores connect.
pub(crate) struct Family {
    pub roots: Vec<Node>,
    /// Its constant arrays. The links form a tree whose root is the class of the first.
    pub constants: Vec<Node>,
    links: Map<Node, Link>,
}

/// A chain of stores between two constant arrays.
struct Chain {
    /// The pairs of arrays that must be equal for it to hold together.
    joints: Vec<(Node, Node)>,
    indices: Vec<Node>,
}

impl Solver {
    fn nodes_of(&self, terms: &Terms, builtin: Builtin) -> Vec<Node> {
        self.term_nodes().filter(|&(_, term)| terms.builtin(term) == Some(builtin)).map(|(node, _)| node).collect()
    }

    fn constants(&self) -> Vec<Node> {
        self.meanings.constant_arrays.iter().map(|constant| self.meanings.nodes[constant]).collect()
    }

    /// The families of the constant arrays, and those of `others`.
    pub(crate) fn families(&self, terms: &Terms, others: &[Node]) -> Vec<Family> {
        let graph = &self.graph;
        let constants = self.constants();
        if constants.is_empty() && others.is_empty() {
            return Vec::new();
        }
        let mut exits = Map::<Node, Vec<Link>>::default();
        for store in self.nodes_of(terms, Builtin::Store) {
            let array = graph[store].children[0];
            let index = graph[store].children[1];
            for (near, far) in [(store, array), (array, store)] {
                exits.entry(graph.root(near)).or_default().push(Link { near, far, index });
            }
        }
        let mut families = Vec::<Family>::new();
        let mut positions = Map::<Node, usize>::default();
        for start in constants.iter().chain(others).map(|&node| graph.root(node)) {
            if positions.contains_key(&start) {
                continue;
            }
            positions.insert(start, families.len());
            let mut family = Family { roots: Vec::new(), constants: Vec::new(), links: Map::default() };
            // Breadth first, since a short chain gives a strong lemma.
            let mut open = VecDeque::from([start]);
            while let Some(root) = open.pop_front() {
                family.roots.push(root);
                for &link in exits.get(&root).into_iter().flatten() {
                    let reached = graph.root(link.far);
                    if positions.insert(reached, families.len()).is_none() {
                        family.links.insert(reached, link);
                        open.push_back(reached);
                    }
                }
            }
            families.push(family);
        }
        for constant in constants {
            families[positions[&graph.root(constant)]].constants.push(constant);
        }
        families
    }

    /// The element of a constant array.
    pub(crate) fn element(&self, constant: Node) -> Node {
        self.graph[constant].children[0]
    }

    /// The constant arrays of a family whose element is not known to be that of its first.
    pub(crate) fn rivals(&self, family: &Family) -> Vec<Node> {
        let class = |constant| self.graph.root(self.element(constant));
        family.constants.iter().copied().filter(|&other| class(other) != class(family.constants[0])).collect()
    }

    fn chain(&self, family: &Family, end: Node) -> Chain {
        let mut chain = Chain { joints: Vec::new(), indices: Vec::new() };
        let mut array = end;
        while let Some(link) = family.links.get(&self.graph.root(array)) {
            chain.joints.push((array, link.far));
            chain.indices.push(link.index);
            array = link.near;
        }
        chain.joints.push((array, family.constants[0]));
        chain
    }

    pub(crate) fn index_sort(&self, terms: &Terms, array: Node) -> Sort {
        match terms.signature.sort_kind(terms.sort(self.graph[array].term)) {
            SortKind::Array(index, _) => index,
            _ => unreachable!("a family has only arrays"),
        }
    }

    /// Every read of a constant array gives its element.
    pub(super) fn reads_of_constants(&self, terms: &mut Terms) -> Result<Vec<Lemma>, Stop> {
        let graph = &self.graph;
        let constants = self.constants();
        if constants.is_empty() {
            return Ok(Vec::new());
        }
        let constants = Map::from_iter(constants.into_iter().map(|constant| (graph.root(constant), constant)));
        let mut lemmas = Vec::new();
        for read in self.nodes_of(terms, Builtin::Select) {
            let Some(&constant) = constants.get(&graph.root(graph[read].children[0])) else { continue };
            if graph.root(read) != graph.root(self.element(constant)) {
                lemmas.push(self.read_of_constant(terms, constant, graph[read].children[1])?);
            }
        }
        Ok(lemmas)
    }

    fn read_of_constant(&self, terms: &mut Terms, constant: Node, index: Node) -> Result<Lemma, Stop> {
        let read = self.select(terms, self.graph[constant].term, self.graph[index].term)?;
        Ok(vec![Part::Equation(read, self.graph[self.element(constant)].term, true)])
    }

    /// Lemmas against families whose constant arrays have different elements.
    pub(super) fn rivalries(&mut self, terms: &mut Terms) -> Result<Vec<Lemma>, Stop> {
        let mut lemmas = Vec::new();
        for family in self.families(terms, &[]) {
            let rivals = self.rivals(&family);
            let known = lemmas.len();
            for &rival in &rivals {
                lemmas.extend(self.agreement_or_cover(terms, &family, rival)?);
            }
            if lemmas.len() == known && !rivals.is_empty() {
                lemmas.extend(self.reads_at_all_stores(terms, &family)?);
            }
        }
        Ok(lemmas)
    }

    /// A rival has the element of the first constant array, or else every index is written on the way to it.
    fn agreement_or_cover(&mut self, terms: &mut Terms, family: &Family, rival: Node) -> Result<Vec<Lemma>, Stop> {
        let Chain { joints, indices } = self.chain(family, rival);
        terms.tick(joints.len())?;
        let [first, second] = [family.constants[0], rival].map(|constant| self.graph[self.element(constant)].term);
        let mut agreement = vec![Part::Equation(first, second, true)];
        agreement.extend(self.unless_equal(joints));

        let sort = self.index_sort(terms, rival);
        let fewest = size(&terms.signature, &self.data, sort, |_| 1);
        if fewest > indices.len() as u64 {
            return Ok(vec![agreement]);
        }
        let candidates = if fixed_size(&terms.signature, &self.data, sort).is_some() {
            Model::new(self.data.clone(), self.truth).values_of(terms, sort)?
        } else {
            // The sort can be as small as its terms allow.
            let classes =
                self.term_nodes().filter(|&(node, term)| terms.sort(term) == sort && self.graph.root(node) == node);
            classes.map(|(_, term)| term).collect()
        };
        let written = Set::from_iter(indices.iter().map(|&index| self.graph.root(index)));
        let is_written =
            |index: &Term| self.meanings.nodes.get(index).is_some_and(|&node| written.contains(&self.graph.root(node)));
        let mut lemmas = Vec::new();
        for candidate in candidates.into_iter().filter(|candidate| !is_written(candidate)) {
            terms.tick(indices.len())?;
            let cover = indices.iter().map(|&index| Part::Equation(candidate, self.graph[index].term, true));
            lemmas.push(agreement.iter().copied().chain(cover).collect());
        }
        Ok(lemmas)
    }

    /// Where the stores cover all indices, the arrays between the constant ones get their values from reads alone.
    fn reads_at_all_stores(&self, terms: &mut Terms, family: &Family) -> Result<Vec<Lemma>, Stop> {
        let graph = &self.graph;
        let classes = |read: Node| [0, 1].map(|place| graph.root(graph[read].children[place]));
        let mut known = Set::from_iter(self.nodes_of(terms, Builtin::Select).into_iter().map(classes));
        let mut lemmas = Vec::new();
        for &constant in &family.constants {
            for link in family.roots.iter().filter_map(|root| family.links.get(root)) {
                terms.tick(1)?;
                if known.insert([graph.root(constant), graph.root(link.index)]) {
                    lemmas.push(self.read_of_constant(terms, constant, link.index)?);
                }
            }
        }
        Ok(lemmas)
    }
}
