//! The grammar of a module's terms, conditions and statements.

use super::is_among;
use super::unit::Unit;
use crate::Kind;
use crate::error::{Result, unsupported};
use crate::mixfix::cursor::Cursor;
use crate::mixfix::grammar::{Category, Grammar, Level, Levels, pieces};
use crate::mixfix::module::Operator;
use crate::mixfix::term::{Head, Profile, Sort, Term, Terms};

const OTHER_OPERATIONS: &str = "modExp >> << & | ~ s";
/// The predefined operators that are associative in Maude.
const VARIADIC: &str = "_and_ _or_ _xor_ _+_ _*_ min max gcd lcm";

pub(super) struct Notation {
    pub unit: Unit,
    pub is_prelude: bool,
    grammar: Grammar,
    pub sorts: Vec<Category>,
    /// Equations and rules, each without and with a condition.
    pub equations: [Category; 2],
    pub rules: [Category; 2],
    pub search: Category,
}

/// Whether eqkit itself has the operator.
pub(super) fn is_builtin(Profile { name, arguments, result }: &Profile, has_negatives: bool) -> bool {
    let is_over = |sort: Sort| arguments.iter().all(|argument| *argument == sort);
    match result {
        Sort::Bool if is_over(Sort::Bool) => is_among("true false not_ _and_ _or_ _implies_", name),
        Sort::Bool => is_over(Sort::Number) && is_among("_<_ _<=_ _>_ _>=_", name),
        Sort::Number => {
            is_over(Sort::Number) && (is_among("0 s_ _+_ _*_", name) || (has_negatives && is_among("_-_ -_", name)))
        }
        Sort::Named(_) => false,
    }
}

/// Adds a form whose holes gather as the letters say, and its prefix form.
fn builtin(grammar: &mut Grammar, form: &str, (level, gather): (u8, &str), sorts: &[Category], head: Head) {
    let (level, (arguments, result)) = (Level(level), sorts.split_at(sorts.len() - 1));
    let levels = gather.chars().map(|letter| match letter {
        'e' => Levels::below(level),
        'E' => Levels::up_to(level),
        _ => Levels::ALL,
    });
    grammar.add(pieces(form.split(' '), arguments.iter().copied().zip(levels)), result[0], level, Some(head.clone()));
    match form.replace(' ', "") {
        name if is_among(VARIADIC, &name) => variadic_call(grammar, vec![&name], result[0], head),
        name => grammar.call(&[&name], arguments, result[0], head),
    }
}

fn add_operator(grammar: &mut Grammar, operator: &Operator) {
    let (symbol, head) = (&operator.symbol, Head::Symbol(operator.symbol.clone()));
    let arguments: Vec<Category> = symbol.arguments.iter().map(|sort| grammar.category(sort)).collect();
    let (result, mut name) = (grammar.category(&symbol.result), operator.tokens());
    if let Some((level, holes)) = operator.binding.as_ref().filter(|_| operator.holes() > 0) {
        grammar.add(pieces(name, arguments.iter().copied().zip(holes.clone())), result, *level, Some(head.clone()));
        name = vec![&symbol.name];
    }
    if operator.laws.is_associative || (operator.is_predefined && is_among(VARIADIC, &symbol.name)) {
        variadic_call(grammar, name, result, head);
    } else {
        grammar.call(&name, &arguments, result, head);
    }
}

/// An associative call takes any number of arguments, so it is open until its bracket.
fn variadic_call(grammar: &mut Grammar, name: Vec<&str>, result: Category, head: Head) {
    let (open, operand) = (grammar.new_category(), (result, Levels::ALL));
    let start = [pieces(name, []), pieces(["(", "_", ",", "_"], [operand; 2])].concat();
    grammar.add(start, open, Level(0), Some(head.clone()));
    grammar.form("_ , _", &[(open, Levels::ALL), operand], open, Level(0), Some(head));
    grammar.form("_ )", &[(open, Levels::ALL)], result, Level(0), None);
}

fn add_numbers(grammar: &mut Grammar, has_negatives: bool, is_prelude: bool) {
    let (truth, number) = (grammar.category(&Sort::Bool), grammar.category(&Sort::Number));
    let operator = |sign| Head::Builtin(Kind::Operator, sign);
    builtin(grammar, "_ + _", (33, "eE"), &[number; 3], operator("+"));
    builtin(grammar, "_ * _", (31, "eE"), &[number; 3], operator("*"));
    for sign in ["<", "<=", ">", ">="] {
        let head = Head::Builtin(Kind::Relation, sign);
        builtin(grammar, &format!("_ {sign} _"), (37, "EE"), &[number, number, truth], head);
    }
    if has_negatives || is_prelude {
        builtin(grammar, "_ - _", (33, "Ee"), &[number; 3], operator("-"));
        builtin(grammar, "- _", (15, "E"), &[number; 2], operator("-"));
    } else {
        builtin(grammar, "s _", (15, "E"), &[number; 2], Head::Phrase("s"));
    }
    for name in ["div", "mod"].into_iter().filter(|_| is_prelude) {
        grammar.call(&[name], &[number; 2], number, operator(name));
    }
}

