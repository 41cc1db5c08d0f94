//! The terms of a running evaluation, which are interned only when they leave it.
//!
//! The words are the constants, then the nursery, then the old nodes. A node is its header and its
//! arguments. Nodes never change, so an old one cannot point into the nursery, and a minor
//! collection needs no roots but the stack.

use std::ops::Range;

use eqkit_term::{Stop, Symbol, Term, View, index};
use eqkit_theory::Terms;

use crate::code::{NUMBER, NUMBER_WORDS, OPAQUE, header};

/// The address of a node, or a term of the bank under [`DRAFT`].
pub(super) type Value = u32;

pub(super) const DRAFT: u32 = 1 << 30;
/// Marks a return address on the stack, and a node that the collector has moved.
pub(super) const LINK: u32 = 1 << 31;
const NONE: u32 = u32::MAX;

/// The nursery starts small, for short queries, and grows to what the cache holds.
const NURSERY: Range<usize> = 1 << 10..1 << 17;

pub(super) fn draft(term: Term) -> Value {
    DRAFT | term.to_word()
}

pub(super) struct Heap {
    pub words: Vec<u32>,
    /// The next free word of the nursery.
    pub top: usize,
    /// A collection is due past this word, which leaves room for what is allocated until then.
    pub limit: usize,
    nursery: Range<usize>,
    /// A major collection is due at this length.
    capacity: usize,
    /// By header.
    symbols: Vec<Option<Symbol>>,
    arities: Vec<u32>,
    /// By address, the term of each node that was interned.
    interned: Vec<u32>,
    /// By term, an old node for it.
    imported: Vec<Value>,
    /// By term, whether it is known to be normal.
    normal: Vec<bool>,
}

fn number(model: Term, word: i64) -> [u32; NUMBER_WORDS] {
    [NUMBER, model.to_word(), word as u32, (word >> 32) as u32]
}

/// The term as a machine word, if it is a number that fits one.
fn as_word(terms: &Terms, term: Term) -> Option<i64> {
    let View::Number(value) = terms.view(term) else { return None };
    terms.arithmetic(terms.sort(term)).and(value.to_i64())
}

fn set<T: Copy>(table: &mut Vec<T>, position: u32, value: T, blank: T) {
    if table.len() <= position as usize {
        table.resize(position as usize + 1, blank);
    }
    table[position as usize] = value;
}

fn get(table: &[u32], position: u32) -> Option<u32> {
    table.get(position as usize).copied().filter(|&entry| entry != NONE)
}

impl Heap {
    pub fn new(terms: &Terms, allocation: usize) -> Self {
        let symbols: Vec<_> = [None, None].into_iter().chain(terms.signature.symbols().map(Some)).collect();
        let arities: Vec<_> =
            symbols.iter().map(|f| f.map_or(0, |f| index(terms.signature.symbol(f).arguments.len()))).collect();
        let slack = allocation.max(1 + arities.iter().max().map_or(0, |&arity| arity as usize));
        let (top, limit) = (symbols.len(), symbols.len() + NURSERY.start);
        let mut words: Vec<u32> = (0..index(top)).collect();
        words.resize(limit + slack, 0);
        let (interned, imported, normal) = Default::default();
        Self { nursery: top..words.len(), words, top, limit, capacity: 0, symbols, arities, interned, imported, normal }
    }

    /// What it takes to hold the heap and to copy it; `usize::MAX` when addresses are running out.
    pub fn bytes(&self) -> usize {
        if self.words.len().max(self.normal.len()) > DRAFT as usize / 2 {
            return usize::MAX / 2;
        }
        4 * (2 * self.words.len() + self.interned.len() + self.imported.len())
    }

    pub fn is_normal(&self, term: Term) -> bool {
        self.normal.get(term.to_word() as usize).is_some_and(|&normal| normal)
    }

    pub fn set_normal(&mut self, term: Term) {
        set(&mut self.normal, term.to_word(), true, false);
    }

    /// The term in a node of a variable or a theory.
    #[inline]
    fn opaque(&self, value: Value) -> Option<Term> {
        (self.words[value as usize] == OPAQUE).then(|| Term::from_word(self.words[value as usize + 1]))
    }

