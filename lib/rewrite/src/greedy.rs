//! A matching plan for the commonest AC and ACU patterns: operands without theories, and at most one
//! variable that takes the rest.
//!
//! Each operand picks one element of the subject, so the search is complete without sharing out
//! subsets. An operand with a known argument finds its candidates in an index of the subject.

use std::ops::Range;

use eqkit_term::{Stop, Substitution, Symbol, Term, View, index};
use eqkit_theory::{Ground, Multiset, Terms};
use smallvec::{SmallVec, smallvec};

/// Larger operands go to the general matcher, which exploits their sharing.
const LARGEST: u32 = 64;
/// A shorter subject is scanned.
const INDEXED: usize = 16;
/// How many indexes are kept.
const KEPT: usize = 8;

#[derive(Clone)]
struct Operand {
    pattern: Term,
    copies: u32,
    /// An argument whose value is known by the time that the operand is matched.
    key: Option<usize>,
}

#[derive(Clone)]
pub(crate) struct Greedy {
    theory: Multiset,
    operands: Vec<Operand>,
    /// The variable for the rest, and whether the rule uses it.
    rest: Option<(Term, bool)>,
}

impl Greedy {
    /// The plan for a pattern of which the variables `bound` are known and `used` are needed.
    pub fn new(terms: &Terms, pattern: Term, bound: &[Term], used: &[Term]) -> Option<Self> {
        let (Ground::Multiset(theory), View::Bag(_, parts, counts)) =
            (terms.theory(terms.theory_of(pattern)?).ground(), terms.view(pattern))
        else {
            return None;
        };
        let (variables, mut open): (Vec<_>, Vec<_>) =
            parts.iter().copied().zip(counts.iter().copied()).partition(|part| terms.is_variable(part.0));
        let inner = terms.subterms(open.iter().map(|part| part.0), |term| !terms.is_ground(term));
        let rest = match variables[..] {
            [] => None,
            [(variable, 1)] if !inner.contains(&variable) && !bound.contains(&variable) => {
                Some((variable, used.contains(&variable)))
            }
            _ => return None,
        };
        if theory.idempotent
            || terms.size(pattern) > LARGEST
            || inner.iter().any(|&term| terms.theory_of(term).is_some())
        {
            return None;
        }
        let (mut known, mut operands) = (bound.to_vec(), Vec::new());
        while !open.is_empty() {
            let key = |part| {
                terms
                    .arguments(part)
                    .iter()
                    .position(|&argument| terms.is_ground(argument) || known.contains(&argument))
            };
            let next = (0..open.len()).min_by_key(|&i| (!terms.is_ground(open[i].0), key(open[i].0).is_none()))?;
            let (pattern, copies) = open.remove(next);
            operands.push(Operand { pattern, copies, key: key(pattern) });
            known.extend(terms.variables([pattern]));
        }
        Some(Self { theory, operands, rest })
    }

    /// The search in a subject, if that is a sum. `bindings` has the variables that are known.
    pub fn start(&self, terms: &Terms, subject: Term, bindings: Substitution) -> Option<Picks> {
        let View::Bag(symbol, _, counts) = terms.view(subject) else { return None };
        let needed: u64 = self.operands.iter().map(|operand| u64::from(operand.copies)).sum();
        let available: u64 = counts.iter().take(needed as usize + 1).map(|&count| u64::from(count)).sum();
        let fits = match self.rest {
            None => available == needed,
            Some(_) => available > needed || (available == needed && self.theory.unit.is_some()),
        };
        (symbol == self.theory.symbol).then_some(Picks { subject, bindings, picks: SmallVec::new(), is_new: fits })
    }
}

/// The elements of a subject with one root, by one of their arguments.
struct Index {
    of: (Term, Symbol, usize),
    entries: Vec<(Term, u32)>,
}

/// The indexes that were used last, the newest first.
#[derive(Default)]
pub(crate) struct Indexes(Vec<Index>);

