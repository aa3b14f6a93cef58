//! Compiles a program, and on a terminal shows the stage of a build that takes more than a second.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use super::stdio::say;
use crate::engine::{self, Progress};
use crate::{BuildOptions, Error, Program};

const QUIET_PERIOD: Duration = Duration::from_secs(1);
const REFRESH_PERIOD: Duration = Duration::from_millis(100);
const CLEAR_LINE: &str = "\r\x1b[K";

pub(super) fn compile(program: &Program, options: &BuildOptions) -> Result<Vec<u8>, Error> {
    if !io::stderr().is_terminal() {
        return program.compile(options);
    }
    thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        // Without the thread there is only no display.
        _ = thread::Builder::new().spawn_scoped(scope, move || display(&receiver));
        engine::build(&program.loaded, options, &move |progress| {
            _ = sender.send(progress)
        })
    })
}

fn display(updates: &Receiver<Progress>) {
    let (started, mut latest, mut has_drawn) = (Instant::now(), None, false);
    loop {
        match updates.recv_timeout(REFRESH_PERIOD) {
            Ok(progress) => latest = Some(progress),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                return say(if has_drawn { CLEAR_LINE } else { "" });
            }
        }
        if let Some(Progress {
            stage,
            number,
            steps,
        }) = latest.filter(|_| started.elapsed() > QUIET_PERIOD)
        {
            say(&format!(
                "{CLEAR_LINE}[{number}/{steps}] {stage}, {:.1} s so far",
                started.elapsed().as_secs_f64()
            ));
            has_drawn = true;
        }
    }
}
