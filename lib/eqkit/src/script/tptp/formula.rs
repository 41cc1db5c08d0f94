//! Turns a formula of TPTP into a term without quantifiers, and checks its types on the way.
//!
//! A quantifier that acts as a universal one leaves a variable, and any other a Skolem function.

use eqkit_grammar::tptp::Formula;
use eqkit_grammar::{Expr, Kind, Tree};
use eqkit_term::{Builtin, Map, Set, Sort, Term};

use super::signature::{Usage, require, sort_of};
use super::{Problem, arithmetic, unsupported};
use crate::error::Result;
use crate::state::State;
use crate::{Error, ErrorKind};

/// What a node stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Position {
    /// A formula that the problem needs to be true.
    Asserted,
    /// A formula that the problem needs to be false.
    Denied,
    /// A formula that is a condition or an argument, so that both of its truth values matter.
    Embedded,
    Term,
}

impl Position {
    fn negated(self) -> Self {
        match self {
            Self::Asserted => Self::Denied,
            Self::Denied => Self::Asserted,
            other => other,
        }
    }
}

enum Task {
    Read(Expr, Position),
    /// The operands are the last so many values.
    Build {
        expr: Expr,
        position: Position,
        operands: usize,
    },
    /// Ends the scope of a quantifier, around which there are so many universal variables.
    Unbind {
        quantifier: Expr,
        universals: usize,
    },
}

pub(super) struct Translator<'a, 's> {
    state: &'a mut State,
    problem: &'a mut Problem,
    formula: &'a Formula<'s>,
    /// What each name stands for, the innermost binding last.
    bound: Map<&'s str, Vec<Term>>,
    universals: Vec<Term>,
    /// By node, whether it or one below it is a quantifier.
    has_quantifier: Vec<bool>,
}

/// The variables and the body, if the node is a quantifier.
fn quantifier<'t>(tree: &'t Tree<'_>, expr: Expr) -> Option<(&'t [Expr], Expr)> {
    let node = tree.node(expr);
    let (&body, bindings) = tree.operands(expr).split_last()?;
    (node.kind == Kind::Connective && matches!(node.head.text, "!" | "?")).then_some((bindings, body))
}

/// The name of a variable, which may stand under its type.
fn variable_name<'s>(tree: &Tree<'s>, binding: Expr) -> &'s str {
    tree.node(*tree.operands(binding).first().unwrap_or(&binding)).head.text
}

/// One occurrence of each variable that no quantifier binds.
fn free_variables(tree: &Tree<'_>, root: Expr) -> Vec<Expr> {
    enum Visit<'t> {
        Enter(Expr),
        Leave(&'t [Expr]),
    }
    let mut binders = Map::<&str, usize>::default();
    let mut seen = Set::default();
    let mut free = Vec::new();
    let mut open = vec![Visit::Enter(root)];
    while let Some(visit) = open.pop() {
        match visit {
            Visit::Enter(expr) if let Some((bindings, body)) = quantifier(tree, expr) => {
                for &binding in bindings {
                    *binders.entry(variable_name(tree, binding)).or_default() += 1;
                }
                open.extend([Visit::Leave(bindings), Visit::Enter(body)]);
            }
            Visit::Enter(expr) if tree.node(expr).kind == Kind::Name => {
                let name = tree.node(expr).head.text;
                if binders.get(name).is_none_or(|&count| count == 0) && seen.insert(name) {
                    free.push(expr);
                }
            }
            Visit::Enter(expr) => open.extend(tree.operands(expr).iter().rev().map(|&operand| Visit::Enter(operand))),
            Visit::Leave(bindings) => {
                for &binding in bindings {
                    *binders.entry(variable_name(tree, binding)).or_default() -= 1;
                }
            }
        }
    }
    free
}

impl<'a, 's> Translator<'a, 's> {
    pub fn new(state: &'a mut State, problem: &'a mut Problem, formula: &'a Formula<'s>) -> Self {
        let tree = &formula.tree;
        let mut has_quantifier = Vec::<bool>::new();
        for expr in tree.exprs() {
            let has_one_below = tree.operands(expr).iter().any(|operand| has_quantifier[operand.0]);
            has_quantifier.push(has_one_below || quantifier(tree, expr).is_some());
        }
        Self { state, problem, formula, bound: Map::default(), universals: Vec::new(), has_quantifier }
    }

