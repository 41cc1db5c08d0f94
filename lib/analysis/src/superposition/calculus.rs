//! The inferences: superposition, equality resolution and equality factoring, between a new clause and the active ones.

use std::rc::Rc;

use eqkit_rewrite::Positions;
use eqkit_term::{Map, Stop, Substitution, Symbol, Term};
use eqkit_theory::Terms;
use smallvec::{SmallVec, smallvec};

use super::clause::{self, Clause, Literal};
use crate::Equation;
use crate::equation::APART;
use crate::multiset::cancel;
use crate::order::Order;
use crate::unify::each_unifier;

pub(super) struct Conclusion {
    pub clause: Clause,
    pub rule: &'static str,
    pub parents: SmallVec<[usize; 4]>,
}

/// An active clause.
struct Premise {
    id: usize,
    own: Clause,
    apart: Clause,
    has_selection: bool,
}

/// A side of a literal that can be the greatest of an instance.
#[derive(Clone)]
struct Side {
    premise: Rc<Premise>,
    literal: usize,
    way: usize,
    positions: Rc<Positions>,
}

pub(super) struct Calculus {
    pub order: Order,
    selects: bool,
    /// In a schema, each constant that stands for any other, with one that is below them all.
    pub tokens: Map<Term, Term>,
    /// The sides of positive literals by their roots, and the subterms of all sides by theirs.
    sources: Map<Option<Symbol>, Vec<Side>>,
    targets: Map<Symbol, Vec<(Side, usize, Term)>>,
    /// By clause.
    is_active: Vec<bool>,
}

impl Calculus {
    pub fn new(order: Order, selects: bool) -> Self {
        Self {
            order,
            selects,
            tokens: Map::default(),
            sources: Map::default(),
            targets: Map::default(),
            is_active: Vec::new(),
        }
    }

    /// The least instance of a schema.
    pub fn lowered(&self, terms: &mut Terms, term: Term) -> Result<Term, Stop> {
        if self.tokens.is_empty() { Ok(term) } else { terms.replace(term, |_, own| self.tokens.get(&own).copied()) }
    }

    fn at_least(&mut self, terms: &mut Terms, s: Term, t: Term) -> Result<bool, Stop> {
        let s = self.lowered(terms, s)?;
        Ok(s == t || self.order.greater(terms, s, t)?)
    }

