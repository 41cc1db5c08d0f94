//! Variables and their negations.

use std::ops::Not;

/// A variable or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Literal(pub(crate) u32);

impl Literal {
    /// It holds in every model.
    pub const TRUE: Self = Self(0);
    /// It holds in none.
    pub const FALSE: Self = Self(1);

    /// The number of its variable, for dense tables.
    #[inline]
    pub fn variable(self) -> usize {
        self.0 as usize / 2
    }

    /// Whether it is no negation.
    #[inline]
    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    /// Itself if it is to hold, and otherwise its negation.
    #[inline]
    pub fn signed(self, holds: bool) -> Self {
        Self(self.0 ^ u32::from(!holds))
    }
}

impl Not for Literal {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl From<bool> for Literal {
    fn from(value: bool) -> Self {
        Self::TRUE.signed(value)
    }
}
