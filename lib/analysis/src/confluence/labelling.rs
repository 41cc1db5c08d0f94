//! Decreasing diagrams for left-linear rules: by labels for the rules (van Oostrom; Zankl, Felgenhauer and
//! Middeldorp), and by the termination of the critical peaks (Hirokawa and Middeldorp).

use eqkit_sat::{Circuit, Literal, Number};
use eqkit_term::{Set, Stop, Term};
use eqkit_theory::Terms;

use crate::Equation;
use crate::equation::listed;
use crate::overlap::CriticalPair;
use crate::reducts::Relation;
use crate::termination::terminates_relatively;
use crate::walk::is_linear;

/// How many sequences from one reduct are looked at, how long they get, and how many joins are offered to the solver.
const SEQUENCES: usize = 400;
const LONGEST: usize = 6;
const JOINS: usize = 40;

/// Each end of a sequence, with its rules.
fn sequences(terms: &mut Terms, relation: &mut Relation, start: Term) -> Result<Vec<(Term, Vec<usize>)>, Stop> {
    let (mut all, mut seen, mut expanded) = (vec![(start, Vec::new())], Set::default(), 0);
    while let Some((term, rules)) =
        all.get(expanded).filter(|own| all.len() < SEQUENCES && own.1.len() < LONGEST).cloned()
    {
        let longer = relation
            .steps(terms, term)?
            .iter()
            .map(|&(rule, reduct)| (reduct, [&rules[..], &[rule]].concat()))
            .collect::<Vec<_>>();
        terms.tick(4 * longer.len())?;
        all.extend(longer.into_iter().filter(|own| own.0 != start && seen.insert(own.clone())));
        expanded += 1;
    }
    Ok(all)
}

/// Whether the steps after one labelled `own` are some below that, at most one not above `other`, and some below either.
fn decreases(circuit: &mut Circuit, labels: &[Number], [own, other]: [usize; 2], rules: &[usize]) -> Literal {
    let (mut before, mut after) = (Literal::TRUE, Literal::TRUE);
    for &rule in rules {
        let [below_own, below_other, up_to_other] = [(own, false), (other, false), (other, true)]
            .map(|(bound, or_equal)| circuit.exceeds(&labels[bound], &labels[rule], or_equal));
        let (below_either, switches) = (circuit.or(below_own, below_other), circuit.and(before, up_to_other));
        let goes_on = circuit.and(after, below_either);
        (before, after) = (circuit.and(before, below_own), circuit.or(switches, goes_on));
    }
    after
}

fn is_duplicating(terms: &Terms, rule: &Equation) -> bool {
    !is_linear(terms, rule.right)
}

pub(super) fn criterion(
    terms: &mut Terms,
    relation: &mut Relation,
    pairs: &[CriticalPair],
) -> Result<Option<Vec<String>>, Stop> {
    if !relation.rules.iter().all(|rule| is_linear(terms, rule.left)) {
        return Ok(None);
    }
    let (mut circuit, bits) = (Circuit::new(0), relation.rules.len().max(1).ilog2() as usize + 1);
    let labels = Vec::from_iter(relation.rules.iter().map(|_| circuit.number(bits)));
    for pair in pairs {
        let (first, second) =
            (sequences(terms, relation, pair.reducts.left)?, sequences(terms, relation, pair.reducts.right)?);
        terms.tick(first.len() * second.len() / 16)?;
        let mut joins =
            Vec::from_iter(first.iter().flat_map(|a| second.iter().filter(|b| a.0 == b.0).map(|b| (&a.1, &b.1))));
        if joins.is_empty() {
            return Ok(None);
        }
        joins.sort_by_key(|join| join.0.len() + join.1.len());
        let ways = Vec::from_iter(joins.into_iter().take(JOINS).map(|(a, b)| {
            let left = decreases(&mut circuit, &labels, pair.rules, a);
            let right = decreases(&mut circuit, &labels, [pair.rules[1], pair.rules[0]], b);
            circuit.and(left, right)
        }));
        circuit.solver.add(&ways);
    }
    let (duplicating, others): (Vec<Equation>, Vec<Equation>) =
        relation.rules.iter().partition(|rule| is_duplicating(terms, rule));
    if circuit.solver.solve(|work| terms.tick(work))? && terminates_relatively(terms, &duplicating, &others)? {
        let shape = if duplicating.is_empty() {
            "linear"
        } else {
            "left-linear, those that duplicate terminate relative to the others"
        };
        let lines = listed(terms, relation.rules.iter().copied())?
            .into_iter()
            .zip(&labels)
            .map(|(rule, label)| format!("{rule}    # {}", circuit.value(label)));
        return Ok(Some(
            [format!("the rules are {shape}, and each critical peak has a decreasing diagram with these labels")]
                .into_iter()
                .chain(lines)
                .collect(),
        ));
    }
    let peaks = Vec::from_iter(
        pairs.iter().flat_map(|pair| pair.reducts.sides().map(|right| Equation { left: pair.peak, right })),
    );
    let reason = "the rules are left-linear, the critical pairs join, and the steps of the critical peaks terminate relative to the rules";
    Ok(terminates_relatively(terms, &peaks, &relation.rules)?.then(|| vec![reason.into()]))
}