    /// Whether a node is this number, or this ground term of a theory.
    pub fn is(&self, terms: &Terms, value: Value, term: Term) -> bool {
        self.word(value).map_or(self.opaque(value) == Some(term), |word| as_word(terms, term) == Some(word))
    }

    /// The number that a value is, if it is a node of a machine word.
    #[inline]
    pub fn word(&self, value: Value) -> Option<i64> {
        let Some(&[NUMBER, _, low, high]) = self.words.get(value as usize..)?.first_chunk() else { return None };
        Some((u64::from(high) << 32 | u64::from(low)).cast_signed())
    }

    /// A number of the sort of `model`.
    pub fn build_number(&mut self, model: Term, word: i64) -> Value {
        self.words[self.top..][..NUMBER_WORDS].copy_from_slice(&number(model, word));
        self.top += NUMBER_WORDS;
        index(self.top - NUMBER_WORDS)
    }

    fn fields(&self, value: Value) -> &[Value] {
        &self.words[value as usize + 1..][..self.arities[self.words[value as usize] as usize] as usize]
    }

    pub fn build(&mut self, symbol: Symbol, arguments: &[Value]) -> Value {
        if arguments.is_empty() {
            return header(symbol);
        }
        let address = self.top;
        self.words[address] = header(symbol);
        self.words[address + 1..][..arguments.len()].copy_from_slice(arguments);
        self.top += 1 + arguments.len();
        index(address)
    }

    /// The node of a normal term.
    #[inline]
    pub fn import(&mut self, terms: &mut Terms, term: Term) -> Result<Value, Stop> {
        get(&self.imported, term.to_word()).map_or_else(|| self.import_new(terms, term), Ok)
    }

    fn import_new(&mut self, terms: &mut Terms, root: Term) -> Result<Value, Stop> {
        let mut open = vec![root];
        while let Some(&term) = open.last() {
            terms.tick(1)?;
            let symbol = terms.head(term).filter(|_| terms.theory_of(term).is_none());
            let arguments = if symbol.is_some() { terms.arguments(term) } else { &[] };
            let waiting = open.len();
            open.extend(arguments.iter().filter(|argument| get(&self.imported, argument.to_word()).is_none()));
            if open.len() > waiting || open.pop().is_some_and(|term| get(&self.imported, term.to_word()).is_some()) {
                continue;
            }
            let mut address = index(self.words.len());
            match symbol {
                None => match as_word(terms, term) {
                    Some(word) => self.words.extend(number(term, word)),
                    None => self.words.extend([OPAQUE, term.to_word()]),
                },
                Some(symbol) if arguments.is_empty() => address = header(symbol),
                Some(symbol) => {
                    self.words.push(header(symbol));
                    self.words.extend(arguments.iter().map(|argument| self.imported[argument.to_word() as usize]));
                }
            }
            set(&mut self.imported, term.to_word(), address, NONE);
            set(&mut self.interned, address, term.to_word(), NONE);
        }
        Ok(self.imported[root.to_word() as usize])
    }

    /// The term of a value.
    pub fn export(&mut self, terms: &mut Terms, root: Value) -> Result<Term, Stop> {
        if root & DRAFT != 0 {
            return Ok(Term::from_word(root & !DRAFT));
        }
        let (mut open, mut arguments) = (Vec::new(), Vec::new());
        open.extend(get(&self.interned, root).is_none().then_some(root));
        while let Some(&value) = open.last() {
            let waiting = open.len();
            open.extend(self.fields(value).iter().filter(|&&field| get(&self.interned, field).is_none()));
            if open.len() > waiting {
                continue;
            }
            open.pop();
            arguments.clear();
            arguments.extend(self.fields(value).iter().map(|&field| Term::from_word(self.interned[field as usize])));
            let term = match self.symbols[self.words[value as usize] as usize] {
                Some(symbol) => terms.apply(symbol, &arguments)?,
                None => {
                    let held = Term::from_word(self.words[value as usize + 1]);
                    let sort = terms.sort(held);
                    self.word(value).map_or(held, |word| terms.bank.number(word.into(), sort))
                }
            };
            set(&mut self.interned, value, term.to_word(), NONE);
            self.set_normal(term);
        }
        let term = Term::from_word(self.interned[root as usize]);
        self.set_normal(term);
        Ok(term)
    }

