//! Why a procedure gives up before its end.

use std::fmt;

/// Why a procedure gave up before its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stop {
    /// The time limit passed.
    Timeout,
    /// The memory limit was reached.
    Memory,
    /// The limit on work was reached.
    Work,
    /// [`Cancel::cancel`](crate::Cancel::cancel) was called.
    Cancelled,
    /// An attempt has used up the work that was set aside for it.
    #[doc(hidden)]
    Allowance,
    /// A value outgrew a fixed limit, which no option raises.
    #[doc(hidden)]
    TooLarge(Excess),
    /// The procedure met a problem that it does not cover, and cannot go on without the answer.
    #[doc(hidden)]
    Obstacle(Obstacle),
}

/// What has outgrown a fixed limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Excess {
    /// An integer or a fraction.
    Number,
    /// How often one operand occurs in a sum or a product.
    Copies,
    /// A term that is to be printed, or to be walked without its sharing.
    Term,
}

impl Excess {
    /// The limit, as a clause for people.
    pub fn text(self) -> &'static str {
        match self {
            Self::Number => "a number outgrew four million bits, or a fraction 65,536",
            Self::Copies => "a sum or a product has more than 2^32 - 1 copies of one operand",
            Self::Term => "a term is too large to write out, with more than 2^28 symbols",
        }
    }
}

/// A problem that a procedure does not cover.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Obstacle {
    /// A complete set of unifiers was needed, and the search for it left a gap.
    IncompleteUnifiers,
    /// The rules of a theory, which are not known to terminate, gave no normal form in the work set aside for one.
    EndlessTheory,
    /// A formula has no term of sort `Bool` that stands for it.
    UntranslatedFormula,
}

impl Obstacle {
    /// The problem, as a clause for people.
    pub fn text(self) -> &'static str {
        match self {
            Self::IncompleteUnifiers => "the unifiers of an overlap could not all be found",
            Self::EndlessTheory => {
                "the rules of a `theory` do not seem to terminate on this term; with a `timeout` they go on until then"
            }
            Self::UntranslatedFormula => "a formula could not be handed to the solver",
        }
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Timeout => "the time limit passed",
            Self::Memory => "the memory limit was reached",
            Self::Work => "the limit on work was reached",
            Self::Cancelled => "interrupted",
            Self::Allowance => "the search gave up",
            Self::TooLarge(excess) => excess.text(),
            Self::Obstacle(obstacle) => obstacle.text(),
        })
    }
}

impl std::error::Error for Stop {}
