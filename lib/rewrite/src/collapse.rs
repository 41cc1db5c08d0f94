//! Left sides whose root can vanish, through a unit or idempotence.

use eqkit_term::{Set, Stop, Substitution, Symbol, Term};
use eqkit_theory::{Shape, Terms};

use crate::Rule;
use crate::redex::Searcher;
use crate::rule::Extended;

/// The other roots that an instance of the left side can have; `None` if it can have any.
pub(crate) fn roots(terms: &Terms, rule: &Rule) -> Option<Vec<Symbol>> {
    let Some(theory) =
        terms.theory_of(rule.left).filter(|_| !terms.is_rigid(rule.left) && !rule.has_cancelling_root(terms))
    else {
        return Some(Vec::new());
    };
    let rigid = terms.arguments(rule.left).iter().find(|&&operand| terms.is_rigid(operand));
    rigid.filter(|_| terms.properties(theory).regular).map(|&operand| Vec::from_iter(terms.head(operand)))
}

/// The extensions of the instances whose left side has one of these other roots.
///
/// Extending the rule itself would do, but its left side would then try every part of a sum.
pub(crate) fn extensions(
    terms: &mut Terms,
    rule: &Rule,
    roots: &[Symbol],
    is_exhaustive: bool,
) -> Result<Vec<Extended>, Stop> {
    let own = rule.root(terms);
    let sums = Vec::from_iter(roots.iter().copied().filter(|&root| root != own && terms.shape(root) != Shape::Fixed));
    let is_sum = |terms: &Terms, term| terms.head(term).is_some_and(|root| sums.contains(&root));
    let (mut targets, mut instances) = (Vec::new(), Vec::<Rule>::new());
    let collapsing = terms.subterms((!sums.is_empty()).then_some(rule.left), |term| !terms.is_rigid(term));
    let mut parts = Vec::from_iter(collapsing.into_iter().flat_map(|term| terms.arguments(term)).copied());
    let mut seen = Set::default();
    parts.retain(|&part| seen.insert(part));
    for part in parts {
        targets.extend(is_sum(terms, part).then(|| (rule.clone(), part)));
        // A variable takes the whole sum, unless a condition wants a part of it.
        if terms.is_variable(part) && !rule.conditions.is_empty() && terms.sort(part) == terms.sort(rule.left) {
            let (first, sort) = (terms.first_unused([rule.left]), terms.sort(part));
            let operands = [first, first + 1].map(|number| terms.bank.fresh(number, sort));
            for &symbol in &sums {
                let sum = terms.apply(symbol, &operands)?;
                if is_regular(terms, sum) {
                    targets.push((rule.instance(terms, &Substitution::from_iter([(part, sum)]))?, sum));
                }
            }
        }
    }
    for (rule, part) in targets {
        Searcher::default().find_unifier(terms, (rule.left, part), &[], |terms, unifier| {
            let instance = rule.instance(terms, unifier)?;
            let is_bound = terms.variables(instance.terms()).len() == terms.variables([instance.left]).len();
            let is_useful = is_bound && is_sum(terms, instance.left) && instance.left != instance.right;
            instances.extend(is_useful.then_some(instance));
            Ok(None::<()>)
        })?;
    }
    let mut all = Vec::new();
    for instance in instances {
        all.extend(instance.extensions(terms, is_exhaustive)?.into_iter().skip(1));
    }
    Ok(all)
}

pub(crate) fn is_regular(terms: &Terms, term: Term) -> bool {
    terms.theory_of(term).is_none_or(|theory| terms.properties(theory).regular)
}

/// Whether the root of a term is associative, and `f(X, X) = X`.
pub(crate) fn is_idempotent(terms: &mut Terms, term: Term) -> Result<bool, Stop> {
    let Some(root) = terms.head(term).filter(|&root| terms.shape(root) == Shape::Multiset) else { return Ok(false) };
    let sort = terms.sort(term);
    let variable = terms.bank.fresh(1, sort);
    Ok(terms.apply(root, &[variable, variable])? == variable)
}
