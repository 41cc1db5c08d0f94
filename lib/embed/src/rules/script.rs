//! Writes operators and rules as `.eq` text for a session.

use std::fmt::Write;

use super::rule::{ARITHMETIC, Condition, Id, Part, Rule, THEORIES};
use crate::view::{Content, DatumType};
use crate::{Laws, Operator};

fn sort(kind: DatumType) -> String {
    if kind.is_integer() { "Int".into() } else { format!("`{}`", (kind.name)()) }
}

/// An operator that takes any number of children is one symbol for each number.
fn symbol(operator: &Operator, children: usize) -> String {
    let suffix =
        if operator.is_variadic() && operator.laws == Laws::Free { format!("/{children}") } else { String::new() };
    format!("`{}{suffix}`", operator.name)
}

/// The declarations that give a session the operators. Their sorts keep data and terms apart.
pub(super) fn declarations<'a>(operators: &[Operator], rules: impl Iterator<Item = &'a Rule> + Clone) -> String {
    let mut text = String::new();
    for (number, operator) in operators.iter().enumerate() {
        let used = rules.clone().flat_map(|rule| &rule.parts).filter_map(|part| match part {
            Part::Node { operator, children, .. } if *operator == number => Some(children.len()),
            _ => None,
        });
        let fixed = operator.fields.iter().filter(|field| matches!(field.0, Content::Child)).count();
        let longest = used.max().unwrap_or(fixed) + 1;
        let counts = match (operator.is_variadic(), operator.laws) {
            (false, _) => fixed..=fixed,
            (true, Laws::Free) => fixed..=longest,
            (true, _) => 2..=2,
        };
        for count in counts {
            let mut sorts = Vec::new();
            for field in operator.fields {
                match field.0 {
                    Content::Child => sorts.push("Term".to_owned()),
                    Content::Children => sorts.extend(vec!["Term".to_owned(); count - fixed]),
                    Content::Datum(kind) => {
                        text.extend((!kind.is_integer()).then(|| format!("sort {}\n", sort(kind))));
                        sorts.push(sort(kind));
                    }
                }
            }
            _ = writeln!(text, "op {} : {} -> Term", symbol(operator, count), sorts.join(", "));
        }
        let laws = THEORIES.iter().find(|laws| laws.0 == operator.laws && operator.fields.len() <= 2);
        text.extend(laws.map(|laws| format!("theory {}({})\n", laws.1, symbol(operator, 2))));
    }
    text
}

impl Rule {
    pub fn statement(&self, operators: &[Operator]) -> String {
        let text = |part| self.text(operators, part);
        let condition =
            |Condition { relation, sides }: &Condition| format!("{} {relation} {}", text(sides[0]), text(sides[1]));
        let conditions = Vec::from_iter(self.conditions.iter().map(condition)).join(", ");
        let name = self.name.as_ref().map_or(String::new(), |name| format!("[{name}] "));
        let keyword = if conditions.is_empty() { "" } else { " if " };
        format!(
            "rule {name}{} -> {}{keyword}{conditions} priority {}",
            text(self.left),
            text(self.right),
            self.priority
        )
    }

    fn text(&self, operators: &[Operator], part: Id) -> String {
        match &self.parts[part] {
            Part::Variable(number) => match &self.variables[*number].name {
                name if name.starts_with(char::is_uppercase) && name.chars().all(char::is_alphanumeric) => name.clone(),
                _ => format!("_V{number}"),
            },
            Part::Integer(value) => value.to_string(),
            Part::Word(word) => format!("`'{word}'`"),
            Part::Arithmetic(operation, [left, right]) => {
                let sign = ARITHMETIC[*operation as usize].0;
                format!("({} {sign} {})", self.text(operators, *left), self.text(operators, *right))
            }
            Part::Node { operator, data, children } => {
                let (mut data, mut rest, mut arguments) =
                    (data.iter().map(|datum| datum.0), children.iter().copied(), Vec::new());
                for field in operators[*operator].fields {
                    arguments.extend(if let Content::Datum(_) = field.0 { data.next() } else { rest.next() });
                }
                let arguments =
                    Vec::from_iter(arguments.into_iter().chain(rest).map(|part| self.text(operators, part)));
                let arguments =
                    if arguments.is_empty() { String::new() } else { format!("({})", arguments.join(", ")) };
                symbol(&operators[*operator], children.len()) + &arguments
            }
        }
    }
}
