//! Makes a theory from outside one of the union.

use std::sync::Arc;

use eqkit_grammar::{Kind, eq};
use eqkit_term::{Bank, Name, Set, Stop, Symbol, Term};
use eqkit_theory::{
    self as inner, Attempt, Axiom, Finding, Gap, Ground, Leaves, PureProblem, Solved, Terms, Unifier, Unifiers,
    identify,
};

use super::{Bindings, Context, Node, Problem, Procedure, Shostak, Supply, Theory};
use crate::names::looks_like_variable;
use crate::session::word;
use crate::{Error, ErrorKind, Session};

/// One step of building the sides of an axiom on a stack.
#[derive(Clone)]
enum Piece {
    Variable(String),
    Operator(usize, usize),
}

/// What it has for ground equations.
#[derive(Clone)]
enum Decider {
    Nothing,
    Solver(Arc<dyn Shostak>),
    Procedure(Arc<dyn Procedure>),
}

#[derive(Clone)]
struct Adapter {
    theory: Arc<dyn Theory>,
    ground: Decider,
    operators: Vec<Symbol>,
    axioms: Vec<Vec<Piece>>,
}

impl Session {
    /// Adds a theory that a program defines. Its operators are declared on the default sort, unless they
    /// have been declared on another.
    pub fn add_custom_theory(&mut self, theory: impl Theory) -> Result<(), Error> {
        self.adapt(Arc::new(theory), Decider::Nothing)
    }

    /// Adds a theory that a program defines, with its decision procedure.
    pub fn add_procedure(&mut self, theory: impl Procedure) -> Result<(), Error> {
        let theory = Arc::new(theory);
        self.adapt(theory.clone(), Decider::Procedure(theory))
    }

    /// Adds a theory that a program defines, with its solver for ground equations.
    pub fn add_shostak_theory(&mut self, theory: impl Shostak) -> Result<(), Error> {
        let theory = Arc::new(theory);
        self.adapt(theory.clone(), Decider::Solver(theory))
    }

    fn adapt(&mut self, theory: Arc<dyn Theory>, ground: Decider) -> Result<(), Error> {
        let declared = theory.operators();
        let names: Vec<_> = declared.iter().map(|operator| word(operator.0)).collect::<Result<_, _>>()?;
        if names.is_empty() {
            return Err(Error::new(ErrorKind::Invalid, "a theory needs at least one operator"));
        }
        let axioms = theory.axioms().into_iter().map(|text| read_axiom(text, &declared)).collect::<Result<_, _>>()?;
        self.declare(|state| {
            let operators = state.claim(&names, &Vec::from_iter(declared.iter().map(|operator| operator.1)), false)?;
            state.terms.add_theory(Arc::new(Adapter { theory: theory.clone(), ground, operators, axioms }));
            Ok(())
        })
    }
}

fn read_axiom(text: &str, operators: &[(&str, usize)]) -> Result<Vec<Piece>, Error> {
    let invalid =
        || Error::new(ErrorKind::Invalid, format!("the axiom `{text}` is no equation over the theory's operators"));
    let (tree, root) = eq::expression(text).map_err(|_| invalid())?;
    let piece = |expr| {
        let (node, arity) = (tree.node(expr), tree.operands(expr).len());
        let is_variable = arity == 0 && node.kind == Kind::Name && looks_like_variable(node.head.text);
        let operator = operators.iter().position(|&operator| operator == (node.head.text, arity));
        operator
            .map(|operator| Piece::Operator(operator, arity))
            .or(is_variable.then(|| Piece::Variable(node.head.text.into())))
    };
    let pieces: Option<Vec<Piece>> = tree.exprs().filter(|&expr| expr != root).map(piece).collect();
    pieces.filter(|_| (tree.node(root).kind, tree.node(root).head.text) == (Kind::Relation, "=")).ok_or_else(invalid)
}

/// The bindings, if they bind distinct unknowns that occur in no value.
fn solved_form(terms: &Terms, bindings: Bindings, is_unknown: impl Fn(Term) -> bool) -> Option<Vec<(Term, Term)>> {
    let pairs: Vec<(Term, Term)> =
        bindings.into_iter().map(|(x, value)| (x.0, value.0)).filter(|(x, value)| x != value).collect();
    let mut seen: Set<Term> = terms.variables(pairs.iter().map(|pair| pair.1)).into_iter().collect();
    pairs.iter().all(|&(x, _)| terms.is_variable(x) && is_unknown(x) && seen.insert(x)).then_some(pairs)
}

