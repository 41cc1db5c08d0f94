//! Matching plans for AC and ACU patterns that need not share out subsets.
//!
//! Known operands are subtracted, each other operand picks one element, and one variable takes the
//! rest. That is complete for operands without theories. For a further variable it finds a matcher
//! whenever there is one, which is enough if nothing constrains that variable.

use eqkit_term::{Set, Stop, Substitution, Symbol, Term, View};
use eqkit_theory::{Elements, Multiset, Terms};
use smallvec::{SmallVec, smallvec};

use super::forest::Key;
use super::{Bag, Bags, Lookups, element, pair, section, theory_of};

/// Larger operands go to the general matcher, which exploits their sharing.
const LARGEST: u32 = 256;

#[derive(Clone)]
struct Operand {
    pattern: Term,
    copies: u32,
    /// An argument whose value is known by the time that the operand is matched, and its listing.
    lookup: Option<(Term, u32)>,
}

#[derive(Clone)]
pub(crate) struct Greedy {
    known: Vec<(Term, u32)>,
    operands: Vec<Operand>,
    pub rest: Option<Term>,
    /// With fewer elements than this, a variable must take the unit, which no pick does.
    least: u64,
}

/// What a plan may assume of the variables.
pub(crate) struct Context<'a> {
    pub bound: &'a Set<Term>,
    /// Whether any value that matches is as good as another. It gets the variable's multiplicity.
    pub is_unconstrained: &'a dyn Fn(Term, u32) -> bool,
}

fn operands(terms: &Terms, pattern: Term) -> Option<(Multiset, Elements)> {
    let View::Bag(symbol, ..) = terms.view(pattern) else { return None };
    theory_of(terms, symbol).map(|theory| (theory, theory.elements(terms, pattern)))
}

fn total(operands: impl IntoIterator<Item = (Term, u32)>) -> u64 {
    operands.into_iter().map(|operand| u64::from(operand.1)).sum()
}

impl Greedy {
    pub fn new(terms: &Terms, pattern: Term, context: &Context<'_>, lookups: &mut Lookups) -> Option<Self> {
        let (theory, all) = operands(terms, pattern)?;
        let is_known = |&(part, _): &(Term, u32)| terms.is_ground(part) || context.bound.contains(&part);
        let (known, others): (Vec<_>, Vec<_>) = all.iter().copied().partition(is_known);
        let (mut variables, mut open): (Vec<_>, Vec<_>) =
            others.into_iter().partition(|part| terms.is_variable(part.0));
        if total(open.iter().map(|part| (part.0, terms.size(part.0)))) > LARGEST.into() {
            return None;
        }
        let inner = terms.subterms(open.iter().map(|part| part.0), |term| !terms.is_ground(term));
        if inner.iter().any(|&term| terms.theory_of(term).is_some() || variables.iter().any(|part| part.0 == term)) {
            return None;
        }
        let mut rest = None;
        if !variables.is_empty() {
            rest = Some(variables.remove(variables.iter().rposition(|part| part.1 == 1)?).0);
        }
        if !variables.iter().all(|&(variable, copies)| (context.is_unconstrained)(variable, copies)) {
            return None;
        }
        let may_vanish = theory.unit.is_some() && variables.iter().any(|part| part.1 == 1);
        let least = if may_vanish { total(open.iter().chain(&variables).copied()) } else { 0 };
        let (mut settled, mut operands) = (Vec::new(), Vec::new());
        while !open.is_empty() {
            let is_settled = |argument: &Term| {
                terms.is_ground(*argument) || context.bound.contains(argument) || settled.contains(argument)
            };
            let key = |part| terms.arguments(part).iter().position(is_settled);
            let (pattern, copies) = open.remove((0..open.len()).min_by_key(|&i| key(open[i].0).is_none())?);
            let lookup = key(pattern).zip(terms.head(pattern));
            let lookup =
                lookup.map(|(position, root)| (terms.arguments(pattern)[position], lookups.add(root, position)));
            operands.push(Operand { pattern, copies, lookup });
            settled.extend(terms.variables([pattern]));
        }
        operands.extend(variables.into_iter().map(|(pattern, copies)| Operand { pattern, copies, lookup: None }));
        Some(Self { known, operands, rest, least })
    }

    /// The search in a subject, unless that takes the general matcher. `bindings` has the bound variables.
    pub fn start(
        &self,
        terms: &mut Terms,
        bags: &mut Bags<'_>,
        (theory, mut subject): (Multiset, Bag),
        bindings: Substitution,
    ) -> Result<Option<Picks>, Stop> {
        let mut elements = Elements::new();
        for &(part, copies) in &self.known {
            theory.flatten(terms, bindings.get(part).unwrap_or(part), copies, &mut elements)?;
        }
        terms.tick(elements.len())?;
        let mut subtract = |bag, (element, copies): (Term, u32)| bags.change(terms, bag, element, -i64::from(copies));
        let mut is_new = elements.into_iter().try_fold(subject, &mut subtract).map(|left| subject = left).is_some();
        let needed = total(self.operands.iter().map(|operand| (operand.pattern, operand.copies)));
        if is_new && subject.total < self.least {
            return Ok(None);
        }
        is_new &= match self.rest {
            None => subject.total == needed,
            Some(_) => subject.total >= needed + u64::from(theory.unit.is_none()),
        };
        Ok(Some(Picks { subject, bindings, picks: SmallVec::new(), is_new }))
    }
}

