//! Data types. Their selectors, and the expansion of a record, are also a convergent theory.

use std::sync::Arc;

use eqkit_decide::Constructor;
use eqkit_grammar::{self as syntax, Word};
use eqkit_rewrite::{Rule, Termination};
use eqkit_term::{Sort, SortKind, Symbol, Term};

use super::conflict;
use crate::error::Result;
use crate::state::{State, UserTheory};
use crate::{Error, ErrorKind};

impl State {
    pub(crate) fn declare_data(&mut self, name: &Word<'_>, declared: &[syntax::Constructor<'_>]) -> Result<()> {
        if self.names.sorts.get(name.text).is_some() {
            return Err(conflict(name, format!("the sort `{}` is already declared", name.text)));
        }
        let sort = self.terms.bank.signature.add_sort(name.text, SortKind::Data);
        self.names.sorts.set(name.text, Some(sort));
        let mut constructors = Vec::new();
        for (constructor, fields) in declared {
            let sorts: Vec<Sort> = fields.iter().map(|field| self.sort(&field.1)).collect::<Result<_>>()?;
            let mut selectors = Vec::new();
            for (position, (field, &result)) in fields.iter().zip(&sorts).enumerate() {
                let generated = format!("{}.{}", constructor.text, position + 1);
                let selector = field.0.clone().unwrap_or(Word { text: &generated, span: constructor.span.clone() });
                selectors.push(self.declare_new(&selector, vec![sort], result)?);
            }
            constructors.push(Constructor { symbol: self.declare_new(constructor, sorts, sort)?, selectors });
        }
        self.add_data_types(vec![(sort, constructors)]).map_err(|error| error.at(&name.span))
    }

    /// Adds types that may have each other in their fields.
    pub(crate) fn add_data_types(&mut self, mut types: Vec<(Sort, Vec<Constructor>)>) -> Result<()> {
        let signature = &self.terms.bank.signature;
        let fields = |own: &Constructor| &signature.symbol(own.symbol).arguments;
        let mut empty = Vec::from_iter(types.iter().map(|own| own.0));
        for &field in types.iter().flat_map(|own| &own.1).flat_map(fields) {
            let mut inner = vec![field];
            while let Some(sort) = inner.pop() {
                if let SortKind::Array(index, element) = signature.sort_kind(sort) {
                    inner.extend([index, element]);
                } else if sort != field && empty.contains(&sort) {
                    return Err(Error::new(
                        ErrorKind::Unsupported,
                        "a data type that recurs inside an array is not supported",
                    ));
                }
            }
        }
        let has_value = |own: &&(Sort, Vec<Constructor>), empty: &[Sort]| {
            own.1.iter().any(|own| fields(own).iter().all(|field| !empty.contains(field)))
        };
        while let Some(found) = types.iter().find(|own| empty.contains(&own.0) && has_value(own, &empty)) {
            empty.retain(|&sort| sort != found.0);
        }
        if let Some(&sort) = empty.first() {
            let message =
                format!("`{}` has no values, since each constructor needs one first", signature.sort_name(sort));
            return Err(Error::new(ErrorKind::Declaration, message));
        }
        while !types.is_empty() {
            let is_new = |field: &Sort| types.iter().any(|own| own.0 == *field);
            let is_flat = |own: &(Sort, Vec<Constructor>)| {
                !own.1.iter().flat_map(|own| &self.terms.signature.symbol(own.symbol).arguments).any(is_new)
            };
            let (sort, constructors) = types.remove(types.iter().position(is_flat).unwrap_or(0));
            let rules = self.selector_rules(sort, &constructors)?;
            Arc::make_mut(&mut self.shared.data).add(&self.terms.signature, sort, constructors);
            self.add_user_theory(UserTheory {
                name: self.terms.signature.sort_name(sort).to_owned(),
                rules,
                data: Some(sort),
                termination: Termination::Proved,
                is_confluent: true,
            })?;
        }
        Ok(())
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
