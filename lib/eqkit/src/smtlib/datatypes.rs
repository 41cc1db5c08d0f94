//! The data types of SMT-LIB. One with parameters has new symbols for each instance, which share their names.

use eqkit_decide::Constructor;
use eqkit_grammar::sexp::{Form, Sexp};
use eqkit_term::{Map, Set, Sort, SortKind, Symbol};

use super::sorts::{Parameters, Reading, parsed};
use super::{list, name};
use crate::Error;
use crate::error::Result;
use crate::names::{Entry, symbol_info};
use crate::state::State;

/// The parts of a data type's declaration, as they are written.
struct Declaration<'d, 's> {
    name: Sexp<'d, 's>,
    parameters: Vec<Sexp<'d, 's>>,
    constructors: Vec<Sexp<'d, 's>>,
}

impl<'d, 's> Declaration<'d, 's> {
    fn new(name: Sexp<'d, 's>, body: Sexp<'d, 's>) -> Result<Self> {
        if body.head() != "par" {
            return Ok(Self { name, parameters: Vec::new(), constructors: list(body)? });
        }
        let [_, parameters, constructors] = body.exactly("`(par (names) (constructors))`")?;
        Ok(Self { name, parameters: list(parameters)?, constructors: list(constructors)? })
    }

    /// `(name constructors…)`, as it was written before version 2.6.
    fn of_old_form(parameters: &[Sexp<'d, 's>], body: Sexp<'d, 's>) -> Result<Self> {
        let name = body.items().next().ok_or_else(|| body.expected("`(name constructors)`"))?;
        Ok(Self { name, parameters: parameters.to_vec(), constructors: body.items().skip(1).collect() })
    }
}

/// The key of one of the symbols that the instances of a data type have for a name.
fn overload(name: &str, position: usize) -> String {
    format!("`{name} {position}")
}

fn joined(items: &[Sexp<'_, '_>]) -> String {
    Vec::from_iter(items.iter().map(|item| item.written())).join(" ")
}

impl State {
    pub(super) fn declare_datatype(&mut self, name: Sexp<'_, '_>, body: Sexp<'_, '_>) -> Result<()> {
        self.declare_together(&[Declaration::new(name, body)?])
    }

    pub(super) fn declare_datatypes(&mut self, heads: Sexp<'_, '_>, bodies: Sexp<'_, '_>) -> Result<()> {
        let names = list(heads)?;
        let mut declarations = Vec::new();
        if names.iter().all(|name| name.form() != Form::List) {
            for body in list(bodies)? {
                declarations.push(Declaration::of_old_form(&names, body)?);
            }
        } else if names.len() == list(bodies)?.len() {
            for (head, body) in names.into_iter().zip(bodies.items()) {
                let [name, _] = head.exactly("`(name arity)`")?;
                declarations.push(Declaration::new(name, body)?);
            }
        } else {
            return Err(heads.expected("one `(name arity)` for each data type").into());
        }
        self.declare_together(&declarations)
    }

    fn declare_together(&mut self, declarations: &[Declaration<'_, '_>]) -> Result<()> {
        let mut plain = Vec::new();
        for Declaration { name, parameters, constructors } in declarations {
            if parameters.is_empty() {
                let text = self.new_sort_name(*name)?;
                let sort = self.terms.bank.signature.add_sort(text, SortKind::Data);
                self.names.sorts.set(text, Some(sort));
                plain.push((sort, constructors));
                continue;
            }
            self.declare_template(*name, &format!("(data ({}) ({}))", joined(parameters), joined(constructors)))?;
            for constructor in constructors {
                self.names.templates.set(&overload(constructor.head(), 0), Some(name.text().into()));
            }
        }
        let mut reading = Reading::default();
        for (sort, constructors) in plain {
            self.constructors_within(sort, constructors, &[], 0, &mut reading)?;
        }
        self.add_read_types(reading)?;
        let mut templates = declarations.iter().filter(|declaration| !declaration.parameters.is_empty());
        templates.try_for_each(|declaration| self.check_template(declaration))
    }

    /// Reads the fields of a type with parameters once, so that a mistake in them is reported where it stands.
    fn check_template(&mut self, declaration: &Declaration<'_, '_>) -> Result<()> {
        let checkpoint = self.checkpoint();
        let any = self.shared.default_sort;
        let bound: Vec<_> = declaration.parameters.iter().map(|&sexp| Ok((name(sexp)?, any))).collect::<Result<_>>()?;
        for field in declaration.constructors.iter().flat_map(|constructor| constructor.items().skip(1)) {
            let [_, sort] = field.exactly("`(selector sort)`")?;
            self.sort_within(sort, &bound, 0, &mut Reading::default())?;
        }
        self.restore(checkpoint);
        Ok(())
    }

