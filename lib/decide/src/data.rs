//! Records, enumerations and recursive data types.
//!
//! Selectors are free symbols that are tied to each constructor term by its projections.

use eqkit_term::{Map, Set, Signature, Sort, SortKind, Stop, Symbol, Term};
use eqkit_theory::Terms;

/// A constructor, with its selectors.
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

    /// Whether a term is a selector on its own constructor, which the laws of the type settle.
    pub fn is_projection(&self, terms: &Terms, term: Term) -> bool {
        let built = self.selected(terms, term).and_then(|whole| self.constructor_of(terms, whole));
        built.zip(terms.head(term)).is_some_and(|(built, head)| built.selectors.contains(&head))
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
