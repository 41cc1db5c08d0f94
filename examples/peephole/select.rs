//! Instruction selection for a small register machine. The value of a node is in the register of its id.

use std::collections::BTreeSet;

use eqkit::embed::rules;

use crate::ir::{Id, Ir, Node};
use crate::machine::{Instruction, Opcode};

/// The instruction that computes a node. The larger patterns come first.
fn instruction(ir: &Ir, id: Id) -> Instruction {
    use Opcode::*;
    let make = |opcode, sources: &[Id], immediate| Instruction {
        opcode,
        target: id.0,
        sources: sources.iter().map(|source| source.0).collect(),
        immediate,
    };
    let selected = rules!(match id as Node in ir {
        Load(Add(base, Const(offset))) => make(Load, &[base], offset),
        Load(address) => make(Load, &[address], 0),
        Add(x, Mul(y, Const(-1))) | Sub(x, y) => make(Sub, &[x, y], 0),
        Add(base, Mul(index, Const(scale @ (2 | 4 | 8)))) => make(AddScaled, &[base, index], scale),
        Add(x, Const(n)) => make(AddImmediate, &[x], n),
        Add(x, Mul(y, z)) => make(MulAdd, &[x, y, z], 0),
        Add(x, y) => make(Add, &[x, y], 0),
        Mul(x, Const(-1)) | Neg(x) => make(Negate, &[x], 0),
        Mul(x, Const(n @ (3 | 5 | 9))) => make(AddScaled, &[x, x], n - 1),
        Mul(x, Const(n)) if n.count_ones() == 1 => make(ShiftLeft, &[x], n.trailing_zeros().into()),
        Mul(x, y) => make(Mul, &[x, y], 0),
        And(x, Not(y)) => make(AndNot, &[x, y], 0),
        And(x, Const(mask)) => make(Mask, &[x], mask),
        And(x, y) => make(And, &[x, y], 0),
        Or(x, y) => make(Or, &[x, y], 0),
        Xor(x, y) => make(Xor, &[x, y], 0),
        Div(x, y) => make(Div, &[x, y], 0),
        Rem(x, y) => make(Rem, &[x, y], 0),
        Not(x) => make(Not, &[x], 0),
        Shl(x, bits) => make(ShiftLeft, &[x], bits.into()),
        Shr(x, bits) => make(ShiftRight, &[x], bits.into()),
        Equal(x, y) => make(Equal, &[x, y], 0),
        Select { test: Equal(x, Const(0)), yes, no } => make(Select, &[x, no, yes], 0),
        Select { test, yes, no } => make(Select, &[test, yes, no], 0),
        Const(n) => make(Immediate, &[], n),
        Arg(position) => make(Argument, &[], position as i64),
    });
    selected.expect("every operator has a rule")
}

/// The code for a term. Its last instruction has the result.
pub fn select(ir: &Ir, root: Id) -> Vec<Instruction> {
    let (mut needed, mut code) = (BTreeSet::from([root]), Vec::new());
    while let Some(id) = needed.pop_last() {
        code.push(instruction(ir, id));
        needed.extend(code[code.len() - 1].sources.iter().map(|&source| Id(source)));
    }
    code.reverse();
    code
}
