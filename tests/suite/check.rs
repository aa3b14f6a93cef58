//! `check` is right about every move that it warns of.

use std::cell::Cell;
use std::io;

use proptest::collection::vec;
use proptest::prelude::*;
use shogimodan::{Program, RunOptions};

use crate::support::{cases, load, try_random};

const PROGRAMS: u32 = 500;
const TRACE_BYTES: usize = 30_000;

/// The start of a run's trace, and then its error.
fn trace_of(program: &Program) -> String {
    let mut options = RunOptions::default();
    options.trace = true;
    let mut log = vec![0; TRACE_BYTES];
    let result = program.run(
        &options,
        &mut io::empty(),
        &mut io::sink(),
        &mut &mut log[..],
    );
    let trace = String::from_utf8_lossy(&log).replace('\0', "");
    result.map_or_else(|error| format!("{trace}\n{error}"), |_| trace.clone())
}

/// A move that `check` calls unreachable never shows in a trace. A jump that it says can
/// only miss never reaches a label.
#[test]
fn check_raises_no_false_alarm() {
    let unreachable_moves = Cell::new(0);
    let missing_jumps = Cell::new(0);
    let lines = vec("(add|sub|mov|jump_if|jump_ifp) r[2-5] r[1-5]|[1-6]:", 1..14);
    try_random(PROGRAMS, lines, |lines| {
        let program = load("a.mdasm", lines.join("\n"));
        let trace = trace_of(&program);
        for warning in program.check() {
            let place = format!("a.mdasm:{}:", warning.position().unwrap());
            let mut visits = trace.lines().filter(|line| line.starts_with(&place));
            if warning.message().contains("never be reached") {
                unreachable_moves.update(|count| count + 1);
                prop_assert_eq!(visits.next(), None, "{}", warning);
            } else if warning.message().contains("only miss") {
                missing_jumps.update(|count| count + 1);
                let has_missed = trace.contains(&format!("{place} error: there is no label"));
                let has_jumped = visits.any(|line| line.contains("to *"));
                prop_assert!(has_missed || !has_jumped, "{}", warning);
            }
        }
        Ok(())
    });
    // A `check` that never warns would raise no false alarm either.
    let fewest = cases(PROGRAMS).cases / 25;
    assert!(unreachable_moves.get() > fewest, "{unreachable_moves:?}");
    assert!(missing_jumps.get() > fewest, "{missing_jumps:?}");
}
