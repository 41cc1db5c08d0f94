//! Earley's parser, with prediction by left corners and one token of lookahead.
//!
//! Prediction keeps a chain that groups to the left linear, and lookahead one that groups to the right.
//! Each phrase keeps its first derivation, and notes whether it has a second.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::rc::Rc;

use super::cursor::Cursor;
use super::grammar::{Category, Filter, Grammar, Level, Levels, Piece};
use super::lookahead::{Lookahead, Shape};
use super::term::{Head, Sort, Term, Terms};
use crate::error::{ReadError, Result, syntax};
use crate::{Span, Word};

/// Ambiguous chains take cubic time, so the work is bounded by a constant and a share for each token.
const BASE_WORK: usize = 4_000_000;
const WORK_PER_TOKEN: usize = 200;

#[derive(Clone, Copy)]
struct ItemId(usize);

#[derive(Clone, Copy)]
struct PhraseId(usize);

/// A production that is read up to its dot.
#[derive(Clone, Copy)]
struct Item {
    production: usize,
    dot: usize,
    start: usize,
    previous: Option<ItemId>,
    /// What filled the piece before the dot, if that is a hole.
    child: Option<PhraseId>,
    is_ambiguous: bool,
}

enum Derivation {
    Leaf(Head),
    Item(ItemId),
}

struct Phrase {
    category: Category,
    level: Level,
    tokens: std::ops::Range<usize>,
    derivation: Derivation,
    is_ambiguous: bool,
}

/// What may come at a position.
struct Column {
    waiting: Vec<ItemId>,
    wanted: Rc<Filter>,
}

struct Chart<'a> {
    grammar: &'a Grammar,
    items: Vec<Item>,
    phrases: Vec<Phrase>,
    columns: Vec<Column>,
    work: usize,
    /// The remaining fields are about the end of the token that is being read.
    allowed: Rc<Filter>,
    lookahead: Lookahead<'a>,
    waiting: Vec<ItemId>,
    new_items: HashMap<(usize, usize, usize), ItemId>,
    new_phrases: HashMap<Shape, PhraseId>,
}

impl Grammar {
    /// Reads all tokens as one phrase of a goal. `leaf` gives the meaning of a variable or a numeral.
    pub fn parse(
        &self,
        input: &Cursor<'_, '_>,
        goals: &[Category],
        leaf: &dyn Fn(&str) -> Option<(Sort, Head)>,
        terms: &mut Terms,
    ) -> Result<Term> {
        let (tokens, grammar, work) = (input.rest, self, 0);
        let (items, phrases, columns, allowed, lookahead, waiting, new_items, new_phrases) = Default::default();
        let mut chart =
            Chart { grammar, items, phrases, columns, work, allowed, lookahead, waiting, new_items, new_phrases };
        let (mut predictions, mut lookaheads) = (HashMap::new(), HashMap::new());
        let (mut seeds, mut last_phrases) = (self.filter(Levels::NONE), 0);
        goals.iter().for_each(|goal| seeds[goal.0] = Levels::ALL);
        for (position, token) in tokens.iter().enumerate() {
            let predict = |seeds: &Filter| Rc::new(self.close(seeds.clone(), <[Piece]>::first));
            let wanted = predictions.entry(seeds).or_insert_with_key(predict).clone();
            chart.columns.push(Column { waiting: std::mem::take(&mut chart.waiting), wanted });
            let next = input.ahead(position + 1);
            let starts_term = self.by_first_token.contains_key(next) || leaf(next).is_some();
            let look =
                || Rc::new(if next.is_empty() { self.filter(Levels::ALL) } else { self.before(next, starts_term) });
            chart.allowed = lookaheads.entry(next).or_insert_with(look).clone();
            chart.lookahead.expect(next, starts_term);
            last_phrases = chart.phrases.len();
            let meaning = leaf(token.text).and_then(|(sort, head)| Some((self.known(&sort)?, head)));
            let is_leaf = meaning.is_some();
            if !chart.scan(token.text, meaning) {
                return Err(self.stuck(token, is_leaf));
            }
            if !chart.complete(last_phrases, BASE_WORK + WORK_PER_TOKEN * position) {
                return Err(syntax("this term has too many partial readings; add brackets", &token.span));
            }
            chart.lookahead.settle(chart.new_phrases.keys().copied());
            seeds = self.filter(Levels::NONE);
            for &item in &chart.waiting {
                if let Piece::Hole(category, levels) = *chart.next_piece(item) {
                    seeds[category.0].include(levels);
                }
            }
        }
        let is_whole = |&id: &usize| chart.phrases[id].tokens.start == 0 && goals.contains(&chart.phrases[id].category);
        match (last_phrases..chart.phrases.len()).filter(is_whole).collect::<Vec<_>>()[..] {
            [] => Err(syntax("the term is incomplete here, or its sorts do not fit", &input.end)),
            [root] => chart.extract(PhraseId(root), tokens, terms),
            _ => Err(ambiguous(tokens)),
        }
    }

    fn stuck(&self, token: &Word<'_>, is_leaf: bool) -> ReadError {
        let why = if is_leaf || self.has_token(token.text) {
            "does not fit here, by its sort or its precedence"
        } else {
            "is not declared"
        };
        syntax(format!("`{:.40}` {why}", token.text), &token.span)
    }
}

