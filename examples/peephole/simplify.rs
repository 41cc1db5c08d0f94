//! The peephole rules. Each is written once, whatever the order and the nesting of its operands.

use eqkit::embed::{Arena, Work, rules};

use crate::ir::{self, Id, Ir, Node};

/// Rewrites the root of a term. Subtraction and left shifts become sums and products, which can be folded.
pub fn simplify(ir: &mut Ir, &id: &Id, work: &mut Work) -> Option<Id> {
    use Node::*;
    rules!(match id as Node in ir within work {
        // Constant folding
        Add(Const(a), Const(b), rest @ ..) => ir.with(Add, rest, Const(a.wrapping_add(b))),
        Mul(Const(a), Const(b), rest @ ..) => ir.with(Mul, rest, Const(a.wrapping_mul(b))),
        And(Const(a), Const(b), rest @ ..) => ir.with(And, rest, Const(a & b)),
        Or(Const(a), Const(b), rest @ ..) => ir.with(Or, rest, Const(a | b)),
        Xor(Const(a), Const(b), rest @ ..) => ir.with(Xor, rest, Const(a ^ b)),
        Div(Const(a), Const(b)) => ir.constant(ir::divide(a, b)),
        Rem(Const(a), Const(b)) => ir.constant(ir::remainder(a, b)),
        Shr(Const(a), bits) => ir.constant(ir::shift_right(a, bits)),
        Not(Const(a)) => ir.constant(!a),
        Equal(Const(a), Const(b)) => ir.constant((a == b).into()),
        Select { test: Const(test), yes, no } => if test != 0 { yes } else { no },

        // Units and zeros
        Add(Const(0), rest @ ..) => ir.join(Add, rest),
        Mul(Const(1), rest @ ..) => ir.join(Mul, rest),
        And(Const(-1), rest @ ..) => ir.join(And, rest),
        Or(Const(0), rest @ ..) => ir.join(Or, rest),
        Xor(Const(0), rest @ ..) => ir.join(Xor, rest),
        #[priority(1)]
        Mul(zero @ Const(0), ..) | And(zero @ Const(0), ..) => zero,
        #[priority(1)]
        Or(ones @ Const(-1), ..) => ones,

        // One form for what has several
        Sub(x, y) => ir.with(Add, &[x], Neg(y)),
        Neg(x) => ir.with(Mul, &[x], Const(-1)),
        Shl(x, bits) => ir.with(Mul, &[x], Const(1 << bits)),

        // Factoring
        Add(x, x, rest @ ..) => {
            let two = ir.constant(2);
            ir.with(Add, rest, Mul(x, two))
        }
        Add(x, Mul(x, factors @ ..), rest @ ..) if !ir.is_constant(x) => {
            let others = ir.join(Mul, factors);
            let cofactor = ir.with(Add, &[others], Const(1));
            ir.with(Add, rest, Mul(x, cofactor))
        }
        Add(Mul(x, first @ ..), Mul(x, second @ ..), rest @ ..) if !ir.is_constant(x) => {
            let cofactors = [ir.join(Mul, first), ir.join(Mul, second)];
            let cofactor = ir.join(Add, &cofactors);
            ir.with(Add, rest, Mul(x, cofactor))
        }
        Mul(Const(a), Add(Const(b), others @ ..)) => {
            let others = ir.join(Add, others);
            let scaled = ir.with(Mul, &[others], Const(a));
            ir.with(Add, &[scaled], Const(a.wrapping_mul(b)))
        }

        // Strength reduction
        Div(x, Const(n)) if n.count_ones() == 1 => ir.add(Shr(x, n.trailing_zeros())),
        Rem(x, Const(n)) if n.count_ones() == 1 => ir.with(And, &[x], Const(n.wrapping_sub(1))),
        Shr(x, 0) => x,
        Shr(Shr(x, a), b) => ir.add(if a + b < 64 { Shr(x, a + b) } else { Const(0) }),

        // Bit tricks
        And(x, x, rest @ ..) => ir.join(And, &[rest, &[x]].concat()),
        Or(x, x, rest @ ..) => ir.join(Or, &[rest, &[x]].concat()),
        Xor(x, x, rest @ ..) => ir.with(Xor, rest, Const(0)),
        And(x, Not(x), ..) => ir.constant(0),
        Or(x, Not(x), ..) => ir.constant(-1),
        Add(x, Not(x), rest @ ..) => ir.with(Add, rest, Const(-1)),
        Not(Not(x)) => x,
        Xor(Const(-1), rest @ ..) => {
            let others = ir.join(Xor, rest);
            ir.add(Not(others))
        }
        And(x, Or(x, ..), rest @ ..) => ir.join(And, &[rest, &[x]].concat()),
        Or(x, And(x, ..), rest @ ..) => ir.join(Or, &[rest, &[x]].concat()),
        And(Not(x), Not(y), rest @ ..) => {
            let either = ir.add(Or(x, y));
            ir.with(And, rest, Not(either))
        }
        Add(And(x, y), Or(x, y), rest @ ..) => ir.with(Add, rest, Add(x, y)),
        Xor(And(x, y), Or(x, y), rest @ ..) => ir.with(Xor, rest, Xor(x, y)),

        // Comparisons
        Equal(x, x) => ir.constant(1),
        Equal(Xor(x, y), Const(0)) => ir.add(Equal(x, y)),
        Select { yes: x, no: x, .. } => x,
        Select { test: Equal(x, y), yes: x, no: y } => y,
    })
}
