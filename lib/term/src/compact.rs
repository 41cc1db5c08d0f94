//! Frees the young terms that nothing refers to.

use eqkit_arith::Rational;

use crate::{Bank, Budget, Mark, Sort, Stop, Symbol, Term, VariableName, View};

/// The new ids after [`Bank::compact`]. They are in the same order as the old ones.
pub struct Renumbering {
    first: Term,
    terms: Vec<Option<Term>>,
}

impl Renumbering {
    /// The new id of a term, if it was kept.
    pub fn get(&self, term: Term) -> Option<Term> {
        term.to_word().checked_sub(self.first.to_word()).map_or(Some(term), |offset| self.terms[offset as usize])
    }
}

enum Root {
    Variable(VariableName, Sort),
    Fresh(u32, Sort),
    Number(Rational, Sort),
    Apply(Symbol),
    Bag(Symbol, Vec<u32>),
    Sum(Symbol, Vec<Rational>),
}

impl Bank {
    /// Of the terms after `since`, which is not below the floor, keeps only the subterms of `roots`.
    /// If it is stopped, none of them may be used any more.
    pub fn compact(
        &mut self,
        since: Mark,
        roots: impl IntoIterator<Item = Term>,
        budget: &Budget,
    ) -> Result<Renumbering, Stop> {
        let first = since.next_term();
        let offset = |term: Term| term.to_word().checked_sub(first.to_word()).map(|offset| offset as usize);
        let mut is_live = vec![false; self.mark().terms_since(since)];
        roots.into_iter().filter_map(offset).for_each(|root| is_live[root] = true);
        let (mut kept, mut arguments) = (Vec::new(), Vec::new());
        for (position, word) in (first.to_word()..self.mark().next_term().to_word()).enumerate().rev() {
            budget.pace(position)?;
            if !is_live[position] {
                continue;
            }
            let term = Term::from_word(word);
            self.arguments(term).iter().copied().filter_map(offset).for_each(|below| is_live[below] = true);
            let root = match self.view(term) {
                View::Variable(name) => Root::Variable(name, self.sort(term)),
                View::Fresh(number) => Root::Fresh(number, self.sort(term)),
                View::Number(value) => Root::Number(value.clone(), self.sort(term)),
                View::Apply(symbol, _) => Root::Apply(symbol),
                View::Bag(symbol, _, counts) => Root::Bag(symbol, counts.to_vec()),
                View::Sum(symbol, _, coefficients) => Root::Sum(symbol, coefficients.to_vec()),
            };
            kept.push((position, root, arguments.len()));
            arguments.extend_from_slice(self.arguments(term));
        }
        self.truncate(since);
        let mut renumbering = Renumbering { first, terms: vec![None; is_live.len()] };
        for (round, (position, root, start)) in kept.into_iter().rev().enumerate() {
            budget.pace(round)?;
            let own = &mut arguments[start..];
            own.iter_mut().for_each(|old| *old = renumbering.get(*old).expect("arguments are kept, and come first"));
            renumbering.terms[position] = Some(match root {
                Root::Variable(name, sort) => self.variable(name, sort),
                Root::Fresh(number, sort) => self.fresh(number, sort),
                Root::Number(value, sort) => self.number(value, sort),
                Root::Apply(symbol) => self.apply(symbol, own),
                Root::Bag(symbol, counts) => self.bag(symbol, own, &counts),
                Root::Sum(symbol, coefficients) => self.sum(symbol, own, &coefficients),
            });
            arguments.truncate(start);
        }
        Ok(renumbering)
    }
}
