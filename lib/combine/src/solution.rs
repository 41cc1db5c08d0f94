//! Reads the values of the unknowns from a graph in which each class has at most one definition.

use eqkit_term::{Stop, Term};
use eqkit_theory::Terms;
use smallvec::SmallVec;

use crate::Problem;
use crate::graph::{Cell, Graph, members};
use crate::walk::Walk;

pub(crate) struct Reader {
    unknowns: Vec<Cell>,
    first_fresh: u32,
    keeps_names: bool,
    walk: Walk,
    /// How many classes of the walk's order the unknowns depend on.
    visible: usize,
    by_cell: Vec<Term>,
    pub values: Vec<Term>,
}

impl Reader {
    pub fn new(unknowns: Vec<Cell>, problem: &Problem) -> Self {
        let Problem { first_fresh, keeps_names, .. } = *problem;
        Self {
            unknowns,
            first_fresh,
            keeps_names,
            walk: Walk::default(),
            visible: 0,
            by_cell: Vec::new(),
            values: Vec::new(),
        }
    }

    /// Orders the classes for [`read`](Self::read), or returns a cycle among them.
    pub fn order(&mut self, terms: &Terms, graph: &Graph) -> Result<(), Vec<Cell>> {
        let parts = |root, found: &mut Vec<Cell>| graph.parts(terms, root, found);
        self.walk.restart(graph.cell_count());
        self.walk.visit(self.unknowns.iter().map(|&cell| graph.find(cell)), parts)?;
        self.visible = self.walk.order.len();
        self.walk.visit(graph.given().filter(|&cell| !graph.class(cell).is_fixed).map(|cell| graph.find(cell)), parts)
    }

    pub fn read(&mut self, terms: &mut Terms, graph: &Graph) -> Result<(), Stop> {
        self.by_cell.resize(graph.cell_count(), Term::from_word(0));
        let mut next_fresh = self.first_fresh;
        for &root in &self.walk.order[..self.visible] {
            let class = graph.class(root);
            self.by_cell[root.index()] = if class.is_fixed {
                class.shape
            } else if let Some(schema) = class.schema {
                let value = |&argument: &Cell| self.by_cell[graph.find(argument).index()];
                let arguments: SmallVec<[Term; 4]> = graph.schema_arguments(schema).iter().map(value).collect();
                let symbol = terms.head(graph.origins[schema.index()].0).expect("an open schema has a head");
                terms.apply(symbol, &arguments)?
            } else if let Some(theory) = members(class.defined).next() {
                let value = |terms: &mut Terms, part| graph.root_of(terms, part).map(|leaf| self.by_cell[leaf.index()]);
                terms.replace(graph.definition(root, theory), value)?
            } else if let Some(name) = class.name.filter(|_| self.keeps_names) {
                name
            } else {
                next_fresh += 1;
                let sort = terms.sort(class.shape);
                terms.bank.fresh(next_fresh - 1, sort)
            };
        }
        self.values.clear();
        self.values.extend(self.unknowns.iter().map(|&cell| self.by_cell[graph.find(cell).index()]));
        Ok(())
    }
}
