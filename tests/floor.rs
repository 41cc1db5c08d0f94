//! Properties that accept "unknown", with a floor on the share that is decided.

use std::cell::Cell;

use proptest::strategy::Strategy;
use proptest::test_runner::{TestCaseError, TestRunner};

use crate::seeded::seeded;

/// Runs a property that may leave a case undecided, and fails unless at least `floor` of the cases are decided.
///
/// The property returns whether it has decided its case. Without the floor, one that accepts "unknown" would hold of
/// a procedure that never answers.
#[track_caller]
pub fn decides_at_least<S: Strategy>(
    floor: f64,
    cases: u32,
    strategy: S,
    property: impl Fn(S::Value) -> Result<bool, TestCaseError>,
) {
    let tried = Cell::new(0u32);
    let decided = Cell::new(0u32);
    let outcome = TestRunner::new(seeded(cases)).run(&strategy, |case| {
        let is_decided = property(case)?;
        tried.set(tried.get() + 1);
        decided.set(decided.get() + u32::from(is_decided));
        Ok(())
    });
    if let Err(failure) = outcome {
        panic!("{failure}");
    }
    let tally = format!("{} of {} cases are decided", decided.get(), tried.get());
    println!("{tally}");
    assert!(f64::from(decided.get()) >= floor * f64::from(tried.get()), "only {tally}, and the floor is {floor}");
}
