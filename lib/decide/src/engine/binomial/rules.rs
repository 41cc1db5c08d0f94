//! The rules of a completion, indexed to find those that divide a monomial and those that it divides.

use eqkit_term::{Stop, index};

use crate::engine::Monomial;
use crate::engine::monomial::Mask;
use crate::reason::Reason;

pub(super) type RuleId = u32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    /// It rewrites, but its critical pairs are not formed yet.
    Passive,
    Active,
    /// A later rule rewrites its left side.
    Collapsed,
}

#[derive(Clone)]
pub(super) struct Rule {
    pub left: Monomial,
    pub right: Monomial,
    pub reason: Reason,
    /// The degree that the rule would have if all equations were made homogeneous.
    pub sugar: u64,
    pub status: Status,
}

impl Rule {
    #[inline]
    pub fn apply(&self, monomial: &Monomial) -> Result<Monomial, Stop> {
        monomial.without(&self.left).with(&self.right)
    }

    /// Large exponents are rewritten many times in one step.
    #[inline]
    pub fn apply_fully(&self, monomial: &Monomial) -> Result<Monomial, Stop> {
        match if let Monomial::Sparse(_) = monomial { monomial.multiplicity(&self.left) } else { 1 } {
            1 => self.apply(monomial),
            times => monomial.without(&self.left.repeated(times)?).with(&self.right.repeated(times)?),
        }
    }
}

#[derive(Clone, Default)]
struct Lists {
    /// The rules whose left side has the atom.
    uses: Vec<(Mask, RuleId)>,
    /// Those among them that are looked for under this atom.
    anchored: Vec<(Mask, RuleId)>,
}

#[derive(Clone, Copy)]
pub(super) struct RulesMark {
    rules: usize,
    changes: usize,
}

#[derive(Default)]
pub(super) struct Rules {
    rules: Vec<Rule>,
    masks: Vec<Mask>,
    by_atom: Vec<Lists>,
    /// Earlier versions of the rules that are older than the newest mark.
    changes: Vec<(RuleId, Rule)>,
    marks: Vec<usize>,
}

impl Rules {
    pub fn get(&self, id: RuleId) -> &Rule {
        &self.rules[id as usize]
    }

    pub fn change(&mut self, id: RuleId) -> &mut Rule {
        if self.marks.last().is_some_and(|&older| (id as usize) < older) {
            self.changes.push((id, self.get(id).clone()));
        }
        &mut self.rules[id as usize]
    }

    pub fn alive(&self) -> Vec<RuleId> {
        (0..index(self.rules.len())).filter(|&id| self.get(id).status != Status::Collapsed).collect()
    }

    pub fn add(&mut self, rule: Rule) -> RuleId {
        let (entry, atoms) = ((rule.left.mask(), index(self.rules.len())), rule.left.powers().map(|p| p.0 as usize));
        self.by_atom
            .resize_with(self.by_atom.len().max(atoms.clone().max().map_or(0, |last| last + 1)), Lists::default);
        atoms.clone().for_each(|atom| self.by_atom[atom].uses.push(entry));
        let anchor = atoms.min_by_key(|&atom| self.by_atom[atom].anchored.len()).expect("a left side is not empty");
        self.by_atom[anchor].anchored.push(entry);
        self.masks.push(entry.0);
        self.rules.push(rule);
        entry.1
    }

    /// A rule that rewrites the monomial.
    #[inline]
    pub fn reducer(&self, monomial: &Monomial) -> Option<&Rule> {
        let lacking = !monomial.mask();
        let applies = |rule: &&Rule| rule.status != Status::Collapsed && rule.left.divides(monomial);
        monomial.powers().filter_map(|power| self.by_atom.get(power.0 as usize)).find_map(|lists| {
            lists.anchored.iter().filter(|entry| entry.0 & lacking == 0).map(|entry| self.get(entry.1)).find(applies)
        })
    }

    /// The rules whose left side a monomial divides.
    pub fn multiples(&self, monomial: &Monomial) -> Vec<RuleId> {
        let uses = |power: (u32, u32)| self.by_atom.get(power.0 as usize).map_or(&[][..], |lists| &lists.uses);
        let (rarest, mask) = (monomial.powers().map(uses).min_by_key(|uses| uses.len()), monomial.mask());
        let candidates = rarest.into_iter().flatten().filter(|entry| mask & !entry.0 == 0).map(|entry| entry.1);
        candidates
            .filter(|&id| self.get(id).status != Status::Collapsed && monomial.divides(&self.get(id).left))
            .collect()
    }

    /// The active rules that overlap a left side, each with what its own has beyond that.
    pub fn overlaps<'a>(&'a self, left: &'a Monomial) -> impl Iterator<Item = (Monomial, RuleId)> {
        let uses = left.powers().map(|power| &self.by_atom[power.0 as usize].uses);
        // With few atoms nearly all rules overlap, and one pass is quicker than merging the lists.
        let is_dense = 4 * uses.clone().map(Vec::len).sum::<usize>() > self.rules.len();
        let mut listed: Vec<RuleId> = uses.filter(|_| !is_dense).flatten().map(|entry| entry.1).collect();
        listed.sort();
        listed.dedup();
        let (all, mask) = (0..if is_dense { index(self.rules.len()) } else { 0 }, left.mask());
        all.chain(listed).filter_map(move |id| {
            let rule = Some(self.get(id))
                .filter(|rule| rule.status == Status::Active && self.masks[id as usize] & mask != 0)?;
            Some((rule.left.without(left), id)).filter(|overlap| overlap.0 != rule.left)
        })
    }

    pub fn mark(&mut self) -> RulesMark {
        self.marks.push(self.rules.len());
        RulesMark { rules: self.rules.len(), changes: self.changes.len() }
    }

    pub fn undo(&mut self, mark: RulesMark) {
        self.marks.pop();
        self.masks.truncate(mark.rules);
        for (id, rule) in self.changes.drain(mark.changes..).rev() {
            self.rules[id as usize] = rule;
        }
        for rule in self.rules.drain(mark.rules..) {
            for (atom, _) in rule.left.powers() {
                let Lists { uses, anchored } = &mut self.by_atom[atom as usize];
                uses.pop();
                anchored.pop_if(|entry| entry.1 as usize >= mark.rules);
            }
        }
    }
}
