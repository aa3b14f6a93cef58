//! Random programs must give the same output, error and status on every engine. A program
//! that fails is shrunk.
//!
//! The expected result comes from a run under `--trace`, which takes the instructions one by
//! one as they are written. Every program then runs on the interpreter, and on the JIT at `-O2`.
//! For ModanShogi that run of the JIT has shrunk thresholds and forced side exits, so that a
//! small program reaches the paths that are meant for large ones.
//!
//! Further runs use `-O0` and `auto`, and for a few programs an executable and `lli`. With
//! `SHOGIMODAN_THINNING=N`, only one program in N gets the further runs.

mod brainfuck;
mod floats;
mod karakara;
mod modan;
mod twn;

use std::fmt;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use proptest::prelude::*;
use shogimodan::{CellBits, EndOfInput, Engine, Error, LoadOptions, OptLevel, Program, RunOptions};

use crate::support::{CommandExt, Finished, Sandbox, Way, on_engine, run, try_random};

/// One program in this many is also built and given to lli.
const PROGRAMS_PER_EXECUTABLE: u64 = 50;
/// A program is taken never to end if its trace has more bytes than this.
const LONGEST_TRACE: usize = 120_000;
/// The trace may be this many bytes longer for each byte of the source.
const TRACE_PER_BYTE: usize = 200;
/// A program is taken to grow without end if it needs more memory than this.
const MOST_TRACED_MEMORY: u64 = 16 << 10;

/// A limit that is ample for the data of a traced ModanShogi program. It leaves room for only
/// a few nested native calls, so a recursion takes the side exit for deep recursion.
const SMALL_MEMORY_LIMIT: u64 = 4 * MOST_TRACED_MEMORY;

/// A program, and how to run it.
#[derive(Clone)]
struct Sample {
    file: &'static str,
    source: Vec<u8>,
    flags: Vec<&'static str>,
    input: Vec<u8>,
}

impl fmt::Debug for Sample {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            file, flags, input, ..
        } = self;
        writeln!(formatter, "{file} {flags:?} with input {input:?}:")?;
        match str::from_utf8(&self.source) {
            Ok(text) if !text.contains('\0') => writeln!(formatter, "{text}"),
            _ => writeln!(formatter, "{}", hex::encode(&self.source)),
        }
    }
}

impl Sample {
    fn new(file: &'static str, source: impl Into<Vec<u8>>) -> Self {
        Self {
            file,
            source: source.into(),
            flags: Vec::new(),
            input: Vec::new(),
        }
    }

    fn is_modan_shogi(&self) -> bool {
        self.file.ends_with(".mdasm") || self.file.ends_with(".modan")
    }

    fn load(&self) -> Program {
        let mut options = LoadOptions::default();
        for &flag in &self.flags {
            match flag {
                "--strict" => options.strict = true,
                "--cell-bits=16" => options.cell_bits = CellBits::Sixteen,
                "--cell-bits=32" => options.cell_bits = CellBits::ThirtyTwo,
                "--cell-bits=64" => options.cell_bits = CellBits::SixtyFour,
                "--tape-size=12" => options.tape_size = std::num::NonZeroU64::new(12),
                "--eof=zero" => options.end_of_input = EndOfInput::Zero,
                "--eof=minus-one" => options.end_of_input = EndOfInput::MinusOne,
                _ => panic!("unknown flag {flag}"),
            }
        }
        Program::load(self.file, &self.source, &options).unwrap()
    }

    /// How the program ends under `--trace`, without the trace itself. `None` if
    /// it does not end soon, or takes much memory.
    fn traced(&self, program: &Program) -> Option<Finished> {
        let mut options = RunOptions::default();
        options.trace = true;
        options.max_memory = MOST_TRACED_MEMORY;
        let mut stdout = Vec::new();
        // Writing fails when this is full, and that ends the run.
        let mut log = vec![0; LONGEST_TRACE + TRACE_PER_BYTE * self.source.len()];
        let mut room = &mut log[..];
        let result = program.run(&options, &mut &self.input[..], &mut stdout, &mut room);
        let (status, error) = match result {
            Err(Error::Output(_)) => return None,
            Err(Error::Fault(fault)) if fault.is_out_of_memory() => return None,
            Err(error) => (1, format!("{error}\n")),
            Ok(outcome) => (outcome.status.into(), String::new()),
        };
        let unused = room.len();
        let log = str::from_utf8(&log[..log.len() - unused]).unwrap();
        let lines = log.split_inclusive('\n');
        let own_log: String = lines.filter(|line| !line.starts_with(self.file)).collect();
        Some(Finished {
            status,
            stdout,
            stderr: own_log + &error,
        })
    }

