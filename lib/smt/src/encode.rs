//! From terms to clauses, nodes and bounds. This is the purification: each alien gets a variable or a node of its own.

use eqkit_arith::Rational;
use eqkit_sat::Literal;
use eqkit_term::{Builtin, SortKind, Stop, Term, View, index};
use eqkit_theory::{Bit, Module, Terms};
use smallvec::SmallVec;

use crate::Solver;
use crate::arithmetic::Linear;
use crate::graph::{Label, Node};
use crate::kinds::{is_application, is_computed, is_product, is_valued, number, summands};

impl Solver {
    /// Counts parents, and finds the sorts that are shared.
    pub(crate) fn survey(&mut self, terms: &mut Terms, roots: impl IntoIterator<Item = Term>) -> Result<(), Stop> {
        for term in terms.subterms(roots, |term| !self.meanings.literals.contains_key(&term)) {
            terms.tick(1)?;
            let is_shared = is_application(terms, term) || is_product(terms, term);
            for &argument in terms.arguments(term) {
                *self.meanings.uses.entry(argument).or_default() += 1;
                self.meanings.shared_sorts.extend(is_shared.then(|| terms.sort(argument)));
            }
        }
        Ok(())
    }

    /// The operands of a conjunction, or with `false` the negated ones of a disjunction, down to those that are shared.
    pub(crate) fn conjuncts(&self, terms: &Terms, root: Term, holds: bool) -> Vec<(Term, bool)> {
        let (mut found, mut open) = (Vec::new(), vec![(root, holds)]);
        while let Some((term, holds)) = open.pop() {
            let is_own = term == root || self.meanings.uses.get(&term) == Some(&1);
            match (terms.builtin(term), terms.arguments(term), holds) {
                (Some(Builtin::Not), &[inner], _) if is_own => open.push((inner, !holds)),
                (Some(Builtin::And), parts, true) | (Some(Builtin::Or), parts, false) if is_own => {
                    open.extend(parts.iter().rev().map(|&part| (part, holds)))
                }
                _ => found.push((term, holds)),
            }
        }
        found
    }

    /// Makes a formula hold if the selector does.
    pub(crate) fn assert(&mut self, terms: &mut Terms, formula: Term, selector: Literal) -> Result<(), Stop> {
        for (term, holds) in self.conjuncts(terms, formula, true) {
            let (cases, mut clause) = (self.conjuncts(terms, term, !holds), vec![!selector]);
            for &(case, fails) in &cases {
                clause.push(self.literal(terms, case)?.signed(!fails));
            }
            self.circuit.solver.add(&clause);
            for sides in self.common_equations(terms, &cases) {
                let literal = self.equation(terms, sides, false)?;
                self.circuit.solver.add(&[!selector, literal]);
            }
        }
        Ok(())
    }

    pub(crate) fn literal(&mut self, terms: &mut Terms, formula: Term) -> Result<Literal, Stop> {
        self.encode(terms, formula)?;
        Ok(self.known(formula))
    }

    fn known(&self, formula: Term) -> Literal {
        self.meanings.literals[&formula].expect("it has the sort Bool")
    }

    pub(crate) fn encode(&mut self, terms: &mut Terms, root: Term) -> Result<(), Stop> {
        let mut open: SmallVec<[(Term, bool); 16]> = SmallVec::from_slice(&[(root, false)]);
        while let Some((term, is_ready)) = open.pop() {
            terms.tick(2)?;
            if self.meanings.literals.contains_key(&term) {
                continue;
            }
            let parts = match terms.builtin(term) {
                Some(builtin @ (Builtin::And | Builtin::Or)) => self.conjuncts(terms, term, builtin == Builtin::And),
                Some(Builtin::Witness) => Vec::new(),
                _ if is_ready => Vec::new(),
                _ => terms.arguments(term).iter().map(|&part| (part, true)).collect(),
            };
            if is_ready {
                // An atom reads all the summands of its sides.
                let width: usize = terms.arguments(term).iter().map(|&part| terms.arguments(part).len()).sum();
                terms.tick(width / 16)?;
                terms.budget.admit(self.circuit.solver.bytes())?;
                let literal = self.define(terms, term, &parts)?;
                self.meanings.literals.insert(term, literal);
                self.place(terms, term);
            } else {
                open.push((term, true));
                open.extend(parts.iter().rev().map(|part| (part.0, false)));
            }
        }
        Ok(())
    }

