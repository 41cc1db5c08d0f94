//! Checks on a list of rules, by matching and unification modulo the theories.

mod cases;
mod conditions;
mod parts;

use eqkit_term::{Map, Set, Sort, Stop, Substitution, Symbol, Term};
use eqkit_theory::{Gap, Shape, Terms};

use self::conditions::Literals;
use crate::collapse::is_idempotent;
use crate::redex::Searcher;
use crate::{Convergent, Rule};

/// A recursion is followed this far, to see whether an earlier rule ends it.
const ROUNDS: usize = 8;

/// Of which instances of a term something is said.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Claim {
    /// All of them.
    Certain,
    /// Those in which nothing cancels or collapses, and each condition has an answer.
    Typical,
}

/// What is wrong. Rules are known by their positions.
#[derive(Clone, Debug)]
pub enum Finding {
    /// Both apply at the root of the term, and they have one priority.
    Overlap([usize; 2], Term),
    /// The first never fires, since the others are tried earlier. With none, its conditions cannot hold.
    Shadowed(usize, Vec<usize>),
    /// The first never fires, since the second rewrites this part of its left side.
    Preempted([usize; 2], Term),
    /// It rewrites the term to one that has an instance of it.
    Loop(usize, Term),
    /// No rule applies to the term, or with `true`, none unless a condition holds.
    Uncovered(Term, bool),
}

/// The values of a sort, as far as they are declared.
pub struct Constructors {
    /// By sort.
    pub symbols: Map<Sort, Vec<Symbol>>,
    /// The sorts that have no other values.
    pub closed: Set<Sort>,
}

/// The findings so far.
#[derive(Default)]
pub struct Report {
    /// In the order of the rules, and the uncovered cases last.
    pub findings: Vec<Finding>,
    /// Why there may be more.
    pub gap: Option<Gap>,
}

struct Linter<'a> {
    terms: &'a mut Terms,
    rules: &'a [(Rule, i32)],
    /// By rule, with the rule itself first.
    extensions: Vec<Vec<Rule>>,
    /// By symbol, the rules that can apply at it.
    by_root: Map<Symbol, Vec<usize>>,
    constructors: &'a Constructors,
    theory: Option<&'a Convergent>,
    searcher: Searcher,
}

/// Checks rules, each with its priority, that are in the order in which they are tried.
pub fn check(
    terms: &mut Terms,
    rules: &[(Rule, i32)],
    constructors: &Constructors,
    theory: Option<&Convergent>,
    report: &mut Report,
) -> Result<(), Stop> {
    let extensions = rules.iter().map(|rule| rule.0.with_extensions(terms)).collect::<Result<_, _>>()?;
    let (mut by_root, mut roots) = (Map::<Symbol, Vec<usize>>::default(), Vec::new());
    for (position, (rule, _)) in rules.iter().enumerate() {
        let root = rule.root(terms);
        roots.extend((!by_root.contains_key(&root)).then_some(root));
        by_root.entry(root).or_default().push(position);
    }
    let mut linter = Linter { terms, rules, extensions, by_root, constructors, theory, searcher: Searcher::default() };
    if rules.iter().any(|rule| rule.0.has_cancelling_root(linter.terms)) {
        report.gap = Some(Gap::Unsupported("rules on sums whose operands can cancel are not checked"));
    }
    for (position, (rule, _)) in rules.iter().enumerate() {
        if !rule.has_cancelling_root(linter.terms) {
            linter.rule(position, &mut report.findings)?;
        }
    }
    for root in roots {
        report.findings.extend(linter.uncovered(root)?);
    }
    report.gap = report.gap.or(linter.searcher.gap);
    Ok(())
}

/// If a match of this left side can be no step, two terms that are then equal in an instance of the rule.
fn sides_of_step(terms: &mut Terms, left: Term, instance: &Rule) -> Result<Option<(Term, Term)>, Stop> {
    if let (Some(root), true) = (terms.head(left), is_idempotent(terms, left)?) {
        // A rule that only adds operands does nothing to a sum that has them.
        return Ok(Some((terms.apply(root, &[instance.left, instance.right])?, instance.right)));
    }
    Ok((!terms.is_rigid(left)).then_some((instance.left, instance.right)))
}

