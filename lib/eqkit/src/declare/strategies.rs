//! Named rules, strategies and the precedence. A name in them is looked up only when a query needs it.

use std::sync::Arc;

use eqkit_grammar::{self as grammar, Tree, Word};
use eqkit_rewrite::strategy::{COMBINATORS, Declared, Id, Library, Strategy};
use eqkit_term::{Map, Set, Symbol};

use super::conflict;
use crate::error::Result;
use crate::names::{key, spelled};
use crate::state::State;
use crate::{Error, ErrorKind};

fn arity_error(name: &str, (least, most): (usize, usize), found: usize) -> Error {
    let wanted = match (least, most) {
        (0, 0) => "no strategies".into(),
        (1, 1) => "one strategy".into(),
        _ if least == most => format!("{least} strategies"),
        _ => "at least one strategy".into(),
    };
    Error::new(ErrorKind::Invalid, format!("`{name}` takes {wanted}, not {found}"))
}

/// The text of a strategy, in time that is linear in its size.
fn written(tree: &Tree<'_>, root: grammar::Strategy) -> String {
    let (mut text, mut open) = (String::new(), vec![Ok(root)]);
    while let Some(piece) = open.pop() {
        match piece.map(|own| &tree.strategies[own.0]) {
            Err(sign) => text += sign,
            Ok((head, arguments)) if head.text == ";" => open.extend([Ok(arguments[1]), Err(" ; "), Ok(arguments[0])]),
            Ok((head, arguments)) => {
                text += spelled(head.text, true).spelling();
                open.extend((!arguments.is_empty()).then_some(Err(")")));
                for (place, &argument) in arguments.iter().enumerate().rev() {
                    open.extend([Ok(argument), Err(if place == 0 { "(" } else { ", " })]);
                }
            }
        }
    }
    text
}

impl State {
    pub(crate) fn declare_rule(
        &mut self,
        name: Option<&Word<'_>>,
        mut declared: Declared,
        is_step: bool,
    ) -> Result<()> {
        if let Some(name) = name {
            if self.strategies.iter().any(|strategy| strategy.0 == name.text) {
                return Err(conflict(name, format!("`{}` is already the name of a strategy", name.text)));
            }
            (declared.name, declared.rule.name) = (Some(name.text.into()), Some(name.text.into()));
        }
        if is_step { &mut self.steps } else { &mut self.rules }.push(declared);
        Ok(())
    }

    fn is_label(&self, name: &str) -> bool {
        self.rules.iter().chain(&self.steps).any(|declared| declared.name.as_deref() == Some(name))
    }

