//! Equations, rules and the terms of commands.

use std::rc::Rc;

use super::is_among;
use super::notation::Notation;
use crate::Kind;
use crate::error::{Result, syntax, unsupported};
use crate::mixfix::Request;
use crate::mixfix::cursor::Cursor;
use crate::mixfix::module::{Axiom, Clause, Role};
use crate::mixfix::term::{Head, Term, Terms};

const ATTRIBUTES: &str = "owise otherwise label metadata nonexec variant narrowing print";
const SUCCESSOR: Head = Head::Phrase("s");

/// Splits off the attributes in brackets at the end of a statement.
fn split_attributes<'t, 's>(input: &mut Cursor<'t, 's>) -> Cursor<'t, 's> {
    let is_closed = input.rest.last().is_some_and(|token| token.text == "]");
    let open = input.rest.iter().rposition(|token| token.text == "[");
    let open = open.filter(|&open| is_closed && is_among(ATTRIBUTES, input.ahead(open + 1)));
    let body = input.take(open.unwrap_or(input.rest.len()));
    std::mem::replace(input, body)
}

/// Writes `s t` as `t + 1`.
fn lower_successors(terms: &mut Terms, root: Term) {
    for term in terms.walk(root) {
        if terms[term].head == SUCCESSOR {
            let one = terms.add(Head::Numeral("1".into()), Vec::new(), &terms[term].span.clone());
            terms[term].head = Head::Builtin(Kind::Operator, "+");
            terms[term].operands.push(one);
        }
    }
}

impl Notation {
    /// The conditions under which a pattern matches as it does in Maude: `s N` needs an `N` that is not negative.
    fn guards(&self, terms: &mut Terms, pattern: Term) -> Result<Vec<Term>> {
        let mut guards = Vec::new();
        for term in terms.walk(pattern) {
            let node = terms[term].clone();
            let operation = match &node.head {
                Head::Builtin(_, text) if !node.operands.is_empty() => Some(*text),
                Head::Symbol(symbol) if !self.is_prelude => {
                    self.unit.module.operator(symbol).filter(|known| known.is_predefined).map(|_| &*symbol.name)
                }
                _ => None,
            };
            if let Some(name) = operation {
                return Err(unsupported(format!("the built-in `{name}` in a pattern"), &node.span));
            }
            if node.head == SUCCESSOR && terms[node.operands[0]].head != SUCCESSOR {
                if !terms[node.operands[0]].operands.is_empty() {
                    return Err(unsupported("the built-in `s_` around a call in a pattern", &node.span));
                }
                let zero = terms.add(Head::Numeral("0".into()), Vec::new(), &node.span);
                guards.push(terms.add(Head::Builtin(Kind::Relation, ">="), vec![node.operands[0], zero], &node.span));
            }
        }
        Ok(guards)
    }

    /// The clause of a phrase with two sides, of which the one at `pattern` is matched, and perhaps a condition.
    fn clause(&self, mut terms: Terms, root: Term, pattern: usize) -> Result<Clause> {
        let parts = terms[root].operands.clone();
        let (mut conditions, mut bindings) = (self.guards(&mut terms, parts[pattern])?, Vec::new());
        for fragment in parts.get(2).map_or(Vec::new(), |&all| terms.chain(all, &Head::Phrase("/\\"))) {
            let node = terms[fragment].clone();
            match node.head {
                Head::Phrase("=") => conditions.push(terms.add(Head::EQUAL, node.operands, &node.span)),
                Head::Phrase("=>") => return Err(unsupported("a rewrite condition", &node.span)),
                Head::Phrase(":=") => {
                    // An earlier condition may be what makes the matched term terminate, so it stays ahead.
                    for condition in std::mem::replace(&mut conditions, self.guards(&mut terms, node.operands[0])?) {
                        bindings.push((terms.add(Head::TRUE, Vec::new(), &node.span), condition));
                    }
                    bindings.push((node.operands[0], node.operands[1]));
                }
                _ => conditions.push(terms.holds(node.operands[0])),
            }
        }
        lower_successors(&mut terms, root);
        Ok(Clause { terms: Rc::new(terms), left: parts[0], right: parts[1], bindings, conditions })
    }

    /// A statement that is `nonexec` is read, and gives no axiom.
    pub fn axiom(&self, keyword: &str, mut input: Cursor<'_, '_>) -> Result<Option<Axiom>> {
        let is_labelled = (input.peek(), input.ahead(2), input.ahead(3)) == ("[", "]", ":");
        let mut label = is_labelled.then(|| input.take(4).ahead(1));
        let (mut role, goals) =
            if keyword.ends_with("rl") { (Role::Transition, self.rules) } else { (Role::Equation, self.equations) };
        let (mut attributes, mut is_executable) = (split_attributes(&mut input), true);
        let has_list = attributes.eat("[");
        while has_list && !attributes.eat("]") {
            let attribute = attributes.next("`]`")?;
            match attribute.text {
                "owise" | "otherwise" if role != Role::Transition => role = Role::Otherwise,
                "label" => label = Some(attributes.next("a label")?.text),
                "metadata" => _ = attributes.next("a string")?,
                "print" => _ = attributes.until(|text| text == "]" || is_among(ATTRIBUTES, text)),
                "nonexec" => is_executable = false,
                "variant" | "narrowing" => {}
                other => return Err(syntax(format!("`{other}` is no attribute of this statement"), &attribute.span)),
            }
        }
        attributes.finish("`.`")?;
        let (terms, root) = self.parse(&input, &[goals[usize::from(keyword.starts_with('c'))]])?;
        if !is_executable {
            return Ok(None);
        }
        let left = &terms[terms[root].operands[0]];
        if !matches!(left.head, Head::Symbol(_)) {
            return Err(unsupported("a left side that is a variable or has a built-in root", &left.span));
        }
        Ok(Some(Axiom { role, label: label.map(|label| label.replace('`', "")), clause: self.clause(terms, root, 0)? }))
    }

    pub fn reduce(&self, input: &Cursor<'_, '_>) -> Result<Request> {
        let (mut terms, root) = self.parse(input, &self.sorts)?;
        lower_successors(&mut terms, root);
        Ok(Request::Reduce(terms, root))
    }

    pub fn search(&self, input: &Cursor<'_, '_>) -> Result<Request> {
        let (terms, root) = self.parse(input, &[self.search])?;
        if let Head::Phrase(arrow @ ("=>+" | "=>!" | "=>1")) = terms[root].head {
            return Err(unsupported(format!("a search with `{arrow}`"), &input.span()));
        }
        let clause = self.clause(terms, root, 1)?;
        match clause.bindings.last() {
            Some(&(pattern, _)) => Err(unsupported("`:=` in a search", &clause.terms[pattern].span)),
            None => Ok(Request::Search(clause)),
        }
    }
}