impl Indexes {
    fn lookup(&mut self, terms: &mut Terms, of: (Term, Symbol, usize), key: Term) -> Result<SmallVec<[u32; 4]>, Stop> {
        let (subject, symbol, argument) = of;
        if let Some(position) = self.0.iter().position(|known| known.of == of) {
            self.0[..=position].rotate_right(1);
        } else {
            terms.tick(terms.arguments(subject).len())?;
            let elements =
                (0..).zip(terms.arguments(subject)).filter(|&(_, &element)| terms.head(element) == Some(symbol));
            let mut entries: Vec<_> =
                elements.map(|(position, &element)| (terms.arguments(element)[argument], position)).collect();
            entries.sort_unstable();
            self.0.truncate(KEPT - 1);
            self.0.insert(0, Index { of, entries });
        }
        let entries = &self.0[0].entries;
        let found = entries[entries.partition_point(|entry| entry.0 < key)..].iter().take_while(|entry| entry.0 == key);
        Ok(found.map(|entry| entry.1).collect())
    }
}

/// The element that one operand has, and the candidates after it.
struct Pick {
    position: u32,
    listed: smallvec::IntoIter<[u32; 4]>,
    scanned: Range<u32>,
    /// How many bindings there were before it.
    bindings: usize,
}

/// A search for the matchers of a [`Greedy`] plan.
pub(crate) struct Picks {
    subject: Term,
    pub bindings: Substitution,
    picks: SmallVec<[Pick; 3]>,
    is_new: bool,
}

impl Picks {
    /// Moves to the next matcher, or returns `false` if there is none.
    pub fn advance(&mut self, plan: &Greedy, terms: &mut Terms, indexes: &mut Indexes) -> Result<bool, Stop> {
        let mut goes_on = std::mem::take(&mut self.is_new);
        loop {
            if goes_on {
                let Some(operand) = plan.operands.get(self.picks.len()) else {
                    return self.bind_rest(plan, terms).map(|()| true);
                };
                let pick = self.candidates(terms, operand, indexes)?;
                self.picks.push(pick);
            }
            let Some(mut pick) = self.picks.pop() else { return Ok(false) };
            terms.tick(1 + pick.scanned.len() / 16)?;
            goes_on = self.next_candidate(plan, terms, &mut pick);
            self.picks.extend(goes_on.then_some(pick));
        }
    }

    fn candidates(&self, terms: &mut Terms, operand: &Operand, indexes: &mut Indexes) -> Result<Pick, Stop> {
        let (elements, pattern) = (terms.arguments(self.subject), operand.pattern);
        let (listed, scanned) = match operand.key.zip(terms.head(pattern)) {
            _ if terms.is_ground(pattern) => (elements.binary_search(&pattern).into_iter().map(index).collect(), 0),
            Some((argument, symbol)) if elements.len() >= INDEXED => {
                let key = terms.arguments(pattern)[argument];
                (indexes.lookup(terms, (self.subject, symbol, argument), self.bindings.get(key).unwrap_or(key))?, 0)
            }
            _ => (SmallVec::new(), index(elements.len())),
        };
        Ok(Pick {
            position: 0,
            listed: listed.into_iter(),
            scanned: 0..scanned,
            bindings: self.bindings.entries().len(),
        })
    }

    fn next_candidate(&mut self, plan: &Greedy, terms: &Terms, pick: &mut Pick) -> bool {
        let (View::Bag(_, elements, counts), operand) = (terms.view(self.subject), &plan.operands[self.picks.len()])
        else {
            return false;
        };
        let head = terms.head(operand.pattern);
        while let Some(position) = pick.listed.next().or_else(|| pick.scanned.next()) {
            let (element, count) = (elements[position as usize], counts[position as usize]);
            if count >= operand.copies
                && terms.head(element) == head
                && count - operand.copies >= self.taken(plan, position)
            {
                self.bindings.truncate(pick.bindings);
                if matches(terms, operand.pattern, element, &mut self.bindings) {
                    pick.position = position;
                    return true;
                }
            }
        }
        false
    }

    fn taken(&self, plan: &Greedy, position: u32) -> u32 {
        self.picks
            .iter()
            .zip(&plan.operands)
            .filter(|(pick, _)| pick.position == position)
            .map(|(_, operand)| operand.copies)
            .sum()
    }

    fn bind_rest(&mut self, plan: &Greedy, terms: &mut Terms) -> Result<(), Stop> {
        let Some((variable, true)) = plan.rest else { return Ok(()) };
        let mut elements = plan.theory.elements(terms, self.subject);
        self.picks
            .iter()
            .zip(&plan.operands)
            .for_each(|(pick, operand)| elements[pick.position as usize].1 -= operand.copies);
        self.bindings.bind(variable, plan.theory.build(terms, &mut elements)?);
        Ok(())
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
