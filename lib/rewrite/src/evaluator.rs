//! Compiled rules, with what they keep from one evaluation to the next.

use eqkit_combine::Settings;
use eqkit_term::{Map, Stop, Term};
use eqkit_theory::{Gap, Terms};

use crate::Rule;
use crate::code::Program;
use crate::machine::{self, Tier};

/// When rules are compiled to machine code. Where that is not available, they are always interpreted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Native {
    /// Each part, once it has run often.
    #[default]
    Auto,
    /// Each part, before it first runs.
    On,
    /// Never.
    Off,
}

/// What is compiled in, beside the rules.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Features {
    /// The built-in operations.
    pub builtins: bool,
    /// A table of normal forms.
    pub memo: bool,
    /// Counters for [`Evaluator::usage`].
    pub profile: bool,
    /// Machine code.
    pub native: Native,
}

/// How much one rule was used.
#[derive(Clone, Copy, Debug, Default)]
pub struct Usage {
    /// How often its free symbols matched, so that its conditions or theories had to be looked at.
    pub tried: u64,
    /// How often it rewrote a term.
    pub fired: u64,
}

/// The end of an evaluation.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    /// The normal form.
    pub result: Result<Term, Stop>,
    /// How many rules fired.
    pub steps: u64,
    /// Why a redex may have been missed.
    pub gap: Option<Gap>,
}

#[derive(Default)]
pub(crate) struct Retained {
    pub memo: Map<Term, Term>,
    /// By rule.
    pub usage: Vec<Usage>,
    pub tier: Tier,
    /// The first stuck term that has made a negative condition hold. It is text, since a collection moves terms.
    pub stuck: Option<String>,
}

/// Rewrites terms with a fixed list of rules. The first rule that applies is the one taken.
pub struct Evaluator {
    program: Program,
    retained: Retained,
}

impl Evaluator {
    /// Compiles rules. The terms that this makes must stay as long as the evaluator.
    pub fn new(terms: &mut Terms, rules: &[Rule], features: Features) -> Result<Self, Stop> {
        let usage = vec![Usage::default(); if features.profile { rules.len() } else { 0 }];
        let retained = Retained { memo: Map::default(), usage, tier: Tier::new(features.native), stuck: None };
        Ok(Self { program: Program::compile(terms, rules, features)?, retained })
    }

    /// Whether the same rules would now compile to something else.
    pub fn is_stale(&self, terms: &Terms, features: Features) -> bool {
        let program = &self.program;
        (program.features, program.is_traced) != (features, terms.tracer.is_some())
            || program.builtins != terms.signature.builtins().len()
            || (program.covers_all_symbols && program.functions.len() != terms.signature.symbols().len())
    }

    /// Rewrites a term, innermost first, until no rule applies.
    pub fn normalize(&mut self, terms: &mut Terms, term: Term, settings: Settings) -> Run {
        let run = machine::normalize(&self.program, &mut self.retained, terms, term, settings);
        if run.result.is_err() || run.gap.is_some() {
            self.retained.memo = Map::default();
        }
        run
    }

    /// The first stuck term that has made a negative condition hold, since this was last called.
    pub fn take_stuck_condition(&mut self) -> Option<String> {
        let stuck = self.retained.stuck.take()?;
        // A later query must meet the condition again, to report it too.
        self.retained.memo = Map::default();
        Some(stuck)
    }

    /// How many normal forms it remembers. Their terms must stay as long as the evaluator.
    pub fn remembered(&self) -> usize {
        self.retained.memo.len()
    }

    /// By rule, the counts of all evaluations so far.
    pub fn usage(&self) -> &[Usage] {
        &self.retained.usage
    }
}
