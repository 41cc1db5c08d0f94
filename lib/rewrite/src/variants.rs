//! A theory that is given by convergent rules, and the steps of narrowing with them.

use std::collections::VecDeque;

use eqkit_combine::{Settings, subsumes};
use eqkit_term::{Obstacle, Set, Stop, Substitution, Symbol, Term};
use eqkit_theory::{Gap, Terms};

use crate::code::Program;
use crate::evaluator::Retained;
use crate::unknowns::Unknowns;
use crate::{Features, Rule, machine};

/// What is known of whether the rules of a theory terminate, from the best case to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Termination {
    /// There is a proof.
    Proved,
    /// There is neither a proof nor a loop.
    Assumed,
    /// There is a loop.
    Refuted,
}

impl Termination {
    /// The work for a normal form, after which it is taken not to exist. That is some seconds if the rules may
    /// terminate, and a fraction of one if they are known to loop.
    fn patience(self) -> Option<u64> {
        match self {
            Self::Proved => None,
            Self::Assumed => Some(50_000_000),
            Self::Refuted => Some(5_000_000),
        }
    }
}

/// Runs a job that need not end unless the rules terminate, with so much work if there is a bound.
fn within<T>(terms: &mut Terms, work: Option<u64>, job: impl FnOnce(&mut Terms) -> Result<T, Stop>) -> Result<T, Stop> {
    let Some(work) = work else { return job(terms) };
    terms.patiently(work, job)?.ok_or(Stop::Obstacle(Obstacle::EndlessTheory))
}

/// Unconditional rules whose critical pairs join modulo the built-in theories, and which should terminate.
#[derive(Clone)]
pub struct Convergent {
    rules: Vec<Rule>,
    /// The rules with their extensions.
    extended: Vec<Rule>,
    defined: Set<Symbol>,
    program: Program,
    termination: Termination,
}

impl Convergent {
    /// A term is given up on after this many variants.
    const MOST_VARIANTS: usize = 128;
    /// Or, without a limit on the query, after this much work. Modulo AC a few variants can have huge sets of unifiers.
    const PATIENCE: u64 = 20_000_000;

    /// Compiles the rules. The terms that this makes must stay as long as the result.
    pub fn new(terms: &mut Terms, rules: Vec<Rule>, termination: Termination) -> Result<Self, Stop> {
        let mut extended = Vec::new();
        for rule in &rules {
            extended.extend(rule.extensions(terms, true)?.into_iter().map(|extension| extension.rule));
        }
        let defined = rules.iter().map(|rule| rule.root(terms)).collect();
        Ok(Self {
            program: Program::compile(terms, &rules, Features::default())?,
            rules,
            extended,
            defined,
            termination,
        })
    }

