//! When a run or a compilation has to stop: at a time, on request, or never.
//!
//! `src/cli/time_limit.rs` explains how this relates to the other time limits.

use std::time::Duration;

use super::clock::Instant;
use crate::cancellation::Cancellation;
use crate::error::Error;

/// The longest that output waits in a buffer, and that a wait goes without a
/// look at its deadline.
pub(crate) const TICK: Duration = Duration::from_millis(10);

/// Once it has passed, it stays passed.
#[derive(Clone)]
pub(crate) struct Deadline {
    started: Instant,
    time_limit: Option<Duration>,
    cancellation: Option<Cancellation>,
}

impl Deadline {
    /// Starts the clock.
    pub fn start(time_limit: Option<Duration>, cancellation: Option<Cancellation>) -> Self {
        Self {
            started: Instant::now(),
            time_limit,
            cancellation,
        }
    }

    pub fn never() -> Self {
        Self::start(None, None)
    }

    #[cfg(feature = "native")]
    pub fn can_pass(&self) -> bool {
        self.time_limit.is_some() || self.cancellation.is_some()
    }

    /// Fails if it has passed.
    pub fn check(&self) -> Result<(), Error> {
        if self
            .cancellation
            .as_ref()
            .is_some_and(Cancellation::is_cancelled)
        {
            return Err(Error::Cancelled);
        }
        match self.time_limit {
            Some(limit) if self.started.elapsed() >= limit => Err(Error::TimeLimit(limit)),
            _ => Ok(()),
        }
    }
}
