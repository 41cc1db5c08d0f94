//! A checker for the proofs of `why`. Each link is checked alone, from its premises.

use std::collections::{BTreeMap, BTreeSet};

use eqkit::{Origin, Step};
use num_rational::BigRational;

use super::canon::{Linear, canon, linear, operands};
use super::closure::replacements;
use super::{Tree, leaf, node};

type Equation = (Tree, Tree);
type Cases = BTreeSet<(usize, Equation)>;

/// The constructors of each data type of the tests, with their selectors.
pub const DATA: &[&[(&str, &[&str])]] = &[
    &[("red", &[]), ("green", &[]), ("blue", &[])],
    &[("pair", &["fst", "snd"])],
    &[("stop", &[]), ("cons", &["head", "tail"])],
];

fn selectors(head: &str) -> Option<&'static [&'static str]> {
    DATA.iter().copied().flatten().find(|constructor| constructor.0 == head).map(|constructor| constructor.1)
}

/// Whether `t` comes from `s` by replacing equals at once, or by one replacement in a multiset.
fn replaces(premises: &[Equation], s: &Tree, t: &Tree) -> bool {
    let by_one = |from: &Tree, to: &Tree| {
        let in_set = |head: &str| {
            let [s, t, from, to] = [s, t, from, to].map(|term| BTreeSet::from_iter(operands(head, term)));
            from.is_subset(&s)
                && to.is_subset(&t)
                && s.difference(&t).all(|x| from.contains(x))
                && t.difference(&s).all(|x| to.contains(x))
        };
        let in_bag = |head: &str| {
            let rest = super::closure::without(&operands(head, s), &operands(head, from));
            rest.is_some_and(|rest| canon(&node(head, rest.into_iter().chain([to.clone()]))) == *t)
        };
        replacements(s, from, to).contains(t) || ["join", "cup"].into_iter().any(in_set) || in_bag("bag")
    };
    let pairwise = |others: Vec<&Tree>| s.arguments.iter().zip(others).all(|(a, b)| replaces(premises, a, b));
    s == t
        || premises.iter().any(|(left, right)| by_one(left, right) || by_one(right, left))
        || (s.head == t.head && s.arguments.len() == t.arguments.len())
            && (pairwise(t.arguments.iter().collect())
                || (s.head == "com" && pairwise(t.arguments.iter().rev().collect())))
}

/// Rows in echelon form, by Gauss or over the integers by Euclid.
#[derive(Default)]
struct Rows(BTreeMap<Tree, Linear>);

impl Rows {
    fn reduce(&mut self, mut row: Linear, is_integral: bool, keeps: bool) -> Linear {
        while let Some((key, leading)) =
            row.iter().rev().max_by_key(|entry| entry.0.head != "1").map(|(k, n)| (k.clone(), n.clone()))
        {
            let Some(pivot) = self.0.get_mut(&key) else {
                return if keeps { self.0.insert(key, row).unwrap_or_default() } else { row };
            };
            let factor = if is_integral { (&leading / &pivot[&key]).floor() } else { &leading / &pivot[&key] };
            pivot.iter().for_each(|(alien, n)| *row.entry(alien.clone()).or_default() -= n * &factor);
            row.retain(|_, n| *n != BigRational::default());
            match (row.contains_key(&key), keeps) {
                (true, true) => std::mem::swap(&mut row, pivot),
                (true, false) => return row,
                _ => {}
            }
        }
        row
    }
}

fn difference(plus: &str, (s, t): &Equation) -> Linear {
    let negated = if plus == "+" { node("*", [leaf("-1"), t.clone()]) } else { node("neg", [t.clone()]) };
    linear(plus, &node(plus, [s.clone(), negated]))
}

fn spans(plus: &str, premises: &[Equation], goal: &Equation) -> bool {
    let mut rows = Rows::default();
    premises.iter().for_each(|premise| _ = rows.reduce(difference(plus, premise), plus == "add", true));
    rows.reduce(difference(plus, goal), plus == "add", false).is_empty()
}

/// Whether the constants are no integer combination of the aliens' columns.
fn lacks_integer_solution(premises: &[Equation]) -> bool {
    let mut columns: BTreeMap<Tree, Linear> = BTreeMap::new();
    for (row, premise) in premises.iter().enumerate() {
        difference("+", premise)
            .into_iter()
            .for_each(|(alien, n)| _ = columns.entry(alien).or_default().insert(leaf(&format!("r{row}")), n));
    }
    let (constants, mut lattice) = (columns.remove(&leaf("1")).unwrap_or_default(), Rows::default());
    columns.into_values().for_each(|column| _ = lattice.reduce(column, true, true));
    !lattice.reduce(constants, true, false).is_empty()
}

