//! ModanShogi, aimed at the optimiser: values at the edges of each kind, types
//! that change in loops, computed jumps, calls, and big Integers on the stack.

mod actions;
mod coverage;
mod data;
mod edges;
mod handover;
mod programs;
mod ranges;
mod routines;
mod unread;

use proptest::collection::vec;
use proptest::prelude::*;
use shogimodan::Engine;

use self::actions::action;
use self::handover::programs_with_many_exits;
use self::programs::{bare_moves, calling_routines, jumping_blocks, operand_loops, tight_loops};
use self::routines::many_routines;
use self::unread::unread_results;
use super::{Sample, engines_agree};
use crate::support::{on_engine, run, try_random};

fn samples(programs: impl Strategy<Value = String>) -> impl Strategy<Value = Sample> {
    programs.prop_map(|text| Sample::new("random.mdasm", text))
}

#[test]
fn random_programs() {
    engines_agree(150, samples(jumping_blocks(1..3, 5)));
}

#[test]
fn random_operand_loops() {
    engines_agree(200, samples(operand_loops()));
}

#[test]
fn random_tight_loops() {
    engines_agree(60, samples(tight_loops()));
}

#[test]
fn random_unread_results() {
    engines_agree(100, samples(unread_results()));
}

#[test]
fn medium_programs() {
    engines_agree(60, samples(jumping_blocks(3..6, 6)));
}

#[test]
fn random_programs_with_calls() {
    engines_agree(20, samples(calling_routines()));
}

/// For programs that are sure to end, but run for too long to be traced. The expected result
/// then comes from the interpreter.
fn engines_agree_untraced(count: u32, programs: impl Strategy<Value = String>) {
    let check = |sample: Sample| {
        let program = sample.load();
        let Some(expected) = sample.interpreted(&program) else {
            return Err(TestCaseError::reject("it takes much memory"));
        };
        sample.compare(&program, &expected)
    };
    try_random(count, samples(programs), check);
}

#[test]
fn random_programs_with_many_exits() {
    engines_agree_untraced(100, programs_with_many_exits());
}

#[test]
fn random_programs_with_many_routines() {
    engines_agree_untraced(60, many_routines());
}

#[test]
fn programs_of_bare_moves() {
    engines_agree(100, samples(bare_moves()));
}

/// Only the interpreter runs here, so far more programs can be tried.
#[test]
fn fused_moves_do_what_single_ones_do() {
    let check = |sample: Sample| {
        let program = sample.load();
        let Some(traced) = sample.traced(&program) else {
            return Err(TestCaseError::reject("it may not end"));
        };
        let fused = run(&program, &on_engine(Engine::Interpreter), b"");
        prop_assert_eq!(fused, traced);
        Ok(())
    };
    try_random(3000, samples(bare_moves()), check);
}

/// These programs have so many computed jumps that several share one `switch`.
#[test]
fn large_programs() {
    engines_agree(10, samples(jumping_blocks(18..40, 4)));
}

/// With this many loops, several loops share a function, and the module is compiled in
/// several units.
#[test]
fn hundreds_of_loops() {
    let small_loop = vec(
        action().prop_filter("it may fail", |text| {
            !["pop", "mod", "mul"].iter().any(|m| text.contains(m))
        }),
        1..3,
    );
    let programs = vec(small_loop, 130).prop_map(|loops| {
        let text = |(n, body): (usize, Vec<String>)| {
            format!(
                "set r8 3\nloop{n}:\n{}\nsub r8 r1\njump_if r8 loop{n}\nputn r2\n",
                body.join("\n")
            )
        };
        loops.into_iter().enumerate().map(text).collect()
    });
    engines_agree(2, samples(programs));
}
