//! Carries out one parsed declaration.

use std::sync::Arc;

use eqkit_decide::Formula;
use eqkit_grammar::{self as grammar, Command, Expr, Tree};
use eqkit_rewrite::strategy::{Declared, Where};

use crate::elaborate::{Elaborated, Request, elaborate};
use crate::error::Result;
use crate::state::State;
use crate::{Error, ErrorKind, Laws, Numbers};

impl State {
    pub(crate) fn declaration(&mut self, command: &Command<'_>, tree: &Tree<'_>) -> Result<()> {
        match command {
            Command::Sort(names) => names.iter().for_each(|name| self.declare_sort(name)),
            Command::Op { names, arguments, result } => {
                let arguments: Vec<_> = arguments.iter().map(|sort| self.sort(sort)).collect::<Result<_>>()?;
                let result = self.sort(result)?;
                names.iter().try_for_each(|name| self.declare_symbol(name, arguments.clone(), result).map(drop))?;
            }
            Command::Inferred { names, arguments, result } => {
                let arguments: Vec<_> = arguments.iter().map(|sort| self.sort(sort)).collect::<Result<_>>()?;
                let result = self.sort(result)?;
                names.iter().try_for_each(|name| self.infer_symbol(name, &arguments, result))?;
            }
            Command::Var { names, sort } => {
                let sort = sort.as_ref().map(|sort| self.sort(sort)).transpose()?;
                names.iter().try_for_each(|name| self.declare_variable(name, sort))?;
            }
            Command::Data { name, constructors } => self.declare_data(name, constructors)?,
            Command::Use(word) => self.use_numbers(match word.text {
                "int" => Numbers::Int,
                "rat" => Numbers::Rat,
                other => {
                    return Err(Error::new(ErrorKind::Invalid, "`use` takes `int` or `rat`")
                        .at(&word.span)
                        .suggesting(other, ["int", "rat"]));
                }
            })?,
            Command::Theory { name, symbols } => self.declare_theory(Laws::named(name)?, symbols)?,
            Command::UserTheory { name, rules } => {
                let built = elaborate(self, tree, Request { alike: rules, ..Request::default() })?;
                let rule = |&(left, right): &_| {
                    Ok(self.written_rule(tree, &built, &grammar::Rule::new(left, right, Vec::new()))?.rule)
                };
                let rules = rules.iter().map(rule).collect::<Result<_>>()?;
                self.declare_convergent(name, rules)?;
            }
            Command::Rule(written) | Command::Step(written) => {
                let bindings = written.bindings.iter().map(|binding| (binding.pattern, binding.term));
                let alike = Vec::from_iter(bindings.chain([(written.left, written.right)]));
                let built = elaborate(
                    self,
                    tree,
                    Request { formulas: &written.conditions, alike: &alike, ..Request::default() },
                )?;
                let declared = self.written_rule(tree, &built, written)?;
                self.declare_rule(written.name.as_ref(), declared, matches!(command, Command::Step(_)))?;
            }
            Command::Strategy { name, parameters, body } => self.declare_strategy(name, parameters, tree, *body)?,
            Command::Precedence(names) => self.declare_precedence(names)?,
            Command::Assume { name, formula } => {
                let built =
                    elaborate(self, tree, Request { formulas: &[*formula], is_logical: true, ..Request::default() })?;
                self.assume(name.as_ref(), built.formula(*formula))?;
            }
            _ => unreachable!("{command:?} is no declaration"),
        }
        Ok(())
    }

    /// Adds a pair of a `.trs` or `.ari` file as a rule. If it cannot be one it is assumed, and the reason is returned.
    pub(crate) fn pair(&mut self, tree: &Tree<'_>, left: Expr, right: Expr) -> Result<Option<Error>> {
        let built = elaborate(self, tree, Request { alike: &[(left, right)], ..Request::default() })?;
        let obstacle = match self.written_rule(tree, &built, &grammar::Rule::new(left, right, Vec::new())) {
            Ok(declared) => return self.declare_rule(None, declared, false).map(|()| None),
            Err(obstacle) => obstacle.with_hint("the pair is kept as an equation"),
        };
        self.assume(None, Formula::literal(built.term(left), built.term(right), true))?;
        self.assumptions.last_mut().into_iter().for_each(|assumption| assumption.is_improper_rule = true);
        Ok(Some(obstacle))
    }

    fn written_rule(
        &mut self,
        tree: &Tree<'_>,
        built: &Elaborated<'_, '_>,
        written: &grammar::Rule<'_>,
    ) -> Result<Declared> {
        let grammar::Rule { left, right, priority, .. } = *written;
        let formulas: Vec<_> = written.conditions.iter().map(|&condition| built.formula(condition)).collect();
        let place = |error: Error| error.at(&tree.node(left).head.span);
        let rule = self.rule(built.term(left), built.term(right), &formulas).map_err(place)?;
        let binding = |own: &grammar::Where| {
            let strategy = own.strategy.map(|root| self.strategy(tree, root, &[])).transpose()?.map(Arc::new);
            Ok(Where { pattern: built.term(own.pattern), strategy, term: built.term(own.term) })
        };
        let bindings: Vec<Where> = written.bindings.iter().map(binding).collect::<Result<_>>()?;
        let Some(variable) = self.unbound_variable(&rule, &bindings) else {
            return Ok(Declared { bindings, priority, ..Declared::new(rule) });
        };
        let culprit = tree.exprs().skip(left.0 + 1).find(|&expr| built.is(expr, variable)).unwrap_or(right);
        Err(self.unbound_error(variable).at(&tree.node(culprit).head.span))
    }
}
