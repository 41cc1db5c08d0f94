//! Copies formulas, as clauses, into a bank where every symbol is free.
//!
//! For a combination, a ground subterm becomes a constant, and a linear sum a symbol of its own on its summands.
//! A variable of a finite sort takes each value, and each function into such a sort gets a clause that lists them.

use eqkit_arith::Rational;
use eqkit_decide::DataTypes;
use eqkit_term::{Builtin, Map, Name, Notation, Sort, SortKind, Stop, Substitution, Symbol, SymbolInfo, Term, View};
use eqkit_theory::Terms;

use super::clause::{self, Clause, Literal};
use super::clausify;
use super::shared::{Shared, SharedSymbol, Sum};

/// The most values of a finite sort, and the most instances of one clause by them.
const MOST_VALUES: usize = 64;
const MOST_INSTANCES: usize = 4096;
/// `X + n` is `n` successors up to this.
const MOST_STEPS: i64 = 4;

/// Why formulas are not translated.
pub(super) type Refusal = &'static str;
const HAS_THEORY: Refusal = "an axiom has an inequality, or applies a symbol of another theory to a variable";
const IS_LARGE: Refusal = "the axioms have a finite sort with too many values, or arrays over a finite sort";

#[derive(Clone)]
pub(super) struct Translation {
    pub terms: Terms,
    /// Each with the position of its formula.
    pub clauses: Vec<(Clause, usize)>,
    /// The session's own that were copied, in the order in which they came.
    pub symbols: Vec<Symbol>,
    /// Each ground subterm, with its constant.
    pub parts: Vec<(Term, Term)>,
    pub shared: Shared,
    copies: Map<Term, Term>,
}

pub(super) fn constant(terms: &mut Terms, text: &str, sort: Sort) -> Term {
    let symbol =
        terms.bank.signature.add_symbol(SymbolInfo::new(Name::new(text, text), Vec::new(), sort, Notation::Call));
    terms.bank.apply(symbol, &[])
}

/// Every way to take one from each list, unless there are too many.
fn tuples(lists: &[Vec<Term>], most: usize) -> Option<Vec<Vec<Term>>> {
    lists.iter().try_fold(vec![Vec::new()], |all, list| {
        (all.len() * list.len() <= most)
            .then(|| all.iter().flat_map(|own| list.iter().map(move |&last| [&own[..], &[last]].concat())).collect())
    })
}

/// The values of each finite sort that has few. A type is declared after those of its fields.
fn finite_values(session: &mut Terms, data: &DataTypes) -> Map<Sort, Vec<Term>> {
    let (mut values, mut count) = (Map::<Sort, Vec<Term>>::default(), usize::MAX);
    while std::mem::replace(&mut count, values.len()) != values.len() {
        for sort in session.signature.sorts().filter(|sort| !values.contains_key(sort)).collect::<Vec<_>>() {
            let own = match session.signature.sort_kind(sort) {
                SortKind::Bits(width @ ..7) => {
                    Some((0..1i64 << width).map(|value| session.bank.number(value.into(), sort)).collect())
                }
                SortKind::Data => data.constructors(sort).iter().try_fold(Vec::new(), |mut all, own| {
                    let fields: Vec<_> = session
                        .signature
                        .symbol(own.symbol)
                        .arguments
                        .iter()
                        .map(|field| values.get(field).cloned())
                        .collect::<Option<_>>()?;
                    all.extend(
                        tuples(&fields, MOST_VALUES)?.iter().map(|fields| session.bank.apply(own.symbol, fields)),
                    );
                    Some(all)
                }),
                _ => None,
            };
            values.extend(own.filter(|own: &Vec<Term>| own.len() <= MOST_VALUES).map(|own| (sort, own)));
        }
    }
    values
}

