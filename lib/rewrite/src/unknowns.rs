//! Fresh variables that are told from all others by their numbers.

use eqkit_combine::{Problem, Settings, Solutions, Unification};
use eqkit_term::{Stop, Substitution, Term, View};
use eqkit_theory::{Gap, Terms};

/// The unknowns of a narrowing search are the fresh variables from this number on.
#[derive(Clone, Copy)]
pub(crate) struct Unknowns(pub u32);

impl Unknowns {
    pub fn contains(self, terms: &Terms, term: Term) -> bool {
        matches!(terms.view(term), View::Fresh(number) if number >= self.0)
    }

    pub fn of(self, terms: &Terms, roots: impl IntoIterator<Item = Term>) -> Vec<Term> {
        terms.variables(roots).into_iter().filter(|&variable| self.contains(terms, variable)).collect()
    }

    /// Gives the variables the first numbers, in order.
    pub fn rename(self, terms: &mut Terms, variables: &[Term]) -> Substitution {
        let rename = |(number, &variable): (u32, &Term)| {
            let sort = terms.sort(variable);
            (variable, terms.bank.fresh(number, sort))
        };
        (self.0..).zip(variables).map(rename).collect()
    }

    /// The unifiers of two terms in the built-in theories, with new variables from `first_fresh` on.
    pub fn unifiers(
        self,
        terms: &mut Terms,
        equation: (Term, Term),
        first_fresh: u32,
        settings: Settings,
        gap: &mut Option<Gap>,
    ) -> Result<Vec<Substitution>, Stop> {
        let unknowns = self.of(terms, [equation.0, equation.1]);
        let problem = Problem {
            equations: vec![equation],
            unknowns: unknowns.clone(),
            first_fresh,
            keeps_names: true,
            ..Problem::default()
        };
        let mut search = Unification::new(terms, problem, Settings { recycles: false, is_endless: false, ..settings })?;
        let mut found = Vec::new();
        while let Some(values) = search.next(terms)? {
            found.push(unknowns.iter().copied().zip(values.iter().copied()).collect());
        }
        *gap = gap.or(search.gap());
        Ok(found)
    }
}
