//! What every interpreter runs on: buffered input and output, a memory budget,
//! and safepoints. It knows no language. `runtime-c/` does the same for native code.
//!
//! Reading the clock after every instruction would be slow. So an interpreter has a count,
//! its [`Fuel`], which it lowers at each jump. When the fuel runs out, many times a
//! millisecond, the interpreter pauses at a *safepoint*. There it writes output that has
//! waited too long, checks its deadline, and may hand the run to native code.

mod budget;
pub(crate) mod clock;
mod console;
mod deadline;
mod sink;
mod streams;
mod system_memory;

use std::fmt;

pub(crate) use budget::Budget;
pub(crate) use console::Console;
pub use deadline::Cancellation;
pub(crate) use deadline::{Deadline, TICK};
#[cfg(feature = "native")]
pub(crate) use sink::LiveOutput;
pub(crate) use streams::{Stream, Streams};
pub use system_memory::expects_refusal;
#[cfg(feature = "native")]
pub(crate) use system_memory::is_within_limits;
pub(crate) use system_memory::{Exhausted, system_has_memory, try_reserve, try_reserve_exact};

use crate::error::{Error, Fault};
use crate::options::RunOptions;
use crate::reason::Reason;
use crate::source::{Offset, Source};
pub(crate) use crate::step::{Effect, State};
use crate::step::{Glimpse, Step};

/// About this many instructions pass between safepoints.
const SAFEPOINT_INTERVAL: u64 = 1 << 16;
/// An operation that costs more instructions than this is long enough for a
/// person to notice.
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

/// Whether there is native code for a run to change to.
#[cfg_attr(not(feature = "native"), allow(dead_code))]
pub(crate) enum Readiness {
    /// Interpret on, and ask at the next safepoint.
    NotYet,
    /// The code is worth waiting for. Interpret no further, and ask again at once.
    Imminent,
    /// Stop interpreting, since native code will run the program.
    Ready,
    /// There will be no native code. Interpret to the end.
    Never,
}

/// Decides when to *promote* an interpreted run: to stop it, so that native code can take over.
/// `engine/tiering.rs` implements this.
pub(crate) trait Promoter {
    /// Called at each safepoint. `done` instructions have run, the next one alone will
    /// take as long as `upcoming` ordinary ones, and the program holds `held` bytes.
    /// This may block, but for no more than a [`TICK`].
    fn poll(&mut self, done: u64, upcoming: u64, held: u64) -> Readiness;

    /// The value of `done` at which the promoter wants a safepoint, if it cares.
    fn next_poll(&self) -> Option<u64>;
}

/// What an interpreter uses to reach the world outside its program. Native code has `sm_host`
/// for this, in `runtime-c/runtime.h`.
pub(crate) struct Host<'run, 'io> {
    pub console: Console<'run, 'io>,
    pub memory: Budget,
    deadline: Deadline,
    pub tracing: bool,
    /// How many columns a line of the trace has for its instruction.
    pub instruction_width: usize,
    /// The run's options, for those that only one language reads, such as `show_tape`.
    pub options: RunOptions,
    pub source: &'run Source,
    promoter: Option<&'run mut dyn Promoter>,
    /// How many instructions had run at the last safepoint.
    done: u64,
    /// The value of `done` at which the next safepoint is due.
    next_safepoint: u64,
}

/// In threaded code, each instruction's function ends by calling the next one's. This is
/// the most such calls in a row, before control returns to the interpreter's loop.
///
/// Usually the calls compile to jumps, so a long chain costs nothing. In WebAssembly they
/// stay calls, and a processor predicts the returns only of a short chain. They also stay
/// calls in a build that is not optimised, where each takes kilobytes of the stack.
pub(crate) const LONGEST_CHAIN: usize = if cfg!(any(target_family = "wasm", debug_assertions)) {
    12
} else {
    256
};

/// How many more instructions may run before a safepoint. Interpreters keep their fuel in a
/// local variable, for speed.
pub(crate) struct Fuel {
    left: i64,
    given: i64,
}

impl Fuel {
    pub fn left(&self) -> usize {
        self.left.max(0) as usize
    }

    /// Accounts for a jump over `distance` instructions. Every loop has a jump,
    /// so nothing else need be counted.
    #[inline(always)]
    pub fn burn(&mut self, distance: usize, host: &mut Host) -> Result<(), Stop> {
        self.left -= distance as i64 + 1;
        if self.left <= 0 {
            host.safepoint((self.given - self.left) as u64, 0)?;
            *self = host.fuel();
        }
        Ok(())
    }
}

