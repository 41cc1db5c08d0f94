//! Interning, rewriting, AC matching and AC unification.

use criterion::{Criterion, criterion_group, criterion_main};
use eqkit::{Session, Solutions};

fn session(script: &str) -> Session {
    let mut session = Session::new();
    session.run(script, |_| {}).unwrap();
    session
}

fn count(mut solutions: Solutions<'_>) -> usize {
    std::iter::from_fn(|| solutions.next_solution().map(drop)).count()
}

fn interning(criterion: &mut Criterion) {
    let text = format!("{}z{}", "f(a, ".repeat(10_000), ")".repeat(10_000));
    let mut session = Session::new();
    let (chain, from, to) =
        (session.parse(&text.replace('z', "X")).unwrap(), session.variable("X").unwrap(), session.parse("b").unwrap());
    criterion.bench_function("intern 10,000 new terms", |bencher| {
        bencher.iter(|| {
            session.push();
            session.substitute(chain, &[(from, to)]).unwrap();
            session.pop().unwrap();
        });
    });
    criterion
        .bench_function("parse 10,000 applications", |bencher| bencher.iter(|| Session::new().parse(&text).unwrap()));
}

fn rewriting(criterion: &mut Criterion) {
    let mut session = session(
        "rule plus(z, Y) -> Y
         rule plus(s(X), Y) -> s(plus(X, Y))
         rule fib(z) -> z
         rule fib(s(z)) -> s(z)
         rule fib(s(s(X))) -> plus(fib(s(X)), fib(X))",
    );
    let term = session.parse(&format!("fib({}z{})", "s(".repeat(22), ")".repeat(22))).unwrap();
    criterion.bench_function("rewrite fib(22)", |bencher| bencher.iter(|| session.reduce(term).unwrap().steps()));
}

fn solving(criterion: &mut Criterion) {
    let mut session = session("theory AC(u)\nset minimal off");
    let mut pair = |left: &str, right: &str| [(session.parse(left).unwrap(), session.parse(right).unwrap())];
    let aliens: Vec<String> = (0..10).map(|i| format!("f(c{i})")).collect();
    let (matching, unification) =
        (pair("u(X, Y, f(Z))", &format!("u({})", aliens.join(", "))), pair("u(X, Y, Z)", "u(P, Q, R, S)"));
    criterion
        .bench_function("5,100 AC matchers", |bencher| bencher.iter(|| count(session.matchers(&matching).unwrap())));
    criterion.bench_function("2,161 AC unifiers", |bencher| {
        bencher.iter(|| count(session.unifiers(&unification, &[]).unwrap()))
    });
}

criterion_group!(benches, interning, rewriting, solving);
criterion_main!(benches);
