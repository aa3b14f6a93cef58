//! `--engine auto`: interprets at once, compiles on another thread if the run proves long, and then runs
//! the program again natively. [`Streams`] hides the repetition, which costs a fraction of the wait.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::task::Poll;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::native::compile_for_jit;
use super::{Run, interpret};
use crate::backend::{Jit, LLVM_STACK_BYTES, Object, check_shared_gmp};
use crate::error::Error;
use crate::lang::Loaded;
use crate::machine::{Promoter, Streams};
use crate::options::{Engine, RunOptions};

/// A run is long after this many instructions, a millisecond or two, and this many more for each in the program.
const WARM_UP: u64 = 1 << 20;
const WARM_UP_PER_INSTRUCTION: u64 = 256;
/// The compiler leaves these to the run that goes on beside it.
const INTERPRETER_CORES: usize = 1;

pub(super) fn run(program: &Arc<Loaded>, options: &RunOptions, streams: &mut Streams) -> Run {
    let started = Instant::now();
    let mut background = Background {
        program: Arc::clone(program),
        options: options.clone(),
        job: None,
        ready: None,
    };
    streams.start_recording();
    if let Some(result) = interpret(program, options, streams, Some(&mut background)) {
        return Run::interpreted(result, started);
    }
    let (jit, compile_time) = background.ready.take().expect("promoted only when ready");
    streams.rewind();
    let result = jit.run(&program.source, options, streams);
    Run {
        result,
        engine: Engine::Jit,
        compile_time,
        execute_time: started.elapsed(),
    }
}

struct Background {
    program: Arc<Loaded>,
    options: RunOptions,
    job: Option<Job>,
    ready: Option<(Jit, Duration)>,
}

struct Job {
    thread: JoinHandle<()>,
    result: Receiver<(Object, Duration)>,
    cancelled: Arc<AtomicBool>,
}

impl Job {
    fn start(program: Arc<Loaded>, options: RunOptions) -> Option<Self> {
        let (sender, result) = mpsc::channel();
        let cancelled = Arc::new(AtomicBool::new(false));
        let is_cancelled = Arc::clone(&cancelled);
        let compile = move || {
            let started = Instant::now();
            let go_on = |_| match is_cancelled.load(Ordering::Relaxed) {
                true => Err(Error::Toolchain("the program has ended".into())),
                false => Ok(()),
            };
            // Whatever goes wrong, the interpreter is still running and will do.
            if let Ok(object) = compile_for_jit(&program, &options, INTERPRETER_CORES, &go_on) {
                _ = sender.send((object, started.elapsed()));
            }
        };
        let thread = thread::Builder::new()
            .stack_size(LLVM_STACK_BYTES)
            .spawn(compile)
            .ok()?;
        Some(Self {
            thread,
            result,
            cancelled,
        })
    }
}

impl Promoter for Background {
    fn poll(&mut self, done: u64, upcoming: u64) -> Poll<bool> {
        let usual_warm_up = WARM_UP + WARM_UP_PER_INSTRUCTION * self.program.code.size() as u64;
        if done < self.options.warm_up.unwrap_or(usual_warm_up) {
            return Poll::Pending;
        }
        if self.job.is_none() {
            self.job = Job::start(Arc::clone(&self.program), self.options.clone());
        }
        let Some(job) = &self.job else {
            return Poll::Ready(false);
        };
        // Once a long operation has begun it cannot be left, so wait about as long as it would take.
        let patience = if self.options.warm_up.is_some() {
            Duration::MAX
        } else {
            Duration::from_nanos(upcoming)
        };
        match job.result.recv_timeout(patience) {
            Ok((object, time)) if !object.needs_gmp || check_shared_gmp().is_ok() => {
                self.ready = Jit::load(&object).ok().map(|jit| (jit, time));
                Poll::Ready(self.ready.is_some())
            }
            Err(RecvTimeoutError::Timeout) => Poll::Pending,
            _ => Poll::Ready(false),
        }
    }

    fn deadline(&self) -> Option<u64> {
        self.options.warm_up
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        let Some(job) = self.job.take() else { return };
        job.cancelled.store(true, Ordering::Relaxed);
        // An ordinary exit destroys LLVM's globals, which a thread still compiling would trip over.
        if !self.options.owns_process {
            _ = job.thread.join();
        }
    }
}
