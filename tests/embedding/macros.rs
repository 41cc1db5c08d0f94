//! Rules that are compiled at build time.

use std::cell::RefCell;
use std::collections::BTreeSet;

use eqkit::embed::{View, Work, rules};
use proptest::prelude::*;

use crate::seeded::seeded;
use crate::terms::{Expr, expr};

/// The texts of the operands of a term.
fn operands(term: &Expr, is_nested: fn(&Expr) -> Option<[&Expr; 2]>) -> Vec<String> {
    is_nested(term)
        .map_or_else(|| vec![term.canonical()], |both| both.iter().flat_map(|own| operands(own, is_nested)).collect())
}

fn texts(terms: &[&Expr]) -> Vec<String> {
    terms.iter().map(|term| term.canonical()).collect()
}

fn by_hand(term: &Expr) -> Option<(u8, String)> {
    let both = |x, y| [(x, y), (y, x)].into_iter();
    let found = |rule, term: &Expr| Some((rule, term.canonical()));
    match term {
        Expr::G([_, y]) if **y == Expr::B => found(0, y),
        Expr::G([x, y]) if x.canonical() == y.canonical() => found(1, x),
        Expr::G([x, _]) if let Expr::F(inner) = &**x => found(2, inner),
        Expr::C(x, y) => (both(x, y)
            .find(|pair| **pair.1 == Expr::Num(1) && **pair.0 != Expr::A)
            .and_then(|pair| found(3, pair.0)))
        .or_else(|| both(x, y).find(|pair| matches!(**pair.0, Expr::F(_) | Expr::A)).and_then(|pair| found(4, pair.1))),
        Expr::F(x) => found(5, x),
        _ => None,
    }
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn the_first_rule_that_matches_is_taken(term in expr(&[], 3)) {
        let found = rules!(match &term as Expr {
            G([x, x]) => (1, x),
            G([F(x), _]) => (2, x),
            #[priority(1)]
            G([_, b @ B]) => (0, b),
            C(x, Num(1)) if *x != Expr::A => (3, x),
            C(F(_) | A, y) => (4, y),
            #[priority(-1)]
            any if let Expr::F(x) = any => (5, &**x),
        });
        let (found, expected) = (found.map(|(rule, term)| (rule, term.canonical())), by_hand(&term));
        // Of the alternatives of one rule, the first is tried in both orders before the second.
        prop_assert!(found == expected || (found.map(|own| own.0), expected.map(|own| own.0)) == (Some(4), Some(4)));
    }

    #[test]
    fn a_failing_guard_sees_every_way_to_match_a_sum(parts in prop::collection::vec(expr(&[], 2), 2..6)) {
        let term = parts.into_iter().reduce(|x, y| Expr::U(y.into(), x.into())).unwrap();
        let (seen, mut expected) = (RefCell::new(BTreeSet::new()), BTreeSet::new());
        let note = |x: &Expr, rest: &[&Expr]| seen.borrow_mut().insert((x.canonical(), texts(rest))) && rest.len() > 99;
        prop_assert_eq!(rules!(match &term as Expr { U(x, F(x), rest @ ..) if note(x, rest) => () }), None);
        let all = operands(&term, |own| if let Expr::U(x, y) = own { Some([x, y]) } else { None });
        for (i, j) in (0..all.len()).flat_map(|i| (0..all.len()).map(move |j| (i, j))).filter(|&(i, j)| all[j] == format!("f({})", all[i])) {
            expected.insert((all[i].clone(), (0..all.len()).filter(|k| ![i, j].contains(k)).map(|k| all[k].clone()).collect::<Vec<_>>()));
        }
        prop_assert_eq!(seen.into_inner(), expected);
    }

    #[test]
    fn a_failing_guard_sees_every_way_to_match_a_list(parts in prop::collection::vec(expr(&[], 0), 2..9)) {
        let term = parts.into_iter().reduce(|x, y| Expr::L(x.into(), y.into())).unwrap();
        let (mut seen, mut expected) = (Vec::new(), Vec::new());
        let mut note = |before: &[&Expr], twice: &[&Expr]| {
            seen.push((before.len(), twice.len()));
            false
        };
        prop_assert_eq!(rules!(match &term as Expr { L(before @ .., twice @ .., A, twice @ .., ..) if note(before, twice) => () }), None);
        let all = operands(&term, |own| if let Expr::L(x, y) = own { Some([x, y]) } else { None });
        for (start, n) in (0..all.len()).flat_map(|start| (0..all.len()).map(move |n| (start, n))) {
            let is_match = all.get(start + n + 1..start + 2 * n + 1).is_some_and(|second| *second == all[start..start + n] && all[start + n] == "a");
            expected.extend(is_match.then_some((start, n)));
        }
        prop_assert_eq!(seen, expected);
    }
}

