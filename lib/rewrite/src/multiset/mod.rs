//! The AC and ACU sums of a running evaluation. Finding, adding or removing an element is logarithmic.
//!
//! Elements are terms of the bank. A tree lists each by its root and by one argument, and again for
//! every further argument by which some pattern looks it up.

mod forest;
pub(crate) mod greedy;
pub(crate) mod select;

use eqkit_term::{Excess, Map, Renumbering, Stop, Symbol, Term, View, index};
use eqkit_theory::{Elements, Ground, Multiset, Terms};
use smallvec::SmallVec;

pub(crate) use self::forest::Tree;
use self::forest::{Forest, Key};

/// How many sums of the bank keep their trees.
const CONVERTED: usize = 8;

/// The theory of a symbol, if it is AC or ACU.
pub(crate) fn theory_of(terms: &Terms, symbol: Symbol) -> Option<Multiset> {
    match terms.theory(terms.signature.symbol(symbol).theory?).ground() {
        Ground::Multiset(theory) if theory.symbol == symbol && !theory.idempotent => Some(theory),
        _ => None,
    }
}

/// The arguments by which elements are looked up, for each root.
#[derive(Clone, Default)]
pub(crate) struct Lookups(Map<Symbol, SmallVec<[usize; 2]>>);

impl Lookups {
    /// The number of the listing by this argument.
    fn add(&mut self, root: Symbol, argument: usize) -> u32 {
        let arguments = self.0.entry(root).or_default();
        index(arguments.iter().position(|&known| known == argument).unwrap_or_else(|| {
            arguments.push(argument);
            arguments.len() - 1
        }))
    }

    /// The keys of an element, that of listing 0 first.
    #[inline]
    fn keys(&self, terms: &Terms, element: Term) -> impl Iterator<Item = Key> {
        let root = terms.head(element);
        let arguments = root.and_then(|root| self.0.get(&root)).map_or(&[][..], |arguments| arguments);
        (0..arguments.len().max(1)).map(move |listing| {
            let argument = arguments.get(listing).map_or(0, |&position| terms.arguments(element)[position].to_word());
            (section(root, index(listing)), pair(argument, element.to_word()))
        })
    }
}

fn pair(high: u32, low: u32) -> u64 {
    u64::from(high) << 32 | u64::from(low)
}

fn section(root: Option<Symbol>, listing: u32) -> u64 {
    pair(root.map_or(0, |root| index(root.index() + 1)), listing)
}

fn element(key: Key) -> Term {
    Term::from_word(key.1 as u32)
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Bag {
    pub tree: Tree,
    pub distinct: u32,
    /// The sum of the multiplicities.
    pub total: u64,
}

pub(crate) struct Bags<'a> {
    lookups: &'a Lookups,
    forest: Forest,
    /// The newest first.
    converted: Vec<(Term, Bag)>,
}

impl<'a> Bags<'a> {
    pub fn new(lookups: &'a Lookups) -> Self {
        Self { lookups, forest: Forest::default(), converted: Vec::new() }
    }

    pub fn bytes(&self) -> usize {
        self.forest.bytes()
    }

    /// The bag of elements in any order, which may repeat.
    fn build(&mut self, terms: &mut Terms, elements: &[(Term, u32)]) -> Result<Bag, Stop> {
        terms.tick(elements.len())?;
        let mut entries: SmallVec<[(Key, u32); 8]> = SmallVec::with_capacity(elements.len());
        for &(element, count) in elements {
            self.lookups.keys(terms, element).for_each(|key| entries.push((key, count)));
        }
        entries.sort_by_key(|entry| entry.0);
        let mut overflows = false;
        entries.dedup_by(|later, first| {
            if later.0 == first.0 {
                overflows |= first.1.checked_add(later.1).map(|sum| first.1 = sum).is_none();
            }
            later.0 == first.0
        });
        let distinct = index(entries.iter().filter(|entry| entry.0.0 as u32 == 0).count());
        let total = elements.iter().map(|element| u64::from(element.1)).sum();
        if overflows {
            Err(Stop::TooLarge(Excess::Copies))
        } else {
            Ok(Bag { tree: self.forest.build(&entries), distinct, total })
        }
    }

    /// The bag of a term of the bank, if that is a sum of `theory`.
    pub fn convert(&mut self, terms: &mut Terms, theory: Multiset, term: Term) -> Result<Option<Bag>, Stop> {
        if !matches!(terms.view(term), View::Bag(symbol, ..) if symbol == theory.symbol) {
            return Ok(None);
        }
        if let Some(position) = self.converted.iter().position(|known| known.0 == term) {
            self.converted[..=position].rotate_right(1);
        } else {
            let bag = self.build(terms, &theory.elements(terms, term))?;
            self.converted.truncate(CONVERTED - 1);
            self.converted.insert(0, (term, bag));
        }
        Ok(Some(self.converted[0].1))
    }

    pub fn elements(&self, bag: Bag, elements: &mut Elements) {
        elements.reserve(bag.distinct as usize);
        self.forest.visit(bag.tree, &mut |key, count| {
            if key.0 as u32 == 0 {
                elements.push((element(key), count));
            }
        });
    }

    pub fn export(&self, terms: &mut Terms, theory: Multiset, bag: Bag) -> Result<Term, Stop> {
        let mut elements = Elements::new();
        self.elements(bag, &mut elements);
        theory.build(terms, &mut elements)
    }

    /// The bag with more or fewer copies of an element, if the new count can be.
    fn change(&mut self, terms: &Terms, mut bag: Bag, element: Term, copies: i64) -> Option<Bag> {
        let mut keys = self.lookups.keys(terms, element).peekable();
        let old = self.forest.count(bag.tree, *keys.peek()?);
        let new = u32::try_from(i64::from(old) + copies).ok()?;
        keys.for_each(|key| bag.tree = self.forest.set(bag.tree, key, new));
        bag.distinct = bag.distinct + u32::from(new > 0) - u32::from(old > 0);
        bag.total = bag.total + u64::from(new) - u64::from(old);
        Some(bag)
    }

    /// The bag with further elements: one by one if they are few, and else by merging.
    pub fn extend(&mut self, terms: &mut Terms, mut bag: Bag, mut elements: Elements) -> Result<Bag, Stop> {
        if elements.len() * (bag.distinct | 1).ilog2() as usize >= bag.distinct as usize {
            self.elements(bag, &mut elements);
            return self.build(terms, &elements);
        }
        for (element, copies) in elements {
            terms.tick(1)?;
            bag = self.change(terms, bag, element, copies.into()).ok_or(Stop::TooLarge(Excess::Copies))?;
        }
        Ok(bag)
    }

    /// Keeps only these trees, and gives each its new place.
    pub fn collect<'r>(&'r mut self, roots: impl Iterator<Item = &'r mut u32>) {
        self.forest.collect(roots.chain(self.converted.iter_mut().map(|known| &mut known.1.tree.0)).collect());
    }

    /// The terms that the bags refer to.
    pub fn terms(&mut self) -> impl Iterator<Item = Term> {
        self.forest.keys().map(|key| element(*key)).chain(self.converted.iter().map(|known| known.0))
    }

    pub fn renumber(&mut self, renumbering: &Renumbering) {
        let new = |word| renumbering.get(Term::from_word(word)).expect("the terms of bags are kept");
        for (_, key) in self.forest.keys() {
            // An argument of 0 can stand for none, and the oldest term never moves.
            *key = pair(new((*key >> 32) as u32).to_word(), new(*key as u32).to_word());
        }
        self.converted.iter_mut().for_each(|known| known.0 = new(known.0.to_word()));
    }
}
