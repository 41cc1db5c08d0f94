//! The applications of SMT-LIB: declared and defined functions, and those of the theories.

use eqkit_arith::Rational;
use eqkit_grammar::sexp::{Form, Sexp};
use eqkit_term::{Builtin, Sort, SortKind, Symbol, Term};
use eqkit_theory::BitVectors;

use super::terms::Reader;
use super::{count, name, unsupported};
use crate::error::Result;
use crate::names::key;
use crate::{Error, ErrorKind};

/// How the functions of the theories that eqkit lacks begin.
const OTHER_THEORIES: [&str; 10] = ["bv", "str.", "re.", "seq.", "set.", "fp", "to_", "int2", "ubv", "sbv"];

pub(super) fn misuse(message: String) -> Error {
    Error::new(ErrorKind::Sort, message)
}

/// Whether [`Reader::operation`] knows a name.
fn is_operation(text: &str) -> bool {
    matches!(text, "true" | "false" | "not" | "and" | "or" | "xor" | "=>" | "implies" | "ite" | "=" | "distinct")
        || matches!(text, "<" | "<=" | ">" | ">=" | "+" | "-" | "*" | "/" | "div" | "mod" | "abs")
        || matches!(text, "to_real" | "to_int" | "is_int" | "select" | "store" | "concat")
}

