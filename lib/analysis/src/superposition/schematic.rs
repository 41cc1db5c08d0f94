//! Meta-saturation (Lynch and Morawska): the axioms are saturated with a schema for every set of flat ground literals.
//!
//! One *token* of each sort stands for any constant, at each of its places anew. So a literal that is there twice
//! stands for any number of copies, and only the axioms simplify. Literals between tokens are left out.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use eqkit_term::{Map, Set, Sort, Stop, Symbol, Term};
use eqkit_theory::Terms;

use super::calculus::Calculus;
use super::clause::{self, Clause, Literal, subsumes};
use super::simplify::tidy;
use super::translate::{Translation, constant};
use crate::order::{Family, Order};
use crate::system::System;
use crate::walk::is_linear;

/// Saturation counts as endless after this many clauses for each axiom, at one that is this many times as large as any,
/// or after this much work.
const MOST_CLAUSES: usize = 200;
const LARGEST: u64 = 3;
pub(super) const MOST_WORK: u64 = 300_000;

/// What meta-saturation has shown. Each text is a clause, in which `c` is any constant.
#[derive(Clone, Debug, Default)]
pub struct Report {
    /// A clause from which on saturation was given up. Without one, it ends on every ground problem.
    pub endless: Option<String>,
    /// A clause whose greatest literal equates a variable with a term that lacks it.
    pub variable_active: Option<String>,
    /// A clause with more than one positive literal.
    pub disjunctive: Option<String>,
    /// A clause in which a sum or a constructor is not just what a function is defined by.
    pub constrains_shared: Option<String>,
}

/// How to saturate.
#[derive(Clone)]
pub(super) struct Plan {
    /// The symbols of the axioms, the least first.
    pub precedence: Vec<Symbol>,
    pub selects: bool,
}

struct Schemas<'a> {
    translation: &'a Translation,
    calculus: Calculus,
    tokens: Map<Sort, Term>,
    axioms: Vec<Clause>,
    /// The axioms that are rules with a linear left side, which alone are sure to match a schema, and all that are rules.
    rules: [System; 2],
}

impl Schemas<'_> {
    fn has_tokens(&self, terms: &mut Terms, term: Term) -> Result<bool, Stop> {
        Ok(self.calculus.lowered(terms, term)? != term)
    }

    /// A ground term of shared symbols gets a name, and so is a constant too.
    fn with_tokens(&self, terms: &mut Terms, side: Term) -> Result<Term, Stop> {
        let is_shared = |terms: &Terms, own| self.translation.shared.root_of(terms, own).is_some();
        let is_flat = |terms: &Terms, own| {
            terms.subterms([own], |part| is_shared(terms, part)).iter().flat_map(|&own| terms.arguments(own)).all(
                |&part| {
                    is_shared(terms, part)
                        || terms.arguments(part).iter().all(|&inner| terms.arguments(inner).is_empty())
                },
            )
        };
        let is_constant = |terms: &Terms, own| {
            terms.is_ground(own) && (terms.arguments(own).is_empty() || (is_shared(terms, own) && is_flat(terms, own)))
        };
        terms.replace(side, |terms, own| is_constant(terms, own).then(|| self.tokens[&terms.sort(own)]))
    }

    /// The one form of a schema, unless it is redundant.
    fn canonical(&mut self, terms: &mut Terms, clause: Clause, is_derived: bool) -> Result<Option<Clause>, Stop> {
        let (mut exact, mut schemas) = (Clause::new(), Clause::new());
        for own in clause {
            let mut sides = own.equation.sides();
            for side in &mut sides {
                let is_exact = !self.has_tokens(terms, *side)?;
                let normal =
                    if is_derived { self.rules[usize::from(is_exact)].normalize(terms, *side)?.0 } else { *side };
                *side = self.with_tokens(terms, normal)?;
            }
            let literal = Literal::new(sides[0].max(sides[1]), sides[0].min(sides[1]), own.holds);
            if !self.has_tokens(terms, sides[0])? && !self.has_tokens(terms, sides[1])? {
                exact.push(literal);
            } else if !sides.iter().all(|side| self.calculus.tokens.contains_key(side))
                && schemas.iter().filter(|&&other| other == literal).count() < 2
            {
                schemas.push(literal);
            }
        }
        let Some(mut clause) = tidy(exact) else { return Ok(None) };
        for axiom in self.axioms.iter().filter(|_| is_derived) {
            if subsumes(terms, axiom, &clause)? {
                return Ok(None);
            }
        }
        clause.extend(schemas);
        clause.sort_by_key(|own| (Reverse(own.equation.size(terms)), *own));
        clause::renamed(terms, &clause, 0).map(Some)
    }
}

