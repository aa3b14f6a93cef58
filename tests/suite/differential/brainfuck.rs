//! Brainfuck, built from the idioms that the optimiser looks for and from near
//! misses of them.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use shogimodan::Engine;

use super::{Sample, engines_agree};
use crate::support::{on_engine, run, try_random};

#[path = "../../../src/lang/brainfuck/testing/random_programs.rs"]
mod random_programs;

fn samples() -> impl Strategy<Value = Sample> {
    let dialects: Vec<&[&str]> = vec![
        &[],
        &[],
        &["--eof=zero"],
        &["--cell-bits=16", "--eof=minus-one"],
        &["--cell-bits=32"],
        &["--cell-bits=64"],
        &["--strict"],
        &["--tape-size=12"],
        &["--tape-size=12", "--cell-bits=32"],
    ];
    let sample = |(source, flags, input): (String, &[&'static str], _)| Sample {
        flags: flags.to_vec(),
        input,
        ..Sample::new("random.bf", source)
    };
    let input = vec(random_programs::input_byte(), 0..12);
    (random_programs::any_program(), select(dialects), input).prop_map(sample)
}

#[test]
fn random_programs() {
    engines_agree(150, samples());
}

/// The cells are 7000 apart. Some are then near enough to the base pointer to share its
/// bounds check, and the others need a bounds check of their own.
#[test]
fn random_programs_with_cells_far_apart() {
    let inputs = vec(random_programs::input_byte(), 0..12);
    let programs = (random_programs::program(), inputs);
    try_random(40, programs, |(source, input)| {
        let near = Sample {
            input,
            ..Sample::new("far.bf", source.clone())
        };
        let program = near.load();
        prop_assume!(near.traced(&program).is_some());
        let expected = run(&program, &on_engine(Engine::Interpreter), &near.input);
        let source = random_programs::spread_out(&source, 7000).into();
        let far = Sample { source, ..near };
        far.compare(&far.load(), &expected)
    });
}

/// A long walk along an array is done with vector instructions, and each engine has its
/// own code for that.
#[test]
fn walks_along_arrays() {
    let sample = |(source, flags): (String, &[&'static str])| Sample {
        flags: flags.to_vec(),
        ..Sample::new("array.bf", source)
    };
    let widths: Vec<&[&str]> = vec![&[], &[], &["--cell-bits=16"], &["--cell-bits=32"]];
    engines_agree(
        30,
        (random_programs::array_program(), select(widths)).prop_map(sample),
    );
}

/// A scan such as `[>>]` takes its first steps one by one, and then tests a vector of cells
/// at a time. These scans are long enough to cross several vectors.
#[test]
fn long_scans_of_every_stride() {
    let sample = |(stride, count, leftward, flags): (usize, usize, bool, &[&'static str])| {
        let (there, back) = if leftward { ("<", ">") } else { (">", "<") };
        let (step, step_back) = (there.repeat(stride), back.repeat(stride));
        let noise = if stride > 1 {
            format!("{there}+{back}")
        } else {
            String::new()
        };
        let fill = format!("{step}{noise},").repeat(count);
        let source = format!("{fill}[{step_back}]{step}.[{step}].{step_back}.");
        Sample {
            flags: flags.to_vec(),
            input: (1..=255).collect(),
            ..Sample::new("scan.bf", source)
        }
    };
    let widths: Vec<&[&str]> = vec![
        &[],
        &["--cell-bits=16"],
        &["--cell-bits=32"],
        &["--cell-bits=64"],
    ];
    engines_agree(
        60,
        (1..12usize, 0..70usize, any::<bool>(), select(widths)).prop_map(sample),
    );
}

/// The quick tier needs no LLVM, so it gets many more programs than the other
/// engines.
#[test]
fn the_quick_tier() {
    try_random(2000, samples(), |sample| {
        let program = sample.load();
        let Some(expected) = sample.traced(&program) else {
            return Err(TestCaseError::reject("it may not end"));
        };
        let options = on_engine(Engine::Auto);
        prop_assert_eq!(run(&program, &options, &sample.input), expected);
        Ok(())
    });
}
