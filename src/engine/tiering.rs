//! Decides when an interpreted run calls LLVM, and whether it waits for the result.
//!
//! # The idea
//!
//! Nobody knows how long a run will last, so compiling is a bet. The classic
//! answer is that of the ski-rental problem: keep renting until the rent paid
//! equals the price of buying. Here the rent is the time that LLVM's code would
//! have saved so far, and the price is the time that compiling would take from
//! the run. A run then never takes much more than twice as long as it would
//! with hindsight. With a core to spare the price is low, and the bet is made
//! early. When memory is short the price is a worst case, so the run may lose more.
//!
//! # Terms
//!
//! - The *job* is the compilation, on a thread of its own. Its code starts the
//!   program again: see [`auto`](super::auto).
//! - A *review* compares the rent with the price, and may start the job.
//!
//! # The invariant
//!
//! There is at most one job, and the run never depends on it. If it fails, the
//! interpreter goes on to the end.

use std::thread;
use std::time::{Duration, Instant};

use rustix::time::{ClockId, clock_gettime};

use super::job::Job;
use crate::error::Error;
use crate::machine::{Readiness, TICK};

/// The part of the interpreter's time that LLVM's code saves.
const SAVING: f64 = 0.9;
/// What LLVM takes for the smallest module.
const FIXED_COST: Duration = Duration::from_millis(8);
/// What it takes for each instruction, of the cheapest code and of the dearest.
const LEAST_COST: Duration = Duration::from_micros(15);
const MOST_COST: Duration = Duration::from_micros(500);
/// The part of its time that a job takes from the run when it has a core of its
/// own.
const PRICE_WITH_A_SPARE_CORE: f64 = 0.05;
/// The first review comes after this many instructions have run.
const FIRST_REVIEW: u64 = 1 << 18;
/// A job leaves this many cores to the run.
pub(super) const CORES_FOR_THE_RUN: usize = 1;

/// How a job and the run would get on.
#[derive(Clone, Copy, PartialEq)]
enum Sharing {
    SpareCore,
    OneCore,
    /// Memory is too short for both, so the run stands still until the job ends.
    Exclusive,
}

impl Sharing {
    /// The time that compiling this many instructions would take from the run.
    ///
    /// A guess that is too low does little harm if the run can go on beside the
    /// job. If it cannot, the guess has to be a bound.
    fn price(self, size: usize) -> Duration {
        let cost = |each: Duration| FIXED_COST + each.mul_f64(size as f64);
        match self {
            Self::SpareCore => cost(LEAST_COST).mul_f64(PRICE_WITH_A_SPARE_CORE),
            Self::OneCore => cost(LEAST_COST),
            Self::Exclusive => cost(MOST_COST),
        }
    }
}

/// What compiling a program takes.
#[derive(Clone, Copy)]
pub(super) struct Work {
    /// The size of the program.
    pub instructions: usize,
    /// The memory that compiling it may take.
    pub bytes: usize,
}

/// Where a run has got to.
#[derive(Clone, Copy)]
pub(super) struct Safepoint {
    /// The number of instructions that have run.
    pub done: u64,
    /// About how long the next one takes by itself.
    pub upcoming: Duration,
    /// The bytes that the program holds.
    pub held: u64,
}

/// The bet of one run. `T` is the native code that its job makes.
pub(super) struct Tiering<T> {
    work: Work,
    /// Whether `warm_up` says when to compile, in place of the bet.
    is_forced: bool,
    /// The thread's processor time when the run began.
    started: Duration,
    /// The number of instructions after which the next review is due.
    next_review: u64,
    /// It is found out at the first review.
    has_spare_core: Option<bool>,
    bet: Bet<T>,
    /// The time that the job took.
    pub compile_time: Duration,
}

enum Bet<T> {
    Open,
    Compiling(Compilation<T>),
    Ready(T),
    Over,
}

struct Compilation<T> {
    job: Job<T>,
    started: Instant,
    /// Until when the run stands still, if it has begun to.
    waits_until: Option<Instant>,
}

