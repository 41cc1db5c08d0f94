//! `graph`: the shared subterms of a term, or its reducts, in Graphviz DOT.

use std::fmt::{self, Write};

use eqkit_rewrite::strategy::{Graph, Library};
use eqkit_term::{Map, Stop, Term, View};

use crate::state::State;
use crate::{Answer, Reason, Session};

/// Without a `limit`, a graph of reducts has at most this many terms.
const DRAWN: usize = 1000;

/// A string of DOT that Graphviz shows as this text.
struct Quoted<T>(T);

struct Escaper<'a, 'f>(&'a mut fmt::Formatter<'f>);

impl Write for Escaper<'_, '_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        text.chars().try_for_each(|sign| match sign {
            '\\' | '"' => write!(self.0, "\\{sign}"),
            '&' => self.0.write_str("&amp;"),
            _ if sign.is_control() => write!(self.0, "\\\\u{{{:X}}}", u32::from(sign)),
            _ => self.0.write_char(sign),
        })
    }
}

impl<T: fmt::Display> fmt::Display for Quoted<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        write!(Escaper(f), "{}", self.0)?;
        f.write_char('"')
    }
}

impl State {
    fn term_graph(&self, root: Term, dot: &mut String) -> Result<(), Stop> {
        let (terms, mut numbers) = (&self.terms, Map::default());
        *dot += "digraph term {\n  ordering=out;\n";
        for (number, term) in terms.subterms([root], |_| true).into_iter().enumerate() {
            let (leaf, name) =
                (terms.display(term), terms.head(term).map(|own| terms.signature.symbol(own).name.text()));
            let label = Quoted(name.as_ref().map_or(&leaf as &dyn fmt::Display, |name| name));
            self.write_lines(dot, format_args!("  n{number} [label={label}];\n"))?;
            for (place, argument) in terms.arguments(term).iter().enumerate() {
                let weight = match terms.view(term) {
                    View::Bag(_, _, counts) if counts[place] > 1 => format!(" [label=\"×{}\"]", counts[place]),
                    View::Sum(_, _, coefficients) => format!(" [label=\"×{}\"]", coefficients[place]),
                    _ => String::new(),
                };
                self.write_lines(dot, format_args!("  n{number} -> n{}{weight};\n", numbers[argument]))?;
            }
            numbers.insert(term, number);
        }
        Ok(())
    }

    /// Normal forms have a double border, and terms that were not followed a dashed one.
    fn reduction_graph(&self, graph: &Graph, labels: &[String], dot: &mut String) -> Result<(), Stop> {
        *dot += "digraph reducts {\n  node [shape=box];\n";
        for (number, &(term, _)) in graph.nodes.iter().enumerate() {
            let style = match graph.edges.binary_search_by_key(&number, |edge| edge.0) {
                _ if number >= graph.expanded => ", style=dashed",
                Err(_) => ", peripheries=2",
                Ok(_) => "",
            };
            self.write_lines(dot, format_args!("  n{number} [label={}{style}];\n", Quoted(self.terms.display(term))))?;
        }
        graph.edges.iter().try_for_each(|&(from, rule, to)| {
            self.write_lines(dot, format_args!("  n{from} -> n{to} [label={}];\n", Quoted(&labels[rule])))
        })
    }
}

impl Session {
    pub(crate) fn run_graph(&mut self, term: Term, steps: Option<&Library>) -> Answer<'_> {
        let (mut dot, mut reason) = (String::new(), None);
        let written = if let Some(library) = steps {
            let (most, mut graph) = (self.options.limit.unwrap_or(DRAWN), Graph::default());
            let outcome =
                self.with_engine(library, |engine| engine.explore((term, false), &mut graph, most, |_, _| Ok(true)));
            reason = outcome.err().or((graph.expanded < graph.nodes.len()).then_some(Reason::Limit));
            graph.edges.sort_unstable();
            graph.edges.dedup();
            let written = self.state.reduction_graph(&graph, &self.state.labels(library), &mut dot);
            // The moves own small blocks, which take longer to free than their size suggests.
            eqkit_term::free_aside(4 * size_of_val(&graph.nodes[..]), graph);
            written
        } else {
            self.state.term_graph(term, &mut dot)
        };
        Answer::Graph {
            dot: Some(dot + "}\n"),
            reason: written.err().map(Reason::of_stop).or(reason),
            notes: self.notes.clone(),
        }
    }
}
