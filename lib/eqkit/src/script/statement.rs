//! Carries out one parsed statement.

use eqkit_grammar::{Command, Expr, Kind, Statement, Tree};
use eqkit_rewrite::Rule;
use eqkit_term::Term;

use crate::elaborate::{Elaborated, Request, elaborate};
use crate::error::Result;
use crate::state::{NamedRule, State};
use crate::{Answer, Error, ErrorKind, Laws, Numbers, Query, Session};

impl Session {
    pub(super) fn execute<'a>(&'a mut self, statement: &'a Statement<'_>) -> Result<Option<Answer<'a>>> {
        let tree = &statement.tree;
        Ok(Some(match &statement.command {
            Command::Reduce(root) => return self.query(Query::Reduce, tree, &[*root]),
            Command::Profile(Some(root)) => return self.query(Query::Profile, tree, &[*root]),
            Command::Profile(None) => Answer::Profile(self.profile_last()?),
            Command::Equal(root) => return self.query(Query::Equal, tree, &[*root]),
            Command::Match(roots) => return self.query(Query::Match, tree, roots),
            Command::Unify(roots) => return self.query(Query::Unify, tree, roots),
            Command::Prove(root) => return self.query(Query::Prove, tree, &[*root]),
            Command::Check => Answer::Check(self.check()),
            Command::Complete => Answer::Complete(self.complete()),
            Command::Analyze => Answer::Analyze(self.analyze()?),
            Command::Lint => Answer::Lint(self.lint()),
            Command::Why => Answer::Why(self.why()?),
            Command::Show(topic) => Answer::Show(self.run_show(topic.as_ref())?),
            Command::Help(topic) => Answer::Help(topic.as_ref().map(|topic| topic.text)),
            command => return self.change(command, tree).map(|()| None),
        }))
    }

    fn change(&mut self, command: &Command<'_>, tree: &Tree<'_>) -> Result<()> {
        match command {
            Command::Push => self.push(),
            Command::Pop => self.pop()?,
            Command::Reset => self.reset(),
            Command::Set { option, value } => {
                let place = |error: Error| {
                    if error.kind() == ErrorKind::Declaration { error.at(&option.span) } else { error.at(&value.span) }
                };
                self.options.set(option.text, value.text).map_err(place)?;
            }
            _ => self.declare(|state| state.declaration(command, tree))?,
        }
        Ok(())
    }

    fn query(&mut self, query: Query, tree: &Tree<'_>, roots: &[Expr]) -> Result<Option<Answer<'_>>> {
        let sign =
            |root: Expr| Some(tree.node(root)).filter(|node| node.kind == Kind::Relation).map(|node| node.head.text);
        let is_expected = |&&root: &&Expr| {
            matches!(
                (query, sign(root)),
                (Query::Reduce | Query::Profile | Query::Prove, _) | (_, Some("=")) | (Query::Unify, Some("!="))
            )
        };
        if let Some(&root) = roots.iter().find(|root| !is_expected(root)) {
            return Err(Error::new(ErrorKind::Syntax, "expected an equation `s = t`").at(&tree.node(root).head.span));
        }
        self.begin();
        let request = Request {
            formulas: if matches!(query, Query::Reduce | Query::Profile) { &[] } else { roots },
            is_logical: query == Query::Prove,
            ..Request::default()
        };
        let built = match self.attempt(|state| elaborate(state, tree, request)) {
            Ok(built) => built,
            Err(error) => return error.reason().map(|reason| Some(Answer::Stopped(query, reason))).ok_or(error),
        };
        let pairs = |wanted: &str| -> Vec<(Term, Term)> {
            let sides = roots.iter().filter(|&&root| sign(root) == Some(wanted)).map(|&root| tree.operands(root));
            sides.map(|sides| (built.term(sides[0]), built.term(sides[1]))).collect()
        };
        Ok(Some(match query {
            Query::Reduce => Answer::Reduce(self.run_reduce(built.term(roots[0]))),
            Query::Profile => Answer::Profile(self.run_profile(built.term(roots[0]))),
            Query::Equal => Answer::Equal(self.run_equal(pairs("=")[0].0, pairs("=")[0].1)),
            Query::Match => Answer::Match(self.run_match(pairs("="))),
            Query::Unify => Answer::Unify(self.run_unify(pairs("="), pairs("!="), &self.options.clone())),
            Query::Prove => Answer::Prove(self.run_prove(built.formula(roots[0]))),
        }))
    }
}

impl State {
    fn declaration(&mut self, command: &Command<'_>, tree: &Tree<'_>) -> Result<()> {
        match command {
            Command::Sort(names) => names.iter().for_each(|name| self.declare_sort(name)),
            Command::Op { names, arguments, result } => {
                let arguments: Vec<_> = arguments.iter().map(|sort| self.sort(sort)).collect::<Result<_>>()?;
                let result = self.sort(result)?;
                names.iter().try_for_each(|name| self.declare_symbol(name, arguments.clone(), result).map(drop))?;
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
                let rules =
                    rules.iter().map(|&sides| self.written_rule(tree, &built, sides, &[])).collect::<Result<_>>()?;
                self.declare_convergent(name, rules)?;
            }
            Command::Rule(eqkit_grammar::Rule { name, left, right, conditions, priority, .. }) => {
                let built = elaborate(
                    self,
                    tree,
                    Request { formulas: conditions, alike: &[(*left, *right)], ..Request::default() },
                )?;
                let rule = self.written_rule(tree, &built, (*left, *right), conditions)?;
                self.rules.push(NamedRule {
                    name: name.as_ref().map(|name| name.text.to_owned()),
                    rule,
                    priority: *priority,
                });
            }
            Command::Assume { name, formula } => {
                let built =
                    elaborate(self, tree, Request { formulas: &[*formula], is_logical: true, ..Request::default() })?;
                self.assume(name.as_ref(), built.formula(*formula))?;
            }
            _ => unreachable!("{command:?} is no declaration"),
        }
        Ok(())
    }

    fn written_rule(
        &mut self,
        tree: &Tree<'_>,
        built: &Elaborated<'_, '_>,
        (left, right): (Expr, Expr),
        conditions: &[Expr],
    ) -> Result<Rule> {
        let formulas: Vec<_> = conditions.iter().map(|&condition| built.formula(condition)).collect();
        let place = |error: Error| error.at(&tree.node(left).head.span);
        let rule = self.rule(built.term(left), built.term(right), &formulas).map_err(place)?;
        let Some(variable) = self.unbound_variable(&rule) else { return Ok(rule) };
        let culprit = tree.exprs().skip(left.0 + 1).find(|&expr| built.is(expr, variable)).unwrap_or(right);
        Err(self.unbound_error(variable).at(&tree.node(culprit).head.span))
    }
}
