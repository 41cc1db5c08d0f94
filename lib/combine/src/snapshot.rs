//! The state of a stack at a choice. To copy all of it at each choice would take quadratic time.

/// Only the newest snapshot of a stack is told of changes, and older ones are restored after it.
pub(crate) struct Snapshot<T> {
    /// How many items are still in their places.
    kept: usize,
    /// The others, the last first.
    displaced: Vec<T>,
}

impl<T: Clone> Snapshot<T> {
    pub fn of(stack: &[T]) -> Self {
        Self { kept: stack.len(), displaced: Vec::new() }
    }

    /// Must come before the item at `position` is taken out.
    pub fn save_from(&mut self, stack: &[T], position: usize) {
        if position < self.kept {
            self.displaced.extend(stack[position..self.kept].iter().rev().cloned());
            self.kept = position;
        }
    }

    pub fn restore(&mut self, stack: &mut Vec<T>) {
        stack.truncate(self.kept);
        stack.extend(self.displaced.drain(..).rev());
        self.kept = stack.len();
    }
}
