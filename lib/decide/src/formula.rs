//! Quantifier-free formulas, stored flat so that nothing recurses on their depth.

use eqkit_term::{Term, index};

/// A node of a formula. Its operands are earlier nodes.
#[derive(Clone, Copy, Debug)]
pub enum Connective {
    /// An equation.
    Equal(Term, Term),
    /// The first number is below the second.
    Less(Term, Term),
    /// A negation.
    Not(u32),
    /// A conjunction.
    And(u32, u32),
    /// A disjunction.
    Or(u32, u32),
}

/// A formula, whose root is its last node.
#[derive(Clone, Debug, Default)]
pub struct Formula(Vec<Connective>);

/// A conjunction of literals.
#[derive(Clone, Debug, Default)]
pub struct Literals {
    /// Those with `=`.
    pub equations: Vec<(Term, Term)>,
    /// Those with `!=`.
    pub disequations: Vec<(Term, Term)>,
    /// Whether something else was left out.
    pub has_others: bool,
}

/// A node, and whether it is to hold.
type Signed = (u32, bool);

/// A stack of nodes. It overwrites nothing, so a choice need only remember its top.
#[derive(Default)]
struct Agenda {
    /// Each with the position of the one below it.
    cells: Vec<(Signed, Option<usize>)>,
    top: Option<usize>,
}

impl Agenda {
    fn push(&mut self, node: Signed) {
        self.cells.push((node, self.top));
        self.top = Some(self.cells.len() - 1);
    }

    fn pop(&mut self) -> Option<Signed> {
        let (node, below) = self.cells[self.top?];
        self.top = below;
        Some(node)
    }
}

/// A case that is still to come, and how far the case before it had got.
#[derive(Default)]
struct Choice {
    node: Option<Signed>,
    top: Option<usize>,
    cells: usize,
    equations: usize,
    disequations: usize,
    has_others: bool,
}

impl Formula {
    /// The literals among its conjuncts.
    pub fn implied_literals(&self) -> Literals {
        let (mut literals, mut agenda) = (Literals::default(), Agenda::default());
        agenda.push((self.root(), true));
        self.collect(&mut literals, &mut agenda, |literals, _, _| literals.has_others = true);
        literals
    }

    /// The conjunctions of its disjunctive normal form. A formula with no nodes is true.
    pub fn cases(&self) -> impl Iterator<Item = Literals> {
        let mut open = vec![Choice { node: (!self.0.is_empty()).then(|| (self.root(), true)), ..Choice::default() }];
        let (mut literals, mut agenda) = (Literals::default(), Agenda::default());
        std::iter::from_fn(move || {
            let choice = open.pop()?;
            literals.equations.truncate(choice.equations);
            literals.disequations.truncate(choice.disequations);
            agenda.cells.truncate(choice.cells);
            (literals.has_others, agenda.top) = (choice.has_others, choice.top);
            choice.node.into_iter().for_each(|node| agenda.push(node));
            self.collect(&mut literals, &mut agenda, |literals, agenda, [first, second]| {
                open.push(Choice {
                    node: Some(second),
                    top: agenda.top,
                    cells: agenda.cells.len(),
                    equations: literals.equations.len(),
                    disequations: literals.disequations.len(),
                    has_others: literals.has_others,
                });
                agenda.push(first);
            });
            Some(literals.clone())
        })
    }

    fn collect(
        &self,
        literals: &mut Literals,
        agenda: &mut Agenda,
        mut choose: impl FnMut(&mut Literals, &mut Agenda, [Signed; 2]),
    ) {
        while let Some((position, holds)) = agenda.pop() {
            match (self.0[position as usize], holds) {
                (Connective::Equal(left, right), true) => literals.equations.push((left, right)),
                (Connective::Equal(left, right), false) => literals.disequations.push((left, right)),
                (Connective::Less(..), _) => literals.has_others = true,
                (Connective::Not(inner), _) => agenda.push((inner, !holds)),
                (Connective::And(a, b), true) | (Connective::Or(a, b), false) => {
                    agenda.push((b, holds));
                    agenda.push((a, holds));
                }
                (Connective::And(a, b) | Connective::Or(a, b), _) => choose(literals, agenda, [(a, holds), (b, holds)]),
            }
        }
    }

    /// An equation or a disequation.
    pub fn literal(left: Term, right: Term, is_equality: bool) -> Self {
        let equation = Self(vec![Connective::Equal(left, right)]);
        if is_equality { equation } else { equation.negated() }
    }

    /// Adds a node, which becomes the root.
    pub fn push(&mut self, connective: Connective) -> u32 {
        self.0.push(connective);
        self.root()
    }

    /// Adds the nodes of another formula, and returns its root.
    pub fn append(&mut self, other: &Self) -> u32 {
        let shift = index(self.0.len());
        self.0.extend(other.0.iter().map(|&connective| match connective {
            Connective::Not(a) => Connective::Not(a + shift),
            Connective::And(a, b) => Connective::And(a + shift, b + shift),
            Connective::Or(a, b) => Connective::Or(a + shift, b + shift),
            atom => atom,
        }));
        self.root()
    }

    /// The negation.
    pub fn negated(mut self) -> Self {
        self.push(Connective::Not(self.root()));
        self
    }

    /// All nodes, each after its operands.
    pub fn nodes(&self) -> &[Connective] {
        &self.0
    }

    /// The position of the root.
    pub fn root(&self) -> u32 {
        index(self.0.len() - 1)
    }

    /// The sides, if the formula is one equation.
    pub fn as_equation(&self) -> Option<(Term, Term)> {
        if let [Connective::Equal(left, right)] = self.0[..] { Some((left, right)) } else { None }
    }

    /// The sides of all atoms.
    pub fn terms(&self) -> impl Iterator<Item = Term> + use<> {
        let sides = |connective: &Connective| match *connective {
            Connective::Equal(left, right) | Connective::Less(left, right) => Some([left, right]),
            _ => None,
        };
        Vec::from_iter(self.0.iter().filter_map(sides).flatten()).into_iter()
    }

    /// Changes the sides of all atoms.
    pub fn map_terms<E>(&mut self, mut change: impl FnMut(Term) -> Result<Term, E>) -> Result<(), E> {
        for connective in &mut self.0 {
            if let Connective::Equal(left, right) | Connective::Less(left, right) = connective {
                (*left, *right) = (change(*left)?, change(*right)?);
            }
        }
        Ok(())
    }
}
