//! Axioms, and the properties of a theory that can be read from them.

use eqkit_term::{Bank, Name, Symbol, Term};

/// An equation whose sides are stored as written, and not canonized.
#[derive(Clone, Copy, Debug)]
pub struct Axiom {
    /// The left side.
    pub left: Term,
    /// The right side.
    pub right: Term,
}

impl Axiom {
    /// Whether both sides have the same variables.
    pub fn is_regular(self, bank: &Bank) -> bool {
        let both = bank.variables([self.left, self.right]).len();
        [self.left, self.right].iter().all(|&side| bank.variables([side]).len() == both)
    }

    /// Whether neither side is a variable.
    pub fn is_collapse_free(self, bank: &Bank) -> bool {
        !bank.is_variable(self.left) && !bank.is_variable(self.right)
    }

    /// Whether no side has a variable twice.
    pub fn is_linear(self, bank: &Bank) -> bool {
        [self.left, self.right].into_iter().all(|side| {
            // In a linear term, nothing with a variable in it is shared.
            let open = bank.subterms([side], |term| !bank.is_ground(term));
            let uses = open.iter().flat_map(|&term| bank.operands(term)).filter(|&term| !bank.is_ground(term));
            uses.count() < open.len().max(1)
        })
    }
}

/// What decides how a theory may be combined with others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Properties {
    /// Equal terms have the same aliens.
    pub regular: bool,
    /// No term of the theory equals an alien.
    pub collapse_free: bool,
    /// Equal terms have the same size, and so have their instances.
    pub keeps_size: bool,
}

impl Properties {
    /// The properties of the theory with these axioms.
    pub fn of(bank: &Bank, axioms: &[Axiom]) -> Self {
        let keeps_size = |axiom: &Axiom| {
            axiom.is_regular(bank) && axiom.is_linear(bank) && bank.size(axiom.left) == bank.size(axiom.right)
        };
        Self {
            keeps_size: axioms.iter().all(keeps_size),
            regular: axioms.iter().all(|axiom| axiom.is_regular(bank)),
            collapse_free: axioms.iter().all(|axiom| axiom.is_collapse_free(bank)),
        }
    }
}

/// The axioms that the built-in theories are made of. The first symbol is the binary one.
#[derive(Clone, Copy)]
pub(crate) enum Law {
    Associative(Symbol),
    Commutative(Symbol),
    Idempotent(Symbol),
    LeftUnit(Symbol, Term),
    RightUnit(Symbol, Term),
    Nilpotent(Symbol, Term),
    Inverse(Symbol, Symbol, Term),
    Distributive(Symbol, Symbol),
}

pub(crate) fn axioms(bank: &mut Bank, over: Symbol, laws: impl IntoIterator<Item = Law>) -> Vec<Axiom> {
    let sort = bank.signature.symbol(over).arguments[0];
    let [x, y, z] = ["X", "Y", "Z"].map(|text| {
        let name = bank.signature.variable_name(text, || Name::new(text, text));
        bank.variable(name, sort)
    });
    let axiom = |law| {
        let (left, right) = match law {
            Law::Associative(f) => {
                let (xy, yz) = (bank.apply(f, &[x, y]), bank.apply(f, &[y, z]));
                (bank.apply(f, &[xy, z]), bank.apply(f, &[x, yz]))
            }
            Law::Commutative(f) => (bank.apply(f, &[x, y]), bank.apply(f, &[y, x])),
            Law::Idempotent(f) => (bank.apply(f, &[x, x]), x),
            Law::LeftUnit(f, unit) => (bank.apply(f, &[unit, x]), x),
            Law::RightUnit(f, unit) => (bank.apply(f, &[x, unit]), x),
            Law::Nilpotent(f, zero) => (bank.apply(f, &[x, x]), zero),
            Law::Inverse(f, minus, zero) => {
                let inverse = bank.apply(minus, &[x]);
                (bank.apply(f, &[x, inverse]), zero)
            }
            Law::Distributive(times, plus) => {
                let (sum, xy, xz) = (bank.apply(plus, &[y, z]), bank.apply(times, &[x, y]), bank.apply(times, &[x, z]));
                (bank.apply(times, &[x, sum]), bank.apply(plus, &[xy, xz]))
            }
        };
        Axiom { left, right }
    };
    laws.into_iter().map(axiom).collect()
}
