//! Takes a program through the back end's stages, to a file or to machine code
//! in this process.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use inkwell::context::Context;
use inkwell::module::Module;

use super::job::{Job, StepHook};
use super::{Progress, RunReport, Stage};
use crate::backend::{
    self, Builder, Destination, Jit, Object, Recursion, Target, Units, toolchain,
};
use crate::error::Error;
use crate::lang::Loaded;
use crate::machine::{Deadline, Streams, system_has_memory};
use crate::options::{BuildOptions, Emit, Engine, RunOptions};

/// A generous estimate of LLVM's memory is a base, plus an amount for each instruction.
/// The languages limit how much of a huge program is optimised, so instructions beyond
/// `MOST_COMPILED_INSTRUCTIONS` add nothing.
const LLVM_BASE_BYTES: usize = 24 << 20;
const LLVM_BYTES_PER_INSTRUCTION: usize = 6 << 10;
const MOST_COMPILED_INSTRUCTIONS: usize = 1 << 18;

/// An upper estimate of the bytes that compiling the program will take.
pub(super) fn memory_to_compile(program: &Loaded) -> usize {
    let instructions = program.code.size().min(MOST_COMPILED_INSTRUCTIONS);
    LLVM_BASE_BYTES + instructions * LLVM_BYTES_PER_INSTRUCTION
}

/// Everything that one compilation needs, in a form that can go to its thread.
struct Request {
    program: Arc<Loaded>,
    options: BuildOptions,
    /// Whether the code must be able to stop at a deadline: see `backend/polls.rs`.
    has_polls: bool,
    recursion: Recursion,
    /// How many cores to leave to other work.
    spared_cores: usize,
}

/// The number of steps that [`Progress`] counts: one to generate IR, two to optimise and emit
/// each unit (see `backend/units.rs`), and one to write or link the result.
fn steps_for(units: usize) -> usize {
    2 + 2 * units
}

impl Request {
    fn compile(&self, hook: StepHook) -> Result<Object, Error> {
        let options = &self.options;
        let next_step = AtomicUsize::new(1);
        let announce = |stage: Stage, units: usize| {
            hook(Progress {
                stage,
                step: next_step.fetch_add(1, Ordering::Relaxed),
                steps: steps_for(units),
            })
        };

        announce(Stage::Translating, 1)?;
        self.check_memory()?;
        let target = Target::new(options)?;
        let context = Context::create();
        let source = &self.program.source;
        let mut builder = Builder::new(&context, &target, source, options);
        builder.recursion = self.recursion;
        self.program.code.generate(&builder);
        let libraries = builder.required_libraries();
        let module = builder.finish()?;

        // Only an executable can be made of several objects.
        let units = match options.emit {
            Emit::Executable => Units::cut(&module),
            _ => None,
        };
        let unit_count = units.as_ref().map_or(1, |units| units.count);
        let compile_unit = |module: &Module, target: &Target| {
            announce(Stage::Optimizing, unit_count)?;
            match self.has_polls {
                true => backend::optimize_with_polls(module, target, options.optimization)?,
                false => backend::optimize(module, target, options.optimization)?,
            }
            announce(Stage::Emitting, unit_count)?;
            backend::emit(module, target, options)
        };
        let files = match &units {
            Some(units) => {
                drop(module);
                units.compile_each(self.spared_cores, options, compile_unit)?
            }
            None => vec![compile_unit(&module, &target)?],
        };
        Ok(Object { files, libraries })
    }

    /// LLVM aborts when it is refused memory, so ask the system first.
    fn check_memory(&self) -> Result<(), Error> {
        let needed = memory_to_compile(&self.program);
        if system_has_memory(needed) {
            return Ok(());
        }
        Err(Error::Toolchain(format!(
            "memory limit reached: compiling may take {} MiB; \
             raise the system's limit or use --engine interp",
            needed >> 20
        )))
    }
}

pub(crate) fn build(
    program: &Arc<Loaded>,
    options: &BuildOptions,
    on_step: &mut dyn FnMut(Progress),
) -> Result<Vec<u8>, Error> {
    // A missing linker is better reported before a long compilation than after it.
    let linker = match options.emit {
        Emit::Executable => Some(toolchain::Linker::find(Destination::of(options.target)?)?),
        _ => None,
    };
    let request = Request {
        program: Arc::clone(program),
        options: options.clone(),
        has_polls: false,
        recursion: Recursion::Native,
        spared_cores: 0,
    };
    let deadline = Deadline::start(None, options.cancellation.clone());
    let job = Job::start(move |hook| request.compile(hook))?;
    let object = job.wait(&deadline, on_step)?;
    let Some(linker) = linker else {
        return Ok(object.files.concat());
    };
    let steps = steps_for(object.files.len());
    on_step(Progress {
        stage: Stage::Linking,
        step: steps,
        steps,
    });
    backend::link(&linker, &object, options, &deadline)
}

/// Starts a job that compiles for this machine's processor, and loads the code into this process.
pub(super) fn start_jit(
    program: &Arc<Loaded>,
    options: &RunOptions,
    deadline: &Deadline,
    recursion: Recursion,
    spared_cores: usize,
) -> Result<Job<Jit>, Error> {
    Jit::check_executable_memory()?;
    let request = Request {
        program: Arc::clone(program),
        options: BuildOptions {
            optimization: options.optimization,
            stats: options.stats,
            tuning: options.tuning.clone(),
            cpu: Some("native".into()),
            ..Default::default()
        },
        has_polls: deadline.can_pass(),
        recursion,
        spared_cores,
    };
    Job::start(move |hook| Jit::load(&request.compile(hook)?))
}

pub(super) fn run_jit(
    program: &Arc<Loaded>,
    options: &RunOptions,
    deadline: &Deadline,
    streams: &mut Streams,
) -> RunReport {
    compile_and_run(program, options, deadline, streams, Recursion::Native)
}

/// Compiles, and runs the program to its end. `recursion` must not be `Shallow`, since such
/// code gives up on a deep recursion, and only `auto` can start the run again.
pub(super) fn compile_and_run(
    program: &Arc<Loaded>,
    options: &RunOptions,
    deadline: &Deadline,
    streams: &mut Streams,
    recursion: Recursion,
) -> RunReport {
    let started = Instant::now();
    let job = start_jit(program, options, deadline, recursion, 0);
    let jit = job.and_then(|job| job.wait(deadline, &mut |_| ()));
    let compile_time = started.elapsed();
    let result = jit.and_then(|jit| jit.run(&program.source, options, deadline, streams));
    RunReport {
        result: result.map(|status| status.expect("the code copes with any depth")),
        engine: Engine::Jit,
        compile_time,
        execute_time: started.elapsed() - compile_time,
    }
}
