//! Carries out one parsed statement.

use eqkit_grammar::{Command, Expr, Kind, Statement, Tree};
use eqkit_term::Term;

use crate::elaborate::{Request, elaborate};
use crate::error::Result;
use crate::state::State;
use crate::{Answer, Error, ErrorKind, Query, Session};

/// How far a query is carried out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Answer,
    /// Its terms are built, which gives new symbols their sorts, and no more.
    ReadOnly,
}

fn term_of(tree: &Tree<'_>, root: Expr) -> impl FnOnce(&mut State) -> Result<Term> {
    move |state| Ok(elaborate(state, tree, Request::default())?.term(root))
}

impl Session {
    pub(super) fn execute<'a>(&'a mut self, statement: &'a Statement<'_>, mode: Mode) -> Result<Option<Answer<'a>>> {
        let tree = &statement.tree;
        Ok(Some(match &statement.command {
            Command::Reduce(root) => return self.query(mode, Query::Reduce, tree, &[*root]),
            Command::Profile(Some(root)) => return self.query(mode, Query::Profile, tree, &[*root]),
            Command::Profile(None) => Answer::Profile(self.profile_last()?),
            Command::Equal(root) => return self.query(mode, Query::Equal, tree, &[*root]),
            Command::Match(roots) => return self.query(mode, Query::Match, tree, roots),
            Command::Unify(roots) => return self.query(mode, Query::Unify, tree, roots),
            Command::Prove(root) => return self.query(mode, Query::Prove, tree, &[*root]),
            Command::Check => Answer::Check(self.check()),
            Command::Complete => Answer::Complete(self.complete()),
            Command::Apply { strategy, term } => {
                let strategy = self.state.strategy(tree, *strategy, &[])?;
                let library = self.state.checked_library(Some(&strategy))?;
                return self.asking(mode, Query::Apply, term_of(tree, *term), |session, term| {
                    Answer::Apply(session.run_apply(&library, &strategy, term))
                });
            }
            Command::Search { start, pattern, conditions } => {
                let library = self.state.checked_library(None)?;
                let build = |state: &mut State| {
                    let request = Request { formulas: conditions, alike: &[(*start, *pattern)], ..Request::default() };
                    let built = elaborate(state, tree, request)?;
                    let formulas = Vec::from_iter(conditions.iter().map(|&condition| built.formula(condition)));
                    Ok((
                        built.term(*start),
                        built.term(*pattern),
                        state.search_conditions(built.term(*pattern), &formulas)?,
                    ))
                };
                return self.asking(mode, Query::Search, build, |session, (start, pattern, conditions)| {
                    Answer::Search(session.run_search(&library, start, pattern, &conditions))
                });
            }
            Command::Redexes(term) => {
                let library = self.state.checked_library(None)?;
                return self.asking(mode, Query::Redexes, term_of(tree, *term), |session, term| {
                    Answer::Redexes(session.run_redexes(&library, term))
                });
            }
            Command::Take(number) => {
                Answer::Redexes(self.run_take(number.text).map_err(|error| error.at(&number.span))?)
            }
            Command::Graph { term, has_steps, .. } => {
                let library = has_steps.then(|| self.state.checked_library(None)).transpose()?;
                return self.asking(mode, Query::Graph, term_of(tree, *term), |session, term| {
                    session.run_graph(term, library.as_ref())
                });
            }
            Command::Pairs => Answer::Pairs(self.pairs()),
            Command::Terminates => Answer::Terminates(self.terminates()),
            Command::Confluent => Answer::Confluent(self.confluent()),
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

    fn query(&mut self, mode: Mode, query: Query, tree: &Tree<'_>, roots: &[Expr]) -> Result<Option<Answer<'_>>> {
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
        let request = Request {
            formulas: if matches!(query, Query::Reduce | Query::Profile) { &[] } else { roots },
            is_logical: query == Query::Prove,
            ..Request::default()
        };
        self.asking(
            mode,
            query,
            |state| elaborate(state, tree, request),
            |session, built| {
                let pairs = |wanted: &str| -> Vec<(Term, Term)> {
                    let sides =
                        roots.iter().filter(|&&root| sign(root) == Some(wanted)).map(|&root| tree.operands(root));
                    sides.map(|sides| (built.term(sides[0]), built.term(sides[1]))).collect()
                };
                match query {
                    Query::Reduce => Answer::Reduce(session.run_reduce(built.term(roots[0]))),
                    Query::Profile => Answer::Profile(session.run_profile(built.term(roots[0]))),
                    Query::Equal => Answer::Equal(session.run_equal(pairs("=")[0].0, pairs("=")[0].1)),
                    Query::Match => Answer::Match(session.run_match(pairs("="))),
                    Query::Unify => Answer::Unify(session.run_unify(pairs("="), pairs("!="), &session.options.clone())),
                    _ => Answer::Prove(session.run_prove(built.formula(roots[0]))),
                }
            },
        )
    }

    /// Builds the terms of a query, and answers it. All that can fail is in `build`, which is then taken back.
    fn asking<'a, T>(
        &'a mut self,
        mode: Mode,
        query: Query,
        build: impl FnOnce(&mut State) -> Result<T>,
        answer: impl FnOnce(&'a mut Self, T) -> Answer<'a>,
    ) -> Result<Option<Answer<'a>>> {
        self.begin();
        match self.attempt(build) {
            outcome if mode == Mode::ReadOnly => outcome.map(|_| None),
            Ok(built) => Ok(Some(answer(self, built))),
            Err(error) => error.reason().map(|reason| Some(Answer::Stopped(query, reason))).ok_or(error),
        }
    }
}
