//! Runs a TPTP problem: its formulas are assumed without their quantifiers, and checked against its conjectures.

use std::collections::BTreeSet;
use std::ops::ControlFlow::{self, Continue};
use std::sync::Arc;

use eqkit_arith::Rational;
use eqkit_grammar::tptp::{self, Input};
use eqkit_grammar::{Expr, Kind, Tree};
use eqkit_term::{Builtin, Map, Sort, Term};

use super::Runner;
use super::modules::read_error;
use crate::error::Result;
use crate::names::{Entry, symbol_info};
use crate::state::State;
use crate::{Answer, Decision, Error, ErrorKind, Format, Reason, Response, Satisfiability, Source};

const ASSUMED: [&str; 10] = [
    "axiom",
    "hypothesis",
    "definition",
    "assumption",
    "lemma",
    "theorem",
    "corollary",
    "negated_conjecture",
    "plain",
    "unknown",
];

#[derive(Default)]
struct Problem {
    /// What each amounts to where it is denied.
    conjectures: Vec<Term>,
    /// The numbers and the names in double quotes, which all differ.
    objects: BTreeSet<Term>,
    /// How many variables were bound. The conjectures become one formula, so each needs its own.
    quantified: usize,
}

enum Task {
    /// A formula with whether it is asserted, or a term.
    Read(Expr, Option<bool>),
    /// Its operands are the last this many values.
    Build(Expr, Option<bool>, usize),
    Unbind(Expr, usize),
}

struct Reader<'a, 's> {
    state: &'a mut State,
    tree: &'a Tree<'s>,
    problem: &'a mut Problem,
    bound: Map<&'s str, Vec<Term>>,
    universals: Vec<Term>,
}

