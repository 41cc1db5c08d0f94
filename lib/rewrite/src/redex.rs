//! Matching and unification as the analyses of rules need them.

use eqkit_combine::{Matcher, Problem, Settings, Solutions, Unification};
use eqkit_term::{Stop, Substitution, Term};
use eqkit_theory::{Gap, Terms};

use crate::Rule;
use crate::unknowns::Unknowns;

/// Remembers whether some search was incomplete.
#[derive(Clone, Default)]
pub struct Searcher {
    /// Why one was.
    pub gap: Option<Gap>,
}

impl Searcher {
    /// The first value that `visit` has for a matcher.
    pub fn find_matcher<T>(
        &mut self,
        terms: &mut Terms,
        (pattern, subject): (Term, Term),
        mut visit: impl FnMut(&mut Terms, &Substitution) -> Result<Option<T>, Stop>,
    ) -> Result<Option<T>, Stop> {
        if terms.sort(pattern) != terms.sort(subject)
            || (terms.is_rigid(pattern) && terms.head(pattern) != terms.head(subject))
        {
            return Ok(None);
        }
        let mut matcher = Matcher::new([(pattern, subject)], Settings::default());
        while matcher.advance(terms)? {
            if let Some(found) = visit(terms, matcher.bindings())? {
                return Ok(Some(found));
            }
        }
        self.gap = self.gap.or(matcher.gap());
        Ok(None)
    }

    /// The first value that `visit` has for a unifier. Its new variables are not in `context`.
    pub fn find_unifier<T>(
        &mut self,
        terms: &mut Terms,
        (left, right): (Term, Term),
        context: &[Term],
        mut visit: impl FnMut(&mut Terms, &Substitution) -> Result<Option<T>, Stop>,
    ) -> Result<Option<T>, Stop> {
        let clashes = terms.is_rigid(left) && terms.is_rigid(right) && terms.head(left) != terms.head(right);
        if clashes || terms.sort(left) != terms.sort(right) {
            return Ok(None);
        }
        let (unknowns, first_fresh) =
            (terms.variables([left, right]), terms.first_unused(context.iter().copied().chain([left, right])));
        let problem = Problem {
            equations: vec![(left, right)],
            unknowns: unknowns.clone(),
            first_fresh,
            keeps_names: true,
            ..Problem::default()
        };
        let mut search = Unification::new(terms, problem, Settings::default())?;
        while let Some(values) = search.next(terms)? {
            let unifier = unknowns.iter().copied().zip(values.iter().copied()).collect();
            if let Some(found) = visit(terms, &unifier)? {
                return Ok(Some(found));
            }
        }
        self.gap = self.gap.or(search.gap());
        Ok(None)
    }
}

impl Rule {
    /// The rule with variables that none of `others` has.
    pub(crate) fn apart_from(&self, terms: &mut Terms, others: impl IntoIterator<Item = Term>) -> Result<Self, Stop> {
        let (first, variables) = (terms.first_unused(others), terms.variables(self.terms()));
        let renaming = Unknowns(first).rename(terms, &variables);
        self.instance(terms, &renaming)
    }

    /// The rule and its extensions, which together give every reduct at the root.
    pub(crate) fn with_extensions(&self, terms: &mut Terms) -> Result<Vec<Self>, Stop> {
        let extensions = self.extensions(terms, true)?.into_iter().filter(|extension| extension.rest.is_none());
        Ok(extensions.map(|extension| extension.rule).collect())
    }
}
