//! How a module appears in a session: a name for each operator, its theories and its data types.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::module::{FreeType, Module, Operator};
use super::term::{Sort, Symbol};
use crate::eq;
use crate::error::{Result, unsupported};

pub(super) struct Scope {
    pub module: Rc<Module>,
    pub names: HashMap<Symbol, String>,
    pub taken: HashSet<String>,
    pub theories: HashMap<Symbol, &'static str>,
    /// The free types that `data` can express, each after those that it needs.
    pub data: Vec<FreeType>,
}

/// The sign under which `.eq` writes the operator in the same place.
fn sign(operator: &Operator) -> Option<&str> {
    match operator.tokens()[..] {
        ["_", sign, "_"] if eq::infix(sign).is_some() => Some(sign),
        [sign, "_"] if eq::is_prefix(sign) => Some(sign),
        _ => None,
    }
}

fn is_reserved(name: &str, has_numbers: bool) -> bool {
    let is_arithmetical = matches!(name, "+" | "-" | "*" | "/" | "^" | "div" | "mod")
        || matches!(eq::sole_token(name), Some(eq::Token::Numeral(_)));
    matches!(name, "true" | "false" | "not" | "and" | "or" | "=" | "!=" | "<" | "<=" | ">" | ">=" | "=>")
        || (has_numbers && is_arithmetical)
}

impl FreeType {
    pub(super) fn symbols(&self) -> impl Iterator<Item = &Symbol> {
        self.constructors.iter().flat_map(|(constructor, selectors)| selectors.iter().flatten().chain([constructor]))
    }
}

impl Scope {
    pub fn new(module: Rc<Module>) -> Result<Self> {
        let (names, taken, theories, data) = Default::default();
        let mut scope = Self { module: module.clone(), names, taken, theories, data };
        scope.choose_names();
        let mut claimed = HashSet::new();
        for operator in &module.operators {
            let Some(theory) = operator.theory()? else { continue };
            scope.theories.insert(operator.symbol.clone(), theory);
            claimed.insert(&operator.symbol);
            if let Some(unit) = operator.laws.unit.as_ref().filter(|&unit| !claimed.insert(unit)) {
                return Err(unsupported(format!("`{}` as the unit of two operators", unit.name), &operator.span));
            }
        }
        for (position, free) in module.free_types.iter().enumerate() {
            let is_later = |sort: &Sort| module.free_types[position + 1..].iter().any(|other| other.sort == *sort);
            let mut fields = free.constructors.iter().flat_map(|(constructor, _)| &constructor.arguments);
            // `Term` is the default sort, which every session has.
            if free.sort.name() != "Term"
                && !is_later(&free.sort)
                && !fields.any(is_later)
                && free.symbols().all(|symbol| claimed.insert(symbol))
            {
                scope.data.push(free.clone());
            }
        }
        Ok(scope)
    }

    /// Of the operators that want one name, the first gets it, and predefined ones come last.
    fn choose_names(&mut self) {
        let has_numbers = self.module.sorts.contains(&Sort::Number);
        let mut operators: Vec<&Operator> = self.module.operators.iter().collect();
        operators.sort_by_key(|operator| operator.is_predefined);
        let mut keys = HashSet::new();
        for operator in operators {
            let (written, is_unary) = (&operator.symbol.name, operator.symbol.arguments.len() == 1);
            let plain = sign(operator).into_iter().chain([written.as_str()]).map(String::from);
            let name = plain.chain((2_usize..).map(|count| format!("{written}'{count}"))).find(|name| {
                // Only `-` can name two symbols, a unary and a binary one.
                !is_reserved(name, has_numbers) && keys.insert((name.clone(), name == "-" && is_unary))
            });
            self.taken.extend(name.clone());
            self.names.extend(name.map(|name| (operator.symbol.clone(), name)));
        }
    }

    pub fn is_data(&self, sort: &Sort) -> bool {
        self.data.iter().any(|free| free.sort == *sort)
    }

    pub fn is_predefined(&self, symbol: &Symbol) -> bool {
        self.module.operator(symbol).is_some_and(|operator| operator.is_predefined)
    }
}
