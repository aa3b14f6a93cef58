//! Runs or builds a loaded program, whatever its language, with whatever this build of the crate has.

#[cfg(feature = "native")]
mod auto;
#[cfg_attr(not(feature = "native"), path = "without_llvm.rs")]
mod native;

use std::time::{Duration, Instant};

pub(crate) use native::{build, check_cpu, diagnose_toolchain};

use crate::error::Error;
use crate::lang::Loaded;
use crate::machine::{Budget, Console, Host, Promoter, Stop, Streams, interrupt};
use crate::options::{Engine, RunOptions};

/// How a run ended, when it ended well.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The exit status: 0, unless a twn program set its own.
    pub status: u8,
    /// The engine that finished the run: the interpreter or the JIT.
    pub engine: Engine,
    /// The time spent making the machine code that ran. Under [`Engine::Auto`] the program runs meanwhile.
    pub compile_time: Duration,
    /// The time that the program ran for.
    pub execute_time: Duration,
}

/// A finished run. It has timings even if it failed.
pub(crate) struct Run {
    pub result: Result<u8, Error>,
    pub engine: Engine,
    pub compile_time: Duration,
    pub execute_time: Duration,
}

impl Run {
    fn interpreted(result: Result<u8, Error>, started: Instant) -> Self {
        Self {
            result,
            engine: Engine::Interpreter,
            compile_time: Duration::ZERO,
            execute_time: started.elapsed(),
        }
    }

    pub fn into_outcome(self) -> Result<Outcome, Error> {
        let Self {
            result,
            engine,
            compile_time,
            execute_time,
        } = self;
        Ok(Outcome {
            status: result?,
            engine,
            compile_time,
            execute_time,
        })
    }
}

/// What a build is busy with.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Progress {
    pub stage: &'static str,
    pub number: usize,
    pub steps: usize,
}

/// One line of `doctor`: what was found, or what to do about its absence.
pub(crate) struct Finding {
    pub tool: &'static str,
    pub state: Result<String, Error>,
}

pub(crate) fn run(
    program: &std::sync::Arc<Loaded>,
    options: &RunOptions,
    streams: &mut Streams,
) -> Run {
    match options.engine {
        Engine::Jit if !options.trace => native::run_jit(program, options, streams),
        #[cfg(feature = "native")]
        Engine::Auto if !options.trace => auto::run(program, options, streams),
        _ => {
            let started = Instant::now();
            let result =
                interpret(program, options, streams, None).expect("only a promoter can promote");
            Run::interpreted(result, started)
        }
    }
}

/// Interprets the program to its end, or returns `None` as soon as `promoter` has native code.
fn interpret(
    program: &Loaded,
    options: &RunOptions,
    streams: &mut Streams,
    promoter: Option<&mut (dyn Promoter + 'static)>,
) -> Option<Result<u8, Error>> {
    let console = Console::new(streams, options.line_buffered);
    let mut host = Host::new(
        &program.source,
        console,
        Budget::new(options.max_memory),
        promoter.map(|p| p as _),
    );
    host.tracing = options.trace;
    let result = interrupt::defer_during(|| {
        let result = program.code.interpret(&mut host);
        host.console.flush().and(result)
    });
    interrupt::obey();
    let result = match result {
        Ok(status) => Ok(status),
        Err(Stop::Failed(error)) => Err(*error),
        Err(Stop::Promoted) => return None,
    };
    let unread = host.console.unread();
    streams.finish(unread);
    Some(result)
}