impl<'s> Reader<'_, 's> {
    fn kind(&self, term: Term) -> SortKind {
        self.state.terms.signature.sort_kind(self.state.terms.sort(term))
    }

    /// A term of sort Int may stand for one of sort Real.
    pub fn coerce(&mut self, term: Term, sort: Sort) -> Result<Term> {
        let kinds = (self.kind(term), self.state.terms.signature.sort_kind(sort));
        if self.state.terms.sort(term) == sort {
            return Ok(term);
        }
        if kinds == (SortKind::Int, SortKind::Rat) {
            return self.state.fraction_of(term);
        }
        let [expected, found] = [sort, self.state.terms.sort(term)].map(|sort| self.state.sort_in_smtlib(sort));
        let error = misuse(format!("expected a term of sort {expected}, found one of sort {found}"));
        Err(if kinds == (SortKind::Rat, SortKind::Int) { error.with_hint("`to_int` rounds it down") } else { error })
    }

    pub fn coerce_all(&mut self, arguments: &mut [Term], sort: Sort) -> Result<Sort> {
        arguments.iter_mut().try_for_each(|own| self.coerce(*own, sort).map(|term| *own = term)).map(|()| sort)
    }

    /// Gives at least one term one sort.
    pub fn align(&mut self, arguments: &mut [Term]) -> Result<Sort> {
        let widest = arguments.iter().find(|&&own| self.kind(own) == SortKind::Rat).unwrap_or(&arguments[0]);
        self.coerce_all(arguments, self.state.terms.sort(*widest))
    }

    fn fit(&mut self, symbol: Symbol, arguments: &[Term]) -> Result<Vec<Term>> {
        let info = self.state.terms.signature.symbol(symbol);
        if info.arguments.len() != arguments.len() {
            return Err(misuse(format!(
                "`{}` takes {} arguments, not {}",
                info.name.text(),
                info.arguments.len(),
                arguments.len()
            )));
        }
        arguments.iter().zip(info.arguments.clone()).map(|(&own, sort)| self.coerce(own, sort)).collect()
    }

    fn call(&mut self, symbol: Symbol, arguments: &[Term]) -> Result<Term> {
        let arguments = self.fit(symbol, arguments)?;
        Ok(self.state.terms.apply(symbol, &arguments)?)
    }

    pub fn apply(&mut self, head: Sexp<'_, 's>, arguments: Vec<Term>) -> Result<Term> {
        let (head, result) = match head.head() {
            "as" => head.exactly("`(as name sort)`").map(|[_, own, sort]| (own, Some(sort)))?,
            _ => (head, None),
        };
        let result = result.map(|sort| self.state.read_sort(sort)).transpose()?;
        let term = if head.form() == Form::List {
            self.indexed(head, &arguments)
        } else {
            self.named(head, arguments, result)
        }?;
        result.map_or(Ok(term), |sort| self.coerce(term, sort))
    }

    /// The body of a defined function on these arguments.
    fn expand(&mut self, function: Symbol, body: Term, arguments: &[Term]) -> Result<Term> {
        let call = (function, self.fit(function, arguments)?);
        if arguments.is_empty() {
            return Ok(body);
        }
        if let Some(&known) = self.expansions.get(&call) {
            return Ok(known);
        }
        let mut values = self.state.renamed_binders(body);
        for (number, &argument) in (1..).zip(&call.1) {
            let sort = self.state.terms.sort(argument);
            values.bind(self.state.terms.bank.fresh(number, sort), argument);
        }
        let expansion = self.state.terms.substitute(body, &values)?;
        self.expansions.insert(call, expansion);
        Ok(expansion)
    }

    /// `(as @name sort)`, as a model has it. In an assertion it declares a constant, which differs from the others.
    fn abstract_value(&mut self, text: &str, sort: Sort) -> Result<Term> {
        if self.state.terms.signature.sort_kind(sort) != SortKind::Uninterpreted {
            return Err(misuse(format!("only a declared sort has abstract values such as `{text}`")));
        }
        if self.is_in_model {
            return Err(Error::new(ErrorKind::Declaration, format!("the model has no value `{text}`")));
        }
        let symbols = self.state.names.symbols.sorted().into_iter();
        let mut others =
            Vec::from_iter(symbols.filter(|(name, _)| name.starts_with('@')).map(|(_, entry)| entry.symbol));
        others.retain(|&other| {
            let info = self.state.terms.signature.symbol(other);
            info.result == sort && info.arguments.is_empty()
        });
        let symbol = self.state.introduce(text, Vec::new(), sort, true);
        let value = self.call(symbol, &[])?;
        let mut differences = Vec::new();
        for other in others {
            let other = self.call(other, &[])?;
            differences.push(self.state.apply_builtin(Builtin::Different, &[other, value])?);
        }
        if !differences.is_empty() {
            let is_new = self.fold(Builtin::And, &differences)?;
            self.state.assume_term(None, is_new, false)?;
        }
        Ok(value)
    }

    fn named(&mut self, head: Sexp<'_, 's>, arguments: Vec<Term>, result: Option<Sort>) -> Result<Term> {
        if let Some(value) = self.bound(head.text()).filter(|_| arguments.is_empty()) {
            return Ok(value);
        }
        let text = name(head)?;
        if let Some(sort) = result {
            if text == "const" && matches!(self.state.terms.signature.sort_kind(sort), SortKind::Array(..)) {
                let symbol = self.state.builtin(Builtin::Constant, sort);
                return self.call(symbol, &arguments);
            }
            if let Some(number) = self.state.element_number(text, sort).filter(|_| self.is_in_model) {
                return Ok(self.state.terms.bank.fresh(number, sort));
            }
        }
        if let Some((function, body)) = self.state.names.definitions.get(text) {
            return self.expand(function, body, &arguments);
        }
        if let Some(entry) = self.state.names.symbols.get(key(text, arguments.len())).filter(|entry| entry.is_declared)
        {
            return self.call(entry.symbol, &arguments);
        }
        if is_operation(text) && self.state.overloads(text).is_empty() {
            return self.operation(text, arguments);
        }
        if let Some(sort) = result.filter(|_| text.starts_with('@') && arguments.is_empty()) {
            return self.abstract_value(text, sort);
        }
        if arguments.is_empty()
            && let Some(number) = self.negative_numeral(head.written())
        {
            return Ok(number);
        }
        let sorts = Vec::from_iter(arguments.iter().map(|&own| self.state.terms.sort(own)));
        self.state.instantiate_for(text, &sorts)?;
        let mut instances = self.state.overloads(text);
        instances.retain(|&own| {
            result.is_none_or(|sort| self.state.terms.signature.symbol(own).result == sort)
                && self.fit(own, &arguments).is_ok()
        });
        instances.sort_by_key(|&own| self.state.terms.signature.symbol(own).arguments != sorts);
        match (
            &instances[..],
            text.strip_prefix("is-").zip(arguments.first()).filter(|own| self.constructor(own.0, *own.1).is_some()),
        ) {
            (&[first, second, ..], _)
                if self.state.terms.signature.symbol(first).arguments
                    == self.state.terms.signature.symbol(second).arguments =>
            {
                Err(misuse(format!("the sort of `{text}` is open")).with_hint(format!("write `(as {text} sort)`")))
            }
            (&[symbol, ..], _) => self.call(symbol, &arguments),
            (_, Some((constructor, _))) => self.test(constructor, &arguments),
            _ if self.state.shared.lacks_names
                || OTHER_THEORIES.iter().any(|start| text.starts_with(start) && !arguments.is_empty()) =>
            {
                Err(unsupported(format!("`{text}`"), head))
            }
            _ => Err(Error::new(ErrorKind::Declaration, format!("`{text}` is not declared for these arguments"))),
        }
    }

    fn test(&mut self, name: &str, arguments: &[Term]) -> Result<Term> {
        let constructor = <[Term; 1]>::try_from(arguments).ok().and_then(|[subject]| self.constructor(name, subject));
        let whole = constructor
            .ok_or_else(|| misuse(format!("expected one term of a sort that has `{name}`")))?
            .expand(&mut self.state.terms, arguments[0])?;
        self.state.apply_builtin(Builtin::Equal, &[arguments[0], whole])
    }

    fn indexed(&mut self, head: Sexp<'_, 's>, arguments: &[Term]) -> Result<Term> {
        let items = Vec::from_iter(head.items());
        let (Some(own), "_") = (items.get(1), head.head()) else { return Err(head.expected("a function").into()) };
        match (own.text(), &items[2..], arguments) {
            ("is", [constructor], _) => self.test(constructor.items().next().unwrap_or(*constructor).text(), arguments),
            ("divisible", &[divisor], &[dividend]) => self.divisible(divisor, dividend),
            ("divisible", ..) => Err(misuse("expected `((_ divisible n) term)`".into())),
            ("extract", &[high, low], &[vector]) => match (count(high)?, count(low)?, self.kind(vector)) {
                (high, low, SortKind::Bits(width)) if low <= high && high < width as usize => {
                    self.slice(&[vector], low, high - low + 1)
                }
                _ => Err(misuse("expected a bit-vector that has these positions".into())),
            },
            (literal, &[width], [])
                if let Some(value) =
                    literal.strip_prefix("bv").and_then(Rational::from_decimal).filter(Rational::is_integer) =>
            {
                let (sort, width) = (self.state.bits_sort(count(width)? as u64)?, count(width)? as u32);
                Ok(self
                    .state
                    .terms
                    .bank
                    .number(Rational::from_binary((0..width).map(|bit| value.binary_digit(bit))), sort))
            }
            (other, ..) => Err(unsupported(format!("`(_ {other} …)`"), head)),
        }
    }

    fn slice(&mut self, vectors: &[Term], low: usize, width: usize) -> Result<Term> {
        self.state.bits_sort(width as u64)?;
        let theory = BitVectors::of(&mut self.state.terms);
        let bits = Vec::from_iter(
            vectors.iter().rev().flat_map(|&own| theory.bits(&self.state.terms, own)).skip(low).take(width),
        );
        Ok(theory.build(&mut self.state.terms, &bits)?)
    }

    pub fn fold(&mut self, builtin: Builtin, all: &[Term]) -> Result<Term> {
        let Some((&first, others)) = all.split_first() else {
            return self.state.apply_builtin(if builtin == Builtin::And { Builtin::True } else { Builtin::False }, &[]);
        };
        let symbol = self.state.builtin(builtin, self.state.terms.sort(first));
        Ok(others.iter().try_fold(first, |left, &right| self.state.terms.apply(symbol, &[left, right]))?)
    }

    /// A function of the theories.
    pub fn operation(&mut self, text: &str, mut arguments: Vec<Term>) -> Result<Term> {
        let (truth, count) = (self.state.bool_sort(), arguments.len());
        if matches!(text, "not" | "and" | "or" | "xor" | "=>" | "implies") {
            self.coerce_all(&mut arguments, truth)?;
        }
        match (text, count) {
            ("true", 0) | ("and", _) => self.fold(Builtin::And, &arguments),
            ("false", 0) | ("or", _) => self.fold(Builtin::Or, &arguments),
            ("not", 1) => self.state.apply_builtin(Builtin::Not, &arguments),
            ("xor", 2..) => self.fold(Builtin::Different, &arguments),
            ("=>" | "implies", 2..) => {
                arguments[..count - 1]
                    .iter_mut()
                    .try_for_each(|own| self.state.apply_builtin(Builtin::Not, &[*own]).map(|term| *own = term))?;
                self.fold(Builtin::Or, &arguments)
            }
            ("ite", 3) => {
                self.coerce(arguments[0], truth).and_then(|_| self.align(&mut arguments[1..]))?;
                self.state.apply_builtin(Builtin::If, &arguments)
            }
            ("=" | "<" | "<=" | ">" | ">=", 2..) | ("distinct", 1..) => self.relation(text, arguments),
            ("select" | "store", 1..) if matches!(self.kind(arguments[0]), SortKind::Array(..)) => {
                let symbol = self.state.builtin(
                    if text == "select" { Builtin::Select } else { Builtin::Store },
                    self.state.terms.sort(arguments[0]),
                );
                self.call(symbol, &arguments)
            }
            ("concat", 2..) => {
                let width =
                    |&own: &Term| if let SortKind::Bits(width) = self.kind(own) { Some(width as usize) } else { None };
                let total = arguments
                    .iter()
                    .map(width)
                    .sum::<Option<usize>>()
                    .ok_or_else(|| misuse("`concat` takes bit-vectors".into()))?;
                self.slice(&arguments, 0, total)
            }
            ("+" | "-" | "*", 1..) | ("/" | "div", 2..) | ("mod", 2) | ("abs", 1) => self.arithmetic(text, arguments),
            ("to_real" | "to_int" | "is_int", 1) => self.conversion(text, arguments[0]),
            _ => Err(misuse(format!("these are not the arguments of `{text}`"))),
        }
    }

    fn relation(&mut self, text: &str, mut arguments: Vec<Term>) -> Result<Term> {
        let sort = self.align(&mut arguments)?;
        let builtin = match text {
            "=" => Builtin::Equal,
            "distinct" => Builtin::Different,
            _ if self.state.terms.arithmetic(sort).is_none() => {
                return Err(misuse(format!("`{text}` compares numbers")));
            }
            _ if text.ends_with('=') => Builtin::AtMost,
            _ => Builtin::Less,
        };
        if text.starts_with('>') {
            arguments.reverse();
        }
        let (symbol, reach, mut atoms) =
            (self.state.builtin(builtin, sort), if text == "distinct" { usize::MAX } else { 1 }, Vec::new());
        for (place, &left) in arguments.iter().enumerate() {
            for &right in arguments[place + 1..].iter().take(reach) {
                atoms.push(self.state.terms.apply(symbol, &[left, right])?);
            }
        }
        self.fold(Builtin::And, &atoms)
    }
}
