//! From a formula with quantifiers anywhere to one whose variables are all universal, as an assumption's are.
//!
//! A reader builds `Builtin::ForAll` terms, in which each variable has one binder. Here a binder that is only denied
//! gets Skolem functions, and one that is only asserted leaves its variables free. Any other is replaced by a new
//! predicate, whose definition has the binder once asserted and once denied, so the result grows only linearly.

use eqkit_term::{Builtin, Map, Sort, Substitution, Term, View};

use crate::error::Result;
use crate::state::State;

/// The ways in which a subterm bears on the whole formula.
#[derive(Clone, Copy, Default)]
struct Occurrence {
    is_asserted: bool,
    is_denied: bool,
    /// Whether it stands in a disjunction, so that the formula can hold without it.
    is_optional: bool,
}

impl Occurrence {
    const ROOT: Self = Self { is_asserted: true, is_denied: false, is_optional: false };
    const MIXED: Self = Self { is_asserted: true, is_denied: true, is_optional: true };

    fn of_argument(self, builtin: Option<Builtin>, place: usize) -> Self {
        match builtin {
            Some(Builtin::Not) => Self { is_asserted: self.is_denied, is_denied: self.is_asserted, ..self },
            Some(Builtin::And) => Self { is_optional: self.is_optional || self.is_denied, ..self },
            Some(Builtin::Or) => Self { is_optional: self.is_optional || self.is_asserted, ..self },
            Some(Builtin::If) if place > 0 => Self { is_optional: true, ..self },
            Some(Builtin::ForAll) => self,
            _ => Self::MIXED,
        }
    }

    fn join(&mut self, other: Self) {
        self.is_asserted |= other.is_asserted;
        self.is_denied |= other.is_denied;
        self.is_optional |= other.is_optional;
    }
}

/// What becomes of a binder that is replaced by a predicate.
struct Naming {
    /// The predicate on the universal variables that the binder depends on.
    atom: Term,
    /// Values at which its body fails if the atom does. There are none if it is never denied.
    witnesses: Option<Substitution>,
}

/// What becomes of all binders. One that has no entry is replaced by its body.
#[derive(Default)]
struct Plan {
    skolem_terms: Substitution,
    namings: Map<Term, Naming>,
}

impl State {
    /// A variable that no other binder has.
    pub(super) fn bound_variable(&mut self, name: &str, sort: Sort) -> Term {
        self.variable(&format!("_{name}.{}", self.terms.signature.variable_count()), sort)
    }

    /// The name of a bound variable without its underscore. The parameter of a definition has none.
    fn bound_name(&self, variable: Term) -> Option<String> {
        let View::Variable(name) = self.terms.view(variable) else { return None };
        Some(self.terms.signature.variable(name).text()[1..].to_owned())
    }

    /// New variables for the binders of a definition, which each of its expansions needs.
    pub(super) fn renamed_binders(&mut self, body: Term) -> Substitution {
        let mut renaming = Substitution::default();
        for variable in self.terms.variables([body]) {
            if let Some(name) = self.bound_name(variable) {
                let (stem, _) = name.rsplit_once('.').expect("a bound variable has a number");
                renaming.bind(variable, self.bound_variable(stem, self.terms.sort(variable)));
            }
        }
        renaming
    }

    pub(super) fn for_all(&mut self, variables: &[Term], body: Term) -> Result<Term> {
        if variables.is_empty() {
            return Ok(body);
        }
        self.apply_builtin(Builtin::ForAll, &[variables, &[body]].concat())
    }

    fn open_subterms(&self, root: Term) -> Vec<Term> {
        self.terms.subterms([root], |term| !self.terms.is_ground(term))
    }

    /// The variables of a term, if it is a binder.
    fn variables_bound_by(&self, term: Term) -> Option<&[Term]> {
        let (_body, variables) = self.terms.arguments(term).split_last()?;
        (self.terms.builtin(term) == Some(Builtin::ForAll)).then_some(variables)
    }

    pub(super) fn has_quantifier(&self, root: Term) -> bool {
        self.open_subterms(root).into_iter().any(|term| self.variables_bound_by(term).is_some())
    }

    /// Whether a term has a binder for each of its variables.
    pub(super) fn is_closed(&self, root: Term) -> bool {
        let subterms = self.open_subterms(root);
        let bound: usize = subterms.iter().filter_map(|&term| self.variables_bound_by(term)).map(<[Term]>::len).sum();
        bound == subterms.iter().filter(|&&term| self.terms.is_variable(term)).count()
    }

