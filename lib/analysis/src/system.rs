//! Rules that change as completion goes on, and normal forms under them.

use std::rc::Rc;

use eqkit_rewrite::Net;
use eqkit_term::{Set, Stop, Term};
use eqkit_theory::Terms;
use smallvec::SmallVec;

use crate::Equation;
use crate::order::Order;
use crate::overlap::Prepared;
use crate::unify::find_matcher;

/// The inputs that something follows from: a bit for each, modulo 64.
pub(crate) type Sources = u64;

#[derive(Clone)]
pub(crate) struct Entry {
    pub rule: Rc<Prepared>,
    pub sources: Sources,
    /// If not, only those instances rewrite that decrease in the ordering.
    pub is_oriented: bool,
    pub is_alive: bool,
    /// The [`symbols`](System::symbols) of its left side.
    pub symbols: u64,
}

#[derive(Clone, Copy)]
struct Memo {
    /// It holds while the system is in this epoch.
    epoch: u32,
    normal: Term,
    sources: Sources,
    /// What it has become first, by the entry if one has rewritten its root.
    next: Option<(Term, Option<u32>)>,
}

#[derive(Clone, Default)]
pub(crate) struct System {
    pub entries: Vec<Entry>,
    /// For the entries that are not oriented.
    pub order: Option<Order>,
    pub steps: u64,
    net: Net<usize>,
    /// How many entries of the net are dead.
    dead: usize,
    epoch: u32,
    /// By term.
    memo: Vec<Memo>,
    symbols: Vec<u64>,
}

impl System {
    pub fn add(
        &mut self,
        terms: &mut Terms,
        rule: Equation,
        sources: Sources,
        is_oriented: bool,
    ) -> Result<usize, Stop> {
        let rule = Rc::new(Prepared::new(terms, rule)?);
        self.net.insert(terms, rule.rule().left, self.entries.len());
        let symbols = self.symbols(terms, rule.rule().left);
        self.entries.push(Entry { rule, sources, is_oriented, is_alive: true, symbols });
        self.epoch += 1;
        Ok(self.entries.len() - 1)
    }

    pub fn remove(&mut self, terms: &Terms, id: usize) {
        (self.entries[id].is_alive, self.dead, self.epoch) = (false, self.dead + 1, self.epoch + 1);
        if self.dead > 16 + self.entries.len() / 8 {
            (self.net, self.dead) = (Net::default(), 0);
            let alive = self.entries.iter().enumerate().filter(|entry| entry.1.is_alive);
            alive.for_each(|(id, entry)| self.net.insert(terms, entry.rule.rule().left, id));
        }
    }

    /// Gives a rule another right side, of the same normal form.
    pub fn compose(&mut self, terms: &mut Terms, id: usize, right: Term, sources: Sources) -> Result<(), Stop> {
        let entry = &mut self.entries[id];
        entry.rule = Rc::new(Prepared::new(terms, Equation { right, ..entry.rule.rule() })?);
        entry.sources |= sources;
        Ok(())
    }

    pub fn alive(&self) -> impl Iterator<Item = (usize, &Entry)> {
        self.entries.iter().enumerate().filter(|entry| entry.1.is_alive)
    }

    /// A bit for each symbol in a term, modulo 64.
    pub fn symbols(&mut self, terms: &Terms, term: Term) -> u64 {
        for word in self.symbols.len() as u32..=term.to_word() {
            let own = Term::from_word(word);
            let root = terms.head(own).map_or(0, |symbol| 1 << (symbol.index() % 64));
            self.symbols.push(
                terms.arguments(own).iter().fold(root, |all, below| all | self.symbols[below.to_word() as usize]),
            );
        }
        self.symbols[term.to_word() as usize]
    }

    /// The result of one entry at the root of a term.
    pub fn apply(&mut self, terms: &mut Terms, id: usize, term: Term) -> Result<Option<Term>, Stop> {
        if self.entries[id].symbols & !self.symbols(terms, term) != 0 {
            return Ok(None);
        }
        let (entry, order) = (&self.entries[id], &mut self.order);
        for rule in &entry.rule.own {
            let reduct = find_matcher(terms, (rule.left, term), |terms, matcher| {
                let reduct = terms.substitute(rule.right, matcher)?;
                let Some(order) = order.as_mut().filter(|_| !entry.is_oriented) else { return Ok(Some(reduct)) };
                Ok(order.greater(terms, term, reduct)?.then_some(reduct))
            })?;
            if reduct.is_some() {
                return Ok(reduct);
            }
        }
        Ok(None)
    }

