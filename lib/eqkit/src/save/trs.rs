//! The rules and the assumed equations as a WST or an ARI file, which has no sorts.

use eqkit_analysis::{Equation, Workspace};
use eqkit_rewrite::strategy::Declared;
use eqkit_term::{Builtin, Map, Set, Stop, Symbol, Term, View};
use eqkit_theory::{Shape, Terms};

use super::dialect::Dialect;
use super::rename::free_name;
use crate::error::Result;
use crate::state::State;
use crate::{Error, ErrorKind};

struct Writer {
    dialect: Dialect,
    symbols: Vec<Symbol>,
    variables: Vec<Term>,
    /// By symbol, or by variable.
    names: Map<std::result::Result<Symbol, Term>, String>,
}

fn root_name(terms: &Terms, term: Term) -> String {
    match terms.view(term) {
        View::Apply(symbol, _) | View::Bag(symbol, ..) => terms.signature.symbol(symbol).name.text().to_owned(),
        View::Variable(name) => terms.signature.variable(name).text().to_owned(),
        _ => terms.display(term).to_string(),
    }
}

impl Writer {
    fn new(terms: &Terms, dialect: Dialect, pairs: &[Equation]) -> Self {
        let mut writer = Self { dialect, symbols: Vec::new(), variables: Vec::new(), names: Map::default() };
        let mut subterms = terms.subterms(pairs.iter().flat_map(|pair| pair.sides()), |_| true);
        subterms.sort_by_key(|&term| terms.is_variable(term));
        let mut seen = Set::default();
        subterms.retain(|&term| seen.insert(terms.head(term).ok_or(term)));
        writer.symbols.extend(subterms.iter().filter_map(|&term| terms.head(term)));
        writer.variables.extend(subterms.iter().filter(|&&term| terms.is_variable(term)));

        // The names that can stay are given out first, so that no changed one takes their place.
        let mut taken = Set::default();
        let mut changed = Vec::new();
        for term in subterms {
            let name = root_name(terms, term);
            let allowed = dialect.allowed(&name);
            if allowed == name && taken.insert(name) {
                writer.names.insert(terms.head(term).ok_or(term), dialect.spelling(allowed));
            } else {
                changed.push((term, allowed));
            }
        }
        for (term, allowed) in changed {
            let name = free_name(&allowed, &[], |name| taken.insert(name.into()));
            writer.names.insert(terms.head(term).ok_or(term), dialect.spelling(name));
        }
        writer
    }

    /// An associative symbol is binary here, so its operands nest to the right.
    fn term(&self, terms: &mut Terms, root: Term, text: &mut String) -> std::result::Result<(), Stop> {
        terms.budget.admit(text.len().saturating_add(8 * terms.size(root) as usize))?;
        let (separator, mut open) = (if self.dialect == Dialect::Wst { ", " } else { " " }, vec![Ok(root)]);
        while let Some(piece) = open.pop() {
            terms.tick(1)?;
            let Ok(term) = piece.map_err(|sign| text.push_str(sign)) else { continue };
            let (name, operands) = (&self.names[&terms.head(term).ok_or(term)], terms.operands(term));
            let is_sum = terms.head(term).is_some_and(|root| terms.shape(root) == Shape::Multiset);
            let start = if self.dialect == Dialect::Wst { ["(", name, ""] } else { [" ", name, "("] };
            let calls = if is_sum { operands.len() - 1 } else { operands.len().min(1) };
            open.extend(std::iter::repeat_n(Err(")"), calls).chain((calls == 0).then_some(Err(&name[..]))));
            for (place, &operand) in operands.iter().enumerate().rev() {
                open.push(Ok(operand));
                open.extend(
                    start
                        .iter()
                        .filter(|_| place < calls)
                        .map(|&sign| Err(sign))
                        .chain((place > 0).then_some(Err(separator))),
                );
            }
        }
        Ok(())
    }

    fn file(&self, terms: &mut Terms, pairs: &[Equation]) -> std::result::Result<String, Stop> {
        let laws = |symbol: Symbol| {
            terms
                .signature
                .symbol(symbol)
                .theory
                .map(|_| if terms.shape(symbol) == Shape::Multiset { "AC" } else { "C" })
        };
        let theories: String = self
            .symbols
            .iter()
            .filter_map(|&own| Some(format!(" ({} {})", laws(own)?, self.names[&Ok(own)])))
            .collect();
        let (mut text, [before, between, after], end) = match self.dialect {
            Dialect::Wst => {
                let variables: String = self.variables.iter().flat_map(|&own| [" ", &self.names[&Err(own)]]).collect();
                let theories = if theories.is_empty() { theories } else { format!("(THEORY{theories})\n") };
                (format!("(VAR{variables})\n{theories}(RULES\n"), ["  ", " -> ", "\n"], ")\n")
            }
            Dialect::Ari => {
                let declaration = |&own: &Symbol| {
                    let theory = laws(own).map_or(String::new(), |laws| format!(" :theory {laws}"));
                    format!("(fun {} {}{theory})\n", self.names[&Ok(own)], terms.signature.symbol(own).arguments.len())
                };
                let format = format!("(format {})\n", if theories.is_empty() { "TRS" } else { "ETRS" });
                (format + &self.symbols.iter().map(declaration).collect::<String>(), ["(rule ", " ", ")\n"], "")
            }
        };
        for pair in pairs {
            for (sign, side) in [(before, pair.left), (between, pair.right)] {
                text += sign;
                self.term(terms, side, &mut text)?;
            }
            text += after;
        }
        Ok(text + end)
    }
}

pub(super) fn text(state: &mut State, dialect: Dialect) -> Result<String> {
    let ending = if dialect == Dialect::Wst { "trs" } else { "ari" };
    let refusal = |what: &str| Error::new(ErrorKind::Unsupported, format!("an `.{ending}` file cannot hold {what}"));
    let plain = |own: &Declared| {
        (own.bindings.is_empty() && own.rule.conditions.is_empty()).then_some((own.rule.left, own.rule.right))
    };
    let rules = state.rules.iter().map(|own| plain(own).ok_or_else(|| refusal("conditions")));
    let equations = state
        .assumptions
        .iter()
        .map(|own| own.formula.as_equation().ok_or_else(|| refusal("assumptions other than equations")));
    let pairs: Vec<(Term, Term)> = rules.chain(equations).collect::<Result<_>>()?;
    let roots = || pairs.iter().flat_map(|pair| [pair.0, pair.1]);
    let mut workspace = Workspace::new(&mut state.terms, roots())?.ok_or_else(|| refusal("numbers"))?;
    if !workspace.laws.is_empty()
        || state.shared.convergent.as_ref().is_some_and(|own| own.occurs_in(&state.terms, roots()))
    {
        return Err(refusal("theories other than C and AC"));
    }
    if let Some(operation) = state.operation_in(roots(), Builtin::is_operation) {
        return Err(refusal(&format!("the built-in `{operation}`")));
    }
    let pairs: Vec<Equation> =
        pairs.iter().map(|&pair| Ok(workspace.import_equation(&state.terms, pair)?)).collect::<Result<_>>()?;
    Ok(Writer::new(&workspace.terms, dialect, &pairs).file(&mut workspace.terms, &pairs)?)
}
