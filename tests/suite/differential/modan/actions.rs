//! Random runs of moves without a jump, on values at the edges of each kind.
//!
//! R8 counts down the turns that a program has left, and R9 is scratch.

use proptest::prelude::*;
use proptest::sample::select;

pub fn register() -> impl Strategy<Value = u8> {
    prop_oneof![2..=4u8, 2..=7u8]
}

/// A number close to the limit of some representation, such as 2^53 for a Float's exact
/// integers or 2^63 for a machine word.
fn edge() -> impl Strategy<Value = String> {
    let powers = vec![
        31, 32, 52, 53, 53, 61, 62, 62, 63, 63, 64, 64, 124, 127, 128,
    ];
    let sign = select(vec!["", "", "-"]);
    (sign, select(powers), -2..=2i128).prop_map(|(sign, power, offset)| {
        let largest = u128::MAX >> (128 - power);
        match largest.checked_add_signed(offset + 1) {
            Some(magnitude) => format!("{sign}{magnitude}"),
            None => format!("{sign}34028236692093846346337460743176821145{}", 6 + offset),
        }
    })
}

pub fn integer() -> impl Strategy<Value = String> {
    prop_oneof![
        4 => (-3..=12i8).prop_map(|small| small.to_string()),
        4 => edge(),
        1 => (any::<u64>(), 0..64u32).prop_map(|(bits, shift)| (bits >> shift).to_string()),
    ]
}

fn divisor() -> impl Strategy<Value = String> {
    integer().prop_map(|divisor| if divisor == "0" { "2".into() } else { divisor })
}

/// Mostly a small positive number, as in a loop over digits.
fn base() -> impl Strategy<Value = String> {
    let shifted = (1..=3u128, 1..80u32).prop_map(|(odd, shift)| (odd << shift).to_string());
    prop_oneof![4 => (1..=12u8).prop_map(|base| base.to_string()), 1 => divisor(), 1 => shifted]
}

/// One arithmetic move.
fn calculation() -> impl Strategy<Value = String> {
    let operation = || select(vec!["add", "add", "sub", "sub", "mul", "mul", "mov", "div"]);
    prop_oneof![
        8 => (operation(), register(), register()).prop_map(|(name, x, y)| format!("{name} r{x} r{y}")),
        4 => (operation(), register(), integer()).prop_map(|(name, x, n)| format!("set r9 {n}\n{name} r{x} r9")),
        2 => (register(), divisor()).prop_map(|(x, n)| format!("set r9 {n}\nmod r{x} r9")),
        1 => (register(), register()).prop_map(|(x, y)| format!("mod r{x} r{y}")),
    ]
}

/// What the optimiser looks for: hashing, and the ways to divide whole numbers.
fn idiom() -> impl Strategy<Value = String> {
    let by_base = || (register(), base());
    let into_r9 = prop_oneof![
        3 => base().prop_map(|n| format!("set r9 {n}")),
        1 => register().prop_map(|y| format!("mov r9 r{y}")),
    ];
    prop_oneof![
        2 => (register(), register(), divisor())
            .prop_map(|(x, y, n)| format!("set r9 {n}\nmul r{x} r{y}\nmod r{x} r9")),
        2 => (register(), integer(), register(), divisor()).prop_map(|(x, factor, y, n)| {
            format!("set r9 {factor}\nmul r{x} r9\nadd r{x} r{y}\nset r9 {n}\nmod r{x} r9")
        }),
        2 => (2..=6u8, into_r9).prop_map(|(x, divisor)| {
            format!("{divisor}\nmov r7 r{x}\nmod r7 r9\nsub r{x} r7\ndiv r{x} r9")
        }),
        2 => by_base().prop_map(|(x, n)| {
            format!("set r9 {n}\ndiv r{x} r9\nmov r9 r{x}\nmod r9 r1\nsub r{x} r9")
        }),
        1 => register().prop_map(|x| format!("mov r9 r{x}\nmod r9 r1\nsub r{x} r9")),
        2 => by_base().prop_map(|(x, n)| {
            format!("set r9 {n}\ndiv r{x} r9\nset r9 7\nmov r7 r{x}\nmod r7 r9\nputn r7")
        }),
        1 => (register(), 58..64u8)
            .prop_map(|(x, power)| format!("set r9 {}\nmov r{x} r8\nmul r{x} r9", 1u64 << power)),
        1 => register().prop_map(|x| format!("set r9 3\nmov r{x} r8\nsub r{x} r9")),
    ]
}

fn printing() -> impl Strategy<Value = String> {
    prop_oneof![
        2 => register().prop_map(|x| format!("putn r{x}")),
        1 => (register(), 1..0x18_0000u32).prop_map(|(x, n)| format!("set r9 {n}\nmod r{x} r9\nputc r{x}")),
    ]
}

/// A few moves that leave the stack alone.
pub fn stackless_action() -> impl Strategy<Value = String> {
    prop_oneof![10 => calculation(), 5 => idiom(), 2 => printing()]
}

pub fn action() -> impl Strategy<Value = String> {
    prop_oneof![
        17 => stackless_action(),
        3 => register().prop_map(|x| format!("push r{x}")),
        2 => register().prop_map(|x| format!("pop r{x}")),
    ]
}
