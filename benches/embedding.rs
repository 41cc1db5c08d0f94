//! Embedded rules beside a hand-written `match`, with more and more patterns, and beside egg.

use std::collections::BTreeSet;
use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, criterion_group, criterion_main};
use eqkit::embed::{Arena, RuleSet, Traversal, View, Work, rules};

#[derive(Clone, Copy, PartialEq)]
struct Id(u32);

#[derive(Clone, Copy, View)]
#[view(id = Id)]
enum Node {
    Num(i64),
    Var(u32),
    Neg(Id),
    Not(Id),
    Sub(Id, Id),
    Div(Id, Id),
    Shl(Id, Id),
    Less(Id, Id),
    #[view(ac)]
    Add(Id, Id),
}

#[derive(Clone, Default)]
struct Ir(Vec<Node>);

impl Arena for Ir {
    type Node = Node;
    type Id = Id;

    fn node(&self, id: Id) -> &Node {
        &self.0[id.0 as usize]
    }

    fn add(&mut self, node: Node) -> Id {
        self.0.push(node);
        Id(self.0.len() as u32 - 1)
    }

    fn index(id: Id) -> usize {
        id.0 as usize
    }
}

type Unary = fn(Id) -> Node;
const UNARY: [(&str, Unary); 2] = [("neg", Node::Neg), ("not", Node::Not)];
type Binary = fn(Id, Id) -> Node;
const BINARY: [(&str, Binary); 4] = [("sub", Node::Sub), ("div", Node::Div), ("shl", Node::Shl), ("less", Node::Less)];

/// A term over the free operators, whose leaves are at this depth or with some chance above.
fn random_term(ir: &mut Ir, random: &mut fastrand::Rng, depth: u32) -> Id {
    let node = match random.usize(..if depth == 0 { 2 } else { 14 }) {
        0 => Node::Num(random.i64(..3).rem_euclid(3)),
        1 => Node::Var(random.u32(..3)),
        kind @ 2..6 => UNARY[kind % 2].1(random_term(ir, random, depth - 1)),
        kind => BINARY[kind % 4].1(random_term(ir, random, depth - 1), random_term(ir, random, depth - 1)),
    };
    ir.add(node)
}

#[inline(never)]
fn by_macro(ir: &Ir, id: Id) -> Option<(u32, Id)> {
    rules!(match id as Node in ir {
        Neg(Neg(x)) => (0, x),
        Neg(Sub(x, _)) => (1, x),
        Not(Not(x)) => (2, x),
        Not(Less(_, y)) => (3, y),
        Sub(x, Num(0)) => (4, x),
        Sub(Num(0), y) => (5, y),
        Sub(_, Neg(y)) => (6, y),
        Div(x, Num(n)) if n > 0 => (7, x),
        Div(Neg(x), Neg(_)) => (8, x),
        Shl(Shl(x, Num(a)), Num(b)) if a + b < 3 => (9, x),
        Shl(x, Num(0)) => (10, x),
        Less(Sub(x, _), Num(0)) => (11, x),
    })
}

#[inline(never)]
fn by_hand(ir: &Ir, id: Id) -> Option<(u32, Id)> {
    use Node::*;
    match *ir.node(id) {
        Neg(a) => match *ir.node(a) {
            Neg(x) => Some((0, x)),
            Sub(x, _) => Some((1, x)),
            _ => None,
        },
        Not(a) => match *ir.node(a) {
            Not(x) => Some((2, x)),
            Less(_, y) => Some((3, y)),
            _ => None,
        },
        Sub(x, y) => match *ir.node(y) {
            Num(0) => Some((4, x)),
            _ if matches!(ir.node(x), Num(0)) => Some((5, y)),
            Neg(y) => Some((6, y)),
            _ => None,
        },
        Div(x, y) => match *ir.node(y) {
            Num(n) if n > 0 => Some((7, x)),
            Neg(_) if let Neg(x) = *ir.node(x) => Some((8, x)),
            _ => None,
        },
        Shl(x, y) => match *ir.node(y) {
            Num(b)
                if let Shl(x, a) = *ir.node(x)
                    && matches!(*ir.node(a), Num(a) if a + b < 3) =>
            {
                Some((9, x))
            }
            Num(0) => Some((10, x)),
            _ => None,
        },
        Less(a, y)
            if let Sub(x, _) = *ir.node(a)
                && matches!(ir.node(y), Num(0)) =>
        {
            Some((11, x))
        }
        _ => None,
    }
}

fn syntactic(criterion: &mut Criterion) {
    let (mut ir, mut random) = (Ir::default(), fastrand::Rng::with_seed(1));
    let subjects = Vec::from_iter((0..10_000).map(|_| random_term(&mut ir, &mut random, 2)));
    assert!(subjects.iter().all(|&id| by_macro(&ir, id) == by_hand(&ir, id)));
    for (name, apply) in [("by macro", by_macro as fn(&Ir, Id) -> _), ("by hand", by_hand)] {
        let run = || subjects.iter().filter_map(|&id| apply(black_box(&ir), id)).count();
        criterion.bench_function(&format!("12 rules on 10,000 terms, {name}"), |bencher| bencher.iter(run));
    }
}

