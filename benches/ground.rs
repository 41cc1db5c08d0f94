//! AC(X): the families C1, C2 and C3 of Iguernelala's thesis, and a chain of congruences.

use std::fmt::Write;

use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use eqkit::{Answer, Session, Validity};

/// `n` unions of `depth` elements and a singleton, and for each two of them a goal. In C1 the
/// singletons are the same term; in C2 arithmetic must show that they are equal.
fn family(has_arithmetic: bool, n: usize, depth: usize) -> String {
    let elements = |p: usize| Vec::from_iter((0..depth).map(|i| format!("a{p}x{i}"))).join(", ");
    let mut script = String::from(if has_arithmetic { "use rat\ntheory AC(u)\n" } else { "theory AC(u)\n" });
    for p in 0..n {
        let member = if has_arithmetic { format!("t{p} - {p}") } else { "e".into() };
        _ = writeln!(script, "assume u(singleton({member}), {}) = b{p}", elements(p));
    }
    script.extend((1..n).filter(|_| has_arithmetic).map(|p| format!("assume t{} + 1 = t{p}\n", p - 1)));
    for (p, q) in (0..n).flat_map(|p| (p + 1..n).map(move |q| (p, q))) {
        _ = writeln!(script, "prove u({}, b{q}) = u({}, b{p})", elements(p), elements(q));
    }
    script
}

/// Inclusions that need arithmetic, AC(X), and instances of the axioms for subsets.
fn inclusions(n: usize, depth: usize) -> String {
    let mut script = String::from(
        "use rat\nsort Set\nop u : Set, Set -> Set\nop one : Rat -> Set\nop within : Set, Set -> Bool\ntheory AC(u)
        assume within(X, X)\nassume within(X, Y) and within(Y, Z) => within(X, Z)\nassume within(X, Y) => within(X, u(Y, Z))
        assume within(X, Y) => within(u(X, Z), u(Y, Z))\nassume e = 0\n",
    );
    for (p, (shift, name)) in (0..n).flat_map(|p| [("", "b"), ("e + ", "c")].map(|own| (p, own))) {
        _ = writeln!(
            script,
            "assume u({}) = {name}{p}",
            Vec::from_iter((0..depth).map(|i| format!("one({shift}e{p}x{i})"))).join(", ")
        );
    }
    script
        + "prove "
        + &Vec::from_iter((0..n).map(|p| format!("within(c{p}, u(b{p}, one(e{p}x{}), one(e)))", depth - 1)))
            .join(" and ")
}

fn axioms(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("C3");
    group.sample_size(10);
    for (n, depth) in [3, 6, 12].into_iter().flat_map(|n| [3, 6, 12].map(|depth| (n, depth))) {
        let script = inclusions(n, depth);
        group.bench_function(format!("n = {n}, d = {depth}"), |bencher| bencher.iter(|| prove_all(&script)));
    }
}

fn chain(length: usize) -> String {
    let links: String = (0..length).map(|i| format!("assume x{0} = f(x{i})\nassume y{0} = f(y{i})\n", i + 1)).collect();
    format!("{links}assume x0 = y0\nprove x{length} = y{length}")
}

fn prove_all(script: &str) {
    let expect_valid =
        |answer: Answer<'_>| assert!(matches!(answer, Answer::Prove(found) if found.result() == Validity::Valid));
    Session::new().run(script, expect_valid).unwrap();
}

fn families(criterion: &mut Criterion) {
    for (name, has_arithmetic) in [("C1", false), ("C2", true)] {
        let mut group = criterion.benchmark_group(name);
        group.sample_size(10);
        let of_the_thesis = [3, 6, 12].into_iter().flat_map(|n| [3, 6, 12].map(|depth| (n, depth)));
        for (n, depth) in of_the_thesis.chain([(25, 12), (50, 12), (100, 12)]) {
            let script = family(has_arithmetic, n, depth);
            group.bench_function(format!("n = {n}, d = {depth}"), |bencher| bencher.iter(|| prove_all(&script)));
        }
    }
}

fn congruences(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("congruences");
    group.sample_size(10);
    for length in [10_000, 100_000] {
        let script = chain(length);
        group.bench_function(BenchmarkId::from_parameter(length), |bencher| bencher.iter(|| prove_all(&script)));
    }
}

criterion_group!(benches, families, axioms, congruences);
criterion_main!(benches);
