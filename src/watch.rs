//! Watching a program run, one instruction at a time.
//!
//! A program does the same each time that it gets the same input. So a host can
//! go to any step, forward or back, by [recording](Program::record) again.

use std::io::{self, BufRead, Write};
use std::ops::Range;

use crate::engine;
use crate::error::Error;
use crate::machine::{Recorder, Streams};
use crate::options::RunOptions;
use crate::program::Program;
pub use crate::step::{Effect, PlacedPiece, StackTop, State, Step};

/// Where a recording's log is cut off, if the options set no limit on output.
const LONGEST_LOG: u64 = 16 << 20;

/// Some steps of a run.
#[derive(Debug)]
#[non_exhaustive]
pub struct Recording {
    /// Fewer than were asked for, if the run ended first.
    pub steps: Vec<Step>,
    /// How many steps ran, counting those before the first that was asked for.
    pub count: u64,
    /// What the program wrote to the log, as twn's DUMP does. It is cut off at
    /// [`RunOptions::max_output`] bytes, or else at 16 MiB.
    pub log: String,
    /// The exit status or the error, if the run ended before the last step that
    /// was asked for. An instruction that fails is not a step.
    pub result: Option<Result<u8, Error>>,
}

impl Program {
    /// Interprets the program from its start, describes the `steps` with these
    /// numbers, and stops after the last of them. The first step is number 0.
    /// In ModanShogi, the moves of a `floor_div`, `load` or `store`, or of a number
    /// beyond 64 bits, are one step.
    ///
    /// ```
    /// use shogimodan::{LoadOptions, Program, RunOptions};
    ///
    /// let program = Program::load("a.bf", b"+[+]", &LoadOptions::default())?;
    /// let options = RunOptions::default();
    /// let recording = program.record(2..5, &options, &mut &b""[..], &mut Vec::new());
    /// assert_eq!(recording.steps[2].effect, "[0] = 3");
    /// assert!(recording.result.is_none());
    /// # Ok::<(), shogimodan::Error>(())
    /// ```
    pub fn record(
        &self,
        steps: Range<u64>,
        options: &RunOptions,
        input: &mut dyn BufRead,
        output: &mut dyn Write,
    ) -> Recording {
        let options = RunOptions {
            trace: true,
            ..options.clone()
        };
        let mut recorder = Recorder::new(steps, options.max_output.unwrap_or(LONGEST_LOG));
        let mut log = io::sink();
        let mut streams = Streams::new(input, output, &mut log);
        streams.recorder = Some(&mut recorder);
        let result = engine::run(&self.loaded, &options, &mut streams).result;
        // The recorder ends a run by cancelling it.
        let has_ended = !(recorder.is_done() && matches!(result, Err(Error::Cancelled)));
        Recording {
            steps: recorder.steps,
            count: recorder.count,
            log: recorder.log,
            result: has_ended.then_some(result),
        }
    }
}
