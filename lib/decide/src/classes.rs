//! Congruence closure over the names of subterms, with a proof forest (Nieuwenhuis and Oliveras).
//!
//! The smaller class joins the larger, so closing n equations takes time n log n. All of it can be
//! undone, newest first.

use std::collections::BTreeSet;

use eqkit_term::{Map, Set, Stop, Symbol, Term, View, index};
use eqkit_theory::Terms;
use smallvec::SmallVec;

use crate::Source;
use crate::reason::{Cause, Reason, Reasons};

/// The name of a subterm.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Node(pub u32);

/// The engine that made an inference; `None` for an assumption or a congruence.
pub(crate) type Author = Option<usize>;

/// In pure terms, nodes and parameters are fresh variables with numbers that no user can write.
const FIRST_NODE: u32 = 2 << 30;
const FIRST_PARAMETER: u32 = 3 << 30;

#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub to: Node,
    pub reason: Reason,
    pub author: Author,
}

#[derive(Clone)]
struct Entry {
    term: Term,
    leaf: Term,
    parent: Node,
    size: u32,
    edge: Option<Edge>,
    /// Of a free or commutative application.
    arguments: SmallVec<[Node; 2]>,
    /// At a root, the applications and disequations that mention the class.
    uses: SmallVec<[Use; 2]>,
}

#[derive(Clone, Copy)]
enum Use {
    Argument(Node),
    Apart(u32),
}

type Signature = (Symbol, SmallVec<[Node; 2]>);

#[derive(Clone)]
enum Undo {
    Merge { absorbed: Node, uses: usize, ends: (Node, Node) },
    Use(Node),
    Signature(Signature),
}

#[derive(Clone, Copy)]
pub(crate) struct ClassesMark {
    trail: usize,
    nodes: usize,
    reasons: usize,
    parameters: usize,
    apart: usize,
    conflict: Option<(Reason, Author)>,
}

#[derive(Clone, Default)]
pub(crate) struct Classes {
    entries: Vec<Entry>,
    by_term: Map<Term, Node>,
    signatures: Map<Signature, Node>,
    apart: Vec<(Node, Node, Reason)>,
    /// What each parameter of a solver stands for, in the user's terms.
    parameters: Vec<Term>,
    trail: Vec<Undo>,
    pub reasons: Reasons,
    /// Equalities that are still to be merged.
    pub pending: Vec<(Node, Edge)>,
    pub conflict: Option<(Reason, Author)>,
    /// Whether reasons carry the terms that a proof shows.
    pub records: bool,
    /// Whether an engine that has the choice expresses the newer name by the older ones, whatever that costs.
    pub keeps_older_names: bool,
    /// What the budget has not heard of yet.
    pub work: usize,
}

impl Classes {
    fn entry(&self, node: Node) -> &Entry {
        &self.entries[node.0 as usize]
    }

    fn entry_mut(&mut self, node: Node) -> &mut Entry {
        &mut self.entries[node.0 as usize]
    }

    pub fn nodes(&self) -> impl ExactSizeIterator<Item = Node> + use<> {
        (0..index(self.entries.len())).map(Node)
    }

    /// All nodes, in the order in which they are preferred as the name of a class, the best last.
    pub fn by_rising_preference(&self) -> Vec<Node> {
        let mut nodes = Vec::from_iter(self.nodes());
        if self.keeps_older_names {
            nodes.reverse();
        }
        nodes
    }

    pub fn node(&self, term: Term) -> Option<Node> {
        self.by_term.get(&term).copied()
    }

    pub fn term(&self, node: Node) -> Term {
        self.entry(node).term
    }

    pub fn arguments(&self, node: Node) -> &[Node] {
        &self.entry(node).arguments
    }

    pub fn find(&self, mut node: Node) -> Node {
        while self.entry(node).parent != node {
            node = self.entry(node).parent;
        }
        node
    }

    /// The leaf that stands for a node in pure terms.
    pub fn leaf(&self, node: Node) -> Term {
        self.entry(node).leaf
    }

    /// The node that a leaf stands for.
    pub fn named(terms: &Terms, leaf: Term) -> Option<Node> {
        match terms.view(leaf) {
            View::Fresh(number @ FIRST_NODE..FIRST_PARAMETER) => Some(Node(number - FIRST_NODE)),
            _ => None,
        }
    }

    pub fn parameter(&mut self, terms: &mut Terms, meaning: Term) -> Result<Term, Stop> {
        let (number, sort) = (FIRST_PARAMETER + index(self.parameters.len()), terms.sort(meaning));
        self.parameters.push(self.meaning(terms, meaning)?);
        Ok(terms.bank.fresh(number, sort))
    }

