//! Decides when `auto` calls LLVM, and whether the run waits for it.
//!
//! # The idea
//!
//! Nobody knows how long a run will last, so compiling is a bet. The classic
//! answer is that of the ski-rental problem: keep renting until the rent paid
//! equals the price of buying. Here the rent is the time that LLVM's code would
//! have saved so far, and the price is the time that compiling would take from
//! the run. A run then never takes much more than twice as long as it would
//! with hindsight. With a core to spare the price is low, and the bet is made
//! early.
//!
//! # Terms
//!
//! - A *tier* is what runs the program meanwhile: an interpreter or the quick
//!   tier.
//! - At a *review*, the tier offers code, and what has paid its price becomes a
//!   *job*.
//!
//! # The invariant
//!
//! There is at most one job, and the run never depends on it. If it fails, the
//! tier goes on to the end.

use std::thread;
use std::time::{Duration, Instant};

use rustix::time::{ClockId, clock_gettime};

use super::job::Job;
use crate::backend::thread::address_space_is_limited;
use crate::error::Error;
use crate::lang::Heat;
use crate::machine::{Readiness, TICK};

/// What LLVM takes for the smallest module.
const FIXED_COST: Duration = Duration::from_millis(8);
/// The part of its time that a job takes from the run when it has a core of its
/// own.
const PRICE_WITH_A_SPARE_CORE: f64 = 0.05;
/// A shorter run is never reviewed.
const FIRST_REVIEW: u64 = 1 << 18;
/// A job leaves this many cores to the run.
pub(super) const CORES_FOR_THE_RUN: usize = 1;

/// What compiling can do for the code that is running now.
#[derive(Clone, Copy)]
pub(super) struct Tier {
    /// The part of its time that LLVM's code would save.
    saving: f64,
    cost_per_instruction: Duration,
}

impl Tier {
    /// The cost is that of the cheapest code, since a late bet loses much here.
    pub const INTERPRETER: Self = Self {
        saving: 0.9,
        cost_per_instruction: Duration::from_micros(15),
    };
    /// The cost is that of usual loops, since a late bet loses little.
    pub const QUICK: Self = Self {
        saving: 0.15,
        cost_per_instruction: Duration::from_micros(150),
    };

    fn cost(self, size: usize) -> Duration {
        FIXED_COST + self.cost_per_instruction.mul_f64(size as f64)
    }
}

/// Tells whether some code has paid its price.
pub(super) type IsHot<'a> = &'a dyn Fn(Heat) -> bool;

/// The bets of one run. `T` is the native code that a job makes.
pub(super) struct Tiering<T> {
    tier: Tier,
    /// Whether `warm_up` says when to compile, in place of the bet.
    is_forced: bool,
    /// The thread's processor time when the run began.
    started: Duration,
    /// The number of instructions after which the next review is due.
    next_review: u64,
    /// It is found out at the first review.
    has_spare_core: Option<bool>,
    state: State<T>,
    /// The time that the finished jobs took.
    pub compile_time: Duration,
}

enum State<T> {
    Idle,
    Compiling(Compilation<T>),
    Ready(T),
    Failed,
}

struct Compilation<T> {
    job: Job<T>,
    started: Instant,
    /// Whether the run has to stand still until the job ends.
    is_exclusive: bool,
    /// Until when the run stands still, if it has begun to.
    waits_until: Option<Instant>,
}

