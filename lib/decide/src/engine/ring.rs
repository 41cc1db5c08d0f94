//! Rings: a solver for the linear equations, and a Gröbner basis beside it for the products.
//!
//! Each product has a name, so the solver sees linear equations only, and gets back the linear
//! members of the basis. Over the integers the basis is still over the rationals: what it derives is
//! sound, and it always ends, which the rules of section 4.7.2 do not.

use eqkit_arith::{Rational, Ring};
use eqkit_term::{Sort, Stop, Symbol, Term};
use eqkit_theory::{Arithmetic, BooleanRing, Module, Multiset, Terms};

use super::polynomial::{Basis, Polynomial};
use super::shostak::Substituting;
use super::{Atoms, Context, Degree, Engine, Form, LinearForm, Monomial};
use crate::reason::Reason;

#[derive(Clone, Copy)]
pub(super) enum Algebra {
    Numbers(Arithmetic),
    Boolean(BooleanRing),
}

impl Algebra {
    fn module(self) -> LinearForm {
        match self {
            Self::Numbers(arithmetic) => LinearForm::Arithmetic(arithmetic),
            Self::Boolean(ring) => LinearForm::Group(ring.sums),
        }
    }

    fn monomials(self) -> Multiset {
        match self {
            Self::Numbers(arithmetic) => Multiset { symbol: arithmetic.operations()[2], unit: None, idempotent: false },
            Self::Boolean(ring) => ring.monomials,
        }
    }

    fn one(self, terms: &mut Terms) -> Result<Term, Stop> {
        match self {
            Self::Numbers(arithmetic) => Ok(terms.bank.number(Rational::ONE, arithmetic.sort())),
            Self::Boolean(ring) => ring.monomials.sum(terms, []),
        }
    }

    /// The symbols that the solver cannot read.
    fn is_product(self, symbol: Option<Symbol>) -> bool {
        symbol.is_some_and(|symbol| symbol == self.monomials().symbol || Some(symbol) == self.monomials().unit)
    }
}

#[derive(Clone, Copy, Default)]
struct Progress {
    /// How many of the equations the basis has.
    fed: usize,
    has_products: bool,
    collapse: Option<(Sort, Reason)>,
}

pub(super) struct WithProducts {
    linear: Substituting,
    algebra: Algebra,
    atoms: Atoms,
    equations: Vec<(Term, Term, Reason)>,
    basis: Basis,
    progress: Progress,
    checkpoints: Vec<(usize, usize, (usize, usize), Progress)>,
}

impl WithProducts {
    pub fn new(linear: Substituting, algebra: Algebra) -> Self {
        let basis = Basis::new(if matches!(algebra, Algebra::Boolean(_)) { Ring::Bits } else { Ring::Rationals });
        let (atoms, equations, progress, checkpoints) = Default::default();
        Self { linear, algebra, atoms, equations, basis, progress, checkpoints }
    }

    fn polynomial(&mut self, terms: &mut Terms, left: Term, right: Option<Term>) -> Result<Polynomial, Stop> {
        let (one, mut sum) = (self.algebra.one(terms)?, Polynomial::new());
        for (side, sign) in [(left, Rational::ONE)].into_iter().chain(right.map(|right| (right, Rational::MINUS_ONE))) {
            for (product, weight) in self.algebra.module().summands(&mut terms.bank, side) {
                let factors =
                    self.algebra.monomials().elements(terms, product).into_iter().filter(|factor| factor.0 != one);
                let monomial = factors.map(|(leaf, exponent)| (self.atoms.number(leaf), exponent)).collect();
                self.basis.add_to(&mut sum, monomial, &(&weight * &sign));
            }
        }
        Ok(sum)
    }

    fn term(&self, terms: &mut Terms, polynomial: Polynomial) -> Result<Term, Stop> {
        let mut summands = Vec::new();
        for (monomial, weight) in polynomial {
            let factors = monomial.powers().map(|(atom, exponent)| (self.atoms.term(atom), exponent));
            let product = if monomial.degree() == 0 {
                self.algebra.one(terms)
            } else {
                self.algebra.monomials().sum(terms, factors)
            };
            summands.push((product?, weight));
        }
        self.algebra.module().combine(terms, summands)
    }

