//! How many values a sort has.

use eqkit_decide::DataTypes;
use eqkit_term::{Map, Signature, Sort, SortKind};

/// The size of an infinite sort, and of any that has more values than a problem can have terms.
pub(crate) const COUNTLESS: u64 = u64::MAX;

/// The sorts that the size of a sort depends on. A recursive type has none, since it is infinite in any case.
fn components(signature: &Signature, data: &DataTypes, sort: Sort) -> Vec<Sort> {
    match signature.sort_kind(sort) {
        SortKind::Array(index, element) => vec![index, element],
        SortKind::Data if data.is_flat(sort) => data
            .constructors(sort)
            .iter()
            .flat_map(|constructor| signature.symbol(constructor.symbol).arguments.iter().copied())
            .collect(),
        _ => Vec::new(),
    }
}

/// A sort and those that it is built from, each after its components and with its size.
/// `universe` gives the size of each sort without structure.
pub(crate) fn sizes(
    signature: &Signature,
    data: &DataTypes,
    root: Sort,
    universe: impl Fn(Sort) -> u64,
) -> Vec<(Sort, u64)> {
    let mut known = Map::<Sort, u64>::default();
    let mut order = Vec::new();
    let mut open = vec![root];
    while let Some(&sort) = open.last() {
        let height = open.len();
        open.extend(components(signature, data, sort).into_iter().filter(|part| !known.contains_key(part)));
        if open.len() > height {
            continue;
        }
        open.pop();
        let size = match signature.sort_kind(sort) {
            SortKind::Uninterpreted => universe(sort),
            SortKind::Bits(width) => 2u64.saturating_pow(width),
            SortKind::Array(index, element) => {
                known[&element].saturating_pow(known[&index].try_into().unwrap_or(u32::MAX))
            }
            SortKind::Data if data.is_flat(sort) => {
                let fields = data.constructors(sort).iter().map(|case| &signature.symbol(case.symbol).arguments);
                fields
                    .map(|fields| fields.iter().map(|field| known[field]).fold(1, u64::saturating_mul))
                    .fold(0, u64::saturating_add)
            }
            SortKind::Int | SortKind::Rat | SortKind::Data => COUNTLESS,
        };
        if known.insert(sort, size).is_none() {
            order.push((sort, size));
        }
    }
    order
}

/// The size of one sort.
pub(crate) fn size(signature: &Signature, data: &DataTypes, sort: Sort, universe: impl Fn(Sort) -> u64) -> u64 {
    let (_, size) = sizes(signature, data, sort, universe).pop().expect("the sort itself comes last");
    size
}

/// The size of a sort, if that is the same in every model.
pub(crate) fn fixed_size(signature: &Signature, data: &DataTypes, sort: Sort) -> Option<u64> {
    let fewest = size(signature, data, sort, |_| 1);
    (fewest == size(signature, data, sort, |_| COUNTLESS)).then_some(fewest)
}
