//! Many-to-one indexing of AC patterns: the elements of a subject lead to the patterns that can match it.

use eqkit_term::{Map, Symbol, Term, index};
use eqkit_theory::Terms;
use smallvec::SmallVec;

use crate::Net;

/// Sums of one symbol, numbered in the order in which they are tried.
#[derive(Clone)]
pub(crate) struct Selection {
    pub symbol: Symbol,
    /// The rigid operands of all patterns.
    net: Net<Term>,
    /// By pattern, its rigid operands.
    needs: Vec<Vec<Term>>,
    /// By operand, the patterns whose rarest it is.
    triggers: Map<Term, Vec<u32>>,
    /// The patterns without a rigid operand.
    untriggered: Vec<u32>,
}

impl Selection {
    pub fn new(terms: &Terms, symbol: Symbol, patterns: &[Term]) -> Self {
        let rigid = |&pattern: &Term| terms.arguments(pattern).iter().copied().filter(|&t| terms.is_rigid(t)).collect();
        let needs: Vec<Vec<Term>> = patterns.iter().map(rigid).collect();
        let (mut net, mut uses) = (Net::default(), Map::<Term, usize>::default());
        for &operand in needs.iter().flatten() {
            *uses.entry(operand).or_insert_with(|| {
                net.insert(terms, operand, operand);
                0
            }) += 1;
        }
        let (mut triggers, mut untriggered) = (Map::<Term, Vec<u32>>::default(), Vec::new());
        for (number, operands) in (0..).zip(&needs) {
            let rarest = operands.iter().min_by_key(|&operand| uses[operand]);
            rarest.map_or(&mut untriggered, |&operand| triggers.entry(operand).or_default()).push(number);
        }
        Self { symbol, net, needs, triggers, untriggered }
    }

    pub fn len(&self) -> u32 {
        index(self.needs.len())
    }

    /// The first pattern from `start` on whose rigid operands may all be among `elements`, or [`len`](Self::len).
    pub fn first(&self, terms: &Terms, elements: impl Iterator<Item = Term>, start: u32) -> u32 {
        let mut present: SmallVec<[Term; 16]> = SmallVec::new();
        elements.for_each(|element| self.net.generalizations(terms, element, |operand| present.push(operand)));
        present.sort_unstable();
        present.dedup();
        let is_met =
            |&&number: &&u32| self.needs[number as usize].iter().all(|need| present.binary_search(need).is_ok());
        let lists = present.iter().filter_map(|operand| self.triggers.get(operand)).chain([&self.untriggered]);
        let firsts =
            lists.filter_map(|list| list[list.partition_point(|&number| number < start)..].iter().find(is_met));
        firsts.copied().min().unwrap_or(self.len())
    }
}
