//! One run of completion on words, in one ordering.
//!
//! A critical pair that does not join becomes a rule at once, and so helps to rewrite. The rule is *active* once it
//! has been overlapped with all active ones. The shortest rule becomes active first, which is fair.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use eqkit_term::Stop;
use eqkit_theory::Terms;

use super::order::WreathOrder;
use super::trie::Trie;
use super::{Letter, Word};

/// The work of storing one letter of a rule, against 1 for reading it.
const STORING: usize = 16;
/// A system of fewer rules than this is not inter-reduced until it is confluent.
const FIRST_TIDYING: usize = 32;

#[derive(Default)]
pub(super) struct Relation {
    pub left: Word,
    pub right: Word,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Passive,
    Active,
    /// Another rule rewrites its left side, and it has been added again as an equation.
    Collapsed,
}

struct Rule {
    sides: Relation,
    status: Status,
}

pub(super) struct System {
    order: WreathOrder,
    rules: Vec<Rule>,
    /// The passive rules, each after the length of its left side.
    passive: BinaryHeap<Reverse<(usize, usize)>>,
    /// The left sides that rewrite, from the last letter back.
    redexes: Trie,
    active_by_start: Trie,
    active_by_end: Trie,
    /// The letters of all rules.
    size: usize,
    /// The number of rules at which they are inter-reduced again.
    next_tidying: usize,
}

impl System {
    pub fn new(terms: &mut Terms, order: WreathOrder, relations: &[Relation]) -> Result<Self, Stop> {
        let mut system = Self {
            order,
            rules: Vec::new(),
            passive: BinaryHeap::new(),
            redexes: Trie::default(),
            active_by_start: Trie::default(),
            active_by_end: Trie::default(),
            size: 0,
            next_tidying: FIRST_TIDYING,
        };
        for relation in relations {
            system.equate(terms, &relation.left, &relation.right)?;
        }
        Ok(system)
    }

    pub fn order(&self) -> &WreathOrder {
        &self.order
    }

    /// The rules of a run that has ended, the shortest first.
    pub fn rules(&self) -> Vec<&Relation> {
        let mut rules = Vec::from_iter(self.rules.iter().map(|rule| &rule.sides));
        rules.sort_by(|a, b| a.left.len().cmp(&b.left.len()).then_with(|| self.order.compare(&a.left, &b.left)));
        rules
    }

    /// Goes on for about this much work, and returns whether the rules are convergent and inter-reduced.
    pub fn advance(&mut self, terms: &mut Terms, work: u64) -> Result<bool, Stop> {
        let end = terms.budget.work().saturating_add(work);
        while terms.budget.work() < end {
            if self.passive.is_empty() || self.rules.len() >= self.next_tidying {
                self.tidy(terms)?;
            }
            let Some(Reverse((_, id))) = self.passive.pop() else { return Ok(true) };
            if !self.collapse(terms, id)? {
                self.activate(terms, id)?;
            }
        }
        Ok(false)
    }

    /// The letters move one by one onto an irreducible word, so a redex can only be at its end.
    pub fn normal_form(&self, terms: &mut Terms, word: &[Letter]) -> Result<Word, Stop> {
        let mut normal = Word::with_capacity(word.len());
        let mut rest = Word::from_iter(word.iter().rev().copied());
        while let Some(letter) = rest.pop() {
            normal.push(letter);
            let mut work = 1;
            if let Some(id) = self.redexes.find(normal.iter().rev(), &mut work) {
                let Relation { left, right } = &self.rules[id].sides;
                normal.truncate(normal.len() - left.len());
                rest.extend(right.iter().rev());
                work += right.len();
                terms.budget.admit((normal.len() + rest.len()) * size_of::<Letter>())?;
            }
            terms.tick(work)?;
        }
        Ok(normal)
    }

