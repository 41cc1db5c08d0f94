//! Queries from a program. An error means that a term is stale or of the wrong sort.

use eqkit_rewrite::strategy::Strategy;

use crate::{
    Analysis, Completion, Decision, Equality, Error, Explanation, Formula, Judgement, Lint, Options, Pairs, Profile,
    Reason, Redexes, Reduction, Results, Satisfiability, Session, Solutions, Term, TermRef, Validity,
};

impl Session {
    /// The normal form under the rules and the theories.
    pub fn reduce(&mut self, term: Term) -> Result<Reduction<'_>, Error> {
        let term = self.state.resolve(term)?;
        self.begin();
        Ok(self.run_reduce(term))
    }

    /// Like [`reduce`](Self::reduce), and counts how often each rule is tried and fires.
    pub fn profile(&mut self, term: Term) -> Result<Profile<'_>, Error> {
        let term = self.state.resolve(term)?;
        self.begin();
        Ok(self.run_profile(term))
    }

    /// Whether two terms are equal modulo the theories. Variables count as constants.
    pub fn equal(&mut self, left: Term, right: Term) -> Result<Equality, Error> {
        let (left, right) = self.state.resolve_pairs(&[(left, right)])?[0];
        self.begin();
        Ok(self.run_equal(left, right))
    }

    /// The matchers of pairs of a pattern and a subject. A variable is a constant where it is in a subject.
    pub fn matchers(&mut self, pairs: &[(Term, Term)]) -> Result<Solutions<'_>, Error> {
        let pairs = self.state.resolve_pairs(pairs)?;
        self.begin();
        Ok(self.run_match(pairs))
    }

    /// The unifiers of `equations` that do not make any pair of `disequations` equal.
    pub fn unifiers(
        &mut self,
        equations: &[(Term, Term)],
        disequations: &[(Term, Term)],
    ) -> Result<Solutions<'_>, Error> {
        let (equations, disequations) = (self.state.resolve_pairs(equations)?, self.state.resolve_pairs(disequations)?);
        self.begin();
        Ok(self.run_unify(equations, disequations, &self.options.clone()))
    }

    /// Whether the equations have a unifier, or why that is unknown. It stops at the first.
    pub fn is_unifiable(&mut self, equations: &[(Term, Term)]) -> Result<Result<bool, Reason>, Error> {
        let equations = self.state.resolve_pairs(equations)?;
        self.begin();
        let options = Options { minimal: false, limit: None, ..self.options.clone() };
        let mut unifiers = self.run_unify(equations, Vec::new(), &options);
        Ok(if unifiers.next_solution().is_some() { Ok(true) } else { unifiers.reason().map_or(Ok(false), Err) })
    }

    /// Whether the assumptions have a model.
    pub fn check(&mut self) -> Decision<Satisfiability> {
        self.begin();
        self.run_check()
    }

    /// Whether the assumptions entail the goal, for all values of its variables.
    pub fn prove(&mut self, goal: &Formula) -> Result<Decision<Validity>, Error> {
        let goal = goal.resolve(&self.state)?;
        self.begin();
        Ok(self.run_prove(goal))
    }

    /// The results of the strategy, the rules or the steps that have this name.
    pub fn results(&mut self, strategy: &str, term: Term) -> Result<Results<'_>, Error> {
        let (term, mut call) = (self.state.resolve(term)?, Strategy::default());
        call.call(strategy, Vec::new());
        let library = self.state.checked_library(Some(&call))?;
        self.begin();
        Ok(self.run_apply(&library, &call, term))
    }

    /// The terms that steps reach from `start` and that match `pattern`, nearest first.
    pub fn search(&mut self, start: Term, pattern: Term) -> Result<Results<'_>, Error> {
        let (start, pattern) = self.state.resolve_pairs(&[(start, pattern)])?[0];
        let library = self.state.checked_library(None)?;
        self.begin();
        Ok(self.run_search(&library, start, pattern, &[]))
    }

    /// The ways to rewrite a term once, by rules and by steps.
    pub fn redexes(&mut self, term: Term) -> Result<Redexes<'_>, Error> {
        let (term, library) = (self.state.resolve(term)?, self.state.checked_library(None)?);
        self.begin();
        Ok(self.run_redexes(&library, term))
    }

    /// The critical pairs of the rules.
    pub fn pairs(&mut self) -> Pairs<'_> {
        self.begin();
        self.run_pairs()
    }

    /// Whether the rules allow no infinite sequence of steps.
    pub fn terminates(&mut self) -> Judgement {
        self.begin();
        self.run_terminates()
    }

    /// Whether every two reducts of a term under the rules have a common one.
    pub fn confluent(&mut self) -> Judgement {
        self.begin();
        self.run_confluent()
    }

    /// Explains the verdict, the completion or the search just before.
    pub fn why(&mut self) -> Result<Explanation<'_>, Error> {
        self.start();
        self.run_why()
    }

    /// Completes the assumed equations and the rules. [`reduce`](Self::reduce) then uses the result.
    pub fn complete(&mut self) -> Completion<'_> {
        self.begin();
        self.run_complete()
    }

    /// Checks the rules for overlaps, for rules that never fire or that loop, and for cases that none covers.
    pub fn lint(&mut self) -> Lint<'_> {
        self.begin();
        self.run_lint()
    }

    /// The properties of the theories, and which problems are decidable in their union.
    pub fn analyze(&mut self) -> Result<Analysis, Error> {
        self.begin();
        Ok(self.state.analyze(self.options.method))
    }

    /// One term for all that the assumed ground equations make equal to `term` without a case split.
    pub fn canonical_form(&mut self, term: Term) -> Result<TermRef<'_>, Error> {
        let term = self.state.resolve(term)?;
        self.begin();
        let form = self.with_solver(|decider, state| {
            let term = state.normalize(term)?;
            decider.solver.canonical_form(&mut state.terms, term)
        })?;
        Ok(self.state.view(form))
    }

    /// Asks [`new_equalities`](Self::new_equalities) to report on a term, until its scope ends.
    pub fn watch(&mut self, term: Term) -> Result<(), Error> {
        self.declare(|state| {
            let term = state.resolve(term)?;
            let term = state.normalize(term)?;
            state.watched.push(term);
            Ok(())
        })
    }

    /// Equalities between watched terms that follow without a case split. With those of earlier calls
    /// they imply all such equalities. After a query that was stopped, some may come again.
    pub fn new_equalities(&mut self) -> Result<Vec<(Term, Term)>, Error> {
        self.begin();
        let found = self.with_solver(|decider, state| {
            decider.solver.saturate(&mut state.terms)?;
            let all = decider.solver.equalities();
            Ok(all[std::mem::replace(&mut decider.reported, all.len())..].to_vec())
        })?;
        Ok(found.into_iter().map(|(left, right)| (self.state.keep(left), self.state.keep(right))).collect())
    }
}
