//! Persistent AVL trees from keys to counts, in one arena. A change copies one path.
//!
//! A node is younger than its children. The recursion here is as deep as a tree is high.

use std::cmp::Ordering;

use eqkit_term::index;

/// Ordered by its first word, and then by its second.
pub(crate) type Key = (u64, u64);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tree(pub u32);

const EMPTY: Tree = Tree(0);

#[derive(Clone, Copy, Default)]
struct Node {
    key: Key,
    count: u32,
    /// The greatest count here or below.
    most: u32,
    height: u32,
    children: [Tree; 2],
}

pub(crate) struct Forest(Vec<Node>);

impl Default for Forest {
    fn default() -> Self {
        Self(vec![Node::default()])
    }
}

impl Forest {
    pub fn bytes(&self) -> usize {
        size_of_val(&self.0[..])
    }

    #[inline]
    fn node(&self, tree: Tree) -> &Node {
        &self.0[tree.0 as usize]
    }

    pub fn most(&self, tree: Tree) -> u32 {
        self.node(tree).most
    }

    #[inline]
    fn join(&mut self, key: Key, count: u32, children: [Tree; 2]) -> Tree {
        let (left, right) = (self.node(children[0]), self.node(children[1]));
        let (most, height) = (count.max(left.most).max(right.most), 1 + left.height.max(right.height));
        self.0.push(Node { key, count, most, height, children });
        Tree(index(self.0.len() - 1))
    }

    /// Like `join`, for children whose heights differ by up to two.
    fn balance(&mut self, key: Key, count: u32, children: [Tree; 2]) -> Tree {
        let heights = [self.node(children[0]).height, self.node(children[1]).height];
        if heights[0].abs_diff(heights[1]) < 2 {
            return self.join(key, count, children);
        }
        let high = usize::from(heights[1] > heights[0]);
        let sides = |on_high, on_low| if high == 0 { [on_high, on_low] } else { [on_low, on_high] };
        let child = *self.node(children[high]);
        let (outer, inner, low) = (child.children[high], child.children[1 - high], children[1 - high]);
        let middle = *self.node(inner);
        if self.node(outer).height >= middle.height {
            let lowered = self.join(key, count, sides(inner, low));
            return self.join(child.key, child.count, sides(outer, lowered));
        }
        let first = self.join(child.key, child.count, sides(outer, middle.children[high]));
        let second = self.join(key, count, sides(middle.children[1 - high], low));
        self.join(middle.key, middle.count, sides(first, second))
    }

    /// The tree of entries that are sorted, distinct and above 0.
    pub fn build(&mut self, entries: &[(Key, u32)]) -> Tree {
        let (before, [(key, count), after @ ..]) = entries.split_at(entries.len() / 2) else { return EMPTY };
        let children = [self.build(before), self.build(after)];
        self.join(*key, *count, children)
    }

    pub fn count(&self, mut tree: Tree, key: Key) -> u32 {
        while tree != EMPTY && self.node(tree).key != key {
            tree = self.node(tree).children[usize::from(key > self.node(tree).key)];
        }
        self.node(tree).count
    }

    /// The tree with another count for a key; 0 takes it out.
    pub fn set(&mut self, tree: Tree, key: Key, count: u32) -> Tree {
        if tree == EMPTY {
            return if count == 0 { EMPTY } else { self.join(key, count, [EMPTY; 2]) };
        }
        let mut node = *self.node(tree);
        match (key.cmp(&node.key), node.children) {
            (Ordering::Equal, _) if count > 0 => node.count = count,
            (Ordering::Equal, [EMPTY, only] | [only, EMPTY]) => return only,
            (Ordering::Equal, [_, right]) => {
                (node.key, node.count) = self.first_from(right, node.key, 1).expect("the tree is not empty");
                node.children[1] = self.set(right, node.key, 0);
            }
            (order, children) => {
                let side = usize::from(order.is_gt());
                node.children[side] = self.set(children[side], key, count);
            }
        }
        self.balance(node.key, node.count, node.children)
    }

    /// The first entry from `start` on with a count of at least `least`, which is above 0.
    pub fn first_from(&self, mut tree: Tree, start: Key, least: u32) -> Option<(Key, u32)> {
        // The last node on the path at or after which there is such an entry.
        let mut holder = None;
        while self.most(tree) >= least {
            let node = self.node(tree);
            if node.key >= start && node.count.max(self.most(node.children[1])) >= least {
                holder = Some(node);
            }
            tree = node.children[usize::from(node.key < start)];
        }
        let mut node = holder?;
        while node.count < least {
            node = self.node(node.children[1]);
            while self.most(node.children[0]) >= least {
                node = self.node(node.children[0]);
            }
        }
        Some((node.key, node.count))
    }

    /// Visits the entries in order.
    pub fn visit(&self, tree: Tree, visitor: &mut impl FnMut(Key, u32)) {
        if tree != EMPTY {
            let node = self.node(tree);
            self.visit(node.children[0], visitor);
            visitor(node.key, node.count);
            self.visit(node.children[1], visitor);
        }
    }

    /// The keys of all nodes. A change must keep their order.
    pub fn keys(&mut self) -> impl Iterator<Item = &mut Key> {
        self.0[1..].iter_mut().map(|node| &mut node.key)
    }

    /// Keeps only these trees, and gives each its new place.
    pub fn collect(&mut self, mut roots: Vec<&mut u32>) {
        let mut places = vec![0; self.0.len()];
        roots.iter().for_each(|root| places[**root as usize] = 1);
        for (old, node) in self.0.iter().enumerate().rev() {
            if places[old] != 0 {
                node.children.iter().for_each(|child| places[child.0 as usize] = 1);
            }
        }
        places[0] = 0;
        let mut length = 1;
        for old in 1..self.0.len() {
            if places[old] != 0 {
                let children = self.0[old].children.map(|child| Tree(places[child.0 as usize]));
                (self.0[length], places[old]) = (Node { children, ..self.0[old] }, index(length));
                length += 1;
            }
        }
        self.0.truncate(length);
        roots.iter_mut().for_each(|root| **root = places[**root as usize]);
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn every_version_agrees_with_a_map(changes in prop::collection::vec((0..60u64, 0..4u32), 1..200)) {
            let (mut forest, mut versions) = (Forest::default(), vec![(0, BTreeMap::new())]);
            for (key, count) in changes {
                let (root, mut map) = versions[versions.len() - 1].clone();
                map.insert((0, key), count);
                map.retain(|_, count| *count > 0);
                versions.push((forest.set(Tree(root), (0, key), count).0, map));
            }
            let mut versions: Vec<_> = versions.into_iter().step_by(7).collect();
            forest.collect(versions.iter_mut().map(|version| &mut version.0).collect());
            for (root, map) in versions {
                prop_assert!(f64::from(forest.node(Tree(root)).height) <= 1.45 * (map.len() as f64 + 2.0).log2());
                for (key, least) in (0..61).flat_map(|key| (1..4).map(move |least| ((0, key), least))) {
                    let expected = map.range(key..).map(|(&key, &count)| (key, count)).find(|entry| entry.1 >= least);
                    prop_assert_eq!(forest.first_from(Tree(root), key, least), expected);
                    prop_assert_eq!(forest.count(Tree(root), key), map.get(&key).copied().unwrap_or(0));
                }
            }
        }
    }
}
