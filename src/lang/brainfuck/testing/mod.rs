//! What the unit tests share: dialects, random programs, and a way to record what a run
//! does.

pub(super) mod random_programs;

use std::num::NonZeroU64;
use std::path::Path;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed, TestCaseResult, TestRunner};

use super::dialect::Dialect;
use super::ir::Optimized;
use super::syntax::{self, Token};
use super::{Program, literal};
use crate::lang::Code;
use crate::lang::EndOfInput;
use crate::machine::{Budget, Console, Host, Promoter, Readiness, Stop, Streams};
use crate::source::Source;

pub(super) const BYTES: Dialect = Dialect {
    cell_bits: 8,
    end_of_input: EndOfInput::Unchanged,
    is_strict: false,
    tape_size: None,
};
pub(super) const WORDS: Dialect = Dialect {
    cell_bits: 16,
    ..BYTES
};
pub(super) const STRICT: Dialect = Dialect {
    cell_bits: 64,
    is_strict: true,
    ..BYTES
};
/// Random programs often pass one end of this tape, and often neither.
pub(super) const SHORT_TAPE: Dialect = Dialect {
    tape_size: NonZeroU64::new(12),
    ..BYTES
};

/// A random program is taken never to end after this many commands.
const MOST_COMMANDS: u64 = 50_000;

/// A program, with what is needed to run it in several ways.
#[derive(Debug)]
pub(super) struct Sample {
    pub text: String,
    pub input: Vec<u8>,
    pub dialect: Dialect,
}

/// What a run showed.
#[derive(Debug, PartialEq)]
pub(super) struct Behaviour {
    pub output: Vec<u8>,
    pub error: Option<String>,
}

/// Stops a run after this many instructions.
struct InstructionLimit(u64);

impl Promoter for InstructionLimit {
    fn poll(&mut self, done: u64, _: u64, _: u64) -> Readiness {
        if done >= self.0 {
            Readiness::Ready
        } else {
            Readiness::NotYet
        }
    }

    fn next_poll(&self) -> Option<u64> {
        Some(self.0)
    }
}

impl Sample {
    pub fn program(&self, optimize: impl Fn(&[Token], Dialect) -> Optimized) -> Program {
        let tokens: Vec<Token> = syntax::tokens(&self.text).collect();
        Program {
            dialect: self.dialect,
            optimized: optimize(&tokens, self.dialect),
            tokens,
            embedded_input: None,
        }
    }

    /// What the commands do as they are written, unless they may never end.
    pub fn literally(&self) -> Option<Behaviour> {
        let program = self.program(super::optimize::optimize);
        self.observe(MOST_COMMANDS, |host| literal::run(&program, host))
    }

    pub fn interpreted(&self, program: &Program) -> Option<Behaviour> {
        self.observe(1 << 24, |host| program.interpret(host).map(drop))
    }

    /// What `run` does, unless it takes more than `limit` instructions.
    pub fn observe(
        &self,
        limit: u64,
        run: impl FnOnce(&mut Host) -> Result<(), Stop>,
    ) -> Option<Behaviour> {
        let source = Source::new(Path::new("a.bf"), self.text.clone());
        let mut input = &self.input[..];
        let mut output = Vec::new();
        let mut log = Vec::new();
        let mut streams = Streams::new(&mut input, &mut output, &mut log);
        streams.start_recording();
        let mut limit = InstructionLimit(limit);
        let console = Console::new(&mut streams, false);
        let mut host = Host::new(&source, console, Budget::new(1 << 30), Some(&mut limit));
        let error = match run(&mut host) {
            Ok(()) => None,
            Err(Stop::Failed(error)) => Some(error.to_string()),
            Err(Stop::Promoted) => return None,
        };
        host.console.flush().unwrap();
        Some(Behaviour { output, error })
    }
}

/// Calls `test` with each of `cases` random programs, and with what that program does
/// when run literally. Programs that may never end are left out. `SHOGIMODAN_CASES`
/// overrides the number.
pub(super) fn for_random_programs(
    cases: u32,
    dialects: &[Dialect],
    test: impl Fn(Sample, Behaviour) -> TestCaseResult,
) {
    let asked = std::env::var("SHOGIMODAN_CASES").map(|text| text.parse().unwrap());
    let cases = asked.unwrap_or(cases);
    let config = Config {
        cases,
        max_global_rejects: 10 * cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    };
    let input = vec(random_programs::input_byte(), 0..12);
    let samples = (
        random_programs::any_program(),
        input,
        select(dialects.to_vec()),
    );
    let result = TestRunner::new(config).run(&samples, |(text, input, dialect)| {
        let sample = Sample {
            text,
            input,
            dialect,
        };
        match sample.literally() {
            Some(expected) => test(sample, expected),
            None => Err(TestCaseError::reject("it may not end")),
        }
    });
    result.unwrap_or_else(|failure| panic!("{failure}"));
}
