//! `--timings`: where the time went, as one line of JSON.

use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

#[derive(Clone, Copy)]
pub(super) enum Phase {
    Parse,
    Compile,
    Execute,
}

/// The time of each [`Phase`], in the order of its variants, and then the total.
pub(super) type Seconds = ([f64; 3], f64);

/// Totals over all the files of one command. The time limit's thread may read
/// them in the middle of a phase.
pub(super) struct Timings {
    started: Instant,
    /// The total seconds of the processes that this one has replaced: see `resumption.rs`.
    earlier_total: f64,
    state: Mutex<Clocks>,
}

struct Clocks {
    /// The seconds of each [`Phase`], not counting `current`.
    finished: [f64; 3],
    /// The phase that is under way, and when it began.
    current: Option<(Phase, Instant)>,
    /// The engine that finished the last run, if there was a run.
    engine: Option<&'static str>,
}

impl Timings {
    pub fn start() -> Self {
        Self::resume(Seconds::default())
    }

    pub fn resume((finished, earlier_total): Seconds) -> Self {
        Self {
            started: Instant::now(),
            earlier_total,
            state: Mutex::new(Clocks {
                finished,
                current: None,
                engine: None,
            }),
        }
    }

    fn state(&self) -> MutexGuard<'_, Clocks> {
        self.state.lock().expect("nothing panics with the lock")
    }

    /// Adds the time that `work` takes to `phase`.
    pub fn measure<T>(&self, phase: Phase, work: impl FnOnce() -> T) -> T {
        let started = Instant::now();
        let result = self.during(phase, work);
        self.add(phase, started.elapsed());
        result
    }

    /// Runs work whose times the caller will [add](Self::add) afterwards. If the time limit
    /// ends the process first, all the time so far counts towards `phase`.
    pub fn during<T>(&self, phase: Phase, work: impl FnOnce() -> T) -> T {
        self.state().current = Some((phase, Instant::now()));
        let result = work();
        self.state().current = None;
        result
    }

    pub fn add(&self, phase: Phase, time: Duration) {
        self.state().finished[phase as usize] += time.as_secs_f64();
    }

    pub fn set_engine(&self, name: &'static str) {
        self.state().engine = Some(name);
    }

    pub fn seconds(&self) -> Seconds {
        let state = self.state();
        let mut phases = state.finished;
        if let Some((phase, started)) = state.current {
            phases[phase as usize] += started.elapsed().as_secs_f64();
        }
        (
            phases,
            self.earlier_total + self.started.elapsed().as_secs_f64(),
        )
    }

    pub fn line(&self) -> String {
        let ([parse, compile, execute], total) = self.seconds();
        let object = serde_json::json!({
            "parse": parse,
            "compile": compile,
            "execute": execute,
            "total": total,
            "engine": self.state().engine,
        });
        format!("{object}\n")
    }
}
