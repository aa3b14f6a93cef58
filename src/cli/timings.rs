//! `--timings`: where the time went, as one line of JSON.

use std::time::{Duration, Instant};

use super::stdio::say;

/// Totals over all the files of one command.
pub(super) struct Timings {
    started: Instant,
    pub parse: Duration,
    pub compile: Duration,
    pub execute: Duration,
    /// The one that finished the last run, if there was one.
    pub engine: Option<&'static str>,
}

impl Timings {
    pub fn start() -> Self {
        Self {
            started: Instant::now(),
            parse: Duration::ZERO,
            compile: Duration::ZERO,
            execute: Duration::ZERO,
            engine: None,
        }
    }

    pub fn show(&self) {
        let line = serde_json::json!({
            "parse": self.parse.as_secs_f64(),
            "compile": self.compile.as_secs_f64(),
            "execute": self.execute.as_secs_f64(),
            "total": self.started.elapsed().as_secs_f64(),
            "engine": self.engine,
        });
        say(&format!("{line}\n"));
    }
}

/// Adds the time that `stage` takes to `total`.
pub(super) fn timed<T>(total: &mut Duration, stage: impl FnOnce() -> T) -> T {
    let started = Instant::now();
    let result = stage();
    *total += started.elapsed();
    result
}