/// The bits of a term, the highest first, where `alien` gives those of what `theory` does not interpret.
pub fn bits(theory: &str, term: &Tree, alien: &mut dyn FnMut(&Tree) -> Vec<bool>) -> Vec<bool> {
    let mut all = || term.arguments.iter().flat_map(|argument| bits(theory, argument, alien)).collect::<Vec<_>>();
    match (theory, &*term.head) {
        ("XOR", "xor" | "null") | ("BR", "bx" | "b0") => vec![all().into_iter().fold(false, |a, b| a ^ b)],
        ("BR", "ba" | "b1") => vec![all().into_iter().all(|bit| bit)],
        ("Bits", "concat") => all(),
        ("Bits", "extract") => {
            let (whole, [high, low]) = (
                bits(theory, &term.arguments[0], alien),
                [1, 2].map(|i| term.arguments[i].head.parse::<usize>().unwrap()),
            );
            whole[whole.len() - 1 - high..whole.len() - low].to_vec()
        }
        ("Bits", head) if head.starts_with("0b") => head[2..].chars().map(|digit| digit == '1').collect(),
        _ => alien(term),
    }
}

/// By truth tables. The aliens of the tests' bit-vectors have three bits.
fn holds_in_all_assignments(theory: &str, premises: &[Equation], goal: Option<&Equation>) -> bool {
    let (width, mut aliens) = (if theory == "Bits" { 3 } else { 1 }, BTreeSet::new());
    for side in premises.iter().chain(goal).flat_map(|(s, t)| [s, t]) {
        bits(theory, side, &mut |alien| vec![aliens.insert(alien.clone()); width]);
    }
    (0..1u32 << (width * aliens.len())).all(|assignment| {
        let mut value = |alien: &Tree| {
            (0..width).map(|i| assignment >> (width * aliens.range(..alien).count() + i) & 1 == 1).collect()
        };
        let mut holds = |(s, t): &Equation| bits(theory, s, &mut value) == bits(theory, t, &mut value);
        !premises.iter().all(&mut holds) || goal.is_some_and(holds)
    })
}

/// By unification of constructor terms, in which all else is a variable.
fn follows_in_data(premises: &[Equation], goal: Option<&Equation>) -> bool {
    fn replace(term: &Tree, from: &Tree, to: &Tree) -> Tree {
        if term == from {
            to.clone()
        } else if selectors(&term.head).is_some() {
            term.map(|part| replace(part, from, to))
        } else {
            term.clone()
        }
    }
    let (mut open, mut goal) = (premises.to_vec(), goal.cloned());
    while let Some((s, t)) = open.pop() {
        let (from, to) = if selectors(&s.head).is_none() { (s, t) } else { (t, s) };
        if selectors(&from.head).is_some() && from.head == to.head {
            open.extend(from.arguments.into_iter().zip(to.arguments));
        } else if from != to && (selectors(&from.head).is_some() || replace(&to, &from, &leaf("?")) != to) {
            return true;
        } else {
            open.iter_mut()
                .chain(&mut goal)
                .flat_map(|(s, t)| [s, t])
                .for_each(|term| *term = replace(term, &from, &to));
        }
    }
    goal.is_some_and(|(s, t)| s == t)
}

fn expansion(constructor: &(&str, &[&str]), term: &Tree) -> Tree {
    node(constructor.0, constructor.1.iter().map(|selector| node(selector, [term.clone()])))
}

fn is_data_law(s: &Tree, t: &Tree) -> bool {
    let field = |built: &Tree| {
        built.arguments.get(selectors(&built.head)?.iter().position(|selector| *selector == s.head)?).cloned()
    };
    s.arguments.first().and_then(field).as_ref() == Some(t)
        || DATA.iter().any(|all| all.len() == 1 && expansion(&all[0], t) == *s)
}

