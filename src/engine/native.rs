//! Takes a program through the back end's stages, to a file or to machine code in this process.

use std::time::Instant;

use inkwell::context::Context;

use super::{Finding, Progress, Run};
pub(crate) use crate::backend::toolchain::check_cpu;
use crate::backend::{self, Builder, Jit, Object, Target, toolchain};
use crate::error::Error;
use crate::lang::Loaded;
use crate::machine::{Streams, system_has_memory};
use crate::options::{BuildOptions, Emit, Engine, RunOptions};

/// LLVM aborts when it is refused memory, so we ask first for more than it has been seen to take.
const LLVM_BASE_BYTES: usize = 24 << 20;
const LLVM_BYTES_PER_INSTRUCTION: usize = 6 << 10;

const STAGES: [&str; 4] = ["generating LLVM IR", "optimising", "generating code", "linking"];

/// Told the index of each stage before it starts, and may stop the compilation with an error.
type StageHook<'a> = &'a dyn Fn(usize) -> Result<(), Error>;

fn compile(program: &Loaded, options: &BuildOptions, starting: StageHook) -> Result<Object, Error> {
    let needed = LLVM_BASE_BYTES + program.code.size().min(1 << 18) * LLVM_BYTES_PER_INSTRUCTION;
    if !system_has_memory(needed) {
        return Err(Error::Toolchain(format!(
            "memory limit reached: compiling may take {} MiB; raise the system's limit or use --engine interp",
            needed >> 20
        )));
    }
    let target = Target::new(options)?;
    let context = Context::create();
    starting(0)?;
    let builder = Builder::new(&context, &target, &program.source, options);
    program.code.generate(&builder);
    let needs_gmp = builder.needs_gmp();
    let module = builder.finish()?;
    starting(1)?;
    backend::optimize(&module, &target, options.optimization)?;
    starting(2)?;
    Ok(Object { bytes: backend::emit(&module, &target, options.emit)?, needs_gmp })
}

pub(crate) fn build(program: &Loaded, options: &BuildOptions, report: &dyn Fn(Progress)) -> Result<Vec<u8>, Error> {
    let is_executable = options.emit == Emit::Executable;
    // A missing linker is better reported before a long compilation than after it.
    let clang = is_executable.then(toolchain::find_clang).transpose()?;
    let stages = STAGES.len() - usize::from(!is_executable);
    let starting = |index: usize| report(Progress { stage: STAGES[index], number: index + 1, stages });
    let object = compile(program, options, &|index| {
        starting(index);
        Ok(())
    })?;
    let Some(clang) = clang else { return Ok(object.bytes) };
    starting(3);
    backend::link(&clang, &object)
}

/// The object that an executable would be linked from, made for this very processor.
pub(super) fn compile_for_jit(program: &Loaded, options: &RunOptions, starting: StageHook) -> Result<Object, Error> {
    let options = BuildOptions { optimization: options.optimization, cpu: Some("native".into()), ..Default::default() };
    compile(program, &options, starting)
}

pub(super) fn run_jit(program: &Loaded, options: &RunOptions, streams: &mut Streams) -> Run {
    let started = Instant::now();
    let jit = compile_for_jit(program, options, &|_| Ok(())).and_then(|object| Jit::load(&object));
    let compile_time = started.elapsed();
    let result = jit.and_then(|jit| jit.run(&program.source, options, streams));
    Run { result, engine: Engine::Jit, compile_time, execute_time: started.elapsed() - compile_time }
}

pub(crate) fn diagnose_toolchain() -> Vec<Finding> {
    let shown = |path: std::path::PathBuf| path.display().to_string();
    vec![
        Finding { tool: "LLVM", state: Ok(format!("{}, linked in", toolchain::LLVM_VERSION)) },
        Finding { tool: "clang", state: toolchain::find_clang().map(shown) },
        Finding { tool: "GMP for executables", state: toolchain::find_static_gmp().map(shown) },
        Finding { tool: "GMP for the JIT and lli", state: backend::check_shared_gmp().map(str::to_owned) },
    ]
}
