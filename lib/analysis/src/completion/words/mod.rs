//! Completion of ground equations modulo A or AU, which are presentations of semigroups and monoids.
//!
//! It is Knuth-Bendix completion for strings, as in chapter 2 of Sims, *Computation with Finitely Presented Groups*.
//! The word problem is undecidable, and whether completion ends depends on the ordering. So one run in the
//! shortlex order goes on throughout, and takes turns with ever more and ever longer runs in other orderings.

mod order;
mod system;
mod trie;

use eqkit_term::{Map, Set, Stop, Symbol, Term, index};
use eqkit_theory::Terms;
use fastrand::Rng;

use self::order::{Direction, WreathOrder};
use self::system::{Relation, System};
use super::PATIENCE;
use crate::Equation;
use crate::order::{Family, Space};

/// The work of the first turn. It is large, so that a small presentation always gets the shortlex order.
const FIRST_TURN: u64 = 1_000_000;

/// A position in the alphabet.
type Letter = u32;
type Word = Vec<Letter>;

/// Ground equations whose sides are words. The letters of a word have no symbol of any theory.
pub struct Presentation {
    /// The associative symbol.
    product: Symbol,
    unit: Option<Symbol>,
    alphabet: Vec<Term>,
    letters: Map<Term, Letter>,
    relations: Vec<Relation>,
    goals: Vec<Relation>,
}

/// How the completion of a [`Presentation`] has ended.
pub enum Outcome {
    /// With rules that are convergent modulo the theory, and inter-reduced.
    Convergent {
        /// The shortest left sides come first.
        rules: Vec<Equation>,
        /// The ordering in which they decrease, for people.
        order: String,
    },
    /// This goal follows from the equations.
    Proved(Equation),
    /// A rule rewrites the inside of a letter, so the letters cannot be taken as atoms.
    Entangled,
}

impl Presentation {
    /// There is none unless all sides are words over `product`.
    pub fn new(
        terms: &Terms,
        product: Symbol,
        unit: Option<Symbol>,
        equations: &[(Term, Term)],
        goals: &[(Term, Term)],
    ) -> Option<Self> {
        let mut presentation = Self {
            product,
            unit,
            alphabet: Vec::new(),
            letters: Map::default(),
            relations: Vec::new(),
            goals: Vec::new(),
        };
        presentation.relations = equations.iter().map(|&sides| presentation.relation(terms, sides)).collect();
        presentation.goals = goals.iter().map(|&sides| presentation.relation(terms, sides)).collect();
        let parts = terms.subterms(presentation.alphabet.iter().copied(), |_| true);
        parts.iter().all(|&part| terms.head(part).is_some() && terms.theory_of(part).is_none()).then_some(presentation)
    }

    fn relation(&mut self, terms: &Terms, (left, right): (Term, Term)) -> Relation {
        Relation { left: self.word(terms, left), right: self.word(terms, right) }
    }

    fn word(&mut self, terms: &Terms, term: Term) -> Word {
        let is_word = terms.head(term).is_some_and(|root| root == self.product || Some(root) == self.unit);
        let factors = if is_word { terms.arguments(term) } else { std::slice::from_ref(&term) };
        let mut letter = |factor: Term| {
            *self.letters.entry(factor).or_insert_with(|| {
                self.alphabet.push(factor);
                index(self.alphabet.len() - 1)
            })
        };
        factors.iter().map(|&factor| letter(factor)).collect()
    }

    fn term(&self, terms: &mut Terms, word: &[Letter]) -> Result<Term, Stop> {
        let factors = Vec::from_iter(word.iter().map(|&letter| self.alphabet[letter as usize]));
        match factors[..] {
            [] => terms.apply(self.unit.expect("without a unit no side is empty"), &[]),
            [only] => Ok(only),
            _ => terms.apply(self.product, &factors),
        }
    }

    fn equation(&self, terms: &mut Terms, relation: &Relation) -> Result<Equation, Stop> {
        Ok(Equation { left: self.term(terms, &relation.left)?, right: self.term(terms, &relation.right)? })
    }

