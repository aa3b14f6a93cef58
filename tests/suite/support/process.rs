//! Runs a command to its end, and checks how it ended.

use std::fmt;
use std::io::{Seek, Write};
#[cfg(unix)]
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Output};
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
    /// The output of a run that succeeded in silence.
    #[track_caller]
    pub fn text(&self) -> String {
        assert!(self.status == 0 && self.stderr.is_empty(), "{self:?}");
        String::from_utf8_lossy(&self.stdout).into()
    }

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
    fn feed(&mut self, input: impl AsRef<[u8]>) -> Finished;
    /// The same command, started by a shell after a line such as
    /// `ulimit -v 200000`.
    fn after(&self, shell_line: &str) -> Command;
    /// The same command, as the last arguments of one such as `unshare --mount`.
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
