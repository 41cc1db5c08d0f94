//! The terms of a running evaluation, which are interned only when they leave it.
//!
//! The words are the constants, then the nursery, then the old nodes. A node is its header and its
//! arguments. Those never change, so an old node cannot point into the nursery.

use std::ops::Range;

use eqkit_term::{Builtin, Stop, Symbol, Term, View, index};
use eqkit_theory::Terms;
use smallvec::SmallVec;

use super::table::Table;
use crate::code::{BAG, BAG_WORDS, NUMBER, NUMBER_WORDS, OPAQUE, Program, header};
use crate::multiset::{Bag, Bags, Tree};

/// The address of a node, or a term of the bank under [`DRAFT`].
pub(super) type Value = u32;

pub(super) const DRAFT: u32 = 1 << 30;
/// Marks a return address on the stack, and a node that the collector has moved.
pub(super) const LINK: u32 = 1 << 31;

/// The words of a bag that hold its tree, and whether it is a draft.
pub(super) const BAG_TREE: usize = 2;
const BAG_IS_DRAFT: usize = 6;

/// The nursery starts small, for short queries, and grows to what the cache holds.
pub(super) const NURSERY: Range<usize> = 1 << 10..1 << 17;

pub(super) fn draft(term: Term) -> Value {
    DRAFT | term.to_word()
}

pub(super) struct Heap<'a> {
    program: &'a Program,
    pub bags: Bags<'a>,
    pub words: Vec<u32>,
    /// What a collection was copying from when it was stopped.
    pub from_space: Vec<u32>,
    /// The next free word of the nursery.
    pub top: usize,
    /// A collection is due past this word, which leaves room for what is allocated until then.
    pub limit: usize,
    pub nursery: Range<usize>,
    /// A major collection is due at this length.
    pub capacity: usize,
    /// By header.
    symbols: Vec<Option<Symbol>>,
    pub arities: Vec<u32>,
    /// By address, the term of each node that was interned.
    pub interned: Table,
    /// By term, an old node for it.
    pub imported: Table,
    /// By term, whether it is known to be normal.
    pub normal: Vec<bool>,
}

fn number(model: Term, word: i64) -> [u32; NUMBER_WORDS] {
    [NUMBER, model.to_word(), word as u32, (word >> 32) as u32]
}

/// The term as a machine word, if it is a number that fits one.
pub(super) fn as_word(terms: &Terms, term: Term) -> Option<i64> {
    let View::Number(value) = terms.view(term) else { return None };
    terms.arithmetic(terms.sort(term)).and(value.to_i64())
}

impl<'a> Heap<'a> {
    pub fn new(terms: &Terms, program: &'a Program) -> Self {
        let symbols: Vec<_> = [None; BAG as usize + 1].into_iter().chain(terms.signature.symbols().map(Some)).collect();
        let arities: Vec<_> =
            symbols.iter().map(|f| f.map_or(0, |f| index(terms.signature.symbol(f).arguments.len()))).collect();
        let slack = program.allocation.max(1 + arities.iter().max().map_or(0, |&arity| arity as usize));
        let (top, limit) = (symbols.len(), symbols.len() + NURSERY.start);
        let mut words: Vec<u32> = (0..index(top)).collect();
        words.resize(limit + slack, 0);
        let (from_space, interned, imported, normal) = Default::default();
        let (bags, nursery) = (Bags::new(&program.lookups), top..words.len());
        Self {
            program,
            bags,
            nursery,
            words,
            from_space,
            top,
            limit,
            capacity: 0,
            symbols,
            arities,
            interned,
            imported,
            normal,
        }
    }

    /// What it takes to hold the heap and to copy it; `usize::MAX` when addresses are running out.
    pub fn bytes(&self) -> usize {
        if self.words.len().max(self.normal.len()) > DRAFT as usize / 2 {
            return usize::MAX / 2;
        }
        4 * (2 * self.words.len() + self.interned.end() + self.imported.end()) + self.bags.bytes()
    }

    pub fn is_normal(&self, term: Term) -> bool {
        self.normal.get(term.to_word() as usize).is_some_and(|&normal| normal)
    }

    pub fn set_normal(&mut self, term: Term) {
        let position = term.to_word() as usize;
        if self.normal.len() <= position {
            self.normal.resize(position + 64, false);
        }
        self.normal[position] = true;
    }

    /// The term in a node of a variable or a theory.
    #[inline]
    pub fn opaque(&self, value: Value) -> Option<Term> {
        (self.words[value as usize] == OPAQUE).then(|| Term::from_word(self.words[value as usize + 1]))
    }

    /// Whether a node is this ground term.
    pub fn is(&mut self, terms: &mut Terms, value: Value, term: Term) -> Result<bool, Stop> {
        if let Some(symbol) = terms.free_head(term) {
            return Ok(self.words[value as usize] == header(symbol) && self.export(terms, value)? == term);
        }
        if let Some((_, bag)) = self.bag(value) {
            return Ok(bag.distinct as usize == terms.arguments(term).len() && self.export(terms, value)? == term);
        }
        Ok(self.word(value).map_or(self.opaque(value) == Some(term), |word| as_word(terms, term) == Some(word)))
    }

    /// The symbol and the elements of a value, if it is the node of a bag.
    #[inline]
    pub fn bag(&self, value: Value) -> Option<(Symbol, Bag)> {
        let &[BAG, symbol, tree, distinct, low, high] = self.words.get(value as usize..)?.first_chunk()? else {
            return None;
        };
        let total = u64::from(high) << 32 | u64::from(low);
        Some((self.symbols[symbol as usize]?, Bag { tree: Tree(tree), distinct, total }))
    }

