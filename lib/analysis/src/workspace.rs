//! A bank of its own for an analysis, in which only C and AC are built in.
//!
//! It has the symbols of the session, under the same ids. The other laws of their theories become equations.

use std::sync::Arc;

use eqkit_term::{Excess, Map, Set, Stop, Term, TheoryId, View};
use eqkit_theory::{Commutative, Ground, Multiset, Shape, Terms};

use crate::Equation;
use crate::system::System;

/// Terms modulo C and AC alone.
#[derive(Clone)]
pub struct Workspace {
    /// The bank.
    pub terms: Terms,
    /// The laws that the session has built in and this bank has not.
    pub laws: Vec<Equation>,
}

impl Workspace {
    /// A workspace for terms over the symbols of `roots`. There is none if they have numbers.
    pub fn new(session: &mut Terms, roots: impl IntoIterator<Item = Term>) -> Result<Option<Self>, Stop> {
        let used: Set<TheoryId> =
            session.subterms(roots, |_| true).into_iter().filter_map(|term| session.theory_of(term)).collect();
        Self::with_theories(session, |id| used.contains(&id))
    }

    fn with_theories(session: &mut Terms, is_used: impl Fn(TheoryId) -> bool) -> Result<Option<Self>, Stop> {
        let (mut terms, mut axioms) = (Terms::default(), Vec::new());
        let theories =
            Vec::from_iter(session.theories().filter(|&id| is_used(id)).map(|id| session.theory(id).clone()));
        if theories.iter().any(|theory| theory.ground().has_own_sorts()) {
            return Ok(None);
        }
        theories.iter().for_each(|theory| axioms.extend(theory.axioms(&mut session.bank)));
        (terms.bank.signature, terms.budget, terms.tracer) =
            (session.signature.clone(), session.budget.clone(), session.tracer.clone());
        for symbol in terms.signature.symbols() {
            let info = terms.bank.signature.symbol_mut(symbol);
            (info.theory, info.inverse) = (None, None);
        }
        for (theory, symbol) in
            theories.iter().flat_map(|theory| theory.symbols().into_iter().map(move |symbol| (theory, symbol)))
        {
            if theory.shape(symbol) == Shape::Multiset {
                terms.add_theory(Arc::new(Multiset { symbol, unit: None, idempotent: false }));
            } else if matches!(theory.ground(), Ground::Commutative) {
                terms.add_theory(Arc::new(Commutative(symbol)));
            }
        }
        let mut workspace = Self { terms, laws: Vec::new() };
        for axiom in axioms {
            let law = workspace.import_equation(session, (axiom.left, axiom.right))?;
            workspace.laws.extend((law.left != law.right).then_some(law));
        }
        Ok(Some(workspace))
    }

    /// The copy of a term of the session.
    pub fn import(&mut self, session: &Terms, term: Term) -> Result<Term, Stop> {
        copy(session, &mut self.terms, term)
    }

    /// The copy of two.
    pub fn import_equation(&mut self, session: &Terms, (left, right): (Term, Term)) -> Result<Equation, Stop> {
        Ok(Equation { left: self.import(session, left)?, right: self.import(session, right)? })
    }

    /// The session's copy of a term that has only the session's symbols. Its variables get plain names.
    pub fn export<const N: usize>(&mut self, session: &mut Terms, all: [Term; N]) -> Result<[Term; N], Stop> {
        let mut copies = all;
        for term in &mut copies {
            *term = copy(&self.terms, session, *term)?;
        }
        crate::names::with_plain_names(session, copies)
    }
}

pub(crate) fn copy(from: &Terms, to: &mut Terms, root: Term) -> Result<Term, Stop> {
    let mut copies: Map<Term, Term> = Map::default();
    for term in from.subterms([root], |_| true) {
        let mut operands = Vec::new();
        for (place, argument) in from.arguments(term).iter().enumerate() {
            let (operand, count) = match from.view(term) {
                View::Bag(_, _, counts) => (copies[argument], counts[place].into()),
                View::Sum(plus, _, weights) => {
                    let inverse = from.signature.symbol(plus).inverse.filter(|_| weights[place].is_negative());
                    let operand = inverse.map_or(Ok(copies[argument]), |minus| to.apply(minus, &[copies[argument]]))?;
                    (operand, weights[place].abs().to_i64().ok_or(Stop::TooLarge(Excess::Copies))?)
                }
                _ => (copies[argument], 1),
            };
            to.budget.admit((count as usize).saturating_add(operands.len()).saturating_mul(16))?;
            operands.extend(std::iter::repeat_n(operand, count as usize));
        }
        let own = match (from.view(term), &operands[..]) {
            (View::Variable(name), _) => {
                let name = from.signature.variable(name);
                let name = to.bank.signature.variable_name(name.text(), || name.clone());
                to.bank.variable(name, from.sort(term))
            }
            (View::Fresh(number), _) => to.bank.fresh(number, from.sort(term)),
            (View::Number(value), _) => to.bank.number(value.clone(), from.sort(term)),
            (View::Sum(..), &[only]) => only,
            (View::Apply(symbol, _), [others @ .., last]) if from.shape(symbol) == Shape::Sequence => {
                others.iter().try_rfold(*last, |rest, &operand| to.apply(symbol, &[operand, rest]))?
            }
            (View::Apply(symbol, _) | View::Bag(symbol, ..) | View::Sum(symbol, ..), _) => {
                to.apply(symbol, &operands)?
            }
        };
        copies.insert(term, own);
    }
    Ok(copies[&root])
}

/// A convergent system that has the laws of built-in theories among its rules, and so stays in its workspace.
pub struct NormalForms {
    /// Where the rules are.
    pub workspace: Workspace,
    /// The rules.
    pub rules: Vec<Equation>,
    /// Terms of the session that have all the symbols of the rules.
    pub sources: Vec<Term>,
}

impl NormalForms {
    /// The normal form of a term of the session, and the steps to it. There is none if the term has numbers.
    pub fn of(&self, session: &mut Terms, term: Term) -> Result<Option<(Term, u64)>, Stop> {
        let Some(mut workspace) = Workspace::new(session, self.sources.iter().copied().chain([term]))? else {
            return Ok(None);
        };
        let mut system = System::default();
        for rule in &self.rules {
            let rule = workspace.import_equation(&self.workspace.terms, (rule.left, rule.right))?;
            system.add(&mut workspace.terms, rule, 0, true)?;
        }
        let term = workspace.import(session, term)?;
        let normal = system.normalize(&mut workspace.terms, term)?.0;
        copy(&workspace.terms, session, normal).map(|normal| Some((normal, system.steps)))
    }
}