    fn all(&mut self, mut literals: Vec<Literal>) -> Literal {
        literals.retain(|&own| own != Literal::TRUE);
        match literals[..] {
            [] => return Literal::TRUE,
            [only] => return only,
            [a, b] => return self.circuit.and(a, b),
            _ if literals.contains(&Literal::FALSE) => return Literal::FALSE,
            _ => {}
        }
        let all = self.circuit.solver.variable();
        literals.iter().for_each(|&own| self.circuit.solver.add(&[!all, own]));
        self.circuit.solver.add(&Vec::from_iter(literals.iter().map(|&own| !own).chain([all])));
        all
    }

    /// Gives a term whose parts are encoded its literal, its variable or its bits.
    fn define(&mut self, terms: &mut Terms, term: Term, conjuncts: &[(Term, bool)]) -> Result<Option<Literal>, Stop> {
        let (sort, arguments) = (terms.sort(term), SmallVec::<[Term; 4]>::from(terms.arguments(term)));
        let is_formula = sort == terms.sort(self.truth[0]);
        Ok(Some(match (terms.builtin(term), &arguments[..]) {
            (Some(Builtin::Not), &[inner]) => !self.known(inner),
            (Some(builtin @ (Builtin::And | Builtin::Or)), _) => self
                .all(conjuncts.iter().map(|&(part, holds)| self.known(part).signed(holds)).collect())
                .signed(builtin == Builtin::And),
            (Some(builtin @ (Builtin::Equal | Builtin::Different)), &[left, right]) => {
                self.equation(terms, [left, right], false)?.signed(builtin == Builtin::Equal)
            }
            (Some(Builtin::AtMost), &[left, right]) => self.at_most(terms, left, right),
            (Some(Builtin::Less), &[left, right]) => !self.at_most(terms, right, left),
            (Some(Builtin::If), &[condition, yes, no]) if is_formula => {
                let ([condition, yes, no], own) =
                    ([condition, yes, no].map(|part| self.known(part)), self.circuit.solver.variable());
                for (case, value) in [(condition, yes), (!condition, no)] {
                    self.circuit.solver.add(&[!case, !value, own]);
                    self.circuit.solver.add(&[!case, value, !own]);
                }
                own
            }
            (Some(Builtin::ToRational), &[integer]) => {
                let variable = self.variable_for_integer(terms, integer);
                self.meanings.variables.insert(term, variable);
                return Ok(None);
            }
            (Some(Builtin::Floor), &[rational]) => {
                let variable = self.variable_for_floor(terms, rational);
                self.meanings.variables.insert(term, variable);
                return Ok(None);
            }
            _ if is_formula => self.circuit.solver.variable(),
            _ => {
                match terms.signature.sort_kind(sort) {
                    _ if is_computed(terms, term) && !is_product(terms, term) => {}
                    SortKind::Bits(width) => {
                        terms.tick(width as usize / 16)?;
                        _ = self
                            .meanings
                            .bits
                            .insert(term, (0..width).map(|_| self.circuit.solver.variable()).collect())
                    }
                    kind @ (SortKind::Int | SortKind::Rat) => {
                        _ = self.meanings.variables.insert(term, self.arithmetic.variable(kind == SortKind::Int))
                    }
                    _ => {}
                }
                return Ok(None);
            }
        }))
    }

    /// Gives a term its node if it needs one, and has its axioms added soon.
    fn place(&mut self, terms: &Terms, term: Term) {
        let (literal, is_product) = (self.meanings.literals[&term], is_product(terms, term));
        if is_application(terms, term) || is_product {
            let children = terms.arguments(term).iter().map(|&argument| self.node(terms, argument)).collect();
            let is_free = terms.theory_of(term).is_none();
            let label = terms
                .head(term)
                .filter(|_| is_free)
                .map_or(Label::Unique(term.to_word()), |symbol| Label::Symbol(index(symbol.index())));
            self.meanings.nodes.insert(
                term,
                self.graph.add(term, label, children, literal, self.data.constructor_of(terms, term).is_some()),
            );
        } else if (literal.is_none() && !is_valued(terms, terms.sort(term)))
            || (terms.theory_of(term).is_some() && !is_computed(terms, term))
        {
            self.node(terms, term);
        }
        let has_axioms = match terms.builtin(term) {
            Some(Builtin::If) => literal.is_none(),
            Some(builtin) => matches!(builtin, Builtin::Store | Builtin::Quotient | Builtin::Remainder),
            None => is_product || self.data.constructor_of(terms, term).is_some(),
        };
        self.meanings.waiting.extend(has_axioms.then_some(term));
        self.meanings.products.extend(is_product.then_some(term));
        self.meanings.constant_arrays.extend((terms.builtin(term) == Some(Builtin::Constant)).then_some(term));
    }

