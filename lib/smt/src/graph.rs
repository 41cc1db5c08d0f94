//! Congruence closure that backtracks, with explanations from a proof forest (Nieuwenhuis and Oliveras).
//!
//! An equation is a node like any other, in the class of `true` or of `false`. Nodes are added only at level 0.

use eqkit_sat::Literal;
use eqkit_term::{Stop, Term, index};
use eqkit_theory::Terms;
use hashbrown::HashTable;
use smallvec::SmallVec;

/// Less work than this is reported only between two propagations.
const LONG_CLOSURE: usize = 1 << 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Node(u32);

impl Node {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What makes two nodes congruent, beside their children.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Label {
    Equation,
    Symbol(u32),
    /// It is congruent to nothing.
    Unique(u32),
}

#[derive(Clone, Copy)]
enum Cause {
    Literal(Literal),
    /// With whether the sides of an equation are exchanged.
    Congruence(bool),
    /// This equation has equal sides.
    Reflexivity(Node),
}

#[derive(Clone)]
pub(crate) struct Entry {
    pub term: Term,
    pub label: Label,
    pub children: SmallVec<[Node; 3]>,
    /// It holds exactly when the node is `true`.
    pub literal: Option<Literal>,
    /// At a root, a member that is a number or starts with a constructor. Two with different labels clash.
    pub constructor: Option<Node>,
    /// The members of a class form a cycle.
    next: Node,
    size: u32,
    parents: Vec<Node>,
    is_in_table: bool,
    edge: Option<(Node, Cause)>,
    /// When it was last on a path to the root of its tree, and when its edge was last explained.
    stamps: [u64; 2],
}

#[derive(Clone)]
struct Merge {
    absorbed: Node,
    edge: [Node; 2],
    parents: usize,
    moved: usize,
    constructor: Option<Node>,
}

#[derive(Clone, Default)]
pub(crate) struct Graph {
    entries: Vec<Entry>,
    roots: Vec<Node>,
    /// One node of each signature.
    table: HashTable<Node>,
    /// By propositional variable.
    atoms: Vec<Option<Node>>,
    pending: Vec<(Node, Node, Cause)>,
    merges: Vec<Merge>,
    /// The parents that each merge has taken out of the table.
    moved: Vec<Node>,
    levels: Vec<usize>,
    clock: u64,
    pub work: usize,
}

impl std::ops::Index<Node> for Graph {
    type Output = Entry;

    #[inline]
    fn index(&self, node: Node) -> &Entry {
        &self.entries[node.index()]
    }
}

#[inline]
fn signature(entries: &[Entry], roots: &[Node], node: Node) -> u64 {
    let (entry, mix) = (&entries[node.index()], |hash: u64, word: u32| {
        (hash.rotate_left(26) ^ u64::from(word)).wrapping_mul(0x9E37_79B9_7F4A_7C15)
    });
    let mut children = entry.children.iter().map(|child| roots[child.index()].0);
    let hash = match (entry.label, children.next().unwrap_or(0)) {
        (Label::Symbol(symbol) | Label::Unique(symbol), first) => children.fold(mix(mix(1, symbol), first), mix),
        (Label::Equation, first) => {
            children.next().map_or(0, |second| mix(mix(2, first.min(second)), first.max(second)))
        }
    };
    hash ^ hash >> 32
}

impl Graph {
    pub fn nodes(&self) -> impl Iterator<Item = Node> + use<> {
        (0..index(self.entries.len())).map(Node)
    }

    #[inline]
    pub fn root(&self, node: Node) -> Node {
        self.roots[node.index()]
    }

    pub fn members(&self, node: Node) -> impl Iterator<Item = Node> {
        std::iter::successors(Some(node), move |&own| Some(self[own].next).filter(|&next| next != node))
    }

    /// The node that it was merged with directly, if that is nearer to the root of its proof tree.
    pub fn neighbour(&self, node: Node) -> Option<Node> {
        self[node].edge.map(|edge| edge.0)
    }

