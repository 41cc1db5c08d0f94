//! The declarations of a module. Their order does not matter, so each kind has a pass.

use std::rc::Rc;

use super::notation::{Notation, is_builtin};
use super::registry::{Origin, Registry};
use super::unit::Unit;
use super::{Sentence, is_among, lexer};
use crate::Word;
use crate::error::{Result, conflict, syntax, unsupported};
use crate::mixfix::cursor::Cursor;
use crate::mixfix::grammar::{Level, Levels};
use crate::mixfix::module::{Laws, Operator};
use crate::mixfix::term::{Profile, Sort};

/// The words that can follow the period of a statement.
pub(super) const KEYWORDS: &str = "pr protecting inc including ex extending sort sorts subsort subsorts op ops var \
    vars eq ceq cq rl crl mb cmb class subclass msg msgs endfm endm";
pub(super) const IMPORTS: &str = "pr protecting inc including ex extending";
const ATTRIBUTES: &str = "assoc associative comm commutative idem idempotent id: left right prec precedence gather \
    ctor constructor memo iter format metadata strat strategy frozen poly special ditto config object msg";

impl Unit {
    fn next_sort(&self, input: &mut Cursor<'_, '_>) -> Result<Sort> {
        let name = input.next("a sort")?;
        self.sort(name.text, &name.span)
    }

    fn declare_sorts(&mut self, input: Cursor<'_, '_>) -> Result<()> {
        for Word { text, span } in input.rest {
            if *text == "{" {
                return Err(unsupported("a parameterized sort", span));
            } else if text.contains(|sign| lexer::is_special(sign) || ".:`".contains(sign)) || is_among(KEYWORDS, text)
            {
                return Err(syntax(format!("expected a sort, found `{text}`"), span));
            } else if self.sort(text, span).is_err() {
                Rc::make_mut(&mut self.module).add_sort(Sort::Named((*text).into()));
            }
        }
        Ok(())
    }

    fn declare_variables(&mut self, mut input: Cursor<'_, '_>) -> Result<()> {
        let names = input.until(|text| text == ":");
        input.expect(":")?;
        let sort = self.next_sort(&mut input)?;
        for Word { text, span } in names.rest {
            if self.variables.insert((*text).into(), sort.clone()).is_some_and(|known| known != sort) {
                return Err(conflict(format!("the variable `{text}` already has another sort"), span));
            }
        }
        input.finish("`.`")
    }

    fn declare_operators(&mut self, mut input: Cursor<'_, '_>, is_list: bool, is_predefined: bool) -> Result<()> {
        let mut names = input.until(|text| text == ":");
        input.expect(":")?;
        let mut arguments = Vec::new();
        while !input.eat("->") {
            if input.peek() == "~>" {
                return Err(unsupported("a partial function (`~>`)", &input.span()));
            }
            arguments.push(self.next_sort(&mut input)?);
        }
        let result = self.next_sort(&mut input)?;
        loop {
            let (span, words) = (names.span(), operator_name(&mut names, is_list));
            let form = lexer::form(words);
            let profile = Profile { name: lexer::name(&form), arguments: arguments.clone(), result: result.clone() };
            if !is_predefined && is_builtin(&profile, self.has_negatives) {
                return Err(unsupported(format!("declaring the built-in `{}` again", profile.name), &span));
            }
            let mut operator =
                Operator { symbol: Rc::new(profile), form, laws: Laws::default(), binding: None, is_predefined, span };
            if matches!(operator.tokens()[..], [] | ["_"]) || ![0, arguments.len()].contains(&operator.holes()) {
                return Err(syntax("expected a name with no `_`, or with one for each argument", &operator.span));
            }
            attributes(&mut operator, input.clone())?;
            if self.module.operator(&operator.symbol).is_some_and(|known| known.laws != operator.laws) {
                let message = format!("`{}` is already declared with other attributes", operator.symbol.name);
                return Err(conflict(message, &operator.span));
            }
            Rc::make_mut(&mut self.module).add_operator(operator)?;
            if names.rest.is_empty() {
                return Ok(());
            }
        }
    }
}

