//! Each pass must keep what the literal interpreter does, and must do its job on a small example.

use std::path::Path;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::random_programs::{input_byte, program};
use super::*;
use crate::error::Error;
use crate::lang::brainfuck::{interp, literal, syntax};
use crate::machine::{Budget, Console, Host, Promoter, Stop, Streams};
use crate::options::EndOfInput;
use crate::source::Source;

const BYTES: Dialect = Dialect {
    cell_bits: 8,
    end_of_input: EndOfInput::Unchanged,
    is_strict: false,
};
const WORDS: Dialect = Dialect {
    cell_bits: 16,
    ..BYTES
};
const STRICT: Dialect = Dialect {
    cell_bits: 64,
    is_strict: true,
    ..BYTES
};

/// Stops a run after this many instructions.
struct Patience(u64);

impl Promoter for Patience {
    fn poll(&mut self, done: u64, _: u64) -> std::task::Poll<bool> {
        if done >= self.0 {
            true.into()
        } else {
            std::task::Poll::Pending
        }
    }

    fn deadline(&self) -> Option<u64> {
        Some(self.0)
    }
}

/// The output and the error, unless the run outlasts `patience`.
fn observe(
    source: &Source,
    mut input: &[u8],
    mut patience: Patience,
    run: impl FnOnce(&mut Host) -> Result<(), Stop>,
) -> Option<(Vec<u8>, Option<String>)> {
    let (mut output, mut log) = (Vec::new(), Vec::new());
    let mut streams = Streams::new(&mut input, &mut output, &mut log);
    streams.start_recording();
    let mut host = Host::new(
        source,
        Console::new(&mut streams, false),
        Budget::new(1 << 30),
        Some(&mut patience),
    );
    let error: Option<Box<Error>> = match run(&mut host) {
        Ok(()) => None,
        Err(Stop::Failed(error)) => Some(error),
        Err(Stop::Promoted) => return None,
    };
    host.console.flush().unwrap();
    Some((output, error.map(|error| error.to_string())))
}

fn keeps_behaviour(passes: &[Pass], dialects: &[Dialect]) {
    let config = Config {
        cases: 3000,
        max_global_rejects: 30_000,
        rng_seed: RngSeed::Fixed(1),
        ..Config::default()
    };
    let samples = (
        program(),
        vec(input_byte(), 0..12),
        prop::sample::select(dialects.to_vec()),
    );
    let result = TestRunner::new(Config {
        failure_persistence: None,
        ..config
    })
    .run(&samples, |(text, input, dialect)| {
        let (runs, source): (Vec<Run>, _) = (
            syntax::runs(&text).collect(),
            Source::new(Path::new("a.bf"), text),
        );
        let expected = observe(&source, &input, Patience(50_000), |host| {
            literal::run(&runs, dialect, host)
        });
        prop_assume!(expected.is_some());
        let optimized = run_passes(&runs, dialect, passes);
        let actual = observe(&source, &input, Patience(1 << 20), |host| {
            interp::run(&optimized, dialect, host)
        });
        prop_assert_eq!(actual, expected);
        Ok(())
    });
    result.unwrap_or_else(|failure| panic!("{failure}"));
}

fn listing(text: &str, passes: &[Pass]) -> String {
    let instructions =
        run_passes(&syntax::runs(text).collect::<Vec<_>>(), BYTES, passes).instructions;
    instructions
        .iter()
        .map(Instruction::to_string)
        .collect::<Vec<_>>()
        .join("; ")
}

#[test]
fn offsets_and_bounds() {
    assert_eq!(listing(">++>-<.", &[]), "[1] += 2; [2] += -1; write [1]");
    assert_eq!(
        listing("[->]", &[]),
        "while [0]; [0] += -1; move 1; end; grow right"
    );
    assert_eq!(
        listing("[>+]", &[]),
        "while [0]; [1] += 1; move 1; grow right; end"
    );
    keeps_behaviour(&[], &[BYTES, WORDS, STRICT]);
}

#[test]
fn linear_loops() {
    let pass: [Pass; 1] = [linear_loops::close];
    assert_eq!(listing("[--->+<]", &pass), "[1] += -85 * [0]; [0] = 0");
    assert!(listing("[>[->+>+<<]>>[-<<+>>]<<<-]", &pass).contains("[2] += 1 * [0] * [1]"));
    keeps_behaviour(&pass, &[BYTES, WORDS]);
}

#[test]
fn at_most_once() {
    let pass: [Pass; 1] = [at_most_once::find];
    assert_eq!(
        listing("[.[.]]", &pass),
        "if [0]; write [0]; while [0]; write [0]; end; end"
    );
    keeps_behaviour(&pass, &[BYTES, WORDS]);
}

// Only closed loops make the `Set`s that the next two work on.

#[test]
fn known_values() {
    let passes: [Pass; 2] = [linear_loops::close, known_values::propagate];
    assert_eq!(
        listing("[.]++[->+++<]", &passes),
        "[0] = 2; [1] = 6; [0] = 0"
    );
    keeps_behaviour(&passes[1..], &[BYTES, WORDS]);
    keeps_behaviour(&passes, &[BYTES, WORDS]);
}

#[test]
fn dead_stores() {
    let passes: [Pass; 2] = [linear_loops::close, dead_stores::remove];
    assert_eq!(listing("+>+<[-]", &passes), "[1] += 1; [0] = 0");
    keeps_behaviour(&passes, &[BYTES, WORDS]);
}

#[test]
fn scans() {
    let pass: [Pass; 1] = [scans::find];
    assert_eq!(listing("[<<<]", &pass), "scan [0] by -3; grow left");
    keeps_behaviour(&pass, &[BYTES, WORDS]);
}

#[test]
fn strict_loops() {
    keeps_behaviour(&STRICT_PASSES, &[STRICT]);
}

#[test]
fn all_passes_together() {
    keeps_behaviour(&PASSES, &[BYTES, WORDS]);
}
