//! The variables of a purified problem, in classes that can be taken apart again.
//!
//! Free symbols, and those that only permute their arguments, need no solver: a class has at most
//! one such *schema*, and merging two classes merges the arguments of their schemas (Huet).

use std::ops::Range;

use eqkit_term::{Term, TheoryId, View, index};
use eqkit_theory::{Constant, Permutations, PureProblem, Terms, Unifier};

/// A set of the problem's theories, by position, and [`FREE`].
pub(crate) type Labels = u64;

/// The label of schemas and of variables.
pub(crate) const FREE: Labels = 1 << 63;

/// The positions of the theories in a set.
pub(crate) fn members(labels: Labels) -> impl Iterator<Item = usize> {
    let rest = |&set: &Labels| Some(set & set.wrapping_sub(1));
    std::iter::successors(Some(labels & !FREE), rest)
        .take_while(|&set| set != 0)
        .map(|set| set.trailing_zeros() as usize)
}

/// A variable of the purified problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Cell(pub u32);

impl Cell {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What is known of a class, kept at its root.
#[derive(Clone, Copy)]
pub(crate) struct Class {
    parent: Cell,
    weight: u32,
    /// A term that every value of the class is an instance of.
    pub shape: Term,
    /// Whether `shape` has no unknowns, and so is the value.
    pub is_fixed: bool,
    /// A member that has a schema.
    pub schema: Option<Cell>,
    /// An unknown among the members, which names the class in a solution.
    pub name: Option<Term>,
    /// The theories that may head the value. In all others the class is a constant.
    pub labels: Labels,
    /// The theories whose given equations have a member.
    pub mentioned: Labels,
    /// The theories that have a definition for the class.
    pub defined: Labels,
}

/// What a merge leads to.
#[derive(Clone, Default)]
pub(crate) struct Pending {
    pub merges: Vec<(Cell, Cell)>,
    /// Schemas whose arguments can be paired in several ways.
    pub permuted: Vec<(Cell, Cell, Permutations)>,
}

pub(crate) enum Merge {
    Same,
    Clash,
    Joined { root: Cell, absorbed: Cell, mentioned_both: Labels },
}

enum Undo {
    Class(Cell, Class),
    Definition(usize, Term),
}

#[derive(Clone, Copy)]
pub(crate) struct GraphMark {
    trail: usize,
    cells: usize,
}

pub(crate) struct Graph {
    /// The theories that need a solver.
    pub theories: Vec<TheoryId>,
    /// The number of the fresh variable that stands for the first cell.
    base: u32,
    classes: Vec<Class>,
    /// For each cell of the given problem: its subterm, and where its arguments are.
    pub origins: Vec<(Term, Range<u32>)>,
    pub arguments: Vec<Cell>,
    /// By cell and then by theory; valid where the class says so.
    definitions: Vec<Term>,
    trail: Vec<Undo>,
}

impl Graph {
    pub fn new(theories: Vec<TheoryId>, base: u32) -> Self {
        let (classes, origins, arguments, definitions, trail) = Default::default();
        Self { theories, base, classes, origins, arguments, definitions, trail }
    }

    /// Adds a class that nothing is known of. A parameter never becomes the root of a given cell.
    pub fn add(&mut self, shape: Term) -> Cell {
        let cell = Cell(index(self.classes.len()));
        let weight = u32::from(cell.index() < self.origins.len());
        let (schema, name, labels) = (None, None, Labels::MAX);
        self.classes.push(Class {
            parent: cell,
            weight,
            shape,
            is_fixed: false,
            schema,
            name,
            labels,
            mentioned: 0,
            defined: 0,
        });
        self.definitions.extend(self.theories.iter().map(|_| shape));
        cell
    }

    pub fn cell_count(&self) -> usize {
        self.classes.len()
    }

    /// The cells of the given problem.
    pub fn given(&self) -> impl Iterator<Item = Cell> + use<> {
        (0..index(self.origins.len())).map(Cell)
    }

    #[inline]
    pub fn find(&self, mut cell: Cell) -> Cell {
        while self.classes[cell.index()].parent != cell {
            cell = self.classes[cell.index()].parent;
        }
        cell
    }

    #[inline]
    pub fn class(&self, root: Cell) -> &Class {
        &self.classes[root.index()]
    }

    #[inline]
    pub fn class_mut(&mut self, root: Cell) -> &mut Class {
        self.trail.push(Undo::Class(root, self.classes[root.index()]));
        &mut self.classes[root.index()]
    }

    /// The variable that stands for a cell in pure terms.
    pub fn variable(&self, terms: &mut Terms, cell: Cell) -> Term {
        let sort = terms.sort(self.class(cell).shape);
        terms.bank.fresh(self.base + cell.0, sort)
    }

    /// The class that a variable of a pure term stands for.
    #[inline]
    pub fn root_of(&self, terms: &Terms, term: Term) -> Option<Cell> {
        if let View::Fresh(number) = terms.view(term) { Some(self.find(Cell(number - self.base))) } else { None }
    }

    /// Appends the classes that occur in a pure term.
    #[inline]
    pub fn leaves(&self, terms: &Terms, term: Term, found: &mut Vec<Cell>) {
        found.extend(self.root_of(terms, term));
        for &argument in terms.arguments(term) {
            match self.root_of(terms, argument) {
                Some(root) => found.push(root),
                None => found.extend(terms.variables([argument]).into_iter().filter_map(|v| self.root_of(terms, v))),
            }
        }
    }

    /// The arguments of the schema of a given cell.
    pub fn schema_arguments(&self, cell: Cell) -> &[Cell] {
        let range = &self.origins[cell.index()].1;
        &self.arguments[range.start as usize..range.end as usize]
    }

