//! The solver against batsat, with assumptions, and with some clauses hidden in a theory.

use batsat::{BasicSolver, Lit, SolverInterface, lbool};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{Literal, Solver, Theory};

/// Near the density at which half of all problems have a model.
fn problem() -> impl Strategy<Value = Vec<Vec<(usize, bool)>>> {
    prop_oneof![20 => 3..60usize, 1 => Just(170)].prop_flat_map(|variables| {
        prop::collection::vec(prop::collection::vec((0..variables, any::<bool>()), 3), variables * 43 / 10)
    })
}

/// Clauses that the solver hears of only when they propagate.
#[derive(Default)]
struct Hidden {
    clauses: Vec<Vec<Literal>>,
    trail: Vec<Literal>,
    levels: Vec<usize>,
}

impl Hidden {
    fn forcing(&self, literal: Literal, known: &[Literal]) -> Option<&Vec<Literal>> {
        self.clauses.iter().find(|clause| {
            clause.contains(&literal) && clause.iter().all(|&own| own == literal || known.contains(&!own))
        })
    }
}

impl Theory for Hidden {
    type Error = ();

    fn tick(&mut self, _: usize) -> Result<(), ()> {
        Ok(())
    }

    fn open_level(&mut self) {
        self.levels.push(self.trail.len());
    }

    fn backtrack(&mut self, level: usize) {
        self.trail.truncate(self.levels.get(level).copied().unwrap_or(usize::MAX));
        self.levels.truncate(level);
    }

    fn propagate(&mut self, new: &[Literal], implied: &mut Vec<Literal>) -> Result<Option<Vec<Literal>>, ()> {
        self.trail.extend(new);
        implied.extend(self.clauses.iter().flatten().filter(|&&own| self.forcing(own, &self.trail).is_some()));
        Ok(None)
    }

    fn explain(&mut self, literal: Literal, premises: &mut Vec<Literal>) {
        let before = self.trail.iter().position(|&own| own == literal).unwrap_or(self.trail.len());
        let earliest = (0..=before).find_map(|end| self.forcing(literal, &self.trail[..end])).unwrap();
        premises.extend(earliest.iter().filter(|&&own| own != literal).map(|&own| !own));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 150, ..Default::default() })]

    #[test]
    fn it_agrees_with_batsat(clauses in problem()) {
        let (mut own, mut peer, mut theory) = (Solver::default(), BasicSolver::default(), Hidden::default());
        let variables = Vec::from_iter((0..170).map(|_| (own.variable(), peer.new_var_default())));
        let literal = |&(variable, sign): &(usize, bool)| if sign { variables[variable].0 } else { !variables[variable].0 };
        let other = |&(variable, sign): &(usize, bool)| Lit::new(variables[variable].1, sign);
        for part in clauses.chunks(clauses.len() * 3 / 4) {
            own.restart();
            for (position, clause) in part.iter().enumerate() {
                let literals = Vec::from_iter(clause.iter().map(literal));
                if position < 12 { theory.clauses.push(literals) } else { own.add(&literals) }
                peer.add_clause_reuse(&mut clause.iter().map(other).collect());
            }
            for assumed in [&part[0][..], &[]] {
                own.restart();
                let has_model = own.search(&mut theory, &Vec::from_iter(assumed.iter().map(literal))).unwrap();
                prop_assert_eq!(has_model, peer.solve_limited(&Vec::from_iter(assumed.iter().map(other))) == lbool::TRUE);
                prop_assert!(!has_model || part.iter().all(|clause| clause.iter().any(|part| own.holds(literal(part)))));
                let core = Vec::from_iter(assumed.iter().filter(|part| own.core().contains(&literal(part))).map(other));
                prop_assert!(has_model || peer.solve_limited(&core) == lbool::FALSE);
            }
        }
    }
}
