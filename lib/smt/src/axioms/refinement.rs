//! Model-based instantiation (Ge and de Moura).
//!
//! A model of the ground formulas gives each function a finite table. With the tables written out, the negation of an
//! axiom is a ground formula over its variables. If that has no model, the axiom holds for all values, however many they
//! are. If it has one, its values give an instance that rules out the present model.

use std::sync::Arc;

use eqkit_arith::Rational;
use eqkit_decide::DataTypes;
use eqkit_term::{Builtin, Map, Set, SortKind, Stop, Substitution, Symbol, Term};
use eqkit_theory::Terms;

use super::definitions::Definition;
use super::known::KnownTerms;
use super::new_constant;
use crate::kinds::number;
use crate::values::Filling;
use crate::{Model, Outcome, Solver};

/// A formula for all values of its variables, with its number for cores if it has one.
#[derive(Clone, Copy)]
struct Given {
    formula: Term,
    number: Option<usize>,
}

/// A search for a model of axioms, in a union of the built-in sorts and free symbols alone.
pub struct Refinement {
    /// Without formulas, to be copied for each test of an axiom.
    blank: Solver,
    formulas: Vec<Given>,
    /// The numbers of the axioms that were expanded in the others.
    definitions: Vec<usize>,
    /// The constants that stand for variables and for the elements of sorts without structure, in a test.
    unknowns: Map<Term, Term>,
    elements: Map<Term, Term>,
}

/// What the test of one axiom in a model has found.
enum Test {
    Holds,
    /// It is false at these values of its variables.
    Fails(Vec<(Term, Term)>),
    Undecided(&'static str),
}

impl Refinement {
    /// Takes terms of sort `Bool`, each with its number for cores if it has one.
    pub fn new(terms: &mut Terms, data: Arc<DataTypes>, formulas: &[(Term, Option<usize>)]) -> Self {
        Self {
            blank: Solver::new(terms, data),
            formulas: formulas.iter().map(|&(formula, number)| Given { formula, number }).collect(),
            definitions: Vec::new(),
            unknowns: Map::default(),
            elements: Map::default(),
        }
    }

    /// Expands the functions that axioms define, which no finite table may express. A model then lacks them.
    pub fn expand_definitions(&mut self, terms: &mut Terms) -> Result<(), Stop> {
        let mut position = 0;
        while let Some(&Given { formula, number }) = self.formulas.get(position) {
            let Some(definition) = Definition::of(terms, &self.blank.data, formula, self.blank.truth) else {
                position += 1;
                continue;
            };
            self.formulas.remove(position);
            self.definitions.extend(number);
            for other in &mut self.formulas {
                other.formula = definition.expand(terms, other.formula)?;
            }
        }
        Ok(())
    }

    /// Whether the formulas have a model. It need not end, and a core has every axiom that has given an instance.
    pub fn run(mut self, terms: &mut Terms) -> Result<Outcome, Stop> {
        let (mut new, axioms): (Vec<Given>, Vec<Given>) =
            self.formulas.iter().partition(|given| terms.is_ground(given.formula));
        let mut solver = self.blank.clone();
        solver.filling = Filling::Generalized;
        let mut known = KnownTerms::default();
        // The ground parts of an axiom are the likeliest values of its variables, so the model must have them.
        for axiom in &axioms {
            solver.add_ground_parts(terms, axiom.formula)?;
            known.add(terms, axiom.formula);
        }
        let mut instances = Set::default();
        loop {
            new.iter().for_each(|given| known.add(terms, given.formula));
            solver.assume(terms, &Vec::from_iter(new.drain(..).map(|given| (given.formula, given.number, false))))?;
            let mut model = match solver.check(terms)? {
                Outcome::Satisfiable(model) => model,
                Outcome::Unsatisfiable(core) => return Ok(Outcome::Unsatisfiable([core, self.definitions].concat())),
                unknown => return Ok(unknown),
            };
            known.evaluate(terms, &mut model)?;
            let mut doubt = None;
            for axiom in &axioms {
                match self.test(terms, &mut model, axiom.formula)? {
                    Test::Holds => {}
                    Test::Undecided(why) => doubt = Some(why),
                    Test::Fails(values) => {
                        doubt = Some("an axiom fails in the model, and has no new instance");
                        let [literals, symbols] = known.terms_for(terms, &values)?;
                        let points = solver.at_test_points(terms, &mut model, axiom.formula, &symbols)?;
                        for substitution in [literals, symbols, points] {
                            let formula = terms.substitute(axiom.formula, &substitution)?;
                            if instances.insert(formula) {
                                terms.trace("Instance", |terms| terms.display(formula).to_string());
                                new.push(Given { formula, ..*axiom });
                            }
                        }
                    }
                }
            }
            if new.is_empty() {
                return Ok(doubt.map_or(Outcome::Satisfiable(model), Outcome::Unknown));
            }
        }
    }

