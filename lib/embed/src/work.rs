//! The limit on a search.

/// Counts the steps of matching and rewriting, and ends them at a limit.
///
/// It counts no time, so a search stops at the same point on every run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Work {
    left: u64,
    is_spent: bool,
    is_cut: bool,
}

impl Work {
    /// Allows this many steps. A step takes some nanoseconds.
    pub const fn limit(steps: u64) -> Self {
        Self { left: steps, is_spent: false, is_cut: false }
    }

    /// Allows any number of steps.
    pub const fn unlimited() -> Self {
        Self::limit(u64::MAX)
    }

    /// Takes some steps, and returns whether they were allowed.
    #[inline]
    pub fn charge(&mut self, steps: usize) -> bool {
        self.is_spent |= self.left < steps as u64;
        self.left = self.left.saturating_sub(steps as u64);
        !self.is_spent
    }

    /// The steps that are still allowed.
    pub fn left(&self) -> u64 {
        self.left
    }

    /// Whether the limit was hit.
    pub fn is_spent(&self) -> bool {
        self.is_spent
    }

    /// Whether no match can have been missed so far. One can if the limit was hit, or if sharing hid so
    /// many operands in one sum that a part of it was left whole.
    pub fn is_complete(&self) -> bool {
        !self.is_spent && !self.is_cut
    }

    pub(crate) fn cut(&mut self) {
        self.is_cut = true;
    }
}