impl Translation {
    pub fn of(
        session: &mut Terms,
        data: &DataTypes,
        formulas: &[Term],
        is_shared: bool,
    ) -> Result<Result<Self, Refusal>, Stop> {
        let yes = session.signature.truth_values().expect("formulas have the sort Bool")[1];
        let (truth, mut given) = (session.bank.apply(yes, &[]), Vec::new());
        for (position, &formula) in formulas.iter().enumerate() {
            given.extend(clausify::clauses(session, formula, truth)?.into_iter().map(|clause| (clause, position)));
        }
        if is_shared && let Err(refusal) = with_finite_sorts(session, data, &mut given, truth)? {
            return Ok(Err(refusal));
        }
        let mut terms = Terms::default();
        (terms.bank.signature, terms.budget, terms.tracer) =
            (session.signature.clone(), session.budget.clone(), session.tracer.clone());
        let (clauses, symbols, parts, shared, copies) = Default::default();
        let mut translation = Self { terms, clauses, symbols, parts, shared, copies };
        for (clause, position) in given {
            let mut copy = Clause::new();
            for literal in clause {
                let [left, right] =
                    literal.equation.sides().map(|side| translation.copy(session, data, side, is_shared));
                let (Some(left), Some(right)) = (left?, right?) else { return Ok(Err(HAS_THEORY)) };
                copy.push(Literal::new(left, right, literal.holds));
            }
            translation.clauses.push((clause::renamed(&mut translation.terms, &copy, 0)?, position));
        }
        Ok(Ok(translation))
    }

    fn copy(&mut self, session: &Terms, data: &DataTypes, root: Term, is_shared: bool) -> Result<Option<Term>, Stop> {
        let is_part = |term| is_shared && session.is_ground(term);
        let is_plain = |term| session.signature.sort_kind(session.sort(term)) == SortKind::Uninterpreted;
        for term in session.subterms([root], |term| !is_part(term) && !self.copies.contains_key(&term)) {
            let is_number =
                |own: Term| matches!(session.view(own), View::Number(_)) && matches!(session.view(term), View::Sum(..));
            let arguments = Vec::from_iter(
                session.arguments(term).iter().filter(|&&own| !is_number(own)).map(|&own| self.known(session, own)),
            );
            let (sort, is_free) =
                (session.sort(term), session.theory_of(term).is_none() && session.builtin(term).is_none());
            // On its own, saturation knows no sort with fixed values, but that a predicate is true or not.
            let is_allowed = is_shared
                || (session.arguments(term).iter().all(|&own| is_plain(own))
                    && (is_plain(term) || is_atom(session, term)));
            let copy = match session.view(term) {
                View::Variable(_) | View::Fresh(_) if is_allowed => self.terms.bank.fresh(term.to_word(), sort),
                View::Apply(symbol, _) if session.builtin(term) == Some(Builtin::True) => {
                    self.terms.apply(symbol, &[])?
                }
                View::Apply(symbol, _) if is_allowed && is_free && !data.declares(symbol) => {
                    self.symbols.extend((is_shared && !self.symbols.contains(&symbol)).then_some(symbol));
                    self.terms.apply(symbol, &arguments)?
                }
                View::Sum(plus, parts, factors)
                    if is_shared && session.arithmetic(sort).is_some_and(|ring| ring.operations()[0] == plus) =>
                {
                    let (numbers, others): (Vec<_>, Vec<_>) =
                        parts.iter().zip(factors).partition(|own| is_number(*own.0));
                    let offset = numbers.first().map_or(Rational::ZERO, |own| own.1.clone());
                    let factors = Vec::from_iter(others.into_iter().map(|own| own.1.clone()));
                    match offset.to_i64().filter(|_| factors == [Rational::ONE]) {
                        Some(steps @ 1..=MOST_STEPS) => {
                            let successor = self.sum(sort, (factors, Rational::ONE));
                            (0..steps).try_fold(arguments[0], |own, _| self.terms.apply(successor, &[own]))?
                        }
                        _ => {
                            let symbol = self.sum(sort, (factors, offset));
                            self.terms.apply(symbol, &arguments)?
                        }
                    }
                }
                View::Apply(symbol, _)
                    if is_shared
                        && data.constructor_of(session, term).is_some()
                        && !data.is_finite(&session.signature, sort) =>
                {
                    if !self.shared.symbols().any(|own| own == symbol) {
                        self.shared.0.push(SharedSymbol { symbol, sort, sum: None });
                    }
                    self.terms.apply(symbol, &arguments)?
                }
                _ => return Ok(None),
            };
            self.copies.insert(term, copy);
        }
        Ok(Some(self.known(session, root)))
    }

