//! Runs a command to its end, and checks how it ended.

use std::fmt;
use std::io::{Read, Seek, Write};
#[cfg(unix)]
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

#[derive(Clone, PartialEq)]
pub struct Finished {
    /// The exit status, or minus the number of the signal.
    pub status: i32,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl From<Output> for Finished {
    fn from(output: Output) -> Self {
        let status = output.status.code();
        #[cfg(unix)]
        let status = status.or(output.status.signal().map(|signal| -signal));
        Self {
            status: status.unwrap(),
            stdout: output.stdout,
            stderr: String::from_utf8_lossy(&output.stderr).into(),
        }
    }
}

impl fmt::Debug for Finished {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = self.stdout[..self.stdout.len().min(2000)].escape_ascii();
        write!(
            formatter,
            "status {}, output \"{shown}\", messages {:?}",
            self.status, self.stderr
        )
    }
}

impl Finished {
    /// Puts the compiler's warnings before an executable's messages, where `run` has them.
    pub fn after_warnings(self, warnings: String) -> Self {
        Self {
            stderr: warnings + &self.stderr,
            ..self
        }
    }

    /// The output. Panics unless the run succeeded and wrote nothing to standard error.
    #[track_caller]
    pub fn text(&self) -> String {
        assert!(self.status == 0 && self.stderr.is_empty(), "{self:?}");
        String::from_utf8_lossy(&self.stdout).into()
    }

    /// Checks the status, and that standard error contains each of `pieces`.
    #[track_caller]
    pub fn assert_says(&self, status: i32, pieces: &[&str]) {
        assert!(
            self.status == status && pieces.iter().all(|piece| self.stderr.contains(piece)),
            "{self:?}"
        );
    }
}

pub trait CommandExt {
    fn finish(&mut self) -> Finished;
    /// Runs the command to its end with this standard input.
    fn feed(&mut self, input: impl AsRef<[u8]>) -> Finished;
    /// Starts the command with a pipe for each standard stream.
    fn spawn_piped(&mut self) -> Child;
    /// As `spawn_piped`, but returns only when the program is under way: it reads the first
    /// byte of the output, and drops it.
    fn spawn_until_it_prints(&mut self) -> Child;
    /// The same command, started by a shell after a line such as
    /// `ulimit -v 200000`.
    fn after(&self, shell_line: &str) -> Command;
    /// The same command, run by a wrapper such as `unshare --mount`.
    fn under(&self, wrapper: &[&str]) -> Command;
}

impl CommandExt for Command {
    fn finish(&mut self) -> Finished {
        self.output()
            .unwrap_or_else(|error| panic!("{self:?}: {error}"))
            .into()
    }

    fn feed(&mut self, input: impl AsRef<[u8]>) -> Finished {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(input.as_ref())
            .and_then(|()| file.rewind())
            .unwrap();
        self.stdin(file).finish()
    }

    fn spawn_piped(&mut self) -> Child {
        self.stdin(Stdio::piped());
        self.stdout(Stdio::piped()).stderr(Stdio::piped());
        self.spawn().unwrap()
    }

    fn spawn_until_it_prints(&mut self) -> Child {
        let mut child = self.spawn_piped();
        child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        child
    }

    fn after(&self, shell_line: &str) -> Command {
        self.under(&["bash", "-c", &format!("{shell_line}; exec \"$0\" \"$@\"")])
    }

    fn under(&self, wrapper: &[&str]) -> Command {
        let mut outer = Command::new(wrapper[0]);
        outer.args(&wrapper[1..]);
        outer.arg(self.get_program()).args(self.get_args());
        outer.envs(
            self.get_envs()
                .filter_map(|(name, value)| Some((name, value?))),
        );
        outer.current_dir(self.get_current_dir().unwrap());
        outer
    }
}

/// Closes a child's input, and collects the rest of its output.
pub fn wait(child: Child) -> Finished {
    child.wait_with_output().unwrap().into()
}

#[track_caller]
pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    let started = Instant::now();
    while !holds() {
        assert!(
            started.elapsed() < Duration::from_secs(120),
            "gave up waiting until {what}"
        );
        std::thread::sleep(Duration::from_millis(5));
    }
}