    /// A literal must be positive, and new.
    pub fn add(
        &mut self,
        term: Term,
        label: Label,
        children: SmallVec<[Node; 3]>,
        literal: Option<Literal>,
        is_constructor: bool,
    ) -> Node {
        debug_assert!(self.levels.is_empty());
        let node = Node(index(self.entries.len()));
        let has_signature = !children.is_empty() && !matches!(label, Label::Unique(_));
        children
            .iter()
            .filter(|_| has_signature)
            .for_each(|child| self.entries[self.roots[child.index()].index()].parents.push(node));
        let (constructor, parents) = (is_constructor.then_some(node), Vec::new());
        self.entries.push(Entry {
            term,
            label,
            children,
            literal,
            constructor,
            next: node,
            size: 1,
            parents,
            is_in_table: false,
            edge: None,
            stamps: [0; 2],
        });
        self.roots.push(node);
        if let Some(literal) = literal {
            self.atoms.resize(self.atoms.len().max(literal.variable() + 1), None);
            self.atoms[literal.variable()] = Some(node);
        }
        if has_signature {
            self.insert(node);
        }
        node
    }

    /// Puts a node into the table, or notes what it is congruent to.
    #[inline]
    fn insert(&mut self, node: Node) -> bool {
        let Self { entries, roots, table, pending, .. } = self;
        let (own, root) = (&entries[node.index()], |child: &Node| roots[child.index()]);
        let is_straight = |other: &Entry| own.children.iter().map(root).eq(other.children.iter().map(root));
        let is_congruent = |other: &Node| {
            let other = &entries[other.index()];
            other.label == own.label
                && (is_straight(other)
                    || (own.label == Label::Equation
                        && own.children.iter().map(root).eq(other.children.iter().rev().map(root))))
        };
        if own.label == Label::Equation && root(&own.children[0]) == root(&own.children[1]) {
            pending.push((node, Node::TRUE, Cause::Reflexivity(node)));
            return false;
        }
        let hash = signature(entries, roots, node);
        if let Some(&other) = table.find(hash, is_congruent) {
            pending.push((node, other, Cause::Congruence(!is_straight(&entries[other.index()]))));
            return false;
        }
        table.insert_unique(hash, node, |&other| signature(entries, roots, other));
        entries[node.index()].is_in_table = true;
        true
    }

    #[inline]
    fn remove(&mut self, node: Node) -> bool {
        let was_in_table = std::mem::take(&mut self.entries[node.index()].is_in_table);
        if was_in_table
            && let Ok(entry) =
                self.table.find_entry(signature(&self.entries, &self.roots, node), |&other| other == node)
        {
            entry.remove();
        }
        was_in_table
    }

    #[inline]
    pub fn assert(&mut self, literal: Literal) {
        let Some(&Some(node)) = self.atoms.get(literal.variable()) else { return };
        if literal.is_positive() && self[node].label == Label::Equation {
            self.pending.push((self[node].children[0], self[node].children[1], Cause::Literal(literal)));
        }
        self.pending.push((node, Node(literal.is_positive().into()), Cause::Literal(literal)));
    }

    /// Makes all merges, and returns a conflict if there is one.
    pub fn close(&mut self, terms: &mut Terms, implied: &mut Vec<Literal>) -> Result<Option<Vec<Literal>>, Stop> {
        let mut position = 0;
        while let Some(&(a, b, cause)) = self.pending.get(position) {
            position += 1;
            let [first, second] = [a, b].map(|node| self.root(node));
            if first == second {
                continue;
            }
            if let (Some(one), Some(other)) = (self[first].constructor, self[second].constructor)
                && self[one].label != self[other].label
            {
                let (mut open, mut conflict) = (vec![(a, one), (b, other)], Vec::new());
                self.unfold((a, b, cause), &mut open, &mut conflict);
                self.explain(open, &mut conflict);
                self.pending.clear();
                return Ok(Some(conflict));
            }
            // The truth values stay roots.
            let weight = |root: Node| {
                if root <= Node::TRUE { usize::MAX } else { self[root].size as usize + self[root].parents.len() }
            };
            if weight(first) <= weight(second) {
                self.merge(a, b, cause, implied)
            } else {
                self.merge(b, a, cause, implied)
            }
            if self.work > LONG_CLOSURE {
                terms.tick(std::mem::take(&mut self.work))?;
            }
        }
        self.pending.clear();
        Ok(None)
    }

