//! `build`: compiles a program to an executable, or to one of LLVM's other outputs.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, ensure};
use memchr::memmem;
use shogimodan::{Emit, Error, OptLevel, Program, toolchain};

use super::arguments::{BuildArguments, Compiling};
use super::files::{self, Mode, Origin};
use super::reading::Reading;
use super::stdio::{Stdio, say};
use super::timings::{Phase, Timings};
use super::{Status, extensions, messages, progress};

/// The extensions that each kind of output is guessed from. A default name gets the first.
const EXTENSIONS: [(Emit, &[&str]); 4] = [
    (Emit::LlvmIr, &["ll"]),
    (Emit::Bitcode, &["bc"]),
    (Emit::Object, &["o", "obj"]),
    (Emit::Assembly, &["s", "asm"]),
];

/// Texts that tell our output from another compiler's. The first names a program's main
/// function. The second is from a message of the runtime, and so survives `strip`.
const MARKS_OF_A_PROGRAM: [&str; 2] = ["sm_program", "raise it with --max-output"];

pub(super) fn build(arguments: &BuildArguments) -> Status {
    let guessed = arguments.output.as_deref().and_then(guess_kind);
    let emit = arguments.emit.or(guessed).unwrap_or_default();
    if let Err(complaint) = check_usage(arguments, emit) {
        return super::report_misuse(&complaint.to_string());
    }
    let timings = Timings::start();
    timings.set_engine("aot");
    let status = messages::conclude(build_file(arguments, emit, &timings));
    if arguments.compiling.timings {
        say(&timings.line());
    }
    status
}

fn check_usage(arguments: &BuildArguments, emit: Emit) -> Result<()> {
    ensure!(
        !arguments.no_runtime || !matches!(emit, Emit::Executable | Emit::Object),
        "--no-runtime is for reading; add --emit ll, bc or asm"
    );
    ensure!(
        !arguments.link_statically || emit == Emit::Executable,
        "--static is for executables; leave it out, or use --emit exe"
    );
    if let Some(cpu) = &arguments.cpu {
        toolchain::check_cpu(cpu, arguments.target).map_err(|error| anyhow!("--cpu: {error}"))?;
    }
    Ok(())
}

fn build_file(arguments: &BuildArguments, emit: Emit, timings: &Timings) -> Result<()> {
    let output = match &arguments.output {
        Some(named) => named.clone(),
        None => default_output(&arguments.file, emit),
    };
    files::refuse_to_overwrite(&arguments.file, &output)?;
    let goes_to_terminal = files::is_standard_stream(&output) && io::stdout().is_terminal();
    ensure!(
        !goes_to_terminal || matches!(emit, Emit::LlvmIr | Emit::Assembly),
        "this output is not text; redirect it, or name a file with -o"
    );

    let origin = Origin::File(&arguments.file);
    let program = prepare(origin, &arguments.reading, &arguments.compiling, timings)?;
    if arguments.output.is_none() {
        files::refuse_to_replace_other_work(&output, "build", |old| is_built(old, emit))?;
    }
    files::check_writable(&output)?;
    let mut options = arguments.compiling.build_options();
    options.emit = emit;
    options.debug_info = arguments.debug_info;
    options.cpu = arguments.cpu.clone();
    options.target = arguments.target;
    options.link_statically = arguments.link_statically;
    options.omit_runtime = arguments.no_runtime;
    if arguments.debug_info && arguments.compiling.optimization.is_none() {
        options.optimization = OptLevel::O0;
    }
    let bytes = timings.measure(Phase::Compile, || progress::compile(&program, options))?;
    let mode = match emit {
        Emit::Executable => Mode::Executable,
        _ => Mode::Data,
    };
    files::write(&output, &bytes, mode)?;
    extensions::warn_if_misleading(&output, usual_extension(emit));
    Ok(())
}

/// Loads a program, and prints what `--debug` asks for.
pub(super) fn prepare(
    origin: Origin,
    reading: &Reading,
    compiling: &Compiling,
    timings: &Timings,
) -> Result<Program> {
    let program = timings.measure(Phase::Parse, || origin.load(&reading.options()))?;
    if let Some(pass) = &compiling.debug {
        let mut log = BufWriter::new(Stdio(io::stderr()));
        let dumped = match pass {
            Some(pass) => program.dump_after(pass, &mut log),
            None => program.dump(&mut log).map_err(Error::Output),
        };
        match dumped {
            // If standard error fails there is nowhere to say so.
            Ok(()) | Err(Error::Output(_)) => _ = log.flush(),
            Err(error) => return Err(error.into()),
        }
    }
    Ok(program)
}

/// Whether a file is one of our programs, in the form that `emit` names.
fn is_built(file: &[u8], emit: Emit) -> bool {
    let magic: &[u8] = match emit {
        Emit::LlvmIr => b"; ModuleID",
        Emit::Bitcode => b"BC\xC0\xDE",
        Emit::Assembly => b"\t.",
        _ => b"\x7FELF",
    };
    let has_mark = |mark: &str| memmem::find(file, mark.as_bytes()).is_some();
    file.starts_with(magic) && MARKS_OF_A_PROGRAM.into_iter().any(has_mark)
}

fn guess_kind(output: &Path) -> Option<Emit> {
    let extension = output.extension()?.to_str()?.to_ascii_lowercase();
    let mut kinds = EXTENSIONS.into_iter();
    let (kind, _) = kinds.find(|(_, known)| known.contains(&extension.as_str()))?;
    Some(kind)
}

/// The extension for this kind of output, which is empty for an executable.
fn usual_extension(emit: Emit) -> &'static str {
    let found = EXTENSIONS.into_iter().find(|&(kind, _)| kind == emit);
    found.map_or("", |(_, known)| known[0])
}

fn default_output(source: &Path, emit: Emit) -> PathBuf {
    let mut name = match source.file_stem() {
        Some(stem) if !files::is_standard_stream(source) => stem.to_owned(),
        _ => "a".into(),
    };
    if emit != Emit::Executable {
        name.push(format!(".{}", usual_extension(emit)));
    }
    // A source called `-.modan` must not end up on standard output.
    Path::new(".").join(name)
}