    /// The free variables of each of these terms, which come after their arguments.
    fn free_variables(&mut self, subterms: &[Term]) -> Result<Map<Term, Vec<Term>>> {
        let mut all = Map::<Term, Vec<Term>>::default();
        let mut bytes = 0;
        for &term in subterms {
            let arguments = self.terms.arguments(term).iter();
            let mut free = Vec::from_iter(arguments.filter_map(|argument| all.get(argument)).flatten().copied());
            free.extend(self.terms.is_variable(term).then_some(term));
            free.sort();
            free.dedup();
            if let Some(bound) = self.variables_bound_by(term) {
                free.retain(|variable| !bound.contains(variable));
            }
            bytes += size_of_val(&free[..]);
            self.terms.budget.admit(bytes)?;
            self.terms.tick(1 + free.len() / 8)?;
            all.insert(term, free);
        }
        Ok(all)
    }

    fn skolem_terms(&mut self, variables: &[Term], universals: &mut Vec<Term>) -> Result<Substitution> {
        let mut witnesses = Substitution::default();
        for &variable in variables {
            let name = self.bound_name(variable).expect("a binder has named variables");
            witnesses.bind(variable, self.quantified(&name, self.terms.sort(variable), false, universals)?);
        }
        Ok(witnesses)
    }

    /// Settles the binders from the outside in, since a Skolem function depends on those around it.
    fn plan(&mut self, subterms: &[Term]) -> Result<Plan> {
        let free = self.free_variables(subterms)?;
        let mut occurrences = Map::from_iter(subterms.last().map(|&root| (root, Occurrence::ROOT)));
        let mut plan = Plan::default();
        for &term in subterms.iter().rev() {
            let occurrence = occurrences[&term];
            for (place, &argument) in self.terms.arguments(term).iter().enumerate() {
                occurrences.entry(argument).or_default().join(occurrence.of_argument(self.terms.builtin(term), place));
            }
            let Some(variables) = self.variables_bound_by(term).map(<[Term]>::to_vec) else { continue };
            let meanings = free[&term].iter().map(|&outer| plan.skolem_terms.get(outer).unwrap_or(outer));
            let mut universals = self.terms.variables(meanings);
            let witnesses = occurrence.is_denied.then(|| self.skolem_terms(&variables, &mut universals)).transpose()?;
            match witnesses {
                Some(witnesses) if !occurrence.is_asserted => {
                    witnesses.entries().iter().for_each(|&(variable, value)| plan.skolem_terms.bind(variable, value));
                }
                // An optional binder in a formula that is ground otherwise is better off as an axiom of its own:
                // instances then do not copy the rest, and need no values for the variables of other binders.
                None if !(occurrence.is_optional && universals.is_empty()) => {}
                witnesses => {
                    let name = format!("all.{}", self.bound_name(variables[0]).unwrap_or_default());
                    let atom = self.quantified(&name, self.terms.sort(term), false, &mut universals)?;
                    plan.namings.insert(term, Naming { atom, witnesses });
                }
            }
        }
        Ok(plan)
    }

    fn implication(&mut self, premise: Term, conclusion: Term) -> Result<Term> {
        let denial = self.apply_builtin(Builtin::Not, &[premise])?;
        self.apply_builtin(Builtin::Or, &[denial, conclusion])
    }

    /// A formula without binders that has a model, for all values of its variables, exactly if this closed one has.
    pub(super) fn without_quantifiers(&mut self, root: Term) -> Result<Term> {
        if self.terms.is_ground(root) {
            return Ok(root);
        }
        let subterms = self.open_subterms(root);
        let plan = self.plan(&subterms)?;
        let mut copies = Map::<Term, Term>::default();
        let mut definitions = Vec::new();
        for term in subterms {
            let copied = |argument: &Term| copies.get(argument).copied().unwrap_or(*argument);
            let arguments = Vec::from_iter(self.terms.arguments(term).iter().map(copied));
            let copy = match (self.terms.builtin(term), &arguments[..], plan.namings.get(&term)) {
                (_, &[.., body], Some(Naming { atom, witnesses })) => {
                    definitions.push(self.implication(*atom, body)?);
                    if let Some(witnesses) = witnesses {
                        let hardest_case = self.terms.substitute(body, witnesses)?;
                        definitions.push(self.implication(hardest_case, *atom)?);
                    }
                    *atom
                }
                (Some(Builtin::ForAll), &[.., body], _) => body,
                (_, [], _) => plan.skolem_terms.get(term).unwrap_or(term),
                _ => self.terms.rebuild(term, &arguments)?,
            };
            copies.insert(term, copy);
        }
        self.conjunction(&[&[copies[&root]], &definitions[..]].concat())
    }
}
