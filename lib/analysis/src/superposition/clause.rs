//! Clauses. An atom `p` is the equation `p = true`.

use eqkit_term::{Builtin, Stop, Substitution, Term};
use eqkit_theory::Terms;

use crate::Equation;
use crate::names::plain_names;
use crate::unify::extend_matcher;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Literal {
    pub holds: bool,
    pub equation: Equation,
}

pub(super) type Clause = Vec<Literal>;

impl Literal {
    pub fn new(left: Term, right: Term, holds: bool) -> Self {
        Self { holds, equation: Equation { left, right } }
    }

    pub fn ways(self) -> [Equation; 2] {
        [self.equation, self.equation.reversed()]
    }
}

pub(super) fn sides(clause: &[Literal]) -> impl Iterator<Item = Term> {
    clause.iter().flat_map(|literal| literal.equation.sides())
}

pub(super) fn size(terms: &Terms, clause: &[Literal]) -> u64 {
    clause.iter().map(|literal| literal.equation.size(terms)).sum()
}

pub(super) fn instance(terms: &mut Terms, clause: &[Literal], substitution: &Substitution) -> Result<Clause, Stop> {
    clause.iter().map(|own| Ok(Literal { equation: own.equation.instance(terms, substitution)?, ..*own })).collect()
}

/// With the fresh variables after `base`, in order.
pub(super) fn renamed(terms: &mut Terms, clause: &[Literal], base: u32) -> Result<Clause, Stop> {
    let renaming = crate::equation::renaming(terms, sides(clause), base);
    instance(terms, clause, &renaming)
}

/// Whether an instance of the first is a part of the second, with as many literals.
pub(super) fn subsumes(terms: &mut Terms, general: &[Literal], special: &[Literal]) -> Result<bool, Stop> {
    // For each literal that is matched, which literal it took in which way, and how many bindings there were before.
    let (mut choices, mut next, mut matcher) = (Vec::<(usize, usize)>::new(), 0, Substitution::default());
    while let Some(own) = general.get(choices.len()).filter(|_| general.len() <= special.len()) {
        terms.tick(1)?;
        let (bound, Some(other)) = (matcher.entries().len(), special.get(next / 2)) else {
            let Some((last, bound)) = choices.pop() else { return Ok(false) };
            matcher.truncate(bound);
            next = last + 1;
            continue;
        };
        let is_free = own.holds == other.holds && choices.iter().all(|choice| choice.0 / 2 != next / 2);
        let mut pairs = own.equation.sides().into_iter().zip(other.ways()[next % 2].sides());
        if is_free && pairs.all(|pair| extend_matcher(terms, pair, &mut matcher) == Some(true)) {
            choices.push((std::mem::take(&mut next), bound));
        } else {
            matcher.truncate(bound);
            next += 1;
        }
    }
    Ok(general.len() <= special.len())
}

pub(super) fn show(terms: &mut Terms, clause: &[Literal]) -> Result<String, Stop> {
    let renaming = plain_names(terms, sides(clause));
    let clause = instance(terms, clause, &renaming)?;
    let text = |own: &Literal| match own.ways().into_iter().find(|way| terms.builtin(way.right) == Some(Builtin::True))
    {
        Some(atom) => format!("{}{}", if own.holds { "" } else { "not " }, terms.display(atom.left)),
        None => format!(
            "{} {} {}",
            terms.display(own.equation.left),
            if own.holds { "=" } else { "!=" },
            terms.display(own.equation.right)
        ),
    };
    Ok(if clause.is_empty() { "false".into() } else { Vec::from_iter(clause.iter().map(text)).join(" or ") })
}
