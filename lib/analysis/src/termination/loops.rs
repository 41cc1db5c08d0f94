//! Loops: sequences of steps from a term to one that has an instance of it. Rules are unfolded, smallest first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use eqkit_rewrite::Positions;
use eqkit_term::{Set, Stop, Substitution, Term};
use eqkit_theory::Terms;

use crate::Equation;
use crate::equation::{APART, each_unifier, matches, with_plain_names};
use crate::overlap::Prepared;

/// The sequences that follow a derivation by one more step, or with `is_backward` that lead into it.
/// With `enters_variables` a step may also be inside the value of a variable.
pub(crate) fn unfoldings(
    terms: &mut Terms,
    derivation: Equation,
    rules: &[Prepared],
    (is_backward, enters_variables): (bool, bool),
    mut visit: impl FnMut(&mut Terms, Equation) -> Result<(), Stop>,
) -> Result<(), Stop> {
    let turn = |own: Equation| if is_backward { own.reversed() } else { own };
    let Equation { left, right } = turn(derivation);
    let (positions, variables) =
        (Positions::new(terms, right)?, if enters_variables { terms.variables([right]) } else { Vec::new() });
    for rule in rules.iter().flat_map(|rule| &rule.apart).map(|&rule| turn(rule)) {
        for (position, subterm) in positions.subterms().filter(|own| !terms.is_variable(own.1)).collect::<Vec<_>>() {
            each_unifier(terms, (subterm, rule.left), &[left, right, rule.right], |terms, unifier| {
                let longer = Equation { left, right: positions.replace(terms, position, rule.right)? }
                    .instance(terms, unifier)?;
                visit(terms, turn(longer))
            })?;
        }
        // The first occurrence of the variable is rewritten, and the others are not.
        for &variable in &variables {
            if terms.sort(variable) == terms.sort(rule.left) {
                let instance = Substitution::from_iter([(variable, rule.left)]);
                let Some((position, parent)) =
                    positions.subterms().find(|own| terms.arguments(own.1).contains(&variable))
                else {
                    continue;
                };
                let place = terms.arguments(parent).iter().position(|&own| own == variable).unwrap_or(0);
                let parent = eqkit_rewrite::replace_argument(terms, parent, place, rule.right)?;
                let longer =
                    Equation { left, right: positions.replace(terms, position, parent)? }.instance(terms, &instance)?;
                visit(terms, turn(longer))?;
            }
        }
    }
    Ok(())
}

/// An instance of a derivation whose result has an instance of its start, and that subterm.
fn looping(terms: &mut Terms, derivation: Equation) -> Result<Option<[Term; 3]>, Stop> {
    let Equation { left, right } = derivation;
    for subterm in terms
        .subterms([right], |_| true)
        .into_iter()
        .filter(|&own| terms.head(own) == terms.head(left))
        .collect::<Vec<_>>()
    {
        for pattern in [Some(derivation), derivation.extension(terms, APART)?].into_iter().flatten() {
            if !terms.is_variable(left) && matches(terms, pattern.left, subterm)? {
                return Ok(Some([left, right, subterm]));
            }
        }
        let mut found = None;
        if terms.theories().len() == 0 || derivation.size(terms) < 16 {
            each_unifier(terms, (left, subterm), &[right], |terms, unifier| {
                found = Some(derivation.instance(terms, unifier)?);
                Ok(())
            })?;
        }
        if let Some(Equation { left, right }) = found {
            return Ok(Some([left, right, left]));
        }
    }
    Ok(None)
}

pub(super) fn find(terms: &mut Terms, rules: &[Equation]) -> Result<Option<Vec<String>>, Stop> {
    let prepared: Vec<Prepared> = rules.iter().map(|&rule| Prepared::new(terms, rule)).collect::<Result<_, _>>()?;
    let mut open = BinaryHeap::from_iter(prepared.iter().map(|rule| Reverse((0, 1, rule.rule(), false))));
    let mut seen = Set::default();
    // Each derivation is first tested, and comes up again to be unfolded.
    while let Some(Reverse((cost, steps, derivation, is_tested))) = open.pop() {
        if is_tested {
            for mode in [(false, true), (true, false)] {
                unfoldings(terms, derivation, &prepared, mode, |terms, longer| {
                    let longer = longer.renamed(terms, 1)?;
                    open.extend(
                        seen.insert(longer)
                            .then(|| Reverse((longer.size(terms) / 2 + steps, steps + 1, longer, false))),
                    );
                    Ok(())
                })?;
            }
        } else if let Some(found) = looping(terms, derivation)? {
            let [start, end, again] = with_plain_names(terms, found)?.map(|term| terms.display(term).to_string());
            let count = if steps == 1 { "one step".into() } else { format!("{steps} steps") };
            let remark =
                if end == start { "which is the same term".into() } else { format!("and it starts again at {again}") };
            return Ok(Some(vec![format!("{start} rewrites in {count} to {end},"), remark]));
        } else {
            open.push(Reverse((cost.max(derivation.size(terms) / 2) + 2 * steps, steps, derivation, true)));
        }
    }
    Ok(None)
}
