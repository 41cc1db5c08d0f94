//! Gives each class of the graph a value, so that those which must differ do.

use eqkit_term::{Builtin, Map, Set, Sort, SortKind, Stop, Term};
use eqkit_theory::Terms;

use crate::graph::Node;
use crate::kinds::{is_computed, is_valued};
use crate::model::ArrayValue;
use crate::{Model, Solver};

/// How a model fills in what the ground formulas leave open.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Filling {
    /// With the default of each sort. A sort without structure is infinite if it can be.
    #[default]
    Defaults,
    /// With values that occur elsewhere in the same function or array. A sort has no more elements than it must.
    Generalized,
}

/// The classes that the value of a class of arrays is made of: the index and the element of each read in turn, and
/// then the usual element, unless that is the default.
type ArrayParts = Vec<Node>;

impl Solver {
    /// A value of a recursive type that has at least this depth.
    fn deep_value(&self, terms: &mut Terms, model: &mut Model, mut sort: Sort, depth: usize) -> Result<Term, Stop> {
        let mut path = Vec::new();
        let is_recursive =
            |terms: &Terms, sort| terms.signature.sort_kind(sort) == SortKind::Data && !self.data.is_flat(sort);
        while path.len() < depth {
            terms.tick(1)?;
            let place = |symbol| {
                Some((
                    symbol,
                    terms.signature.symbol(symbol).arguments.iter().rposition(|&own| is_recursive(terms, own))?,
                ))
            };
            let Some((symbol, place)) = self.data.constructors(sort).iter().find_map(|own| place(own.symbol)) else {
                break;
            };
            path.push((symbol, place));
            sort = terms.signature.symbol(symbol).arguments[place];
        }
        let mut value = model.default(terms, sort);
        for (symbol, place) in path.into_iter().rev() {
            let mut fields = Vec::from_iter(
                terms.signature.symbol(symbol).arguments.clone().into_iter().map(|own| model.default(terms, own)),
            );
            fields[place] = value;
            terms.tick(1)?;
            value = terms.bank.apply(symbol, &fields);
        }
        Ok(value)
    }

    /// The parts of each class of arrays, and the sorts of indices that a chain of stores covers.
    fn array_parts(&self, terms: &Terms) -> (Map<Node, ArrayParts>, Set<Sort>) {
        let graph = &self.graph;
        let mut parts = Map::<Node, ArrayParts>::default();
        let mut read_arrays = Vec::new();
        for (read, _) in self.term_nodes().filter(|&(_, term)| terms.builtin(term) == Some(Builtin::Select)) {
            let array = graph.root(graph[read].children[0]);
            parts.entry(array).or_default().extend([graph[read].children[1], read]);
            read_arrays.extend((self.filling == Filling::Generalized).then_some(array));
        }
        let mut covered = Set::default();
        for family in self.families(terms, &read_arrays) {
            let usual = match family.constants.first() {
                Some(&constant) => self.element(constant),
                None => parts[&family.roots[0]][1],
            };
            if !self.rivals(&family).is_empty() {
                covered.insert(self.index_sort(terms, family.roots[0]));
            }
            for root in family.roots {
                parts.entry(root).or_default().push(usual);
            }
        }
        (parts, covered)
    }

    /// The sorts without structure that are to have only the elements which their terms stand for, with their sizes.
    fn universes(&self, terms: &Terms, covered: &Set<Sort>) -> Map<Sort, u32> {
        let is_bounded = |sort: &Sort| {
            terms.signature.sort_kind(*sort) == SortKind::Uninterpreted
                && (self.filling == Filling::Generalized || covered.contains(sort))
        };
        let mut universes = Map::from_iter(terms.signature.sorts().filter(is_bounded).map(|sort| (sort, 0)));
        for (_, term) in self.term_nodes().filter(|&(node, _)| self.graph.root(node) == node) {
            universes.entry(terms.sort(term)).and_modify(|size| *size += 1);
        }
        // No sort is empty.
        universes.values_mut().for_each(|size| *size = 1.max(*size));
        universes
    }

