//! All that a session has been told, and the scopes that take it back.
//!
//! Terms below the bank's floor are in use. Those above it belong to the last query.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::collections::BTreeSet;
use std::sync::Arc;

use eqkit_analysis::NormalForms;
use eqkit_decide::{DataTypes, Formula};
use eqkit_rewrite::strategy::{Declared, Strategy};
use eqkit_rewrite::{Convergent, Rule, Termination};
use eqkit_term::{Mark, Set, SignatureMark, Sort, SortKind, Symbol, Term};
use eqkit_theory::Terms;

use crate::error::Result;
use crate::mentions::Mentions;
use crate::names::Names;
use crate::{Error, ErrorKind, Order, TermRef};

/// The name of the sort of all that is not declared.
pub(crate) const DEFAULT_SORT: &str = "Term";

#[derive(Clone)]
pub(crate) struct Assumption {
    /// The given name, or the position from 1.
    pub name: String,
    pub is_named: bool,
    pub formula: Arc<Formula>,
    /// Whether a file wrote it as a rule, which it cannot be.
    pub is_improper_rule: bool,
    /// Whether it and all before it have no inequality and no built-in operation.
    pub ends_equational: bool,
    /// If not, every core has it, which makes the search quicker.
    pub is_tracked: bool,
}

/// A theory that is given by convergent rules.
#[derive(Clone)]
pub(crate) struct UserTheory {
    pub name: String,
    pub rules: Vec<Rule>,
    /// The data type whose selectors it defines, if it is not the user's own.
    pub data: Option<Sort>,
    pub termination: Termination,
    /// Whether that is proved. Only for rules that terminate does it follow from their critical pairs.
    pub is_confluent: bool,
}

impl UserTheory {
    /// Whether its rules loop, and nothing shows that different normal forms are different in the theory.
    pub fn may_have_equal_normal_forms(&self) -> bool {
        self.termination == Termination::Refuted && !self.is_confluent
    }
}

/// What `complete` has left for `reduce`.
pub(crate) struct Completed {
    pub equations: Vec<Arc<Formula>>,
    /// The system, or if the solver gives the normal forms, what each new constant stands for.
    pub rules: Vec<Rule>,
    pub uses_solver: bool,
    /// A system that needs the laws of built-in theories as rules.
    pub normal_forms: Option<Arc<NormalForms>>,
    /// How many of the user's rules it replaces.
    pub replaces: usize,
    /// The option under which it was made.
    pub order: Order,
    /// How many chains the precedence had then.
    pub chains: usize,
}

/// The parts that a scope saves whole.
#[derive(Clone)]
pub(crate) struct Shared {
    pub default_sort: Sort,
    pub data: Arc<DataTypes>,
    /// The rules of all user theories together.
    pub convergent: Option<Arc<Convergent>>,
    pub completed: Option<Arc<Completed>>,
    /// Whether a part of a problem was left out, so that a model proves nothing.
    pub is_partial: bool,
    /// Whether that part declared names, so that an unknown one may be no mistake.
    pub lacks_names: bool,
    /// Whether a script of SMT-LIB has gone on after an error in what may have been an assertion.
    pub has_failed_assertion: bool,
    /// The distinct objects of TPTP that are assumed to differ.
    pub objects: Arc<BTreeSet<Term>>,
}

#[derive(Clone)]
pub(crate) struct Checkpoint {
    terms: Mark,
    floor: Mark,
    signature: SignatureMark,
    names: [usize; 7],
    /// Of the theories, and of the lists of the state in their order.
    counts: [usize; 8],
    pub smtlib_records: usize,
    default_kind: SortKind,
    shared: Shared,
}

/// The terms that a program has handles for.
#[derive(Clone, Default)]
pub(crate) struct Kept {
    stamps: BTreeMap<Term, u64>,
    /// How many handles were ever made, so that a stale one matches no new term.
    pub issued: u32,
}

