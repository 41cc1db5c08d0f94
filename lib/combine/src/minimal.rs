//! Sets of solutions in which none is an instance of another.

use eqkit_term::{Map, Stop, Term};
use eqkit_theory::Terms;

use crate::{Matcher, Settings};

/// Whether one substitution makes each of `general` equal to its partner in `special`.
///
/// Where matching has a gap the answer can be a false "no", which only keeps a redundant solution.
pub fn subsumes(terms: &mut Terms, general: &[Term], special: &[Term]) -> Result<bool, Stop> {
    let (mark, tracer) = (terms.mark(), terms.tracer.take());
    let settings = Settings { recycles: true, ..Settings::default() };
    let found = Matcher::new(general.iter().copied().zip(special.iter().copied()), settings).advance(terms);
    terms.tracer = tracer;
    terms.bank.truncate(mark);
    found
}

/// How many values of a solution its invariants look at.
const COLUMNS: usize = 8;

struct Row {
    values: Vec<Term>,
    /// For pairs of values, whether every variable and free constant of the first is in the second.
    /// In regular theories an instance keeps these bits.
    inclusions: u64,
    /// Where theories keep sizes, no instance is smaller.
    sizes: [u32; COLUMNS],
}

/// The most general of the solutions that were put in, in their order.
pub struct MinimalSet {
    rows: Vec<Row>,
    is_regular: bool,
    keeps_size: bool,
}

impl MinimalSet {
    /// The empty set. `is_plain` says that `terms` has all the laws that instances are taken modulo.
    pub fn new(terms: &Terms, is_plain: bool) -> Self {
        let is_regular = is_plain && terms.theories().all(|theory| terms.properties(theory).regular);
        let keeps_size = is_plain && terms.theories().all(|theory| terms.properties(theory).keeps_size);
        Self { rows: Vec::new(), is_regular, keeps_size }
    }

    fn row(&self, terms: &Terms, values: Vec<Term>) -> Row {
        let mut row = Row { values, inclusions: 0, sizes: [0; COLUMNS] };
        let columns = &row.values[..row.values.len().min(COLUMNS)];
        if self.keeps_size {
            row.sizes.iter_mut().zip(columns).for_each(|(size, &value)| *size = terms.size(value));
        }
        if self.is_regular {
            let mut occurrences: Map<Term, u8> = Map::default();
            for (column, &value) in columns.iter().enumerate() {
                let is_leaf = |&term: &Term| terms.arguments(term).is_empty() && terms.theory_of(term).is_none();
                for leaf in terms.subterms([value], |_| true).into_iter().filter(is_leaf) {
                    *occurrences.entry(leaf).or_default() |= 1 << column;
                }
            }
            let within =
                |column| occurrences.values().filter(|&set| set >> column & 1 == 1).fold(u8::MAX, |all, set| all & set);
            row.inclusions = u64::from_le_bytes(std::array::from_fn(within));
        }
        row
    }

    /// Adds a solution that is known to be incomparable with those so far.
    pub fn push(&mut self, terms: &Terms, values: Vec<Term>) {
        self.rows.push(self.row(terms, values));
    }

    /// Adds a solution unless it is an instance of one, and drops its own instances.
    pub fn insert(
        &mut self,
        terms: &mut Terms,
        values: Vec<Term>,
        mut subsumes: impl FnMut(&mut Terms, &[Term], &[Term]) -> Result<bool, Stop>,
    ) -> Result<(), Stop> {
        terms.tick(self.rows.len() / 8)?;
        let new = self.row(terms, values);
        let mut covers = |general: &Row, special: &Row| {
            let may_cover = general.inclusions & !special.inclusions == 0
                && general.sizes.iter().zip(&special.sizes).all(|(a, b)| a <= b);
            Ok(may_cover && (general.values == special.values || subsumes(terms, &general.values, &special.values)?))
        };
        for row in self.rows.iter().rev() {
            if covers(row, &new)? {
                return Ok(());
            }
        }
        let covered: Vec<bool> = self.rows.iter().map(|row| covers(&new, row)).collect::<Result<_, Stop>>()?;
        let mut covered = covered.into_iter();
        self.rows.retain(|_| covered.next() == Some(false));
        self.rows.push(new);
        Ok(())
    }

    /// How many solutions it holds.
    pub fn count(&self) -> usize {
        self.rows.len()
    }

    /// The solutions.
    pub fn into_rows(self) -> impl Iterator<Item = Vec<Term>> {
        self.rows.into_iter().map(|row| row.values)
    }
}
