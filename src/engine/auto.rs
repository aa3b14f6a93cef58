//! `--engine auto`: starts at once, without LLVM.
//!
//! A language with a quick tier stays there. Any other is interpreted, and goes
//! native if [`Tiering`] finds that worth it. An interpreter's state is not in a
//! form that native code could take, so the program then starts again. [`Streams`]
//! hides the repetition, which costs a fraction of the time that the interpreter
//! took.
//!
//! Native calls are the quickest way to recurse, until they are millions deep. Moving their
//! frames to the program's stack then takes longer than the interpreter would. So such a
//! run starts once more, as code that keeps its stack in memory from the first.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::native::{compile_and_run, memory_to_compile, start_jit};
use super::tiering::{CORES_FOR_THE_RUN, Safepoint, Tiering, Work};
use super::{RunReport, interpret, with_host};
use crate::backend::{Jit, Recursion};
use crate::lang::Loaded;
use crate::machine::{Deadline, Promoter, Readiness, Streams};
use crate::options::{Engine, RunOptions};

pub(super) fn run(
    program: &Arc<Loaded>,
    options: &RunOptions,
    deadline: &Deadline,
    streams: &mut Streams,
) -> RunReport {
    let started = Instant::now();
    let Some(quick) = program.code.start_quick_tier() else {
        return interpret_and_restart(program, options, deadline, streams);
    };
    let compile_time = started.elapsed();
    let result = with_host(program, options, deadline, streams, None, quick);
    RunReport {
        result: result.expect("only a promoter can promote"),
        engine: Engine::Jit,
        compile_time,
        execute_time: started.elapsed() - compile_time,
    }
}

fn interpret_and_restart(
    program: &Arc<Loaded>,
    options: &RunOptions,
    deadline: &Deadline,
    streams: &mut Streams,
) -> RunReport {
    let started = Instant::now();
    let work = Work {
        instructions: program.code.size(),
        bytes: memory_to_compile(program),
    };
    let mut restart = Restart {
        program: Arc::clone(program),
        options: options.clone(),
        deadline: deadline.clone(),
        tiering: Tiering::new(work, options.warm_up),
        jit: None,
    };
    streams.start_recording();
    if let Some(result) = interpret(program, options, deadline, streams, Some(&mut restart)) {
        return RunReport::interpreted(result, started);
    }
    let jit = restart.jit.expect("promoted only when ready");
    streams.rewind();
    let mut compile_time = restart.tiering.compile_time;
    let result = jit.run(&program.source, options, deadline, streams);
    let result = result.transpose().unwrap_or_else(|| {
        streams.rewind();
        let again = compile_and_run(program, options, deadline, streams, Recursion::Flat);
        compile_time += again.compile_time;
        again.result
    });
    RunReport {
        result,
        engine: Engine::Jit,
        compile_time,
        execute_time: started.elapsed(),
    }
}

/// Stops an interpreter once the whole program has been compiled.
struct Restart {
    program: Arc<Loaded>,
    options: RunOptions,
    deadline: Deadline,
    tiering: Tiering<Jit>,
    jit: Option<Jit>,
}

impl Promoter for Restart {
    fn poll(&mut self, done: u64, upcoming: u64, held: u64) -> Readiness {
        let safepoint = Safepoint {
            done,
            // An interpreter takes about a nanosecond for an instruction.
            upcoming: Duration::from_nanos(upcoming),
            held,
        };
        let start_job = || {
            start_jit(
                &self.program,
                &self.options,
                &self.deadline,
                Recursion::Shallow,
                CORES_FOR_THE_RUN,
            )
        };
        match self.tiering.poll(safepoint, start_job) {
            Readiness::Ready => {
                self.jit = Some(self.tiering.take_code()).filter(Jit::finds_its_libraries);
                match self.jit {
                    Some(_) => Readiness::Ready,
                    None => Readiness::Never,
                }
            }
            readiness => readiness,
        }
    }

    fn deadline(&self) -> Option<u64> {
        self.tiering.forced_review()
    }
}
