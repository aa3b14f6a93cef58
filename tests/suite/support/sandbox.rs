//! A scratch folder, and commands that run in it.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use tempfile::TempDir;

use super::{CommandExt, Finished, is_thorough};

const BINARY: &str = env!("CARGO_BIN_EXE_shogimodan");

/// A way to run a source file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Way {
    /// `run --engine NAME`.
    Engine(&'static str),
    /// `build`, and then the executable.
    Executable,
    /// `-l`, and then `llvm-as` and `lli` on the IR.
    Lli,
}

impl Way {
    /// The ways that this build has.
    pub fn all() -> Vec<Self> {
        let mut ways = vec![Self::Engine("interp"), Self::Engine("auto")];
        if cfg!(feature = "native") {
            ways.extend([Self::Engine("jit"), Self::Engine("aot")]);
            ways.extend([Self::Executable, Self::Lli]);
        }
        ways
    }

    /// The ways to run the program at `index` in a test's list of programs.
    ///
    /// The thorough run takes them all. The quick run takes the interpreter and one other way,
    /// which changes from each program to the next. So a list of five programs meets every way.
    pub fn in_turn(index: usize) -> Vec<Self> {
        let all = Self::all();
        if is_thorough() {
            return all;
        }
        let (interpreter, others) = all.split_first().unwrap();
        vec![*interpreter, others[index % others.len()]]
    }

    /// The ways that need no clang or lli while the program runs, and so work under
    /// a small `ulimit -v`.
    pub fn self_contained() -> Vec<Self> {
        let mut ways = Self::all();
        ways.retain(|way| !matches!(way, Self::Engine("aot") | Self::Lli));
        ways
    }
}

pub struct Sandbox {
    folder: TempDir,
    /// The commands' `TMPDIR`. The test fails if they leave a file in it.
    temporary: TempDir,
}

impl Sandbox {
    pub fn new() -> Self {
        #[cfg(unix)]
        super::signals::let_interrupts_reach_children();
        Self {
            folder: TempDir::new().unwrap(),
            temporary: TempDir::new().unwrap(),
        }
    }

    pub fn with(name: &str, contents: impl AsRef<[u8]>) -> Self {
        let sandbox = Self::new();
        sandbox.write(name, contents);
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    /// Writes an executable shell script. A child process does the writing. If this
    /// process opened the file, another test's child could inherit it, and running
    /// the script would then fail with "Text file busy".
    #[cfg(feature = "native")]
    pub fn script(&self, name: &str, line: &str) -> PathBuf {
        self.tool("install")
            .args(["/dev/stdin", name])
            .feed(format!("#!/bin/sh\n{line}\n"))
            .text();
        self.path(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn files(&self) -> Vec<String> {
        names_in(self.folder.path())
    }

    /// Call this before sending a signal that kills a command outright, such as SIGKILL. Under
    /// `--engine aot` the program may print before the command has removed its temporary folder.
    pub fn wait_until_temporary_files_are_gone(&self) {
        let are_gone = || names_in(self.temporary.path()).is_empty();
        super::wait_until("the temporary files are gone", are_gone);
    }

    /// A command for any program, to run in this folder. Its `PATH` starts with our
    /// binary, and with the tools of the LLVM version that we were built with.
    pub fn tool(&self, program: impl AsRef<OsStr>) -> Command {
        let ours = Path::new(BINARY).parent().unwrap();
        let llvm = option_env!("SHOGIMODAN_LLVM_BIN").unwrap_or("/bin");
        let mut command = Command::new(program);
        command
            .current_dir(self.folder.path())
            .env("TMPDIR", self.temporary.path());
        let mut folders = vec![ours.into(), llvm.into()];
        folders.extend(env::split_paths(&env::var_os("PATH").unwrap()));
        command.env("PATH", env::join_paths(folders).unwrap());
        command
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = self.tool(BINARY);
        command.args(arguments);
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Finished {
        self.command(arguments).finish()
    }

    /// Compiles the program if this way needs that. Gives the command that runs it
    /// and the compiler's warnings, or else the compiler's failure.
    fn prepare(&self, way: Way, arguments: &[&str]) -> Result<(Command, String), Finished> {
        let (compiler, mut runner) = match way {
            Way::Engine(engine) => {
                let command = self.command(&[&["run", "--engine", engine], arguments].concat());
                return Ok((command, String::new()));
            }
            Way::Executable => (&["build", "-o", "built"][..], self.tool(self.path("built"))),
            Way::Lli => (&["-l"][..], self.tool("lli")),
        };
        let compiled = self.run(&[compiler, arguments].concat());
        if compiled.status != 0 {
            return Err(compiled);
        }
        if way == Way::Lli {
            self.tool("llvm-as")
                .args(["-o", "built.bc"])
                .feed(compiled.stdout)
                .text();
            runner.arg("built.bc");
        }
        Ok((runner, compiled.stderr))
    }

    /// The command that runs a valid program.
    pub fn runner(&self, way: Way, arguments: &[&str]) -> Command {
        self.prepare(way, arguments).unwrap().0
    }

    /// Compiles if need be, and runs.
    pub fn run_by(&self, way: Way, arguments: &[&str], input: &[u8]) -> Finished {
        match self.prepare(way, arguments) {
            Ok((mut runner, warnings)) => runner.feed(input).after_warnings(warnings),
            Err(failure) => failure,
        }
    }
}

impl Drop for Sandbox {
    fn drop(&mut self) {
        let litter = names_in(self.temporary.path());
        assert!(
            std::thread::panicking() || litter.is_empty(),
            "temporary files were left: {litter:?}"
        );
    }
}

pub(super) fn names_in(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).unwrap();
    let mut names: Vec<String> = entries
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}