#[test]
fn data_and_named_fields_match_as_in_rust() {
    let classify = |name: &str, arguments: &[i32]| {
        let term = Expr::Call { name: name.into(), arguments: arguments.iter().copied().map(Expr::Num).collect() };
        rules!(match &term as Expr {
            Call { name: "same", arguments: [Num(n), Num(n)] } => format!("twice {n}"),
            Call { arguments: [.., Num(n @ 1..=9)], .. } => format!("digit {n}"),
            Call { name, arguments } if arguments.len() > 2 => name,
        })
    };
    let found =
        [classify("same", &[0, 0]), classify("same", &[0, 7]), classify("long", &[0, 0, 10]), classify("same", &[])];
    assert_eq!(found.map(Option::unwrap_or_default), ["twice 0", "digit 7", "long", ""]);
}

#[test]
fn many_commutative_parts_become_loops() {
    let pair = |x: Expr, y: Expr| Expr::C(x.into(), y.into());
    let term =
        (0..9).fold(Expr::B, |inner, n| if n % 3 == 0 { pair(inner, Expr::Num(n)) } else { pair(Expr::Num(n), inner) });
    let found = rules!(match &term as Expr {
        C(Num(8), C(Num(7), C(Num(6), C(Num(5), C(Num(4), C(Num(3), C(Num(2), C(Num(1), C(Num(0), x))))))))) => x,
    });
    assert_eq!(found, Some(&Expr::B));
}

#[test]
fn a_search_ends_at_its_limit() {
    let (term, mut work) = (Expr::V((0..1000).map(Expr::Num).collect()), Work::limit(50_000));
    let found = rules!(match &term as Expr within work { V(Num(a), Num(b), Num(c), ..) if a + b + c < 0 => () });
    assert!(found.is_none() && work.is_spent());
}

#[test]
fn a_failing_syntactic_match_allocates_nothing() {
    let name = |text: &str| Box::new(Expr::F(Expr::Name(text.into()).into()));
    let term = Expr::G([name("x"), name("y")]);
    let attempt = || {
        rules!(match &term as Expr {
            G([x, x]) => x.canonical(),
            G([F(Name(x)), F(Name("z"))]) => x,
        })
    };
    assert_eq!(allocation_counter::measure(|| assert_eq!(attempt(), None)).count_total, 0);
}

#[test]
fn no_later_rule_fires_when_the_work_runs_out() {
    let deep = || Box::new((0..20).fold(Expr::A, |inner, _| Expr::F(inner.into())));
    let term = Expr::G([deep(), deep()]);
    let attempt = |steps| {
        let mut work = Work::limit(steps);
        rules!(match &term as Expr within work { G([x, x]) => "same", G(..) => "different" })
    };
    assert_eq!([attempt(5), attempt(100)], [None, Some("same")]);
}

#[test]
fn an_inner_sum_of_anything_has_two_operands_or_more() {
    for count in 1..6 {
        let sum = (0..count).fold(Expr::A, |sum, _| Expr::U(Expr::B.into(), sum.into()));
        let list = (0..count).fold(Expr::A, |list, _| Expr::L(Expr::B.into(), list.into()));
        assert_eq!(
            rules!(match &sum as Expr {
                U(U(..), A) => (),
            })
            .is_some(),
            count >= 2
        );
        assert_eq!(
            rules!(match &sum as Expr {
                U(U(..), U { .. }) => (),
            })
            .is_some(),
            count >= 3
        );
        assert_eq!(
            rules!(match &sum as Expr {
                U(U(_, _), A) => (),
            })
            .is_some(),
            count == 2
        );
        assert_eq!(
            rules!(match &list as Expr {
                L(L(..), A) => (),
            })
            .is_some(),
            count >= 2
        );
    }
}

