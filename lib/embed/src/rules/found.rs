//! A match, as the host reads it.

use std::fmt;

use super::matcher::Value;
use super::plan::{Place, Plan};
use super::rule::Rule;
use crate::{Datum, View};

/// One way in which a rule matches.
pub struct Match<'a, V: View> {
    pub(super) view: &'a V,
    pub(super) rule: &'a Rule,
    pub(super) plan: &'a Plan,
    pub(super) values: Vec<Value<'a, V::Term>>,
}

impl<V: View> Clone for Match<'_, V> {
    fn clone(&self) -> Self {
        Self { values: self.values.clone(), ..*self }
    }
}

impl<V: View> fmt::Debug for Match<'_, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Match").field("rule", &self.rule()).field("name", &self.name()).finish_non_exhaustive()
    }
}

/// The value of a variable.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Binding<'a, T> {
    /// A subterm.
    Term(&'a T),
    /// Two or more operands of an associative operator, which no subterm has alone.
    #[non_exhaustive]
    Operands {
        /// Its position in [`View::OPERATORS`].
        operator: usize,
        /// From left to right.
        terms: Vec<&'a T>,
    },
    /// A field that is no term.
    Datum(&'a dyn Datum),
}

impl<'a, V: View> Match<'a, V> {
    /// The rule's position among those of the text, from 0.
    pub fn rule(&self) -> usize {
        self.rule.position
    }

    /// The rule's name, if it has one.
    pub fn name(&self) -> Option<&'a str> {
        self.rule.name.as_deref()
    }

    /// The value of a variable of the rule.
    pub fn get(&self, variable: &str) -> Option<Binding<'a, V::Term>> {
        let place = self.plan.places[self.rule.variables.iter().position(|own| own.name == variable)?];
        Some(match (place, &self.values[place.register()]) {
            (Place::Datum(_, position), Value::One(term)) => Binding::Datum(self.view.datum(term, position)?),
            (_, Value::One(term)) => Binding::Term(term),
            (_, Value::Many(operator, operands)) => Binding::Operands { operator: *operator, terms: operands.clone() },
        })
    }

    /// If the left side has matched only a part of an associative term, the operands before and after it.
    pub fn context(&self) -> [Vec<&'a V::Term>; 2] {
        self.plan
            .context
            .map(|register| register.map_or(Vec::new(), |register| self.values[register].as_slice().to_vec()))
    }
}