/// The element that one operand has, and the candidates after it.
struct Pick {
    element: Term,
    next: Key,
    last: Key,
    /// How many bindings there were before it.
    bindings: usize,
}

/// A search for the matchers of a [`Greedy`] plan.
pub(crate) struct Picks {
    /// Without the known operands.
    pub subject: Bag,
    /// Of all variables but the rest.
    pub bindings: Substitution,
    picks: SmallVec<[Pick; 2]>,
    is_new: bool,
}

impl Picks {
    /// Moves to the next matcher, or returns `false` if there is none.
    pub fn advance(&mut self, plan: &Greedy, terms: &mut Terms, bags: &Bags<'_>) -> Result<bool, Stop> {
        let mut goes_on = std::mem::take(&mut self.is_new);
        loop {
            if goes_on {
                let Some(operand) = plan.operands.get(self.picks.len()) else { return Ok(true) };
                self.picks.push(self.candidates(terms, operand));
            }
            let Some(mut pick) = self.picks.pop() else { return Ok(false) };
            goes_on = self.next_candidate(plan, terms, bags, &mut pick)?;
            self.picks.extend(goes_on.then_some(pick));
        }
    }

    fn candidates(&self, terms: &Terms, operand: &Operand) -> Pick {
        let (next, last) = match (terms.head(operand.pattern), operand.lookup) {
            (None, _) => ((0, 0), (u64::MAX, u64::MAX)),
            (root, None) => ((section(root, 0), 0), (section(root, 0), u64::MAX)),
            (root, Some((argument, listing))) => {
                let (section, value) = (section(root, listing), self.bindings.get(argument).unwrap_or(argument));
                ((section, pair(value.to_word(), 0)), (section, pair(value.to_word(), u32::MAX)))
            }
        };
        Pick { element: operand.pattern, next, last, bindings: self.bindings.entries().len() }
    }

    fn next_candidate(
        &mut self,
        plan: &Greedy,
        terms: &mut Terms,
        bags: &Bags<'_>,
        pick: &mut Pick,
    ) -> Result<bool, Stop> {
        let Operand { pattern, copies, .. } = plan.operands[self.picks.len()];
        while let Some((key, count)) = bags.forest.first_from(self.subject.tree, pick.next, copies)
            && key <= pick.last
        {
            terms.tick(1 + self.picks.len() / 16)?;
            (pick.element, pick.next) = (element(key), (key.0, key.1 + 1));
            self.bindings.truncate(pick.bindings);
            let taken = total(self.taken(plan).filter(|taken| taken.0 == pick.element));
            if u64::from(count - copies) >= taken && matches(terms, pattern, pick.element, &mut self.bindings) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn taken(&self, plan: &Greedy) -> impl Iterator<Item = (Term, u32)> {
        self.picks.iter().zip(&plan.operands).map(|(pick, operand)| (pick.element, operand.copies))
    }

    /// What the present matcher leaves over.
    pub fn rest(&self, plan: &Greedy, terms: &Terms, bags: &mut Bags<'_>) -> Bag {
        self.taken(plan).fold(self.subject, |bag, (element, copies)| {
            bags.change(terms, bag, element, -i64::from(copies)).expect("a pick is in the subject")
        })
    }
}

/// Syntactic matching.
fn matches(terms: &Terms, pattern: Term, subject: Term, bindings: &mut Substitution) -> bool {
    let mut open: SmallVec<[(Term, Term); 8]> = smallvec![(pattern, subject)];
    while let Some((pattern, subject)) = open.pop() {
        match if terms.is_ground(pattern) { Some(pattern) } else { bindings.get(pattern) } {
            Some(value) if value != subject => return false,
            Some(_) => {}
            None if terms.is_variable(pattern) => bindings.bind(pattern, subject),
            None if terms.head(pattern) != terms.head(subject) => return false,
            None => open.extend(terms.arguments(pattern).iter().copied().zip(terms.arguments(subject).iter().copied())),
        }
    }
    true
}

/// What any subject of an AC or ACU pattern must have. It spares the general matcher most failures.
#[derive(Clone)]
pub(crate) struct Sieve {
    pub theory: Multiset,
    /// The root of each rigid operand, with its multiplicity.
    roots: Vec<(Option<Symbol>, u32)>,
    /// The least multiplicity of the other operands.
    copies: Option<u32>,
}

impl Sieve {
    pub fn new(terms: &Terms, pattern: Term) -> Option<Self> {
        let (theory, all) = operands(terms, pattern)?;
        let (rigid, others): (Vec<_>, Vec<_>) = all.into_iter().partition(|part| terms.is_rigid(part.0));
        let roots = rigid.into_iter().map(|(part, copies)| (terms.head(part), copies)).collect();
        Some(Self { theory, roots, copies: others.into_iter().map(|part| part.1).min() })
    }

    pub fn passes(&self, bags: &Bags<'_>, subject: Bag) -> bool {
        let has = |&(root, copies): &(Option<Symbol>, u32)| {
            let found = bags.forest.first_from(subject.tree, (section(root, 0), 0), copies);
            found.is_some_and(|(key, _)| key.0 == section(root, 0))
        };
        // An element that no rigid operand takes is shared out in multiples of `copies`, or more.
        let shared = u64::from(subject.distinct).saturating_sub(self.roots.len() as u64);
        let fits = |copies| shared * u64::from(copies) <= subject.total && bags.forest.most(subject.tree) >= copies;
        (shared == 0 || self.copies.is_some_and(fits)) && self.roots.iter().all(has)
    }
}
