//! Polynomial and matrix interpretations over the natural numbers, with coefficients from a SAT solver.
//!
//! A term denotes a vector of polynomials. It is above another if no coefficient is less, and the
//! constant of its first component is greater.

use std::collections::BTreeMap;

use eqkit_sat::{Circuit, Literal, Number};
use eqkit_term::{Map, Stop, Symbol, Term};
use eqkit_theory::{Shape, Terms};
use smallvec::SmallVec;

use super::pairs::Pairs;
use super::{Decrease, solve, usable};
use crate::Equation;

/// The form of an interpretation.
#[derive(Clone, Copy)]
pub(super) struct Template {
    dimension: usize,
    /// Of a coefficient, of a constant, and of any number on the way.
    bits: [usize; 3],
    /// Whether a binary symbol may multiply its arguments.
    has_products: bool,
}

impl Template {
    pub const BITS: Self = Self { dimension: 1, bits: [1, 2, 4], has_products: false };
    pub const LINEAR: Self = Self { bits: [2, 3, 6], ..Self::BITS };
    pub const PRODUCTS: Self = Self { bits: [2, 2, 5], has_products: true, ..Self::BITS };
    pub const SMALL_MATRICES: Self = Self { dimension: 2, bits: [1, 1, 3], has_products: false };
    pub const MATRICES: Self = Self { bits: [2, 2, 4], ..Self::SMALL_MATRICES };
    pub const LARGE_MATRICES: Self = Self { dimension: 3, ..Self::SMALL_MATRICES };
}

/// Sorted unknowns, each a variable or an argument, and a component of it.
type Monomial = SmallVec<[(u32, usize); 2]>;
type Polynomial = BTreeMap<Monomial, Number>;
type Vector = Vec<Polynomial>;

struct Encoder {
    template: Template,
    circuit: Circuit,
    /// Over the arguments.
    symbols: BTreeMap<Symbol, Vector>,
    values: Map<Term, Vector>,
}

impl Encoder {
    fn new(terms: &mut Terms, template: Template, equations: &[Equation]) -> Result<Self, Stop> {
        let mut encoder = Self {
            template,
            circuit: Circuit::new(template.bits[2]),
            symbols: BTreeMap::new(),
            values: Map::default(),
        };
        let subterms = terms.subterms(equations.iter().flat_map(|own| own.sides()), |_| true);
        for symbol in subterms.iter().filter_map(|&term| terms.head(term)).collect::<Vec<_>>() {
            if !encoder.symbols.contains_key(&symbol) {
                terms.tick(1 + terms.signature.symbol(symbol).arguments.len())?;
                encoder.declare(terms, symbol)?;
            }
        }
        for term in subterms {
            terms.tick(1)?;
            let mut operands =
                Vec::from_iter(terms.operands(term).iter().map(|operand| encoder.values[operand].clone()));
            while let Some(root) =
                terms.head(term).filter(|&root| terms.shape(root) == Shape::Multiset && operands.len() > 2)
            {
                let last = operands.split_off(operands.len() - 2);
                operands.push(encoder.apply(terms, root, &last)?);
            }
            let value = terms
                .head(term)
                .map_or(Ok(encoder.unknown(term.to_word())), |root| encoder.apply(terms, root, &operands))?;
            encoder.values.insert(term, value);
        }
        Ok(encoder)
    }

    fn unknown(&self, name: u32) -> Vector {
        (0..self.template.dimension).map(|component| [([(name, component)][..].into(), Number::one())].into()).collect()
    }

