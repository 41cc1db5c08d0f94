//! Termination modulo C and AC, by dependency pairs, and non-termination by loops.
//!
//! Every method here still holds when `c(X, Y) -> X` and `c(X, Y) -> Y` are added for a new symbol `c`. Callers rely on
//! that: it is why a "yes" also holds beside a theory whose sums can collapse to an operand.

mod interpretation;
mod loops;
mod pairs;
mod path;
mod subterm;
mod usable;

use eqkit_sat::{Circuit, Literal};
use eqkit_term::Stop;
use eqkit_theory::Terms;
use fastrand::Rng;

use self::interpretation::Template;
use self::pairs::Pairs;
use crate::equation::listed;
use crate::order::{Family, Space};
use crate::walk::{tick_walk, with_patience};
use crate::{Equation, Verdict};

/// What one search for an ordering may cost in the first round. The second has ten times as much.
const ATTEMPT: u64 = 300_000;

/// Some of the candidates decrease strictly, and the others weakly.
struct Decrease {
    is_strict: Vec<bool>,
    /// The ordering, as lines.
    reason: Vec<String>,
}

impl Decrease {
    /// Takes the strict ones out, and says so.
    fn remove(self, terms: &mut Terms, candidates: &mut Vec<Equation>, lines: &mut Vec<String>) -> Result<(), Stop> {
        let mut flags = self.is_strict.into_iter();
        lines.extend(self.reason);
        lines.push("removes".into());
        lines.extend(listed(terms, candidates.extract_if(.., |_| flags.next() == Some(true)))?);
        Ok(())
    }
}

/// Solves for at least one strict candidate.
fn solve(terms: &mut Terms, circuit: &mut Circuit, strict: &[Literal]) -> Result<Option<Vec<bool>>, Stop> {
    circuit.solver.add(strict);
    terms.budget.admit(circuit.solver.bytes())?;
    Ok(circuit
        .solver
        .solve(|work| terms.tick(work))?
        .then(|| strict.iter().map(|&own| circuit.solver.holds(own)).collect()))
}

/// Has one of the choices hold, and no other, if the condition does.
fn exactly_one(terms: &mut Terms, circuit: &mut Circuit, condition: Literal, choices: &[Literal]) -> Result<(), Stop> {
    circuit.solver.add(&[&[!condition], choices].concat());
    for (place, &choice) in choices.iter().enumerate() {
        terms.tick(place)?;
        choices[..place].iter().for_each(|&other| circuit.solver.add(&[!condition, !choice, !other]));
    }
    Ok(())
}

/// An ordering in which all rules decrease.
fn simple_order(terms: &mut Terms, rules: &[Equation], space: &Space, work: u64) -> Result<Option<String>, Stop> {
    let mut random = Rng::with_seed(1);
    let search = |terms: &mut Terms| {
        for round in 0..work / 20_000 {
            tick_walk(terms, rules.iter().flat_map(|rule| rule.sides()))?;
            let family = if round % 3 == 1 { Family::KnuthBendix } else { Family::Path };
            let mut order = space.start(
                terms,
                rules.iter().flat_map(|rule| rule.sides()),
                family,
                (round > 1).then_some(&mut random),
            );
            if space.climb(terms, &mut order, rules, 20 + 8 * rules.len(), &mut random)? {
                return Ok(Some(order.describe(terms)));
            }
        }
        Ok(None)
    };
    Ok(terms.within(work, search)?.flatten())
}

/// Removes rules that can be used only finitely often, until `is_done` or until no template helps.
fn remove_rules(
    terms: &mut Terms,
    rules: &mut Vec<Equation>,
    (templates, work): (&[Template], u64),
    lines: &mut Vec<String>,
    is_done: impl Fn(&[Equation]) -> bool,
) -> Result<(), Stop> {
    let mut start = 0;
    while let Some(&template) = templates.get(start).filter(|_| !is_done(rules)) {
        match terms.within(work, |terms| interpretation::monotone(terms, template, rules))?.flatten() {
            Some(decrease) => decrease.remove(terms, rules, lines)?,
            None => start += 1,
        }
    }
    Ok(())
}

/// Whether the first rules can be used only finitely often in any sequence of steps with all of them.
pub(crate) fn terminates_relatively(terms: &mut Terms, strict: &[Equation], weak: &[Equation]) -> Result<bool, Stop> {
    let (mut rules, is_done) =
        ([strict, weak].concat(), |left: &[Equation]| !left.iter().any(|rule| strict.contains(rule)));
    remove_rules(terms, &mut rules, (&[Template::LINEAR, Template::MATRICES], ATTEMPT), &mut Vec::new(), is_done)?;
    Ok(is_done(&rules))
}

