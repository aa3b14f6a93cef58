//! Takes a program through the back end's stages, to a file or to machine code in this process.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use inkwell::context::Context;
use inkwell::module::Module;

use super::{Finding, Progress, Run};
pub(crate) use crate::backend::toolchain::check_cpu;
use crate::backend::{self, Builder, Jit, Object, Target, Units, toolchain};
use crate::error::Error;
use crate::lang::Loaded;
use crate::machine::{Streams, system_has_memory};
use crate::options::{BuildOptions, Emit, Engine, RunOptions};

/// LLVM aborts when it is refused memory, so we ask first for more than it has been seen to take.
const LLVM_BASE_BYTES: usize = 24 << 20;
const LLVM_BYTES_PER_INSTRUCTION: usize = 6 << 10;

/// Told of each step before it starts, and may stop the compilation with an error.
type StepHook<'a> = &'a (dyn Fn(Progress) -> Result<(), Error> + Sync);

/// Generating IR, two for each unit, and writing or linking the result.
fn steps_for(units: usize) -> usize {
    2 + 2 * units
}

fn compile(
    program: &Loaded,
    options: &BuildOptions,
    spared_cores: usize,
    hook: StepHook,
) -> Result<Object, Error> {
    let needed = LLVM_BASE_BYTES + program.code.size().min(1 << 18) * LLVM_BYTES_PER_INSTRUCTION;
    if !system_has_memory(needed) {
        return Err(Error::Toolchain(format!(
            "memory limit reached: compiling may take {} MiB; raise the system's limit or use --engine interp",
            needed >> 20
        )));
    }
    let (target, context, number) = (
        Target::new(options)?,
        Context::create(),
        AtomicUsize::new(1),
    );
    let starting = |stage: &'static str, units: usize| {
        hook(Progress {
            stage,
            number: number.fetch_add(1, Ordering::Relaxed),
            steps: steps_for(units),
        })
    };
    starting("generating LLVM IR", 1)?;
    let builder = Builder::new(&context, &target, &program.source, options);
    program.code.generate(&builder);
    let needs_gmp = builder.needs_gmp();
    let module = builder.finish()?;

    let units = (options.emit == Emit::Executable)
        .then(|| Units::cut(&module))
        .flatten();
    let count = units.as_ref().map_or(1, |units| units.count);
    let translate = |module: &Module, target: &Target| {
        starting("optimising", count)?;
        backend::optimize(module, target, options.optimization)?;
        starting("generating code", count)?;
        backend::emit(module, target, options.emit)
    };
    let files = match &units {
        Some(units) => {
            drop(module);
            units.compile_each(spared_cores, options, translate)?
        }
        None => vec![translate(&module, &target)?],
    };
    Ok(Object { files, needs_gmp })
}

pub(crate) fn build(
    program: &Loaded,
    options: &BuildOptions,
    report: &(dyn Fn(Progress) + Sync),
) -> Result<Vec<u8>, Error> {
    // A missing linker is better reported before a long compilation than after it.
    let clang = (options.emit == Emit::Executable)
        .then(toolchain::find_clang)
        .transpose()?;
    let object = compile(program, options, 0, &|progress| {
        report(progress);
        Ok(())
    })?;
    let Some(clang) = clang else {
        return Ok(object.files.concat());
    };
    let steps = steps_for(object.files.len());
    report(Progress {
        stage: "linking",
        number: steps,
        steps,
    });
    backend::link(&clang, &object)
}

/// The object that an executable would be linked from, made for this very processor.
pub(super) fn compile_for_jit(
    program: &Loaded,
    options: &RunOptions,
    spared_cores: usize,
    hook: StepHook,
) -> Result<Object, Error> {
    let options = BuildOptions {
        optimization: options.optimization,
        cpu: Some("native".into()),
        ..Default::default()
    };
    compile(program, &options, spared_cores, hook)
}

pub(super) fn run_jit(program: &Loaded, options: &RunOptions, streams: &mut Streams) -> Run {
    let started = Instant::now();
    let jit =
        compile_for_jit(program, options, 0, &|_| Ok(())).and_then(|object| Jit::load(&object));
    let compile_time = started.elapsed();
    let result = jit.and_then(|jit| jit.run(&program.source, options, streams));
    Run {
        result,
        engine: Engine::Jit,
        compile_time,
        execute_time: started.elapsed() - compile_time,
    }
}

pub(crate) fn diagnose_toolchain() -> Vec<Finding> {
    let shown = |path: std::path::PathBuf| path.display().to_string();
    vec![
        Finding {
            tool: "LLVM",
            state: Ok(format!("{}, linked in", toolchain::LLVM_VERSION)),
        },
        Finding {
            tool: "clang",
            state: toolchain::find_clang().map(shown),
        },
        Finding {
            tool: "GMP for executables",
            state: toolchain::find_static_gmp().map(shown),
        },
        Finding {
            tool: "GMP for the JIT and lli",
            state: backend::check_shared_gmp().map(str::to_owned),
        },
    ]
}
