//! `--engine auto`: starts at once, without LLVM.
//!
//! A *quick tier* is a small compiler of our own, which Brainfuck has on x86-64. A program that
//! can use one runs there to the end, and never calls LLVM. Any other program is interpreted,
//! and changes to LLVM's code if [`Tiering`] finds that worth it. An interpreter's state is not
//! in a form that native code could take over, so the program then starts again. [`Streams`]
//! hides the repeated input and output. Native code catches up in a fraction of the time that
//! the interpreter took.
//!
//! Native calls are the quickest way to recurse, until they are millions deep and the native
//! stack is full. Moving all their frames to the program's own stack would then take longer
//! than interpreting. So such a run starts a third time, compiled without native calls.

use std::sync::Arc;
use std::time::Instant;

use super::native::{compile_and_run, memory_to_compile, start_jit};
use super::tiering::{CORES_FOR_THE_RUN, Tiering, Work};
use super::{RunReport, interpret, with_host};
use crate::backend::Recursion;
use crate::lang::Loaded;
use crate::machine::{Deadline, Streams};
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
    let recursion = Recursion::Shallow;
    let start_job = || start_jit(program, options, deadline, recursion, CORES_FOR_THE_RUN);
    let mut tiering = Tiering::new(work, options.warm_up, &start_job);
    streams.start_recording();
    if let Some(result) = interpret(program, options, deadline, streams, Some(&mut tiering)) {
        return RunReport::interpreted(result, started);
    }
    let (jit, mut compile_time) = tiering.into_code();
    streams.rewind();
    let result = jit.run(&program.source, options, deadline, streams);
    let result = result.transpose().unwrap_or_else(|| {
        // The recursion was too deep for native calls.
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
