//! Formulas as rules, oriented from left to right.

use std::rc::Rc;

use super::notation::{IF, IFF, WHEN};
use crate::Span;
use crate::error::{Result, unsupported};
use crate::mixfix::module::{Axiom, Clause, Role};
use crate::mixfix::term::{Head, Symbol, Term, Terms};

/// Each conjunct of a conclusion gets a copy of the premises. Those of one formula may have this many nodes in all.
const MOST_COPIED: usize = 1 << 20;

/// Puts CASL's own connectives in terms of eqkit's.
fn lower(terms: &mut Terms, root: Term) {
    for term in terms.walk(root) {
        let node = &mut terms[term];
        let Some(head) =
            [(IF, Head::IMPLIES), (WHEN, Head::IF), (IFF, Head::EQUAL)].into_iter().find(|pair| pair.0 == node.head)
        else {
            continue;
        };
        if node.head != IFF {
            node.operands.swap(0, 1);
        }
        node.head = head.1;
    }
}

/// The rules of a formula: one for each conjunct of its conclusion.
pub(super) fn rules(mut terms: Terms, root: Term, label: Option<String>) -> Result<Vec<Axiom>> {
    lower(&mut terms, root);
    let (mut found, mut open, mut copied) = (Vec::new(), vec![(root, Vec::new())], 0);
    while let Some((formula, mut conditions)) = open.pop() {
        let node = terms[formula].clone();
        let (left, right) = match (node.head, &node.operands[..]) {
            (Head::AND, &[first, second]) => {
                copied += conditions.iter().map(|&condition| terms.walk(condition).len()).sum::<usize>();
                if copied > MOST_COPIED {
                    let construct =
                        format!("repeating over {MOST_COPIED} symbols of premises for the conjuncts of a conclusion");
                    return Err(unsupported(construct, &node.span));
                }
                open.extend([(second, conditions.clone()), (first, conditions)]);
                continue;
            }
            (Head::IMPLIES, &[premise, conclusion]) => {
                conditions.extend(terms.chain(premise, &Head::AND).into_iter().map(|part| terms.holds(part)));
                open.push((conclusion, conditions));
                continue;
            }
            (Head::TRUE, _) => continue,
            (Head::EQUAL, &[left, right]) => (left, right),
            (Head::NOT, &[atom]) => (atom, terms.add(Head::FALSE, Vec::new(), &node.span)),
            _ => (formula, terms.add(Head::TRUE, Vec::new(), &node.span)),
        };
        if !matches!(terms[left].head, Head::Symbol(_)) {
            return Err(unsupported("an axiom that does not rewrite an operation or a predicate", &node.span));
        }
        found.push((left, right, conditions));
    }
    let terms = Rc::new(terms);
    let axiom = |(left, right, conditions)| Axiom {
        role: Role::Equation,
        label: label.clone(),
        clause: Clause { terms: terms.clone(), left, right, bindings: Vec::new(), conditions },
    };
    Ok(found.into_iter().map(axiom).collect())
}

/// The rule of each selector of a constructor.
pub(super) fn selections(
    constructor: &Symbol,
    selectors: &[Option<Symbol>],
    span: &Span,
) -> impl Iterator<Item = Axiom> {
    selectors.iter().enumerate().filter_map(move |(position, selector)| {
        let (head, mut terms) = (Head::Symbol(selector.clone()?), Terms::default());
        let fields =
            constructor.arguments.iter().zip(1..).map(|(sort, n)| Head::variable(&format!("X{n}"), sort.clone()));
        let fields: Vec<Term> = fields.map(|variable| terms.add(variable, Vec::new(), span)).collect();
        let (right, built) = (fields[position], terms.add(Head::Symbol(constructor.clone()), fields, span));
        let left = terms.add(head, vec![built], span);
        let clause = Clause { terms: Rc::new(terms), left, right, bindings: Vec::new(), conditions: Vec::new() };
        Some(Axiom { role: Role::Selection(constructor.result.clone()), label: None, clause })
    })
}
