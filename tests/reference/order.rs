//! The path orders and the Knuth-Bendix orders, by their recursive definitions.

use std::collections::BTreeMap;

use super::Tree;
use super::relation::{is_sum, with_argument};

pub struct Order {
    /// The greatest first.
    precedence: Vec<String>,
    /// Empty for a path order.
    weights: BTreeMap<String, usize>,
    reversed: Vec<String>,
}

fn without(all: &[Tree], others: &[Tree]) -> Vec<Tree> {
    let mut all = all.to_vec();
    others.iter().for_each(|other| _ = all.iter().position(|own| own == other).map(|place| all.remove(place)));
    all
}

impl Order {
    /// Reads what `why` says after `complete`.
    pub fn read(text: &str) -> Self {
        let text = text.trim().split_once(" with ").unwrap().1;
        let (text, reversed) = text.split_once(", from right to left at ").unwrap_or((text, ""));
        let (precedence, weights) = text.split_once(", and the weights ").unwrap_or((text, ""));
        let weights = weights
            .split(", ")
            .filter_map(|entry| entry.split_once(": "))
            .map(|(name, weight)| (name.into(), weight.parse().unwrap()));
        let [precedence, reversed] =
            [precedence.split(" > "), reversed.split(", ")].map(|names| names.map(String::from).collect());
        Self { precedence, weights: weights.collect(), reversed }
    }

    fn outranks(&self, s: &Tree, t: &Tree) -> bool {
        let rank = |term: &Tree| self.precedence.iter().position(|name| *name == term.head).unwrap();
        !s.is_variable() && !t.is_variable() && rank(s) < rank(t)
    }

    fn covers(&self, first: &[Tree], second: &[Tree]) -> bool {
        without(second, first).iter().all(|t| without(first, second).iter().any(|s| self.greater(s, t)))
    }

    fn exceeds(&self, first: &[Tree], second: &[Tree]) -> bool {
        self.covers(first, second) && !without(first, second).is_empty()
    }

    fn by_arguments(&self, s: &Tree, t: &Tree) -> bool {
        let mut different = s.arguments.iter().zip(&t.arguments).filter(|pair| pair.0 != pair.1);
        let first = if self.reversed.contains(&s.head) { different.next_back() } else { different.next() };
        if s.head == "com" {
            self.exceeds(&s.arguments, &t.arguments)
        } else {
            first.is_some_and(|(a, b)| self.greater(a, b))
        }
    }

    /// The operands with a greater root, those with a smaller one, and the variables.
    fn parts(&self, sum: &Tree) -> [Vec<Tree>; 3] {
        let class = |own: &Tree| if own.is_variable() { 2 } else { usize::from(self.outranks(sum, own)) };
        [0, 1, 2].map(|wanted| sum.arguments.iter().filter(|own| class(own) == wanted).cloned().collect())
    }

    pub fn greater(&self, s: &Tree, t: &Tree) -> bool {
        if self.weights.is_empty() { self.by_paths(s, t) } else { self.by_weights(s, t) }
    }

    fn by_paths(&self, s: &Tree, t: &Tree) -> bool {
        let (reaches, above) = (|own: &Tree| own == t || self.greater(own, t), |own: &Tree| self.greater(s, own));
        if s.head != t.head || !is_sum(s) {
            let by_root = self.outranks(s, t) || (s.head == t.head && self.by_arguments(s, t));
            return s.arguments.iter().any(reaches) || (by_root && t.arguments.iter().all(above));
        }
        let embedded = |sum: &Tree| {
            let small = sum.arguments.iter().enumerate().filter(|own| self.outranks(sum, own.1));
            Vec::from_iter(small.flat_map(|(place, own)| {
                own.arguments.iter().map(move |inner| with_argument(sum, place, inner.clone()))
            }))
        };
        let ([big, _, variables], [other_big, _, others]) = (self.parts(s), self.parts(t));
        let (count, other_count) = (s.arguments.len(), t.arguments.len());
        let is_longer = count > other_count || (count == other_count && self.exceeds(&s.arguments, &t.arguments));
        let wins = self.exceeds(&big, &other_big) || (without(&others, &variables).is_empty() && is_longer);
        s.arguments.iter().chain(&embedded(s)).any(reaches)
            || (wins
                && self.covers(&[big, variables].concat(), &[other_big, others].concat())
                && embedded(t).iter().all(above))
    }

    fn by_weights(&self, s: &Tree, t: &Tree) -> bool {
        let own = |term: &Tree| {
            self.weights.get(&term.head).unwrap_or(&1) * if is_sum(term) { term.arguments.len() - 1 } else { 1 }
        };
        let [weight, other_weight] = [s, t].map(|term| term.subterms().into_iter().map(own).sum::<usize>());
        let [all, other_all] =
            [s, t].map(|term| Vec::from_iter(term.subterms().into_iter().filter(|own| own.is_variable()).cloned()));
        if !without(&other_all, &all).is_empty() || weight != other_weight {
            return without(&other_all, &all).is_empty() && weight > other_weight;
        }
        if s.head != t.head || !is_sum(s) {
            return self.outranks(s, t) || (t.is_variable() && s != t) || (s.head == t.head && self.by_arguments(s, t));
        }
        let ([big, small, variables], [other_big, other_small, others]) = (self.parts(s), self.parts(t));
        let (rivals, count, other_count) =
            ([other_big, without(&others, &variables)].concat(), s.arguments.len(), t.arguments.len());
        let is_longer = count > other_count || (count == other_count && self.exceeds(&small, &other_small));
        self.exceeds(&big, &rivals) || (self.covers(&big, &rivals) && is_longer)
    }
}
