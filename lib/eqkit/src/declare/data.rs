//! Data types. Their selectors, and the expansion of a record, are also a convergent theory.

use std::sync::Arc;

use eqkit_decide::Constructor;
use eqkit_grammar::{self as syntax, Word};
use eqkit_rewrite::Rule;
use eqkit_term::{Sort, SortKind, Symbol, Term};

use super::conflict;
use crate::error::Result;
use crate::state::{State, UserTheory};

impl State {
    pub(crate) fn declare_data(&mut self, name: &Word<'_>, declared: &[syntax::Constructor<'_>]) -> Result<()> {
        if self.names.sorts.get(name.text).is_some() {
            return Err(conflict(name, format!("the sort `{}` is already declared", name.text)));
        }
        let sort = self.terms.bank.signature.add_sort(name.text, SortKind::Data);
        self.names.sorts.set(name.text, Some(sort));
        let (mut constructors, mut has_base_case) = (Vec::new(), false);
        for (constructor, fields) in declared {
            let sorts: Vec<Sort> = fields.iter().map(|field| self.sort(&field.1)).collect::<Result<_>>()?;
            let mut selectors = Vec::new();
            for (position, (field, &result)) in fields.iter().zip(&sorts).enumerate() {
                let generated = format!("{}.{}", constructor.text, position + 1);
                let selector = field.0.clone().unwrap_or(Word { text: &generated, span: constructor.span.clone() });
                selectors.push(self.declare_new(&selector, vec![sort], result)?);
            }
            has_base_case |= !sorts.contains(&sort);
            constructors.push(Constructor { symbol: self.declare_new(constructor, sorts, sort)?, selectors });
        }
        if !has_base_case {
            return Err(conflict(
                name,
                format!("`{}` has no values, since each constructor needs one first", name.text),
            ));
        }
        let rules = self.selector_rules(sort, &constructors)?;
        Arc::make_mut(&mut self.shared.data).add(&self.terms.signature, sort, constructors);
        self.add_user_theory(UserTheory { name: name.text.to_owned(), rules, data: Some(sort) })
    }

    fn declare_new(&mut self, name: &Word<'_>, arguments: Vec<Sort>, result: Sort) -> Result<Symbol> {
        self.check_replaceable(name, arguments.len())?;
        self.declare_symbol(name, arguments, result)
    }

    fn selector_rules(&mut self, sort: Sort, constructors: &[Constructor]) -> Result<Vec<Rule>> {
        let mut rules = Vec::new();
        for Constructor { symbol, selectors } in constructors {
            let sorts = self.terms.signature.symbol(*symbol).arguments.clone();
            let fields: Vec<Term> =
                (1..).zip(sorts).map(|(position, sort)| self.variable(&format!("X{position}"), sort)).collect();
            let built = self.terms.apply(*symbol, &fields)?;
            for (&selector, field) in selectors.iter().zip(fields) {
                rules.push(Rule::new(self.terms.apply(selector, &[built])?, field));
            }
        }
        if let [record] = constructors
            && !record.selectors.is_empty()
        {
            let whole = self.variable("X", sort);
            rules.push(Rule::new(record.expand(&mut self.terms, whole)?, whole));
        }
        Ok(rules)
    }
}
