//! The terms of SMT-LIB: binders, annotations and literals. Applications are in `functions`.

use eqkit_arith::Rational;
use eqkit_grammar::sexp::{Form, Sexp};
use eqkit_term::{Builtin, Map, Sort, Term};

use super::{Switches, invalid, list, name, unsupported};
use crate::Numbers;
use crate::error::Result;
use crate::state::State;

/// Whether a formula stands where it is asserted or denied. Only there can a quantifier be removed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Polarity {
    Positive,
    Negative,
    Mixed,
}

impl Polarity {
    fn of_argument(self, function: &str, place: usize, count: usize) -> Self {
        match (function, self) {
            ("and" | "or", _) => self,
            ("ite", _) if place > 0 => self,
            ("=>", _) if place + 1 == count => self,
            ("not" | "=>", Self::Positive) => Self::Negative,
            ("not" | "=>", Self::Negative) => Self::Positive,
            _ => Self::Mixed,
        }
    }
}

enum Task<'d, 's> {
    Read(Sexp<'d, 's>, Polarity),
    /// The arguments are the last values.
    Apply(Sexp<'d, 's>),
    Let(Sexp<'d, 's>),
    /// Back to this many bound names and universal variables.
    Unbind(usize, usize),
    /// With the number of quantifiers before it.
    Name(Sexp<'d, 's>, usize),
    Match(Sexp<'d, 's>, Polarity),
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
    universals: Vec<Term>,
    quantified: usize,
}

impl<'a, 's> Reader<'a, 's> {
    pub fn new(state: &'a mut State, switches: &'a Switches) -> Self {
        Self { state, switches, bound: Map::default(), trail: Vec::new(), universals: Vec::new(), quantified: 0 }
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

    pub fn term_of_sort(&mut self, sexp: Sexp<'_, 's>, sort: Sort, polarity: Polarity) -> Result<Term> {
        let term = self.term(sexp, polarity)?;
        self.coerce(term, sort).map_err(|error| error.at(&sexp.span()))
    }

    pub fn term(&mut self, root: Sexp<'_, 's>, polarity: Polarity) -> Result<Term> {
        let (mut tasks, mut values) = (vec![Task::Read(root, polarity)], Vec::new());
        while let Some(task) = tasks.pop() {
            self.state.terms.tick(1)?;
            match task {
                Task::Read(sexp, polarity) => {
                    values.extend(self.enter(sexp, polarity, &mut tasks).map_err(|error| error.at(&sexp.span()))?)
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
                Task::Unbind(names, universals) => {
                    self.trail.drain(names..).for_each(|name| _ = self.bound.get_mut(name).and_then(Vec::pop));
                    self.universals.truncate(universals);
                }
                Task::Name(own, before) => {
                    let (text, value) = (self.state.new_name(own)?, values[values.len() - 1]);
                    // Without its quantifiers, a formula means the same only where it stands.
                    if before == self.quantified && self.state.terms.is_ground(value) {
                        self.state.define(text, Vec::new(), value);
                    } else {
                        self.state.shared.lacks_names = true;
                    }
                }
                Task::Match(cases, polarity) => {
                    let subject = values.pop().expect("the subject was read");
                    tasks.push(Task::Choose(cases));
                    for case in self.exhaustive(cases, subject)?.into_iter().rev() {
                        let [pattern, body] = case.exactly("`(pattern term)`")?;
                        tasks.extend([
                            Task::Unbind(self.trail.len(), self.universals.len()),
                            Task::Read(body, polarity),
                            Task::Case(pattern, subject),
                        ]);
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
    fn enter<'d>(
        &mut self,
        sexp: Sexp<'d, 's>,
        polarity: Polarity,
        tasks: &mut Vec<Task<'d, 's>>,
    ) -> Result<Option<Term>> {
        let keyword = sexp.items().next().map_or("", Sexp::written);
        let unbind = Task::Unbind(self.trail.len(), self.universals.len());
        match (sexp.form(), keyword) {
            (Form::Text, _) => return Err(unsupported("a string", sexp)),
            (Form::List, "") => return Err(sexp.expected("a term").into()),
            (Form::List, "_" | "as") => return self.apply(sexp, Vec::new()).map(Some),
            (Form::List, "let") => {
                let [_, bindings, body] = sexp.exactly("`(let (bindings) term)`")?;
                tasks.extend([unbind, Task::Read(body, polarity), Task::Let(bindings)]);
                for binding in list(bindings)?.into_iter().rev() {
                    let [own, value] = binding.exactly("`(name term)`")?;
                    tasks.push(own.name().map(|_| Task::Read(value, Polarity::Mixed))?);
                }
            }
            (Form::List, "!") => {
                let label = sexp.items().skip_while(|item| item.written() != ":named").nth(1);
                tasks.extend(label.map(|label| Task::Name(label, self.quantified)));
                tasks.push(Task::Read(
                    sexp.items().nth(1).ok_or_else(|| sexp.expected("`(! term attributes)`"))?,
                    polarity,
                ));
            }
            (Form::List, "match") => {
                let [_, subject, cases] = sexp.exactly("`(match term (cases))`")?;
                tasks.extend([Task::Match(cases, polarity), Task::Read(subject, Polarity::Mixed)]);
            }
            (Form::List, "forall" | "exists") if polarity != Polarity::Mixed => {
                let [_, variables, body] = sexp.exactly("`(forall (variables) term)`")?;
                tasks.extend([unbind, Task::Read(body, polarity)]);
                list(variables)?.into_iter().try_for_each(|pair| {
                    self.quantify(pair, (keyword == "forall") == (polarity == Polarity::Positive))
                })?;
            }
            (Form::List, "forall" | "exists" | "lambda") => {
                return Err(unsupported(format!("`{keyword}` in this place"), sexp));
            }
            (Form::List, _) => {
                let count = sexp.items().len() - 1;
                tasks.push(Task::Apply(sexp));
                tasks.extend(
                    sexp.items()
                        .skip(1)
                        .enumerate()
                        .rev()
                        .map(|(place, own)| Task::Read(own, polarity.of_argument(keyword, place, count))),
                );
            }
            _ => return self.leaf(sexp).map(Some),
        }
        Ok(None)
    }

    fn quantify(&mut self, pair: Sexp<'_, 's>, is_universal: bool) -> Result<()> {
        let (name, sort) = self.sorted_name(pair)?;
        self.quantified += 1;
        let value =
            self.state.quantified(&format!("{name}.{}", self.quantified), sort, is_universal, &mut self.universals)?;
        self.bind(name, value);
        Ok(())
    }

    fn leaf(&mut self, sexp: Sexp<'_, 's>) -> Result<Term> {
        let text = sexp.written();
        let (value, sort) = if text.starts_with(|first: char| first.is_ascii_digit()) {
            let numbers = if self.switches.has_only_reals || text.contains('.') { Numbers::Rat } else { Numbers::Int };
            (Rational::from_decimal(text).ok_or_else(|| sexp.expected("a number"))?, self.state.number_sort(numbers))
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
            return self
                .bound
                .get(sexp.text())
                .and_then(|own| own.last().copied())
                .map_or_else(|| self.apply(sexp, Vec::new()), Ok);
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
