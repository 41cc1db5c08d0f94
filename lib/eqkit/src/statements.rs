//! The parts of a state as statements of the `.eq` language.

use eqkit_decide::{Connective, Formula};
use eqkit_rewrite::strategy::Declared;
use eqkit_rewrite::{Relation, Rule};
use eqkit_term::{Sort, SortKind, Symbol};

use crate::names::spelled;
use crate::state::{State, UserTheory};

impl State {
    /// What makes a sort of numbers the default.
    pub(crate) fn use_statement(&self, sort: Sort) -> Option<String> {
        match self.terms.signature.sort_kind(sort) {
            SortKind::Int => Some("use int".into()),
            SortKind::Rat => Some("use rat".into()),
            _ => None,
        }
    }

    /// The built-in theories that were declared.
    pub(crate) fn theory_statements(&self) -> Vec<String> {
        let declared = self.terms.theories().filter(|&id| !self.terms.theory(id).ground().has_own_sorts());
        declared.map(|id| format!("theory {}", self.terms.describe(id))).collect()
    }

    pub(crate) fn user_theory_statement(&self, theory: &UserTheory) -> String {
        if let Some(sort) = theory.data {
            return format!("data {} = {}", self.sort_text(sort), self.constructors(sort));
        }
        let rules = Vec::from_iter(theory.rules.iter().map(|rule| self.rule_text(rule)));
        format!("theory {} {{ {} }}", spelled(&theory.name, true).spelling(), rules.join(", "))
    }

    fn constructors(&self, sort: Sort) -> String {
        let name = |symbol: Symbol| self.terms.signature.symbol(symbol).name.spelling();
        let field = |&selector: &Symbol| {
            let info = self.terms.signature.symbol(selector);
            format!("{}: {}", spelled(info.name.text(), true).spelling(), self.sort_text(info.result))
        };
        let constructor =
            |constructor: &eqkit_decide::Constructor| match Vec::from_iter(constructor.selectors.iter().map(field)) {
                fields if fields.is_empty() => name(constructor.symbol).to_owned(),
                fields => format!("{}({})", name(constructor.symbol), fields.join(", ")),
            };
        Vec::from_iter(self.shared.data.constructors(sort).iter().map(constructor)).join(" | ")
    }

    pub(crate) fn var_statement(&self, name: &str, sort: Option<Sort>) -> String {
        let sort = sort.map_or(String::new(), |sort| format!(" : {}", self.sort_text(sort)));
        format!("var {}{sort}", spelled(name, true).spelling())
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

    /// `word` is `rule` or `step`.
    pub(crate) fn rule_statement(&self, word: &str, Declared { name, rule, bindings, priority }: &Declared) -> String {
        let mut text = format!("{word} {}{}", label(name.as_deref()), self.rule_text(rule));
        for binding in bindings {
            let strategy = binding.strategy.as_ref().map_or(String::new(), |own| format!("{} to ", own.text));
            let [pattern, term] = [binding.pattern, binding.term].map(|term| self.terms.display(term));
            text += &format!(" where {pattern} := {strategy}{term}");
        }
        if *priority == 0 { text } else { format!("{text} priority {priority}") }
    }

    /// The strategies and the precedence.
    pub(crate) fn control_statements(&self) -> Vec<String> {
        let chain = |chain: &Vec<String>| {
            Vec::from_iter(chain.iter().map(|name| spelled(name, true).spelling().to_owned())).join(" > ")
        };
        let strategies = self.strategies.iter().map(|strategy| format!("strategy {}", strategy.1.text));
        strategies.chain(self.precedence.iter().map(|own| format!("precedence {}", chain(own)))).collect()
    }

    pub(crate) fn assume_statement(&self, name: Option<&str>, formula: &Formula) -> String {
        format!("assume {}{}", label(name), self.formula_text(formula))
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

fn label(name: Option<&str>) -> String {
    name.map_or(String::new(), |name| format!("[{name}] "))
}
