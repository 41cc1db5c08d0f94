//! Rules that can undo each step of commutativity and associativity are confluent exactly if they are so modulo these.

use std::sync::Arc;

use eqkit_term::{Set, Stop, Symbol, Term};
use eqkit_theory::{Commutative, Multiset, Terms};

use super::is_confluent;
use crate::order::Space;
use crate::reducts::Relation;
use crate::workspace::copy;
use crate::{Equation, Verdict};

/// Whether the rules commute a symbol, and if so whether they also associate it. One direction then gives the other.
fn laws(terms: &mut Terms, relation: &mut Relation, symbol: Symbol) -> Result<Option<bool>, Stop> {
    let info = terms.signature.symbol(symbol);
    if info.arguments != [info.result; 2] {
        return Ok(None);
    }
    let sort = info.result;
    let [x, y, z] = [1, 2, 3].map(|number| terms.bank.fresh(number, sort));
    let [xy, yx, yz] = [[x, y], [y, x], [y, z]].map(|arguments| terms.bank.apply(symbol, &arguments));
    let [left, right] = [[xy, z], [x, yz]].map(|arguments| terms.bank.apply(symbol, &arguments));
    let mut reaches = |from, to: Term| relation.reach(terms, from, 60).map(|reached| reached.terms.contains(&to));
    if reaches(xy, yx)? { reaches(left, right).map(Some) } else { Ok(None) }
}

/// The rules that stay different and are not trivial modulo the laws.
fn copies(terms: &Terms, modulo: &mut Terms, rules: &[Equation]) -> Result<Vec<Equation>, Stop> {
    let (mut copies, mut seen) = (Vec::new(), Set::default());
    for rule in rules {
        let own = Equation { left: copy(terms, modulo, rule.left)?, right: copy(terms, modulo, rule.right)? };
        let own = own.renamed(modulo, 1)?;
        copies.extend((own.left != own.right && seen.insert(own)).then_some(own));
    }
    Ok(copies)
}

pub(super) fn criterion(terms: &mut Terms, relation: &mut Relation, space: &Space) -> Result<Option<Verdict>, Stop> {
    let mut roots = Vec::from_iter(relation.rules.iter().filter_map(|rule| terms.head(rule.left)));
    roots.sort_unstable();
    roots.dedup();
    let mut modulo = Terms::default();
    modulo.bank.signature = terms.signature.clone();
    for symbol in roots {
        match laws(terms, relation, symbol)? {
            Some(true) => _ = modulo.add_theory(Arc::new(Multiset { symbol, unit: None, idempotent: false })),
            Some(false) => _ = modulo.add_theory(Arc::new(Commutative(symbol))),
            None => {}
        }
    }
    let theories = Vec::from_iter(modulo.theories().map(|id| modulo.describe(id)));
    if theories.is_empty() {
        return Ok(None);
    }
    modulo.budget = terms.budget.clone();
    let verdict =
        copies(terms, &mut modulo, &relation.rules).and_then(|rules| is_confluent(&mut modulo, &rules, space));
    terms.budget = modulo.budget;
    let titled = |lines| {
        [vec![format!("the rules make every step of {}, and modulo that,", theories.join(" and "))], lines].concat()
    };
    Ok(match verdict? {
        Verdict::Yes(lines) => Some(Verdict::Yes(titled(lines))),
        Verdict::No(lines) => Some(Verdict::No(titled(lines))),
        Verdict::Unknown(_) => None,
    })
}
