//! Models, and the values of terms in them.

mod arrays;

use std::cmp::Reverse;
use std::sync::Arc;

use eqkit_arith::{Rational, Ring};
use eqkit_decide::DataTypes;
use eqkit_term::{Builtin, Map, Sort, SortKind, Stop, Symbol, Term, View};
use eqkit_theory::Terms;

pub(crate) use self::arrays::ArrayValue;
use crate::kinds::{is_computed, number};

/// A value is a number, a constructor on values, stores on a constant array, or `_n` for an element of a sort
/// without structure. Equal values are the same term. Of a theory such as AC it has only the terms of the problem.
#[derive(Clone)]
pub struct Model {
    data: Arc<DataTypes>,
    truth: [Term; 2],
    entries: Vec<(Term, Term)>,
    table: Map<Term, Term>,
    defaults: Map<Sort, Term>,
    /// The value of a function outside its entries, where that is not the default of its sort.
    otherwise: Map<Symbol, Term>,
    /// How many elements a sort without structure has, unless it has infinitely many.
    pub(crate) universes: Map<Sort, u32>,
}

impl Model {
    pub(crate) fn new(data: Arc<DataTypes>, truth: [Term; 2]) -> Self {
        Self {
            data,
            truth,
            entries: Vec::new(),
            table: Map::default(),
            defaults: Map::default(),
            otherwise: Map::default(),
            universes: Map::default(),
        }
    }

    pub(crate) fn define(&mut self, entry: Option<(Term, Term)>) {
        self.entries.extend(entry);
        self.table.extend(entry);
    }

    /// Tells it of the data types that are newer than itself. It must know those of every term that it is asked for.
    pub fn extend_to(&mut self, data: Arc<DataTypes>) {
        self.data = data;
    }

    /// Symbols applied to values, each with its value. All others have that of [`otherwise`](Self::otherwise).
    pub fn entries(&self) -> &[(Term, Term)] {
        &self.entries
    }

    /// The value of a symbol at all arguments that no entry has.
    pub fn otherwise(&mut self, terms: &mut Terms, symbol: Symbol) -> Term {
        let sort = terms.signature.symbol(symbol).result;
        self.otherwise.get(&symbol).copied().unwrap_or_else(|| self.default(terms, sort))
    }

    /// Gives each function its most frequent value at all other arguments too. An axiom is likelier to allow that than 0.
    pub(crate) fn generalize(&mut self, terms: &Terms) {
        let mut counts = Map::<(Symbol, Term), usize>::default();
        for &(application, value) in &self.entries {
            if let Some(symbol) = terms.head(application).filter(|_| terms.builtin(application).is_none()) {
                *counts.entry((symbol, value)).or_default() += 1;
            }
        }
        let mut counts = Vec::from_iter(counts);
        counts.sort_unstable_by_key(|&(entry, count)| (Reverse(count), entry));
        for ((symbol, value), _) in counts {
            self.otherwise.entry(symbol).or_insert(value);
        }
    }

    /// Whether a value `_n` is one of its elements.
    pub(crate) fn has_element(&self, terms: &Terms, value: Term) -> bool {
        let size = self.universes.get(&terms.sort(value));
        matches!(terms.view(value), View::Fresh(number) if size.is_none_or(|&size| number <= size))
    }

    /// How many elements a sort without structure has, if it needs that to be finite.
    pub fn size_of(&self, sort: Sort) -> Option<u32> {
        self.universes.get(&sort).copied()
    }

    /// Whether it needs some sort without structure to be finite.
    pub fn bounds_a_sort(&self) -> bool {
        !self.universes.is_empty()
    }

    /// The root of a term on values, which no theory rearranges but for their order.
    pub(crate) fn application(terms: &mut Terms, term: Term, values: &[Term]) -> Term {
        let weighted = |weights: Vec<Rational>| -> (Vec<Term>, Vec<Rational>) {
            Ring::Rationals.collect(values.iter().copied().zip(weights).collect()).into_iter().unzip()
        };
        match terms.view(term) {
            View::Bag(symbol, _, counts) => {
                let (values, counts) = weighted(counts.iter().map(|&count| i64::from(count).into()).collect());
                let counts = Vec::from_iter(
                    counts
                        .iter()
                        .map(|count| count.to_i64().and_then(|count| count.try_into().ok()).unwrap_or(u32::MAX)),
                );
                terms.bank.bag(symbol, &values, &counts)
            }
            View::Sum(symbol, _, weights) => {
                let (values, weights) = weighted(weights.to_vec());
                terms.bank.sum(symbol, &values, &weights)
            }
            View::Apply(symbol, _) => terms.bank.apply(symbol, values),
            _ => term,
        }
    }

    fn builtin(&self, terms: &mut Terms, builtin: Builtin, sort: Sort, arguments: &[Term]) -> Term {
        let truth = terms.sort(self.truth[0]);
        let symbol = builtin.symbol(&mut terms.bank.signature, sort, truth);
        terms.bank.apply(symbol, arguments)
    }