    fn is_reducible(&self, terms: &mut Terms, word: &[Letter]) -> Result<bool, Stop> {
        for end in 1..=word.len() {
            let mut work = 0;
            let redex = self.redexes.find(word[..end].iter().rev(), &mut work);
            terms.tick(work)?;
            if redex.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn equate(&mut self, terms: &mut Terms, first: &[Letter], second: &[Letter]) -> Result<(), Stop> {
        let first = self.normal_form(terms, first)?;
        let second = self.normal_form(terms, second)?;
        if first == second {
            return Ok(());
        }
        let sides = match self.order.compare(&first, &second) {
            Ordering::Less => Relation { left: second, right: first },
            _ => Relation { left: first, right: second },
        };
        self.store(terms, Rule { sides, status: Status::Passive })
    }

    fn store(&mut self, terms: &mut Terms, rule: Rule) -> Result<(), Stop> {
        let id = self.rules.len();
        let size = rule.sides.left.len() + rule.sides.right.len();
        self.size += size;
        self.redexes.set(rule.sides.left.iter().rev(), Some(id));
        self.rules.push(rule);
        if self.rules[id].status == Status::Active {
            self.index_as_active(id);
        } else {
            self.passive.push(Reverse((self.rules[id].sides.left.len(), id)));
        }
        let tries = self.redexes.bytes() + self.active_by_start.bytes() + self.active_by_end.bytes();
        terms.budget.admit(tries + self.rules.len() * size_of::<Rule>() + self.size * size_of::<Letter>())?;
        terms.tick(STORING * size)
    }

    fn index_as_active(&mut self, id: usize) {
        let left = &self.rules[id].sides.left;
        self.active_by_start.set(left.iter(), Some(id));
        self.active_by_end.set(left.iter().rev(), Some(id));
    }

    /// Turns a rule back into an equation if another one rewrites its left side, and returns whether it has.
    fn collapse(&mut self, terms: &mut Terms, id: usize) -> Result<bool, Stop> {
        let left = &self.rules[id].sides.left;
        if !self.is_reducible(terms, &left[1..])? && !self.is_reducible(terms, &left[..left.len() - 1])? {
            return Ok(false);
        }
        let Relation { left, right } = std::mem::take(&mut self.rules[id].sides);
        if std::mem::replace(&mut self.rules[id].status, Status::Collapsed) == Status::Active {
            self.active_by_start.set(left.iter(), None);
            self.active_by_end.set(left.iter().rev(), None);
        }
        self.redexes.set(left.iter().rev(), None);
        self.equate(terms, &left, &right).map(|()| true)
    }

    /// Inter-reduces the rules, and indexes anew those that remain.
    fn tidy(&mut self, terms: &mut Terms) -> Result<(), Stop> {
        // A collapse can add a rule, which is then looked at too.
        let mut id = 0;
        while id < self.rules.len() {
            if self.rules[id].status != Status::Collapsed && !self.collapse(terms, id)? {
                self.rules[id].sides.right = self.normal_form(terms, &self.rules[id].sides.right)?;
            }
            id += 1;
        }
        self.passive.clear();
        self.size = 0;
        for trie in [&mut self.redexes, &mut self.active_by_start, &mut self.active_by_end] {
            *trie = Trie::default();
        }
        for rule in std::mem::take(&mut self.rules) {
            if rule.status != Status::Collapsed {
                self.store(terms, rule)?;
            }
        }
        self.next_tidying = FIRST_TIDYING + self.rules.len() * 3 / 2;
        Ok(())
    }

    fn activate(&mut self, terms: &mut Terms, id: usize) -> Result<(), Stop> {
        self.rules[id].status = Status::Active;
        self.index_as_active(id);
        let left = self.rules[id].sides.left.clone();
        for shared in 1..left.len() {
            let mut work = 0;
            let followers = self.active_by_start.extensions(&left[left.len() - shared..], &mut work);
            let leaders = self.active_by_end.extensions(left[..shared].iter().rev(), &mut work);
            terms.tick(work)?;
            let known = self.rules.len();
            for follower in followers {
                self.overlap(terms, id, follower, shared)?;
            }
            for leader in leaders.into_iter().filter(|&leader| leader != id) {
                self.overlap(terms, leader, id, shared)?;
            }
            // A long relator shrinks step by step, and the further overlaps of each step would be wasted.
            let has_shorter_rule = self.rules[known..].iter().any(|rule| rule.sides.left.len() < left.len());
            if has_shorter_rule && self.collapse(terms, id)? {
                break;
            }
        }
        Ok(())
    }

    /// Adds the critical pair in which the last `shared` letters of one left side are the first of another.
    fn overlap(&mut self, terms: &mut Terms, leader: usize, follower: usize, shared: usize) -> Result<(), Stop> {
        let leader = &self.rules[leader].sides;
        let follower = &self.rules[follower].sides;
        let before = &leader.left[..leader.left.len() - shared];
        let after = &follower.left[shared..];
        // With a third redex inside, the pair joins by way of two shorter overlaps (Kapur, Musser and Narendran).
        let inside = [&leader.left[1..], &after[..after.len() - 1]].concat();
        terms.tick(STORING + inside.len() / 8)?;
        if self.is_reducible(terms, &inside)? {
            return Ok(());
        }
        let reducts = [[&leader.right, after].concat(), [before, &follower.right].concat()];
        self.equate(terms, &reducts[0], &reducts[1])
    }
}