    /// A term that has a model exactly if the formula has, or where it is denied the same for their negations.
    pub fn translate(mut self, position: Position) -> Result<Term> {
        let Formula { tree, root, .. } = self.formula;
        for variable in free_variables(tree, *root) {
            self.bind(variable, position == Position::Asserted)?;
        }
        let mut tasks = vec![Task::Read(*root, position)];
        let mut values = Vec::new();
        while let Some(task) = tasks.pop() {
            self.state.terms.tick(1)?;
            match task {
                Task::Read(expr, position) if let Some((bindings, body)) = quantifier(tree, expr) => {
                    let head = &tree.node(expr).head;
                    let is_universal = match position {
                        Position::Asserted => head.text == "!",
                        Position::Denied => head.text == "?",
                        _ => return Err(unsupported("a quantifier inside a term or a condition").at(&head.span)),
                    };
                    tasks.push(Task::Unbind { quantifier: expr, universals: self.universals.len() });
                    tasks.push(Task::Read(body, position));
                    for &binding in bindings {
                        self.bind(binding, is_universal)?;
                    }
                }
                Task::Read(expr, position) => {
                    let positions = self.operand_positions(expr, position);
                    tasks.push(Task::Build { expr, position, operands: positions.len() });
                    let first = tasks.len();
                    let operands = tree.operands(expr).iter().cycle().zip(positions);
                    tasks.extend(operands.map(|(&operand, position)| Task::Read(operand, position)));
                    tasks[first..].reverse();
                }
                Task::Build { expr, position, operands } => {
                    let operands = values.split_off(values.len() - operands);
                    let value = self.build(expr, position, &operands);
                    values.push(value.map_err(|error| error.at(&tree.node(expr).head.span))?);
                }
                Task::Unbind { quantifier, universals } => {
                    for &binding in tree.operands(quantifier).iter().rev().skip(1) {
                        self.bound.get_mut(variable_name(tree, binding)).and_then(Vec::pop);
                    }
                    self.universals.truncate(universals);
                }
            }
        }
        Ok(values[0])
    }

    fn bind(&mut self, binding: Expr, is_universal: bool) -> Result<()> {
        let tree = &self.formula.tree;
        let sort = match tree.node(binding).kind {
            Kind::Sorted(position) => sort_of(self.state, &tree.sorts[position].name)?,
            _ => self.state.shared.default_sort,
        };
        let name = variable_name(tree, binding);
        self.problem.quantified += 1;
        let unique_name = format!("{name}_{}", self.problem.quantified);
        let value = self.state.quantified(&unique_name, sort, is_universal, &mut self.universals)?;
        self.bound.entry(name).or_default().push(value);
        Ok(())
    }

    /// The sides of an equivalence with a quantifier are read twice: as premises, and then as conclusions.
    fn operand_positions(&self, expr: Expr, position: Position) -> Vec<Position> {
        let tree = &self.formula.tree;
        let count = tree.operands(expr).len();
        let same = if position == Position::Term { Position::Embedded } else { position };
        let opposite = same.negated();
        match (tree.node(expr).kind, tree.node(expr).head.text) {
            (Kind::Connective, "~" | "~|" | "~&") => vec![opposite; count],
            (Kind::Connective, "=>") => vec![opposite, same],
            (Kind::Connective, "<=") => vec![same, opposite],
            (Kind::Connective, "<=>" | "<~>") if self.has_quantifier[expr.0] => vec![opposite, opposite, same, same],
            (Kind::Connective, _) => vec![same; count],
            (Kind::Quoted, "$ite" | "$ite_t" | "$ite_f") if count == 3 => vec![Position::Embedded, position, position],
            _ => vec![Position::Term; count],
        }
    }

    fn build(&mut self, expr: Expr, position: Position, operands: &[Term]) -> Result<Term> {
        let node = self.formula.tree.node(expr);
        let name = node.head.text;
        let term = match node.kind {
            Kind::Name => *self.bound[name].last().expect("every variable was bound"),
            Kind::Numeral => self.literal(name)?,
            Kind::Quoted if name.starts_with('$') => self.defined(name, operands)?,
            Kind::Quoted => self.application(name, position, operands)?,
            _ => self.connective(name, operands)?,
        };
        let truth = self.state.bool_sort();
        let sort = self.state.terms.sort(term);
        if position != Position::Term {
            require(self.state, truth, sort)?;
        } else if sort == truth && !self.formula.is_typed {
            return Err(Error::new(ErrorKind::Syntax, "expected a term, found a formula"));
        }
        Ok(term)
    }

