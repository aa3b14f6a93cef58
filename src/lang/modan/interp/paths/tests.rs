//! Tests of single ops. `tests/suite/mnemonics/paths.rs` tests whole paths.

use super::execute::Instruction;
use super::op::{divide_by_constant, reciprocal};

#[test]
fn an_instruction_takes_half_a_cache_line() {
    assert_eq!(size_of::<Instruction>(), 32);
}

#[test]
fn dividing_by_a_constant_is_exact() {
    let near = |middle: i64| [-1, 0, 1].map(|step| middle.saturating_add(step));
    let edges = [
        0,
        3,
        10,
        1 << 31,
        1_000_000_007,
        1 << 62,
        i64::MAX / 3,
        i64::MAX,
    ];
    let naturals: Vec<i64> = edges.into_iter().flat_map(near).collect();
    for &divisor in naturals.iter().filter(|&&divisor| divisor > 1) {
        let last_multiple = near(i64::MAX / divisor * divisor);
        for x in naturals.iter().chain(&last_multiple).flat_map(|&x| [x, !x]) {
            let expected = (x.div_euclid(divisor), x.rem_euclid(divisor));
            assert_eq!(
                divide_by_constant(x, divisor, reciprocal(divisor)),
                expected
            );
        }
    }
}
