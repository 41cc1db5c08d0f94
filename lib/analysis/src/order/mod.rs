//! Reduction orderings that are compatible with C and AC: the recursive path order, which is
//! Rubio's AC-RPO at AC symbols, and the Knuth-Bendix order, in the AC form of Yamada and others.
//!
//! A comparison that needs another one asks for it and is tried again, so nothing recurses.

mod kbo;
mod rpo;
mod search;

use eqkit_term::{Map, Stop, Symbol, Term};
use eqkit_theory::{Shape, Terms};
use smallvec::SmallVec;

pub use self::search::Space;
use crate::multiset::{Operands, cancel};

/// A kind of ordering.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// The recursive path order.
    Path,
    /// The Knuth-Bendix order, in which a variable weighs 1.
    KnuthBendix,
}

/// One ordering. It is total on ground terms, up to C and AC.
#[derive(Clone, Debug)]
pub struct Order {
    /// Its kind.
    family: Family,
    /// The symbols that it knows, from the least to the greatest.
    pub(crate) precedence: Vec<Symbol>,
    /// By symbol.
    weights: Vec<u64>,
    /// By symbol, whether its arguments are compared from right to left.
    is_reversed: Vec<bool>,
    /// By symbol, its place in the precedence.
    ranks: Vec<usize>,
    known: Map<(Term, Term), bool>,
}

enum Wait {
    For(Term, Term),
    Stop(Stop),
}

impl From<Stop> for Wait {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

type Answer = Result<bool, Wait>;

impl Order {
    /// With these symbols from the least to the greatest, each of weight 1.
    pub(crate) fn new(terms: &Terms, family: Family, precedence: Vec<Symbol>) -> Self {
        let count = terms.signature.symbols().len();
        let mut ranks = vec![0; count];
        precedence.iter().enumerate().for_each(|(rank, symbol)| ranks[symbol.index()] = rank);
        Self {
            family,
            precedence,
            weights: vec![1; count],
            is_reversed: vec![false; count],
            ranks,
            known: Map::default(),
        }
    }

    /// Whether the first term is above the second, and so are all their instances.
    pub(crate) fn greater(&mut self, terms: &mut Terms, s: Term, t: Term) -> Result<bool, Stop> {
        if self.known.len() > 1 << 16 {
            self.known.clear();
        }
        let mut open: SmallVec<[_; 16]> = SmallVec::from_slice(&[(s, t)]);
        while let Some(&(s, t)) = open.last() {
            // Each try reads all the arguments again.
            terms.tick(2 + (terms.arguments(s).len() + terms.arguments(t).len()) / 64)?;
            let answer = match self.family {
                _ if let Ok(known) = self.above(terms, s, t) => Ok(known),
                Family::Path => self.by_paths(terms, s, t),
                Family::KnuthBendix => self.by_weights(terms, s, t),
            };
            match answer {
                Ok(answer) if open.len() == 1 => return Ok(*self.known.entry((s, t)).insert(answer).get()),
                Ok(answer) => _ = (self.known.insert((s, t), answer), open.pop()),
                Err(Wait::For(s, t)) => {
                    terms.budget.admit(16 * (self.known.len() + open.len()))?;
                    open.push((s, t));
                }
                Err(Wait::Stop(stop)) => return Err(stop),
            }
        }
        unreachable!("the first pair returns its answer")
    }

    fn above(&self, terms: &Terms, s: Term, t: Term) -> Answer {
        if s == t || terms.is_variable(s) || (terms.is_ground(s) && !terms.is_ground(t)) {
            return Ok(false);
        }
        self.known.get(&(s, t)).copied().ok_or(Wait::For(s, t))
    }

    fn rank(&self, terms: &Terms, term: Term) -> Option<usize> {
        terms.head(term).map(|symbol| self.ranks[symbol.index()])
    }

    /// The multiset extension; `None` if the multisets are equal.
    fn dominates(&self, terms: &Terms, mut first: Operands, mut second: Operands) -> Result<Option<bool>, Wait> {
        cancel(&mut first, &mut second);
        for &t in &second {
            if !any(&first, |s| self.above(terms, s, t))? {
                return Ok(Some(false));
            }
        }
        Ok((!first.is_empty()).then_some(true))
    }

    /// Compares the arguments of two terms with one root that is not AC.
    fn by_arguments(&self, terms: &Terms, root: Symbol, s: Term, t: Term) -> Answer {
        if terms.signature.symbol(root).theory.is_some() {
            return Ok(self.dominates(terms, terms.operands(s), terms.operands(t))? == Some(true));
        }
        let mut different = terms.arguments(s).iter().zip(terms.arguments(t)).filter(|pair| pair.0 != pair.1);
        let first = if self.is_reversed[root.index()] { different.next_back() } else { different.next() };
        first.map_or(Ok(false), |(&a, &b)| self.above(terms, a, b))
    }

    /// The operands of a sum whose roots are above its own, those whose roots are below, and its variables.
    fn parted(&self, terms: &Terms, sum: Term) -> [Operands; 3] {
        let mut parts: [Operands; 3] = Default::default();
        for operand in terms.operands(sum) {
            parts[self.rank(terms, operand).map_or(2, |own| usize::from(Some(own) < self.rank(terms, sum)))]
                .push(operand);
        }
        parts
    }

    /// What it is, for people.
    pub fn describe(&self, terms: &Terms) -> String {
        let names = |is_wanted: &dyn Fn(Symbol) -> bool, text: &dyn Fn(&str, Symbol) -> String| -> Vec<String> {
            let wanted = self.precedence.iter().rev().filter(|&&symbol| is_wanted(symbol));
            wanted.map(|&symbol| text(terms.signature.symbol(symbol).name.spelling(), symbol)).collect()
        };
        let has_sums = self.precedence.iter().any(|&symbol| terms.shape(symbol) == Shape::Multiset);
        let name = [["LPO", "AC-RPO"], ["KBO", "AC-KBO"]][self.family as usize][usize::from(has_sums)];
        let mut text = format!("{name} with {}", names(&|_| true, &|name, _| name.into()).join(" > "));
        if self.family == Family::KnuthBendix {
            text += &format!(
                ", and the weights {}",
                names(&|_| true, &|name, own| format!("{name}: {}", self.weights[own.index()])).join(", ")
            );
        }
        let reversed = names(&|symbol| self.is_reversed[symbol.index()], &|name, _| name.into());
        if reversed.is_empty() { text } else { format!("{text}, from right to left at {}", reversed.join(", ")) }
    }
}

fn any(all: &[Term], mut test: impl FnMut(Term) -> Answer) -> Answer {
    all.iter().map(|&term| test(term)).find(|answer| !matches!(answer, Ok(false))).unwrap_or(Ok(false))
}

/// Counts the work of listing the operands of two sums.
fn check_width(terms: &mut Terms, sums: [Term; 2]) -> Result<(), Stop> {
    let width = |sum| {
        if let eqkit_term::View::Bag(_, _, counts) = terms.view(sum) {
            counts.iter().map(|&n| n as usize).sum()
        } else {
            0
        }
    };
    let total: usize = sums.map(width).iter().sum();
    terms.budget.admit(total.saturating_mul(64))?;
    terms.tick(total)
}
