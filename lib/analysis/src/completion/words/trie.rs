//! The left sides of rules by their letters, read from one end or the other.

use smallvec::SmallVec;

use super::Letter;

#[derive(Default)]
struct Node {
    children: SmallVec<[(Letter, usize); 2]>,
    rule: Option<usize>,
    /// No key through this node is shorter. Without it, a long power such as `a^1000` would cost cubic time.
    shortest: usize,
}

pub(super) struct Trie {
    /// The first is the root.
    nodes: Vec<Node>,
}

impl Default for Trie {
    fn default() -> Self {
        Self { nodes: vec![Node::default()] }
    }
}

impl Trie {
    pub fn bytes(&self) -> usize {
        self.nodes.len() * size_of::<Node>()
    }

    fn child(&self, node: usize, letter: Letter) -> Option<usize> {
        self.nodes[node].children.iter().find(|&&(label, _)| label == letter).map(|&(_, child)| child)
    }

    /// Sets the rule with this key, or removes it.
    pub fn set<'a>(&mut self, key: impl ExactSizeIterator<Item = &'a Letter>, rule: Option<usize>) {
        let length = key.len();
        let mut node = 0;
        for &letter in key {
            node = self.child(node, letter).unwrap_or_else(|| {
                let child = self.nodes.len();
                self.nodes.push(Node { shortest: length, ..Node::default() });
                self.nodes[node].children.push((letter, child));
                child
            });
            self.nodes[node].shortest = self.nodes[node].shortest.min(length);
        }
        self.nodes[node].rule = rule;
    }

    /// The rule with the shortest key that the text starts with. It adds the letters that it reads to `work`.
    pub fn find<'a>(&self, text: impl ExactSizeIterator<Item = &'a Letter>, work: &mut usize) -> Option<usize> {
        let length = text.len();
        let mut node = 0;
        for &letter in text {
            *work += 1;
            node = self.child(node, letter).filter(|&child| self.nodes[child].shortest <= length)?;
            if let Some(rule) = self.nodes[node].rule {
                return Some(rule);
            }
        }
        None
    }

    /// The rules whose keys start with the text and go on after it. It adds the nodes that it visits to `work`.
    pub fn extensions<'a>(&self, text: impl IntoIterator<Item = &'a Letter>, work: &mut usize) -> Vec<usize> {
        let start = text.into_iter().try_fold(0, |node, &letter| {
            *work += 1;
            self.child(node, letter)
        });
        let mut open = Vec::from_iter(start);
        let mut rules = Vec::new();
        while let Some(node) = open.pop() {
            *work += 1;
            for &(_, child) in &self.nodes[node].children {
                rules.extend(self.nodes[child].rule);
                open.push(child);
            }
        }
        rules
    }
}