#[derive(Clone)]
pub(crate) struct State {
    pub terms: Terms,
    pub names: Names,
    pub shared: Shared,
    pub user_theories: Vec<UserTheory>,
    pub rules: Vec<Declared>,
    pub steps: Vec<Declared>,
    /// A later one hides an earlier one of its name.
    pub strategies: Vec<(String, Arc<Strategy>)>,
    /// Chains of names, each from the greatest down. A name need not be that of a symbol yet.
    pub precedence: Vec<Vec<String>>,
    pub assumptions: Vec<Assumption>,
    pub watched: Vec<Term>,
    pub smtlib_records: Vec<crate::smtlib::Record>,
    pub scopes: Vec<Checkpoint>,
    pub kept: RefCell<Kept>,
    /// Of the running statement: input that is taken otherwise than its author may think.
    pub warnings: Vec<Error>,
    /// The rules by the symbols that a term needs for them to apply.
    pub rule_mentions: RefCell<Mentions>,
    /// The assumptions by their symbols that are not built in.
    pub assumption_mentions: RefCell<Mentions>,
}

impl State {
    pub fn new() -> Self {
        let mut terms = Terms::default();
        let default_sort = terms.bank.signature.add_sort(DEFAULT_SORT, SortKind::Uninterpreted);
        let shared = Shared {
            default_sort,
            data: Arc::default(),
            convergent: None,
            completed: None,
            is_partial: false,
            lacks_names: false,
            has_failed_assertion: false,
            objects: Arc::default(),
        };
        let (mut names, user_theories, rules, assumptions, watched, scopes, kept): (Names, _, _, _, _, _, _) =
            Default::default();
        names.sorts.set(DEFAULT_SORT, Some(default_sort));
        let (steps, strategies, precedence) = Default::default();
        Self {
            terms,
            names,
            shared,
            user_theories,
            rules,
            steps,
            strategies,
            precedence,
            assumptions,
            watched,
            smtlib_records: Vec::new(),
            scopes,
            kept,
            warnings: Vec::new(),
            rule_mentions: RefCell::default(),
            assumption_mentions: RefCell::default(),
        }
    }

    /// Keeps all terms so far until their scope ends.
    pub fn pin(&mut self) {
        self.terms.bank.floor = self.terms.mark();
    }

    /// Pins the terms so far if a program has asked to keep one of them.
    pub fn pin_kept(&mut self) {
        if self.kept.get_mut().stamps.last_key_value().is_some_and(|(&newest, _)| !self.terms.floor.contains(newest)) {
            self.pin();
        }
    }

    /// Frees the terms of the last query.
    pub fn release(&mut self) {
        self.pin_kept();
        self.terms.bank.truncate(Mark::default());
    }

    pub fn checkpoint(&self) -> Checkpoint {
        let Self { terms, user_theories, rules, steps, strategies, precedence, assumptions, watched, .. } = self;
        Checkpoint {
            terms: terms.mark(),
            floor: terms.floor,
            signature: terms.signature.mark(),
            names: self.names.mark(),
            counts: [
                terms.theories().len(),
                user_theories.len(),
                rules.len(),
                steps.len(),
                strategies.len(),
                precedence.len(),
                assumptions.len(),
                watched.len(),
            ],
            smtlib_records: self.smtlib_records.len(),
            default_kind: terms.signature.sort_kind(self.shared.default_sort),
            shared: self.shared.clone(),
        }
    }

    pub fn restore(&mut self, checkpoint: Checkpoint) {
        let [theories, user_theories, rules, steps, strategies, precedence, assumptions, watched] = checkpoint.counts;
        self.terms.truncate_theories(theories);
        self.terms.bank.floor = checkpoint.floor;
        self.terms.bank.truncate(checkpoint.terms);
        self.kept.get_mut().stamps.split_off(&checkpoint.terms.next_term());
        let signature = &mut self.terms.bank.signature;
        signature.truncate(checkpoint.signature);
        if checkpoint.default_kind == SortKind::Uninterpreted {
            signature.redefine_sort(checkpoint.shared.default_sort, DEFAULT_SORT, SortKind::Uninterpreted);
        }
        self.names.undo(checkpoint.names);
        self.user_theories.truncate(user_theories);
        self.rules.truncate(rules);
        self.rule_mentions.get_mut().truncate(rules);
        self.steps.truncate(steps);
        self.strategies.truncate(strategies);
        self.precedence.truncate(precedence);
        self.assumptions.truncate(assumptions);
        self.assumption_mentions.get_mut().truncate(assumptions);
        self.watched.truncate(watched);
        self.smtlib_records.truncate(checkpoint.smtlib_records);
        self.shared = checkpoint.shared;
    }