    fn builtin(&self, terms: &mut Terms, builtin: Builtin, arguments: &[Term]) -> Result<Term, Stop> {
        let sort = terms.sort(arguments[arguments.len() - 1]);
        let symbol = self.blank.builtin(terms, builtin, sort);
        terms.apply(symbol, arguments)
    }

    /// A value as a ground term.
    fn written(&mut self, terms: &mut Terms, value: Term) -> Result<Term, Stop> {
        terms.replace(value, |terms, part| {
            let sort = terms.sort(part);
            terms.is_variable(part).then(|| *self.elements.entry(part).or_insert_with(|| new_constant(terms, sort)))
        })
    }

    /// A function of the model on any arguments, as a chain of conditionals.
    fn looked_up(
        &mut self,
        terms: &mut Terms,
        model: &mut Model,
        function: Symbol,
        arguments: &[Term],
    ) -> Result<Term, Stop> {
        let otherwise = model.otherwise(terms, function);
        let mut result = self.written(terms, otherwise)?;
        terms.tick(model.entries().len() / 8)?;
        for &(application, value) in model.entries() {
            if terms.head(application) != Some(function) || value == otherwise {
                continue;
            }
            let mut is_entry = self.blank.truth[1];
            for (place, &argument) in arguments.iter().enumerate() {
                let key = self.written(terms, terms.arguments(application)[place])?;
                let is_key = self.builtin(terms, Builtin::Equal, &[argument, key])?;
                is_entry = self.builtin(terms, Builtin::And, &[is_entry, is_key])?;
            }
            let value = self.written(terms, value)?;
            result = self.builtin(terms, Builtin::If, &[is_entry, value, result])?;
        }
        Ok(result)
    }

    /// For a division or a selection, the formula that says when the theories leave its value to the model.
    fn is_left_open(&self, terms: &mut Terms, term: Term, arguments: &[Term]) -> Result<Option<Term>, Stop> {
        if let (Some(Builtin::Quotient | Builtin::Remainder), &[_, divisor]) = (terms.builtin(term), arguments) {
            let sort = terms.sort(divisor);
            let zero = terms.bank.number(Rational::ZERO, sort);
            let can_be_zero = divisor == zero || number(terms, divisor).is_none();
            return can_be_zero.then(|| self.builtin(terms, Builtin::Equal, &[divisor, zero])).transpose();
        }
        let (Some(selector), &[whole]) = (terms.head(term), arguments) else { return Ok(None) };
        let constructors = self.blank.data.constructors(terms.sort(whole));
        let owner = constructors.iter().find(|constructor| constructor.selectors.contains(&selector));
        let Some(owner) = owner.filter(|_| constructors.len() > 1) else { return Ok(None) };
        let expanded = owner.expand(terms, whole)?;
        self.builtin(terms, Builtin::Different, &[whole, expanded]).map(Some)
    }