    fn insert(&mut self, context: &mut Context<'_>, zero: Polynomial, used: Vec<Reason>) -> Result<(), Stop> {
        let Some((mut member, reason)) = self.basis.insert(context, zero, used)? else { return Ok(()) };
        let degree = member.last_key_value().map_or(0, |leading| leading.0.degree());
        if degree > 1 && context.terms.tracer.is_none() {
            return Ok(());
        }
        while let Some(scale) = member.values().find(|weight| !weight.is_integer()).map(Rational::denominator) {
            member.values_mut().for_each(|weight| *weight = &*weight * &scale);
        }
        let (left, zero) = (self.term(context.terms, member)?, self.term(context.terms, Polynomial::new())?);
        context.trace("Deduce", left, "=", zero)?;
        if degree == 0 && matches!(self.algebra, Algebra::Boolean(_)) {
            self.progress.collapse = Some((context.terms.sort(zero), reason));
        } else if degree <= 1 {
            let left = self.name_one(context.terms, left)?;
            self.linear.equate(context, left, zero, reason)?;
        }
        Ok(())
    }

    /// The solver knows a Boolean ring's 1 by its name, which is the first leaf.
    fn name_one(&self, terms: &mut Terms, term: Term) -> Result<Term, Stop> {
        let Algebra::Boolean(_) = self.algebra else { return Ok(term) };
        let one = self.algebra.one(terms)?;
        terms.replace(term, |terms, part| {
            (part == one).then(|| self.atoms.term(0)).or((part != term || terms.is_variable(part)).then_some(part))
        })
    }
}

impl Engine for WithProducts {
    fn absorbs(&self, terms: &Terms, term: Term) -> bool {
        !self.algebra.is_product(terms.head(term))
    }

    fn add(&mut self, context: &mut Context<'_>, leaf: Term) -> Result<(), Stop> {
        let atom = self.atoms.number(leaf);
        if let Algebra::Boolean(_) = self.algebra {
            let idempotence = [2, 1].map(|exponent| (Monomial::from_iter([(atom, exponent)]), Rational::ONE));
            self.basis.insert(context, idempotence.into(), Vec::new())?;
        }
        self.linear.add(context, leaf)
    }

    fn equate(&mut self, context: &mut Context<'_>, left: Term, right: Term, reason: Reason) -> Result<(), Stop> {
        self.equations.push((left, right, reason));
        let is_product = self.algebra.is_product(context.terms.head(right));
        self.progress.has_products |= is_product;
        if is_product { Ok(()) } else { self.linear.equate(context, left, right, reason) }
    }

    fn deduce(&mut self, context: &mut Context<'_>, _: Degree) -> Result<bool, Stop> {
        if !self.progress.has_products || self.progress.collapse.is_some() {
            return Ok(false);
        }
        let (zero, used) = if let Some(&(left, right, reason)) = self.equations.get(self.progress.fed) {
            self.progress.fed += 1;
            (self.polynomial(context.terms, left, Some(right))?, vec![reason])
        } else {
            let Some(pair) = self.basis.next_pair()? else { return Ok(false) };
            pair
        };
        self.insert(context, zero, used).map(|()| true)
    }

    fn normalize(&mut self, context: &mut Context<'_>, mut term: Term, used: &mut Vec<Reason>) -> Result<Term, Stop> {
        if self.progress.has_products {
            let known = self.atoms.terms.len();
            let polynomial = self.polynomial(context.terms, term, None)?;
            let normal = self.basis.reduce(context, polynomial, used)?;
            let is_linear = normal.keys().all(|monomial| monomial.degree() <= 1);
            term = self.term(context.terms, normal)?;
            self.atoms.truncate(known);
            if !is_linear {
                return Ok(term);
            }
            term = self.name_one(context.terms, term)?;
        }
        self.linear.normalize(context, term, used)
    }

    fn value(&self, leaf: Term) -> Term {
        self.linear.value(leaf)
    }

    fn rules(&mut self, context: &mut Context<'_>) -> Result<Vec<(Term, Term)>, Stop> {
        if !self.progress.has_products {
            return self.linear.rules(context);
        }
        let mut rules = Vec::new();
        for monomial in self.basis.leading_monomials(context)? {
            let left = Polynomial::from([(monomial, Rational::ONE)]);
            let right = self.basis.reduce(context, left.clone(), &mut Vec::new())?;
            rules.push((self.term(context.terms, left)?, self.term(context.terms, right)?));
        }
        rules.retain(|(left, right)| left != right);
        Ok(rules)
    }

    fn form(&self) -> Form {
        if self.progress.has_products { Form::Opaque } else { self.linear.form() }
    }

    fn collapse(&self) -> Option<(Sort, Reason)> {
        self.progress.collapse
    }

    fn checkpoint(&mut self) {
        self.linear.checkpoint();
        self.checkpoints.push((self.atoms.terms.len(), self.equations.len(), self.basis.mark(), self.progress));
    }

    fn rollback(&mut self) {
        let (atoms, equations, basis, progress) = self.checkpoints.pop().expect("a rollback has its checkpoint");
        self.linear.rollback();
        self.atoms.truncate(atoms);
        self.equations.truncate(equations);
        self.basis.undo(basis);
        self.progress = progress;
    }
}