impl<T: Send + 'static> Tiering<T> {
    pub fn new(tier: Tier, warm_up: Option<u64>) -> Self {
        Self {
            tier,
            is_forced: warm_up.is_some(),
            started: processor_time(),
            next_review: warm_up.unwrap_or(FIRST_REVIEW),
            has_spare_core: None,
            state: State::Idle,
            compile_time: Duration::ZERO,
        }
    }

    /// The number of instructions after which the next job is forced, if it is.
    pub fn forced_review(&self) -> Option<u64> {
        self.is_forced.then_some(self.next_review)
    }

    /// `done` instructions have run, and the next takes about `upcoming` by
    /// itself. At a review, `start_job` is to compile whatever code is hot, if
    /// any is.
    pub fn poll(
        &mut self,
        done: u64,
        upcoming: Duration,
        start_job: impl FnOnce(IsHot) -> Option<Result<Job<T>, Error>>,
    ) -> Readiness {
        if matches!(self.state, State::Idle) && done >= self.next_review {
            self.review(done, upcoming, start_job);
        }
        let compilation = match &mut self.state {
            State::Idle => return Readiness::NotYet,
            State::Ready(_) => return Readiness::Ready,
            State::Failed => return Readiness::Never,
            State::Compiling(compilation) => compilation,
        };
        let wait = compilation.time_to_wait(upcoming);
        match compilation.job.poll(wait, &mut |_| ()) {
            None if wait.is_zero() => Readiness::NotYet,
            None => Readiness::Imminent,
            Some(Ok(code)) => {
                self.compile_time += compilation.started.elapsed();
                self.state = State::Ready(code);
                Readiness::Ready
            }
            Some(Err(_)) => {
                self.state = State::Failed;
                Readiness::Never
            }
        }
    }

    /// Takes the code that [`Self::poll`] has found ready.
    pub fn take_code(&mut self) -> T {
        match std::mem::replace(&mut self.state, State::Idle) {
            State::Ready(code) => code,
            _ => unreachable!("code is taken only when it is ready"),
        }
    }

    fn review(
        &mut self,
        done: u64,
        upcoming: Duration,
        start_job: impl FnOnce(IsHot) -> Option<Result<Job<T>, Error>>,
    ) {
        // A review may look at every loop, so they come further and further
        // apart.
        self.next_review = if self.is_forced {
            done.saturating_mul(4)
        } else {
            done + done / 16
        };
        let spent = processor_time() - self.started + upcoming;
        let rent = spent.mul_f64(self.tier.saving);
        let has_spare_core = *self.has_spare_core.get_or_insert_with(has_spare_core);
        let (price, head_start) = if has_spare_core {
            (PRICE_WITH_A_SPARE_CORE, upcoming)
        } else {
            // The job gets as much time as the run has lost. If that is not
            // enough the two share the core, so that a low guess at the cost
            // does no harm.
            (1.0, rent.max(upcoming))
        };
        let is_hot = |heat: Heat| {
            let cost = self.tier.cost(heat.size).as_secs_f64();
            self.is_forced || rent.as_secs_f64() * heat.share >= cost * price
        };
        self.state = match start_job(&is_hot) {
            None => State::Idle,
            Some(Err(_)) => State::Failed,
            Some(Ok(job)) => State::Compiling(Compilation {
                job,
                started: Instant::now(),
                is_exclusive: self.is_forced || address_space_is_limited(),
                waits_until: Some(Instant::now() + head_start),
            }),
        };
    }
}

impl<T> Compilation<T> {
    /// How long the run should stand still now. It is a tick at most, so that
    /// the run can look at its deadline in between.
    fn time_to_wait(&mut self, upcoming: Duration) -> Duration {
        if self.is_exclusive {
            return TICK;
        }
        // An operation cannot be left once it has begun. So before a long one,
        // it pays to wait for native code about as long as the operation would
        // take.
        let now = Instant::now();
        let until = *self.waits_until.get_or_insert(now + upcoming);
        if until <= now {
            self.waits_until = None;
        }
        until.saturating_duration_since(now).min(TICK)
    }
}

/// Under a limit on memory the run stands still for a job, so further cores do
/// not help.
fn has_spare_core() -> bool {
    let cores = thread::available_parallelism().map_or(1, usize::from);
    cores > CORES_FOR_THE_RUN && !address_space_is_limited()
}

/// Unlike the time on a clock, this stands still while the run waits for its
/// input.
fn processor_time() -> Duration {
    let time = clock_gettime(ClockId::ThreadCPUTime);
    time.try_into().unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether a first review finds this code hot, after a run of `spent` in
    /// it.
    fn is_hot(tier: Tier, has_spare_core: bool, heat: Heat, spent: Duration) -> bool {
        let mut tiering = Tiering::<()>::new(tier, None);
        tiering.has_spare_core = Some(has_spare_core);
        let mut verdict = None;
        tiering.poll(FIRST_REVIEW, spent, |is_hot| {
            verdict = Some(is_hot(heat));
            None
        });
        verdict.expect("a review was due")
    }

    #[test]
    fn the_bet_waits_for_the_price_to_be_paid() {
        let seconds = Duration::from_secs;
        // This code takes 15 seconds to compile.
        let whole = Heat {
            share: 1.0,
            size: 1_000_000,
        };
        assert!(!is_hot(Tier::INTERPRETER, false, whole, seconds(16)));
        assert!(is_hot(Tier::INTERPRETER, false, whole, seconds(17)));
        assert!(is_hot(Tier::INTERPRETER, true, whole, seconds(1)));

        let half = Heat {
            share: 0.5,
            size: 100_000,
        };
        assert!(!is_hot(Tier::QUICK, false, half, seconds(190)));
        assert!(is_hot(Tier::QUICK, false, half, seconds(210)));
        assert!(!is_hot(Tier::QUICK, true, half, seconds(9)));
        assert!(is_hot(Tier::QUICK, true, half, seconds(11)));
    }

    #[test]
    fn no_job_follows_one_that_failed() {
        let mut tiering = Tiering::<()>::new(Tier::QUICK, Some(0));
        let failing = |_: IsHot| Some(Job::start(|_| Err(Error::Cancelled)));
        while let Readiness::Imminent = tiering.poll(0, Duration::ZERO, failing) {}
        let readiness = tiering.poll(u64::MAX, Duration::ZERO, |_| panic!("it reviews again"));
        assert!(matches!(readiness, Readiness::Never));
    }
}
