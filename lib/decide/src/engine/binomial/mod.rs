//! Ground completion modulo AC, with or without a unit and idempotence.
//!
//! It is Buchberger's algorithm on binomials. The unit is the empty monomial, and idempotence is the
//! rule `x * x -> x` for each atom. The order is by degree first, so a name rewrites only to a name.

mod completion;
mod connect;
mod rules;

use eqkit_term::{Stop, Term};
use eqkit_theory::Multiset;

use self::completion::{Equation, Task};
use self::connect::Walk;
use self::rules::Rules;
use super::{Atoms, Context, Degree, Engine, Form, Monomial};
use crate::reason::Reason;

#[derive(Clone, Copy)]
struct Checkpoint {
    atoms: usize,
    given: usize,
    rules: rules::RulesMark,
    tasks: usize,
    is_homogeneous: bool,
    unit: Option<(u32, Reason)>,
}

pub(crate) struct Binomials {
    theory: Multiset,
    atoms: Atoms,
    given: Vec<(Monomial, Monomial, Reason)>,
    /// An unfinished walk along `given`.
    walk: Option<Walk>,
    rules: Rules,
    tasks: std::collections::BTreeSet<Task>,
    /// The tasks that were added or taken since the oldest checkpoint.
    toggled: Vec<Task>,
    /// Whether all equations keep the degree, so that a pair cannot matter below its own.
    is_homogeneous: bool,
    /// An atom that equals the unit.
    unit: Option<(u32, Reason)>,
    /// By atom. If there are any, they come before the degree in the order, and nothing is reported.
    weights: Vec<u64>,
    /// In a weighted order, each atom from this one on is above all monomials of older atoms.
    first_dominant: Option<u32>,
    checkpoints: Vec<Checkpoint>,
}

impl Binomials {
    pub fn new(theory: Multiset) -> Self {
        let (atoms, given, walk, rules, tasks, toggled, weights, checkpoints) = Default::default();
        Self {
            theory,
            atoms,
            given,
            walk,
            rules,
            tasks,
            toggled,
            is_homogeneous: true,
            unit: None,
            weights,
            first_dominant: None,
            checkpoints,
        }
    }

    /// A completion over these leaves that orders monomials by their total weight first.
    pub fn weighted(theory: Multiset, context: &mut Context<'_>, leaves: &[(Term, u64)]) -> Result<Self, Stop> {
        let mut engine = Self { weights: leaves.iter().map(|leaf| leaf.1).collect(), ..Self::new(theory) };
        leaves.iter().try_for_each(|leaf| engine.add(context, leaf.0))?;
        Ok(engine)
    }

    /// Puts each atom from this one on above all monomials of older atoms. There must be no equation yet.
    pub fn with_dominant_atoms(self, first: u32) -> Self {
        Self { first_dominant: Some(first), ..self }
    }

    fn monomial(&mut self, context: &Context<'_>, term: Term) -> Monomial {
        self.theory.elements(context.terms, term).into_iter().map(|(leaf, n)| (self.atoms.number(leaf), n)).collect()
    }

    fn term(&self, context: &mut Context<'_>, monomial: &Monomial) -> Result<Term, Stop> {
        self.theory.sum(context.terms, monomial.powers().map(|(atom, n)| (self.atoms.term(atom), n)))
    }
}

impl Engine for Binomials {
    fn add(&mut self, context: &mut Context<'_>, leaf: Term) -> Result<(), Stop> {
        let atom = self.atoms.number(leaf);
        if self.theory.idempotent {
            let [left, right] = [2, 1].map(|exponent| Monomial::from_iter([(atom, exponent)]));
            self.insert(context, Equation::given(left, right, Reason::TRIVIAL))?;
        }
        Ok(())
    }

    fn equate(&mut self, context: &mut Context<'_>, left: Term, right: Term, reason: Reason) -> Result<(), Stop> {
        let (left, right) = (self.monomial(context, left), self.monomial(context, right));
        self.walk = None;
        self.given.push((left.clone(), right.clone(), reason));
        self.insert(context, Equation::given(left, right, reason))
    }

    fn connect(
        &mut self,
        context: &mut Context<'_>,
        ends: [Term; 2],
        effort: u64,
        used: &mut Vec<Reason>,
    ) -> Result<Option<bool>, Stop> {
        if !self.is_homogeneous || self.theory.idempotent {
            return Ok(None);
        }
        let known = self.atoms.terms.len();
        let ends = ends.map(|end| self.monomial(context, end));
        self.atoms.truncate(known);
        let earlier = self.walk.take().filter(|walk| walk.ends == ends);
        let (Some(mut walk), mut path) = (earlier.or_else(|| Walk::new(&self.given, ends)), Vec::new()) else {
            return Ok(None);
        };
        let is_connected = walk.advance(context.terms, effort, &mut path)?;
        self.walk = is_connected.is_none().then_some(walk);
        used.extend(path.into_iter().map(|position| self.given[position].2));
        Ok(is_connected)
    }

    fn deduce(&mut self, context: &mut Context<'_>, degree: Degree) -> Result<bool, Stop> {
        let Some(task) = self.tasks.first().copied().filter(|task| !self.is_homogeneous || task.sugar <= degree) else {
            return Ok(false);
        };
        self.toggle(task);
        self.perform(context, task).map(|()| true)
    }

    fn normalize(&mut self, context: &mut Context<'_>, term: Term, used: &mut Vec<Reason>) -> Result<Term, Stop> {
        let known = self.atoms.terms.len();
        let mut monomial = self.monomial(context, term);
        while let Some(rule) = self.rules.reducer(&monomial) {
            context.terms.tick(monomial.width())?;
            used.push(rule.reason);
            monomial = rule.apply_fully(&monomial)?;
        }
        if let Some((atom, reason)) = self.unit.filter(|_| monomial.degree() == 0) {
            used.push(reason);
            monomial = Monomial::from_iter([(atom, 1)]);
        }
        let normal = self.term(context, &monomial);
        self.atoms.truncate(known);
        normal
    }

    fn rules(&mut self, context: &mut Context<'_>) -> Result<Vec<(Term, Term)>, Stop> {
        let mut rules = Vec::new();
        for id in self.rules.alive() {
            self.compose(context, id)?;
            let rule = self.rules.get(id);
            rules.push((self.term(context, &rule.left)?, self.term(context, &rule.right)?));
        }
        rules.retain(|(left, right)| left != right);
        Ok(rules)
    }

    fn form(&self) -> Form {
        Form::Multiset(self.theory)
    }

    fn checkpoint(&mut self) {
        let Self { is_homogeneous, unit, .. } = *self;
        let (atoms, rules, tasks) = (self.atoms.terms.len(), self.rules.mark(), self.toggled.len());
        self.checkpoints.push(Checkpoint { atoms, given: self.given.len(), rules, tasks, is_homogeneous, unit });
    }

    fn rollback(&mut self) {
        let checkpoint = self.checkpoints.pop().expect("a rollback has its checkpoint");
        for task in self.toggled.split_off(checkpoint.tasks) {
            _ = self.tasks.remove(&task) || self.tasks.insert(task);
        }
        self.walk = None;
        self.given.truncate(checkpoint.given);
        self.rules.undo(checkpoint.rules);
        self.atoms.truncate(checkpoint.atoms);
        (self.is_homogeneous, self.unit) = (checkpoint.is_homogeneous, checkpoint.unit);
    }
}