impl<'s> Reader<'_, 's> {
    fn bind(&mut self, variable: Expr, is_universal: bool) -> Result<()> {
        let (name, sort) = (self.tree.node(variable).head.text, self.state.shared.default_sort);
        self.problem.quantified += 1;
        let value = self.state.quantified(
            &format!("{name}_{}", self.problem.quantified),
            sort,
            is_universal,
            &mut self.universals,
        )?;
        self.bound.entry(name).or_default().push(value);
        Ok(())
    }

    /// A term that has a model exactly if the formula has, or without `holds` the same for their negations.
    fn formula(&mut self, root: Expr, holds: bool) -> Result<Term> {
        let (tree, mut has_quantifier) = (self.tree, Vec::<bool>::new());
        for expr in tree.exprs() {
            has_quantifier
                .push(is_quantifier(tree, expr) || tree.operands(expr).iter().any(|own| has_quantifier[own.0]));
            // A variable that no quantifier binds is universal.
            if tree.node(expr).kind == Kind::Name && !self.bound.contains_key(tree.node(expr).head.text) {
                self.bind(expr, holds)?;
            }
        }
        // In a closed formula those bindings are all shadowed, and no Skolem function needs them as arguments.
        if has_quantifier[root.0] && !has_free_variables(tree) {
            self.universals.clear();
        }
        let (mut tasks, mut values) = (vec![Task::Read(root, Some(holds))], Vec::new());
        while let Some(task) = tasks.pop() {
            self.state.terms.tick(1)?;
            match task {
                Task::Read(expr, holds) if is_quantifier(tree, expr) => {
                    let (&body, variables) = tree.operands(expr).split_last().expect("a quantifier has a body");
                    tasks.extend([Task::Unbind(expr, self.universals.len()), Task::Read(body, holds)]);
                    variables
                        .iter()
                        .try_for_each(|&own| self.bind(own, Some(tree.node(expr).head.text == "!") == holds))?;
                }
                Task::Read(expr, holds) => {
                    let (node, negated) = (tree.node(expr), holds.map(|holds| !holds));
                    let signs = match (node.kind, node.head.text) {
                        (Kind::Connective, "~" | "~|" | "~&") => vec![negated; tree.operands(expr).len()],
                        (Kind::Connective, "=>") => vec![negated, holds],
                        (Kind::Connective, "<=") => vec![holds, negated],
                        (Kind::Connective, "<=>" | "<~>") if has_quantifier[expr.0] => {
                            vec![negated, negated, holds, holds]
                        }
                        (kind, _) => vec![holds.filter(|_| kind == Kind::Connective); tree.operands(expr).len()],
                    };
                    tasks.push(Task::Build(expr, holds, signs.len()));
                    let reads = Vec::from_iter(
                        tree.operands(expr).iter().cycle().zip(signs).map(|(&own, sign)| Task::Read(own, sign)),
                    );
                    tasks.extend(reads.into_iter().rev());
                }
                Task::Build(expr, holds, count) => {
                    let operands = values.split_off(values.len() - count);
                    values.push(
                        self.build(expr, holds.is_some(), &operands)
                            .map_err(|error| error.at(&tree.node(expr).head.span))?,
                    );
                }
                Task::Unbind(expr, universals) => {
                    let variables = tree.operands(expr).iter().rev().skip(1);
                    variables.for_each(|&own| _ = self.bound.get_mut(tree.node(own).head.text).and_then(Vec::pop));
                    self.universals.truncate(universals);
                }
            }
        }
        Ok(values[0])
    }

    fn build(&mut self, expr: Expr, is_formula: bool, operands: &[Term]) -> Result<Term> {
        let (node, state) = (self.tree.node(expr), &mut *self.state);
        let mut not = |operand| state.apply_builtin(Builtin::Not, &[operand]);
        let (builtin, parts, is_negated) = match (node.kind, node.head.text, operands) {
            (Kind::Name, name, _) => return Ok(*self.bound[name].last().expect("every variable was bound")),
            (Kind::Quoted, "$true", []) if is_formula => (Builtin::True, vec![], false),
            (Kind::Quoted, "$false", []) if is_formula => (Builtin::False, vec![], false),
            (Kind::Quoted, name, _) if name.starts_with('$') || name.contains('`') => {
                return Err(Error::new(ErrorKind::Unsupported, format!("`{name}` is not supported")));
            }
            (Kind::Quoted | Kind::Numeral, name, _) => {
                let result = if is_formula { state.bool_sort() } else { state.shared.default_sort };
                let number =
                    Rational::from_decimal(name.trim_start_matches(['+', '-'])).filter(|_| node.kind == Kind::Numeral);
                let sign = |number: &Rational| if name.starts_with('-') && !number.is_zero() { "-" } else { "" };
                let name = number.map_or_else(|| name.to_owned(), |number| format!("{}{number}", sign(&number)));
                let term = state.application(&name, operands, result)?;
                self.problem.objects.extend((node.kind == Kind::Numeral).then_some(term));
                return Ok(term);
            }
            (_, "~", &[operand]) => return not(operand),
            (_, "=>", &[a, b]) | (_, "<=", &[b, a]) => (Builtin::Or, vec![not(a)?, b], false),
            (_, sign, &[denied_a, denied_b, a, b]) => {
                let (not_a, not_b) = (not(denied_a)?, not(denied_b)?);
                let cases = if sign == "<=>" { [[not_a, b], [not_b, a]] } else { [[a, b], [not_a, not_b]] };
                (
                    Builtin::And,
                    cases.iter().map(|case| state.apply_builtin(Builtin::Or, case)).collect::<Result<_>>()?,
                    false,
                )
            }
            (_, sign @ ("|" | "~|"), _) => (Builtin::Or, operands.to_vec(), sign == "~|"),
            (_, sign @ ("&" | "~&"), _) => (Builtin::And, operands.to_vec(), sign == "~&"),
            (_, sign, _) => (Builtin::Equal, operands.to_vec(), matches!(sign, "!=" | "<~>")),
        };
        let term = state.apply_builtin(builtin, &parts)?;
        if is_negated { state.apply_builtin(Builtin::Not, &[term]) } else { Ok(term) }
    }
}

