//! Critical pairs, modulo AC with the extensions of Peterson and Stickel.

use eqkit_rewrite::Positions;
use eqkit_term::{Set, Stop, Substitution, Term};
use eqkit_theory::Terms;
use smallvec::SmallVec;

use crate::Equation;
use crate::equation::APART;
use crate::multiset::cancel;
use crate::unify::each_unifier;
use crate::walk::{tick_walk, with_patience};

/// A rule as it takes part in overlaps.
#[derive(Clone)]
pub(crate) struct Prepared {
    /// The rule, and its extension if it needs one.
    pub own: SmallVec<[Equation; 2]>,
    /// The same with other variables.
    pub apart: SmallVec<[Equation; 2]>,
    pub positions: Positions,
}

impl Prepared {
    pub fn new(terms: &mut Terms, rule: Equation) -> Result<Self, Stop> {
        let mut copy = |base| {
            let renamed = rule.renamed(terms, base)?;
            Ok::<SmallVec<[Equation; 2]>, Stop>(
                [renamed].into_iter().chain(renamed.proper_extension(terms, base)?).collect(),
            )
        };
        let (own, apart) = (copy(1)?, copy(APART)?);
        Ok(Self { positions: Positions::new(terms, own[0].left)?, own, apart })
    }

    pub fn rule(&self) -> Equation {
        self.own[0]
    }
}

/// Two rules, and a unifier under which the inner one applies at a position of the outer one.
pub(crate) struct Overlap<'a> {
    pub outer: Equation,
    pub inner: Equation,
    pub unifier: &'a Substitution,
    pub position: usize,
    positions: &'a Positions,
}

impl Overlap<'_> {
    /// The reduct by the inner rule, and that by the outer one.
    pub fn pair(&self, terms: &mut Terms) -> Result<Equation, Stop> {
        let left = self.positions.replace(terms, self.position, self.inner.right)?;
        Equation { left, right: self.outer.right }.instance(terms, self.unifier)
    }
}

/// Visits the overlaps of `inner` on `outer`; those at the root only with `has_root`.
pub(crate) fn each_overlap(
    terms: &mut Terms,
    (outer, inner): (&Prepared, &Prepared),
    has_root: bool,
    mut visit: impl FnMut(&mut Terms, Overlap<'_>) -> Result<(), Stop>,
) -> Result<(), Stop> {
    let (root, cores) = (terms.head(inner.rule().left), [outer.own[0].left, inner.apart[0].left]);
    tick_walk(terms, [cores[0]])?;
    for (position, subterm) in outer.positions.subterms().skip(usize::from(!has_root)) {
        if terms.head(subterm) != root && root.is_some() {
            continue;
        }
        for (extension, &own) in outer.own.iter().enumerate().take(if position == 0 { 2 } else { 1 }) {
            for &other in &inner.apart {
                let (part, context) = (if position == 0 { own.left } else { subterm }, [own.sides(), other.sides()]);
                each_unifier(terms, (part, other.left), context.as_flattened(), |terms, unifier| {
                    // Two redexes that share no operand can be rewritten in either order.
                    if extension > 0 && other != inner.apart[0] {
                        let [first, second, whole] =
                            [cores[0], cores[1], part].map(|term| terms.substitute(term, unifier));
                        let mut redexes = terms.operands(first?);
                        redexes.extend(terms.operands(second?));
                        cancel(&mut redexes, &mut terms.operands(whole?));
                        if redexes.is_empty() {
                            return Ok(());
                        }
                    }
                    visit(terms, Overlap { outer: own, inner: other, unifier, position, positions: &outer.positions })
                })?;
            }
        }
    }
    Ok(())
}

/// The two reducts of a term on which two rules overlap.
#[derive(Clone, Copy, Debug)]
pub struct CriticalPair {
    /// The term.
    pub peak: Term,
    /// The reduct by the inner rule, and that by the outer one.
    pub reducts: Equation,
    /// The positions of the inner rule and of the outer one.
    pub(crate) rules: [usize; 2],
    /// Whether both apply at the root.
    pub(crate) is_overlay: bool,
}

/// The critical pairs whose reducts differ. An overlay comes once, and not in both orders. On large rules it may
/// give up, with [`Stop::Allowance`].
pub fn critical_pairs(terms: &mut Terms, rules: &[Equation]) -> Result<Vec<CriticalPair>, Stop> {
    with_patience(terms, rules.iter().flat_map(|rule| rule.sides()), |terms| all_pairs(terms, rules))
}

fn all_pairs(terms: &mut Terms, rules: &[Equation]) -> Result<Vec<CriticalPair>, Stop> {
    let prepared: Vec<Prepared> = rules.iter().map(|&rule| Prepared::new(terms, rule)).collect::<Result<_, _>>()?;
    let (mut pairs, mut seen) = (Vec::new(), Set::default());
    for (outer, inner) in (0..rules.len()).flat_map(|outer| (0..rules.len()).map(move |inner| (outer, inner))) {
        terms.tick(1)?;
        each_overlap(terms, (&prepared[outer], &prepared[inner]), inner >= outer, |terms, overlap| {
            let reducts = overlap.pair(terms)?;
            if reducts.left == reducts.right {
                return Ok(());
            }
            let peak = terms.substitute(overlap.outer.left, overlap.unifier)?;
            let (rules, is_overlay) = ([inner, outer], overlap.position == 0);
            let [first, second] = reducts.sides().map(|right| Equation { left: peak, right }.renamed(terms, 0));
            if seen.insert((first?, second?, rules, is_overlay)) {
                pairs.push(CriticalPair { peak, reducts, rules, is_overlay });
            }
            Ok(())
        })?;
    }
    Ok(pairs)
}