/// A left side with variables at depth 3, or with some chance above.
fn random_pattern(random: &mut fastrand::Rng, depth: u32, variables: &mut u32) -> String {
    let kind = random.usize(if depth == 3 { 2..14 } else { 0..14 });
    let mut inner = || random_pattern(random, depth - 1, variables);
    match kind {
        _ if depth == 0 || kind == 0 => {
            *variables += 1;
            format!("X{variables}")
        }
        1 => format!("num({})", random.u8(..3)),
        2..6 => format!("{}({})", UNARY[kind % 2].0, inner()),
        _ => format!("{}({}, {})", BINARY[kind % 4].0, inner(), inner()),
    }
}

fn many_patterns(criterion: &mut Criterion) {
    let (mut ir, mut random, mut seen) = (Ir::default(), fastrand::Rng::with_seed(2), BTreeSet::new());
    let subjects = Vec::from_iter((0..1_000).map(|_| random_term(&mut ir, &mut random, 4)));
    let patterns =
        std::iter::repeat_with(|| random_pattern(&mut random, 3, &mut 0)).filter(|own| seen.insert(own.clone()));
    let rules = Vec::from_iter(patterns.take(1_000).map(|pattern| format!("rule {pattern} -> num(0)\n")));
    for count in [100, 1_000] {
        let set = RuleSet::<Ir>::parse(&rules[..count].concat()).unwrap();
        let run = || subjects.iter().map(|id| set.matches(&ir, id, &mut Work::unlimited()).count()).sum::<usize>();
        println!("{count} patterns have {} matches", run());
        criterion
            .bench_function(&format!("all matches of {count} patterns in 1,000 terms"), |bencher| bencher.iter(run));
    }
}

/// `x0 + x1 + ... + 0 + y + ... - x1 - x0`, with so many operands, which simplifies to `y`.
fn cancelling_sum(operands: u32) -> Vec<String> {
    let pairs = (operands - 1) / 2;
    let zeros = (0..operands - 1 - 2 * pairs).map(|_| "0".to_owned());
    let positive = (1..=pairs).map(|number| format!("x{number}"));
    positive.clone().chain(zeros).chain(["x0".into()]).chain(positive.map(|name| format!("-{name}"))).collect()
}

fn with_egg(operands: &[String]) -> String {
    use egg::{AstSize, Extractor, RecExpr, Runner, SymbolLang, rewrite};
    let rules: [egg::Rewrite<SymbolLang, ()>; 4] = [
        rewrite!("commute"; "(+ ?a ?b)" => "(+ ?b ?a)"),
        rewrite!("associate"; "(+ ?a (+ ?b ?c))" => "(+ (+ ?a ?b) ?c)"),
        rewrite!("cancel"; "(+ ?a (- ?a))" => "0"),
        rewrite!("zero"; "(+ ?a 0)" => "?a"),
    ];
    let operand = |text: &String| text.strip_prefix('-').map_or(text.clone(), |name| format!("(- {name})"));
    let sum: RecExpr<SymbolLang> =
        operands.iter().map(operand).reduce(|a, b| format!("(+ {a} {b})")).unwrap().parse().unwrap();
    let goal: RecExpr<SymbolLang> = "x0".parse().unwrap();
    // It stops as soon as it has found the result, which it could not know in earnest.
    let is_done = move |runner: &mut Runner<SymbolLang, ()>| match runner.egraph.lookup_expr(&goal) {
        Some(id) if id == runner.egraph.find(runner.roots[0]) => Err(String::new()),
        _ => Ok(()),
    };
    let runner =
        Runner::default().with_node_limit(1_000_000).with_iter_limit(1_000).with_time_limit(Duration::from_secs(10));
    let runner = runner.with_expr(&sum).with_hook(is_done).run(&rules);
    Extractor::new(&runner.egraph, AstSize).find_best(runner.roots[0]).1.to_string()
}

fn with_eqkit(set: &RuleSet<Ir>, operands: &[String]) -> bool {
    let (mut ir, mut sum) = (Ir::default(), None);
    for text in operands {
        let leaf = ir.add(text.split_once('x').map_or(Node::Num(0), |(_, number)| Node::Var(number.parse().unwrap())));
        let operand = if text.starts_with('-') { ir.add(Node::Neg(leaf)) } else { leaf };
        sum = Some(sum.map_or(operand, |sum| ir.add(Node::Add(sum, operand))));
    }
    let result = set.rewrite(&mut ir, sum.unwrap(), Traversal::INNERMOST, &mut Work::unlimited()).term;
    matches!(ir.node(result), Node::Var(0))
}

fn sums(criterion: &mut Criterion) {
    let set = RuleSet::parse("rule add(X, neg(X)) -> num(0)\nrule add(X, num(0)) -> X").unwrap();
    let mut group = criterion.benchmark_group("sum");
    group.sample_size(10);
    for count in [5, 10, 50] {
        let operands = cancelling_sum(count);
        group.bench_function(format!("{count} operands, eqkit"), |bencher| {
            bencher.iter(|| assert!(with_eqkit(&set, &operands)))
        });
        if with_egg(&operands) == "x0" {
            group.bench_function(format!("{count} operands, egg"), |bencher| bencher.iter(|| with_egg(&operands)));
        } else {
            println!("sum/{count} operands, egg: no result within its limits");
        }
    }
}

criterion_group!(benches, syntactic, many_patterns, sums);
criterion_main!(benches);
