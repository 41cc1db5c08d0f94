//! Dependency pairs (Arts and Giesl), and the cycles of their estimated graph.
//!
//! A term with a free or commutative root is marked by a copy of that root. A sum is marked by a unary
//! symbol above it, and each rule for its root gives a pair for its extension. Between two pairs of
//! a chain, a marked sum may also lose operands, so every ordering must let it decrease weakly by that.

use std::sync::Arc;

use eqkit_term::{Map, Name, Notation, Set, Stop, Symbol, SymbolInfo, Term};
use eqkit_theory::{Commutative, Shape, Terms};
use petgraph::graph::{DiGraph, NodeIndex};

use crate::Equation;
use crate::cap::Caps;

pub(super) struct Pairs<'a> {
    pub rules: &'a [Equation],
    /// Each AC symbol that has rules, with its mark.
    pub sums: Vec<(Symbol, Symbol)>,
    caps: Caps,
}

impl<'a> Pairs<'a> {
    pub fn new(terms: &mut Terms, rules: &'a [Equation]) -> Result<(Self, Vec<Equation>), Stop> {
        let (mut marks, mut sums, mut pairs) = (Map::<Symbol, Symbol>::default(), Vec::new(), Vec::new());
        for root in rules.iter().filter_map(|rule| terms.head(rule.left)).collect::<Vec<_>>() {
            marks.entry(root).or_insert_with(|| {
                let (info, is_sum) = (terms.signature.symbol(root).clone(), terms.shape(root) == Shape::Multiset);
                let (text, arguments) =
                    (format!("{}#", info.name.text()), info.arguments[usize::from(is_sum)..].to_vec());
                let mark = terms.bank.signature.add_symbol(SymbolInfo::new(
                    Name::new(&text, &text),
                    arguments,
                    info.result,
                    Notation::Call,
                ));
                if is_sum {
                    sums.push((root, mark));
                } else if info.theory.is_some() {
                    terms.add_theory(Arc::new(Commutative(mark)));
                }
                mark
            });
        }
        let marked = |terms: &mut Terms, term| match terms.head(term).and_then(|root| Some((root, *marks.get(&root)?)))
        {
            Some((root, mark)) if terms.shape(root) == Shape::Multiset => terms.apply(mark, &[term]).map(Some),
            Some((_, mark)) => terms.apply(mark, &terms.operands(term)).map(Some),
            None => Ok(None),
        };
        for &rule in rules {
            // What the left side has below its root terminates in a minimal chain (Dershowitz).
            let inner: Set<Term> =
                terms.subterms(terms.arguments(rule.left).iter().copied(), |_| true).into_iter().collect();
            let calls = terms
                .subterms([rule.right], |term| !inner.contains(&term))
                .into_iter()
                .map(|right| Equation { right, ..rule });
            for call in calls.chain(rule.extension(terms, terms.first_unused(rule.sides()))?) {
                if let (Some(left), Some(right)) = (marked(terms, call.left)?, marked(terms, call.right)?) {
                    pairs.push(Equation { left, right });
                }
            }
        }
        Ok((Self { rules, sums, caps: Caps::new(terms, rules, true) }, pairs))
    }

    /// The strongly connected components that have a cycle.
    pub fn components(&mut self, terms: &mut Terms, pairs: &[Equation]) -> Result<Vec<Vec<Equation>>, Stop> {
        let mut graph = DiGraph::<Equation, ()>::default();
        let nodes: Vec<NodeIndex> = pairs.iter().map(|&pair| graph.add_node(pair)).collect();
        for &from in &nodes {
            terms.tick(nodes.len() / 8)?;
            terms.budget.admit(graph.edge_count() * 16)?;
            let call = graph[from].right;
            let is_sum = self.sums.iter().any(|sum| terms.head(call) == Some(sum.1));
            for &to in &nodes {
                let pattern = graph[to].left;
                if terms.head(call) == terms.head(pattern) && (is_sum || self.caps.may_reach(terms, call, pattern)?) {
                    graph.add_edge(from, to, ());
                }
            }
        }
        let cycles = petgraph::algo::kosaraju_scc(&graph)
            .into_iter()
            .filter(|own| own.len() > 1 || graph.contains_edge(own[0], own[0]));
        Ok(cycles
            .map(|mut own| {
                own.sort_unstable();
                own.into_iter().map(|node| graph[node]).collect()
            })
            .collect())
    }
}