impl Linter<'_> {
    /// The rules before `end` that have the root of a term.
    fn candidates(&self, term: Term, end: usize) -> Vec<usize> {
        let all = self.terms.head(term).and_then(|root| self.by_root.get(&root));
        all.into_iter()
            .flatten()
            .copied()
            .filter(|&rule| rule < end && !self.rules[rule].0.has_cancelling_root(self.terms))
            .collect()
    }

    fn rule(&mut self, position: usize, findings: &mut Vec<Finding>) -> Result<(), Stop> {
        if let Some(finding) = self.never_fires(position)? {
            findings.push(finding);
            return Ok(());
        }
        for earlier in self.candidates(self.rules[position].0.left, position) {
            if self.rules[earlier].1 == self.rules[position].1 {
                findings.extend(
                    self.overlap(earlier, position)?.map(|witness| Finding::Overlap([earlier, position], witness)),
                );
            }
        }
        findings.extend(self.self_loop(position)?.map(|witness| Finding::Loop(position, witness)));
        Ok(())
    }

    fn never_fires(&mut self, position: usize) -> Result<Option<Finding>, Stop> {
        let rule = &self.rules[position].0;
        let given = Literals::of(self.terms, &rule.conditions)?;
        if !given.is_satisfiable() {
            return Ok(Some(Finding::Shadowed(position, Vec::new())));
        }
        if let Some(earlier) = self.shadows(position)? {
            return Ok(Some(Finding::Shadowed(position, earlier)));
        }
        Ok(self
            .inner_redex(rule.left, position, Claim::Certain)?
            .map(|(other, part)| Finding::Preempted([position, other], part)))
    }

    /// A rule that always rewrites a proper subterm, and that subterm. At the root, only the rules before `end` count.
    fn inner_redex(&mut self, term: Term, end: usize, claim: Claim) -> Result<Option<(usize, Term)>, Stop> {
        let exposed = self.exposed(term);
        for part in self.parts(term, claim).into_iter().filter(|&part| part != term) {
            let rules = self.candidates(part, if exposed.contains(&part) { end } else { usize::MAX });
            if let cases::Cover::Always(rules) = self.cover(part, &rules, &Literals::default(), claim)? {
                return Ok(Some((rules[0], part)));
            }
        }
        Ok(None)
    }

    /// A term in which redexes of both rules are at the root, and share an operand.
    fn overlap(&mut self, first: usize, second: usize) -> Result<Option<Term>, Stop> {
        let is_sum = self.terms.shape(self.rules[first].0.root(self.terms)) != Shape::Fixed;
        for (own, other) in (0..self.extensions[first].len()).flat_map(|own| (0..4).map(move |other| (own, other))) {
            let (a, Some(b)) = (&self.extensions[first][own], self.extensions[second].get(other)) else { continue };
            // The left side without its context goes along as the right one, so that it is renamed alike.
            let mut marked = b.clone();
            marked.right = self.rules[second].0.left;
            let (b, core) = (marked.apart_from(self.terms, a.terms())?, self.rules[first].0.left);
            let context: Vec<Term> = a.terms().chain(b.terms()).collect();
            let found = self.searcher.find_unifier(self.terms, (a.left, b.left), &context, |terms, unifier| {
                let (a, b, core) =
                    (a.instance(terms, unifier)?, b.instance(terms, unifier)?, terms.substitute(core, unifier)?);
                let width = |term| if terms.head(term) == terms.head(a.left) { terms.operands(term).len() } else { 1 };
                let are_disjoint = is_sum && width(core) + width(b.right) <= width(a.left);
                let conditions = Literals::of(terms, &[a.conditions, b.conditions].concat())?;
                Ok((!are_disjoint && conditions.is_satisfiable()).then_some(a.left))
            })?;
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }

    /// A term that the rule rewrites to one with a redex of the same kind, under the same conditions.
    fn self_loop(&mut self, position: usize) -> Result<Option<Term>, Stop> {
        let rule = &self.rules[position].0;
        let is_step = |terms: &mut Terms, instance: &Rule| {
            Ok::<_, Stop>(sides_of_step(terms, rule.left, instance)?.is_none_or(|(before, after)| before != after))
        };
        let given = Literals::of(self.terms, &rule.conditions)?;
        let mut parts = self.parts(rule.right, Claim::Typical);
        parts.retain(|&part| !self.terms.is_variable(part));
        for part in parts {
            self.terms.tick(1 + rule.conditions.len())?;
            for extension in self.extensions[position].clone() {
                let repeats = |terms: &mut Terms, matcher: &Substitution| {
                    let instance = extension.instance(terms, matcher)?;
                    let own = Literals::of(terms, &instance.conditions)?;
                    let holds = given.entail(terms, &[own], Claim::Certain)?;
                    Ok((holds && is_step(terms, &instance)?).then(|| matcher.clone()))
                };
                if let Some(matcher) = self.searcher.find_matcher(self.terms, (extension.left, part), repeats)?
                    && !self.is_ended(position, part, &matcher, &given)?
                {
                    return Ok(Some(rule.left));
                }
            }
            let context = Vec::from_iter(rule.terms());
            let found = self.searcher.find_unifier(self.terms, (rule.left, part), &context, |terms, unifier| {
                let instance = rule.instance(terms, unifier)?;
                Ok((Literals::of(terms, &instance.conditions)?.is_true() && is_step(terms, &instance)?)
                    .then_some(instance.left))
            })?;
            if let Some(witness) = found
                && !self.is_ended(position, witness, &Substitution::default(), &Literals::default())?
            {
                return Ok(Some(witness));
            }
        }
        Ok(None)
    }

    /// Whether an earlier rule takes this call or one of those that follow, each an instance of the one before.
    fn is_ended(
        &mut self,
        position: usize,
        mut call: Term,
        next: &Substitution,
        given: &Literals,
    ) -> Result<bool, Stop> {
        for _ in 0..ROUNDS {
            let earlier = self.candidates(call, position);
            if let cases::Cover::Always(_) = self.cover(call, &earlier, given, Claim::Typical)? {
                return Ok(true);
            }
            let following = self.terms.substitute(call, next)?;
            if std::mem::replace(&mut call, following) == following || earlier.is_empty() {
                break;
            }
        }
        Ok(false)
    }
}
