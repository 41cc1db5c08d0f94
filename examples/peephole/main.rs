//! A small compiler whose optimizer and instruction selector are eqkit rules on its own IR.

mod ir;
mod machine;
mod select;
mod simplify;
#[cfg(test)]
mod tests;

use eqkit::embed::{Arena, Traversal, Work};

use crate::ir::{Id, Ir, Node};

fn optimize(ir: &mut Ir, root: Id) -> (Id, Work) {
    let mut work = Work::limit(10_000_000);
    (Traversal::INNERMOST.rewrite(ir, root, &mut work, simplify::simplify).term, work)
}

fn programs(ir: &mut Ir) -> [Id; 4] {
    use Node::*;
    let [x, y, z] = [0, 1, 2].map(|position| ir.add(Arg(position)));
    let [two, three, five, sixteen] = [2, 3, 5, 16].map(|value| ir.constant(value));

    let scaled = ir.add(Shl(y, 3));
    let address = ir.join(Add, &[five, x, three, scaled, sixteen]);

    let terms = [ir.add(Mul(x, y)), two, ir.join(Mul, &[z, x, two]), ir.add(Neg(two)), ir.add(Mul(y, x))];

    let (both, either) = (ir.add(And(x, y)), ir.add(Or(y, x)));
    let (carry_free, quotient) = (ir.join(Add, &[both, z, either]), ir.add(Div(z, sixteen)));
    let difference = ir.add(Sub(carry_free, z));

    let (low, inverse) = (ir.add(Rem(x, sixteen)), ir.add(Not(y)));
    let bits = ir.join(And, &[low, inverse, x]);
    [ir.add(Load(address)), ir.join(Add, &terms), ir.add(Add(difference, quotient)), ir.join(Xor, &[z, bits, z])]
}

fn main() {
    let mut ir = Ir::default();
    for program in programs(&mut ir) {
        let optimized = optimize(&mut ir, program).0;
        let (plain, code) = (select::select(&ir, program), select::select(&ir, optimized));
        println!("{}\n  becomes {}", ir.show(program), ir.show(optimized));
        println!("  in {} instructions, not {}:", code.len(), plain.len());
        code.iter().for_each(|instruction| println!("    {instruction}"));
        let arguments = [7, -300, 1 << 40];
        assert_eq!(machine::run(&code, &arguments), ir.evaluate(program, &arguments));
        assert!(code.len() < plain.len());
    }
}