    fn merge(&mut self, from: Node, to: Node, cause: Cause, implied: &mut Vec<Literal>) {
        let (absorbed, root, start) = (self.root(from), self.root(to), self.moved.len());
        self.merges.push(Merge {
            absorbed,
            edge: [from, to],
            parents: self[root].parents.len(),
            moved: start,
            constructor: self[root].constructor,
        });
        let (mut node, mut edge) = (from, (to, cause));
        while let Some((next, cause)) = self.entries[node.index()].edge.replace(edge) {
            (node, edge) = (next, (node, cause));
        }
        self.work += 1 + (self[absorbed].size as usize + self[absorbed].parents.len()) / 2;
        for place in 0..self[absorbed].parents.len() {
            let parent = self[absorbed].parents[place];
            if self.remove(parent) {
                self.moved.push(parent);
            }
        }
        if root <= Node::TRUE {
            implied.extend(
                self.members(absorbed)
                    .filter_map(|member| self[member].literal)
                    .map(|own| own.signed(root == Node::TRUE)),
            );
        }
        self.relabel(absorbed, root);
        self.splice(absorbed, root);
        self.entries[root.index()].size += self[absorbed].size;
        self.entries[root.index()].constructor = self[root].constructor.or(self[absorbed].constructor);
        for place in start..self.moved.len() {
            if self.insert(self.moved[place]) {
                self.entries[root.index()].parents.push(self.moved[place]);
            }
        }
    }

    fn relabel(&mut self, class: Node, root: Node) {
        let mut member = class;
        for _ in 0..self[class].size {
            (self.roots[member.index()], member) = (root, self[member].next);
        }
    }

    /// Joins two cycles of members, or parts them again.
    fn splice(&mut self, a: Node, b: Node) {
        (self.entries[a.index()].next, self.entries[b.index()].next) = (self[b].next, self[a].next);
    }

    pub fn open_level(&mut self) {
        self.levels.push(self.merges.len());
    }

    pub fn backtrack(&mut self, level: usize) {
        let Some(&mark) = self.levels.get(level) else { return };
        self.levels.truncate(level);
        self.pending.clear();
        while self.merges.len() > mark
            && let Some(Merge { absorbed, edge: [from, to], parents, moved, constructor }) = self.merges.pop()
        {
            let root = self.root(absorbed);
            (moved..self.moved.len()).for_each(|place| _ = self.remove(self.moved[place]));
            self.entries[root.index()].size -= self[absorbed].size;
            self.entries[root.index()].parents.truncate(parents);
            self.entries[root.index()].constructor = constructor;
            self.splice(absorbed, root);
            self.relabel(absorbed, absorbed);
            let Self { entries, roots, table, .. } = self;
            for parent in self.moved.drain(moved..) {
                entries[parent.index()].is_in_table = true;
                table.insert_unique(signature(entries, roots, parent), parent, |&other| {
                    signature(entries, roots, other)
                });
            }
            // Later merges may have turned the edge round.
            let holder = if self.neighbour(from) == Some(to) { from } else { to };
            self.entries[holder.index()].edge = None;
        }
    }

    fn unfold(&self, (a, b, cause): (Node, Node, Cause), open: &mut Vec<(Node, Node)>, premises: &mut Vec<Literal>) {
        let (own, others) = (self[a].children.iter().copied(), self[b].children.iter().copied());
        match cause {
            Cause::Literal(literal) => premises.push(literal),
            Cause::Congruence(false) => open.extend(own.zip(others)),
            Cause::Congruence(true) => open.extend(own.zip(others.rev())),
            Cause::Reflexivity(equation) => open.push((self[equation].children[0], self[equation].children[1])),
        }
    }

    /// Adds the literals that make each pair equal.
    pub fn explain(&mut self, mut open: Vec<(Node, Node)>, premises: &mut Vec<Literal>) {
        self.clock += 1;
        let start = self.clock;
        while let Some((a, b)) = open.pop() {
            self.clock += 1;
            let (mut walkers, mut turn) = ([Some(a), Some(b)], 0);
            let meeting = loop {
                debug_assert!(walkers != [None; 2]);
                if let Some(node) = walkers[turn] {
                    if std::mem::replace(&mut self.entries[node.index()].stamps[0], self.clock) == self.clock {
                        break node;
                    }
                    walkers[turn] = self.neighbour(node);
                }
                (turn, self.work) = (1 - turn, self.work + 1);
            };
            for mut node in [a, b] {
                while let Some((next, cause)) = self[node].edge.filter(|_| node != meeting) {
                    if std::mem::replace(&mut self.entries[node.index()].stamps[1], start) != start {
                        self.unfold((node, next, cause), &mut open, premises);
                    }
                    node = next;
                }
            }
        }
    }

    /// Adds the literals from which it has implied one.
    pub fn explain_literal(&mut self, literal: Literal, premises: &mut Vec<Literal>) {
        let node = self.atoms[literal.variable()].expect("only the literal of a node is implied");
        self.explain(vec![(node, Node(literal.is_positive().into()))], premises);
    }
}
