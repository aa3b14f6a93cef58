//! `run`, and `-l`.

use std::io::{self, BufRead, BufReader, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::CommandFactory;

use super::arguments::{Arguments, Compiling, EngineChoice, Reading, Run};
use super::stdio::{Stdio, print, say};
use super::timings::{Timings, timed};
use super::{Status, aot, files, messages, progress};
use crate::machine::Streams;
use crate::{BuildOptions, Emit, Engine, Error, Program, RunOptions, engine};

/// Every file is run even if one fails, unless it is the output that has failed.
pub(super) fn run(arguments: &Run) -> Status {
    if arguments.llvm && arguments.files.len() > 1 {
        let complaint = "--llvm takes one file, since each makes a module with its own `main`";
        return messages::report_usage(
            &Arguments::command().error(clap::error::ErrorKind::TooManyValues, complaint),
        );
    }
    let standard_input = [PathBuf::from("-")];
    let files = if arguments.files.is_empty() {
        &standard_input[..]
    } else {
        &arguments.files
    };
    let (mut timings, mut input, mut status) = (
        Timings::start(),
        BufReader::new(Stdio(io::stdin())),
        Status::SUCCESS,
    );
    for file in files {
        let result = run_file(file, arguments, &mut input, &mut timings);
        status = status.and(
            result
                .as_ref()
                .map_or_else(messages::report, |&status| status),
        );
        if result.is_err_and(|error| matches!(error.downcast_ref(), Some(Error::Output(_)))) {
            break;
        }
    }
    if arguments.compiling.timings {
        timings.show();
    }
    status
}

/// Loads a program, and shows its stages if that was asked for.
pub(super) fn prepare(
    file: &Path,
    reading: &Reading,
    compiling: &Compiling,
    timings: &mut Timings,
) -> Result<Program> {
    let program = timed(&mut timings.parse, || files::load(file, &reading.options()))?;
    if compiling.debug {
        let mut log = BufWriter::new(Stdio(io::stderr()));
        _ = program
            .loaded
            .code
            .dump(&program.loaded.source, &mut log)
            .and_then(|()| log.flush());
    }
    Ok(program)
}

fn run_file(
    file: &Path,
    arguments: &Run,
    input: &mut dyn BufRead,
    timings: &mut Timings,
) -> Result<Status> {
    let program = prepare(file, &arguments.reading, &arguments.compiling, timings)?;
    let (optimization, max_memory) = (
        arguments.compiling.optimization.unwrap_or_default(),
        arguments.compiling.max_memory,
    );
    let mut compile = |emit: Emit| {
        timed(&mut timings.compile, || {
            progress::compile(
                &program,
                &BuildOptions {
                    emit,
                    optimization,
                    max_memory,
                    ..Default::default()
                },
            )
        })
    };
    if arguments.llvm {
        return print(&compile(Emit::LlvmIr)?).map(|()| Status::SUCCESS);
    }
    if arguments.compiling.debug {
        say("=== RUN ===\n");
    }
    let engine = match arguments.engine {
        EngineChoice::Aot if !arguments.trace => {
            let executable = compile(Emit::Executable)?;
            timings.engine = Some("aot");
            return timed(&mut timings.execute, || aot::execute(&executable));
        }
        EngineChoice::Auto => Engine::Auto,
        EngineChoice::Jit => Engine::Jit,
        EngineChoice::Interp | EngineChoice::Aot => Engine::Interpreter,
    };
    let (line_buffered, trace) = (io::stdout().is_terminal(), arguments.trace);
    let options = RunOptions {
        engine,
        optimization,
        max_memory,
        line_buffered,
        trace,
        warm_up: None,
        owns_process: true,
    };
    let (mut output, mut log) = (Stdio(io::stdout()), Stdio(io::stderr()));
    let run = engine::run(
        &program.loaded,
        &options,
        &mut Streams::new(input, &mut output, &mut log),
    );
    timings.compile += run.compile_time;
    timings.execute += run.execute_time;
    timings.engine = Some(if run.engine == Engine::Jit {
        "jit"
    } else {
        "interp"
    });
    Ok(Status(run.result?))
}