    /// The symbols in anything that is stored, or that a program has a handle for.
    pub fn symbols_in_use(&self) -> Set<Symbol> {
        let mut symbols = self.stored_symbols();
        symbols.extend(self.symbols_of(self.kept.borrow().stamps.keys().copied()));
        symbols
    }

    pub fn stored_symbols(&self) -> Set<Symbol> {
        let theories = self.user_theories.iter().flat_map(|theory| &theory.rules);
        let theories = theories.chain(self.shared.completed.iter().flat_map(|completed| &completed.rules));
        let rules =
            self.rules.iter().chain(&self.steps).flat_map(Declared::terms).chain(theories.flat_map(Rule::terms));
        let completed = self.shared.completed.iter().flat_map(|completed| &completed.equations);
        let formulas = self.assumptions.iter().map(|assumption| &assumption.formula).chain(completed);
        let definitions = self.names.definitions.sorted().into_iter().map(|entry| entry.1.1);
        self.symbols_of(rules.chain(definitions).chain(formulas.flat_map(|formula| formula.terms())))
    }

    pub fn symbols_of(&self, roots: impl IntoIterator<Item = Term>) -> Set<Symbol> {
        self.terms.subterms(roots, |_| true).into_iter().filter_map(|term| self.terms.head(term)).collect()
    }

    /// The positions of the rules from `start` on, in the order in which they are tried.
    pub fn rule_order(&self, start: usize) -> Vec<usize> {
        let mut order = Vec::from_iter(start..self.rules.len());
        order.sort_by_key(|&position| std::cmp::Reverse(self.rules[position].priority));
        order
    }

    /// Whether `reduce` needs strategies, and so cannot compile the user's rules.
    pub fn has_bindings(&self) -> bool {
        self.rules.iter().any(|declared| !declared.bindings.is_empty())
    }

    /// The normal form modulo the user's theories.
    pub fn normalize(&mut self, term: Term) -> std::result::Result<Term, eqkit_term::Stop> {
        self.shared.convergent.as_ref().map_or(Ok(term), |theory| theory.normalize(&mut self.terms, term))
    }

    pub fn view(&self, id: Term) -> TermRef<'_> {
        TermRef { state: self, id }
    }

    pub fn keep(&self, id: Term) -> crate::Term {
        let Kept { stamps, issued } = &mut *self.kept.borrow_mut();
        let stamp = *stamps.entry(id).or_insert_with(|| {
            *issued = issued.wrapping_add(1);
            u64::from(*issued) << 32 | u64::from(self.terms.fingerprint(id).unwrap_or(0))
        });
        crate::Term { id, stamp }
    }

    pub fn resolve(&self, term: crate::Term) -> Result<Term> {
        let is_current = self.kept.borrow().stamps.get(&term.id) == Some(&term.stamp);
        let stale =
            || Error::new(ErrorKind::Invalid, "this term belongs to a scope that has ended, or to another session");
        is_current.then_some(term.id).ok_or_else(stale)
    }

    /// Pairs of terms, each of one sort.
    pub fn resolve_pairs(&self, pairs: &[(crate::Term, crate::Term)]) -> Result<Vec<(Term, Term)>> {
        let resolve = |&(left, right): &(crate::Term, crate::Term)| {
            let (left, right) = (self.resolve(left)?, self.resolve(right)?);
            let (expected, found) = (self.terms.sort(left), self.terms.sort(right));
            if expected == found { Ok((left, right)) } else { Err(self.sort_clash(expected, found)) }
        };
        pairs.iter().map(resolve).collect()
    }

    pub fn sort_clash(&self, expected: Sort, found: Sort) -> Error {
        let [expected, found] = [expected, found].map(|sort| self.terms.signature.sort_name(sort));
        Error::new(ErrorKind::Sort, format!("expected a term of sort {expected}, found one of sort {found}"))
    }
}