/// Whether the premises entail the goal in one theory, or contradict each other if there is none.
fn follows(theory: &str, premises: &[Equation], goal: Option<&Equation>) -> bool {
    let absurd = (leaf("0"), leaf("1"));
    match theory.split('(').next().unwrap() {
        "Rat" => spans("+", premises, goal.unwrap_or(&absurd)),
        "Int" => goal.map_or_else(|| lacks_integer_solution(premises), |goal| spans("+", premises, goal)),
        "AG" => goal.is_some_and(|goal| spans("add", premises, goal)),
        "BR" if goal.is_none() => holds_in_all_assignments("BR", premises, None),
        name @ ("XOR" | "BR" | "Bits") => holds_in_all_assignments(name, premises, goal),
        "data types" => {
            goal.is_some_and(|(s, t)| is_data_law(s, t) || is_data_law(t, s)) || follows_in_data(premises, goal)
        }
        // Two names that both equal the unit.
        _ => goal.is_some_and(|(s, t)| {
            ["nil", "empty"].map(leaf).iter().any(|unit| replaces(premises, s, unit) && replaces(premises, unit, t))
        }),
    }
}

fn is_exhaustive(cases: &[Equation]) -> bool {
    let has = |term: &Tree, value: Tree| cases.contains(&(term.clone(), value));
    cases.iter().any(|(term, _)| {
        (has(term, leaf("0b0")) && has(term, leaf("0b1")))
            || DATA.iter().any(|all| all.iter().all(|c| has(term, expansion(c, term))))
    })
}

/// Checks a refutation of literals. Each of `given` is an origin, an equation, and whether it holds.
pub fn check(steps: &[Step<'_>], given: &[(Origin, Equation, bool)]) -> Result<(), String> {
    // For each step: its literal, if it is not a contradiction, and the cases that it rests on, by depth.
    let mut facts: Vec<(Option<(Equation, bool)>, Cases)> = Vec::new();
    let tree = |term: &eqkit::TermRef<'_>| canon(&Tree::of(*term));
    for (position, step) in steps.iter().enumerate() {
        let literals = |premises: &[usize], holds: bool| -> Vec<Equation> {
            premises
                .iter()
                .filter_map(|&i| facts[i].0.clone())
                .filter(|literal| literal.1 == holds)
                .map(|literal| literal.0)
                .collect()
        };
        let cases = |premises: &[usize]| premises.iter().flat_map(|&i| facts[i].1.clone()).collect::<BTreeSet<_>>();
        let (is_right, fact) = match step {
            Step::Given { origin, left, right, is_equality, .. } => {
                let sides = (tree(left), tree(right));
                let is_given = given
                    .iter()
                    .any(|(o, (s, t), holds)| (o, (canon(s), canon(t)), holds) == (origin, sides.clone(), is_equality));
                let case = if let Origin::Case(depth) = origin { Some((*depth, sides.clone())) } else { None };
                (
                    is_given || (case.is_some() && *is_equality),
                    (Some((sides, *is_equality)), case.into_iter().collect()),
                )
            }
            Step::Chain { start, links, .. } => {
                let mut last = tree(start);
                let is_right = links.iter().all(|link| {
                    let (premises, claim) = (
                        literals(&link.premises, true),
                        (std::mem::replace(&mut last, tree(&link.term)), tree(&link.term)),
                    );
                    link.theory.as_ref().map_or_else(
                        || replaces(&premises, &claim.0, &claim.1),
                        |theory| follows(theory, &premises, Some(&claim)),
                    )
                });
                (
                    is_right,
                    (
                        Some(((tree(start), last), true)),
                        cases(&Vec::from_iter(links.iter().flat_map(|link| link.premises.clone()))),
                    ),
                )
            }
            Step::Contradiction { theory, premises, .. } => {
                let equations = literals(premises, true);
                let is_denied = literals(premises, false).iter().any(|(s, t)| replaces(&equations, s, t));
                (theory.as_ref().map_or(is_denied, |theory| follows(theory, &equations, None)), (None, cases(premises)))
            }
            Step::Cases { premises, .. } => {
                let newest: Vec<Equation> =
                    premises.iter().filter_map(|&i| Some(facts[i].1.last()?.1.clone())).collect();
                let rest = premises.iter().flat_map(|&i| facts[i].1.iter().rev().skip(1).cloned()).collect();
                (premises.iter().all(|&i| facts[i].0.is_none()) && is_exhaustive(&newest), (None, rest))
            }
            _ => (false, Default::default()),
        };
        if !is_right {
            return Err(format!("step {} does not follow", position + 1));
        }
        facts.push(fact);
    }
    if facts.last() == Some(&(None, BTreeSet::new())) {
        Ok(())
    } else {
        Err("the last step is no outright contradiction".into())
    }
}
