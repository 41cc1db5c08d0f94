//! The built-in operations. They apply where none of the user's rules does, and count as no step.

use eqkit_term::{Builtin, Symbol, index};
use eqkit_theory::Terms;

use super::Compiler;
use crate::code::{Calculation, Op, Operation};
use crate::{Condition, Relation, Rule};

/// The comparisons and connectives of the signature, as rules.
pub(super) fn rules(terms: &mut Terms) -> Vec<Rule> {
    let (bank, mut rules) = (&mut terms.bank, Vec::new());
    let Some([no, yes]) = bank.signature.truth_values().map(|values| values.map(|value| bank.apply(value, &[]))) else {
        return rules;
    };
    let truth = bank.sort(yes);
    for symbol in bank.signature.builtins().to_vec() {
        let info = bank.signature.symbol(symbol);
        let (Some(builtin), Some(&sort)) = (info.builtin, info.arguments.first()) else { continue };
        let [x, y] = [1, 2].map(|number| bank.fresh(number, sort));
        let mut add = |arguments: &[_], right, conditions: &[_]| {
            rules.push(Rule { conditions: conditions.to_vec(), ..Rule::new(bank.apply(symbol, arguments), right) });
        };
        let below = |left, right, holds| [Condition { left, right, relation: Relation::Less, holds }];
        let (first, second) = if matches!(builtin, Builtin::And | Builtin::Equal) { (yes, no) } else { (no, yes) };
        match builtin {
            Builtin::Not => [(yes, no), (no, yes)].into_iter().for_each(|(value, other)| add(&[value], other, &[])),
            Builtin::And | Builtin::Or => {
                for (value, result) in [(first, x), (second, second)] {
                    add(&[value, x], result, &[]);
                    add(&[x, value], result, &[]);
                }
            }
            Builtin::Equal | Builtin::Different => {
                add(&[x, x], first, &[]);
                if sort == truth {
                    // The last rule would do, but this one has a negative condition, which notices a stuck formula.
                    let is_not_true = Condition { left: x, right: yes, relation: Relation::Equal, holds: false };
                    add(&[x, yes], second, &[is_not_true]);
                }
                add(&[x, y], second, &[]);
            }
            Builtin::Less => [(yes, true), (no, false)]
                .into_iter()
                .for_each(|(value, holds)| add(&[x, y], value, &below(x, y, holds))),
            Builtin::AtMost => [(yes, false), (no, true)]
                .into_iter()
                .for_each(|(value, holds)| add(&[x, y], value, &below(y, x, holds))),
            _ => {}
        }
    }
    rules
}

impl Compiler<'_> {
    pub(super) fn division(&self, symbol: Symbol) -> Option<Operation> {
        match self.terms.signature.symbol(symbol).builtin.filter(|_| self.program.features.builtins)? {
            Builtin::Quotient => Some(Operation::Quotient),
            Builtin::Remainder => Some(Operation::Remainder),
            _ => None,
        }
    }

    /// If the function is `div` or `mod`, returns its value where it has one.
    pub(super) fn divide(&mut self, function: Symbol) {
        let Some(operation) = self.division(function) else { return };
        let sort = self.terms.signature.symbol(function).result;
        let (target, otherwise, arguments) = (self.allocate(1), self.label(), self.program.add_list(0..2));
        self.emit(Op::Calculate { target, calculation: index(self.program.calculations.len()), arguments, otherwise });
        self.program.calculations.push(Calculation { operation, model: self.terms.bank.fresh(1, sort) });
        self.emit(Op::Return { value: target, steps: 0 });
        self.place(otherwise);
    }
}