/// Its place is no part of its value.
#[derive(Clone, Debug)]
struct Located {
    name: String,
    line: u32,
}

impl PartialEq for Located {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

#[derive(Clone, Debug, PartialEq, View)]
enum Syntax {
    Word(String),
    Label(Option<String>),
    Use(Located),
    Float(f64),
    #[view(ac)]
    Both(Box<Syntax>, Box<Syntax>),
    Pair(Box<Syntax>, Box<Syntax>),
}

#[test]
fn data_that_are_not_copy_match_any_pattern() {
    let (word, label) = (|text: &str| Syntax::Word(text.into()), |text: &str| Syntax::Label(Some(text.into())));
    let pair = |x: Syntax, y: Syntax| Syntax::Pair(x.into(), y.into());
    for (term, expected) in [
        (word("b"), "letter b"),
        (word("c"), ""),
        (label("y"), "plain"),
        (Syntax::Label(None), "plain"),
        (label("z"), "z!"),
        (pair(label("k"), word("k")), "twice k"),
        (pair(label("k"), word("l")), ""),
        (Syntax::Use(Located { name: "main".into(), line: 3 }), "line 3"),
        (Syntax::Use(Located { name: "other".into(), line: 3 }), "other"),
    ] {
        let found = rules!(match &term as Syntax {
            Word(text @ ("a" | "b")) => format!("letter {text}"),
            Label(Some("x" | "y") | None) => "plain".into(),
            Label(Some(text)) => text + "!",
            Pair(Label(Some(text)), Word(text)) => format!("twice {text}"),
            Use(Located { name: "main", line }) => format!("line {line}"),
            Use(Located { name, .. }) => name,
        });
        assert_eq!(found.unwrap_or_default(), expected);
    }
}

#[test]
fn data_are_equal_by_partial_eq_alone() {
    let sum = |name: &str, line, zero| {
        Box::new(Syntax::Both(Syntax::Use(Located { name: name.into(), line }).into(), Syntax::Float(zero).into()))
    };
    let is_twice = |term: Syntax| {
        rules!(match &term as Syntax {
            Pair(x, x) => (),
        })
        .is_some()
    };
    assert!(is_twice(Syntax::Pair(sum("a", 1, 0.0), sum("a", 2, -0.0))));
    assert!(!is_twice(Syntax::Pair(sum("a", 1, 0.0), sum("b", 1, 0.0))));
}

#[test]
fn a_right_side_can_continue_a_labelled_loop() {
    let mut kept = Vec::new();
    'terms: for n in 0..3 {
        let term = Expr::V(vec![Expr::A, Expr::Num(n)]);
        kept.push(rules!(match &term as Expr {
            V(Num(1), ..) => continue 'terms,
            V(Num(n), ..) => n,
        }));
    }
    assert_eq!(kept, [Some(0), Some(2)]);
}

#[test]
fn the_view_and_the_work_may_be_borrowed() {
    #[derive(View)]
    #[view(id = usize)]
    enum Cell {
        Slot(#[view(datum)] usize),
        Load(usize),
    }
    struct Cells(Vec<Cell>);
    impl eqkit::embed::Arena for Cells {
        type Node = Cell;
        type Id = usize;
        fn node(&self, id: usize) -> &Cell {
            &self.0[id]
        }
        fn add(&mut self, cell: Cell) -> usize {
            self.0.push(cell);
            self.0.len() - 1
        }
        fn index(id: usize) -> usize {
            id
        }
    }
    let (cells, mut work) = (Box::new(Cells(vec![Cell::Slot(7), Cell::Load(0)])), Work::limit(10));
    assert_eq!(rules!(match 1 as Cell in *cells within &mut work { Load(Slot(n @ 1..)) => n }), Some(7));
}
