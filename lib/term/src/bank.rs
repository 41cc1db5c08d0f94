//! The hash-consed term bank, in the manner of ATerms.
//!
//! Invariants: each node is stored once, so equality is a comparison of ids; and a node is younger
//! than its arguments, so the bank can be cut back to any earlier [`Mark`].

use std::hash::BuildHasher;

use eqkit_arith::Rational;
use hashbrown::HashTable;
use smallvec::SmallVec;

use crate::budget::LARGE_TABLE;
use crate::{Budget, Set, Signature, Sort, Stop, Symbol, VariableName, free_aside, index};

/// A term of a [`Bank`]. The order is that of creation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(u32);

impl Term {
    /// The id as a word, for compact storage.
    pub fn to_word(self) -> u32 {
        self.0
    }

    /// The inverse of [`to_word`](Self::to_word).
    pub fn from_word(word: u32) -> Self {
        Self(word)
    }
}

/// The root of a term.
#[derive(Clone, Copy, Debug)]
pub enum View<'a> {
    /// A variable that the user named.
    Variable(VariableName),
    /// The variable `_n`.
    Fresh(u32),
    /// A number.
    Number(&'a Rational),
    /// A symbol with arguments in order.
    Apply(Symbol, &'a [Term]),
    /// A commutative symbol with distinct arguments by increasing id, and their multiplicities.
    Bag(Symbol, &'a [Term], &'a [u32]),
    /// A linear combination of distinct arguments by increasing id, and their coefficients.
    Sum(Symbol, &'a [Term], &'a [Rational]),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Variable,
    Fresh,
    Number,
    Apply,
    Bag,
    Sum,
}

#[derive(Clone, Copy)]
struct Node {
    /// The symbol, the variable's name or number, or the sort of a number.
    head: u32,
    /// Where the multiplicities, coefficients or the number start; the sort of a variable.
    extra: u32,
    start: u32,
    arity: u32,
    hash: u32,
    size: u32,
    kind: Kind,
    ground: bool,
    /// Whether there is a bag or a sum strictly below.
    nests_unordered: bool,
}

/// A size of a [`Bank`] to return to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mark {
    nodes: u32,
    arguments: u32,
    counts: u32,
    numbers: u32,
}

impl Mark {
    /// Whether `term` was made before this mark.
    pub fn contains(self, term: Term) -> bool {
        term.0 < self.nodes
    }

    /// The oldest term that is not before this mark.
    pub fn next_term(self) -> Term {
        Term(self.nodes)
    }

    /// How many terms were made between `earlier` and this mark.
    pub(crate) fn terms_since(self, earlier: Self) -> usize {
        self.nodes.saturating_sub(earlier.nodes) as usize
    }
}

/// All terms over one signature, with maximal sharing.
///
/// The constructors store what they are given. Theories put it in canonical form first.
#[derive(Clone, Default)]
pub struct Bank {
    /// The signature of the terms.
    pub signature: Signature,
    /// What is older than this survives every [`truncate`](Self::truncate).
    pub floor: Mark,
    nodes: Vec<Node>,
    arguments: Vec<Term>,
    counts: Vec<u32>,
    numbers: Vec<Rational>,
    /// What the big ones among `numbers` own.
    digit_bytes: usize,
    table: HashTable<Term>,
}

