//! Baader and Schulz's method: guess how the shared variables relate, then solve each theory alone.
//!
//! The guesses are an identification, a theory label for each class, and a linear order, of which
//! only the pairs of a variable and a constant of one theory matter. They are made one at a time,
//! and each is followed by what the theories can deduce from it (Kepser and Richts).

use eqkit_term::{Mark, Stop, Term};
use eqkit_theory::{Gap, PureProblem, Terms, Unifier, Unifiers};

use crate::graph::{Cell, FREE, Graph, GraphMark, Labels, Merge, Pending, members};
use crate::purify::{PureEquation, Purified};
use crate::solution::Reader;
use crate::walk::Walk;
use crate::{Problem, Solutions, worse};

/// The guesses of a branch that the graph does not hold.
#[derive(Clone, Default)]
struct Guesses {
    pending: Pending,
    apart: Vec<(Cell, Cell)>,
    /// Whether the identification is complete, so that all shared classes stay distinct.
    is_identified: bool,
    /// Pairs of classes, the later one in the order first.
    order: Vec<(Cell, Cell)>,
    /// How many theories have their unifier.
    solved: usize,
}

#[derive(Clone, Copy)]
enum Guess {
    Arguments(Cell, Cell, &'static [usize]),
    Identify(Cell, Cell),
    Separate(Cell, Cell),
    Label(Cell, usize),
    Order(Cell, Cell),
}

enum Alternatives {
    Guesses(std::vec::IntoIter<Guess>),
    Unifiers(Box<dyn Unifiers>),
}

struct Choice {
    alternatives: Alternatives,
    guesses: Guesses,
    graph: GraphMark,
    terms: Mark,
}

pub(crate) struct BaaderSchulz {
    graph: Graph,
    given: Vec<PureEquation>,
    guesses: Guesses,
    /// The classes that occur in more than one theory.
    shared: Vec<Cell>,
    choices: Vec<Choice>,
    started: bool,
    depth: u32,
    recycles: bool,
    gap: Option<Gap>,
    reader: Reader,
    walk: Walk,
}

impl BaaderSchulz {
    pub fn new(purified: Purified, problem: &Problem, depth: u32, recycles: bool) -> Self {
        let Purified { graph, equations: given, pending, unknowns } = purified;
        let (guesses, reader) = (Guesses { pending, ..Guesses::default() }, Reader::new(unknowns, problem));
        let (shared, choices, walk) = Default::default();
        Self { graph, given, guesses, shared, choices, started: false, depth, recycles, gap: None, reader, walk }
    }