    pub(crate) fn interpretation(&self, terms: &mut Terms) -> Result<Model, Stop> {
        let (graph, mut model) = (&self.graph, Model::new(self.data.clone(), self.truth));
        let (arrays, covered) = self.array_parts(terms);
        model.universes = self.universes(terms, &covered);
        let parts = |root: Node| arrays.get(&root).map_or(self.fields(root), Vec::as_slice);
        let order = self.classes_bottom_up(parts).unwrap_or_default();
        let (mut values, mut counts, mut heights) =
            (Map::<Node, Term>::default(), Map::<Sort, u32>::default(), Map::default());
        for &root in &order {
            heights.insert(
                root,
                1 + self.fields(root).iter().map(|&own| heights[&graph.root(own)]).max().unwrap_or(0usize),
            );
        }
        // A free value is deeper than all that can be built on the earlier ones, or that they can be equal to.
        let gap = heights.values().max().map_or(0, |height| height + 1);
        let mut deepest = 0;
        for root in order {
            terms.tick(1)?;
            let (term, parts) =
                (graph[root].term, Vec::from_iter(parts(root).iter().map(|&own| values[&graph.root(own)])));
            let sort = terms.sort(term);
            let value = match (
                terms.signature.sort_kind(sort),
                graph[root].constructor.and_then(|own| terms.head(graph[own].term)),
            ) {
                (_, Some(constructor)) => terms.bank.apply(constructor, &parts),
                (SortKind::Array(_, element), _) => {
                    let reads = parts.chunks_exact(2);
                    let usual = reads.remainder().first().copied().unwrap_or_else(|| model.default(terms, element));
                    let exceptions = reads.map(|read| (read[0], read[1])).collect();
                    model.array(terms, sort, ArrayValue { usual, exceptions })?
                }
                (SortKind::Data, _) => {
                    let value = self.deep_value(terms, &mut model, sort, deepest + gap)?;
                    deepest = terms.subterms([value], |_| true).len();
                    value
                }
                (SortKind::Uninterpreted, _) => {
                    terms.bank.fresh(*counts.entry(sort).and_modify(|count| *count += 1).or_insert(1), sort)
                }
                _ => {
                    let number = self.value(terms, term);
                    terms.bank.number(number, sort)
                }
            };
            values.insert(root, value);
        }
        let mut known = Vec::from_iter(self.meanings.literals.iter().map(|(&term, &literal)| (term, literal)));
        known.sort_unstable();
        let mut seen = Set::default();
        for (term, literal) in known {
            terms.tick(1)?;
            let is_undefined = |builtin| {
                matches!(builtin, Builtin::Quotient | Builtin::Remainder) && self.meanings.nodes.contains_key(&term)
            };
            let is_open = terms.builtin(term).is_none_or(is_undefined)
                && !is_computed(terms, term)
                && self.data.constructor_of(terms, term).is_none();
            if !is_open || terms.head(term).is_none() {
                continue;
            }
            let (sort, node) = (terms.sort(term), self.meanings.nodes.get(&term));
            let value = match (literal, node) {
                (Some(literal), _) => self.truth[usize::from(self.circuit.solver.holds(literal))],
                (_, Some(&node)) if !is_valued(terms, sort) => values[&graph.root(node)],
                _ => {
                    let number = self.value(terms, term);
                    terms.bank.number(number, sort)
                }
            };
            let arguments = Vec::from_iter(
                node.iter().flat_map(|&&node| &graph[node].children).map(|&own| values[&graph.root(own)]),
            );
            let application = Model::application(terms, term, &arguments);
            model.define(seen.insert(application).then_some((application, value)));
        }
        if self.filling == Filling::Generalized {
            model.generalize(terms);
        }
        Ok(model)
    }
}