    fn declare(&mut self, terms: &mut Terms, symbol: Symbol) -> Result<(), Stop> {
        let (Template { dimension, bits, has_products }, info) = (self.template, terms.signature.symbol(symbol));
        let row = |_| {
            let mut row = Polynomial::from([(Monomial::new(), self.circuit.number(bits[1]))]);
            for (argument, component) in
                (0..info.arguments.len() as u32).flat_map(|argument| (0..dimension).map(move |own| (argument, own)))
            {
                let shared = row.get(&[(0, component)][..]).filter(|_| info.theory.is_some()).cloned();
                row.insert([(argument, component)][..].into(), shared.unwrap_or_else(|| self.circuit.number(bits[0])));
            }
            row.extend(
                (has_products && info.arguments.len() == 2).then(|| ([(0, 0), (1, 0)].into(), self.circuit.number(1))),
            );
            row
        };
        let vector = (0..dimension).map(row).collect();
        self.symbols.insert(symbol, vector);
        if terms.shape(symbol) == Shape::Multiset {
            let ([x, y, z], [_, left]) = ([0, 1, 2].map(|name| self.unknown(name)), self.nested(terms, symbol)?);
            let yz = self.apply(terms, symbol, &[y, z])?;
            let right = self.apply(terms, symbol, &[x, yz])?;
            self.require(&left, &right);
            self.require(&right, &left);
        }
        Ok(())
    }

    /// `f(x, y)` and `f(f(x, y), z)`.
    fn nested(&mut self, terms: &mut Terms, symbol: Symbol) -> Result<[Vector; 2], Stop> {
        let [x, y, z] = [0, 1, 2].map(|name| self.unknown(name));
        let inner = self.apply(terms, symbol, &[x, y])?;
        Ok([inner.clone(), self.apply(terms, symbol, &[inner, z])?])
    }

    fn apply(&mut self, terms: &mut Terms, symbol: Symbol, arguments: &[Vector]) -> Result<Vector, Stop> {
        let (circuit, mut vector) = (&mut self.circuit, Vector::new());
        for row in &self.symbols[&symbol] {
            let mut sum = Polynomial::new();
            for (unknowns, coefficient) in row {
                let mut summands = vec![(Monomial::new(), coefficient.clone())];
                for &(argument, component) in unknowns {
                    let factor = &arguments[argument as usize][component];
                    terms.tick(summands.len() * factor.len() * 40)?;
                    let pairs = summands.iter().flat_map(|first| factor.iter().map(move |second| (first, second)));
                    summands = pairs
                        .map(|((m, a), (n, b))| (m.iter().chain(n).copied().collect(), circuit.multiply(a, b)))
                        .collect();
                }
                for (mut monomial, number) in summands {
                    monomial.sort_unstable();
                    let total = sum.entry(monomial).or_default();
                    *total = circuit.add(total, &number);
                }
            }
            vector.push(sum);
        }
        terms.budget.admit(circuit.solver.bytes())?;
        Ok(vector)
    }

    /// Whether the first is above the second, and whether it is not below.
    fn compare(&mut self, left: &Vector, right: &Vector) -> [Literal; 2] {
        let (mut weak, zero) = (Literal::TRUE, Number::default());
        for (own, (monomial, number)) in
            left.iter().zip(right).flat_map(|(own, other)| other.iter().map(move |entry| (own, entry)))
        {
            let covers = self.circuit.exceeds(own.get(monomial).unwrap_or(&zero), number, true);
            weak = self.circuit.and(weak, covers);
        }
        let [a, b] = [left, right].map(|side| side[0].get(&[][..]).unwrap_or(&zero));
        let exceeds = self.circuit.exceeds(a, b, false);
        [self.circuit.and(weak, exceeds), weak]
    }

    fn require(&mut self, left: &Vector, right: &Vector) {
        let weak = self.compare(left, right)[1];
        self.circuit.solver.add(&[weak]);
    }

    /// Makes an equation decrease weakly if `is_needed`, and returns whether it does so strictly.
    fn orient(&mut self, equation: Equation, is_needed: Literal) -> Literal {
        let [left, right] = equation.sides().map(|side| self.values[&side].clone());
        let [strict, weak] = self.compare(&left, &right);
        self.circuit.solver.add(&[!is_needed, weak]);
        strict
    }