    /// How the program ends on the interpreter, or `None` if it takes much memory. The caller
    /// must know that the program ends.
    fn interpreted(&self, program: &Program) -> Option<Finished> {
        let mut options = on_engine(Engine::Interpreter);
        options.max_memory = MOST_TRACED_MEMORY;
        let finished = run(program, &options, &self.input);
        (!finished.stderr.contains("memory limit")).then_some(finished)
    }

    fn check(&self) -> Result<(), TestCaseError> {
        let program = self.load();
        let Some(traced) = self.traced(&program) else {
            return Err(TestCaseError::reject("it may not end"));
        };
        let interpreted = run(&program, &on_engine(Engine::Interpreter), &self.input);
        prop_assert_eq!(&interpreted, &traced, "the interpreter against its trace");
        self.compare(&program, &traced)
    }

    /// Runs the program as compiled code, in the ways that the module's comment lists.
    fn compare(&self, program: &Program, expected: &Finished) -> Result<(), TestCaseError> {
        // The choices come from a hash of the source, so that a failure can be repeated.
        let hash = BuildHasherDefault::<DefaultHasher>::default().hash_one(&self.source);
        let levels = [OptLevel::O0, OptLevel::O1, OptLevel::O2, OptLevel::O3];
        let any_level = levels[hash as usize % levels.len()];
        let warm_up = (hash >> 8) % 64;
        let is_one_in = |count: u64| (hash >> 16).is_multiple_of(count);

        let shrunk = shrunk_thresholds(hash >> 24);
        let mut engines = vec![(Engine::Jit, OptLevel::O2, shrunk.as_str())];
        if is_one_in(thinning()) {
            engines.push((Engine::Jit, OptLevel::O0, ""));
            engines.push((Engine::Auto, any_level, ""));
            if self.is_modan_shogi() {
                engines.push((Engine::Jit, OptLevel::O2, ""));
            }
        }
        for (engine, level, tuning) in engines {
            let mut options = on_engine(engine);
            options.tuning = tuning.into();
            options.optimization = level;
            options.warm_up = Some(warm_up);
            if self.is_modan_shogi() && (hash >> 7) % 2 == 0 {
                options.max_memory = SMALL_MEMORY_LIMIT;
            }
            let finished = run(program, &options, &self.input);
            prop_assert_eq!(
                &finished,
                expected,
                "{:?} at {:?} {}",
                engine,
                level,
                tuning
            );
        }
        if is_one_in(PROGRAMS_PER_EXECUTABLE * thinning()) {
            let sandbox = Sandbox::with(self.file, &self.source);
            let arguments = [&self.flags[..], &[self.file]].concat();
            for way in [Way::Executable, Way::Lli] {
                let finished = sandbox.runner(way, &arguments).feed(&self.input);
                prop_assert_eq!(&finished, expected, "{:?}", way);
            }
        }
        Ok(())
    }
}

/// A value for `RunOptions::tuning`. Most seeds make the run leave compiled code often, by
/// forced side exits, or cut the program into small parts.
fn shrunk_thresholds(seed: u64) -> String {
    let exits = ["", "exit_period=3", "exit_period=11"][seed as usize % 3];
    let parts = ["", "", "largest_part=4", "largest_part=12"][seed as usize / 3 % 4];
    let loops = ["", "largest_loop_with_switch=0"][usize::from(!parts.is_empty())];
    // This turns inlining off. Small routines are otherwise inlined, and then their entries
    // and exits as functions would go untested.
    let calls = ["", "", "most_growth=0"][seed as usize / 12 % 3];
    format!("{exits} {parts} {loops} shrink={seed} {calls}")
}

fn thinning() -> u64 {
    std::env::var("SHOGIMODAN_THINNING").map_or(1, |text| text.parse().unwrap())
}

/// Checks random samples on every engine: `count` of them in the thorough run.
fn engines_agree(count: u32, samples: impl Strategy<Value = Sample>) {
    try_random(count, samples, |sample| sample.check());
}