    /// The node of a term that is encoded. One that is no application is a leaf.
    pub(crate) fn node(&mut self, terms: &Terms, term: Term) -> Node {
        *self.meanings.nodes.entry(term).or_insert_with(|| {
            let literal = self.meanings.literals[&term].map(|meaning| {
                let own = self.circuit.solver.variable();
                [[!own, meaning], [own, !meaning]].iter().for_each(|clause| self.circuit.solver.add(clause));
                own
            });
            let is_value = number(terms, term).is_some() || self.data.constructor_of(terms, term).is_some();
            self.graph.add(term, Label::Unique(term.to_word()), SmallVec::new(), literal, is_value)
        })
    }

    fn at_most(&mut self, terms: &Terms, left: Term, right: Term) -> Literal {
        let difference = self.linear(terms, [(left, Rational::ONE), (right, Rational::MINUS_ONE)]);
        self.arithmetic.at_most_zero(&mut self.circuit.solver, difference, true)
    }

    /// A sum of multiples of terms that are encoded, in the variables of the simplex.
    pub(crate) fn linear<const N: usize>(&self, terms: &Terms, multiples: [(Term, Rational); N]) -> Linear {
        let mut sum = Linear(Vec::new(), Rational::ZERO);
        for (side, sign) in multiples {
            for (part, factor) in summands(terms, side) {
                match number(terms, part) {
                    Some(value) => sum.1 = &sum.1 + &(&(factor * value) * &sign),
                    None => sum.0.push((self.meanings.variables[&part], factor * &sign)),
                }
            }
        }
        sum
    }

    /// The lowest first.
    pub(crate) fn bits(&self, terms: &Terms, term: Term) -> Vec<Literal> {
        let literal = |bit| match bit {
            Bit::Constant(value) => value.into(),
            Bit::Of(alien, position) => self.meanings.bits[&alien][position as usize],
        };
        terms.bit_vectors().map_or(Vec::new(), |theory| theory.bits(terms, term)).into_iter().map(literal).collect()
    }

    /// What an equation amounts to outside the graph, as a conjunction.
    fn agreement(&mut self, terms: &Terms, [left, right]: [Term; 2]) -> Option<Vec<Literal>> {
        let pairs = match terms.signature.sort_kind(terms.sort(left)) {
            SortKind::Int | SortKind::Rat => {
                return Some(vec![self.at_most(terms, left, right), self.at_most(terms, right, left)]);
            }
            SortKind::Bits(_) => self.bits(terms, left).into_iter().zip(self.bits(terms, right)).collect(),
            _ => vec![(self.meanings.literals[&left]?, self.known(right))],
        };
        Some(pairs.into_iter().map(|(a, b)| !self.circuit.xor(a, b)).collect())
    }

    /// With `is_shared`, the graph hears of it whatever its sort.
    pub(crate) fn equation(&mut self, terms: &mut Terms, sides: [Term; 2], is_shared: bool) -> Result<Literal, Stop> {
        let ([left, right], sort) = ([sides[0].min(sides[1]), sides[0].max(sides[1])], terms.sort(sides[0]));
        let is_node = sort != terms.sort(self.truth[0])
            && (is_shared || !is_valued(terms, sort) || self.meanings.shared_sorts.contains(&sort));
        if let Some(known) =
            self.meanings.equations.get(&(left, right, is_node)).copied().or((left == right).then_some(Literal::TRUE))
        {
            return Ok(known);
        }
        sides.iter().try_for_each(|&side| self.encode(terms, side))?;
        let bits = if let SortKind::Bits(width) = terms.signature.sort_kind(sort) { width as usize } else { 0 };
        terms.tick((bits + terms.arguments(left).len() + terms.arguments(right).len()) / 16)?;
        let agreement = self.agreement(terms, [left, right]);
        let literal = if is_node {
            let (literal, children) =
                (self.circuit.solver.variable(), [left, right].map(|side| self.node(terms, side)));
            self.graph.add(left, Label::Equation, children[..].into(), Some(literal), false);
            for parts in agreement.iter() {
                parts.iter().for_each(|&part| self.circuit.solver.add(&[!literal, part]));
                self.circuit.solver.add(&Vec::from_iter(parts.iter().map(|&part| !part).chain([literal])));
            }
            literal
        } else {
            self.all(agreement.unwrap_or_default())
        };
        Ok(*self.meanings.equations.entry((left, right, is_node)).or_insert(literal))
    }

