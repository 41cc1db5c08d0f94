//! The warning of a `_` that occurs twice. Elsewhere each `_` is a new variable, and here it is one name like any other.

use eqkit_grammar::{Command, Expr, Kind, Statement};

use crate::{Error, ErrorKind};

/// A warning at the second `_` of the statement, or of each rule of a theory.
pub(super) fn repeated(statement: &Statement<'_>) -> Vec<Error> {
    let tree = &statement.tree;
    // An expression comes after its parts, so a rule ends with its right side.
    let ends = match &statement.command {
        Command::UserTheory { rules, .. } => Vec::from_iter(rules.iter().map(|(_, right)| right.0 + 1)),
        Command::Rule(_) | Command::Step(_) | Command::Assume { .. } => vec![tree.exprs().len()],
        Command::Match(_) | Command::Unify(_) | Command::Search { .. } => vec![tree.exprs().len()],
        _ => Vec::new(),
    };
    let is_blank = |&expr: &Expr| {
        let node = tree.node(expr);
        node.kind == Kind::Name && node.head.text == "_" && tree.operands(expr).is_empty()
    };
    let mut warnings = Vec::new();
    let mut start = 0;
    for end in ends {
        if let Some(second) = (start..end).map(Expr).filter(is_blank).nth(1) {
            let warning = Error::new(ErrorKind::Invalid, "`_` is one variable, so its occurrences must be equal");
            let warning = warning.with_hint("for values that may differ, use names such as `_a` and `_b`");
            warnings.push(warning.at(&tree.node(second).head.span));
        }
        start = end;
    }
    warnings
}