    /// A pure term in the user's terms.
    pub fn meaning(&self, terms: &mut Terms, pure: Term) -> Result<Term, Stop> {
        self.meaning_with(terms, pure, |node| self.term(node))
    }

    pub fn meaning_with(&self, terms: &mut Terms, pure: Term, term_of: impl Fn(Node) -> Term) -> Result<Term, Stop> {
        terms.replace(pure, |terms, part| match terms.view(part) {
            View::Fresh(number @ FIRST_PARAMETER..) => Some(self.parameters[(number - FIRST_PARAMETER) as usize]),
            _ => Self::named(terms, part).map(&term_of).or(terms.is_ground(part).then_some(part)),
        })
    }

    /// Names a term. Congruence applies to it if it is given arguments.
    pub fn add(&mut self, terms: &mut Terms, term: Term, arguments: SmallVec<[Node; 2]>) -> Node {
        let node = Node(index(self.entries.len()));
        arguments.iter().for_each(|&argument| self.add_use(argument, Use::Argument(node)));
        let sort = terms.sort(term);
        let leaf = terms.bank.fresh(FIRST_NODE + node.0, sort);
        self.entries.push(Entry { term, leaf, parent: node, size: 1, edge: None, arguments, uses: SmallVec::new() });
        self.by_term.insert(term, node);
        if !self.arguments(node).is_empty() {
            self.sign(terms, node);
        }
        node
    }

    fn add_use(&mut self, node: Node, new: Use) {
        let root = self.find(node);
        self.entry_mut(root).uses.push(new);
        self.trail.push(Undo::Use(root));
    }

    /// The arguments of an application, in an order that only their classes decide.
    fn ordered(&self, terms: &Terms, term: Term, arguments: &[Node]) -> SmallVec<[Node; 2]> {
        let mut ordered = SmallVec::from_slice(arguments);
        if matches!(terms.view(term), View::Bag(..)) {
            ordered.sort_by_key(|&argument| self.find(argument));
        }
        ordered
    }

    fn signature(&self, terms: &Terms, term: Term, arguments: &[Node]) -> Signature {
        let roots = self.ordered(terms, term, arguments).iter().map(|&argument| self.find(argument)).collect();
        (terms.head(term).expect("an application has a head"), roots)
    }

    /// A node with the root of `term` and arguments equal to these, and why they are.
    fn congruent(&mut self, terms: &Terms, term: Term, arguments: &[Node]) -> Option<(Node, Reason)> {
        let other = *self.signatures.get(&self.signature(terms, term, arguments))?;
        let pairs =
            self.ordered(terms, term, arguments).into_iter().zip(self.ordered(terms, term, self.arguments(other)));
        let premises: SmallVec<[Reason; 4]> = pairs.map(|(a, b)| self.reasons.equal(a, b)).collect();
        Some((other, self.reasons.add(Cause::Joint, &premises)))
    }

    /// The same for an application to leaves.
    pub fn congruent_to_form(&mut self, terms: &Terms, form: Term) -> Option<(Node, Reason)> {
        let nodes: SmallVec<[Node; 4]> =
            terms.operands(form).iter().map(|&leaf| Self::named(terms, leaf)).collect::<Option<_>>()?;
        if nodes.is_empty() { None } else { self.congruent(terms, form, &nodes) }
    }

    fn sign(&mut self, terms: &Terms, node: Node) {
        let (term, arguments) = (self.term(node), self.entry(node).arguments.clone());
        let signature = self.signature(terms, term, &arguments);
        self.work += 1 + arguments.len() / 8;
        match self.signatures.get(&signature) {
            Some(&other) if self.find(other) == self.find(node) => {}
            Some(_) => {
                let found = self.congruent(terms, term, &arguments);
                self.pending.extend(found.map(|(to, reason)| (node, Edge { to, reason, author: None })));
            }
            None => {
                self.signatures.insert(signature.clone(), node);
                self.trail.push(Undo::Signature(signature));
            }
        }
    }

    pub fn equate(&mut self, a: Node, b: Node, reason: Reason, author: Author) {
        self.pending.push((a, Edge { to: b, reason, author }));
    }

    pub fn separate(&mut self, a: Node, b: Node, reason: Reason) {
        let position = index(self.apart.len());
        self.apart.push((a, b, reason));
        [a, b].into_iter().for_each(|node| self.add_use(node, Use::Apart(position)));
        self.check_apart(position);
    }

    fn check_apart(&mut self, position: u32) {
        let (a, b, reason) = self.apart[position as usize];
        if self.find(a) == self.find(b) {
            let equal = self.reasons.equal(a, b);
            let both = self.reasons.joint(&[equal, reason]);
            self.refute(both, None);
        }
    }

