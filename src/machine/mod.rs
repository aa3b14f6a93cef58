//! What every interpreter runs on: buffered input and output, a memory budget, and checkpoints
//! at which a run can be interrupted or handed to native code. It is the twin of `runtime-c/`.

mod console;
pub(crate) mod interrupt;
mod memory;
mod streams;

use std::fmt;
use std::task::Poll;

pub(crate) use console::Console;
pub(crate) use memory::{Budget, Exhausted, system_has_memory};
pub(crate) use streams::{Stream, Streams};

use crate::error::{Error, Fault};
use crate::source::{Offset, Source};

/// About this many instructions pass between checkpoints.
const CHECKPOINT_INTERVAL: u64 = 1 << 16;
/// An operation that costs more instructions than this is long enough for a person to notice.
const LONG_OPERATION: u64 = 1 << 24;

/// Why an interpreter stopped before its program ended.
#[derive(Debug)]
pub(crate) enum Stop {
    Failed(Box<Error>),
    /// Native code is ready to take over.
    Promoted,
}

impl From<Error> for Stop {
    #[cold]
    fn from(error: Error) -> Self {
        Self::Failed(Box::new(error))
    }
}

/// Decides when an interpreted run should go native.
pub(crate) trait Promoter {
    /// Whether native code is ready, or never will be. `done` instructions have run, and the next one alone
    /// costs as much as `upcoming`.
    fn poll(&mut self, done: u64, upcoming: u64) -> Poll<bool>;

    /// The number of instructions at which it wants to be asked at the latest.
    fn deadline(&self) -> Option<u64>;
}

/// An interpreter's way to the world outside its program.
pub(crate) struct Host<'run, 'io> {
    pub console: Console<'run, 'io>,
    pub memory: Budget,
    pub tracing: bool,
    pub source: &'run Source,
    promoter: Option<&'run mut dyn Promoter>,
    done: u64,
    next_checkpoint: u64,
}

/// How many more instructions may run before a checkpoint. Interpreters keep it in a local, for speed.
pub(crate) struct Fuel {
    left: i64,
    given: i64,
}

impl Fuel {
    pub fn left(&self) -> usize {
        self.left.max(0) as usize
    }

    /// Accounts for a jump over `distance` instructions. Every loop has a jump, so nothing else need be counted.
    #[inline(always)]
    pub fn burn(&mut self, distance: usize, host: &mut Host) -> Result<(), Stop> {
        self.left -= distance as i64 + 1;
        if self.left <= 0 {
            host.checkpoint((self.given - self.left) as u64, 0)?;
            *self = host.fuel();
        }
        Ok(())
    }
}

impl<'run, 'io> Host<'run, 'io> {
    pub fn new(
        source: &'run Source,
        console: Console<'run, 'io>,
        memory: Budget,
        promoter: Option<&'run mut dyn Promoter>,
    ) -> Self {
        let next_checkpoint = promoter
            .as_ref()
            .and_then(|promoter| promoter.deadline())
            .unwrap_or(0);
        Self {
            console,
            memory,
            tracing: false,
            source,
            promoter,
            done: 0,
            next_checkpoint,
        }
    }

    pub fn fuel(&self) -> Fuel {
        let given = self
            .next_checkpoint
            .saturating_sub(self.done)
            .min(CHECKPOINT_INTERVAL) as i64;
        Fuel { left: given, given }
    }

    #[cold]
    fn checkpoint(&mut self, spent: u64, upcoming: u64) -> Result<(), Stop> {
        self.done += spent;
        let deadline = self
            .promoter
            .as_ref()
            .and_then(|promoter| promoter.deadline());
        self.next_checkpoint = deadline
            .filter(|&at| at > self.done)
            .unwrap_or(self.done + CHECKPOINT_INTERVAL);
        if interrupt::pending().is_some() {
            self.console.flush()?;
            interrupt::obey();
        }
        let streams = self.console.streams();
        let Some(promoter) = self.promoter.as_mut().filter(|_| streams.can_rewind()) else {
            return Ok(());
        };
        match promoter.poll(self.done, upcoming) {
            Poll::Ready(true) => return Err(Stop::Promoted),
            Poll::Ready(false) => streams.stop_recording(),
            Poll::Pending => {}
        }
        Ok(())
    }

    /// Runs one operation that costs as much as `cost` instructions, and that has no checkpoint inside.
    pub fn costly<T>(&mut self, cost: u64, operation: impl FnOnce() -> T) -> Result<T, Stop> {
        self.done += cost;
        if cost >= LONG_OPERATION {
            self.checkpoint(0, cost)?;
            self.console.flush()?;
            return Ok(interrupt::allow_during(operation));
        }
        if self.done >= self.next_checkpoint {
            self.checkpoint(0, 0)?;
        }
        Ok(operation())
    }

    /// A run-time error of the instruction at `site`.
    #[cold]
    pub fn fault(&self, site: impl Into<Option<Offset>>, message: impl fmt::Display) -> Stop {
        let position = site.into().map(|offset| self.source.position(offset));
        Error::Fault(Fault {
            file: self.source.name(),
            position,
            message: message.to_string(),
        })
        .into()
    }

    /// Logs one executed instruction, for `--trace`.
    pub fn trace(
        &mut self,
        site: impl Into<Option<Offset>>,
        instruction: impl fmt::Display,
        effect: impl fmt::Display,
    ) -> Result<(), Stop> {
        let position = site
            .into()
            .map(|offset| format!(":{}", self.source.position(offset)))
            .unwrap_or_default();
        let line = format!(
            "{}{position}: {:<16} {effect}",
            self.source.name(),
            instruction.to_string()
        );
        self.console.log(&format!("{}\n", line.trim_end()))
    }
}
