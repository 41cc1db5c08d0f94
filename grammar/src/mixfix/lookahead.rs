//! Remembers which phrases lead nowhere when a token follows them.
//!
//! In `f(a, (b, c, d, …))` a comma can follow a list, but not these lists. Whether a phrase leads to a reading that
//! takes the next token depends only on what lies before its start, so each is tried once, and not at every comma.

use std::collections::{HashMap, HashSet};

use super::grammar::{Category, Level, Piece};

/// A phrase that ends at the present token: its category, its level and its start.
pub(super) type Shape = (Category, Level, usize);

#[derive(Default)]
pub(super) struct Lookahead<'s> {
    next: &'s str,
    starts_term: bool,
    dead_ends: HashSet<(Shape, &'s str)>,
    /// The phrases that a phrase was completed by.
    last_parts: HashMap<Shape, Vec<Shape>>,
    useful: Vec<Shape>,
}

impl<'s> Lookahead<'s> {
    pub fn expect(&mut self, next: &'s str, starts_term: bool) {
        (self.next, self.starts_term) = (next, starts_term);
    }

    pub fn is_dead_end(&self, shape: Shape) -> bool {
        self.dead_ends.contains(&(shape, self.next))
    }

    /// Notes that a phrase filled a hole of `whole`, before a piece or at its end.
    pub fn note(&mut self, part: Shape, whole: Shape, following: Option<&Piece>) {
        match following {
            None => self.last_parts.entry(whole).or_default().push(part),
            Some(Piece::Token(token)) if token == self.next => self.useful.push(part),
            Some(Piece::Hole(..)) if self.starts_term => self.useful.push(part),
            Some(_) => {}
        }
    }

    /// Finds the dead ends among all phrases that end at the present token.
    pub fn settle(&mut self, shapes: impl Iterator<Item = Shape>) {
        let (mut last_parts, mut useful) = (std::mem::take(&mut self.last_parts), HashSet::new());
        while let Some(shape) = self.useful.pop() {
            useful.insert(shape);
            self.useful.extend(last_parts.remove(&shape).into_iter().flatten());
        }
        self.dead_ends.extend(shapes.filter(|shape| !useful.contains(shape)).map(|shape| (shape, self.next)));
    }
}