/// The next name, without brackets around it. In a list, white space outside brackets ends it.
fn operator_name<'t, 's>(names: &mut Cursor<'t, 's>, is_list: bool) -> &'t [Word<'s>] {
    let mut inner = names.clone();
    if inner.eat("(") {
        let name = inner.until(|text| text == ")");
        if inner.eat(")") && (is_list || inner.rest.is_empty()) {
            *names = inner;
            return name.rest;
        }
    }
    let gap = names.rest.windows(2).position(|pair| is_list && pair[0].span.end < pair[1].span.start);
    names.take(gap.map_or(names.rest.len(), |gap| gap + 1)).rest
}

fn bracketed<'t, 's>(input: &mut Cursor<'t, 's>) -> Result<&'t [Word<'s>]> {
    input.expect("(")?;
    let inner = input.until(|text| text == ")");
    input.expect(")").map(|()| inner.rest)
}

fn attributes(operator: &mut Operator, mut input: Cursor<'_, '_>) -> Result<()> {
    let (mut precedence, mut gather, has_list) = (None, None, input.eat("["));
    while has_list && !input.eat("]") {
        let Word { text, span } = input.next("an attribute or `]`")?;
        match *text {
            "assoc" | "associative" => operator.laws.is_associative = true,
            "comm" | "commutative" => operator.laws.is_commutative = true,
            "idem" | "idempotent" => operator.laws.is_idempotent = true,
            "id:" => {
                let mut words = input.until(|text| text == "]" || is_among(ATTRIBUTES, text)).rest;
                if let [open, inner @ .., close, sort] = words
                    && (open.text, close.text) == ("(", ")")
                    && sort.text.starts_with('.')
                {
                    words = inner;
                }
                let (name, result) = (lexer::name(&lexer::form(words)), operator.symbol.result.clone());
                operator.laws.unit = Some(Rc::new(Profile { name, arguments: Vec::new(), result }));
            }
            "prec" | "precedence" => {
                let number = input.next("a precedence")?;
                let value = number.text.parse().ok().filter(|&value: &u8| value < 128);
                precedence = Some(value.ok_or_else(|| syntax("expected a precedence from 0 to 127", &number.span))?);
            }
            "gather" => gather = Some((bracketed(&mut input)?, span)),
            "ctor" | "constructor" | "memo" | "iter" => {}
            "format" => _ = bracketed(&mut input)?,
            "metadata" => _ = input.next("a string")?,
            "left" | "right" => return Err(unsupported(format!("the attribute `{text} id:`"), span)),
            _ if is_among(ATTRIBUTES, text) => return Err(unsupported(format!("the attribute `{text}`"), span)),
            _ => return Err(syntax(format!("expected an attribute or `]`, found `{text}`"), span)),
        }
    }
    let (level, mut holes) = default_binding(operator, precedence);
    if let Some((letters, span)) = gather {
        let levels = letters.iter().map(|letter| match letter.text {
            // Nothing is below 0, so there `e` means `E`.
            "e" => Some(Levels::below(Level(level.0.max(1)))),
            "E" => Some(Levels::up_to(level)),
            other => (other == "&").then_some(Levels::ALL),
        });
        let levels = levels.collect::<Option<Vec<_>>>().filter(|all| all.len() == operator.symbol.arguments.len());
        holes = levels.ok_or_else(|| syntax("`gather` takes one of `e`, `E` and `&` for each argument", span))?;
    }
    operator.binding = Some((level, holes));
    input.finish("`.`")
}

fn default_binding(operator: &Operator, precedence: Option<u8>) -> (Level, Vec<Levels>) {
    let tokens = operator.tokens();
    let (is_left_bare, is_right_bare) = (tokens.first() == Some(&"_"), tokens.last() == Some(&"_"));
    let level = Level(precedence.unwrap_or(match operator.holes() {
        _ if !is_left_bare && !is_right_bare => 0,
        1 => 15,
        _ => 41,
    }));
    if operator.laws.is_associative && is_left_bare && is_right_bare && level.0 > 0 && operator.holes() == 2 {
        return (level, vec![Levels::below(level), Levels::up_to(level)]);
    }
    let is_token = |position: usize| tokens.get(position).is_some_and(|&token| token != "_");
    let holes = (0..tokens.len()).filter(|&position| !is_token(position));
    let is_enclosed = |position: usize| position > 0 && is_token(position - 1) && is_token(position + 1);
    (level, holes.map(|position| if is_enclosed(position) { Levels::ALL } else { Levels::up_to(level) }).collect())
}

