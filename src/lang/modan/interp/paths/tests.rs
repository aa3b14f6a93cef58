//! Tests of single ops, and of which ops a path has. `tests/suite/mnemonics/paths.rs` tests
//! that whole paths give the right results.

use std::io;

use super::Runner;
use super::execute::Instruction;
use super::op::{Op, divide_by_constant, reciprocal};
use crate::lang::modan::asm;
use crate::lang::modan::interp::machine::ModanMachine;
use crate::machine::{Budget, Console, Host, Streams};

/// Runs mnemonics, and returns the ops of all the paths that the run has made.
fn ops_of(statements: &str) -> Vec<Op> {
    let (source, program) = asm::parse_for_test(statements);
    let (mut input, mut output, mut log) = (io::empty(), io::sink(), io::sink());
    let mut streams = Streams::new(&mut input, &mut output, &mut log);
    let console = Console::new(&mut streams, false);
    let mut host = Host::new(&source, console, Budget::new(1 << 30), None);
    let mut runner = Runner::new(ModanMachine::new(&program).unwrap(), &host);
    assert!(runner.run(&mut host).is_ok());
    let instructions = runner.code.instructions.iter();
    instructions.map(|instruction| instruction.op).collect()
}

#[test]
fn a_comparison_borrows_the_register_of_an_array_without_the_machine() {
    let ops = ops_of(
        "array cells = r8 u8, store cells #200 #1, \
         again: store cells r2 r2, add r2 #1, jump_lt r2 #100 again",
    );
    assert!(ops.iter().any(|op| matches!(op, Op::Store { .. })));
    let needs_machine = |op: &Op| matches!(op, Op::Make(_) | Op::Box { .. });
    assert!(!ops.iter().any(needs_machine), "{ops:?}");
}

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