    /// The live entries whose left side may match a term.
    pub fn candidates(&self, terms: &Terms, term: Term) -> SmallVec<[usize; 8]> {
        let mut found = SmallVec::new();
        self.net.generalizations(terms, term, |id| found.extend(self.entries[id].is_alive.then_some(id)));
        found
    }

    fn step(&mut self, terms: &mut Terms, term: Term) -> Result<Option<(Term, Sources, Option<u32>)>, Stop> {
        let mut candidates = self.candidates(terms, term);
        candidates.sort_unstable_by_key(|&id| (!self.entries[id].is_oriented, id));
        terms.tick(2 + candidates.len() / 4)?;
        for id in candidates {
            if let Some(reduct) = self.apply(terms, id, term)? {
                self.steps += 1;
                return Ok(Some((reduct, self.entries[id].sources, Some(id as u32))));
            }
        }
        Ok(None)
    }

    #[inline]
    fn known(&self, term: Term) -> Option<Memo> {
        self.memo.get(term.to_word() as usize).copied().filter(|memo| memo.epoch == self.epoch + 1)
    }

    /// Innermost. It also returns the sources of the rules that it has used.
    pub fn normalize(&mut self, terms: &mut Terms, root: Term) -> Result<(Term, Sources), Stop> {
        // Each open term, with what it has become once that is known.
        let mut open: SmallVec<[_; 32]> = SmallVec::from_slice(&[(root, None)]);
        while let Some(&(term, next)) = open.last() {
            let (normal, sources) = match next {
                None if self.known(term).is_some() => {
                    open.pop();
                    continue;
                }
                Some((next, sources, _)) => {
                    self.known(next).map(|memo| (memo.normal, memo.sources | sources)).expect("it was on the stack")
                }
                None => {
                    let (height, mut arguments, mut sources) = (open.len(), SmallVec::<[Term; 8]>::new(), 0);
                    for &argument in terms.arguments(term) {
                        let Some(memo) = self.known(argument) else {
                            open.push((argument, None));
                            continue;
                        };
                        arguments.push(memo.normal);
                        sources |= memo.sources;
                    }
                    if open.len() > height {
                        continue;
                    }
                    let rebuilt = terms.rebuild(term, &arguments)?;
                    let next = if rebuilt == term { self.step(terms, term)? } else { Some((rebuilt, sources, None)) };
                    if let Some((reduct, ..)) = next {
                        open[height - 1].1 = next;
                        open.push((reduct, None));
                        continue;
                    }
                    (term, 0)
                }
            };
            let (place, memo) = (
                term.to_word() as usize,
                Memo { epoch: self.epoch + 1, normal, sources, next: next.map(|own| (own.0, own.2)) },
            );
            if self.memo.len() <= place {
                self.memo.resize(place + 256, Memo { epoch: 0, ..memo });
            }
            self.memo[place] = memo;
            open.pop();
        }
        Ok(self.known(root).map(|memo| (memo.normal, memo.sources)).expect("the root was on the stack"))
    }

    /// The entries that have just given a term its normal form.
    pub fn used_for(&self, terms: &Terms, root: Term) -> SmallVec<[usize; 4]> {
        let (mut used, mut seen, mut open) =
            (SmallVec::new(), Set::default(), SmallVec::<[Term; 8]>::from_slice(&[root]));
        while let Some(term) = open.pop() {
            if let Some((next, entry)) = self.known(term).and_then(|memo| memo.next).filter(|_| seen.insert(term)) {
                used.extend(entry.map(|entry| entry as usize));
                open.extend(terms.arguments(term).iter().copied().chain([next]));
            }
        }
        used
    }

    pub fn normalize_both(&mut self, terms: &mut Terms, equation: Equation) -> Result<(Equation, Sources), Stop> {
        let (left, right) = (self.normalize(terms, equation.left)?, self.normalize(terms, equation.right)?);
        Ok((Equation { left: left.0, right: right.0 }, left.1 | right.1))
    }
}