    /// Adds the types of a reading. One that needs no other comes first and alone, so that an array may hold it.
    pub(super) fn add_read_types(&mut self, reading: Reading) -> Result<()> {
        let mut types = reading.types;
        while types.len() > 1 {
            self.terms.tick(types.len())?;
            let waiting = Set::from_iter(types.iter().map(|&(sort, _)| sort));
            let stands_alone = |(sort, constructors): &(Sort, Vec<Constructor>)| {
                self.sorts_in_fields(constructors).iter().all(|part| part == sort || !waiting.contains(part))
            };
            let Some(position) = types.iter().position(stands_alone) else { break };
            self.add_data_types(vec![types.remove(position)])?;
        }
        self.add_data_types(types)
    }

    /// The sorts of the fields, and those inside their arrays.
    fn sorts_in_fields(&self, constructors: &[Constructor]) -> Set<Sort> {
        let signature = &self.terms.signature;
        let fields = constructors.iter().flat_map(|constructor| &signature.symbol(constructor.symbol).arguments);
        let mut open = Vec::from_iter(fields.copied());
        let mut found = Set::default();
        while let Some(sort) = open.pop() {
            if let (true, SortKind::Array(index, element)) = (found.insert(sort), signature.sort_kind(sort)) {
                open.extend([index, element]);
            }
        }
        found
    }

    pub(super) fn constructors_within(
        &mut self,
        sort: Sort,
        declared: &[Sexp<'_, '_>],
        parameters: Parameters<'_>,
        depth: usize,
        reading: &mut Reading,
    ) -> Result<()> {
        let declare = |state: &mut Self, word: Sexp<'_, '_>, arguments, result| -> Result<Symbol> {
            if parameters.is_empty() {
                return Ok(state.introduce(state.new_name(word)?, arguments, result, true));
            }
            let key = overload(name(word)?, state.overloads(word.text()).len());
            let symbol = state.terms.bank.signature.add_symbol(symbol_info(word.text(), arguments, result, true));
            state.names.symbols.set(&key, Some(Entry { symbol, is_declared: true }));
            Ok(symbol)
        };
        let mut constructors = Vec::new();
        for &constructor in declared {
            let mut sorts = Vec::new();
            let mut selectors = Vec::new();
            for field in constructor.items().skip(1) {
                let [selector, written_sort] = field.exactly("`(selector sort)`")?;
                let field_sort = self.sort_within(written_sort, parameters, depth + 1, reading)?;
                sorts.push(field_sort);
                selectors.push(declare(self, selector, vec![sort], field_sort)?);
            }
            constructors.push(Constructor {
                symbol: declare(self, constructor.items().next().unwrap_or(constructor), sorts, sort)?,
                selectors,
            });
        }
        reading.types.push((sort, constructors));
        Ok(())
    }

    /// The symbols that the instances so far have for a name.
    pub(super) fn overloads(&self, name: &str) -> Vec<Symbol> {
        (0..)
            .map_while(|position| self.names.symbols.get(&overload(name, position)))
            .map(|entry| entry.symbol)
            .collect()
    }

    /// Makes the instance of a data type that the arguments of one of its constructors call for, if they tell.
    pub(super) fn instantiate_for(&mut self, constructor: &str, arguments: &[Sort]) -> Result<()> {
        let Some(owner) = self.names.templates.get(&overload(constructor, 0)) else { return Ok(()) };
        let Some(template) = self.names.templates.get(&owner) else { return Ok(()) };
        let takes_them = |&symbol: &Symbol| self.terms.signature.symbol(symbol).arguments == arguments;
        if self.overloads(constructor).iter().any(takes_them) {
            return Ok(());
        }
        let document = parsed(&template)?;
        let [_, parameters, constructors] = document.root().exactly("a template")?;
        let declared = constructors.items().filter(|declared| declared.head() == constructor);
        let fields = declared.flat_map(|declared| declared.items().skip(1)).filter_map(|field| field.items().nth(1));
        let mut values = Map::default();
        for (pattern, &sort) in fields.zip(arguments) {
            self.match_sort(pattern, sort, &mut values).map_err(Error::unplaced)?;
        }
        let values: Option<Vec<Sort>> = parameters.items().map(|name| values.get(name.text()).copied()).collect();
        let Some(values) = values else { return Ok(()) };
        let mut reading = Reading::default();
        self.instance(&owner, &template, &values, 0, &mut reading).map_err(Error::unplaced)?;
        self.add_read_types(reading)
    }

    /// Notes the part of a sort that each name in a pattern such as `(List (Pair A B))` stands against.
    fn match_sort<'s>(&mut self, pattern: Sexp<'_, 's>, sort: Sort, values: &mut Map<&'s str, Sort>) -> Result<()> {
        let text = self.sort_in_smtlib(sort);
        let document = parsed(&text)?;
        let mut open = vec![(pattern, document.root())];
        while let Some((pattern, part)) = open.pop() {
            if pattern.form() != Form::List {
                let sort = self.read_sort(part)?;
                let known = values.entry(pattern.text()).or_insert(sort);
                // An Int beside a Real is taken as one.
                if self.terms.signature.sort_kind(sort) == SortKind::Rat {
                    *known = sort;
                }
            } else if pattern.head() == part.head() && pattern.head() != "_" {
                open.extend(pattern.items().zip(part.items()).skip(1));
            }
        }
        Ok(())
    }
}