impl Notation {
    pub fn new(unit: Unit, is_prelude: bool) -> Self {
        let mut grammar = Grammar::default();
        let sorts: Vec<Category> = unit.module.sorts.iter().map(|sort| grammar.category(sort)).collect();
        let [equation, guarded_equation, rule, guarded_rule, search, fragment, condition] =
            [(); 7].map(|()| grammar.new_category());
        let (truth, any) = (grammar.category(&Sort::Bool), |category| (category, Levels::ALL));
        grammar.call(&["true"], &[], truth, Head::TRUE);
        grammar.call(&["false"], &[], truth, Head::FALSE);
        builtin(&mut grammar, "not _", (53, "E"), &[truth; 2], Head::NOT);
        builtin(&mut grammar, "_ and _", (55, "eE"), &[truth; 3], Head::AND);
        builtin(&mut grammar, "_ or _", (59, "eE"), &[truth; 3], Head::OR);
        builtin(&mut grammar, "_ implies _", (61, "eE"), &[truth; 3], Head::IMPLIES);
        grammar.form("_", &[any(truth)], fragment, Level(0), Some(Head::Phrase("holds")));
        grammar.form("_", &[any(fragment)], condition, Level(0), None);
        grammar.form("_ /\\ _", &[any(condition), any(fragment)], condition, Level(0), Some(Head::Phrase("/\\")));
        for (declared, &sort) in unit.module.sorts.iter().zip(&sorts) {
            builtin(&mut grammar, "if _ then _ else _ fi", (0, "&&&"), &[truth, sort, sort, sort], Head::IF);
            builtin(&mut grammar, "_ == _", (51, "EE"), &[sort, sort, truth], Head::EQUAL);
            builtin(&mut grammar, "_ =/= _", (51, "EE"), &[sort, sort, truth], Head::Builtin(Kind::Relation, "!="));
            let name = match declared {
                Sort::Number if !unit.has_negatives => "Nat",
                _ => declared.name(),
            };
            grammar.form(&format!("( _ ) .{name}"), &[any(sort)], sort, Level(0), None);
            let mut phrase = |form: &str, result, name| {
                grammar.form(form, &[any(sort), any(sort), any(condition)], result, Level(0), Some(Head::Phrase(name)));
            };
            phrase("_ = _", equation, "=");
            phrase("_ = _ if _", guarded_equation, "=");
            phrase("_ => _", rule, "=>");
            phrase("_ => _ if _", guarded_rule, "=>");
            ["=", ":=", "=>"].into_iter().for_each(|sign| phrase(&format!("_ {sign} _"), fragment, sign));
            for arrow in ["=>*", "=>+", "=>!", "=>1"] {
                for tail in ["", " such that _", " s.t. _"] {
                    phrase(&format!("_ {arrow} _{tail}"), search, arrow);
                }
            }
        }
        if unit.has_numbers() {
            add_numbers(&mut grammar, unit.has_negatives, is_prelude);
        }
        unit.module.operators.iter().for_each(|operator| add_operator(&mut grammar, operator));
        let (equations, rules) = ([equation, guarded_equation], [rule, guarded_rule]);
        Self { unit, is_prelude, grammar, sorts, equations, rules, search }
    }

    fn leaf(&self, text: &str) -> Option<(Sort, Head)> {
        let digits = text.strip_prefix('-').filter(|&rest| self.unit.has_negatives && rest != "0").unwrap_or(text);
        if digits.bytes().all(|byte| byte.is_ascii_digit()) && !digits.is_empty() && self.unit.has_numbers() {
            return Some((Sort::Number, Head::Numeral(text.into())));
        }
        let (name, sort) = match text.rsplit_once(':').filter(|(name, _)| !name.is_empty()) {
            Some((name, sort)) => (name, self.unit.sort(sort, &(0..0)).ok()?),
            None => (text, self.unit.variables.get(text)?.clone()),
        };
        Some((sort.clone(), Head::variable(&name.replace('`', ""), sort)))
    }

    pub fn parse(&self, input: &Cursor<'_, '_>, goals: &[Category]) -> Result<(Terms, Term)> {
        let mut terms = Terms::default();
        let error = match self.grammar.parse(input, goals, &|text| self.leaf(text), &mut terms) {
            Ok(root) => return Ok((terms, root)),
            Err(error) => error,
        };
        // Maude would have known some tokens that the grammar lacks.
        let token = input.rest.iter().find(|token| token.span == error.span && !self.grammar.has_token(token.text));
        let text = token.map_or("", |token| token.text);
        if self.unit.has_numbers() && is_among(OTHER_OPERATIONS, text) {
            return Err(unsupported(format!("`{text}` on the numbers of this module"), &error.span));
        }
        if let Some((name, count)) = text.rsplit_once('^')
            && self.grammar.has_token(name)
            && count.starts_with(|first: char| first.is_ascii_digit())
        {
            return Err(unsupported(format!("the iterated form `{text:.40}`"), &error.span));
        }
        let sort = text.rsplit_once(':').map(|(_, sort)| sort).filter(|sort| !sort.is_empty());
        Err(sort.and_then(|sort| self.unit.sort(sort, &error.span).err()).unwrap_or(error))
    }
}
