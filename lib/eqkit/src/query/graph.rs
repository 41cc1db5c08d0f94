//! `graph`: the shared subterms of a term, or its reducts, in Graphviz DOT.

use eqkit_rewrite::strategy::Graph;
use eqkit_term::{Map, Term, View};

use crate::error::Result;
use crate::state::State;
use crate::{Answer, Reason, Session};

/// Without a `limit`, a graph of reducts has at most this many terms.
const DRAWN: usize = 1000;

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
}

impl State {
    fn term_graph(&self, root: Term) -> String {
        let (terms, mut numbers, mut dot) =
            (&self.terms, Map::default(), String::from("digraph term {\n  ordering=out;\n"));
        for (number, term) in terms.subterms([root], |_| true).into_iter().enumerate() {
            let label = terms
                .head(term)
                .map_or_else(|| terms.display(term).to_string(), |own| terms.signature.symbol(own).name.text().into());
            dot += &format!("  n{number} [label={}];\n", quoted(&label));
            for (place, argument) in terms.arguments(term).iter().enumerate() {
                let weight = match terms.view(term) {
                    View::Bag(_, _, counts) if counts[place] > 1 => format!(" [label=\"×{}\"]", counts[place]),
                    View::Sum(_, _, coefficients) => format!(" [label=\"×{}\"]", coefficients[place]),
                    _ => String::new(),
                };
                dot += &format!("  n{number} -> n{}{weight};\n", numbers[argument]);
            }
            numbers.insert(term, number);
        }
        dot + "}\n"
    }

    /// Normal forms have a double border, and terms that were not followed a dashed one.
    fn reduction_graph(&self, graph: &mut Graph, labels: &[String]) -> String {
        let mut dot = String::from("digraph reducts {\n  node [shape=box];\n");
        graph.edges.sort_unstable();
        graph.edges.dedup();
        for (number, (term, _)) in graph.nodes.iter().enumerate() {
            let is_normal = graph.edges.binary_search_by_key(&number, |edge| edge.0).is_err();
            let style = if number >= graph.expanded {
                ", style=dashed"
            } else if is_normal {
                ", peripheries=2"
            } else {
                ""
            };
            dot += &format!("  n{number} [label={}{style}];\n", quoted(&self.terms.display(*term).to_string()));
        }
        dot.extend(
            graph
                .edges
                .iter()
                .map(|&(from, rule, to)| format!("  n{from} -> n{to} [label={}];\n", quoted(&labels[rule]))),
        );
        dot + "}\n"
    }
}

impl Session {
    pub(crate) fn run_graph(&mut self, term: Term, has_steps: bool) -> Result<Answer<'_>> {
        if !has_steps {
            return Ok(Answer::Graph { dot: Some(self.state.term_graph(term)), reason: None });
        }
        let (library, most, mut graph) =
            (self.checked_library(None)?, self.options.limit.unwrap_or(DRAWN), Graph::default());
        let outcome =
            self.with_engine(&library, |engine| engine.explore((term, false), &mut graph, most, |_, _| Ok(true)));
        let reason = outcome.err().or((graph.expanded < graph.nodes.len()).then_some(Reason::Limit));
        Ok(Answer::Graph { dot: Some(self.state.reduction_graph(&mut graph, &self.state.labels(&library))), reason })
    }
}
