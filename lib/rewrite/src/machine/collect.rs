//! Garbage collection: of the nursery, of the old nodes with the trees of bags, and of the bank.

use eqkit_term::{Budget, Mark, Stop, Term, index};

use super::Machine;
use super::heap::{BAG_TREE, DRAFT, Heap, LINK, NURSERY, Value, draft};
use super::table::Table;
use crate::code::{BAG, NUMBER, OPAQUE};

/// How many bytes of garbage the trees and the bank may gather, beyond a multiple of what is in use.
const SPARE_TREES: usize = 1 << 20;
const SPARE_TERMS: usize = 1 << 20;

/// When the stores beside the heap are next collected.
pub(super) struct Thresholds {
    /// Older terms are not this evaluation's.
    start: Mark,
    trees: usize,
    terms: usize,
}

impl Thresholds {
    pub fn new(start: Mark, term_bytes: usize) -> Self {
        Self { start, trees: SPARE_TREES, terms: 2 * term_bytes + SPARE_TERMS }
    }
}

impl Machine<'_> {
    /// Open searches and remembered normal forms hold terms that cannot be renumbered.
    fn has_spare_terms(&self) -> bool {
        self.terms.bytes() > self.thresholds.terms && self.searches.is_empty() && !self.program.features.memo
    }

    #[inline]
    pub(super) fn is_full(&self) -> bool {
        self.heap.top > self.heap.limit || self.heap.bags.bytes() > self.thresholds.trees || self.has_spare_terms()
    }

    /// The first `live` registers are in use.
    pub(super) fn collect(&mut self, live: usize) -> Result<(), Stop> {
        let (has_spare_terms, heap) = (self.has_spare_terms(), &mut self.heap);
        let is_major =
            heap.words.len() >= heap.capacity || heap.bags.bytes() > self.thresholds.trees || has_spare_terms;
        let (depth, settled) = (self.stack.len(), if is_major { 0 } else { self.settled.min(self.stack.len()) });
        self.settled = depth;
        let roots = [&mut self.stack[settled..], &mut self.registers[..live], &mut self.results, &mut self.grounds];
        if !is_major {
            return heap.collect_nursery(roots.into_iter().flatten());
        }
        heap.collect_all(roots.into_iter().flatten(), depth, &self.terms.budget)?;
        let heap_bytes = size_of_val(&heap.words[..]) + size_of_val(&self.stack[..]);
        if heap.bags.bytes() > self.thresholds.trees || has_spare_terms {
            let mut places = heap.old_words(&[BAG], BAG_TREE).into_iter().peekable();
            let in_heap =
                (0..).zip(&mut heap.words).filter_map(|(place, word)| places.next_if_eq(&place).and(Some(word)));
            heap.bags.collect(in_heap.chain(self.searches.iter_mut().filter_map(|search| search.tree())));
            self.thresholds.trees = 3 * heap.bags.bytes() + heap_bytes + SPARE_TREES;
        }
        if has_spare_terms {
            self.collect_terms(live)?;
            self.thresholds.terms = 3 * self.terms.bytes() + heap_bytes + self.heap.bags.bytes() + SPARE_TERMS;
        }
        self.terms.budget.check(0)
    }

    /// It follows a major collection, so that every node and tree is in use.
    fn collect_terms(&mut self, live: usize) -> Result<(), Stop> {
        let heap = &mut self.heap;
        let places = heap.old_words(&[OPAQUE, NUMBER], 1);
        let is_draft = |word: &&mut u32| **word & (LINK | DRAFT) == DRAFT;
        let drafts: Vec<&mut u32> = self.stack.iter_mut().chain(&mut self.registers[..live]).filter(is_draft).collect();
        let words = (drafts.iter().map(|word| **word & !DRAFT))
            .chain(places.iter().map(|&place| heap.words[place]))
            .chain(heap.interned.words());
        let roots = words.map(Term::from_word).chain(self.tasks.iter().map(|task| task.0)).chain(heap.bags.terms());
        let renumbering = self.terms.bank.compact(self.thresholds.start, roots, &self.terms.budget)?;
        let new = |word| renumbering.get(Term::from_word(word)).expect("a root is kept");
        drafts.into_iter().for_each(|word| *word = draft(new(*word & !DRAFT)));
        places.into_iter().for_each(|place| heap.words[place] = new(heap.words[place]).to_word());
        self.tasks.iter_mut().for_each(|task| task.0 = new(task.0.to_word()));
        heap.bags.renumber(&renumbering);
        let imported = std::mem::take(&mut heap.imported);
        heap.interned.update(|address, old| {
            let word = new(old).to_word();
            if imported.get(old) == Some(address) {
                heap.imported.set(word, address);
            }
            word
        });
        let normal = (0..).zip(std::mem::take(&mut heap.normal)).filter(|entry| entry.1);
        normal.filter_map(|(word, _)| renumbering.get(Term::from_word(word))).for_each(|term| heap.set_normal(term));
        Ok(())
    }
}

