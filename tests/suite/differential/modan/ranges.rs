//! Every calculation on operands whose ranges the compiler knows, since the ranges
//! decide which instructions and checks it gets.

use std::fmt::Display;

use super::edges::agreed_output;
use crate::support::sampled;

/// The values that an operand takes, and so the range that it has. The value that is
/// least likely to fail a check comes first, because fast code runs only until one fails.
const LEFT_OPERANDS: [[i128; 3]; 9] = [
    [9, 0, 255],
    [3, -10, 100],
    [-7, -1, -(1 << 40)],
    [1 << 31, 1, (1 << 32) - 1],
    [1 << 52, 5, (1 << 53) + 1],
    [-12345, i64::MAX as i128, i64::MIN as i128],
    [1 << 63, 0, u64::MAX as i128],
    [-3 << 70, 7, 1 << 100],
    [3 << 100, 1, i128::MAX],
];
const RIGHT_OPERANDS: [[i128; 2]; 9] = [
    [7, 7],
    [8, 8],
    [1, 1000],
    [5, -3],
    [(1 << 40) + 1, (1 << 40) + 1],
    [-(1 << 53) - 1, 3],
    [3, i64::MAX as i128],
    [(1 << 64) - 59, 11],
    [(1 << 90) + 1, 13],
];

/// Each calculation works on R2 and R3, and leaves its result in R2.
const CALCULATIONS: [&str; 9] = [
    "add r2 r3",
    "sub r2 r3",
    "mul r2 r3",
    "mod r2 r3",
    "mul r2 r3\nset r9 1000003\nmod r2 r9",
    "mov r4 r2\nmod r4 r3\nsub r2 r4\ndiv r2 r3",
    "div r2 r3\nmov r4 r2\nmod r4 r1\nsub r2 r4",
    "div r2 r3",
    "mov r4 r2\nsub r4 r3\njump_ifp r4 larger_N\nsub r2 r3\nlarger_N:\nadd r2 r1",
];

/// The turns of each loop. That is enough for every pair of values, and too many to unroll.
const TURNS: usize = 18;
/// After this many turns of generic code, fast code is tried again.
const TURNS_TO_RECOVER: usize = 1100;

/// Moves that set a register to each of the values in turn, as R8 counts down.
pub fn choose(register: &str, values: &[impl Display]) -> String {
    let mut text = format!("mov r7 r8\nset r9 {}\nmod r7 r9\n", values.len());
    for value in values {
        text += &format!("set {register} {value}\nsub r7 r1\njump_negative r7 {register}_N\n");
    }
    text + &format!("{register}_N:\n")
}

/// A program with one loop for each right operand. Its result goes into a `mod`, which
/// makes the compiler guess that a Float is whole.
fn program(left: &[i128], conversion: &str, calculation: &str) -> String {
    let section = |(index, right): (usize, &[i128; 2])| {
        let operands = choose("r2", left) + &choose("r3", right);
        let text = format!(
            "set r8 {TURNS}\nturn_N:\n{operands}{conversion}\n{calculation}\n\
             putn r2\nmod r2 r5\nputn r2\nprint \" \"\nsub r8 r1\njump_if r8 turn_N\n\
             set r8 {TURNS_TO_RECOVER}\nrecover_N:\nsub r8 r1\njump_if r8 recover_N\n"
        );
        text.replace('N', &index.to_string())
    };
    RIGHT_OPERANDS.iter().enumerate().map(section).collect()
}

fn check_every_calculation(conversion: &str) {
    let with_each_left = |calculation| LEFT_OPERANDS.map(|left| (calculation, left));
    let pairs = CALCULATIONS.into_iter().flat_map(with_each_left);
    // With this step the quick run still has every calculation and every range.
    for (calculation, left) in sampled(pairs, 8) {
        let output = agreed_output(&program(&left, conversion, calculation));
        let results = output.split_whitespace().count();
        assert_eq!(results, TURNS * RIGHT_OPERANDS.len());
    }
}

#[test]
fn every_pair_of_ranges_of_integers() {
    check_every_calculation("");
}

#[test]
fn every_pair_of_ranges_with_a_float() {
    check_every_calculation("div r2 r1");
}

/// One loop pushes and another pops, so the values go through the stack in memory.
#[test]
fn every_range_survives_the_stack() {
    let maybe = |moves: &str| format!("mov r7 r8\nmod r7 #2\njump_if r7 kept\n{moves}\nkept:");
    for conversion in [
        "".into(),
        "div r2 r1".into(),
        maybe("div r2 r1"),
        maybe("div r2 r3"),
    ] {
        for values in LEFT_OPERANDS {
            let value = choose("r2", &values);
            let output = agreed_output(&format!(
                "set r8 {TURNS}\nfill:\n{value}{conversion}\npush r2\nsub r8 r1\njump_if r8 fill\n\
                 set r8 {TURNS}\ndrain:\npop r2\nputn r2\nprint \" \"\nsub r8 r1\njump_if r8 drain"
            ));
            assert_eq!(output.split_whitespace().count(), TURNS);
        }
    }
}
