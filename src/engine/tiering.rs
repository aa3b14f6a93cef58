//! Decides when an interpreted run calls LLVM, and whether it waits for the result.
//!
//! # The idea
//!
//! Nobody knows how long a run will last, so compiling is a bet. The classic
//! answer is that of the ski-rental problem: keep renting until the rent paid
//! equals the price of buying. Here the *rent* is the time that LLVM's code would
//! have saved so far, and the *price* is the time that compiling would take from
//! the run. A run then never takes much more than twice as long as it would
//! with hindsight.
//!
//! With a core to spare, compiling takes little from the run, so it starts early. When memory
//! is short the run must stand still while LLVM works. The price is then a pessimistic
//! guess, so the run may be interpreted for longer than it should.
//!
//! # Terms
//!
//! - The *job* is the compilation, on a thread of its own. Its machine code starts the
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
use crate::backend::Jit;
use crate::error::Error;
use crate::machine::{Promoter, Readiness, TICK, is_within_limits};

/// The fraction of the interpreter's time that LLVM's code saves.
const SAVING: f64 = 0.9;
/// The time that LLVM takes for the smallest module.
const FIXED_COST: Duration = Duration::from_millis(8);
/// The time that LLVM takes for each instruction, in the easiest programs and in the hardest.
const LEAST_COST: Duration = Duration::from_micros(15);
const MOST_COST: Duration = Duration::from_micros(500);
/// Even on a core of its own, a job delays the run by this fraction of the job's time.
const PRICE_WITH_A_SPARE_CORE: f64 = 0.05;
/// The first review comes after this many instructions have run.
const FIRST_REVIEW: u64 = 1 << 18;
/// A job leaves this many cores to the run.
pub(super) const CORES_FOR_THE_RUN: usize = 1;

/// How a job and the run would share the machine.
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
    /// job. If the run has to stand still, the guess must be an upper bound.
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

type StartJob<'a> = &'a dyn Fn() -> Result<Job<Jit>, Error>;

/// The bet of one run.
pub(super) struct Tiering<'a> {
    work: Work,
    start_job: StartJob<'a>,
    /// Whether [`RunOptions::warm_up`](crate::RunOptions::warm_up) says when to compile, in
    /// place of the bet.
    is_forced: bool,
    /// The thread's processor time when the run began.
    started: Duration,
    /// The number of instructions after which the next review is due.
    next_review: u64,
    /// `None` until a review has asked the system.
    has_spare_core: Option<bool>,
    bet: Bet,
}

enum Bet {
    /// No job has been started yet.
    Open,
    Compiling(Compilation),
    /// The code, and the time that compiling it took.
    Ready(Jit, Duration),
    /// The job has failed, or its code needs a shared library that is missing.
    Lost,
}

struct Compilation {
    job: Job<Jit>,
    started: Instant,
    /// If the run is standing still to wait for the job, when it will go on.
    waits_until: Option<Instant>,
}

impl Promoter for Tiering<'_> {
    /// Starts the job if the time for that has come, and looks for its result.
    fn poll(&mut self, done: u64, upcoming: u64, held: u64) -> Readiness {
        // An interpreter takes about a nanosecond for an instruction.
        let upcoming = Duration::from_nanos(upcoming);
        if matches!(self.bet, Bet::Open) && done >= self.next_review {
            // A review makes system calls, so reviews come further and further apart.
            self.next_review = done + done / 16;
            self.review(upcoming, held);
        }
        let compilation = match &mut self.bet {
            Bet::Open => return Readiness::NotYet,
            Bet::Ready(..) => return Readiness::Ready,
            Bet::Lost => return Readiness::Never,
            Bet::Compiling(compilation) => compilation,
        };
        let must_stand_still = self.is_forced || !has_room_for_both(self.work.bytes, held);
        // Wait for a tick at most, so that the run can check its deadline.
        let wait = if must_stand_still {
            TICK
        } else {
            compilation.time_to_wait(upcoming).min(TICK)
        };
        let result = compilation.job.poll(wait, &mut |_| ());
        let compile_time = compilation.started.elapsed();
        match result {
            None if wait.is_zero() => Readiness::NotYet,
            None => Readiness::Imminent,
            Some(Ok(code)) if code.finds_its_libraries() => {
                self.bet = Bet::Ready(code, compile_time);
                Readiness::Ready
            }
            Some(_) => {
                self.bet = Bet::Lost;
                Readiness::Never
            }
        }
    }

    fn next_poll(&self) -> Option<u64> {
        self.is_forced.then_some(self.next_review)
    }
}