    /// Without a limit on the query it ends in [`Stop::Allowance`] if no run converges within a fixed amount of work.
    pub fn complete(&self, terms: &mut Terms, space: &Space) -> Result<Outcome, Stop> {
        let system = terms.patiently(PATIENCE, |terms| self.search(terms, space))?.ok_or(Stop::Allowance)?;
        for goal in &self.goals {
            if system.normal_form(terms, &goal.left)? == system.normal_form(terms, &goal.right)? {
                return self.equation(terms, goal).map(Outcome::Proved);
            }
        }
        let rules = system.rules().into_iter().map(|rule| self.equation(terms, rule));
        let rules: Vec<Equation> = rules.collect::<Result<_, _>>()?;
        let arguments = self.alphabet.iter().flat_map(|&letter| terms.arguments(letter).iter().copied());
        let inside_letters = Set::from_iter(terms.subterms(arguments, |_| true));
        if rules.iter().any(|rule| inside_letters.contains(&rule.left)) {
            return Ok(Outcome::Entangled);
        }
        for &rule in &rules {
            terms.trace("Orient", |terms| format!("{} -> {}", terms.display(rule.left), terms.display(rule.right)));
        }
        let order = system.order().describe(|letter| terms.display(self.alphabet[letter as usize]).to_string());
        Ok(Outcome::Convergent { rules, order })
    }

    /// Each round has twice the work of the one before. Half of it goes to the usual ordering.
    fn search(&self, terms: &mut Terms, space: &Space) -> Result<System, Stop> {
        let order = self.usual_order(terms, space);
        let mut usual = System::new(terms, order, &self.relations)?;
        let mut random = Rng::with_seed(0);
        let mut work = FIRST_TURN;
        while !usual.advance(terms, work)? {
            let attempts = 8 * (work / FIRST_TURN).isqrt();
            for _ in 0..attempts {
                let order = self.random_order(terms, space, &mut random);
                let attempt = terms.within(work / attempts, |terms| {
                    let mut system = System::new(terms, order, &self.relations)?;
                    system.advance(terms, u64::MAX)?;
                    Ok(system)
                })?;
                if let Some(system) = attempt {
                    return Ok(system);
                }
            }
            work = work.saturating_mul(2);
        }
        Ok(usual)
    }

    /// The roots of the letters, in the order in which they were declared or first used.
    fn roots(&self, terms: &Terms) -> Vec<Symbol> {
        let mut roots = Vec::from_iter(self.alphabet.iter().filter_map(|&letter| terms.head(letter)));
        roots.sort_unstable();
        roots.dedup();
        roots
    }

    /// Shortlex, with the letters upwards or downwards, whichever keeps the direction of more equations.
    fn usual_order(&self, terms: &Terms, space: &Space) -> WreathOrder {
        let root = |letter: Letter| terms.head(self.alphabet[letter as usize]);
        let balanced = self.relations.iter().filter(|relation| relation.left.len() == relation.right.len());
        let votes = balanced.filter_map(|relation| {
            let mut orderings = relation.left.iter().zip(&relation.right).map(|(&a, &b)| root(a).cmp(&root(b)));
            orderings.find(|ordering| ordering.is_ne())
        });
        let mut symbols = self.roots(terms);
        if votes.map(|ordering| ordering as i64).sum::<i64>() < 0 {
            symbols.reverse();
        }
        symbols.sort_by_key(|&symbol| !terms.signature.symbol(symbol).arguments.is_empty());
        symbols.push(self.product);
        self.order(terms, space, symbols, Direction::FromLeft)
    }

    fn random_order(&self, terms: &Terms, space: &Space, random: &mut Rng) -> WreathOrder {
        let mut symbols = self.roots(terms);
        random.shuffle(&mut symbols);
        // Half of the orderings are shortlex, and a quarter are recursive path orders.
        let place = match random.u8(..4) {
            0 => 0,
            1 => random.usize(..=symbols.len()),
            _ => symbols.len(),
        };
        symbols.insert(place, self.product);
        self.order(terms, space, symbols, if random.bool() { Direction::FromLeft } else { Direction::FromRight })
    }

    /// As in a path order, a letter that is above the product is above all words of smaller letters.
    fn order(&self, terms: &Terms, space: &Space, ascending: Vec<Symbol>, direction: Direction) -> WreathOrder {
        let ranks: Map<Symbol, usize> = space.total_precedence(terms, ascending).into_iter().zip(0..).collect();
        let rank = |letter: Letter| terms.head(self.alphabet[letter as usize]).map(|root| ranks[&root]);
        let mut letters = Vec::from_iter(0..index(self.alphabet.len()));
        letters.sort_by_key(|&letter| (rank(letter), terms.size(self.alphabet[letter as usize])));
        let lowest_level = match space.family {
            Some(Family::KnuthBendix) => letters.len(),
            _ => letters.partition_point(|&letter| rank(letter) < Some(ranks[&self.product])),
        };
        WreathOrder::new(letters, lowest_level, direction)
    }
}
