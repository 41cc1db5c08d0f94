//! Finds orderings by local search. Each move is aimed at one rule that is not yet oriented.

use std::collections::VecDeque;

use eqkit_term::{Map, Set, Stop, Symbol, Term};
use eqkit_theory::Terms;
use fastrand::Rng;

use super::{Family, Order};
use crate::Equation;
use crate::walk::{symbols_in, tick_walk};

/// The orderings that may be tried.
#[derive(Clone, Debug, Default)]
pub struct Space {
    /// The one family, if the user has chosen it. Arguments are then compared from left to right.
    pub family: Option<Family>,
    /// Each first symbol is above the second. They have no cycle.
    pub precedence: Vec<(Symbol, Symbol)>,
}

fn arity(terms: &Terms, symbol: Symbol) -> usize {
    terms.signature.symbol(symbol).arguments.len()
}

impl Space {
    /// An ordering on the symbols of some terms: a random one, or the usual one with unary symbols on top and constants below.
    pub(crate) fn start(
        &self,
        terms: &Terms,
        roots: impl IntoIterator<Item = Term>,
        family: Family,
        mut random: Option<&mut Rng>,
    ) -> Order {
        let mut precedence = symbols_in(terms, roots);
        precedence.extend(self.precedence.iter().flat_map(|pair| [pair.0, pair.1]));
        precedence.sort_by_key(|&symbol| (arity(terms, symbol) == 1, arity(terms, symbol), symbol));
        precedence.dedup();
        let mut order = Order::new(terms, self.family.unwrap_or(family), precedence);
        if let Some(random) = random.as_mut() {
            random.shuffle(&mut order.precedence);
            if random.bool() {
                order.precedence.sort_by_key(|&symbol| arity(terms, symbol) > 0);
            }
            let heaviest = [1, 2, 4, 12][random.usize(..4)];
            for &symbol in &order.precedence {
                order.weights[symbol.index()] = random.u64(u64::from(arity(terms, symbol) < 2)..=heaviest);
                order.is_reversed[symbol.index()] = self.may_reverse(terms, symbol) && random.u8(..3) == 0;
            }
        }
        let unary = order.precedence.iter().rposition(|&symbol| arity(terms, symbol) == 1);
        if let Some(place) =
            unary.filter(|_| order.family == Family::KnuthBendix && random.is_none_or(|random| random.bool()))
        {
            order.precedence[place..].rotate_left(1);
            order.weights[order.precedence[order.precedence.len() - 1].index()] = 0;
        }
        self.repair(terms, &mut order);
        order
    }

    fn may_reverse(&self, terms: &Terms, symbol: Symbol) -> bool {
        self.family.is_none() && arity(terms, symbol) > 1 && terms.signature.symbol(symbol).theory.is_none()
    }

    /// The symbols with those of the user's precedence, from the least to the greatest. Each keeps its place in
    /// `ascending` unless it has to wait for one that is below it.
    pub fn total_precedence(&self, terms: &Terms, mut ascending: Vec<Symbol>) -> Vec<Symbol> {
        let mut seen = Set::from_iter(ascending.iter().copied());
        let named = self.precedence.iter().flat_map(|&(high, low)| [low, high]);
        // Those that were not asked about come first, and so hold up no other.
        ascending.splice(..0, named.filter(|&symbol| seen.insert(symbol)));
        let mut waiting = VecDeque::from(ascending);
        let mut is_placed = vec![false; terms.signature.symbols().len()];
        let mut total = Vec::new();
        while let Some(place) = waiting
            .iter()
            .position(|&symbol| self.precedence.iter().all(|&(high, low)| high != symbol || is_placed[low.index()]))
        {
            is_placed[waiting[place].index()] = true;
            total.extend(waiting.remove(place));
        }
        assert!(waiting.is_empty(), "the precedence has no cycle");
        total
    }

    /// Makes the ordering keep to the user's precedence, and its weights admissible.
    fn repair(&self, terms: &Terms, order: &mut Order) {
        if !self.precedence.is_empty() {
            order.precedence = self.total_precedence(terms, std::mem::take(&mut order.precedence));
            self.align_weights(terms, order);
        }
        for (rank, &symbol) in order.precedence.iter().enumerate() {
            let may_vanish =
                arity(terms, symbol) > 1 || (arity(terms, symbol) == 1 && rank + 1 == order.precedence.len());
            order.ranks[symbol.index()] = rank;
            order.weights[symbol.index()] = order.weights[symbol.index()].max((!may_vanish).into());
        }
        order.known.clear();
    }

