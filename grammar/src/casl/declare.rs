//! The items of a basic specification.

use std::collections::HashMap;
use std::rc::Rc;

use super::axiom;
use super::lexer::Text;
use super::notation::{self, Precedences};
use super::tree::{Alternative, Attribute, Formula, Group, Item};
use crate::Span;
use crate::error::{Result, conflict, syntax, unsupported};
use crate::mixfix::cursor::Cursor;
use crate::mixfix::grammar::Grammar;
use crate::mixfix::module::{FreeType, Laws, Module, Operator};
use crate::mixfix::term::{Head, Profile, Sort, Symbol, Term, Terms};

type Variables<'s> = HashMap<&'s str, Sort>;

pub(super) struct Reader<'a, 's> {
    text: &'a Text<'s>,
    precedences: &'a Precedences,
    pub module: Module,
    /// The grammar of the module, until the next declaration.
    grammar: Option<Grammar>,
}

impl<'a, 's> Reader<'a, 's> {
    pub fn new(text: &'a Text<'s>, precedences: &'a Precedences) -> Self {
        Self { text, precedences, module: Module::default(), grammar: None }
    }

    fn word(&self, span: &Span) -> &'s str {
        self.text.within(span)[0].text
    }

    fn sort(&self, span: &Span) -> Result<Sort> {
        let sort = Some(Sort::Named(self.word(span).into())).filter(|sort| self.module.sorts.contains(sort));
        sort.ok_or_else(|| conflict(format!("there is no sort `{}`", self.word(span)), span))
    }

    fn result(&self, span: Option<&Span>) -> Result<Sort> {
        span.map_or(Ok(Sort::Bool), |span| self.sort(span))
    }

    fn variables(&self, groups: &[Group]) -> Result<Vec<(&'s str, Sort)>> {
        let named = groups.iter().flat_map(|(names, sort)| names.iter().map(move |name| (name, sort)));
        named.map(|(name, sort)| Ok((self.word(name), self.sort(sort)?))).collect()
    }

    fn declare(&mut self, span: &Span, arguments: Vec<Sort>, result: Sort, laws: Laws) -> Result<Symbol> {
        let words = self.text.within(span);
        let form = words.iter().map(|word| if word.text == "__" { "_" } else { word.text }.into()).collect();
        let symbol = Rc::new(Profile { name: notation::name(words), arguments, result });
        let operator =
            Operator { symbol: symbol.clone(), form, laws, binding: None, is_predefined: false, span: span.clone() };
        if operator.tokens() == ["_"] || ![0, symbol.arguments.len()].contains(&operator.holes()) {
            return Err(syntax("expected a name with no `__`, or with one for each argument", span));
        }
        self.grammar = None;
        self.module.add_operator(operator).map(|()| symbol)
    }

    fn laws(&self, attributes: &[Attribute], result: &Sort) -> Result<Laws> {
        let mut laws = Laws::default();
        for attribute in attributes {
            match attribute {
                Attribute::Associative => laws.is_associative = true,
                Attribute::Commutative => laws.is_commutative = true,
                Attribute::Idempotent => laws.is_idempotent = true,
                Attribute::Unit(span) => {
                    let name = notation::name(self.text.within(span));
                    let unit = Rc::new(Profile { name, arguments: Vec::new(), result: result.clone() });
                    if self.module.operator(&unit).is_none() || laws.unit.replace(unit).is_some() {
                        return Err(unsupported("a unit other than one declared constant of the sort", span));
                    }
                }
            }
        }
        Ok(laws)
    }

    fn data_type(&mut self, name: &Span, alternatives: &[Alternative], is_free: bool) -> Result<()> {
        let mut free = FreeType { sort: self.sort(name)?, constructors: Vec::new() };
        for (span, groups) in alternatives {
            let (mut fields, mut selectors) = (Vec::new(), Vec::new());
            for (names, field) in groups {
                let field = self.sort(field)?;
                for name in names {
                    selectors.push(Some(self.declare(
                        name,
                        vec![free.sort.clone()],
                        field.clone(),
                        Laws::default(),
                    )?));
                }
                selectors.extend(names.is_empty().then_some(None));
                fields.resize(selectors.len(), field);
            }
            let constructor = self.declare(span, fields, free.sort.clone(), Laws::default())?;
            self.module.axioms.extend(axiom::selections(&constructor, &selectors, span).map(Rc::new));
            free.constructors.push((constructor, selectors));
        }
        self.module.free_types.extend(is_free.then_some(free));
        Ok(())
    }

    /// Parses a term of the sort.
    fn parse(&mut self, span: &Span, sort: &Sort, variables: &Variables<'s>, terms: &mut Terms) -> Result<Term> {
        let mut grammar = self.grammar.take().map_or_else(|| notation::grammar(&self.module, self.precedences), Ok)?;
        let (input, goal) = (Cursor { rest: self.text.within(span), end: span.end..span.end }, grammar.category(sort));
        let leaf = |name: &str| variables.get(name).map(|sort| (sort.clone(), Head::variable(name, sort.clone())));
        self.grammar.insert(grammar).parse(&input, &[goal], &leaf, terms)
    }

    /// A consequence is read, and gives no rule.
    fn assert(&mut self, terms: Terms, root: Term, formula: &Formula, is_implied: bool) -> Result<()> {
        if !is_implied && !formula.is_implied {
            let label = formula.label.as_ref().map(|label| self.word(label).replace(['`', '\n', '\r', ']'], " "));
            self.module.axioms.extend(axiom::rules(terms, root, label)?.into_iter().map(Rc::new));
        }
        Ok(())
    }

    fn define(&mut self, name: &Span, result: Sort, formula: &Formula, is_implied: bool) -> Result<()> {
        let (parameters, mut terms) = (self.variables(&formula.variables)?, Terms::default());
        let arguments = parameters.iter().map(|(_, sort)| sort.clone()).collect();
        let symbol = self.declare(name, arguments, result.clone(), Laws::default())?;
        let operands = parameters.iter().map(|(text, sort)| Head::variable(text, sort.clone()));
        let operands = operands.map(|variable| terms.add(variable, Vec::new(), name)).collect();
        let left = terms.add(Head::Symbol(symbol), operands, name);
        let right = self.parse(&formula.body, &result, &parameters.into_iter().collect(), &mut terms)?;
        let root = terms.add(Head::EQUAL, vec![left, right], name);
        self.assert(terms, root, formula, is_implied)
    }

    fn add_sorts<'n>(&mut self, names: impl IntoIterator<Item = &'n Span>) {
        self.grammar = None;
        names.into_iter().for_each(|name| self.module.add_sort(Sort::Named(self.word(name).into())));
    }

    pub fn basic(&mut self, items: Vec<Item>, is_implied: bool) -> Result<()> {
        let mut global = Variables::new();
        self.grammar = None;
        for item in items {
            match item {
                Item::Refused(construct, span) => return Err(unsupported(construct, &span)),
                Item::Sorts(names) => self.add_sorts(&names),
                Item::Variables(groups) => global.extend(self.variables(&groups)?),
                Item::Operations { names, arguments, result, attributes } => {
                    let arguments: Vec<Sort> = arguments.iter().map(|sort| self.sort(sort)).collect::<Result<_>>()?;
                    let result = self.result(result.as_ref())?;
                    let laws = self.laws(&attributes, &result)?;
                    for name in &names {
                        self.declare(name, arguments.clone(), result.clone(), laws.clone())?;
                    }
                }
                Item::Definition { name, result, formula } => {
                    self.define(&name, self.result(result.as_ref())?, &formula, is_implied)?;
                }
                Item::Types { types, is_free } => {
                    self.add_sorts(types.iter().map(|(name, _)| name));
                    types.iter().try_for_each(|(name, alternatives)| self.data_type(name, alternatives, is_free))?;
                }
                Item::Axioms(groups, formulas) => {
                    for formula in &formulas {
                        let (mut variables, mut terms) = (global.clone(), Terms::default());
                        variables
                            .extend(self.variables(&groups)?.into_iter().chain(self.variables(&formula.variables)?));
                        let root = self.parse(&formula.body, &Sort::Bool, &variables, &mut terms)?;
                        self.assert(terms, root, formula, is_implied)?;
                    }
                }
            }
        }
        Ok(())
    }
}