    /// The rules as they were given.
    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }

    /// Whether the root of a term is the root of a rule.
    pub fn defines(&self, terms: &Terms, term: Term) -> bool {
        terms.head(term).is_some_and(|symbol| self.defined.contains(&symbol))
    }

    /// Whether one of the terms has a symbol that is the root of a rule.
    pub fn occurs_in(&self, terms: &Terms, roots: impl IntoIterator<Item = Term>) -> bool {
        !self.defined.is_empty() && terms.subterms(roots, |_| true).into_iter().any(|term| self.defines(terms, term))
    }

    /// The normal form.
    pub fn normalize(&self, terms: &mut Terms, term: Term) -> Result<Term, Stop> {
        let subterms = terms.subterms([term], |_| true);
        terms.tick(subterms.len() / 4)?;
        let size = subterms.len() as u64;
        if !subterms.into_iter().any(|part| self.defines(terms, part)) {
            return Ok(term);
        }
        /// The work for reading and rebuilding one subterm.
        const PER_SUBTERM: u64 = 16;
        let work = self.termination.patience().map(|work| work + PER_SUBTERM * size);
        within(terms, work, |terms| {
            machine::normalize(&self.program, &mut Retained::default(), terms, term, Settings::default()).result
        })
    }

    /// Runs a search for solutions. A long one can be right, so it is given up only if the rules are known to loop.
    pub fn search<T>(&self, terms: &mut Terms, job: impl FnOnce(&mut Terms) -> Result<T, Stop>) -> Result<T, Stop> {
        within(terms, self.termination.patience().filter(|_| self.termination == Termination::Refuted), job)
    }

    /// Each most general way to make a subterm of `roots` a redex: the subterm, the unifier, and the
    /// right side to which it applies.
    pub(crate) fn narrowings(
        &self,
        terms: &mut Terms,
        roots: &[Term],
        unknowns: Unknowns,
        first_fresh: u32,
        settings: Settings,
        gap: &mut Option<Gap>,
    ) -> Result<Vec<(Term, Substitution, Term)>, Stop> {
        let mut found = Vec::new();
        for subterm in terms.subterms(roots.iter().copied(), |_| true) {
            terms.tick(self.extended.len() / 16)?;
            for rule in &self.extended {
                if terms.head(rule.left) == terms.head(subterm) {
                    let variables = terms.variables([rule.left]);
                    let renaming = Unknowns(first_fresh).rename(terms, &variables);
                    let rule = rule.instance(terms, &renaming)?;
                    let unused = first_fresh + eqkit_term::index(variables.len());
                    let unifiers = unknowns.unifiers(terms, (subterm, rule.left), unused, settings, gap)?;
                    found.extend(unifiers.into_iter().map(|unifier| (subterm, unifier, rule.right)));
                }
            }
        }
        Ok(found)
    }

    /// Whether every instance of one of the values is reducible.
    pub(crate) fn is_blocked(&self, terms: &mut Terms, values: &[Term]) -> Result<bool, Stop> {
        // Below a theory that is not regular, a redex can still cancel.
        let can_cancel = |term| terms.theory_of(term).is_some_and(|theory| !terms.properties(theory).regular);
        let mut stable = Set::default();
        let reached = terms.subterms(values.iter().copied(), |term| !can_cancel(term));
        for &term in &reached {
            if terms.arguments(term).iter().all(|argument| stable.contains(argument)) {
                stable.insert(term);
            }
        }
        let parents = reached.iter().filter(|&term| !stable.contains(term)).flat_map(|&term| terms.arguments(term));
        let outermost: Vec<Term> = values.iter().chain(parents).copied().filter(|term| stable.contains(term)).collect();
        for term in outermost {
            if self.normalize(terms, term)? != term {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A term with two different normal forms, and those, if the critical pairs show one.
    pub fn divergence(&self, terms: &mut Terms) -> Result<Option<[Term; 3]>, Stop> {
        for rule in &self.extended {
            let variables = terms.variables([rule.left]);
            let renaming = Unknowns(1).rename(terms, &variables);
            let Rule { left, right, .. } = rule.instance(terms, &renaming)?;
            let unused = terms.first_unused([left]);
            for (redex, unifier, contractum) in
                self.narrowings(terms, &[left], Unknowns(1), unused, Settings::default(), &mut None)?
            {
                let rewritten = terms.replace(left, |_, term| (term == redex).then_some(contractum))?;
                let [peak, first, second] = [left, right, rewritten].map(|term| terms.substitute(term, &unifier));
                let (first, second) = (self.normalize(terms, first?)?, self.normalize(terms, second?)?);
                if first != second {
                    return Ok(Some([peak?, first, second]));
                }
            }
        }
        Ok(None)
    }

    /// The variants of a term, each a normal form followed by the values of the term's variables.
    /// `None` if they do not come to an end.
    pub fn variants(&self, terms: &mut Terms, term: Term) -> Result<Option<Vec<Vec<Term>>>, Stop> {
        Ok(terms.patiently(Self::PATIENCE, |terms| self.fold_variants(terms, term))?.flatten())
    }

    fn fold_variants(&self, terms: &mut Terms, term: Term) -> Result<Option<Vec<Vec<Term>>>, Stop> {
        let variables = terms.variables([term]);
        let renaming = Unknowns(1).rename(terms, &variables);
        let start = [terms.substitute(term, &renaming)?].into_iter().chain(renaming.entries().iter().map(|e| e.1));
        let (mut open, mut found) = (VecDeque::from([Vec::from_iter(start)]), Vec::<Vec<Term>>::new());
        let mut gap = None;
        'open: while let Some(mut variant) = open.pop_front() {
            variant[0] = self.normalize(terms, variant[0])?;
            for known in &found {
                if subsumes(terms, known, &variant)? {
                    continue 'open;
                }
            }
            let unused = terms.first_unused(variant.iter().copied());
            for (_, unifier, _) in
                self.narrowings(terms, &variant[..1], Unknowns(1), unused, Settings::default(), &mut gap)?
            {
                let next: Vec<Term> =
                    variant.iter().map(|&term| terms.substitute(term, &unifier)).collect::<Result<_, _>>()?;
                if !self.is_blocked(terms, &next[1..])? {
                    open.push_back(next);
                }
            }
            found.push(variant);
            if found.len() > Self::MOST_VARIANTS || gap.is_some() {
                return Ok(None);
            }
        }
        Ok(Some(found))
    }

    /// Rules that rewrite normal forms as `rule` rewrites modulo this theory: one for each variant of its
    /// left side. `None` if those are too many, or if a rule would have to guess the value of a variable.
    pub fn specialize(&self, terms: &mut Terms, rule: &Rule) -> Result<Option<Vec<Rule>>, Stop> {
        if !self.occurs_in(terms, [rule.left]) {
            return Ok(Some(vec![rule.clone()]));
        }
        let (Some(variants), mut rules) = (self.variants(terms, rule.left)?, Vec::new()) else { return Ok(None) };
        // A variant that is a variable would make every term a redex.
        for variant in variants.into_iter().filter(|variant| terms.head(variant[0]).is_some()).collect::<Vec<_>>() {
            let values = terms.variables([rule.left]).into_iter().zip(variant[1..].iter().copied()).collect();
            let mut normal = Rule { left: variant[0], ..rule.instance(terms, &values)? };
            let sides = normal.conditions.iter_mut().flat_map(|condition| [&mut condition.left, &mut condition.right]);
            for side in sides.chain([&mut normal.right]) {
                *side = self.normalize(terms, *side)?;
            }
            if terms.variables(normal.terms()).len() > terms.variables([normal.left]).len() {
                return Ok(None);
            }
            rules.push(normal);
        }
        Ok(Some(rules))
    }
}