    /// Weights must not undo the precedence: with `c > d`, the equation `c = d` is no rule from right to left.
    ///
    /// A user who has asked for this family may count on a unary symbol of weight 0 on top, so only constants count then.
    fn align_weights(&self, terms: &Terms, order: &mut Order) {
        for &high in &order.precedence {
            let is_comparable = |low: Symbol| {
                arity(terms, low) == arity(terms, high) && (self.family.is_none() || arity(terms, high) == 0)
            };
            for &(_, low) in self.precedence.iter().filter(|&&(above, low)| above == high && is_comparable(low)) {
                // A unary symbol that is not on top is about to get a weight of at least 1.
                let least = order.weights[low.index()].max((arity(terms, low) == 1).into());
                order.weights[high.index()] = order.weights[high.index()].max(least);
            }
        }
    }

    fn mutated(&self, terms: &mut Terms, order: &Order, wanted: Equation, random: &mut Rng) -> Result<Order, Stop> {
        terms.tick(8 + order.ranks.len() + order.precedence.len() * self.precedence.len())?;
        tick_walk(terms, wanted.sides())?;
        let Order { family, precedence, weights, is_reversed, ranks, .. } = order;
        let (precedence, weights, is_reversed, ranks) =
            (precedence.clone(), weights.clone(), is_reversed.clone(), ranks.clone());
        let mut order = Order { family: *family, precedence, weights, is_reversed, ranks, known: Map::default() };
        let mut pick = |side| random.choice(symbols_in(terms, [side]));
        let (Some(high), Some(low)) = (pick(wanted.left), pick(wanted.right)) else { return Ok(order) };
        let (above, below) = (order.ranks[high.index()], order.ranks[low.index()]);
        match random.u8(..if order.family == Family::Path { 5 } else { 10 }) {
            0 if self.may_reverse(terms, high) => order.is_reversed[high.index()] ^= true,
            0..3 if above < below => order.precedence[above..=below].rotate_left(1),
            3 if above < below => order.precedence[above..=below].rotate_right(1),
            0..5 => order.precedence[above..].rotate_left(1),
            5..8 => order.weights[high.index()] = (order.weights[high.index()] + random.u64(1..4)).min(1 << 20),
            _ => order.weights[low.index()] /= 2,
        }
        self.repair(terms, &mut order);
        Ok(order)
    }

    /// Moves towards an ordering that orients all the rules, and returns whether it has found one.
    pub(crate) fn climb(
        &self,
        terms: &mut Terms,
        order: &mut Order,
        rules: &[Equation],
        moves: usize,
        random: &mut Rng,
    ) -> Result<bool, Stop> {
        let failures = |terms: &mut Terms, order: &mut Order, most: usize| {
            let mut failed = Vec::new();
            for &rule in rules {
                failed.extend((failed.len() <= most && !order.greater(terms, rule.left, rule.right)?).then_some(rule));
            }
            Ok::<_, Stop>(failed)
        };
        let mut failed = failures(terms, order, usize::MAX)?;
        for _ in 0..moves {
            let Some(&wanted) = random.choice(&failed) else { break };
            let (mut next, most) =
                (self.mutated(terms, order, wanted, random)?, failed.len() + usize::from(random.u8(..16) == 0));
            let others = failures(terms, &mut next, most)?;
            if others.len() <= most {
                (*order, failed) = (next, others);
            }
        }
        Ok(failed.is_empty())
    }

    /// A nearby ordering that orients one more rule as well.
    pub(crate) fn adapt(
        &self,
        terms: &mut Terms,
        order: &Order,
        (wanted, rules): (Equation, &mut [Equation]),
        moves: usize,
        random: &mut Rng,
    ) -> Result<Option<Order>, Stop> {
        let mut last = None;
        'moves: for _ in 0..moves {
            let mut next = self.mutated(terms, last.take().as_ref().unwrap_or(order), wanted, random)?;
            if !next.greater(terms, wanted.left, wanted.right)? {
                last = random.bool().then_some(next);
                continue;
            }
            for place in 0..rules.len() {
                if !next.greater(terms, rules[place].left, rules[place].right)? {
                    // It is likely to stand in the way again.
                    rules[..=place].rotate_right(1);
                    continue 'moves;
                }
            }
            return Ok(Some(next));
        }
        Ok(None)
    }
}
