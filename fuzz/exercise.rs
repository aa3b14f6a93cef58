//! What every fuzz target does with a source: load it, draw its diagnostics, and run its first instructions.

mod games;

use std::io;

use shogimodan::{Error, LoadOptions, Program, RunOptions};

pub use self::games::exercise_game;

/// A run ends when its trace has filled this many bytes.
const TRACE_BYTES: usize = 1000;

pub fn exercise(name: &str, source: &[u8], options: &LoadOptions) {
    let loaded = Program::load(name, source, options);
    let diagnostics = match &loaded {
        Ok(program) => program.warnings(),
        Err(Error::Rejected(diagnostics)) => diagnostics,
        Err(other) => panic!("loading can only reject: {other}"),
    };
    for drawn in diagnostics.iter().map(ToString::to_string) {
        assert!(
            drawn.contains(name) && drawn.contains("help: "),
            "it must say where and what to do: {drawn}"
        );
        assert!(
            !drawn.contains(|c: char| c.is_control() && c != '\n'),
            "it could drive a terminal: {drawn:?}"
        );
    }
    if let Ok(program) = loaded {
        let mut options = RunOptions::default();
        (options.trace, options.max_memory) = (true, 1 << 10);
        _ = program.run(
            &options,
            &mut &b"input"[..],
            &mut io::sink(),
            &mut &mut [0; TRACE_BYTES][..],
        );
    }
}

/// Exercises a source with and without `--strict`.
pub fn exercise_both_ways(name: &str, source: &[u8]) {
    for strict in [false, true] {
        let mut options = LoadOptions::default();
        options.strict = strict;
        exercise(name, source, &options);
    }
}