#[inline]
fn mix(hash: u64, word: u64) -> u64 {
    (hash.rotate_left(23) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

/// The table takes its bucket from the low bits and its tag from the high ones.
#[inline]
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

/// Moves the items to a block of their size, and returns the old block.
fn refit<T>(items: &mut Vec<T>) -> Vec<T> {
    let mut old = std::mem::replace(items, Vec::with_capacity(items.len()));
    items.append(&mut old);
    old
}

impl Bank {
    /// A named variable.
    pub fn variable(&mut self, name: VariableName, sort: Sort) -> Term {
        self.intern(Kind::Variable, name.0, sort.0, &[], &[], &[])
    }

    /// The variable `_number`.
    pub fn fresh(&mut self, number: u32, sort: Sort) -> Term {
        self.intern(Kind::Fresh, number, sort.0, &[], &[], &[])
    }

    /// A number.
    pub fn number(&mut self, value: Rational, sort: Sort) -> Term {
        self.intern(Kind::Number, sort.0, 0, &[], &[], &[value])
    }

    /// A symbol with arguments in order.
    pub fn apply(&mut self, symbol: Symbol, arguments: &[Term]) -> Term {
        self.intern(Kind::Apply, symbol.0, 0, arguments, &[], &[])
    }

    /// A commutative symbol with arguments by strictly increasing id.
    pub fn bag(&mut self, symbol: Symbol, arguments: &[Term], counts: &[u32]) -> Term {
        debug_assert!(arguments.is_sorted_by(|a, b| a < b) && arguments.len() == counts.len());
        self.intern(Kind::Bag, symbol.0, 0, arguments, counts, &[])
    }

    /// A linear combination of arguments by strictly increasing id.
    pub fn sum(&mut self, symbol: Symbol, arguments: &[Term], coefficients: &[Rational]) -> Term {
        debug_assert!(arguments.is_sorted_by(|a, b| a < b) && arguments.len() == coefficients.len());
        self.intern(Kind::Sum, symbol.0, 0, arguments, &[], coefficients)
    }

    #[inline(always)]
    fn intern(
        &mut self,
        kind: Kind,
        head: u32,
        sort: u32,
        args: &[Term],
        counts: &[u32],
        numbers: &[Rational],
    ) -> Term {
        // The arguments' hashes make this a fingerprint of the whole term; their ids keep a long
        // chain of one symbol from running into a cycle of hashes.
        let mut hash = mix(mix(kind as u64 + 1, head.into()), sort.into());
        for argument in args {
            hash = mix(hash, u64::from(self.node(*argument).hash) << 32 | u64::from(argument.0));
        }
        hash = counts.iter().fold(hash, |hash, &count| mix(hash, count.into()));
        hash = numbers.iter().fold(hash, |hash, n| mix(hash, foldhash::fast::FixedState::default().hash_one(n)));
        let hash = (mix(hash, hash >> 29) >> 32) as u32;
        let known = self.table.find(spread(hash), |&term| {
            let node = self.node(term);
            let extra = node.extra as usize;
            (node.hash, node.head, node.kind) == (hash, head, kind)
                && self.arguments(term).iter().eq(args)
                && match kind {
                    Kind::Variable | Kind::Fresh => node.extra == sort,
                    Kind::Apply => true,
                    Kind::Bag => self.counts[extra..][..counts.len()].iter().eq(counts),
                    Kind::Number | Kind::Sum => self.numbers[extra..][..numbers.len()] == *numbers,
                }
        });
        if let Some(&term) = known {
            return term;
        }
        let extra = match kind {
            Kind::Bag => index(self.counts.len()),
            Kind::Number | Kind::Sum => index(self.numbers.len()),
            _ => sort,
        };
        let (start, arity) = (index(self.arguments.len()), index(args.len()));
        let ground = !matches!(kind, Kind::Variable | Kind::Fresh);
        let mut node = Node { head, extra, start, arity, hash, size: 1, kind, ground, nests_unordered: false };
        // A bag counts as the binary tree that it stands for, so sizes add up under flattening.
        if kind == Kind::Bag {
            node.size = counts.iter().fold(0u32, |total, &count| total.saturating_add(count)).saturating_sub(1);
        }
        let repeats_summands = kind == Kind::Sum && self.signature.symbol(Symbol(head)).inverse.is_some();
        for (position, &argument) in args.iter().enumerate() {
            let below = self.node(argument);
            let mut copies = counts.get(position).copied().unwrap_or(1);
            if repeats_summands {
                copies = numbers[position].abs().to_i64().and_then(|n| n.try_into().ok()).unwrap_or(u32::MAX);
            }
            node.size = node.size.saturating_add(below.size.saturating_mul(copies));
            node.ground &= below.ground;
            node.nests_unordered |= below.nests_unordered || matches!(below.kind, Kind::Bag | Kind::Sum);
        }
        self.arguments.extend_from_slice(args);
        self.counts.extend_from_slice(counts);
        self.numbers.extend_from_slice(numbers);
        self.digit_bytes += numbers.iter().map(Rational::heap_bytes).sum::<usize>();
        let term = Term(index(self.nodes.len()));
        if self.table.len() == self.table.capacity() {
            self.table = HashTable::with_capacity(2 * self.nodes.len());
            self.fill_table();
        }
        self.nodes.push(node);
        self.table.insert_unique(spread(hash), term, |other| spread(self.nodes[other.0 as usize].hash));
        term
    }

    /// Grows a large table shortly before it is full, in a way that can be stopped.
    pub fn make_room(&mut self, budget: &Budget) -> Result<(), Stop> {
        let count = self.nodes.len();
        if count < LARGE_TABLE || self.table.capacity() - count > count / 32 {
            return Ok(());
        }
        let mut larger = HashTable::with_capacity(count + count / 2);
        let hash = |term: &Term| spread(self.nodes[term.0 as usize].hash);
        for (round, term) in self.terms().enumerate() {
            budget.pace(round)?;
            larger.insert_unique(hash(&term), term, hash);
        }
        self.table = larger;
        Ok(())
    }

    /// Enters all nodes into an empty table. In their own order that is much quicker than the table's rehashing.
    #[cold]
    fn fill_table(&mut self) {
        let hash = |term: &Term| spread(self.nodes[term.0 as usize].hash);
        for term in self.terms() {
            self.table.insert_unique(hash(&term), term, hash);
        }
    }

    #[inline]
    fn node(&self, term: Term) -> &Node {
        &self.nodes[term.0 as usize]
    }

    /// The root of a term.
    #[inline(always)]
    pub fn view(&self, term: Term) -> View<'_> {
        let node = self.node(term);
        let (symbol, weights) = (Symbol(node.head), node.extra as usize..node.extra as usize + node.arity as usize);
        match node.kind {
            Kind::Variable => View::Variable(VariableName(node.head)),
            Kind::Fresh => View::Fresh(node.head),
            Kind::Number => View::Number(&self.numbers[node.extra as usize]),
            Kind::Apply => View::Apply(symbol, self.arguments(term)),
            Kind::Bag => View::Bag(symbol, self.arguments(term), &self.counts[weights]),
            Kind::Sum => View::Sum(symbol, self.arguments(term), &self.numbers[weights]),
        }
    }

    /// The root symbol; variables and numbers have none.
    #[inline]
    pub fn head(&self, term: Term) -> Option<Symbol> {
        let node = self.node(term);
        matches!(node.kind, Kind::Apply | Kind::Bag | Kind::Sum).then_some(Symbol(node.head))
    }

    /// The arguments; those of a bag or a sum come once each.
    #[inline]
    pub fn arguments(&self, term: Term) -> &[Term] {
        let node = self.node(term);
        &self.arguments[node.start as usize..][..node.arity as usize]
    }

    /// The arguments, each as often as a bag holds it.
    pub fn operands(&self, term: Term) -> SmallVec<[Term; 4]> {
        match self.view(term) {
            View::Bag(_, arguments, counts) => {
                arguments.iter().zip(counts).flat_map(|(&term, &n)| std::iter::repeat_n(term, n as usize)).collect()
            }
            _ => self.arguments(term).into(),
        }
    }

    /// The sort of a term.
    pub fn sort(&self, term: Term) -> Sort {
        let node = self.node(term);
        match node.kind {
            Kind::Variable | Kind::Fresh => Sort(node.extra),
            Kind::Number => Sort(node.head),
            _ => self.signature.symbol(Symbol(node.head)).result,
        }
    }

    /// Whether the term is a variable, named or fresh.
    #[inline]
    pub fn is_variable(&self, term: Term) -> bool {
        matches!(self.node(term).kind, Kind::Variable | Kind::Fresh)
    }

    /// Whether the term has no variables.
    #[inline]
    pub fn is_ground(&self, term: Term) -> bool {
        self.node(term).ground
    }

    /// The number of symbols in the term as a tree, or `u32::MAX` if there are more.
    #[inline]
    pub fn size(&self, term: Term) -> u32 {
        self.node(term).size
    }

    pub(crate) fn nests_unordered(&self, term: Term) -> bool {
        self.node(term).nests_unordered
    }

    /// A hash of the whole term, or `None` if the bank has no such id.
    pub fn fingerprint(&self, term: Term) -> Option<u32> {
        self.nodes.get(term.0 as usize).map(|node| node.hash)
    }

    /// The distinct subterms of `roots`, arguments first, without those that `enter` refuses and
    /// what is only below them.
    pub fn subterms(&self, roots: impl IntoIterator<Item = Term>, mut enter: impl FnMut(Term) -> bool) -> Vec<Term> {
        let mut order = Vec::new();
        let mut seen = Set::with_capacity_and_hasher(28, Default::default());
        let mut stack: SmallVec<[(Term, usize); 16]> = SmallVec::new();
        for root in roots {
            if enter(root) && seen.insert(root) {
                stack.push((root, 0));
            }
            while let Some((term, next)) = stack.last_mut() {
                if let Some(&argument) = self.arguments(*term).get(*next) {
                    *next += 1;
                    if enter(argument) && seen.insert(argument) {
                        stack.push((argument, 0));
                    }
                } else {
                    order.push(*term);
                    stack.pop();
                }
            }
        }
        order
    }

    /// The distinct variables of `roots`, from left to right.
    pub fn variables(&self, roots: impl IntoIterator<Item = Term>) -> Vec<Term> {
        let mut found = self.subterms(roots, |term| !self.is_ground(term));
        found.retain(|&term| self.is_variable(term));
        found
    }

    /// Whether `part` is a subterm of `whole`.
    pub fn occurs(&self, part: Term, whole: Term) -> bool {
        self.subterms([whole], |term| term >= part).contains(&part)
    }

    /// All terms, oldest first.
    pub fn terms(&self) -> impl Iterator<Item = Term> + use<> {
        (0..index(self.nodes.len())).map(Term)
    }

    /// Roughly the memory that the terms take; `usize::MAX` when ids are running out.
    pub fn bytes(&self) -> usize {
        if self.nodes.len().max(self.arguments.len()) > i32::MAX as usize {
            return usize::MAX;
        }
        self.nodes.len() * (size_of::<Node>() + 8)
            + (self.arguments.len() + self.counts.len()) * 4
            + self.numbers.len() * size_of::<Rational>()
            + self.digit_bytes
    }

    /// The present size.
    #[inline]
    pub fn mark(&self) -> Mark {
        Mark {
            nodes: index(self.nodes.len()),
            arguments: index(self.arguments.len()),
            counts: index(self.counts.len()),
            numbers: index(self.numbers.len()),
        }
    }

    /// Forgets every term that was made after `mark` and after the floor.
    pub fn truncate(&mut self, mark: Mark) {
        /// Below this many terms, capacity is kept for the next query.
        const WORTH_RETURNING: usize = 1 << 17;
        let mark = mark.max(self.floor);
        if mark.nodes as usize >= self.nodes.len() {
            return;
        }
        let (kept, dropped, bytes) = (mark.nodes as usize, self.mark().terms_since(mark), self.bytes());
        let rebuild = dropped > kept && dropped * 16 > self.table.capacity();
        if !rebuild {
            for (term, node) in (mark.nodes..).map(Term).zip(self.nodes.iter().skip(kept)) {
                if let Ok(entry) = self.table.find_entry(spread(node.hash), |&other| other == term) {
                    entry.remove();
                }
            }
        }
        self.nodes.truncate(kept);
        self.arguments.truncate(mark.arguments as usize);
        self.counts.truncate(mark.counts as usize);
        self.digit_bytes -= self.numbers.iter().skip(mark.numbers as usize).map(Rational::heap_bytes).sum::<usize>();
        self.numbers.truncate(mark.numbers as usize);
        if rebuild {
            if dropped > WORTH_RETURNING {
                let table = std::mem::replace(&mut self.table, HashTable::with_capacity(kept));
                let Self { nodes, arguments, counts, numbers, .. } = self;
                free_aside(bytes, (table, refit(nodes), refit(arguments), refit(counts), refit(numbers)));
            } else {
                self.table.clear();
            }
            self.fill_table();
        }
    }
}
