//! The context-free grammar of a signature, with the filters that keep its parser linear on chains.

use std::collections::HashMap;

use super::term::{Head, Sort};

/// One of 128 classes of terms. In Maude it is the precedence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Level(pub u8);

/// The levels that a hole accepts. It is a set, since CASL orders its operators only partly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Levels(u128);

impl Levels {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(u128::MAX);

    pub fn below(level: Level) -> Self {
        Self((1 << level.0) - 1)
    }

    pub fn up_to(level: Level) -> Self {
        Self(u128::MAX >> (127 - level.0))
    }

    pub fn without(self, level: Level) -> Self {
        Self(self.0 & !(1 << level.0))
    }

    pub fn has(self, level: Level) -> bool {
        self.0 >> level.0 & 1 == 1
    }

    /// Returns whether the set grew.
    pub(super) fn include(&mut self, other: Self) -> bool {
        let before = self.0;
        self.0 |= other.0;
        self.0 != before
    }
}

/// A nonterminal: a sort, or a kind of phrase.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Category(pub(super) usize);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Piece {
    Token(String),
    Hole(Category, Levels),
}

pub(super) struct Production {
    pub pieces: Vec<Piece>,
    pub result: Category,
    pub level: Level,
    /// Without one, the production stands for its only hole.
    pub head: Option<Head>,
}

/// For each category, the levels that are possible at some place.
pub(super) type Filter = Vec<Levels>;

#[derive(Default)]
pub(crate) struct Grammar {
    pub(super) productions: Vec<Production>,
    sorts: HashMap<Sort, Category>,
    pub(super) by_first_token: HashMap<String, Vec<usize>>,
    /// One entry for each category.
    pub(super) by_first_hole: Vec<Vec<usize>>,
}

/// The pieces of a form such as `if _ then _ fi`, where each `_` takes the next hole.
pub(crate) fn pieces<'a>(
    form: impl IntoIterator<Item = &'a str>,
    holes: impl IntoIterator<Item = (Category, Levels)>,
) -> Vec<Piece> {
    let mut holes = holes.into_iter();
    let piece = |text: &str| match (text == "_").then(|| holes.next()).flatten() {
        Some((category, levels)) => Piece::Hole(category, levels),
        None => Piece::Token(text.into()),
    };
    form.into_iter().map(piece).collect()
}

impl Grammar {
    pub fn new_category(&mut self) -> Category {
        self.by_first_hole.push(Vec::new());
        Category(self.by_first_hole.len() - 1)
    }

    /// The category of a sort. Its terms can stand in brackets.
    pub fn category(&mut self, sort: &Sort) -> Category {
        if let Some(&category) = self.sorts.get(sort) {
            return category;
        }
        let category = self.new_category();
        self.sorts.insert(sort.clone(), category);
        self.form("( _ )", &[(category, Levels::ALL)], category, Level(0), None);
        category
    }

    pub fn known(&self, sort: &Sort) -> Option<Category> {
        self.sorts.get(sort).copied()
    }

    /// A production has at least one piece, and those with a single hole form no cycle.
    pub fn add(&mut self, pieces: Vec<Piece>, result: Category, level: Level, head: Option<Head>) {
        match &pieces[0] {
            Piece::Token(text) => self.by_first_token.entry(text.clone()).or_default().push(self.productions.len()),
            Piece::Hole(category, _) => self.by_first_hole[category.0].push(self.productions.len()),
        }
        self.productions.push(Production { pieces, result, level, head });
    }

    pub fn form(
        &mut self,
        form: &str,
        holes: &[(Category, Levels)],
        result: Category,
        level: Level,
        head: Option<Head>,
    ) {
        self.add(pieces(form.split(' '), holes.iter().copied()), result, level, head);
    }

    /// Adds `name(a, b)`, or the name alone for a constant.
    pub fn call(&mut self, name: &[&str], arguments: &[Category], result: Category, head: Head) {
        let mut all = pieces(name.iter().copied(), []);
        for (position, &argument) in arguments.iter().enumerate() {
            all.extend([
                Piece::Token(if position == 0 { "(" } else { "," }.into()),
                Piece::Hole(argument, Levels::ALL),
            ]);
        }
        all.extend((!arguments.is_empty()).then(|| Piece::Token(")".into())));
        self.add(all, result, Level(0), Some(head));
    }

    pub fn has_token(&self, text: &str) -> bool {
        let mut pieces = self.productions.iter().flat_map(|production| &production.pieces);
        pieces.any(|piece| matches!(piece, Piece::Token(token) if token == text))
    }

    pub(super) fn filter(&self, levels: Levels) -> Filter {
        vec![levels; self.by_first_hole.len()]
    }

    /// Adds the terms that can stand at one edge of those in the filter.
    pub(super) fn close(&self, mut filter: Filter, edge: fn(&[Piece]) -> Option<&Piece>) -> Filter {
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for production in &self.productions {
                if let Some(&Piece::Hole(category, levels)) = edge(&production.pieces)
                    && filter[production.result.0].has(production.level)
                {
                    has_grown |= filter[category.0].include(levels);
                }
            }
        }
        filter
    }

    /// At least the terms that the token can follow.
    pub(super) fn before(&self, text: &str, starts_term: bool) -> Filter {
        let mut filter = self.filter(Levels::NONE);
        for pair in self.productions.iter().flat_map(|production| production.pieces.windows(2)) {
            if let Piece::Hole(category, levels) = pair[0]
                && if let Piece::Token(token) = &pair[1] { token == text } else { starts_term }
            {
                filter[category.0].include(levels);
            }
        }
        self.close(filter, <[Piece]>::last)
    }
}