impl<'a> Tiering<'a> {
    pub fn new(work: Work, warm_up: Option<u64>, start_job: StartJob<'a>) -> Self {
        Self {
            work,
            start_job,
            is_forced: warm_up.is_some(),
            started: processor_time(),
            next_review: warm_up.unwrap_or(FIRST_REVIEW),
            has_spare_core: None,
            bet: Bet::Open,
        }
    }

    /// The code that the run was promoted to, and the time that compiling it took.
    pub fn into_code(self) -> (Jit, Duration) {
        match self.bet {
            Bet::Ready(code, compile_time) => (code, compile_time),
            _ => unreachable!("a run is promoted only when its code is ready"),
        }
    }

    fn review(&mut self, upcoming: Duration, held: u64) {
        let time_so_far = processor_time() - self.started;
        let rent = (time_so_far + upcoming).mul_f64(SAVING);
        let sharing = self.sharing(held);
        if !self.is_forced && rent < sharing.price(self.work.instructions) {
            return;
        }
        // On one core the run first stands still for as long as the rent, to give the job
        // the whole core. If the job needs longer than that, the two share the core.
        let head_start = match sharing {
            Sharing::OneCore => rent.max(upcoming),
            Sharing::SpareCore | Sharing::Exclusive => upcoming,
        };
        self.bet = match (self.start_job)() {
            Err(_) => Bet::Lost,
            Ok(job) => Bet::Compiling(Compilation {
                job,
                started: Instant::now(),
                waits_until: Some(Instant::now() + head_start),
            }),
        };
    }

    fn sharing(&mut self, held: u64) -> Sharing {
        if !has_room_for_both(self.work.bytes, held) {
            Sharing::Exclusive
        } else if *self.has_spare_core.get_or_insert_with(has_spare_core) {
            Sharing::SpareCore
        } else {
            Sharing::OneCore
        }
    }
}

impl Compilation {
    /// How much longer the run should stand still.
    ///
    /// An operation, such as a huge multiplication, cannot be interrupted once it has begun.
    /// So before a long one, it pays to wait for native code about as long as the operation
    /// would take.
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

/// The processor time that this thread has used. Unlike the time on a clock, it does not
/// advance while the run waits for input.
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
    is_within_limits(for_the_run.saturating_add(for_llvm as u64))
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    /// It takes at least 15 seconds to compile.
    const LARGE: Work = Work {
        instructions: 1_000_000,
        bytes: 0,
    };

    /// Whether a first review starts the job, if the next operation takes this many seconds.
    fn bets(has_spare_core: bool, seconds: u64) -> bool {
        let has_bet = Cell::new(false);
        let start_job = || {
            has_bet.set(true);
            Err(Error::Cancelled)
        };
        let mut tiering = Tiering::new(LARGE, None, &start_job);
        tiering.has_spare_core = Some(has_spare_core);
        tiering.poll(FIRST_REVIEW, seconds * 1_000_000_000, 0);
        has_bet.get()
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
        let jobs = Cell::new(0);
        let failing = || {
            jobs.set(jobs.get() + 1);
            Job::start(|_| Err(Error::Cancelled))
        };
        let mut tiering = Tiering::new(LARGE, Some(0), &failing);
        while let Readiness::Imminent = tiering.poll(0, 0, 0) {}
        assert!(matches!(tiering.poll(u64::MAX, 0, 0), Readiness::Never));
        assert_eq!(jobs.get(), 1);
    }
}
