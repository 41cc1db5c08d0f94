//! A precedence of the user's, which picks the term that stands for each class.

use eqkit_term::{Map, Sort, Stop, Symbol, Term};
use eqkit_theory::{Ground, Terms};

use crate::Solver;

/// How a precedence ranks the members of a class.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ranks {
    /// As in a path order: a symbol is above all terms of smaller symbols.
    ByPaths,
    /// As in a Knuth-Bendix order: the lighter term is the smaller, and the precedence breaks a tie.
    ByWeights,
}

/// A total order on the symbols of a problem.
#[derive(Clone)]
pub struct Precedence {
    places: Map<Symbol, usize>,
    pub(super) ranks: Ranks,
}

impl Precedence {
    /// With these symbols from the least to the greatest. All others are above them.
    pub fn new(ascending: Vec<Symbol>, ranks: Ranks) -> Self {
        Self { places: ascending.into_iter().zip(1..).collect(), ranks }
    }

    /// It is at least 1, which leaves 0 for the terms that must be the least of their classes.
    pub(super) fn place(&self, symbol: Symbol) -> usize {
        self.places.get(&symbol).copied().unwrap_or(usize::MAX)
    }
}

impl Solver {
    /// Makes the [`system`](Self::system) and the canonical forms prefer small terms. It must come before the
    /// assumptions, whose terms are the `roots`.
    ///
    /// An engine that solves for a name, or has an order on its atoms, keeps the older ones. So the subterms that
    /// need names get them here, from the least to the greatest.
    pub fn prefer(&mut self, terms: &mut Terms, roots: &[Term], precedence: Precedence) -> Result<(), Stop> {
        let mut subterms = terms.subterms(roots.iter().copied(), |_| true);
        let mut greatest_symbols = Map::<Term, usize>::default();
        // The engines of rings order their atoms as they hear of them.
        let mut rings = Map::<Sort, usize>::default();
        for &term in &subterms {
            let engine = self.engine_of(terms, term);
            let root = terms.head(term).filter(|_| engine.is_none()).map_or(0, |root| precedence.place(root));
            let greatest =
                terms.arguments(term).iter().map(|argument| greatest_symbols[argument]).fold(root, usize::max);
            greatest_symbols.insert(term, greatest);
            let ground = terms.theory_of(term).map(|theory| terms.theory(theory).ground());
            if let (Some(engine), Some(Ground::Arithmetic(_) | Ground::Boolean(_))) = (engine, ground) {
                rings.insert(terms.sort(term), engine);
            }
        }
        subterms.retain(|&term| self.engine_of(terms, term).is_none_or(|engine| !self.absorbs(terms, engine, term)));
        subterms.retain(|&term| terms.head(term).is_some());
        subterms.sort_by_key(|term| (greatest_symbols[term], terms.size(*term)));

        self.classes.keeps_older_names = true;
        for term in subterms {
            let node = self.name(terms, term)?;
            if let Some(&engine) = rings.get(&terms.sort(term)) {
                self.enrol(terms, engine, node)?;
            }
        }
        self.precedence = Some(precedence);
        Ok(())
    }
}
