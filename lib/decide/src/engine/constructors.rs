//! The engine of the data types: unification on the classes themselves, in Huet's manner.
//!
//! Congruence closure knows the constructors as free symbols, and the selectors make them injective. That
//! leaves clashes and cycles. Nothing is substituted, since that would take time quadratic in the depth.
//!
//! Invariant: a node of a data type is introduced when it is made, so the member of its class is the root.

use eqkit_term::{Map, Stop, Term};
use eqkit_theory::Terms;

use super::{Context, Degree, Engine, Form};
use crate::classes::{Classes, Node};
use crate::reason::Reason;

/// A node that starts with a constructor.
#[derive(Clone, Copy)]
struct Built {
    node: Node,
    pure: Term,
}

#[derive(Default)]
pub(super) struct Constructors {
    /// By the leaf of a root. An entry stays when its class is absorbed.
    built: Map<Term, Built>,
    /// The keys of `built`, oldest first.
    trail: Vec<Term>,
    /// A node of each merged class that has a constructor. Any new cycle passes through one after `acyclic`.
    merged: Vec<Node>,
    acyclic: usize,
    checkpoints: Vec<[usize; 3]>,
}

impl Constructors {
    fn record(&mut self, leaf: Term, built: Built) {
        self.built.insert(leaf, built);
        self.trail.push(leaf);
    }

    fn constructor(&self, classes: &Classes, node: Node) -> Option<Node> {
        self.built.get(&classes.leaf(classes.find(node))).map(|built| built.node)
    }

    /// Fields, each with the constructor of its class, which has the next of them among its own fields.
    fn cycle(&self, context: &mut Context<'_>) -> Result<Option<Vec<(Node, Node)>>, Stop> {
        let classes = &*context.classes;
        // By constructor, its place on the path, until it is left.
        let mut places: Map<Node, Option<usize>> = Map::default();
        let mut path: Vec<(Node, Node, usize)> = Vec::new();
        for &start in &self.merged[self.acyclic..] {
            let mut next = Some(start);
            loop {
                context.terms.tick(1)?;
                if let Some((field, built)) = next.and_then(|field| Some((field, self.constructor(classes, field)?))) {
                    match places.get(&built) {
                        Some(&Some(place)) => {
                            let others = path[place + 1..].iter().map(|step| (step.0, step.1));
                            return Ok(Some(others.chain([(field, built)]).collect()));
                        }
                        Some(None) => {}
                        None => {
                            places.insert(built, Some(path.len()));
                            path.push((field, built, 0));
                        }
                    }
                }
                let Some((_, built, visited)) = path.last_mut() else { break };
                next = classes.arguments(*built).get(*visited).copied();
                *visited += 1;
                if next.is_none() {
                    places.insert(*built, None);
                    path.pop();
                }
            }
        }
        Ok(None)
    }
}

/// Reports that some nodes cannot each equal their partner.
fn refute(context: &mut Context<'_>, pairs: &[(Node, Node)]) -> Result<(), Stop> {
    let premises = Vec::from_iter(pairs.iter().map(|&(a, b)| context.classes.reasons.equal(a, b)));
    let reason = context.classes.reasons.joint(&premises);
    context.classes.refute(reason, Some(context.author));
    let Some(&(a, b)) = pairs.iter().find(|pair| pair.0 != pair.1) else { return Ok(()) };
    context.trace("Bottom", context.classes.leaf(a), "=", context.classes.leaf(b))
}

impl Engine for Constructors {
    fn absorbs(&self, _: &Terms, _: Term) -> bool {
        false
    }

    fn add(&mut self, _: &mut Context<'_>, _: Term) -> Result<(), Stop> {
        Ok(())
    }

    /// It is either the definition of a new name, or a merge of the left root into the right one.
    fn equate(&mut self, context: &mut Context<'_>, left: Term, right: Term, _: Reason) -> Result<(), Stop> {
        let node = Classes::named(context.terms, left).expect("no constructor term is absorbed");
        if !context.terms.is_variable(right) {
            self.record(left, Built { node, pure: right });
            return Ok(());
        }
        match [left, right].map(|leaf| self.built.get(&leaf).copied()) {
            [None, None] => return Ok(()),
            [Some(a), Some(b)] if context.terms.head(a.pure) != context.terms.head(b.pure) => {
                return refute(context, &[(a.node, b.node)]);
            }
            [Some(only), None] => self.record(right, only),
            _ => {}
        }
        self.merged.push(node);
        Ok(())
    }

    fn deduce(&mut self, context: &mut Context<'_>, _: Degree) -> Result<bool, Stop> {
        let Some(cycle) = self.cycle(context)? else {
            self.acyclic = self.merged.len();
            return Ok(false);
        };
        refute(context, &cycle).map(|()| true)
    }

    fn normalize(&mut self, context: &mut Context<'_>, term: Term, used: &mut Vec<Reason>) -> Result<Term, Stop> {
        let Some((node, reason)) = context.classes.congruent_to_form(context.terms, term) else { return Ok(term) };
        used.push(reason);
        Ok(context.classes.leaf(node))
    }

    /// Only the outermost constructor, on the leaves of its fields.
    fn value(&self, leaf: Term) -> Term {
        self.built.get(&leaf).map_or(leaf, |built| built.pure)
    }

    fn rules(&mut self, _: &mut Context<'_>) -> Result<Vec<(Term, Term)>, Stop> {
        Ok(self.trail.iter().map(|&leaf| (leaf, self.value(leaf))).collect())
    }

    fn form(&self) -> Form {
        Form::Free
    }

    fn checkpoint(&mut self) {
        self.checkpoints.push([self.trail.len(), self.merged.len(), self.acyclic]);
    }

    fn rollback(&mut self) {
        let [trail, merged, acyclic] = self.checkpoints.pop().expect("a rollback has its checkpoint");
        self.trail.drain(trail..).for_each(|leaf| _ = self.built.remove(&leaf));
        self.merged.truncate(merged);
        self.acyclic = acyclic;
    }
}
