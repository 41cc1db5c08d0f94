//! The terms of SMT-LIB: binders, annotations and literals. Applications are in `functions`.

use eqkit_arith::Rational;
use eqkit_grammar::sexp::{Form, Sexp};
use eqkit_term::{Builtin, Map, Sort, Symbol, Term};

use super::{Record, Switches, invalid, list, name, unsupported};
use crate::Numbers;
use crate::error::Result;
use crate::state::State;

enum Task<'d, 's> {
    Read(Sexp<'d, 's>),
    /// The arguments are the last values.
    Apply(Sexp<'d, 's>),
    Let(Sexp<'d, 's>),
    /// Back to this many bound names.
    Unbind(usize),
    /// The last value is the body of this quantifier, which has these variables.
    Quantify(Sexp<'d, 's>, Vec<Term>),
    /// The last value gets this label.
    Name(Sexp<'d, 's>),
    Match(Sexp<'d, 's>),
    /// Binds the names of a pattern, and gives the test for it as a value.
    Case(Sexp<'d, 's>, Term),
    /// The last values are the tests and the results of these cases.
    Choose(Sexp<'d, 's>),
}

pub(super) struct Reader<'a, 's> {
    pub state: &'a mut State,
    switches: &'a Switches,
    bound: Map<&'s str, Vec<Term>>,
    trail: Vec<&'s str>,
    /// The calls of defined functions so far. A second expansion would have other bound variables, and share nothing.
    pub expansions: Map<(Symbol, Vec<Term>), Term>,
    /// Whether its terms are to be evaluated, so that an abstract value is an element of the model.
    pub is_in_model: bool,
}

/// The name in `(! term :named name)`.
pub(super) fn label<'d, 's>(sexp: Sexp<'d, 's>) -> Option<Sexp<'d, 's>> {
    let mut items = sexp.items();
    items.next().filter(|keyword| keyword.written() == "!")?;
    items.skip_while(|item| item.written() != ":named").nth(1)
}

impl<'a, 's> Reader<'a, 's> {
    pub fn new(state: &'a mut State, switches: &'a Switches) -> Self {
        Self {
            state,
            switches,
            bound: Map::default(),
            trail: Vec::new(),
            expansions: Map::default(),
            is_in_model: false,
        }
    }

    /// A reader for `get-value`.
    pub fn of_values(state: &'a mut State, switches: &'a Switches) -> Self {
        Self { is_in_model: true, ..Self::new(state, switches) }
    }

    fn bind(&mut self, name: &'s str, value: Term) {
        self.bound.entry(name).or_default().push(value);
        self.trail.push(name);
    }

    fn sorted_name(&mut self, pair: Sexp<'_, 's>) -> Result<(&'s str, Sort)> {
        let [own, sort] = pair.exactly("`(name sort)`")?;
        Ok((name(own)?, self.state.read_sort(sort)?))
    }

    pub fn bind_parameters(&mut self, parameters: &[Sexp<'_, 's>]) -> Result<Vec<Sort>> {
        let bind = |(number, &pair)| {
            let (name, sort) = self.sorted_name(pair)?;
            let variable = self.state.terms.bank.fresh(number, sort);
            self.bind(name, variable);
            Ok(sort)
        };
        (1..).zip(parameters).map(bind).collect()
    }

    /// Binds the names in `(name sort)` pairs to variables for a quantifier.
    pub fn bind_variables(&mut self, pairs: &[Sexp<'_, 's>]) -> Result<Vec<Term>> {
        let bind = |&pair| {
            let (name, sort) = self.sorted_name(pair)?;
            let variable = self.state.bound_variable(name, sort);
            self.bind(name, variable);
            Ok(variable)
        };
        pairs.iter().map(bind).collect()
    }

    pub fn formula(&mut self, sexp: Sexp<'_, 's>) -> Result<Term> {
        let truth = self.state.bool_sort();
        self.term_of_sort(sexp, truth)
    }

    pub fn term_of_sort(&mut self, sexp: Sexp<'_, 's>, sort: Sort) -> Result<Term> {
        let term = self.term(sexp)?;
        self.coerce(term, sort).map_err(|error| error.at(&sexp.span()))
    }

