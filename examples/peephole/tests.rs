//! Random programs must compute the same before and after the compiler.

use eqkit::embed::Arena;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::ir::{Id, Ir, Node};
use crate::{machine, optimize, select::select};

/// Each step makes a node from recent ones, so that operands repeat and are shared.
fn build(ir: &mut Ir, steps: &[(u8, [usize; 3], i64)]) -> Id {
    let mut ids = Vec::from_iter((0..3).map(|position| ir.add(Node::Arg(position))));
    for &(kind, back, number) in steps {
        let [a, b, c] = back.map(|back| ids[ids.len() - 1 - back % ids.len()]);
        let binary = [
            Node::Add,
            Node::Add,
            Node::Mul,
            Node::And,
            Node::Or,
            Node::Xor,
            Node::Sub,
            Node::Div,
            Node::Rem,
            Node::Equal,
        ];
        ids.push(ir.add(match kind {
            0..10 => binary[usize::from(kind)](a, b),
            10 => Node::Neg(a),
            11 => Node::Not(a),
            12 => Node::Load(a),
            13 => Node::Shl(a, number.rem_euclid(64) as u32),
            14 => Node::Shr(a, number.rem_euclid(64) as u32),
            15 => Node::Select { test: a, yes: b, no: c },
            _ => Node::Const(number),
        }));
    }
    ids[ids.len() - 1]
}

fn word() -> impl Strategy<Value = i64> {
    prop_oneof![4 => -2..10i64, 1 => Just(i64::MIN), 1 => any::<i64>()]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 5_000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn compiling_keeps_the_value(
        steps in prop::collection::vec((0..19u8, [0..4usize, 0..5, 0..5], word()), 1..24),
        inputs in prop::collection::vec([word(), word(), word()], 4),
    ) {
        let mut ir = Ir::default();
        let program = build(&mut ir, &steps);
        let (optimized, work) = optimize(&mut ir, program);
        prop_assert!(work.is_complete());
        prop_assert_eq!(optimize(&mut ir, optimized).0, optimized);
        for (arguments, root) in inputs.iter().flat_map(|arguments| [(arguments, program), (arguments, optimized)]) {
            prop_assert_eq!(machine::run(&select(&ir, root), arguments), ir.evaluate(program, arguments));
        }
    }
}

#[test]
fn the_demonstration_holds() {
    crate::main();
}
