//! Compiles a program, and on a terminal shows the stage of a build that takes
//! more than a second.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use shogimodan::{BuildOptions, Error, Program, Progress, Stage};

use super::stdio::say;
use super::watchdog::{CANCELLATION, Deferral};

/// A build that is over within this time shows nothing.
const QUIET_PERIOD: Duration = Duration::from_secs(1);
pub(super) const REFRESH_PERIOD: Duration = Duration::from_millis(100);
/// Takes a terminal's cursor to the start of its line, and erases the line.
pub(super) const CLEAR_LINE: &str = "\r\x1b[K";

pub(super) fn compile(program: &Program, mut options: BuildOptions) -> Result<Vec<u8>, Error> {
    options.cancellation = Some(CANCELLATION.clone());
    thread::scope(|scope| {
        let (sender, updates) = mpsc::channel();
        if io::stderr().is_terminal() {
            // If no thread can be started, the build goes on without a display.
            _ = thread::Builder::new().spawn_scoped(scope, move || display(&updates));
        }
        // The linker's temporary files must be removed before the process ends. Holding a
        // deferral makes Ctrl+C wait for that: see `watchdog.rs`.
        let mut while_linking = None;
        program.compile_with_progress(&options, |progress| {
            if progress.stage == Stage::Linking {
                while_linking = Some(Deferral::for_temporary_files());
            }
            _ = sender.send(progress);
        })
    })
}

fn display(updates: &Receiver<Progress>) {
    let started = Instant::now();
    let mut latest = None;
    let mut has_drawn = false;
    loop {
        match updates.recv_timeout(REFRESH_PERIOD) {
            Ok(progress) => latest = Some(progress),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break,
        }
        if let Some(Progress {
            stage, step, steps, ..
        }) = latest
            && started.elapsed() > QUIET_PERIOD
        {
            let seconds = started.elapsed().as_secs_f64();
            say(&format!(
                "{CLEAR_LINE}[{step}/{steps}] {stage}, {seconds:.1} s so far"
            ));
            has_drawn = true;
        }
    }
    if has_drawn {
        say(CLEAR_LINE);
    }
}
