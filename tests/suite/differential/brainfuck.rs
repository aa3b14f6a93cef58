//! Brainfuck, built from the idioms that the optimiser looks for and from near misses of them.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::{Sample, engines_agree};

#[path = "../../../src/lang/brainfuck/optimize/random_programs.rs"]
mod random_programs;

#[test]
fn random_programs() {
    let dialects: Vec<&[&str]> = vec![
        &[],
        &[],
        &["--eof=zero"],
        &["--cell-bits=16", "--eof=minus-one"],
        &["--cell-bits=32"],
        &["--cell-bits=64"],
        &["--strict"],
    ];
    let sample = |(source, flags, input): (String, &[&'static str], _)| Sample {
        flags: flags.to_vec(),
        input,
        ..Sample::new("random.bf", source)
    };
    engines_agree(
        300,
        (
            random_programs::program(),
            select(dialects),
            vec(random_programs::input_byte(), 0..12),
        )
            .prop_map(sample),
    );
}

/// These scans get past their first steps, and cross several vectors.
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
