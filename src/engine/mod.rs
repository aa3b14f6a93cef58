//! Runs or builds a loaded program, whatever its language.
//!
//! An *engine* is a way to run a program: an interpreter, or the JIT. This file chooses the
//! engine and sets up an interpreter. `native.rs` takes a program through LLVM, on a thread
//! that `job.rs` manages. `auto.rs` starts in the interpreter and changes to the JIT, and
//! `tiering.rs` decides when.

#[cfg(feature = "native")]
mod auto;
#[cfg(feature = "native")]
mod job;
#[cfg_attr(not(feature = "native"), path = "without_llvm.rs")]
mod native;
mod progress;
#[cfg(feature = "native")]
mod tiering;

use std::sync::Arc;
use std::time::Duration;

pub(crate) use native::build;
#[cfg(not(feature = "native"))]
pub(crate) use native::needs_llvm;
pub use progress::{Progress, Stage};

use crate::error::Error;
use crate::lang::Loaded;
use crate::machine::clock::Instant;
use crate::machine::{Budget, Console, Deadline, Host, Promoter, Stop, Stream, Streams};
use crate::options::{Engine, RunOptions};

/// How a run ended, when it ended well.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The exit status: 0, unless a twn program set its own.
    pub status: u8,
    /// The engine that finished the run. Any machine code counts as [`Engine::Jit`], even
    /// that of Brainfuck's quick tier.
    pub engine: Engine,
    /// The time spent making the machine code that ran. Under [`Engine::Auto`]
    /// the program runs meanwhile.
    pub compile_time: Duration,
    /// The time that the program ran for.
    pub execute_time: Duration,
}

/// How a run ended, well or not. Unlike an [`Outcome`], it has the timings of a failed run too.
#[derive(Debug)]
#[non_exhaustive]
pub struct RunReport {
    /// The exit status, or why there is none.
    pub result: Result<u8, Error>,
    /// As [`Outcome::engine`].
    pub engine: Engine,
    /// As [`Outcome::compile_time`].
    pub compile_time: Duration,
    /// As [`Outcome::execute_time`].
    pub execute_time: Duration,
}

impl RunReport {
    fn interpreted(result: Result<u8, Error>, started: Instant) -> Self {
        Self {
            result,
            engine: Engine::Interpreter,
            compile_time: Duration::ZERO,
            execute_time: started.elapsed(),
        }
    }

    pub(crate) fn into_outcome(self) -> Result<Outcome, Error> {
        Ok(Outcome {
            status: self.result?,
            engine: self.engine,
            compile_time: self.compile_time,
            execute_time: self.execute_time,
        })
    }
}

pub(crate) fn run(program: &Arc<Loaded>, options: &RunOptions, streams: &mut Streams) -> RunReport {
    let deadline = Deadline::start(options.time_limit, options.cancellation.clone());
    let needs_interpreter = options.trace || options.show_tape || options.literal;
    let mut report = match options.engine {
        Engine::Jit if !needs_interpreter => native::run_jit(program, options, &deadline, streams),
        #[cfg(feature = "native")]
        Engine::Auto if !needs_interpreter => auto::run(program, options, &deadline, streams),
        _ => {
            let started = Instant::now();
            let result = interpret(program, options, &deadline, streams, None);
            RunReport::interpreted(result.expect("only a promoter can promote"), started)
        }
    };
    if options.stats && report.engine == Engine::Interpreter {
        let file = program.source.name();
        let line =
            format!("{file}: stats: interpreted to the end; --engine jit compiles at once\n");
        let logged = streams.write(Stream::Log, line.as_bytes());
        report.result = report.result.and_then(|status| logged.map(|()| status));
    }
    report
}

/// Interprets the program to its end, or returns `None` as soon as the run is *promoted*: when
/// `promoter` has native code to take over.
fn interpret(
    program: &Loaded,
    options: &RunOptions,
    deadline: &Deadline,
    streams: &mut Streams,
    promoter: Option<&mut dyn Promoter>,
) -> Option<Result<u8, Error>> {
    let run = |host: &mut Host| program.code.interpret(host);
    with_host(program, options, deadline, streams, promoter, run)
}

/// Gives `run` a [`Host`] with the options' limits, and flushes the output afterwards. Returns
/// `None` if the run was promoted.
fn with_host(
    program: &Loaded,
    options: &RunOptions,
    deadline: &Deadline,
    streams: &mut Streams,
    promoter: Option<&mut dyn Promoter>,
    run: impl FnOnce(&mut Host) -> Result<u8, Stop>,
) -> Option<Result<u8, Error>> {
    if let Err(error) = deadline.check() {
        return Some(Err(error));
    }
    let console = Console::new(streams, options.line_buffered);
    let memory = Budget::new(options.max_memory);
    // The cast shortens the promoter's lifetime to that of the host.
    let promoter = promoter.map(|promoter| promoter as &mut dyn Promoter);
    let mut host = Host::new(&program.source, console, memory, promoter);
    host.configure(options, deadline);

    let result = run(&mut host);
    let result = match host.console.flush().and(result) {
        Ok(status) => Ok(status),
        Err(Stop::Failed(error)) => Err(*error),
        Err(Stop::Promoted) => return None,
    };
    let unread = host.console.unread();
    streams.finish(unread);
    Some(result)
}