impl<'run, 'io> Host<'run, 'io> {
    /// A host with the default options, and no deadline.
    pub fn new(
        source: &'run Source,
        console: Console<'run, 'io>,
        memory: Budget,
        promoter: Option<&'run mut dyn Promoter>,
    ) -> Self {
        let next_safepoint = promoter
            .as_ref()
            .and_then(|promoter| promoter.next_poll())
            .unwrap_or(0);
        Self {
            console,
            memory,
            deadline: Deadline::start(None, None),
            tracing: false,
            instruction_width: 16,
            options: RunOptions::default(),
            source,
            promoter,
            done: 0,
            next_safepoint,
        }
    }

    /// Takes on a run's deadline, its limit on output, and what it wants to be logged.
    pub fn configure(&mut self, options: &RunOptions, deadline: &Deadline) {
        self.deadline = deadline.clone();
        if let Some(bytes) = options.max_output {
            self.console.limit_output(bytes);
        }
        self.tracing = options.trace;
        self.options = options.clone();
    }

    /// Whether traced steps go to a watcher (see `watch.rs`), and not to the log.
    pub fn is_watched(&mut self) -> bool {
        self.console.streams().watcher.is_some()
    }

    /// Enough fuel to reach the next safepoint.
    pub fn fuel(&self) -> Fuel {
        let until_due = self.next_safepoint.saturating_sub(self.done);
        let given = until_due.min(SAFEPOINT_INTERVAL) as i64;
        Fuel { left: given, given }
    }

    /// Comes to a safepoint. `spent` instructions have run since the last one,
    /// and the next instruction alone will take as long as `upcoming` ordinary ones.
    #[cold]
    pub fn safepoint(&mut self, spent: u64, upcoming: u64) -> Result<(), Stop> {
        self.done += spent;
        let promoter = self.promoter.as_ref();
        self.next_safepoint = match promoter.and_then(|promoter| promoter.next_poll()) {
            Some(due) if due > self.done => due,
            _ => self.done + SAFEPOINT_INTERVAL,
        };
        loop {
            self.console.flush_if_stale()?;
            self.deadline.check()?;
            let streams = self.console.streams();
            // Native code starts the program again. So promote only while all the input so far
            // is remembered.
            let Some(promoter) = self.promoter.as_mut().filter(|_| streams.can_rewind()) else {
                return Ok(());
            };
            match promoter.poll(self.done, upcoming, self.memory.charged()) {
                Readiness::Imminent => continue,
                Readiness::Ready => return Err(Stop::Promoted),
                Readiness::Never => streams.stop_recording(),
                Readiness::NotYet => {}
            }
            return Ok(());
        }
    }

    /// Runs one operation that costs as much as `cost` instructions, and that
    /// has no safepoint inside, such as a huge multiplication. Before a long operation, this
    /// writes the waiting output and gives native code a chance to take over.
    pub fn costly<T>(&mut self, cost: u64, operation: impl FnOnce() -> T) -> Result<T, Stop> {
        self.done += cost;
        if cost >= LONG_OPERATION {
            self.console.flush()?;
            self.safepoint(0, cost)?;
        } else if self.done >= self.next_safepoint {
            self.safepoint(0, 0)?;
        }
        Ok(operation())
    }

    /// A run-time error of the instruction at `site`.
    #[cold]
    pub fn fault(&self, site: impl Into<Option<Offset>>, reason: impl Into<Reason>) -> Stop {
        let position = site.into().map(|offset| self.source.position(offset));
        Error::Fault(Fault::new(self.source.name(), position, reason.into())).into()
    }

    /// Logs one executed instruction, for `--trace`, or else shows it to the
    /// watcher. A watcher passes over most steps, so nothing should be
    /// formatted beforehand.
    pub fn trace(
        &mut self,
        site: impl Into<Option<Offset>>,
        instruction: impl fmt::Display,
        effect: impl Fn() -> Effect,
        state: impl Fn() -> State,
    ) -> Result<(), Stop> {
        let site = site.into();
        let position = || site.map(|offset| self.source.position(offset));
        if self.is_watched() {
            let (printed, logged) = (self.console.printed(), self.console.logged());
            let describe = || {
                let change = effect();
                Step {
                    position: position(),
                    instruction: instruction.to_string(),
                    effect: change.to_string(),
                    change,
                    printed,
                    logged,
                    state: state(),
                }
            };
            return self.console.show(&Glimpse {
                site,
                source: self.source,
                describe: &describe,
            });
        }
        let position = position().map_or(String::new(), |position| format!(":{position}"));
        let line = format!(
            "{}{position}: {:<width$} {}",
            self.source.name(),
            instruction.to_string(),
            effect(),
            width = self.instruction_width,
        );
        self.console.log(&format!("{}\n", line.trim_end()))
    }
}