    /// The symbol of a bag that is a draft.
    pub fn draft_bag(&self, value: Value) -> Option<Symbol> {
        self.bag(value).map(|found| found.0).filter(|_| self.words[value as usize + BAG_IS_DRAFT] != 0)
    }

    /// Marks a node as normal, if it is a bag.
    pub fn settle_bag(&mut self, value: Value) {
        if self.words[value as usize] == BAG {
            self.words[value as usize + BAG_IS_DRAFT] = 0;
        }
    }

    /// The draft of a sum of normal elements.
    pub fn build_bag(&mut self, terms: &mut Terms, symbol: Symbol, bag: Bag) -> Result<Value, Stop> {
        if bag.total < 2 {
            return self.export_bag(terms, symbol, bag).map(draft);
        }
        let node = [BAG, header(symbol), bag.tree.0, bag.distinct, bag.total as u32, (bag.total >> 32) as u32, 1];
        self.words[self.top..][..BAG_WORDS].copy_from_slice(&node);
        self.top += BAG_WORDS;
        Ok(index(self.top - BAG_WORDS))
    }

    fn export_bag(&self, terms: &mut Terms, symbol: Symbol, bag: Bag) -> Result<Term, Stop> {
        self.bags.export(terms, self.program.multiset(symbol).expect("a bag has a theory"), bag)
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
        self.imported.get(term.to_word()).map_or_else(|| self.import_new(terms, term), Ok)
    }

    fn import_new(&mut self, terms: &mut Terms, root: Term) -> Result<Value, Stop> {
        let mut open = vec![root];
        while let Some(&term) = open.last() {
            terms.tick(1)?;
            let symbol = terms.free_head(term).filter(|_| terms.builtin(term) != Some(Builtin::If));
            let arguments = if symbol.is_some() { terms.arguments(term) } else { &[] };
            let waiting = open.len();
            open.extend(arguments.iter().filter(|argument| self.imported.get(argument.to_word()).is_none()));
            if open.len() > waiting || open.pop().is_some_and(|term| self.imported.get(term.to_word()).is_some()) {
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
                    self.words.extend(arguments.iter().filter_map(|argument| self.imported.get(argument.to_word())));
                }
            }
            self.imported.set(term.to_word(), address);
            self.interned.set(address, term.to_word());
        }
        Ok(self.imported.get(root.to_word()).expect("the root is imported last"))
    }

    /// The term of a value.
    pub fn export(&mut self, terms: &mut Terms, root: Value) -> Result<Term, Stop> {
        if root & DRAFT != 0 {
            return Ok(Term::from_word(root & !DRAFT));
        }
        let term = match self.interned.get(root) {
            Some(word) => Term::from_word(word),
            None => self.intern(terms, root)?,
        };
        if self.draft_bag(root).is_none() {
            self.set_normal(term);
        }
        Ok(term)
    }

    fn intern(&mut self, terms: &mut Terms, root: Value) -> Result<Term, Stop> {
        let (mut open, mut arguments) = (SmallVec::<[Value; 8]>::new(), SmallVec::<[Term; 8]>::new());
        let mut value = root;
        loop {
            // Each open node has the terms of its first fields in `arguments`, from the place before it on.
            open.push(index(arguments.len()));
            open.push(value);
            value = loop {
                let (start, node) = (open[open.len() - 2] as usize, open[open.len() - 1]);
                if let Some(&field) = self.fields(node).get(arguments.len() - start) {
                    let Some(word) = self.interned.get(field) else { break field };
                    arguments.push(Term::from_word(word));
                    continue;
                }
                let term = self.term_of(terms, node, &arguments[start..])?;
                self.interned.set(node, term.to_word());
                open.truncate(open.len() - 2);
                if open.is_empty() {
                    return Ok(term);
                }
                self.set_normal(term);
                arguments.truncate(start);
            };
        }
    }

    #[inline]
    fn term_of(&self, terms: &mut Terms, node: Value, arguments: &[Term]) -> Result<Term, Stop> {
        if let Some(symbol) = self.symbols[self.words[node as usize] as usize] {
            return terms.apply(symbol, arguments);
        }
        if let Some((symbol, bag)) = self.bag(node) {
            return self.export_bag(terms, symbol, bag);
        }
        let held = Term::from_word(self.words[node as usize + 1]);
        let sort = terms.sort(held);
        Ok(self.word(node).map_or(held, |word| terms.bank.number(word.into(), sort)))
    }

    /// Whether two nodes are the same term.
    pub fn equal(&mut self, terms: &mut Terms, left: Value, right: Value) -> Result<bool, Stop> {
        let mut pairs = SmallVec::<[(Value, Value); 16]>::new();
        pairs.push((left, right));
        for _ in 0..self.words.len() {
            let Some((a, b)) = pairs.pop() else { return Ok(true) };
            if self.words[a as usize].max(self.words[b as usize]) == BAG {
                let sizes = [a, b].map(|value| match self.bag(value) {
                    Some((_, bag)) => bag.distinct as usize,
                    None => self.opaque(value).map_or(0, |term| terms.arguments(term).len()),
                });
                if sizes[0] != sizes[1] || self.export(terms, a)? != self.export(terms, b)? {
                    return Ok(false);
                }
            } else if self.words[a as usize] != self.words[b as usize]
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

    pub(super) fn size(&self, header: u32) -> usize {
        match header {
            NUMBER => NUMBER_WORDS,
            BAG => BAG_WORDS,
            _ => 1 + (self.arities[header as usize] as usize).max(1),
        }
    }
}