    pub(crate) fn declare_strategy(
        &mut self,
        name: &Word<'_>,
        parameters: &[Word<'_>],
        tree: &Tree<'_>,
        body: grammar::Strategy,
    ) -> Result<()> {
        if COMBINATORS.iter().any(|word| word.0 == name.text) || self.is_label(name.text) {
            let owner = if self.is_label(name.text) { "a rule" } else { "a built-in strategy" };
            return Err(conflict(name, format!("`{}` is already the name of {owner}", name.text)));
        }
        let mut seen = Set::default();
        if let Some(repeated) = parameters.iter().find(|parameter| !seen.insert(parameter.text)) {
            return Err(conflict(repeated, format!("there is already a parameter `{}`", repeated.text)));
        }
        let mut strategy = self.strategy(tree, body, parameters)?;
        let names = Vec::from_iter(parameters.iter().map(|own| spelled(own.text, true).spelling().to_owned()));
        let list = if names.is_empty() { String::new() } else { format!("({})", names.join(", ")) };
        strategy.text = format!("{}{list} = {}", spelled(name.text, true).spelling(), strategy.text);
        self.strategies.push((name.text.into(), Arc::new(strategy)));
        Ok(())
    }

    /// A built-in word without the arguments that it needs is the name of a rule, as in `step [one] …`.
    pub(crate) fn strategy(
        &self,
        tree: &Tree<'_>,
        root: grammar::Strategy,
        parameters: &[Word<'_>],
    ) -> Result<Strategy> {
        let first =
            std::iter::successors(Some(root), |own| tree.strategies[own.0].1.first().copied()).last().unwrap_or(root).0;
        let (mut strategy, mut ids) = (Strategy::default(), Vec::<Id>::new());
        for (head, arguments) in &tree.strategies[first..=root.0] {
            let (count, arguments) = (arguments.len(), Vec::from_iter(arguments.iter().map(|own| ids[own.0 - first])));
            let word = COMBINATORS.iter().find(|word| word.0 == head.text && !(count == 0 && self.is_label(head.text)));
            ids.push(match (parameters.iter().position(|own| own.text == head.text), word) {
                (Some(position), _) if count == 0 => strategy.parameter(position),
                (Some(_), _) => return Err(arity_error(head.text, (0, 0), count).at(&head.span)),
                (_, Some(&(word, least, most))) if (least..=most).contains(&count) => strategy.combine(word, arguments),
                (_, Some(&(word, least, most))) => return Err(arity_error(word, (least, most), count).at(&head.span)),
                _ => strategy.call(head.text, arguments),
            });
        }
        (strategy.parameters, strategy.text) = (parameters.len(), written(tree, root));
        Ok(strategy)
    }

    pub(crate) fn library(&self) -> Library {
        let rules = self.rule_order(0).into_iter().map(|position| &self.rules[position]).chain(&self.steps);
        Library {
            rules: rules.cloned().collect(),
            reducing: self.rules.len(),
            has_other_rules: self.shared.convergent.is_some() || self.shared.completed.is_some(),
            strategies: self.strategies.iter().cloned().collect(),
        }
    }

    /// Fails if a strategy, or one in a `where`, calls what does not exist or does so with the wrong arguments.
    pub(crate) fn check_calls(&self, library: &Library, strategy: Option<&Strategy>) -> Result<()> {
        let inner =
            library.rules.iter().flat_map(|rule| &rule.bindings).filter_map(|binding| binding.strategy.as_deref());
        let labels = Set::from_iter(library.rules.iter().filter_map(|rule| rule.name.as_deref()));
        for (name, count) in inner.chain(strategy).flat_map(|strategy| library.calls(strategy)) {
            let Some(wanted) =
                library.strategies.get(name).map(|own| own.parameters).or(labels.contains(name).then_some(0))
            else {
                let known = labels
                    .iter()
                    .copied()
                    .chain(library.strategies.keys().map(String::as_str))
                    .chain(COMBINATORS.map(|word| word.0));
                return Err(Error::new(ErrorKind::Declaration, format!("there is no rule, step or strategy `{name}`"))
                    .suggesting(name, known));
            };
            if wanted != count {
                return Err(arity_error(name, (wanted, wanted), count));
            }
        }
        Ok(())
    }

    /// The names that the precedence puts below one, without going on below those that `is_end` accepts.
    fn below<'a>(&'a self, name: &'a str, is_end: impl Fn(&str) -> bool) -> Vec<&'a str> {
        let mut next: Map<&str, Vec<&str>> = Map::default();
        self.precedence
            .iter()
            .flat_map(|chain| chain.windows(2))
            .for_each(|pair| next.entry(&pair[0]).or_default().push(&pair[1]));
        let (mut found, mut open) = (Vec::new(), vec![name]);
        while let Some(above) = open.pop() {
            let lower = next.remove(above).unwrap_or_default();
            open.extend(lower.iter().filter(|own| !is_end(own)));
            found.extend(lower);
        }
        found
    }

    pub(crate) fn declare_precedence(&mut self, names: &[Word<'_>]) -> Result<()> {
        self.precedence.push(names.iter().map(|name| name.text.to_owned()).collect());
        for name in names {
            self.terms.tick(names.len())?;
            if self.below(name.text, |_| false).contains(&name.text) {
                return Err(conflict(name, format!("this would put `{}` above itself", name.text)));
            }
        }
        Ok(())
    }

    /// Pairs of a greater and a smaller symbol that generate the precedence.
    pub(crate) fn precedence_pairs(&self) -> Vec<(Symbol, Symbol)> {
        let symbols = |name: &str| {
            Vec::from_iter(
                [1, 2].into_iter().filter_map(|arity| Some(self.names.symbols.get(key(name, arity))?.symbol)),
            )
        };
        let mut pairs = Vec::new();
        for name in self.precedence.iter().flatten() {
            let lower = Vec::from_iter(self.below(name, |own| !symbols(own).is_empty()).into_iter().flat_map(symbols));
            pairs.extend(symbols(name).into_iter().flat_map(|high| lower.iter().map(move |&low| (high, low))));
        }
        pairs.sort_unstable();
        pairs.dedup();
        pairs
    }
}
