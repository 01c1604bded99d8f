use proptest::prelude::{Just, Strategy, prop_oneof};
use proptest::test_runner::{Config, RngSeed};

use crate::driver::budget::WHOLE_SHARE;

/// The settings for a property test: the same cases on every run, unless `PROPTEST_RNG_SEED` or
/// `PROPTEST_CASES` asks for others.
pub fn seeded(cases: u32) -> Config {
    let mut config =
        Config { failure_persistence: None, max_shrink_iters: 400, ..Config::default() };
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(1);
    }
    if std::env::var_os("PROPTEST_CASES").is_none() {
        config.cases = cases;
    }
    config
}

/// Whether the cases are those that are known to reach their marks.
pub fn is_as_committed() -> bool {
    ["PROPTEST_RNG_SEED", "PROPTEST_CASES"].iter().all(|name| std::env::var_os(name).is_none())
}

/// Property tests that run executables. Each is named `…::property`, by which `tests/soak` finds it.
macro_rules! properties {
    ($(
        $(#[doc = $doc:literal])*
        fn $name:ident($($inputs:tt)*) in $cases:literal cases, reaches!($($marks:tt)*) $body:block
    )*) => {$(
        $(#[doc = $doc])*
        mod $name {
            use super::*;

            #[test]
            fn property() {
                crate::testing::reaches!($($marks)*);
                proptest!(crate::testing::seeded($cases), |($($inputs)*)| $body);
            }
        }
    )*};
}
pub(crate) use properties;

/// Shares of the compiler's budgets, most of them so small that a short program passes them.
pub fn shares() -> impl Strategy<Value = u32> {
    prop_oneof![Just(WHOLE_SHARE), 0..60u32, 0..600u32]
}