/// Whether there is no infinite sequence of steps. With `is_brief`, only the cheaper methods are tried.
/// On large rules it may give up, with [`Stop::Allowance`].
pub fn terminates(terms: &mut Terms, all: &[Equation], space: &Space, is_brief: bool) -> Result<Verdict, Stop> {
    if all.is_empty() {
        return Ok(Verdict::Yes(vec!["there are no rules".into()]));
    }
    let (mut rules, mut lines, mut open) = (all.to_vec(), Vec::new(), Vec::new());
    for (work, is_last) in [(ATTEMPT, false), (10 * ATTEMPT, true)].into_iter().take(if is_brief { 1 } else { 2 }) {
        if let Some(found) = terms.within(work / 4, |terms| loops::find(terms, &rules))?.flatten() {
            return Ok(Verdict::No(found));
        }
        for templates in
            [&[][..], if is_last { &[Template::PRODUCTS, Template::MATRICES] } else { &[Template::LINEAR] }]
        {
            let count = rules.len();
            remove_rules(terms, &mut rules, (templates, work / 2), &mut lines, <[_]>::is_empty)?;
            if rules.is_empty() {
                return Ok(Verdict::Yes(lines));
            }
            if (templates.is_empty() || rules.len() < count)
                && let Some(order) = simple_order(terms, &rules, space, work / 3)?
            {
                lines.push(format!("every {}rule decreases in {order}", if lines.is_empty() { "" } else { "other " }));
                return Ok(Verdict::Yes(lines));
            }
        }
        let mut own = lines.clone();
        open = by_pairs(terms, &rules, (work, is_last), &mut own)?;
        if open.is_empty() {
            return Ok(Verdict::Yes(own));
        }
    }
    Ok(Verdict::Unknown(
        [vec!["no loop was found, and no ordering for these dependency pairs".into()], listed(terms, open)?].concat(),
    ))
}

/// Returns a cycle of dependency pairs that nothing removes, or none.
fn by_pairs(
    terms: &mut Terms,
    rules: &[Equation],
    (work, is_last): (u64, bool),
    lines: &mut Vec<String>,
) -> Result<Vec<Equation>, Stop> {
    let (mut context, all) = Pairs::new(terms, rules)?;
    let mut components =
        with_patience(terms, rules.iter().flat_map(|rule| rule.sides()), |terms| context.components(terms, &all))?;
    lines.push(format!(
        "of {} dependency pairs, {} are on cycles of their graph",
        all.len(),
        components.concat().len()
    ));
    while let Some(mut pairs) = components.pop() {
        let Some(decrease) = decrease(terms, &context, &pairs, (work, is_last))? else { return Ok(pairs) };
        decrease.remove(terms, &mut pairs, lines)?;
        components.extend(context.components(terms, &pairs)?);
    }
    lines.push("and no cycle is left".into());
    Ok(Vec::new())
}

fn decrease(
    terms: &mut Terms,
    context: &Pairs<'_>,
    pairs: &[Equation],
    (work, is_last): (u64, bool),
) -> Result<Option<Decrease>, Stop> {
    let templates = [
        Template::BITS,
        Template::LINEAR,
        Template::SMALL_MATRICES,
        Template::PRODUCTS,
        Template::MATRICES,
        Template::LARGE_MATRICES,
    ];
    for method in 0..if is_last { 3 + templates.len() } else { 7 } {
        tick_walk(terms, pairs.iter().chain(context.rules).flat_map(|own| own.sides()))?;
        let attempt = |terms: &mut Terms| match method {
            0 => subterm::criterion(terms, pairs),
            1 | 2 => interpretation::for_pairs(terms, templates[method - 1], context, pairs),
            3 => path::with_filtering(terms, context, pairs),
            4 if terms.theories().len() == 0 => Ok(None),
            4 => {
                let found = simple_order(
                    terms,
                    &[pairs, &usable::rules(terms, context.rules, pairs)].concat(),
                    &Space::default(),
                    work / 3,
                )?;
                Ok(found.map(|order| Decrease {
                    is_strict: vec![true; pairs.len()],
                    reason: vec![format!("on the usable rules, {order}")],
                }))
            }
            _ => interpretation::for_pairs(terms, templates[method - 3], context, pairs),
        };
        if let Some(found) = terms.within(work, attempt)?.flatten() {
            return Ok(Some(found));
        }
    }
    Ok(None)
}
