//! Checks that the random programs really take every kind of side exit from compiled code,
//! and every kind of entry back into it. `--stats` counts both.

use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use shogimodan::Engine;

use super::programs::operand_loops;
use super::routines::many_routines;
use super::samples;
use crate::differential::SMALL_MEMORY_LIMIT;
use crate::support::{cases, is_thorough, on_engine, run, skip};

/// The exits that can happen in a nested call. Each must be seen both at all, and in a
/// nested call.
const EXITS: [&str; 10] = [
    "overflow",
    "rounding",
    "negative zero",
    "fraction",
    "operand out of range",
    "zero divisor",
    "no character",
    "unexpected label",
    "deep recursion",
    "back to fast code",
];
/// The entries, and the exits that need not be seen in a nested call. Some of those exits need
/// the stack in memory, which few called functions have. Another ends a loop that was entered
/// without its bystanders, and only the stepper enters a loop in that way.
const OTHER_WAYS: [&str; 8] = [
    "stack full",
    "unexpected pop",
    "unexpected return",
    "end of loop",
    "at loops",
    "without bystanders",
    "into generic code",
    "started again without compiled code",
];
const MOST_PROGRAMS: usize = 3000;

fn from_a_call(exit: &str) -> String {
    format!("{exit}, from a call")
}

/// The exits and entries that a line of `--stats` reports as taken.
/// A line is `FILE: stats: REASON; exits: 3; most calls unwound: 1`, or has other counts.
fn ways_in(line: &str) -> Vec<String> {
    let Some((_, report)) = line.split_once(": stats: ") else {
        return Vec::new();
    };
    let fields = report.split("; ").filter(|field| !field.ends_with(": 0"));
    let mut ways: Vec<String> = fields
        .map(|field| field.split(':').next().unwrap().into())
        .collect();
    if ways.iter().any(|way| way == "most calls unwound") {
        ways.push(from_a_call(&ways[0]));
    }
    ways
}

#[test]
fn the_generators_reach_every_exit_and_entry() {
    if !is_thorough() {
        return skip("it takes minutes, so only the thorough run has it");
    }
    let samples = samples(prop_oneof![1 => operand_loops(), 5 => many_routines()]);
    let mut runner = TestRunner::new(cases(1));
    let ways = EXITS.into_iter().chain(OTHER_WAYS).map(String::from);
    let ways = ways.chain(EXITS.map(from_a_call));
    let mut counts: BTreeMap<String, usize> = ways.map(|way| (way, 0)).collect();
    let mut options = on_engine(Engine::Jit);
    options.stats = true;
    options.max_memory = SMALL_MEMORY_LIMIT;
    for tried in 1..=MOST_PROGRAMS {
        let sample = samples.new_tree(&mut runner).unwrap().current();
        let program = sample.load();
        if sample.interpreted(&program).is_some() {
            for way in run(&program, &options, b"")
                .stderr
                .lines()
                .flat_map(ways_in)
            {
                counts.entry(way).and_modify(|count| *count += 1);
            }
        }
        if !counts.values().any(|&count| count == 0) {
            return println!("after {tried} programs: {counts:#?}");
        }
    }
    panic!("some ways were never taken: {counts:#?}");
}
