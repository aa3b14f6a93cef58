//! How much work the tests do.
//!
//! The *quick run* is the default. The *thorough run*, which `.ci/run` asks for by setting
//! `SHOGIMODAN_THOROUGH`, has the same tests but gives them more inputs.

use std::env;

use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngSeed, TestCaseResult, TestRunner};

/// The quick run tries one random case for this many of the thorough run.
const THOROUGH_CASES_PER_QUICK_CASE: u32 = 5;

pub fn is_thorough() -> bool {
    env::var_os("SHOGIMODAN_THOROUGH").is_some()
}

/// All of `items` in the thorough run. The quick run gets the first item, and every `step`th
/// after it.
pub fn sampled<T>(items: impl IntoIterator<Item = T>, step: usize) -> impl Iterator<Item = T> {
    let step = if is_thorough() { 1 } else { step };
    items.into_iter().step_by(step)
}

/// The settings of a random test that tries `thorough` cases in the thorough run.
/// `SHOGIMODAN_CASES` overrides the count, and `SHOGIMODAN_SEED` the fixed seed.
pub fn cases(thorough: u32) -> Config {
    let number = |name| {
        let text = env::var(name).ok()?;
        Some(text.parse::<u32>().expect(name))
    };
    let usual = match is_thorough() {
        true => thorough,
        false => thorough.div_ceil(THOROUGH_CASES_PER_QUICK_CASE),
    };
    let cases = number("SHOGIMODAN_CASES").unwrap_or(usual);
    Config {
        cases,
        rng_seed: RngSeed::Fixed(number("SHOGIMODAN_SEED").unwrap_or(1).into()),
        max_global_rejects: cases.saturating_mul(20),
        max_local_rejects: u32::MAX,
        failure_persistence: None,
        ..Config::default()
    }
}

/// Runs `test` on as many random values as [`cases`] says. A value that fails is shrunk, and
/// the panic shows it.
pub fn try_random<S: Strategy>(
    thorough: u32,
    values: S,
    test: impl Fn(S::Value) -> TestCaseResult,
) {
    TestRunner::new(cases(thorough))
        .run(&values, test)
        .unwrap_or_else(|failure| panic!("{failure}"));
}
