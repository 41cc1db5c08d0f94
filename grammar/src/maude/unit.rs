//! A Maude module, and the sorts that its names stand for.

use std::collections::HashMap;
use std::rc::Rc;

use crate::Span;
use crate::error::{Result, conflict, unsupported};
use crate::mixfix::module::Module;
use crate::mixfix::term::Sort;

/// A module with what only Maude knows about it.
#[derive(Clone, Default)]
pub(super) struct Unit {
    pub module: Rc<Module>,
    pub variables: HashMap<String, Sort>,
    /// Whether it imports `INT`.
    pub has_negatives: bool,
    /// Whether it counts on all numbers being natural: it declares something, and imports `NAT` alone.
    pub needs_naturals: bool,
}

impl Unit {
    pub fn has_numbers(&self) -> bool {
        self.module.sorts.contains(&Sort::Number)
    }

    pub fn sort(&self, name: &str, span: &Span) -> Result<Sort> {
        let named = Sort::Named(name.into());
        match name {
            "Bool" => Ok(Sort::Bool),
            "Nat" if self.has_numbers() && !self.has_negatives => Ok(Sort::Number),
            "Int" if self.has_negatives => Ok(Sort::Number),
            _ if self.module.sorts.contains(&named) => Ok(named),
            "Nat" | "NzNat" | "NzInt" | "Zero" if self.has_numbers() => {
                Err(unsupported(format!("the subsort `{name}` of the numbers"), span))
            }
            "[" => Err(unsupported("a kind", span)),
            _ => Err(conflict(format!("there is no sort `{name}`"), span)),
        }
    }
}