    pub(crate) fn add_waiting(&mut self, terms: &mut Terms) -> Result<(), Stop> {
        while let Some(term) = self.meanings.waiting.pop() {
            let (arguments, mut equations) = (terms.arguments(term).to_vec(), Vec::new());
            match (terms.builtin(term), &arguments[..]) {
                (Some(Builtin::If), &[condition, yes, no]) => {
                    equations = vec![(self.known(condition), [term, yes]), (!self.known(condition), [term, no])]
                }
                (Some(Builtin::Store), &[_, index, element]) => {
                    equations.push((Literal::TRUE, [self.select(terms, term, index)?, element]))
                }
                (Some(_), &[dividend, divisor]) => self.divide(terms, dividend, divisor)?,
                _ if is_product(terms, term) => self.bound_square(terms, term)?,
                _ => {
                    let selectors = self.data.constructor_of(terms, term).map_or(&[][..], |own| &own.selectors);
                    for (&selector, &field) in selectors.iter().zip(&arguments) {
                        equations.push((Literal::TRUE, [terms.apply(selector, &[term])?, field]));
                    }
                }
            }
            for (condition, sides) in equations {
                let literal = self.equation(terms, sides, false)?;
                self.circuit.solver.add(&[!condition, literal]);
            }
        }
        Ok(())
    }

    fn compare(&mut self, terms: &mut Terms, left: Term, right: Term) -> Result<Literal, Stop> {
        [left, right].into_iter().try_for_each(|side| self.encode(terms, side))?;
        Ok(self.at_most(terms, left, right))
    }

    fn bound_square(&mut self, terms: &mut Terms, product: Term) -> Result<(), Stop> {
        if matches!(terms.view(product), View::Bag(_, _, exponents) if exponents.iter().all(|own| own % 2 == 0)) {
            let sort = terms.sort(product);
            let zero = terms.bank.number(Rational::ZERO, sort);
            let literal = self.compare(terms, zero, product)?;
            self.circuit.solver.add(&[literal]);
        }
        Ok(())
    }

    /// Exact over the rationals, and Euclid's over the integers. Division by 0 is some function of the dividend.
    fn divide(&mut self, terms: &mut Terms, dividend: Term, divisor: Term) -> Result<(), Stop> {
        let sort = terms.sort(dividend);
        let Some(ring) = terms.arithmetic(sort) else { return Ok(()) };
        let [quotient, remainder] = [Builtin::Quotient, Builtin::Remainder]
            .map(|own| self.builtin(terms, own, sort))
            .map(|own| terms.bank.apply(own, &[dividend, divisor]));
        let (zero, multiple) = (terms.bank.number(Rational::ZERO, sort), ring.multiply(terms, divisor, quotient)?);
        let rest = ring.combine(terms, [(dividend, Rational::ONE), (multiple, Rational::MINUS_ONE)])?;
        let is_integral = terms.signature.sort_kind(sort) == SortKind::Int;
        let is_exact = self.equation(terms, [rest, if is_integral { remainder } else { zero }], false)?;
        for sign in [Rational::ONE, Rational::MINUS_ONE] {
            let magnitude = ring.combine(terms, [(divisor, sign)])?;
            let (other_case, mut facts) = (self.compare(terms, magnitude, zero)?, vec![is_exact]);
            if is_integral {
                facts.extend([self.compare(terms, zero, remainder)?, !self.compare(terms, magnitude, remainder)?]);
            }
            facts.into_iter().for_each(|fact| self.circuit.solver.add(&[other_case, fact]));
        }
        Ok(())
    }
}
