//! `show`: what the session holds, as statements that read back.

use eqkit_decide::{Connective, Formula};
use eqkit_grammar::Word;
use eqkit_rewrite::strategy::Declared;
use eqkit_rewrite::{Relation, Rule};
use eqkit_term::{Sort, SortKind, Symbol};

use crate::error::Result;
use crate::names::spelled;
use crate::state::State;
use crate::{Error, ErrorKind, Session};

const TOPICS: [&str; 5] = ["theories", "rules", "assumptions", "symbols", "options"];

impl Session {
    pub(crate) fn run_show(&self, topic: Option<&Word<'_>>) -> Result<Vec<String>> {
        let state = &self.state;
        Ok(match topic.map(|topic| topic.text) {
            None => [state.theories(), state.rules(), state.assumptions()].concat(),
            Some("theories") => state.theories(),
            Some("rules") => state.rules(),
            Some("assumptions") => state.assumptions(),
            Some("symbols") => state.symbols(),
            Some("options") => self.options.statements(),
            Some(other) => {
                let error = Error::new(ErrorKind::Invalid, format!("`show` takes one of: {}", TOPICS.join(", ")))
                    .suggesting(other, TOPICS);
                return Err(topic.into_iter().fold(error, |error, topic| error.at(&topic.span)));
            }
        })
    }
}

impl State {
    fn theories(&self) -> Vec<String> {
        let mut lines = Vec::from_iter(match self.terms.signature.sort_kind(self.shared.default_sort) {
            SortKind::Int => Some("use int".to_owned()),
            SortKind::Rat => Some("use rat".to_owned()),
            _ => None,
        });
        let is_declared = |&id: &_| !self.terms.theory(id).ground().has_own_sorts();
        lines.extend(self.terms.theories().filter(is_declared).map(|id| format!("theory {}", self.terms.describe(id))));
        for theory in &self.user_theories {
            let rules: Vec<String> = theory.rules.iter().map(|rule| self.rule_text(rule)).collect();
            let name = spelled(&theory.name, true);
            lines.push(match theory.data {
                Some(sort) => format!("data {} = {}", name.spelling(), self.constructors(sort)),
                None => format!("theory {} {{ {} }}", name.spelling(), rules.join(", ")),
            });
        }
        lines
    }

    fn constructors(&self, sort: Sort) -> String {
        let name = |symbol: Symbol| self.terms.signature.symbol(symbol).name.spelling();
        let field = |&selector: &Symbol| {
            format!("{}: {}", name(selector), self.sort_text(self.terms.signature.symbol(selector).result))
        };
        let constructor =
            |constructor: &eqkit_decide::Constructor| match Vec::from_iter(constructor.selectors.iter().map(field)) {
                fields if fields.is_empty() => name(constructor.symbol).to_owned(),
                fields => format!("{}({})", name(constructor.symbol), fields.join(", ")),
            };
        Vec::from_iter(self.shared.data.constructors(sort).iter().map(constructor)).join(" | ")
    }

    fn symbols(&self) -> Vec<String> {
        let symbols =
            self.names.symbols.sorted().into_iter().map(|(_, entry)| format!("op {}", self.profile(entry.symbol)));
        let variable = |(name, sort): (&str, Option<Sort>)| {
            format!(
                "var {}{}",
                spelled(name, true).spelling(),
                sort.map_or(String::new(), |sort| format!(" : {}", self.sort_text(sort)))
            )
        };
        symbols.chain(self.names.variables.sorted().into_iter().map(variable)).collect()
    }

    pub(crate) fn rule_text(&self, rule: &Rule) -> String {
        let mut text = format!("{} -> {}", self.terms.display(rule.left), self.terms.display(rule.right));
        for (position, condition) in rule.conditions.iter().enumerate() {
            text += if position == 0 { " if " } else { ", " };
            let sign = match (condition.relation, condition.holds) {
                (Relation::Equal, true) => "=",
                (Relation::Equal, false) => "!=",
                (Relation::Less, true) => "<",
                (Relation::Less, false) => ">=",
            };
            text += &format!(
                "{} {sign} {}",
                self.terms.display(condition.left).as_side(),
                self.terms.display(condition.right).as_side()
            );
        }
        text
    }

    fn rules(&self) -> Vec<String> {
        let statement = |word: &str, Declared { name, rule, bindings, priority }: &Declared| {
            let label = name.as_ref().map_or(String::new(), |name| format!("[{name}] "));
            let mut text = format!("{word} {label}{}", self.rule_text(rule));
            for binding in bindings {
                let strategy = binding.strategy.as_ref().map_or(String::new(), |own| format!("{} to ", own.text));
                text += &format!(
                    " where {} := {strategy}{}",
                    self.terms.display(binding.pattern),
                    self.terms.display(binding.term)
                );
            }
            if *priority == 0 { text } else { format!("{text} priority {priority}") }
        };
        let rules = self
            .rules
            .iter()
            .map(|own| statement("rule", own))
            .chain(self.steps.iter().map(|own| statement("step", own)));
        let chain = |chain: &Vec<String>| {
            Vec::from_iter(chain.iter().map(|name| spelled(name, true).spelling().to_owned())).join(" > ")
        };
        let strategies = self.strategies.iter().map(|strategy| format!("strategy {}", strategy.1.text));
        rules.chain(strategies).chain(self.precedence.iter().map(|own| format!("precedence {}", chain(own)))).collect()
    }

    fn assumptions(&self) -> Vec<String> {
        self.assumptions
            .iter()
            .map(|assumption| format!("assume [{}] {}", assumption.name, self.formula_text(&assumption.formula)))
            .collect()
    }

    fn formula_text(&self, formula: &Formula) -> String {
        /// A text to write, or a node with the loosest connective that needs no brackets there.
        enum Piece {
            Text(&'static str),
            Node(u32, u8),
        }
        let (mut text, mut pieces) = (String::new(), vec![Piece::Node(formula.root(), 0)]);
        let atom = |connective, holds: bool| match connective {
            Connective::Equal(s, t) => Some(format!(
                "{} {} {}",
                self.terms.display(s).as_side(),
                if holds { "=" } else { "!=" },
                self.terms.display(t).as_side()
            )),
            Connective::Less(s, t) => Some(format!(
                "{} {} {}",
                self.terms.display(s).as_side(),
                if holds { "<" } else { ">=" },
                self.terms.display(t).as_side()
            )),
            _ => None,
        };
        while let Some(piece) = pieces.pop() {
            let (connective, level) = match piece {
                Piece::Node(position, level) => (formula.nodes()[position as usize], level),
                Piece::Text(fixed) => {
                    text += fixed;
                    continue;
                }
            };
            let (own, word, a, b) = match connective {
                Connective::Or(a, b) => (0, " or ", a, b),
                Connective::And(a, b) => (1, " and ", a, b),
                Connective::Not(inner) => {
                    let literal = atom(formula.nodes()[inner as usize], false);
                    text += literal.as_deref().unwrap_or("not ");
                    pieces.extend(literal.is_none().then_some(Piece::Node(inner, 2)));
                    continue;
                }
                _ => {
                    text.extend(atom(connective, true));
                    continue;
                }
            };
            let (open, close) = if own < level { ("(", ")") } else { ("", "") };
            pieces.extend([
                Piece::Text(close),
                Piece::Node(b, own),
                Piece::Text(word),
                Piece::Node(a, own),
                Piece::Text(open),
            ]);
        }
        text
    }
}