    fn finish(mut self, terms: &mut Terms, strict: &[Literal], title: &str) -> Result<Option<Decrease>, Stop> {
        let Some(is_strict) = solve(terms, &mut self.circuit, strict)? else { return Ok(None) };
        let is_scalar = self.template.dimension == 1;
        let summand = |(monomial, number): (&Monomial, &Number)| {
            let unknown = |&(argument, component): &(u32, usize)| {
                format!("x{}", argument + 1) + &if is_scalar { String::new() } else { format!(".{}", component + 1) }
            };
            let value = Some(self.circuit.value(number)).filter(|&value| value > 0)?;
            let factors = (value > 1 || monomial.is_empty())
                .then(|| value.to_string())
                .into_iter()
                .chain(monomial.iter().map(unknown));
            Some(Vec::from_iter(factors).join(" "))
        };
        let row = |row: &Polynomial| {
            let summands = Vec::from_iter(row.iter().skip(1).chain(row.iter().take(1)).filter_map(summand));
            if summands.is_empty() { "0".into() } else { summands.join(" + ") }
        };
        let line = |(&symbol, vector): (&Symbol, &Vector)| {
            format!(
                "  [{}] = {}",
                terms.signature.symbol(symbol).name.text(),
                Vec::from_iter(vector.iter().map(row)).join(", ")
            )
        };
        Ok(Some(Decrease {
            is_strict,
            reason: [title.to_owned()].into_iter().chain(self.symbols.iter().map(line)).collect(),
        }))
    }
}

/// An interpretation that is strictly monotone in every argument.
pub(super) fn monotone(terms: &mut Terms, template: Template, rules: &[Equation]) -> Result<Option<Decrease>, Stop> {
    let mut encoder = Encoder::new(terms, template, rules)?;
    for (_, coefficient) in
        encoder.symbols.values().flat_map(|vector| &vector[0]).filter(|entry| matches!(entry.0[..], [(_, 0)]))
    {
        let is_positive = encoder.circuit.exceeds(coefficient, &Number::default(), false);
        encoder.circuit.solver.add(&[is_positive]);
    }
    let strict = Vec::from_iter(rules.iter().map(|&rule| encoder.orient(rule, Literal::TRUE)));
    encoder.finish(terms, &strict, "the monotone interpretation")
}

pub(super) fn for_pairs(
    terms: &mut Terms,
    template: Template,
    context: &Pairs<'_>,
    pairs: &[Equation],
) -> Result<Option<Decrease>, Stop> {
    let rules = usable::rules(terms, context.rules, pairs);
    let (mut encoder, mut regards) = (Encoder::new(terms, template, &[pairs, &rules].concat())?, Map::default());
    for &(sum, mark) in context.sums.iter().filter(|sum| encoder.symbols.contains_key(&sum.1)).collect::<Vec<_>>() {
        let [part, whole] = encoder.nested(terms, sum)?.map(|value| encoder.apply(terms, mark, &[value]));
        encoder.require(&whole?, &part?);
    }
    for (&symbol, (monomial, number)) in
        encoder.symbols.iter().flat_map(|(symbol, rows)| rows.iter().flatten().map(move |entry| (symbol, entry)))
    {
        let is_positive = encoder.circuit.exceeds(number, &Number::default(), false);
        for &(argument, _) in monomial {
            let any = regards.entry((symbol, argument as usize)).or_insert(Literal::FALSE);
            *any = encoder.circuit.or(*any, is_positive);
        }
    }
    let flags = usable::flags(terms, &mut encoder.circuit, (&rules, pairs), |symbol, place| regards[&(symbol, place)])?;
    rules.iter().zip(flags).for_each(|(&rule, flag)| _ = encoder.orient(rule, flag));
    let strict = Vec::from_iter(pairs.iter().map(|&pair| encoder.orient(pair, Literal::TRUE)));
    encoder.finish(terms, &strict, "on the usable rules, the interpretation")
}
