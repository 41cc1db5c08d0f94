//! The settings of the property tests.

use proptest::test_runner::{Config, RngSeed};

/// `EQKIT_SEED` and `EQKIT_SCALE` run the properties on other and on more cases.
pub fn seeded(cases: u32) -> Config {
    let number = |name| std::env::var(name).ok().and_then(|value| value.parse().ok()).unwrap_or(1u32);
    let rng_seed = RngSeed::Fixed(number("EQKIT_SEED").into());
    Config {
        cases: cases * number("EQKIT_SCALE"),
        rng_seed,
        failure_persistence: None,
        max_shrink_iters: 200,
        ..Config::default()
    }
}
