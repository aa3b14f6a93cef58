//! Random programs must give the same output, error and status on every engine. A failing one is shrunk.
//! With `SHOGIMODAN_THINNING=N`, only one in N gets more than the interpreter and the JIT at `-O2`.

mod brainfuck;
mod floats;
mod karakara;
mod modan;
mod twn;

use std::fmt;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use proptest::prelude::*;
use proptest::test_runner::TestRunner;
use shogimodan::{CellBits, EndOfInput, Engine, LoadOptions, OptLevel, Program, RunOptions};

use crate::support::{CommandExt, Finished, Sandbox, Way, cases, on_engine, run};

/// One program in this many is also built and given to lli.
const SAMPLING: u64 = 50;
/// A program is taken never to end if its trace is longer than this, and this much for each byte of its source.
const LONGEST_TRACE: usize = 120_000;
const TRACE_PER_BYTE: usize = 200;

#[derive(Clone)]
struct Sample {
    file: &'static str,
    source: Vec<u8>,
    flags: Vec<&'static str>,
    input: Vec<u8>,
}

impl fmt::Debug for Sample {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = str::from_utf8(&self.source)
            .ok()
            .filter(|text| !text.contains('\0'));
        let source = text.map_or_else(|| hex::encode(&self.source), str::to_owned);
        write!(
            formatter,
            "{} {:?} with input {:?}:\n{source}\n",
            self.file, self.flags, self.input
        )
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

    fn load(&self) -> Program {
        let mut options = LoadOptions::default();
        for &flag in &self.flags {
            match flag {
                "--strict" => options.strict = true,
                "--cell-bits=16" => options.cell_bits = CellBits::Sixteen,
                "--cell-bits=32" => options.cell_bits = CellBits::ThirtyTwo,
                "--cell-bits=64" => options.cell_bits = CellBits::SixtyFour,
                "--eof=zero" => options.end_of_input = EndOfInput::Zero,
                "--eof=minus-one" => options.end_of_input = EndOfInput::MinusOne,
                _ => panic!("unknown flag {flag}"),
            }
        }
        Program::load(self.file, &self.source, &options).unwrap()
    }

    /// The output and error under `--trace`, which takes instructions one by one as written, if the program soon
    /// ends and its values stay small.
    fn traced(&self, program: &Program) -> Option<(Vec<u8>, String)> {
        let (mut options, mut output, mut log) = (
            RunOptions::default(),
            Vec::new(),
            vec![0; LONGEST_TRACE + TRACE_PER_BYTE * self.source.len()],
        );
        (options.trace, options.max_memory) = (true, 16 << 10);
        match program.run(
            &options,
            &mut &self.input[..],
            &mut output,
            &mut &mut log[..],
        ) {
            Err(shogimodan::Error::Output(_)) => None,
            Err(shogimodan::Error::Fault(fault)) if fault.message.contains("memory limit") => None,
            Err(error) => Some((output, format!("{error}\n"))),
            Ok(_) => Some((output, String::new())),
        }
    }

    fn check(&self) -> Result<(), TestCaseError> {
        let program = self.load();
        let Some((traced, _)) = self.traced(&program) else {
            return Err(TestCaseError::reject("it may not end"));
        };
        let expected = run(&program, &on_engine(Engine::Interpreter), &self.input);
        prop_assert_eq!(&expected.stdout, &traced);
        self.compare(&program, &expected)
    }

    fn compare(&self, program: &Program, expected: &Finished) -> Result<(), TestCaseError> {
        let dice = BuildHasherDefault::<DefaultHasher>::default().hash_one(&self.source);
        let other_level =
            [OptLevel::O0, OptLevel::O1, OptLevel::O2, OptLevel::O3][dice as usize % 4];
        let mut engines = vec![
            (Engine::Jit, OptLevel::O2),
            (Engine::Jit, OptLevel::O0),
            (Engine::Auto, other_level),
        ];
        let thinning = std::env::var("SHOGIMODAN_THINNING").map_or(1, |text| text.parse().unwrap());
        if !(dice >> 16).is_multiple_of(thinning) {
            engines.truncate(1);
        }
        for (engine, level) in engines {
            let mut options = on_engine(engine);
            (options.optimization, options.warm_up) = (level, Some(dice >> 8 & 63));
            prop_assert_eq!(
                &run(program, &options, &self.input),
                expected,
                "{:?} at {:?}",
                engine,
                level
            );
        }
        if (dice >> 16).is_multiple_of(SAMPLING * thinning) {
            let sandbox = Sandbox::with(self.file, &self.source);
            for way in [Way::Executable, Way::Lli] {
                let mut runner = sandbox.runner(way, &[&self.flags[..], &[self.file]].concat());
                prop_assert_eq!(&runner.feed(&self.input), expected, "{:?}", way);
            }
        }
        Ok(())
    }
}

fn engines_agree(quick: u32, samples: impl Strategy<Value = Sample>) {
    TestRunner::new(cases(quick))
        .run(&samples, |sample| sample.check())
        .unwrap_or_else(|failure| panic!("{failure}"));
}
