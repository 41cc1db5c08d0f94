//! Expressions on 64-bit words, in a hash-consed arena. Arithmetic wraps, and division is unsigned.

use std::collections::HashMap;

use eqkit::embed::{Arena, View};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Id(pub usize);

#[derive(Clone, Debug, PartialEq, Eq, Hash, View)]
#[view(id = Id)]
pub enum Node {
    Const(i64),
    Arg(usize),
    Load(Id),
    #[view(ac)]
    Add(Id, Id),
    #[view(ac)]
    Mul(Id, Id),
    #[view(ac)]
    And(Id, Id),
    #[view(ac)]
    Or(Id, Id),
    #[view(ac)]
    Xor(Id, Id),
    Sub(Id, Id),
    Div(Id, Id),
    Rem(Id, Id),
    Neg(Id),
    Not(Id),
    /// By fewer than 64 bits.
    Shl(Id, u32),
    Shr(Id, u32),
    #[view(commutative)]
    Equal(Id, Id),
    Select {
        test: Id,
        yes: Id,
        no: Id,
    },
}

/// A node comes after its children.
#[derive(Default)]
pub struct Ir {
    nodes: Vec<Node>,
    ids: HashMap<Node, Id>,
}

impl Arena for Ir {
    type Node = Node;
    type Id = Id;

    fn node(&self, id: Id) -> &Node {
        &self.nodes[id.0]
    }

    fn add(&mut self, node: Node) -> Id {
        *self.ids.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            Id(self.nodes.len() - 1)
        })
    }

    fn index(id: Id) -> usize {
        id.0
    }
}

pub type Binary = fn(Id, Id) -> Node;

pub fn divide(a: i64, b: i64) -> i64 {
    a.cast_unsigned().checked_div(b.cast_unsigned()).unwrap_or(0).cast_signed()
}

pub fn remainder(a: i64, b: i64) -> i64 {
    a.wrapping_sub(divide(a, b).wrapping_mul(b))
}

pub fn shift_right(a: i64, bits: u32) -> i64 {
    (a.cast_unsigned() >> bits).cast_signed()
}

/// What the memory holds.
pub fn load(address: i64) -> i64 {
    address.wrapping_mul(0x2545_F491_4F6C_DD1D).rotate_left(17)
}

impl Ir {
    pub fn constant(&mut self, value: i64) -> Id {
        self.add(Node::Const(value))
    }

    pub fn is_constant(&self, id: Id) -> bool {
        matches!(self.node(id), Node::Const(_))
    }

    /// One or more operands, joined by an operator.
    pub fn join(&mut self, operator: Binary, operands: &[Id]) -> Id {
        operands[1..].iter().fold(operands[0], |all, &next| self.add(operator(all, next)))
    }

    /// A node, joined with the rest of a sum or product.
    pub fn with(&mut self, operator: Binary, rest: &[Id], node: Node) -> Id {
        let last = self.add(node);
        self.join(operator, &[rest, &[last]].concat())
    }

    pub fn evaluate(&self, root: Id, arguments: &[i64]) -> i64 {
        let mut values: Vec<i64> = Vec::new();
        for node in &self.nodes[..=root.0] {
            let of = |id: Id| values[id.0];
            values.push(match *node {
                Node::Const(value) => value,
                Node::Arg(position) => arguments[position],
                Node::Load(a) => load(of(a)),
                Node::Add(a, b) => of(a).wrapping_add(of(b)),
                Node::Mul(a, b) => of(a).wrapping_mul(of(b)),
                Node::And(a, b) => of(a) & of(b),
                Node::Or(a, b) => of(a) | of(b),
                Node::Xor(a, b) => of(a) ^ of(b),
                Node::Sub(a, b) => of(a).wrapping_sub(of(b)),
                Node::Div(a, b) => divide(of(a), of(b)),
                Node::Rem(a, b) => remainder(of(a), of(b)),
                Node::Neg(a) => of(a).wrapping_neg(),
                Node::Not(a) => !of(a),
                Node::Shl(a, bits) => of(a) << bits,
                Node::Shr(a, bits) => shift_right(of(a), bits),
                Node::Equal(a, b) => (of(a) == of(b)).into(),
                Node::Select { test, yes, no } => of(if of(test) != 0 { yes } else { no }),
            });
        }
        values[root.0]
    }

    pub fn show(&self, root: Id) -> String {
        let mut texts: Vec<String> = Vec::new();
        for (id, node) in self.nodes[..=root.0].iter().enumerate() {
            let children =
                (0..).map_while(|position| self.child(&Id(id), position).map(|child| texts[child.0].clone()));
            let arguments = Vec::from_iter(children.chain(self.datum(&Id(id), 0).map(|datum| format!("{datum:?}"))));
            texts.push(match *node {
                Node::Const(value) => value.to_string(),
                Node::Arg(position) => ["x", "y", "z"][position].into(),
                _ => format!("{}({})", Self::OPERATORS[self.operator(&Id(id))].name(), arguments.join(", ")),
            });
        }
        texts.swap_remove(root.0)
    }
}