    fn sorts(&self, terms: &[Term]) -> Vec<Sort> {
        terms.iter().map(|&term| self.state.terms.sort(term)).collect()
    }

    fn require_one_sort(&self, terms: &[Term]) -> Result<()> {
        self.sorts(terms).windows(2).try_for_each(|sorts| require(self.state, sorts[0], sorts[1]))
    }

    /// A number or a distinct object. Without types a number has no arithmetic, and is one more distinct object.
    fn literal(&mut self, text: &str) -> Result<Term> {
        let name = if text.starts_with('"') {
            text.to_owned()
        } else if self.formula.is_typed {
            return arithmetic::number(self.state, text);
        } else if arithmetic::is_integer_literal(text) {
            arithmetic::value(text)?.to_string()
        } else {
            return Err(unsupported("a fraction in a formula without types").with_hint("write the formula as `tff`"));
        };
        let symbol = Usage { name: &name, arguments: &[], is_predicate: false }.untyped(self.state)?;
        let object = self.state.terms.apply(symbol, &[])?;
        self.problem.objects.insert(object);
        Ok(object)
    }

    fn application(&mut self, name: &str, position: Position, operands: &[Term]) -> Result<Term> {
        let arguments = self.sorts(operands);
        let usage = Usage { name, arguments: &arguments, is_predicate: position != Position::Term };
        let declared = self.problem.declarations.get(name, operands.len());
        let symbol = match declared.or_else(|| usage.inherited(self.state).filter(|_| self.formula.is_typed)) {
            Some(symbol) => symbol,
            None => usage.untyped(self.state)?,
        };
        for (&expected, found) in self.state.terms.signature.symbol(symbol).arguments.iter().zip(arguments) {
            require(self.state, expected, found)?;
        }
        Ok(self.state.terms.apply(symbol, operands)?)
    }

    /// A word that starts with `$`.
    fn defined(&mut self, name: &str, operands: &[Term]) -> Result<Term> {
        match (name, operands) {
            ("$true", []) => self.state.apply_builtin(Builtin::True, &[]),
            ("$false", []) => self.state.apply_builtin(Builtin::False, &[]),
            ("$ite" | "$ite_t" | "$ite_f", [_, _, _]) => {
                self.require_one_sort(&operands[1..])?;
                self.state.apply_builtin(Builtin::If, operands)
            }
            ("$distinct", [_, ..]) => {
                self.require_one_sort(operands)?;
                let mut disequations = Vec::new();
                for (place, &left) in operands.iter().enumerate() {
                    for &right in &operands[place + 1..] {
                        disequations.push(self.connective("!=", &[left, right])?);
                    }
                }
                self.state.conjunction(&disequations)
            }
            _ if self.formula.is_typed => {
                self.require_one_sort(operands)?;
                arithmetic::apply(self.state, name, operands)
            }
            _ => Err(unsupported(format!("`{name}`"))),
        }
    }

    /// A connective, an equation or a disequation.
    fn connective(&mut self, sign: &str, operands: &[Term]) -> Result<Term> {
        self.require_one_sort(operands)?;
        let (builtin, parts) = match (sign, operands) {
            ("~", &[operand]) => return self.not(operand),
            ("=>", &[premise, conclusion]) | ("<=", &[conclusion, premise]) => {
                (Builtin::Or, vec![self.not(premise)?, conclusion])
            }
            (_, &[left_premise, right_premise, left, right]) => {
                let not_left = self.not(left_premise)?;
                let not_right = self.not(right_premise)?;
                let [first, second] = match sign {
                    "<=>" => [[not_left, right], [not_right, left]],
                    _ => [[left, right], [not_left, not_right]],
                };
                let clauses = [self.connective("|", &first)?, self.connective("|", &second)?];
                return self.state.conjunction(&clauses);
            }
            ("|" | "~|", _) => (Builtin::Or, operands.to_vec()),
            ("&" | "~&", _) => (Builtin::And, operands.to_vec()),
            _ => (Builtin::Equal, operands.to_vec()),
        };
        let term = self.state.apply_builtin(builtin, &parts)?;
        if matches!(sign, "~|" | "~&" | "!=" | "<~>") { self.not(term) } else { Ok(term) }
    }

    fn not(&mut self, formula: Term) -> Result<Term> {
        self.state.apply_builtin(Builtin::Not, &[formula])
    }
}
