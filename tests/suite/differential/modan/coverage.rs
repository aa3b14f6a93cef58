//! Checks that the random programs really take every way through compiled code.
//!
//! The IR names a block for each side exit, each kind of `pop` and each use of
//! a frame. We add code to those blocks that reports when they run.

use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use shogimodan::{BuildOptions, Emit, OptLevel, Program};

use super::programs::{calling_routines, jumping_blocks, operand_loops, tight_loops};
use super::samples;
use crate::support::{CommandExt, Sandbox, cases};

/// The names of blocks, and the tiers that end the names of functions.
const WAYS: [&str; 29] = [
    "i64.overflow",
    "i128.overflow",
    "i128.operand_range",
    "u128.overflow",
    "whole.overflow",
    "whole.operand_range",
    "whole.negative_zero",
    "modulo.operand_range",
    "modulo.zero_divisor",
    "modulo.negative_zero",
    "division.operand_range",
    "division.remainder",
    "quotient.operand_range",
    "truncation.operand_range",
    "double.zero_divisor",
    "push.operand_range",
    "push.stack_full",
    "putc.no_character",
    "i64.popped",
    "i128.popped",
    "whole.popped",
    "double.popped",
    "boxed_integer.popped",
    "other_value",
    "other_label",
    "return_to_label",
    "frame_with_tags",
    "opened_frame",
    "single_turn",
];
const TIERS: [&str; 4] = ["wide", "fractional", "big", "stray"];

/// No UTF-8 text has this byte. A report is it, and the index of a way.
const REPORT: u8 = 0xFF;
const MOST_PROGRAMS: usize = 20_000;

fn all_ways() -> impl Iterator<Item = &'static str> {
    WAYS.into_iter().chain(TIERS)
}

fn llvm_assembly(program: &Program, omit_runtime: bool) -> String {
    let mut options = BuildOptions::default();
    options.emit = Emit::LlvmIr;
    options.optimization = OptLevel::O1;
    options.omit_runtime = omit_runtime;
    String::from_utf8(program.compile(&options).unwrap()).unwrap()
}

/// The way that starts at a line of IR: a block's label, or a function's
/// `define`.
fn way_starting_at(line: &str) -> Option<&'static str> {
    if line.starts_with("define") {
        let (name, _) = line.split_once('(')?;
        let (_, tier) = name
            .trim_end_matches(|c: char| c == '.' || c.is_ascii_digit())
            .rsplit_once('.')?;
        return TIERS.into_iter().find(|&known| known == tier);
    }
    let (label, _) = line.split_once(':')?;
    let name = label.trim_end_matches(|c: char| c.is_ascii_digit());
    WAYS.into_iter().find(|&way| way == name)
}

fn with_reports(assembly: &str) -> String {
    let mut text = String::new();
    let mut started = None;
    for line in assembly.lines() {
        let is_instruction = line.starts_with("  ") && !line.contains(" = phi ");
        if let Some(way) = started.take_if(|_| is_instruction) {
            let index = all_ways().position(|other| other == way).unwrap();
            for byte in [REPORT.into(), index] {
                text += &format!("  %report{} = call i32 @putchar(i32 {byte})\n", text.len());
            }
        }
        started = way_starting_at(line).or(started);
        text += line;
        text += "\n";
    }
    text + "declare i32 @putchar(i32)\n"
}

fn ways_taken(program: &Program) -> Vec<&'static str> {
    let sandbox = Sandbox::with("reporting.ll", with_reports(&llvm_assembly(program, false)));
    let mut lli = sandbox.tool("lli");
    // This kind of JIT starts soonest, but leaves a file for profilers.
    lli.args(["-O0", "--jit-kind=mcjit", "reporting.ll"]);
    lli.env("JITDUMPDIR", sandbox.path("profile"));
    let finished = lli.feed(b"");
    assert!(!finished.stderr.contains("lli"), "{}", finished.stderr);
    let reports = finished.stdout.windows(2).filter(|pair| pair[0] == REPORT);
    reports
        .map(|pair| all_ways().nth(pair[1].into()).unwrap())
        .collect()
}

#[test]
#[ignore = "it takes minutes, so .ci/run runs it"]
fn random_programs_take_every_way() {
    let programs = prop_oneof![
        6 => operand_loops(),
        1 => tight_loops(),
        1 => jumping_blocks(3..6, 3),
        2 => calling_routines(),
    ];
    let samples = samples(programs);
    let mut runner = TestRunner::new(cases(1));
    let mut counts: BTreeMap<&str, usize> = all_ways().map(|way| (way, 0)).collect();
    for tried in 1..=MOST_PROGRAMS {
        let sample = samples.new_tree(&mut runner).unwrap().current();
        let program = sample.load();
        let may_take_new_way = || {
            let assembly = llvm_assembly(&program, true);
            assembly
                .lines()
                .filter_map(way_starting_at)
                .any(|way| counts[way] == 0)
        };
        if sample.traced(&program).is_some() && may_take_new_way() {
            for way in ways_taken(&program) {
                *counts.get_mut(way).unwrap() += 1;
            }
        }
        if tried % 100 == 0 {
            let missing: Vec<_> = all_ways().filter(|way| counts[way] == 0).collect();
            println!("not taken by {tried} programs: {missing:?}");
        }
        if !counts.values().any(|&count| count == 0) {
            return println!("after {tried} programs: {counts:#?}");
        }
    }
    panic!("some ways were never taken: {counts:#?}");
}