impl Registry {
    fn import(&self, unit: &mut Unit, mut input: Cursor<'_, '_>) -> Result<()> {
        loop {
            let name = input.next("the name of a module")?;
            match input.peek() {
                "{" => return Err(unsupported("an instance of a parameterized module", &name.span)),
                "*" => return Err(unsupported("a renaming", &input.span())),
                _ => {}
            }
            let other = self.current(name)?;
            Rc::make_mut(&mut unit.module).import(&other.module, &name.span)?;
            unit.has_negatives |= other.has_negatives;
            unit.needs_naturals |= other.needs_naturals;
            if unit.has_negatives && unit.needs_naturals {
                return Err(unsupported("the subsort `Nat < Int`, from modules over both,", &name.span));
            }
            let is_numeric = |sort: &Sort| matches!(sort, Sort::Named(name) if matches!(&**name, "Nat" | "Int"));
            if unit.has_numbers() && unit.module.sorts.iter().any(is_numeric) {
                return Err(unsupported("a sort `Nat` or `Int` beside the predefined numbers", &name.span));
            }
            if !input.eat("+") {
                return input.finish("`.`");
            }
        }
    }

    /// Returns the module, and the number of axioms that it imports. The imported modules must be up to date.
    pub(super) fn declare(&self, name: &Word<'_>, sentences: &[Sentence<'_>], origin: Origin) -> Result<(Unit, usize)> {
        let is_prelude = origin == Origin::Prelude;
        let having = |keywords: &'static str| {
            let split = sentences.iter().map(Sentence::cursor).map(|mut input| (&input.take(1).rest[0], input));
            split.filter(move |(keyword, _)| is_among(keywords, keyword.text))
        };
        if let Some((Word { text, span }, _)) = having("subsort subsorts mb cmb class subclass msg msgs").next() {
            return Err(match *text {
                "subsort" | "subsorts" => unsupported("a subsort", span),
                "mb" | "cmb" => unsupported("a membership", span),
                _ => unsupported(format!("`{text}`"), span),
            });
        }
        if let Some((keyword, _)) = having("rl crl").find(|_| origin != Origin::SystemModule) {
            return Err(syntax("a rule needs a system module (`mod`)", &keyword.span));
        }
        let mut unit = Unit { has_negatives: is_prelude && name.text == "INT", ..Unit::default() };
        let module = Rc::make_mut(&mut unit.module);
        module.add_sort(Sort::Bool);
        module.sorts.extend((is_prelude && name.text == "NAT").then_some(Sort::Number));
        if let Ok(truth) = self.current(&Word { text: "BOOL", span: name.span.clone() }) {
            module.import(&truth.module, &name.span)?;
        }
        having(IMPORTS).try_for_each(|(_, input)| self.import(&mut unit, input))?;
        unit.needs_naturals |= !is_prelude && unit.has_numbers() && !unit.has_negatives;
        having("sort sorts").try_for_each(|(_, input)| unit.declare_sorts(input))?;
        for (keyword, input) in having("op ops") {
            unit.declare_operators(input, keyword.text == "ops", is_prelude)?;
        }
        for operator in &unit.module.operators {
            if operator.laws.unit.as_ref().is_some_and(|constant| unit.module.operator(constant).is_none()) {
                return Err(unsupported("an identity other than a declared constant of the sort", &operator.span));
            }
        }
        having("var vars").try_for_each(|(_, input)| unit.declare_variables(input))?;
        let (first_own, notation) = (unit.module.axioms.len(), Notation::new(unit.clone(), is_prelude));
        for (keyword, input) in having("eq ceq cq rl crl") {
            Rc::make_mut(&mut unit.module).axioms.extend(notation.axiom(keyword.text, input)?.map(Rc::new));
        }
        Ok((unit, first_own))
    }
}