    pub fn term(&mut self, root: Sexp<'_, 's>) -> Result<Term> {
        let mut tasks = vec![Task::Read(root)];
        let mut values = Vec::new();
        while let Some(task) = tasks.pop() {
            self.state.terms.tick(1)?;
            match task {
                Task::Read(sexp) => {
                    values.extend(self.enter(sexp, &mut tasks).map_err(|error| error.at(&sexp.span()))?)
                }
                Task::Apply(sexp) => {
                    let arguments = values.split_off(values.len() + 1 - sexp.items().len());
                    let head = sexp.items().next().unwrap_or(sexp);
                    values.push(self.apply(head, arguments).map_err(|error| error.at(&head.span()))?);
                }
                Task::Let(bindings) => {
                    let own = values.split_off(values.len() - bindings.items().len());
                    bindings.items().zip(own).for_each(|(binding, value)| self.bind(binding.head(), value));
                }
                Task::Unbind(names) => {
                    self.trail.drain(names..).for_each(|name| _ = self.bound.get_mut(name).and_then(Vec::pop));
                }
                Task::Quantify(sexp, variables) => {
                    let body = values.pop().expect("the body was read");
                    let place = sexp.items().next_back().unwrap_or(sexp).span();
                    values.push(self.quantify(sexp.head(), &variables, body).map_err(|error| error.at(&place))?);
                }
                Task::Name(label) => self.give_label(label, values[values.len() - 1])?,
                Task::Match(cases) => {
                    let subject = values.pop().expect("the subject was read");
                    tasks.push(Task::Choose(cases));
                    for case in self.exhaustive(cases, subject)?.into_iter().rev() {
                        let [pattern, body] = case.exactly("`(pattern term)`")?;
                        tasks.extend([Task::Unbind(self.trail.len()), Task::Read(body), Task::Case(pattern, subject)]);
                    }
                }
                Task::Case(pattern, subject) => values.push(self.case(pattern, subject)?),
                Task::Choose(cases) => {
                    let all = values.split_off(values.len() - 2 * cases.items().len());
                    let chosen = all.chunks(2).rev().skip(1).try_fold(all[all.len() - 1], |other, case| {
                        self.operation("ite", vec![case[0], case[1], other])
                    });
                    values.push(chosen.map_err(|error| error.at(&cases.span()))?);
                }
            }
        }
        Ok(values[0])
    }

