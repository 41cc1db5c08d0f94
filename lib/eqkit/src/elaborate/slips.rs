//! Warnings of names that are likely meant as values of a data type, and silently become something else.

use eqkit_grammar::{Expr, Kind};
use eqkit_term::{Sort, Symbol, SymbolInfo};

use super::Elaborator;
use crate::ErrorKind;

/// Whether a name is likely a mistyped constructor. Short names all resemble each other, and `nil2` and `nil'` are
/// how people name unknown values.
fn is_near_miss(name: &str, constructor: &str) -> bool {
    let length = name.chars().count();
    let is_numbered = name.trim_end_matches(|sign: char| sign.is_ascii_digit() || sign == '\'') == constructor;
    let allowed = match length.max(constructor.chars().count()) {
        0..=2 => 0,
        3..=6 => 1,
        _ => 2,
    };
    !is_numbered && length < 100 && strsim::osa_distance(&name.to_lowercase(), &constructor.to_lowercase()) <= allowed
}

impl Elaborator<'_, '_> {
    fn constructors(&self, sort: Sort) -> impl Iterator<Item = &SymbolInfo> {
        let constructors = self.state.shared.data.constructors(sort).iter();
        constructors.map(|constructor| self.state.terms.signature.symbol(constructor.symbol))
    }

    /// Looks at a symbol that `expr` has just introduced.
    pub(super) fn check_new_symbol(&mut self, expr: Expr, symbol: Symbol) {
        let info = self.state.terms.signature.symbol(symbol);
        if self.constructors(info.result).next().is_none() {
            return;
        }
        let name = info.name.text();
        let sort = self.state.sort_text(info.result);
        let is_meant = |other: &&SymbolInfo| other.arguments == info.arguments && is_near_miss(name, other.name.text());
        let hint = if self.tree.node(expr).kind == Kind::Numeral {
            format!("it is no number here; write the value with the constructors of {sort}, or use the sort Int")
        } else if let Some(meant) = self.constructors(info.result).find(is_meant) {
            format!("did you mean `{}`? If not, declare it with `op`", meant.name.text())
        } else {
            return;
        };
        let what = if info.arguments.is_empty() { "constant" } else { "function" };
        let message = format!("`{name}` becomes a new {what} of sort {sort}, and is none of its constructors");
        let warning = self.error(expr, ErrorKind::Declaration, message).with_hint(hint);
        self.state.warnings.push(warning);
    }

    /// Looks at the first occurrence of a variable that only its capital makes one, as in `length(Nil)`.
    pub(super) fn check_variable(&mut self, expr: Expr, sort: Sort) {
        let name = self.tree.node(expr).head.text;
        let is_meant = |other: &&SymbolInfo| {
            other.arguments.is_empty()
                && name.chars().count() > 2
                && other.name.text().to_lowercase() == name.to_lowercase()
        };
        let Some(meant) = self.constructors(sort).find(is_meant) else { return };
        if self.state.names.variables.get(name).is_none() {
            let hint = format!("did you mean the constructor `{}`?", meant.name.text());
            let message =
                format!("`{name}` is a variable, and stands for every value of {}", self.state.sort_text(sort));
            let warning = self.error(expr, ErrorKind::Declaration, message).with_hint(hint);
            self.state.warnings.push(warning);
        }
    }
}
