//! Rules, and the extensions that let them rewrite a part of an associative term.

use std::sync::Arc;

use eqkit_term::{Set, Stop, Substitution, Symbol, Term, View};
use eqkit_theory::{Shape, Terms};

/// What a condition asks of two normal forms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// Whether they are the same.
    Equal,
    /// Whether the first is below the second. Unless their difference is a number, there is no answer.
    Less,
}

/// A question about two terms, and the answer that it must have.
#[derive(Clone, Copy, Debug)]
pub struct Condition {
    /// One side.
    pub left: Term,
    /// The other side.
    pub right: Term,
    /// The question.
    pub relation: Relation,
    /// The answer.
    pub holds: bool,
}

impl Condition {
    /// Whether it holds for these normal forms of its sides.
    pub(crate) fn is_met(&self, terms: &mut Terms, left: Term, right: Term) -> Result<bool, Stop> {
        let answer = match (self.relation, terms.arithmetic(terms.sort(left))) {
            (Relation::Less, Some(arithmetic)) => arithmetic.is_less(terms, left, right)?,
            _ => Some(left == right),
        };
        Ok(answer == Some(self.holds))
    }
}

/// A rule. Its left side has a root symbol, and all the variables of the rule.
#[derive(Clone, Debug)]
pub struct Rule {
    /// The pattern.
    pub left: Term,
    /// Its replacement.
    pub right: Term,
    /// The conditions, which are tried in order.
    pub conditions: Vec<Condition>,
    /// What a trace calls it.
    pub name: Option<Arc<str>>,
}

/// A rule as it applies at the root of a term.
#[derive(Clone)]
pub(crate) struct Extended {
    /// The rule, with the context on both sides.
    pub rule: Rule,
    /// The sides without the context.
    pub core: (Term, Term),
    /// In a theory that is not regular, the left side has no context and is matched summand by
    /// summand. This variable takes the other summands, if there must be any.
    pub rest: Option<Term>,
}

impl Rule {
    /// A rule without conditions.
    pub fn new(left: Term, right: Term) -> Self {
        Self { left, right, conditions: Vec::new(), name: None }
    }

    /// Its sides, and then those of its conditions.
    pub fn terms(&self) -> impl Iterator<Item = Term> {
        [self.left, self.right]
            .into_iter()
            .chain(self.conditions.iter().flat_map(|condition| [condition.left, condition.right]))
    }

    /// The rule with a substitution applied to all its terms.
    pub fn instance(&self, terms: &mut Terms, substitution: &Substitution) -> Result<Self, Stop> {
        let mut rule = self.clone();
        let sides = rule.conditions.iter_mut().flat_map(|condition| [&mut condition.left, &mut condition.right]);
        for side in sides.chain([&mut rule.left, &mut rule.right]) {
            *side = terms.substitute(*side, substitution)?;
        }
        Ok(rule)
    }

    pub(crate) fn root(&self, terms: &Terms) -> Symbol {
        terms.head(self.left).expect("the left side of a rule has a root symbol")
    }

    /// Whether the root is a sum or product in which operands can cancel.
    pub(crate) fn has_cancelling_root(&self, terms: &Terms) -> bool {
        matches!(terms.view(self.left), View::Bag(..) | View::Sum(..))
            && terms.theory_of(self.left).is_some_and(|theory| !terms.properties(theory).regular)
    }

    /// Whether an operand of the root is a variable that can take any context as well.
    fn absorbs_context(&self, terms: &Terms) -> bool {
        let View::Bag(_, operands, counts) = terms.view(self.left) else { return false };
        let conditions = self.conditions.iter().flat_map(|condition| [condition.left, condition.right]);
        let others = operands.iter().copied().filter(|&t| !terms.is_variable(t));
        let constrained = Set::from_iter(terms.variables(others.chain(conditions)));
        operands.iter().zip(counts).any(|(&t, &count)| count == 1 && terms.is_variable(t) && !constrained.contains(&t))
    }

    /// Rules that, applied at the root only, reach every redex of this one in a flattened term.
    /// For every reduct, and not just one, it takes `is_exhaustive`.
    pub(crate) fn extensions(&self, terms: &mut Terms, is_exhaustive: bool) -> Result<Vec<Extended>, Stop> {
        self.extensions_from(terms, terms.first_unused([self.left]), is_exhaustive)
    }

    /// The same, with the fresh variables from `first` on for the context.
    pub(crate) fn extensions_from(
        &self,
        terms: &mut Terms,
        first: u32,
        is_exhaustive: bool,
    ) -> Result<Vec<Extended>, Stop> {
        let (root, core, sort) = (self.root(terms), (self.left, self.right), terms.sort(self.left));
        let cancels = self.has_cancelling_root(terms);
        let contexts: &[(bool, bool)] = match terms.shape(root) {
            Shape::Multiset if cancels || is_exhaustive || !self.absorbs_context(terms) => &[(false, true)],
            Shape::Sequence => &[(false, true), (true, false), (true, true)],
            _ => &[],
        };
        let mut all = vec![Extended { rule: self.clone(), core, rest: None }];
        for &(has_prefix, has_suffix) in contexts {
            let prefix = has_prefix.then(|| terms.bank.fresh(first + 1, sort));
            let suffix = has_suffix.then(|| terms.bank.fresh(first, sort));
            let mut extend = |side| terms.apply(root, &Vec::from_iter(prefix.into_iter().chain([side]).chain(suffix)));
            let left = if cancels { self.left } else { extend(self.left)? };
            let rule = Self { left, right: extend(self.right)?, ..self.clone() };
            all.push(Extended { rule, core, rest: suffix.filter(|_| cancels) });
        }
        Ok(all)
    }
}