fn extent(tokens: &[Word<'_>]) -> Span {
    tokens[0].span.start..tokens[tokens.len() - 1].span.end
}

fn ambiguous(tokens: &[Word<'_>]) -> ReadError {
    syntax("this term is ambiguous; add brackets, or give its sort", &extent(tokens))
}

impl<'a> Chart<'a> {
    fn next_piece(&self, item: ItemId) -> &'a Piece {
        &self.grammar.productions[self.items[item.0].production].pieces[self.items[item.0].dot]
    }

    /// Returns whether any reading goes on with the token.
    fn scan(&mut self, text: &str, leaf: Option<(Category, Head)>) -> bool {
        let (position, work) = (self.columns.len() - 1, self.work);
        (self.new_items, self.new_phrases) = Default::default();
        for index in 0..self.columns[position].waiting.len() {
            let item = self.columns[position].waiting[index];
            if matches!(self.next_piece(item), Piece::Token(token) if token == text) {
                self.advance(item, None);
            }
        }
        for &production in self.grammar.by_first_token.get(text).into_iter().flatten() {
            self.begin(production, position, None);
        }
        if let Some((category, head)) = leaf.filter(|leaf| self.columns[position].wanted[leaf.0.0].has(Level(0))) {
            self.add_phrase(category, Level(0), position, Derivation::Leaf(head));
        }
        self.work > work
    }

    /// Uses each phrase from `next` on, and those that arise. Returns whether the work stayed within the limit.
    fn complete(&mut self, mut next: usize, limit: usize) -> bool {
        while let Some(phrase) = self.phrases.get(next).filter(|_| self.work <= limit) {
            let (category, level, start) = (phrase.category, phrase.level, phrase.tokens.start);
            let fits =
                |piece: &Piece| matches!(*piece, Piece::Hole(hole, levels) if hole == category && levels.has(level));
            for index in 0..self.columns[start].waiting.len() {
                let item = self.columns[start].waiting[index];
                if fits(self.next_piece(item)) {
                    self.advance(item, Some(PhraseId(next)));
                }
            }
            for &production in &self.grammar.by_first_hole[category.0] {
                if fits(&self.grammar.productions[production].pieces[0]) {
                    self.begin(production, start, Some(PhraseId(next)));
                }
            }
            next += 1;
        }
        self.work <= limit
    }

    fn begin(&mut self, production: usize, start: usize, child: Option<PhraseId>) {
        let rule = &self.grammar.productions[production];
        if self.columns[start].wanted[rule.result.0].has(rule.level) {
            self.add_item(Item { production, dot: 1, start, previous: None, child, is_ambiguous: false });
        }
    }

    fn advance(&mut self, id: ItemId, child: Option<PhraseId>) {
        let item = self.items[id.0];
        self.add_item(Item { dot: item.dot + 1, previous: Some(id), child, is_ambiguous: false, ..item });
    }

    fn add_item(&mut self, item: Item) {
        self.work += 1;
        let (id, production) = (ItemId(self.items.len()), &self.grammar.productions[item.production]);
        if let Some(child) = item.child.map(|id| &self.phrases[id.0]) {
            let whole = (production.result, production.level, item.start);
            self.lookahead.note(
                (child.category, child.level, child.tokens.start),
                whole,
                production.pieces.get(item.dot),
            );
        }
        match self.new_items.entry((item.production, item.dot, item.start)) {
            Entry::Occupied(known) => return self.items[known.get().0].is_ambiguous = true,
            Entry::Vacant(free) => free.insert(id),
        };
        self.items.push(item);
        if item.dot < production.pieces.len() {
            self.waiting.push(id);
        } else {
            self.add_phrase(production.result, production.level, item.start, Derivation::Item(id));
        }
    }

    fn add_phrase(&mut self, category: Category, level: Level, start: usize, derivation: Derivation) {
        self.work += 1;
        if !self.allowed[category.0].has(level) || self.lookahead.is_dead_end((category, level, start)) {
            return;
        }
        match self.new_phrases.entry((category, level, start)) {
            Entry::Occupied(known) => self.phrases[known.get().0].is_ambiguous = true,
            Entry::Vacant(free) => {
                free.insert(PhraseId(self.phrases.len()));
                let tokens = start..self.columns.len();
                self.phrases.push(Phrase { category, level, tokens, derivation, is_ambiguous: false });
            }
        }
    }

    fn extract(&self, root: PhraseId, tokens: &[Word<'_>], terms: &mut Terms) -> Result<Term> {
        let (mut order, mut open) = (Vec::new(), vec![root]);
        while let Some(id) = open.pop() {
            let (phrase, first_child) = (&self.phrases[id.0], open.len());
            let (head, mut link) = match &phrase.derivation {
                Derivation::Leaf(head) => (Some(head), None),
                Derivation::Item(id) => {
                    (self.grammar.productions[self.items[id.0].production].head.as_ref(), Some(*id))
                }
            };
            let mut is_ambiguous = phrase.is_ambiguous;
            while let Some(item) = link.map(|id| self.items[id.0]) {
                is_ambiguous |= item.is_ambiguous;
                open.extend(item.child);
                link = item.previous;
            }
            let own = &tokens[phrase.tokens.clone()];
            if is_ambiguous {
                return Err(ambiguous(own));
            }
            open[first_child..].reverse();
            order.extend(head.map(|head| (head, open.len() - first_child, extent(own))));
        }
        let mut built = Vec::new();
        for (head, arity, span) in order.into_iter().rev() {
            let operands = built.split_off(built.len() - arity);
            built.push(terms.add(head.clone(), operands, &span));
        }
        Ok(built[0])
    }
}