    /// A term that has no copy yet is a ground part.
    fn known(&mut self, session: &Terms, term: Term) -> Term {
        *self.copies.entry(term).or_insert_with(|| {
            let own = constant(&mut self.terms, &session.display(term).to_string(), session.sort(term));
            self.parts.push((term, own));
            own
        })
    }

    fn sum(&mut self, sort: Sort, sum: Sum) -> Symbol {
        let known = self.shared.0.iter().find(|own| own.sort == sort && own.sum.as_ref() == Some(&sum));
        known.map(|own| own.symbol).unwrap_or_else(|| {
            let text = if sum.0 == [Rational::ONE] { format!("plus{}", sum.1) } else { "sum".into() };
            let info = SymbolInfo::new(Name::new(&text, &text), vec![sort; sum.0.len()], sort, Notation::Call);
            let symbol = self.terms.bank.signature.add_symbol(info);
            self.shared.0.push(SharedSymbol { symbol, sort, sum: Some(sum) });
            symbol
        })
    }

    /// A clause that does more with a shared sort than to define functions into it.
    pub fn constraint_on_shared(&self) -> Option<&Clause> {
        self.clauses.iter().map(|own| &own.0).find(|own| self.shared.is_constrained_by(&self.terms, own))
    }
}

fn is_atom(session: &Terms, term: Term) -> bool {
    !session.is_variable(term)
        && session
            .signature
            .truth_values()
            .is_some_and(|values| session.signature.symbol(values[0]).result == session.sort(term))
}

/// After this, the terms of a finite sort have exactly its values in the model that saturation describes.
fn with_finite_sorts(
    session: &mut Terms,
    data: &DataTypes,
    clauses: &mut Vec<(Clause, usize)>,
    truth: Term,
) -> Result<Result<(), Refusal>, Stop> {
    let subterms =
        session.subterms(clauses.iter().flat_map(|own| clause::sides(&own.0)), |term| !session.is_ground(term));
    let (values, mut seen) = (finite_values(session, data), eqkit_term::Set::default());
    let is_argument =
        |sort| subterms.iter().flat_map(|&own| session.arguments(own)).any(|&own| session.sort(own) == sort);
    let has_plain_predicates = !is_argument(session.sort(truth));
    for term in subterms {
        let sort = session.sort(term);
        let Some(own) = values.get(&sort) else {
            if data.is_finite(&session.signature, sort) {
                return Ok(Err(IS_LARGE));
            }
            continue;
        };
        // A slice or a concatenation has no fixed arguments. It is ground once its variables have values, or is refused.
        let is_slice = session.theory_of(term).is_some_and(|id| session.theory(id).ground().has_own_sorts());
        if let Some(symbol) = session
            .head(term)
            .filter(|&symbol| !is_slice && seen.insert(symbol) && !(has_plain_predicates && is_atom(session, term)))
        {
            let sorts = session.signature.symbol(symbol).arguments.clone();
            let variables = Vec::from_iter((1..).zip(sorts).map(|(number, sort)| session.bank.fresh(number, sort)));
            let general = session.bank.apply(symbol, &variables);
            clauses.push((own.iter().map(|&value| Literal::new(general, value, true)).collect(), usize::MAX));
        }
    }
    for (clause, position) in std::mem::take(clauses) {
        let mut variables = session.variables(clause::sides(&clause));
        variables.retain(|&own| values.contains_key(&session.sort(own)));
        let Some(all) =
            tuples(&Vec::from_iter(variables.iter().map(|&own| values[&session.sort(own)].clone())), MOST_INSTANCES)
        else {
            return Ok(Err(IS_LARGE));
        };
        for tuple in all {
            clauses.push((
                clause::instance(session, &clause, &Substitution::from_iter(variables.iter().copied().zip(tuple)))?,
                position,
            ));
        }
    }
    Ok(Ok(()))
}
