//! `--engine auto`: starts at once in the fastest tier that needs no LLVM, and
//! takes LLVM's code if [`Tiering`] has found that worth making.
//!
//! The quick tier takes it in the middle of the run. An interpreter's state is
//! not in a form that native code could take, so there the program starts
//! again. [`Streams`] hides the repetition, which costs a fraction of the time
//! that the interpreter took.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::native::{start_hot_code, start_jit};
use super::tiering::{CORES_FOR_THE_RUN, IsHot, Tier, Tiering};
use super::{RunReport, interpret, with_host};
use crate::backend::{Functions, Jit};
use crate::lang::{Heat, Loaded, QuickRun, Resumed};
use crate::machine::{Deadline, Host, Promoter, Readiness, Stop, Streams};
use crate::options::{Engine, RunOptions};

/// The quick tier pauses after this many instructions, some tens of
/// microseconds.
const FUEL_BETWEEN_PAUSES: u64 = 1 << 18;

pub(super) fn run(
    program: &Arc<Loaded>,
    options: &RunOptions,
    deadline: &Deadline,
    streams: &mut Streams,
) -> RunReport {
    let started = Instant::now();
    let Some(mut quick) = program.code.start_quick_tier() else {
        return interpret_and_restart(program, options, deadline, streams);
    };
    let translation_time = started.elapsed();
    let mut tiering = Tiering::new(Tier::QUICK, options.warm_up);
    let run = |host: &mut Host| run_quickly(&mut *quick, &mut tiering, program, options, host);
    let result = with_host(program, options, deadline, streams, None, run);
    RunReport {
        result: result.expect("only a promoter can promote"),
        engine: Engine::Jit,
        compile_time: translation_time + tiering.compile_time,
        execute_time: started.elapsed() - translation_time,
    }
}

/// Resumes the run again and again, and gives it LLVM's code in the pauses.
fn run_quickly(
    run: &mut dyn QuickRun,
    tiering: &mut Tiering<Functions>,
    program: &Arc<Loaded>,
    options: &RunOptions,
    host: &mut Host,
) -> Result<u8, Stop> {
    let mut done = 0;
    loop {
        let fuel = match tiering.forced_review() {
            Some(review) if review >= done => FUEL_BETWEEN_PAUSES.min(review - done),
            _ => FUEL_BETWEEN_PAUSES,
        };
        done = match run.resume(fuel, host)? {
            Resumed::Ended(status) => return Ok(status),
            Resumed::Paused(done) => done,
        };
        loop {
            let start_job = |is_hot: IsHot| {
                let code = run.hot_code(is_hot)?;
                Some(start_hot_code(program, code, options, CORES_FOR_THE_RUN))
            };
            match tiering.poll(done, Duration::ZERO, start_job) {
                Readiness::Imminent => host.checkpoint(0, 0)?,
                Readiness::Ready => break run.adopt(tiering.take_code()),
                Readiness::NotYet | Readiness::Never => break,
            }
        }
    }
}

fn interpret_and_restart(
    program: &Arc<Loaded>,
    options: &RunOptions,
    deadline: &Deadline,
    streams: &mut Streams,
) -> RunReport {
    let started = Instant::now();
    let mut restart = Restart {
        program: Arc::clone(program),
        options: options.clone(),
        deadline: deadline.clone(),
        tiering: Tiering::new(Tier::INTERPRETER, options.warm_up),
        jit: None,
    };
    streams.start_recording();
    if let Some(result) = interpret(program, options, deadline, streams, Some(&mut restart)) {
        return RunReport::interpreted(result, started);
    }
    let jit = restart.jit.expect("promoted only when ready");
    streams.rewind();
    RunReport {
        result: jit.run(&program.source, options, deadline, streams),
        engine: Engine::Jit,
        compile_time: restart.tiering.compile_time,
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
    fn poll(&mut self, done: u64, upcoming: u64) -> Readiness {
        let start_job = |is_hot: IsHot| {
            let size = self.program.code.size();
            is_hot(Heat { share: 1.0, size }).then(|| {
                start_jit(
                    &self.program,
                    &self.options,
                    &self.deadline,
                    CORES_FOR_THE_RUN,
                )
            })
        };
        // An interpreter takes about a nanosecond for an instruction.
        let upcoming = Duration::from_nanos(upcoming);
        match self.tiering.poll(done, upcoming, start_job) {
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