    /// Appends the classes that the value of `root` is made of.
    #[inline]
    pub fn parts(&self, terms: &Terms, root: Cell, found: &mut Vec<Cell>) {
        let class = self.class(root);
        if class.is_fixed {
        } else if let Some(schema) = class.schema {
            found.extend(self.schema_arguments(schema).iter().map(|&argument| self.find(argument)));
        } else if let Some(theory) = members(class.defined).next() {
            self.leaves(terms, self.definition(root, theory), found);
        }
    }

    /// The definition of a class in a theory that has one.
    #[inline]
    pub fn definition(&self, root: Cell, theory: usize) -> Term {
        self.definitions[root.index() * self.theories.len() + theory]
    }

    #[inline]
    pub fn define(&mut self, root: Cell, theory: usize, value: Term) {
        let slot = root.index() * self.theories.len() + theory;
        self.trail.push(Undo::Definition(slot, std::mem::replace(&mut self.definitions[slot], value)));
        self.class_mut(root).defined |= 1 << theory;
    }

    /// Joins two classes. The definitions of the absorbed one are left to the caller.
    pub fn merge(&mut self, terms: &Terms, a: Cell, b: Cell, pending: &mut Pending) -> Merge {
        let (a, b) = (self.find(a), self.find(b));
        if a == b {
            return Merge::Same;
        }
        let (root, absorbed) = if self.class(a).weight >= self.class(b).weight { (a, b) } else { (b, a) };
        let (kept, gone) = (*self.class(root), *self.class(absorbed));
        if kept.labels & gone.labels == 0 || (kept.is_fixed && gone.is_fixed) {
            return Merge::Clash;
        }
        if let (Some(first), Some(second)) = (kept.schema, gone.schema) {
            let (s, t) = (self.origins[first.index()].0, self.origins[second.index()].0);
            if terms.head(s) != terms.head(t) {
                return Merge::Clash;
            }
            match terms.theory_of(s).and_then(|theory| terms.permutations(theory)) {
                Some(orders) => pending.permuted.push((first, second, orders)),
                None => self.pair_arguments(first, second, 0.., pending),
            }
        }
        let knows_more = gone.is_fixed || (gone.weight > 0 && !kept.is_fixed && !terms.is_rigid(kept.shape));
        self.class_mut(absorbed).parent = root;
        *self.class_mut(root) = Class {
            weight: kept.weight + gone.weight,
            shape: if knows_more { gone.shape } else { kept.shape },
            is_fixed: kept.is_fixed || gone.is_fixed,
            schema: kept.schema.or(gone.schema),
            name: kept.name.into_iter().chain(gone.name).max(),
            labels: kept.labels & gone.labels,
            mentioned: kept.mentioned | gone.mentioned,
            ..kept
        };
        Merge::Joined { root, absorbed, mentioned_both: kept.mentioned & gone.mentioned }
    }

    /// Asks for the arguments of two schemas to be merged, those of the second taken in `order`.
    pub fn pair_arguments(&self, first: Cell, second: Cell, order: impl Iterator<Item = usize>, pending: &mut Pending) {
        let others = self.schema_arguments(second);
        pending.merges.extend(self.schema_arguments(first).iter().zip(order).map(|(&a, i)| (a, others[i])));
    }

    /// The class as a constant of a pure problem.
    pub fn constant(&self, variable: Term, root: Cell) -> Constant {
        let Class { labels, shape, is_fixed, .. } = *self.class(root);
        Constant { variable, labels, shape, is_fixed }
    }

    /// Pure equations over roots as a problem for one theory.
    pub fn problem(&self, terms: &Terms, theory: usize, equations: Vec<(Term, Term)>, depth: u32) -> PureProblem {
        let first_parameter = self.base + index(self.classes.len());
        let mut problem = PureProblem { equations, first_parameter, depth, ..PureProblem::default() };
        for variable in problem.atoms(terms) {
            match self.root_of(terms, variable).map(|root| (root, self.class(root))) {
                Some((root, class)) if class.labels >> theory & 1 == 0 => {
                    problem.constants.push(self.constant(variable, root))
                }
                Some((_, class)) if class.defined != 0 => problem.contested.push(variable),
                _ => {}
            }
        }
        problem.constants.sort_unstable_by_key(|constant| constant.variable);
        problem
    }

    /// Takes over a unifier of a theory: a binding to a variable is a merge, any other a definition.
    pub fn adopt(&mut self, terms: &Terms, theory: usize, unifier: &Unifier, pending: &mut Pending) {
        for &parameter in unifier.parameters() {
            self.add(parameter);
        }
        for &(variable, value) in &unifier.bindings {
            let root = self.root_of(terms, variable).expect("a unifier binds variables");
            match self.root_of(terms, value) {
                Some(other) => pending.merges.push((root, other)),
                None => self.define(root, theory, value),
            }
        }
    }

    /// A class in the user's terms, for a trace.
    pub fn describe(&self, terms: &Terms, root: Cell) -> String {
        let class = self.class(root);
        class.name.map_or_else(|| format!("_{}", self.base + root.0), |name| terms.display(name).to_string())
    }

    pub fn mark(&self) -> GraphMark {
        GraphMark { trail: self.trail.len(), cells: self.classes.len() }
    }

    pub fn undo(&mut self, mark: GraphMark) {
        for undo in self.trail.drain(mark.trail..).rev() {
            match undo {
                Undo::Class(cell, class) => self.classes[cell.index()] = class,
                Undo::Definition(slot, value) => self.definitions[slot] = value,
            }
        }
        self.classes.truncate(mark.cells);
        self.definitions.truncate(mark.cells * self.theories.len());
    }

    /// Makes the present state final, which frees the trail.
    pub fn commit(&mut self) {
        self.trail.clear();
    }
}
