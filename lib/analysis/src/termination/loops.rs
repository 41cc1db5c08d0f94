//! Loops: sequences of steps from a term to one that has an instance of it. Rules are unfolded, smallest first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use eqkit_term::{Set, Stop, Term};
use eqkit_theory::Terms;

use crate::Equation;
use crate::equation::APART;
use crate::names::with_plain_names;
use crate::overlap::Prepared;
use crate::unfolding::unfoldings;
use crate::unify::{each_unifier, matches};
use crate::walk::tick_walk;

/// An instance of a derivation whose result has an instance of its start, and that subterm.
fn looping(terms: &mut Terms, derivation: Equation) -> Result<Option<[Term; 3]>, Stop> {
    let Equation { left, right } = derivation;
    tick_walk(terms, [right])?;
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