    /// Whether two nodes are the same term.
    pub fn equal(&mut self, terms: &mut Terms, left: Value, right: Value) -> Result<bool, Stop> {
        let mut pairs = smallvec::SmallVec::<[(Value, Value); 16]>::new();
        pairs.push((left, right));
        for _ in 0..self.words.len() {
            let Some((a, b)) = pairs.pop() else { return Ok(true) };
            if self.words[a as usize] != self.words[b as usize]
                || self.opaque(a) != self.opaque(b)
                || self.word(a) != self.word(b)
            {
                return Ok(false);
            }
            terms.tick(1)?;
            pairs.extend(self.fields(a).iter().zip(self.fields(b)).map(|(&a, &b)| (a, b)).filter(|(a, b)| a != b));
        }
        // More pairs than nodes: there is sharing, which interning exploits.
        Ok(self.export(terms, left)? == self.export(terms, right)?)
    }

    /// Empties the nursery. The first `settled` words of `stack` have no young values.
    pub fn collect(&mut self, stack: &mut [u32], settled: usize, others: [&mut [Value]; 2]) {
        let is_major = self.words.len() >= self.capacity;
        let roots = stack[if is_major { 0 } else { settled }..].iter_mut().chain(others.into_iter().flatten());
        let has_interned = !self.interned.is_empty();
        let (start, old) = (self.nursery.start, self.nursery.end);
        if is_major {
            let room = (4 * (self.limit - start)).min(NURSERY.end);
            self.nursery.end = old - self.limit + start + room;
            self.limit = start + room;
            let mut from = std::mem::replace(&mut self.words, (0..index(start)).collect());
            let from_interned = std::mem::take(&mut self.interned);
            self.words.resize(self.nursery.end, 0);
            self.imported.clear();
            self.copy(roots, |heap, value| {
                let address = value as usize;
                if address < start || value >= DRAFT {
                    return value;
                }
                if from[address] & LINK == 0 {
                    let moved = index(heap.words.len());
                    heap.words.extend_from_slice(&from[address..][..heap.size(from[address])]);
                    from[address] = LINK | moved;
                    if let Some(term) = get(&from_interned, value) {
                        set(&mut heap.interned, moved, term, NONE);
                        set(&mut heap.imported, term, moved, NONE);
                    }
                }
                from[address] & !LINK
            });
            let live = self.words.len() - self.nursery.end + stack.len() + self.normal.len();
            self.capacity = if room < NURSERY.end { 0 } else { self.words.len() + 3 * live + 16 * room };
        } else {
            self.copy(roots, |heap, value| {
                let address = value as usize;
                if !(start..old).contains(&address) {
                    return value;
                }
                if heap.words[address] & LINK == 0 {
                    let moved = index(heap.words.len());
                    for word in address..address + heap.size(heap.words[address]) {
                        heap.words.push(heap.words[word]);
                    }
                    heap.words[address] = LINK | moved;
                    if has_interned && let Some(term) = get(&heap.interned, value) {
                        set(&mut heap.interned, moved, term, NONE);
                    }
                }
                heap.words[address] & !LINK
            });
            self.interned.iter_mut().take(old).skip(start).for_each(|entry| *entry = NONE);
        }
        self.top = start;
    }

    fn size(&self, header: u32) -> usize {
        if header == NUMBER { NUMBER_WORDS } else { 1 + (self.arities[header as usize] as usize).max(1) }
    }

    /// Cheney's scan: moves the roots, and then the arguments of whatever has moved.
    fn copy<'a>(
        &mut self,
        roots: impl Iterator<Item = &'a mut Value>,
        mut forward: impl FnMut(&mut Self, Value) -> Value,
    ) {
        let mut scan = self.words.len();
        for root in roots {
            *root = forward(self, *root);
        }
        while let Some(&header) = self.words.get(scan) {
            for field in scan + 1..=scan + self.arities[header as usize] as usize {
                self.words[field] = forward(self, self.words[field]);
            }
            scan += self.size(header);
        }
    }
}
