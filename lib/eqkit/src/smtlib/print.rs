//! Sorts, values and models in SMT-LIB's words.

use eqkit_smt::Model;
use eqkit_term::{Builtin, Map, Sort, SortKind, Symbol, Term, View};

use crate::error::Result;
use crate::state::State;

/// The reserved words, with the commands that have no hyphen.
const RESERVED: &str =
    "_ ! as let exists forall match par BINARY DECIMAL HEXADECIMAL NUMERAL STRING assert echo exit pop push reset";
const COMMAND_STEMS: [&str; 6] = ["check-", "declare-", "define-", "get-", "reset-", "set-"];
/// No model has more elements of one sort.
const LAST_ELEMENT: u32 = 1 << 28;

/// A name, in bars if it needs them. They cannot hold a bar or a backslash, which are spelled as in a string.
pub(super) fn symbol(name: &str) -> String {
    let is_simple = name.chars().all(|sign| sign.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(sign));
    let is_reserved =
        RESERVED.split(' ').any(|word| word == name) || COMMAND_STEMS.iter().any(|own| name.starts_with(own));
    let is_plain = is_simple && name.starts_with(|first: char| !first.is_ascii_digit()) && !is_reserved;
    if is_plain { name.into() } else { format!("|{}|", name.replace('|', "u{7C}").replace('\\', "u{5C}")) }
}

impl State {
    pub(super) fn sort_in_smtlib(&self, sort: Sort) -> String {
        let name = self.terms.signature.sort_name(sort);
        match self.terms.signature.sort_kind(sort) {
            SortKind::Rat => "Real".into(),
            SortKind::Bits(width) => format!("(_ BitVec {width})"),
            SortKind::Array(index, element) => {
                format!("(Array {} {})", self.sort_in_smtlib(index), self.sort_in_smtlib(element))
            }
            _ if self.names.sorts.get(&format!("`{name}")) == Some(sort) => name.into(),
            _ => symbol(name),
        }
    }

    /// Which element of a sort without structure a model means by a name such as `@U_2`.
    pub(super) fn element_number(&self, name: &str, sort: Sort) -> Option<u32> {
        let digits = name.strip_prefix('@')?.strip_prefix(self.terms.signature.sort_name(sort))?.strip_prefix('_')?;
        let is_plain = self.terms.signature.sort_kind(sort) == SortKind::Uninterpreted;
        digits.parse().ok().filter(|&number| is_plain && (1..=LAST_ELEMENT).contains(&number))
    }

    /// A comment for each declared sort that a model makes finite, since no definition can say so.
    fn sizes_in_smtlib(&self, model: &Model) -> String {
        let mut text = String::new();
        for (_, sort) in self.names.sorts.sorted().into_iter().filter(|&(_, sort)| sort != self.shared.default_sort) {
            if let Some(size) = model.size_of(sort) {
                let name = self.sort_in_smtlib(sort).replace(|sign: char| sign.is_whitespace(), " ");
                text += &format!("  ; {name} has {size} element{}\n", if size == 1 { "" } else { "s" });
            }
        }
        text
    }

    fn root_in_smtlib(&self, value: Term) -> String {
        let sort = self.terms.sort(value);
        let qualified = |name: &str| format!("(as {name} {})", self.sort_in_smtlib(sort));
        match (self.terms.view(value), self.terms.signature.sort_kind(sort)) {
            (View::Number(_), SortKind::Bits(_)) => self.terms.display(value).to_string().replacen('0', "#", 1),
            (View::Number(number), kind) => {
                let text = match (number.abs().to_string(), kind) {
                    (digits, SortKind::Int) => digits,
                    (text, _) => text
                        .split_once('/')
                        .map_or(format!("{text}.0"), |(above, below)| format!("(/ {above}.0 {below}.0)")),
                };
                if number.is_negative() { format!("(- {text})") } else { text }
            }
            (View::Apply(root, _), _) => {
                let name = self.terms.signature.symbol(root).name.text();
                let is_open =
                    self.terms.builtin(value) == Some(Builtin::Constant) || self.overloads(name).contains(&root);
                if is_open { qualified(&symbol(name)) } else { symbol(name) }
            }
            _ => qualified(&symbol(&format!("@{}{}", self.terms.signature.sort_name(sort), self.terms.display(value)))),
        }
    }

    pub(super) fn value_in_smtlib(&mut self, root: Term) -> Result<String> {
        self.terms.budget.admit(8 * self.terms.size(root) as usize)?;
        let (mut text, mut open) = (String::new(), vec![Ok(root)]);
        while let Some(piece) = open.pop() {
            self.terms.tick(1)?;
            let Ok(value) = piece.map_err(|sign| text.push(sign)) else { continue };
            if !self.terms.arguments(value).is_empty() {
                text.push('(');
                open.push(Err(')'));
            }
            text += &self.root_in_smtlib(value);
            open.extend(self.terms.arguments(value).iter().rev().flat_map(|&argument| [Ok(argument), Err(' ')]));
        }
        Ok(text)
    }

    pub(super) fn model_in_smtlib(&mut self, model: &mut Model) -> Result<String> {
        let mut tables = Map::<Option<Symbol>, Vec<(Term, Term)>>::default();
        model.entries().iter().for_each(|&entry| tables.entry(self.terms.head(entry.0)).or_default().push(entry));
        let entries = self.names.symbols.sorted().into_iter().map(|own| own.1);
        let mut symbols = Vec::from_iter(
            entries.filter(|own| own.is_declared && !self.shared.data.declares(own.symbol)).map(|own| own.symbol),
        );
        // An abstract value that an assertion has named is no symbol of the user's.
        symbols.retain(|&symbol| {
            let info = self.terms.signature.symbol(symbol);
            self.element_number(info.name.text(), info.result).is_none()
        });
        symbols.sort_unstable();
        let mut text = format!("(\n{}", self.sizes_in_smtlib(model));
        for function in symbols {
            let info = self.terms.signature.symbol(function).clone();
            let table = tables.remove(&Some(function)).unwrap_or_default();
            let parameters = Vec::from_iter(
                (1..).zip(&info.arguments).map(|(number, &sort)| format!("(x!{number} {})", self.sort_in_smtlib(sort))),
            );
            text += &format!(
                "  (define-fun {} ({}) {} ",
                symbol(info.name.text()),
                parameters.join(" "),
                self.sort_in_smtlib(info.result)
            );
            let mut other = model.otherwise(&mut self.terms, function);
            let mut depth = 1;
            for (application, value) in table {
                let mut tests = Vec::new();
                for (number, argument) in (1..).zip(self.terms.operands(application)) {
                    tests.push(format!("(= x!{number} {})", self.value_in_smtlib(argument)?));
                }
                let test = match &tests[..] {
                    [] => {
                        other = value;
                        break;
                    }
                    [only] => only.clone(),
                    _ => format!("(and {})", tests.join(" ")),
                };
                text += &format!("(ite {test} {} ", self.value_in_smtlib(value)?);
                depth += 1;
            }
            text += &format!("{}{}\n", self.value_in_smtlib(other)?, ")".repeat(depth));
        }
        Ok(text + ")")
    }
}
