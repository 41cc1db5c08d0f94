//! The decision tree: nested `match`es that look at each position once, for all rules together.
//!
//! A rule that does not care about a position is copied into every arm, and a commutative pattern is
//! copied for each order. Where that would be too much code, later rules get a `match` of their own, and
//! the orders become a loop.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Error, Ident, Pat, Result};

use super::Rule;
use super::access::{Access, Opened};
use super::leaf::{self, Goal};
use super::pattern::{Node, Pattern};

/// What is left of matching one alternative of a rule.
#[derive(Clone)]
struct Row {
    rule: usize,
    /// The first is tested first.
    tests: Vec<(Ident, Node)>,
    /// What the leaf has to do.
    goals: Vec<Goal>,
}

impl Row {
    fn add(&mut self, position: usize, term: &Ident, Pattern { names, node }: Pattern) {
        self.goals.push(Goal::Term(term.clone(), Pattern { names, node: None }));
        self.tests.splice(position..position, node.map(|node| (term.clone(), node)));
    }
}

struct Generator<'a, 'b> {
    access: &'a mut Access<'b>,
    rules: &'a [Rule],
    spare_copies: usize,
    /// The rules that have a leaf.
    reached: BTreeSet<usize>,
}

pub(super) fn generate(access: &mut Access<'_>, rules: &[Rule], root: &Ident) -> Result<TokenStream> {
    let mut rows = Vec::new();
    for (rule, pattern) in
        rules.iter().enumerate().flat_map(|(number, rule)| rule.patterns.iter().map(move |own| (number, own)))
    {
        let mut row = Row { rule, tests: Vec::new(), goals: Vec::new() };
        row.add(0, root, pattern.clone());
        rows.push(row);
    }
    let mut generator = Generator { access, rules, spare_copies: 64 + 4 * rows.len(), reached: BTreeSet::new() };
    let code = generator.rows(rows)?;
    match (0..rules.len()).find(|rule| !generator.reached.contains(rule)) {
        Some(rule) => Err(Error::new_spanned(
            &rules[rule].arm.pat,
            "this rule can never fire, since earlier ones match all that it does",
        )),
        None => Ok(code),
    }
}

fn needs_both_orders(node: &Node) -> bool {
    node.swaps && node.children.iter().any(|child| child.node.is_some() || !child.names.is_empty())
}

impl Generator<'_, '_> {
    fn rows(&mut self, mut rows: Vec<Row>) -> Result<TokenStream> {
        let mut code = TokenStream::new();
        while let Some(first) = rows.first() {
            let Some((term, _)) = first.tests.first().cloned() else {
                let Row { rule, goals, .. } = rows.remove(0);
                let (leaf, can_fail) = leaf::generate(self.access, &self.rules[rule].arm, goals)?;
                code.extend(leaf);
                self.reached.insert(rule);
                rows.truncate(if can_fail { rows.len() } else { 0 });
                continue;
            };
            let root = |row: &Row| row.tests.iter().find(|test| test.0 == term).map(|test| test.1.operator);
            let cases: BTreeSet<usize> = rows.iter().filter_map(root).collect();
            let copies = cases.len() * rows.iter().filter(|row| root(row).is_none()).count();
            let length = if self.spend(copies) { rows.len() } else { rows.iter().map_while(root).count() };
            let own: Vec<Row> = rows.drain(..length).collect();
            let mut arms = TokenStream::new();
            for operator in own.iter().filter_map(root).collect::<BTreeSet<usize>>() {
                let fitting = own.iter().filter(|row| root(row).is_none_or(|own| own == operator)).cloned().collect();
                arms.extend(self.arm(&term, operator, fitting)?);
            }
            let has_others =
                own.iter().filter_map(root).collect::<BTreeSet<usize>>().len() < self.access.language.operators.len();
            let others = self.rows(own.into_iter().filter(|row| has_others && root(row).is_none()).collect())?;
            let scrutinee = self.access.scrutinee(&term);
            code.extend(quote!(match #scrutinee { #arms _ => { #others } }));
        }
        Ok(code)
    }

    fn spend(&mut self, copies: usize) -> bool {
        self.spare_copies.checked_sub(copies).map(|left| self.spare_copies = left).is_some()
    }

    fn arm(&mut self, term: &Ident, operator: usize, rows: Vec<Row>) -> Result<TokenStream> {
        let (pattern, loads, opened) = self.access.open(term, operator);
        let mut inner = Vec::new();
        for mut row in rows {
            match row
                .tests
                .iter()
                .position(|test| test.0 == *term)
                .map(|position| (position, row.tests.remove(position).1))
            {
                Some((position, node)) => self.enter(row, position, node, &opened, &mut inner),
                None => inner.push(row),
            }
        }
        let body = self.rows(inner)?;
        let is_used = opened.operands.as_ref().is_some_and(|name| leaf::occurrences(&body, name) > 0);
        let buffer = is_used.then(|| opened.buffer());
        Ok(quote!(#pattern => { #loads #buffer #body }))
    }

    /// Adds the rows in which the fields of a node take the place of its test.
    fn enter(&mut self, mut row: Row, position: usize, mut node: Node, opened: &Opened, rows: &mut Vec<Row>) {
        let data = opened.data.iter().cloned().zip(std::mem::take(&mut node.data));
        row.goals.extend(
            data.filter(|datum| !matches!(datum.1, Pat::Wild(_))).map(|(name, pattern)| Goal::Datum(name, pattern)),
        );
        let orders = 1 + usize::from(needs_both_orders(&node));
        if node.items.is_some() || !self.spend(orders - 1) {
            let rest = Node {
                children: if node.swaps { std::mem::take(&mut node.children) } else { Vec::new() },
                ..node.clone()
            };
            row.goals.push(Goal::Fields(opened.clone(), rest));
        }
        for order in 0..if node.children.is_empty() { 1 } else { orders } {
            let mut row = row.clone();
            node.children.rotate_left(order);
            opened
                .children
                .iter()
                .zip(&node.children)
                .rev()
                .for_each(|(term, child)| row.add(position, term, child.clone()));
            rows.push(row);
        }
    }
}