    /// The value of all that nothing constrains.
    pub(crate) fn default(&mut self, terms: &mut Terms, wanted: Sort) -> Term {
        let mut needed = vec![wanted];
        while !self.defaults.contains_key(&wanted) {
            for sort in needed.clone() {
                let ways = match terms.signature.sort_kind(sort) {
                    SortKind::Array(_, element) => vec![(None, vec![element])],
                    SortKind::Data => self
                        .data
                        .constructors(sort)
                        .iter()
                        .map(|own| (Some(own.symbol), terms.signature.symbol(own.symbol).arguments.clone()))
                        .collect(),
                    _ => vec![(None, Vec::new())],
                };
                needed
                    .extend(ways.iter().flat_map(|way| &way.1).filter(|own| !needed.contains(own)).collect::<Vec<_>>());
                let known = |way: &(_, Vec<Sort>)| {
                    Some((
                        way.0,
                        way.1.iter().map(|own| self.defaults.get(own).copied()).collect::<Option<Vec<Term>>>()?,
                    ))
                };
                let Some((constructor, parts)) =
                    ways.iter().find_map(known).filter(|_| !self.defaults.contains_key(&sort))
                else {
                    continue;
                };
                let value = match (constructor, terms.signature.sort_kind(sort)) {
                    (Some(constructor), _) => terms.bank.apply(constructor, &parts),
                    (_, SortKind::Array(..)) => self.builtin(terms, Builtin::Constant, sort, &parts),
                    (_, SortKind::Uninterpreted) => terms.bank.fresh(1, sort),
                    _ => terms.bank.number(Rational::ZERO, sort),
                };
                self.defaults.insert(sort, value);
            }
        }
        self.defaults[&wanted]
    }

    /// The value of a ground term.
    pub fn evaluate(&mut self, terms: &mut Terms, root: Term) -> Result<Term, Stop> {
        Ok(self.evaluate_all(terms, &[root])?[0])
    }

    /// The values of several, which may share subterms.
    pub(crate) fn evaluate_all(&mut self, terms: &mut Terms, roots: &[Term]) -> Result<Vec<Term>, Stop> {
        let mut values = Map::<Term, Term>::default();
        for term in terms.subterms(roots.iter().copied(), |_| true) {
            terms.tick(1)?;
            let arguments = Vec::from_iter(terms.arguments(term).iter().map(|argument| values[argument]));
            let value = match self.computed(terms, term, &arguments)? {
                Some(value) => value,
                None => {
                    let application = Self::application(terms, term, &arguments);
                    let symbol = terms.head(term).expect("a term without a symbol is a value");
                    self.table.get(&application).copied().unwrap_or_else(|| self.otherwise(terms, symbol))
                }
            };
            values.insert(term, value);
        }
        Ok(roots.iter().map(|root| values[root]).collect())
    }

    /// The value that the theories give a root on values, if they give it one.
    fn computed(&mut self, terms: &mut Terms, term: Term, arguments: &[Term]) -> Result<Option<Term>, Stop> {
        let ([no, yes], sort) = (self.truth, terms.sort(term));
        let holds = match (terms.builtin(term), arguments) {
            (Some(Builtin::Not), &[a]) => a == no,
            (Some(Builtin::And), all) => !all.contains(&no),
            (Some(Builtin::Or), all) => all.contains(&yes),
            (Some(Builtin::Equal), &[a, b]) => a == b,
            (Some(Builtin::Different), &[a, b]) => a != b,
            (Some(Builtin::Less), &[a, b]) => number(terms, a) < number(terms, b),
            (Some(Builtin::AtMost), &[a, b]) => number(terms, a) <= number(terms, b),
            (Some(Builtin::If), &[condition, a, b]) => return Ok(Some(if condition == yes { a } else { b })),
            (Some(builtin @ (Builtin::Quotient | Builtin::Remainder)), &[a, b]) => {
                let divide = |(a, b): (&Rational, &Rational)| match (builtin, terms.signature.sort_kind(sort)) {
                    (_, SortKind::Rat) => a.checked_div(b),
                    (Builtin::Quotient, _) => (a - &a.modulo(&b.abs())).checked_div(b),
                    _ => (!b.is_zero()).then(|| a.modulo(&b.abs())),
                };
                return Ok(number(terms, a)
                    .zip(number(terms, b))
                    .and_then(divide)
                    .map(|value| terms.bank.number(value, sort)));
            }
            (Some(Builtin::ToRational | Builtin::Floor), &[argument]) => {
                let value = number(terms, argument).map(Rational::floor);
                return Ok(value.map(|value| terms.bank.number(value, sort)));
            }
            (Some(Builtin::Constant), _) => return terms.rebuild(term, arguments).map(Some),
            (Some(Builtin::Select), &[array, index]) => {
                let array = ArrayValue::of(terms, array);
                terms.tick(array.exceptions.len())?;
                return Ok(Some(array.at(index)));
            }
            (Some(Builtin::Store), &[array, index, element]) => {
                let mut array = ArrayValue::of(terms, array);
                terms.tick(array.exceptions.len())?;
                array.exceptions.insert(index, element);
                return self.array(terms, sort, array).map(Some);
            }
            _ if is_computed(terms, term)
                || terms.head(term).is_none()
                || self.data.constructor_of(terms, term).is_some() =>
            {
                return terms.rebuild(term, arguments).map(Some);
            }
            _ => {
                let selectors =
                    self.data.selected(terms, term).and_then(|_| self.data.constructor_of(terms, arguments[0]));
                let place = selectors
                    .and_then(|own| own.selectors.iter().position(|&selector| Some(selector) == terms.head(term)));
                return Ok(place.map(|place| terms.arguments(arguments[0])[place]));
            }
        };
        Ok(Some(self.truth[usize::from(holds)]))
    }
}