    /// Draws the consequences of the guesses so far, and says whether they can still succeed.
    fn deduce(&mut self, terms: &mut Terms) -> Result<bool, Stop> {
        while let Some((a, b)) = self.guesses.pending.merges.pop() {
            terms.tick(1)?;
            let are_shared = [a, b].iter().all(|&cell| self.is_shared(self.graph.find(cell)));
            match self.graph.merge(terms, a, b, &mut self.guesses.pending) {
                Merge::Clash => return Ok(false),
                Merge::Joined { .. } if are_shared && self.guesses.is_identified => return Ok(false),
                Merge::Joined { root, absorbed, .. } => {
                    for theory in members(self.graph.class(absorbed).defined) {
                        self.graph.define(root, theory, self.graph.definition(absorbed, theory));
                    }
                }
                Merge::Same => {}
            }
        }
        terms.tick(self.graph.cell_count() + self.guesses.apart.len())?;
        self.shared =
            self.graph.given().filter(|&cell| self.graph.find(cell) == cell && self.is_shared(cell)).collect();
        if self.guesses.apart.iter().any(|&(a, b)| self.graph.find(a) == self.graph.find(b))
            || self.reader.order(terms, &self.graph).is_err()
        {
            return Ok(false);
        }
        if self.guesses.solved == 0 && !self.shared.is_empty() {
            for theory in 0..self.graph.theories.len() {
                let mut unifiers = self.unifiers(terms, theory)?;
                if !unifiers.next(terms, &mut Unifier::default())? && unifiers.gap().is_none() {
                    terms.trace("Prune", |terms| {
                        format!("no unifier in {}", terms.describe(self.graph.theories[theory]))
                    });
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    fn is_shared(&self, root: Cell) -> bool {
        self.graph.class(root).mentioned.count_ones() > 1
    }

    /// The next choice, or `None` if every theory is solved.
    fn choose(&mut self, terms: &mut Terms) -> Result<Option<Alternatives>, Stop> {
        let guesses = if let Some((first, second, orders)) = self.guesses.pending.permuted.pop() {
            orders.iter().map(|order| Guess::Arguments(first, second, order)).collect()
        } else if let Some((a, b)) = self.undecided_pair(terms)? {
            vec![Guess::Separate(a, b), Guess::Identify(a, b)]
        } else if let Some(root) = self.shared.iter().copied().find(|&root| self.open_labels(root) != 0) {
            members(self.open_labels(root)).map(|theory| Guess::Label(root, theory)).collect()
        } else if let Some((variable, constant)) = self.unordered_pair(terms)? {
            vec![Guess::Order(variable, constant), Guess::Order(constant, variable)]
        } else if self.guesses.solved < self.graph.theories.len() {
            return Ok(Some(Alternatives::Unifiers(self.unifiers(terms, self.guesses.solved)?)));
        } else {
            return Ok(None);
        };
        Ok(Some(Alternatives::Guesses(guesses.into_iter())))
    }

    fn undecided_pair(&mut self, terms: &mut Terms) -> Result<Option<(Cell, Cell)>, Stop> {
        let graph = &self.graph;
        let constant = |root| graph.constant(graph.class(root).shape, root);
        for (position, &b) in self.shared.iter().enumerate().filter(|_| !self.guesses.is_identified) {
            for &a in &self.shared[..position] {
                terms.tick(1 + self.guesses.apart.len())?;
                let is_pair = |&(x, y): &(Cell, Cell)| [(a, b), (b, a)].contains(&(graph.find(x), graph.find(y)));
                if constant(a).may_equal(&constant(b), terms) && !self.guesses.apart.iter().any(is_pair) {
                    return Ok(Some((a, b)));
                }
            }
        }
        self.guesses.is_identified = true;
        Ok(None)
    }

    /// The labels to choose from. A variable of one theory can stand for any alien there, so only
    /// the theories in which the class occurs are tried.
    fn open_labels(&self, root: Cell) -> Labels {
        let class = self.graph.class(root);
        if class.labels.count_ones() > 1 { class.labels & class.mentioned & !FREE } else { 0 }
    }

    /// The pairs of a shared variable and a constant of one theory that the order decides on.
    fn critical_pairs(&self, theory: usize) -> Vec<(Cell, Cell)> {
        let occurs =
            |&root: &Cell| !self.graph.class(root).is_fixed && self.graph.class(root).mentioned >> theory & 1 == 1;
        let (variables, mut constants): (Vec<Cell>, Vec<Cell>) =
            self.shared.iter().copied().filter(occurs).partition(|&root| self.graph.class(root).labels == 1 << theory);
        constants.retain(|&root| self.graph.class(root).labels >> theory & 1 == 0);
        variables.iter().flat_map(|&variable| constants.iter().map(move |&constant| (variable, constant))).collect()
    }

    /// Whether the order so far, with that of subterms, puts `later` after `earlier`.
    fn follows(&mut self, terms: &mut Terms, later: Cell, earlier: Cell) -> Result<bool, Stop> {
        let (graph, order) = (&self.graph, &self.guesses.order);
        self.walk.restart(graph.cell_count());
        let is_cyclic = self.walk.visit([later].into_iter(), |root, found| {
            graph.parts(terms, root, found);
            found.extend(order.iter().filter(|pair| graph.find(pair.0) == root).map(|pair| graph.find(pair.1)));
        });
        terms.tick(1 + self.walk.order.len() * order.len())?;
        Ok(is_cyclic.is_err() || self.walk.has_reached(earlier))
    }

    fn unordered_pair(&mut self, terms: &mut Terms) -> Result<Option<(Cell, Cell)>, Stop> {
        for theory in 0..self.graph.theories.len() {
            for (a, b) in self.critical_pairs(theory) {
                if !self.follows(terms, a, b)? && !self.follows(terms, b, a)? {
                    return Ok(Some((a, b)));
                }
            }
        }
        Ok(None)
    }

    /// The unifiers of one theory under the guesses so far; a guess not yet made constrains nothing.
    fn unifiers(&mut self, terms: &mut Terms, theory: usize) -> Result<Box<dyn Unifiers>, Stop> {
        let mut equations = Vec::new();
        for equation in self.given.iter().filter(|equation| equation.theory == theory) {
            let mut rename = |side| {
                terms.replace(side, |terms, part| {
                    self.graph.root_of(terms, part).map(|root| self.graph.variable(terms, root))
                })
            };
            equations.push((rename(equation.left)?, rename(equation.right)?));
        }
        let mut problem: PureProblem = self.graph.problem(terms, theory, equations, self.depth);
        if self.guesses.is_identified {
            problem.constants.iter_mut().for_each(|constant| constant.labels = 0);
            for (variable, constant) in self.critical_pairs(theory) {
                if self.follows(terms, constant, variable)? {
                    problem
                        .restrictions
                        .push((self.graph.variable(terms, constant), self.graph.variable(terms, variable)));
                }
            }
        }
        terms.theory(self.graph.theories[theory]).clone().unifiers(terms, problem)
    }

    fn guess(&mut self, terms: &Terms, guess: Guess) {
        let name = |cell| self.graph.describe(terms, cell);
        match guess {
            Guess::Arguments(first, second, order) => {
                self.graph.pair_arguments(first, second, order.iter().copied(), &mut self.guesses.pending);
            }
            Guess::Identify(a, b) => {
                terms.trace("Identify", |_| format!("{} = {}", name(a), name(b)));
                self.guesses.pending.merges.push((a, b));
            }
            Guess::Separate(a, b) => {
                terms.trace("Identify", |_| format!("{} != {}", name(a), name(b)));
                self.guesses.apart.push((a, b));
            }
            Guess::Label(root, theory) => {
                terms.trace("Label", |terms| {
                    format!("{} belongs to {}", name(root), terms.describe(self.graph.theories[theory]))
                });
                self.graph.class_mut(root).labels = 1 << theory;
            }
            Guess::Order(later, earlier) => {
                terms.trace("Order", |_| format!("{} > {}", name(later), name(earlier)));
                self.guesses.order.push((later, earlier));
            }
        }
    }

    /// Moves to the next alternative of the newest choice that has one.
    fn backtrack(&mut self, terms: &mut Terms) -> Result<bool, Stop> {
        while let Some(choice) = self.choices.last_mut() {
            self.graph.undo(choice.graph);
            if self.recycles {
                terms.bank.truncate(choice.terms);
            }
            self.guesses.clone_from(&choice.guesses);
            match &mut choice.alternatives {
                Alternatives::Guesses(guesses) => {
                    if let Some(guess) = guesses.next() {
                        self.guess(terms, guess);
                        return Ok(true);
                    }
                }
                Alternatives::Unifiers(unifiers) => {
                    let mut unifier = Unifier::default();
                    if unifiers.next(terms, &mut unifier)? {
                        if unifiers.keeps_terms() {
                            choice.terms = terms.mark();
                        }
                        self.graph.adopt(terms, self.guesses.solved, &unifier, &mut self.guesses.pending);
                        self.guesses.solved += 1;
                        return Ok(true);
                    }
                    self.gap = worse(self.gap, unifiers.gap());
                }
            }
            self.choices.pop();
        }
        Ok(false)
    }
}

impl Solutions for BaaderSchulz {
    fn next(&mut self, terms: &mut Terms) -> Result<Option<&[Term]>, Stop> {
        while !std::mem::replace(&mut self.started, true) || self.backtrack(terms)? {
            if !self.deduce(terms)? {
                continue;
            }
            let Some(alternatives) = self.choose(terms)? else {
                self.reader.read(terms, &self.graph)?;
                return Ok(Some(&self.reader.values));
            };
            let guesses = self.guesses.clone();
            self.choices.push(Choice { alternatives, guesses, graph: self.graph.mark(), terms: terms.mark() });
        }
        Ok(None)
    }

    fn gap(&self) -> Option<Gap> {
        self.gap
    }

    fn is_exhausted(&self) -> bool {
        self.started && self.choices.is_empty()
    }

    fn is_minimal(&self) -> bool {
        false
    }
}