    pub fn refute(&mut self, reason: Reason, author: Author) {
        self.conflict.get_or_insert((reason, author));
    }

    /// Joins two classes, and returns the root and the absorbed root if they were different.
    pub fn merge(&mut self, terms: &Terms, mut from: Node, mut edge: Edge) -> Option<(Node, Node)> {
        if self.entry(self.find(from)).size > self.entry(self.find(edge.to)).size {
            std::mem::swap(&mut from, &mut edge.to);
        }
        let (absorbed, root) = (self.find(from), self.find(edge.to));
        if absorbed == root {
            return None;
        }
        self.trail.push(Undo::Merge { absorbed, uses: self.entry(root).uses.len(), ends: (from, edge.to) });
        // The absorbed tree is turned round so that it hangs from `from`.
        while let Some(old) = self.entry_mut(from).edge.replace(edge) {
            (from, edge) = (old.to, Edge { to: from, ..old });
        }
        self.entry_mut(absorbed).parent = root;
        self.entry_mut(root).size += self.entry(absorbed).size;
        for position in 0..self.entry(absorbed).uses.len() {
            let moved = self.entry(absorbed).uses[position];
            self.entry_mut(root).uses.push(moved);
            match moved {
                Use::Argument(application) => self.sign(terms, application),
                Use::Apart(position) => self.check_apart(position),
            }
        }
        Some((root, absorbed))
    }

    /// The edges that lead from one node of a class to another.
    pub fn path(&self, from: Node, to: Node) -> Vec<Edge> {
        // Both ends climb in turn, so the time is that of the path and not of the tree's height.
        let mut climbs = [vec![from], vec![to]];
        let mut seen: Map<Node, usize> = Map::from_iter([(from, 0), (to, 0)]);
        for side in (0..2).cycle().take_while(|_| from != to) {
            let Some(edge) = climbs[side].last().and_then(|&top| self.entry(top).edge) else { continue };
            climbs[side].push(edge.to);
            if let Some(height) = seen.insert(edge.to, climbs[side].len() - 1) {
                climbs[1 - side].truncate(height + 1);
                break;
            }
        }
        let edge = |node: Node| self.entry(node).edge.expect("the node was climbed from");
        let up = climbs[0].windows(2).map(|step| edge(step[0]));
        up.chain(climbs[1].windows(2).rev().map(|step| Edge { to: step[0], ..edge(step[0]) })).collect()
    }

    /// The assumptions and cases that some reasons rest on.
    pub fn sources(&self, terms: &mut Terms, mut open: Vec<Reason>) -> Result<BTreeSet<Source>, Stop> {
        let (mut found, mut seen) = (BTreeSet::new(), Set::default());
        while let Some(reason) = open.pop() {
            terms.tick(1)?;
            if seen.insert(reason) {
                match *self.reasons.cause(reason) {
                    Cause::Source(source) => _ = found.insert(source),
                    Cause::Equal(a, b) => open.extend(self.path(a, b).iter().map(|edge| edge.reason)),
                    _ => open.extend(self.reasons.premises(reason)),
                }
            }
        }
        Ok(found)
    }

    pub fn mark(&self) -> ClassesMark {
        let (trail, nodes, reasons) = (self.trail.len(), self.entries.len(), self.reasons.mark());
        ClassesMark {
            trail,
            nodes,
            reasons,
            parameters: self.parameters.len(),
            apart: self.apart.len(),
            conflict: self.conflict,
        }
    }

    pub fn undo(&mut self, mark: ClassesMark) {
        for undo in self.trail.split_off(mark.trail).into_iter().rev() {
            match undo {
                Undo::Use(root) => _ = self.entry_mut(root).uses.pop(),
                Undo::Signature(signature) => _ = self.signatures.remove(&signature),
                Undo::Merge { absorbed, uses, ends: (a, b) } => {
                    let root = std::mem::replace(&mut self.entry_mut(absorbed).parent, absorbed);
                    self.entry_mut(root).size -= self.entry(absorbed).size;
                    self.entry_mut(root).uses.truncate(uses);
                    // A later merge may have turned the edge round.
                    let child = if self.entry(a).edge.is_some_and(|edge| edge.to == b) { a } else { b };
                    self.entry_mut(child).edge = None;
                }
            }
        }
        self.entries.drain(mark.nodes..).for_each(|entry| _ = self.by_term.remove(&entry.term));
        self.reasons.truncate(mark.reasons);
        self.parameters.truncate(mark.parameters);
        self.apart.truncate(mark.apart);
        self.pending.clear();
        self.conflict = mark.conflict;
    }
}
