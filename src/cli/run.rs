//! `run`: runs each program on the chosen engine, or with `-l` prints its LLVM assembly.

use std::convert::Infallible;
use std::io::{self, BufRead, BufReader, IsTerminal};
use std::path::Path;

use anyhow::Result;
use shogimodan::{Emit, Engine, Error, Program, RunOptions};

use super::arguments::{EngineChoice, RunArguments, TraceStep};
use super::files::Origin;
use super::resumption::Resumption;
use super::stdio::{Stdio, print, say};
use super::time_limit::TimeLimit;
use super::timings::{Phase, Timings};
use super::{Status, aot, build, messages, progress, system, watchdog};

/// Runs the files in order. A failed program does not stop the later ones, but a failure to
/// write standard output does.
pub(super) fn run(arguments: &RunArguments) -> Status {
    if arguments.llvm && arguments.files.len() > 1 {
        let complaint = "--llvm takes one file, since each makes a module with its own `main`";
        return super::report_misuse(complaint);
    }
    let start = Resumption {
        next_file: 0,
        status: Status::SUCCESS,
    };
    let (start, timings) = Resumption::inherited().unwrap_or((start, Timings::start()));
    let origins = origins(arguments);
    let mut input = BufReader::new(Stdio(io::stdin()));
    let mut status = start.status;
    let compiling = &arguments.compiling;
    // `-l` runs nothing. It only writes the limit into its module.
    let limit = compiling.time_limit.filter(|_| !arguments.llvm);
    for (index, &origin) in origins.iter().enumerate().skip(start.next_file) {
        let file_run = FileRun {
            origin,
            arguments,
            timings: &timings,
            time_limit: limit.map(|limit| TimeLimit::start(limit, compiling.stats)),
            is_last: index + 1 == origins.len(),
            after_failure: Resumption {
                next_file: index + 1,
                status: status.and(Status::FAILURE),
            },
        };
        match file_run.run_within_limit(&mut input) {
            Ok(file_status) => status = status.and(file_status),
            Err(error) => {
                status = status.and(messages::report(&error, Some(&origin.shown_name())));
                if let Some(Error::Output(_)) = error.downcast_ref() {
                    break;
                }
            }
        }
    }
    if compiling.timings {
        say(&timings.line());
    }
    status
}

fn origins(arguments: &RunArguments) -> Vec<Origin<'_>> {
    match (&arguments.eval, &arguments.files[..]) {
        (Some(source), _) => vec![Origin::Argument(source)],
        (None, []) => vec![Origin::File(Path::new("-"))],
        (None, files) => files.iter().map(|file| Origin::File(file)).collect(),
    }
}

/// The run of one of the command's files.
struct FileRun<'a> {
    origin: Origin<'a>,
    arguments: &'a RunArguments,
    timings: &'a Timings,
    time_limit: Option<TimeLimit>,
    is_last: bool,
    /// Where the command goes on if this program fails.
    after_failure: Resumption,
}

impl FileRun<'_> {
    fn run_within_limit(&self, input: &mut dyn BufRead) -> Result<Status> {
        let Some(limit) = &self.time_limit else {
            return self.run(input);
        };
        let file = self.origin.shown_name();
        limit.enforce(&file, || self.run(input), || self.end_process())
    }

    /// Ends the process at the time limit. A new process runs the remaining files.
    fn end_process(&self) -> Infallible {
        if !self.is_last {
            self.after_failure.replace_process(self.timings);
        }
        if self.arguments.compiling.timings {
            system::write_last(&self.timings.line());
        }
        watchdog::exit(self.after_failure.status)
    }

    fn run(&self, input: &mut dyn BufRead) -> Result<Status> {
        let arguments = self.arguments;
        let compiling = &arguments.compiling;
        let program = build::prepare(self.origin, &arguments.reading, compiling, self.timings)?;
        if arguments.llvm {
            return self.print_llvm(&program);
        }
        if compiling.debug.is_some() {
            say("=== RUN ===\n");
        }
        let needs_interpreter = arguments.trace.is_some() || arguments.show_tape;
        let engine = match arguments.engine {
            EngineChoice::Aot if !needs_interpreter => return self.run_executable(&program),
            EngineChoice::Aot | EngineChoice::Interp => Engine::Interpreter,
            EngineChoice::Auto => Engine::Auto,
            EngineChoice::Jit => Engine::Jit,
        };
        self.run_in_process(&program, engine, input)
    }

    fn print_llvm(&self, program: &Program) -> Result<Status> {
        let mut options = self.arguments.compiling.build_options();
        options.emit = Emit::LlvmIr;
        options.omit_runtime = self.arguments.no_runtime;
        let compile = || progress::compile(program, options);
        print(&self.timings.measure(Phase::Compile, compile)?)?;
        Ok(Status::SUCCESS)
    }

    fn run_executable(&self, program: &Program) -> Result<Status> {
        let mut options = self.arguments.compiling.build_options();
        // The time limit covers compiling too, so this process enforces it, and not the child.
        options.time_limit = None;
        options.message_format = messages::format();
        options.parent_process = Some(std::process::id());
        // The child must not read ahead into input that belongs to the next file's program.
        options.unbuffered_input = !self.is_last;
        self.timings.set_engine("aot");
        let compile = || progress::compile(program, options);
        let executable = self.timings.measure(Phase::Compile, compile)?;
        self.timings
            .measure(Phase::Execute, || aot::execute(&executable))
    }

    fn run_in_process(
        &self,
        program: &Program,
        engine: Engine,
        input: &mut dyn BufRead,
    ) -> Result<Status> {
        let compiling = &self.arguments.compiling;
        let mut options = RunOptions::default();
        options.engine = engine;
        options.optimization = compiling.optimization.unwrap_or_default();
        options.max_memory = compiling.max_memory;
        options.max_output = compiling.max_output;
        options.line_buffered = io::stdout().is_terminal();
        options.stats = compiling.stats;
        options.time_limit = self.time_limit.as_ref().and_then(TimeLimit::for_library);
        options.trace = self.arguments.trace.is_some();
        options.trace_statements = self.arguments.trace == Some(TraceStep::Statements);
        options.show_tape = self.arguments.show_tape;
        // On Windows this process lives on while its replacement runs the next file.
        // A program that is out of time must not go on running meanwhile.
        if !system::REPLACING_ENDS_THREADS && !self.is_last {
            options.cancellation = Some(watchdog::CANCELLATION.clone());
        }

        let mut output = Stdio(io::stdout());
        let mut log = Stdio(io::stderr());
        self.timings.set_engine(name_of(engine));
        let run = || program.run_live(&options, input, &mut output, &mut log);
        let report = self.timings.during(Phase::Execute, run);
        self.timings.add(Phase::Compile, report.compile_time);
        self.timings.add(Phase::Execute, report.execute_time);
        self.timings.set_engine(name_of(report.engine));
        Ok(Status(report.result?))
    }
}

fn name_of(engine: Engine) -> &'static str {
    match engine {
        Engine::Interpreter => "interp",
        Engine::Jit => "jit",
        _ => "auto",
    }
}