    /// A negative literal has each side twice.
    fn is_above(&mut self, terms: &mut Terms, first: Literal, second: Literal) -> Result<bool, Stop> {
        let bag = |own: Literal| {
            SmallVec::<[Term; 4]>::from_slice(
                &[own.equation.sides(); 2].as_flattened()[..if own.holds { 2 } else { 4 }],
            )
        };
        let (mut high, mut low) = (bag(first), bag(second));
        high.iter_mut().try_for_each(|own| self.lowered(terms, *own).map(|lowered| *own = lowered))?;
        cancel(&mut high, &mut low);
        'low: for &t in &low {
            for &s in &high {
                if self.order.greater(terms, s, t)? {
                    continue 'low;
                }
            }
            return Ok(false);
        }
        Ok(!high.is_empty())
    }

    fn is_maximal(&mut self, terms: &mut Terms, clause: &[Literal], place: usize) -> Result<bool, Stop> {
        for other in (0..clause.len()).filter(|&other| other != place) {
            if self.is_above(terms, clause[other], clause[place])? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Literals between constants are left alone. Of a schema, any of the others may be the one.
    fn selected(&self, terms: &Terms, clause: &[Literal]) -> Vec<usize> {
        let is_fit =
            |own: &Literal| !own.holds && own.equation.sides().iter().any(|&side| !terms.arguments(side).is_empty());
        let fit = (0..clause.len()).filter(|&place| self.selects && is_fit(&clause[place]));
        let weight = |&place: &usize| {
            (
                clause[place].equation.sides().iter().all(|&side| terms.is_ground(side)),
                clause[place].equation.size(terms),
            )
        };
        if self.tokens.is_empty() { Vec::from_iter(fit.max_by_key(weight)) } else { fit.collect() }
    }

    pub fn retire(&mut self, id: usize) {
        self.is_active[id] = false;
    }

    /// An active clause that can rewrite a variable, and so can bound the size of a sort.
    pub fn variable_active(&self) -> Option<&Clause> {
        self.sources.get(&None)?.iter().find(|side| self.is_active[side.premise.id]).map(|side| &side.premise.own)
    }

    /// An active clause in which a term with this root and a variable can be rewritten.
    pub fn open_at(&self, terms: &Terms, root: Symbol) -> Option<&Clause> {
        let found = self
            .targets
            .get(&root)?
            .iter()
            .find(|target| self.is_active[target.0.premise.id] && !terms.is_ground(target.2));
        found.map(|target| &target.0.premise.own)
    }

    /// Makes a clause active, and adds all inferences that it has a part in.
    pub fn activate(
        &mut self,
        terms: &mut Terms,
        id: usize,
        clause: &[Literal],
        found: &mut Vec<Conclusion>,
    ) -> Result<(), Stop> {
        let selected = self.selected(terms, clause);
        let premise = Rc::new(Premise {
            id,
            own: clause.to_vec(),
            apart: clause::renamed(terms, clause, APART)?,
            has_selection: !selected.is_empty(),
        });
        self.is_active.resize(self.is_active.len().max(id + 1), false);
        self.is_active[id] = true;
        let mut sides = Vec::new();
        for (literal, own) in clause.iter().enumerate() {
            let is_eligible = match premise.has_selection {
                true => selected.contains(&literal),
                false => self.is_maximal(terms, clause, literal)?,
            };
            if !is_eligible {
                continue;
            }
            self.resolve_and_factor(terms, &premise, literal, found)?;
            for (way, Equation { left, right }) in own.ways().into_iter().enumerate() {
                if !self.at_least(terms, right, left)? {
                    sides.push((
                        left,
                        Side {
                            premise: premise.clone(),
                            literal,
                            way,
                            positions: Rc::new(Positions::new(terms, left)?),
                        },
                    ));
                }
            }
        }
        for (_, side) in &sides {
            for (position, subterm) in side.positions.subterms() {
                let Some(root) = terms.head(subterm) else { continue };
                for key in [Some(root), None] {
                    let mut sources = self.sources.remove(&key).unwrap_or_default();
                    sources.retain(|own| self.is_active[own.premise.id]);
                    sources
                        .iter()
                        .try_for_each(|source| self.superpose(terms, source, (side, position, subterm), found))?;
                    self.sources.insert(key, sources);
                }
                self.targets.entry(root).or_default().push((side.clone(), position, subterm));
            }
        }
        for (left, side) in sides.into_iter().filter(|own| clause[own.1.literal].holds) {
            for root in terms.head(left).map_or_else(|| self.targets.keys().copied().collect(), |root| vec![root]) {
                let mut targets = self.targets.remove(&root).unwrap_or_default();
                targets.retain(|own| self.is_active[own.0.premise.id]);
                targets.iter().try_for_each(|(target, position, subterm)| {
                    self.superpose(terms, &side, (target, *position, *subterm), found)
                })?;
                self.targets.insert(root, targets);
            }
            self.sources.entry(terms.head(left)).or_default().push(side);
        }
        Ok(())
    }

    fn superpose(
        &mut self,
        terms: &mut Terms,
        source: &Side,
        (target, position, subterm): (&Side, usize, Term),
        found: &mut Vec<Conclusion>,
    ) -> Result<(), Stop> {
        let (rule, into) =
            (source.premise.apart[source.literal].ways()[source.way], target.premise.own[target.literal]);
        // Two positive atoms give only `true = true`.
        if into.holds
            && position == 0
            && rule.right == into.ways()[target.way].right
            && terms.is_ground(rule.right)
            && self.tokens.is_empty()
        {
            return Ok(());
        }
        each_unifier(terms, (subterm, rule.left), &[], |terms, unifier: &Substitution| {
            let (mut first, mut second) = (
                clause::instance(terms, &source.premise.apart, unifier)?,
                clause::instance(terms, &target.premise.own, unifier)?,
            );
            for (side, clause) in [(source, &first), (target, &second)] {
                let Equation { left, right } = clause[side.literal].ways()[side.way];
                if self.at_least(terms, right, left)?
                    || !(side.premise.has_selection || self.is_maximal(terms, clause, side.literal)?)
                {
                    return Ok(());
                }
            }
            let rewritten = target.positions.replace(terms, position, rule.right)?;
            second[target.literal].equation =
                Equation { left: terms.substitute(rewritten, unifier)?, ..second[target.literal].ways()[target.way] };
            first.remove(source.literal);
            second.append(&mut first);
            found.push(Conclusion {
                clause: second,
                rule: "superposition",
                parents: smallvec![source.premise.id, target.premise.id],
            });
            Ok(())
        })
    }

    fn resolve_and_factor(
        &mut self,
        terms: &mut Terms,
        premise: &Premise,
        place: usize,
        found: &mut Vec<Conclusion>,
    ) -> Result<(), Stop> {
        // Terms to unify, and the literal that then takes the place of this one.
        let (own, mut ways) = (premise.own[place], Vec::new());
        for way in own.ways() {
            if own.holds && !self.at_least(terms, way.right, way.left)? {
                let others = premise
                    .own
                    .iter()
                    .enumerate()
                    .filter(|other| other.0 != place && other.1.holds)
                    .flat_map(|other| other.1.ways());
                ways.extend(
                    others.map(|other| ((way.left, other.left), Some(Literal::new(way.right, other.right, false)))),
                );
            }
        }
        ways.extend((!own.holds).then_some(((own.equation.left, own.equation.right), None)));
        for (sides, added) in ways {
            each_unifier(terms, sides, &[], |terms, unifier| {
                let mut clause =
                    clause::instance(terms, &Vec::from_iter(premise.own.iter().copied().chain(added)), unifier)?;
                if premise.has_selection || self.is_maximal(terms, &clause[..premise.own.len()], place)? {
                    clause.remove(place);
                    found.push(Conclusion {
                        clause,
                        rule: if own.holds { "factoring" } else { "reflection" },
                        parents: smallvec![premise.id],
                    });
                }
                Ok(())
            })?;
        }
        Ok(())
    }
}
