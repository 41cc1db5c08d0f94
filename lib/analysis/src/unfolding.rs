//! Longer derivations from shorter ones, by narrowing at either end.

use eqkit_rewrite::Positions;
use eqkit_term::{Stop, Substitution};
use eqkit_theory::Terms;

use crate::Equation;
use crate::overlap::Prepared;
use crate::unify::each_unifier;
use crate::walk::tick_walk;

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
            tick_walk(terms, [right])?;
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
