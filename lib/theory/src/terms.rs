//! Terms modulo a union of disjoint theories.
//!
//! Invariant: every term that is built here is canonical and layer-reduced, so the word problem is
//! a comparison of ids.

use std::ops::Deref;
use std::sync::Arc;

use eqkit_term::{Bank, Budget, Map, Sort, SortKind, Stop, Substitution, Symbol, Term, TheoryId, View, index};
use smallvec::SmallVec;

use crate::{Arithmetic, BitVectors, Ground, Permutations, Properties, Shape, Theory, Tracing};

/// Receives the name of each inference and a description of it.
pub type Tracer = Arc<dyn Fn(&str, &str) + Send + Sync>;

/// A term up to this size is rebuilt each time it is met, which is cheaper than remembering it.
const UNSHARED: u32 = 12;

#[derive(Clone)]
struct Member {
    theory: Arc<dyn Theory>,
    properties: Properties,
    permutations: Option<Permutations>,
    keeps_root: bool,
}

/// A bank, the theories of its symbols, and the budget of the running query.
#[derive(Clone, Default)]
pub struct Terms {
    /// The store. What is put in directly must be canonical already.
    pub bank: Bank,
    /// What the running query may use.
    pub budget: Budget,
    /// Where inferences go, when they are traced.
    pub tracer: Option<Tracer>,
    members: Vec<Member>,
    arithmetic: Vec<(Arithmetic, TheoryId)>,
    bits: Option<BitVectors>,
}

impl Deref for Terms {
    type Target = Bank;

    #[inline]
    fn deref(&self) -> &Bank {
        &self.bank
    }
}

impl Terms {
    /// Adds a theory. Its symbols must be free so far, and in no term that is still in use.
    pub fn add_theory(&mut self, theory: Arc<dyn Theory>) -> TheoryId {
        let id = TheoryId(index(self.members.len()));
        let mark = self.bank.mark();
        let axioms = theory.axioms(&mut self.bank);
        let properties = theory.properties(&self.bank, &axioms);
        self.bank.truncate(mark);
        for symbol in theory.symbols() {
            self.bank.signature.symbol_mut(symbol).theory = Some(id);
        }
        match theory.ground() {
            Ground::Arithmetic(arithmetic) => self.arithmetic.push((arithmetic, id)),
            Ground::Bits(bits) => self.bits = Some(bits),
            _ => {}
        }
        let keeps_root = properties.regular && properties.collapse_free && theory.symbols().len() == 1;
        self.members.push(Member { permutations: theory.permutations(), theory, properties, keeps_root });
        id
    }

    /// Keeps only the oldest `count` theories, and frees the symbols of the others.
    pub fn truncate_theories(&mut self, count: usize) {
        for symbol in self.members.drain(count..).flat_map(|member| member.theory.symbols()) {
            let info = self.bank.signature.symbol_mut(symbol);
            (info.theory, info.inverse) = (None, None);
        }
        self.arithmetic.retain(|(_, id)| (id.0 as usize) < count);
        self.bits.take_if(|bits| bits.id.0 as usize >= count);
    }

    /// All theories, oldest first.
    pub fn theories(&self) -> impl ExactSizeIterator<Item = TheoryId> + use<> {
        (0..index(self.members.len())).map(TheoryId)
    }

    /// A theory of the union.
    #[inline]
    pub fn theory(&self, id: TheoryId) -> &Arc<dyn Theory> {
        &self.members[id.0 as usize].theory
    }

    /// The properties of a theory of the union.
    #[inline]
    pub fn properties(&self, id: TheoryId) -> Properties {
        self.members[id.0 as usize].properties
    }

    /// The theory as it is declared, such as `AC(u)`.
    pub fn describe(&self, id: TheoryId) -> String {
        let theory = self.theory(id);
        if theory.ground().has_own_sorts() {
            return theory.name().to_owned();
        }
        let names: Vec<_> = theory.symbols().iter().map(|&f| self.signature.symbol(f).name.spelling()).collect();
        format!("{}({})", theory.name(), names.join(", "))
    }

    /// The arithmetic of a sort, if it has one.
    pub fn arithmetic(&self, sort: Sort) -> Option<Arithmetic> {
        self.arithmetic.iter().map(|entry| entry.0).find(|arithmetic| arithmetic.sort() == sort)
    }

    /// The theory of bit-vectors, if it was added.
    pub fn bit_vectors(&self) -> Option<BitVectors> {
        self.bits
    }

    /// The theory that claims the root of a term.
    #[inline]
    pub fn theory_of(&self, term: Term) -> Option<TheoryId> {
        match self.head(term) {
            Some(symbol) => self.signature.symbol(symbol).theory,
            None if self.is_variable(term) => None,
            None if matches!(self.signature.sort_kind(self.sort(term)), SortKind::Bits(_)) => {
                self.bits.map(|bits| bits.id)
            }
            None => self.arithmetic.iter().find(|entry| entry.0.sort() == self.sort(term)).map(|entry| entry.1),
        }
    }

    /// The root symbol, if no theory claims it.
    #[inline]
    pub fn free_head(&self, term: Term) -> Option<Symbol> {
        self.head(term).filter(|&symbol| self.signature.symbol(symbol).theory.is_none())
    }

    /// The orders in which the root takes its arguments, if its theory does no more than that.
    #[inline]
    pub fn permutations(&self, theory: TheoryId) -> Option<Permutations> {
        self.members[theory.0 as usize].permutations
    }

    /// Whether a symbol is associative, and commutative too.
    pub fn shape(&self, symbol: Symbol) -> Shape {
        self.signature.symbol(symbol).theory.map_or(Shape::Fixed, |id| self.theory(id).shape(symbol))
    }

