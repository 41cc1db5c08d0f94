//! Applies rules throughout a term.

use crate::view::{children, data};
use crate::{Map, View, Work};

/// Where, and how often, rules are tried in a term. A shared subterm is visited once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Traversal {
    is_downward: bool,
    repeats: bool,
    skips_inner_sums: bool,
}

/// The outcome of a [`Traversal`]. If the work ran out, it has the steps up to then.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use = "the term was moved into this"]
#[non_exhaustive]
pub struct Rewritten<T> {
    /// The new term.
    pub term: T,
    /// How many rules fired.
    pub steps: u64,
}

impl Traversal {
    /// Each node once, after its children.
    pub const BOTTOM_UP: Self = Self { is_downward: false, repeats: false, skips_inner_sums: false };
    /// Each node once, and then the children of what it has become.
    pub const TOP_DOWN: Self = Self { is_downward: true, ..Self::BOTTOM_UP };
    /// Children first, and the result of each rule again, until no rule applies.
    pub const INNERMOST: Self = Self { repeats: true, ..Self::BOTTOM_UP };
    /// Passes from the top, which rewrite each node for as long as they can, until no rule applies.
    pub const OUTERMOST: Self = Self { repeats: true, ..Self::TOP_DOWN };

    /// Of nested applications of one associative operator, visits only the outermost. That saves time
    /// on long sums, and loses nothing if each rule for the operator has a rest.
    #[must_use]
    pub const fn whole_sums(self) -> Self {
        Self { skips_inner_sums: true, ..self }
    }

    /// Rewrites a term. `rules` gives what a term becomes at its root, or `None`.
    ///
    /// Rules that do not terminate run until the work is spent.
    pub fn rewrite<V: View>(
        self,
        view: &mut V,
        term: V::Term,
        work: &mut Work,
        mut rules: impl FnMut(&mut V, &V::Term, &mut Work) -> Option<V::Term>,
    ) -> Rewritten<V::Term> {
        let mut rewritten = Rewritten { term, steps: 0 };
        loop {
            let mut pass =
                Pass { traversal: self, view, work, rules: &mut rules, done: Map::default(), filler: None, steps: 0 };
            rewritten.term = pass.run(rewritten.term);
            rewritten.steps += pass.steps;
            if pass.steps == 0 || !(self.repeats && self.is_downward) {
                return rewritten;
            }
        }
    }
}

enum Task<T> {
    /// With the associative operator of its parent.
    Visit(T, Option<usize>),
    /// The new children are on the stack of results, from this place on.
    Join { term: T, start: usize, is_inner: bool },
    /// The next result is that of this term, which is kept so that its identity stays its own.
    Record(T, bool),
}

struct Pass<'a, V: View, R> {
    traversal: Traversal,
    view: &'a mut V,
    work: &'a mut Work,
    rules: &'a mut R,
    /// By identity, and by whether it is inside a sum: a term and its result.
    done: Map<(u64, bool), (V::Term, V::Term)>,
    /// A leaf that stands in for a child while that is taken out of its parent.
    filler: Option<V::Term>,
    steps: u64,
}

impl<V: View, R: FnMut(&mut V, &V::Term, &mut Work) -> Option<V::Term>> Pass<'_, V, R> {
    fn step(&mut self, term: &V::Term) -> Option<V::Term> {
        let result = self.work.charge(1).then(|| (self.rules)(self.view, term, self.work))??;
        self.steps += 1;
        Some(result)
    }

    fn record(&mut self, term: V::Term, is_inner: bool, result: &V::Term) {
        if let Some(identity) = self.view.identity(&term) {
            self.done.insert((identity, is_inner), (term, result.clone()));
        }
    }

    fn run(&mut self, root: V::Term) -> V::Term {
        let (mut tasks, mut results) = (vec![Task::Visit(root, None)], Vec::<V::Term>::new());
        while let Some(task) = tasks.pop() {
            match task {
                Task::Visit(term, parent) => self.visit(term, parent, &mut tasks, &mut results),
                Task::Record(term, is_inner) => self.record(term, is_inner, &results[results.len() - 1]),
                Task::Join { term, start, is_inner } => {
                    let term = self.join(term, results.drain(start..));
                    let Traversal { is_downward, repeats, .. } = self.traversal;
                    match (!is_downward && !is_inner).then(|| self.step(&term)).flatten() {
                        Some(result) if repeats => tasks.push(Task::Visit(result, None)),
                        Some(result) => results.push(result),
                        None => {
                            if repeats && !is_downward && self.view.identity(&term).is_some() {
                                self.record(term.clone(), is_inner, &term);
                            }
                            results.push(term);
                        }
                    }
                }
            }
        }
        results.pop().expect("the root has a result")
    }

    fn visit(
        &mut self,
        mut term: V::Term,
        parent: Option<usize>,
        tasks: &mut Vec<Task<V::Term>>,
        results: &mut Vec<V::Term>,
    ) {
        let is_inner = parent == Some(self.view.operator(&term));
        if let Some(identity) = self.view.identity(&term) {
            if let Some((_, result)) = self.done.get(&(identity, is_inner)) {
                return results.push(result.clone());
            }
            tasks.push(Task::Record(term.clone(), is_inner));
        }
        while self.traversal.is_downward
            && !is_inner
            && let Some(result) = self.step(&term)
        {
            term = result;
            if !self.traversal.repeats {
                break;
            }
        }
        if self.work.is_spent() {
            return results.push(term);
        }
        let operator = self.view.operator(&term);
        let parent = (self.traversal.skips_inner_sums && V::OPERATORS[operator].is_associative()).then_some(operator);
        let start = tasks.len();
        let view = &*self.view;
        if view.child_mut(&mut term, 0).is_none() {
            tasks.extend(children(view, &term).map(|child| Task::Visit(child.clone(), parent)));
        } else {
            let leaf =
                || std::iter::successors(Some(&term), |term| view.child(term, 0)).last().unwrap_or(&term).clone();
            let filler = self.filler.get_or_insert_with(leaf);
            while let Some(child) = view.child_mut(&mut term, tasks.len() - start) {
                tasks.push(Task::Visit(std::mem::replace(child, filler.clone()), parent));
            }
        }
        tasks.push(Task::Join { term, start: results.len(), is_inner });
        tasks[start..].reverse();
    }

    fn join(&mut self, mut term: V::Term, new: std::vec::Drain<'_, V::Term>) -> V::Term {
        let view = &*self.view;
        if view.child_mut(&mut term, 0).is_some() {
            for (position, child) in new.enumerate() {
                *view.child_mut(&mut term, position).expect("it was taken from there") = child;
            }
            return term;
        }
        let is_same = |(old, new)| view.identity(old).is_some_and(|identity| view.identity(new) == Some(identity));
        if new.len() == 0 || (view.identity(&term).is_some() && children(view, &term).zip(new.as_slice()).all(is_same))
        {
            return term;
        }
        let (operator, data) = (view.operator(&term), data(view, &term).map(|datum| datum.duplicate()).collect());
        self.view.build(operator, data, new)
    }
}