    /// An axiom with constants for its variables, and the model's meaning for its free symbols.
    fn interpreted(&mut self, terms: &mut Terms, model: &mut Model, axiom: Term) -> Result<Term, Stop> {
        let mut copies = Map::<Term, Term>::default();
        for term in terms.subterms([axiom], |term| !terms.is_ground(term)) {
            let mut arguments = terms.arguments(term).to_vec();
            for argument in &mut arguments {
                *argument = match copies.get(argument) {
                    Some(&copy) => copy,
                    None => model.evaluate(terms, *argument).and_then(|value| self.written(terms, value))?,
                };
            }
            let sort = terms.sort(term);
            let copy = match terms.free_head(term) {
                _ if terms.is_variable(term) => *self.unknowns.entry(term).or_insert_with(|| new_constant(terms, sort)),
                Some(function) if terms.builtin(term).is_none() && !self.blank.data.declares(function) => {
                    self.looked_up(terms, model, function, &arguments)?
                }
                Some(function) if let Some(is_open) = self.is_left_open(terms, term, &arguments)? => {
                    let chosen = self.looked_up(terms, model, function, &arguments)?;
                    let computed = terms.rebuild(term, &arguments)?;
                    self.builtin(terms, Builtin::If, &[is_open, chosen, computed])?
                }
                _ => terms.rebuild(term, &arguments)?,
            };
            copies.insert(term, copy);
        }
        Ok(copies[&axiom])
    }

    /// That the elements differ, and that each variable of a sort without structure is one of them.
    fn universe(&mut self, terms: &mut Terms, model: &Model, variables: &[Term]) -> Result<Vec<Term>, Stop> {
        let mut facts = Vec::new();
        for &variable in variables {
            let sort = terms.sort(variable);
            if terms.signature.sort_kind(sort) == SortKind::Uninterpreted {
                let mut is_element = self.blank.truth[0];
                for value in model.values_of(terms, sort)? {
                    let element = self.written(terms, value)?;
                    let case = self.builtin(terms, Builtin::Equal, &[self.unknowns[&variable], element])?;
                    is_element = self.builtin(terms, Builtin::Or, &[is_element, case])?;
                }
                facts.push(is_element);
            }
        }
        let elements = self.elements_of(terms, model);
        for (position, &(_, first)) in elements.iter().enumerate() {
            for &(_, second) in &elements[..position] {
                if terms.sort(first) == terms.sort(second) {
                    facts.push(self.builtin(terms, Builtin::Different, &[first, second])?);
                }
            }
        }
        Ok(facts)
    }

    /// Each element of this model that has a constant, with it. An earlier model may have had more.
    fn elements_of(&self, terms: &Terms, model: &Model) -> Vec<(Term, Term)> {
        let mut elements = Vec::from_iter(self.elements.iter().map(|(&value, &constant)| (value, constant)));
        elements.retain(|&(value, _)| model.has_element(terms, value));
        elements.sort_unstable();
        elements
    }

    fn test(&mut self, terms: &mut Terms, model: &mut Model, axiom: Term) -> Result<Test, Stop> {
        let variables = terms.variables([axiom]);
        let claim = self.interpreted(terms, model, axiom)?;
        let mut formulas = self.universe(terms, model, &variables)?;
        formulas.push(self.builtin(terms, Builtin::Not, &[claim])?);
        let mut solver = self.blank.clone();
        solver.assume(terms, &Vec::from_iter(formulas.into_iter().map(|formula| (formula, None, false))))?;
        let mut counterexample = match solver.check(terms)? {
            Outcome::Unsatisfiable(_) => return Ok(Test::Holds),
            Outcome::Unknown(why) => return Ok(Test::Undecided(why)),
            Outcome::Satisfiable(counterexample) => counterexample,
        };
        // The two models number their elements differently.
        let mut renaming = Substitution::default();
        for (value, constant) in self.elements_of(terms, model) {
            let other = counterexample.evaluate(terms, constant)?;
            if renaming.get(other).is_none() {
                renaming.bind(other, value);
            }
        }
        let mut values = Vec::new();
        for variable in variables {
            let value = counterexample.evaluate(terms, self.unknowns[&variable])?;
            values.push((variable, terms.substitute(value, &renaming)?));
        }
        Ok(Test::Fails(values))
    }
}