    /// Whether every instance of a term has the same root as the term.
    #[inline]
    pub fn is_rigid(&self, term: Term) -> bool {
        let keeps_root = |id: TheoryId| self.members[id.0 as usize].keeps_root;
        self.is_ground(term) || (!self.is_variable(term) && self.theory_of(term).is_none_or(keeps_root))
    }

    /// See [`Theory::isolate`]. Only a theory that is not regular can move a part to the other side.
    #[inline]
    pub fn isolate(&mut self, left: Term, right: Term) -> Result<Option<(Term, Term)>, Stop> {
        match self.theory_of(left).filter(|&id| !self.properties(id).regular) {
            Some(id) => self.theory(id).clone().isolate(self, left, right),
            None => Ok(None),
        }
    }

    /// Counts work, and fails when the query must stop.
    #[inline]
    pub fn tick(&mut self, work: usize) -> Result<(), Stop> {
        if self.budget.is_due(work) { self.check(0) } else { Ok(()) }
    }

    /// Looks at the budget, with the bytes that the caller holds beside the terms.
    #[cold]
    pub fn check(&mut self, bytes: usize) -> Result<(), Stop> {
        self.budget.check(self.bank.bytes().saturating_add(bytes))?;
        self.bank.make_room(&self.budget)
    }

    /// Runs an attempt that may take about this much work, and gives `None` if that is not enough.
    pub fn within<T>(
        &mut self,
        work: u64,
        attempt: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        let outer = self.budget.allowance;
        self.budget.allowance = outer.min(self.budget.work().saturating_add(work));
        let result = attempt(self);
        self.budget.allowance = outer;
        match result {
            Err(Stop::Allowance) if self.budget.work() <= outer => Ok(None),
            other => other.map(Some),
        }
    }

    /// Runs a job that need not end. It gets about this much work, unless the query has a limit at which it ends anyway.
    pub fn patiently<T>(
        &mut self,
        work: u64,
        job: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        if self.budget.has_deadline() { job(self).map(Some) } else { self.within(work, job) }
    }

    /// Reports an inference, if inferences are traced.
    #[inline]
    pub fn trace(&self, inference: &str, description: impl FnOnce(&Tracing<'_>) -> String) {
        if let Some(tracer) = &self.tracer {
            tracer(inference, &description(&Tracing(self)));
        }
    }

    /// The text of an equation, for a message.
    pub fn equation(&self, left: Term, right: Term) -> String {
        format!("{} = {}", self.display(left), self.display(right))
    }

    /// The canonical form of a symbol applied to arguments.
    #[inline]
    pub fn apply(&mut self, symbol: Symbol, arguments: &[Term]) -> Result<Term, Stop> {
        self.tick(1 + arguments.len())?;
        match self.signature.symbol(symbol).theory {
            None => Ok(self.bank.apply(symbol, arguments)),
            Some(id) => self.theory(id).clone().apply(self, symbol, arguments),
        }
    }

    /// The canonical form of a term with new arguments, one for each of [`Bank::arguments`].
    #[inline]
    pub fn rebuild(&mut self, term: Term, arguments: &[Term]) -> Result<Term, Stop> {
        self.tick(1 + arguments.len())?;
        let Some(symbol) = self.head(term).filter(|_| self.arguments(term).iter().ne(arguments)) else {
            return Ok(term);
        };
        match self.signature.symbol(symbol).theory {
            None => Ok(self.bank.apply(symbol, arguments)),
            Some(id) => self.theory(id).clone().rebuild(self, term, arguments),
        }
    }

    /// Replaces the outermost subterms for which `replacement` has a value, and canonizes.
    #[inline]
    pub fn replace(
        &mut self,
        root: Term,
        mut replacement: impl FnMut(&mut Self, Term) -> Option<Term>,
    ) -> Result<Term, Stop> {
        if let Some(value) = replacement(self, root) {
            return Ok(value);
        }
        let mut done: Map<Term, Term> = Map::default();
        let mut values: SmallVec<[Term; 24]> = SmallVec::new();
        // Each open term, with the place in `values` where its new arguments start.
        let mut open: SmallVec<[(Term, usize); 8]> = SmallVec::new();
        open.push((root, 0));
        while let Some(&(term, start)) = open.last() {
            if let Some(&argument) = self.arguments(term).get(values.len() - start) {
                let known = |terms: &Self| (terms.size(argument) > UNSHARED).then(|| done.get(&argument).copied())?;
                match replacement(self, argument).or_else(|| known(self)) {
                    Some(value) => values.push(value),
                    None => open.push((argument, values.len())),
                }
                continue;
            }
            let value = self.rebuild(term, &values[start..])?;
            open.pop();
            if !open.is_empty() && self.size(term) > UNSHARED {
                done.insert(term, value);
            }
            values.truncate(start);
            values.push(value);
        }
        Ok(values[0])
    }

    /// Applies a substitution of variables, all at once.
    pub fn substitute(&mut self, term: Term, substitution: &Substitution) -> Result<Term, Stop> {
        self.replace(term, |terms, term| match terms.is_variable(term) {
            true => Some(substitution.get(term).unwrap_or(term)),
            false => terms.is_ground(term).then_some(term),
        })
    }

    /// A number that is above that of every fresh variable in `roots`.
    pub fn first_unused(&self, roots: impl IntoIterator<Item = Term>) -> u32 {
        let after = |variable| if let View::Fresh(number) = self.view(variable) { number + 1 } else { 1 };
        self.variables(roots).into_iter().map(after).max().unwrap_or(1)
    }
}
