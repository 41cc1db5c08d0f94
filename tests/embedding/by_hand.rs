//! A view of an IR that is no enum: a table of instructions.

use eqkit::embed::{Datum, Operator, RuleSet, Traversal, View, Work, operators, rules};

operators! {
    enum Opcode {
        Constant(u64),
        #[view(ac)]
        Or(_, _),
        Phi(Vec<_>),
    }
}

struct Instruction {
    opcode: Opcode,
    inputs: Vec<usize>,
    immediate: u64,
}

struct Function(Vec<Instruction>);

impl View for Function {
    type Term = usize;
    const OPERATORS: &'static [Operator] = Opcode::OPERATORS;

    fn operator(&self, &value: &usize) -> usize {
        self.0[value].opcode as usize
    }

    fn child(&self, &value: &usize, position: usize) -> Option<&usize> {
        self.0[value].inputs.get(position)
    }

    fn datum(&self, &value: &usize, position: usize) -> Option<&dyn Datum> {
        (self.0[value].opcode == Opcode::Constant && position == 0).then_some(&self.0[value].immediate)
    }

    fn build(&mut self, operator: usize, data: Vec<Box<dyn Datum>>, inputs: impl Iterator<Item = usize>) -> usize {
        let immediate = data.first().and_then(|datum| datum.get().copied()).unwrap_or(0);
        self.0.push(Instruction { opcode: Opcode::ALL[operator], inputs: inputs.collect(), immediate });
        self.0.len() - 1
    }

    fn identity(&self, &value: &usize) -> Option<u64> {
        Some(value as u64)
    }
}

#[test]
fn both_kinds_of_rules_work_on_it() {
    let mut function = Function(Vec::new());
    let [one, two] = [1u64, 2].map(|value| function.build(0, vec![Box::new(value)], [].into_iter()));
    let mut add =
        |opcode: Opcode, inputs: &[usize]| function.build(opcode as usize, Vec::new(), inputs.iter().copied());
    let phi = add(Opcode::Phi, &[one, one]);
    let inner = add(Opcode::Or, &[two, phi]);
    let root = add(Opcode::Or, &[inner, one]);

    let found = rules!(match root as Opcode in function { Or(Phi(x, x), Constant(n @ 2..), rest @ ..) => (x, n, rest.to_vec()) });
    assert_eq!(found, Some((one, 2, vec![one])));

    let set = RuleSet::parse(
        "rule phi(X, X) -> X\nrule or(X, X) -> X\nrule or(constant(1), constant(N)) -> constant(N + 1) if N mod 2 = 0",
    )
    .unwrap();
    let result = set.rewrite(&mut function, root, Traversal::OUTERMOST, &mut Work::unlimited()).term;
    assert_eq!(rules!(match result as Opcode in function { Or(Constant(3), Constant(1)) => () }), Some(()));
}
