//! The one term that stands for each array, and the list of the values of a small sort, which that needs.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use eqkit_term::{Builtin, Map, Sort, SortKind, Stop, Term};
use eqkit_theory::Terms;

use super::Model;
use crate::sizes::{COUNTLESS, size, sizes};

/// An array whose indices and elements are values.
pub(crate) struct ArrayValue {
    /// The element at every index that is not an exception.
    pub usual: Term,
    pub exceptions: BTreeMap<Term, Term>,
}

impl ArrayValue {
    /// Takes apart a value, which is stores on a constant array.
    pub fn of(terms: &Terms, mut array: Term) -> Self {
        let mut exceptions = BTreeMap::new();
        while let &[rest, index, element] = terms.arguments(array) {
            exceptions.insert(index, element);
            array = rest;
        }
        Self { usual: terms.arguments(array)[0], exceptions }
    }

    pub fn at(&self, index: Term) -> Term {
        self.exceptions.get(&index).copied().unwrap_or(self.usual)
    }

    /// The array with these elements at these indices, which are all of their sort.
    /// Its usual element is the most frequent one, and the oldest of those.
    fn listed(indices: &[Term], elements: &[Term]) -> Self {
        let mut counts = BTreeMap::<Term, usize>::new();
        for &element in elements {
            *counts.entry(element).or_default() += 1;
        }
        let most_frequent = counts.into_iter().min_by_key(|&(_, count)| Reverse(count));
        let (usual, _) = most_frequent.expect("no sort is empty");
        Self { usual, exceptions: indices.iter().copied().zip(elements.iter().copied()).collect() }
    }
}

/// Every way to take one term from each list.
fn tuples(terms: &mut Terms, lists: &[&[Term]]) -> Result<Vec<Vec<Term>>, Stop> {
    let mut tuples = vec![Vec::new()];
    for list in lists {
        terms.tick(tuples.len() * list.len())?;
        tuples = tuples.iter().flat_map(|start| list.iter().map(move |&last| [start, &[last][..]].concat())).collect();
    }
    Ok(tuples)
}

impl Model {
    /// How many elements a sort without structure has.
    fn universe(&self, sort: Sort) -> u64 {
        self.universes.get(&sort).map_or(COUNTLESS, |&size| size.into())
    }

    /// The value of an array. Two arrays with the same element at every index get the same term.
    pub(crate) fn array(&self, terms: &mut Terms, sort: Sort, mut array: ArrayValue) -> Result<Term, Stop> {
        let SortKind::Array(index, _) = terms.signature.sort_kind(sort) else {
            unreachable!("only a term of an array sort has an array as its value")
        };
        let index_count = size(&terms.signature, &self.data, index, |sort| self.universe(sort));
        // With fewer exceptions than this, the usual element is the most frequent one already.
        if 2 * array.exceptions.len() as u64 >= index_count {
            let indices = self.values_of(terms, index)?;
            let elements = Vec::from_iter(indices.iter().map(|&index| array.at(index)));
            array = ArrayValue::listed(&indices, &elements);
        }
        Ok(self.stores(terms, sort, &array))
    }

    fn stores(&self, terms: &mut Terms, sort: Sort, array: &ArrayValue) -> Term {
        let mut value = self.builtin(terms, Builtin::Constant, sort, &[array.usual]);
        for (&index, &element) in array.exceptions.iter().filter(|&(_, &element)| element != array.usual) {
            value = self.builtin(terms, Builtin::Store, sort, &[value, index, element]);
        }
        value
    }

    /// All values of a sort, which the caller knows to be few.
    pub(crate) fn values_of(&self, terms: &mut Terms, root: Sort) -> Result<Vec<Term>, Stop> {
        let mut sorts = sizes(&terms.signature, &self.data, root, |sort| self.universe(sort));
        // Only the indices of an array with one possible element can be more than the whole, and they do not matter.
        let (_, most) = sorts[sorts.len() - 1];
        sorts.retain(|&(_, size)| size <= most);
        let mut known = Map::<Sort, Vec<Term>>::default();
        for (sort, size) in sorts {
            terms.tick(size as usize)?;
            let mut values = Vec::new();
            match terms.signature.sort_kind(sort) {
                SortKind::Uninterpreted => {
                    values.extend((1..=size as u32).map(|number| terms.bank.fresh(number, sort)))
                }
                SortKind::Array(_, element) if size == 1 => {
                    values.push(self.builtin(terms, Builtin::Constant, sort, &known[&element]));
                }
                SortKind::Array(index, element) => {
                    let indices = &known[&index];
                    for elements in tuples(terms, &vec![&known[&element][..]; indices.len()])? {
                        values.push(self.stores(terms, sort, &ArrayValue::listed(indices, &elements)));
                    }
                }
                SortKind::Data => {
                    for constructor in self.data.constructors(sort) {
                        let fields = &terms.signature.symbol(constructor.symbol).arguments;
                        let lists = Vec::from_iter(fields.iter().map(|field| &known[field][..]));
                        for fields in tuples(terms, &lists)? {
                            values.push(terms.bank.apply(constructor.symbol, &fields));
                        }
                    }
                }
                _ => values.extend((0..size as i64).map(|value| terms.bank.number(value.into(), sort))),
            }
            debug_assert_eq!(values.len() as u64, size);
            known.insert(sort, values);
        }
        Ok(known.remove(&root).unwrap_or_default())
    }
}
