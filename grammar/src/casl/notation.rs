//! The grammar of a specification's terms and formulas. A formula is a term of sort `Bool`.

use std::collections::HashSet;

use super::lexer::Annotation;
use crate::Word;
use crate::error::{Result, unsupported};
use crate::mixfix::cursor::Cursor;
use crate::mixfix::grammar::{Category, Grammar, Level, Levels, pieces};
use crate::mixfix::module::{Module, Operator};
use crate::mixfix::term::{Head, Sort};

const POSTFIX: Level = Level(1);
const PREFIX: Level = Level(2);
/// Each infix name has a level of its own, from this one up to `CONDITIONAL`.
const FIRST_INFIX: Level = Level(3);
const CONDITIONAL: Level = Level(120);
const ATOM: Level = Level(121);
const NEGATION: Level = Level(122);
const CONJUNCTION: Level = Level(123);
const DISJUNCTION: Level = Level(124);
const IMPLICATION: Level = Level(125);
const CONVERSE: Level = Level(126);
const EQUIVALENCE: Level = Level(127);

pub(super) const IF: Head = Head::Phrase("if");
pub(super) const WHEN: Head = Head::Phrase("when");
pub(super) const IFF: Head = Head::Phrase("<=>");

pub(super) fn name(words: &[Word<'_>]) -> String {
    let mut name = String::new();
    for (position, word) in words.iter().enumerate() {
        let is_word = |word: &Word<'_>| word.text.starts_with(char::is_alphanumeric);
        name.extend((position > 0 && is_word(&words[position - 1]) && is_word(word)).then_some(' '));
        name.push_str(word.text);
    }
    name
}

/// What the annotations of a file say about its infix names.
#[derive(Default)]
pub(super) struct Precedences {
    /// Pairs of which the first binds less tightly, closed under transitivity.
    looser: HashSet<(String, String)>,
    /// Pairs of which neither stands directly under the other.
    apart: HashSet<(String, String)>,
    left: HashSet<String>,
    right: HashSet<String>,
}

fn names(words: &[Word<'_>]) -> Vec<String> {
    words.split(|word| word.text == ",").map(name).collect()
}

fn braced(input: &mut Cursor<'_, '_>) -> Result<Vec<String>> {
    input.expect("{")?;
    let inner = input.until(|text| text == "}");
    input.expect("}").map(|()| names(inner.rest))
}

impl Precedences {
    pub fn new(annotations: &[Annotation<'_>]) -> Result<Self> {
        let mut all = Self::default();
        for Annotation { name, body, span } in annotations {
            let mut input = Cursor { rest: body, end: span.clone() };
            match *name {
                "left_assoc" => all.left.extend(names(body)),
                "right_assoc" => all.right.extend(names(body)),
                "prec" => {
                    let (loose, is_apart) = (braced(&mut input)?, input.eat("<>"));
                    if !is_apart {
                        input.expect("<")?;
                    }
                    for tight in braced(&mut input)? {
                        loose.iter().for_each(|loose| all.order(loose, &tight, is_apart));
                    }
                }
                "number" | "floating" | "string" | "list" => {
                    return Err(unsupported(format!("the literal syntax `%{name}`"), span));
                }
                _ => {}
            }
        }
        Ok(all)
    }

    fn order(&mut self, loose: &str, tight: &str, is_apart: bool) {
        if is_apart {
            return self.apart.extend([(loose.into(), tight.into()), (tight.into(), loose.into())]);
        }
        let lower = self.looser.iter().filter(|pair| pair.1 == loose).map(|pair| pair.0.clone()).chain([loose.into()]);
        let higher = self.looser.iter().filter(|pair| pair.0 == tight).map(|pair| pair.1.clone()).chain([tight.into()]);
        let pairs: Vec<_> = lower.flat_map(|low: String| higher.clone().map(move |high| (low.clone(), high))).collect();
        self.looser.extend(pairs);
    }

    /// What the first or the last hole of an infix operator accepts.
    fn accepted(&self, operator: &Operator, is_first: bool, infixes: &[&String]) -> Levels {
        let own = &operator.symbol.name;
        let groups_right = self.right.contains(own);
        let groups_left = self.left.contains(own) || (operator.laws.is_associative && !groups_right);
        let is_excluded = |other: &String| match (own.clone(), other.clone()) {
            _ if other == own => (is_first && groups_right) || (!is_first && groups_left),
            (own, other) => self.apart.contains(&(own.clone(), other.clone())) || self.looser.contains(&(other, own)),
        };
        let excluded = infixes.iter().zip(FIRST_INFIX.0..).filter(|(other, _)| is_excluded(other));
        excluded.fold(Levels::below(CONDITIONAL), |levels, (_, level)| levels.without(Level(level)))
    }
}

fn add_connectives(grammar: &mut Grammar) {
    let truth = grammar.category(&Sort::Bool);
    let below = |level| (truth, Levels::below(level));
    let simple_or = |level: Level, from: Level| {
        (truth, (from.0..level.0).fold(Levels::up_to(level), |levels, other| levels.without(Level(other))))
    };
    grammar.call(&["true"], &[], truth, Head::TRUE);
    grammar.call(&["false"], &[], truth, Head::FALSE);
    grammar.form("not _", &[below(CONJUNCTION)], truth, NEGATION, Some(Head::NOT));
    // Connectives of one strength do not mix without brackets.
    for (form, level, head) in [("_ /\\ _", CONJUNCTION, Head::AND), ("_ \\/ _", DISJUNCTION, Head::OR)] {
        grammar.form(form, &[simple_or(level, CONJUNCTION), below(CONJUNCTION)], truth, level, Some(head));
    }
    let (side, chain) = (below(IMPLICATION), |level| simple_or(level, IMPLICATION));
    grammar.form("_ => _", &[side, chain(IMPLICATION)], truth, IMPLICATION, Some(Head::IMPLIES));
    grammar.form("_ if _", &[chain(CONVERSE), side], truth, CONVERSE, Some(IF));
    grammar.form("_ <=> _", &[side, side], truth, EQUIVALENCE, Some(IFF));
}

pub(super) fn grammar(module: &Module, precedences: &Precedences) -> Result<Grammar> {
    let mut grammar = Grammar::default();
    add_connectives(&mut grammar);
    let truth = grammar.category(&Sort::Bool);
    for declared in &module.sorts {
        let (sort, Sort::Named(name)) = (grammar.category(declared), declared) else { continue };
        let (term, simple) = ((sort, Levels::up_to(CONDITIONAL)), (sort, Levels::below(CONDITIONAL)));
        grammar.form("_ = _", &[term, term], truth, ATOM, Some(Head::EQUAL));
        grammar.form("_ when _ else _", &[simple, (truth, Levels::ALL), term], sort, CONDITIONAL, Some(WHEN));
        grammar.form(&format!("_ : {name}"), &[(sort, Levels::up_to(POSTFIX))], sort, POSTFIX, None);
    }
    let edges = |operator: &Operator| (operator.form[0] == "_", operator.form[operator.form.len() - 1] == "_");
    let mut infixes = Vec::new();
    for operator in module.operators.iter().filter(|operator| edges(operator) == (true, true)) {
        infixes.extend((!infixes.contains(&&operator.symbol.name)).then_some(&operator.symbol.name));
        if infixes.len() > usize::from(CONDITIONAL.0 - FIRST_INFIX.0) {
            return Err(unsupported(format!("an infix name beyond the first {}", infixes.len() - 1), &operator.span));
        }
    }
    for operator in &module.operators {
        let (symbol, head) = (&operator.symbol, Head::Symbol(operator.symbol.clone()));
        let arguments: Vec<Category> = symbol.arguments.iter().map(|sort| grammar.category(sort)).collect();
        let (result, tokens) = (grammar.category(&symbol.result), operator.tokens());
        let name: Vec<&str> = tokens.iter().map(|&token| if token == "_" { "__" } else { token }).collect();
        grammar.call(&name, &arguments, result, head.clone());
        if operator.holes() == 0 {
            continue;
        }
        let infix = infixes.iter().zip(FIRST_INFIX.0..).find(|(name, _)| ***name == symbol.name);
        let (level, first, last) = match (infix, edges(operator)) {
            (Some((_, level)), _) => {
                let [first, last] = [true, false].map(|is_first| precedences.accepted(operator, is_first, &infixes));
                (Level(level), first, last)
            }
            (_, (true, _)) => (POSTFIX, Levels::up_to(POSTFIX), Levels::ALL),
            (_, (_, true)) => (PREFIX, Levels::ALL, Levels::up_to(PREFIX)),
            _ => (Level(0), Levels::ALL, Levels::ALL),
        };
        let holes = (0..tokens.len()).filter(|&position| tokens[position] == "_").map(|position| match position {
            _ if symbol.result == Sort::Bool => Levels::below(CONDITIONAL),
            0 => first,
            _ if position + 1 == tokens.len() => last,
            _ => Levels::ALL,
        });
        let level = if symbol.result == Sort::Bool { ATOM } else { level };
        grammar.add(pieces(tokens.clone(), arguments.into_iter().zip(holes)), result, level, Some(head));
    }
    Ok(grammar)
}