fn is_quantifier(tree: &Tree<'_>, expr: Expr) -> bool {
    tree.node(expr).kind == Kind::Connective && matches!(tree.node(expr).head.text, "!" | "?")
}

fn has_free_variables(tree: &Tree<'_>) -> bool {
    let (mut bound, mut open) =
        (Map::<&str, usize>::default(), Vec::from_iter(tree.exprs().next_back().map(|root| (root, true))));
    while let Some((expr, is_entered)) = open.pop() {
        let node = tree.node(expr);
        if is_quantifier(tree, expr) {
            for &variable in tree.operands(expr).iter().rev().skip(1) {
                let count = bound.entry(tree.node(variable).head.text).or_default();
                *count = if is_entered { *count + 1 } else { *count - 1 };
            }
            open.extend(is_entered.then_some((expr, false)));
        } else if node.kind == Kind::Name && bound.get(node.head.text).is_none_or(|&count| count == 0) {
            return true;
        }
        open.extend(tree.operands(expr).iter().filter(|_| is_entered).map(|&own| (own, true)));
    }
    false
}

impl State {
    /// One name can be several symbols, with other arities or as a function and a predicate.
    fn application(&mut self, name: &str, operands: &[Term], result: Sort) -> Result<Term> {
        let arguments = vec![self.shared.default_sort; operands.len()];
        let fits = |entry: &Entry| {
            (&self.terms.signature.symbol(entry.symbol).arguments, self.terms.signature.symbol(entry.symbol).result)
                == (&arguments, result)
        };
        let key = if self.names.symbols.get(name).is_none_or(|own| fits(&own)) {
            name.to_owned()
        } else {
            format!("`{name}/{} {result:?}", operands.len())
        };
        let symbol = self.names.symbols.get(&key).map(|entry| entry.symbol).unwrap_or_else(|| {
            let symbol = self.terms.bank.signature.add_symbol(symbol_info(name, arguments, result, true));
            self.names.symbols.set(&key, Some(Entry { symbol, is_declared: true }));
            symbol
        });
        Ok(self.terms.apply(symbol, operands)?)
    }
}