pub(super) fn saturate(terms: &mut Terms, translation: &Translation, plan: &Plan) -> Result<Report, Stop> {
    let (sorts, start) = (Vec::from_iter(terms.signature.sorts()), terms.budget.work());
    let [lowest, tokens] = ["c", "c"].map(|text| Vec::from_iter(sorts.iter().map(|&sort| constant(terms, text, sort))));
    let constants = lowest.iter().chain(&tokens).filter_map(|&own| terms.head(own));
    let order = Order::new(terms, Family::Path, constants.chain(plan.precedence.iter().copied()).collect());
    let mut calculus = Calculus::new(order, plan.selects);
    calculus.tokens = tokens.iter().copied().zip(lowest).collect();
    let mut schemas = Schemas {
        translation,
        calculus,
        tokens: sorts.into_iter().zip(tokens).collect(),
        axioms: Vec::new(),
        rules: Default::default(),
    };
    let mut given = Vec::from_iter(translation.clauses.iter().map(|own| own.0.clone()));
    for clause in &given {
        if terms.subterms(clause::sides(clause), |_| true).iter().any(|&own| terms.is_ground(own)) {
            continue;
        }
        schemas.axioms.push(clause.clone());
        for way in clause.iter().filter(|own| own.holds && clause.len() == 1).flat_map(|own| own.ways()) {
            if schemas.calculus.order.greater(terms, way.left, way.right)? {
                let is_linear = is_linear(terms, way.left);
                schemas.rules[usize::from(!is_linear)..]
                    .iter_mut()
                    .try_for_each(|rules| rules.add(terms, way, 0, true).map(drop))?;
            }
        }
    }
    for &symbol in &translation.symbols {
        let info = terms.signature.symbol(symbol);
        let (arguments, result) =
            (Vec::from_iter(info.arguments.iter().map(|sort| schemas.tokens[sort])), schemas.tokens[&info.result]);
        given.push(vec![Literal::new(terms.apply(symbol, &arguments)?, result, true)]);
    }
    let (most, largest) =
        (MOST_CLAUSES * given.len(), LARGEST * given.iter().map(|own| clause::size(terms, own)).max().unwrap_or(0));
    let (mut open, mut seen, mut report, mut is_derived, mut count) =
        (BinaryHeap::new(), Set::default(), Report::default(), false, 0);
    loop {
        for clause in given.drain(..) {
            let new = schemas.canonical(terms, clause, is_derived)?.filter(|own| seen.insert(own.clone()));
            open.extend(new.map(|own| Reverse((clause::size(terms, &own), own))));
        }
        let Some(Reverse((size, clause))) = open.pop() else { break };
        if size > largest || seen.len() > most || terms.budget.work() - start > MOST_WORK {
            report.endless = Some(clause::show(terms, &clause)?);
            break;
        }
        let repeated = Vec::from_iter(clause.windows(2).filter(|pair| pair[0] == pair[1]).map(|pair| pair[0]));
        let mut found = Vec::new();
        for version in
            [Some(clause.clone()), (!repeated.is_empty()).then(|| [clause, repeated].concat())].into_iter().flatten()
        {
            schemas.calculus.activate(terms, count, &version, &mut found)?;
            count += 1;
        }
        (given, is_derived) = (found.into_iter().map(|own| own.clause).collect(), true);
    }
    let show = |terms: &mut Terms, clause: Option<&Clause>| clause.map(|own| clause::show(terms, own)).transpose();
    let mut clauses = translation.clauses.iter().map(|own| &own.0);
    report.variable_active = show(terms, schemas.calculus.variable_active())?;
    report.disjunctive = show(terms, clauses.find(|own| own.iter().filter(|literal| literal.holds).count() > 1))?;
    let open = translation.shared.symbols().find_map(|own| schemas.calculus.open_at(terms, own));
    report.constrains_shared = show(terms, open.or(translation.constraint_on_shared()))?;
    Ok(report)
}
