//! Records, enumerations and recursive data types.
//!
//! Constructor terms are their own canonical forms, and the solver is syntactic unification.
//! Selectors are free symbols that are tied to each constructor term by its projections.

use eqkit_term::{Map, Set, Signature, Sort, SortKind, Stop, Substitution, Symbol, Term};
use eqkit_theory::{Leaves, Shostak, Solved, Terms};

/// A constructor, with the selector of each argument that has one.
#[derive(Clone, Debug)]
pub struct Constructor {
    /// The constructor.
    pub symbol: Symbol,
    /// One selector for each argument.
    pub selectors: Vec<Symbol>,
}

/// The declared data types.
#[derive(Clone, Default)]
pub struct DataTypes {
    by_sort: Map<Sort, Vec<Constructor>>,
    constructors: Map<Symbol, Constructor>,
    selectors: Set<Symbol>,
    finite: Set<Sort>,
    flat: Set<Sort>,
}

impl DataTypes {
    /// Declares a type. A field whose type is declared later makes it recursive.
    pub fn add(&mut self, signature: &Signature, sort: Sort, constructors: Vec<Constructor>) {
        let mut fields = constructors.iter().flat_map(|constructor| &signature.symbol(constructor.symbol).arguments);
        if fields.all(|&field| self.is_finite(signature, field)) {
            self.finite.insert(sort);
        }
        let mut fields = constructors.iter().flat_map(|constructor| &signature.symbol(constructor.symbol).arguments);
        if fields.all(|&field| signature.sort_kind(field) != SortKind::Data || self.is_flat(field)) {
            self.flat.insert(sort);
        }
        self.constructors.extend(constructors.iter().map(|constructor| (constructor.symbol, constructor.clone())));
        self.selectors.extend(constructors.iter().flat_map(|constructor| &constructor.selectors));
        self.by_sort.insert(sort, constructors);
    }

    /// Whether a sort has finitely many values in every model, or as an array may have.
    pub fn is_finite(&self, signature: &Signature, sort: Sort) -> bool {
        match signature.sort_kind(sort) {
            SortKind::Bits(_) => true,
            // An array of elements of one value has one value too, whatever its indices.
            SortKind::Array(_, element) => self.is_finite(signature, element),
            _ => self.finite.contains(&sort),
        }
    }

    /// Whether the values of a data type have a bounded depth.
    pub fn is_flat(&self, sort: Sort) -> bool {
        self.flat.contains(&sort)
    }

    /// The constructors of a sort; none if it is no data type.
    pub fn constructors(&self, sort: Sort) -> &[Constructor] {
        self.by_sort.get(&sort).map_or(&[], Vec::as_slice)
    }

    /// Whether a symbol is a constructor or a selector.
    pub fn declares(&self, symbol: Symbol) -> bool {
        self.constructors.contains_key(&symbol) || self.selectors.contains(&symbol)
    }

    /// Whether no type is declared.
    pub fn is_empty(&self) -> bool {
        self.by_sort.is_empty()
    }

    /// The constructor at the root of a term.
    pub fn constructor_of(&self, terms: &Terms, term: Term) -> Option<&Constructor> {
        self.constructors.get(&terms.head(term)?)
    }

    /// The argument of a selector.
    pub fn selected(&self, terms: &Terms, term: Term) -> Option<Term> {
        terms.head(term).filter(|symbol| self.selectors.contains(symbol)).map(|_| terms.arguments(term)[0])
    }
}

impl Constructor {
    /// The constructor applied to the selections of a term.
    pub fn expand(&self, terms: &mut Terms, term: Term) -> Result<Term, Stop> {
        let fields: Vec<Term> =
            self.selectors.iter().map(|&selector| terms.apply(selector, &[term])).collect::<Result<_, _>>()?;
        terms.apply(self.symbol, &fields)
    }
}

impl Shostak for DataTypes {
    fn solve(&self, terms: &mut Terms, left: Term, right: Term, leaves: &mut dyn Leaves) -> Result<Solved, Stop> {
        let (mut open, mut seen, mut bindings) = (vec![(left, right)], Set::default(), Vec::new());
        while let Some((s, t)) = open.pop() {
            terms.tick(1)?;
            let Some((leaf, value)) =
                [(s, t), (t, s)].into_iter().filter(|p| terms.is_variable(p.0)).min_by_key(|p| leaves.cost(p.0))
            else {
                if terms.head(s) != terms.head(t) {
                    return Ok(Solved::Unsatisfiable);
                }
                let pairs = terms.arguments(s).iter().copied().zip(terms.arguments(t).iter().copied());
                open.extend(pairs.filter(|&pair| pair.0 != pair.1 && seen.insert(pair)));
                continue;
            };
            if leaf == value {
                continue;
            }
            if terms.occurs(leaf, value) {
                return Ok(Solved::Unsatisfiable);
            }
            let step: Substitution = [(leaf, value)].into_iter().collect();
            for term in open.iter_mut().flat_map(|(s, t)| [s, t]).chain(bindings.iter_mut().map(|(_, value)| value)) {
                *term = terms.substitute(*term, &step)?;
            }
            bindings.push((leaf, value));
        }
        Ok(Solved::Bindings(bindings))
    }
}