impl Heap<'_> {
    /// The places of the word at `offset` in the old nodes that have one of these headers.
    fn old_words(&self, headers: &[u32], offset: usize) -> Vec<usize> {
        let (mut places, mut address) = (Vec::new(), self.nursery.end);
        while let Some(&header) = self.words.get(address) {
            places.extend(headers.contains(&header).then_some(address + offset));
            address += self.size(header);
        }
        places
    }

    fn collect_all<'r>(
        &mut self,
        roots: impl Iterator<Item = &'r mut Value>,
        depth: usize,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let start = self.nursery.start;
        let room = (4 * (self.limit - start)).min(NURSERY.end);
        self.nursery.end = self.nursery.end - self.limit + start + room;
        (self.top, self.limit) = (start, start + room);
        let mut from = std::mem::replace(&mut self.words, (0..index(start)).collect());
        let from_interned = std::mem::take(&mut self.interned);
        self.words.resize(self.nursery.end, 0);
        self.imported = Table::default();
        self.copy(
            roots,
            |round| budget.pace(round),
            |heap, value| {
                let address = value as usize;
                if address < start || value >= DRAFT {
                    return value;
                }
                if from[address] & LINK == 0 {
                    let moved = heap.words.len();
                    from[address..][..heap.size(from[address])].iter().for_each(|&word| heap.words.push(word));
                    from[address] = LINK | index(moved);
                    if let Some(term) = from_interned.get(value) {
                        heap.interned.set(index(moved), term);
                        // A bag may be a draft, which an import must not be.
                        if heap.words[moved] != BAG {
                            heap.imported.set(term, index(moved));
                        }
                    }
                }
                from[address] & !LINK
            },
        )
        .inspect_err(|_| self.from_space = from)?;
        let live = self.words.len() - self.nursery.end + depth + self.normal.len();
        self.capacity = if room < NURSERY.end { 0 } else { self.words.len() + 2 * live + 16 * room };
        Ok(())
    }

    /// Old nodes need no look, and neither does the part of the stack that is as old.
    fn collect_nursery<'r>(&mut self, roots: impl Iterator<Item = &'r mut Value>) -> Result<(), Stop> {
        let (nursery, has_interned) = (self.nursery.clone(), self.interned.end() > self.nursery.start);
        self.copy(
            roots,
            |_| Ok(()),
            |heap, value| {
                let address = value as usize;
                if !nursery.contains(&address) {
                    return value;
                }
                if heap.words[address] & LINK == 0 {
                    let moved = index(heap.words.len());
                    for word in address..address + heap.size(heap.words[address]) {
                        heap.words.push(heap.words[word]);
                    }
                    heap.words[address] = LINK | moved;
                    if has_interned && let Some(term) = heap.interned.get(value) {
                        heap.interned.set(moved, term);
                    }
                }
                heap.words[address] & !LINK
            },
        )?;
        self.interned.remove(nursery);
        self.top = self.nursery.start;
        Ok(())
    }

    /// Cheney's scan: moves the roots, and then the arguments of whatever has moved. A stop leaves the heap useless.
    fn copy<'r>(
        &mut self,
        roots: impl Iterator<Item = &'r mut Value>,
        pace: impl Fn(usize) -> Result<(), Stop>,
        mut forward: impl FnMut(&mut Self, Value) -> Value,
    ) -> Result<(), Stop> {
        let (mut scan, mut round) = (self.words.len(), 0);
        roots.enumerate().try_for_each(|(round, root)| pace(round).map(|()| *root = forward(self, *root)))?;
        while let Some(&header) = self.words.get(scan) {
            round += 1;
            pace(round)?;
            for field in scan + 1..scan + 1 + self.arities[header as usize] as usize {
                self.words[field] = forward(self, self.words[field]);
            }
            scan += self.size(header);
        }
        Ok(())
    }
}
