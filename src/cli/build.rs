//! `build`.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use super::arguments::Build;
use super::files::{self, Mode};
use super::timings::{Timings, timed};
use super::{Status, messages, progress, run};
use crate::{BuildOptions, Emit, OptLevel};

/// The extensions that each kind is guessed from. The first is the one that it is given.
const EXTENSIONS: [(Emit, &[&str]); 4] = [
    (Emit::LlvmIr, &["ll"]),
    (Emit::Bitcode, &["bc"]),
    (Emit::Object, &["o", "obj"]),
    (Emit::Assembly, &["s", "asm"]),
];

pub(super) fn build(arguments: &Build) -> Status {
    let mut timings = Timings::start();
    timings.engine = Some("aot");
    let status = messages::conclude(build_file(arguments, &mut timings));
    if arguments.compiling.timings {
        timings.show();
    }
    status
}

fn build_file(arguments: &Build, timings: &mut Timings) -> Result<()> {
    let emit = arguments
        .emit
        .or_else(|| guess_kind(arguments.output.as_deref()?))
        .unwrap_or_default();
    let output = arguments
        .output
        .clone()
        .unwrap_or_else(|| default_output(&arguments.file, emit));
    files::refuse_to_overwrite(&arguments.file, &output)?;
    let goes_to_terminal = files::is_standard_stream(&output) && io::stdout().is_terminal();
    ensure!(
        !goes_to_terminal || matches!(emit, Emit::LlvmIr | Emit::Assembly),
        "this output is not text; redirect it, or name a file with -o"
    );

    let program = run::prepare(
        &arguments.file,
        &arguments.reading,
        &arguments.compiling,
        timings,
    )?;
    let usual_level = if arguments.debug_info {
        OptLevel::O0
    } else {
        OptLevel::default()
    };
    let options = BuildOptions {
        emit,
        optimization: arguments.compiling.optimization.unwrap_or(usual_level),
        debug_info: arguments.debug_info,
        cpu: arguments.cpu.clone(),
        max_memory: arguments.compiling.max_memory,
    };
    let bytes = timed(&mut timings.compile, || {
        progress::compile(&program, &options)
    })?;
    files::write(
        &output,
        &bytes,
        if emit == Emit::Executable {
            Mode::Executable
        } else {
            Mode::Data
        },
    )
}

fn guess_kind(output: &Path) -> Option<Emit> {
    let extension = output.extension()?;
    EXTENSIONS
        .iter()
        .find(|(_, known)| {
            known
                .iter()
                .any(|known| extension.eq_ignore_ascii_case(known))
        })
        .map(|&(emit, _)| emit)
}

fn default_output(source: &Path, emit: Emit) -> PathBuf {
    let mut name = source
        .file_stem()
        .filter(|_| !files::is_standard_stream(source))
        .unwrap_or("a".as_ref())
        .to_owned();
    if let Some((_, extensions)) = EXTENSIONS.iter().find(|&&(kind, _)| kind == emit) {
        name.push(format!(".{}", extensions[0]));
    }
    // A source called `-.modan` must not end up on standard output.
    Path::new(".").join(name)
}
