//! Equations and rules.

use eqkit_term::{Stop, Substitution, Term};
use eqkit_theory::{Shape, Terms};

use crate::names::with_plain_names;

/// Two terms. As a rule it goes from left to right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Equation {
    /// One side.
    pub left: Term,
    /// The other.
    pub right: Term,
}

/// The variables of a renamed copy start here, and the variable of an extension comes just before those of its rule.
pub(crate) const APART: u32 = 1 << 28;

impl Equation {
    /// Its sides.
    pub fn sides(self) -> [Term; 2] {
        [self.left, self.right]
    }

    /// With its sides exchanged.
    pub fn reversed(self) -> Self {
        Self { left: self.right, right: self.left }
    }

    pub(crate) fn size(self, terms: &Terms) -> u64 {
        u64::from(terms.size(self.left)) + u64::from(terms.size(self.right))
    }

    pub(crate) fn instance(self, terms: &mut Terms, substitution: &Substitution) -> Result<Self, Stop> {
        Ok(Self {
            left: terms.substitute(self.left, substitution)?,
            right: terms.substitute(self.right, substitution)?,
        })
    }

    /// With the fresh variables after `base`, in order.
    pub(crate) fn renamed(self, terms: &mut Terms, base: u32) -> Result<Self, Stop> {
        let renaming = renaming(terms, self.sides(), base);
        self.instance(terms, &renaming)
    }

    /// Whether the left side is no variable, and has all variables.
    pub fn is_rule(self, terms: &Terms) -> bool {
        !terms.is_variable(self.left) && terms.variables(self.sides()).len() == terms.variables([self.left]).len()
    }

    /// For a left side with an AC root, the rule with the variable `_number` added to both sides.
    pub(crate) fn extension(self, terms: &mut Terms, number: u32) -> Result<Option<Self>, Stop> {
        let Some(root) = terms.head(self.left).filter(|&root| terms.shape(root) == Shape::Multiset) else {
            return Ok(None);
        };
        let sort = terms.sort(self.left);
        let rest = terms.bank.fresh(number, sort);
        Ok(Some(Self { left: terms.apply(root, &[self.left, rest])?, right: terms.apply(root, &[self.right, rest])? }))
    }

    /// The extension, unless that is an instance of the rule.
    pub(crate) fn proper_extension(self, terms: &mut Terms, number: u32) -> Result<Option<Self>, Stop> {
        let Some(extension) = self.extension(terms, number)? else { return Ok(None) };
        for variable in terms.arguments(self.left).to_vec() {
            if let Some(root) = terms.head(self.left).filter(|_| terms.is_variable(variable)) {
                let sort = terms.sort(variable);
                let rest = terms.bank.fresh(number, sort);
                let widened = Substitution::from_iter([(variable, terms.apply(root, &[variable, rest])?)]);
                if self.instance(terms, &widened)? == extension {
                    return Ok(None);
                }
            }
        }
        Ok(Some(extension))
    }

    /// As text, with plain names for its variables.
    pub(crate) fn show(self, terms: &mut Terms, sign: &str) -> Result<String, Stop> {
        let [left, right] = with_plain_names(terms, self.sides())?;
        Ok(format!("{} {sign} {}", terms.display(left), terms.display(right)))
    }
}

/// Rules as indented lines.
pub(crate) fn listed(terms: &mut Terms, rules: impl IntoIterator<Item = Equation>) -> Result<Vec<String>, Stop> {
    rules.into_iter().map(|rule| Ok(format!("  {}", rule.show(terms, "->")?))).collect()
}

/// To the fresh variables after `base`, in order.
pub(crate) fn renaming(terms: &mut Terms, roots: impl IntoIterator<Item = Term>, base: u32) -> Substitution {
    let variables = terms.variables(roots);
    let mut fresh = |(number, variable)| {
        let sort = terms.sort(variable);
        (variable, terms.bank.fresh(number, sort))
    };
    (base + 1..).zip(variables).map(&mut fresh).collect()
}