impl Adapter {
    fn attempt(&self, terms: &mut Terms, problem: &PureProblem) -> Result<Attempt, Stop> {
        let (mut attempt, mut template) = (Attempt::default(), Unifier::default());
        let mut context =
            Context { terms, operators: &self.operators, supply: Supply::Unifier(&mut template, problem) };
        let Some(found) = self.theory.unify(&mut context, &Problem(problem))? else {
            attempt.gap = Some(Gap::Unsupported("a custom theory cannot solve its equations"));
            return Ok(attempt);
        };
        for bindings in found {
            let Some(bindings) = solved_form(terms, bindings, |x| problem.constant(x).is_none()) else {
                attempt.gap = Some(Gap::Unsupported("a custom theory gave bindings that are no solved form"));
                continue;
            };
            let mut unifier = template.clone();
            unifier.bindings = bindings;
            attempt.unifiers.extend(problem.permits(terms, &unifier).then_some(unifier));
        }
        attempt.retry_pairs(
            terms,
            problem,
            &Vec::from_iter(problem.constants.iter().map(|constant| constant.variable)),
        )?;
        Ok(attempt)
    }
}

impl inner::Theory for Adapter {
    fn name(&self) -> &str {
        self.theory.name()
    }

    fn symbols(&self) -> Vec<Symbol> {
        self.operators.clone()
    }

    fn axioms(&self, bank: &mut Bank) -> Vec<Axiom> {
        let sort = bank.signature.symbol(self.operators[0]).result;
        let mut axiom = |pieces: &Vec<Piece>| {
            let mut stack: Vec<Term> = Vec::new();
            for piece in pieces {
                let term = match piece {
                    Piece::Operator(operator, arity) => {
                        bank.apply(self.operators[*operator], &stack.split_off(stack.len() - arity))
                    }
                    Piece::Variable(text) => {
                        let name = bank.signature.variable_name(text, || Name::new(text, text));
                        bank.variable(name, sort)
                    }
                };
                stack.push(term);
            }
            Axiom { left: stack[0], right: stack[1] }
        };
        self.axioms.iter().map(&mut axiom).collect()
    }

    fn apply(&self, terms: &mut Terms, symbol: Symbol, arguments: &[Term]) -> Result<Term, Stop> {
        let operator =
            self.operators.iter().position(|&own| own == symbol).expect("a theory is asked about its own symbols");
        let mut context = Context { terms, operators: &self.operators, supply: Supply::None };
        self.theory
            .canonize(&mut context, operator, &Vec::from_iter(arguments.iter().copied().map(Node)))
            .map(|node| node.0)
    }

    fn unifiers(&self, _: &mut Terms, problem: PureProblem) -> Result<Box<dyn Unifiers>, Stop> {
        let adapter = self.clone();
        Ok(identify(problem, move |terms, problem| adapter.attempt(terms, problem)))
    }

    fn is_external(&self) -> bool {
        true
    }

    fn ground(&self) -> Ground {
        match self.ground {
            Decider::Nothing => Ground::Unsupported,
            Decider::Solver(_) => Ground::Shostak(Arc::new(self.clone())),
            Decider::Procedure(_) => Ground::Procedure(Arc::new(self.clone())),
        }
    }
}

impl inner::Shostak for Adapter {
    fn solve(&self, terms: &mut Terms, left: Term, right: Term, leaves: &mut dyn Leaves) -> Result<Solved, Stop> {
        let Decider::Solver(solver) = &self.ground else { unreachable!("only a theory with a solver offers one") };
        let mut context = Context { terms, operators: &self.operators, supply: Supply::Solver(leaves) };
        let Some(bindings) = solver.solve(&mut context, Node(left), Node(right))? else {
            return Ok(Solved::Unsatisfiable);
        };
        let bindings = solved_form(terms, bindings, |_| true);
        Ok(Solved::Bindings(
            bindings.expect("`Shostak::solve` must return bindings in which no bound unknown occurs in a value"),
        ))
    }
}

impl inner::Procedure for Adapter {
    fn decide(&self, terms: &mut Terms, equations: &[(Term, Term)], shared: &[Term]) -> Result<Finding, Stop> {
        let Decider::Procedure(procedure) = &self.ground else {
            unreachable!("only a theory with a procedure offers one")
        };
        let (given, nodes) = (
            Vec::from_iter(equations.iter().map(|&(a, b)| (Node(a), Node(b)))),
            Vec::from_iter(shared.iter().copied().map(Node)),
        );
        let mut context = Context { terms, operators: &self.operators, supply: Supply::None };
        let Some(super::Consequence(found)) = procedure.decide(&mut context, &given, &nodes)? else {
            return Ok(Finding::Satisfiable);
        };
        let is_new = |&(a, b): &(Term, Term)| a != b && shared.contains(&a) && shared.contains(&b);
        let is_proper =
            found.premises.iter().all(|&position| position < equations.len()) && found.cases.iter().all(is_new);
        Ok(if is_proper {
            Finding::Entails(vec![found])
        } else {
            Finding::Unknown("a procedure has given a consequence that is not about its input")
        })
    }
}
