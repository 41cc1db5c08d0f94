//! Gates and natural numbers as clauses. Constants are folded, and each gate is made once.

use smallvec::SmallVec;

use crate::{Literal, Solver};

/// A natural number in binary, with the lowest bit first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Number(SmallVec<[Literal; 8]>);

impl Number {
    /// 1.
    pub fn one() -> Self {
        Self([Literal::TRUE][..].into())
    }

    fn bit(&self, position: usize) -> Literal {
        self.0.get(position).copied().unwrap_or(Literal::FALSE)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Gate {
    And,
    Xor,
}

/// A solver, with the gates that were made in it.
#[derive(Clone)]
pub struct Circuit {
    /// The clauses.
    pub solver: Solver,
    gates: hashbrown::HashMap<(Gate, Literal, Literal), Literal, foldhash::fast::FixedState>,
    width: usize,
}

impl Circuit {
    /// In its models, no sum or product has more than `width` bits.
    pub fn new(width: usize) -> Self {
        Self { solver: Solver::default(), gates: Default::default(), width }
    }

    /// How many gates it has.
    pub fn size(&self) -> usize {
        self.gates.len()
    }

    fn gate(&mut self, gate: Gate, a: Literal, b: Literal) -> Literal {
        *self.gates.entry((gate, a, b)).or_insert_with(|| {
            let out = self.solver.variable();
            let clauses: &[&[Literal]] = match gate {
                Gate::And => &[&[!out, a], &[!out, b], &[out, !a, !b]],
                Gate::Xor => &[&[!out, a, b], &[!out, !a, !b], &[out, !a, b], &[out, a, !b]],
            };
            clauses.iter().for_each(|clause| self.solver.add(clause));
            out
        })
    }

    /// The conjunction.
    pub fn and(&mut self, a: Literal, b: Literal) -> Literal {
        match (a.min(b), a.max(b)) {
            (Literal::TRUE, other) => other,
            (a, b) if a == Literal::FALSE || a == !b => Literal::FALSE,
            (a, b) if a == b => a,
            (a, b) => self.gate(Gate::And, a, b),
        }
    }

    /// The disjunction.
    pub fn or(&mut self, a: Literal, b: Literal) -> Literal {
        !self.and(!a, !b)
    }

    /// Whether they differ.
    pub fn xor(&mut self, a: Literal, b: Literal) -> Literal {
        match (a.min(b), a.max(b)) {
            (Literal::TRUE, other) => !other,
            (Literal::FALSE, other) => other,
            (a, b) if a == b || a == !b => (a != b).into(),
            (a, b) => self.gate(Gate::Xor, a, b),
        }
    }

    /// An unknown number of this many bits.
    pub fn number(&mut self, bits: usize) -> Number {
        Number((0..bits).map(|_| self.solver.variable()).collect())
    }

    /// Its value in the model.
    pub fn value(&self, number: &Number) -> u64 {
        number.0.iter().rfold(0, |value, &bit| 2 * value + u64::from(self.solver.holds(bit)))
    }

    /// The sum.
    pub fn add(&mut self, a: &Number, b: &Number) -> Number {
        let (mut bits, mut carry) = (SmallVec::<[Literal; 8]>::new(), Literal::FALSE);
        for position in 0..=a.0.len().max(b.0.len()) {
            let (x, y) = (a.bit(position), b.bit(position));
            let (odd, both) = (self.xor(x, y), self.and(x, y));
            bits.push(self.xor(odd, carry));
            let passed = self.and(odd, carry);
            carry = self.or(both, passed);
        }
        bits.drain(self.width.min(bits.len())..).for_each(|bit| self.solver.add(&[!bit]));
        bits.truncate(bits.iter().rposition(|&bit| bit != Literal::FALSE).map_or(0, |highest| highest + 1));
        Number(bits)
    }

    /// The product.
    pub fn multiply(&mut self, a: &Number, b: &Number) -> Number {
        a.0.iter().enumerate().fold(Number::default(), |sum, (shift, &factor)| {
            let row = Number(
                (0..shift).map(|_| Literal::FALSE).chain(b.0.iter().map(|&bit| self.and(factor, bit))).collect(),
            );
            self.add(&sum, &row)
        })
    }

    /// Whether the first is above the second, or with `or_equal` not below it.
    pub fn exceeds(&mut self, a: &Number, b: &Number, or_equal: bool) -> Literal {
        (0..a.0.len().max(b.0.len())).fold(or_equal.into(), |below, position| {
            let (x, y) = (a.bit(position), b.bit(position));
            let (wins, keeps) = (self.and(x, !y), self.or(x, !y));
            let kept = self.and(keeps, below);
            self.or(wins, kept)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_is_right_or_has_no_model() {
        for (x, y) in (0..16u64).flat_map(|x| (0..8).map(move |y| (x, y))) {
            let mut circuit = Circuit::new(6);
            let (a, b) = (circuit.number(4), circuit.number(3));
            let product = circuit.multiply(&a, &b);
            let (result, order) =
                (circuit.add(&product, &b), [false, true].map(|or_equal| circuit.exceeds(&a, &b, or_equal)));
            for (number, value) in [(&a, x), (&b, y)] {
                (0..)
                    .zip(&number.0)
                    .for_each(|(place, &bit)| circuit.solver.add(&[if value >> place & 1 == 1 { bit } else { !bit }]));
            }
            let found = circuit
                .solver
                .solve(|_| Ok::<(), ()>(()))
                .unwrap()
                .then(|| (circuit.value(&result), order.map(|own| circuit.solver.holds(own))));
            assert_eq!(found, (x * y + y < 64).then_some((x * y + y, [x > y, x >= y])));
        }
    }
}
