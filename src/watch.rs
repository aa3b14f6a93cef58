//! Watching a program run, one instruction at a time.
//!
//! A program does the same each time that it gets the same input. So a debugger can go to any
//! step, forward or back, by [recording](Program::record) again. To stop at a step whose number
//! is not known, as a breakpoint does, it can [watch](Program::watch) every step.

use std::io::{self, BufRead, Write};
use std::ops::{ControlFlow, Range};

use crate::engine;
use crate::error::Error;
use crate::machine::{Streams, try_reserve};
use crate::options::RunOptions;
use crate::program::Program;
pub use crate::step::{ArrayCells, Effect, Glimpse, PlacedPiece, StackTop, State, Step};

/// Where a recording's log is cut off, if the options set no limit on output.
const LONGEST_LOG: u64 = 16 << 20;

/// Some steps of a run.
#[derive(Debug)]
#[non_exhaustive]
pub struct Recording {
    /// The steps that were asked for, or fewer if the run ended first.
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
        let mut log = CutLog::new(options.max_output.unwrap_or(LONGEST_LOG));
        let mut kept = Vec::new();
        let mut count = 0;
        let result = self.watch(options, input, output, &mut log, |glimpse| {
            if steps.contains(&count) {
                kept.push(glimpse.describe());
            }
            count += 1;
            if count < steps.end {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        });
        let log = log.into_text();
        for step in &mut kept {
            step.logged = step.logged.min(log.len() as u64);
        }
        Recording {
            steps: kept,
            count,
            log,
            result,
        }
    }

    /// Interprets the program, and shows each step to `watcher` until `watcher` returns `Break`.
    /// The steps are those of [`Self::record`]. By the time that `watcher` sees a step,
    /// `output` and `log` have all that the step wrote.
    ///
    /// Returns the exit status or the error, or `None` if `watcher` stopped the run.
    ///
    /// ```
    /// use std::io::{empty, sink};
    /// use std::ops::ControlFlow;
    /// use shogimodan::{LoadOptions, Program, RunOptions};
    ///
    /// // A breakpoint on line 2.
    /// let program = Program::load("a.bf", b"+++\n[-]", &LoadOptions::default())?;
    /// let mut steps = 0;
    /// let options = RunOptions::default();
    /// let result = program.watch(&options, &mut empty(), &mut sink(), &mut sink(), |step| {
    ///     steps += 1;
    ///     match step.position() {
    ///         Some(position) if position.line == 2 => ControlFlow::Break(()),
    ///         _ => ControlFlow::Continue(()),
    ///     }
    /// });
    /// assert!(result.is_none());
    /// assert_eq!(steps, 4);
    /// # Ok::<(), shogimodan::Error>(())
    /// ```
    pub fn watch(
        &self,
        options: &RunOptions,
        input: &mut dyn BufRead,
        output: &mut dyn Write,
        log: &mut dyn Write,
        mut watcher: impl FnMut(&Glimpse) -> ControlFlow<()>,
    ) -> Option<Result<u8, Error>> {
        let options = RunOptions {
            trace: true,
            ..options.clone()
        };
        let mut has_broken_off = false;
        let mut watcher = |glimpse: &Glimpse| {
            let flow = watcher(glimpse);
            has_broken_off = flow.is_break();
            flow
        };
        let mut streams = Streams::new(input, output, log);
        streams.watcher = Some(&mut watcher);
        let result = engine::run(&self.loaded, &options, &mut streams).result;
        drop(streams);
        (!has_broken_off).then_some(result)
    }
}

/// A log that keeps its first bytes, and drops the rest.
struct CutLog {
    bytes: Vec<u8>,
    /// How many more bytes it may keep.
    room: usize,
}

impl CutLog {
    fn new(longest: u64) -> Self {
        Self {
            bytes: Vec::new(),
            room: longest.try_into().unwrap_or(usize::MAX),
        }
    }

    /// The cut may have split the last character, which is then left out.
    fn into_text(mut self) -> String {
        if let Err(error) = str::from_utf8(&self.bytes) {
            self.bytes.truncate(error.valid_up_to());
        }
        String::from_utf8(self.bytes).unwrap_or_default()
    }
}

impl Write for CutLog {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let kept = &bytes[..bytes.len().min(self.room)];
        self.room -= kept.len();
        match try_reserve(&mut self.bytes, kept.len()) {
            Ok(()) => self.bytes.extend_from_slice(kept),
            Err(_) => self.room = 0,
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
