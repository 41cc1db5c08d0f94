//! Normal forms in the union of all the theories that the tests declare.

use std::collections::{BTreeMap, BTreeSet};

use num_rational::BigRational;

use super::{Tree, leaf, node};

/// A declaration, and its symbols with their arities.
pub type Theory = (&'static str, &'static [(&'static str, usize)]);

pub const RAT: Theory = ("use rat", &[("+", 2)]);
pub const C: Theory = ("theory C(com)", &[("com", 2)]);
pub const AC: Theory = ("theory AC(u)", &[("u", 2)]);
pub const AC2: Theory = ("theory AC(v)", &[("v", 2)]);
pub const ACU: Theory = ("theory ACU(bag, nil)", &[("bag", 2), ("nil", 0)]);
pub const ACI: Theory = ("theory ACI(join)", &[("join", 2)]);
pub const ACUI: Theory = ("theory ACUI(cup, empty)", &[("cup", 2), ("empty", 0)]);
pub const XOR: Theory = ("theory XOR(xor, null)", &[("xor", 2), ("null", 0)]);
pub const AG: Theory = ("theory AG(add, neg, zero)", &[("add", 2), ("neg", 1), ("zero", 0)]);
pub const BR: Theory = ("theory BR(bx, ba, b0, b1)", &[("bx", 2), ("ba", 2), ("b0", 0), ("b1", 0)]);
pub const A: Theory = ("theory A(seq)", &[("seq", 2)]);
pub const AU: Theory = ("theory AU(cat, eps)", &[("cat", 2), ("eps", 0)]);

pub const FINITARY: &[Theory] = &[RAT, C, AC, AC2, ACU, ACI, ACUI, XOR, AG, BR];
pub const ALL: &[Theory] = &[RAT, C, AC, AC2, ACU, ACI, ACUI, XOR, AG, BR, A, AU];

pub fn unit_of(head: &str) -> Option<&'static str> {
    let units = [
        ("bag", "nil"),
        ("cup", "empty"),
        ("xor", "null"),
        ("add", "zero"),
        ("bx", "b0"),
        ("ba", "b1"),
        ("cat", "eps"),
    ];
    units.iter().find(|entry| entry.0 == head).map(|entry| entry.1)
}

/// The operands of a canonical term, seen as an application of `head`.
pub fn operands(head: &str, term: &Tree) -> Vec<Tree> {
    if term.head == head || Some(&*term.head) == unit_of(head) { term.arguments.clone() } else { vec![term.clone()] }
}

fn assemble(head: &str, mut operands: Vec<Tree>) -> Tree {
    match operands.len() {
        0 => leaf(unit_of(head).unwrap_or("0")),
        1 => operands.remove(0),
        _ => node(head, operands),
    }
}

fn odd_ones(operands: impl IntoIterator<Item = Tree>) -> Vec<Tree> {
    let mut odd = BTreeSet::new();
    operands.into_iter().for_each(|operand| _ = odd.remove(&operand) || odd.insert(operand));
    odd.into_iter().collect()
}

pub type Linear = BTreeMap<Tree, BigRational>;

/// A term as a sum of canonical aliens, in arithmetic (`+`) or in the group (`add`).
pub fn linear(plus: &str, term: &Tree) -> Linear {
    let number = |n: i32| BigRational::from_integer(n.into());
    let parts: Vec<(Tree, BigRational)> = match (plus, &*term.head, term.head.parse::<BigRational>()) {
        ("+", _, Ok(value)) => vec![(leaf("1"), value)],
        ("+", "+", _) | ("add", "add" | "zero", _) => {
            term.arguments.iter().flat_map(|part| linear(plus, part)).collect()
        }
        ("add", "neg", _) => linear(plus, &term.arguments[0]).into_iter().map(|(alien, n)| (alien, -n)).collect(),
        ("+", "*", _) => {
            let factor: BigRational = term.arguments[0].head.parse().unwrap();
            linear(plus, &term.arguments[1]).into_iter().map(|(alien, n)| (alien, n * &factor)).collect()
        }
        _ if canon(term) == *term => vec![(term.clone(), number(1))],
        _ => return linear(plus, &canon(term)),
    };
    let mut sum = Linear::new();
    parts.into_iter().for_each(|(alien, n)| *sum.entry(alien).or_default() += n);
    sum.retain(|_, n| *n != number(0));
    sum
}

pub fn canon(term: &Tree) -> Tree {
    let head = &*term.head;
    if matches!(head, "+" | "*") {
        let monomial = |(alien, n): (Tree, BigRational)| match (&*alien.head, &*n.to_string()) {
            ("1", text) => leaf(text),
            (_, "1") => alien,
            (_, text) => node("*", [leaf(text), alien]),
        };
        return assemble("+", linear("+", term).into_iter().map(monomial).collect());
    }
    if matches!(head, "add" | "neg") {
        let copies = |(alien, n): (Tree, BigRational)| {
            let n: isize = n.to_string().parse().unwrap();
            vec![if n < 0 { node("neg", [alien]) } else { alien }; n.unsigned_abs()]
        };
        return assemble("add", linear("add", term).into_iter().flat_map(copies).collect());
    }
    let mut term = term.map(canon);
    let mut flat: Vec<Tree> = term.arguments.iter().flat_map(|argument| operands(head, argument)).collect();
    match head {
        "com" => term.arguments.sort(),
        "seq" | "cat" => return assemble(head, flat),
        "u" | "v" | "bag" => {
            flat.sort();
            return assemble(head, flat);
        }
        "join" | "cup" => return assemble(head, BTreeSet::from_iter(flat).into_iter().collect()),
        "xor" | "bx" => return assemble(head, odd_ones(flat)),
        "ba" => {
            let times = |m: &Tree, n: &Tree| {
                assemble(
                    "ba",
                    BTreeSet::from_iter([operands("ba", m), operands("ba", n)].concat()).into_iter().collect(),
                )
            };
            let expand = |sum: Vec<Tree>, factor: &Tree| {
                odd_ones(operands("bx", factor).iter().flat_map(|n| sum.iter().map(|m| times(m, n))))
            };
            return assemble("bx", term.arguments.iter().fold(vec![leaf("b1")], expand));
        }
        _ => {}
    }
    term
}
