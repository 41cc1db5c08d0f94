//! The target, and an interpreter for it.

use std::collections::HashMap;
use std::fmt;

use crate::ir;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Opcode {
    Immediate,
    Argument,
    Load,
    Add,
    AddImmediate,
    AddScaled,
    MulAdd,
    Sub,
    Negate,
    Mul,
    Div,
    Rem,
    And,
    AndNot,
    Mask,
    Or,
    Xor,
    Not,
    ShiftLeft,
    ShiftRight,
    Equal,
    Select,
}

pub struct Instruction {
    pub opcode: Opcode,
    pub target: usize,
    pub sources: Vec<usize>,
    pub immediate: i64,
}

impl fmt::Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "r{} = {:?}", self.target, self.opcode)?;
        self.sources.iter().try_for_each(|source| write!(f, " r{source}"))?;
        if self.immediate != 0 || self.sources.is_empty() { write!(f, " {}", self.immediate) } else { Ok(()) }
    }
}

pub fn run(code: &[Instruction], arguments: &[i64]) -> i64 {
    let (mut registers, mut result) = (HashMap::new(), 0);
    for &Instruction { opcode, target, ref sources, immediate: n } in code {
        let [a, b, c]: [i64; 3] = [0, 1, 2].map(|position| sources.get(position).map_or(0, |source| registers[source]));
        result = match opcode {
            Opcode::Immediate => n,
            Opcode::Argument => arguments[n as usize],
            Opcode::Load => ir::load(a.wrapping_add(n)),
            Opcode::Add => a.wrapping_add(b),
            Opcode::AddImmediate => a.wrapping_add(n),
            Opcode::AddScaled => a.wrapping_add(b.wrapping_mul(n)),
            Opcode::MulAdd => a.wrapping_add(b.wrapping_mul(c)),
            Opcode::Sub => a.wrapping_sub(b),
            Opcode::Negate => a.wrapping_neg(),
            Opcode::Mul => a.wrapping_mul(b),
            Opcode::Div => ir::divide(a, b),
            Opcode::Rem => ir::remainder(a, b),
            Opcode::And => a & b,
            Opcode::AndNot => a & !b,
            Opcode::Mask => a & n,
            Opcode::Or => a | b,
            Opcode::Xor => a ^ b,
            Opcode::Not => !a,
            Opcode::ShiftLeft => a << n,
            Opcode::ShiftRight => ir::shift_right(a, n as u32),
            Opcode::Equal => (a == b).into(),
            Opcode::Select => {
                if a != 0 {
                    b
                } else {
                    c
                }
            }
        };
        registers.insert(target, result);
    }
    result
}