impl Runner<'_> {
    /// It adds the names of the formulas that it meets to `met`.
    fn tptp_inputs(
        &mut self,
        source: &Source,
        selection: Option<&[&str]>,
        problem: &mut Problem,
        met: &mut BTreeSet<String>,
    ) -> Result<ControlFlow<()>> {
        for input in tptp::inputs(source.text()).map_err(read_error)? {
            if let Input::Formula { name, .. } = &input {
                met.insert(name.text.into());
            }
            match input {
                Input::Include(path, names) => {
                    let other = self.read(path.text, &path)?;
                    let is_selected = |name: &&str| selection.is_none_or(|outer| outer.contains(name));
                    let both = names
                        .as_ref()
                        .map(|names| Vec::from_iter(names.iter().map(|own| own.text).filter(is_selected)));
                    let mut inner = BTreeSet::new();
                    _ = self.inside(&other, |runner| {
                        runner.tptp_inputs(&other, both.as_deref().or(selection), problem, &mut inner)
                    })?;
                    if let Some(name) = names.iter().flatten().find(|own| !inner.contains(own.text)) {
                        let message = format!("`{}` has no formula `{}`", path.text, name.text);
                        return Err(Error::new(ErrorKind::Declaration, message).at(&name.span));
                    }
                    met.extend(inner);
                }
                Input::Formula { name, .. } if selection.is_some_and(|names| !names.contains(&name.text)) => {}
                Input::Formula { role, .. } if role.text != "conjecture" && !ASSUMED.contains(&role.text) => {
                    return Err(Error::new(
                        ErrorKind::Unsupported,
                        format!("the role `{}` is not supported", role.text),
                    )
                    .at(&role.span));
                }
                Input::Formula { name, role, tree, root } => self
                    .session
                    .declare(|state| {
                        let (bound, universals) = Default::default();
                        let term = Reader { state, tree: &tree, problem, bound, universals }
                            .formula(root, role.text != "conjecture")?;
                        problem.conjectures.extend((role.text == "conjecture").then_some(term));
                        if role.text == "conjecture" { Ok(()) } else { state.assume_term(Some(name.text), term, true) }
                    })
                    .map_err(|error| error.at(&name.span))?,
            }
        }
        Ok(Continue(()))
    }

    /// The axioms stay in the session. A file of axioms alone is not checked.
    pub(super) fn tptp(&mut self, source: &Source) -> Result<ControlFlow<()>> {
        let (decision, has_conjecture) = match self.tptp_problem(source) {
            Ok(_) if source.format() == Format::TptpAxioms => return Ok(Continue(())),
            Ok(negation) => (self.refute(negation)?, negation.is_some()),
            Err(error) => {
                let reason = error.reason().ok_or(error)?;
                // A problem that was read in part must not be taken for the whole.
                self.session.state.shared.is_partial = true;
                (Decision::plain(Satisfiability::Unknown, Some(reason)), false)
            }
        };
        let status = match (decision.result(), decision.reason()) {
            (Satisfiability::Unsat, _) => ["Unsatisfiable", "Theorem"][usize::from(has_conjecture)],
            (Satisfiability::Sat, _) => ["Satisfiable", "CounterSatisfiable"][usize::from(has_conjecture)],
            (_, Some(Reason::Timeout)) => "Timeout",
            (_, Some(Reason::Memory)) => "MemoryOut",
            _ => "GaveUp",
        };
        let (command, name) = (
            if has_conjecture { "prove" } else { "check" }.into(),
            source.name().rsplit(['/', '\\']).next().unwrap_or(""),
        );
        let text = format!("% SZS status {status} for {}", name.rsplit_once('.').map_or(name, |own| own.0));
        Ok(self.tell(Answer::Response(Response { command, text, decision: Some(decision) })))
    }

    /// Assumes the axioms, and gives the negation of the conjectures.
    fn tptp_problem(&mut self, source: &Source) -> Result<Option<Term>> {
        let mut problem = Problem::default();
        _ = self.tptp_inputs(source, None, &mut problem, &mut BTreeSet::new())?;
        self.session.declare(|state| {
            for object in problem.objects {
                let others = state.shared.objects.clone();
                for &other in others.iter().filter(|_| !others.contains(&object)) {
                    let different = state.apply_builtin(Builtin::Different, &[other, object])?;
                    state.assume_term(None, different, true)?;
                }
                drop(others);
                Arc::make_mut(&mut state.shared.objects).insert(object);
            }
            let Some((&first, others)) = problem.conjectures.split_first() else { return Ok(None) };
            let all = others.iter().try_fold(first, |all, &own| state.apply_builtin(Builtin::And, &[all, own]))?;
            state.apply_builtin(Builtin::Not, &[all]).map(Some)
        })
    }

    fn refute(&mut self, negation: Option<Term>) -> Result<Decision<Satisfiability>> {
        let (checkpoint, has_conjecture) = (self.session.state.checkpoint(), negation.is_some());
        negation.into_iter().try_for_each(|negation| {
            self.session.declare(|state| state.assume_term(Some("conjecture"), negation, true))
        })?;
        let decision = self.session.check();
        if has_conjecture {
            // Only an explanation in words outlives the assumption.
            let lines = self.session.why().ok().map(|why| why.to_string().lines().map(String::from).collect());
            self.session.state.restore(checkpoint);
            self.session.caches =
                crate::query::Caches { last: lines.map(crate::query::explain::Last::Lines), ..Default::default() };
        }
        Ok(decision)
    }
}