impl<T: Send + 'static> Tiering<T> {
    pub fn new(work: Work, warm_up: Option<u64>) -> Self {
        Self {
            work,
            is_forced: warm_up.is_some(),
            started: processor_time(),
            next_review: warm_up.unwrap_or(FIRST_REVIEW),
            has_spare_core: None,
            bet: Bet::Open,
            compile_time: Duration::ZERO,
        }
    }

    /// The number of instructions after which the job is forced, if it is.
    pub fn forced_review(&self) -> Option<u64> {
        self.is_forced.then_some(self.next_review)
    }

    /// Calls `start_job` if the time for that has come, and looks for its result.
    pub fn poll(
        &mut self,
        at: Safepoint,
        start_job: impl FnOnce() -> Result<Job<T>, Error>,
    ) -> Readiness {
        if matches!(self.bet, Bet::Open) && at.done >= self.next_review {
            self.review(at, start_job);
        }
        let compilation = match &mut self.bet {
            Bet::Open => return Readiness::NotYet,
            Bet::Ready(_) => return Readiness::Ready,
            Bet::Over => return Readiness::Never,
            Bet::Compiling(compilation) => compilation,
        };
        // A wait is a tick at most, so that the run can look at its deadline.
        let wait = if self.is_forced || !has_room_for_both(self.work.bytes, at.held) {
            TICK
        } else {
            compilation.time_to_wait(at.upcoming).min(TICK)
        };
        match compilation.job.poll(wait, &mut |_| ()) {
            None if wait.is_zero() => Readiness::NotYet,
            None => Readiness::Imminent,
            Some(Ok(code)) => {
                self.compile_time = compilation.started.elapsed();
                self.bet = Bet::Ready(code);
                Readiness::Ready
            }
            Some(Err(_)) => {
                self.bet = Bet::Over;
                Readiness::Never
            }
        }
    }

    /// Takes the code that [`Self::poll`] has found ready.
    pub fn take_code(&mut self) -> T {
        match std::mem::replace(&mut self.bet, Bet::Over) {
            Bet::Ready(code) => code,
            _ => unreachable!("code is taken only when it is ready"),
        }
    }

    fn review(&mut self, at: Safepoint, start_job: impl FnOnce() -> Result<Job<T>, Error>) {
        // A review asks the system, so they come further and further apart.
        self.next_review = at.done + at.done / 16;
        let rent = (processor_time() - self.started + at.upcoming).mul_f64(SAVING);
        let sharing = self.sharing(at);
        if !self.is_forced && rent < sharing.price(self.work.instructions) {
            return;
        }
        // On one core the job first gets as much time as the run has lost. If
        // that is not enough, the two share the core.
        let head_start = match sharing {
            Sharing::OneCore => rent.max(at.upcoming),
            Sharing::SpareCore | Sharing::Exclusive => at.upcoming,
        };
        self.bet = match start_job() {
            Err(_) => Bet::Over,
            Ok(job) => Bet::Compiling(Compilation {
                job,
                started: Instant::now(),
                waits_until: Some(Instant::now() + head_start),
            }),
        };
    }

    fn sharing(&mut self, at: Safepoint) -> Sharing {
        if !has_room_for_both(self.work.bytes, at.held) {
            Sharing::Exclusive
        } else if *self.has_spare_core.get_or_insert_with(has_spare_core) {
            Sharing::SpareCore
        } else {
            Sharing::OneCore
        }
    }
}

impl<T> Compilation<T> {
    /// How much longer the run should stand still.
    ///
    /// An operation cannot be left once it has begun. So before a long one, it
    /// pays to wait for native code about as long as the operation would take.
    fn time_to_wait(&mut self, upcoming: Duration) -> Duration {
        let now = Instant::now();
        let until = *self.waits_until.get_or_insert(now + upcoming);
        if until <= now {
            self.waits_until = None;
        }
        until.saturating_duration_since(now)
    }
}

fn has_spare_core() -> bool {
    thread::available_parallelism().map_or(1, usize::from) > CORES_FOR_THE_RUN
}

/// Unlike the time on a clock, this stands still while the run waits for its
/// input.
fn processor_time() -> Duration {
    let time = clock_gettime(ClockId::ThreadCPUTime);
    time.try_into().unwrap_or_default()
}

/// Whether the run can go on while LLVM works, under a limit such as `ulimit -v`.
///
/// LLVM aborts when it is refused memory. So there must be room for all that LLVM may
/// take, and for all that the run, which has `held` bytes, may take before its next safepoint.
fn has_room_for_both(for_llvm: usize, held: u64) -> bool {
    // Between two safepoints a run takes at most a fixed amount, plus a multiple of
    // what it holds. Printing a huge Integer takes the most.
    const GROWTH_BYTES: u64 = 24 << 20;
    const GROWTH_FACTOR: u64 = 32;
    let for_the_run = GROWTH_BYTES.saturating_add(held.saturating_mul(GROWTH_FACTOR));
    crate::machine::is_within_limits(for_the_run.saturating_add(for_llvm as u64))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// It takes at least 15 seconds to compile.
    const LARGE: Work = Work {
        instructions: 1_000_000,
        bytes: 0,
    };

    fn after(done: u64, seconds: u64) -> Safepoint {
        Safepoint {
            done,
            upcoming: Duration::from_secs(seconds),
            held: 0,
        }
    }

    /// Whether a first review starts the job, after a run of this many seconds.
    fn bets(has_spare_core: bool, seconds: u64) -> bool {
        let mut tiering = Tiering::<()>::new(LARGE, None);
        tiering.has_spare_core = Some(has_spare_core);
        let mut has_bet = false;
        tiering.poll(after(FIRST_REVIEW, seconds), || {
            has_bet = true;
            Err(Error::Cancelled)
        });
        has_bet
    }

    #[test]
    fn the_bet_waits_for_the_price_to_be_paid() {
        assert!(!bets(false, 16));
        assert!(bets(false, 17));
        assert!(!bets(true, 0));
        assert!(bets(true, 1));
    }

    #[test]
    fn no_job_follows_one_that_failed() {
        let mut tiering = Tiering::<()>::new(LARGE, Some(0));
        let failing = || Job::start(|_| Err(Error::Cancelled));
        while let Readiness::Imminent = tiering.poll(after(0, 0), failing) {}
        let readiness = tiering.poll(after(u64::MAX, 0), || panic!("it reviews again"));
        assert!(matches!(readiness, Readiness::Never));
    }
}