    /// The value of a leaf. Anything else leaves tasks.
    fn enter<'d>(&mut self, sexp: Sexp<'d, 's>, tasks: &mut Vec<Task<'d, 's>>) -> Result<Option<Term>> {
        let keyword = sexp.items().next().map_or("", Sexp::written);
        let unbind = Task::Unbind(self.trail.len());
        match (sexp.form(), keyword) {
            (Form::Text, _) => return Err(unsupported("a string", sexp)),
            (Form::List, "") => return Err(sexp.expected("a term").into()),
            (Form::List, "_" | "as") => return self.apply(sexp, Vec::new()).map(Some),
            (Form::List, "let") => {
                let [_, bindings, body] = sexp.exactly("`(let (bindings) term)`")?;
                tasks.extend([unbind, Task::Read(body), Task::Let(bindings)]);
                for binding in list(bindings)?.into_iter().rev() {
                    let [variable, value] = binding.exactly("`(name term)`")?;
                    variable.name()?;
                    tasks.push(Task::Read(value));
                }
            }
            (Form::List, "!") => {
                let term = sexp.items().nth(1).ok_or_else(|| sexp.expected("`(! term attributes)`"))?;
                tasks.extend(label(sexp).map(Task::Name));
                tasks.push(Task::Read(term));
            }
            (Form::List, "match") => {
                let [_, subject, cases] = sexp.exactly("`(match term (cases))`")?;
                tasks.extend([Task::Match(cases), Task::Read(subject)]);
            }
            (Form::List, "forall" | "exists") => {
                let [_, variables, body] = sexp.exactly(&format!("`({keyword} (variables) term)`"))?;
                let variables = self.bind_variables(&list(variables)?)?;
                tasks.extend([unbind, Task::Quantify(sexp, variables), Task::Read(body)]);
            }
            (Form::List, "lambda") => return Err(unsupported("`lambda`", sexp)),
            (Form::List, _) => {
                tasks.push(Task::Apply(sexp));
                tasks.extend(sexp.items().skip(1).rev().map(Task::Read));
            }
            _ => return self.leaf(sexp).map(Some),
        }
        Ok(None)
    }

    fn quantify(&mut self, quantifier: &str, variables: &[Term], body: Term) -> Result<Term> {
        if quantifier == "forall" {
            let truth = self.state.bool_sort();
            let body = self.coerce(body, truth)?;
            return self.state.for_all(variables, body);
        }
        let denial = self.operation("not", vec![body])?;
        let never = self.state.for_all(variables, denial)?;
        self.operation("not", vec![never])
    }

    fn give_label(&mut self, label: Sexp<'_, 's>, term: Term) -> Result<()> {
        let text = self.state.new_name(label)?;
        // With a variable from further out, a term has a meaning only where it stands.
        if self.state.is_closed(term) {
            self.state.define(text, Vec::new(), term);
            self.state.smtlib_records.push(Record::Label(text.into()));
        } else {
            self.state.shared.lacks_names = true;
        }
        Ok(())
    }

    /// What a name is bound to by the innermost `let`, quantifier, pattern or definition that has it.
    pub fn bound(&self, name: &str) -> Option<Term> {
        self.bound.get(name)?.last().copied()
    }

    fn sort_of_numeral(&mut self, text: &str) -> Sort {
        let is_real = self.switches.has_only_reals || text.contains('.');
        self.state.number_sort(if is_real { Numbers::Rat } else { Numbers::Int })
    }

    /// `-1` is a name in the standard. Where it is not declared, solvers take it as people mean it.
    pub fn negative_numeral(&mut self, text: &str) -> Option<Term> {
        let digits =
            text.strip_prefix('-').filter(|digits| digits.starts_with(|first: char| first.is_ascii_digit()))?;
        let value = -&Rational::from_decimal(digits)?;
        let sort = self.sort_of_numeral(digits);
        Some(self.state.terms.bank.number(value, sort))
    }

    fn leaf(&mut self, sexp: Sexp<'_, 's>) -> Result<Term> {
        let text = sexp.written();
        let (value, sort) = if text.starts_with(|first: char| first.is_ascii_digit()) {
            (Rational::from_decimal(text).ok_or_else(|| sexp.expected("a number"))?, self.sort_of_numeral(text))
        } else if let Some((digits, bits)) =
            text.strip_prefix("#b").zip(Some(1)).or(text.strip_prefix("#x").zip(Some(4)))
        {
            let digits: Vec<u32> = digits
                .chars()
                .map(|digit| digit.to_digit(1 << bits))
                .collect::<Option<_>>()
                .ok_or_else(|| sexp.expected("a bit-vector"))?;
            let sort = self.state.bits_sort(bits * digits.len() as u64)?;
            (
                Rational::from_binary(
                    digits.iter().rev().flat_map(|digit| (0..bits).map(move |bit| digit >> bit & 1 == 1)),
                ),
                sort,
            )
        } else {
            return self.apply(sexp, Vec::new());
        };
        Ok(self.state.terms.bank.number(value, sort))
    }

    pub fn constructor(&self, name: &str, subject: Term) -> Option<eqkit_decide::Constructor> {
        let constructors = self.state.shared.data.constructors(self.state.terms.sort(subject));
        constructors.iter().find(|own| self.state.terms.signature.symbol(own.symbol).name.text() == name).cloned()
    }

    fn exhaustive<'d>(&self, cases: Sexp<'d, 's>, subject: Term) -> Result<Vec<Sexp<'d, 's>>> {
        let patterns = Vec::from_iter(cases.items().filter_map(|case| case.items().next()));
        let heads = Vec::from_iter(
            patterns
                .iter()
                .map(|&own| self.constructor(own.items().next().unwrap_or(own).text(), subject).map(|own| own.symbol)),
        );
        let constructors = self.state.shared.data.constructors(self.state.terms.sort(subject));
        let is_whole = heads.contains(&None)
            || (!heads.is_empty() && constructors.iter().all(|own| heads.contains(&Some(own.symbol))));
        if is_whole { list(cases) } else { Err(invalid("these cases do not cover every constructor", cases)) }
    }

    fn case(&mut self, pattern: Sexp<'_, 's>, subject: Term) -> Result<Term> {
        let constructor = self.constructor(pattern.items().next().unwrap_or(pattern).text(), subject);
        let Some(constructor) = constructor.filter(|own| own.selectors.len() == pattern.items().skip(1).len()) else {
            self.bind(
                pattern.name().map_err(|_| pattern.expected("a constructor with its fields, or a name"))?.text,
                subject,
            );
            return self.state.apply_builtin(Builtin::True, &[]);
        };
        let whole = constructor.expand(&mut self.state.terms, subject)?;
        for (place, own) in pattern.items().skip(1).enumerate() {
            self.bind(name(own)?, self.state.terms.arguments(whole)[place]);
        }
        self.state.apply_builtin(Builtin::Equal, &[subject, whole])
    }
}
