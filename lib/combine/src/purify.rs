//! Purification: each alien subterm becomes a cell, so that every equation is in one theory.

use eqkit_term::{Map, Set, Stop, Term, TheoryId, index};
use eqkit_theory::Terms;

use crate::Problem;
use crate::graph::{Cell, FREE, Graph, Pending};

/// A given equation of one theory.
#[derive(Clone, Copy)]
pub(crate) struct PureEquation {
    pub theory: usize,
    /// The cell that `left` is the variable of, if the equation only names `right`.
    pub names: Option<Cell>,
    pub left: Term,
    pub right: Term,
}

pub(crate) struct Purified {
    pub graph: Graph,
    pub equations: Vec<PureEquation>,
    pub pending: Pending,
    /// The cell of each unknown.
    pub unknowns: Vec<Cell>,
}

struct Purifier {
    graph: Graph,
    cells: Map<Term, Cell>,
}

/// The theory of a term's root, if it needs a solver.
fn solver_of(terms: &Terms, term: Term) -> Option<TheoryId> {
    terms.theory_of(term).filter(|&theory| terms.permutations(theory).is_none())
}

/// The purified problem, or `None` if it has more theories than there are labels.
pub(crate) fn purify(terms: &mut Terms, problem: &Problem) -> Result<Option<Purified>, Stop> {
    let sides = || problem.equations.iter().flat_map(|&(left, right)| [left, right]);
    let mut open: Set<Term> = problem.unknowns.iter().copied().collect();
    let mut theories = Vec::new();
    for term in terms.subterms(sides(), |_| true) {
        terms.tick(1)?;
        if !terms.is_ground(term) && terms.arguments(term).iter().any(|argument| open.contains(argument)) {
            open.insert(term);
        }
        theories.extend(solver_of(terms, term).filter(|theory| !theories.contains(theory)));
    }
    if theories.len() > FREE.trailing_zeros() as usize {
        return Ok(None);
    }
    let base = terms.first_unused(sides().chain(problem.unknowns.iter().copied()));
    let mut purifier = Purifier { graph: Graph::new(theories, base), cells: Map::default() };
    let unknowns: Vec<Cell> = problem.unknowns.iter().map(|&unknown| purifier.cell(unknown)).collect();
    let (mut equations, mut pending) = (Vec::new(), Pending::default());
    for &(left, right) in problem.equations.iter().rev() {
        match purifier.position(terms, left).filter(|&theory| purifier.position(terms, right) == Some(theory)) {
            Some(theory) => {
                let (left, right) = (purifier.pure(terms, theory, left)?, purifier.pure(terms, theory, right)?);
                equations.push(PureEquation { theory, names: None, left, right });
            }
            None => pending.merges.push((purifier.cell(left), purifier.cell(right))),
        }
    }
    let mut next = Cell(0);
    while let Some(&(term, _)) = purifier.graph.origins.get(next.index()) {
        terms.tick(2)?;
        equations.extend(purifier.fill(terms, next, term, !open.contains(&term))?);
        purifier.graph.commit();
        next.0 += 1;
    }
    for equation in &equations {
        terms.trace("Purify", |terms| terms.equation(equation.left, equation.right));
    }
    Ok(Some(Purified { graph: purifier.graph, equations, pending, unknowns }))
}

impl Purifier {
    fn cell(&mut self, term: Term) -> Cell {
        *self.cells.entry(term).or_insert_with(|| {
            self.graph.origins.push((term, 0..0));
            self.graph.add(term)
        })
    }

    fn position(&self, terms: &Terms, term: Term) -> Option<usize> {
        solver_of(terms, term).and_then(|theory| self.graph.theories.iter().position(|&other| other == theory))
    }

    fn pure(&mut self, terms: &mut Terms, theory: usize, term: Term) -> Result<Term, Stop> {
        terms.replace(term, |terms, part| {
            // A number without a theory is an index of its parent, like the positions in an `extract`.
            let is_index = terms.head(part).is_none() && terms.is_ground(part) && terms.theory_of(part).is_none();
            (terms.theory_of(part) != Some(self.graph.theories[theory]) && !is_index).then(|| {
                let cell = self.cell(part);
                self.graph.class_mut(cell).mentioned |= 1 << theory;
                let variable = self.graph.variable(terms, cell);
                terms.trace("Abstract", |terms| terms.equation(variable, part));
                variable
            })
        })
    }

    /// Records what a cell's own subterm says of it.
    fn fill(
        &mut self,
        terms: &mut Terms,
        cell: Cell,
        term: Term,
        is_fixed: bool,
    ) -> Result<Option<PureEquation>, Stop> {
        if terms.is_variable(term) && !is_fixed {
            self.graph.class_mut(cell).name = Some(term);
            return Ok(None);
        }
        self.graph.class_mut(cell).is_fixed = is_fixed;
        if let Some(theory) = self.position(terms, term) {
            let can_collapse = !is_fixed && !terms.properties(self.graph.theories[theory]).collapse_free;
            let class = self.graph.class_mut(cell);
            class.mentioned |= 1 << theory;
            class.labels = if can_collapse { class.labels } else { 1 << theory };
            let (left, right) = (self.graph.variable(terms, cell), self.pure(terms, theory, term)?);
            return Ok(Some(PureEquation { theory, names: Some(cell), left, right }));
        }
        let start = index(self.graph.arguments.len());
        for operand in terms.operands(term) {
            let argument = self.cell(operand);
            self.graph.class_mut(argument).mentioned |= FREE;
            self.graph.arguments.push(argument);
        }
        self.graph.origins[cell.index()].1 = start..index(self.graph.arguments.len());
        let class = self.graph.class_mut(cell);
        (class.schema, class.labels, class.mentioned) = (Some(cell), FREE, class.mentioned | FREE);
        Ok(None)
    }
}
