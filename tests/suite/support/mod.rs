//! What the tests share: a scratch folder to run commands in, and each way of
//! running a program.
#![cfg_attr(
    windows,
    allow(unused, reason = "only some of the tests are built there")
)]

mod effort;
mod process;
mod sandbox;
#[cfg(unix)]
mod signals;

use std::io::Write;
use std::path::{Path, PathBuf};

pub use effort::{cases, is_thorough, sampled, try_random};
pub use process::{CommandExt, Finished, wait, wait_until};
pub use sandbox::{Sandbox, Way};
use shogimodan::{Engine, LoadOptions, Program, RunOptions};
#[cfg(unix)]
pub use signals::INTERRUPTS;

pub fn project_file(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

/// Says why a test checks nothing in this run. It writes to standard error directly,
/// because the harness hides what a passing test prints with `eprintln!`.
pub fn skip(reason: &str) {
    let test = std::thread::current();
    let test = test.name().unwrap_or_default();
    _ = writeln!(std::io::stderr(), "{test} is skipped: {reason}");
}

pub fn example(name: &str) -> String {
    std::fs::read_to_string(project_file("examples").join(name)).unwrap()
}

/// The names of the files in `examples/`, in order.
pub fn example_names() -> Vec<String> {
    let names = sandbox::names_in(&project_file("examples"));
    assert!(names.len() >= 14, "examples have gone missing");
    names
}

pub fn load(name: &str, source: impl AsRef<[u8]>) -> Program {
    Program::load(name, source.as_ref(), &LoadOptions::default())
        .unwrap_or_else(|error| panic!("{error}"))
}

/// The library's engines that this build has.
pub fn engines() -> Vec<Engine> {
    let mut engines = vec![Engine::Interpreter, Engine::Auto];
    if cfg!(feature = "native") {
        engines.push(Engine::Jit);
    }
    engines
}

/// Brainfuck that prints at once and soon ends, but keeps LLVM busy for seconds.
#[cfg(feature = "native")]
pub fn slow_to_compile() -> String {
    format!(".,[{}]", ",[>.<-[>>+<.<-]>]".repeat(2000))
}

pub fn on_engine(engine: Engine) -> RunOptions {
    let mut options = RunOptions::default();
    options.engine = engine;
    options
}

/// Runs a program in this process, and gives the status and the messages that the command
/// would give.
pub fn run(program: &Program, options: &RunOptions, mut input: &[u8]) -> Finished {
    let mut stdout = Vec::new();
    let mut log = Vec::new();
    let result = program.run(options, &mut input, &mut stdout, &mut log);
    let log = String::from_utf8(log).unwrap();
    match result {
        Ok(outcome) => Finished {
            status: outcome.status.into(),
            stdout,
            stderr: log,
        },
        Err(error) => Finished {
            status: 1,
            stdout,
            stderr: format!("{log}{error}\n"),
        },
    }
}

pub fn interpret(name: &str, source: impl AsRef<[u8]>) -> Finished {
    run(&load(name, source), &on_engine(Engine::Interpreter), b"")
}
