//! Checks that the random programs really take every way out of compiled code, and
//! every way back in. `--stats` counts those.

use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use shogimodan::Engine;

use super::programs::operand_loops;
use super::routines::many_routines;
use super::samples;
use crate::differential::SMALL_MEMORY_LIMIT;
use crate::support::{cases, on_engine, run};

/// The exits that can happen in a nested call. Each must also be seen to unwind one.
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
/// The other exits, and the ways in. Few functions have the stack in memory, and only the
/// one that the stepper has entered can be without its bystanders.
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
#[ignore = "it takes minutes, so .ci/run runs it"]
fn random_programs_take_every_way() {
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
