//! The equations that hold in every case of a disjunction. A search that lacks their atoms would try each way to them.

use eqkit_term::{Builtin, Map, Term};
use eqkit_theory::Terms;

use crate::Solver;

/// The classes of a case are found in time that is quadratic in its size.
const LARGEST: usize = 64;

impl Solver {
    /// Each case comes negated.
    pub(crate) fn common_equations(&self, terms: &Terms, cases: &[(Term, bool)]) -> Vec<[Term; 2]> {
        let mut common: Vec<Vec<Term>> = Vec::new();
        for (position, &(case, fails)) in cases.iter().enumerate().filter(|_| cases.len() > 1) {
            let mut leaders = Map::<Term, Term>::default();
            let is_equation = |&(part, holds): &(Term, bool)| holds && terms.builtin(part) == Some(Builtin::Equal);
            for (equation, _) in self.conjuncts(terms, case, !fails).into_iter().filter(is_equation).take(LARGEST) {
                let [old, new] = [0, 1]
                    .map(|place| terms.arguments(equation)[place])
                    .map(|side| *leaders.entry(side).or_insert(side));
                leaders.values_mut().filter(|leader| **leader == old).for_each(|leader| *leader = new);
            }
            if position == 0 {
                common.push(leaders.keys().copied().collect());
            }
            common.iter_mut().for_each(|class| class.sort_unstable_by_key(|own| (leaders.get(own), *own)));
            let refined = common
                .iter()
                .flat_map(|class| class.chunk_by(|a, b| leaders.contains_key(a) && leaders.get(a) == leaders.get(b)));
            common = refined.filter(|class| class.len() > 1).map(<[Term]>::to_vec).collect();
            if common.is_empty() {
                break;
            }
        }
        common.iter().flat_map(|class| class.windows(2)).map(|pair| [pair[0], pair[1]]).collect()
    }
}
